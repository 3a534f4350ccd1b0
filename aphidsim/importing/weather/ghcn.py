"""Tables of NOAA's Global Historical Climatology Network (GHCN), with a column per element."""

import re
from collections.abc import Sequence
from dataclasses import replace

from aphidsim.importing.parsing.numbers import is_missing
from aphidsim.importing.parsing.vocabulary import EXACT, STRONG, Meaning, header_words
from aphidsim.importing.sheets.cells import Cell, as_name
from aphidsim.importing.tables.table import Column, SheetTable
from aphidsim.messages import message, plural_message
from aphidsim.records.problems import Note, some

ELEMENTS = {
    "tavg": "temperature",
    "tmax": "temperature_max",
    "tmin": "temperature_min",
    "prcp": "rainfall",
    "awnd": "wind",
    "tsun": "sunshine",
    "rhav": "humidity",
    "rhmx": "humidity_max",
    "rhmn": "humidity_min",
}
_ELEMENT = re.compile(r"[A-Z][A-Z0-9]{3}")
_STATION = re.compile(r"(?:GHCND:)?[A-Z]{2}[0-9A-Z]{9}")
_VALUE = re.compile(r"(?:data |element )?value")
_QUALITY = re.compile(r"q(?:uality)? ?flag|fl q")
_CELLS_KEPT = 200


def is_ghcn(table: SheetTable) -> bool:
    headers = {header_words(column.header) for column in table.columns}
    return not headers.isdisjoint(ELEMENTS) and (
        headers >= {"station", "prcp"}
        or any(f"{element} attributes" in headers for element in ELEMENTS)
        or any(_holds(column, _STATION) for column in table.columns[:3])
    )


def was_by_element(table: SheetTable) -> bool:
    return any(c.meaning and header_words(c.header) in ELEMENTS for c in table.columns)


def as_checked_columns(table: SheetTable) -> SheetTable:
    """A column per element, without the values that failed NOAA's checks. Others pass as is."""
    if element := next(filter(_names_elements, table.columns), None):
        return _spread(table, element)
    if not is_ghcn(table):
        return table
    columns, spent = list(table.columns), set(table.spent)
    for at, column in enumerate(table.columns):
        if (words := header_words(column.header)) in ELEMENTS:
            # An older order repeats "Quality Flag" after each element.
            flags = _headed(table.columns, re.compile(f"{words} attributes|qflag {words}")) or (
                _headed(table.columns[at + 1 : at + 3], _QUALITY)
            )
            if flags:
                columns[at] = _passed(table, column, flags, column.name)
                spent.add(flags.at[1])
    return replace(table, columns=columns, spent=frozenset(spent))


def _holds(column: Column, pattern: re.Pattern[str]) -> bool:
    return column.mostly(lambda cell: isinstance(cell, str) and pattern.fullmatch(cell))


def _names_elements(column: Column) -> bool:
    first = column.cells[:400]
    return any(name.upper() in first for name in ELEMENTS) and _holds(column, _ELEMENT)


def _headed(columns: Sequence[Column], pattern: re.Pattern[str]) -> Column | None:
    return next((c for c in columns if pattern.fullmatch(header_words(c.header))), None)


def _has_failed(flags: Column, cell: Cell) -> bool:
    """Attributes are the flags of measurement, quality and source, between commas."""
    if "attributes" in header_words(flags.header):
        return bool("".join(as_name(cell).split(",")[1:2]).strip())
    # M and X are flags, though elsewhere they mark what is missing.
    return cell in ("M", "X") or not is_missing(cell)


def _passed(table: SheetTable, values: Column, flags: Column, name: str) -> Column:
    marks = {cell for cell in set(flags.cells) if _has_failed(flags, cell)}
    failed = [at for at in flags.places_of(marks) if values.cells[at] != ""]
    if not failed:
        return values
    places = tuple(values.place(table.sheet, at) for at in failed[:_CELLS_KEPT])
    note = plural_message(
        "{n} value of “{column}” failed NOAA's quality check, and was left out: {cells}.",
        "{n} values of “{column}” failed NOAA's quality check, and were left out: {cells}.",
        len(failed),
        column=name,
        cells=some(values.place(table.sheet, at).address for at in failed),
    )
    table.notes.append(Note("left-out", note, places))
    cells = list(values.cells)
    for at in failed:
        cells[at] = ""
    return replace(values, cells=cells)


def _spread(table: SheetTable, element: Column) -> SheetTable:
    """Without a header, the order is station, date, element, value, and three flags."""
    after = {column.at[1] - element.at[1]: column for column in table.columns}
    date = next((c for c in table.columns if c.holds_dates), after.get(-1))
    station = _headed(table.columns, re.compile("(?:station|site)(?: id)?|id")) or next(
        (column for column in table.columns if _holds(column, _STATION)), None
    )
    values = _headed(table.columns, _VALUE) or after.get(1)
    flags = _headed(table.columns, re.compile(f"{_QUALITY.pattern}|attributes"))
    flags = flags or (None if element.header else after.get(3))
    if date is None or values is None:
        return table
    keys = list(zip(date.cells, station.cells if station else date.cells, strict=True))
    firsts: dict[tuple[Cell, Cell], int] = {}
    rows_of: dict[str, dict[tuple[Cell, Cell], int]] = {name: {} for name in ELEMENTS}
    others: dict[str, None] = {}
    for at, (key, name) in enumerate(zip(keys, element.cells, strict=True)):
        firsts.setdefault(key, at)
        if (words := as_name(name).lower()) in ELEMENTS:
            rows_of[words][key] = at
        else:
            others[as_name(name)] = None
    starts = list(firsts.values())
    columns = [replace(date.taken(starts), meaning=Meaning("date", EXACT))]
    if station:
        columns.insert(0, replace(station.taken(starts), meaning=Meaning("site", EXACT)))
    for name, rows in rows_of.items():
        if rows:
            at_rows = [rows.get(key, first) for key, first in firsts.items()]
            own = values.taken(at_rows)
            cells = [c if key in rows else "" for c, key in zip(own.cells, firsts, strict=True)]
            own = replace(
                own, heads=(name.upper(),), cells=cells, meaning=Meaning(ELEMENTS[name], STRONG)
            )
            columns.append(_passed(table, own, flags.taken(at_rows), own.name) if flags else own)
    if others:
        note = message("These elements were not used: {names}.", names=some(others))
        table.notes.append(Note("left-out", note))
    spent = {column.at[1] for column in (element, flags) if column}
    return replace(table, columns=columns, spent=table.spent | spent)
