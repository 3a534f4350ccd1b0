"""A field's history: every count and event of all its seasons, as rows to type over."""

import datetime
from collections.abc import Mapping
from dataclasses import dataclass, field, replace

import numpy as np

from aphidsim.errors import AphidSimError
from aphidsim.i18n import tr
from aphidsim.importing.parsing.numbers import as_float
from aphidsim.importing.typed_cells import box_text, box_values, require_whole
from aphidsim.records import counts
from aphidsim.records.forms import EFFORTS, Box, Form
from aphidsim.records.in_use import edited
from aphidsim.records.records import EventRecord, Field, Records, SeasonRecord
from aphidsim.records.samples import ID, IMPORT, STATE, TYPED, State, Value
from aphidsim.records.season import EVENT_ROLES
from aphidsim.records.units import batch_in
from aphidsim.records.view import season_labels
from aphidsim.study.fields import week
from aphidsim.study.plan.settings import enemies_heading, enemy_name

WHEN = "when"
_MOST_RELEASED = 1e12


@dataclass(frozen=True)
class HistoryRow:
    """Of a `sample` or an `event`. `cells` are by each box's column.

    `was` has the file's own text for each cell that the user has typed over.
    """

    season: SeasonRecord
    label: str
    time: float
    form: Form
    unit: str | None
    cells: Mapping[str, str]
    origin: str
    sample: int | None = None
    event: EventRecord | None = None
    state: State = State.USUAL
    was: Mapping[str, str] = field(default_factory=dict)

    @property
    def boxes(self) -> dict[tuple[str, str], Box]:
        return week.labelled(self.form, self.unit)


def history_of(records: Records, host: Field) -> list[HistoryRow]:
    rows = []
    for season, label in zip(host.in_order, season_labels(host.in_order), strict=True):
        own = [
            *_sample_rows(records, season, label or ""),
            *(_event_row(season, label or "", e) for e in season.events),
        ]
        rows += sorted(own, key=lambda row: row.time)
    return rows


def _sample_rows(records: Records, season: SeasonRecord, label: str) -> list[HistoryRow]:
    samples, rows = edited(season, records.forms), []
    typed_over = {edit.sample for edit in season.edits}
    for row, sample in enumerate(map(int, samples[ID].tolist())):
        form, unit = counts.form_of(records, season, row)
        now, in_file = (
            {WHEN: week.time_text(season, each.time[row])}
            | {b.column: box_text(b, each, row) for b in form.boxes}
            for each in (samples, season.samples if sample in typed_over else samples)
        )
        file, state = records.file(int(samples[IMPORT][row])), State(int(samples[STATE][row]))
        origin = file.source.file.name if file else tr("Typed")
        origin = {
            State.GONE: tr("No longer in {name}", name=origin),
            State.OVERRULED: tr("{name}, not in use", name=origin),
            State.WAITING: tr("{name}, not in use", name=origin),
            State.REMOVED: tr("{name}, removed", name=origin),
        }.get(state, origin)
        was = {column: words for column, words in in_file.items() if words != now[column]}
        origin = tr("{name}, changed here", name=origin) if was else origin
        about = season, label, float(samples.time[row]), form, unit
        rows.append(HistoryRow(*about, now, origin, sample, state=state, was=was))
    return rows


def _event_row(season: SeasonRecord, label: str, event: EventRecord) -> HistoryRow:
    cells = {WHEN: week.time_text(season, event.time), event.role: event.note or tr("yes")}
    form = Form((Box(event.role),))
    if event.batch:
        names = {
            "enemy": enemy_name(event.batch.enemy),
            "unit": enemies_heading(season.unit).lower(),
        }
        form = Form((Box(event.role, tr("Released {enemy}, {unit}", **names)),))
        cells[event.role] = enemies_cell(batch_in(season.unit, event.batch).enemies)
    return HistoryRow(season, label, event.time, form, season.unit, cells, tr("Typed"), event=event)


def enemies_cell(enemies: float) -> str:
    return np.format_float_positional(enemies, 4, fractional=False, trim="-")


def enemies_typed(typed: str) -> float:
    if not 0 < (enemies := as_float(typed) or 0) <= _MOST_RELEASED:
        raise AphidSimError(tr("Give the enemies released as a number above zero."))
    return enemies


def with_cells(records: Records, row: HistoryRow, cells: Mapping[str, str]) -> Records:
    """With these cells of the row typed over. Raises AphidSimError, and then nothing is changed."""
    season = records.season(row.season.id)
    typed = cells.get(WHEN, row.cells[WHEN])
    if row.event:
        time, note = week.time_of(week.when_in(season, typed)), cells.get(row.event.role)
        if note is not None and not note.strip():
            return without(records, row)
        if batch := row.event.batch:
            if note is not None:
                batch = replace(batch, enemies=enemies_typed(note), unit=season.unit)
            event = replace(row.event, time=time, batch=batch)
            return counts.change_event(records, season.id, event)
        note = row.event.note if note is None else "" if note == tr("yes") else note
        return counts.change_event(records, season.id, replace(row.event, time=time, note=note))
    assert row.sample
    when, values = week.parse_when(typed, season.dated), dict[str, Value]()
    date, boxes = when if isinstance(when, datetime.date) else None, row.form.boxes
    for box in (box for box in boxes if box.column in cells):
        values |= box_values(box, row.form, row.unit, cells[box.column], date)
    samples = edited(season, records.forms)
    at = samples.row_of(row.sample)
    whole = {box.column: samples.value(box.column, at) for box in boxes} | values
    numbers = {box.role for box in boxes if box.column in values} - {"crop_stage", *EVENT_ROLES}
    # A count may be cleared altogether, and other gaps that the file left may stay.
    measured = [box for box in boxes if box.role in ("aphids", *(numbers & {"infested", "tally"}))]
    if numbers and any(whole[box.column] is not None for box in measured):
        checked = [box.column for box in boxes if box.role in (*numbers, "aphids", *EFFORTS)]
        require_whole(row.form, row.unit, {column: whole[column] for column in checked})
    if week.time_of(when) != row.time:
        values["date" if season.dated else "day"] = week.time_of(when)
        if samples[IMPORT][at] == TYPED and np.isfinite(samples["aphids"][at]):
            for other in records.field(season.id).seasons if season.dated else [season]:
                week.require_no_count(records, other, week.time_of(when))
    return counts.change_sample(records, season.id, row.sample, values)


def without(records: Records, row: HistoryRow) -> Records:
    if row.event:
        return counts.remove_event(records, row.season.id, row.event.id)
    assert row.sample
    return counts.remove_sample(records, row.season.id, row.sample)


def restored(records: Records, row: HistoryRow) -> Records:
    """As its file has it."""
    season = records.season(row.season.id)
    if row.sample is None or not any(edit.sample == row.sample for edit in season.edits):
        raise AphidSimError(tr("That row has not been changed here."))
    if WHEN in row.was:
        records = with_cells(records, row, {WHEN: row.was[WHEN]})
    host = next(s for s in records.field(season.id).seasons if row.sample in s.samples[ID])
    return records.with_seasons(
        replace(host, edits=tuple(e for e in host.edits if e.sample != row.sample))
    )
