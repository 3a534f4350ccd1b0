"""A plain random walk: the next count is like the last, give or take the usual step."""

import numpy as np

from aphidsim.arrays import Floats, Ints
from aphidsim.models.forecast.draws import (
    DISTURBANCE_VARIANCE,
    MOST_COUNTS,
    T5_CONSTANT,
    Opinion,
    draw,
    history_sample,
    posterior,
)
from aphidsim.models.forecast.levels import mixture_quantiles
from aphidsim.models.forecast.series import Pool

RANGES = {"step's SD in a week": (0.33, 1.6), "power of time": (0.4, 1.0)}
_DRAWS = draw(RANGES, 32)


def forecast(pool: Pool, days_ahead: Floats) -> Opinion:
    sample, worth = history_sample(pool)
    log_likelihood = _fit(pool, _later([pool.rows(-1, MOST_COUNTS)]))
    if sample:
        log_likelihood += worth * _fit(pool, _later(sample))
    weights, evidence = posterior(log_likelihood)
    variances = _step(days_ahead).T.copy() + pool.next_sampling
    chances, means = np.tile(weights, (len(days_ahead), 1)), np.full_like(variances, pool.level[-1])
    return Opinion(mixture_quantiles(chances, means, variances), evidence)


def _later(series: list[slice]) -> Ints:
    return np.concatenate([np.arange(rows.start + 1, rows.stop) for rows in series])


def _step(days: Floats) -> Floats:
    """The variance by draw and span. It grows slower than time, as part of a step is noise."""
    return _DRAWS[:, :1] ** 2 * (days / 7) ** _DRAWS[:, 1:]


def _fit(pool: Pool, rows: Ints) -> Floats:
    """Each draw's log-likelihood of the steps that end at `rows`."""
    variance = _step(pool.clock[rows] - pool.clock[rows - 1]) + pool.sampling[rows]
    variance += DISTURBANCE_VARIANCE * pool.disturbed[rows]
    tail = 1 + (pool.level[rows] - pool.level[rows - 1]) ** 2 / (3 * variance)
    return np.sum(T5_CONSTANT - np.log(variance * tail**6) / 2, axis=1)
