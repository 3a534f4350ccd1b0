"""A visit typed into the program, checked as a row of a file would be."""

import datetime
from collections.abc import Iterable, Mapping, Sequence

import numpy as np

from aphidsim import text
from aphidsim.i18n import tr
from aphidsim.survey.inputs import AddedCount
from aphidsim.survey.parsing.numbers import parse_number
from aphidsim.survey.parsing.stages import parse_stage
from aphidsim.survey.parsing.vocabulary import ROLES
from aphidsim.survey.problems import InputError
from aphidsim.survey.samples.grouping import NEW_SEASON_GAP
from aphidsim.survey.samples.weather import POSSIBLE
from aphidsim.survey.season import Season
from aphidsim.survey.sheets.cells import plain_text

_WEEK = 7
_LIMITS = {**POSSIBLE, "day": (-100_000, 100_000), "crop_stage": (0, 99)}


def next_visit(season: Season, today: datetime.date) -> float:
    """Today in a season that is under way, else one usual interval after its last count."""
    days = season.day[season.counted]
    now = season.day_of(today)
    if now is not None and 0 < now - days[-1] <= NEW_SEASON_GAP:
        return now
    return float(days[-1] + (round(float(np.median(np.diff(days)))) if len(days) > 1 else _WEEK))


def typed_count(
    season: Season,
    date: datetime.date | None,
    typed: Mapping[str, str],
    events: Iterable[str] = (),
    earlier: Sequence[AddedCount] = (),
) -> AddedCount:
    """`typed` holds text by role, with `day` for a season that has no dates."""
    needed = ("aphids", "day")
    values = {r: _value(season, r, v) for r, v in typed.items() if v.strip() or r in needed}
    day = season.day_of(date) if date else values.pop("day")
    place = (season.site, season.season, date.isoformat() if date else None, None if date else day)
    retyped = any((a.site, a.season, a.date, a.day) == place for a in earlier)
    if day is not None and day in season.day[season.counted] and not retyped:
        problem = tr(
            "There is a count for {when} already. To change it, type over its cell in the sheet.",
            when=season.when(day),
        )
        raise InputError(problem)
    return AddedCount(*place, tuple(values.items()), tuple((role, "yes") for role in events))


def _value(season: Season, role: str, typed: str) -> float:
    words = plain_text(typed)
    value = parse_number(words, "point")
    value = parse_number(words, "comma") if value is None else value
    value = parse_stage(words) if role == "crop_stage" else value
    is_share = role == "aphids" and season.unit == "percent-infested"
    low, high = _LIMITS.get(role, (0, 100 if is_share else 1_000_000))
    if value is None or not low <= value <= high:
        problem = tr(
            "{field} must be a number from {low} to {high}.",
            field=tr(ROLES[role]),
            low=text.number(low),
            high=text.number(high),
        )
        raise InputError(problem)
    return value
