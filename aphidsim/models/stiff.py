"""A compiled solver for stiff autonomous equations in two variables, with events.

The method is the three-stage Radau IIA rule of order 5 (Hairer and Wanner, Solving Ordinary
Differential Equations II, section IV.8). A model reaches it as a function pointer, so one
compiled copy, kept on disk, serves every model.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

import numba
import numpy as np

from aphidsim.arrays import Floats
from aphidsim.errors import ComputationError
from aphidsim.i18n import tr
from aphidsim.models.jit import cached_if_possible, kernel
from aphidsim.progress import checkpoint
from aphidsim.text import number

Pair = tuple[float, float]
Triple = tuple[float, float, float]
Local = tuple[Triple, tuple[float, float, float, float], Triple]

IGNORE, NOTE, STOP_RISING, STOP_FALLING = 0, 1, 2, 3
STEP_BUDGET = 2_000_000

_CONSTANTS = 10
_CHUNK = 3000
_NO_VISITS = np.empty(0)
_VISIT = 4
FULL, ENDED, STOPPED, FAILED = range(4)

_ROOT6 = math.sqrt(6)
_NODES = np.array([(4 - _ROOT6) / 10, (4 + _ROOT6) / 10, 1])
_POWERS = np.vander(_NODES, 4, increasing=True)
_BUTCHER = (_POWERS[:, 1:] / [1, 2, 3]) @ np.linalg.inv(_POWERS[:, :3])
_ERROR = ((-13 - 7 * _ROOT6) / 3, (-13 + 7 * _ROOT6) / 3, -1 / 3)
_WEIGHTS = tuple(_BUTCHER[2].tolist())

# In the eigenvectors of the rule, a Newton step is one real and one complex 2×2 system.
_values, _vectors = np.linalg.eig(np.linalg.inv(_BUTCHER))
_real, _complex = np.argsort(_values.imag)[1:]
_REAL, _COMPLEX = float(_values[_real].real), complex(_values[_complex])
_TO_REAL = tuple(np.linalg.inv(_vectors)[_real].real.tolist())
_TO_COMPLEX = tuple(np.linalg.inv(_vectors)[_complex].tolist())
_FROM_REAL = tuple(_vectors[:, _real].real.tolist())
_FROM_COMPLEX = tuple((2 * _vectors[:, _complex]).tolist())


def system(equations: Callable[[float, float, tuple[float, ...]], Local]) -> Any:
    """Compile `equations(u, v, constants)` for `solve`. It gives three tuples of floats:

    (u', v', an integrand), (∂u'/∂u, ∂u'/∂v, ∂v'/∂u, ∂v'/∂v), and three signals whose changes of
    sign are the events. `constants` is padded with zeros to ten values.
    """
    real, floats = numba.float64, numba.types.UniTuple
    local = numba.types.Tuple((floats(real, 3), floats(real, 4), floats(real, 3)))
    signature = local(real, real, floats(real, _CONSTANTS))
    return cached_if_possible(partial(numba.cfunc, signature, error_model="numpy"), equations)


@dataclass(frozen=True, eq=False)
class Solution:
    """A row per step, the start and every event included. `stopped` says an event ended it."""

    t: Floats
    u: Floats
    v: Floats
    integral: Floats
    marks: Floats
    stopped: bool

    def falling(self, signal: int) -> Any:
        return np.flatnonzero(self.marks == -signal - 1)

    @property
    def visited(self) -> Any:
        return np.flatnonzero(self.marks == _VISIT)


def padded(constants: Sequence[float]) -> tuple[float, ...]:
    return (*map(float, constants), *[0.0] * (_CONSTANTS - len(constants)))


def accuracy(tolerance: float, sizes: Pair) -> Triple:
    """The relative and the two absolute bounds that `advance` takes."""
    # The error estimate is of order 3, and so is far larger than the error itself.
    relative = 0.1 * tolerance ** (2 / 3)
    return relative, relative * sizes[0], relative * sizes[1]


def solve(
    equations: Any,
    constants: Sequence[float],
    start: Pair,
    duration: float,
    *,
    watch: tuple[int, int, int] = (IGNORE, IGNORE, IGNORE),
    tolerance: float = 1e-10,
    sizes: Pair = (1.0, 1.0),
    visits: Floats = _NO_VISITS,
    budget: int = STEP_BUDGET,
    or_less: bool = False,
) -> Solution:
    """Integrate a `system` from time 0 to `duration`, or to an event that stops it.

    `watch` says what to do when each signal changes sign; one that starts at zero has not changed.
    A step is cut at its first event, so watching a variable's rate keeps a grazing crossing of
    that variable from being missed. `tolerance` is relative, down to values of `sizes`. Steps land
    on the rising, positive times `visits`. With `or_less`, using up the budget just ends the run.
    """
    values, bounds = padded(constants), accuracy(tolerance, sizes)
    last = np.array([0.0, *start, 0.0, 0.0])
    parts, status, step, spent = [last[None]], FULL, 0.0, 0
    while status == FULL:
        checkpoint()
        if spent >= budget and or_less:
            break
        if spent >= budget:
            problem = tr(
                "The simulation used up its {steps} steps by time {time}. Try a shorter run.",
                steps=number(budget),
                time=number(last[0]),
            )
            raise ComputationError(problem)
        rows = np.empty((min(_CHUNK, budget - spent), 5))
        count, status, step = advance(
            equations, values, last, step, float(duration), watch, bounds, visits, rows
        )
        parts.append(rows[:count])
        last = rows[count - 1] if count else last
        spent += count
    if status == FAILED:
        problem = tr(
            "The simulation failed at time {time}: the values are too extreme to follow.",
            time=number(last[0]),
        )
        raise ComputationError(problem)
    t, u, v, integral, marks = np.concatenate(parts).T
    return Solution(t, u, v, integral, marks, status == STOPPED)


@kernel(inline="always")
def _mix(weights: Any, values: Any) -> Any:
    return weights[0] * values[0] + weights[1] * values[1] + weights[2] * values[2]


@kernel(inline="always")
def _stages(real: float, pair: complex) -> Triple:
    return (
        _FROM_REAL[0] * real + (_FROM_COMPLEX[0] * pair).real,
        _FROM_REAL[1] * real + (_FROM_COMPLEX[1] * pair).real,
        _FROM_REAL[2] * real + (_FROM_COMPLEX[2] * pair).real,
    )


@kernel()
def _step(
    equations: Any, constants: Any, u: float, v: float, here: Local, h: float, scale: Pair
) -> tuple[float, float, float, float]:
    """The new u and v, the gain of the integral, and the error in units of `scale`."""
    rates, (uu, uv, vu, vv), _ = here
    real, pair = _REAL / h, _COMPLEX * (1 / h)
    by_real = 1 / ((real - uu) * (real - vv) - uv * vu)
    det = (pair - uu) * (pair - vv) - uv * vu
    by_pair = det.conjugate() * (1 / (det.real**2 + det.imag**2))
    real_u, real_v, pair_u, pair_v = 0.0, 0.0, 0j, 0j
    one = two = three = rates
    before = math.inf
    for _round in range(10):
        du, dv = (one[0], two[0], three[0]), (one[1], two[1], three[1])
        ru, rv = _mix(_TO_REAL, du) - real * real_u, _mix(_TO_REAL, dv) - real * real_v
        pu, pv = _mix(_TO_COMPLEX, du) - pair * pair_u, _mix(_TO_COMPLEX, dv) - pair * pair_v
        ru, rv = ((real - vv) * ru + uv * rv) * by_real, (vu * ru + (real - uu) * rv) * by_real
        pu, pv = ((pair - vv) * pu + uv * pv) * by_pair, (vu * pu + (pair - uu) * pv) * by_pair
        real_u, real_v, pair_u, pair_v = real_u + ru, real_v + rv, pair_u + pu, pair_v + pv
        zu, zv = _stages(real_u, pair_u), _stages(real_v, pair_v)
        change = (abs(ru) + abs(pu.real) + abs(pu.imag)) / scale[0]
        change += (abs(rv) + abs(pv.real) + abs(pv.imag)) / scale[1]
        if _round and change < 1e-3:
            ru, rv = rates[0] + _mix(_ERROR, zu) / h, rates[1] + _mix(_ERROR, zv) / h
            error = abs(((real - vv) * ru + uv * rv) * by_real) / scale[0]
            error += abs((vu * ru + (real - uu) * rv) * by_real) / scale[1]
            return u + zu[2], v + zv[2], h * _mix(_WEIGHTS, (one[2], two[2], three[2])), error
        if not change < 2 * before + 1e-3:
            break
        before = change
        one = equations(u + zu[0], v + zv[0], constants)[0]
        two = equations(u + zu[1], v + zv[1], constants)[0]
        three = equations(u + zu[2], v + zv[2], constants)[0]
    return u, v, 0.0, math.inf


@kernel(inline="always")
def _crossed(before: float, after: float) -> bool:
    return before < 0 <= after or before > 0 >= after


@kernel()
def _until_event(
    equations: Any,
    constants: Any,
    u: float,
    v: float,
    here: Local,
    h: float,
    scale: Pair,
    signal: int,
    far_value: float,
) -> float:
    """The step that ends just past a signal's zero, by the Illinois rule on whole steps."""
    near, far, near_value, side = 0.0, h, here[2][signal], 0
    for _round in range(60):
        if far - near <= 1e-11 * far or far_value == 0:
            break
        margin = 4e-12 * far
        trial = near + (far - near) * near_value / (near_value - far_value)
        trial = min(max(trial, near + margin), far - margin)
        new_u, new_v, _, _ = _step(equations, constants, u, v, here, trial, scale)
        value = equations(new_u, new_v, constants)[2][signal]
        if _crossed(here[2][signal], value):
            near_value *= 0.5 if side > 0 else 1.0
            far, far_value, side = trial, value, 1
        else:
            far_value *= 0.5 if side < 0 else 1.0
            near, near_value, side = trial, value, -1
    return far


