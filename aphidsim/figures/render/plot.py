"""A whole figure as one graphics item: title, legend, axes and layers."""

import pyqtgraph as pg
from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QPainter

from aphidsim.figures.extents import Range, full_view
from aphidsim.figures.render import sketch
from aphidsim.figures.render.axes import ScaleAxis
from aphidsim.figures.render.heading import MARGIN, TITLE_HEIGHT, FigureHeading
from aphidsim.figures.render.theme import LIGHT, Theme
from aphidsim.figures.spec import Axis, Figure

BLANK = Figure("", Axis(""), Axis(""))
_RIGHT = 18


class Plot(pg.GraphicsWidget):
    def __init__(self) -> None:
        super().__init__()
        self.figure, self._theme = BLANK, LIGHT
        self._to_scale: tuple[Range, Range] | None = None
        self._heading = FigureHeading("", (), LIGHT, 0)
        self._left, self._bottom = ScaleAxis("left"), ScaleAxis("bottom")
        self.box = pg.ViewBox(self, enableMenu=False)
        self.box.disableAutoRange()
        self.box.setFlag(self.GraphicsItemFlag.ItemIsFocusable, False)
        self.box.setZValue(1)
        for axis in (self._left, self._bottom):
            axis.setParentItem(self)
            axis.linkToView(self.box)
            axis.setFlag(self.GraphicsItemFlag.ItemNegativeZStacksBehindParent, False)

    def show_figure(
        self, figure: Figure, theme: Theme, view: tuple[Range, Range] | None = None
    ) -> None:
        """Draw `figure`, whole or between the positions of `view`."""
        self.figure, self._theme = figure, theme
        self.box.clear()
        for part in (self.box, self._left, self._bottom):
            part.setVisible(bool(figure.layers))
        self._bottom.follow(figure.x, theme)
        self._left.follow(figure.y, theme)
        self.show_range(*(view or full_view(figure)))
        # Left until the first paint, the new transform would call for a second one.
        self.box.prepareForPaint()
        for depth, item in enumerate(sketch.items(figure, theme)):
            item.setZValue(depth + 1)
            self.box.addItem(item, ignoreBounds=True)

    def show_range(self, x: Range, y: Range) -> None:
        self._to_scale = (x, y) if self.figure.to_scale else None
        self.box.setRange(xRange=x, yRange=y, padding=0)
        self.lay_out()

    def keep_view(self) -> None:
        """Take the view as the user has moved it."""
        self.show_range(*self.box.viewRange())

    def lay_out(self) -> None:
        # Placed by hand: a Qt layout settles only in a running event loop, which a report lacks.
        width, height = self.size().width(), self.size().height()
        self._heading = FigureHeading(self.figure.title, self.figure.layers, self._theme, width)
        top = self._heading.height + MARGIN
        below = self._bottom.thickness(width)
        tall = max(height - top - below - MARGIN / 2, 10)
        left = self._left.thickness(tall) + MARGIN / 2
        right = max(_RIGHT, self._bottom.overhang(max(width - left - _RIGHT, 10)) + 2)
        area = QRectF(left, top, max(width - left - right, 10), tall)
        self.box.setGeometry(area)
        if self._to_scale:
            self.box.setRange(None, *_widened(*self._to_scale, area), padding=0)
        self._left.place(QRectF(MARGIN / 2, top, left - MARGIN / 2, tall), area)
        self._bottom.place(QRectF(left, top + tall, area.width(), below), area)
        self.update()

    def resizeEvent(self, _: object) -> None:
        self.lay_out()

    def paint(self, painter: QPainter, *_: object) -> None:
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        self._heading.paint(painter, self.rect())
        if not self.figure.layers:
            painter.setPen(self._theme.colour("grey"))
            centred = Qt.AlignmentFlag.AlignCenter | Qt.TextFlag.TextWordWrap
            area = self.rect().adjusted(MARGIN + 20, MARGIN / 2 + TITLE_HEIGHT, -MARGIN - 20, 0)
            painter.drawText(area, centred, self.figure.caption)


def _widened(x: Range, y: Range, area: QRectF) -> list[Range]:
    """The ranges that hold these, at one scale."""
    per_pixel = max((x[1] - x[0]) / area.width(), (y[1] - y[0]) / area.height())
    halves = per_pixel * area.width() / 2, per_pixel * area.height() / 2
    return [(sum(r) / 2 - half, sum(r) / 2 + half) for r, half in zip((x, y), halves, strict=True)]
