"""Whether a file writes the day or the month first. One answer serves all its dates."""

import datetime
import re
from collections.abc import Iterable, Sequence

from aphidsim import text
from aphidsim.i18n import msg
from aphidsim.importing.parsing.dates import EPOCH_1900, EPOCH_1904, ORDERS, Stamp, readings
from aphidsim.importing.sheets.cells import Cell, Sheet, plain_text
from aphidsim.importing.tables.context import ReadContext, example
from aphidsim.importing.tables.table import Column
from aphidsim.importing.tables.values import Placed
from aphidsim.messages import Argument, message
from aphidsim.records.problems import Answer, InputError

_NOTES = {
    "dmy": msg("Dates were read with the day first."),
    "mdy": msg("Dates were read with the month first."),
    "ymd": msg("Dates were read with the year first."),
}
_LABELS = {
    "dmy": msg("Day first: {date}"),
    "mdy": msg("Month first: {date}"),
    "ymd": msg("Year first: {date}"),
}
_STATED = {
    "dmy": r"(?<![a-z/.-])(?:dd?|day|tt)[-/.](?:mm?|month)\b|日/月",
    "mdy": r"(?<![a-z/.-])(?:mm?|month)[-/.](?:dd?|day)\b|(?<!年/)月/日",
    "ymd": r"\b(?:yy|year)[-/.]?(?:mm?|month)[-/.]?(?:dd?|day)\b|年/月/日",
}
_LEAP_YEAR = 2000
_MUCH_TIGHTER = 3
_Readings = dict[Cell, dict[str, Stamp]]


def epoch_of(sheet: Sheet) -> datetime.date:
    return EPOCH_1904 if sheet.epoch_1904 else EPOCH_1900


class DateOrder:
    def __init__(self, context: ReadContext, columns: Sequence[Placed]) -> None:
        self._context, self._columns = context, columns
        cells = dict.fromkeys(cell for _, column in columns for cell in column.cells)
        found = {cell: readings(cell) for cell in cells}
        self._open = {cell: ways for cell, ways in found.items() if ways and "" not in ways}
        self.order = context.options.dates or self._decide()
        if self._open:
            context.note("guess", message(_NOTES[self.order]))
        self._swapped = self._half_converted(found)

    def stamp(self, sheet: Sheet, cell: Cell) -> Stamp | None:
        ways = readings(cell, epoch_of(sheet))
        stamp = ways.get("") or ways.get(self.order)
        if stamp and self._swapped and isinstance(cell, datetime.date):
            return _swap(stamp)
        return stamp

    def sure_stamp(self, sheet: Sheet, cell: Cell, column: Column) -> Stamp | None:
        """For a column that had no say in the order: None where the order is not known."""
        ways = readings(cell, epoch_of(sheet))
        if "" in ways or self._open or self._context.options.dates:
            return ways.get("") or ways.get(self.order)
        others = [own for own in map(readings, set(column.sample())) if own and "" not in own]
        possible = {ways[order] for order in ways if all(order in own for own in others)}
        return possible.pop() if len(possible) == 1 else None

    def _decide(self) -> str:
        if not self._open:
            return ORDERS[0]
        stamps = {o: [w[o] for w in self._open.values() if o in w] for o in ORDERS}
        spans = {order: _span(stamps[order]) for order in ORDERS}
        most = max(map(len, stamps.values()))
        best = [order for order in ORDERS if len(stamps[order]) == most]
        headers = " ".join(plain_text(column.header) for _, column in self._columns)
        stated = [order for order in ORDERS if re.search(_STATED[order], headers)]
        if len(stated) == 1 and stated[0] in best:
            return stated[0]
        if "ymd" in best and any(spans[order] <= spans["ymd"] for order in best[:-1]):
            best.pop()
        if len(best) == 1 and most > 2:
            # One mistyped date must not turn all the others round.
            near = (order for order in ORDERS if len(stamps[order]) == most - 1)
            best += [o for o in near if _MUCH_TIGHTER * spans[o] < spans[best[0]]]
        if self._is_logged() and (daily := [o for o in best if spans[o] == most - 1]):
            best = daily
        differing = [c for c, w in self._open.items() if len({w.get(o) for o in best}) > 1]
        if differing:
            raise self._ask(differing[0], {o: self._open[differing[0]].get(o) for o in best})
        return best[0]

    def _is_logged(self) -> bool:
        """A logger's many readings a day fall on consecutive days, never on consecutive months."""
        return self._context.is_station and sum(len(c.cells) for _, c in self._columns) > 300

    def _half_converted(self, readings: _Readings) -> bool:
        """A spreadsheet set to the other order turns round what it can, and leaves the rest."""
        real = {
            cell: ways[""]
            for cell, ways in readings.items()
            if isinstance(cell, datetime.date) and ways
        }
        typed = [ways[self.order] for ways in self._open.values() if self.order in ways]
        if not (real and typed) or max(s.day for s in real.values()) > 12:
            return False
        turned = _span([*typed, *map(_swap, real.values())])
        if min(s.day for s in typed) <= 12 or 2 * turned >= _span([*typed, *real.values()]):
            return False
        self._context.note(
            "guess",
            message(
                "The spreadsheet had swapped day and month in the dates that it recognised, and "
                "left the others as text. They were swapped back. Check the dates."
            ),
        )
        return True

    def _ask(self, cell: Cell, stamps: dict[str, Stamp | None]) -> InputError:
        sheet, column = next(placed for placed in self._columns if cell in placed[1].cells)
        question = message(
            "{cell} holds “{text}”, and the dates do not show the order of day, month and year. "
            "Which comes first?",
            **example(sheet, column, list(column.cells).index(cell)),
        )
        choices = [
            Answer(message(_LABELS[order], date=_in_words(stamp)), order)
            for order, stamp in stamps.items()
        ]
        return self._context.ask(
            question, "dates", choices, [column.place(sheet, list(column.cells).index(cell))]
        )


def _swap(stamp: Stamp) -> Stamp:
    return Stamp(stamp.year, stamp.day, stamp.month)


def _as_date(stamp: Stamp) -> datetime.date:
    return datetime.date(stamp.year or _LEAP_YEAR, stamp.month, stamp.day)


def _in_words(stamp: Stamp | None) -> Argument:
    if stamp is None:
        return message("this cell is then a mistake")
    return _as_date(stamp) if stamp.year else text.date(_as_date(stamp), year=False)


def _span(stamps: Iterable[Stamp]) -> int:
    dates = [_as_date(stamp) for stamp in stamps]
    return (max(dates) - min(dates)).days if dates else 0
