"""The title and legend above a figure or a scene."""

from collections.abc import Iterable

from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QPainter

from aphidsim.figures.render.legend import Legend
from aphidsim.figures.render.theme import Theme
from aphidsim.figures.render.typeset import draw_text, elided

MARGIN = 6
TITLE_HEIGHT = 20
# Kept free of the title on the screen, for the buttons in the corner.
_BUTTONS = 50


class FigureHeading:
    def __init__(self, title: str, layers: Iterable[object], theme: Theme, width: float) -> None:
        self._title, self._theme, self._width = title, theme, width - 2 * MARGIN
        self._legend = Legend(layers, theme, self._width)
        self._legend_top = MARGIN / 2 + (TITLE_HEIGHT if title else 0)
        self.height = self._legend_top + self._legend.height

    def paint(self, painter: QPainter, picture: QRectF) -> None:
        theme, area = self._theme, picture.adjusted(MARGIN, MARGIN / 2, -MARGIN, 0)
        painter.setPen(theme.colour("ink"))
        painter.setFont(font := theme.font(bold=True))
        room = self._width - (0 if theme.on_paper else _BUTTONS)
        draw_text(painter, area, Qt.AlignmentFlag.AlignTop, elided(self._title, font, room))
        self._legend.paint(painter, QPointF(area.left(), picture.top() + self._legend_top))
