"""Fitting part of a season: a range of dates, or each regrowth between cuts.

A part is a `Season` of its own, so the whole season's fit, and what rests on it, never changes.
"""

import itertools
import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from aphidsim.arrays import Flags
from aphidsim.cache import cached
from aphidsim.errors import ParameterError
from aphidsim.i18n import msg, tr
from aphidsim.parameters import Parameters, param
from aphidsim.records.season import Event, Season
from aphidsim.study.study import Settings, Study


@dataclass(frozen=True)
class DateRange(Parameters):
    """Its ends are ordinals of dates, or days where the season has no dates."""

    season_id: int
    first: float
    last: float

    def check(self) -> None:
        if not self.first <= self.last:
            raise ParameterError("ranges", tr("The range must not end before it begins."))


@dataclass(frozen=True)
class PeriodSettings(Settings, key="fit_period"):
    """`regrowth` is the place of the one on show, from 0."""

    period: str = param(
        "whole",
        msg("Counts to fit"),
        choices={
            "whole": msg("The whole season"),
            "range": msg("A range of dates"),
            "regrowths": msg("Each regrowth between cuts"),
        },
        hint=msg("The advice and the control space always use the whole season."),
    )
    ranges: tuple[DateRange, ...] = ()
    regrowth: int = 0

    def days_of(self, season: Season) -> tuple[float, float]:
        """The season's range. With none, it has no ends."""
        for each in self.ranges:
            if each.season_id == season.season_id:
                return each.first - season.origin, each.last - season.origin
        return -math.inf, math.inf

    def place_among(self, parts: Sequence[Season]) -> int:
        """Of the one on show. Another season may have fewer regrowths."""
        return min(max(self.regrowth, 0), len(parts) - 1)

    def with_range(self, season: Season, first: float, last: float) -> Self:
        own = DateRange(season.season_id, first + season.origin, last + season.origin)
        others = (r for r in self.ranges if r.season_id != own.season_id)
        return replace(self, ranges=(*others, own))

    @property
    def ids(self) -> set[int]:
        return {each.season_id for each in self.ranges}

    def with_ids_moved(self, moved: Mapping[int, int]) -> Self:
        staying_first = sorted(self.ranges, key=lambda each: each.season_id in moved)
        ranges = (replace(r, season_id=moved.get(r.season_id, r.season_id)) for r in staying_first)
        return replace(self, ranges=tuple(ranges))


@dataclass(frozen=True, eq=False)
class _Part(Season):
    """A spray may be noted on a row outside the part, so the whole season supplies the events."""

    within: tuple[Event, ...] = ()

    @property
    def events(self) -> tuple[Event, ...]:
        return self.within


def periods(study: Study, season: Season) -> list[Season]:
    """The parts to fit, in order. That is the season itself unless the settings divide it."""
    settings = study.setting(PeriodSettings)
    if settings.period == "range":
        first, last = settings.days_of(season)
        masks = [(season.day > first - 1e-6) & (season.day < last + 1e-6)]
    elif settings.period == "regrowths":
        cuts = [event.day for event in season.events if event.role == "cut"]
        # A cut on the day of a count follows that count.
        ends = itertools.pairwise([-math.inf, *cuts, math.inf])
        masks = [(season.day > after) & (season.day <= until) for after, until in ends]
    else:
        masks = []
    parts = [_part(season, rows) for rows in masks if (rows & season.counted).any()]
    return parts or [season]


def _part(season: Season, rows: Flags) -> Season:
    if rows.all():
        return season

    def compute() -> Season:
        columns = {role: values[rows] for role, values in season.columns.items()}
        first, last = columns["day"][[0, -1]]
        within = tuple(event for event in season.events if first <= event.day < last)
        return _Part(
            season.site,
            season.season,
            season.unit,
            columns,
            season.day_zero,
            evidence={name: values[rows] for name, values in season.evidence.items()},
            field_id=season.field_id,
            season_id=season.season_id,
            within=within,
        )

    return cached(season, _part, tuple(np.flatnonzero(rows)[[0, -1]]), compute)


def period_name(part: Season) -> str:
    first, last = (part.when(day, year=False) for day in part.day[[0, -1]])
    return first if len(part) == 1 else tr("{first} to {last}", first=first, last=last)


def period_note(study: Study, season: Season, part: Season) -> str:
    if part is not season:
        return tr(
            "Only the counts of {period} are fitted here, by themselves.", period=period_name(part)
        )
    if study.setting(PeriodSettings).period == "regrowths":
        return tr("No cut is recorded between these counts, so the whole season is fitted.")
    return ""
