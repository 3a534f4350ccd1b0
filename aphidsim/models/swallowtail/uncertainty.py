"""How well the counts pin each parameter down: profile intervals, and draws for what-if runs."""

import math
from dataclasses import dataclass

import numpy as np
from scipy.special import stdtrit

from aphidsim.arrays import Floats
from aphidsim.models import SEED
from aphidsim.models.swallowtail import dynamics as dyn
from aphidsim.models.swallowtail.problem import Solution
from aphidsim.models.swallowtail.search import LEAST_SCATTER, best_fit
from aphidsim.progress import checkpoint

LEVEL = 0.95
DRAWS = 200
_SWEEPS = 120
# An interval wider than this, as theta holds it, says too little to act on. Mostly tenfold.
_WIDEST = {
    dyn.START: math.log(1000),
    dyn.ENEMY_START: math.log(1000),
    dyn.ENEMY_SURVIVAL: math.log(100),
    dyn.BETA: 1.0,
    dyn.ONSET: 3.0,
    dyn.SPRAY: math.log(100),
    dyn.CUT: math.log(100),
    **dict.fromkeys((dyn.BENEFIT, dyn.CROWDING, dyn.LAG, dyn.STRENGTH, dyn.MEMORY), math.log(100)),
}
# Reaching these bounds is a finding (no aphid was killed), not a want of information.
_NATURAL_BOUNDS = {
    dyn.BETA: (True, True),
    dyn.ONSET: (True, True),
    dyn.SPRAY: (False, True),
    dyn.CUT: (False, True),
    dyn.ENEMY_SURVIVAL: (False, True),
}


@dataclass(frozen=True)
class Scatter:
    """The variance of ln(count + c) about the curve, and its degrees of freedom."""

    variance: float
    freedom: int

    @classmethod
    def of(cls, cost: float, freedom: int) -> "Scatter":
        return cls(max(cost / max(freedom, 1), LEAST_SCATTER**2), freedom)

    @classmethod
    def about(cls, solution: Solution) -> "Scatter":
        return cls.of(solution.cost, solution.problem.counts - len(solution.problem.free))

    @property
    def allowance(self) -> float:
        """How much worse than the best a fit may be and still lie within the interval."""
        if self.freedom < 1:
            return math.inf
        return self.variance * float(stdtrit(self.freedom, (1 + LEVEL) / 2)) ** 2


@dataclass(frozen=True)
class Profile:
    """An interval as theta holds it. An open end is a bound that the counts did not rule out."""

    low: float
    high: float
    open_low: bool
    open_high: bool
    identified: bool


def profiles(solution: Solution, scatter: Scatter) -> dict[int, Profile]:
    """For each free place, the values at which some choice of the others still fits the counts."""
    valleys = [solution, *_harmless_enemies(solution, scatter)]
    return {place: _profile(valleys, scatter, place) for place in solution.problem.free}


def _harmless_enemies(best: Solution, scatter: Scatter) -> list[Solution]:
    """The fit with next to no predation, if it is about as good as the best.

    Near a tipping point the best fit lies in a narrow valley, from which no walk leads here.
    """
    problem = best.problem
    if problem.model != dyn.SWALLOWTAIL or dyn.APPETITE not in problem.free or len(problem.prior):
        return []
    theta = best_fit(problem.holding(dyn.APPETITE)).theta
    theta[dyn.APPETITE] = problem.bounds[dyn.APPETITE, 0]
    cost = float(problem.costs(theta[None])[0])
    apart = best.theta[dyn.APPETITE] > theta[dyn.APPETITE]
    return (
        [Solution(problem, theta, cost)] if apart and cost < best.cost + scatter.allowance else []
    )


def _profile(valleys: list[Solution], scatter: Scatter, place: int) -> Profile:
    """The first of the valleys is the best."""
    checkpoint()
    solution = valleys[0]
    column = solution.problem.free.index(place)
    covariance = _covariance(solution, scatter)
    reach = math.sqrt(covariance[column, column] * min(scatter.allowance / scatter.variance, 1e4))
    bounds = solution.problem.bounds[place]
    worst = solution.cost + scatter.allowance
    low = min(_walk(start, worst - start.cost, place, bounds[0], reach) for start in valleys)
    high = max(_walk(start, worst - start.cost, place, bounds[1], reach) for start in valleys)
    natural_low, natural_high = _NATURAL_BOUNDS.get(place, (False, False))
    open_low = bool(low <= bounds[0]) and not natural_low
    open_high = bool(high >= bounds[1]) and not natural_high
    narrow = high - low <= _WIDEST.get(place, math.log(10))
    identified = narrow and not (open_low or open_high) and scatter.freedom > 0
    return Profile(low, high, open_low, open_high, identified)


