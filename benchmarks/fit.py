"""The trajectory fit against the same fit on solve_ivp, and the time to analyse a season."""

import functools
from dataclasses import replace

import numpy as np
from scipy.integrate import solve_ivp
from scipy.optimize import least_squares

from aphidsim.arrays import Floats
from aphidsim.models.swallowtail import dynamics as dyn
from aphidsim.models.swallowtail.course import Drivers
from aphidsim.models.swallowtail.problem import FitProblem, pose
from aphidsim.records.season import Survey
from aphidsim.study.commands.results import analysis
from aphidsim.study.examples import EXAMPLES
from aphidsim.study.fit import fit_json
from aphidsim.study.study import Study
from aphidsim.study.swallowtail import controls_json
from benchmarks.timing import best_seconds

_DAY = np.linspace(0, 70, 15)
_ENEMIES = np.linspace(0.2, 12, 15)
_TRUTH = np.log([20, 0.2, 2000, 12])  # N0, r, √K and k, as theta holds them
_FREE = [dyn.START, dyn.RATE, dyn.ROOT_K, dyn.APPETITE]
_SEASONS = 200


def _scipy_curve(logs: Floats) -> Floats:
    start, rate, ceiling, appetite = np.exp(logs)

    def slope(day: float, n: Floats) -> float:
        exposed = max(n[0] - 1, 0)
        eaten = np.interp(day, _DAY, _ENEMIES) * appetite * exposed / (exposed + 100)
        return rate * n[0] * (1 - (n[0] / ceiling) ** 2) - eaten

    return solve_ivp(slope, _DAY[[0, -1]], [start], "LSODA", _DAY, rtol=1e-8, atol=1e-10).y[0]


def _scipy_fit(problem: FitProblem, start: Floats) -> float:
    seen = np.log1p(problem.drivers.counts)
    found = least_squares(
        lambda logs: np.log1p(_scipy_curve(logs)) - seen,
        start[_FREE],
        bounds=problem.bounds[_FREE].T,
        diff_step=1e-6,
        ftol=1e-7,
    )
    return 2 * found.cost


def _against_solve_ivp() -> None:
    """Both go from one start, at the same tolerances, to the same minimum."""
    ones, rng = np.ones(len(_DAY)), np.random.default_rng(1)
    counts = _scipy_curve(_TRUTH) * rng.lognormal(0, 0.15, len(_DAY))
    problem = pose(Drivers(_DAY, counts, _ENEMIES, ones, ones, 0 * ones, ones), {"Nm": 1, "d": 100})
    start = problem.start(dict(zip(_FREE, np.log([counts[0], 0.3, counts.max(), 3]), strict=True)))
    ours, theirs = problem.descend(start).cost, _scipy_fit(problem, start)
    if abs(ours / theirs - 1) > 1e-3:
        raise SystemExit(f"The fits differ: sums of squares {ours:.5f} and {theirs:.5f}")
    fast = best_seconds(lambda: problem.descend(start), 20)
    slow = best_seconds(lambda: _scipy_fit(problem, start), 3)
    print(f"Fit: {1e3 * fast:.2f} ms, solve_ivp {1e3 * slow:.0f} ms: {slow / fast:.0f}× (aim 20×)")


def _analyse_afresh(study: Study) -> None:
    """Results are remembered by survey, so a copy has none."""
    analysis(replace(study, survey=replace(study.survey)), study.survey.seasons)


def _whole_seasons() -> None:
    for name, example in EXAMPLES.items():
        seconds = best_seconds(functools.partial(_analyse_afresh, example.study()), 3)
        print(f"The {name} season analysed, once compiled: {seconds:.2f} s (aim 1 s)")


def _many_seasons() -> None:
    (season,), rng = EXAMPLES["yangling"].study().survey.seasons, np.random.default_rng(2)
    noisy = season.aphids * rng.lognormal(0, 0.3, (_SEASONS, len(season)))
    seasons = tuple(
        replace(
            season, field_id=n, season_id=_SEASONS + n, columns={**season.columns, "aphids": counts}
        )
        for n, counts in enumerate(noisy, 1)
    )
    study = Study(Survey(seasons))
    seconds = best_seconds(
        lambda: [(fit_json(study, s), controls_json(study, s)) for s in seasons], 1
    )
    print(f"Fits and controls of {_SEASONS} seasons, on one thread: {seconds:.1f} s")


if __name__ == "__main__":
    _against_solve_ivp()
    _whole_seasons()
    _many_seasons()
