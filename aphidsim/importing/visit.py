"""A visit typed into the program, checked as a row of a file would be."""

import datetime
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace

import numpy as np

from aphidsim import text
from aphidsim.i18n import tr
from aphidsim.importing.parsing.numbers import as_float
from aphidsim.importing.parsing.stages import parse_stage
from aphidsim.importing.parsing.vocabulary import ROLES
from aphidsim.importing.samples.weather import POSSIBLE
from aphidsim.importing.sheets.cells import plain_text
from aphidsim.records.problems import InputError
from aphidsim.records.season import EVENT_ROLES, NEW_SEASON_GAP, SHARES, Season
from aphidsim.records.sources import AddedCount

_WEEK = 7
_JUST_AFTER = 0.5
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
    if day is not None:
        require_no_count(season, day, earlier)
    texts = []
    if stage := parse_stage(typed.get("crop_stage", "")):
        values |= {"stage_low": stage.low, "stage_high": stage.high}
        texts.append(("stage_text", typed["crop_stage"].strip()))
    happened = tuple((role, "yes") for role in events)
    return AddedCount(*place, tuple(values.items()), happened, season.unit, tuple(texts))


def day_in(season: Season, count: AddedCount) -> float | None:
    """The count's day, if it is of this season."""
    day = season.day_of(datetime.date.fromisoformat(count.date)) if count.date else count.day
    # The label may have been 2024/25 for the sake of a later count, since taken back.
    shrunk = count.site == season.site and (count.season or "").startswith(f"{season.season}/")
    return (
        day if season.is_named(count.site, count.season) or (shrunk and day in season.day) else None
    )


def require_no_count(season: Season, day: float, earlier: Sequence[AddedCount]) -> None:
    """A count that was typed earlier may be typed again. One of the file's may not."""
    retyped = any(count.values and day_in(season, count) == day for count in earlier)
    if day in season.day[season.counted] and not retyped:
        problem = tr(
            "There is a count for {when} already. To change it, type over its cell in the sheet.",
            when=season.when(day),
        )
        raise InputError(problem)


def typed_spray(season: Season, when: datetime.date | float, note: str) -> AddedCount:
    texts = (("spray_note", note),) if note else ()
    spray = AddedCount(season.site, season.season, unit=season.unit, texts=texts)
    if isinstance(when, datetime.date):
        return replace(spray, date=when.isoformat(), events=(("sprayed", when.isoformat()),))
    if when in season.day[season.counted]:
        # With no date of its own, a spray is taken to come before its row's count.
        when += _JUST_AFTER
    return replace(spray, day=when, events=(("sprayed", "yes"),))


def with_visit(season: Season, count: AddedCount) -> Season:
    """The season as it will be once the file is read again with this count, which takes longer."""
    day = day_in(season, count)
    assert day is not None
    same = np.flatnonzero(season.day == day)
    kept = {role: season.at(role, int(row)) for role in EVENT_ROLES for row in same}
    kept |= {name: season.at(name, -1) for name in ("per", "per_unit", "tally_from")}
    values = kept | {"day": day} | dict((*count.values, *count.events, *count.texts))
    return season.with_row(values)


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
