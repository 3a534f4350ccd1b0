"""What each service is asked, to bring one grid cell's days up to date."""

import datetime
import time
from collections import deque
from collections.abc import Callable, Collection, Iterable, Iterator
from functools import partial
from http import HTTPStatus

from aphidsim import text
from aphidsim.i18n import tr
from aphidsim.records.season import Position
from aphidsim.records.weather.fetched import FINAL, FORECAST, PROVISIONAL, RECENT, Day, Days
from aphidsim.study.weather.fetch import access, replies
from aphidsim.study.weather.fetch.connection import Connection, FetchError, Query, pause
from aphidsim.study.weather.fetch.replies import Reply

_FIRST_DAYS = {"open-meteo": datetime.date(1940, 1, 1), "nasa-power": datetime.date(1981, 1, 1)}
_DAYS_AHEAD, _DAYS_BACK = 16, 92
# Both services revise their last days, so those are asked for again.
_FINAL_AFTER = 10
_ARCHIVE_LAG = 7
# Days that are not needed are cheaper than another request, up to so many.
_WIDEST_GAP = 60
_LONGEST_REQUEST = 5 * 366
# Open-Meteo allows 600 calls a minute, and counts ten variables for a fortnight as one.
_CALLS_A_MINUTE, _VALUES_A_CALL = 600, 10 * 14
_CALLS_OF_POWER = 12


class Asker:
    """`today` is an ordinal. It is this computer's, and `now` tells that of any other place.

    Open-Meteo's archive refuses a key below the Professional plan. `archive_refusal` then holds
    its reason, and `out_of_reach` the days that only the archive could have given.
    """

    def __init__(self, connection: Connection, now: datetime.datetime) -> None:
        self._connection, self._access, self._now = connection, connection.access, now
        self.today = now.date().toordinal()
        self._forecast_has_means = True
        self.archive_refusal: str | None = None
        self.out_of_reach: set[int] = set()
        free = not (self._access.server or self._access.key)
        self._pace = Pace().spend if free else lambda calls: None

    def days(self, cell: Position, wanted: Collection[int], held: Days) -> Iterator[Days]:
        """The days of each reply in turn, for those `wanted` that are not `held` for good."""
        first = _FIRST_DAYS[self._access.service].toordinal()
        due = {day for day in wanted if day >= first and not (day in held and _is_whole(held[day]))}
        place = {"latitude": cell[0], "longitude": cell[1]}
        past = self._archive if self._access.service == "open-meteo" else self._power
        for start, end in runs(day for day in due if day < self.today):
            reply = past(place, start, end)
            days = self._as_days(reply, range(start, end + 1), PROVISIONAL)
            due -= {ordinal for ordinal, day in days.items() if _has_essentials(day)}
            yield days
        if self.archive_refusal is not None:
            self.out_of_reach |= {day for day in due if day < self.today - _DAYS_BACK} - held.keys()
        recent = [day for day in due if -_DAYS_BACK <= day - self.today < _DAYS_AHEAD]
        if recent and self._access.service == "open-meteo":
            # A day more, since the place may be a day ahead.
            back = min(max(self.today - min(recent), 0) + 1, _DAYS_BACK)
            span = range(self.today - back - 1, self.today + _DAYS_AHEAD + 2)
            yield self._as_days(self._forecast(place, back), span, RECENT)

    def days_refused(self) -> str:
        """Which days are missing for want of the archive, if any are."""
        if not self.out_of_reach:
            return ""
        first, last = (datetime.date.fromordinal(end(self.out_of_reach)) for end in (min, max))
        return tr(
            "Weather is missing between {first} and {last}. Open-Meteo's archive refused your key "
            "(“{reason}”), and its forecast goes back only {days} days. NASA POWER has older days.",
            first=text.date(first),
            last=text.date(last),
            reason=self.archive_refusal,
            days=_DAYS_BACK,
        )

    def _as_days(self, reply: Reply, span: range, state: int) -> Days:
        there = self._now.astimezone(datetime.UTC) + (reply.offset or datetime.timedelta())
        today = self.today if reply.offset is None else min(self.today, there.toordinal())

        def state_of(day: int) -> int:
            if day >= today:
                return FORECAST
            return FINAL if state == PROVISIONAL and day < today - _FINAL_AFTER else state

        return {day: Day(own, state_of(day)) for day, own in reply.values.items() if day in span}

    def _power(self, place: Query, start: int, end: int) -> Reply:
        self._pace(_CALLS_OF_POWER)
        query = {
            **place,
            "start": f"{datetime.date.fromordinal(start):%Y%m%d}",
            "end": f"{datetime.date.fromordinal(end):%Y%m%d}",
            "parameters": ",".join(replies.POWER),
            "community": "ag",
            "time-standard": "LST",
            "format": "csv",
        }
        parse = partial(replies.of_power, due=min(end, self.today - _FINAL_AFTER))
        return self._connection.get(access.POWER, query, parse)

    def _archive(self, place: Query, start: int, end: int) -> Reply:
        if self.archive_refusal is not None:
            return Reply({})
        dates = {
            name: datetime.date.fromordinal(day).isoformat()
            for name, day in (("start_date", start), ("end_date", end))
        }
        try:
            return self._open_meteo(access.ARCHIVE, {**place, **dates}, end - start + 1)
        except FetchError as error:
            if self._access.key and error.status == HTTPStatus.FORBIDDEN:
                self.archive_refusal = error.reason.rstrip(".")
                return Reply({})
            latest = self.today - _ARCHIVE_LAG
            if not (error.of_place and "_date" in error.reason and end > latest):
                raise
        # An archive that lags may refuse the last days, which the forecast has.
        return self._archive(place, start, latest) if start <= latest else Reply({})

    def _forecast(self, place: Query, back: int) -> Reply:
        query = {**place, "past_days": back, "forecast_days": _DAYS_AHEAD}
        ask = partial(self._open_meteo, access.FORECAST, query, back + _DAYS_AHEAD)
        if self._forecast_has_means:
            try:
                return ask()
            except FetchError as error:
                if not (error.of_place and error.reason):
                    raise
        reply = ask(means=False)
        self._forecast_has_means = False
        return reply

    def _open_meteo(self, path: str, query: Query, days: int, means: bool = True) -> Reply:
        names = [name for name in replies.OPEN_METEO if means or "_mean" not in name]
        self._pace(max(1, len(names) * days / _VALUES_A_CALL))
        # The rounded position may be a hilltop, so take the cell's mean height and not its own.
        usual = {"elevation": "nan", "timezone": "auto", "wind_speed_unit": "ms"}
        query = {**query, "daily": ",".join(names), **usual}
        return self._connection.get(path, query, replies.of_open_meteo)


