"""The members' forecasts, averaged quantile by quantile."""

from collections.abc import Sequence

import numpy as np
from scipy.special import expit

from aphidsim.arrays import Floats
from aphidsim.models.forecast import arch, phases, waves
from aphidsim.models.forecast.levels import LEVELS
from aphidsim.models.forecast.pairs import Pairs
from aphidsim.models.forecast.scale import Scale
from aphidsim.models.forecast.seasonal import SeasonalCurve
from aphidsim.models.forecast.series import Pool, Series

# Neither filter is the truth, so the evidence moves their shares only part of the way.
_LOG_ODDS_OF_PHASES, _TRUST_IN_EVIDENCE = 1.5, 1 / 3
# Counts that have never been high are mostly chance arrivals, and show no phases.
_LEVEL_OF_A_COLONY, _LOG_ODDS_PER_LEVEL = 4.0, 0.7
# The arch is narrow, so it should take a season over or leave it alone.
_LOG_ODDS_OF_ARCH, _TRUST_IN_ARCH = -1.0, 3.0
# It knows nothing of second waves, so its share falls beyond a week.
_DAYS_OF_FULL_TRUST = 7
_FILTER_WIDENING = 1.05
_LARGEST_SHARE_OF_PAIRS, _PAIRS_FOR_HALF_SHARE = 0.75, 20
# No count is forecast further above the season's highest than a jump and then the fastest growth.
_LARGEST_JUMP, _FASTEST_GROWTH = 3.5, 0.35
_LONGEST_DAYS = 366.0


def predict(
    own: Series, history: Sequence[Series], days_ahead: Floats, outlook: Floats, ceiling: float
) -> tuple[Floats, Scale]:
    """Quantiles, a row per horizon and a column per level, and the scale that they are on.

    `outlook` holds the temperature and rain of the days after the last count, a row each.
    """
    days_ahead = np.clip(days_ahead, 1 / 24, _LONGEST_DAYS)
    pool = Pool.of(own, history, ceiling)
    curve = SeasonalCurve(pool)
    highest = pool.level[pool.edges[-2] :].max()
    filtered, evidence = _from_filters(pool, curve, days_ahead, highest)
    change, pairs = _between_anchors(Pairs(pool, curve, outlook), days_ahead)
    share = _LARGEST_SHARE_OF_PAIRS * pairs**2 / (pairs**2 + _PAIRS_FOR_HALF_SHARE**2)
    quantiles = (1 - share) * filtered + share * np.maximum(pool.level[-1] + change, 0)
    if not history and not own.disturbed[1:].any():
        # Until an outbreak has turned, a smooth rise says nothing of how it will end.
        smooth, turned = arch.forecast(pool, days_ahead)
        trust = turned * expit(_LOG_ODDS_OF_ARCH + _TRUST_IN_ARCH * (smooth.evidence - evidence))
        fading = np.minimum(_DAYS_OF_FULL_TRUST / days_ahead[:, None], 1)
        quantiles += trust * fading * (np.maximum(smooth.quantiles, 0) - quantiles)
    limit = highest + _LARGEST_JUMP + _FASTEST_GROWTH * days_ahead[:, None]
    return np.minimum(quantiles, limit), pool.scale


def _from_filters(
    pool: Pool, curve: SeasonalCurve, days_ahead: Floats, highest: float
) -> tuple[Floats, float]:
    """The blend of phases and waves, and their evidence together."""
    colony, swings = phases.forecast(pool, days_ahead), waves.forecast(pool, curve, days_ahead)
    odds = _LOG_ODDS_OF_PHASES - _LOG_ODDS_PER_LEVEL * max(_LEVEL_OF_A_COLONY - highest, 0)
    share = expit(odds + _TRUST_IN_EVIDENCE * (colony.evidence - swings.evidence))
    both = np.array([colony.quantiles, swings.quantiles])
    median = both[..., LEVELS == 0.5]
    both = np.maximum(median + _FILTER_WIDENING * (both - median), 0)
    return share * both[0] + (1 - share) * both[1], np.logaddexp(colony.evidence, swings.evidence)


def _between_anchors(pairs: Pairs, days_ahead: Floats) -> tuple[Floats, Floats]:
    """Pairs are consulted at …, 3.5, 7, 14, … days only, which keeps a fan smooth and cheap."""
    place = np.log2(days_ahead / 7)
    anchors = np.union1d(np.floor(place), np.ceil(place))
    found = np.array([np.append(*pairs.change(7 * 2**anchor)) for anchor in anchors])
    table = np.column_stack([np.interp(place, anchors, column) for column in found.T])
    return table[:, :-1], table[:, -1:]
