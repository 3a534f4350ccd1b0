"""Columns of counted things as numbers, alone or summed."""

import re
from collections.abc import Sequence

import numpy as np

from aphidsim.arrays import Floats
from aphidsim.importing.parsing.numbers import NONE_FOUND, is_missing
from aphidsim.importing.parsing.units import count_unit
from aphidsim.importing.sheets.cells import Sheet, plain_text
from aphidsim.importing.tables.context import ReadContext
from aphidsim.importing.tables.table import Column
from aphidsim.importing.tables.values import Numbers, mapped
from aphidsim.messages import message, plural_message
from aphidsim.records.problems import Answer, quoted

_COUNTED_THINGS = re.compile(r"aphids?|stems?|tillers?|plants?|sweeps?|[头只个株]")
_LARGEST_COUNT = 1e9


class CountColumns:
    """Reads those of one table. `in_percent` are the ones whose cells are typed with a %."""

    def __init__(self, sheet: Sheet, numbers: Numbers, context: ReadContext) -> None:
        self._sheet, self._numbers, self._context = sheet, numbers, context
        self.in_percent: set[Column] = set()

    def read(self, column: Column) -> Floats:
        def with_unit(value: float, unit: str) -> float | None:
            if unit == "%" and self._is_in_percent(column):
                self.in_percent.add(column)
                return value
            return value if _COUNTED_THINGS.fullmatch(unit) else None

        sheet, numbers = self._sheet, self._numbers
        values = numbers.read(sheet, column, with_unit, NONE_FOUND)
        numbers.refuse(sheet, column, values, values < 0, message("A count cannot be negative."))
        numbers.refuse(
            sheet,
            column,
            values,
            values > _LARGEST_COUNT,
            message("That is too large to be a count."),
        )
        return values

    def _is_in_percent(self, column: Column) -> bool:
        """One "5%" among plain counts is a slip, and must not change the unit of them all."""
        if "percent-infested" in (self._context.options.unit, count_unit(column.header)):
            return True
        typed = [text for text in map(plain_text, column.typed()) if text != "0"]
        return sum(text.endswith("%") for text in typed) >= len(typed) / 2

    def sum(self, parts: Sequence[tuple[Column, Floats]]) -> Floats:
        """A sum that lacks a part is missing, unless the user says that a blank means none."""
        parts = [part for part in parts if part[0].sample(1)] or parts[:1]
        values = np.array([values for _, values in parts])
        if len(parts) == 1:
            return values[0]
        context, names = self._context, quoted(column.name for column, _ in parts)
        is_blank = is_missing if context.options.blank_parts else lambda cell: cell == ""
        blank = np.array([mapped(column.cells, is_blank, bool) for column, _ in parts])
        blank &= np.isfinite(values).any(axis=0)
        # A skipped cell held something, and is no blank.
        blank &= ~np.array([context.is_bad(self._sheet, column) for column, _ in parts])
        if context.options.blank_parts == "zero" and blank.any():
            context.note(
                "conversion",
                message(
                    "A blank beside other counts under {columns} was read as 0.", columns=names
                ),
            )
            values[blank] = 0
        elif (
            not context.options.blank_parts
            and blank.any(axis=0).mean() > 0.25
            and not (values == 0).any()
        ):
            question = message(
                "{columns} have blanks but no zeros. What does a blank mean there?", columns=names
            )
            choices = [
                Answer(message("None were found"), "zero"),
                Answer(message("They were not counted"), "missing"),
            ]
            cells = [parts[at][0].place(self._sheet, row) for at, row in np.argwhere(blank)[:3]]
            raise context.ask(question, "blank_parts", choices, cells)
        total = values.sum(axis=0)
        if lost := int((np.isnan(total) & np.isfinite(values).any(axis=0)).sum()):
            context.note(
                "warning",
                plural_message(
                    "{n} row lacks one of {columns}, so its sum is missing.",
                    "{n} rows lack one of {columns}, so their sums are missing.",
                    lost,
                    columns=names,
                ),
                option="blank_parts",
            )
        return total
