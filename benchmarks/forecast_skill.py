"""The forecast's skill, as the tables of docs/forecast.md.

Usage: python -m benchmarks.forecast_skill [--peers FOLDER] [SEASONS.csv...]

With no file it scores simulated first seasons. Files are tidy tables with `site`, `season`, `day`
and `aphids`. FOLDER holds what `benchmarks.peers` saved, and keeps the swallowtail's forecasts,
which take a fit each and many minutes in all.
"""

import argparse
from collections.abc import Callable
from pathlib import Path

import numpy as np
import pandas as pd

from aphidsim import api
from aphidsim.study.fit import fit_season, project
from aphidsim.study.forecast.forecasting import QUANTILES
from benchmarks.forecast_cases import NORMAL, STEPS, Case, Score, cases_of, same_as_last, score
from tests import outbreaks
from tests.seasons import make_season, make_study

_OURS = "APHIDSim"
_NOISE = {"SD 0.1": 0.1, "SD 0.3": 0.3, "SD 0.5": 0.5, "negative binomial": None}


def ours(case: Case, history: pd.DataFrame | None) -> np.ndarray:
    return np.log1p(api.forecast(case.past, case.days_ahead, history)[list(QUANTILES)].to_numpy())


def with_neighbours(case: Case, table: pd.DataFrame) -> np.ndarray:
    """History gains the same year's other fields, up to the day of the forecast."""
    today = case.past.iloc[-1]
    beside = table[(table.season == today.season) & (table.site != today.site)]
    clock = "date" if len(beside) and "date" in beside else "day"
    return ours(case, pd.concat([case.history, beside[beside[clock] <= today[clock]]]))


def swallowtail(case: Case) -> np.ndarray:
    """The equation fitted to this season's counts, and run on from the last of them.

    Its spread is that of the parameters, plus the fit's scatter at both ends. With too few counts
    to fit, it says "same as the last count".
    """
    sprays = {"sprayed": case.past.sprayed.fillna("no")} if "sprayed" in case.past else {}
    season = make_season(case.past.day, case.past.aphids, unit="other", **sprays)
    try:
        fit = fit_season(make_study(season), season)
        runs = np.log1p(project(fit, case.days_ahead))
    except api.AphidSimError:
        return same_as_last(case)
    errors = np.log1p(fit.fitted) - case.logs
    scatter = errors @ errors / max(len(errors) - len(fit.free), 1)
    spread = np.sqrt(runs.var(axis=0) + 2 * scatter)
    return np.median(runs, axis=0)[:, None] + spread[:, None] * NORMAL


def forecasts(cases: list[Case], method: Callable[[Case], np.ndarray]) -> np.ndarray:
    """A case with one count to come repeats it as its second step, which is not scored."""
    return np.array([np.resize(method(case), (len(STEPS), len(NORMAL))) for case in cases])


def methods(table: pd.DataFrame, cases: list[Case], saved: Path | None) -> dict[str, np.ndarray]:
    found = {
        _OURS: forecasts(cases, lambda case: ours(case, case.history)),
        f"{_OURS}, no history": forecasts(cases, lambda case: ours(case, None)),
        f"{_OURS}, with neighbours": forecasts(cases, lambda case: with_neighbours(case, table)),
    }
    if saved:
        saved.mkdir(parents=True, exist_ok=True)
        if not (equation := saved / "Swallowtail equation alone.npy").exists():
            np.save(equation, forecasts(cases, swallowtail))
        found |= {file.stem: np.load(file) for file in sorted(saved.glob("*.npy"))}
    return found


def cell(found: Score) -> str:
    return f"{found.ratio:.3f} ({found.low:.2f}–{found.high:.2f}), {found.held:.0%}"


def print_table(title: str, columns: dict[str, dict[str, Score]]) -> None:
    names = [f"{name} ({next(iter(rows.values())).forecasts})" for name, rows in columns.items()]
    print(f"\n| {title} | {' | '.join(names)} |\n{'|---' * (len(columns) + 1)}|")
    for method in next(iter(columns.values())):
        print(f"| {method} | {' | '.join(cell(rows[method]) for rows in columns.values())} |")


def score_files(files: list[Path], peers: Path | None) -> None:
    tables: dict[str, dict[str, dict[str, Score]]] = {}
    for file in files:
        table = pd.read_csv(file)
        cases = cases_of(table)
        found = methods(table, cases, peers and peers / file.stem)
        naive = forecasts(cases, same_as_last)
        for step in STEPS:
            rows = {name: score(cases, each, step, naive) for name, each in found.items()}
            tables.setdefault(f"{step} ahead", {})[file.stem] = rows
        rivals = {name: each for name, each in found.items() if not name.startswith(_OURS)}
        if rivals:
            rows = {name: score(cases, found[_OURS], 1, each) for name, each in rivals.items()}
            tables.setdefault(f"{_OURS}'s loss over that of", {})[file.stem] = rows
    for title, columns in tables.items():
        print_table(title, columns)


def first_seasons(table: pd.DataFrame) -> dict[str, Score]:
    cases = cases_of(table)
    found, naive = forecasts(cases, lambda case: ours(case, None)), forecasts(cases, same_as_last)
    return {f"{step} ahead": score(cases, found, step, naive) for step in STEPS}


def score_simulations() -> None:
    columns = {
        mechanism.__name__: first_seasons(outbreaks.simulate(mechanism, seasons=100, seed=seed))
        for seed, mechanism in enumerate(outbreaks.MECHANISMS, start=3000)
    }
    print_table("No history", columns)
    columns = {}
    for seed, shape in enumerate(outbreaks.SHAPES, start=4000):
        tables = {name: outbreaks.sample_shape(shape, 60, sd, seed) for name, sd in _NOISE.items()}
        columns[shape.__name__] = {name: first_seasons(t)["1 ahead"] for name, t in tables.items()}
    print_table("No history, 1 ahead", columns)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("files", type=Path, nargs="*")
    parser.add_argument("--peers", type=Path)
    arguments = parser.parse_args()
    if arguments.files:
        score_files(arguments.files, arguments.peers)
    else:
        score_simulations()


if __name__ == "__main__":
    main()
