"""Where an orbit of the full equations (ε > 0) ends up: at rest, or on a cycle.

A small ε does not make this the singular limit's answer. An equilibrium on the lower branch
attracts once its fast eigenvalue is under a·ε, which holds at any ε if it lies low enough.

A cycle goes round an equilibrium, and so falls through that equilibrium's y once a turn. The x at
one fall gives the x at the next by a rising map, whose fixed points are the cycles.
"""

import math
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from aphidsim.arrays import Flags, Floats
from aphidsim.errors import ComputationError
from aphidsim.i18n import tr
from aphidsim.models import stiff
from aphidsim.models.jit import kernel
from aphidsim.models.singular import regularised
from aphidsim.models.singular.analysis import Balance
from aphidsim.models.singular.design import COLLAPSED, Policy
from aphidsim.models.singular.parameters import NO_RELEASE, Controller, Model
from aphidsim.progress import checkpoint

_RESTS, _CYCLES, _UNKNOWN = range(3)
_TOLERANCE, _MAP_TOLERANCE = 1e-9, 1e-7
_ROWS, _MOST_CHUNKS, _MOST_TURNS = 2000, 20, 300
# Aphids that swing by less than this, in log y, are at rest.
_STILL = 1e-3
# An outbreak passes this share of the ceiling l. An orbit this near its end has arrived.
_OUTBREAK, _NEAR = 0.1, 0.02
_TURNS_SHOWN, _MOST_TURNS_SHOWN = 3, 10
_UNTIL_FALL = (stiff.IGNORE, stiff.STOP_FALLING, stiff.IGNORE)


class System(NamedTuple):
    model: Model
    eps: float
    delta: float = 0.0


@dataclass(frozen=True)
class Ending:
    """Rest at (x, y), or with a `period` a cycle about it, in which log y sinks to `log_low`."""

    x: float
    y: float
    peak: float
    period: float | None = None
    log_low: float | None = None


@dataclass(frozen=True)
class Approach:
    """The way to an ending. `until` is long enough to show it, and `collapses` are times."""

    until: float
    collapses: tuple[float, ...]
    log_low: float


def ending(
    system: System, start: tuple[float, float], controller: Controller = NO_RELEASE
) -> Ending:
    model, eps, delta = system
    x, log_y = regularised.starting_point(model, start)
    if x == 0:
        alone = (model.l + math.sqrt(model.l**2 + 4 * delta)) / 2
        return Ending(0.0, alone, alone)
    strength = controller.strength(model.a)
    heights = _resting_heights(system, strength)
    # With immigrants there may be a low equilibrium too, with a cycle of its own.
    for height in dict.fromkeys([heights[-1] or 2 * model.l, heights[0] or 2 * model.l]):
        checkpoint()
        constants = stiff.padded(regularised.constants(*system, controller, height))
        centre = strength * (height + model.b)
        pull = strength * (1 + controller.c3 if strength > model.a else 1)
        push = height * (centre / (height + model.n) ** 2 - 1) - delta / height
        horizon, rows = _horizon(model.a, model.l, eps), np.empty((_ROWS, 5))
        kind, last_x, last_log_y = _settle(
            regularised.equations,
            constants,
            (x, log_y),
            centre,
            push < pull * eps,
            horizon,
            stiff.accuracy(_TOLERANCE, (1e-9 * model.crossing, 1.0)),
            rows,
        )
        if kind == _RESTS:
            y = min(heights, key=lambda each: abs(each - math.exp(last_log_y)))
            return Ending(strength * (y + model.b), y, y)
        if kind == _CYCLES:
            watch = (stiff.IGNORE, stiff.STOP_FALLING, stiff.NOTE)
            options: dict[str, Any] = {"watch": watch, "sizes": (1e-9 * model.crossing, 1.0)}
            turn = stiff.solve(
                regularised.equations, constants, (last_x, constants[8]), horizon, **options
            )
            peak, low = math.exp(turn.v.max()), float(turn.v.min())
            return Ending(centre, height, peak, float(turn.t[-1]), low)
    raise ComputationError(tr("The orbit neither settles nor repeats within its budget."))


