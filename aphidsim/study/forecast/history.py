"""Which other seasons a forecast learns from, put on its season's calendar and in its unit."""

import bisect
import datetime
import re
import weakref
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from aphidsim.arrays import Floats
from aphidsim.cache import cached
from aphidsim.models.forecast.series import (
    ENEMIES,
    RAIN,
    SAMPLE_SIZE,
    STAGE,
    TEMPERATURE,
    Series,
    interval_means,
)
from aphidsim.records.season import ITEMS, SHARES, Season, Survey

MOST_HISTORY = 100
_MOST_OF_ONE_SITE = 20
_STEMS = {"per-stem": 1.0, "per-100-stems": 100.0}
_UNDATED_SEASON_SPACING = 1e5


def history_among(season: Season, others: Sequence[Season]) -> list[Series]:
    """All rows of `others`, later ones included."""
    usable = [o for o in others if o is not season and _converts(o, season) and o.counted.any()]
    usable.sort(key=_order)
    same_site = [other for other in usable if other.site == season.site]
    own = series_of(season)
    chosen = _choose(same_site, usable, len(usable))
    history = [_aligned(series_of(other), other, own, season) for other in chosen]
    # A series that runs on past today shows the course ahead, as another year's does.
    return [
        replace(series, year=series)
        if series.year == own.year and series.clock[-1] > own.clock[-1]
        else series
        for series in history
    ]


def known_on(survey: Survey, season: Season, day: float) -> list[Season]:
    """The survey's other seasons that a forecast on `season`'s `day` learns from."""
    return _index(survey).begun(season, _day_zero(season) + day)


def history_on(others: Sequence[Season], season: Season, day: float) -> list[Series]:
    """What was known of them on that day."""
    today, own = _day_zero(season) + day, series_of(season)
    known = [(_until(other, today), other) for other in others]
    return [_aligned(series, other, own, season) for series, other in known if len(series)]


def per_hundred_stems(season: Season) -> float:
    """The factor that counts are forecast under, so that units that convert forecast alike."""
    return 100 / _STEMS.get(season.unit or "", 100.0)


_SERIES = weakref.WeakKeyDictionary[Season, Series]()


def series_of(season: Season) -> Series:
    if (series := _SERIES.get(season)) is None:
        rows = np.flatnonzero(season.counted)
        day, factor = season.day[rows], per_hundred_stems(season)
        # A field is counted before it is treated, so an event on a count's day follows that count.
        before = np.searchsorted([event.day for event in season.events], day)
        series = _SERIES[season] = Series(
            year=season.day_zero.year if season.day_zero else season.season,
            clock=day + (season.day_zero.timetuple().tm_yday if season.day_zero else 0.0),
            counts=season.aphids[rows] * factor,
            disturbed=before > np.concatenate([before[:1], before[:-1]]),
            conditions=_conditions(season, factor),
            items=100.0 if season.unit in (*_STEMS, *SHARES) else 1.0,
            has_unit=season.unit in (*ITEMS, *SHARES),
        )
    return series


def _conditions(season: Season, factor: float) -> Floats:
    rows, missing = np.flatnonzero(season.counted), np.full(len(season), np.nan)
    temperature, rain, enemies, stage, size = (
        season.columns.get(role, missing)
        for role in ("temperature", "rainfall", "enemies", "crop_stage", "sample_size")
    )
    conditions = np.full((len(rows), 5), np.nan)
    # The first count has no interval before it, and so no weather.
    day, rain = np.array(season.day, dtype=float), np.array(rain, dtype=float)
    rain[1:] /= day[1:] - day[:-1]
    for column, values in ((TEMPERATURE, np.array(temperature, dtype=float)), (RAIN, rain)):
        conditions[1:, column] = interval_means(values, day, rows[:-1], rows[1:])
    conditions[:, ENEMIES], conditions[:, STAGE] = enemies[rows] * factor, stage[rows]
    conditions[:, SAMPLE_SIZE] = np.where(size[rows] > 0, size[rows], np.nan)
    return conditions


def _until(other: Season, today: float) -> Series:
    day, series = today - _day_zero(other), series_of(other)
    if other.day[-1] <= day:
        return series
    if any(event.dated for event in other.events):
        # A later row may date a spray that was not yet on record.
        return series_of(other.until(day))
    return series.first(int(other.day[other.counted].searchsorted(day, "right")))


def _aligned(series: Series, other: Season, own: Series, season: Season) -> Series:
    clock = series.clock
    if other.day_zero and season.day_zero:
        # One winter crop may start in December and the next in January.
        if years := round((own.clock.item(-1) - (clock.item(0) + clock.item(-1)) / 2) / 365):
            start = other.day_zero.year
            year = min(max(start - years, datetime.MINYEAR), datetime.MAXYEAR)
            shift = (datetime.date(start, 1, 1) - datetime.date(year, 1, 1)).days
            return replace(series, year=year, clock=clock + shift)
    elif other.day_zero or season.day_zero:
        # With dates on one side only, the seasons are taken to start together.
        return replace(series, clock=clock - clock[0] + own.clock[0])
    return series


class _Index:
    """A survey's seasons by unit and by site, in the order in which they began."""

    def __init__(self, survey: Survey) -> None:
        counted = [season for season in survey.seasons if season.first_count is not None]
        self._starts = {season: _start(season) for season in counted}
        self._groups: dict[tuple[object, ...], list[Season]] = {}
        for season in sorted(counted, key=_order):
            self._groups.setdefault(_kind(season), []).append(season)
            self._groups.setdefault((*_kind(season), season.field_id), []).append(season)

    def begun(self, season: Season, today: float) -> list[Season]:
        start = self._starts.__getitem__
        everywhere = self._groups.get(_kind(season), [])
        same_site = self._groups.get((*_kind(season), season.field_id), [])
        same_site = same_site[: bisect.bisect_right(same_site, today, key=start)]
        chosen = _choose(same_site, everywhere, bisect.bisect_right(everywhere, today, key=start))
        return [other for other in chosen if other.season_id != season.season_id]


def _index(survey: Survey) -> _Index:
    return cached(survey, _Index, None, lambda: _Index(survey))


def _choose(same_site: list[Season], everywhere: list[Season], begun: int) -> list[Season]:
    """The site's own latest seasons, and an even spread of the first `begun` of all."""
    if begun <= MOST_HISTORY:
        return everywhere[:begun]
    latest = same_site[-_MOST_OF_ONE_SITE:]
    spread = np.linspace(0, begun - 1, MOST_HISTORY - len(latest)).astype(int).tolist()
    return list(dict.fromkeys([*latest, *(everywhere[index] for index in spread)]))


def _order(season: Season) -> tuple[float, int, int]:
    return _start(season), season.field_id, season.season_id


def _kind(season: Season) -> tuple[object, ...]:
    """Seasons of one kind share a calendar, and have units that convert."""
    return "stems" if season.unit in _STEMS else season.unit, season.day_zero is None


def _converts(other: Season, season: Season) -> bool:
    return _kind(other)[0] == _kind(season)[0]


def _start(season: Season) -> float:
    return _day_zero(season) + (season.first_count or 0.0)


def _day_zero(season: Season) -> float:
    """Day 0 on a calendar that all seasons share. Without dates, a label's number orders them."""
    if season.day_zero:
        return season.day_zero.toordinal()
    number = re.search(r"\d{1,8}", season.season or "")
    return int(number[0]) * _UNDATED_SEASON_SPACING if number else 0.0
