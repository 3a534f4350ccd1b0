"""Mending a table's rows: totals and footnotes out, labels that were typed once carried down."""

import itertools
import re
from collections.abc import Collection, Sequence
from dataclasses import replace

import numpy as np

from aphidsim.importing.parsing.numbers import is_missing, looks_numeric
from aphidsim.importing.parsing.vocabulary import WHEN_ROLES, role_of
from aphidsim.importing.sheets.cells import Cell
from aphidsim.importing.tables.context import ReadContext
from aphidsim.importing.tables.statistics import has_digit, rows_of_statistics
from aphidsim.importing.tables.table import Column, Roles, SheetTable
from aphidsim.messages import message
from aphidsim.records.problems import Note, some
from aphidsim.records.roles import NAMING_ROLES

_DITTO = ('"', "''", "〃", "”", "同上", "ditto", "do.")
_SHARE_BLANK = 0.4


def tidied(table: SheetTable, roles: Roles, context: ReadContext) -> SheetTable:
    when = [column for role in WHEN_ROLES for column in roles.get(role, ())]
    months = roles.get("month", [])
    when = [c for c in when if c in months or any(map(has_digit, c.sample()))]
    labels = [
        c
        for role in ("site", "series", "season", "replicate", "species")
        for c in roles.get(role, ())
    ]
    labels += [c for c in table.columns[:2] if c not in labels + when and not c.is_numeric]
    dropped = rows_of_statistics(table, roles, when, labels, context.options.summary_rows)
    if named := sorted(int(table.columns[0].rows[index]) + 1 for index in dropped):
        table.notes.append(
            Note(
                "left-out",
                message("Rows of totals or notes were left out: {rows}.", rows=some(named)),
            )
        )
    context.leave_out(table.sheet, (row - 1 for row in named))
    shifted = _overlong(table, context, dropped)
    _note_short_rows(table, dropped)
    used = {c for role, columns in roles.items() if role != "ignore" for c in columns}
    read = [c.cells for c in table.columns if c.header or c in used or c in labels]
    if all("" in cells for cells in read):
        lines = zip(*read, strict=True)
        dropped |= {index for index, line in enumerate(lines) if line.count("") == len(line)}
    keys = {*when, *labels}
    if "date" in roles and "day" in roles:
        when = []  # where one is blank, the other tells
    carried = [
        c in when
        or any(c in roles.get(r, ()) for r in ("site", "season"))
        or _is_typed_once(c, roles)
        for c in table.columns
    ]
    # A shifted row keeps only where and when, so that its field is known to have lost a count.
    columns = [
        c
        if c in keys or not shifted
        else replace(c, cells=["" if at in shifted else cell for at, cell in enumerate(c.cells)])
        for c in table.columns
    ]
    facts = [next((r for r in NAMING_ROLES if c in roles.get(r, ())), None) for c in table.columns]
    naming = [c in roles.get("site", ()) for c in table.columns]
    table = replace(table, columns=columns)
    if dropped:
        table = table.taken([index for index in range(len(table)) if index not in dropped])
    columns = [
        _carried_down(column, table, context) if carry and not fact else column
        for column, carry, fact in zip(table.columns, carried, facts, strict=True)
    ]
    names = [
        c.cells
        for c, is_name, fact in zip(columns, naming, facts, strict=True)
        if is_name and not fact
    ]
    for at in (at for at, fact in enumerate(facts) if fact and carried[at]):
        starts = _fresh_starts(columns[at], facts[at] == "grower", names)
        columns[at] = _carried_down(columns[at], table, context, starts)
    return replace(table, columns=columns)


def _fresh_starts(column: Column, is_grower: bool, names: list[Sequence[Cell]]) -> set[int]:
    """The rows where another field begins, if a blank there must not take that of the one above.

    A grower never does. Nor does a crop, if each field has it stated in its first row.
    """
    fields = list(zip(*names, strict=True))
    first = dict(zip(reversed(fields), reversed(column.cells), strict=False))
    if not is_grower and "" in first.values():
        return set()
    return {row for row in range(1, len(fields)) if fields[row] != fields[row - 1]}


def _is_typed_once(column: Column, roles: Roles) -> bool:
    """Blanks under a lone name are a series of their own, such as the untreated one."""
    labels = ("series", "block", "replicate") if "treatment" in roles else ("series", "block")
    return any(column in roles.get(role, ()) for role in labels) and len(set(column.sample())) > 1


def _overlong(table: SheetTable, context: ReadContext, dropped: set[int]) -> set[int]:
    """In a text file, a bare 1,460 is two cells, and shifts the rest of its row."""
    sheet = table.sheet
    if sheet.separator not in (",", " ") or not table.header_rows or not table.columns:
        return set()
    headed = max((column.at[1] + 1 for column in table.columns if column.header), default=0)
    width = max(headed, *(len(sheet.rows[row]) for row in table.header_rows))
    found = set()
    for index, row in enumerate(table.columns[0].rows.tolist()):
        cells = sheet.rows[row]
        if len(cells) > width and index not in dropped and _is_shifted(cells, headed):
            cause = message(
                "Its row has more cells than the header, perhaps because a separator stands "
                "inside a number or a name."
            )
            context.bad_cell(sheet, row, headed, cause)
            context.leave_out(sheet, [row])
            found.add(index)
    return found


def _note_short_rows(table: SheetTable, dropped: set[int]) -> None:
    """Programs write every separator, so a rare short row has lost a cell or was cut off."""
    sheet = table.sheet
    if sheet.separator in (None, " ") or not table.header_rows:
        return
    width = max((column.at[1] + 1 for column in table.columns if column.header), default=0)
    rows = enumerate(table.columns[0].rows.tolist())
    short = [row + 1 for at, row in rows if len(sheet.rows[row]) < width and at not in dropped]
    if 0 < len(short) <= len(table) / 3:
        note = message(
            "These rows have fewer cells than the header: {rows}. Check that no value slipped to "
            "the left, and that the file was not cut short.",
            rows=some(short),
        )
        table.notes.append(Note("warning", note))


def _is_shifted(cells: Sequence[Cell], headed: int) -> bool:
    """A remark after the last column is harmless, unless a number before it looks cut in two."""
    cut = any(
        re.fullmatch(r"\d{3}(\.\d+)?", b) and a.isdigit()
        for a, b in itertools.pairwise(cells[: headed + 1])
    )
    return cells[headed] != "" and (
        cut or looks_numeric(cells[headed]) or is_missing(cells[headed])
    )


def _carried_down(
    column: Column, table: SheetTable, context: ReadContext, starts: Collection[int] = ()
) -> Column:
    """One blank is an oversight. Many, after a filled first row, mean "as above"."""
    cells, blanks = column.cells, column.cells.count("")
    fewest = 1 if role_of(column.header) in ("month", "year") else 2
    habit = blanks >= fewest and cells[0] != "" and blanks >= _SHARE_BLANK * len(cells)
    marks = {*set(_DITTO).intersection(cells), *([""] if habit else [])}
    if not marks:
        return column
    skipped = {
        row for sheet, row, at in context.skipped if (sheet, at) == (table.sheet.name, column.at[1])
    }
    repeats = [
        cell in marks and row not in skipped and not (cell == "" and at in starts)
        for at, (cell, row) in enumerate(zip(cells, column.rows.tolist(), strict=True))
    ]
    if not any(repeats):
        return column
    sources = np.maximum.accumulate(np.where(repeats, 0, np.arange(len(cells)))).tolist()
    note = message(
        "Blank cells under “{column}” were taken to repeat the one above.", column=column.name
    )
    table.notes.append(Note("guess", note))
    return column.taken(sources)
