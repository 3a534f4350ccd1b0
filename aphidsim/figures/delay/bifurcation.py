"""The balance and the cycle against the enemy strength γ2, or the delay γ1."""

from dataclasses import replace

import numpy as np

from aphidsim.arrays import Floats
from aphidsim.figures.delay.common import clock, density_axis, visible
from aphidsim.figures.spec import Axis, Figure, Layer, Line, Points, Rule, Table
from aphidsim.i18n import tr
from aphidsim.models.delay.parameters import DelayModel
from aphidsim.parameters import declared
from aphidsim.study.delay.bifurcation import Bifurcation


def _across(result: Bifurcation) -> tuple[Axis, Rule]:
    field = declared(DelayModel)[result.varied]
    ends = float(result.values[0]), float(result.values[-1])
    label = tr("Present {name}", name=field.symbol)
    now = Rule(getattr(result.settings.model, field.name), True, "dot", label=label, colour="ink")
    return Axis(field.about.caption, limits=ends), now


def _onsets(result: Bifurcation) -> Floats:
    return np.array([getattr(point, result.varied) for point in result.hopf])


def diagram(result: Bifurcation) -> Figure:
    sweep, (x, now), onsets = result.sweep, _across(result), _onsets(result)
    born, at_hopf = np.isin(sweep.values, onsets), np.isin(result.values, onsets)
    peak, trough = (np.where(born, sweep.x, v) for v in (sweep.x_max, np.exp(sweep.ln_x_min)))
    shown = [values[np.isfinite(values)] for values in (result.x, peak, trough)]
    y = density_axis(tr("Aphids x"), shown, result.settings.log_scale)
    stable = np.where((result.trace < 0) | at_hopf, result.x, np.nan)
    layers: list[Layer] = [now, Line(result.values, stable, label=tr("Stable balance"))]
    if result.hopf:
        unstable = np.where((result.trace > 0) | at_hopf, result.x, np.nan)
        levels = [point.x for point in result.hopf]
        layers += [
            Line(result.values, unstable, "dash", label=tr("Unstable balance")),
            Line(sweep.values, peak, label=tr("Cycle: peak"), colour="red"),
            Line(
                sweep.values,
                visible(trough, y),
                width=1,
                label=tr("Cycle: trough"),
                colour="orange",
            ),
            Points(onsets, levels, "diamond", 10, label=tr("Hopf point"), colour="ink"),
        ]
    return Figure(tr("Bifurcation diagram"), x, y, layers)


def periods(result: Bifurcation) -> Figure:
    sweep, (x, now), settings = result.sweep, _across(result), result.settings
    title, period, onsets = tr("Period of the cycle"), sweep.period.copy(), _onsets(result)
    first = np.array([point.period for point in result.hopf])
    for onset, value in zip(onsets, first, strict=True):
        period[sweep.values == onset] = value
    if result.varied == "gamma1" and not settings.model_time:
        # Each period is in units of its own delay, and the clock counts in the present one.
        period *= sweep.values / settings.model.gamma1
        first *= onsets / settings.model.gamma1
    y, unit = clock(settings, float(np.nan_to_num(period).max()))
    if np.isnan(period).all():
        return Figure(title, x, y, caption=tr("There is no cycle in this range."))
    line = Line(sweep.values, period * unit, colour="red")
    y = replace(y, scale="log" if settings.log_scale else "linear")
    return Figure(
        title, x, y, [now, line, Points(onsets, first * unit, "diamond", 10, colour="ink")]
    )


def hopf_table(result: Bifurcation) -> Table:
    rows = [[getattr(p, result.varied), p.x, p.period * p.gamma1, p.period] for p in result.hopf]
    symbol = declared(DelayModel)[result.varied].symbol
    headers = [symbol, "x*", tr("Period, days"), tr("Period t")]
    caption = tr("A cycle is born at each, with this period.") if rows else tr("There are none.")
    return Table(tr("Hopf points"), headers, rows, caption, digits=7)
