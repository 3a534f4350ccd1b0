"""A file's tables, each tidied, reshaped and with its columns' roles."""

import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from aphidsim import progress
from aphidsim.importing.parsing.dates import date_in_header, readings
from aphidsim.importing.parsing.species import is_named
from aphidsim.importing.parsing.units import count_unit, out_of
from aphidsim.importing.parsing.vocabulary import CHOSEN, EXACT, Meaning, header_words, role_of
from aphidsim.importing.sheets.cells import Cell, Sheet, plain_text
from aphidsim.importing.tables.context import ReadContext
from aphidsim.importing.tables.decimal_dates import with_decimal_dates
from aphidsim.importing.tables.layout import find_tables
from aphidsim.importing.tables.reshape import HEADER, reshaped
from aphidsim.importing.tables.roles import Assigner, columns_named, is_share_marked
from aphidsim.importing.tables.table import Column, Roles, SheetTable, repeated, stacked
from aphidsim.importing.tables.tidy import tidied
from aphidsim.importing.tables.values import mapped, number_among_words
from aphidsim.messages import message, term
from aphidsim.records.problems import Note, Place, quoted, some
from aphidsim.records.roles import NAMING_ROLES, ROLES

TIMELINES = ("date", "day", "day_of_month", "day_of_year", "week")
# Of a column's two roles, the one that is shown.
_SHOWN_LAST = {
    "time": -1,
    **dict.fromkeys((*NAMING_ROLES, "treatment", "block", "group"), 1),
    "plot": -1,
}
_OF_SPECIES = re.compile(
    r"^(?:(?:dominant|main|aphid) )*(?:species|spp)\b|^(?:蚜虫)?(?:优势种|种类)"
)
CALENDAR = (*TIMELINES, "month", "year")


@dataclass(frozen=True, eq=False)
class Part:
    """`typed` is the table as it stands in its sheet, before any reshaping.

    `joined` are the tables that gave it columns, by a key.
    """

    table: SheetTable
    roles: Roles
    typed: SheetTable
    joined: tuple["Part", ...] = ()

    @property
    def sheet(self) -> Sheet:
        return self.table.sheet

    @property
    def is_timed(self) -> bool:
        return any(role in self.roles for role in (*TIMELINES, "month"))

    @property
    def counts(self) -> list[Column]:
        """The columns of aphids or, failing them, of infested or marked stems and a sample."""
        if aphids := self.columns("aphids"):
            return aphids
        if "effort" in self.roles:
            return self.columns("infested") or self.columns("tally")
        infested = [column for column in self.columns("infested") if out_of(column.header)]
        return infested or [column for column in self.columns("tally") if is_share_marked(column)]

    @property
    def species_beside(self) -> list[Column]:
        """The columns that tell which species make up the count, and add nothing to it."""
        used = {
            c for role, own in self.roles.items() for c in own[: 1 if role == "infested" else None]
        }
        # Several species are set aside only so that they are not added to their total.
        if len(aside := {c for c in self.columns("ignore") if is_named(c.header)}) > 1:
            used -= aside
        by_species = any(is_named(column.header) for column in self.counts)

        def tells(column: Column) -> bool:
            if not is_named(column.header):
                return bool(_OF_SPECIES.search(plain_text(column.header))) and not column.is_numeric
            is_share = count_unit(column.header) == "percent-infested"
            is_count = role_of(column.header) in (None, "aphids", "infested") and column.is_numeric
            return is_count and (is_share or not by_species)

        return [c for c in self.table.columns if c not in used and tells(c)] if self.counts else []

    def columns(self, *roles: str) -> list[Column]:
        return [column for role in roles for column in self.roles.get(role, ())]

    def first(self, role: str) -> Column | None:
        return next(iter(self.roles.get(role, ())), None)

    def roles_by_column(self, sheet: Sheet | None = None) -> dict[int, str]:
        """The role of each column that was read, in its own sheet or in one joined to it."""
        found: dict[int, str] = {}
        for role, columns in sorted(
            self.roles.items(), key=lambda pair: _SHOWN_LAST.get(pair[0], 0)
        ):
            for column in columns if role != "ignore" else ():
                if column.sheet is sheet:
                    below_header = ~np.isin(column.rows, () if sheet else self.typed.header_rows)
                    found |= dict.fromkeys(np.unique(column.columns[below_header]).tolist(), role)
        return found


