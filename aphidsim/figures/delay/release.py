"""Release at a threshold: the run, its schedule, the successor function and the cost curve."""

import math

import numpy as np

from aphidsim.figures.delay.common import density_axis, nullclines, visible
from aphidsim.figures.spec import Axis, Cell, Figure, Layer, Line, Points, Rule, Table
from aphidsim.i18n import tr
from aphidsim.models.delay.costs import LeastCost
from aphidsim.models.delay.successor import Flight
from aphidsim.study.delay.periodic_orbits import Periodic
from aphidsim.study.delay.release import Plan
from aphidsim.study.delay.wording import duration_text
from aphidsim.study.origins import NOTHING_FITTED
from aphidsim.text import number


def comparison(plan: Plan) -> Figure:
    held, free, h = plan.run.orbit, plan.free, plan.release.h
    y = density_axis(tr("Aphids x"), [held.x, free.x, np.array([h])], plan.settings.log_scale)
    gamma1, firings = plan.delay.model.gamma1, plan.run.firings
    days, heights = [f.time * gamma1 for f in firings], [f.x_before for f in firings]
    layers: list[Layer] = [
        Rule(h, label=tr("Threshold"), colour="grey"),
        Line(free.t * gamma1, visible(free.x, y), width=1, label=tr("Uncontrolled"), colour="red"),
        Line(held.t * gamma1, visible(held.x, y), width=2.2, label=tr("Controlled")),
        Points(days, heights, "triangle", 8, label=tr("Release"), colour="green"),
    ]
    return Figure(tr("With and without releases"), Axis(tr("Days")), y, layers, tr(NOTHING_FITTED))


def schedule(plan: Plan) -> Table:
    """Each row is marked, so that a saved or copied schedule keeps its warning."""
    total, rows = 0.0, list[list[Cell]]()
    for firing in plan.run.firings:
        day, alpha = plan.days(firing.time), firing.count * plan.release.alpha
        total += (enemies := plan.enemies(alpha))
        counts = [enemies, total, firing.x_before, firing.x_after]
        rows.append([day, *counts, alpha, tr("illustrative")])
    headers = [tr("Day"), tr("Enemies"), tr("Enemies so far")]
    headers += [tr("Aphids before"), tr("Aphids after"), "α", tr("Basis")]
    caption = tr(
        "Enemies are in the unit of the aphids. Each is taken to kill {kill} aphids on release, "
        "and to go on feeding for {period} on average.",
        period=duration_text(plan.days(1)),
        kill=number(plan.release.k / plan.enemies(1)),
    )
    return Table(tr("Release schedule"), headers, rows, caption)


def impulsive_plane(result: Periodic) -> Figure:
    plan = result.plan
    release, held, log = plan.release, plan.run.orbit, plan.settings.log_scale
    orbits, level = [held, *result.paths], np.array([release.h])
    x = density_axis(tr("Aphids x"), [level, *(orbit.x for orbit in orbits)], log)
    y = density_axis(tr("Enemy pressure y"), [orbit.y for orbit in orbits], log)
    layers: list[Layer] = [
        *nullclines(plan.delay.model, x, y),
        Rule(release.h, True, label="h", colour="grey"),
        Rule(release.left, True, "dashdot", label="h − kα", colour="grey"),
    ]
    for flight, path in zip(result.scan.orbits, result.paths, strict=True):
        closed = visible(np.r_[path.x, release.left], x), np.r_[path.y, flight.y_plus]
        label = tr("Stable orbit") if flight.stable else tr("Unstable orbit")
        layers.append(
            Line(*closed, width=5, label=label, colour="orange" if flight.stable else "red")
        )
    run = Line(visible(held.x, x), visible(held.y, y), width=1, arrows=2, label=tr("Controlled"))
    return Figure(tr("Phase plane"), x, y, [*layers, run])


