"""Small layers painted by one item: on the screen, and on paper the texts alone.

A pyqtgraph item takes about a millisecond to make, add and remove. A phase plane has dozens of
short lines, markers and names, and is redrawn at every step of a slider.
"""

import itertools
from collections.abc import Iterator, Sequence

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QPointF, QRectF, QSizeF, Qt
from PySide6.QtGui import QFontMetricsF, QPainter, QTransform
from PySide6.QtWidgets import QGraphicsItem

from aphidsim.arrays import Floats
from aphidsim.figures import spec
from aphidsim.figures.render.layers import (
    LONG_LINE,
    AcrossView,
    Layers,
    paint_arrows,
    paint_symbol,
    point_style,
    positions,
)
from aphidsim.figures.render.theme import Theme
from aphidsim.figures.render.typeset import draw_text, text_width
from aphidsim.subscripts import spans_of

_FEW_POINTS = 12
_TEXT_MARGIN = 4
_OTHER_ANCHORS = ((0.5, -0.1), (-0.1, 0.5), (1.1, 0.5), (0.5, 1.75), (0.5, -0.75))

Small = spec.Line | spec.Points | spec.Text


def items(figure: spec.Figure, theme: Theme) -> Iterator[QGraphicsItem]:
    """The figure's items, from the back to the front."""
    maker = Layers(figure, theme)

    def sketched(layer: spec.Layer) -> bool:
        return isinstance(layer, spec.Text) or (_is_small(layer) and not theme.on_paper)

    for small, run in itertools.groupby(figure.layers, sketched):
        if small:
            yield _Sketch([layer for layer in run if isinstance(layer, Small)], figure, theme)
        else:
            yield from (item for layer in run for item in maker.items(layer))


def _is_small(layer: spec.Layer) -> bool:
    if isinstance(layer, spec.Points):
        return np.size(layer.x) <= _FEW_POINTS and layer.low is None
    return isinstance(layer, spec.Line) and np.size(layer.x) <= LONG_LINE


class _Sketch(AcrossView):
    def __init__(self, layers: Sequence[Small], figure: spec.Figure, theme: Theme) -> None:
        super().__init__()
        self._theme = theme
        self._layers = [
            (layer, np.column_stack([positions(figure.x, layer.x), positions(figure.y, layer.y)]))
            for layer in layers
        ]

    def paint(self, painter: QPainter, *_: object) -> None:
        to_device, view = painter.transform(), self.boundingRect().normalized()
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        written: list[QRectF] = []
        for layer, points in self._layers:
            shown = np.isfinite(points).all(axis=1)
            if isinstance(layer, spec.Line):
                if shown.sum() >= 2:
                    painter.setTransform(to_device)
                    self._line(painter, layer, points, view)
                continue
            for x, y in points[shown]:
                place = to_device.map(QPointF(x, y))
                painter.setTransform(QTransform.fromTranslate(place.x(), place.y()))
                if isinstance(layer, spec.Text):
                    room = to_device.mapRect(view).translated(-place)
                    taken = [box.translated(-place) for box in written if layer.gives_way]
                    written.append(self._text(painter, layer, room, taken).translated(place))
                else:
                    paint_symbol(
                        painter, layer.symbol, layer.size, *point_style(layer, self._theme)
                    )

    def _line(self, painter: QPainter, line: spec.Line, points: Floats, view: QRectF) -> None:
        pen = self._theme.pen(line.colour, line.width, line.dash)
        painter.setPen(pen)
        painter.setBrush(Qt.BrushStyle.NoBrush)
        painter.drawPath(pg.arrayToQPath(*points.T, connect="finite"))
        if line.arrows:
            paint_arrows(painter, points, line.arrows, pen.brush(), view)

    def _text(
        self, painter: QPainter, text: spec.Text, room: QRectF, taken: Sequence[QRectF]
    ) -> QRectF:
        """`room` is the plot's area, as seen from the text's place. Gives the box written in."""
        font = self._theme.font()
        size = QFontMetricsF(font).size(0, text.text)
        if spans_of(text.text):
            size.setWidth(text_width(text.text, font))
        boxes = (_box(size, anchor, room) for anchor in (text.anchor, *_OTHER_ANCHORS))
        free = (box for box in boxes if not any(map(box.intersects, taken)))
        box = next(free, _box(size, text.anchor, room))
        painter.setFont(font)
        painter.setPen(self._theme.colour(text.colour))
        draw_text(painter, box, Qt.AlignmentFlag.AlignLeft, text.text)
        return box


def _box(size: QSizeF, anchor: tuple[float, float], room: QRectF) -> QRectF:
    outer = size + QSizeF(2 * _TEXT_MARGIN, 2 * _TEXT_MARGIN)
    corner = QPointF(-anchor[0] * outer.width(), -anchor[1] * outer.height())
    box = QRectF(corner, size).translated(_TEXT_MARGIN, _TEXT_MARGIN)
    if room.adjusted(-1, -1, 1, 1).contains(QPointF()):
        # In a small picture, the name of a point near an edge would be cut off.
        box.moveLeft(max(room.left(), min(box.left(), room.right() - box.width())))
        box.moveTop(max(room.top(), min(box.top(), room.bottom() - box.height())))
    return box
