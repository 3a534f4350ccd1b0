"""What the filters share: many draws of their parameters, weighted by how well each did."""

from dataclasses import dataclass

import numpy as np

from aphidsim.arrays import Floats
from aphidsim.models import SEED
from aphidsim.models.forecast.series import Pool

MOST_COUNTS = 60
# What a spray or cut adds to the variance of y.
DISTURBANCE_VARIANCE = 4.0
# Log of the constant in the densities of t₅ and t₉ with unit variance.
T5_CONSTANT, T9_CONSTANT = -0.7132, -0.8210
# Seasons differ, so all of history weighs no more than this many counts of the season itself.
# Fields that are still under way have shown only their early weeks, and weigh less again.
_HISTORY_WORTH, _SAME_YEAR_WORTH = 30, 10
_HISTORY_SAMPLE = 100


@dataclass(frozen=True, eq=False)
class Opinion:
    """Quantiles, a row per horizon, and the log-likelihood of the counts so far."""

    quantiles: Floats
    evidence: float


def draw(ranges: dict[str, tuple[float, float]], number: int) -> Floats:
    """A Latin hypercube, a column per range: even in the log, unless a range starts at 0."""
    even = np.tile((np.arange(number) + 0.5) / number, (len(ranges), 1))
    places = np.random.default_rng(SEED).permuted(even, axis=1)
    columns = [
        low * (high / low) ** place if low else high * place
        for (low, high), place in zip(ranges.values(), places, strict=True)
    ]
    return np.column_stack(columns)


def history_sample(pool: Pool) -> tuple[list[slice], float]:
    """The rows of an even spread of history's series, and the weight of their log-likelihood."""
    lengths = np.minimum(np.diff(pool.edges[:-1]), MOST_COUNTS)
    usable, worth = np.flatnonzero((lengths > 1) & (pool.year[pool.edges[:-2]] > 0)), _HISTORY_WORTH
    if not len(usable):
        usable, worth = np.flatnonzero(lengths > 1), _SAME_YEAR_WORTH
    if not len(usable):
        return [], 0.0
    wanted = min(len(usable), int(_HISTORY_SAMPLE / lengths[usable].mean()))
    chosen = usable[((np.arange(wanted) + 0.5) * len(usable) / wanted).astype(np.int64)]
    weight = min(1.0, worth / (lengths[chosen] - 1).sum())
    return [pool.rows(series, MOST_COUNTS) for series in chosen], weight


def posterior(log_likelihood: Floats) -> tuple[Floats, float]:
    """Each draw's weight, and the log of their mean likelihood."""
    best = log_likelihood.max()
    weights = np.exp(log_likelihood - best)
    return weights / weights.sum(), best + np.log(weights.mean())
