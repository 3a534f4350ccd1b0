"""The phase plane, the time series and the facts of the delay model."""

import numpy as np

from aphidsim.arrays import Floats
from aphidsim.figures.delay.common import clock, density_axis, nullclines, visible
from aphidsim.figures.spec import Axis, Cell, Figure, Layer, Line, Points, Rule, Table
from aphidsim.i18n import msg, tr
from aphidsim.models.delay.orbits import Orbit
from aphidsim.study.delay.simulation import Simulation
from aphidsim.study.delay.wording import MOST_DAYS, TYPES, duration_text
from aphidsim.study.sinking import density_text
from aphidsim.subscripts import joined, symbols
from aphidsim.text import listed, number


def phase_plane(run: Simulation) -> Figure:
    settings, rest = run.settings, run.rest
    orbits = [run.orbit, *run.earlier, *([run.cycle.orbit] if run.cycle else [])]
    centre, log = np.array([rest.x]), settings.log_scale
    x = density_axis(tr("Aphids x"), [centre, *(orbit.x for orbit in orbits)], log)
    y = density_axis(tr("Enemy pressure y"), [centre, *(orbit.y for orbit in orbits)], log)

    def path(orbit: Orbit) -> tuple[Floats, Floats]:
        return visible(orbit.x, x), visible(orbit.y, y)

    layers = nullclines(settings.model, x, y)
    layers += [Line(*path(orbit), width=1, colour="grey") for orbit in run.earlier]
    if run.cycle:
        layers.append(Line(*path(run.cycle.orbit), width=5, label=tr("Cycle"), colour="orange"))
    kind = tr(TYPES[rest.type])
    layers += [
        Line(*path(run.orbit), width=1.4, arrows=3, label=tr("Orbit")),
        Points([settings.start.x0], [settings.start.y0], "square", notes=[tr("Start")]),
        Points(
            centre,
            centre,
            size=9,
            filled=rest.attracts,
            label=joined([symbols("A2, "), kind]),
            colour="ink",
        ),
    ]
    if not log:
        layers.append(Points([0], [0], "cross", 9, label=tr("A0, saddle"), colour="ink"))
    caption = tr("The broken lines are the nullclines: x′ = 0 for aphids, and y′ = 0 for enemies.")
    return Figure(tr("Phase plane"), x, y, layers, caption)


def time_series(run: Simulation) -> Figure:
    settings, orbit = run.settings, run.orbit
    y = density_axis(tr("Aphids x"), [orbit.x, orbit.y, np.array([run.rest.x])], settings.log_scale)
    x, unit = clock(settings, orbit.t[-1])
    t = orbit.t * unit
    if settings.log_scale and settings.start.x0 and _mostly_below(orbit, y):
        line = Line(t, orbit.ln_x / np.log(10), label=tr("Aphids x"))
        return Figure(tr("Time series"), x, Axis(tr("Aphids, as a power of 10")), [line])
    layers: list[Layer] = [
        Rule(run.rest.x, dash="dot", label=tr("Balance x*"), colour="grey"),
        Line(t, visible(orbit.y, y), width=1, label=tr("Enemy pressure y"), colour="red"),
        Line(t, visible(orbit.x, y), label=tr("Aphids x")),
    ]
    return Figure(tr("Time series"), x, y, layers)


def _mostly_below(orbit: Orbit, axis: Axis) -> bool:
    """Family L spends nearly all its time further down than any float or log axis can go."""
    below = orbit.x[1:] < (axis.limits or (0, 1))[0]
    return bool(np.diff(orbit.t)[below].sum() > 0.9 * orbit.t[-1])


def facts(run: Simulation) -> Table:
    rest, model = run.rest, run.settings.model
    case = rest.case or tr("borderline")
    rows: list[list[Cell]] = [
        [tr("Balance x*"), f"{number(rest.x, 6)}, {tr(TYPES[rest.type])}"],
        [tr("The paper's theorem"), case],
    ]
    if cycle := run.cycle:
        rows += [
            [tr("Cycle: period"), _period(cycle.period, model.gamma1)],
            [tr("Cycle: peak x and y"), listed([number(cycle.x_max, 6), number(cycle.y_max, 6)])],
            [tr("Cycle: least x"), density_text(cycle.ln_x_min)],
        ]
    hopf = listed(number(point.gamma2, 7) for point in run.hopf) or tr("none")
    if run.settings.model_time:
        name, unit = msg("Eigenvalues of {point}, per unit of t"), 1.0
    else:
        name, unit = msg("Eigenvalues of {point}, per day"), model.gamma1
    pairs = {"A2": rest.eigenvalues, "A0": (model.gamma1 * model.a, -1)}
    rows.append([tr("Hopf points γ2"), hopf])
    for point, pair in pairs.items():
        rows.append([tr(name, point=symbols(point)), _eigenvalues(pair, unit)])
    rows += [
        [tr("T and D, in the paper's time"), listed([number(rest.T, 5), number(rest.D, 5)])],
        [tr("Kernel: a0 and ω"), listed(number(v / model.gamma1, 5) for v in (1, model.gamma2))],
    ]
    return Table(tr("Equilibrium and cycle"), [tr("Quantity"), tr("Value")], rows)


def _period(period: float, gamma1: float) -> str:
    duration = duration_text(period * gamma1, 6)
    return (
        duration if gamma1 == 1 and period <= MOST_DAYS else f"{duration} (t = {number(period, 6)})"
    )


def _eigenvalues(pair: tuple[complex, complex], unit: float) -> str:
    pair = pair[0] / unit, pair[1] / unit
    if pair[0].imag:
        return f"{number(pair[0].real, 4)} ± {number(pair[0].imag, 4)}i"
    return listed(number(value.real, 4) for value in pair)
