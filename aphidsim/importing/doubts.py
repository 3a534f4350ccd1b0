"""The values of a season that may be wrong, and how the season would read if they were."""

import datetime
import functools
import itertools
import math
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from aphidsim import text
from aphidsim.arrays import Flags, Floats
from aphidsim.importing.parsing.stages import Stage, is_soybean_stage
from aphidsim.messages import Argument, Message, message, term
from aphidsim.records.crops import crop_named, is_small_grain
from aphidsim.records.problems import Doubt, StrayVisit
from aphidsim.records.roles import ROLES
from aphidsim.records.season import CATCHES, SHARES, Season

_FEWEST_PLANTS = 10
_SHARE_OF_USUAL_SAMPLE = 0.2
_HUGE = 50
_DROP, _DROP_DAYS = 20, 10
_STEM_EXTENSION = 30
_STAGE_STEP, _STAGES_A_DAY, _LEAP = 10, 3, 20


def doubts_of(
    season: Season,
    today: float | None,
    last_stage: float | None = None,
    shares: Sequence[str] = (),
    threshold: float | None = None,
) -> list[Doubt]:
    """Those that are open on the season's day `today`.

    Advice ends after `last_stage`. `shares` are the roles beside the count that it also tests, and
    `threshold` is the count's.
    """
    tested = [season.columns[role] for role in shares if role in season.columns]
    with_share = [np.isfinite(np.fmax.reduce(tested))] if tested else []
    found = [
        *_last_count(season, "unreadable", season.counted),
        *(doubt for rows in with_share for doubt in _last_count(season, "unreadable_share", rows)),
        *_dates(season, today),
        *_stages(season, last_stage),
        *(doubt for rows in (season.counted, *with_share) for doubt in _small_sample(season, rows)),
        *_huge_count(season),
        *_fractions(season),
        *_drops(season, threshold),
        *_skipped_sprays(season),
        *_enemy_basis(season),
        *(doubt for doubt in season.doubts if doubt.stray is None),
    ]
    return [doubt for doubt in dict.fromkeys(found) if _is_open(season, doubt)]


def _is_open(season: Season, doubt: Doubt) -> bool:
    return season.confirmed.isdisjoint({(doubt.kind, ""), (doubt.kind, doubt.subject)})


def stage_at(season: Season, row: int) -> Stage | None:
    if (code := season.at("crop_stage", row)) is None:
        return None
    return Stage(
        code,
        *(code if (end := season.at(n, row)) is None else end for n in ("stage_low", "stage_high")),
    )


def stage_text(season: Season, row: int) -> str:
    """As it was typed."""
    return season.at("stage_text", row) or text.number(season.at("crop_stage", row))


def _doubt(season: Season, kind: str, row: int, role: str, said: Message) -> Doubt:
    day = float(season.day[row])
    subject = f"{season.date_of(day) or (season.season_id, day)} {season.at(role, row)}"
    cells = season.cell("effort" if role == "sample_size" else role, row) or season.cell(
        "aphids", row
    )
    return Doubt(kind, said, cells, season.site, subject, day)


def _when(season: Season, row: int) -> Argument:
    return season.moment(season.day[row])


def _last_count(season: Season, mark: str, recorded: Flags) -> Iterator[Doubt]:
    marks, counted = season.evidence.get(f"{mark}_cell"), np.flatnonzero(recorded)
    if marks is None or not len(marked := np.flatnonzero(np.isfinite(marks))):
        return
    if (row := int(marked[-1])) >= max(counted, default=0):
        no_effort = season.cell(mark, row)[0].column in [
            c.column for c in season.cell("effort", row)
        ]
        said = (
            message(
                "The count of {when} has no sample size, so it could not be used.",
                when=_when(season, row),
            )
            if no_effort
            else message(
                "A count of {when} or later could not be read in full, and was left out.",
                when=_when(season, row),
            )
        )
        yield _doubt(season, "last-count", row, mark, said)


def lacking_measure(season: Season, deciding: Sequence[str]) -> list[Doubt]:
    """Aphids were recorded at the last visit, but in none of the roles that have a threshold."""

    def last_row(roles: Sequence[str]) -> int:
        known = (np.isfinite(season.columns[role]) for role in roles if role in season.columns)
        return max((int(np.flatnonzero(rows).max(initial=-1)) for rows in known), default=-1)

    if not 0 <= last_row(deciding) < (row := last_row(("aphids", "infested", "tally"))):
        return []
    said = message(
        "The visit of {when} has no value for “{role}”, which the threshold is set for.",
        when=_when(season, row),
        role=term(ROLES[deciding[0]]),
    )
    doubt = _doubt(season, "last-count", row, deciding[0], said)
    # The cell of the count is not the one to fill in for a share.
    doubt = replace(doubt, cells=season.cell(deciding[0], row))
    return [doubt] if _is_open(season, doubt) else []


