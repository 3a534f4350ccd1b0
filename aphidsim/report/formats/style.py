"""What the formats share of a report's look."""

import re
from collections.abc import Iterator, Sequence

from aphidsim.figures.common import cell_text
from aphidsim.figures.scene import Scene
from aphidsim.figures.spec import Figure, Table
from aphidsim.progress import checkpoint
from aphidsim.report.document import Chapter, Document

INK, QUIET, ACCENT, RULE, STRIPE = "#1f2933", "#52606d", "#0b5a7d", "#c8d0d8", "#f1f4f7"
WARNING = "#7a4100"
# (edge, fill) of a banner. The headline says the same in words, for a greyscale print.
TONES = {
    "urgent": ("#b3400a", "#fdece2"),
    "caution": ("#a86f00", "#fff5dc"),
    "calm": ("#00745a", "#e4f5ef"),
    "neutral": ("#52606d", "#eef1f4"),
}
PAPER_MM = {"A4": (210.0, 297.0), "Letter": (215.9, 279.4)}
MARGIN_MM = 18.0
PIXELS_PER_MM = 96 / 25.4
CARD_CHART = 150, 66
_LOGO = 150.0, 46.0

_NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


def xml_safe(text: str) -> str:
    return _NOT_IN_XML.sub("\ufffd", text)


def picture_height(picture: Figure | Scene, width: float) -> float:
    if isinstance(picture, Scene):
        return 0.68 * width
    if picture.to_scale:
        return 0.6 * width
    return 0.43 * width if picture.layers else 0.12 * width


def logo_size(width: int, height: int) -> tuple[float, float]:
    shrink = min(_LOGO[0] / width, _LOGO[1] / height) if width and height else 0
    return width * shrink, height * shrink


def needs_contents(document: Document) -> bool:
    return len({c.field for c in document.chapters if c.field and not c.one_page}) > 1


def cell_texts(table: Table) -> list[list[str]]:
    return [[cell_text(cell, table.digits) for cell in row] for row in table.rows]


def right_aligned(table: Table) -> list[bool]:
    """The columns of numbers and dates, except the first, which names the rows."""

    def numeric(cells: Sequence[object]) -> bool:
        filled = [cell for cell in cells if cell is not None and cell != ""]
        return 2 * sum(isinstance(cell, str) for cell in filled) <= len(filled)

    columns = range(len(table.headers))
    return [index > 0 and numeric([row[index] for row in table.rows]) for index in columns]


def chapters_with_progress(document: Document) -> Iterator[Chapter]:
    for index, chapter in enumerate(document.chapters):
        checkpoint(index / len(document.chapters))
        yield chapter


def caption_of(block: Figure | Scene | Table) -> str:
    """The line under a block. An empty figure has it inside already."""
    return "" if isinstance(block, Figure) and not block.layers else block.caption
