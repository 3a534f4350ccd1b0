"""The species and kinds of enemy that an older study only summed, from its copy of the file."""

from dataclasses import replace

import numpy as np

from aphidsim.importing.intake import try_import
from aphidsim.records.records import Records, SeasonRecord
from aphidsim.records.season import Season
from aphidsim.records.sources import Draft, Source
from aphidsim.records.view import survey_of
from aphidsim.study.storage.checks import check_source

# The evidence that begins so, and the value that it divides up.
_KINDS = {"species:": "aphids", "enemies:": "enemies", "infested_by": "infested"}
_KINDS |= {"infested:": "aphids", "species_seen": "aphids"}


def with_kinds(records: Records, source: Source, origin: int) -> Records:
    """No value changes: a visit gains its kinds only where the file still reads to its sum."""
    check_source(source)
    again = try_import(Records(), Draft(source.as_it_stands())).records
    read: dict[str | None, list[Season]] = {}
    for season in survey_of(again).seasons if again else ():
        read.setdefault(season.site, []).append(season)
    seasons = (
        _with_kinds(season, read.get(field.name, []))
        for field in records.fields
        for season in field.seasons
        if origin in season.imports
    )
    return records.with_seasons(*seasons)


def _with_kinds(record: SeasonRecord, read: list[Season]) -> SeasonRecord:
    samples = record.samples
    for season in read:
        times = season.day + season.origin
        rows = np.searchsorted(times, samples.time).clip(0, len(times) - 1)
        for start, role in _KINDS.items():
            names = [name for name in season.evidence if name.startswith(start)]
            if names and not any(name.startswith(start) for name in record.samples.columns):
                same = np.isclose(season.columns[role][rows], samples[role])
                same &= times[rows] == samples.time
                kinds = {name: season.evidence[name][rows][same] for name in names}
                samples = samples.with_values(same, kinds) if same.any() else samples
    return replace(record, samples=samples)
