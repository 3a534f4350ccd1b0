"""A figure's layers as pyqtgraph items."""

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QBrush, QPainter, QPen, QPolygonF, QTransform
from PySide6.QtWidgets import QGraphicsItem, QGraphicsPathItem

from aphidsim.arrays import Floats
from aphidsim.figures import scales, spec
from aphidsim.figures.render import shading
from aphidsim.figures.render.theme import Theme
from aphidsim.figures.render.thinning import LongLine

_SYMBOLS = {
    "circle": "o",
    "square": "s",
    "triangle": "t1",
    "diamond": "d",
    "cross": "x",
    "plus": "+",
    "star": "star",
}
_NO_PEN = QPen(Qt.PenStyle.NoPen)
LONG_LINE = 300
_FAR = 1e300
_HEAD = QPolygonF([QPointF(5, 0), QPointF(-5, 4), QPointF(-3, 0), QPointF(-5, -4)])


def point_style(points: spec.Points, theme: Theme) -> tuple[QPen, QBrush]:
    outline = theme.pen(points.colour, 0.8 if points.filled else 1.4)
    fill = theme.colour(points.colour) if points.filled else theme.background
    return (outline if points.size > 3 else _NO_PEN), pg.mkBrush(fill)


def paint_symbol(
    painter: QPainter, symbol: spec.Symbol, size: float, pen: QPen, fill: QBrush
) -> None:
    """At the painter's origin."""
    pg.graphicsItems.ScatterPlotItem.drawSymbol(painter, _SYMBOLS[symbol], size, pen, fill)


def positions(axis: spec.Axis, values: object) -> Floats:
    return scales.position(axis, np.asarray(values, dtype=float).ravel())


class Layers:
    """Makes the items of one figure."""

    def __init__(self, figure: spec.Figure, theme: Theme) -> None:
        self._figure, self._theme = figure, theme

    def items(self, layer: spec.Layer) -> list[QGraphicsItem]:
        match layer:
            case spec.Line():
                return self._line(layer)
            case spec.Points():
                return self._points(layer)
            case spec.Band():
                return self._band(layer)
            case spec.Area():
                return self._filled(self._x(layer.x), self._y(layer.y), layer)
            case spec.Bars():
                return self._bars(layer)
            case spec.Rule():
                return self._rule(layer)
            case spec.Span():
                return self._span(layer)
            case spec.Text():
                return []  # `sketch` paints every text.
            case spec.Image():
                return self._image(layer)

    def _x(self, values: object) -> Floats:
        return positions(self._figure.x, values)

    def _y(self, values: object) -> Floats:
        return positions(self._figure.y, values)

    def _line(self, line: spec.Line) -> list[QGraphicsItem]:
        x, y = self._x(line.x), self._y(line.y)
        if np.isfinite(x + y).sum() < 2:
            return []
        pen = self._theme.pen(line.colour, line.width, line.dash)
        if line.dash == "solid" and len(x) > LONG_LINE and not self._theme.on_paper:
            curve = LongLine(x, y, pen)
        else:
            curve = pg.PlotCurveItem(x, y, pen=pen, connect="finite", antialias=True)
            curve.setSegmentedLineMode("off")
        return [curve, *([_Arrows(x, y, line.arrows, pen.brush())] if line.arrows else [])]

    def _points(self, points: spec.Points) -> list[QGraphicsItem]:
        x, y = self._x(points.x), self._y(points.y)
        shown = np.isfinite(x + y)
        if not shown.any():
            return []
        pen, brush = point_style(points, self._theme)
        style = {"symbol": _SYMBOLS[points.symbol], "size": points.size, "antialias": True}
        scatter = pg.ScatterPlotItem(x=x[shown], y=y[shown], pen=pen, brush=brush, **style)
        scatter.setAcceptedMouseButtons(Qt.MouseButton.NoButton)
        scatter.mouseClickEvent = lambda event: event.ignore()
        if self._theme.on_paper:
            scatter.setExportMode(True, {"antialias": True})
        if points.low is None or points.high is None:
            return [scatter]
        ends = np.column_stack([self._y(points.low), self._y(points.high), np.full(len(x), np.nan)])
        if not np.isfinite(ends).any():
            return [scatter]
        pen = self._theme.pen(points.colour)
        return [pg.PlotCurveItem(np.repeat(x, 3), ends.ravel(), pen=pen, connect="finite"), scatter]

    def _band(self, band: spec.Band) -> list[QGraphicsItem]:
        x, low, high = self._x(band.x), self._y(band.low), self._y(band.high)
        shown = np.flatnonzero(np.isfinite(x + low + high))
        items = []
        for run in np.split(shown, np.flatnonzero(np.diff(shown) > 1) + 1):
            back = run[::-1]
            items += self._filled(np.r_[x[run], x[back]], np.r_[low[run], high[back]], band)
        return items

    def _filled(self, x: Floats, y: Floats, layer: spec.Band | spec.Area) -> list[QGraphicsItem]:
        shown = np.isfinite(x + y)
        if shown.sum() < 3:
            return []
        item = QGraphicsPathItem(pg.arrayToQPath(x[shown], y[shown]))
        item.setPen(_NO_PEN)
        item.setBrush(self._theme.colour(layer.colour, layer.opacity))
        return [item]

    def _bars(self, bars: spec.Bars) -> list[QGraphicsItem]:
        x, y = self._x(bars.x), self._y(bars.y)
        shown = np.isfinite(x + y)
        if not shown.any():
            return []
        style = {"pen": _NO_PEN, "brush": self._theme.colour(bars.colour)}
        return [pg.BarGraphItem(x=x[shown], height=y[shown], width=bars.width, **style)]

    def _rule(self, rule: spec.Rule) -> list[QGraphicsItem]:
        place = (self._x if rule.vertical else self._y)(rule.at)[0]
        pen = self._theme.pen(rule.colour, 1.4, rule.dash)
        angle = 90 if rule.vertical else 0
        return [pg.InfiniteLine(float(place), angle, pen)] if np.isfinite(place) else []

    def _span(self, span: spec.Span) -> list[QGraphicsItem]:
        places = (self._x if span.vertical else self._y)([span.start, span.end])
        edges = np.where(np.isfinite(places), places, [-_FAR, _FAR])
        return [_Span(edges, span.vertical, QBrush(self._theme.colour(span.colour, span.opacity)))]

    def _image(self, image: spec.Image) -> list[QGraphicsItem]:
        (left, right), (bottom, top) = self._x(image.x), self._y(image.y)
        item = pg.ImageItem(shading.pixels(image, self._theme), levels=None, autoLevels=False)
        item.setRect(QRectF(left, bottom, right - left, top - bottom))
        return [item]


