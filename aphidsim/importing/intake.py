"""Bringing a file into a study's records: for the first time, beside others, or again."""

from collections.abc import Collection, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace

import numpy as np

from aphidsim import __version__
from aphidsim.errors import AphidSimError
from aphidsim.importing.read import (
    FileReading,
    finish_counts,
    read_counts,
    read_station,
    weather_beside,
    without_collection,
)
from aphidsim.importing.samples.accounting import account_for_samples
from aphidsim.messages import Argument, Message, message, verbatim
from aphidsim.records.matching import rows_from
from aphidsim.records.means import differences, with_edits_of_means, without_edits_of_means
from aphidsim.records.merge import Changes, Rows, merged
from aphidsim.records.problems import InputError, Note, some
from aphidsim.records.records import Import, Records
from aphidsim.records.samples import IMPORT, Samples
from aphidsim.records.season import Season
from aphidsim.records.sources import Draft, Source
from aphidsim.records.units import with_unit
from aphidsim.records.view import survey_of
from aphidsim.records.weather.daily import Daily


@dataclass(eq=False)
class ImportResult:
    """The `records` with the file in them, or else the `error`, and the reading as far as it got.

    `reread` tells where today's reader takes the study's own copy of the file otherwise.
    """

    draft: Draft
    reading: FileReading
    records: Records | None = None
    error: InputError | None = None
    import_id: int = 0
    changes: Changes = field(default_factory=Changes)
    reread: list[Message] = field(default_factory=list)


def try_import(records: Records, draft: Draft, in_settings: Collection[int] = ()) -> ImportResult:
    """`in_settings` are the fields and seasons that something is set for."""
    result = ImportResult(draft, FileReading.of(draft.source, draft.is_weather))
    try:
        with without_collection():
            take = _take_weather if draft.is_weather else _take_counts
            result.records = take(records, result, in_settings)
    except InputError as error:
        result.error = error
    return result


def imported(records: Records, draft: Draft, in_settings: Collection[int] = ()) -> Records:
    result = try_import(records, draft, in_settings)
    if result.records is None:
        assert result.error
        raise result.error
    return result.records


def _take_counts(records: Records, result: ImportResult, in_settings: Collection[int]) -> Records:
    source, reading = result.draft.source, result.reading
    rows = read_counts(reading)
    old, ids = records.file(result.draft.replaces), records.new_ids()
    if old and (old.has_means or old.read_by != __version__):
        records, result.reread = read_again(records, old, in_settings)
        ids = records.new_ids()
    if old and _follows_on(records, old, rows):
        old = None
    if old is None:
        records = _unlinked(records, source.file.path)
    file = Import(old.id if old else next(ids), source, __version__)
    before = records.after(ids)
    records, result.changes = merged(before, file, rows, in_settings)
    result.import_id = file.id
    records = _in_stated_unit(before, records, file, old, reading)
    seasons = seasons_from(records, file.id)
    if not before.fields:
        account_for_samples(rows.samples, seasons)
    weather = _by_field(weather_beside(reading, seasons), seasons)
    finish_counts(reading)
    notes = [*reading.context.notes, *_merge_notes(result)]
    records = records.with_file(replace(file, notes=tuple(notes), weather=weather))
    for station in records.stations:
        if station.read_by != __version__ or result.changes.added:
            with suppress(InputError):
                records = imported(records, Draft(station.source, station.id, True, station.serves))
    own = {season.field_id for season in seasons} | result.changes.fields
    return replace(records, outdated=records.outdated - own)


def seasons_from(records: Records, import_id: int) -> list[Season]:
    own = {s.id for each in records.fields for s in each.seasons if import_id in s.samples[IMPORT]}
    return [season for season in survey_of(records).seasons if season.season_id in own]


def read_again(
    records: Records, file: Import, in_settings: Collection[int]
) -> tuple[Records, list[Message]]:
    """With the study's own copy as today's reader takes it, and the visits that differ by that."""
    reading = FileReading.of(file.source, is_station=False)
    try:
        rows = read_counts(reading)
        reading.context.raise_if_bad_cells()
    except InputError:
        return records, []
    plain = without_edits_of_means(records, file)
    now = replace(file, read_by=__version__, has_means=False)
    again, _ = merged(plain, now, rows, in_settings)
    again = _in_stated_unit(plain, again, now, file, reading)
    differing = differences(survey_of(plain), survey_of(again))
    return with_edits_of_means(again, records, file, differing), list(differing.values())


