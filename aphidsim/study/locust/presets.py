"""Figures 1–9 of Xiang et al. (2016), each with what does and does not reproduce.

"Matches the text" is an inference from the printed results, not an erratum by the authors.
"""

from dataclasses import dataclass, replace

from aphidsim.i18n import msg, tr
from aphidsim.models.locust.parameters import Locust, Start
from aphidsim.parameters import declared
from aphidsim.study.locust import wording
from aphidsim.study.locust.settings import (
    BasinSettings,
    DiagramSettings,
    EnsembleSettings,
    FoldSettings,
    LocustSettings,
    ThresholdSettings,
)
from aphidsim.study.locust.viewport import Window
from aphidsim.study.study import Settings, Study

ORBIT, FOLDS, THRESHOLD = msg("Orbit"), msg("Folds"), msg("Real and virtual")
DIAGRAM, BASINS, NOISE = msg("Bifurcation"), msg("Basins"), msg("Noise")
_SAME = msg("Figure {number}")
_PRINTED = msg("Figure {number}, as printed")
_MATCHING = msg("Figure {number}, matches the text")


@dataclass(frozen=True)
class Preset:
    """`page` shows the figure. `free` names what the figure varies, or does not depend on."""

    figure: str
    version: str
    page: str
    model: Locust
    verdict: str
    free: tuple[str, ...] = ("sigma",)
    H0: float = 5.2
    sigma: float | None = None
    rates: tuple[float, float] = (2.0, 2.6)

    @property
    def title(self) -> str:
        return tr(self.version, number=self.figure)

    def holds(self, settings: LocustSettings) -> bool:
        fixed = [name for name in declared(Locust) if name not in self.free]
        return all(getattr(settings.model, n) == getattr(self.model, n) for n in fixed) and (
            "sigma" in self.free or settings.noise.sigma == self.sigma
        )


def _gentle(figure: str, version: str, page: str, verdict: str, **values: float) -> Preset:
    """Figures 1–3. They leave some values open, which are chosen here."""
    model = Locust(r=0.55, K=8, r1=0.65, K1=10, alpha=1, beta=1, DT=4)
    free = {"1": ("r", "r1", "K1", "DT"), "2": ("r", "K", "r1", "K1", "DT"), "3": ("K1", "DT")}
    model, varied = replace(model, **values), (*free[figure[0]], "sigma")
    return Preset(figure, version, page, model, verdict, varied, rates=(0.1, 1.0))


def _figure_3(panel: str, r: float, K: float, r1: float, verdict: str) -> Preset:
    return _gentle(f"3({panel})", _SAME, THRESHOLD, verdict, r=r, K=K, r1=r1, K1=12)


def _figure_9(panel: str, verdict: str, r: float | None = None, sigma: float = 0.08) -> Preset:
    model, free = (Locust(r=r), ("sigma",)) if r else (Locust(), ("r",))
    return Preset(f"9({panel})", _SAME, NOISE, model, verdict, free, sigma=sigma)


_AS_PRINTED, _AS_TEXT = Locust(K1=5), Locust(K1=5, beta=1)
_ANY_R = ("r", "sigma")
_SWAPPED = msg(
    "The regions reproduce. The paper's “regular” and “virtual” are swapped, so the labels here "
    "are computed."
)

