"""Daily weather joined to the counts, over the days since the count before.

A station's file comes first, then weather typed beside the counts. A web service only fills in.
"""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from aphidsim import progress
from aphidsim.arrays import Flags, Floats, Ints
from aphidsim.messages import message
from aphidsim.records.problems import Note, some
from aphidsim.records.season import WEATHER_ROLES, Season, WeatherSource
from aphidsim.records.sources import FetchedWeather
from aphidsim.records.weather.coverage import Coverage, fetched_notes, station_notes
from aphidsim.records.weather.daily import ENOUGH, SUMMED, Daily
from aphidsim.records.weather.fetched import as_daily, serving

_LONE_INTERVAL = 7
_LONGEST_GAP_BRIDGED = 3


def with_weather(
    seasons: Sequence[Season],
    stations: Mapping[int | None, Daily],
    fetched: Sequence[FetchedWeather],
) -> tuple[list[Season], list[Note]]:
    """`stations` are by field, or under None for any. The notes say what was lacking."""
    joiners = {daily: _Joiner(daily, Coverage()) for daily in stations.values()}
    fillers: dict[tuple[Daily | None, FetchedWeather], _Joiner] = {}
    of_services: dict[str, Coverage] = {}
    places = serving(fetched, seasons)

    def join(season: Season) -> Season:
        station, place = stations.get(season.field_id) or stations.get(None), places.get(season)
        if station and joiners[station].is_per_visit(season):
            season, station = joiners[station].join_per_visit(season), None
        if place is None:
            return joiners[station].join(season) if station else season
        if (station, place) not in fillers:
            coverage = of_services.setdefault(place.service, Coverage())
            fillers[station, place] = _Joiner(_filled(station, as_daily(place)), coverage, place)
        return fillers[station, place].join(season, joiners[station] if station else None)

    joined, unserved = [], []
    for season in seasons:
        progress.checkpoint()
        joined.append(join(season) if season.day_zero else season)
        if joined[-1] is season:
            unserved.append(season.lasting_name)
    notes = []
    if any(season.daily for season in joined):
        said = message(
            "Each count has the mean weather (for rain and sunshine, the sum) of the days "
            "since the count before. A season's first count has that of one usual interval."
        )
        notes.append(Note("conversion", said))
    for daily, joiner in joiners.items():
        notes += station_notes(daily, joiner.coverage)
    for service, coverage in of_services.items():
        sources = [s.fetched for s in joined if s.fetched and s.fetched.service == service]
        notes += fetched_notes(sources, coverage)
    if unserved:
        said = (
            message("These have no station and no fetched weather: {names}.", names=some(unserved))
            if fetched
            else message(
                "These have no station or no dates, so no weather was joined: {names}.",
                names=some(unserved),
            )
        )
        notes.append(Note("warning", said))
    return joined, notes


def usual_interval(season: Season) -> int:
    """In days. The first count has the weather of so many."""
    steps = np.diff(np.floor(season.day))
    return int(np.median(steps)) if len(steps) else _LONE_INTERVAL


