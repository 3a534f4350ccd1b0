"""Sprays and cuts: "yes", "no", an ISO date, or None where the cell is blank."""

import datetime
import re
from typing import Any

import numpy as np
from numpy.typing import NDArray

from aphidsim.arrays import Floats
from aphidsim.importing.parsing.dates import Stamp, date_in_header, readings
from aphidsim.importing.parsing.numbers import is_missing
from aphidsim.importing.samples.timeline import Timeline
from aphidsim.importing.sheets.cells import Cell, as_name, plain_text
from aphidsim.importing.tables.context import ReadContext
from aphidsim.importing.tables.parts import Part
from aphidsim.importing.tables.table import Column
from aphidsim.importing.tables.values import mapped
from aphidsim.messages import message
from aphidsim.records.problems import quoted

_YES = re.compile(
    r"y|yes(?:\W\D*)?|true|t|1|1\.0+|x|[✓✔√]|ja|oui|si|sim|sprayed|treated|cut|mown|是|有|已\w+"
)
_NO = re.compile(
    r"n|no\.?|no (?:spray|cut|insecticide)\w*|false|f|0|0\.0+|-|nein|non|none|nil"
    r"|un(?:sprayed|treated|cut)|not \w+|否|无|未\w+"
)
_PRODUCT_HEADER = re.compile(r"(?:insect|pest|aph)icides?(?: applied| used)?")
_PRODUCT = re.compile(r"(?!no\b|none|control|water)[^\W\d]{3}.*")
_NOT_DONE = re.compile(r"\b(?:no|not|plan\w*|due|cancel\w*)\b|\?|未|不|计划|拟")
_UNREADABLE = "?"
_NEAR_ITS_VISIT = 28


def spray_kind(cell: Cell) -> str:
    """ "yes", "no", "" for a blank, or else the words, for telling whether two rows differ."""
    text = plain_text(cell)
    if _YES.fullmatch(text) or readings(cell):
        return "yes"
    return "no" if _NO.fullmatch(text) else "" if is_missing(cell) else text


def read_events(
    part: Part, column: Column, dates: Floats, timeline: Timeline, context: ReadContext
) -> tuple[NDArray[Any], NDArray[Any] | None]:
    """The events, and the words that stand beside any of them, such as a product."""
    names_products = _PRODUCT_HEADER.fullmatch(plain_text(column.header))
    products: list[str] = []
    beside: dict[Cell, str] = {}

    def stamp_in(cell: Cell) -> Stamp | None:
        if whole := timeline.order.stamp(part.sheet, cell):
            return whole
        date, rest = _date_and_rest(cell) if isinstance(cell, str) else (None, "")
        if date is None or _NOT_DONE.search(plain_text(rest)):
            return None
        beside[cell] = rest
        return timeline.order.sure_stamp(part.sheet, date, column)

    def event(cell: Cell) -> str | None:
        text = plain_text(cell)
        if _YES.fullmatch(text):
            return "yes"
        if is_missing(cell) and text != "-":
            return None
        if _NO.fullmatch(text):
            return "no"
        if stamp := stamp_in(cell):
            return _in_year(stamp, stamp.year).isoformat() if stamp.year else _UNREADABLE
        if names_products and _PRODUCT.fullmatch(text):
            products.append(as_name(cell))
            beside[cell] = as_name(cell)
            return "yes"
        return _UNREADABLE

    values = mapped(column.cells, event, object)
    for index in np.flatnonzero((values == _UNREADABLE) & np.isfinite(dates)).tolist():
        cell, visit = column.cells[index], datetime.date.fromordinal(int(dates[index]))
        if stamp := stamp_in(cell):
            values[index] = _nearest(stamp, visit).isoformat()
        elif cell in beside and as_name(cell)[0].isdigit():
            # Of the two ways to read "8/6 pirimicarb", as a rule only one is near its visit.
            values[index] = typed_event(as_name(cell), visit)[0]
    if products:
        context.note(
            "guess", message("These were read as sprays: {names}.", names=quoted(products))
        )
    bad = values == _UNREADABLE
    context.bad(part.sheet, column, np.flatnonzero(bad), message("Write yes, no, or the date."))
    values[bad] = None
    return values, mapped(column.cells, lambda c: beside.get(c) or None, object) if beside else None


def typed_event(typed: str, visit: datetime.date | None) -> tuple[str | None, str | None]:
    """A cell of the window's own grid, as its event and its note. One that is unclear gives "?"."""
    kind = spray_kind(typed)
    if kind in ("", "no") or _YES.fullmatch(plain_text(typed)):
        return kind or None, None
    date, note = _date_and_rest(typed)
    if _NOT_DONE.search(plain_text(note)):
        return _UNREADABLE, None
    if date is None:
        return ("yes", note) if _PRODUCT.fullmatch(kind) else (_UNREADABLE, None)
    stamps = readings(date).values() if visit else ()
    dates = {_in_year(s, s.year) if s.year else _nearest(s, visit) for s in stamps if visit}
    near = [each for each in dates if visit and abs((each - visit).days) <= _NEAR_ITS_VISIT]
    return (near[0].isoformat(), note or None) if len(near) == 1 else (_UNREADABLE, None)


def _date_and_rest(typed: str) -> tuple[Cell | None, str]:
    if readings(typed):
        return typed, ""
    if (found := date_in_header(typed)) is None:
        return None, as_name(typed)
    rest = re.sub(re.escape(found[0]), "", as_name(typed), flags=re.IGNORECASE)
    return found[0], rest.strip(" ,;:-，、")


def _in_year(stamp: Stamp, year: int) -> datetime.date:
    return datetime.date(year, stamp.month, 1) + datetime.timedelta(stamp.day - 1)


def _nearest(stamp: Stamp, visit: datetime.date) -> datetime.date:
    """A date with no year may lie across New Year from its visit."""
    dates = (_in_year(stamp, visit.year + step) for step in (-1, 0, 1))
    return min(dates, key=lambda date: abs(date - visit))
