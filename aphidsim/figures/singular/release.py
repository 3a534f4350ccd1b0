"""Continuous release beside no release, and its schedule."""

from dataclasses import dataclass

import numpy as np

from aphidsim.figures.singular.series import NamedTrace, limit_name, over_time
from aphidsim.figures.spec import Cell, Figure, Rule, Table
from aphidsim.i18n import msg, tr
from aphidsim.study.singular.orbit import first_cycles
from aphidsim.study.singular.release import Plan

_PLANS = {"none": msg("No release"), "hold": msg("Hold"), "suppress": msg("Suppress")}


@dataclass(frozen=True, eq=False)
class Comparison:
    aphids: Figure
    enemies: Figure
    rate: Figure


def comparison(plan: Plan) -> Comparison:
    frame, until = plan.frame, float(plan.times[-1])
    shown = first_cycles(plan.course, until) if plan.real else until
    treated, others = plan.course.drawn(shown), []
    if plan.real:
        others.append(NamedTrace(treated, limit_name(treated, until), "grey", "dashdot"))
        treated, untreated = plan.real.treated, plan.real.untreated
    else:
        untreated = plan.untreated_course.drawn(until)
    released = [*others, NamedTrace(treated, tr("With release"), "blue")]
    curves = [NamedTrace(untreated, tr("Without release"), "red", "dash")]
    curves += released if plan.policy.controller.c2 else []
    target = Rule(plan.target / frame.units.g, dash="dot", label=tr("Target"), colour="ink")
    return Comparison(
        over_time(frame, "y", curves, target),
        over_time(frame, "x", curves),
        over_time(frame, "rate", released),
    )


def schedule(plan: Plan) -> Table:
    """The last column carries the label into a saved file."""
    units, (treated, untreated) = plan.frame.units, plan.rows()
    released = np.maximum.accumulate(treated.released - treated.released[0]) / units.m
    columns = {
        tr("From day"): plan.days[:-1],
        tr("To day"): plan.days[1:],
        tr("Enemies to release"): np.diff(released),
        tr("Total"): released[1:],
        tr("Aphids then"): treated.y[1:] / units.g,
        tr("Untreated"): untreated.y[1:] / units.g,
    }
    basis = tr("illustrative")
    return Table(
        tr("Release schedule"),
        [*columns, tr("Basis")],
        [[*row, basis] for row in np.array([*columns.values()]).T.tolist()],
        tr("Enemies are per as many stems or plants as the aphids. Spread each release evenly."),
    )


def summary(plan: Plan) -> Table:
    units, gains, design = plan.frame.units, plan.policy.controller, plan.design
    rows: list[list[Cell]] = [
        [tr("Plan"), tr(_PLANS[design.plan]) if design else tr("Gains set by hand")],
        [tr("Aphids at the start"), plan.start.point[1] / units.g],
        [tr("Target density"), plan.target / units.g],
    ]
    if plan.real and plan.real.totals:
        rows.append([tr("Days, at the aphids' real speed"), plan.real.totals[0] / units.q])
        rows.append([tr("Enemies, at the aphids' real speed"), plan.real.totals[1] / units.m])
    if design:
        rows += [
            [tr("Days, with instant jumps"), design.time / units.q],
            [tr("Enemies, with instant jumps"), design.release / units.m],
            [tr("Enemies a day afterwards"), design.steady_rate * units.q / units.m],
        ]
    rows += [
        [tr("Release gain c2") if gains.c3 else tr("Release gain c1"), gains.c2],
        [tr("Speed-up c3"), gains.c3],
        [tr("a acts as A"), plan.strength],
    ]
    return Table(tr("The plan"), [tr("Quantity"), tr("Value")], rows, digits=5)
