"""Fitting the delay model's trajectory to a season's counts, by least squares on ln(x + c).

A season seldom informs every parameter. a, γ2 and x0 are always fitted, and AICc chooses among
the subsets of b, c, γ1 and y0. The rest keep assumed values: b and c so small as to do nothing, a
delay of a month and no enemy pressure at the first count.
"""

import itertools
import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from operator import attrgetter

import numpy as np

from aphidsim.arrays import Floats
from aphidsim.models.swallowtail import dynamics as dyn
from aphidsim.models.swallowtail.course import Drivers
from aphidsim.models.swallowtail.problem import FitProblem, Solution, in_offsets, pose, theta_of
from aphidsim.models.swallowtail.search import aicc, aicc_of
from aphidsim.progress import checkpoint

PLACES = {
    "a": dyn.RATE,
    "b": dyn.BENEFIT,
    "c": dyn.CROWDING,
    "gamma1": dyn.LAG,
    "gamma2": dyn.STRENGTH,
    "x0": dyn.START,
    "y0": dyn.MEMORY,
    "spray_survival": dyn.SPRAY,
    "cut_survival": dyn.CUT,
}
OPTIONAL = ("b", "c", "gamma1", "y0")
_ASSUMED_DELAY = 30.0
_NEGLIGIBLE_RATE = 1e-4
# Times the highest count. It keeps the curve from hiding an outbreak between two counts.
_UNSEEN_PEAK = 3.0
_ROUGH = 3e-3
# A search may miss the least sum of squares, so the bound that it gives is eased by this share.
_BOUND_SLACK = 0.85
_cost = attrgetter("cost")


@dataclass(frozen=True)
class Choices:
    """`held` values stay, and `freed` ones are fitted. With `search`, AICc may free more."""

    held: tuple[tuple[str, float], ...] = ()
    freed: tuple[str, ...] = ()
    search: bool = True


def delay_run(values: Mapping[str, float], drivers: Drivers, days: Floats) -> tuple[Floats, Floats]:
    """x and y on `days` of a season, from its first count and through its sprays and cuts."""
    theta = theta_of(values, PLACES)
    theta[dyn.ROOT_K] = math.inf
    course = drivers.course(drivers.counted_days[0], days)
    x, y = np.empty(len(course)), np.empty(len(course))
    dyn.delay_run(theta, course, 0.0, x, y)
    rows = np.searchsorted(course[:, dyn.END], days)
    return x[rows], y[rows]


def best_delay_fit(drivers: Drivers, choices: Choices) -> Solution:
    """Its cost is vast if no curve with the held values stays near the counts."""
    least = _pose(drivers, choices)
    open_places = [
        PLACES[name]
        for name in OPTIONAL
        if choices.search and PLACES[name] not in least.free and name not in dict(choices.held)
    ]

    def freeing(extra: Sequence[int], *parents: Solution) -> Solution:
        checkpoint()
        problem = replace(least, free=(*least.free, *extra))
        found = (problem.descend(s, tolerance=_ROUGH) for s in _starts(problem, parents))
        return min(found, key=_cost)

    tried: dict[tuple[int, ...], Solution] = {(): freeing(())}
    largest = min(len(open_places), least.counts - len(least.free) - 3)
    if largest > 0:
        # No subset fits more closely than all of them together, which rules most sizes out.
        full = freeing(open_places, tried[()])
    for size in range(1, largest + 1):
        bound = aicc_of(_BOUND_SLACK * full.cost, least.counts, len(least.free) + size)
        if bound > min(map(aicc, tried.values())):
            break
        for extra in itertools.combinations(open_places, size):
            parents = (tried[fewer] for fewer in itertools.combinations(extra, size - 1))
            tried[extra] = freeing(extra, min(parents, key=_cost), full)
            full = min(full, tried[extra], key=_cost)
    leaders = sorted(tried.values(), key=aicc)[:2]
    return min((leader.problem.descend(leader.theta) for leader in leaders), key=aicc)


def _pose(drivers: Drivers, choices: Choices) -> FitProblem:
    """With only those parameters free that must be."""
    plain = pose(drivers, {"Nm": 1, "d": 1}, dyn.DELAY)
    top = float(plain.drivers.counts.max())
    assumed = {**negligible(top), "gamma1": _ASSUMED_DELAY, "y0": 0.0}
    limits = {
        "a": (1e-3, 2.0),
        "b": (assumed["b"], 20 / top),
        "c": (assumed["c"], 20 / top**2),
        "gamma1": (0.5, 365.0),
        "gamma2": (1e-3 / top, 1e3 / top),
        "x0": (math.exp(plain.bounds[dyn.START, 0]), 0.99 * _UNSEEN_PEAK * top),
        "y0": (1e-6 * top, top),
    }
    base, bounds = plain.base.copy(), plain.bounds.copy()
    held = {name: in_offsets(value, PLACES[name], drivers) for name, value in choices.held}
    base[dyn.ROOT_K] = math.log(_UNSEEN_PEAK * top)
    for name, value in (assumed | held).items():
        base[PLACES[name]] = math.log(value) if value else -math.inf
    for name, pair in limits.items():
        bounds[PLACES[name]] = np.log(pair)
    wanted = {*plain.free, dyn.STRENGTH, *(PLACES[name] for name in choices.freed)}
    free = tuple(place for name, place in PLACES.items() if place in wanted and name not in held)
    return replace(plain, base=base, bounds=bounds, free=free)


def negligible(top: float) -> dict[str, float]:
    """Rates too small to matter in a season whose highest count is `top`."""
    rate = _NEGLIGIBLE_RATE
    return {"b": rate / top, "c": rate / top**2, "gamma2": rate / top}


def _starts(problem: FitProblem, parents: Sequence[Solution]) -> Iterator[Floats]:
    counts = problem.drivers.counts
    top = float(counts.max())
    sizes = {
        dyn.RATE: 0.15,
        dyn.BENEFIT: 0.05 / top,
        dyn.CROWDING: 0.1 / top**2,
        dyn.STRENGTH: 1.0 / top,
        dyn.MEMORY: 0.1 * top,
        dyn.SPRAY: 0.3,
        dyn.CUT: 0.3,
    }
    guess = {place: math.log(size) for place, size in sizes.items()}
    for parent in parents:
        # On a log scale a negligible value has no slope, so a new parameter starts in earnest.
        yield problem.start(guess | {place: parent.theta[place] for place in parent.problem.free})
    rates = (0.15,) if parents else (0.04, 0.15, 0.5)
    for rate in rates:
        theta = problem.start(
            guess | {dyn.RATE: math.log(rate), dyn.STRENGTH: math.log(10 * rate / top)}
        )
        if not parents:
            yield theta
        # Restarted at each count, the curve has a far smoother surface to search.
        for pull in (1.0, 0.3):
            theta = problem.descend(theta, pull, tolerance=0.03).theta
        yield theta
    if dyn.BENEFIT in problem.free:
        # A sudden rise, which only a strong group benefit gives, lies in a valley of its own.
        sudden = {dyn.RATE: 0.08, dyn.BENEFIT: 1 / top, dyn.CROWDING: 1 / top**2, dyn.LAG: 10.0}
        sudden[dyn.STRENGTH] = 6 / top
        theta = problem.start(guess | {place: math.log(size) for place, size in sudden.items()})
        yield problem.descend(theta, 0.5, tolerance=0.03).theta