class _Joiner:
    """Joins one series of days to many seasons. `coverage` keeps account of what was lacking."""

    def __init__(
        self, daily: Daily, coverage: Coverage, place: FetchedWeather | None = None
    ) -> None:
        self._daily, self.coverage, self._place = daily, coverage, place
        self._days: dict[int, Floats] = {}
        self._windows: dict[bytes, dict[str, tuple[Floats, Flags]]] = {}
        self._observed, self._kept = daily.values, daily.values
        if daily.forecast is not None and daily.forecast.any():
            self._observed = {r: np.where(daily.forecast, np.nan, v) for r, v in self._kept.items()}
            self._kept = {**daily.values, "forecast": daily.forecast.astype(float)}
        self._recorded = np.flatnonzero(np.isfinite(list(daily.values.values())).any(axis=0))
        self._is_sparse = len(self._recorded) > 1 and np.median(np.diff(self._recorded)) > 2

    def is_per_visit(self, season: Season) -> bool:
        """Whether the file has a row for each count, and none for the days between."""
        days = _ordinals(season) - self._daily.first
        return self._is_sparse and bool(np.isin(days, self._recorded).mean() > 0.5)

    def join_per_visit(self, season: Season) -> Season:
        self.coverage.per_visit = True
        days = _ordinals(season) - self._daily.first
        given = {role: _on(values, days) for role, values in self._daily.values.items()}
        return replace(season, columns={**season.columns, **given})

    def windows(self, season: Season) -> dict[str, tuple[Floats, Flags]]:
        ends = _ordinals(season) - self._daily.first + 1
        edges = np.r_[ends[0] - usual_interval(season), ends]
        if (key := edges.tobytes()) not in self._windows:
            self._windows[key] = {role: _over(role, v, edges) for role, v in self._observed.items()}
        return self._windows[key]

    def join(self, season: Season, station: "_Joiner | None" = None) -> Season:
        """If these days are a web service's, `station` is the one whose gaps they fill."""
        first = self if self._place is None else station
        of_station = first.windows(season) if first else {}
        columns, typed = dict(season.columns), []
        lost = partial = np.zeros(len(season), dtype=bool)
        for role, (values, incomplete) in self.windows(season).items():
            own = columns.get(role, values * np.nan)
            stands = np.isfinite(own)
            if first and role in of_station:
                replaced = stands & np.isfinite(of_station[role][0])
                first.coverage.replaced |= bool(replaced.any())
                stands &= ~replaced
            typed += [role] * bool(stands.any())
            columns[role] = np.where(stands, own, values)
            lost, partial = lost | np.isnan(columns[role]), partial | (incomplete & ~stands)
        ordinals = _ordinals(season)
        self.coverage.need(self._daily, int(ordinals[0]), int(ordinals[-1]))
        self.coverage.lost += int(lost.sum())
        self.coverage.partial += int(partial.sum())
        zero = int(ordinals[0] - np.floor(season.day[0]))
        if zero not in self._days:
            self._days[zero] = np.arange(len(self._daily), dtype=float) + self._daily.first - zero
        source = None
        if place := self._place:
            name = station._daily.name if station else None
            source = WeatherSource(
                place.service, place.latitude, place.longitude, place.on, tuple(typed), name
            )
        daily = {"day": self._days[zero], **self._kept}
        return replace(season, columns=columns, daily=daily, fetched=source)


def _ordinals(season: Season) -> Ints:
    assert season.day_zero
    return np.floor(season.day).astype(np.int64) + season.day_zero.toordinal()


def _filled(station: Daily | None, service: Daily) -> Daily:
    """The station's days, and the service's where it has none. No day is part forecast."""
    if station is None:
        return service
    first = min(station.first, service.first)
    days = np.arange(first, max(each.first + len(each) for each in (station, service)))
    own, other = (
        {role: _on(values, days - each.first) for role, values in each.values.items()}
        for each in (station, service)
    )
    assert service.forecast is not None
    ahead = _on(service.forecast.astype(float), days - service.first) == 1
    recorded = np.isfinite(list(own.values())).any(axis=0)
    values = {}
    for role in (role for role in WEATHER_ROLES if role in own or role in other):
        filling = np.where(ahead & recorded, np.nan, other.get(role, np.nan))
        values[role] = np.where(np.isfinite(own.get(role, np.nan)), own.get(role, 0), filling)
    return Daily(service.name, first, values, ahead & ~recorded)


def _on(daily: Floats, days: Ints) -> Floats:
    inside = (days >= 0) & (days < len(daily))
    return np.where(inside, daily[np.clip(days, 0, len(daily) - 1)], np.nan)


def _over(role: str, daily: Floats, edges: Ints) -> tuple[Floats, Flags]:
    """Each interval's value, and whether it had to do without some days."""
    values = _on(daily, np.arange(edges[0], edges[-1]))
    starts, length = edges[:-1] - edges[0], np.diff(edges)
    known = np.add.reduceat(np.isfinite(values).astype(int), starts)
    total = np.add.reduceat(np.nan_to_num(values), starts)
    enough = (known >= ENOUGH * length) & (length - known <= _LONGEST_GAP_BRIDGED)
    result = total if role in SUMMED else total / np.maximum(known, 1)
    return np.where(enough, result.round(10), np.nan), enough & (known < length)
