"""Filling pages. QTextDocument can neither keep a table whole nor hold a vector figure."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from PySide6.QtCore import Qt
from PySide6.QtGui import QFontMetricsF, QImage, QPainter

from aphidsim import __version__
from aphidsim.figures.spec import Table
from aphidsim.i18n import tr
from aphidsim.progress import checkpoint
from aphidsim.report.document import Chapter, Document, Section
from aphidsim.report.formats import style
from aphidsim.report.formats.columns import font
from aphidsim.report.formats.pdf.blocks import Typesetter
from aphidsim.report.formats.pdf.pieces import Piece, TextBox

_MARGIN = style.MARGIN_MM * style.PIXELS_PER_MM
# A bulletin takes the largest type that keeps it on one page: from about 10 points down to 7.
_ONE_PAGE_SCALES = (1.08, 1.0, 0.92, 0.84, 0.76)
# A chapter that spills just a few lines onto its last page is set a little smaller.
_NEARLY_EMPTY, _TIGHTER = 0.2, (0.96, 0.92)
_MOST_SQUEEZE = 0.22
Placed = list[tuple[float, Piece]]


class Paper:
    """Lays chapters out on the document's paper, or on a `share` of its height."""

    def __init__(self, document: Document, share: float = 1.0) -> None:
        self.document = document
        self.width, self.height = (
            mm * style.PIXELS_PER_MM for mm in style.PAPER_MM[document.paper]
        )
        self.column, self._room = self.width - 2 * _MARGIN, share * (self.height - 2 * _MARGIN)
        self._masthead = Typesetter(self.column).masthead(document, QImage.fromData(document.logo))

    def lay_out(self, chapter: Chapter, first: bool = False) -> tuple[list[Placed], float]:
        """The pages, and the scale of their type and pictures."""
        checkpoint()
        for scale in _ONE_PAGE_SCALES if chapter.one_page else (1.0,):
            # A bulletin's page is handed on alone, so each says who it is from.
            masthead = [self._masthead] * (first or chapter.one_page)
            pages = fill(masthead + Typesetter(self.column, scale).chapter(chapter), self._room)
            if len(pages) == 1:
                return pages, scale
        if chapter.one_page:
            # Small type is no use if it takes two pages all the same.
            return self.lay_out(replace(chapter, one_page=False), True)
        top, last = pages[-1][-1]
        if top + last.height < _NEARLY_EMPTY * self._room:
            setters = (Typesetter(self.column, scale) for scale in _TIGHTER)
            tighter = (fill(masthead + setter.chapter(chapter), self._room) for setter in setters)
            pages = next((fewer for fewer in tighter if len(fewer) < len(pages)), pages)
        return pages, 1


class Pages(Paper):
    """`overflows` says that a chapter meant for one page needs more."""

    def __init__(self, document: Document) -> None:
        super().__init__(document)
        chapters = document.chapters
        laid = [
            self.lay_out(chapter, first=index == 0)[0] for index, chapter in enumerate(chapters)
        ]
        if style.needs_contents(document):
            # The list lengthens the chapter that it stands in, so the second try has it right.
            for _ in range(2):
                laid[0] = self.lay_out(_with_contents(chapters, laid), first=True)[0]
        both = list(zip(chapters, laid, strict=True))
        self._pages = [(chapter, page) for chapter, pages in both for page in pages]
        self.overflows = any(chapter.one_page and len(pages) > 1 for chapter, pages in both)

    def __len__(self) -> int:
        return len(self._pages)

    def paint(self, painter: QPainter, index: int) -> None:
        chapter, placed = self._pages[index]
        painter.setRenderHints(
            QPainter.RenderHint.Antialiasing | QPainter.RenderHint.SmoothPixmapTransform
        )
        for top, piece in placed:
            painter.save()
            painter.translate(_MARGIN, _MARGIN + top)
            piece.draw(painter)
            painter.restore()
        face, foot, room = font(9), self.height - _MARGIN + 14, self.column - 110
        about = f"APHIDSim {__version__}  ·  {' '.join(chapter.title.split())}"
        about = QFontMetricsF(face).elidedText(about, Qt.TextElideMode.ElideRight, room)
        number = tr("Page {page} of {pages}", page=index + 1, pages=len(self))
        TextBox(about, face, self.column, style.QUIET).draw(painter, _MARGIN, foot)
        TextBox(number, face, self.column, style.QUIET, right=True).draw(painter, _MARGIN, foot)
        # A page that is copied alone must still say that its data are simulated.
        credit = TextBox(self.document.credit, face, self.column, style.WARNING)
        if credit.lines == 1 and index and not chapter.one_page:
            credit.draw(painter, _MARGIN, foot + credit.height)


def _with_contents(chapters: Sequence[Chapter], laid: Sequence[list[Placed]]) -> Chapter:
    rows, page = list[tuple[str, int]](), 1
    for chapter, pages in zip(chapters, laid, strict=True):
        rows.append((chapter.title, page))
        page += len(pages)
    contents = Section(tr("Contents"), [Table("", [tr("Part"), tr("Page")], rows[1:])])
    return replace(chapters[0], sections=[*chapters[0].sections, contents])


def fill(pieces: Sequence[Piece], room: float) -> list[Placed]:
    """Place pieces down pages of this height, splitting a run only if no page could hold it."""
    pages: list[Placed] = [[]]
    bottom = 0.0
    for run in _runs(pieces):
        run = _squeezed(run, room - bottom)
        # A run that must be split starts here if its first few pieces fit.
        opening = run if _height(run) <= room else run[:6]
        for piece in run:
            needed = _height(opening if piece is run[0] else [piece])
            if pages[-1] and bottom + needed > room:
                pages.append([(0.0, piece.header)] if piece.header else [])
                bottom = piece.header.height if piece.header else 0.0
            top = bottom + piece.gap if pages[-1] else 0.0
            pages[-1].append((top, piece))
            bottom = top + piece.height
    return pages


def _squeezed(run: list[Piece], room: float) -> list[Piece]:
    """A picture that nearly fits gives a little, rather than leave the foot of the page bare."""
    excess = _height(run) - room + 0.01
    for place, piece in enumerate(run):
        if piece.resized and 0 < excess <= _MOST_SQUEEZE * piece.height:
            height = piece.height - excess
            smaller = replace(piece, height=height, draw=piece.resized(height))
            return [*run[:place], smaller, *run[place + 1 :]]
    return run


def _runs(pieces: Sequence[Piece]) -> Iterator[list[Piece]]:
    run = []
    for piece in pieces:
        run.append(piece)
        if not piece.held or piece is pieces[-1]:
            yield run
            run = []


def _height(pieces: Sequence[Piece]) -> float:
    return sum(piece.gap + piece.height for piece in pieces)
