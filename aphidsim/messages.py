"""Sentences kept as data, to be translated when they are shown.

Use `tr` for text that is shown at once, and `message` for text that is kept or saved.
"""

import datetime
from dataclasses import dataclass

from aphidsim import text
from aphidsim.i18n import tr, trn


@dataclass(frozen=True)
class Message:
    """`wording` is English with {placeholders}. With `many`, the argument `n` chooses the form."""

    wording: str
    arguments: tuple[tuple[str, "Argument"], ...] = ()
    many: str = ""
    lower_case: bool = False

    def __str__(self) -> str:
        values = {name: _shown(value) for name, value in self.arguments}
        if self.many:
            said = trn(self.wording, self.many, int(values.pop("n")), **values)
        else:
            said = tr(self.wording, **values)
        return said.lower() if self.lower_case else said


@dataclass(frozen=True)
class Listing:
    """Shown as "a, b and c"."""

    items: tuple["Argument", ...]

    def __bool__(self) -> bool:
        return bool(self.items)

    def __str__(self) -> str:
        return text.listed(map(_shown, self.items))


Argument = str | int | datetime.date | Message | Listing


def message(wording: str, /, **arguments: Argument) -> Message:
    """As `tr`, but for later."""
    return Message(wording, tuple(arguments.items()))


def plural_message(one: str, many: str, n: int, /, **arguments: Argument) -> Message:
    """As `trn`, but for later."""
    return Message(one, (("n", n), *arguments.items()), many)


def term(marked: str) -> Message:
    """A name that was marked with `msg`, as it stands inside a sentence."""
    return Message(marked, lower_case=True)


def verbatim(words: str) -> Message:
    """Text that has no translation."""
    return Message("{words}", (("words", words),))


def _shown(value: Argument) -> str:
    return text.date(value) if isinstance(value, datetime.date) else str(value)