def successor_figure(result: Periodic) -> Figure:
    title, x, y = tr("Successor function"), Axis(tr("Enemy pressure after a release")), Axis("s(y)")
    flights = result.scan.flights
    if not any(flight.returns for flight in flights):
        return Figure(title, x, y, caption=tr("After a release, aphids never rise to h again."))
    heights, values, jumps = [], [], result.jumps
    for before, flight in zip((flights[0], *flights), flights, strict=False):
        if flight.near_misses != before.near_misses or flight.y_plus in jumps:
            heights.append(math.nan)
            values.append(math.nan)
        heights.append(flight.y_plus)
        values.append(flight.successor)
    layers: list[Layer] = [Rule(0, dash="solid", colour="grey"), Line(heights, values)]
    layers += [Rule(at, True, "dot", label=tr("Jump"), colour="purple") for at in jumps]
    for stable, label in ((True, tr("Stable orbit")), (False, tr("Unstable orbit"))):
        if zeros := [orbit.y_plus for orbit in result.scan.orbits if orbit.stable == stable]:
            layers.append(
                Points(zeros, [0] * len(zeros), size=9, filled=stable, label=label, colour="ink")
            )
    caption = tr("How much higher enemy pressure stands after the next release. Zero repeats.")
    return Figure(title, x, y, layers, caption)


def cost_curve(plan: Plan, design: LeastCost) -> Figure:
    title, x, y = tr("Cost curve"), Axis(tr("Release size α")), Axis(tr("Cost per day"))
    if design.best is None:
        return Figure(title, x, y, caption=tr("No size has a stable order-1 orbit."))
    sizes = [option.alpha for option in design.curve]
    costs = [option.cost_rate / plan.days(1) for option in design.curve]
    notes = [
        tr(
            "α = {alpha}: {enemies} enemies every {days} days, at {cost} a day",
            alpha=number(option.alpha),
            enemies=number(plan.enemies(option.alpha)),
            days=number(plan.days(option.orbit.period) if option.orbit else None),
            cost=number(cost),
        )
        for option, cost in zip(design.curve, costs, strict=True)
    ]
    best = design.curve.index(design.best)
    layers: list[Layer] = [
        Rule(plan.release.alpha, True, "dot", label=tr("This plan"), colour="grey"),
        Line(sizes, costs),
        Points(sizes, costs, size=5, notes=notes),
        Points([sizes[best]], [costs[best]], "star", 15, label=tr("Cheapest"), colour="orange"),
    ]
    return Figure(title, x, y, layers, tr("Sizes with no stable order-1 orbit are left out."))


def _flight_cells(plan: Plan, flight: Flight) -> list[Cell]:
    return [
        flight.y_plus,
        flight.y_minus,
        plan.days(flight.period),
        flight.period,
        flight.multiplier,
    ]


def orbit_table(result: Periodic) -> Table:
    rows: list[list[Cell]] = [
        [tr("Stable orbit") if o.stable else tr("Unstable orbit"), *_flight_cells(result.plan, o)]
        for o in result.scan.orbits
    ]
    if (rhythm := result.rhythm) and rhythm.kind == "cycle" and len(rhythm.flights) > 1:
        for place, flight in enumerate(rhythm.flights, 1):
            name = tr("Release {place} of {n}", place=place, n=len(rhythm.flights))
            rows.append([name, *_flight_cells(result.plan, flight)])
    headers = [tr("Orbit"), "y⁺", "y⁻", tr("Days"), "τ", "μ"]
    return Table(tr("Periodic orbits"), headers, rows, digits=6)


def cost_table(plan: Plan, design: LeastCost) -> Table:
    rows: list[list[Cell]] = []
    for option in design.curve:
        if orbit := option.orbit:
            days, enemies = plan.days(orbit.period), plan.enemies(option.alpha)
            row: list[Cell] = [option.alpha, enemies, days, orbit.multiplier, option.cost_rate]
            rows.append([*row, option.alpha / orbit.period, option.cost_rate / plan.days(1)])
    headers = ["α", tr("Enemies"), tr("Days"), "μ", "J", "α/τ", tr("Cost per day")]
    return Table(tr("Sizes with a steady rhythm"), headers, rows, digits=5)
