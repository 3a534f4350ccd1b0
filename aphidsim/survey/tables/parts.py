"""A file's tables, each tidied, reshaped and with its columns' roles."""

from collections.abc import Iterable
from dataclasses import dataclass, replace

import numpy as np

from aphidsim import progress
from aphidsim.messages import message, term
from aphidsim.survey.parsing.dates import date_in_header
from aphidsim.survey.parsing.vocabulary import EXACT, ROLES, Meaning, header_words
from aphidsim.survey.problems import Note, quoted, some
from aphidsim.survey.sheets.cells import Sheet
from aphidsim.survey.tables.context import ReadContext
from aphidsim.survey.tables.decimal_dates import with_decimal_dates
from aphidsim.survey.tables.layout import find_tables
from aphidsim.survey.tables.reshape import reshaped
from aphidsim.survey.tables.roles import Assigner, Roles, holds_dates
from aphidsim.survey.tables.table import Column, SheetTable, repeated, stacked
from aphidsim.survey.tables.tidy import tidied

TIMELINES = ("date", "day", "day_of_month", "day_of_year", "week")
CALENDAR = (*TIMELINES, "month", "year")


@dataclass(frozen=True, eq=False)
class Part:
    """`typed` is the table as it stands in its sheet, before any reshaping."""

    table: SheetTable
    roles: Roles
    typed: SheetTable

    @property
    def sheet(self) -> Sheet:
        return self.table.sheet

    @property
    def is_timed(self) -> bool:
        return any(role in self.roles for role in TIMELINES)

    @property
    def counts(self) -> list[Column]:
        """The columns of aphids or, failing them, of infested stems among those examined."""
        return self.columns("aphids") or (
            self.columns("infested") if "effort" in self.roles else []
        )

    def columns(self, *roles: str) -> list[Column]:
        return [column for role in roles for column in self.roles.get(role, ())]

    def first(self, role: str) -> Column | None:
        return next(iter(self.roles.get(role, ())), None)

    def roles_by_column(self) -> dict[int, str]:
        """The role of each of the sheet's columns that was read."""
        found = {}
        for role, columns in sorted(self.roles.items(), key=lambda pair: pair[0] != "time"):
            for column in columns if role != "ignore" else ():
                below_header = ~np.isin(column.rows, self.typed.header_rows)
                found.update(dict.fromkeys(np.unique(column.columns[below_header]).tolist(), role))
        return found


def placed(parts: Iterable[Part], *roles: str) -> list[tuple[Sheet, Column]]:
    return [(part.sheet, column) for part in parts for column in part.columns(*roles)]


def parts_of(sheets: Iterable[Sheet], assigner: Assigner, context: ReadContext) -> list[Part]:
    parts = []
    for sheet in sheets:
        for typed in _joined(find_tables(sheet, assigner.named)):
            progress.checkpoint()
            table = tidied(typed, assigner.assign(typed), context)
            table = table if context.is_station and _is_dated(table) else reshaped(table, assigner)
            part = Part(table, assigner.assign(table), typed)
            if column := part.first("date"):
                part.roles["date"] = [with_decimal_dates(column, table.notes)]
            parts.append(part if part.is_timed else _dated_by_its_name(part))
    return parts


def _is_dated(table: SheetTable) -> bool:
    return any(holds_dates(column) for column in table.columns[:4])


def _joined(tables: list[SheetTable]) -> list[SheetTable]:
    """Stretches under one header, with no heading of their own, are one table."""
    runs: list[list[SheetTable]] = []
    for table in tables:
        last = runs[-1][-1] if runs else None
        same = last and [(c.at, c.heads) for c in last.columns] == [
            (c.at, c.heads) for c in table.columns
        ]
        if same and not table.caption:
            runs[-1].append(table)
        else:
            runs.append([table])
    return [run[0] if len(run) == 1 else _stacked(run) for run in runs]


def _stacked(tables: list[SheetTable]) -> SheetTable:
    columns = list(map(stacked, zip(*(table.columns for table in tables), strict=True)))
    return replace(tables[0], columns=columns, notes=[n for t in tables for n in t.notes])


def _dated_by_its_name(part: Part) -> Part:
    """A sheet or a block per visit has its date in its name or its heading."""
    table = part.table
    for name in table.surrounding_text() if len(table) else ():
        if found := date_in_header(name):
            size, at = len(table), table.columns[0].at
            places = repeated(max(at[0], 0), size), repeated(at[1], size)
            column = Column((), at, [found[0]] * size, *places, Meaning("date", EXACT))
            table.notes.append(
                Note("guess", message("The date was taken from “{name}”.", name=name))
            )
            return replace(part, roles={**part.roles, "date": [column]})
    return part


def note_roles(part: Part, context: ReadContext) -> None:
    """Say which headers were interpreted, and which columns were left out."""
    roles = part.roles_by_column()
    context.keep(part.table.notes)
    guessed = [
        message("“{column}” as {role}", column=column.name, role=term(ROLES[role]))
        for role, columns in part.roles.items()
        for column in columns[:1]
        if role not in ("ignore", "time") and column.meaning is None and len(columns) == 1
        if header_words(column.header).replace(" ", "_") != role
    ]
    if guessed:
        context.note(
            "guess", message("Headers were read thus: {columns}.", columns=some(guessed, 30))
        )
    rest = [c for c in part.typed.columns if c.at[1] not in roles and c.sample(1)]
    keys = {int(c.columns[0]) for c in part.table.columns if len(c.columns)}
    if unused := [column.name for column in rest if column.at[1] in keys]:
        context.note(
            "left-out", message("These columns were not used: {columns}.", columns=quoted(unused))
        )
