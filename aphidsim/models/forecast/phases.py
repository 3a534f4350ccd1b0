"""A colony that grows, levels off, declines or crashes, followed by a switching Kalman filter.

y = trend + a passing deviation + counting error. The trend drifts at its phase's rate. The nearer
it is to the crowding level, the likelier it is to stop growing or to crash. After each count the
branches are merged into one Gaussian per phase.
"""

import functools

import numpy as np

from aphidsim.arrays import Flags, Floats
from aphidsim.models.forecast.draws import (
    MOST_COUNTS,
    T9_CONSTANT,
    Opinion,
    draw,
    history_sample,
    posterior,
)
from aphidsim.models.forecast.levels import mixture_quantiles
from aphidsim.models.forecast.series import Pool
from aphidsim.models.jit import kernel

# Rates are per day, and sizes are on the scale of y. The kernels unpack them in this order.
RANGES = {
    "growth": (0.1, 0.35),
    "decline": (0.15, 0.7),
    "crowding level": (3.0, 9.0),
    "crowding steepness": (0.5, 1.5),
    "rate of stopping": (0.025, 0.12),
    "share of stops that decline": (0.2, 0.9),
    "rate of recovery": (0.005, 0.08),
    "rate of crashes": (0.004, 0.06),
    "share of y lost in a crash": (0.3, 0.7),
    "trend's SD in a week": (0.1, 0.8),
    "deviation's SD": (0.15, 1.2),
    "deviation's days": (3.0, 30.0),
    "counting SD": (0.07, 0.8),
    "times the sampling variance": (0.3, 3.0),
}
_DRAWS = draw(RANGES, 256)
_GROWING, _LEVEL, _DECLINING, _CRASHED = range(4)
# A spray or cut starts the colony afresh. After a crash of its own, any phase may follow.
_FIRST_PHASE, _AFTER_CRASH = np.array([0.7, 0.2, 0.1]), np.full(3, 1 / 3)
_LONGEST_PHASE_DAYS = 30
_CRASH_IF_DISTURBED = 0.8


def forecast(pool: Pool, days_ahead: Floats) -> Opinion:
    sample, worth = history_sample(pool)
    own = pool.rows(-1, MOST_COUNTS)
    columns = pool.clock, pool.level, pool.sampling, pool.disturbed
    log_likelihood, states = _own_fit(*(column[own].tobytes() for column in columns))
    for rows in sample:
        log_likelihood = log_likelihood + worth * _past_fit(
            *(column[rows].tobytes() for column in columns)
        )
    weights, evidence = posterior(log_likelihood)
    kept = weights > 1e-3 * weights.max()
    chances, means, variances = _look_ahead(
        states[kept], _DRAWS[kept], pool.next_sampling, days_ahead
    )
    chances *= np.repeat(weights[kept] / weights[kept].sum(), 12)
    return Opinion(mixture_quantiles(chances, means, variances), evidence)


@functools.lru_cache(maxsize=4096)
def _past_fit(*columns: bytes) -> Floats:
    """Keyed by content, since a backtest meets the same history in every forecast."""
    return _own_fit(*columns)[0]


@functools.lru_cache(maxsize=64)
def _own_fit(
    clock: bytes, level: bytes, sampling: bytes, disturbed: bytes
) -> tuple[Floats, Floats]:
    """A backtest forecasts twice from each count: for its advice, and for the next count."""
    days, y, noise = (np.frombuffer(column).copy() for column in (clock, level, sampling))
    return _follow(days, y, noise, np.frombuffer(disturbed, dtype=bool).copy(), _DRAWS)


# A state or a branch is: its chance, the means of trend and deviation, and their covariance (3).


@kernel()
def _follow(
    clock: Floats, y: Floats, sampling: Floats, disturbed: Flags, draws: Floats
) -> tuple[Floats, Floats]:
    """Each draw's log-likelihood, and its state in each phase after the last count."""
    log_likelihood, states = np.zeros(len(draws)), np.zeros((len(draws), 3, 6))
    branches = np.zeros((12, 6))
    for index in range(len(draws)):
        state, parameters = states[index], draws[index]
        deviation, counting = parameters[10] ** 2, parameters[12] ** 2
        first_noise = counting + parameters[13] * sampling[0]
        for phase in range(3):
            state[phase, 0], state[phase, 1] = _FIRST_PHASE[phase], y[0]
            state[phase, 3], state[phase, 4] = deviation + first_noise, -deviation
            state[phase, 5] = deviation
        for row in range(1, len(y)):
            _branch(state, parameters, clock[row] - clock[row - 1], disturbed[row], branches)
            noise = counting + parameters[13] * sampling[row]
            log_likelihood[index] += np.log(_observe(branches, y[row], noise)) + T9_CONSTANT
            _merge(branches, _FIRST_PHASE if disturbed[row] else _AFTER_CRASH, state)
    return log_likelihood, states