def _follows_on(records: Records, old: Import, rows: Rows) -> bool:
    """A sheet that was cleared and begun again must not take the earlier counts with it."""
    before = Samples.joined([rows_from(each, old.id) for each in records.fields])
    counts = [np.sort(each["aphids"]).tobytes() for each in (before, rows.samples)]
    if not len(before) or not len(rows.samples) or counts[0] == counts[1]:
        return False
    return bool(rows.samples["date"].min() > before["date"].max())


def _unlinked(records: Records, path: str | None) -> Records:
    """An earlier import from that path keeps its rows, and no longer follows the file."""
    for file in records.imports:
        if path and file.source.file.path == path:
            source = replace(file.source, file=replace(file.source.file, path=None))
            records = records.with_file(replace(file, source=source))
    return records


def _in_stated_unit(
    before: Records, records: Records, file: Import, old: Import | None, reading: FileReading
) -> Records:
    """Seasons that were there keep the unit that they had, unless the user has chosen another."""
    unit, was = file.source.options.unit, old.source.options.unit if old else None
    seasons = [s for each in records.fields for s in each.seasons]
    chosen = {
        s.id
        for s in seasons
        if (unit != was or s.id not in before) and (unit or was) and file.id in s.samples[IMPORT]
    }
    try:
        records = with_unit(records, unit, chosen, was, file.id) if chosen else records
    except AphidSimError as error:
        raise reading.context.refuse(verbatim(str(error)), "unit") from error
    if unit and any(records.season(each).unit != unit for each in chosen):
        said = message("Counts whose header states another unit were left in that unit.")
        reading.context.note("warning", said, option="unit")
    return records


def _merge_notes(result: ImportResult) -> list[Note]:
    notes = []
    if renamed := result.changes.renamed:
        pairs = some(f"“{old}” → “{new}”" for old, new in renamed)
        said = message("These fields were found again under new names: {names}.", names=pairs)
        notes.append(Note("guess", said))
    if result.reread:
        notes.append(Note("warning", reread_text(result.reread)))
    return notes


def reread_text(differing: Sequence[Message]) -> Message:
    return message(
        "This version reads the file otherwise than the one that saved the study: {visits}.",
        visits=some(differing, 6),
    )


def _take_weather(records: Records, result: ImportResult, _: Collection[int]) -> Records:
    draft, reading, ids = result.draft, result.reading, records.new_ids()
    seasons = [s for s in survey_of(records).seasons if draft.serves in (None, s.field_id)]
    if not any(season.day_zero for season in seasons):
        said = message(
            "The counts have day numbers but no dates, so weather cannot be joined to them."
        )
        raise InputError(said, options=["weather"])
    try:
        by_site = read_station(reading, seasons)
    except InputError as error:
        reason = _in_station(draft.source, str(error))
        raise InputError(reason, error.problems, error.question, options=error.options) from error
    weather = (
        ((draft.serves, next(iter(by_site.values()))),)
        if draft.serves
        else _by_field(by_site, seasons)
    )
    notes = tuple(replace(n, text=_in_station(draft.source, n.text)) for n in reading.context.notes)
    result.import_id = draft.replaces or next(ids)
    file = Import(result.import_id, draft.source, __version__, notes, weather, draft.serves)
    # It takes the place of any that served the same fields.
    others = tuple(s for s in records.stations if s.serves != file.serves or s.id == file.id)
    return replace(records, stations=others).with_file(file, is_weather=True).after(ids)


def _in_station(source: Source, said: Argument) -> Message:
    return message("Weather file “{name}”: {text}", name=source.file.name, text=said)


def _by_field(
    by_site: dict[str | None, Daily], seasons: Sequence[Season]
) -> tuple[tuple[int | None, Daily], ...]:
    ids = {season.site: season.field_id for season in seasons}
    return tuple((None if site is None else ids[site], daily) for site, daily in by_site.items())
