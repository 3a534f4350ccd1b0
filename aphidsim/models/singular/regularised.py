"""The system with ε > 0, in which aphids change fast but not at once.

It is solved for x and log y. In y itself, underflow would decide when an outbreak returns.
"""

import math

import numpy as np
from numpy.typing import ArrayLike

from aphidsim.errors import ComputationError
from aphidsim.i18n import tr
from aphidsim.models import stiff
from aphidsim.models.singular.course import Trace
from aphidsim.models.singular.design import Policy, infested
from aphidsim.models.singular.parameters import NO_RELEASE, Controller, Model

# The share of the ceiling l that stands in for no aphids.
_FEWEST = 1e-5
_ENEMY_PEAK = 0
_DRAWING_BUDGET = 200_000
_MOST_TURNS = 5000


@stiff.system
def equations(x: float, log_y: float, values: tuple[float, ...]) -> stiff.Local:
    a, b, l, n, eps, delta, c2, c3, log_level, _ = values
    y = math.exp(log_y)
    ratio = x / (y + b)
    release = max(0.0, c2 - c3 * ratio)
    crowding = ratio * (1 + c3 if release > 0 else 1.0)
    arrivals = delta * math.exp(-log_y) if delta > 0 else 0.0
    growth, rise = a - ratio + release, (l - y - x / (y + n) + arrivals) / eps
    return (
        (x * growth, rise, x * release),
        (
            growth - crowding,
            crowding * ratio * y,
            -1 / ((y + n) * eps),
            (y * (x / (y + n) ** 2 - 1) - arrivals) / eps,
        ),
        (growth, log_y - log_level, rise),
    )


def starting_point(model: Model, start: tuple[float, float]) -> stiff.Pair:
    """x and log y. A start without aphids is given a few."""
    return float(start[0]), math.log(start[1] or _FEWEST * model.l)


def constants(
    model: Model, eps: float, delta: float, controller: Controller, level: float = 1.0
) -> list[float]:
    """The signals change sign where x turns, where y passes `level`, and where y turns."""
    gains = controller.c2, controller.c3
    return [model.a, model.b, model.l, model.n, eps, delta, *gains, math.log(level)]


def trace(
    model: Model,
    eps: float,
    delta: float,
    start: tuple[float, float],
    until: float,
    policy: Policy,
    times: ArrayLike = (),
) -> Trace:
    """The orbit from `start` = (x, y), at the solver's own steps and at `times`."""
    stages = [(policy.controller, stiff.STOP_FALLING if policy.afterwards else stiff.IGNORE)]
    if policy.afterwards:
        stages = [*stages[: start[1] > policy.over_at], (policy.afterwards, stiff.IGNORE)]
    visits = np.union1d(np.linspace(0, until, 200), times)
    pieces, time, released, point = [], 0.0, 0.0, starting_point(model, start)
    for controller, on_collapse in stages:
        part = stiff.solve(
            equations,
            constants(model, eps, delta, controller, policy.over_at or 1.0),
            point,
            until - time,
            watch=(stiff.IGNORE, on_collapse, stiff.IGNORE),
            tolerance=1e-8,
            sizes=(1e-9 * model.crossing, 1.0),
            visits=visits[visits > time] - time,
            budget=_DRAWING_BUDGET,
        )
        aphids = np.exp(part.v)
        rate = controller.rate(model, part.u, aphids)
        pieces.append([time + part.t, part.u, aphids, released + part.integral, rate])
        if not part.stopped:
            break
        time, released = time + part.t[-1], released + part.integral[-1]
        point = part.u[-1], part.v[-1]
    return Trace(*np.hstack(pieces))


def arrival(
    model: Model,
    eps: float,
    delta: float,
    start: tuple[float, float],
    controller: Controller,
    level: float,
    longest: float,
) -> tuple[float, float] | None:
    """The time and the release until aphids are down to `level`. None if `longest` is too short."""
    if start[1] <= level:
        return 0.0, 0.0
    part = stiff.solve(
        equations,
        constants(model, eps, delta, controller, level),
        (start[0], math.log(start[1])),
        longest,
        watch=(stiff.IGNORE, stiff.STOP_FALLING, stiff.IGNORE),
        tolerance=1e-8,
        sizes=(1e-9 * model.crossing, 1.0),
        budget=_DRAWING_BUDGET,
    )
    return (float(part.t[-1]), float(part.integral[-1])) if part.stopped else None


def long_run_period(
    model: Model, eps: float, delta: float, controller: Controller = NO_RELEASE
) -> float | None:
    """The time between peaks of x after an outbreak, once it is steady. None if they die away."""
    values = constants(model, eps, delta, controller)
    outbreak = infested(model)
    # Off the equilibrium, which may repel when ε is not small.
    point = 0.9 * outbreak.x, math.log(outbreak.y)
    span, turns = 20 / model.a + 100 * eps / model.l, 0
    while turns < _MOST_TURNS:
        part = stiff.solve(
            equations,
            values,
            point,
            span,
            watch=(stiff.NOTE, stiff.IGNORE, stiff.IGNORE),
            sizes=(1e-9 * model.crossing, 1.0),
        )
        point, peaks = (part.u[-1], part.v[-1]), part.falling(_ENEMY_PEAK)
        late = part.t >= span / 2
        late[-2:] = True
        if np.ptp(part.u[late]) < 1e-7 * point[0] and _stays(model, delta, *point):
            return None
        if len(peaks) >= 4:
            earlier, last = slice(peaks[-3], peaks[-2] + 1), slice(peaks[-2], peaks[-1] + 1)
            swings = np.ptp(part.u[earlier]), np.ptp(part.u[last])
            periods = np.ptp(part.t[earlier]), np.ptp(part.t[last])
            if math.isclose(*swings, rel_tol=1e-6) and math.isclose(*periods, rel_tol=1e-6):
                return float(periods[1])
        turns += len(peaks) + 100
        span *= 2 if len(peaks) < 100 else 1
    raise ComputationError(tr("The orbit neither settles nor repeats within its budget."))


def _stays(model: Model, delta: float, x: float, log_y: float) -> bool:
    """Whether enemies at rest will stay so. They will not if unseen aphids are multiplying."""
    y = math.exp(log_y)
    if delta == 0 and y < _FEWEST * model.l:
        return model.l - y - x / (y + model.n) < 1e-7 * model.l
    return True
