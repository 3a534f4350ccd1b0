"""What the reading of one file has guessed, converted and found wrong so far."""

import functools
from collections.abc import Iterable
from dataclasses import dataclass, field

import numpy as np

from aphidsim.arrays import Flags, Floats
from aphidsim.importing.sheets.cells import ERROR_TEXTS, Sheet, as_text
from aphidsim.importing.tables.table import Column
from aphidsim.messages import Argument, Message, message, plural_message
from aphidsim.records.problems import Answer, InputError, Note, NoteKind, Place, Problem, Question
from aphidsim.records.season import packed
from aphidsim.records.sources import ReadOptions

_PROBLEMS_NAMED = 20
_SKIPS_NAMED = 200
_OF_STATIONS = ("sheet", "dates", "columns", "units", "decimal")


@dataclass
class ReadContext:
    """A weather file's options have names of their own, so it sets `is_station`."""

    options: ReadOptions
    is_station: bool = False
    notes: dict[Note, None] = field(default_factory=dict)
    problems: dict[Place, Problem] = field(default_factory=dict)
    sheets: list[str] = field(default_factory=list)
    kept_by: set[str] = field(default_factory=set)
    rows_left_out: dict[str, set[int]] = field(default_factory=dict)

    @functools.cached_property
    def skipped(self) -> set[Place]:
        return {c.place for c in self.options.corrections if not c.text.strip()}

    def note(
        self, kind: NoteKind, text: Message, cells: Iterable[Place] = (), option: str = ""
    ) -> None:
        self.keep([Note(kind, text, tuple(cells), self.option(option))])

    def keep(self, notes: Iterable[Note]) -> None:
        self.notes.update(dict.fromkeys(notes))

    def leave_out(self, sheet: Sheet, rows: Iterable[int]) -> None:
        """Enter rows whose leaving out a note or a problem explains."""
        self.rows_left_out.setdefault(sheet.name, set()).update(rows)

    def packed(self, sheet: Sheet, column: Column) -> Floats:
        """The column's cells as a Season's evidence keeps them."""
        return packed(self.sheets.index((column.sheet or sheet).name), column.rows, column.columns)

    def is_bad(self, sheet: Sheet, column: Column) -> Flags:
        """Which of the column's cells cannot be read, or were skipped."""
        own = (column.sheet or sheet).name
        places = [place[1:] for place in (*self.problems, *self.skipped) if place.sheet == own]
        rows, columns = np.array(places, dtype=np.int64).reshape(-1, 2).T
        return np.isin(packed(0, column.rows, column.columns), packed(0, rows, columns))

    def option(self, name: str) -> str:
        """What the api calls this file's field of ReadOptions."""
        own = name in _OF_STATIONS and self.is_station
        return f"weather_{name}" if own or name == "station" else name

    def bad_cell(self, sheet: Sheet, row: int, column: int, cause: Message) -> None:
        if (place := Place(sheet.name, row, column)) in self.skipped:
            return
        typed = as_text(sheet.cell(row, column))
        if typed in ERROR_TEXTS or typed.startswith("Err:"):
            cause = message("That is a spreadsheet error.")
        elif typed.startswith("="):
            cause = message(
                "That is a formula with no stored value. Open and save the file in a spreadsheet "
                "program to calculate it."
            )
        self.problems.setdefault(place, Problem(place, typed, cause))

    def bad(self, sheet: Sheet, column: Column, indices: Iterable[int], cause: Message) -> None:
        for index in indices:
            self.bad_cell(
                column.sheet or sheet, int(column.rows[index]), int(column.columns[index]), cause
            )

    def ask(
        self, text: Message, option: str, answers: Iterable[Answer], cells: Iterable[Place] = ()
    ) -> InputError:
        question = Question(text, option, tuple(answers), tuple(cells))
        return InputError(text, question=question, options=[self.option(option)])

    def refuse(self, reason: Message, option: str) -> InputError:
        """For a value of this option that will not do."""
        return InputError(reason, options=[self.option(option)])

    def sorted_problems(self) -> list[Problem]:
        return [self.problems[place] for place in sorted(self.problems)]

    def raise_if_bad_cells(self) -> None:
        """Refuse the file for its bad cells or, if the user said to skip them, list them."""
        problems = self.sorted_problems()
        most = _SKIPS_NAMED if self.options.skip_bad else _PROBLEMS_NAMED
        lines = [(problem.sentence, [problem.place]) for problem in problems[:most]]
        if (more := len(problems) - most) > 0:
            rest = plural_message(
                "{n} more cell cannot be read.", "{n} more cells cannot be read.", more
            )
            lines.append((rest, []))
        if self.options.skip_bad:
            for line, cells in lines:
                self.note("left-out", message("Skipped: {problem}", problem=line), cells)
        elif problems:
            advice = message("Mend the file, or have such cells skipped and treated as missing.")
            said = "\n".join(map(str, [*(line for line, _ in lines), advice]))
            raise InputError(said, problems, options=["skip_bad"])


def example(sheet: Sheet, column: Column, index: int) -> dict[str, Argument]:
    """The {cell} and {text} with which a question points at a cell."""
    return {"cell": column.place(sheet, index).name, "text": as_text(column.cells[index])}