# fmt: off
PRESETS = {
    "1-printed": _gentle("1", _PRINTED, FOLDS, msg(
        "With α = 1 the folds are at r = 0.4686 and 0.5786, not at the printed 0.4887 and 0.9042."
    )),
    "1-text": _gentle("1", _MATCHING, FOLDS, msg(
        "α = 0.6 gives the printed folds, 0.4887 and 0.9042. The pair 0.4487 and 0.8042 does not "
        "reproduce, and the paper's cases (iii) and (iv) are swapped."
    ), alpha=0.6),
    "2": _gentle("2", _SAME, FOLDS, msg(
        "The three regions reproduce. The gregarious phase has r1 = r + 0.1 and K1 = K + 2."
    )),
    "3a": _figure_3("a", 0.3, 8, 0.5, msg(
        "The regions reproduce. The paper swaps “regular” and “virtual”, and repeats region II's "
        "labels for III and IV, so the labels here are computed."
    )),
    "3b": _figure_3("b", 0.3, 8, 2.5, msg(
        "The regions reproduce, but the gregarious outbreak state is unstable: its multiplier "
        "runs from −1.25 to −1.39."
    )),
    "3c": _figure_3("c", 0.45, 10, 0.5, _SWAPPED),
    "3d": _figure_3("d", 0.45, 10, 1.5, _SWAPPED),
    "4-printed": Preset("4", _PRINTED, DIAGRAM, Locust(), msg(
        "Attractor III begins at r = 2.068, near the printed 2.05. But r = 2.3 is not chaotic, "
        "and II ends at 2.512, not 2.35."
    ), _ANY_R, H0=0.5),
    "4-text": Preset("4", _MATCHING, DIAGRAM, _AS_TEXT, msg(
        "β = 1 and K1 = 5 give attractor III from r = 2.052, doubling at 2.15, chaos at 2.29, "
        "order at 2.34 and chaos at 2.49, as printed. But II ends at 2.284, III goes on past 2.6, "
        "and a map of one variable has no Hopf bifurcation."
    ), _ANY_R, H0=0.5),
    "5-printed": Preset("5", _PRINTED, BASINS, _AS_PRINTED, msg(
        "The printed transients, 1,172 and 4,652, do not reproduce: from H0 = 2.5 and 5.1 they "
        "last 3 and 10 generations."
    ), H0=2.5),
    "5-text": Preset("5", _MATCHING, BASINS, _AS_TEXT, msg(
        "β = 1 gives the printed basin of the refuge. The printed transients, 1,172 and 4,652, "
        "are typical here, but their digits depend on rounding and cannot be matched."
    ), H0=2.5),
    "6-printed": Preset("6", _PRINTED, BASINS, replace(_AS_PRINTED, r=2.9), msg(
        "Switching never ends, as printed. But the refuge holds only starts under 0.396, so "
        "H0 = 0.45 swarms too."
    ), H0=2.5, rates=(2.0, 3.0)),
    "6-text": Preset("6", _MATCHING, BASINS, replace(_AS_TEXT, r=2.9), msg(
        "With β = 1 switching never ends, as printed. But the refuge holds only starts under "
        "0.349, so H0 = 0.45 swarms too."
    ), H0=2.5, rates=(2.0, 3.0)),
    "7a-printed": Preset("7(a)", _PRINTED, BASINS, _AS_PRINTED, msg(
        "The erratic transients lie near r = 2.40, not in the printed range of 2.24 to 2.29."
    ), _ANY_R, H0=2.5),
    "7a-text": Preset("7(a)", _MATCHING, BASINS, _AS_TEXT, msg(
        "β = 1 gives long transients from r = 2.246 to 2.284, as printed. Attractors II and III "
        "coexist from 2.052 to 2.206, which takes in the printed range."
    ), _ANY_R, H0=2.5),
    "7b-printed": Preset("7(b)", _PRINTED, BASINS, replace(_AS_PRINTED, DT=4), msg(
        "Attractors II and III interleave from r = 2.424 to 2.528, not in the printed range of "
        "2.36 to 2.462."
    ), _ANY_R, H0=2.5),
    "7b-text": Preset("7(b)", _MATCHING, BASINS, replace(_AS_TEXT, DT=4), msg(
        "With β = 1, attractors II and III interleave from r = 2.338 to 2.474, roughly as "
        "printed. The printed coexistence from 2.24 to 2.27 does not reproduce."
    ), _ANY_R, H0=2.5),
    "8a": Preset("8(a)", _SAME, ORBIT, Locust(), msg(
        "The transient from H0 = 5.2 lasts 70 generations. The printed “about 20” holds only as "
        "a mean over starts from 1 to 8."
    )),
    "8bc": Preset("8(b, c)", _SAME, NOISE, Locust(), msg(
        "The two starts merge, as printed, but typically by generation 87. The printed 480 is "
        "one draw, and a rare one: about 1 run in 100 takes so long."
    ), (), sigma=0.05),
    "9a": _figure_9("a", msg(
        "It reproduces: the count peaks near 84 at σ = 0.06, and is 50 or more from 0.05 to 0.085."
    ), r=2.3),
    "9b": _figure_9("b", msg(
        "It roughly reproduces: the peak is about 14 at r = 2.31, against the printed 20 at 2.32."
    ), sigma=0.04),
    "9c": _figure_9("c", msg(
        "It roughly reproduces: the peak is about 143, against the printed 150."
    ), r=2.26),
    "9d": _figure_9("d", msg(
        "The peak is about 155 at r = 2.24, which is 14% below the printed 180."
    )),
    "9e": _figure_9("e", msg(
        "It does not reproduce: switching begins near σ = 0.105 and reaches about 303, against "
        "the printed 0.07 and 400. Noise below 0.094 cannot start it."
    ), r=2.1),
    "9f": _figure_9("f", msg(
        "The peak is about 201 at r = 2.22, which is 20% below the printed 250."
    ), sigma=0.1),
}
# fmt: on


def applied(study: Study, key: str) -> tuple[Settings, ...]:
    """Every group of settings as the preset has it. The seed and the number of runs stay."""
    preset, before = PRESETS[key], study.setting(LocustSettings)
    noise = replace(before.noise, sigma=preset.sigma or LocustSettings().noise.sigma)
    chosen = LocustSettings(
        preset.model, Start(preset.H0), noise, key, noisy=preset.sigma is not None
    )
    ranges = whole_ranges(study)
    if preset.page == THRESHOLD:
        ranges += (ThresholdSettings(Window(8.1, 18, 0.2, 10)),)
    return chosen, *ranges


def whole_ranges(study: Study) -> tuple[Settings, ...]:
    """Every zoom and typed range undone, since other values may be on another scale."""
    ensemble = EnsembleSettings(study.setting(EnsembleSettings).runs)
    return ensemble, FoldSettings(), ThresholdSettings(), DiagramSettings(), BasinSettings()


def current_preset(settings: LocustSettings) -> Preset | None:
    preset = PRESETS.get(settings.preset)
    return preset if preset and preset.holds(settings) else None


def preset_note(settings: LocustSettings) -> str:
    """What does and does not reproduce."""
    preset = current_preset(settings)
    if preset is None:
        return ""
    return tr("{figure}: {verdict}", figure=preset.title, verdict=tr(preset.verdict))


def corrections(settings: LocustSettings) -> list[str]:
    """The verdict on the figure chosen, then where the paper's print differs throughout."""
    return list(filter(None, [preset_note(settings), *map(tr, wording.CORRECTIONS)]))
