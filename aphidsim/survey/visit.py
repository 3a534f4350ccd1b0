"""A visit typed into the program, checked as a row of a file would be."""

import datetime
from collections.abc import Iterable, Mapping, Sequence

import numpy as np

from aphidsim import text
from aphidsim.i18n import tr
from aphidsim.survey.inputs import AddedCount
from aphidsim.survey.parsing.numbers import as_float
from aphidsim.survey.parsing.stages import parse_stage
from aphidsim.survey.parsing.vocabulary import ROLES
from aphidsim.survey.problems import InputError
from aphidsim.survey.samples.weather import POSSIBLE
from aphidsim.survey.season import NEW_SEASON_GAP, SHARES, Season
from aphidsim.survey.sheets.cells import plain_text

_WEEK = 7
_LIMITS = {
    **POSSIBLE,
    "day": (-100_000, 100_000),
    "crop_stage": (0, 99),
    "infested": (0, 100),
    "tally": (0, 100),
    "sample_size": (1, 1_000_000),
}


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
    texts = []
    if stage := parse_stage(typed.get("crop_stage", "")):
        values |= {"stage_low": stage.low, "stage_high": stage.high}
        texts.append(("stage_text", typed["crop_stage"].strip()))
    happened = tuple((role, "yes") for role in events)
    return AddedCount(*place, tuple(values.items()), happened, season.unit, tuple(texts))


def _value(season: Season, role: str, typed: str) -> float:
    words = plain_text(typed)
    value = as_float(typed)
    value = (stage := parse_stage(words)) and stage.code if role == "crop_stage" else value
    is_share = role == "aphids" and season.unit in SHARES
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
