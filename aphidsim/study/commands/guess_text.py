"""The confirmation as a command prints it: the columns, what they give, and options to copy."""

from aphidsim.i18n import tr
from aphidsim.importing.choices import column_uses
from aphidsim.importing.confirmation import Confirmation
from aphidsim.importing.previews import series_text
from aphidsim.records.problems import InputError
from aphidsim.records.sources import ReadOptions
from aphidsim.study.flags import as_typed

_MOST_COLUMNS = 60


def unconfirmed(confirmation: Confirmation, given: ReadOptions) -> InputError:
    result, marks = confirmation.result, {mark.key: mark for mark in confirmation.marks}
    uses = list({use.key: use for use in column_uses(result.reading)}.values())
    shown = sorted(uses, key=lambda use: (use.role == "ignore", use.key not in marks))
    shown = sorted(shown[:_MOST_COLUMNS], key=uses.index)
    lines = [
        tr("Check how the table was read before it is used.")
        if confirmation.seasons
        else confirmation.obstacle
    ]
    width = min(max((len(use.header) for use in shown), default=0), 32)
    for use in shown:
        mark = marks.pop(use.key, None)
        line = (
            f"{'!' if mark else ' '} {use.letter:2} {use.header:{width}} {use.role:12} {use.values}"
        )
        lines.append(f"{line}    {mark.reason}" if mark else line)
    lines += [f"! {mark.reason}" for mark in marks.values() if mark.about != "column"]
    if not confirmation.seasons:
        lines.append(tr("Give the columns their roles, each as ROLE=HEADER, such as aphids=D."))
        return InputError("\n".join(lines), options=["columns"])
    guess = result.draft.source.options
    options = [
        as_typed(name, getattr(guess, name))
        for name in ("sheet", "summary_rows", "repeats")
        if getattr(guess, name) != getattr(given, name)
    ]
    options += [as_typed("columns", (pair,)) for pair in guess.columns if pair not in given.columns]
    options += ["--accept-guess"] * (guess.accepted != given.accepted)
    lines += [
        f"→ {series_text(confirmation.seasons)}",
        tr("These options give that reading. Change any that is wrong:"),
        "  " + " ".join(options),
        tr("Or take the guess as it stands."),
    ]
    return InputError("\n".join(lines), options=["accept_guess"], marks=confirmation.marks)
