"""Rows that remain for one visit once its fields, treatments and replicates are told apart."""

import re
from collections.abc import Sequence

import numpy as np

from aphidsim.arrays import Ints
from aphidsim.importing.samples.samples import PART, ROW, SAMPLE
from aphidsim.importing.sheets.cells import as_text
from aphidsim.importing.tables.context import ReadContext
from aphidsim.importing.tables.parts import Part
from aphidsim.importing.tables.roles import own_meaning
from aphidsim.importing.tables.table import Column
from aphidsim.importing.tables.values import numbered
from aphidsim.messages import message
from aphidsim.records.samples import PLOT, REPLICATE, Samples

_NAMES = ("site", "grower", "season", "unit", REPLICATE, PLOT)


def _codes(samples: Samples) -> tuple[Ints, Ints]:
    """A number for each row's visit and replicate, and one for its sample, which may have parts."""
    visits = np.unique(samples.time, return_inverse=True)[1]
    for name in samples.columns.keys() & _NAMES:
        names = samples[name].tolist()
        if not names or names.count(names[0]) == len(names):
            continue
        labels = numbered(names)
        visits = np.unique(visits * len(samples) + labels, return_inverse=True)[1]
    return visits, np.where(
        np.isnan(samples[SAMPLE]), -1 - np.arange(len(samples)), samples[SAMPLE]
    ).astype(np.int64)


def repeated_rows(samples: Samples) -> Ints:
    """The counted rows that nothing tells apart from an earlier one."""
    counted = np.flatnonzero(np.isfinite(samples["aphids"]))
    visits, own = (codes[counted] for codes in _codes(samples))
    _, first, visit = np.unique(visits, return_index=True, return_inverse=True)
    return counted[own != own[first][visit]]


def with_repeats_settled(samples: Samples, parts: Sequence[Part], context: ReadContext) -> Samples:
    """Summed, or with only the latest kept. Any that are left are averaged as replicates."""
    how = context.options.repeats
    if how not in ("sum", "last") or not len(repeated_rows(samples)):
        return samples
    visits, own = _codes(samples)
    if how == "sum":
        context.note("conversion", message("The rows of one visit were summed."), option="repeats")
        return Samples(samples.columns | {SAMPLE: visits.astype(float)})
    places = [(parts[int(part)], int(row)) for part, row in samples.tuples(PART, ROW)]
    counted = np.isfinite(samples["aphids"])
    stamps = {part: stamped(part) for part in parts}
    entered = [[clock(column, row) for column in stamps[part]] for part, row in places]
    order = sorted(range(len(samples)), key=lambda at: (counted[at], entered[at]))
    latest = dict(zip(visits[order].tolist(), own[order].tolist(), strict=True))
    kept = own == [latest[visit] for visit in visits.tolist()]
    for part, row in (places[at] for at in np.flatnonzero(~kept).tolist()):
        context.leave_out(part.sheet, [int(part.counts[0].rows[row])])
    said = message("Of the rows of one visit, only the latest was kept.")
    context.note("left-out", said, option="repeats")
    return samples.taken(kept)


def stamped(part: Part) -> list[Column]:
    """The columns with a time of day or of upload. Without any, the sheet's order is the time's."""
    timed = (c for c in part.table.columns if (m := own_meaning(c)) and m.role in ("date", "time"))
    return [c for c in dict.fromkeys([*part.columns("date"), *timed]) if any(clock(c, 0))]


def clock(column: Column, row: int) -> tuple[str, int, int, int]:
    """A cell's ISO date, hour, minute and second, as far as it has them."""
    typed = as_text(column.cells[row]).lower()
    time = re.search(r"(?:(\d{4}-\d\d-\d\d).)?(\d\d?):(\d\d)(?::(\d\d))? ?([ap]m)?", typed)
    if time is None:
        return "", 0, 0, 0
    hour = int(time[2]) % 12 + 12 * (time[5] == "pm") if time[5] else int(time[2])
    return time[1] or "", hour, int(time[3]), int(time[4] or 0)
