"""How well daily weather covered the counts, and the notes that say so."""

import datetime
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

import numpy as np

from aphidsim.arrays import Ints
from aphidsim.messages import Argument, Listing, Message, message, plural_message, term
from aphidsim.records.problems import Note, quoted, some
from aphidsim.records.roles import ROLES
from aphidsim.records.season import WEATHER_ROLES, WeatherSource
from aphidsim.records.services import SERVICES
from aphidsim.records.weather.daily import Daily


@dataclass
class Coverage:
    """Of one station, or of all of one service's cells. `spans` are ordinals, both inclusive."""

    spans: dict[Daily, set[tuple[int, int]]] = field(default_factory=dict)
    lost: int = 0
    partial: int = 0
    replaced: bool = False
    per_visit: bool = False

    def need(self, daily: Daily, first: int, last: int) -> None:
        self.spans.setdefault(daily, set()).add((first, last))

    def needed(self, daily: Daily) -> Ints:
        """The days from each season's first count to its last."""
        spans = (np.arange(first, last + 1) for first, last in self.spans[daily])
        return np.unique(np.concatenate(list(spans)))

    def lacking(self, role: str) -> Ints:
        found = [np.zeros(0, dtype=np.int64)]
        for daily in (daily for daily in self.spans if role in daily.values):
            known = daily.first + np.flatnonzero(np.isfinite(daily.values[role]))
            found.append(np.setdiff1d(self.needed(daily), known))
        return np.unique(np.concatenate(found))


def station_notes(daily: Daily, coverage: Coverage) -> Iterator[Note]:
    if coverage.per_visit:
        said = message(
            "“{name}” has a row per count, not per day, so its values were taken as they stand.",
            name=daily.name,
        )
        yield Note("conversion", said)
    if coverage.spans:
        last, needed = daily.first + len(daily) - 1, coverage.needed(daily)
        about: dict[str, Argument] = {"name": daily.name, "dates": _period(daily.first, last)}
        if not ((needed >= daily.first) & (needed <= last)).any():
            said = message(
                "“{name}” covers {dates}, when no count was made. It gave no weather.", **about
            )
            yield Note("warning", said)
            return
        yield Note(
            "conversion", message("Weather is from “{name}”, which covers {dates}.", **about)
        )
        yield from _shortfalls(daily.name, coverage)
    if coverage.replaced:
        said = message("The weather in “{name}” replaced that beside the counts.", name=daily.name)
        yield Note("conversion", said)


def fetched_notes(sources: Sequence[WeatherSource], coverage: Coverage) -> Iterator[Note]:
    """For one service. They name no field and no position, since any field's report has them."""
    service = SERVICES[sources[0].service]
    dates = [datetime.date.fromisoformat(source.on).toordinal() for source in sources]
    said = message(
        "Weather for the fields' positions was fetched from {service} ({dates}). It is modelled "
        "on a grid, not measured in the field. {credit}",
        service=service.title,
        dates=_period(min(dates), max(dates)),
        credit=message(service.credit),
    )
    yield Note("conversion", said)
    if stations := [source.station for source in sources if source.station]:
        said = message(
            "The weather in {names} was kept. {service} only fills in what it lacks.",
            names=quoted(stations),
            service=service.title,
        )
        yield Note("conversion", said)
    if typed := [r for r in WEATHER_ROLES if any(r in source.typed for source in sources)]:
        said = message(
            "Your own {weather} at each count was kept. {service} only fills in the blanks.",
            weather=Listing(tuple(term(ROLES[role]) for role in typed)),
            service=service.title,
        )
        yield Note("conversion", said)
    ahead = [
        daily.first + np.flatnonzero(daily.forecast)
        for daily in coverage.spans
        if daily.forecast is not None and daily.forecast.any()
    ]
    if ahead:
        said = message(
            "The weather of {dates} is a forecast. No count, fit or backtest uses it.",
            dates=_periods(np.unique(np.concatenate(ahead))),
        )
        yield Note("conversion", said)
    yield from _shortfalls(service.title, coverage)


def _shortfalls(name: str, coverage: Coverage) -> Iterator[Note]:
    gaps: dict[Listing, list[Message]] = {}
    for role in WEATHER_ROLES:
        if len(days := coverage.lacking(role)):
            gaps.setdefault(_periods(days), []).append(term(ROLES[role]))
    for dates, roles in gaps.items():
        said = message(
            "“{name}” has a gap in {weather}: {dates}.",
            name=name,
            weather=Listing(tuple(roles)),
            dates=dates,
        )
        yield Note("warning", said)
    if coverage.partial:
        said = plural_message(
            "{n} count has its weather from the days that are known, so a sum may be low.",
            "{n} counts have their weather from the days that are known, so sums may be low.",
            coverage.partial,
        )
        yield Note("warning", said)
    if coverage.lost:
        said = plural_message(
            "{n} count lacks some weather, because too many days are missing.",
            "{n} counts lack some weather, because too many days are missing.",
            coverage.lost,
        )
        yield Note("warning", said)


def _periods(days: Ints) -> Listing:
    runs = np.split(days, np.flatnonzero(np.diff(days) > 1) + 1)
    return some((_period(int(run[0]), int(run[-1])) for run in runs), 8)


def _period(first: int, last: int) -> Argument:
    start, end = (datetime.date.fromordinal(day) for day in (first, last))
    return start if first == last else message("{start} to {end}", start=start, end=end)
