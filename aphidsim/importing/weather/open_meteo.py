"""Open-Meteo's tables, whose place and time zone stand in a small table above them."""

import datetime
import re
from dataclasses import replace

from aphidsim.importing.parsing.numbers import as_float
from aphidsim.importing.parsing.vocabulary import EXACT, Meaning, header_words
from aphidsim.importing.sheets.cells import Cell, Sheet, as_name
from aphidsim.importing.tables.table import Column, SheetTable
from aphidsim.messages import message
from aphidsim.records.problems import Note

_OFFSET, _LOCATION = "utc offset seconds", "location id"
_VARIABLE = re.compile(r"temperature 2 m|(?:precipitation|rain) sum|sunshine duration")
_DAY, _STEP = 86_400, 900
_EPOCH = datetime.datetime(1970, 1, 1)
_LATEST = 4e9
_ROWS_ABOVE = 1100
_Place = dict[str, float | None]


def with_local_times(table: SheetTable) -> SheetTable:
    """Unix times as local ones, and each location's position. Other tables pass as they are."""
    headed = {header_words(column.header): column for column in table.columns}
    time = next((c for words, c in headed.items() if re.fullmatch(r"time(?: \(.*)?", words)), None)
    places = _places(table.sheet) if time else {}
    if time is None or not (places or any(map(_VARIABLE.match, headed))):
        return table
    location = headed.get(_LOCATION)
    ids = map(as_float, location.cells) if location else [next(iter(places), None)] * len(table)
    of_rows = [places.get(each, {}) for each in ids]
    columns = list(table.columns)
    if time.mostly(lambda cell: _seconds(cell) is not None):
        columns[columns.index(time)] = _local(table, time, [p.get(_OFFSET) for p in of_rows])
    if location and len(places) > 1:
        # Its number is no name, and must not be taken for that of field 1.
        columns[columns.index(location)] = replace(location, meaning=Meaning("ignore"))
        columns += (
            replace(
                location,
                heads=(role,),
                cells=["" if place.get(role) is None else place[role] for place in of_rows],
                meaning=Meaning(role, EXACT),
            )
            for role in ("latitude", "longitude")
        )
    return replace(table, columns=columns)


def _places(sheet: Sheet) -> dict[float | None, _Place]:
    """The rows of the table above, by their location's number."""
    headers: list[str] = []
    found: dict[float | None, _Place] = {}
    for row in sheet.filled[:_ROWS_ABOVE]:
        cells = sheet.rows[row]
        words = [header_words(as_name(cell)) for cell in cells]
        if _OFFSET in words:
            headers = words
        elif any(re.match(r"time\b", word) for word in words):
            break
        elif headers:
            place = dict(zip(headers, map(as_float, cells), strict=False))
            if place.get(_OFFSET) is not None:
                found[place.get(_LOCATION)] = place
    return found


def _seconds(cell: Cell) -> float | None:
    """Its times are whole quarters of an hour, which tells them from dates without marks."""
    value = as_float(cell)
    return value if value is not None and abs(value) < _LATEST and not value % _STEP else None


def _local(table: SheetTable, time: Column, offsets: list[float | None]) -> Column:
    seconds = list(map(_seconds, time.cells))
    hours = {round(each % _DAY / 3600) for each in seconds if each is not None}
    # A day begins at local midnight, which shows the offset even where summer time moves it.
    daily = len(hours) <= len(set(offsets)) + 1 and len(set(seconds)) > 2

    def stamp(cell: Cell, value: float | None, offset: float | None) -> Cell:
        if value is None or abs(offset or 0) > _DAY:
            return cell
        value += offset or 0
        if daily:
            value = (value + _DAY // 2) // _DAY * _DAY
        return (_EPOCH + datetime.timedelta(seconds=value)).isoformat()

    if None not in offsets:
        note = Note("conversion", message("Unix times were read in the file's own time zone."))
    elif daily:
        said = message("The file states no time zone, so each day has the nearest date in UTC.")
        note = Note("guess", said)
    else:
        note = Note("guess", message("The file states no time zone, so days are those of UTC."))
    table.notes.append(note)
    cells = list(map(stamp, time.cells, seconds, offsets))
    return replace(time, cells=cells, meaning=Meaning("date", EXACT))