def _dates(season: Season, today: float | None) -> Iterator[Doubt]:
    if season.day_zero is None or today is None:
        return
    explained = set()
    for doubt in season.doubts:
        if doubt.stray:
            typed, likely = (_day(season, date) for date in (doubt.stray.typed, doubt.stray.likely))
            if likely <= today and (typed > today or not doubt.stray.in_order):
                explained |= {_day(season, each.typed) for each in (doubt.stray, *doubt.stray.rest)}
                yield doubt
    ahead = [
        row
        for row in np.flatnonzero(season.counted & (season.day > today)).tolist()
        if season.day[row] not in explained
    ]
    if ahead:
        said = message(
            "A count is dated {when}, which is after today.", when=_when(season, ahead[0])
        )
        yield _doubt(season, "date", ahead[0], "date", said)


def _day(season: Season, date: str) -> float:
    return season.day_of(datetime.date.fromisoformat(date)) or 0.0


def _stages(season: Season, last_stage: float | None) -> Iterator[Doubt]:
    """Each stage is set against the last one that was not in doubt.

    If the stage went back and then went on from there, it was the earlier one that was too high.
    """
    rows = np.flatnonzero(np.isfinite(season.columns.get("crop_stage", ()))).tolist()
    before = next(iter(rows), 0)
    for last, row in itertools.pairwise(rows):
        stages = season.columns["crop_stage"]
        if stages[last] < stages[before] and not _is_unlikely(season, last, row, last_stage):
            before = last
        if _is_unlikely(season, before, row, last_stage):
            said = message(
                "The crop stage goes from “{before}” on {first} to “{now}” on {second}, which is "
                "unlikely.",
                before=stage_text(season, before),
                first=_when(season, before),
                now=stage_text(season, row),
                second=_when(season, row),
            )
            if _is_open(season, doubt := _doubt(season, "stage", row, "crop_stage", said)):
                yield doubt
                continue
        before = row


def _is_unlikely(season: Season, before: int, row: int, last_stage: float | None) -> bool:
    then, now = stage_at(season, before), stage_at(season, row)
    assert then and now
    start, end = season.day[before], season.day[row]
    step = now.low - then.high
    cereal = crop_named(season.field.crop) is None or is_small_grain(season.field.crop)
    ordered = (
        cereal and then.low >= _STEM_EXTENSION and not is_soybean_stage(stage_text(season, row))
    )
    odd = ordered and (now.high < then.low or step > _STAGE_STEP + _STAGES_A_DAY * (end - start))
    past = last_stage is not None and step > _LEAP and then.low <= last_stage < now.low
    cut = any(event.role == "cut" and start <= event.day <= end for event in season.events)
    return bool(odd or past) and not cut


def _small_sample(season: Season, recorded: Flags) -> Iterator[Doubt]:
    rows = np.flatnonzero(recorded)
    if not len(rows) or (size := season.at("sample_size", rows[-1])) is None:
        return
    row = int(rows[-1])
    a_row_a_plant = size == (season.at("replicates", row) or 1) and not season.cell("effort", row)
    unit = season.multiple[0] if season.multiple else season.unit
    if unit in CATCHES or (unit is None and not a_row_a_plant):
        return
    usual = float(np.nanmedian(season.columns["sample_size"][rows]))
    if size < _FEWEST_PLANTS or size < _SHARE_OF_USUAL_SAMPLE * usual:
        said = message(
            "The count of {when} rests on a sample of only {n}.",
            when=_when(season, row),
            n=text.number(size),
        )
        yield _doubt(season, "small-sample", row, "sample_size", said)


def _huge_count(season: Season) -> Iterator[Doubt]:
    rows = np.flatnonzero(season.counted)
    if len(rows) > 3:
        second, row = rows[np.argsort(season.aphids[rows])[-2:]].tolist()
        if 0 < _HUGE * season.aphids[second] <= season.aphids[row]:
            said = message(
                "The count of {count} on {when} is far above all the others.",
                count=text.number(season.aphids[row]),
                when=_when(season, row),
            )
            yield _doubt(season, "huge-count", row, "aphids", said)


def _share_role(season: Season) -> str:
    return "aphids" if season.unit in SHARES else "infested"


def _as_fractions(season: Season) -> Floats | None:
    """The shares infested, if any of them may have been typed as a fraction of 1."""
    if (shares := season.values(_share_role(season))) is None:
        return None
    factor = season.evidence.get("share_factor", np.full(len(season), np.nan))
    # A share that was mended since it was read is a whole number of stems.
    of_sample = (factor > 1) & (np.round(shares * factor / 100, 6) % 1 > 0)
    bare = np.isnan(factor).all() and np.nanmax(shares) <= 1
    if not ((shares > 0) & (of_sample | bare)).any():
        return None
    larger = shares * (100 if bare else np.nan_to_num(factor, nan=1))
    return np.where(larger <= 100 + 1e-9, larger, shares)


