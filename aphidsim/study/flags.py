"""The command line's flags, added to messages that name only an option."""

import shlex
import subprocess
import sys
from collections.abc import Iterable, Iterator
from contextlib import contextmanager

from aphidsim.errors import AphidSimError
from aphidsim.i18n import tr
from aphidsim.progress import one_blas_thread
from aphidsim.records.problems import InputError, Note
from aphidsim.text import paragraph

_SINGULAR = ("columns", "enemy_weights", "weather_columns")
_ANSWERS_SHOWN = 15


def flag(option: str) -> str:
    return "--" + (option[:-1] if option in _SINGULAR else option).replace("_", "-")


def flags(options: Iterable[str]) -> str:
    """As in "(--unit, --threshold)", or nothing."""
    named = ", ".join(flag(option) for option in options if option)
    return f"({named})" if named else ""


def note_text(note: Note) -> str:
    return paragraph([str(note), flags([note.option])])


def explained(error: AphidSimError) -> str:
    """The error's message, with the flags that would settle it."""
    question = error.question if isinstance(error, InputError) else None
    if question is None or not question.answers:
        return paragraph([str(error), flags(error.options)])
    rows = ["    " + " | ".join(row) for row in question.rows]
    lines = [str(error), *rows, tr("Answer with one of these:")]
    for answer in question.answers[:_ANSWERS_SHOWN]:
        label, typed = str(answer.label), as_typed(answer.option or error.options[0], answer.value)
        lines.append(f"  {typed}" if label in typed else f"  {typed}    {label}")
        lines += [f"      → {answer.outcome}"] if answer.outcome else []
    return "\n".join(lines + ["  …"] * (len(question.answers) > _ANSWERS_SHOWN))


@contextmanager
def flags_added() -> Iterator[None]:
    """Run a command, and have an error from inside say which flags would settle it."""
    try:
        with one_blas_thread():
            yield
    except AphidSimError as error:
        error.args = (explained(error),)
        raise


def as_typed(option: str, value: object) -> str:
    if not isinstance(value, tuple):
        return f"{flag(option)} {_quoted(value)}"
    return " ".join(f"{flag(option)} {_quoted(a)}={_quoted(b)}" for a, b in value)


def _quoted(value: object) -> str:
    words = str(value)
    if words.isalnum():
        return words
    return subprocess.list2cmdline([words]) if sys.platform == "win32" else shlex.quote(words)
