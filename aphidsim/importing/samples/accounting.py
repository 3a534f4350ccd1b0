"""The check after reading: every count in the file is in a visit, or was left out for a reason."""

from collections.abc import Sequence

import numpy as np

from aphidsim.arrays import Flags
from aphidsim.importing.parsing.numbers import is_missing, looks_numeric
from aphidsim.importing.tables.context import ReadContext
from aphidsim.importing.tables.parts import Part
from aphidsim.importing.tables.values import mapped
from aphidsim.messages import message
from aphidsim.records.problems import Place, some
from aphidsim.records.samples import Samples
from aphidsim.records.season import Season, packed


def account_for_cells(part: Part, kept: Flags, context: ReadContext) -> None:
    """Report any count that reshaping lost, or whose row was dropped with no reason given."""
    sheet = part.sheet
    sources = set(np.concatenate([column.columns for column in part.counts]).tolist())
    problems = (*context.problems, *context.skipped)
    explained = {place.row for place in problems if place.sheet == sheet.name}
    explained |= context.rows_left_out.get(sheet.name, set())
    # A bad date over a column explains the counts under it.
    headed_badly = {
        p.column for p in problems if p.sheet == sheet.name and p.row in part.typed.header_rows
    }
    elsewhere = any(place.sheet == other.sheet.name for place in problems for other in part.joined)
    carried = [
        packed(0, c.rows[kept], c.columns[kept])
        for c in part.table.columns
        if c.sheet is None and c.columns[0] in sources
    ]
    known, checked = set(np.concatenate(carried).tolist()), sources - headed_badly
    for column in () if elsewhere else part.typed.columns:
        if column.at[1] in checked:
            cells = packed(0, column.rows, column.columns).tolist()
            if known.issuperset(cells):
                continue
            lost = np.flatnonzero([cell not in known for cell in cells])
            typed = ~mapped([column.cells[at] for at in lost.tolist()], is_missing, bool)
            unexplained = lost[typed & ~np.isin(column.rows[lost], list(explained))]
            cause = message("The reader could not give this count to any visit.")
            context.bad(sheet, column, unexplained, cause)


def account_for_samples(samples: Samples, seasons: Sequence[Season]) -> None:
    """A count that was read is behind exactly one visit. Anything else is the program's fault."""
    read = int(np.isfinite(samples["aphids"]).sum())
    used = sum(
        np.nansum(s.columns["replicates"]) if "replicates" in s.columns else s.counted.sum()
        for s in seasons
    )
    if read != used:
        raise AssertionError(f"{read} counts were read, but {used} are behind the visits")


def note_rows_outside(parts: Sequence[Part], used: Sequence[Part], context: ReadContext) -> None:
    """Name the rows with numbers that stand in a sheet of counts, but in none of its tables."""
    for sheet in dict.fromkeys(part.sheet for part in used):
        tables = [part.typed for part in parts if part.sheet is sheet]
        inside = {
            row for table in tables for row in (*table.header_rows, *table.columns[0].rows.tolist())
        }
        outside = [
            row
            for row in sheet.filled
            if row not in inside
            and sum(map(looks_numeric, sheet.rows[row]))
            and len(sheet.rows[row]) - sheet.rows[row].count("") > 1
        ]
        if outside:
            context.leave_out(sheet, outside)
            note = message(
                "These rows stand outside the table, and were not read as counts: {rows}.",
                rows=some(row + 1 for row in outside),
            )
            context.note("left-out", note, [Place(sheet.name, row, 0) for row in outside[:12]])