class Pace:
    """Keeps a large district within a free service's calls a minute."""

    def __init__(
        self, clock: Callable[[], float] = time.monotonic, sleep: Callable[[float], None] = pause
    ) -> None:
        self._clock, self._sleep = clock, sleep
        self._spent: deque[tuple[float, float]] = deque()

    def spend(self, calls: float) -> None:
        while self._spent and calls + sum(own for _, own in self._spent) > _CALLS_A_MINUTE:
            self._sleep(max(self._spent.popleft()[0] + 60 - self._clock(), 0))
        self._spent.append((self._clock(), calls))


def runs(days: Iterable[int]) -> list[list[int]]:
    """The first and last day of each request that is needed to cover these."""
    found: list[list[int]] = []
    for day in sorted(days):
        if found and day - found[-1][1] <= _WIDEST_GAP and day - found[-1][0] < _LONGEST_REQUEST:
            found[-1][1] = day
        else:
            found.append([day, day])
    return found


def merged(old: Days, new: Days) -> Days:
    """A surer value replaces a less sure one. Nothing that was forecast outlives its day."""
    days = dict(old)
    for ordinal, day in new.items():
        earlier = days.get(ordinal)
        if earlier is None or earlier.state == FORECAST:
            days[ordinal] = day
        elif day.state != FORECAST:
            worse, better = (earlier, day) if day.state >= earlier.state else (day, earlier)
            days[ordinal] = Day({**worse.values, **better.values}, better.state)
    return days


def _has_essentials(day: Day) -> bool:
    return day.state != FORECAST and day.values.keys() >= {"temperature", "rainfall"}


def _is_whole(day: Day) -> bool:
    return day.state == FINAL and _has_essentials(day)
