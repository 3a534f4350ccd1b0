"""An outbreak that rises, turns and falls in one smooth arch, as when aphid-days slow its growth.

N = height × sech²(rate × (day − peak day)/2). The log of the height wanders, and is followed by an
extended Kalman filter.
"""

import numpy as np

from aphidsim.arrays import Floats
from aphidsim.models.forecast.draws import (
    MOST_COUNTS,
    T9_CONSTANT,
    Opinion,
    draw,
    posterior,
)
from aphidsim.models.forecast.levels import mixture_quantiles
from aphidsim.models.forecast.series import Pool
from aphidsim.models.jit import kernel

# The kernel unpacks them in this order.
RANGES = {
    "days from the first count to the peak": (0.0, 80.0),
    "rate": (0.1, 0.5),
    "height's SD in a week": (0.05, 0.3),
    "counting SD": (0.08, 0.5),
}
_DRAWS = draw(RANGES, 512)
_USUAL_LOG_HEIGHT, _LOG_HEIGHT_SD = 6.0, 2.5


def forecast(pool: Pool, days_ahead: Floats) -> tuple[Opinion, float]:
    """From the season alone. Also the chance that its peak has passed."""
    own = pool.rows(-1, MOST_COUNTS)
    days = pool.clock[own] - pool.clock[own][0]
    sampling = np.append(pool.sampling[own], pool.next_sampling)
    first, later, means, variances = _follow(days, pool.level[own], sampling, days_ahead, _DRAWS)
    weights, evidence = posterior(first + later)
    kept = weights > 1e-3 * weights.max()
    chances = np.tile(weights[kept] / weights[kept].sum(), (len(days_ahead), 1))
    quantiles = mixture_quantiles(
        chances, means.compress(kept, axis=1), variances.compress(kept, axis=1)
    )
    # The other filters take the first count as given, so it is no part of the evidence.
    opinion = Opinion(quantiles, evidence - posterior(first)[1])
    return opinion, float(weights @ (_DRAWS[:, 0] < days[-1]))


@kernel()
def _follow(
    days: Floats, y: Floats, sampling: Floats, days_ahead: Floats, draws: Floats
) -> tuple[Floats, Floats, Floats, Floats]:
    """Log-likelihoods of the first count and of the rest, and y's mean and variance by horizon."""
    known, shape = len(y), (len(days_ahead), len(draws))
    first, later = np.zeros(len(draws)), np.zeros(len(draws))
    means, variances = np.zeros(shape), np.zeros(shape)
    # Half a unit is added, since a first count of 0 has no log.
    start = y[0] + np.log1p(-np.exp(-y[0]) / 2)
    for index in range(len(draws)):
        peak, rate = draws[index, 0], draws[index, 1]
        wander, counting = draws[index, 2] ** 2 / 7, draws[index, 3] ** 2
        height, doubt = start - _log_arch(rate * peak), counting + 2 * sampling[0]
        first[index] = -0.5 * ((height - _USUAL_LOG_HEIGHT) / _LOG_HEIGHT_SD) ** 2
        for row in range(1, known + len(days_ahead)):
            last = min(row, known) - 1
            day = days[row] if row < known else days[last] + days_ahead[row - known]
            grown = doubt + wander * (day - days[last])
            count = np.exp(min(height + _log_arch(rate * (day - peak)), 600.0))
            mean, slope = np.log(1 + count), count / (1 + count)
            variance = slope**2 * grown + counting + sampling[last + 1]
            if row >= known:
                means[row - known, index], variances[row - known, index] = mean, variance
                continue
            error, gain = y[row] - mean, slope * grown / variance
            later[index] += T9_CONSTANT - np.log(variance * (1 + error**2 / variance / 7) ** 10) / 2
            height, doubt = height + gain * error, grown * (1 - gain * slope)
    return first, later, means, variances


@kernel()
def _log_arch(x: float) -> float:
    """Log of sech²(x/2)."""
    return -abs(x) - 2 * np.log((1 + np.exp(-abs(x))) / 2)
