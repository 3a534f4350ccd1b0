"""Operations on counts and events. Each gives new records, and none reads a file."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace

import numpy as np

from aphidsim.records.forms import Form, form_for
from aphidsim.records.in_use import candidates, clashes, edited, repeats, with_row_changed
from aphidsim.records.placing import fits
from aphidsim.records.records import (
    Edit,
    EventRecord,
    Field,
    Owner,
    Records,
    SeasonRecord,
    UnfinishedRow,
)
from aphidsim.records.samples import (
    CORRECTED,
    FORM,
    ID,
    IMPORT,
    NO_SAMPLES,
    STATE,
    TYPED,
    Samples,
    State,
    Value,
    is_same,
)
from aphidsim.records.season import NEW_SEASON_GAP, Batch
from aphidsim.records.units import conversion, unit_meant

# Columns that are typed as one with another, and follow it.
_COMPANIONS = {"crop_stage": ("stage_low", "stage_high", "stage_text"), "sprayed": ("spray_note",)}
# Each with the id of the sample, season or field that it is for.
_Edits = set[tuple[int, Edit]]


def form_of(records: Records, season: SeasonRecord, row: int) -> tuple[Form, str | None]:
    """The form of one of the season's samples, and the unit that it gives."""
    samples = season.samples
    unit = unit_meant(season, samples[IMPORT][row], samples["unit"][row])
    return records.forms[int(samples[FORM][row])], unit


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
    row = with_row_changed(Samples.one(dict(form.constants) | about), 0, values, records.forms)
    # A season that was started in the program begins with its first count.
    start = float(row.time[0]) if season.start and not len(season.samples) else season.start
    season = replace(season, samples=Samples.joined([season.samples, row]), start=start)
    return records.with_seasons(season).after(ids)


def change_sample(
    records: Records, season_id: int, sample_id: int, values: Mapping[str, Value]
) -> Records:
    """A typed sample changes. An imported one gets edits, unless the value is the file's."""
    season = changed(records.season(season_id), sample_id, values, records.forms)
    records = records.with_seasons(season)
    return _moved_to_its_season(records, season, sample_id) if "date" in values else records


def changed(
    season: SeasonRecord, sample_id: int, values: Mapping[str, Value], forms: Sequence[Form]
) -> SeasonRecord:
    samples, row = season.samples, season.samples.row_of(sample_id)
    if samples[IMPORT][row] == TYPED:
        return replace(season, samples=with_row_changed(samples, row, values, forms))
    edits = [e for e in season.edits if e.sample != sample_id or e.values[0][0] not in values]
    for column in [
        c for c in values if not any(c in companions for companions in _COMPANIONS.values())
    ]:
        watched = "aphids" if column == STATE else column
        typed = tuple((c, values[c]) for c in (column, *_COMPANIONS.get(column, ())) if c in values)
        edit = Edit(watched, samples.value(watched, row), typed, sample_id)
        if edit.state or not all(is_same(samples.value(c, row), v) for c, v in edit.compared):
            edits.append(edit)
    return replace(season, edits=tuple(edits))


def set_aside(
    season: SeasonRecord, sample_ids: Collection[float], state: State, forms: Sequence[Form]
) -> SeasonRecord:
    """Imported rows are only marked, so that the next refresh does not bring them back."""
    for sample in map(int, sample_ids):
        is_typed = season.samples[IMPORT][season.samples.row_of(sample)] == TYPED
        if is_typed and state == State.REMOVED:
            season = without_samples(season, [sample])
        else:
            season = changed(season, sample, {STATE: float(state)}, forms)
    return season


def _moved_to_its_season(records: Records, season: SeasonRecord, sample_id: int) -> Records:
    """A date whose year was mended may belong to another season, or to one of its own."""
    row, field = season.samples.row_of(sample_id), records.field(season.id)
    rest, sample = without_samples(season, [sample_id]), edited(season, records.forms).taken([row])
    time, ids = float(sample.time[0]), records.new_ids()
    first, last = rest.span or (np.inf, -np.inf)
    if first - NEW_SEASON_GAP <= time <= last + NEW_SEASON_GAP:
        return records
    host = next((s for s in field.seasons if s is not season and fits(s, sample)), None)
    if host is None and (not len(rest.samples) or season.stated.get("season")):
        start = time if season.start and not len(rest.samples) else season.start
        return records.with_seasons(replace(season, start=start))
    details = tuple(edit for edit in season.edits if edit.sample is None)
    host = host or SeasonRecord(next(ids), season.unit, edits=details)
    return records.with_fields(_with_sample_moved(field, sample_id, season, host)).after(ids)


def _with_sample_moved(
    field: Field, sample_id: int, season: SeasonRecord, host: SeasonRecord
) -> Field:
    new_units = (each for each in season.read_as if each[0] not in host.imports)
    host = replace(
        host,
        samples=Samples.joined(
            [host.samples, season.samples.taken(season.samples[ID] == sample_id)]
        ),
        edits=(*host.edits, *(edit for edit in season.edits if edit.sample == sample_id)),
        read_as=tuple(dict.fromkeys((*host.read_as, *new_units))),
    )
    rest = without_samples(season, [sample_id])
    # An emptied season must not wait for counts in the wrong year.
    rest = rest if len(rest.samples) else replace(rest, start=None)
    return field.with_season(rest).with_season(host)


