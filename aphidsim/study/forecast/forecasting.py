"""Forecasts of a season's next counts, helped by the other seasons known at the time."""

import hashlib
import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from aphidsim.arrays import Floats
from aphidsim.cache import cached
from aphidsim.errors import AphidSimError
from aphidsim.i18n import tr
from aphidsim.models.forecast.ensemble import predict
from aphidsim.models.forecast.levels import LEVELS, chance_above
from aphidsim.models.forecast.scale import Scale
from aphidsim.models.forecast.series import Series
from aphidsim.records.season import SHARES, Season, Survey
from aphidsim.study.forecast.history import (
    history_among,
    history_on,
    known_on,
    per_hundred_stems,
    series_of,
)

QUANTILES = {"q10": 0.1, "q25": 0.25, "q50": 0.5, "q75": 0.75, "q90": 0.9}
_LONGEST_DAILY_GRID = 28
# An assumption: a spray or cut leaves anything from all of the aphids to one in twenty.
_LARGEST_KILL = math.log(20)


class ForecastError(AphidSimError, ValueError):
    """No forecast can be made from what was given."""


@dataclass(frozen=True, eq=False)
class Forecast:
    """Counts to come, in the season's unit, at `days_ahead` of the last count, made on `day`.

    `p_threshold` is the chance of having reached the threshold by each day, and is 1 throughout
    if the last count has. `history_seasons` and `history_counts` say how much else was learnt
    from. `disturbed` says that a spray or cut on or after `day` has widened the range downwards.
    """

    day: float
    days_ahead: Floats
    q10: Floats
    q25: Floats
    q50: Floats
    q75: Floats
    q90: Floats
    p_threshold: Floats | None
    history_seasons: int
    history_counts: int
    disturbed: bool

    @property
    def quantiles(self) -> Floats:
        """A row per horizon, a column per entry of QUANTILES."""
        return np.column_stack([getattr(self, name) for name in QUANTILES])


def forecast_season(
    season: Season,
    others: Sequence[Season],
    days_ahead: Sequence[float] | Floats,
    threshold: float | None = None,
    *,
    fewest_counts: int = 2,
) -> Forecast:
    """Forecast from all of `season`, learning from all rows of `others`, later ones included."""
    _require_counts(season, fewest_counts)
    return _forecast(season, history_among(season, others), days_ahead, threshold)


def forecast_in_survey(
    survey: Survey,
    season: Season,
    days_ahead: Sequence[float] | Floats,
    threshold: float | None = None,
    as_of: float | None = None,
) -> Forecast:
    """Forecast a season of `survey` from what was known on its day `as_of`, or at its last count.

    The cost does not grow with the survey, and threads may call it at once. It is made again only
    if a number that it rests on has changed.
    """
    known = season if as_of is None else season.until(as_of)
    _require_counts(known, 2)
    today = known.day[known.counted][-1] if as_of is None else as_of
    others, ahead = known_on(survey, known, today), _horizons(days_ahead)
    outlook = _outlook(known, known.day[known.counted][-1])
    numbers = [each.fingerprint for each in (known, *others)]
    key = hashlib.blake2b(b"".join([*numbers, ahead.tobytes(), outlook.tobytes()])).digest()
    return cached(
        survey.lineage,
        (season.season_id, as_of),
        (key, threshold),
        lambda: _forecast(known, history_on(others, known, today), ahead, threshold),
    )


def _require_counts(season: Season, fewest: int) -> None:
    if season.counted.sum() < max(fewest, 1):
        raise ForecastError(tr("There are too few counts for a forecast. Count again in a week."))


def _forecast(
    season: Season,
    history: list[Series],
    days_ahead: Sequence[float] | Floats,
    threshold: float | None,
) -> Forecast:
    ahead, own, factor = _horizons(days_ahead), series_of(season), per_hundred_stems(season)
    today, last_count = float(season.day[season.counted][-1]), season.aphids[season.counted][-1]
    ceiling = 100.0 if season.unit in SHARES else math.inf

    # The threshold may be passed on any day, so its chance needs the days between those asked for.
    daily = 0 if threshold is None else min(ahead.max(initial=0), _LONGEST_DAILY_GRID)
    grid = np.union1d(ahead, np.arange(math.floor(daily) + 1))
    coming = grid[1:] if len(grid) > 1 else np.ones(1)
    levels, scale = predict(own, history, coming, _outlook(season, today), ceiling)
    treated = [event.day - today for event in season.events if event.day >= today]
    if treated:
        levels[coming > treated[0]] -= _LARGEST_KILL * (1 - LEVELS)
    rows = np.searchsorted(grid, ahead)
    counts = scale.as_counted(scale.counts(levels)) / factor
    counts = np.vstack([np.full(len(LEVELS), last_count), counts])
    chance = None
    if threshold is not None:
        reached = last_count >= threshold
        chance = np.ones(len(grid)) if reached else _chance(levels, threshold * factor, scale)
    return Forecast(
        day=today,
        days_ahead=ahead,
        **{name: counts[rows, np.searchsorted(LEVELS, level)] for name, level in QUANTILES.items()},
        p_threshold=None if chance is None else chance[rows],
        history_seasons=len(history),
        history_counts=sum(map(len, history)),
        disturbed=bool(treated),
    )


def _horizons(days_ahead: Sequence[float] | Floats) -> Floats:
    try:
        ahead = np.array(days_ahead, dtype=float, ndmin=1)
    except (TypeError, ValueError):
        ahead = np.array([np.nan])
    if ahead.ndim > 1 or not (np.isfinite(ahead) & (ahead >= 0)).all():
        raise ForecastError(tr("Days ahead must be a list of numbers, 0 or more."))
    return ahead


def _outlook(season: Season, today: float) -> Floats:
    """The station's temperature and rain on each day after `today`, or NaN where it has none."""
    outlook = np.full((_LONGEST_DAILY_GRID, 2), np.nan)
    if season.daily:
        place = np.floor(season.daily["day"]) - math.floor(today) - 1
        coming = (place >= 0) & (place < len(outlook))
        for column, role in enumerate(("temperature", "rainfall")):
            if role in season.daily:
                outlook[place[coming].astype(int), column] = season.daily[role][coming]
    return outlook


def _chance(levels: Floats, threshold: float, scale: Scale) -> Floats:
    """Of having reached the threshold by the last count's day, and then by each row's."""
    if threshold > scale.ceiling:
        return np.zeros(len(levels) + 1)
    limit = float(scale.level(np.array(scale.least_to_reach(threshold))))
    return np.maximum.accumulate([0, *(chance_above(row, limit) for row in levels)])
