"""How sure a count is, from the size of its sample.

The interval holds every true mean from which the count lies within 1.28 standard errors. For a
share that is Wilson's (1927). For a count, the variance per stem is Taylor's (1961) s² = a·mᵇ.
"""

import math
from dataclasses import dataclass
from statistics import NormalDist

import numpy as np

from aphidsim.arrays import Floats

_Z = NormalDist().inv_cdf(0.9)
_FEWEST_VISITS = 8
_EXPONENTS = (1.0, 1.9)
_FAR = 1e9


@dataclass(frozen=True)
class Taylor:
    """The defaults follow from a study of aphids on wheat ears at Gorgan, Iran."""

    a: float = 6.6
    b: float = 1.48
    visits: int = 0

    def variance(self, mean: float) -> float:
        return self.a * mean**self.b

    @classmethod
    def fitted(cls, means: Floats, variances: Floats, freedom: Floats) -> "Taylor":
        """To visits with replicates, or the defaults where there are too few."""
        usable = (means > 0) & (variances >= 0) & (freedom >= 2)
        means, variances, freedom = means[usable], variances[usable], freedom[usable]
        if (spread := variances > 0).sum() < _FEWEST_VISITS:
            return cls()
        x, y = np.log(means[spread]), np.log(variances[spread])
        b = float(np.clip(np.polyfit(x, y, 1)[0], *_EXPONENTS)) if np.ptp(x) > 1.5 else cls.b
        # A line through logs runs low where a visit has few replicates, so a is a plain mean.
        return cls(float(np.average(variances / means**b, weights=freedom)), b, len(means))


@dataclass(frozen=True)
class CountInterval:
    """The 80% interval, the chance of being over the limit, and the further sample to settle it."""

    low: float
    high: float
    p_over: float | None = None
    more: float = 0


def fewest_share(seen: float) -> float:
    """The lower end of the exact 80% Poisson interval (Garwood 1936), as a share of those seen."""
    from scipy.special import gammaincinv

    return float(gammaincinv(seen, 0.1)) / seen if seen > 0 else 0.0


def count_interval(
    mean: float, size: float, limit: float | None, law: Taylor | None
) -> CountInterval:
    """Per stem or, with no `law`, for a share from 0 to 1."""

    def variance(true: float) -> float:
        # Aphids are never spread more evenly than by chance.
        return max(law.variance(true), true) if law else true * (1 - true)

    def end(far: float) -> float:
        near = mean
        for _ in range(100):
            middle = (near + far) / 2
            inside = (middle - mean) ** 2 * size <= _Z**2 * variance(middle)
            near, far = (middle, far) if inside else (near, middle)
        return near

    low, high = end(0), end(_FAR * (mean + 1) if law else 1)
    if limit is None:
        return CountInterval(low, high)
    error = math.sqrt(variance(limit) / size)
    p_over = NormalDist(limit, error).cdf(mean) if error else 0.5 * (mean >= limit)
    needed = variance(limit) * (_Z / (mean - limit)) ** 2 if mean != limit else math.inf
    return CountInterval(low, high, p_over, max(needed - size, 0))
