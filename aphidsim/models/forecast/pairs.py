"""Learning from pairs of counts: how things stood at the first, and the change by the second."""

import numpy as np

from aphidsim.arrays import Floats, Ints
from aphidsim.models.forecast.features import standing, surroundings
from aphidsim.models.forecast.forest import likeness
from aphidsim.models.forecast.levels import LEVELS, STUDENT, weighted_quantiles
from aphidsim.models.forecast.seasonal import SeasonalCurve
from aphidsim.models.forecast.series import RAIN, TEMPERATURE, Pool, interval_means

_COUNTS_APART = (1, 2, 3, 4, 7, 14)
_LEAST_WEIGHT = 0.02
_RIDGE = 10.0
# Low counts move otherwise than high ones, so a pair that began this far from today weighs half.
_FAR_IN_LEVEL = 3.5
_FEWEST_RECORDS = 10


class Pairs:
    """Every pair with no spray or cut between. `outlook` is the weather expected after today."""

    def __init__(self, pool: Pool, curve: SeasonalCurve, outlook: Floats) -> None:
        self._pool, self._curve, self._outlook = pool, curve, outlook
        begins = pool.disturbed.copy()
        begins[pool.edges[:-1]] = True
        run = np.cumsum(begins)
        firsts = [np.flatnonzero(run[apart:] == run[:-apart]) for apart in _COUNTS_APART]
        self._first = np.concatenate(firsts)
        self._apart = np.repeat(_COUNTS_APART, [len(each) for each in firsts])
        self._last = self._first + self._apart
        self._days = pool.clock[self._last] - pool.clock[self._first]
        self._log_days = np.log(self._days)
        # This year's fields all met the same weeks, and none has seen the next: they count as one.
        self._worth = np.where(pool.year, 1, 1 / np.count_nonzero(pool.year[pool.edges[:-1]] == 0))
        self._nearness = 1 / (1 + ((pool.level[self._first] - pool.level[-1]) / _FAR_IN_LEVEL) ** 2)
        self._usual = curve.at_counts
        counts = standing(pool)
        recorded = surroundings(pool, counts)
        features = np.array([*counts.values(), *map(_standardised, recorded.values())])
        self._features = features[features.any(axis=1)]

    def change(self, days: float) -> tuple[Floats, float]:
        """Quantiles of the change in y over `days`, and how many pairs they rest on."""
        weights = np.exp(-((self._log_days - np.log(days)) ** 2)) / self._apart
        # Pairs that end on one count share its luck, so together they count once.
        weights /= np.maximum(np.bincount(self._last, weights), 1)[self._last]
        weights *= self._nearness
        kept = np.flatnonzero(weights > _LEAST_WEIGHT)
        if len(kept) < 2:
            return np.zeros(len(LEVELS)), 0.0
        weights, first, last = weights[kept], self._first[kept], self._last[kept]
        ratio = self._days[kept] / days
        change = self._pool.level[last] - self._pool.level[first]
        # Today is the last column.
        before = self._features.take(np.append(first, -1), axis=1)
        linear = np.vstack([np.ones(len(kept) + 1), before, self._between(kept, days)])
        centre, doubt, errors = _ridge(linear, np.sqrt(ratio), change, weights)
        stretch, pairs = ratio**0.25, weights.sum()
        errors /= stretch
        # The line has no vote of its own. It stands in where there are few analogues.
        line = centre + doubt * _shrunk(errors, weights, pairs, STUDENT * (days / 7) ** 0.25)
        cases = np.vstack([linear[1:, :-1], np.log(ratio)])
        today, found = np.append(linear[1:, -1], 0), []
        for start, outcome in ((0.0, change / stretch), (centre, errors)):
            shares = likeness(cases, today, outcome, weights)
            alike = min(1 / float(shares @ shares), pairs)
            found.append(_shrunk(start + outcome, shares, alike, line))
        return np.mean(found, axis=0), float(weights @ self._worth[first])

    def _between(self, kept: Ints, days: float) -> Floats:
        """What happens between the counts: the seasonal curve's change, and any weather."""
        pool, first, last = self._pool, self._first[kept], self._last[kept]
        usual = self._curve.at(pool.clock[-1:] + days) - self._usual[-1]
        rows = [np.r_[self._usual[last] - self._usual[first], usual]]
        coming = self._outlook[: int(np.ceil(days))]
        for column in (TEMPERATURE, RAIN):
            known = coming[np.isfinite(coming[:, column]), column]
            if len(known):
                means = interval_means(pool.conditions[:, column].copy(), pool.clock, first, last)
                means = np.r_[means, known.mean()]
                row = _standardised(np.sqrt(np.maximum(means, 0)) if column == RAIN else means)
                # Days that the outlook does not reach are taken as ordinary.
                row[-1] *= len(known) / np.ceil(days)
                rows.append(row)
        return np.array([row for row in rows if row.any()]).reshape(-1, len(kept) + 1)


def _standardised(values: Floats) -> Floats:
    """0 where missing, and throughout unless the last value and enough others are known."""
    known = np.isfinite(values)
    if not known[-1] or known.sum() < _FEWEST_RECORDS or np.ptp(values[known]) < 1e-6:
        return np.zeros(len(values))
    scores = (values - values[known].mean()) / values[known].std()
    return np.where(known, np.clip(scores, -3, 3) / 2, 0)


def _ridge(
    features: Floats, length: Floats, change: Floats, weights: Floats
) -> tuple[float, float, Floats]:
    """Today's expected change, how much doubt widens it, and the leave-one-out errors."""
    past = features[:, :-1]
    # A straight line is not to be trusted far beyond what it has seen.
    today = np.clip(features[:, -1], past.min(axis=1) - 1, past.max(axis=1) + 1)
    rows = past * length
    inverse = np.linalg.inv((rows * weights) @ rows.T + _RIDGE * np.eye(len(today)))
    slopes = inverse @ (rows @ (weights * change))
    leverage = weights * (inverse @ rows * rows).sum(axis=0)
    errors = (change - slopes @ rows) / (1 - leverage)
    return float(today @ slopes), float(1 + today @ inverse @ today) ** 0.5, errors


def _shrunk(values: Floats, weights: Floats, number: float, prior: Floats) -> Floats:
    used = weights > 0
    found = weighted_quantiles(values[used], weights[used], number)
    return (number * found + 5 * prior) / (number + 5)
