"""The phase plane, and the orbit against time."""

import itertools
from dataclasses import replace

import numpy as np

from aphidsim.arrays import Floats
from aphidsim.figures.common import complex_cell
from aphidsim.figures.singular.series import NamedTrace, limit_name, over_time
from aphidsim.figures.spec import (
    Axis,
    Cell,
    Colour,
    Figure,
    Layer,
    Line,
    Points,
    Symbol,
    Table,
    Text,
)
from aphidsim.i18n import msg, tr
from aphidsim.models.rounding import round_up
from aphidsim.models.singular.analysis import (
    Balance,
    Equilibrium,
    full_eigenvalues,
    impasse,
    type_of,
)
from aphidsim.study.singular.orbit import Orbit, first_cycles
from aphidsim.subscripts import joined, symbols
from aphidsim.text import number

_MARKERS: dict[str, tuple[str, Symbol, bool]] = {
    "stable node": (msg("Stable node"), "circle", True),
    "unstable node": (msg("Unstable node"), "circle", False),
    "stable focus": (msg("Stable focus"), "circle", True),
    "unstable focus": (msg("Unstable focus"), "circle", False),
    "saddle": (msg("Saddle"), "diamond", False),
    "borderline": (msg("Borderline"), "square", False),
}
_IMPASSES = {
    "forward": msg("Forward impasse"),
    "backward": msg("Backward impasse"),
    "none": msg("Fold, no impasse"),
}
_BRANCHES = {"axis": msg("axis"), "upper": msg("upper"), "lower": msg("lower"), "fold": msg("fold")}
_RULES = {"immediate": msg("Return at once"), "delayed": msg("Delayed return")}


def phase_plane(orbit: Orbit) -> Figure:
    frame, model = orbit.frame, orbit.closed
    m, g = frame.units.m, frame.units.g
    x0, y0 = orbit.start.point
    widest = max(1.18 * model.edge[0], 1.05 * x0, *(1.08 * p.x for p in orbit.equilibria))
    highest = max(1.12 * model.l, 1.05 * y0)
    curves = _curves(orbit)
    if orbit.full and len(curves) > 1:
        # Dashes that are drawn over one another would run together.
        once = orbit.course.drawn(first_cycles(orbit.course, float(orbit.trace.t[-1]), 1))
        curves[-2] = replace(curves[-2], trace=once, label=tr("Singular limit"))
    for trace in (curve.trace for curve in curves):
        widest, highest = max(widest, 1.03 * trace.x.max()), max(highest, 1.03 * trace.y.max())
    right = round_up(widest / m, (1, 1.1, 1.2, 1.4, 1.6, 1.8, 2, 2.5, 3, 3.5, 4, 5, 6, 7, 8, 9))
    reach = np.array([0, highest])
    balance = model.a * (reach + model.b)
    layers: list[Layer] = [
        Line(balance / m, reach / g, "dot", 1.2, label=tr("Enemy nullcline"), colour="grey"),
        *_constraint(orbit, right * m),
        *(
            Line(
                np.append(x0, curve.trace.x) / m,
                np.append(y0, curve.trace.y) / g,
                curve.dash,
                2.4 if curve is curves[-1] else 1.8,
                label=curve.label,
                colour=curve.colour,
            )
            for curve in curves
        ),
        Points([x0 / m], [y0 / g], "star", 12, notes=[tr("Start")], colour="blue"),
        *_special_points(orbit, right * m),
    ]
    return Figure(
        tr("Phase plane"),
        Axis(frame.enemy_label, limits=(-0.04 * right, right)),
        Axis(frame.aphid_label, limits=(-0.1 * highest / g, highest / g)),
        layers,
        tr(
            "The branches are the aphid nullcline. In the singular limit, aphids jump to an "
            "attracting one, then move along it with the enemies."
        ),
    )


def _curves(orbit: Orbit) -> list[NamedTrace]:
    """The chosen orbit comes last, so that it lies on top."""
    curves, name = [], tr("Orbit")
    if orbit.full and orbit.overlay and orbit.overlay.trace:
        if orbit.other:
            curves.append(NamedTrace(orbit.other[1], tr(_RULES[orbit.other_rule]), "purple", "dot"))
        limit = NamedTrace(
            orbit.trace, limit_name(orbit.trace, orbit.overlay.trace.t[-1]), "orange", "dash"
        )
        return [*curves, limit, NamedTrace(orbit.overlay.trace, tr("Full equations"), "blue")]
    if orbit.other:
        name = tr(_RULES[orbit.frame.settings.exit])
        curves.append(NamedTrace(orbit.other[1], tr(_RULES[orbit.other_rule]), "orange", "dash"))
    if orbit.overlay and orbit.overlay.trace:
        label = f"ε = {number(orbit.overlay.eps)}"
        curves.append(NamedTrace(orbit.overlay.trace, label, "purple", "dashdot"))
    return [*curves, NamedTrace(orbit.trace, name, "blue")]


def time_series(orbit: Orbit) -> tuple[Figure, Figure]:
    """Aphids, then enemies."""
    curves = _curves(orbit)
    return over_time(orbit.frame, "y", curves), over_time(orbit.frame, "x", curves)