@kernel()
def _look_ahead(states: Floats, draws: Floats, sampling: float, days_ahead: Floats) -> Floats:
    """Chance, mean and variance of y, by horizon and by each draw's twelve branches."""
    ahead, branches = np.zeros((3, len(days_ahead), 12 * len(draws))), np.zeros((12, 6))
    for index in range(len(draws)):
        noise = draws[index, 12] ** 2 + draws[index, 13] * sampling
        for row in range(len(days_ahead)):
            _branch(states[index], draws[index], days_ahead[row], False, branches)
            for k in range(12):
                part = 12 * index + k
                ahead[0, row, part] = branches[k, 0]
                ahead[1, row, part] = branches[k, 1] + branches[k, 2]
                ahead[2, row, part] = branches[k, 3] + 2 * branches[k, 4] + branches[k, 5] + noise
    return ahead


@kernel()
def _branch(state: Floats, drawn: Floats, days: float, disturbed: bool, branches: Floats) -> None:
    """Carry each phase forward into each phase, and into a crash."""
    growth, decline, crowding_level, steepness = drawn[0], drawn[1], drawn[2], drawn[3]
    stopping, declining, recovery, crashing, lost = drawn[4], drawn[5], drawn[6], drawn[7], drawn[8]
    wander, deviation, kept = drawn[9] ** 2 * days / 7, drawn[10] ** 2, np.exp(-days / drawn[11])
    lasting = _LONGEST_PHASE_DAYS * (1 - np.exp(-days / _LONGEST_PHASE_DAYS))
    for phase in range(3):
        trend = max(state[phase, 1], 0.05)
        present = 1 - np.exp(-trend)
        crowding = np.exp(min(max(steepness * (trend - crowding_level), -3.0), 1.5))
        rise = growth * lasting * (1 + present) / (2 + crowding * steepness)
        drifts = (rise, 0.0, trend * (np.exp(-decline * lasting / max(trend, 1.0)) - 1))
        back = recovery / np.sqrt(crowding)
        if phase == _GROWING:
            rates = (0.0, stopping * crowding * (1 - declining), stopping * crowding * declining)
        elif phase == _LEVEL:
            rates = (back, 0.0, stopping * np.sqrt(crowding) * declining)
        else:
            rates = (back / 2, back / 2, 0.0)
        leaving = rates[0] + rates[1] + rates[2]
        stays = np.exp(-leaving * days)
        spared = np.exp(-crashing * crowding * present * days)
        if disturbed:
            spared = 1 - _CRASH_IF_DISTURBED
        for then in range(4):
            if then == _CRASHED:
                chance, change, doubt = 1 - spared, -lost * trend, 0.2 * (lost * trend) ** 2 + 0.1
            else:
                chance = spared * (stays if then == phase else (1 - stays) * rates[then] / leaving)
                # The phase may have changed at any moment between the counts.
                change = (drifts[phase] + drifts[then]) / 2
                doubt = (drifts[phase] - drifts[then]) ** 2 / 12
            k = 4 * phase + then
            branches[k, 0] = state[phase, 0] * chance
            branches[k, 1] = state[phase, 1] + change
            branches[k, 2] = state[phase, 2] * kept
            branches[k, 3] = state[phase, 3] + wander + doubt
            branches[k, 4] = state[phase, 4] * kept
            branches[k, 5] = deviation + (state[phase, 5] - deviation) * kept**2


@kernel()
def _observe(branches: Floats, y: float, noise: float) -> float:
    """Update the branches by a count, and return its likelihood."""
    total = 0.0
    for k in range(12):
        trend, passing = branches[k, 3] + branches[k, 4], branches[k, 4] + branches[k, 5]
        precision = 1 / (trend + passing + noise)
        error = y - branches[k, 1] - branches[k, 2]
        branches[k, 0] *= np.sqrt(precision) / (1 + error**2 * precision / 7) ** 5
        branches[k, 1] += trend * precision * error
        branches[k, 2] += passing * precision * error
        branches[k, 3] -= trend * trend * precision
        branches[k, 4] -= trend * passing * precision
        branches[k, 5] -= passing * passing * precision
        total += branches[k, 0]
    for k in range(12):
        branches[k, 0] = branches[k, 0] / total + 1e-12
    return total


@kernel()
def _merge(branches: Floats, after_crash: Floats, state: Floats) -> None:
    """Match the moments of the branches that end in each phase."""
    for phase in range(3):
        total = trend = passing = trend2 = both = passing2 = 0.0
        for k in range(12):
            if k % 4 == phase or k % 4 == _CRASHED:
                chance = branches[k, 0] * (1.0 if k % 4 == phase else after_crash[phase])
                total += chance
                trend += chance * branches[k, 1]
                passing += chance * branches[k, 2]
                trend2 += chance * (branches[k, 3] + branches[k, 1] ** 2)
                both += chance * (branches[k, 4] + branches[k, 1] * branches[k, 2])
                passing2 += chance * (branches[k, 5] + branches[k, 2] ** 2)
        trend, passing = trend / total, passing / total
        state[phase, 0], state[phase, 1], state[phase, 2] = total, trend, passing
        state[phase, 3] = trend2 / total - trend**2
        state[phase, 4] = both / total - trend * passing
        state[phase, 5] = passing2 / total - passing**2