def ending_under(system: System, start: tuple[float, float], policy: Policy) -> Ending:
    """As `ending`, with the policy's second controller once the aphids have collapsed."""
    level = policy.over_at
    if policy.afterwards is None:
        return ending(system, start, policy.controller)
    if start[1] > level:
        run = _glimpse(system, start, policy.controller, level, _UNTIL_FALL)
        if not run.stopped:
            return ending(system, start, policy.controller)
        start = float(run.u[-1]), level
    return ending(system, start, policy.afterwards)


def approach(
    system: System, start: tuple[float, float], controller: Controller, end: Ending
) -> Approach:
    model = system.model
    level = COLLAPSED * model.l
    if start[0] == 0:
        return Approach(20 * system.eps / model.l, (), math.log(min(start[1] or level, model.l)))
    run = _glimpse(system, start, controller, level, (stiff.IGNORE, stiff.NOTE, stiff.NOTE))
    y, peaks = np.exp(run.v), run.t[run.falling(2)]
    if end.period:
        until = float(peaks[0] if len(peaks) else 0) + (_TURNS_SHOWN - 0.6) * end.period
    else:
        off = np.abs(y - end.y) > _NEAR * (end.y or level)
        away = np.flatnonzero(off | (np.abs(run.u - end.x) > _NEAR * end.x))
        arrival = run.t[min(away[-1] + 1, len(y) - 1)] if len(away) else 3 / model.a
        until = 1.2 * float(min([arrival, *peaks[_MOST_TURNS_SHOWN:]]))
    falls = run.falling(1)
    collapses = tuple(
        float(run.t[fall])
        for since, fall in zip([0, *falls], falls, strict=False)
        if y[since:fall].max() > _OUTBREAK * model.l
    )
    return Approach(until, collapses, float(run.v.min()))


def _glimpse(
    system: System,
    start: tuple[float, float],
    controller: Controller,
    level: float,
    watch: tuple[int, int, int],
) -> stiff.Solution:
    """The orbit for as long as it moves, or for its first dozen turns or so."""
    model = system.model
    return stiff.solve(
        regularised.equations,
        regularised.constants(*system, controller, level),
        regularised.starting_point(model, start),
        _horizon(model.a, model.l, system.eps),
        watch=watch,
        tolerance=1e-7,
        sizes=(1e-9 * model.crossing, 1.0),
        budget=_ROWS,
        or_less=True,
    )


def _resting_heights(system: System, strength: float) -> list[float]:
    """The y of every equilibrium that has enemies, rising. They solve y·Q(y) = δ(y + n)."""
    model, _, delta = system
    balance = Balance.of(model, strength)
    if not delta:
        return [0.0, *(y for y in balance.roots if y > 0)]
    # In 1/y the least root is the greatest, and so keeps its digits however few arrive.
    cubic = [1, balance.linear, balance.constant - delta, -delta * model.n]
    roots = [*np.roots(cubic), *(1 / z for z in np.roots(cubic[::-1]) if z)]
    with np.errstate(all="ignore"):
        true = [
            z
            for z in roots
            if abs(np.polyval(cubic, z)) <= 1e-7 * np.polyval(np.abs(cubic), abs(z))
        ]
    return sorted(float(z.real) for z in true or roots if z.imag == 0 and z.real > 0)


def reaches_cycle(values: Floats, starts: Floats, centres: Floats, stable: Flags) -> Flags:
    """For each row (a, b, l, n, ε), whether its start (x, y) leads to a cycle about y = centre."""
    found = np.empty(len(values), bool)
    relative = stiff.accuracy(_MAP_TOLERANCE, (1.0, 1.0))[0]
    _settle_each(regularised.equations, values, starts, centres, stable, relative, found)
    return found


@kernel()
def _horizon(a: float, l: float, eps: float) -> float:
    """What has not moved in this long is within the tolerance of a borderline."""
    return 1e9 * (1 / a + eps / l)


