"""What is known of a field at its last count, in the terms of the advice rule."""

from dataclasses import dataclass

import numpy as np

from aphidsim.arrays import Flags
from aphidsim.importing.doubts import stage_at, stage_text
from aphidsim.importing.parsing.stages import Stage
from aphidsim.models.advice import rule as rules
from aphidsim.models.advice.rule import FieldState
from aphidsim.records.season import Event, Season

_TALLIES_WITHIN_DAYS = 7


@dataclass(frozen=True, eq=False)
class Facts:
    """The last count, on `day`. `event` is the latest spray or cut since the count before it.

    `enemies` are those counted, whatever their basis. `stage_text` is as it was typed.
    """

    state: FieldState
    day: float
    previous_day: float | None
    event: Event | None
    season_aphid_days: float
    enemies: float | None
    sample_size: float | None
    stage: Stage | None
    stage_day: float | None
    stage_text: str


def interruptions(season: Season) -> Flags:
    """For each count, whether a spray or cut came since the one before.

    A field is counted before it is treated, so an event on a count's day follows that count.
    """
    before = np.searchsorted([event.day for event in season.events], season.day[season.counted])
    return np.diff(before, prepend=before[:1]) > 0


def facts_of(season: Season) -> Facts | None:
    rows = np.flatnonzero(season.counted).tolist()
    if not rows:
        return None
    day, counts, last = season.day[rows], season.aphids[rows], rows[-1]
    interrupted = interruptions(season)
    load = rules.aphid_days(day, counts)
    restart = max(np.flatnonzero(interrupted), default=0)
    staged = _latest_stage(season)
    stage = None if staged is None else stage_at(season, staged)
    recent = [event for event in season.events if event.day >= day[-2:][0]]
    in_a_week = [row for row in rows[restart:] if day[-1] - season.day[row] <= _TALLIES_WITHIN_DAYS]
    state = FieldState(
        count=float(counts[-1]),
        previous=float(counts[-2]) if len(day) > 1 else None,
        aphid_days=float(load[-1] - load[restart]),
        enemies=_known_enemies(season, last),
        stage=stage.low if stage else None,
        interrupted=bool(interrupted[-1]),
        disturbed=any(event.day >= day[-1] for event in recent),
        previous_enemies=_known_enemies(season, rows[-2]) if len(day) > 1 else None,
        infested=season.at("infested", last),
        marked=_tallies(season, in_a_week[::-1]),
    )
    return Facts(
        state,
        float(day[-1]),
        float(day[-2]) if len(day) > 1 else None,
        recent[-1] if recent else None,
        float(load[-1]),
        season.at("enemies", last),
        season.at("sample_size", last),
        stage,
        None if staged is None else float(season.day[staged]),
        "" if staged is None else stage_text(season, staged),
    )


def _known_enemies(season: Season, row: int) -> float | None:
    enemies = season.at("enemies", row)
    known = season.at("enemies_known", row) != 0 or ("enemy-basis", "") in season.confirmed
    return enemies if known or not enemies else None


def _tallies(season: Season, rows: list[int]) -> tuple[tuple[float, float], ...]:
    if season.unit != "percent-marked" or season.at("sample_size", rows[0]) is None:
        return ()
    sizes = ((row, season.at("sample_size", row)) for row in rows)
    return tuple((round(season.aphids[row] * size / 100), size) for row, size in sizes if size)


def _latest_stage(season: Season) -> int | None:
    """Its row. A crop only moves on, so an earlier stage bounds it, unless it was cut since."""
    stages = season.values("crop_stage")
    if stages is None:
        return None
    row = int(np.flatnonzero(np.isfinite(stages))[-1])
    cut = any(event.role == "cut" and event.day >= season.day[row] for event in season.events)
    return None if cut else row
