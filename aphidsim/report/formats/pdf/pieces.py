"""The strips that pages are filled with, and the setting of text."""

from collections.abc import Callable
from dataclasses import dataclass

from PySide6.QtCore import QPointF, Qt
from PySide6.QtGui import QColor, QFont, QPainter, QTextCharFormat, QTextLayout, QTextOption

from aphidsim.report.formats import style
from aphidsim.subscripts import runs

_LEADING = 1.38


@dataclass(frozen=True)
class Piece:
    """A strip that is never split; `draw` paints it from (0, 0).

    `gap` is the space above it, dropped at the top of a page. `held` keeps it on one page with
    the next piece. `header` is drawn first where this piece starts a page. A picture can be
    `resized`: given a height, that gives another `draw`.
    """

    height: float
    draw: Callable[[QPainter], object]
    gap: float = 0.0
    held: bool = False
    header: "Piece | None" = None
    resized: Callable[[float], Callable[[QPainter], object]] | None = None


def _with_subscripts(text: str, face: QFont) -> QTextLayout:
    shown, lowered = "", []
    for run, low in runs(text):
        if low:
            lowered.append(part := QTextLayout.FormatRange())
            # Qt counts in UTF-16.
            part.start, part.length = len(shown.encode("utf-16-le", "replace")) // 2, len(run)
            part.format.setVerticalAlignment(QTextCharFormat.VerticalAlignment.AlignSubScript)
        shown += run
    layout = QTextLayout(shown.replace("\n", "\u2028"), face)
    layout.setFormats(lowered)
    return layout


class TextBox:
    """Plain text, wrapped to a width."""

    def __init__(
        self, text: str, face: QFont, width: float, colour: str = style.INK, right: bool = False
    ) -> None:
        self._colour = QColor(colour)
        self.line_height = face.pixelSize() * _LEADING
        option = QTextOption(Qt.AlignmentFlag.AlignRight if right else Qt.AlignmentFlag.AlignLeft)
        option.setWrapMode(QTextOption.WrapMode.WrapAtWordBoundaryOrAnywhere)
        option.setUseDesignMetrics(True)
        self._layout = _with_subscripts(text, face)
        self._layout.setTextOption(option)
        self._layout.beginLayout()
        while (line := self._layout.createLine()).isValid():
            line.setLineWidth(width)
            # One baseline for every line, whichever fonts its characters come from.
            line.setPosition(QPointF(0, 1.03 * face.pixelSize() - line.ascent()))
        self._layout.endLayout()
        self.lines = self._layout.lineCount() if text else 0
        self.height = self.lines * self.line_height

    def draw_line(self, painter: QPainter, index: int, x: float = 0, y: float = 0) -> None:
        painter.setPen(self._colour)
        self._layout.lineAt(index).draw(painter, QPointF(x, y))

    def draw(self, painter: QPainter, x: float = 0, y: float = 0) -> None:
        for index in range(self.lines):
            self.draw_line(painter, index, x, y + index * self.line_height)

    def pieces(
        self,
        gap: float,
        held: bool = False,
        indent: float = 0,
        margin_mark: Callable[[QPainter, int], object] | None = None,
    ) -> list[Piece]:
        """A piece per line, with no line left alone at the foot or head of a page."""

        def piece(index: int) -> Piece:
            def draw(painter: QPainter) -> None:
                if margin_mark:
                    margin_mark(painter, index)
                self.draw_line(painter, index, indent)

            stays = held or (index in (0, self.lines - 2) and index < self.lines - 1)
            return Piece(self.line_height, draw, 0 if index else gap, stays)

        return [piece(index) for index in range(self.lines)]