def _constraint(orbit: Orbit, right: float) -> list[Layer]:
    """The axis and the parabola, cut at each equilibrium, with arrows for the slow flow."""
    model, units = orbit.closed, orbit.frame.units

    def piece(x: Floats, y: Floats, attracts: bool, reverse: bool) -> Line:
        way = -1 if reverse else 1
        long = np.ptp(x) / right + np.ptp(y) / model.l > 0.12
        return Line(
            x[::way] / units.m,
            y[::way] / units.g,
            "solid" if attracts else "dash",
            1.5,
            arrows=int(long),
            label=tr("Attracting") if attracts else tr("Repelling"),
            colour="green" if attracts else "red",
        )

    fold, resting, balance = model.edge[1], model.a * model.b, Balance.of(model, model.a)
    pieces: list[Layer] = []
    heights = {0.0, fold, *(point.y for point in orbit.equilibria)}
    for high, low in itertools.pairwise(sorted(heights, reverse=True)):
        y, upper = np.linspace(low, high, 40), low >= fold
        pieces.append(piece(model.phi(y), y, upper, (balance((low + high) / 2) > 0) == upper))
    for start, end in itertools.pairwise(sorted({0.0, model.crossing, resting, right})):
        x = np.array([start, end])
        pieces.append(piece(x, np.zeros(2), start >= model.crossing, start >= resting))
    return pieces


def _special_points(orbit: Orbit, right: float) -> list[Layer]:
    model, units = orbit.closed, orbit.frame.units
    layers: list[Layer] = []
    places = [(point.name, point.x, point.y) for point in orbit.equilibria]
    places.append(("S2", model.crossing, 0.0))

    def mark(x: float, y: float, symbol: Symbol, colour: Colour, note: str, label: str) -> None:
        where = [x / units.m], [y / units.g]
        layers.append(Points(*where, symbol, 10, notes=[note], label=label, colour=colour))

    mark(model.crossing, 0.0, "plus", "grey", tr("S2: two branches cross"), "")
    if kind := _IMPASSES.get(impasse(model)):
        places.append(("S1", *model.edge))
        mark(*model.edge, "triangle", "orange", joined([symbols("S1: "), tr(kind)]), tr(kind))
    for stability, (name, symbol, filled) in _MARKERS.items():
        if points := [point for point in orbit.equilibria if _type(orbit, point) == stability]:
            x, y = np.array([(point.x / units.m, point.y / units.g) for point in points]).T
            notes = [_describe(orbit, point) for point in points]
            layers.append(Points(x, y, symbol, 9, filled, notes, label=tr(name), colour="ink"))
    return layers + _names(orbit, places, right)


def _names(orbit: Orbit, places: list[tuple[str, float, float]], right: float) -> list[Layer]:
    """Names go under the axis and beside the parabola, away from the curves.

    Points too close to be named apart share one label, from left to right.
    """
    model, units = orbit.closed, orbit.frame.units
    groups: list[tuple[list[str], float, float]] = []
    for name, x, y in sorted(places, key=lambda place: place[1]):
        for names, near_x, near_y in groups:
            close = abs(x - near_x) < 0.07 * right and abs(y - near_y) < 0.07 * model.l
            if close and (y == 0) == (near_y == 0):
                names.append(name)
                break
        else:
            groups.append(([name], x, y))

    def anchor(x: float, y: float) -> tuple[float, float]:
        if y == 0:
            return 0.5 if x else 0.2, -0.1
        if y > model.edge[1]:
            return -0.1, 0.9
        return (1.1, 0.9) if y < 0.8 * model.edge[1] else (-0.2, 0.4)

    return [
        Text(x / units.m, y / units.g, symbols(", ".join(names)), anchor=anchor(x, y))
        for names, x, y in groups
    ]


def _rates(orbit: Orbit, point: Equilibrium) -> tuple[complex, complex] | None:
    """With field values, the full equations' eigenvalues per day."""
    frame = orbit.frame
    if frame.field is None:
        return None
    one, other = full_eigenvalues(frame.model, point, frame.field.eps, orbit.gains)
    return one * frame.units.q, other * frame.units.q


def _type(orbit: Orbit, point: Equilibrium) -> str:
    return type_of(rates) if (rates := _rates(orbit, point)) else point.stability


def _describe(orbit: Orbit, point: Equilibrium) -> str:
    return joined([symbols(point.name), tr(_MARKERS[_type(orbit, point)][0])], ": ")


def equilibrium_table(orbit: Orbit) -> Table:
    frame = orbit.frame
    headers = [tr("Point"), tr("Branch"), frame.enemy_label, frame.aphid_label]
    if frame.field:
        headers += [tr("Eigenvalue 1, per day"), tr("Eigenvalue 2, per day")]
        headers += [tr("Type"), tr("In the limit")]
    else:
        headers += [
            tr("Slow eigenvalue"),
            tr("Fast eigenvalue"),
            tr("Type"),
            tr("Along the branch"),
        ]
    arrivals = frame.field and orbit.overlay and orbit.overlay.delta
    title = tr("Equilibria without immigration") if arrivals else tr("Equilibria")
    return Table(title, headers, [_row(orbit, point) for point in orbit.equilibria], digits=5)


def _row(orbit: Orbit, point: Equilibrium) -> list[Cell]:
    units, in_limit = orbit.frame.units, tr(_MARKERS[point.stability][0])
    where: list[Cell] = [
        symbols(point.name),
        tr(_BRANCHES[point.branch]),
        point.x / units.m,
        point.y / units.g,
    ]
    if rates := _rates(orbit, point):
        return [*where, *map(complex_cell, rates), tr(_MARKERS[type_of(rates)][0]), in_limit]
    along = (
        tr("Borderline") if not point.slow else tr("Stable") if point.slow < 0 else tr("Unstable")
    )
    return [*where, point.slow, point.fast, in_limit, along]
