"""What a study saves of the locust model, and how a click on a map changes it."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

from aphidsim.errors import ParameterError
from aphidsim.i18n import msg, tr
from aphidsim.models.locust.parameters import NOISE_HORIZON, Locust, Noise, Start
from aphidsim.parameters import param
from aphidsim.study.locust.viewport import Window
from aphidsim.study.simulator import ON_THE_FIELD, FieldUse, off_the_field
from aphidsim.study.study import Settings

_MODEL, _START, _NOISE = Locust(), Start(), Noise(sigma=0.05)
PAPER_NOISE, PAPER_NOISE_RATES = (0.04, 0.14), (2.0, 2.55)
# Version 1 of the groups below saved a figure's own ranges as if the user had typed them.
_FIGURES_RATES = (2.0, 2.6), (2.0, 3.0), (0.1, 1.0), PAPER_NOISE_RATES
_BLANK = msg("automatic")
AUTOMATIC = Window()
_VARIED = {
    "r": msg("Solitary growth rate r"),
    "K": msg("Solitary capacity K"),
    "r1": msg("Gregarious growth rate r1"),
    "K1": msg("Gregarious capacity K1"),
    "alpha": msg("Half-saturation α"),
    "beta": msg("Predation β"),
    "DT": msg("Swarming threshold DT"),
}


@dataclass(frozen=True)
class LocustSettings(Settings, key="locust", version=2):
    """`preset` is the one chosen last, whether or not its values have been edited since."""

    model: Locust = _MODEL
    start: Start = _START
    noise: Noise = _NOISE
    preset: str = "8a"
    field_use: FieldUse = ON_THE_FIELD
    noisy: bool = param(
        False, msg("Add noise to this orbit"), hint=msg("Random arrivals in every generation.")
    )
    generations: int | None = param(
        None,
        msg("Generations shown"),
        at_least=2,
        at_most=NOISE_HORIZON,
        hint=msg("Leave it blank to see the orbit settle."),
    )
    log_scale: bool = param(
        False, msg("Log scale"), hint=msg("Spreads out the low densities of the refuge.")
    )

    @classmethod
    def migrated(cls, saved: dict[str, Any], version: int) -> dict[str, Any]:
        return off_the_field(saved)

    def moved(self, **values: float) -> "LocustSettings":
        """With other values for the map's parameters, H0 or sigma."""
        changes = {}
        for part in ("model", "start", "noise"):
            group = getattr(self, part)
            own = {name: values[name] for name in vars(group) if name in values}
            changes[part] = replace(group, **own)
        return replace(self, **changes)


@dataclass(frozen=True)
class GenerationSettings(Settings, key="locust_generations"):
    each_count: bool = param(
        False,
        msg("Each count is one generation"),
        hint=msg("Counts that are numbered 1, 2, 3, or are a month or more apart, need no tick."),
    )


@dataclass(frozen=True)
class FoldSettings(Settings, key="locust_folds"):
    window: Window = AUTOMATIC


@dataclass(frozen=True)
class ThresholdSettings(Settings, key="locust_threshold"):
    window: Window = AUTOMATIC


@dataclass(frozen=True)
class DiagramSettings(Settings, key="locust_diagram", version=2):
    window: Window = AUTOMATIC
    varied: str = param("r", msg("Parameter to vary"), choices=_VARIED)

    @classmethod
    def migrated(cls, saved: dict[str, Any], version: int) -> dict[str, Any]:
        return _without_figures_rates(saved) if saved.get("varied", "r") == "r" else saved


@dataclass(frozen=True)
class BasinSettings(Settings, key="locust_basins", version=2):
    window: Window = AUTOMATIC

    @classmethod
    def migrated(cls, saved: dict[str, Any], version: int) -> dict[str, Any]:
        return _without_figures_rates(saved)


def _without_figures_rates(saved: dict[str, Any]) -> dict[str, Any]:
    window = saved.get("window")
    if not isinstance(window, dict):
        return saved
    return saved | {"window": _blanked(window, ("left", "right"), _FIGURES_RATES)}


def _blanked(
    saved: dict[str, Any], names: tuple[str, ...], usual: Sequence[object]
) -> dict[str, Any]:
    return saved | dict.fromkeys(names) if tuple(map(saved.get, names)) in usual else saved


MapSettings = FoldSettings | ThresholdSettings | DiagramSettings | BasinSettings


@dataclass(frozen=True)
class EnsembleSettings(Settings, key="locust_ensemble", version=2):
    runs: int = param(
        40,
        msg("Number of runs"),
        at_least=2,
        at_most=1000,
        hint=msg("Each run has its own random numbers."),
    )
    second_start: float | None = param(
        None,
        msg("Second starting density"),
        at_least=0,
        blank=_BLANK,
        hint=msg("It gets the same random numbers as H0, to see when the two merge."),
    )
    least_sigma: float | None = param(
        None, msg("Least noise"), symbol="σ", at_least=0, at_most=1e11, blank=_BLANK
    )
    most_sigma: float | None = param(
        None, msg("Most noise"), symbol="σ", above=0, at_most=1e12, blank=_BLANK
    )
    least_r: float | None = param(
        None, msg("Least growth rate"), symbol="r", at_least=1e-6, at_most=1e6, blank=_BLANK
    )
    most_r: float | None = param(
        None, msg("Greatest growth rate"), symbol="r", at_least=1e-6, at_most=1e6, blank=_BLANK
    )

    def check(self) -> None:
        ranges = (
            ("most_r", self.least_r, self.most_r),
            ("most_sigma", self.least_sigma, self.most_sigma),
        )
        for name, low, high in ranges:
            if low is not None and high is not None and low >= high:
                raise ParameterError(name, tr("A range must end above where it starts."))

    @classmethod
    def migrated(cls, saved: dict[str, Any], version: int) -> dict[str, Any]:
        saved = _blanked(saved, ("least_r", "most_r"), _FIGURES_RATES)
        saved = _blanked(saved, ("least_sigma", "most_sigma"), [PAPER_NOISE])
        return _blanked(saved, ("second_start",), [(7.2,)])
