"""Counts that swing about the usual course of the year: a Gaussian process, as a Kalman filter.

y = a share of the seasonal curve + this season's level + a rough swing (exponential covariance)
+ a smooth swing (Matérn 3/2) + counting error. The season may run early or late.
"""

import numpy as np

from aphidsim.arrays import Flags, Floats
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
from aphidsim.models.forecast.seasonal import SeasonalCurve
from aphidsim.models.forecast.series import Pool
from aphidsim.models.jit import kernel

# The kernels unpack them in this order.
RANGES = {
    "rough SD": (0.2, 2.5),
    "rough days": (5.0, 100.0),
    "smooth SD": (0.2, 3.0),
    "smooth days": (5.0, 60.0),
    "counting SD": (0.1, 1.0),
    "share of the seasonal curve": (0.0, 1.0),
    "times the sampling variance": (0.3, 3.0),
}
_DRAWS = draw(RANGES, 128)
_DAYS_EARLY = np.array([-14.0, -7, 0, 7, 14])
_USUAL_DAYS_EARLY = 10
_LEVEL_VARIANCE = 9.0


def forecast(pool: Pool, curve: SeasonalCurve, days_ahead: Floats) -> Opinion:
    def follow(rows: slice, usual: Floats, ahead: Floats) -> tuple[Floats, Floats, Floats]:
        series = pool.clock[rows], pool.level[rows], pool.disturbed[rows]
        sampling = np.append(pool.sampling[rows], pool.next_sampling)
        return _follow(*series, sampling, usual, ahead, _DRAWS)

    own, early = pool.rows(-1, MOST_COUNTS), _DAYS_EARLY if pool.year.any() else np.zeros(1)
    usual = curve.at(np.append(pool.clock[own], pool.clock[-1] + days_ahead) + early[:, None])
    log_likelihood, means, variances = follow(own, usual, days_ahead)
    odds = np.exp(-0.5 * (early / _USUAL_DAYS_EARLY) ** 2)
    log_likelihood += np.log(odds / odds.mean())[:, None]
    sample, worth = history_sample(pool)
    for rows in sample:
        log_likelihood += worth * follow(rows, curve.at_counts[None, rows], days_ahead[:0])[0]
    weights, evidence = posterior(log_likelihood.ravel())
    shape = len(days_ahead), len(weights)
    chances = np.tile(weights, (len(days_ahead), 1))
    quantiles = mixture_quantiles(chances, means.reshape(shape), variances.reshape(shape))
    return Opinion(quantiles, evidence)


@kernel()
def _follow(
    clock: Floats,
    y: Floats,
    disturbed: Flags,
    sampling: Floats,
    usual: Floats,
    days_ahead: Floats,
    draws: Floats,
) -> tuple[Floats, Floats, Floats]:
    """Log-likelihoods by curve and draw, then the mean and variance of y at each horizon too.

    `usual` has a row per curve, at the counts and then at the horizons. `sampling` ends with
    the value for a count to come. The state is the level, the rough swing, the smooth swing and
    its slope.
    """
    known, curves = len(y), len(usual)
    log_likelihood = np.zeros((curves, len(draws)))
    means = np.zeros((len(days_ahead), curves, len(draws)))
    variances = np.zeros(means.shape)
    state, covariance = np.zeros((curves, 4)), np.zeros((4, 4))
    moved, moved_covariance, gain = np.zeros((curves, 4)), np.zeros((4, 4)), np.zeros(4)
    for index in range(len(draws)):
        rough, rough_days, smooth = draws[index, 0] ** 2, draws[index, 1], draws[index, 2] ** 2
        rate, counting, share = np.sqrt(3) / draws[index, 3], draws[index, 4] ** 2, draws[index, 5]
        luck, settled = draws[index, 6], (0.0, rough, smooth, smooth * rate**2)
        state[:], covariance[:] = 0.0, 0.0
        covariance[0, 0] = _LEVEL_VARIANCE
        for curve in range(curves):
            state[curve, 0] = y[0] - share * usual[curve, 0]
        for row in range(known + len(days_ahead)):
            last = max(min(row, known) - 1, 0)
            days = clock[row] - clock[last] if row < known else days_ahead[row - known]
            # Held less its settled value, the covariance moves on as the state does.
            kept, fade = np.exp(-days / rough_days), np.exp(-days * rate)
            a, b = fade * (1 + rate * days), fade * days
            c, d = -fade * rate**2 * days, fade * (1 - rate * days)
            for curve in range(curves):
                moved[curve, 0], moved[curve, 1] = state[curve, 0], kept * state[curve, 1]
                moved[curve, 2] = a * state[curve, 2] + b * state[curve, 3]
                moved[curve, 3] = c * state[curve, 2] + d * state[curve, 3]
            for j in range(4):
                moved_covariance[0, j] = covariance[0, j]
                moved_covariance[1, j] = kept * covariance[1, j]
                moved_covariance[2, j] = a * covariance[2, j] + b * covariance[3, j]
                moved_covariance[3, j] = c * covariance[2, j] + d * covariance[3, j]
            if 0 < row < known and disturbed[row]:
                moved_covariance[0, 0] += DISTURBANCE_VARIANCE
            for j in range(4):
                swing, slope = moved_covariance[j, 2], moved_covariance[j, 3]
                moved_covariance[j, 1] *= kept
                moved_covariance[j, 2] = a * swing + b * slope
                moved_covariance[j, 3] = c * swing + d * slope
                gain[j] = moved_covariance[j, 0] + moved_covariance[j, 1] + moved_covariance[j, 2]
                gain[j] += settled[j] if j < 3 else 0.0
            variance = gain[0] + gain[1] + gain[2] + counting + luck * sampling[min(row, known)]
            for curve in range(curves):
                mean = moved[curve, 0] + moved[curve, 1] + moved[curve, 2]
                mean += share * usual[curve, row]
                if row >= known:
                    means[row - known, curve, index] = mean
                    variances[row - known, curve, index] = variance
                    continue
                error = y[row] - mean
                if row:
                    tail = (1 + error**2 / (3 * variance)) ** 6
                    log_likelihood[curve, index] += T5_CONSTANT - np.log(tail * variance) / 2
                for j in range(4):
                    state[curve, j] = moved[curve, j] + gain[j] * error / variance
            if row < known:
                for j in range(4):
                    for k in range(4):
                        covariance[j, k] = moved_covariance[j, k] - gain[j] * gain[k] / variance
    return log_likelihood, means, variances
