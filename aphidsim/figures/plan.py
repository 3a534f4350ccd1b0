"""The release plan's chart, how its batch moves with what is assumed, and its weekly batches."""

import itertools
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from aphidsim.figures.common import count_points, event_rules, time_axis
from aphidsim.figures.forecast.advice import counts_axis, fan_chart, threshold_rule
from aphidsim.figures.spec import Cell, Figure, Layer, Line, Points, Rule, Table
from aphidsim.i18n import tr
from aphidsim.models.plan import WEEK
from aphidsim.models.rounding import significant
from aphidsim.study.plan.plan import Plan, Planning
from aphidsim.study.plan.settings import enemies_heading

_DAYS_BEFORE = 21


def plan_chart(planning: Planning) -> Figure:
    """A field that gets no release is shown with its forecast."""
    outlook, plan = planning.outlook, planning.plan
    tested = [(each.day, each.expected) for each in planning.follow_ups if each.expected]
    expected: list[Layer] = []
    if tested and outlook.role == "aphids":
        days, counts = np.array(tested).T
        label = tr("Expected by the plan")
        expected.append(Points(days, counts, "diamond", 10, False, label=label, colour="green"))
    if plan is None or plan.treated is None:
        chart = fan_chart(outlook)
        return replace(chart, layers=[*chart.layers, *expected])
    season, (days, treated) = outlook.season, plan.treated
    # With no ceiling in the model, growth for more than a week or so would mean nothing.
    soon = days[days <= plan.releases[0][0] + WEEK]
    untreated = plan.count * np.exp(plan.predation.growth * soon)
    start = max(plan.day - _DAYS_BEFORE, season.day[0]) - 1
    layers: list[Layer] = [
        Line(plan.day + soon, untreated, "dash", label=tr("Without release"), colour="grey"),
        Line(plan.day + days, treated, width=2.4, label=tr("With release")),
        count_points(season),
        *expected,
        *(rule for rule in event_rules(season) if isinstance(rule, Rule) and rule.at >= start),
        *threshold_rule(outlook),
    ]
    if plan.batches:
        when = np.array([day for day, _ in plan.batches])
        heights, label = np.interp(when, plan.day + days, treated), tr("Planned release")
        layers.append(Points(when, heights, "triangle", 11, label=label, colour="green"))
    shown = np.r_[season.aphids[season.counted & (season.day >= start)], treated]
    return Figure(
        tr("With and without the release: a model, not a forecast"),
        replace(time_axis(season), limits=(start, plan.day + days[-1] + 1)),
        counts_axis(outlook, shown, float(untreated.max()), "auto"),
        layers,
    )


def _table(plan: Plan, title: str, first: str, batches: Sequence[tuple[Cell, float]]) -> Table:
    """A column that needs a density or a price is left out until that is given."""
    columns = {
        enemies_heading(plan.season.unit): float,
        tr("Per m²"): plan.per_m2,
        tr("Per hectare"): plan.per_hectare,
        tr("Cost per hectare"): plan.cost,
    }
    known = {header: convert for header, convert in columns.items() if convert(1) is not None}
    rows = [
        [name, *(significant(convert(enemies) or 0, 3) for convert in known.values())]
        for name, enemies in batches
    ]
    return Table(title, [first, *known], rows)


def assumption_table(plan: Plan) -> Table | None:
    if not plan.needed:
        return None
    batches = [
        (tr("As assumed"), plan.enemies),
        (tr("Eats half as much"), plan.enemies_if(appetite=0.5)),
        (tr("Eats twice as much"), plan.enemies_if(appetite=2)),
        (tr("Stays half as long"), plan.enemies_if(stay=0.5)),
        (tr("Stays twice as long"), plan.enemies_if(stay=2)),
    ]
    return _table(plan, tr("The batch, if the assumptions are wrong"), tr("Enemy"), batches)


def weekly_table(plan: Plan) -> Table | None:
    if plan.end is None or not plan.batches:
        return None
    batches: list[tuple[Cell, float]] = []
    # Weeks in a row with the same batch share a line, so that a long season fits on a page.
    for _, run in itertools.groupby(
        enumerate(plan.batches),
        lambda each: (round(each[1][0] - WEEK * each[0]), significant(each[1][1], 3)),
    ):
        (first, exact), *later = (batch for _, batch in run)
        when = plan.season.when(first, year=False)
        if later:
            last = plan.season.when(later[-1][0], year=False)
            when = tr("Weekly, {first} to {last}", first=when, last=last)
        batches.append((when, exact))
    title = tr("To the season's end: count before you order each")
    return _table(plan, title, time_axis(plan.season).label, batches)
