"""A season's counts against its threshold, small enough for a row of a list."""

import numpy as np
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QPainter

from aphidsim.figures.render.theme import Theme
from aphidsim.figures.spec import Sparkline

_LABEL_SIZE, _LABEL_HEIGHT = 9, 12


def paint_sparkline(line: Sparkline, painter: QPainter, box: QRectF, theme: Theme) -> None:
    """On paper it has the first and last dates below it, and the threshold beside its line."""
    days, counts = np.asarray(line.days), np.asarray(line.counts)
    if not len(days):
        return
    if theme.on_paper:
        font = theme.font()
        font.setPixelSize(_LABEL_SIZE)
        painter.setFont(font)
        painter.setPen(theme.colour("ink", 0.75))
        sides = Qt.AlignmentFlag.AlignLeft, Qt.AlignmentFlag.AlignRight
        for date, side in list(zip(line.dates, sides, strict=True))[len(days) == 1 :]:
            painter.drawText(box, side | Qt.AlignmentFlag.AlignBottom, date)
        box = box.adjusted(3, _LABEL_HEIGHT - 4, -3, -_LABEL_HEIGHT - 3)
        painter.setPen(theme.pen("grey", 0.5))
        painter.drawLine(box.bottomLeft(), box.bottomRight())
    top = max(float(counts.max()), 1.15 * (line.threshold or 0)) or 1
    along = (days - days[0]) / np.ptp(days) if len(days) > 1 else np.ones(1)
    across, up = box.left() + box.width() * along, box.bottom() - box.height() * counts / top
    points = [QPointF(x, y) for x, y in zip(across.tolist(), up.tolist(), strict=True)]
    if line.threshold:
        level = box.bottom() - box.height() * line.threshold / top
        painter.setPen(theme.pen("red", 1, "dash"))
        painter.drawLine(QPointF(box.left(), level), QPointF(box.right(), level))
        if theme.on_paper:
            painter.drawText(QPointF(box.left(), max(level - 3, box.top())), line.threshold_label)
    painter.setPen(theme.pen("ink", 1.2))
    painter.drawPolyline(points)
    painter.setBrush(theme.colour("ink"))
    painter.drawEllipse(points[-1], 1.8, 1.8)
