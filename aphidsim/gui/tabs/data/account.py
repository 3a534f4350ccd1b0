"""Reading on a worker thread, with all that the page then shows of it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

from aphidsim.gui.preferences import recall, remember
from aphidsim.importing import choices
from aphidsim.importing.additions import Addition, additions
from aphidsim.importing.choices import ColumnUse
from aphidsim.importing.intake import ImportResult, seasons_from, try_import
from aphidsim.importing.previews import with_previews
from aphidsim.importing.tracing import summary as summary_of
from aphidsim.records.problems import Answer
from aphidsim.records.records import Records
from aphidsim.records.sources import Draft
from aphidsim.study.doubts import all_doubts
from aphidsim.study.study import Study

Remembered = Mapping[str, Sequence[Sequence[str]]]
_KEY, _ANSWERS_KEY = "column_choices", "answers"
_MOST_REMEMBERED = 200


@dataclass(frozen=True, eq=False)
class Account:
    """Of bringing a file into the records as they were `before`.

    A study's first file `is_clean` if it leaves nothing to look into. `recalled` says that earlier
    choices were applied.
    """

    before: Records
    result: ImportResult
    uses: list[ColumnUse]
    summary: str
    additions: list[Addition]
    is_clean: bool
    recalled: bool = False


def account_of(study: Study, draft: Draft, remembered: Remembered | None = None) -> Account:
    """With `remembered`, the file gets the choices last made for the same headers."""
    account = _account(study, draft)
    pairs = (remembered or {}).get(choices.headers_signature(account.uses), ())
    if not pairs or draft.source.options.columns:
        return account
    again = _account(study, draft.with_options(columns=tuple(map(tuple, pairs))))
    if (error := again.result.error) and not (error.problems or error.question):
        return account
    return replace(again, recalled=True)


def _account(study: Study, draft: Draft) -> Account:
    records, summary, added = study.records, "", []
    result = try_import(records, draft, study.ids_in_settings)
    result.error = with_previews(records, result)
    if result.records and not draft.is_weather:
        summary = summary_of(result.reading, seasons_from(result.records, result.import_id))
        if records.fields and not draft.replaces:
            added = additions(records, result.records, result.import_id)
    is_clean = bool(result.records and not records.fields and _is_clean(result.records))
    return Account(records, result, choices.column_uses(result.reading), summary, added, is_clean)


def _is_clean(records: Records) -> bool:
    study = Study().with_records(records)
    has_units = all(season.unit for season in study.survey.seasons)
    return has_units and all(doubt.kind == "enemy-basis" for _, doubt in all_doubts(study))


def remembered_choices() -> Remembered:
    return recall(_KEY, {})


def remember_choices(account: Account) -> None:
    known, signature = dict(remembered_choices()), choices.headers_signature(account.uses)
    known.pop(signature, None)
    if signature and (pairs := account.result.draft.source.options.columns):
        known[signature] = pairs
    remember(_KEY, dict(list(known.items())[-_MOST_REMEMBERED:]))


def _question_key(account: Account) -> str:
    error = account.result.error
    question = error.question if error else None
    return f"{choices.headers_signature(account.uses)} {question.text.wording}" if question else ""


def remember_answer(account: Account, answer: Answer) -> None:
    answers = {**recall(_ANSWERS_KEY, {}), _question_key(account): repr(answer.value)}
    remember(_ANSWERS_KEY, dict(list(answers.items())[-_MOST_REMEMBERED:]))


def last_answer(account: Account) -> str | None:
    """The `repr` of the value with which a file like this one had its question answered."""
    return recall(_ANSWERS_KEY, dict[str, str]()).get(_question_key(account))
