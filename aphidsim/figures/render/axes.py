"""An axis that follows an `Axis`. pyqtgraph's item gives it the mouse; the painting is ours.

The stock painting takes most of a slider's redraw, and replays a QPicture, which a PDF scales by
the screen's resolution.
"""

import pyqtgraph as pg
from PySide6.QtCore import QLineF, QRectF, Qt
from PySide6.QtGui import QFontMetricsF, QPainter

from aphidsim.figures import scales
from aphidsim.figures.render.theme import LIGHT, Theme
from aphidsim.figures.render.typeset import draw_text, elided, text_width
from aphidsim.figures.spec import Axis

_PIXELS_PER_Y_TICK = 30
_PIXELS_PER_X_TICK = 62
_WIDEST_TICK = 150
_GAP = 4
_GRID_OPACITY = 0.15
_ALIGN = Qt.AlignmentFlag


class ScaleAxis(pg.AxisItem):
    def __init__(self, side: str) -> None:
        self._axis, self._theme, self._font = Axis(""), LIGHT, LIGHT.font()
        self._upright = side == "left"
        self._plot_area = self._reach = QRectF()
        self._known: tuple[object, list[tuple[float, str]]] = None, []
        super().__init__(side)
        self.setZValue(-1000)

    def follow(self, axis: Axis, theme: Theme) -> None:
        self._axis, self._theme, self._font = axis, theme, theme.font()

    def thickness(self, length: float) -> float:
        """The room that the labels need, along an axis of about this length."""
        if self._axis.ticks == ():
            return 0
        line = QFontMetricsF(self._font).height()
        label_room = line + _GAP if self._axis.label else 0
        if not self._upright:
            return line + 6 + label_room
        names = ["000", *(name for _, name in self._ticks(length))]
        return max(text_width(name, self._font) for name in names) + 10 + label_room

    def overhang(self, length: float) -> float:
        """How far the last label of a level axis reaches past its end."""
        low, high = self.range
        ends = (
            text_width(name, self._font) / 2 - (high - place) / (high - low) * length
            for place, name in self._ticks(length)[-1:]
        )
        return max(ends, default=0.0)

    def place(self, own: QRectF, plot_area: QRectF) -> None:
        """Both are in the parent's coordinates."""
        area = plot_area.translated(-own.topLeft())
        # The labels at the ends of an axis overhang it.
        reach = (
            own.translated(-own.topLeft())
            .adjusted(-30, -15, 0 if self._upright else 40, 15)
            .united(area)
        )
        if reach != self._reach:
            self.prepareGeometryChange()
        self._plot_area, self._reach = area, reach
        self.setMinimumSize(0, 0)
        self.setMaximumSize(own.size())
        self.setGeometry(own)

    def _ticks(self, length: float) -> list[tuple[float, str]]:
        key = self._axis, self._theme, *self.range, length
        if self._known[0] != key:
            self._known = key, self._fitting_ticks(length)
        return self._known[1]

    def _fitting_ticks(self, length: float) -> list[tuple[float, str]]:
        (low, high), font = self.range, self._font
        room = length // (_PIXELS_PER_Y_TICK if self._upright else _PIXELS_PER_X_TICK)
        found = scales.ticks(self._axis, low, high, int(room))
        if not self._upright:
            needed = max((text_width(name, font) + 14 for _, name in found), default=0)
            if needed * len(found) > length:
                found = scales.ticks(self._axis, low, high, int(length // needed) - 1)
        if self._axis.ticks is None:
            return found
        widest = _WIDEST_TICK if self._upright else length / max(len(found), 1)
        return [(place, elided(name, font, widest)) for place, name in found]

    def boundingRect(self) -> QRectF:
        return self._reach

    def paint(self, painter: QPainter, *_: object) -> None:
        if self._axis.ticks == ():
            return
        area, (low, high), theme = self._plot_area, self.range, self._theme
        length, line = area.height() if self._upright else area.width(), self._font.pixelSize() * 2
        grid, names = [], []
        for place, name in self._ticks(length):
            along = (place - low) / (high - low) * length
            if self._upright:
                y = area.bottom() - along
                grid.append(QLineF(area.left(), y, area.right(), y))
                names.append((QRectF(0, y - line / 2, area.left() - _GAP, line), name))
            else:
                x = area.left() + along
                grid.append(QLineF(x, area.top(), x, area.bottom()))
                names.append((QRectF(x - length, area.bottom() + _GAP, 2 * length, line), name))
        painter.setRenderHint(QPainter.RenderHint.Antialiasing, theme.on_paper)
        painter.setPen(pen := theme.pen("grey"))
        painter.drawLine(area.bottomLeft(), area.topLeft() if self._upright else area.bottomRight())
        pen.setColor(theme.colour("grey", _GRID_OPACITY))
        painter.setPen(pen)
        for each in grid:
            painter.drawLine(each)
        painter.setPen(theme.colour("ink"))
        painter.setFont(self._font)
        beside, under = _ALIGN.AlignRight | _ALIGN.AlignVCenter, _ALIGN.AlignHCenter
        for box, name in names:
            draw_text(painter, box, beside if self._upright else under, name)
        self._paint_label(painter, length, line)

    def _paint_label(self, painter: QPainter, length: float, line: float) -> None:
        middle = self._plot_area.center()
        painter.save()
        if self._upright:
            painter.translate(0, middle.y())
            painter.rotate(-90)
        else:
            painter.translate(middle.x(), self.size().height() - line)
        side = _ALIGN.AlignTop if self._upright else _ALIGN.AlignBottom
        label = elided(self._axis.label, self._font, length + 30)
        draw_text(
            painter,
            QRectF(-length - 15, 0, 2 * length + 30, line),
            _ALIGN.AlignHCenter | side,
            label,
        )
        painter.restore()
