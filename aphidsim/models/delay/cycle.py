"""The limit cycle, as a fixed point of the map between upward crossings of x = x*."""

import functools
import math
from collections.abc import Sequence
from dataclasses import asdict, dataclass

import numpy as np

from aphidsim.arrays import Floats
from aphidsim.errors import ComputationError
from aphidsim.i18n import tr
from aphidsim.models import stiff
from aphidsim.models.delay.analysis import equilibrium
from aphidsim.models.delay.orbits import FOR_EVER, TOLERANCE, Flow, Orbit
from aphidsim.models.delay.parameters import DelayModel, Growth
from aphidsim.progress import parallel_map

_WATCH = (stiff.STOP_RISING, stiff.NOTE, stiff.NOTE)
_SMALLEST_DEPTH = 1e-9
_SWEEP_BATCH = 20


@dataclass(frozen=True, eq=False)
class Cycle:
    """One turn, from the upward crossing of x*, which lies `depth`·x* below A2."""

    orbit: Orbit
    depth: float

    @property
    def period(self) -> float:
        return float(self.orbit.t[-1])

    @property
    def ln_x_min(self) -> float:
        return float(self.orbit.ln_x.min())

    @property
    def x_max(self) -> float:
        return math.exp(self.orbit.ln_x.max())

    @property
    def y_max(self) -> float:
        return float(self.orbit.y.max())


@dataclass(frozen=True, eq=False)
class Sweep:
    """By the `values` of γ2 or γ1. A cycle's are NaN where there is none, or where it `failed`."""

    values: Floats
    x: Floats
    period: Floats
    ln_x_min: Floats
    x_max: Floats
    failed: int


@functools.lru_cache(maxsize=64)
def limit_cycle(model: DelayModel) -> Cycle | None:
    """The stable cycle about a repelling A2, or None where A2 does not repel."""
    return _shoot(model, 1.0, TOLERANCE)


def sweep(
    growth: Growth,
    values: Sequence[float] | Floats,
    tolerance: float = 1e-7,
    threads: int | None = None,
    varied: str = "gamma2",
) -> Sweep:
    """To vary γ1, `growth` must be a whole model."""
    shared = asdict(growth)

    def batch(some: Floats) -> list[tuple[float, ...]]:
        rows, depth = list[tuple[float, ...]](), 1.0
        for value in some:
            model = DelayModel(**shared | {varied: value})
            rest, failed = equilibrium(model), False
            try:
                cycle = _shoot(model, depth, tolerance)
            except ComputationError:
                cycle, failed = None, True
            depth = cycle.depth if cycle else 1.0
            shape = (cycle.period, cycle.ln_x_min, cycle.x_max) if cycle else (math.nan,) * 3
            rows.append((value, rest.x, *shape, failed))
        return rows

    batches = np.array_split(np.asarray(values, float), math.ceil(len(values) / _SWEEP_BATCH))
    tried, x, period, low, high, failed = np.vstack(parallel_map(batch, batches, threads)).T
    return Sweep(tried, x, period, low, high, int(failed.sum()))


def _shoot(model: DelayModel, depth: float, tolerance: float) -> Cycle | None:
    """Newton's method on the return map, kept within a bracket.

    The map rises, so each image is a bound on the fixed point. Plain iteration would need
    thousands of turns near a Hopf point, where the cycle barely attracts.
    """
    rest = equilibrium(model)
    if not rest.repels:
        return None
    flow, low, high = Flow(model), 0.0, 1.0
    # A turn's drift is in proportion to T, and must stand clear of the solver's error.
    accuracy = max(min(tolerance, 1e-5 * rest.T), 1e-14)
    for attempt in range(120):
        turn = flow.solve_from(
            (0.0, -depth), FOR_EVER, watch=_WATCH, tolerance=accuracy, sizes=(depth, depth)
        )
        image = min(-turn.v[-1], 1.0)
        if not (turn.stopped and image > 0):
            break
        slope = depth / image * math.exp(min(turn.integral[-1], 50))
        low, high = (low, image) if image < depth else (image, high)
        better = _newton(depth, image, slope)
        close = 10 * tolerance * depth
        settled = abs(better - depth) <= close or high - low <= close or high < _SMALLEST_DEPTH
        if settled and abs(image - depth) <= 1000 * close + _SMALLEST_DEPTH:
            return Cycle(flow.orbit(turn), depth)
        trusted = low - close <= better <= high + close and (attempt < 12 or attempt % 2)
        depth = min(better, 1.0) if trusted else (low + high) / 2
    raise ComputationError(tr("The cycle did not close. Change γ2 slightly."))


def _newton(depth: float, image: float, slope: float) -> float:
    """The next guess, or NaN. Near a Hopf point, image/depth is linear in the square of depth."""
    if slope < 0.5:
        return depth + (image - depth) / (1 - slope)
    bend = image - slope * depth
    square = 1 + 2 * (image - depth) / bend if bend > 0 else 0.0
    return depth * math.sqrt(square) if square > 0 else math.nan
