"""The forecast's skill, as the tables of docs/reference/forecast-skill.md.

Usage: python -m benchmarks.forecast_skill [--peers FOLDER | --sample-size] [SEASONS.csv...]

With no file it scores simulated first seasons. Files are tidy tables with `site`, `season`, `day`
and `aphids`, and with `effort` for --sample-size. FOLDER holds what `benchmarks.peers` saved, and
keeps the swallowtail's forecasts, which take a fit each and many minutes in all.
"""

import argparse
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

from aphidsim import api
from aphidsim.study.fit import fit_season, project
from aphidsim.study.forecast.forecasting import QUANTILES
from benchmarks.forecast_cases import (
    HISTORIES,
    MOST_CASES,
    NORMAL,
    STEPS,
    Case,
    Score,
    cases_of,
    print_numbers,
    print_table,
    same_as_last,
    score,
)
from tests.support import outbreaks
from tests.support.seasons import make_season, make_study

_NOISE = {"SD 0.1": 0.1, "SD 0.3": 0.3, "SD 0.5": 0.5, "negative binomial": None}
_SAMPLE_SIZES = ([5], [50], [500], [3, 20, 200])


def ours(case: Case, history: pd.DataFrame | None) -> np.ndarray:
    return np.log1p(api.forecast(case.past, case.days_ahead, history)[list(QUANTILES)].to_numpy())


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


def cell(found: Score) -> str:
    return f"{found.ratio:.3f} ({found.low:.2f}–{found.high:.2f}), {found.held:.0%}"


def scores(cases: list[Case]) -> list[Score]:
    """A score per step, as far as the series reach."""
    found = forecasts(cases, lambda case: ours(case, case.history))
    steps = STEPS[: max(len(case.future) for case in cases)]
    return [score(cases, found, step, forecasts(cases, same_as_last)) for step in steps]


def score_files(files: list[Path]) -> None:
    found = {
        file.stem: {h: scores(cases_of(pd.read_csv(file), h, MOST_CASES)) for h in HISTORIES}
        for file in files
    }
    for step in STEPS:
        scored = {
            f"{name} ({sets['none'][step - 1].forecasts})": {h: sets[h][step - 1] for h in sets}
            for name, sets in found.items()
            if len(sets["none"]) >= step
        }
        table = pd.DataFrame(scored)
        rows = table.map(cell).to_dict()
        rows["Mean"] = dict(table.map(lambda each: each.ratio).mean(axis=1).map("{:.3f}".format))
        print_table(f"{step} ahead", rows)


def score_peers(files: list[Path], folder: Path) -> None:
    ratios: dict[int, dict[str, dict[str, float]]] = {step: {} for step in STEPS}
    for file in files:
        cases, saved = cases_of(pd.read_csv(file), most=MOST_CASES), folder / file.stem
        saved.mkdir(parents=True, exist_ok=True)
        if not (equation := saved / "Swallowtail equation alone.npy").exists():
            np.save(equation, forecasts(cases, swallowtail))
        found = {
            "APHIDSim": forecasts(cases, lambda case: ours(case, None)),
            "APHIDSim with history": forecasts(cases, lambda case: ours(case, case.history)),
            **{peer.stem: np.load(peer) for peer in sorted(saved.glob("*.npy"))},
        }
        naive = forecasts(cases, same_as_last)
        for step, table in ratios.items():
            table[file.stem] = {n: score(cases, q, step, naive).ratio for n, q in found.items()}
    for step, table in ratios.items():
        frame = pd.DataFrame(table).T
        frame.loc["Mean"] = frame.mean()
        print_numbers(f"{step} ahead", frame)


def with_and_without_sample_size(table: pd.DataFrame) -> dict[str, Score]:
    """First seasons, scored per 100 stems or sweeps."""
    cases = cases_of(table.assign(aphids=100 * table.aphids / table.effort), "none", 2 * MOST_CASES)

    def told(case: Case) -> np.ndarray:
        totals = case.past.assign(aphids=case.past.aphids * case.past.effort / 100)
        return np.log1p(100 * api.forecast(totals, case.days_ahead)[list(QUANTILES)].to_numpy())

    def untold(case: Case) -> np.ndarray:
        return ours(replace(case, past=case.past.drop(columns="effort")), None)

    naive, methods = forecasts(cases, same_as_last), {"not given": untold, "given": told}
    return {name: score(cases, forecasts(cases, each), 1, naive) for name, each in methods.items()}


def score_sample_sizes(files: list[Path]) -> None:
    tables = {file.stem: pd.read_csv(file) for file in files}
    tables |= {f"simulated, {n}": outbreaks.sample_stems(n, 10, seed=5000) for n in _SAMPLE_SIZES}
    found = {name: with_and_without_sample_size(table) for name, table in tables.items()}
    print_table("Sample size", pd.DataFrame(found).map(cell).to_dict())


def score_simulations() -> None:
    rows = {}
    for seed, mechanism in enumerate(outbreaks.MECHANISMS, start=3000):
        found = scores(cases_of(outbreaks.simulate(mechanism, 100, seed), "none"))
        rows[mechanism.__name__] = {f"{step} ahead": cell(found[step - 1]) for step in STEPS}
    for step, noise in outbreaks.WANDERS:
        found = scores(cases_of(outbreaks.wander(100, step, noise, seed=3500), "none"))
        rows[f"steps {step}, noise {noise}"] = {f"{k} ahead": cell(found[k - 1]) for k in STEPS}
    print_table("No history", rows)
    rows = {}
    for seed, shape in enumerate(outbreaks.SHAPES, start=4000):
        tables = {name: outbreaks.sample_shape(shape, 60, sd, seed) for name, sd in _NOISE.items()}
        rows[shape.__name__] = {n: cell(scores(cases_of(t, "none"))[0]) for n, t in tables.items()}
    print_table("No history, 1 ahead", rows)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("files", type=Path, nargs="*")
    parser.add_argument("--peers", type=Path)
    parser.add_argument("--sample-size", action="store_true")
    arguments = parser.parse_args()
    if arguments.sample_size:
        score_sample_sizes(arguments.files)
    elif arguments.peers:
        score_peers(arguments.files, arguments.peers)
    elif arguments.files:
        score_files(arguments.files)
    else:
        score_simulations()


if __name__ == "__main__":
    main()