def remove_sample(records: Records, season_id: int, sample_id: int) -> Records:
    season = records.season(season_id)
    return records.with_seasons(set_aside(season, [sample_id], State.REMOVED, records.forms))


def without_samples(season: SeasonRecord, sample_ids: Collection[float]) -> SeasonRecord:
    samples = season.samples.taken(~np.isin(season.samples[ID], list(sample_ids)))
    going = set(sample_ids)
    edits = tuple(edit for edit in season.edits if edit.sample not in going)
    return replace(season, samples=samples, edits=edits)


def as_typed(
    season: SeasonRecord, sample_ids: Collection[float], forms: Sequence[Form]
) -> SeasonRecord:
    """These samples, with their edits, no longer answer to a file."""
    samples = edited(season, forms)
    chosen = samples.taken(
        np.isin(samples[ID], list(sample_ids)) & (samples[STATE] != State.REMOVED)
    )
    units = [unit_meant(season, *pair) for pair in chosen.tuples(IMPORT, "unit")]
    from_the_file = [name for name in chosen.columns if name.endswith("_cell") or name == CORRECTED]
    released = {IMPORT: TYPED, STATE: State.USUAL, "unit": units, **dict.fromkeys(from_the_file)}
    rest = without_samples(season, sample_ids)
    chosen = chosen.with_values(slice(None), released)
    return replace(rest, samples=Samples.joined([rest.samples, chosen]))


def without_repeats(season: SeasonRecord, forms: Sequence[Form]) -> SeasonRecord:
    """Without the typed counts that a file has caught up with."""
    if TYPED not in season.imports:
        return season
    typed = Samples.joined(list(repeats(candidates(season, forms)[0])))
    if not len(typed):
        return season
    # A row that was struck out, and now has the count that was typed in its place, is right again.
    mended = season.samples[ID][np.isin(season.samples.time, typed.time)]
    edits = (
        edit
        for edit in season.edits
        if not (edit.state and edit.sample in mended and clashes(edit, season.samples))
    )
    return without_samples(replace(season, edits=tuple(edits)), typed[ID].tolist())


def add_event(
    records: Records,
    season_id: int,
    role: str,
    time: float,
    note: str = "",
    batch: Batch | None = None,
) -> Records:
    season, ids = records.season(season_id), records.new_ids()
    events = (*season.events, EventRecord(next(ids), role, time, note, batch))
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
    differs = row != season.unfinished
    return records.with_seasons(replace(season, unfinished=row)) if differs else records


def typing_taken_back(records: Records, before: Records, after: Records) -> Records:
    """Without what was typed between `before` and `after`, whatever files have brought in since."""
    for field in (f for f in after.fields if f.id in records and f.id in before):
        if field is not (earlier := before.field(field.id)):
            records = records.with_fields(_taken_back(records.field(field.id), earlier, field))
    return records


def _taken_back(now: Field, before: Field, after: Field) -> Field:
    undone, restored = _edits(after) - _edits(before), _edits(before) - _edits(after)
    was = {season.id: season for season in before.seasons}
    for sample in {of for of, edit in undone | restored if edit.column == "date"}:
        home, here = (
            next((s for s in f.seasons if sample in s.samples[ID]), None) for f in (before, now)
        )
        if home and here and home.id != here.id:
            emptied = replace(home, samples=NO_SAMPLES, edits=())
            host = next((season for season in now.seasons if season.id == home.id), emptied)
            now = _with_sample_moved(now, sample, here, host)
    seasons = {season.id: season for season in now.seasons}
    for typed in (s for s in after.seasons if s.id in seasons and s is not was.get(s.id)):
        earlier = was.get(typed.id) or SeasonRecord(typed.id)
        seasons[typed.id] = _with_typing_of(seasons[typed.id], earlier, typed)
    mended = tuple(_with_edits(season, undone, restored) for season in seasons.values())
    return replace(_with_edits(now, undone, restored), seasons=mended, confirmed=before.confirmed)


def _with_edits(owner: Owner, undone: _Edits, restored: _Edits) -> Owner:
    ids = {owner.id, *(owner.samples[ID].tolist() if isinstance(owner, SeasonRecord) else ())}
    edits = [edit for edit in owner.edits if (edit.sample or owner.id, edit) not in undone]
    edits += [edit for of, edit in restored if of in ids and edit not in edits]
    return owner if tuple(edits) == owner.edits else replace(owner, edits=tuple(edits))


def _edits(field: Field) -> _Edits:
    return {(edit.sample or owner.id, edit) for owner in field.owners for edit in owner.edits}


def _with_typing_of(season: SeasonRecord, was: SeasonRecord, typed: SeasonRecord) -> SeasonRecord:
    """Typed rows that the step left alone stay as a merge may since have made them."""
    old, new = (each.samples.of_import(TYPED) for each in (was, typed))
    names = ID, *sorted({*old.columns, *new.columns})
    rows = ({(row[0], repr(row)) for row in each.tuples(*names)} for each in (old, new))
    touched = [sample for sample, _ in next(rows) ^ next(rows)]
    rest = season.samples.taken(~np.isin(season.samples[ID], touched))
    samples = Samples.joined([rest, old.taken(np.isin(old[ID], touched))])
    season = replace(season, events=was.events, recommendations=was.recommendations)
    return replace(season, samples=samples, unfinished=was.unfinished, start=was.start)