def _fractions(season: Season) -> Iterator[Doubt]:
    if _as_fractions(season) is not None:
        role = _share_role(season)
        row = int(np.flatnonzero(season.columns[role] > 0)[-1])
        said = message(
            "The shares infested may have been typed as fractions, such as 0.45 for 45%."
        )
        cells = season.cell("aphids", row) if role == "aphids" else ()
        yield Doubt(
            "share", said, cells, season.site, str(season.season_id), float(season.day[row])
        )


def _drops(season: Season, threshold: float | None) -> Iterator[Doubt]:
    """A fall that the next count bears out was real."""
    rows = np.flatnonzero(season.counted)
    counts, days = season.aphids[rows], season.day[rows]
    steep = (counts[:-1] >= _DROP * counts[1:]) & (np.diff(days) <= _DROP_DAYS)
    steep &= 2 * counts[:-1] >= (threshold or math.inf)
    for at in np.flatnonzero(steep).tolist():
        treated = any(days[at] <= event.day <= days[at + 1] for event in season.events)
        if not treated and not (2 * counts[at + 2 : at + 3] < counts[at]).any():
            said = message(
                "The count falls from {before} to {count} on {when}, with no spray or cut.",
                before=text.number(counts[at]),
                count=text.number(counts[at + 1]),
                when=_when(season, rows[at + 1]),
            )
            yield _doubt(season, "drop", int(rows[at + 1]), "aphids", said)


def _skipped_sprays(season: Season) -> Iterator[Doubt]:
    for row in np.flatnonzero(
        np.isfinite(season.evidence.get("unreadable_spray_cell", ()))
    ).tolist():
        if season.at("sprayed", row) is None:
            said = message(
                "What was written about spraying on {when} could not be read.",
                when=_when(season, row),
            )
            yield _doubt(season, "spray", row, "unreadable_spray", said)


def _enemy_basis(season: Season) -> Iterator[Doubt]:
    known = season.evidence.get("enemies_known")
    if known is None or "enemies" not in season.columns or season.unit in SHARES:
        return
    if len(rows := np.flatnonzero((known == 0) & (season.columns["enemies"] > 0))):
        said = message(
            "The file does not show that enemies were counted on as many stems or plants as the "
            "aphids."
        )
        yield Doubt("enemy-basis", said, season.cell("enemies", int(rows[-1])), season.site)


def other_reading(season: Season, doubt: Doubt, of_site: Sequence[Season]) -> Season | None:
    """The season as it would be if the doubt were right, where there is one such way."""
    if doubt.stray:
        run = (doubt.stray, *doubt.stray.rest)
        hosts = (
            s
            for s in (season, *of_site)
            if doubt in s.doubts and s.day_zero and {*s.day} - {_day(s, each.typed) for each in run}
        )
        return functools.reduce(_with_visit_moved, run, next(hosts, season))
    row = int(np.searchsorted(season.day, doubt.day or 0))
    if doubt.kind == "share" and (shares := _as_fractions(season)) is not None:
        return replace(season, columns={**season.columns, _share_role(season): shares})
    if doubt.kind == "drop" and row < len(season) and season.counted[:row].any():
        return _with_value(season, "aphids", row, season.aphids[:row][season.counted[:row]][-1])
    if doubt.kind == "spray" and row < len(season):
        return _with_value(season, "sprayed", row, "yes")
    if doubt.kind == "date":
        return season.taken(season.day < (doubt.day or 0))
    if doubt.kind != "stage":
        return None
    stages = np.where(season.day < (doubt.day or 0), season.columns["crop_stage"], np.nan)
    return replace(season, columns={**season.columns, "crop_stage": stages})


def _with_value(season: Season, role: str, row: int, value: float | str) -> Season:
    values = season.columns.get(role, np.full(len(season), None)).copy()
    values[row] = value
    return replace(season, columns={**season.columns, role: values})


def _with_visit_moved(season: Season, stray: StrayVisit) -> Season:
    rest = season.taken(season.day != _day(season, stray.typed))
    day, values = _day(season, stray.likely), dict(stray.values)
    if (same := np.flatnonzero((rest.day == day) & rest.counted)).size:
        # It is one of that visit's replicates.
        shares = rest.at("replicates", same[0]) or 1, values.get("replicates", 1)
        rest.aphids[same[0]] = np.average([rest.aphids[same[0]], values["aphids"]], weights=shares)
        return rest
    rest = rest.taken(rest.day != day)
    at, values["day"] = int(np.searchsorted(rest.day, day)), day
    values["enemies_known"] = float(not np.equal(rest.evidence.get("enemies_known", 1), 0).any())
    columns, evidence = (
        {
            name: np.insert(
                own, at, np.array(None if own.dtype == object else values.get(name, math.nan))
            )
            for name, own in each.items()
        }
        for each in (rest.columns, rest.evidence)
    )
    return replace(rest, columns=columns, evidence=evidence)
