"""What is known of a field at its last count, in the terms of the advice rule."""

from dataclasses import dataclass

import numpy as np

from aphidsim.arrays import Flags
from aphidsim.importing.doubts import stage_at, stage_text
from aphidsim.importing.parsing.stages import Stage
from aphidsim.models.advice import rule as rules
from aphidsim.models.advice.rule import FieldState
from aphidsim.models.advice.sampling import fewest_share
from aphidsim.records.season import SHARES, Event, Season
from aphidsim.study.thresholds.applying import items_counted
from aphidsim.study.thresholds.growth import latest_row

# The days by which a tally that confirms must follow the first.
SOONEST_TALLY, _LATEST_TALLY = 3, 7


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
    staged = latest_row(season, "crop_stage")
    stage = None if staged is None else stage_at(season, staged)
    recent = [event for event in season.events if event.day >= day[-2:][0]]
    ago = day[-1] - day[restart:]
    confirmed = np.compress(
        (ago >= SOONEST_TALLY) & (ago <= _LATEST_TALLY), rows[restart:]
    ).tolist()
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
        marked=_tallies(season, [last, *confirmed]),
        sure_enemies=_sure_enemies(season, last),
        none_yet=not counts.any(),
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
    if not enemies or not known:
        return None if enemies else enemies
    # Spiders eat much else, so they count only up to the other enemies.
    spiders = season.at("enemies:spiders", row) or 0
    others = round(max(enemies - spiders, 0), 10)
    return others + min(spiders, others)


def _sure_enemies(season: Season, row: int) -> float | None:
    """The fewest that the sample allows, where it is known how many were seen.

    Kinds of unequal weight stand for as many equal ones as would vary alike (Fay and Feuer 1997).
    """
    enemies, size = _known_enemies(season, row), season.at("sample_size", row)
    if not enemies or size is None:
        return None
    others = season.at("enemies", row) - (season.at("enemies:spiders", row) or 0)
    variance = season.at("enemies:variance", row) or others
    return enemies * fewest_share(others**2 / variance * size / (items_counted(season) or 1))


def mummy_share(season: Season, day: float) -> float | None:
    """The per cent of all aphids, live or not, that were mummies at the visit of that day."""
    row = int(np.searchsorted(season.day, day))
    mummies, live = season.at("enemies:mummies", row), season.at("aphids", row)
    if not mummies or live is None or season.unit in SHARES or _known_enemies(season, row) is None:
        return None
    return 100 * mummies / (mummies + live)


def _tallies(season: Season, rows: list[int]) -> tuple[tuple[float, float], ...]:
    if season.unit != "percent-marked" or season.at("sample_size", rows[0]) is None:
        return ()
    sizes = ((row, season.at("sample_size", row)) for row in rows)
    return tuple((round(season.aphids[row] * size / 100), size) for row, size in sizes if size)
