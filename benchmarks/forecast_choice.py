"""Fit the forecast's weights, score them on sets left out, and try it without each member.

Usage: python -m benchmarks.forecast_choice SEASONS.csv...

The members forecast each case once, and only their blend is repeated. Every fit starts from the
same neutral weights. Simulated outbreaks and random walks take part in all fits.
"""

import argparse
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import pandas as pd
from scipy.optimize import minimize

from aphidsim.models.forecast.ensemble import Opinions, Weights, blend, consult
from aphidsim.models.forecast.levels import LEVELS as ALL_LEVELS
from aphidsim.models.forecast.scale import Scale
from aphidsim.models.forecast.series import Pool
from aphidsim.study.commands.frames import read_frames
from aphidsim.study.forecast.history import history_among, series_of
from benchmarks.forecast_cases import (
    HISTORIES,
    LEVELS,
    MOST_CASES,
    cases_of,
    pinball,
    print_numbers,
    same_as_last,
)
from tests.support import outbreaks

# Each weight's starting value, and how far it may be expected to move.
_START = {
    "odds_of_phases": (1.5, 1.5),
    "odds_per_level": (0.7, 0.5),
    "odds_of_walk": (0.0, 1.5),
    "trust_in_evidence": (1 / 3, 0.3),
    "trust_in_walk": (1.0, 0.5),
    "share_of_analogues": (0.75, 0.2),
    "share_of_momentum": (0.0, 0.3),
}
_FILTERS = ("phases", "waves", "walk", "arch")
_SHARES = ("analogues", "momentum")
_COST_OF_MOVING = 0.001
# A set with little or no skill costs extra, so that none is given up for the sake of the mean.
_LITTLE_SKILL, _COST_OF_LITTLE_SKILL = 0.96, 8.0
_NO_OUTLOOK = np.full((0, 2), np.nan)


@dataclass(frozen=True)
class Trials:
    """A set's forecasts one count ahead, before they are blended."""

    opinions: Opinions
    scales: list[Scale]
    units: np.ndarray
    truth: np.ndarray
    naive_loss: float

    @classmethod
    def of(cls, table: pd.DataFrame, history: str) -> "Trials":
        cases, opinions, scales = cases_of(table, history, MOST_CASES), [], []
        for case in cases:
            season, others = read_frames(case.past, case.history)
            pool = Pool.of(series_of(season), history_among(season, others))
            opinions.append(consult(pool, case.days_ahead[:1], _NO_OUTLOOK))
            scales.append(pool.scale)
        truth = np.log1p([[case.future.aphids.iloc[0]] for case in cases])
        naive = np.maximum([same_as_last(case)[0] for case in cases], 0)
        stacked = Opinions(*map(np.vstack, zip(*opinions, strict=True)))
        units = np.array([[scale.unit] for scale in scales])
        return cls(stacked, scales, units, truth, pinball(naive, truth).sum())

    def without(self, member: str | None) -> "Trials":
        """A filter with no evidence for it gets no share, and sways no other's."""
        evidence = np.where([name == member for name in _FILTERS], -1e5, self.opinions.evidence)
        return replace(self, opinions=self.opinions._replace(evidence=evidence))

    def ratio(self, weights: Weights, *, rounded: bool = True) -> float:
        """A fit does without rounding, which would leave it no slope to follow."""
        counts = self.units * np.expm1(
            blend(self.opinions, weights)[:, np.isin(ALL_LEVELS, LEVELS)]
        )
        if rounded:
            counts = np.array(list(map(Scale.as_counted, self.scales, counts)))
        return pinball(np.log1p(counts), self.truth).sum() / self.naive_loss


def fit(real: list[list[Trials]], simulated: list[Trials], fixed: dict[str, float]) -> Weights:
    """`real` has a group of sets per history. A set with few forecasts counts for less."""
    start, spread = np.array(list(_START.values())).T

    def weights(moves: np.ndarray) -> Weights:
        return replace(Weights(*(start + spread * moves).tolist()), **fixed)

    def cost(moves: np.ndarray) -> float:
        tried, total = weights(moves), _COST_OF_MOVING * moves @ moves
        for group in [*real, simulated]:
            ratios = np.array([trials.ratio(tried, rounded=False) for trials in group])
            costs = ratios + _COST_OF_LITTLE_SKILL * np.maximum(ratios - _LITTLE_SKILL, 0) ** 2
            sizes = [min(len(trials.truth), 100) ** 0.5 for trials in group]
            total += np.average(costs, weights=sizes)
        return total

    options = {"eps": 0.01, "ftol": 1e-5}
    return weights(minimize(cost, np.zeros(len(start)), method="L-BFGS-B", options=options).x)


def left_out(
    real: list[list[Trials]], simulated: list[Trials], fixed: dict[str, float]
) -> np.ndarray:
    """Ratios by set and history, each with the weights that the other sets chose."""
    ratios = []
    for index, scored in enumerate(zip(*real, strict=True)):
        weights = fit([group[:index] + group[index + 1 :] for group in real], simulated, fixed)
        ratios.append([trials.ratio(weights) for trials in scored])
    return np.array(ratios)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("files", type=Path, nargs="+")
    files = parser.parse_args().files
    real = [[Trials.of(pd.read_csv(file), history) for file in files] for history in HISTORIES]
    tables = [outbreaks.simulate(kind, 20, seed=70) for kind in outbreaks.MECHANISMS]
    tables += [outbreaks.sample_shape(kind, 20, 0.3, seed=80) for kind in outbreaks.SHAPES]
    tables += [outbreaks.wander(40, *sizes, seed=90) for sizes in outbreaks.WANDERS]
    simulated = [Trials.of(table, "none") for table in tables]

    rows = {}
    for member in (None, *_FILTERS, *_SHARES):
        fixed = {f"share_of_{member}": 0.0} if member in _SHARES else {}
        *groups, made_up = ([each.without(member) for each in sets] for sets in [*real, simulated])
        ratios, weights = left_out(groups, made_up, fixed), fit(groups, made_up, fixed)
        table = pd.DataFrame(ratios, [file.stem for file in files], HISTORIES)
        rows[f"Without {member}" if member else "All members"] = {
            **table.mean(),
            "none, worst set": table.none.max(),
            "simulated": np.mean([trials.ratio(weights) for trials in made_up]),
        }
        if not member:
            print(weights)
            print_numbers("Left out", table)
    print_numbers("Left out", pd.DataFrame(rows).T)


if __name__ == "__main__":
    main()
