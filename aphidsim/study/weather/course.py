"""A season's temperature, rain and degree-days over time, with the days to come."""

import datetime
import math
from dataclasses import dataclass

import numpy as np

from aphidsim.arrays import Flags, Floats
from aphidsim.records.season import Season
from aphidsim.records.weather.joining import usual_interval
from aphidsim.study.study import Study

_LONGEST_GAP_BRIDGED = 3
# In days: what is shown after the last count, unless the season may still be going on.
_AFTER, _STILL_OPEN = 16, 120


@dataclass(frozen=True, eq=False)
class Series:
    """A value per day or, if not `daily`, per count. Those that are `forecast` were not seen."""

    day: Floats
    values: Floats
    forecast: Flags
    daily: bool

    def at(self, days: Floats) -> Floats:
        return np.interp(days, self.day, self.values, left=np.nan, right=np.nan)


@dataclass(frozen=True, eq=False)
class Course:
    """`degree_days` are summed above `base`, after their first day. A long gap ends them."""

    season: Season
    today: float | None
    temperature: Series | None
    rain: Series | None
    degree_days: Series | None
    base: float
    since_emergence: bool
    span: tuple[float, float]

    @property
    def has_weather(self) -> bool:
        return self.temperature is not None or self.rain is not None


def season_course(study: Study, season: Season, base: float) -> Course:
    """Degree-days are summed above the temperature `base`."""
    today = study.today_in(season)
    first, last = (float(math.floor(day)) for day in season.day[[0, -1]])
    emerged = season.field.emergence and season.day_of(
        datetime.date.fromisoformat(season.field.emergence)
    )
    starts = [emerged, first] if isinstance(emerged, float) and emerged < first else [first]
    is_open = today is not None and 0 <= today - last <= _STILL_OPEN
    span = (
        min(starts[0], first - usual_interval(season) + 1),
        (today if today is not None and is_open else last) + _AFTER,
    )
    temperature, rain = (_series(season, role, span) for role in ("temperature", "rainfall"))
    sums = (_degree_days(temperature, start, base) for start in starts) if temperature else ()
    found = next((s for s in sums if s and s.day[-1] > first), None)
    shown = np.concatenate([season.day, *(s.day for s in (temperature, rain) if s)])
    since_emergence = found is not None and found.day[0] == emerged
    return Course(
        season, today, temperature, rain, found, base, since_emergence, (shown.min(), shown.max())
    )


def _series(season: Season, role: str, span: tuple[float, float]) -> Series | None:
    if role in season.daily:
        day, values = season.daily["day"], season.daily[role]
        known = np.flatnonzero((day >= span[0]) & (day <= span[1]) & np.isfinite(values))
        if len(known):
            rows = slice(known[0], known[-1] + 1)
            forecast = season.daily.get("forecast", np.zeros(len(day)))[rows] == 1
            return Series(day[rows], values[rows], forecast, daily=True)
    if (typed := season.values(role)) is None:
        return None
    return Series(season.day, typed, np.zeros(len(season), dtype=bool), daily=False)


def _degree_days(temperature: Series, start: float, base: float) -> Series | None:
    """A count's own temperature stands for every day since the count before."""
    day, warmth = temperature.day, np.maximum(temperature.values - base, 0)
    known = np.isfinite(warmth)
    if not temperature.daily:
        if start < math.floor(day[0]):
            return None
        sums = np.r_[0, np.cumsum(np.diff(day) * warmth[1:])]
        whole = np.isfinite(sums)
        return Series(day[whole], sums[whole], temperature.forecast[whole], daily=False)
    later = day[known & (day > start)]
    gaps = np.flatnonzero(np.diff(later, prepend=start) > _LONGEST_GAP_BRIDGED + 1)
    later = later[: gaps[0]] if len(gaps) else later
    if not len(later):
        return None
    days = np.arange(start, later[-1] + 1)
    sums = np.r_[0, np.cumsum(np.interp(days[1:], day[known], warmth[known]))]
    forecast = np.logical_or.accumulate(np.isin(days, day[temperature.forecast]))
    return Series(days, sums, forecast, daily=True)
