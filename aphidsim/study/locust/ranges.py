"""The ranges that sweeps and maps cover: the paper's while they suit, else the user's own scale."""

from dataclasses import replace
from typing import Any

from aphidsim.models.locust.parameters import Locust
from aphidsim.models.rounding import round_up, significant
from aphidsim.parameters import declared
from aphidsim.study.locust.presets import PRESETS
from aphidsim.study.locust.settings import (
    PAPER_NOISE,
    PAPER_NOISE_RATES,
    BasinSettings,
    DiagramSettings,
    EnsembleSettings,
    FoldSettings,
    LocustSettings,
    ThresholdSettings,
)
from aphidsim.study.locust.viewport import Range, filled
from aphidsim.study.spans import span_for
from aphidsim.study.study import Settings, Study

# The paper's second start and greatest noise, as shares of its K and DT.
_SECOND_START, _NOISE = 1.8, 0.04
# A zoom in density means nothing once the capacities have changed by this factor.
_RESCALED = 2


def parameter_range(model: Locust, name: str) -> Range:
    """That of the slider. So a click inside it seldom moves it."""
    return span_for(declared(Locust)[name].about, getattr(model, name))


def _on_papers_scale(model: Locust) -> bool:
    return parameter_range(model, "K") == declared(Locust)["K"].about.slider


def sweep_range(settings: LocustSettings, name: str) -> Range:
    """For r, the range of the figure chosen last, if that holds it."""
    model, preset = settings.model, PRESETS.get(settings.preset)
    if name == "r" and preset and _on_papers_scale(model):
        low, high = preset.rates
        if low <= model.r <= high:
            return low, high
    return parameter_range(model, name)


def start_range(settings: LocustSettings) -> Range:
    model, start = settings.model, settings.start.H0
    high = max(2.45 * model.K, 1.75 * model.K1)
    return 0.0, high if start <= high else round_up(1.1 * min(start, 1e300))


def slider_tops(model: Locust) -> dict[str, float]:
    """Where the sliders of H0 and σ end. For the paper's K, those are the declared ends."""
    scale = max(model.K / Locust().K, model.K1 / Locust().K1)
    return {"H0": round_up(10 * scale, (1, 2, 5)), "sigma": round_up(0.2 * scale, (1, 2, 5))}


def noise_rates(settings: LocustSettings, view: EnsembleSettings) -> Range:
    usual = sweep_range(settings, "r")
    if usual == PRESETS["8a"].rates and settings.model.r <= PAPER_NOISE_RATES[1]:
        usual = PAPER_NOISE_RATES
    low, high = filled(view.least_r, view.most_r, usual)
    return max(low, high * 1e-6), high


def noise_sizes(settings: LocustSettings, view: EnsembleSettings) -> Range:
    model, sigma, usual = settings.model, settings.noise.sigma, PAPER_NOISE
    if not (usual[0] <= sigma <= usual[1] and _on_papers_scale(model)):
        usual = 0.0, round_up(max(sigma, _NOISE * min(model.DT, max(model.K, model.K1))))
    return filled(view.least_sigma, view.most_sigma, usual)


def second_start(settings: LocustSettings, view: EnsembleSettings) -> float:
    if view.second_start is not None:
        return view.second_start
    return significant(_SECOND_START * settings.model.K)


def following(study: Study, new: LocustSettings) -> list[Settings]:
    """`new`, with each zoom and typed range undone that a changed value has left."""
    before, now = (
        vars(each.model) | vars(each.start) | vars(each.noise)
        for each in (study.setting(LocustSettings), new)
    )
    rescaled = any(not 1 / _RESCALED < now[n] / before[n] < _RESCALED for n in ("K", "K1"))

    def left(group: object, name: str, edges: tuple[str, str]) -> dict[str, Any]:
        low, high = (getattr(group, edge) for edge in edges)
        moved = name in now and now[name] != before[name]
        outside = moved and not (low or 0) <= now[name] <= (high or now[name])
        return dict.fromkeys(edges) if outside or (rescaled and name in ("H", "H0")) else {}

    diagram, runs = study.setting(DiagramSettings), study.setting(EnsembleSettings)
    maps = (
        (study.setting(FoldSettings), "r", "K"),
        (study.setting(ThresholdSettings), "K1", "DT"),
        (diagram, diagram.varied, "H"),
        (study.setting(BasinSettings), "r", "H0"),
    )
    groups: list[Settings] = [new]
    for view, across, up in maps:
        window = view.window
        if undone := left(window, across, ("left", "right")) | left(window, up, ("bottom", "top")):
            groups.append(replace(view, window=replace(window, **undone)))
    undone = left(runs, "r", ("least_r", "most_r"))
    if undone := undone | left(runs, "sigma", ("least_sigma", "most_sigma")):
        groups.append(replace(runs, **undone))
    return groups
