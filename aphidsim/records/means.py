"""Visits' means from an older study, and how they give way to the samples behind them."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace

import numpy as np

from aphidsim import text
from aphidsim.messages import Argument, Message, message, term
from aphidsim.records.counts import as_typed, set_aside
from aphidsim.records.forms import Form
from aphidsim.records.records import Field, Import, Owner, Records, SeasonRecord
from aphidsim.records.roles import ROLES
from aphidsim.records.samples import ID, Samples, State, is_same
from aphidsim.records.season import UNITS, Season, Survey

# A season's id, and a date's ordinal or else a day.
Visit = tuple[int, float]
_COMPARED = ("aphids", "infested", "tally", "enemies", "crop_stage")


def differences(before: Survey, after: Survey, is_cut: bool) -> dict[Visit, Message]:
    """The visits that are not the same, in words. A study that `is_cut` lacked some."""
    old, new, differing = _visits(before), _visits(after), {}
    for visit, (season, _) in (old if is_cut else new | old).items():
        was, now = (_values(*each[visit]) if visit in each else {} for each in (old, new))
        units = [each.get(visit, (season,))[0].unit for each in (old, new)]
        role = next((r for r in _COMPARED if not is_same(was.get(r), now.get(r))), None)
        if units[0] != units[1]:
            role, names = "aphids", [UNITS[unit] if unit else None for unit in units]
        else:
            names = [ROLES[role] if role and role != "aphids" else None] * 2
        if role:
            differing[visit] = message(
                "{name} on {when}, {was} → {now}",
                name=season.lasting_name,
                when=season.moment(visit[1] - season.origin),
                was=_named(was.get(role), names[0]),
                now=_named(now.get(role), names[1]),
            )
    return differing


def _values(season: Season, row: int) -> dict[str, float | None]:
    return {role: season.at(role, row) for role in _COMPARED}


def _named(value: float | None, name: str | None) -> Argument:
    number = text.number(value, 6)
    return message("{name} ({when})", name=number, when=term(name)) if name else number


def _visits(survey: Survey) -> dict[Visit, tuple[Season, int]]:
    return {
        (season.season_id, float(season.day[row]) + season.origin): (season, row)
        for season in survey.seasons
        for row in np.flatnonzero(season.counted).tolist()
    }


def _edited_means(records: Records, file: Import) -> Iterator[tuple[SeasonRecord, Samples]]:
    for season in (s for field in records.fields for s in field.seasons if s.edits):
        means = season.samples.of_import(file.id)
        rows = np.isin(means[ID], [edit.sample or 0 for edit in season.edits])
        yield from [(season, means.taken(rows))] if file.has_means and rows.any() else []


def without_edits_of_means(records: Records, file: Import) -> Records:
    seasons = (
        replace(season, edits=tuple(edit for edit in season.edits if edit.sample not in means[ID]))
        for season, means in _edited_means(records, file)
    )
    return records.with_seasons(*seasons)


def with_edits_of_means(
    records: Records, before: Records, file: Import, differing: Collection[Visit]
) -> Records:
    """An edited mean becomes a typed count, which stands in for the samples that it agreed with."""
    ids = records.new_ids()
    for old, means in _edited_means(before, file):
        overruled = [edit.sample or 0 for edit in old.edits if edit.state == State.OVERRULED]
        typed = _as_typed(old, means.taken(~np.isin(means[ID], overruled)), records.forms)
        typed = Samples(typed.columns | {ID: np.fromiter(ids, float, len(typed))})
        season = records.season(old.id)
        behind = season.samples.of_import(file.id)
        for mean, time in zip(means[ID].tolist(), means.time.tolist(), strict=True):
            if (season.id, time) not in differing:
                state = State.OVERRULED if mean in overruled else State.REMOVED
                season = set_aside(season, behind[ID][behind.time == time], state, records.forms)
        samples = Samples.joined([season.samples, typed])
        records = records.with_seasons(replace(season, samples=samples))
    rebased = (_with_details_rebased(field) for field in records.fields if file.has_means)
    return records.with_fields(*rebased).after(ids)


def _as_typed(season: SeasonRecord, means: Samples, forms: Sequence[Form]) -> Samples:
    edits = tuple(edit for edit in season.edits if edit.sample in means[ID])
    return as_typed(replace(season, samples=means, edits=edits), means[ID].tolist(), forms).samples


def _with_details_rebased(field: Field) -> Field:
    """An older study did not keep what the file said under a detail that was typed over."""

    def rebased(owner: Owner) -> Owner:
        edits = (e if e.sample else replace(e, was=owner.stated.get(e.column)) for e in owner.edits)
        return replace(owner, edits=tuple(edits)) if owner.edits else owner

    if not any(owner.edits for owner in field.owners):
        return field
    return replace(rebased(field), seasons=tuple(map(rebased, field.seasons)))
