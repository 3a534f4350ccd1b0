"""Records from a study of format 2, which held each visit's mean and knew fields by their labels.

Their values come from its own tables, not its files, so that it opens to the counts that it had.
"""

from aphidsim.records.records import Records
from aphidsim.records.sources import Draft
from aphidsim.study.storage.format_2.files import draft_of, with_files
from aphidsim.study.storage.format_2.seasons import Migration, Read, Saved, Structure
from aphidsim.study.storage.format_2.settings import (
    date_general_comments,
    rekey_settings,
    with_comments,
)
from aphidsim.study.storage.format_2.typed import take_typing


def from_format_2(
    manifest: Saved, read: Read, structure: Structure
) -> tuple[Records, Draft | None]:
    """Also puts ids in place of the labels in the manifest's settings and its chosen season."""
    migration = Migration(manifest, read, structure)
    take_typing(migration)
    rekey_settings(migration)
    records = with_comments(migration, with_files(migration))
    date_general_comments(manifest, records)
    return records, draft_of(migration)
