"""What is known of each field: its crop, grower, position and so on.

A file that reads without these must not be refused for them, so a bad cell only gets a note.
"""

import datetime
import math
import re
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from aphidsim.importing.parsing.dates import readings
from aphidsim.importing.parsing.numbers import as_float, is_missing, plain_text, without_area_unit
from aphidsim.importing.parsing.positions import parse_degrees
from aphidsim.importing.parsing.species import species_named
from aphidsim.importing.parsing.vocabulary import header_words, recognise
from aphidsim.importing.samples.timeline import Timeline
from aphidsim.importing.sheets.cells import Cell, as_name
from aphidsim.importing.tables.context import ReadContext
from aphidsim.importing.tables.parts import Part
from aphidsim.importing.tables.table import Column
from aphidsim.importing.tables.values import mapped
from aphidsim.messages import message, term
from aphidsim.records.crops import crop_in_title
from aphidsim.records.roles import FIELD_ROLES, NAMING_ROLES, ROLES
from aphidsim.records.samples import TEXTS

_SQUARE_KM = r"(?<![a-z])(?:km ?2|sq ?km)\b|平方(?:公里|千米)"
# A county gives its areas in 万亩, ten thousand mu.
_AREA_MULTIPLES = {
    r"万|(?<![\d.,])10(?:[, ]?000|\^?4) ?[a-z亩公]": 1e4,
    r"千(?!米)|thousand|(?<![\d.,])(?:1?[, ]?000|10\^?3) ?[a-z亩公]": 1e3,
    _SQUARE_KM: 100,
}
_AREA_UNITS = {
    "ha": rf"(?<![a-z])(?:ha|hm ?2)\b|hect|hekt|公顷|{_SQUARE_KM}",
    "acres": r"(?<![a-z])ac(?:res?)?\b|英亩",
    "mu": r"(?<![a-z])mu\b|亩|(?<=\D)66[67](?:[. ]\d+)? ?(?:m ?2|平方米)",
    "m²": r"(?<![a-z])(?:m ?2|sq ?m)\b|平方米",
}


def field_value(role: str, cell: Cell) -> Any:
    """What a cell says for one of the field's roles, or None if it says nothing usable."""
    if is_missing(cell):
        return None
    if role in ("latitude", "longitude"):
        degrees = parse_degrees(cell)
        return degrees if degrees is not None and abs(degrees) <= 180 else None
    if role == "area":
        area = as_float(without_area_unit(cell))
        multiple = _area_multiple(plain_text(cell).removeprefix(without_area_unit(cell)))
        return area * multiple if area is not None and area > 0 else None
    if role == "emergence":
        stamp = readings(cell).get("")
        return datetime.date(stamp.year, *stamp[1:]).isoformat() if stamp and stamp.year else None
    return as_name(cell)


def area_unit(words: str) -> str | None:
    return next(
        (u for u, pattern in _AREA_UNITS.items() if re.search(pattern, header_words(words))), None
    )


def _area_multiple(unit: str) -> float:
    return math.prod(n for pattern, n in _AREA_MULTIPLES.items() if re.search(pattern, unit))


def read_fields(part: Part, timeline: Timeline, context: ReadContext) -> dict[str, NDArray[Any]]:
    found = {}
    for title in part.table.titles:
        # As in "Crop: Winter wheat".
        named = re.fullmatch(r"([^:：]+)[:：]\s*([^:：]+)", title)
        if named and (meaning := recognise(named[1])) and meaning.role in NAMING_ROLES:
            found[meaning.role] = np.full(len(part.table), named[2].strip(), dtype=object)
    for title in () if part.first("crop") else part.table.titles:
        # The pea aphid is found on other crops too, but 玉米蚜虫 are any aphids on maize.
        crop = None if "crop" in found else crop_in_title(title)
        if crop and not (species_named(title) and f"{crop} aphid" in header_words(title)):
            found["crop"] = np.full(len(part.table), crop, dtype=object)
            context.note("guess", message("The crop “{crop}” was taken from the title.", crop=crop))
    for role in FIELD_ROLES:
        if (column := part.first(role)) and column.sample(1):
            found[role] = mapped(column.cells, _reader(role, part, column, timeline), object)
            _note_unread(part, role, column, found[role], context)
    if "longitude" in found and re.search(
        r"\bw(?:est)?\b|西经", header_words(part.roles["longitude"][0].header)
    ):
        found["longitude"] = mapped(found["longitude"].tolist(), lambda d: d and -abs(d), object)
    if "latitude" in found and re.search(
        r"\bs(?:outh)?\b|南纬", header_words(part.roles["latitude"][0].header)
    ):
        found["latitude"] = mapped(found["latitude"].tolist(), lambda d: d and -abs(d), object)
    if "latitude" in found:
        found["latitude_cell"] = context.packed(part.sheet, part.roles["latitude"][0])
    if "area" in found:
        column = part.roles["area"][0]
        stated = area_unit(column.header)
        found["area_unit"] = mapped(column.cells, lambda c: area_unit(as_name(c)) or stated, object)
    return {
        name: values if name in TEXTS else values.astype(float) for name, values in found.items()
    }


def _reader(role: str, part: Part, column: Column, timeline: Timeline) -> Callable[[Cell], Any]:
    def emergence(cell: Cell) -> str | None:
        stamp = timeline.order.sure_stamp(column.sheet or part.sheet, cell, column)
        return datetime.date(stamp.year, *stamp[1:]).isoformat() if stamp and stamp.year else None

    def area(cell: Cell) -> float | None:
        value, has_unit = field_value(role, cell), without_area_unit(cell) != plain_text(cell)
        return value and value * (1 if has_unit else _area_multiple(plain_text(column.header)))

    return {"emergence": emergence, "area": area}.get(role, lambda cell: field_value(role, cell))


def _note_unread(
    part: Part, role: str, column: Column, values: NDArray[Any], context: ReadContext
) -> None:
    blank = np.flatnonzero(np.equal(values, np.array(None))).tolist()
    if (index := next((at for at in blank if not is_missing(column.cells[at])), None)) is not None:
        place = column.place(part.sheet, index)
        note = message(
            "{cell} holds “{text}”, which could not be read for certain as {role}. Such cells were "
            "left out.",
            cell=place.name,
            text=as_name(column.cells[index]),
            role=term(ROLES[role]),
        )
        context.note("left-out", note, [place])
