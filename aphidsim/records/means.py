"""Visits' means from an older study, and how they give way to the samples behind them."""

from dataclasses import replace

import numpy as np

from aphidsim import text
from aphidsim.messages import Message, message
from aphidsim.records.counts import as_typed, change_sample
from aphidsim.records.records import Edit, Field, Import, Records, SeasonRecord
from aphidsim.records.samples import ID, IMPORT, STATE, Samples, State, is_same
from aphidsim.records.season import Season, Survey

# A season's id, and a date's ordinal or else a day.
Visit = tuple[int, float]


def differences(before: Survey, after: Survey) -> dict[Visit, Message]:
    """The visits whose count is not the same, in words."""
    old, new = (_counts(survey) for survey in (before, after))
    differing = {}
    for visit in {**old, **new}:
        (season, day, _), counts = (
            old.get(visit) or new[visit],
            [own.get(visit) for own in (old, new)],
        )
        was, now = (count[2] if count else None for count in counts)
        if not is_same(was, now) or (counts[1] and counts[1][0].unit != season.unit):
            differing[visit] = message(
                "{name} on {when}, {was} → {now}",
                name=season.lasting_name,
                when=season.moment(day),
                was=text.number(was, 6),
                now=text.number(now, 6),
            )
    return differing


def _counts(survey: Survey) -> dict[Visit, tuple[Season, float, float]]:
    return {
        (season.season_id, day + season.origin): (season, day, count)
        for season in survey.seasons
        for day, count in zip(season.day.tolist(), season.aphids.tolist(), strict=True)
        if count == count
    }


def _edited_means(season: SeasonRecord, file: Import) -> Samples:
    edited = np.isin(season.samples[ID], [edit.sample or 0 for edit in season.edits])
    return season.samples.taken(edited & (season.samples[IMPORT] == file.id) & file.has_means)


def without_edits_of_means(records: Records, file: Import) -> Records:
    seasons = [
        replace(season, edits=tuple(edit for edit in season.edits if edit.sample not in means[ID]))
        for field in records.fields
        for season in field.seasons
        if season.edits and len(means := _edited_means(season, file))
    ]
    return records.with_seasons(*seasons)


def with_edits_of_means(
    records: Records, before: Records, file: Import, differing: dict[Visit, Message]
) -> Records:
    """An edited mean becomes a typed count, which stands in for the samples that it agreed with."""
    if not file.has_means:
        return records
    for season in (
        s for field in before.fields for s in field.seasons if s.edits and s.id in records
    ):
        means, ids = _edited_means(season, file), records.new_ids()
        typed = as_typed(
            replace(
                season, samples=means, edits=tuple(e for e in season.edits if e.sample in means[ID])
            ),
            means[ID].tolist(),
            records.forms,
        ).samples
        only_overruled = [
            e.sample or 0 for e in season.edits if e.values == ((STATE, State.OVERRULED),)
        ]
        typed = typed.taken(~np.isin(typed[ID], only_overruled))
        typed = Samples(typed.columns | {ID: np.fromiter(ids, float, len(typed))})
        now = records.season(season.id)
        records = records.with_seasons(
            replace(now, samples=Samples.joined([now.samples, typed]))
        ).after(ids)
        for mean, time in zip(means[ID].tolist(), means.time.tolist(), strict=True):
            state = State.OVERRULED if mean in only_overruled else State.REMOVED
            behind = now.samples[ID][(now.samples[IMPORT] == file.id) & (now.samples.time == time)]
            for sample in [] if (season.id, time) in differing else behind.tolist():
                records = change_sample(records, season.id, int(sample), {STATE: float(state)})
    return records.with_fields(*map(_with_details_rebased, records.fields))


def _with_details_rebased(field: Field) -> Field:
    """An older study did not keep what the file said under a detail that was typed over."""

    def rebased(owner: Field | SeasonRecord) -> tuple[Edit, ...]:
        return tuple(
            e if e.sample else replace(e, was=owner.stated.get(e.column)) for e in owner.edits
        )

    if not any(owner.edits for owner in field.owners):
        return field
    seasons = tuple(replace(season, edits=rebased(season)) for season in field.seasons)
    return replace(field, seasons=seasons, edits=rebased(field))
