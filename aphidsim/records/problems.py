"""What the reader has to say of a file: notes, doubts, cells to mend, or a question to answer.

All of it is data, and is translated only when shown.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any, Literal, NamedTuple

from aphidsim import text
from aphidsim.errors import AphidSimError
from aphidsim.messages import Argument, Listing, Message, message

DOUBT_KINDS = (
    "last-count",
    "date",
    "stage",
    "small-sample",
    "huge-count",
    "share",
    "drop",
    "spray",
    "enemy-basis",
    "position",
    "crop",
    "unplaced",
    "outdated",
)
NoteKind = Literal["guess", "conversion", "left-out", "edit", "warning"]


class Place(NamedTuple):
    """A cell. Rows and columns count from 0, and a text file's sheet has no name."""

    sheet: str
    row: int
    column: int

    @property
    def address(self) -> str:
        return f"{column_letter(self.column)}{self.row + 1}"

    @property
    def reference(self) -> str:
        """As a spreadsheet writes it: B5, or Counts!B5."""
        return f"{self.sheet}!{self.address}" if self.sheet else self.address

    @property
    def inside_sentence(self) -> Message:
        if self.sheet:
            return message("cell {cell} of sheet “{sheet}”", cell=self.address, sheet=self.sheet)
        return message("cell {cell}", cell=self.address)

    @property
    def name(self) -> Message:
        if self.sheet:
            return message("Cell {cell} of sheet “{sheet}”", cell=self.address, sheet=self.sheet)
        return message("Cell {cell}", cell=self.address)


@dataclass(frozen=True)
class Note:
    """Something that was done in reading. `option` would overrule it, by its name in the api."""

    kind: NoteKind
    text: Message
    cells: tuple[Place, ...] = ()
    option: str = ""

    def __str__(self) -> str:
        return str(self.text)


@dataclass(frozen=True)
class Problem:
    """A cell that cannot be read. `text` is as typed."""

    place: Place
    text: str
    cause: Message

    @property
    def sentence(self) -> Message:
        if not self.text:
            return message("{cell} is blank. {cause}", cell=self.place.name, cause=self.cause)
        shown = self.text if len(self.text) <= 80 else self.text[:80] + "…"
        return message(
            "{cell} holds “{text}”. {cause}", cell=self.place.name, text=shown, cause=self.cause
        )

    def __str__(self) -> str:
        return str(self.sentence)


@dataclass(frozen=True)
class Answer:
    """`value` is what the question's option takes, or adds if that is a tuple.

    One that sets another `option` names it. `outcome` says what the file would then read as.
    """

    label: Message | str
    value: Any
    option: str = ""
    outcome: Message | None = None


@dataclass(frozen=True)
class Question:
    """`option` names the field of ReadOptions that an answer sets.

    `cells` are those that it is about, and `rows` a few rows as typed, the header first.
    """

    text: Message
    option: str
    answers: tuple[Answer, ...] = ()
    cells: tuple[Place, ...] = ()
    rows: tuple[tuple[str, ...], ...] = ()


@dataclass(frozen=True)
class Mark:
    """One reason why a table is not plain. For a column, `key` names it as ReadOptions do.

    It is `about` a "column", the "layout", an empty "slot", or the option that settles it. Where
    the place that found it knows best, it gives the `guess`. A column is `outranked` if the user
    gave its role to another.
    """

    key: str
    reason: Message
    about: str = "column"
    guess: str = ""
    outranked: bool = False


@dataclass(frozen=True)
class StrayVisit:
    """A visit whose year or month may be mistyped, with the `rest` of a run of such visits.

    `in_order`, it may as well open the next season.
    """

    typed: str
    likely: str
    in_order: bool
    values: tuple[tuple[str, float], ...]
    rest: tuple["StrayVisit", ...] = ()


@dataclass(frozen=True)
class Doubt:
    """A value that may be wrong, though the file was read. Its `kind` is one of DOUBT_KINDS.

    `subject` names the visit and the value, so that confirming it confirms no other. `day` is
    that visit's, in its season.
    """

    kind: str
    text: Message
    cells: tuple[Place, ...] = ()
    site: str | None = None
    subject: str = ""
    day: float | None = None
    stray: StrayVisit | None = None

    def __str__(self) -> str:
        return str(self.text)


class InputError(AphidSimError):
    """Why a file was not read. The window shows its `problems`, `question` or `marks` itself."""

    def __init__(
        self,
        reason: Message | str,
        problems: Sequence[Problem] = (),
        question: Question | None = None,
        *,
        options: Sequence[str] = (),
        marks: Sequence[Mark] = (),
    ) -> None:
        super().__init__(reason, options=options)
        self.problems = tuple(problems)
        self.question = question
        self.marks = tuple(marks)


def column_letter(column: int) -> str:
    before, last = divmod(column, 26)
    return (column_letter(before - 1) if before else "") + chr(ord("A") + last)


def some(items: Iterable[Argument], most: int = 12) -> Listing:
    """A list in words, cut short if it is long."""
    names = list(items)
    if len(names) > most:
        names[most:] = [message("{count} more", count=text.number(len(names) - most))]
    return Listing(tuple(names))


def quoted(names: Iterable[str], most: int = 20) -> Listing:
    return some((f"“{name}”" for name in dict.fromkeys(names)), most)
