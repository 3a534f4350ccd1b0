"""How good the chance of passing the threshold is: its Brier score and its reliability.

Usage: python -m benchmarks.forecast_chance SEASONS.csv...

A set's threshold is the upper quartile of its counts. Each field that is still under it is given
a chance by the day of its next count, and is judged by that count.
"""

import argparse
from pathlib import Path

import numpy as np
import pandas as pd
from scipy.special import ndtr

from aphidsim.study.commands.frames import read_frames
from aphidsim.study.forecast.forecasting import forecast_season
from benchmarks.forecast_cases import (
    HISTORIES,
    MOST_CASES,
    NORMAL,
    cases_of,
    print_numbers,
    print_table,
    same_as_last,
)

_BANDS = [0, 0.05, 0.15, 0.3, 0.5, 1]


def chances(table: pd.DataFrame, history: str) -> pd.DataFrame:
    """A row per forecast: our chance, that of "same as the last count", and whether it passed."""
    threshold, rows = table.aphids.quantile(0.75), []
    # The random walk knows nothing of whole counts, so it is given the half below the threshold.
    limit = threshold if (table.aphids % 1).any() else np.ceil(threshold) - 0.5
    for case in cases_of(table, history, MOST_CASES):
        if case.past.aphids.iloc[-1] < threshold:
            season, others = read_frames(case.past, case.history)
            ours = forecast_season(season, others, case.days_ahead[:1], threshold).p_threshold
            spread = np.ptp(same_as_last(case)[0]) / np.ptp(NORMAL)
            naive = ndtr((case.logs[-1] - np.log1p(limit)) / spread)
            rows.append((ours.item(), naive, float(case.future.aphids.iloc[0] >= threshold)))
    return pd.DataFrame(rows, columns=["ours", "naive", "passed"])


def brier(found: pd.DataFrame, method: str) -> float:
    return float(((found[method] - found.passed) ** 2).mean())


def reliability(found: pd.DataFrame) -> dict[str, str]:
    bands = found.groupby(pd.cut(found.ours, _BANDS, include_lowest=True), observed=False)
    return {
        f"{abs(band.left):.0%} to {band.right:.0%}": (
            f"said {rows.ours.mean():.0%}, passed {rows.passed.mean():.0%} of {len(rows)}"
        )
        for band, rows in bands
    }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("files", type=Path, nargs="+")
    tables = {file.stem: pd.read_csv(file) for file in parser.parse_args().files}
    found = {h: {name: chances(table, h) for name, table in tables.items()} for h in HISTORIES}
    briers = {}
    for name, first in found["none"].items():
        briers[f"{name} ({first.passed.sum():.0f} of {len(first)} passed)"] = {
            **{history: brier(sets[name], "ours") for history, sets in found.items()},
            "same as the last count": brier(first, "naive"),
        }
    frame = pd.DataFrame(briers).T
    frame.loc["Mean"] = frame.mean()
    print_numbers("Brier score", frame)
    bands = {history: reliability(pd.concat(sets)) for history, sets in found.items()}
    print_table("Chance", pd.DataFrame(bands).to_dict("index"))


if __name__ == "__main__":
    main()
