"""How much of a change between counts is only the luck of the sample."""

import numpy as np

from aphidsim.arrays import Floats
from aphidsim.models.advice.sampling import Taylor
from aphidsim.models.forecast.scale import Scale

# With no sample size: the variance of y when no aphid is found. It falls as exp(−y).
_VARIANCE_AT_ZERO = 0.3
_LARGEST_VARIANCE = 2.0


def variance(level: Floats, sample_size: Floats, scale: Scale, items: float) -> Floats:
    """Of y, where it is about `level`. Counts are per `items` stems, plants, leaves or sweeps."""
    unknown = _VARIANCE_AT_ZERO * np.exp(-level)
    if np.isnan(sample_size).all():
        return unknown
    # Half an aphid is added, since finding none does not show that there are none.
    mean, unit = scale.counts(level) / items + 0.5 / sample_size, scale.unit / items
    if np.isfinite(scale.ceiling):
        share = mean / (1 + 1 / sample_size)
        each = share * (1 - share) * (1 / (share + unit) + 1 / (1 - share + unit)) ** 2
    else:
        clumping = np.maximum(Taylor.a * mean ** (Taylor.b - 1), 1)
        each = clumping * (mean / (mean + unit)) / (mean + unit)
    return np.where(sample_size > 0, np.minimum(each / sample_size, _LARGEST_VARIANCE), unknown)