def placed(parts: Iterable[Part], *roles: str) -> list[tuple[Sheet, Column]]:
    return [(part.sheet, column) for part in parts for column in part.columns(*roles)]


def parts_of(
    sheets: Iterable[Sheet],
    assigner: Assigner,
    context: ReadContext,
    as_daily_columns: Callable[[SheetTable], SheetTable],
) -> list[Part]:
    parts = []
    for sheet in sheets:
        for typed in _joined(find_tables(sheet, assigner.named)):
            progress.checkpoint()
            table = _kept_rows(tidied(typed, assigner.assign(typed), context), context)
            table = as_daily_columns(table)
            table = table if context.is_station and _is_dated(table) else reshaped(table, assigner)
            table = _kept_rows(table, context, made=True)
            table = _with_bare_counts(table, assigner)
            part = Part(table, assigner.assign(table), typed)
            if column := part.first("date"):
                part.roles["date"] = [dated := with_decimal_dates(column, table.notes)]
                columns = [dated if each is column else each for each in table.columns]
                part = replace(part, table=replace(table, columns=columns))
            parts.append(part if part.columns(*TIMELINES) else _dated_by_its_name(part))
    return parts


def _with_bare_counts(table: SheetTable, assigner: Assigner) -> SheetTable:
    """A column that was chosen as the count may have words around each number."""
    meanings, columns = assigner.meanings(table), list(table.columns)
    for at, column in enumerate(columns):
        if Meaning("aphids", CHOSEN) in meanings[column] and (
            cells := number_among_words(column.cells)
        ):
            columns[at] = replace(column, cells=cells)
            said = message(
                "The words around the numbers under “{column}” were left out.", column=column.name
            )
            table.notes.append(Note("conversion", said))
    return replace(table, columns=columns)


def _kept_rows(table: SheetTable, context: ReadContext, made: bool = False) -> SheetTable:
    """Only the rows with the value that the user chose to keep, in a typed or `made` column."""
    for header, value in context.options.keep:
        columns = [column for column in table.columns if not made or column.heads == (HEADER,)]
        for column in columns_named(columns, header):
            context.kept_by.add(header)
            kept = mapped(column.cells, partial(_is_same, plain_text(value)), bool)
            context.leave_out(table.sheet, column.rows[~kept].tolist())
            note = message(
                "Only the rows with “{value}” under “{column}” were used.",
                value=value,
                column=column.name,
            )
            table.notes.append(Note("left-out", note, option="keep"))
            table = table.taken(np.flatnonzero(kept).tolist())
    return table


def _is_same(wanted: str, cell: Cell) -> bool:
    return plain_text(cell) == wanted


def _is_dated(table: SheetTable) -> bool:
    return any(column.mostly(readings) for column in table.columns[:4])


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
    context.keep(part.table.notes)
    guessed = [
        message("“{column}” as {role}", column=column.name, role=term(ROLES[role]))
        for role, columns in part.roles.items()
        for column in columns[:1]
        if role not in ("ignore", "time") and column.meaning is None and len(columns) == 1
        if role != "plot"
        and _SHOWN_LAST.get(role, 0)
        >= max(_SHOWN_LAST.get(other, 0) for other, own in part.roles.items() if column in own)
        if header_words(column.header).replace(" ", "_") != role
    ]
    if guessed:
        context.note(
            "guess", message("Headers were read thus: {columns}.", columns=some(guessed, 30))
        )
    if unused := unused_columns(part):
        names = quoted(column.name for column in unused)
        cells = (Place(part.sheet.name, max(c.at[0], 0), c.at[1]) for c in unused)
        context.note(
            "left-out", message("These columns were not used: {columns}.", columns=names), cells
        )


def unused_columns(part: Part) -> list[Column]:
    roles = {*part.roles_by_column(), *(column.at[1] for column in part.species_beside)}
    return [
        c
        for c in part.typed.columns
        if c.at[1] not in roles and c.sample(1) and c.at[1] not in part.table.spent
    ]
