"""The trajectory fit: the best of several starts, with a late decline where AICc prefers one."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import replace

import numpy as np

from aphidsim.arrays import Floats
from aphidsim.models.swallowtail import dynamics as dyn
from aphidsim.models.swallowtail.problem import FitProblem, Solution
from aphidsim.progress import checkpoint

# No count is better than this, on the log scale. It keeps rounding from passing for a signal.
LEAST_SCATTER = 0.02
_ROUGH = 1e-3


def best_fit(problem: FitProblem, may_decline: bool = False) -> Solution:
    plain = best_from(problem, _starts(problem))
    declining = replace(problem, free=(*problem.free, dyn.ONSET, dyn.DECLINE))
    if not may_decline or declining.counts < len(declining.free) + 2:
        return plain
    return min(plain, best_from(declining, _declining_starts(declining, plain.theta)), key=aicc)


def aicc(solution: Solution) -> float:
    return aicc_of(solution.cost, solution.problem.counts, len(solution.problem.free))


def aicc_of(squares: float, n: int, p: int) -> float:
    """n·log(RSS/n) + 2p·n/(n − p − 1) for p fitted parameters; infinite with too few counts."""
    if n <= p + 1:
        return math.inf
    return n * math.log(max(squares / n, LEAST_SCATTER**2 / 100)) + 2 * p * n / (n - p - 1)


def best_from(problem: FitProblem, starts: Iterable[Floats], rough: float = _ROUGH) -> Solution:
    """Descend roughly from every start, and all the way from the best two."""
    found = []
    for start in starts:
        checkpoint()
        found.append(problem.descend(start, tolerance=rough))
    leaders = sorted(found, key=lambda solution: solution.cost)[:2]
    return min((problem.descend(leader.theta) for leader in leaders), key=lambda s: s.cost)


def _starts(problem: FitProblem) -> Iterator[Floats]:
    course, counts = problem.course, problem.drivers.counts
    top = math.log(counts.max()) + float(np.log(course[:, dyn.WEATHER]).mean()) / 2
    events = {dyn.SPRAY: math.log(0.2), dyn.CUT: math.log(0.2)}
    guesses = [
        {**events, dyn.RATE: math.log(rate), dyn.ROOT_K: top + lift}
        for rate, lift in ((0.05, 1.5), (0.15, 0.0), (0.4, -1.0), (0.5, 0.7), (1.5, -2.0))
    ]
    predation = problem.model == dyn.SWALLOWTAIL and dyn.APPETITE in problem.free
    for guess in guesses:
        yield problem.start(guess)
    if dyn.BETA in problem.free:
        for beta in (-0.7, 0.7):
            yield problem.start({**guesses[2], dyn.BETA: beta})
    if predation:
        high = problem.bounds[dyn.APPETITE, 1]
        even = problem.base[dyn.HALF] - math.log(course[:, dyn.ENEMIES_1].mean())
        for guess in guesses[1], guesses[3]:
            for appetite in (even - 4, even - 1.5, (even + high) / 2 - 1.5):
                yield from _eased_in(problem, problem.start({**guess, dyn.APPETITE: appetite}))
    elif np.isfinite(problem.base[dyn.APPETITE]):
        for guess in guesses:
            yield from _eased_in(problem, problem.start(guess))


def _eased_in(problem: FitProblem, theta: Floats) -> Iterator[Floats]:
    """Near a tipping point the whole curve hangs on the last digit, but one interval does not."""
    yield theta
    for pull in (1.0, 0.4, 0.1):
        theta = problem.descend(theta, pull, _ROUGH).theta
    yield theta


def _declining_starts(problem: FitProblem, plain: Floats) -> Iterator[Floats]:
    first, last = problem.bounds[dyn.ONSET]
    top = math.log(problem.drivers.counts.max() * problem.course[:, dyn.WEATHER].mean() ** 0.5)
    for share, decline in ((0.0, 0.05), (0.25, 0.3), (0.6, 0.1), (0.95, 0.3)):
        late = {dyn.ONSET: first + share * (last - first), dyn.DECLINE: math.log(decline)}
        yield problem.start({**dict(enumerate(plain)), **late})
        fresh = {dyn.RATE: math.log(0.2), dyn.ROOT_K: top, dyn.SPRAY: -1.5, dyn.CUT: -1.5}
        yield problem.start({**fresh, **late})
