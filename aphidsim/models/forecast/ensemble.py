"""The members' forecasts, averaged quantile by quantile."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.special import expit

from aphidsim.arrays import Floats
from aphidsim.models.forecast import arch, phases, walk, waves
from aphidsim.models.forecast.draws import MOST_COUNTS
from aphidsim.models.forecast.levels import LEVELS
from aphidsim.models.forecast.pairs import Pairs
from aphidsim.models.forecast.scale import Scale
from aphidsim.models.forecast.seasonal import SeasonalCurve
from aphidsim.models.forecast.series import Pool, Series

# Counts that have never reached this level are mostly chance arrivals, and show no phases.
_LEVEL_OF_A_COLONY = 4.5
# The arch is narrow, so it should take a season over or leave it alone.
_ODDS_OF_ARCH, _TRUST_IN_ARCH = -3.0, 3.0
# It knows nothing of second waves, so its share falls beyond a week.
_DAYS_OF_FULL_TRUST = 7
_PAIRS_FOR_HALF_SHARE = 20
# A mean of quantiles takes no account of how far the members disagree.
_WIDENING = 1.04
_LARGEST_STEP, _VISITS_CARRIED = 2.5, 1.5
# No count is forecast further above the season's highest than a jump and then the fastest growth.
_LARGEST_JUMP, _FASTEST_GROWTH = 3.5, 0.35
_LONGEST_DAYS = 366.0


@dataclass(frozen=True)
class Weights:
    """How the members are blended. `benchmarks.forecast_choice` fits these. Odds are in logs."""

    odds_of_phases: float = 0.83
    odds_per_level: float = 0.47
    odds_of_walk: float = -0.41
    # How far the evidence moves the odds of phases over waves, and of the walk over both.
    trust_in_evidence: float = 0.41
    trust_in_walk: float = 1.05
    share_of_analogues: float = 0.78
    share_of_momentum: float = 0.49


class Opinions(NamedTuple):
    """Each member's quantiles of y, and what decides their shares. All have a row per horizon."""

    phases: Floats
    waves: Floats
    walk: Floats
    arch: Floats
    analogues: Floats
    # The log-likelihood of the counts so far, by each of the first four.
    evidence: Floats
    largest_share_of_arch: Floats
    pairs: Floats
    highest: Floats
    momentum: Floats


def predict(
    own: Series, history: Sequence[Series], days_ahead: Floats, outlook: Floats, ceiling: float
) -> tuple[Floats, Scale]:
    """Quantiles, a row per horizon and a column per level, and the scale that they are on.

    `outlook` holds the temperature and rain of the days after the last count, a row each.
    """
    days_ahead = np.clip(days_ahead, 1 / 24, _LONGEST_DAYS)
    pool = Pool.of(own, history, ceiling)
    opinions = consult(pool, days_ahead, outlook)
    limit = opinions.highest + _LARGEST_JUMP + _FASTEST_GROWTH * days_ahead[:, None]
    return np.minimum(blend(opinions, Weights()), limit), pool.scale


def consult(pool: Pool, days_ahead: Floats, outlook: Floats) -> Opinions:
    own, curve = slice(pool.edges[-2], None), SeasonalCurve(pool)
    plain = walk.forecast(pool, days_ahead)
    # Until an outbreak has turned, a smooth rise says nothing of how it will end.
    alone = len(pool.edges) == 2 and not pool.disturbed[1:].any()
    smooth, turned = arch.forecast(pool, days_ahead) if alone else (plain, 0.0)
    filters = (
        phases.forecast(pool, days_ahead),
        waves.forecast(pool, curve, days_ahead),
        plain,
        smooth,
    )
    change, pairs = _between_anchors(Pairs(pool, curve, outlook), days_ahead)
    each = np.ones((len(days_ahead), 1))
    return Opinions(
        phases=filters[0].quantiles,
        waves=filters[1].quantiles,
        walk=plain.quantiles,
        arch=smooth.quantiles,
        analogues=pool.level[-1] + change,
        evidence=each * [member.evidence for member in filters],
        largest_share_of_arch=turned * np.minimum(_DAYS_OF_FULL_TRUST / days_ahead[:, None], 1),
        pairs=pairs,
        highest=each * pool.level[own].max(),
        momentum=_momentum(pool, days_ahead),
    )


def blend(opinions: Opinions, weights: Weights) -> Floats:
    of_phases, of_waves, of_walk, of_arch = opinions.evidence.T[..., None]

    odds = weights.odds_of_phases + weights.trust_in_evidence * (of_phases - of_waves)
    odds -= weights.odds_per_level * np.maximum(_LEVEL_OF_A_COLONY - opinions.highest, 0)
    found = _towards(opinions.waves, opinions.phases, expit(odds))
    evidence = np.logaddexp(of_phases, of_waves)
    odds = weights.odds_of_walk + weights.trust_in_walk * (of_walk - evidence)
    found = _towards(found, opinions.walk, expit(odds))
    median = found[:, LEVELS == 0.5]
    found += (_WIDENING - 1) * (found - median) + weights.share_of_momentum * opinions.momentum

    enough = opinions.pairs**2 / (opinions.pairs**2 + _PAIRS_FOR_HALF_SHARE**2)
    found = _towards(found, opinions.analogues, weights.share_of_analogues * enough)
    odds = _ODDS_OF_ARCH + _TRUST_IN_ARCH * (of_arch - np.logaddexp(evidence, of_walk))
    return _towards(found, opinions.arch, opinions.largest_share_of_arch * expit(odds))


def _towards(start: Floats, end: Floats, share: Floats | float) -> Floats:
    return (1 - share) * np.maximum(start, 0) + share * np.maximum(end, 0)


def _momentum(pool: Pool, days_ahead: Floats) -> Floats:
    """The last step in y times the correlation between the season's steps, for a visit or so.

    The correlation is negative where rises have proved to be noise, and positive in an outbreak.
    """
    rows = pool.rows(-1, MOST_COUNTS)
    if rows.stop - rows.start < 3:
        return np.zeros((len(days_ahead), 1))
    steps = np.clip(np.diff(pool.level[rows]), -_LARGEST_STEP, _LARGEST_STEP)
    steps[pool.disturbed[rows][1:]] = 0
    # The 2 keeps a few small steps from showing a strong correlation.
    correlation = steps[1:] @ steps[:-1] / (steps @ steps + 2)
    visits = days_ahead[:, None] / np.diff(pool.clock[rows])[-2:].mean()
    return np.minimum(visits, _VISITS_CARRIED) * correlation * steps[-1]


def _between_anchors(pairs: Pairs, days_ahead: Floats) -> tuple[Floats, Floats]:
    """Pairs are consulted at …, 3.5, 7, 14, … days only, which keeps a fan smooth and cheap."""
    place = np.log2(days_ahead / 7)
    anchors = np.union1d(np.floor(place), np.ceil(place))
    found = np.array([np.append(*pairs.change(7 * 2**anchor)) for anchor in anchors])
    table = np.column_stack([np.interp(place, anchors, column) for column in found.T])
    return table[:, :-1], table[:, -1:]
