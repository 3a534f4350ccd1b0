"""A table cut out of a sheet: columns under their headers, each cell still knowing its place."""

import functools
import itertools
import re
from collections import Counter
from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import dataclass, field, replace

import numpy as np
from numpy.typing import ArrayLike

from aphidsim.arrays import Ints
from aphidsim.importing.parsing.dates import readings
from aphidsim.importing.parsing.numbers import is_missing, looks_numeric
from aphidsim.importing.parsing.vocabulary import Meaning
from aphidsim.importing.sheets.cells import Cell, Sheet, as_name, plain_text
from aphidsim.records.problems import Mark, Note, Place, column_letter


@dataclass(frozen=True, eq=False)
class Column:
    """`heads` are its header cells from the top down, and `at` is the lowest one's place.

    A column that the reader made itself, in reshaping a table, has its `meaning` fixed. One made
    of several answers to their headers, its `aliases`. One joined by a key has its own `sheet`.
    """

    heads: tuple[Cell, ...]
    at: tuple[int, int]
    cells: Sequence[Cell]
    rows: Ints
    columns: Ints
    meaning: Meaning | None = None
    aliases: tuple[str, ...] = ()
    sheet: Sheet | None = None

    @functools.cached_property
    def header(self) -> str:
        return " ".join(dict.fromkeys(filter(None, map(as_name, self.heads))))

    @property
    def letter(self) -> str:
        return column_letter(self.at[1])

    @property
    def name(self) -> str:
        return self.header or self.letter

    def sample(self, size: int = 200) -> list[Cell]:
        """Some of the cells that are not blank, from all along the column."""
        return self._filled[:: len(self._filled) // size + 1]

    def typed(self) -> list[Cell]:
        """The cells of `sample` that are not marked as missing."""
        return [cell for cell in self.sample() if not is_missing(cell)]

    @functools.cached_property
    def plain_texts(self) -> dict[str, str]:
        """Each different text in it, made comparable."""
        return {cell: plain_text(cell) for cell in set(self.cells) if isinstance(cell, str)}

    @functools.cached_property
    def is_empty(self) -> bool:
        return all(map(is_missing, self.cells))

    @functools.cached_property
    def is_numeric(self) -> bool:
        return self.mostly(lambda c: looks_numeric(c) or re.match(r"[=#]|\d+ ?\D*$", str(c)))

    @functools.cached_property
    def holds_dates(self) -> bool:
        """Leaving aside numbers, any of which could pass for a spreadsheet's date."""

        def is_date(cell: Cell) -> bool:
            plain_number = looks_numeric(cell) and len(as_name(cell)) != len("yyyymmdd")
            return not plain_number and bool(readings(cell))

        return self.mostly(is_date)

    def mostly(self, test: Callable[[Cell], object]) -> bool:
        cells = self.typed()
        return bool(cells) and sum(map(bool, map(test, cells))) >= 0.5 * len(cells)

    @functools.cached_property
    def _filled(self) -> list[Cell]:
        return list(self.cells) if all(self.cells) else [cell for cell in self.cells if cell != ""]

    def place(self, sheet: Sheet, index: int) -> Place:
        return Place((self.sheet or sheet).name, int(self.rows[index]), int(self.columns[index]))

    def places_of(self, cells: Collection[Cell]) -> list[int]:
        return [at for at, cell in enumerate(self.cells) if cell in cells] if cells else []

    def taken(self, indices: Sequence[int]) -> "Column":
        cells = [self.cells[index] for index in indices]
        where = np.asarray(indices, dtype=np.int64)
        return replace(self, cells=cells, rows=self.rows[where], columns=self.columns[where])


def stacked(pieces: Sequence[Column]) -> Column:
    """One below another, under the first one's header."""
    return replace(
        pieces[0],
        cells=list(itertools.chain.from_iterable(piece.cells for piece in pieces)),
        rows=np.concatenate([piece.rows for piece in pieces]),
        columns=np.concatenate([piece.columns for piece in pieces]),
    )


def kinds_of_row(columns: Sequence[Column]) -> int:
    return len(set(zip(*(column.cells for column in columns), strict=True)))


def repeated(value: ArrayLike, count: int) -> Ints:
    return np.broadcast_to(np.asarray(value, dtype=np.int64), count)


@dataclass(frozen=True, eq=False)
class SheetTable:
    """`titles` is the text above the header; `caption` tells it from its sheet's other tables."""

    sheet: Sheet
    columns: Sequence[Column]
    header_rows: Sequence[int] = ()
    titles: Sequence[str] = ()
    caption: str = ""
    notes: list[Note] = field(default_factory=list)
    # The sheet's columns whose words became headers or joined another table.
    spent: frozenset[int] = frozenset()
    # What was guessed in laying it out, the headers of the columns that were made of rows, and
    # the sheet's columns that named those rows.
    marks: list[Mark] = field(default_factory=list)
    kinds: frozenset[str] = frozenset()
    pivoted: frozenset[int] = frozenset()

    def __len__(self) -> int:
        return len(self.columns[0].cells) if self.columns else 0

    def taken(self, indices: Sequence[int]) -> "SheetTable":
        return replace(self, columns=[column.taken(indices) for column in self.columns])

    def key_of(self, column: Column) -> str:
        """What names a column in ReadOptions: its header, or its letter if another shares that."""
        return column.name if self._headers[column.header] < 2 else column.letter

    @functools.cached_property
    def _headers(self) -> Counter[str]:
        return Counter(column.header for column in self.columns)

    def legend(self, column: Column) -> str:
        """The line above the table that explains this column's header, if there is one."""
        lines = (title.lstrip("# ") for title in self.titles if column.header)
        return next((x for x in lines if re.match(rf"{re.escape(column.header)}\b", x)), "")

    def surrounding_text(self) -> Iterator[str]:
        """Text that may name the year or the unit, the nearest first."""
        yield from filter(None, (self.caption, self.sheet.name, *reversed(self.titles)))


Roles = dict[str, list[Column]]