def _walk(best: Solution, allowance: float, place: int, bound: float, reach: float) -> float:
    """Go towards `bound`, refitting the others, until the fit is worse by `allowance`."""
    if math.isinf(allowance) or best.theta[place] == bound:
        return float(bound)
    problem = best.problem.holding(place)
    origin = best.theta[place]
    way, room = math.copysign(1, bound - origin), abs(bound - origin)
    # Each is (distance, root of the excess as a share of the allowance), which is nearly linear.
    inside, outside = (0.0, 0.0), None
    theta, trend = best.theta, np.zeros(len(problem.free))
    free = list(problem.free)
    distance = min(0.6 * reach, 0.5, room)
    for _ in range(30):
        straight, ahead = theta.copy(), theta.copy()
        straight[place] = ahead[place] = origin + way * distance
        moved = theta[free] + trend * (distance - inside[0])
        ahead[free] = np.clip(moved, *problem.bounds[free].T)
        starts = np.array([straight, ahead])
        found = problem.descend(starts[np.argmin(problem.costs(starts))], tolerance=1e-3)
        excess = math.sqrt(max(found.cost - best.cost, 0) / allowance)
        if abs(excess - 1) < 0.02 and distance < room:
            return float(origin + way * min(distance / excess, room))
        if excess < 1:
            if distance >= room:
                return float(bound)
            if distance > inside[0]:
                trend = (found.theta[free] - theta[free]) / (distance - inside[0])
            inside, theta = (distance, excess), found.theta
            # What failed from further back may succeed from here, so it is tried once more.
            if outside and outside[0] - distance < 0.03 * distance and outside[1] > 1.3:
                distance, outside = outside[0], None
                continue
        else:
            outside = (distance, excess)
            if distance - inside[0] < 0.03 * distance:
                break
        distance = _next_distance(inside, outside, room)
    return float(origin + way * min(distance, room))


def _next_distance(
    inside: tuple[float, float], outside: tuple[float, float] | None, room: float
) -> float:
    if outside is None:
        return min(inside[0] / max(inside[1], 0.4), room)
    share = (1 - inside[1]) / (outside[1] - inside[1])
    return inside[0] + min(max(share, 0.2), 0.8) * (outside[0] - inside[0])


def _covariance(solution: Solution, scatter: Scatter) -> Floats:
    """By the slopes at the best fit, held to about the width of the bounds."""
    problem = solution.problem
    _, slopes = problem.linearised(solution.theta)
    widths = np.ptp(problem.bounds[list(problem.free)], axis=1) + 1e-9
    _, sizes, axes = np.linalg.svd(slopes * widths / math.sqrt(scatter.variance), False)
    return (axes.T / (sizes**2 + 12)) @ axes * np.outer(widths, widths)


def draws(solution: Solution, scatter: Scatter, seed: int = SEED) -> Floats:
    """A row of theta per draw from the posterior, with flat priors within the bounds.

    The sampler is ter Braak's differential evolution (2006), which follows curved valleys.
    """
    problem, rng = solution.problem, np.random.default_rng(seed)
    thetas = np.tile(solution.theta, (DRAWS, 1))
    free = list(problem.free)
    if not free:
        return thetas
    low, high = problem.bounds[free].T
    rest = max(scatter.freedom, 1) * scatter.variance

    def log_density(points: Floats) -> Floats:
        allowed = ((points[:, free] >= low) & (points[:, free] <= high)).all(axis=1)
        excess = np.full(len(points), np.inf)
        excess[allowed] = np.maximum(problem.costs(points[allowed]) - solution.cost, -rest / 2)
        return -(max(scatter.freedom, 1) + len(free)) / 2 * np.log1p(excess / rest)

    density = log_density(thetas)
    root = np.linalg.cholesky(_covariance(solution, scatter) + 1e-14 * np.eye(len(free)))
    half = DRAWS // 2
    for sweep in range(2 * _SWEEPS):
        checkpoint()
        mine = np.arange(half) + half * (sweep % 2)
        others = thetas[(mine + half) % DRAWS]
        size = np.exp(rng.uniform(-2.5, 0.3, (half, 1)))
        if sweep % 8 < 2:
            step = rng.standard_normal((half, len(free))) @ root.T
        else:
            step = rng.permutation(others[:, free]) - rng.permutation(others[:, free])
        proposed = thetas[mine]
        proposed[:, free] += size * step
        new = log_density(proposed)
        taken = np.log(rng.random(half)) < new - density[mine]
        thetas[mine[taken]], density[mine[taken]] = proposed[taken], new[taken]
    return thetas
