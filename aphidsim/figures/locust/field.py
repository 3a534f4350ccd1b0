"""The locust map beside the counts that it was fitted to."""

import numpy as np

from aphidsim.arrays import Floats
from aphidsim.figures.locust.common import density_axis, threshold_rule
from aphidsim.figures.spec import Axis, Figure, Layer, Line, Points, Span
from aphidsim.i18n import tr
from aphidsim.models.locust.equilibria import gregarious, solitary
from aphidsim.models.locust.orbit import follow
from aphidsim.models.locust.parameters import Locust, Noise
from aphidsim.study.locust import LocustSettings
from aphidsim.study.locust.field import SeriesFit
from aphidsim.study.simulator import Setup


def _next(model: Locust, h: Floats) -> Floats:
    return np.where(h < model.DT, solitary(model)(h), gregarious(model)(h))


def _threshold(setup: Setup, fit: SeriesFit, vertical: bool) -> list[Layer]:
    """Not one that was only assumed."""
    if setup.statuses["DT"] == "assumed":
        return []
    layers: list[Layer] = [threshold_rule(setup.study.setting(LocustSettings).model, vertical)]
    if span := fit.maps.best.intervals.get("DT"):
        layers.append(Span(*span, vertical, label=tr("Its 95% interval"), colour="red"))
    return layers


def series_figure(setup: Setup) -> Figure:
    fit, settings = setup.fit, setup.study.setting(LocustSettings)
    assert isinstance(fit, SeriesFit)
    t, counts = fit.series.numbers, fit.series.densities
    noise = settings.noise if settings.noisy else Noise()
    start = int(np.argmax(counts > 0))
    run = follow(settings.model, settings.start.H0, noise).living[: len(t) - start]
    layers = [
        *_threshold(setup, fit, vertical=False),
        Line(t[start : start + len(run)], run, "dot", 1, label=tr("Run from H0"), colour="grey"),
        Line(t[1:], _next(settings.model, counts[:-1]), label=tr("From the count before")),
        Points(t, counts, label=tr("Counts"), colour="ink"),
    ]
    # Years would otherwise be written with a comma.
    years = [(year, f"{year:.0f}") for year in t[:: len(t) // 6].tolist()]
    x = Axis(tr("Year"), ticks=years) if fit.series.in_years else Axis(tr("Generation"))
    caption = tr(
        "The map is fitted one step ahead. A run from the first count soon parts from the later "
        "ones, even if the map is right."
    )
    return Figure(tr("Counts and the map"), x, density_axis(settings.log_scale), layers, caption)


def steps_figure(setup: Setup) -> Figure:
    fit, settings = setup.fit, setup.study.setting(LocustSettings)
    assert isinstance(fit, SeriesFit)
    model, (now, following) = settings.model, fit.series.pairs
    low, high = min(now.min(), following.min()) / 2, 1.1 * max(now.max(), following.max())
    h = np.unique(np.r_[np.geomspace(low, high, 200), np.linspace(low, high, 200)])
    layers = [*_threshold(setup, fit, vertical=True), Line(h, h, width=1, colour="grey")]
    if fit.maps.best is not fit.maps.ricker or setup.changes:
        ricker = h * np.exp(fit.maps.ricker.values["r"] * (1 - h / fit.maps.ricker.values["K"]))
        layers.append(Line(h, ricker, "dash", 1.2, label=tr("Ricker map"), colour="purple"))
    below, curve = (
        (h < model.DT) | (setup.statuses["DT"] == "assumed"),
        np.minimum(_next(model, h), 1e3 * high),
    )
    name = tr("Model") if setup.statuses["DT"] == "assumed" else tr("Solitary")
    layers.append(Line(h[below], curve[below], width=2.2, label=name))
    if setup.statuses["DT"] != "assumed":
        layers.append(
            Line(h[~below], curve[~below], width=2.2, label=tr("Gregarious"), colour="orange")
        )
    layers.append(Points(now, following, label=tr("Counts"), colour="ink"))
    log = settings.log_scale
    x, y = (
        Axis(label, "log" if log else "linear", (low if log else 0, high))
        for label in (tr("Density in one generation"), tr("Density in the next"))
    )
    return Figure(tr("From each generation to the next"), x, y, layers)
