"""A simulator's run through a season beside the counts, and the values that it ran with."""

import numpy as np

from aphidsim.figures.common import event_rules, time_axis
from aphidsim.figures.fit import counts_with_errors, enemy_layers, fit_axis, interval_text
from aphidsim.figures.spec import Axis, Cell, Figure, Layer, Line, Points, Table
from aphidsim.i18n import msg, tr
from aphidsim.models.rounding import significant
from aphidsim.study.fit import LABELS, Interval
from aphidsim.study.season_run import SeasonRun
from aphidsim.study.simulator import STATUSES, Setup

_SURVIVALS = LABELS | {"enemy_survival": msg("Enemies' survival of a spray or cut")}


def aphids_figure(run: SeasonRun, log: bool) -> Figure:
    season, layers = run.season, event_rules(run.season)
    if run.as_fitted is not None:
        layers.append(
            Line(run.days, run.as_fitted, "dash", 1.2, label=tr("As fitted"), colour="grey")
        )
    layers += [Line(run.days, run.aphids, width=2.2, label=tr("Model")), counts_with_errors(season)]
    return Figure(tr("Aphids over time"), time_axis(season), fit_axis(season, log), layers)


def enemies_figure(run: SeasonRun) -> Figure:
    layers = [*event_rules(run.season), Line(run.days, run.enemies, width=2.2, label=tr("Model"))]
    layers += [] if run.enemy_counts is None else enemy_layers(run.season)[1:]
    return Figure(tr("Enemies over time"), time_axis(run.season), Axis(run.enemy_label), layers)


def plane_figure(run: SeasonRun) -> Figure:
    season, counted = run.season, run.enemies if run.enemy_counts is None else run.enemy_counts
    top = 1.1 * max(run.aphids.max(), np.nanmax(season.aphids))
    right = 1.2 * np.nanmax([*run.enemies, *counted]) or 1.0
    aphids = np.linspace(0, top, 200)
    balance = run.balance(aphids)
    # Qt dashes the whole of a line, however far outside the picture it runs.
    balance = np.where((balance > -right) & (balance < 4 * right), balance, np.nan)
    layers: list[Layer] = [
        Line(balance, aphids, "dash", 1.2, label=tr("Aphids stand still"), colour="green"),
        Line(run.enemies, run.aphids, arrows=3, label=tr("Model")),
    ]
    if run.enemy_counts is not None:
        layers.append(Points(run.enemy_counts, season.aphids, label=tr("Counts"), colour="ink"))
    x = Axis(run.enemy_label, limits=(-0.03 * right, right))
    y = Axis(season.unit_label, limits=(-0.03 * top, top))
    caption = tr("Aphids rise to the left of the broken line, and fall to the right of it.")
    return Figure(tr("Phase plane"), x, y, layers, caption)


def values_table(setup: Setup) -> Table:
    assert setup.fit
    declared, rows = setup.simulator.declarations(), list[list[Cell]]()
    for name, status in setup.statuses.items():
        caption = declared[name].about.name if name in declared else tr(_SURVIVALS[name])
        value, span = (setup.fitted | setup.changes)[name], setup.fit.estimates[name].interval
        value = significant(value, 1) if status == "open" else value
        rows.append([caption, value, interval_text(span and Interval(*span)), tr(STATUSES[status])])
    headers = [tr("Parameter"), tr("Value"), tr("95% interval"), tr("Status")]
    return Table(tr("Fitted and assumed values"), headers, rows)
