"""A survey as the CSV members of a study file. Numbers keep every digit."""

import csv
import datetime
import io
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from aphidsim.survey.problems import Note
from aphidsim.survey.season import EVENT_ROLES, UNITS, Season, Survey

_COUNTS = "counts.csv"
Columns = Mapping[str, NDArray[Any]]


def encode(survey: Survey) -> tuple[list[dict[str, Any]], dict[str, bytes]]:
    """An entry for each season, and the members by name. Fields on one station share its table."""
    roles = list(dict.fromkeys(role for season in survey.seasons for role in season.columns))
    stations: dict[bytes, str] = {}
    entries, members = [], {}
    rows: list[Sequence[object]] = []
    for index, season in enumerate(survey.seasons):
        rows += ([index, *row] for row in _rows(season.columns, roles, len(season)))
        weather = None
        if season.daily:
            daily = {**season.daily, "day": season.daily["day"] + _origin(season.day_zero)}
            key = b"".join(role.encode() + values.tobytes() for role, values in daily.items())
            weather = stations.setdefault(key, f"weather/{len(stations)}.csv")
            if weather not in members:
                members[weather] = _csv(list(daily), _rows(daily, list(daily), len(daily["day"])))
        entries.append(_entry(season, weather))
    return entries, {**members, _COUNTS: _csv(["season", *roles], rows)}


def _entry(season: Season, weather: str | None) -> dict[str, Any]:
    return {
        "site": season.site,
        "season": season.season,
        "unit": season.unit,
        "day_zero": season.day_zero.isoformat() if season.day_zero else None,
        "roles": list(season.columns),
        "weather": weather,
    }


def _origin(day_zero: datetime.date | None) -> int:
    return day_zero.toordinal() if day_zero else 0


def _rows(columns: Columns, roles: Sequence[str], length: int) -> Iterable[Sequence[object]]:
    blank = [None] * length
    lists = [columns[role].tolist() if role in columns else blank for role in roles]
    return ([None if v != v else v for v in row] for row in zip(*lists, strict=True))


def _csv(headers: Sequence[str], rows: Iterable[Sequence[object]]) -> bytes:
    stream = io.StringIO()
    csv.writer(stream).writerows([headers, *rows])
    return stream.getvalue().encode()


def decode(
    entries: Sequence[Mapping[str, Any]], notes: tuple[Note, ...], read: Callable[[str], bytes]
) -> Survey:
    counts = _columns(read(_COUNTS))
    starts = np.searchsorted(counts["season"], np.arange(len(entries) + 1))
    stations = {name: _columns(read(name)) for name in {e["weather"] for e in entries} if name}
    seasons = []
    for entry, start, end in zip(entries, starts[:-1], starts[1:], strict=True):
        day_zero = datetime.date.fromisoformat(entry["day_zero"]) if entry["day_zero"] else None
        daily = dict(stations.get(entry["weather"], {}))
        if daily:
            daily["day"] = daily["day"] - _origin(day_zero)
        columns = {role: counts[role][start:end] for role in entry["roles"]}
        site, name = (None if entry[key] is None else str(entry[key]) for key in ("site", "season"))
        seasons.append(_checked(Season(site, name, entry["unit"], columns, day_zero, daily)))
    return Survey(tuple(seasons), notes)


def _checked(season: Season) -> Season:
    rising = len(season) and np.isfinite(season.day).all() and (np.diff(season.day) > 0).all()
    if not rising or (season.aphids < 0).any() or season.unit not in (None, *UNITS):
        raise ValueError("not a season that the reader could have made")
    _ = season.events, season.date_of(season.day[-1])  # Each raises on a date that is none.
    return season


def _columns(content: bytes) -> Columns:
    try:
        headers, *rows = csv.reader(io.StringIO(content.decode(), newline=""))
    except csv.Error as error:
        raise ValueError("not CSV") from error
    return {
        role: np.array([row[index] or None for row in rows], dtype=object)
        if role in EVENT_ROLES
        else np.array([float(row[index] or "nan") for row in rows])
        for index, role in enumerate(headers)
    }