@kernel()
def advance(
    equations: Any,
    constants: Any,
    last: Floats,
    h: float,
    end: float,
    watch: tuple[int, int, int],
    bounds: Triple,
    visits: Floats,
    rows: Floats,
) -> tuple[int, int, float]:
    """Fill `rows` onward from the row `last`; give their count, why it ended, and the next step.

    This is `solve` for a kernel to call. A row is t, u, v, the integral and the event's mark.
    """
    t, u, v, integral = last[0], last[1], last[2], last[3]
    here = equations(u, v, constants)
    count = refusals = visit = 0
    while t < end:
        if count == len(rows):
            return count, FULL, h
        uu, uv, vu, vv = here[1]
        if h == 0:
            h = 1e-3 / (abs(uu) + abs(vv) + math.sqrt(abs(uv * vu)) + 1 / end)
        # A long implicit step would damp a growing mode, and cling to a state that repels.
        growth = (uu + vv + math.sqrt(max((uu - vv) ** 2 + 4 * uv * vu, 0.0))) / 2
        if growth * h > 1:
            h = 1 / growth
        while visit < len(visits) and visits[visit] <= t:
            visit += 1
        visiting = visit < len(visits) and visits[visit] <= end
        goal = visits[visit] if visiting else end
        taken = min(h, goal - t)
        scale = (bounds[0] * abs(u) + bounds[1], bounds[0] * abs(v) + bounds[2])
        new_u, new_v, gain, error = _step(equations, constants, u, v, here, taken, scale)
        if not error <= 1:
            refusals += 1
            h = taken * (max(0.2, 0.8 / math.sqrt(math.sqrt(error))) if error < 1e9 else 0.2)
            if refusals > 400 or not h > 0:
                return count, FAILED, h
            continue
        if taken == h:
            h *= min(1.0 if refusals else 5.0, 0.85 / math.sqrt(math.sqrt(error + 1e-12)))
        there = equations(new_u, new_v, constants)
        signal: Any = np.int64(0)
        mark, located, refusals = 0, 0, 0
        while signal < 3:
            before, after = here[2][signal], there[2][signal]
            if watch[signal] == IGNORE or located >> signal & 1 or not _crossed(before, after):
                signal += 1
                continue
            taken = _until_event(equations, constants, u, v, here, taken, scale, signal, after)
            new_u, new_v, gain, error = _step(equations, constants, u, v, here, taken, scale)
            there = equations(new_u, new_v, constants)
            mark = signal + 1 if before < 0 else -signal - 1
            located, signal = located | 1 << signal, np.int64(0)
        if not (error < math.inf and math.isfinite(there[0][0] + there[0][1])):
            return count, FAILED, h
        stops = mark != 0 and watch[abs(mark) - 1] == (STOP_RISING if mark > 0 else STOP_FALLING)
        arrived = taken == goal - t
        t = goal if arrived else min(t + taken, goal)
        u, v, integral, here = new_u, new_v, integral + gain, there
        rows[count, 0], rows[count, 1], rows[count, 2], rows[count, 3] = t, u, v, integral
        rows[count, 4] = _VISIT if visiting and t == goal and not stops else mark
        count += 1
        if stops:
            return count, STOPPED, h
    return count, ENDED, h
