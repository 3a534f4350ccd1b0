"""A table that is not plain, read by the best guess so that it can be shown and confirmed."""

from collections.abc import Collection
from dataclasses import dataclass, replace

from aphidsim.importing.guess import guessed
from aphidsim.importing.intake import ImportResult, seasons_from, try_import
from aphidsim.records.problems import Mark
from aphidsim.records.records import Records
from aphidsim.records.season import Season
from aphidsim.records.sources import Draft, Source

_MOST_STEPS = 10


@dataclass(frozen=True, eq=False)
class Confirmation:
    """`result` is of the draft with the guess filled in, and `marks` say why it is shown.

    `seasons` are the series that it gives, leaving out any cell that cannot be read. With none,
    `obstacle` says why.
    """

    result: ImportResult
    marks: list[Mark]
    seasons: list[Season]
    obstacle: str = ""


def confirmation_of(
    records: Records, result: ImportResult, in_settings: Collection[int] = ()
) -> Confirmation:
    marks: dict[str, Mark] = {}
    for _ in range(_MOST_STEPS):
        if not (result.error and result.error.marks):
            break
        marks = {mark.key: mark for mark in result.error.marks if mark.about != "slot"} | marks
        source = result.draft.source
        if (options := guessed(result.reading, result.error.marks)) == source.options:
            break
        draft = replace(result.draft, source=Source(source.file, options), chosen_by="guess")
        result = try_import(records, draft, in_settings)
    shown = result
    if records.fields or (result.error and result.error.problems):
        shown = try_import(Records(), _alone(result.draft))
    seasons = seasons_from(shown.records, shown.import_id) if shown.records else []
    return Confirmation(result, list(marks.values()), seasons, str(shown.error or ""))


def _alone(draft: Draft) -> Draft:
    return replace(draft, replaces=None).with_options(skip_bad=True, accepted=("*",))
