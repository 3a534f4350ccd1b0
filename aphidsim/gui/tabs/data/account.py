"""Reading on a worker thread, with all that the page then shows of it."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace

from aphidsim.gui.preferences import recall, remember
from aphidsim.importing import choices
from aphidsim.importing.additions import Addition, additions
from aphidsim.importing.choices import ColumnUse
from aphidsim.importing.intake import ImportResult, seasons_from, try_import
from aphidsim.importing.previews import with_previews
from aphidsim.importing.tracing import summary as summary_of
from aphidsim.records.problems import Answer, Problem
from aphidsim.records.records import Records
from aphidsim.records.sources import Draft

Remembered = Mapping[str, Sequence[Sequence[str]]]
_KEY, _ANSWERS_KEY = "column_choices", "answers"
_MOST_REMEMBERED = 200


@dataclass(frozen=True, eq=False)
class Account:
    """Of bringing a file into the records as they were `before`.

    `recalled` says that earlier choices were applied.
    """

    before: Records
    result: ImportResult
    uses: list[ColumnUse]
    problems: list[Problem]
    summary: str
    additions: list[Addition]
    recalled: bool = False


def account_of(
    records: Records,
    draft: Draft,
    in_settings: Collection[int],
    remembered: Remembered | None = None,
) -> Account:
    """With `remembered`, the file gets the choices last made for the same headers."""
    account = _account(records, draft, in_settings)
    pairs = (remembered or {}).get(choices.headers_signature(account.uses), ())
    if not pairs or draft.source.options.columns:
        return account
    again = _account(records, draft.with_options(columns=tuple(map(tuple, pairs))), in_settings)
    error = again.result.error
    return (
        account
        if error and not (error.problems or error.question)
        else replace(again, recalled=True)
    )


def _account(records: Records, draft: Draft, in_settings: Collection[int]) -> Account:
    result = try_import(records, draft, in_settings)
    result.error = with_previews(records, result)
    summary, added = "", []
    if result.records and not draft.is_weather:
        summary = summary_of(result.reading, seasons_from(result.records, result.import_id))
        added = (
            additions(records, result.records, result.import_id)
            if records.fields and not draft.replaces
            else []
        )
    uses = choices.column_uses(result.reading)
    return Account(records, result, uses, result.reading.problems, summary, added)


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
