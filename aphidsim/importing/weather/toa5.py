"""Campbell Scientific's TOA5 tables, where a stamp is the end of its interval."""

import datetime
import re

import numpy as np

from aphidsim.arrays import Flags, Floats
from aphidsim.importing.parsing.dates import is_serial
from aphidsim.importing.parsing.numbers import as_float
from aphidsim.importing.parsing.vocabulary import header_words
from aphidsim.importing.sheets.cells import Cell, plain_text
from aphidsim.importing.tables.table import Column, SheetTable
from aphidsim.importing.tables.values import mapped

_CLOCK = re.compile(r"(?<![\d:+])(\d\d?):(\d\d)(?::(\d\d))?(?:[.,]\d+)? ?(?:([ap])\.?m)?")
_NOON = 12


def is_toa5(table: SheetTable) -> bool:
    """Its first line is often cut off, to make it a plain table."""
    first = {header_words(column.header).partition(" ")[0] for column in table.columns}
    top = (table.sheet.rows[row] for row in table.sheet.filled[:10])
    return first >= {"timestamp", "record"} or any("TOA5" in cells for cells in top)


def of_the_day_before(stamps: list[Column], dates: Floats) -> Flags:
    """The rows whose interval lies, for the most part, before the date that they bear."""
    # Another column of times may be when a maximum came, so it counts only beside bare dates.
    hours = mapped(stamps[0].cells, _hour)
    if not hours.any() and len(stamps) > 1 and not stamps[1].holds_dates:
        hours = mapped(stamps[1].cells, _hour)
    moments = np.unique((dates + hours / 24)[np.isfinite(dates)])
    step = 24 * float(np.median(np.diff(moments))) if len(moments) > 1 else 24
    return hours < min(step / 2, _NOON)


def _hour(cell: Cell) -> float:
    """A spreadsheet shows midnight as a date alone."""
    if isinstance(cell, datetime.datetime | datetime.time):
        return cell.hour + cell.minute / 60 + cell.second / 3600
    if is_serial(cell):
        return round((as_float(cell) or 0) % 1 * 24, 3) % 24
    if not (match := _CLOCK.search(plain_text(cell))):
        return 0
    hour = int(match[1]) % _NOON + _NOON * (match[4] == "p") if match[4] else int(match[1])
    return hour + int(match[2]) / 60 + int(match[3] or 0) / 3600
