"""Weather fetched from a web service: its table of days, and the seasons that it serves."""

import csv
import datetime
import functools
import io
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from aphidsim.messages import message
from aphidsim.records.problems import InputError
from aphidsim.records.season import WEATHER_ROLES, Season
from aphidsim.records.services import SERVICES
from aphidsim.records.sources import FetchedWeather, SourceFile
from aphidsim.records.weather.daily import Daily

# Each replaces those before it. "recent" is a forecast model's account of a day that has passed.
STATES = ("forecast", "recent", "provisional", "final")
FORECAST, RECENT, PROVISIONAL, FINAL = range(len(STATES))
_HEADERS = ["date", *WEATHER_ROLES, "state"]
_LONGEST = 200 * 366


class Day(NamedTuple):
    """`values` has only the roles that are known, and `state` indexes STATES."""

    values: Mapping[str, float]
    state: int


Days = Mapping[int, Day]  # by the date's ordinal


def as_table(days: Days) -> SourceFile:
    stream = io.StringIO()
    writer = csv.writer(stream)
    writer.writerow(_HEADERS)
    for ordinal, day in sorted(days.items()):
        values = (day.values.get(role) for role in WEATHER_ROLES)
        writer.writerow([datetime.date.fromordinal(ordinal), *values, STATES[day.state]])
    return SourceFile("weather.csv", stream.getvalue().encode())


def days_of(fetched: FetchedWeather) -> Days:
    try:
        headers, *rows = csv.reader(io.StringIO(fetched.table.content.decode()))
        days = {
            datetime.date.fromisoformat(date).toordinal(): Day(
                {role: float(v) for role, v in zip(WEATHER_ROLES, values, strict=True) if v},
                STATES.index(state),
            )
            for date, *values, state in rows
        }
        datetime.date.fromisoformat(fetched.on)
        known = headers == _HEADERS and fetched.service in SERVICES
        if known and max(days) - min(days) < _LONGEST and all(d.values for d in days.values()):
            return days
    except (ValueError, csv.Error):
        pass
    raise InputError(
        message("The study's fetched weather is damaged. Remove it on the Weather tab.")
    )


@functools.lru_cache(maxsize=1024)
def as_daily(fetched: FetchedWeather) -> Daily:
    """Cached, since every edit in the window joins it again."""
    days = days_of(fetched)
    first, size = min(days), max(days) - min(days) + 1
    values = {role: np.full(size, np.nan) for role in WEATHER_ROLES}
    forecast = np.zeros(size, dtype=bool)
    for ordinal, day in days.items():
        forecast[ordinal - first] = day.state == FORECAST
        for role, value in day.values.items():
            values[role][ordinal - first] = value
    known = {role: own for role, own in values.items() if np.isfinite(own).any()}
    return Daily(SERVICES[fetched.service].title, first, known, forecast)


def serving(
    fetched: Sequence[FetchedWeather], seasons: Sequence[Season]
) -> dict[Season, FetchedWeather]:
    """Of two services, the later serves, unless it lacks the season and the earlier has it."""
    places = {(each.service, (each.latitude, each.longitude)): each for each in fetched}
    latest_first = dict.fromkeys(each.service for each in reversed(fetched))
    found = {}
    for season in seasons if fetched else ():
        position = season.field.position
        if position is None or season.day_zero is None:
            continue
        cells = ((n, SERVICES[n].cell_of(position)) for n in latest_first if n in SERVICES)
        if offers := [places[cell] for cell in cells if cell in places]:
            found[season] = next((o for o in offers if _covers(as_daily(o), season)), offers[0])
    return found


def _covers(daily: Daily, season: Season) -> bool:
    assert season.day_zero
    first, last = (int(d) + season.day_zero.toordinal() - daily.first for d in season.day[[0, -1]])
    days = slice(max(first, 0), max(last + 1, 0))
    return any(np.isfinite(values[days]).any() for values in daily.values.values())
