"""Operations on counts, sprays and cuts. Each gives new records, and none reads a file."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace

import numpy as np

from aphidsim.records.forms import Form, form_for
from aphidsim.records.in_use import candidates, edited, repeats, with_row_changed
from aphidsim.records.placing import fits
from aphidsim.records.records import Edit, EventRecord, Records, SeasonRecord, UnfinishedRow
from aphidsim.records.samples import (
    CORRECTED,
    FORM,
    ID,
    IMPORT,
    STATE,
    TYPED,
    Samples,
    State,
    Value,
    is_same,
)
from aphidsim.records.season import NEW_SEASON_GAP
from aphidsim.records.units import conversion, unit_meant

# Columns that are typed as one with another, and follow it.
_COMPANIONS = {"crop_stage": ("stage_low", "stage_high", "stage_text"), "sprayed": ("spray_note",)}


def form_of(records: Records, season: SeasonRecord, row: int) -> tuple[Form, str | None]:
    """The form of one of the season's samples, and the unit that it gives."""
    samples = season.samples
    return records.forms[int(samples[FORM][row])], unit_meant(
        season, samples[IMPORT][row], samples["unit"][row]
    )


def next_form(records: Records, season: SeasonRecord) -> tuple[Form, str | None]:
    """The form of the latest count from the season's first source, and the unit that it gives.

    A new season has the form of the one before, if its unit is the same.
    """
    earlier = (s for s in reversed(records.field(season.id).in_order) if s.unit == season.unit)
    for each in (season, *earlier):
        samples = each.samples
        # Another's file must not change the columns that the user is used to.
        is_own = samples[IMPORT] == samples[IMPORT][np.argsort(samples[ID])[:1]]
        order = np.lexsort((samples[ID], samples.time, np.isfinite(samples["aphids"]), is_own))
        for row in order[::-1].tolist():
            form, unit = form_of(records, each, row)
            if conversion(unit, season.unit):
                return form, season.unit if form.is_plain else unit
    return form_for(season.unit), season.unit


def add_sample(
    records: Records,
    season_id: int,
    values: Mapping[str, Value],
    under: tuple[Form, str | None] | None = None,
) -> Records:
    """`values` has its `date` or `day`, and the others by the columns of the form that it was typed
    `under`, or else of the season's next.

    The sample's id is the `next_id` of the records that were given.
    """
    season, ids = records.season(season_id), records.new_ids()
    form, unit = under or next_form(records, season)
    records, place = records.with_form(form)
    about = {ID: next(ids), IMPORT: TYPED, FORM: place, STATE: State.USUAL, "unit": unit}
    row = with_row_changed(
        Samples.one(dict(form.constants) | about), 0, dict(values), records.forms
    )
    # A season that was started in the program begins with its first count.
    start = float(row.time[0]) if season.start and not len(season.samples) else season.start
    season = replace(season, samples=Samples.joined([season.samples, row]), start=start)
    return records.with_seasons(season).after(ids)


def change_sample(
    records: Records, season_id: int, sample_id: int, values: Mapping[str, Value]
) -> Records:
    """A typed sample changes. An imported one gets edits, unless the value is the file's."""
    season = records.season(season_id)
    samples, row = season.samples, season.samples.row_of(sample_id)
    if samples[IMPORT][row] == TYPED:
        season = replace(
            season, samples=with_row_changed(samples, row, dict(values), records.forms)
        )
    else:
        edits = [e for e in season.edits if e.sample != sample_id or e.values[0][0] not in values]
        for column in [c for c in values if not any(c in own for own in _COMPANIONS.values())]:
            own = tuple(
                (c, values[c]) for c in (column, *_COMPANIONS.get(column, ())) if c in values
            )
            watched = "aphids" if column == STATE else column
            if not all(
                is_same(samples.value(c, row), value)
                for c, value in own
                if c == column or samples.value(c, row) is not None or c == "spray_note"
            ):
                edits.append(Edit(watched, samples.value(watched, row), own, sample_id))
        season = replace(season, edits=tuple(edits))
    records = records.with_seasons(season)
    return _moved_to_its_season(records, season, sample_id) if "date" in values else records


def _moved_to_its_season(records: Records, season: SeasonRecord, sample_id: int) -> Records:
    """A date whose year was mended may belong to another season, or to one of its own."""
    row, field = season.samples.row_of(sample_id), records.field(season.id)
    rest, sample = without_samples(season, [sample_id]), edited(season, records.forms).taken([row])
    first, last = rest.span or (np.inf, -np.inf)
    if first - NEW_SEASON_GAP <= sample.time[0] <= last + NEW_SEASON_GAP:
        return records
    others = (other for other in field.seasons if other is not season)
    host, ids = next((other for other in others if fits(other, sample)), None), records.new_ids()
    if host is None and (rest.span is None or season.stated.get("season")):
        return records
    host = host or SeasonRecord(next(ids), season.unit)
    host = replace(
        host,
        samples=Samples.joined([host.samples, season.samples.taken([row])]),
        edits=(*host.edits, *(edit for edit in season.edits if edit.sample == sample_id)),
        read_as=tuple(dict.fromkeys((*host.read_as, *season.read_as))),
    )
    return records.with_fields(field.with_season(rest).with_season(host)).after(ids)


