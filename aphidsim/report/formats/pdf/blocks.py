"""Each block of a document as pieces of a page."""

from collections.abc import Callable
from dataclasses import dataclass, replace

from PySide6.QtCore import QRectF
from PySide6.QtGui import QColor, QImage, QPainter

from aphidsim.figures.render import paint
from aphidsim.figures.scene import Scene
from aphidsim.figures.spec import Table
from aphidsim.report import document as model
from aphidsim.report.formats import style
from aphidsim.report.formats.columns import font
from aphidsim.report.formats.pdf.pieces import Piece, TextBox
from aphidsim.report.formats.pdf.tables import table_pieces

# Style: (size, bold, colour, indent)
_PARAGRAPHS = {
    "body": (12, False, style.INK, 0),
    "lead": (12, True, style.INK, 0),
    "warning": (12, False, style.WARNING, 10),
    "note": (10, False, style.QUIET, 0),
    "question": (11, False, style.QUIET, 0),
    "equation": (12, False, style.INK, 24),
}


@dataclass(frozen=True)
class Typesetter:
    """Sets blocks to a width, with type and pictures at `scale` times their usual size."""

    width: float
    scale: float = 1.0

    def _words(
        self, text: str, size: float, bold: bool = False, colour: str = style.INK, less: float = 0
    ) -> TextBox:
        return TextBox(text, font(size * self.scale, bold), self.width - less, colour)

    def masthead(self, document: model.Document, logo: QImage) -> Piece:
        wide, tall = style.logo_size(logo.width(), logo.height())
        title = self._words(document.title, 22, True, style.ACCENT, wide + 12)
        byline = self._words(document.byline, 11, False, style.QUIET, wide + 12)
        credit = self._words(document.credits, 10, False, style.WARNING)
        rule = max(title.height + byline.height, tall) + 6
        height = rule + 2 + (credit.height and credit.height + 4)

        def draw(painter: QPainter) -> None:
            title.draw(painter)
            byline.draw(painter, 0, title.height)
            painter.drawImage(QRectF(self.width - wide, 0, wide, tall), logo)
            painter.fillRect(QRectF(0, rule, self.width, 2), QColor(style.ACCENT))
            credit.draw(painter, 0, rule + 6)

        return Piece(height, draw, held=True)

    def chapter(self, chapter: model.Chapter) -> list[Piece]:
        pieces = self._words(chapter.title, 19, bold=True).pieces(12, held=True)
        for index, section in enumerate(chapter.sections):
            if index and not section.title:
                pieces.append(Piece(1, self._draw_rule, 12, held=True))
            pieces += self._words(section.title, 15, True, style.ACCENT).pieces(16, held=True)
            for place, block in enumerate(section.blocks):
                pieces += self._block(block)
                # A section's opening sentence is not left alone at the foot of a page.
                opens = place < min(2, len(section.blocks) - 1)
                if opens and isinstance(block, model.Paragraph) and block.text:
                    pieces[-1] = replace(pieces[-1], held=True)
        return pieces

    def _draw_rule(self, painter: QPainter) -> None:
        painter.fillRect(QRectF(0, 0, self.width, 0.75), QColor(style.RULE))

    def _picture(self, picture: paint.Picture) -> Piece:
        def resized(height: float) -> Callable[[QPainter], None]:
            return lambda p: paint.paint_picture(picture, p, QRectF(0, 0, self.width, height))

        height = style.picture_height(picture, self.width) * self.scale
        # A scene's labels need all the room that it has.
        return Piece(
            height, resized(height), 9, resized=None if isinstance(picture, Scene) else resized
        )

    def _block(self, block: model.Block) -> list[Piece]:
        match block:
            case model.Heading():
                return self._words(block.text, 13, bold=True).pieces(10, held=True)
            case model.Paragraph():
                return self._paragraph(block)
            case model.Bullets():
                return [piece for item in block.items for piece in self._bullet(item)]
            case model.Banner():
                return [self._banner(block)]
            case model.FieldCard():
                return self._card(block)
            case model.KeyFigures():
                return [self._facts(block)]
            case Table():
                pieces = self._words(block.title, 12, bold=True).pieces(11, held=True)
                pieces += table_pieces(block, self.width, self.scale)
            case _:
                pieces = [self._picture(block)]
        caption = self._words(style.caption_of(block), 10, colour=style.QUIET).pieces(3)
        return [*pieces[:-1], *(replace(p, held=bool(caption)) for p in pieces[-1:]), *caption]

    def _paragraph(self, paragraph: model.Paragraph) -> list[Piece]:
        size, bold, colour, indent = _PARAGRAPHS[paragraph.style]
        words = self._words(paragraph.text, size, bold, colour, indent)

        def bar(painter: QPainter, _: int) -> None:
            painter.fillRect(QRectF(0, 0, 2.5, words.line_height + 0.3), QColor(colour))

        held = paragraph.style == "question"
        return words.pieces(
            1 if held else 6, held, indent, bar if paragraph.style == "warning" else None
        )

    def _bullet(self, text: str) -> list[Piece]:
        dot = self._words("•", 12)
        words = self._words(text, 12, less=16)

        def mark(painter: QPainter, line: int) -> None:
            if line == 0:
                dot.draw(painter, 4)

        return words.pieces(3, False, 16, mark)

    def _banner(self, banner: model.Banner) -> Piece:
        edge, fill = style.TONES[banner.tone]
        headline = self._words(banner.headline, 22, True, edge, 34)
        text = self._words(banner.text, 13, less=34)
        height = headline.height + text.height + 20

        def draw(painter: QPainter) -> None:
            painter.fillRect(QRectF(0, 0, self.width, height), QColor(fill))
            painter.fillRect(QRectF(0, 0, 7, height), QColor(edge))
            headline.draw(painter, 20, 8)
            text.draw(painter, 20, 9 + headline.height)

        return Piece(height, draw, 8)

    def _card(self, card: model.FieldCard) -> list[Piece]:
        """A piece for each line, so that even the longest recommendation runs on to a new page."""
        edge, fill = style.TONES[card.tone]
        wide, tall = (self.scale * side for side in style.CARD_CHART)
        headline = self._words(card.headline, 13, True, edge, 20)
        boxes = [self._words(p.text, 11, p.style == "lead", less=wide + 28) for p in card.lines]
        lines = [piece for box in boxes for piece in box.pieces(0, True, 12)]
        spare = max(tall * bool(card.chart) - sum(line.height for line in lines), 0)

        def draw_headline(painter: QPainter) -> None:
            painter.fillRect(QRectF(0, 0, self.width, headline.height + 4), QColor(fill))
            headline.draw(painter, 12, 2)
            if card.chart:
                place = QRectF(self.width - wide - 4, headline.height + 6, wide, tall)
                paint.paint_picture(card.chart, painter, place)

        def edged(piece: Piece) -> Piece:
            def draw(painter: QPainter) -> None:
                piece.draw(painter)
                painter.fillRect(QRectF(0, 0, 4, piece.height + 0.3), QColor(edge))

            return replace(piece, draw=draw)

        first, last = (
            Piece(headline.height + 6, draw_headline, 7, True),
            Piece(spare + 2, lambda _: None),
        )
        return list(map(edged, [first, *lines, last]))

    def _facts(self, facts: model.KeyFigures) -> Piece:
        step = (self.width + 6) / len(facts.items)
        less = self.width - step + 22
        cards = [
            (
                self._words(name, 10, False, style.QUIET, less),
                self._words(value, 13, True, less=less),
            )
            for name, value in facts.items
        ]
        top = 6 + max(name.height for name, _ in cards)
        height = top + max(value.height for _, value in cards) + 6

        def draw(painter: QPainter) -> None:
            for index, (name, value) in enumerate(cards):
                painter.fillRect(QRectF(index * step, 0, step - 6, height), QColor(style.STRIPE))
                name.draw(painter, index * step + 8, 6)
                value.draw(painter, index * step + 8, top)

        return Piece(height, draw, 6, held=True)
