"""A report, before it has a format. All text is plain: each writer escapes it."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

from aphidsim.figures.scene import Scene
from aphidsim.figures.spec import Figure, Sparkline, Table
from aphidsim.text import paragraph


@dataclass(frozen=True)
class Heading:
    """A heading within a section."""

    text: str


@dataclass(frozen=True)
class Paragraph:
    """A "lead" says what a result means; a "warning" limits it; a "note" is small print.

    A "question" stands under a section's title, and is what the section answers.
    """

    text: str
    style: Literal["body", "lead", "warning", "note", "equation", "question"] = "body"


@dataclass(frozen=True)
class Bullets:
    items: Sequence[str]


@dataclass(frozen=True)
class Banner:
    """What to do, in a box that cannot be missed."""

    headline: str
    text: str
    tone: Literal["urgent", "caution", "calm", "neutral"] = "neutral"


@dataclass(frozen=True)
class KeyFigures:
    """A few (label, value) pairs, set side by side."""

    items: Sequence[tuple[str, str]]


@dataclass(frozen=True)
class FieldCard:
    """One field on a farm's page: a few lines under a coloured headline, beside a small chart."""

    headline: str
    lines: Sequence[Paragraph]
    tone: Literal["urgent", "caution", "calm", "neutral"]
    chart: Sparkline | None


Block = Heading | Paragraph | Bullets | Banner | FieldCard | KeyFigures | Table | Figure | Scene


@dataclass(frozen=True)
class Section:
    """`details` are for a specialist, and go to the full report's appendix."""

    title: str
    blocks: Sequence[Block]
    details: Sequence[Block] = ()


@dataclass(frozen=True)
class Chapter:
    """Starts a new page. `field` names the one field that it is about, if any.

    `numbers` are the values behind its pictures, which only a workbook has room for.
    """

    title: str
    sections: Sequence[Section]
    field: str = ""
    one_page: bool = False
    numbers: Sequence[Table] = ()


@dataclass(frozen=True)
class Document:
    """`byline` says who made it and when, and `credit` whose the counts are. `logo` is a PNG."""

    title: str
    chapters: Sequence[Chapter]
    author: str = ""
    byline: str = ""
    credit: str = ""
    logo: bytes = b""
    paper: str = "A4"
    language: str = "en"
    weather_credit: str = ""

    @property
    def credits(self) -> str:
        """For the masthead. A footer has room only for `credit`."""
        return paragraph([self.credit, self.weather_credit])