def remove_sample(records: Records, season_id: int, sample_id: int) -> Records:
    """An imported one is only struck out, so that the next refresh does not bring it back."""
    season = records.season(season_id)
    if season.samples[IMPORT][season.samples.row_of(sample_id)] == TYPED:
        return records.with_seasons(without_samples(season, [sample_id]))
    return change_sample(records, season_id, sample_id, {STATE: float(State.REMOVED)})


def without_samples(season: SeasonRecord, sample_ids: Collection[float]) -> SeasonRecord:
    samples = season.samples.taken(~np.isin(season.samples[ID], list(sample_ids)))
    edits = tuple(edit for edit in season.edits if edit.sample not in sample_ids)
    return replace(season, samples=samples, edits=edits)


def as_typed(
    season: SeasonRecord, sample_ids: Collection[float], forms: Sequence[Form]
) -> SeasonRecord:
    """These samples, with their edits, no longer answer to a file."""
    samples = edited(season, forms)
    own = samples.taken(np.isin(samples[ID], list(sample_ids)) & (samples[STATE] != State.REMOVED))
    units = [unit_meant(season, *pair) for pair in zip(own[IMPORT], own["unit"], strict=True)]
    from_the_file = [name for name in own.columns if name.endswith("_cell") or name == CORRECTED]
    released = {IMPORT: TYPED, STATE: State.USUAL, "unit": units, **dict.fromkeys(from_the_file)}
    rest = without_samples(season, sample_ids)
    return replace(
        rest, samples=Samples.joined([rest.samples, own.with_values(slice(None), released)])
    )


def without_repeats(season: SeasonRecord, forms: Sequence[Form]) -> SeasonRecord:
    """Without the typed counts that a file has caught up with."""
    if TYPED not in season.samples[IMPORT]:
        return season
    typed = [own for own in repeats(candidates(season, forms)[0]) if own[IMPORT][0] == TYPED]
    return without_samples(season, Samples.joined(typed)[ID].tolist()) if typed else season


def add_event(records: Records, season_id: int, role: str, time: float, note: str = "") -> Records:
    season, ids = records.season(season_id), records.new_ids()
    events = (*season.events, EventRecord(next(ids), role, time, note))
    return records.with_seasons(replace(season, events=events)).after(ids)


def change_event(records: Records, season_id: int, event: EventRecord) -> Records:
    season = records.season(season_id)
    events = tuple(event if each.id == event.id else each for each in season.events)
    return records.with_seasons(replace(season, events=events))


def remove_event(records: Records, season_id: int, event_id: int) -> Records:
    season = records.season(season_id)
    events = tuple(event for event in season.events if event.id != event_id)
    return records.with_seasons(replace(season, events=events))


def set_unfinished(records: Records, season_id: int, row: UnfinishedRow | None) -> Records:
    season = records.season(season_id)
    return (
        records
        if row == season.unfinished
        else records.with_seasons(replace(season, unfinished=row))
    )


def typing_taken_back(records: Records, before: Records, after: Records) -> Records:
    """Without what was typed between `before` and `after`, whatever files have brought in since."""
    for field in (f for f in after.fields if f.id in records and f.id in before):
        if field is (earlier := before.field(field.id)):
            continue
        now = replace(records.field(field.id), edits=earlier.edits, confirmed=earlier.confirmed)
        for season in field.seasons:
            was = before.season(season.id) if season.id in before else SeasonRecord(season.id)
            if season is not was and season.id in records:
                now = now.with_season(_with_typing_of(records.season(season.id), was, season))
        records = records.with_fields(now)
    return records


def _with_typing_of(season: SeasonRecord, was: SeasonRecord, typed: SeasonRecord) -> SeasonRecord:
    old, new = (each.samples.taken(each.samples[IMPORT] == TYPED) for each in (was, typed))
    rest = season.samples.taken(~np.isin(season.samples[ID], [*old[ID], *new[ID]]))
    samples = Samples.joined([rest, old])
    edits = [edit for edit in season.edits if edit in was.edits or edit not in typed.edits]
    edits += [
        e for e in was.edits if e not in typed.edits and (not e.sample or e.sample in samples[ID])
    ]
    return replace(
        season, samples=samples, edits=tuple(edits), events=was.events, unfinished=was.unfinished
    )
