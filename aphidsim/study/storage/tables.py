"""A survey as the CSV members of a study file. Numbers keep every digit."""

import csv
import datetime
import io
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from aphidsim.importing.samples.grouping import with_ids
from aphidsim.records.problems import Doubt, Note, Place
from aphidsim.records.season import (
    TEXT_COLUMNS,
    UNITS,
    FieldFacts,
    Season,
    Survey,
    WeatherSource,
    packed,
)
from aphidsim.records.services import SERVICES
from aphidsim.records.sources import MAX_CELLS, MAX_ROWS
from aphidsim.study.storage.messages import converter

_COUNTS = "counts.csv"
Columns = Mapping[str, NDArray[Any]]


class TooLarge(Exception):
    """A table has more rows or cells than any file that could have been read."""


def encode(survey: Survey) -> tuple[list[dict[str, Any]], dict[str, bytes]]:
    """An entry for each season, and the members by name. Fields on one station share its table."""
    roles = list(dict.fromkeys(role for season in survey.seasons for role in _all(season)))
    stations: dict[bytes, str] = {}
    entries, members = [], {}
    rows: list[Sequence[object]] = []
    for index, season in enumerate(survey.seasons):
        rows += ([index, *row] for row in _rows(_all(season), roles, len(season)))
        weather = None
        if season.daily:
            daily = {**season.daily, "day": season.daily["day"] + _origin(season.day_zero)}
            key = b"".join(role.encode() + values.tobytes() for role, values in daily.items())
            weather = stations.setdefault(key, f"weather/{len(stations)}.csv")
            if weather not in members:
                members[weather] = _csv(list(daily), _rows(daily, list(daily), len(daily["day"])))
        entries.append(_entry(index, season, weather))
    return entries, {**members, _COUNTS: _csv(["season", *roles], rows)}


def _all(season: Season) -> Columns:
    return {**season.columns, **season.evidence}


def _entry(index: int, season: Season, weather: str | None) -> dict[str, Any]:
    return {
        "index": index,
        "site": season.site,
        "season": season.season,
        "unit": season.unit,
        "day_zero": season.day_zero.isoformat() if season.day_zero else None,
        "roles": list(season.columns),
        "evidence": list(season.evidence),
        "field": {name: value for name, value in vars(season.field).items() if value is not None},
        "doubts": [converter().unstructure(doubt) for doubt in season.doubts],
        "weather": weather,
        "fetched": converter().unstructure(season.fetched),
    }


def _origin(day_zero: datetime.date | None) -> int:
    return day_zero.toordinal() if day_zero else 0


def _rows(columns: Columns, roles: Sequence[str], length: int) -> Iterable[Sequence[object]]:
    blank = [None] * length
    lists = [columns[role].tolist() if role in columns else blank for role in roles]
    return ([None if v != v else _inert(v) for v in row] for row in zip(*lists, strict=True))


def _inert(value: object) -> object:
    """A user's text gets a quote before it, so that no spreadsheet takes it for a formula."""
    return f"'{value}" if isinstance(value, str) and value[:1] in "=+-@'" else value


def _csv(headers: Sequence[str], rows: Iterable[Sequence[object]]) -> bytes:
    stream = io.StringIO()
    csv.writer(stream).writerows([headers, *rows])
    return stream.getvalue().encode()


