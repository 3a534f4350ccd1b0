"""A line of a picture's text, with its symbols' subscripts."""

from collections.abc import Iterator

from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QFont, QFontMetricsF, QPainter

from aphidsim.subscripts import Subscripted, runs, spans_of

# Shares of the type's size.
_SMALLER, _LOWER = 0.75, 0.22


def _pieces(text: str, font: QFont) -> Iterator[tuple[str, QFont, float]]:
    """Each run with its font, and how far below the line it stands."""
    small = QFont(font)
    size = font.pixelSize() if font.pixelSize() > 0 else font.pointSizeF() * 4 / 3
    small.setPixelSize(round(_SMALLER * size))
    return ((run, small, _LOWER * size) if low else (run, font, 0.0) for run, low in runs(text))


def text_width(text: str, font: QFont) -> float:
    if not spans_of(text):
        return QFontMetricsF(font).horizontalAdvance(text)
    return sum(QFontMetricsF(face).horizontalAdvance(run) for run, face, _ in _pieces(text, font))


def elided(text: str, font: QFont, room: float) -> str:
    if text_width(text, font) <= room:
        return text
    short = QFontMetricsF(font).elidedText(text, Qt.TextElideMode.ElideRight, room)
    kept = [span for span in spans_of(text) if span[1] < len(short)]
    return Subscripted(short, kept) if kept else short


def draw_text(painter: QPainter, box: QRectF, align: Qt.AlignmentFlag, text: str) -> None:
    """As `QPainter.drawText`, for one line."""
    if not spans_of(text):
        painter.drawText(box, align | Qt.TextFlag.TextDontClip, text)
        return
    flag, font = Qt.AlignmentFlag, painter.font()
    metrics = QFontMetricsF(font)
    across = 1 if align & flag.AlignRight else 0.5 if align & flag.AlignHCenter else 0
    down = 1 if align & flag.AlignBottom else 0.5 if align & flag.AlignVCenter else 0
    x = box.left() + across * (box.width() - text_width(text, font))
    y = box.top() + down * (box.height() - metrics.height()) + metrics.ascent()
    for run, face, drop in _pieces(text, font):
        painter.setFont(face)
        painter.drawText(QPointF(x, y + drop), run)
        x += QFontMetricsF(face).horizontalAdvance(run)
    painter.setFont(font)