@kernel()
def _settle_each(
    equations: Any,
    values: Floats,
    starts: Floats,
    centres: Floats,
    stable: Flags,
    relative: float,
    found: Flags,
) -> None:
    rows = np.empty((_ROWS, 5))
    # Taken inside the loop, beside the long call, these logs abort LLVM 22's compiler for Windows.
    levels, heights = np.log(centres), np.log(starts[:, 1])
    for at in range(len(values)):
        a, b, l, n, eps = values[at]
        level = levels[at]
        kind, _, log_y = _settle(
            equations,
            (a, b, l, n, eps, 0.0, 0.0, 0.0, level, 0.0),
            (starts[at, 0], heights[at]),
            a * (centres[at] + b),
            stable[at],
            _horizon(a, l, eps),
            (relative, relative * 1e-9 * l * n, relative),
            rows,
        )
        # About a centre that repels, "at rest" there is a cycle too small to see.
        small = not stable[at] and abs(log_y - level) < 10 * _STILL
        found[at] = kind == _CYCLES or (kind == _RESTS and small)


@kernel()
def _next_fall(
    equations: Any,
    constants: Any,
    start: stiff.Pair,
    horizon: float,
    accuracy: stiff.Triple,
    rows: Floats,
) -> tuple[int, float, float, float]:
    """_CYCLES if y falls through the level again; then the last x and log y, and log y's swing."""
    last, step = np.array([0.0, start[0], start[1], 0.0, 0.0]), 0.0
    low = high = start[1]
    for _ in range(_MOST_CHUNKS):
        count, status, step = stiff.advance(
            equations, constants, last, step, horizon, _UNTIL_FALL, accuracy, last[:0], rows
        )
        if count:
            last = rows[count - 1].copy()
            low, high = min(low, rows[:count, 2].min()), max(high, rows[:count, 2].max())
        if status in (stiff.STOPPED, stiff.ENDED):
            return (_CYCLES if status == stiff.STOPPED else _RESTS), last[1], last[2], high - low
        if status != stiff.FULL:
            break
    return _UNKNOWN, last[1], last[2], high - low


@kernel()
def _settle(
    equations: Any,
    constants: Any,
    start: stiff.Pair,
    centre: float,
    stable: bool,
    horizon: float,
    accuracy: stiff.Triple,
    rows: Floats,
) -> tuple[int, float, float]:
    """The kind of ending, and an x and log y on it.

    The map is followed in u = log(x/centre − 1). It rises, so each image is a bound on the fixed
    point ahead. Near a Hopf point it barely moves, so a secant leaps on, though not far enough to
    pass both a cycle and the repelling one within it.
    """
    level = constants[8]
    kind, x, log_y, swing = _next_fall(equations, constants, start, horizon, accuracy, rows)
    if kind != _CYCLES:
        return kind, x, log_y
    u = image = math.log(max(x / centre - 1, 1e-9))
    low, high, reach, last_u, last_gain = -math.inf, math.inf, 0.1, math.nan, math.nan
    for _ in range(_MOST_TURNS):
        at = (centre * (1 + math.exp(u)), level)
        kind, x, log_y, swing = _next_fall(equations, constants, at, horizon, accuracy, rows)
        if kind != _CYCLES:
            if u == image:
                return kind, x, log_y
            # The leap left the basin, perhaps past a cycle.
            u, reach = image, reach / 4
            continue
        image = math.log(max(x / centre - 1, 1e-12))
        gain = image - u
        if swing < _STILL and (stable or gain <= 0):
            return _RESTS, centre, level
        low, high = (image, high) if gain > 0 else (low, image)
        slope = (gain - last_gain) / (u - last_u)
        guess = image if math.isnan(slope) else u - gain / slope if slope < 0 else gain * math.inf
        if gain == 0 or abs(guess - u) < 1e-7 or high - low < 1e-7:
            return _CYCLES, x, level
        last_u, last_gain = u, gain
        u = min(max(guess, image - reach, low), image + reach, high)
        if math.isfinite(high - low) and not low < guess < high:
            u = (low + high) / 2
        reach = min(1.3 * reach, 0.5)
    return _UNKNOWN, x, log_y
