"""Fitting the full equations to a season's aphids and enemies together, on the log scale.

Sprays spare the enemies, unless AICc prefers to fit their survival. d is fitted even where it is
vague, since a wrong guess at it would make every other interval too narrow.
"""

import math
from collections.abc import Iterator, Mapping
from dataclasses import replace

import numpy as np

from aphidsim.arrays import Floats
from aphidsim.models.swallowtail import dynamics as dyn
from aphidsim.models.swallowtail.course import Drivers
from aphidsim.models.swallowtail.problem import FitProblem, Solution, pose, theta_of
from aphidsim.models.swallowtail.search import aicc, best_from

PLACES = {
    "r_N": dyn.RATE,
    "k_N": dyn.ROOT_K,
    "m": dyn.APPETITE,
    "d": dyn.HALF,
    "r_P": dyn.ENEMY_RATE,
    "c": dyn.ENEMIES_FED,
    "k_P": dyn.OTHER_FOOD,
    "y0": dyn.START,
    "x0": dyn.ENEMY_START,
    "spray_survival": dyn.SPRAY,
    "cut_survival": dyn.CUT,
    "enemy_survival": dyn.ENEMY_SURVIVAL,
}
ENEMY_SIDE = ("r_P", "c", "k_P", "x0", "enemy_survival")
_ROUGH = 1e-2
_USUAL_HALF = 100.0  # offsets; it only sets the bounds


def singular_run(
    values: Mapping[str, float], drivers: Drivers, days: Floats
) -> tuple[Floats, Floats]:
    """Aphids and enemies on `days` of a season, through its sprays and cuts."""
    course = np.repeat(drivers.course(drivers.counted_days[0], days), 2, axis=0)
    both = np.empty(len(course))
    dyn.singular_run(theta_of(values, PLACES), course, 0.0, both)
    rows = np.searchsorted(course[:, dyn.END], days)
    return both[rows], both[rows + 1]


def best_singular_fit(aphids: Drivers, enemies: Drivers, held: Mapping[str, float]) -> Solution:
    """`enemies` has their counts in the place of the aphids'. `held` may give d and survivals."""
    spared = _pose(aphids, enemies, held)
    problems = [spared]
    if {dyn.SPRAY, dyn.CUT} & {*spared.free} and spared.counts > len(spared.free) + 3:
        problems.append(replace(spared, free=(*spared.free, dyn.ENEMY_SURVIVAL)))
    fits: list[Solution] = []
    for problem in problems:
        starts = [*(fit.theta for fit in fits), *_starts(problem, enemies.in_offsets())]
        fits.append(best_from(problem, starts, _ROUGH))
    return min(fits, key=aicc)


def _pose(aphids: Drivers, enemies: Drivers, held: Mapping[str, float]) -> FitProblem:
    plain = pose(aphids, {"d": _USUAL_HALF * aphids.offset, **held}, dyn.SINGULAR)
    shift, ratio = plain.shift.copy(), math.log(enemies.offset / aphids.offset)
    shift[[dyn.ENEMY_START, dyn.OTHER_FOOD]] = math.log(enemies.offset)
    shift[[dyn.ENEMIES_FED, dyn.APPETITE]] = ratio, -ratio
    half, aphids, enemies = math.exp(plain.base[dyn.HALF]), plain.drivers, enemies.in_offsets()
    course = np.repeat(plain.course, 2, axis=0)
    course[1::2] = enemies.course(aphids.counted_days[0], aphids.counted_days)
    most_n, most_p = float(aphids.counts.max()), float(enemies.counts.max())
    limits = {
        "r_N": (1e-3, 1.0),
        "m": (1e-2 * half / most_p, 20 * (most_n + half) / most_p),
        "d": (min(half, most_n) / 10, max(half, 5 * most_n)),
        "r_P": (1e-3, 1.0),
        "c": (1e-2 * most_p / most_n, 1e3 * most_p / most_n),
        "k_P": (1e-3 * most_p, 10 * most_p),
        "x0": (1e-4 * enemies.fewest_found, 10 * most_p),
        "enemy_survival": (1e-3, 1.0),
    }
    bounds, base = plain.bounds.copy(), plain.base.copy()
    for name, pair in limits.items():
        bounds[PLACES[name]] = np.log(pair)
    base[dyn.ENEMY_START] = math.log(max(enemies.counts[0], enemies.fewest_found / 4))
    names = (name for name in ("m", "d", "r_P", "c", "k_P", "x0") if name not in held)
    free = (*plain.free, *(PLACES[name] for name in names))
    return replace(plain, shift=shift, course=course, base=base, bounds=bounds, free=free)


def _starts(problem: FitProblem, enemies: Drivers) -> Iterator[Floats]:
    most_n, most_p = problem.drivers.counts.max(), enemies.counts.max()
    # Enemies that are harmless, that slow the aphids, and that end the outbreak.
    for strength, enemy_rate, fed in ((0.01, 0.3, 1), (0.2, 0.1, 3), (1, 0.1, 10), (1, 0.4, 2)):
        guess = {"r_N": 0.25, "k_N": 2 * most_n, "r_P": enemy_rate, "k_P": 0.2 * most_p}
        guess |= {"m": strength * 0.25 * most_n / most_p, "c": fed * most_p / most_n}
        guess |= {"d": most_n / 5, "spray_survival": 0.3, "cut_survival": 0.3}
        theta = problem.start({PLACES[name]: math.log(value) for name, value in guess.items()})
        yield theta
        # Restarted at each count, the curve has a far smoother surface to search.
        for pull in (1.0, 0.3):
            theta = problem.descend(theta, pull, tolerance=0.03).theta
        yield theta
