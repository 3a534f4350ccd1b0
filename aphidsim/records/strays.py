"""Visits whose year or month looks mistyped, by the rows that stand beside them."""

import calendar
import datetime
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from aphidsim.arrays import Floats
from aphidsim.messages import message
from aphidsim.records.problems import Doubt, StrayVisit
from aphidsim.records.season import NEW_SEASON_GAP, Season

_NEAR = 45
_CARRIED = ("aphids", "enemies", "crop_stage", "infested", "tally", "sample_size", "replicates")


_LONGEST_RUN = 3
# Dates as typed, each with its likely one, and whether they are in order as they stand.
Run = tuple[list[tuple[datetime.date, datetime.date]], bool]


def with_strays(seasons: Sequence[Season], sheets: Sequence[Floats]) -> list[Season]:
    """A doubt goes to the season that has the visits, and to the one that may have lost them.

    `sheets` have the dates of one field's counts, in the order in which they were written.
    """
    doubts: dict[Season, list[Doubt]] = {}
    dated = [season for season in seasons if season.day_zero]
    for moves, in_order in _runs(sheets):
        moved = [_stray(dated, *move, in_order) for move in moves]
        if not (strays := [each for each in moved if each]):
            continue
        (holder, row, first), (typed, likely) = strays[0], moves[0]
        text = (
            message(
                "The count dated {typed} is out of order. Is it of {likely}?",
                typed=typed,
                likely=likely,
            )
            if abs((likely - typed).days) < _NEAR
            else message(
                "The count dated {typed} stands among those of another year. Is it of {likely}?",
                typed=typed,
                likely=likely,
            )
        )
        stray = replace(first, rest=tuple(each for *_, each in strays[1:]))
        doubt = Doubt("date", text, holder.cell("date", row), holder.site, str(typed), stray=stray)
        for season in dated:
            if season is holder or np.abs(season.day - (season.day_of(likely) or 0)).min() <= _NEAR:
                doubts.setdefault(season, []).append(doubt)
    return [replace(s, doubts=(*s.doubts, *doubts[s])) if s in doubts else s for s in seasons]


def _stray(
    seasons: Sequence[Season], typed: datetime.date, likely: datetime.date, in_order: bool
) -> tuple[Season, int, StrayVisit] | None:
    holder = next((s for s in seasons if s.day_of(typed) in s.day), None)
    if holder is None:
        return None
    row = int(np.flatnonzero(holder.day == holder.day_of(typed))[0])
    values = tuple((role, float(v)) for role in _CARRIED if (v := holder.at(role, row)) is not None)
    return holder, row, StrayVisit(typed.isoformat(), likely.isoformat(), in_order, values)


def _runs(sheets: Sequence[Floats]) -> Iterator[Run]:
    every, lone = np.concatenate(sheets), set()
    if len(every) and np.ptp(every) > 365 - _NEAR:
        for typed, likely, in_order in _lone_visits(_visits(every)):
            lone.add(typed)
            yield [(typed, likely)], in_order
    for dates in (dates for dates in sheets if len(dates) > 2):
        run = _run_out_of_place(_visits(dates))
        if run and lone.isdisjoint(typed for typed, _ in run[0]):
            yield run


def _visits(dates: Floats) -> Floats:
    return dates[np.r_[True, np.diff(dates) != 0]]


def _run_out_of_place(visits: Floats) -> Run | None:
    """The shortest run that a year or a month more or less puts in order among the others."""
    is_reversed = (np.diff(visits) < 0).sum() > (np.diff(visits) > 0).sum()
    visits = visits[::-1] if is_reversed else visits
    steps = np.diff(visits)
    breaks = np.flatnonzero(steps < 0).tolist()
    # A year too many at the end breaks no order, and is doubted only while it lies ahead.
    leaps = [at for at in np.flatnonzero(steps > 365).tolist() if at >= len(steps) - _LONGEST_RUN]
    if not (breaks or leaps) or len(breaks) > 2 or len(set(visits.tolist())) < len(visits):
        return None
    at = (breaks or leaps)[0]
    for size in range(1, min(_LONGEST_RUN, len(visits) - 1) + 1):
        for start in (at + 1, at + 1 - size) if breaks else (at + 1,):
            if not 0 <= start <= len(visits) - size or (not breaks and start + size < len(visits)):
                continue
            typed = [datetime.date.fromordinal(int(day)) for day in visits[start : start + size]]
            for months in (1, -1, 12, -12) if breaks else (-12,):
                likely, moved = [_months_on(date, months) for date in typed], visits.copy()
                moved[start : start + size] = [date.toordinal() for date in likely]
                gaps = np.diff(moved)
                beside = [
                    gaps[edge] for edge in (start - 1, start + size - 1) if 0 <= edge < len(gaps)
                ]
                if (gaps > 0).all() and min(beside) <= _NEAR:
                    return list(zip(typed, likely, strict=True)), not breaks
    return None


def _months_on(date: datetime.date, months: int) -> datetime.date:
    year, month = divmod(12 * date.year + date.month - 1 + months, 12)
    return datetime.date(year, month + 1, min(date.day, calendar.monthrange(year, month + 1)[1]))


def _lone_visits(visits: Floats) -> Iterator[tuple[datetime.date, datetime.date, bool]]:
    """`visits` are one field's, in the order of the file."""
    distinct = np.unique(visits)
    apart = np.r_[True, np.diff(distinct) > NEW_SEASON_GAP, True]
    if not (apart[:-1] & apart[1:]).any():
        return
    lone = np.isin(visits, distinct[apart[:-1] & apart[1:]])
    steps = np.diff(visits[~lone])
    direction = -1 if (steps < 0).sum() > (steps > 0).sum() else 1
    for at in np.flatnonzero(lone).tolist():
        typed = datetime.date.fromordinal(int(visits[at]))
        beside = [other for other in (at - 1, at + 1) if 0 <= other < len(visits)]
        in_order = all(
            direction * (other - at) * (visits[other] - visits[at]) > 0 for other in beside
        )
        for other in beside:
            years = round((visits[other] - visits[at]) / 365.2425)
            likely = _months_on(typed, 12 * years)
            has_company = not lone[other] or len(distinct) == 2
            step = likely.toordinal() - visits[other]
            # One that is in order as typed must be so in the other year too.
            fits = not in_order or direction * (at - other) * step > 0
            if years and has_company and fits and abs(step) <= _NEAR:
                yield typed, likely, in_order
                break