def decode(
    manifest: Mapping[str, Any], confirmed: frozenset[tuple[str, str]], read: Callable[[str], bytes]
) -> Survey:
    entries, structure = manifest["seasons"], converter().structure
    names = [_COUNTS, *{entry["weather"] for entry in entries} - {None}]
    contents = {name: read(name) for name in names}
    if any(
        own.count(b"\n") + own.count(b"\r") > 2 * MAX_ROWS + 10 or own.count(b",") > 3 * MAX_CELLS
        for own in contents.values()
    ):
        raise TooLarge
    tables = {name: _columns(content) for name, content in contents.items()}
    counts, sheets = tables[_COUNTS], tuple(map(str, manifest["sheets"]))
    # Rows may have been added by hand, in any order, but each must belong to a season.
    if [entry["index"] for entry in entries] != np.unique(counts["season"]).tolist():
        raise ValueError("the rows and the seasons disagree")
    order = np.lexsort((counts["day"], counts["season"])) if entries else np.zeros(0, int)
    starts = np.searchsorted(counts["season"][order], [*(e["index"] for e in entries), np.inf])
    seasons = []
    for entry, start, end in zip(entries, starts[:-1], starts[1:], strict=True):
        day_zero = datetime.date.fromisoformat(entry["day_zero"]) if entry["day_zero"] else None
        daily = dict(tables.get(entry["weather"], {}))
        if daily:
            daily["day"] = daily["day"] - _origin(day_zero)
        columns, evidence = (
            {role: counts[role][order[start:end]] for role in entry[key]}
            for key in ("roles", "evidence")
        )
        site, name = (None if entry[key] is None else str(entry[key]) for key in ("site", "season"))
        field, doubts = (
            structure(entry["field"], FieldFacts),
            structure(entry["doubts"], tuple[Doubt, ...]),
        )
        season = Season(
            site,
            name,
            entry["unit"],
            columns,
            day_zero,
            daily,
            evidence,
            field,
            sheets,
            doubts,
            confirmed,
            structure(entry["fetched"], WeatherSource) if entry.get("fetched") else None,
        )
        seasons.append(_checked(season))
    return Survey(tuple(with_ids(seasons)), structure(manifest["notes"], tuple[Note, ...]))


def _checked(season: Season) -> Season:
    rising = len(season) and np.isfinite(season.day).all() and (np.diff(season.day) > 0).all()
    if (
        not rising
        or (season.aphids < 0).any()
        or np.isinf(season.aphids).any()
        or season.unit not in (None, *UNITS)
    ):
        raise ValueError("not a season that the reader could have made")
    _ = season.events, season.date_of(season.day[-1])  # Each raises on a date that is none.
    for name in (name for name in season.evidence if name.endswith("_cell")):
        codes = season.evidence[name]
        if not (
            np.isnan(codes) | ((codes >= 0) & (codes < packed(len(season.sheets), 0, 0)))
        ).all():
            raise ValueError("a cell of no sheet")
    if not (np.diff(season.daily.get("day", ())) > 0).all():
        raise ValueError("weather out of order")
    strays = [doubt.stray for doubt in season.doubts if doubt.stray]
    for date in (date for stray in strays for date in (stray.typed, stray.likely)):
        datetime.date.fromisoformat(date)
    if season.field.emergence:
        datetime.date.fromisoformat(season.field.emergence)
    for place in (place for doubt in season.doubts for place in doubt.cells):
        require_in_a_sheet(place)
    if season.fetched:
        _ = SERVICES[season.fetched.service], datetime.date.fromisoformat(season.fetched.on)
    return season


def require_in_a_sheet(place: Place) -> None:
    if min(place.row, place.column) < 0 or place.row > 2 * MAX_ROWS or place.column > MAX_CELLS:
        raise ValueError("a cell of no sheet")


def _columns(content: bytes) -> Columns:
    try:
        lines = csv.reader(io.StringIO(content.decode("utf-8-sig"), newline=""))
        headers, *rows = (line for line in lines if any(map(str.strip, line)))
    except csv.Error as error:
        raise ValueError("not CSV") from error
    if any(len(row) != len(headers) for row in rows):
        raise ValueError("a row whose cells do not stand under the headers")
    return {
        role: np.array([row[index].removeprefix("'") or None for row in rows], dtype=object)
        if role in TEXT_COLUMNS
        else np.array([float(row[index] or "nan") for row in rows])
        for index, role in enumerate(headers)
    }
