"""A distribution as its quantiles at fixed levels."""

import numpy as np
from scipy.special import ndtri, stdtr, stdtrit

from aphidsim.arrays import Floats
from aphidsim.models.jit import kernel

LEVELS = np.array([0.01, 0.03, 0.1, 0.25, 0.5, 0.75, 0.9, 0.97, 0.99])
_UNIT_VARIANCE = np.sqrt(3 / 5)
STUDENT: Floats = stdtrit(5, LEVELS) * _UNIT_VARIANCE

# In standard deviations, closest together where the quantiles are.
_GRID = np.sinh(np.linspace(-2.4, 2.4, 48))
# Gives t₄ the same 10% and 90% points as t₅ of unit variance, and t₄'s CDF has a closed form.
_T4_SCALE = 1.34
_NEARBY = ndtri((np.arange(15) + 0.5) / 15)


def weighted_quantiles(values: Floats, weights: Floats, number: float) -> Floats:
    """Each is a mean over the levels that `number` cases cannot tell from its own, so that it does
    not leap across a gap in the values. Cases overlap, so each counts as half.
    """
    near = LEVELS[:, None] + np.sqrt(LEVELS * (1 - LEVELS) / (number / 2 + 2))[:, None] * _NEARBY
    order = np.argsort(values)
    total = np.cumsum(weights[order])
    return np.interp(near * total[-1], total - weights[order] / 2, values[order]).mean(axis=1)


def mixture_quantiles(weights: Floats, means: Floats, variances: Floats) -> Floats:
    """Quantiles of heavy-tailed mixtures. Each has a row, with weights that total 1."""
    centre = (weights * means).sum(axis=1, keepdims=True)
    variance = (weights * (variances + (means - centre) ** 2)).sum(axis=1, keepdims=True)
    grids = centre + np.sqrt(variance) * _GRID
    below = _mixture_cdf(grids, weights, means, variances)
    return np.array([np.interp(LEVELS, *pair) for pair in zip(below, grids, strict=True)])


@kernel()
def _mixture_cdf(grids: Floats, weights: Floats, means: Floats, variances: Floats) -> Floats:
    below = np.zeros(grids.shape)
    for row in range(len(grids)):
        for part in range(weights.shape[1]):
            weight, mean = weights[row, part], means[row, part]
            if weight > 1e-6:
                steepness = _T4_SCALE / np.sqrt(variances[row, part])
                for point in range(grids.shape[1]):
                    t = (grids[row, point] - mean) * steepness
                    sine = t / np.sqrt(4 + t * t)
                    below[row, point] += weight * (0.5 + 0.75 * sine - 0.25 * sine * sine * sine)
    return below


def chance_above(quantiles: Floats, value: float) -> float:
    """Interpolates between the quantiles, and beyond them, in the shape of Student's t."""
    upper = min(max(int(np.searchsorted(quantiles, value)), 1), len(LEVELS) - 1)
    width = max(quantiles[upper] - quantiles[upper - 1], 1e-9)
    along = (value - quantiles[upper - 1]) / width
    score = STUDENT[upper - 1] + along * (STUDENT[upper] - STUDENT[upper - 1])
    return float(stdtr(5, -score / _UNIT_VARIANCE))
