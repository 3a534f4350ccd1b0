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
    marks_in,
    read_counts,
    read_station,
    weather_beside,
    without_collection,
)
from aphidsim.importing.releases import with_releases
from aphidsim.importing.samples.accounting import account_for_samples
from aphidsim.messages import Argument, Message, message, verbatim
from aphidsim.records.matching import have_same_counts
from aphidsim.records.means import differences, with_edits_of_means, without_edits_of_means
from aphidsim.records.merge import Changes, Rows, merged
from aphidsim.records.problems import InputError, Note, some
from aphidsim.records.records import NEW_FIELDS, Import, Records
from aphidsim.records.samples import Samples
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
    source, old = result.draft.source, records.file(result.draft.replaces)
    rows, reading = _plain_rows(result, old), result.reading
    is_newer = old is not None and old.source.file.content != source.file.content
    if old and (old.has_means or old.read_by != __version__):
        records, result.reread = _read_again(records, old, in_settings)
    ids = records.new_ids()
    if old and not (is_newer and _follows_on(records.rows_from(old.id), rows.samples)):
        file = Import(old.id, source, __version__)
    else:
        file = Import(next(ids), source, __version__)
        records = _in_place_of(records, file, old)
    before, result.import_id = records.after(ids), file.id
    records, result.changes = merged(before, file, rows, in_settings)
    records = _in_stated_unit(before, records, file, old, reading)
    seasons = seasons_from(records, file.id)
    if not before.fields:
        account_for_samples(rows.samples, seasons)
    # A release that the user has since removed must not come back with each refresh.
    records = records if old else with_releases(records, reading.sheets, seasons)
    named = _under_every_name(records, seasons)
    weather = _by_field(weather_beside(reading, named), named)
    if None in weather and file.id != records.imports[0].id:
        # A colleague's weather is for none but the fields that they counted.
        weather = {season.field_id: weather[None] for season in seasons}
    finish_counts(reading)
    notes = (*reading.context.notes, *_merge_notes(result))
    records = records.with_file(replace(file, notes=notes, weather=tuple(weather.items())))
    for station in records.stations:
        if station.read_by != __version__ or result.changes.added:
            with suppress(InputError):
                records = imported(records, Draft(station.source, station.id, True, station.serves))
    caught_up = {season.field_id for season in seasons} | result.changes.fields | {NEW_FIELDS}
    return replace(records, outdated=records.outdated - caught_up) if is_newer else records


def _plain_rows(result: ImportResult, old: Import | None) -> Rows:
    """The study's own copy is read as it stands. New rows need a reading that was confirmed."""
    source = result.draft.source
    is_newer = old is not None and old.source.file.content != source.file.content
    result.reading.is_strict = result.draft.chosen_by != "user" or is_newer
    try:
        return read_counts(result.reading)
    except InputError as error:
        if not (old and error.marks):
            raise
    settled = (mark.key for mark in marks_in(old.source) if mark.outranked or not is_newer)
    options = replace(source.options, accepted=(*source.options.accepted, *settled))
    result.reading = replace(
        FileReading.of(Source(source.file, options), False), is_strict=result.reading.is_strict
    )
    return read_counts(result.reading)


def seasons_from(records: Records, import_id: int) -> list[Season]:
    season_ids = records.seasons_from(import_id)
    return [season for season in survey_of(records).seasons if season.season_id in season_ids]


def _read_again(
    records: Records, file: Import, in_settings: Collection[int]
) -> tuple[Records, list[Message]]:
    """With the study's own copy as today's reader takes it, and the visits that differ by that."""
    reading = FileReading.of(file.source.as_it_stands(), is_station=False)
    try:
        rows = read_counts(reading)
        reading.context.raise_if_bad_cells()
    except InputError:
        return records, []
    plain, now = without_edits_of_means(records, file), Import(file.id, file.source, __version__)
    with_edits = {s.id for each in records.fields for s in each.seasons if s.edits}
    again, _ = merged(plain, replace(now, weather=file.weather), rows, {*in_settings, *with_edits})
    again = _in_stated_unit(plain, again, now, file, reading)
    differing = differences(survey_of(plain), survey_of(again), file.is_cut)
    return with_edits_of_means(again, records, file, differing), list(differing.values())


def _follows_on(old: Samples, new: Samples) -> bool:
    """A sheet that was cleared and begun again must not take the earlier counts with it."""
    if not len(old) or have_same_counts(old.taken(old["aphids"] > 0), new):
        return False
    if np.isnan(old["date"]).all():
        labels = [each.distinct("season") for each in (old, new)]
        return all(labels) and labels[0].isdisjoint(labels[1])
    # One mistyped year among the old rows must not hide that the new ones are later.
    is_later = new["date"].min() > np.nanmedian(old["date"])
    return bool(is_later) and old.distinct("date").isdisjoint(new.distinct("date"))


def _in_place_of(records: Records, file: Import, old: Import | None) -> Records:
    """An earlier import from that path keeps its rows, and no longer follows the file.

    What the user said of the `old` one's unit holds for the file that follows on from it.
    """
    for earlier in records.imports:
        linked = earlier.source.file
        if linked.path and (linked.path == file.source.file.path or (old and old.id == earlier.id)):
            source = replace(earlier.source, file=replace(linked, path=None))
            records = records.with_file(replace(earlier, source=source))
    seasons = (
        replace(season, read_as=(*season.read_as, *said))
        for each in records.fields
        for season in each.seasons
        if (said := [(file.id, a, b) for of, a, b in season.read_as if old and of == old.id])
    )
    return records.with_seasons(*seasons)


def _in_stated_unit(
    before: Records, records: Records, file: Import, old: Import | None, reading: FileReading
) -> Records:
    """A season keeps its unit, unless the user has chosen another or its header has changed."""
    unit, was = file.source.options.unit, old.source.options.unit if old else None
    season_ids = records.seasons_from(file.id) if unit or was else set()
    known = before.seasons_from(file.id) if unit == was else set()
    chosen = {
        s for s in season_ids if s not in known or records.season(s).unit != before.season(s).unit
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
    seasons = _under_every_name(records, seasons)
    try:
        by_site = read_station(reading, seasons)
    except InputError as error:
        reason = _in_station(draft.source, str(error))
        raise InputError(reason, error.problems, error.question, options=error.options) from error
    by_field = _by_field(by_site, seasons)
    if (old := records.file(draft.replaces)) and None not in {*by_field, *dict(old.weather)}:
        # It may still name a field as that was called before.
        by_field = dict(old.weather) | by_field
    weather = (*({draft.serves: by_site.popitem()[1]} if draft.serves else by_field).items(),)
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
) -> dict[int | None, Daily]:
    fields = {s.field_id if s.site else None: by_site[s.site] for s in seasons if s.site in by_site}
    return fields | ({None: by_site[None]} if None in by_site else {})


def _under_every_name(records: Records, seasons: list[Season]) -> list[Season]:
    """Weather may name a field as its file does. Its label comes last, and so counts first."""
    written = ((s, records.season(s.season_id).samples.value("site", 0)) for s in seasons)
    others = (replace(s, site=str(name)) for s, name in written if name and name != s.site)
    return [*others, *seasons]
