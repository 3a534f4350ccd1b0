"""Reading on a worker thread, with all that the page then shows of it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from aphidsim.gui.preferences import recall, remember
from aphidsim.importing import edits
from aphidsim.importing.edits import ColumnUse
from aphidsim.importing.previews import with_previews
from aphidsim.importing.read import Reading, attempt
from aphidsim.importing.tracing import summary as summary_of
from aphidsim.records.problems import Answer, Problem
from aphidsim.records.sources import Inputs

Remembered = Mapping[str, Sequence[Sequence[str]]]
_KEY, _ANSWERS_KEY = "column_choices", "answers"
_MOST_REMEMBERED = 200


@dataclass(frozen=True, eq=False)
class Account:
    """`uses` and `problems` have an entry per file. `recalled` if earlier choices were applied."""

    reading: Reading
    uses: list[list[ColumnUse]]
    problems: list[list[Problem]]
    summary: str
    recalled: bool = False


def account_of(inputs: Inputs, remembered: Remembered | None = None, file: int = 0) -> Account:
    """With `remembered`, that file gets the choices last made for the same headers."""
    account = _account(inputs)
    if not remembered or file >= len(account.uses) or edits.options_of(inputs, file).columns:
        return account
    pairs = remembered.get(edits.headers_signature(account.uses[file]), ())
    if not pairs:
        return account
    again = _account(edits.with_options(inputs, file, columns=tuple(map(tuple, pairs))), True)
    error = again.reading.error
    return account if error and not (error.problems or error.question) else again


def _account(inputs: Inputs, recalled: bool = False) -> Account:
    reading = attempt(inputs)
    reading.error = with_previews(reading)
    uses = [edits.column_uses(file) for file in reading.files]
    summary = summary_of(reading) if reading.survey else ""
    return Account(reading, uses, [file.problems for file in reading.files], summary, recalled)


def remembered_choices() -> Remembered:
    return recall(_KEY, {})


def remember_choices(account: Account) -> None:
    choices = dict(remembered_choices())
    for file, uses in enumerate(account.uses):
        signature = edits.headers_signature(uses)
        choices.pop(signature, None)
        if signature and (pairs := edits.options_of(account.reading.inputs, file).columns):
            choices[signature] = pairs
    remember(_KEY, dict(list(choices.items())[-_MOST_REMEMBERED:]))


def _question_key(account: Account) -> str:
    error = account.reading.error
    question = error.question if error else None
    return (
        f"{edits.headers_signature(account.uses[-1])} {question.text.wording}" if question else ""
    )


def remember_answer(account: Account, answer: Answer) -> None:
    answers = {**recall(_ANSWERS_KEY, {}), _question_key(account): repr(answer.value)}
    remember(_ANSWERS_KEY, dict(list(answers.items())[-_MOST_REMEMBERED:]))


def last_answer(account: Account) -> str | None:
    """The `repr` of the value with which a file like this one had its question answered."""
    return recall(_ANSWERS_KEY, dict[str, str]()).get(_question_key(account))
