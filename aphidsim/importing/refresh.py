"""Noticing that a study's files have changed or moved since they were imported."""

from collections.abc import Collection
from dataclasses import replace
from os.path import isfile

from aphidsim.importing.corrections import with_file
from aphidsim.importing.intake import try_import
from aphidsim.records.problems import InputError
from aphidsim.records.records import Import, Records
from aphidsim.records.samples import IMPORT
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
    fresh = file.source.file if is_missing(file) else file.source.file.reopened()
    return None if fresh.content == file.source.file.content else fresh


def with_outdated_marked(records: Records, in_settings: Collection[int]) -> Records:
    """The stored counts stay, and each field whose rows have changed on disk gets a doubt."""
    outdated = set[int]()
    for file in records.imports:
        try:
            if (fresh := changed_on_disk(file)) is None:
                continue
            draft = draft_of(records, file, fresh).with_options(skip_bad=True)
        except InputError:
            outdated |= fields_of(records, file)
            continue
        result = try_import(records, draft, in_settings)
        outdated |= fields_of(records, file) if result.error else result.changes.fields
        outdated |= _with_new_bad_cells(records, result.records)
    return (
        replace(records, outdated=frozenset(outdated)) if outdated != records.outdated else records
    )


def _with_new_bad_cells(before: Records, after: Records | None) -> set[int]:
    """A new row whose date cannot be read is no sample, and only marks the rows beside it."""

    def marks(records: Records) -> dict[int, int]:
        return {
            field.id: sum(int((s.samples["unreadable_cell"] >= 0).sum()) for s in field.seasons)
            for field in records.fields
        }

    known = marks(before)
    return {each for each, n in marks(after or before).items() if n > known.get(each, 0)}


def fields_of(records: Records, file: Import) -> set[int]:
    return {f.id for f in records.fields if any(file.id in s.samples[IMPORT] for s in f.seasons)}
