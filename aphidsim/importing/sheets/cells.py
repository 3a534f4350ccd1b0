"""A file's cells as they were typed, whatever its format."""

import datetime
import functools
import unicodedata
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Any

from aphidsim.records.sources import Correction
from aphidsim.spelling import folded

Cell = Any  # text ("" if blank), a number, a truth value, a date or a time
Merge = tuple[int, int, int, int]  # top, left, bottom and right, inclusive

ERROR_TEXTS = ("#DIV/0!", "#N/A", "#NAME?", "#NULL!", "#NUM!", "#REF!", "#VALUE!", "#SPILL!")


@dataclass(frozen=True, eq=False)
class Sheet:
    """Rows from A1, of any length. An error cell or an uncalculated formula is its own text.

    A text file is one sheet with no name, and with the `separator` that it uses.
    """

    name: str
    rows: Sequence[Sequence[Cell]]
    merges: Sequence[Merge] = ()
    hidden: bool = False
    epoch_1904: bool = False
    separator: str | None = None

    def cell(self, row: int, column: int) -> Cell:
        cells = self.rows[row] if row < len(self.rows) else ()
        return cells[column] if column < len(cells) else ""

    @functools.cached_property
    def width(self) -> int:
        return max(map(len, self.rows), default=0)

    @functools.cached_property
    def filled(self) -> list[int]:
        """The rows that hold anything."""
        return [
            index for index, row in enumerate(self.rows) if any(row) or row.count("") < len(row)
        ]

    def with_cells(self, changes: Iterable[tuple[int, int, Cell]]) -> "Sheet":
        rows: list[Any] = list(self.rows)
        for row, column, value in changes:
            rows.extend([()] * (row + 1 - len(rows)))
            if row >= len(self.rows) or rows[row] is self.rows[row]:
                rows[row] = list(rows[row])
            rows[row].extend([""] * (column + 1 - len(rows[row])))
            rows[row][column] = value
        return replace(self, rows=rows)

    def corrected(self, corrections: Iterable[Correction]) -> "Sheet":
        changes = [(c.row, c.column, c.text.strip()) for c in corrections if c.sheet == self.name]
        return self.with_cells(changes) if changes else self


def column_number(letters: str) -> int:
    return functools.reduce(lambda sum_, letter: sum_ * 26 + ord(letter) - 64, letters, 0) - 1


def as_text(cell: Cell) -> str:
    """A cell as a spreadsheet would show it: 219, not 219.0."""
    if isinstance(cell, str):
        return cell
    if isinstance(cell, bool):
        return str(cell).upper()
    if isinstance(cell, float):
        return f"{cell:.15g}"
    if isinstance(cell, datetime.datetime) and cell.time() == datetime.time():
        return cell.date().isoformat()
    return str(cell)


def plain_text(cell: Cell) -> str:
    return folded(as_text(cell))


def as_name(cell: Cell) -> str:
    """A name as typed, but for stray spaces."""
    return " ".join(unicodedata.normalize("NFC", as_text(cell)).replace("\x00", "").split())
