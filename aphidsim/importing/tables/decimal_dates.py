"""Dates typed as 4.17. A spreadsheet takes them for numbers, and then shows 4.10 as 4.1."""

import re
from dataclasses import replace

from aphidsim.importing.sheets.cells import Cell, as_text
from aphidsim.importing.tables.table import Column
from aphidsim.messages import message
from aphidsim.records.problems import Note

_MONTH_POINT_DAY = re.compile(r"([1-9]|1[0-2])\.(\d\d?)")
_NEIGHBOURS = 200


def with_decimal_dates(column: Column, notes: list[Note]) -> Column:
    """The order of the rows tells 4.1 from 4.10. Where it does not, the cell stays a number."""
    texts = [as_text(cell) for cell in column.sample()]
    if not texts or not all(map(_MONTH_POINT_DAY.fullmatch, texts)):
        return column
    if any(t.endswith("0") for t in texts) or max(int(t.split(".")[1]) for t in texts) <= 12:
        return replace(column, cells=[as_text(cell) for cell in column.cells])
    ways = [_ways(cell) for cell in column.cells]
    cells = list(column.cells)
    for index, own in enumerate(ways):
        if len(own) > 1:
            before, after = (
                ways[max(index - _NEIGHBOURS, 0) : index],
                ways[index : index + _NEIGHBOURS],
            )
            low = next((w[0] for w in reversed(before) if w and w != own), (0, 0))
            high = next((w[-1] for w in after if w and w != own), (13, 0))
            own = [way for way in own if low < way and (way < high or high < low)]
        if ways[index]:
            cells[index] = "{}月{}日".format(*own[0]) if len(own) == 1 else float(cells[index])
    notes.append(
        Note("guess", message("Dates such as {text} were read as month, then day.", text=texts[0]))
    )
    return replace(column, cells=cells)


def _ways(cell: Cell) -> list[tuple[int, int]]:
    match = _MONTH_POINT_DAY.fullmatch(as_text(cell))
    if match is None:
        return []
    days = [match[2], match[2] + "0"] if match[2] in ("1", "2", "3") else [match[2]]
    return [(int(match[1]), int(day)) for day in days]
