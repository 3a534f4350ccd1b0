"""Reading on a worker thread, with all that the page then shows of it."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

from aphidsim.gui.preferences import recall, remember
from aphidsim.importing import choices
from aphidsim.importing.additions import Addition, additions
from aphidsim.importing.choices import ColumnUse
from aphidsim.importing.confirmation import Confirmation, confirmation_of
from aphidsim.importing.intake import ImportResult, seasons_from, try_import
from aphidsim.importing.previews import with_previews
from aphidsim.importing.read import laid_out, marks_in
from aphidsim.importing.tracing import summary as summary_of
from aphidsim.records.problems import Answer
from aphidsim.records.records import Records
from aphidsim.records.sources import Draft
from aphidsim.study.doubts import all_doubts
from aphidsim.study.study import Study

Remembered = Mapping[str, Any]
_KEY, _ANSWERS_KEY = "column_choices", "answers"
_MOST_REMEMBERED = 200
_REMEMBERED = ("columns", "keep", "sheet", "repeats", "summary_rows", "accepted")


@dataclass(frozen=True, eq=False)
class ImportPreview:
    """Of bringing a file into the records as they were `before`.

    A study's first file `is_clean` if it leaves nothing to look into. `recalled` says that earlier
    choices were applied, and `signature` stands for the file's headers.
    """

    before: Records
    result: ImportResult
    uses: list[ColumnUse]
    summary: str
    additions: list[Addition]
    is_clean: bool
    recalled: bool
    confirmation: Confirmation | None
    signature: str


def preview_of(study: Study, draft: Draft, remembered: Remembered | None = None) -> ImportPreview:
    """With `remembered`, the file gets the choices last made for the same headers."""
    records, summary, added = study.records, "", []
    result = try_import(records, draft, study.ids_in_settings)
    # The headers are taken before any choice has reshaped the table.
    bare = draft.with_options(columns=(), sheet=None, keep=())
    tables = replace(result.reading, used=()) if bare == draft else laid_out(bare)
    signature = choices.headers_signature(choices.column_uses(tables))
    if remembered is not None and not draft.source.options.columns:
        result = _recalled(study, result, remembered, signature)
    recalled, confirmation = result.draft is not draft, None
    if (result.error and result.error.marks) or draft.chosen_by == "guess":
        confirmation = confirmation_of(records, result, study.ids_in_settings)
        result = confirmation.result
    result.error = with_previews(records, result)
    if result.records and not draft.is_weather:
        summary = summary_of(result.reading, seasons_from(result.records, result.import_id))
        if records.fields and not draft.replaces:
            added = additions(records, result.records, result.import_id)
    is_clean = bool(result.records and not records.fields and _is_clean(result.records))
    uses = choices.column_uses(result.reading)
    return ImportPreview(
        records, result, uses, summary, added, is_clean, recalled, confirmation, signature
    )


def _recalled(
    study: Study, result: ImportResult, remembered: Remembered, signature: str
) -> ImportResult:
    """Unless the remembered choices do not fit this file."""
    of_tables_read = choices.headers_signature(choices.column_uses(result.reading))
    saved = remembered.get(signature) or remembered.get(of_tables_read)
    if not saved:
        return result
    draft = replace(result.draft, chosen_by="memory")
    if isinstance(saved, list):
        draft = _from_columns_alone(draft, saved)
    else:
        lists = {
            "columns": tuple(map(tuple, saved["columns"])),
            "keep": tuple(map(tuple, saved["keep"])),
            "accepted": tuple(saved["accepted"]),
        }
        # In a workbook that has gained a sheet, the one chosen before may be last week's.
        is_alike = saved["sheets"] == result.reading.context.sheets
        draft = draft.with_options(
            **lists,
            sheet=saved["sheet"] if is_alike else None,
            repeats=saved["repeats"],
            summary_rows=saved["summary_rows"],
        )
    again = try_import(study.records, draft, study.ids_in_settings)
    error = again.error
    return result if error and not (error.problems or error.question or error.marks) else again


def _from_columns_alone(draft: Draft, pairs: list[list[str]]) -> Draft:
    """1.0 and 1.1 remembered only the columns that were chosen, which settle their rivals."""
    draft = draft.with_options(columns=tuple(map(tuple, pairs)))
    return draft.with_options(accepted=tuple(m.key for m in marks_in(draft.source) if m.outranked))


def _is_clean(records: Records) -> bool:
    study = Study().with_records(records)
    has_units = all(season.unit for season in study.survey.seasons)
    return has_units and all(doubt.kind == "enemy-basis" for _, doubt in all_doubts(study))


def remembered_choices() -> Remembered:
    return recall(_KEY, {})


def remember_choices(preview: ImportPreview) -> None:
    known, signature = dict(remembered_choices()), preview.signature
    known.pop(signature, None)
    options = {name: getattr(preview.result.draft.source.options, name) for name in _REMEMBERED}
    if signature and any(value for name, value in options.items() if name != "sheet"):
        known[signature] = options | {"sheets": preview.result.reading.context.sheets}
    remember(_KEY, dict(list(known.items())[-_MOST_REMEMBERED:]))


def _question_key(preview: ImportPreview) -> str:
    error = preview.result.error
    question = error.question if error else None
    return f"{choices.headers_signature(preview.uses)} {question.text.wording}" if question else ""


def remember_answer(preview: ImportPreview, answer: Answer) -> None:
    answers = {**recall(_ANSWERS_KEY, {}), _question_key(preview): repr(answer.value)}
    remember(_ANSWERS_KEY, dict(list(answers.items())[-_MOST_REMEMBERED:]))


def last_answer(preview: ImportPreview) -> str | None:
    """The `repr` of the value with which a file like this one had its question answered."""
    return recall(_ANSWERS_KEY, dict[str, str]()).get(_question_key(preview))
