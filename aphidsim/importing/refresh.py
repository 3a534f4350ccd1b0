"""Noticing that a study's files have changed or moved since they were imported."""

import math
from collections import Counter
from collections.abc import Collection
from contextlib import suppress
from dataclasses import replace
from os.path import isfile

from aphidsim.importing.corrections import with_file
from aphidsim.importing.intake import try_import
from aphidsim.records.problems import InputError
from aphidsim.records.records import NEW_FIELDS, Import, Records
from aphidsim.records.sources import Draft, SourceFile


def draft_of(records: Records, file: Import, newer: SourceFile | None = None) -> Draft:
    """For reading an import again, from its own copy or from a `newer` file."""
    source = file.source if newer is None else with_file(file.source, newer)
    return Draft(source, file.id, any(file is each for each in records.stations), file.serves)


def is_missing(file: Import) -> bool:
    # Unlike pathlib's, this takes a folder that may not be entered for one that is not there.
    return bool(path := file.source.file.path) and not isfile(path or "")  # noqa: PTH113


def changed_on_disk(file: Import) -> SourceFile | None:
    """Raises InputError for a file that is there, but cannot be opened."""
    own = file.source.file
    fresh = SourceFile.open(own.path) if own.path and not is_missing(file) else own
    return None if fresh.content == own.content else fresh


def with_outdated_marked(records: Records, in_settings: Collection[int]) -> Records:
    """The stored counts stay, and each field whose rows have changed on disk gets a doubt."""
    changed = (each for file in records.imports for each in _changed(records, file, in_settings))
    outdated = frozenset(each if each in records else NEW_FIELDS for each in changed)
    return records if outdated == records.outdated else replace(records, outdated=outdated)


def _changed(records: Records, file: Import, in_settings: Collection[int]) -> set[int]:
    """The ids of the fields. If the file cannot be read, that may be any of its own."""
    with suppress(InputError):
        if (fresh := changed_on_disk(file)) is None:
            return set()
        draft = draft_of(records, file, fresh).with_options(skip_bad=True)
        if (result := try_import(records, draft, in_settings)).records:
            # A new row whose date cannot be read is no sample, and only marks the rows beside it.
            marked = _unreadable(result.records) - _unreadable(records)
            return result.changes.fields | marked.keys()
    return fields_of(records, file)


def fields_of(records: Records, file: Import) -> set[int]:
    return {records.field(season).id for season in records.seasons_from(file.id)}


def _unreadable(records: Records) -> Counter[int]:
    return Counter(
        {
            field.id: sum(int((s.samples["unreadable_cell"] >= 0).sum()) for s in field.seasons)
            for field in records.fields
        }
    )


def likeliest_import(records: Records, file: SourceFile) -> Import | None:
    """The one that a file that has been found again is the least changed from."""

    def distance(old: Import) -> tuple[float, bool]:
        draft = draft_of(records, old, file).with_options(skip_bad=True, accepted=("*",))
        result = try_import(records, draft)
        rows = result.changes.added + result.changes.changed + result.changes.removed
        return math.inf if result.error else rows, not is_missing(old)

    linked = [each for each in records.imports if each.source.file.path] or records.imports
    return min(linked, key=distance) if len(linked) > 1 else next(iter(linked), None)
