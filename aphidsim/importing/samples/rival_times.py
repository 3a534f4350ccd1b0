"""A question where another column could as well tell when the counts were made."""

import datetime
import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from aphidsim.arrays import Floats, Ints
from aphidsim.importing.parsing import terms
from aphidsim.importing.parsing.dates import is_serial, readings
from aphidsim.importing.parsing.numbers import as_float
from aphidsim.importing.parsing.units import count_unit
from aphidsim.importing.parsing.vocabulary import WEAK, header_words, recognise
from aphidsim.importing.samples import designs
from aphidsim.importing.samples.timeline import Timeline
from aphidsim.importing.sheets.cells import Cell
from aphidsim.importing.tables.context import ReadContext
from aphidsim.importing.tables.parts import TIMELINES, Part
from aphidsim.importing.tables.table import Column
from aphidsim.importing.tables.values import mapped, numbered
from aphidsim.importing.tables.when import LONGEST_EXPOSURE, finer_time, holds_day_numbers, standing
from aphidsim.messages import message, term
from aphidsim.records.problems import Answer, InputError, quoted
from aphidsim.records.roles import ROLES

_FEWEST_VISITS = 4
_MOSTLY = 0.8
_BARE_DAYS = re.compile(rf"(?:(?:no|number) of |sampl\w+ |trapping |catch )?(?:{terms.DAYS}|d)")
_SINCE = re.compile(terms.word("interval|since|between|gap", "间隔"))
_START = re.compile(terms.word("set|placed|deployed|start|from"))


def require_one_time(part: Part, timeline: Timeline, context: ReadContext) -> None:
    used = {column for columns in part.roles.values() for column in columns}
    free = [column for column in part.table.columns if column not in used and column.sample(1)]
    if not free and len(part.columns(*TIMELINES)) < 2:
        return
    names = part.columns("site", "series")
    sites = numbered(list(zip(*(c.cells for c in names), strict=True)) or [0] * len(part.table))
    chosen = dict(context.options.columns).keys()
    if date := part.first("date"):
        if chosen.isdisjoint(TIMELINES):
            rivals = [c for c in free if _is_dated(c) and _is_rival(part, sites, date, c, timeline)]
            if rivals:
                raise _question(part, [("date", c) for c in (date, *rivals)], context)
            if finer := finer_time(part.roles):
                raise _question_of_start(part, date, finer, context)
        if not part.columns("effort", "sample_size") and "day" not in chosen:
            _require_no_exposure(part, [*part.columns("day"), *free], sites, timeline, context)
    elif (
        (day := part.first("day"))
        and chosen.isdisjoint(TIMELINES)
        and "replicate" not in part.roles
    ):
        counters = [c for c in free if c.header and recognise(c.header) is None and _counts_on(c)]
        usual = np.bincount(numbered(day.cells)).max()
        if counters and usual >= max(_FEWEST_VISITS, 0.6 * len(day.cells)):
            raise _question(
                part,
                [("day", day), *(("week", c) for c in counters), *(("day", c) for c in counters)],
                context,
                day,
            )


def _require_no_exposure(
    part: Part, columns: Sequence[Column], sites: Ints, timeline: Timeline, context: ReadContext
) -> None:
    """Numbers that fit between one date and the next may be the days for which a trap was out."""
    columns = [c for c in columns if holds_day_numbers(c, LONGEST_EXPOSURE)]
    if not columns or count_unit(part.counts[0].header) not in (None, "other", "per-sweep"):
        return
    dates = _ordinals(part, part.roles["date"][0], timeline)
    order = np.lexsort((dates, sites))
    gaps = np.diff(dates[order])
    onward = (np.diff(sites[order]) == 0) & (gaps > 0) & (gaps < LONGEST_EXPOSURE)
    rows, gaps = order[1:][onward], gaps[onward]
    for column in columns if len(rows) else ():
        words = header_words(column.header)
        days = mapped(column.cells, lambda cell: as_float(cell) or np.nan)
        if _BARE_DAYS.fullmatch(words):
            steps = days[rows] - days[order[:-1][onward]]
            fits = (days[rows] <= gaps + 2) & (steps != gaps)
        elif recognise(column.header) is None and len(set(gaps)) > 1 and not _SINCE.search(words):
            fits = days[rows] == gaps
        else:
            continue
        if fits.mean() >= _MOSTLY:
            key, name = part.table.key_of(column), column.name
            ignored = [pair for pair in context.options.columns if pair[0] == "ignore"]
            answers = [
                Answer(message("Yes: give the catch per day"), (("effort", key),)),
                Answer(message("No: leave it out"), (*ignored, ("ignore", key))),
            ]
            question = message("Is “{column}” the days for which a trap was out?", column=name)
            raise context.ask(question, "columns", answers, [column.place(part.sheet, 0)])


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
    if _START.search(header_words(other.header)) and (lag > 0).all():
        return False
    if standing(other) < standing(date):
        # A plain "Date" may be when several visits were typed in at once.
        unknown = recognise(other.header) is None and standing(other) == WEAK
        return bool(unknown and visits[1] > visits[0] and (lag >= 0).all() and lag.max() < 60)
    # It is the start of a range if the other column ends where the next row begins.
    opens_range = (lag < 0).all() and np.isin(theirs, own).mean() > 0.5
    comes_late = (lag >= 0).all() and np.isin(theirs, own[lag != 0]).mean() <= 0.5
    return bool(visits[0] != visits[1] or opens_range or comes_late)


def _ordinals(part: Part, column: Column, timeline: Timeline) -> Floats:
    def ordinal(cell: Cell) -> float:
        stamp = timeline.order.stamp(part.sheet, cell) or next(iter(readings(cell).values()), None)
        return datetime.date(stamp.year or 2000, *stamp[1:]).toordinal() if stamp else np.nan

    return mapped(column.cells, ordinal)


def _question_of_start(
    part: Part, date: Column, finer: tuple[str, Column], context: ReadContext
) -> InputError:
    error = _question(part, [finer, ("date", date)], context)
    assert error.question
    first, second = error.question.answers
    # The date then only tells one run of days from another.
    role = "season" if len(set(date.sample())) > 1 and "season" not in part.roles else "ignore"
    ignored = [pair for pair in context.options.columns if pair[0] == role]
    first = replace(first, value=(*first.value, *ignored, (role, part.table.key_of(date))))
    error.question = replace(error.question, answers=(first, second))
    return error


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