class AcrossView(pg.GraphicsObject):
    """An item whose shape depends on the view, not on the data alone."""

    def boundingRect(self) -> QRectF:
        return self.viewRect() or QRectF()

    def viewTransformChanged(self) -> None:
        super().viewTransformChanged()
        self.prepareGeometryChange()


class _Span(AcrossView):
    """pyqtgraph's own region cannot run to infinity."""

    def __init__(self, edges: Floats, vertical: bool, brush: QBrush) -> None:
        super().__init__()
        self._edges, self._vertical, self._brush = edges, vertical, brush

    def paint(self, painter: QPainter, *_: object) -> None:
        area = self.boundingRect().normalized()
        if self._vertical:
            start, end = np.clip(self._edges, area.left(), area.right())
            area = QRectF(start, area.top(), end - start, area.height())
        else:
            start, end = np.clip(self._edges, area.top(), area.bottom())
            area = QRectF(area.left(), start, area.width(), end - start)
        painter.fillRect(area, self._brush)


class _Arrows(AcrossView):
    def __init__(self, x: Floats, y: Floats, count: int, brush: QBrush) -> None:
        super().__init__()
        self._points, self._count, self._brush = np.column_stack([x, y]), count, brush

    def paint(self, painter: QPainter, *_: object) -> None:
        view = self.boundingRect().normalized()
        paint_arrows(painter, self._points, self._count, self._brush, view)


def paint_arrows(painter: QPainter, line: Floats, count: int, brush: QBrush, view: QRectF) -> None:
    """Heads spaced evenly along the part of a line that is in view."""
    to_device = painter.transform()
    corners = [view.left(), view.top()], [view.right(), view.bottom()]
    inside = np.logical_and.reduce((line >= corners[0]) & (line <= corners[1]), axis=1)
    points = line * [to_device.m11(), to_device.m22()]
    points += [to_device.dx(), to_device.dy()]
    steps = np.where((inside[1:] & inside[:-1])[:, None], np.diff(points, axis=0), 0)
    lengths = np.hypot(*steps.T)
    along = np.cumsum(lengths)
    if along[-1] < 20:
        return
    painter.setRenderHint(QPainter.RenderHint.Antialiasing)
    painter.setPen(_NO_PEN)
    painter.setBrush(brush)
    for distance in (np.arange(count) + 0.5) / count * along[-1]:
        index = np.searchsorted(along, distance)
        cos, sin = direction = steps[index] / lengths[index]
        x, y = points[index + 1] - direction * (along[index] - distance)
        painter.setTransform(QTransform(cos, sin, -sin, cos, x, y))
        painter.drawPolygon(_HEAD)
