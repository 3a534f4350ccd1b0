"""Visits whose year looks mistyped: alone in time, and about a year from the rows beside them."""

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


def with_strays(seasons: Sequence[Season], dates: Floats) -> list[Season]:
    """A doubt goes to the season that has the visit, and to the one that may have lost it.

    `dates` are those of one field's counts, in the order in which they were written.
    """
    if not len(dates) or np.ptp(dates) <= 365 - _NEAR:
        return list(seasons)
    doubts: dict[Season, list[Doubt]] = {}
    dated = [season for season in seasons if season.day_zero]
    for typed, likely, in_order in _lone_visits(dates[np.r_[True, np.diff(dates) != 0]]):
        own = next((s for s in dated if s.day_of(typed) in s.day), None)
        if own is None:
            continue
        row = int(np.flatnonzero(own.day == own.day_of(typed))[0])
        values = tuple(
            (role, float(v)) for role in _CARRIED if (v := own.at(role, row)) is not None
        )
        stray = StrayVisit(typed.isoformat(), likely.isoformat(), in_order, values)
        text = message(
            "The count dated {typed} stands among those of another year. Is it of {likely}?",
            typed=typed,
            likely=likely,
        )
        doubt = Doubt("date", text, own.cell("date", row), own.site, str(typed), stray=stray)
        for season in dated:
            if season is own or np.abs(season.day - (season.day_of(likely) or 0)).min() <= _NEAR:
                doubts.setdefault(season, []).append(doubt)
    return [replace(s, doubts=(*s.doubts, *doubts[s])) if s in doubts else s for s in seasons]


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
            likely = typed.replace(day=28) if (typed.month, typed.day) == (2, 29) else typed
            likely = likely.replace(year=typed.year + years)
            has_company = not lone[other] or len(distinct) == 2
            step = likely.toordinal() - visits[other]
            # One that is in order as typed must be so in the other year too.
            fits = not in_order or direction * (at - other) * step > 0
            if years and has_company and fits and abs(step) <= _NEAR:
                yield typed, likely, in_order
                break
