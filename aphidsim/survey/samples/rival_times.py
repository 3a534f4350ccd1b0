"""A question where another column could as well tell when the counts were made."""

import datetime
from collections.abc import Sequence

import numpy as np

from aphidsim.arrays import Floats, Ints
from aphidsim.messages import message, term
from aphidsim.survey.parsing.dates import is_serial, readings
from aphidsim.survey.parsing.numbers import as_float
from aphidsim.survey.parsing.vocabulary import ROLES, recognise
from aphidsim.survey.problems import Answer, InputError, quoted
from aphidsim.survey.samples import designs
from aphidsim.survey.samples.timeline import Timeline
from aphidsim.survey.sheets.cells import Cell
from aphidsim.survey.tables.context import ReadContext
from aphidsim.survey.tables.parts import TIMELINES, Part
from aphidsim.survey.tables.table import Column
from aphidsim.survey.tables.values import mapped, numbered
from aphidsim.survey.tables.when import standing

_FEWEST_VISITS = 4


def require_one_time(part: Part, timeline: Timeline, context: ReadContext) -> None:
    if not dict(context.options.columns).keys().isdisjoint(TIMELINES):
        return
    used = {column for columns in part.roles.values() for column in columns}
    free = [column for column in part.table.columns if column not in used and column.sample(1)]
    names = part.columns("site", "series")
    sites = numbered(list(zip(*(c.cells for c in names), strict=True)) or [0] * len(part.table))
    if date := part.first("date"):
        rivals = [c for c in free if _is_dated(c) and standing(c) >= standing(date)]
        if rivals := [c for c in rivals if _is_rival(part, sites, date, c, timeline)]:
            raise _question(part, [("date", c) for c in (date, *rivals)], context)
    elif (day := part.first("day")) and "replicate" not in part.roles:
        counters = [c for c in free if c.header and recognise(c.header) is None and _counts_on(c)]
        usual = np.bincount(numbered(day.cells)).max()
        if counters and usual >= max(_FEWEST_VISITS, 0.6 * len(day.cells)):
            raise _question(
                part,
                [("day", day), *(("week", c) for c in counters), *(("day", c) for c in counters)],
                context,
                day,
            )


def _is_dated(column: Column) -> bool:
    meaning = recognise(column.header)
    return column.holds_dates or bool(
        meaning and meaning.role == "date" and column.mostly(is_serial)
    )


def _counts_on(column: Column) -> bool:
    numbers = np.array([as_float(cell) or np.nan for cell in column.cells])
    return bool(
        (np.diff(numbers) > 0).mean() >= 0.75 and not (numbers % 1).any() and numbers[0] != 1
    )


def _is_rival(part: Part, sites: Ints, date: Column, other: Column, timeline: Timeline) -> bool:
    days = np.array([_ordinals(part, column, timeline) for column in (date, other)])
    both = np.isfinite(days).all(axis=0)
    sites, (own, theirs) = sites[both], days[:, both].astype(np.int64)
    if both.mean() < 0.5 or np.array_equal(own, theirs):
        return False
    if not designs.varies_within(sites, theirs):
        return False  # such as the day of sowing
    visits = [int(designs.recoded(sites, times).max()) for times in (own, theirs)]
    lag = own - theirs
    # It is the start of a range if the other column ends where the next row begins.
    opens_range = (lag < 0).all() and np.isin(theirs, own).mean() > 0.5
    comes_late = (lag >= 0).all() and np.isin(theirs, own[lag != 0]).mean() <= 0.5
    return bool(visits[0] != visits[1] or opens_range or comes_late)


def _ordinals(part: Part, column: Column, timeline: Timeline) -> Floats:
    def ordinal(cell: Cell) -> float:
        stamp = timeline.order.stamp(part.sheet, cell) or next(iter(readings(cell).values()), None)
        return datetime.date(stamp.year or 2000, *stamp[1:]).toordinal() if stamp else np.nan

    return mapped(column.cells, ordinal)


def _question(
    part: Part,
    ways: Sequence[tuple[str, Column]],
    context: ReadContext,
    length: Column | None = None,
) -> InputError:
    """Where another column tells the time, `length` is how long each catch took."""
    answers = []
    for role, column in ways:
        pairs = [(role, part.table.key_of(column))]
        pairs += [("effort", part.table.key_of(length))] if length and column is not length else []
        label = message("“{column}” as {role}", column=column.name, role=term(ROLES[role]))
        answers.append(Answer(label, tuple(pairs)))
    question = message(
        "{columns} could each tell when a count was made, and they disagree. Which does?",
        columns=quoted(column.name for _, column in ways),
    )
    return context.ask(question, "columns", answers, [c.place(part.sheet, 0) for _, c in ways])
