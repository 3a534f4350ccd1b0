"""The forecasts that every method is asked for, and how they are scored.

It imports nothing from the product, so that the peers' environment can use it.
"""

from dataclasses import dataclass
from statistics import NormalDist

import numpy as np
import pandas as pd

LEVELS = np.array([0.1, 0.25, 0.5, 0.75, 0.9])
NORMAL = np.array([NormalDist().inv_cdf(level) for level in LEVELS])
STEPS = (1, 2)
MOST_CASES = 250
# A first season, and the earlier years with this year's other fields so far.
HISTORIES = ("none", "known")


@dataclass(frozen=True)
class Case:
    """A series cut after some counts. `history` holds what else the forecast may see."""

    past: pd.DataFrame
    future: pd.DataFrame
    history: pd.DataFrame

    @property
    def logs(self) -> np.ndarray:
        return np.log1p(self.past.aphids.to_numpy(float))

    @property
    def days_ahead(self) -> np.ndarray:
        return (self.future.day - self.past.day.iloc[-1]).to_numpy(float)


def cases_of(
    table: pd.DataFrame, history: str = "other-years", most: int | None = None
) -> list[Case]:
    """At most `most` cases, evenly spread. A case's future stops short of any spray.

    With the history "other-years", later ones too, each count from the fifth on is forecast.
    With "none" or "known", each from the third on that comes within 15 days of the one before.
    """
    fewest, longest = (4, np.inf) if history == "other-years" else (2, 15)
    cuts = []
    for _, rows in table.groupby(["season", "site"]):
        series = rows.sort_values("day").reset_index(drop=True)
        for known in range(fewest, len(series)):
            future = series[known : known + max(STEPS)]
            if "sprayed" in future:
                future = future[future.sprayed.eq("yes").cumsum() == 0]
            if len(future) and series.day[known] - series.day[known - 1] <= longest:
                cuts.append((series[:known], future))
    if most and len(cuts) > most:
        cuts = [cuts[index] for index in np.linspace(0, len(cuts) - 1, most).astype(int)]
    return [Case(past, future, _history(table, history, past.iloc[-1])) for past, future in cuts]


def _history(table: pd.DataFrame, kind: str, today: pd.Series) -> pd.DataFrame:
    if kind == "none":
        return table[:0]
    if kind == "other-years":
        return table[table.season != today.season]
    # Fields need not share their day numbers.
    time = "date" if "date" in table and table.date.notna().all() else "day"
    beside = (table.season == today.season) & (table.site != today.site)
    return table[(table.season < today.season) | (beside & (table[time] <= today[time]))]


def same_as_last(case: Case) -> np.ndarray:
    """A random walk whose step size is learnt from the series. A row per step, on log(1 + N)."""
    steps = np.diff(case.logs)
    variance = (steps @ steps + 2) / (len(steps) + 2)
    return case.logs[-1] + np.sqrt(variance * np.array(STEPS))[:, None] * NORMAL


def pinball(quantiles: np.ndarray, truth: np.ndarray) -> np.ndarray:
    """A loss per row. `truth` is a column."""
    return ((truth - quantiles) * (LEVELS - (truth < quantiles))).mean(axis=1)


@dataclass(frozen=True)
class Score:
    """The loss ratio, its 95% interval, and the share of counts inside the 80% interval."""

    ratio: float
    low: float
    high: float
    held: float
    forecasts: int


def score(cases: list[Case], quantiles: np.ndarray, step: int, rival: np.ndarray) -> Score:
    """Both arrays are by case, step and level. The interval resamples whole series."""
    kept = [index for index, case in enumerate(cases) if len(case.future) >= step]
    truth = np.log1p([[cases[index].future.aphids.iloc[step - 1]] for index in kept])
    names = [tuple(cases[index].past[["season", "site"]].iloc[0]) for index in kept]
    series = pd.factorize(pd.Series(names))[0]
    ours, theirs = (np.maximum(each[kept, step - 1], 0) for each in (quantiles, rival))
    loss, rival_loss = (np.bincount(series, pinball(each, truth)) for each in (ours, theirs))
    drawn = np.random.default_rng(0).integers(len(loss), size=(2000, len(loss)))
    low, high = np.quantile(loss[drawn].sum(axis=1) / rival_loss[drawn].sum(axis=1), [0.025, 0.975])
    held = (ours[:, :1] <= truth) & (truth <= ours[:, -1:])
    return Score(loss.sum() / rival_loss.sum(), low, high, held.mean(), len(kept))


def print_table(title: str, rows: dict[str, dict[str, str]]) -> None:
    """In Markdown. Each row holds its cells by column."""
    columns = list(next(iter(rows.values())))
    print(f"\n| {title} | {' | '.join(columns)} |\n{'|---' * (len(columns) + 1)}|")
    for name, cells in rows.items():
        print(f"| {name} | {' | '.join(cells[column] for column in columns)} |", flush=True)


def print_numbers(title: str, table: pd.DataFrame) -> None:
    print_table(title, table.map("{:.3f}".format).to_dict("index"))
