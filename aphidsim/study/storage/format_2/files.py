"""An older study's files as imports, with the weather that they gave, and any draft."""

import functools
from dataclasses import replace

import numpy as np

from aphidsim.records.matching import name_key
from aphidsim.records.problems import Note
from aphidsim.records.records import Import, Records, SeasonRecord
from aphidsim.records.samples import Samples
from aphidsim.records.season import WEATHER_ROLES, Season
from aphidsim.records.sources import Draft, FetchedWeather, Source
from aphidsim.records.view import survey_of
from aphidsim.records.weather.daily import Daily
from aphidsim.study.storage import tables
from aphidsim.study.storage.format_2.kinds import with_kinds
from aphidsim.study.storage.format_2.seasons import Migration, Saved
from aphidsim.study.storage.format_2.typed import TYPING

# Notes on typing, which the records now show in their own way.
_TYPING_NOTES = (
    "The count for {name}",
    "The count added",
    "The count of {count} typed",
    "Your correction of",
    "What was recorded",
)


def with_files(migration: Migration) -> Records:
    records, inputs = migration.records(), migration.inputs
    if not inputs:
        return records.after(migration.ids)
    manifest, structure = migration.manifest, migration.structure
    notes = [n for n in manifest["notes"] if not n["text"]["wording"].startswith(_TYPING_NOTES)]
    source, is_cut = _source(migration, inputs), manifest["as_of"] is not None
    counts = Import(migration.origin, source, has_means=True, is_cut=is_cut)
    stations = {
        serves: Import(next(migration.ids), _source(migration, saved), serves=serves)
        for saved in inputs["stations"]
        if (serves := _field_served(migration, saved)) or not saved["site"]
    }
    counts, *others = _with_weather(migration, counts, stations)
    records = replace(
        records.after(migration.ids),
        imports=(counts,),
        stations=tuple(others),
        fetched=structure(inputs.get("fetched", []), tuple[FetchedWeather, ...]),
        confirmed=frozenset(str(k) for k, of in migration.options.get("confirmed", ()) if not of),
    )
    records = with_kinds(_without_joined_weather(records), source, migration.origin)
    # Notes that the records give by themselves must follow later changes.
    own = set(map(str, survey_of(records).notes))
    kept = (note for note in structure(notes, tuple[Note, ...]) if str(note) not in own)
    return records.with_file(replace(counts, notes=tuple(kept)))


def draft_of(migration: Migration) -> Draft | None:
    """The file whose corrections did not read yet."""
    inputs, draft = migration.inputs, migration.manifest["draft"]
    if not draft:
        return None
    source = _source(migration, draft)
    stations = [each for each in draft["stations"] if each not in inputs.get("stations", ())]
    if stations and inputs and source == _source(migration, inputs):
        serves = _field_served(migration, stations[-1])
        return Draft(_source(migration, stations[-1]), is_weather=True, serves=serves)
    return Draft(source, migration.origin or None)


def _source(migration: Migration, saved: Saved) -> Source:
    options = {name: value for name, value in saved["options"].items() if name not in TYPING}
    file = saved["source"] if "source" in saved else saved["file"]
    return migration.structure({"file": file, "options": options}, Source)


def _field_served(migration: Migration, station: Saved) -> int | None:
    named = (
        f.id for site, f in migration.fields.items() if name_key(site) == name_key(station["site"])
    )
    return next(named, None) if station["site"] else None


def _with_weather(
    migration: Migration, counts: Import, stations: dict[int | None, Import]
) -> list[Import]:
    """Each file with the tables that were saved for the fields that it served."""

    @functools.cache
    def daily(member: str, name: str) -> Daily:
        return tables.weather_in(migration.read(member), name)

    served: dict[Import, dict[int | None, Daily]] = {f: {} for f in (counts, *stations.values())}
    for entry in migration.entries.values():
        fetched, field_id = entry.get("fetched"), migration.fields[entry["site"]].id
        if entry["weather"] and (not fetched or fetched["station"]):
            file = stations.get(field_id) or stations.get(None) or counts
            served[file][field_id] = daily(entry["weather"], file.source.file.name)
    for file, weather in served.items():
        for_all = len(weather) == len(migration.counted_sites) and not file.serves
        if for_all and len(set(weather.values())) == 1:
            served[file] = {None: weather.popitem()[1]}
    return [replace(file, weather=tuple(weather.items())) for file, weather in served.items()]


def _without_joined_weather(records: Records) -> Records:
    """Values that came from a station must follow its later changes. Typed ones stay."""
    if not records.fetched and not any(file.weather for file in records.files):
        return records

    def bare(season: SeasonRecord) -> SeasonRecord:
        columns = {n: v for n, v in season.samples.columns.items() if n not in WEATHER_ROLES}
        return replace(season, samples=Samples(columns))

    def without(view: Season) -> SeasonRecord:
        season = records.season(view.season_id)
        samples = season.samples
        rows = np.searchsorted(view.day + view.origin, samples.time).clip(0, len(view) - 1)
        for role in view.joined_roles:
            joined = np.isclose(samples[role], view.columns[role][rows])
            samples = samples.with_values(joined, {role: None})
        return replace(season, samples=samples)

    every = (bare(season) for field in records.fields for season in field.seasons)
    return records.with_seasons(*map(without, survey_of(records.with_seasons(*every)).seasons))
