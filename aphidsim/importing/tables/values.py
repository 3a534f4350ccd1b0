"""A column's cells as numbers. What is missing is NaN, and what is unreadable is reported."""

import math
import re
from collections import Counter
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import DTypeLike, NDArray

from aphidsim.arrays import Flags, Floats, Ints
from aphidsim.importing.parsing.numbers import (
    MISSING_CODES,
    as_float,
    decimal_evidence,
    is_missing,
    parse_number,
    split_unit,
)
from aphidsim.importing.sheets.cells import Cell, Sheet, as_text, plain_text
from aphidsim.importing.tables.context import ReadContext, example
from aphidsim.importing.tables.table import Column
from aphidsim.messages import Message, message
from aphidsim.records.problems import Answer, quoted

Placed = tuple[Sheet, Column]
# Turns a number and the unit typed after it into a value, or None if that unit is not allowed.
WithUnit = Callable[[float, str], float | None]
_UNREADABLE = math.inf
_LARGEST = 1e100


def mapped(
    cells: Sequence[Cell], read: Callable[[Cell], Any], kind: DTypeLike = float
) -> NDArray[Any]:
    """Reads each distinct cell once, since a survey repeats its dates, names and counts."""
    found = {cell: read(cell) for cell in dict.fromkeys(cells)}
    return np.fromiter(map(found.__getitem__, cells), kind, len(cells))


def plain_numbers(cells: Sequence[Cell]) -> Floats:
    """NaN for a cell that holds none, and no complaint."""
    return mapped(cells, lambda cell: np.nan if (n := as_float(cell)) is None else n)


def numbered(keys: Sequence[Hashable]) -> Ints:
    """The same number for equal keys, counting from 0 in the order in which they first come."""
    return mapped(keys, {key: at for at, key in enumerate(dict.fromkeys(keys))}.get, np.int64)


class Numbers:
    """Reads the numbers of one file, whose decimal mark is judged from all of `columns`."""

    def __init__(self, context: ReadContext, columns: Iterable[Placed]) -> None:
        self._context = context
        self._evidence = {
            column: decimal_evidence({c: None for c in column.cells if isinstance(c, str)})
            for _, column in columns
            if str in set(map(type, column.cells))
        }
        self._votes = sum((votes for votes, _ in self._evidence.values()), Counter[str]())

    def read(
        self,
        sheet: Sheet,
        column: Column,
        with_unit: WithUnit = lambda value, unit: None,
        words: Mapping[str, float] | None = None,
        codes: Sequence[float] = MISSING_CODES,
    ) -> Floats:
        decimal = self._decimal(sheet, column)
        gaps: dict[str, None] = {}

        def number(cell: Cell) -> float:
            if isinstance(cell, int | float):
                return cell
            text = plain_text(cell)
            if words and text in words:
                if math.isnan(words[text]):
                    gaps[as_text(cell)] = None
                return words[text]
            digits, unit = split_unit(text)
            value = parse_number(digits, decimal) if isinstance(cell, str) else None
            if value is None and (is_missing(cell) or parse_number(text, "point") in MISSING_CODES):
                gaps[as_text(cell)] = None
                return math.nan
            value = with_unit(value, unit) if unit and value is not None else value
            return _UNREADABLE if value is None else value

        only_numbers = set(map(type, column.cells)) <= {float}
        values = np.array(column.cells, float) if only_numbers else mapped(column.cells, number)
        self.refuse(
            sheet, column, values, np.abs(values) > _LARGEST, message("That is not a number.")
        )
        self.drop_codes(column, values, codes)
        self._note_missing(column, filter(None, gaps))
        return values

    def refuse(
        self, sheet: Sheet, column: Column, values: Floats, bad: Flags, cause: Message
    ) -> None:
        self._context.bad(sheet, column, np.flatnonzero(bad), cause)
        values[bad] = np.nan

    def drop_codes(self, column: Column, values: Floats, codes: Sequence[float]) -> None:
        coded = np.isin(values, codes)
        self._note_missing(column, map(as_text, np.unique(values[coded]).tolist()))
        values[coded] = np.nan

    def _note_missing(self, column: Column, marks: Iterable[str]) -> None:
        if typed := quoted(marks):
            note = message(
                "{marks} under “{column}” was read as missing.", marks=typed, column=column.name
            )
            self._context.note(
                "guess",
                note if column.header else message("{marks} was read as missing.", marks=typed),
            )

    def _decimal(self, sheet: Sheet, column: Column) -> str:
        context = self._context
        own, doubtful = self._evidence.get(column, (Counter[str](), []))
        votes = own if len(own) == 1 and own.total() > 1 else self._votes
        decimal = context.options.decimal
        if decimal is None and votes["comma"] != votes["point"]:
            decimal = max(votes, key=votes.__getitem__)
        if decimal is None and doubtful and sheet.separator != ",":
            raise self._ask_decimal(sheet, column, doubtful[0])
        if decimal == "comma" and (own or doubtful):
            context.note("conversion", message("A comma in a number was read as the decimal mark."))
        elif any("," in text for text in doubtful):
            context.note(
                "conversion", message("A comma in a number was read as the mark for thousands.")
            )
        return decimal or "point"

    def _ask_decimal(self, sheet: Sheet, column: Column, text: str) -> Exception:
        digits = split_unit(plain_text(text))[0]
        point, comma = (as_text(parse_number(digits, mark)) for mark in ("point", "comma"))
        question = message(
            "{cell} holds “{text}”, which could be {point} or {comma}. Which is the decimal mark?",
            **example(sheet, column, list(column.cells).index(text)),
            point=point,
            comma=comma,
        )
        choices = [
            Answer(message("The point: it is {number}", number=point), "point"),
            Answer(message("The comma: it is {number}", number=comma), "comma"),
        ]
        return self._context.ask(
            question, "decimal", choices, [column.place(sheet, list(column.cells).index(text))]
        )


def number_among_words(cells: Sequence[Cell]) -> list[Cell] | None:
    """The cells without the words that most of them have around one number, if there are such."""
    split = {cell: re.fullmatch(r"(\D*?)(\d[\d.,]*)(\D*)", as_text(cell)) for cell in set(cells)}
    words = {cell: f"{m[1]}#{m[3].removesuffix('s')}" for cell, m in split.items() if m}
    usual, times = next(iter(Counter(map(words.get, filter(None, cells))).most_common(1)), ("", 0))
    if not usual or not re.search(r"[^\W\d]", usual) or 2 * times < len(cells) - cells.count(""):
        return None
    return [m[2] if (m := split[cell]) and words[cell] == usual else cell for cell in cells]
