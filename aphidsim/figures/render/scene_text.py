"""A scene's box and its lettering, placed so that nothing is written over anything else."""

from collections.abc import Iterable

import numpy as np
from PySide6.QtCore import QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QFont, QFontMetricsF, QPainter

from aphidsim.arrays import Floats
from aphidsim.figures.projection import Projection
from aphidsim.figures.render.theme import Theme
from aphidsim.figures.render.typeset import draw_text, text_width
from aphidsim.figures.scene import Edge
from aphidsim.figures.spec import Colour

_Pair = tuple[float, float]

_AROUND = ((1, 0), (-1, 0), (0, -1), (0, 1), (1, -1), (-1, -1), (1, 1), (-1, 1))
_SHORTEST_AXIS = 30
# Pixels: between one label and the next, and from a crowded marker to its label.
_APART = 2
_FURTHER = (0, 14, 30)
_NUDGES = (0, 10, 20, 32, 46, 62)


class Lettering:
    """Remembers where it has written, and leaves out what would not be legible."""

    def __init__(self, painter: QPainter, theme: Theme, area: QRectF) -> None:
        self.painter, self.theme, self._area = painter, theme, area
        self._taken: list[QRectF] = []
        self._plain, self._bold = theme.font(), theme.font(bold=True)
        self._small = theme.font()
        self._small.setPixelSize(self._plain.pixelSize() - 1)

    def keep_clear(self, centre: QPointF, radius: float) -> None:
        self._taken.append(QRectF(centre.x() - radius, centre.y() - radius, 2 * radius, 2 * radius))

    def beside(self, spot: QPointF, text: str, gap: float, bold: bool = False) -> None:
        """On a free side of a marker, or further off with a line to it.

        Bold text is written even if no place is free.
        """
        font = self._bold if bold else self._small
        size = _size(text, font)
        places = ((side, gap + extra) for extra in _FURTHER for side in _AROUND)
        free = self._first_free((_box(spot, size, *place) for place in places), _APART)
        if not text or not (box := free or (_box(spot, size, _AROUND[0], gap) if bold else None)):
            return
        nearest = QPointF(
            min(max(spot.x(), box.left()), box.right()), min(max(spot.y(), box.top()), box.bottom())
        )
        leader = QLineF(spot, nearest)
        if leader.length() > 1.2 * gap:
            leader.setP1(leader.pointAt((gap - 2) / leader.length()))
            self.painter.setPen(self.theme.pen("grey", 0.8))
            self.painter.drawLine(leader)
            self.keep_clear(leader.center(), 1)
        self._plate(box, 0.85 if bold else 0.7)
        self._write(box, text, font, "ink")

    def badge(self, centre: QPointF, text: str, colour: Colour) -> None:
        box = _box(centre, _size(text, self._small)).adjusted(-4, -1, 4, 1)
        nudged = (box.translated(x * step, y * step) for step in _NUDGES for x, y in _AROUND)
        if free := self._first_free(nudged):
            self._plate(free, 0.8, colour)
            self._write(free, text, self._small, "ink")

    def tick(self, spot: QPointF, text: str, outward: tuple[float, float]) -> None:
        if box := self._first_free([_box(spot, _size(text, self._small), outward, 5)]):
            self._write(box, text, self._small, "grey")

    def caption(self, spot: QPointF, text: str, outward: tuple[float, float]) -> None:
        """As near to its axis as the ticks allow, and within the picture if the axis is."""
        if not self._area.contains(spot):
            return
        size = _size(text, self._plain)
        boxes = [self._inside(_box(spot, size, outward, gap)) for gap in range(14, 70, 5)]
        # Where the picture's edge leaves no room outwards, it moves along its axis.
        left, up = (-1, 0) if outward[0] < 0 else (0, -1)
        slid = (boxes[-1].translated(left * by, up * by) for by in range(8, 100, 8))
        self._write(self._first_free([*boxes, *slid]) or boxes[-1], text, self._plain, "ink")

    def upright_caption(self, spot: QPointF, text: str) -> None:
        self.painter.save()
        self.painter.translate(max(spot.x(), self._area.left() + 8), spot.y())
        self.painter.rotate(-90)
        self.painter.setFont(self._plain)
        self.painter.setPen(self.theme.colour("ink"))
        self.painter.drawText(
            _box(QPointF(), _size(text, self._plain)), Qt.AlignmentFlag.AlignCenter, text
        )
        self.painter.restore()

    def tick_width(self, text: str) -> float:
        return QFontMetricsF(self._small).horizontalAdvance(text)

    def _inside(self, box: QRectF) -> QRectF:
        box.moveLeft(max(self._area.left(), min(box.left(), self._area.right() - box.width())))
        box.moveBottom(min(box.bottom(), self._area.bottom()))
        return box

    def _first_free(self, boxes: Iterable[QRectF], margin: float = 0) -> QRectF | None:
        for box in filter(self._area.contains, boxes):
            if not any(map(box.adjusted(-margin, 0, margin, 0).intersects, self._taken)):
                return box
        return None

    def _plate(self, box: QRectF, opacity: float, rim: Colour | None = None) -> None:
        backing = QColor(self.theme.background)
        backing.setAlphaF(opacity)
        self.painter.setPen(self.theme.pen(rim, 1.2) if rim else Qt.PenStyle.NoPen)
        self.painter.setBrush(backing)
        radius = box.height() / 2 if rim else 3
        self.painter.drawRoundedRect(box, radius, radius)

    def _write(self, box: QRectF, text: str, font: QFont, colour: Colour) -> None:
        self._taken.append(box)
        self.painter.setFont(font)
        self.painter.setPen(self.theme.colour(colour))
        draw_text(self.painter, box, Qt.AlignmentFlag.AlignCenter, text)


def _size(text: str, font: QFont) -> _Pair:
    metrics = QFontMetricsF(font)
    return text_width(text, font) + 4, metrics.height()


def _box(spot: QPointF, size: _Pair, side: _Pair = (0, 0), gap: float = 0) -> QRectF:
    (width, height), (across, down) = size, side
    reach = max(abs(across), abs(down)) or 1
    left = spot.x() + across * gap + (across / reach - 1) * width / 2
    top = spot.y() + down * gap + (down / reach - 1) * height / 2
    return QRectF(left, top, width, height)


def paint_box(edges: tuple[Edge, Edge, Edge], project: Projection, lettering: Lettering) -> None:
    """The floor with its grid, the two level axes on its near sides, and the upright one."""
    painter, theme = lettering.painter, lettering.theme
    (x0, x1), (y0, y1), (z0, _) = (edge.limits for edge in edges)
    floor = np.array([(x0, y0, z0), (x1, y0, z0), (x1, y1, z0), (x0, y1, z0)])
    corners = project(floor)
    painter.setPen(theme.colour("grey", 0.45))
    painter.setBrush(theme.colour("grey", 0.08))
    painter.drawPolygon([QPointF(x, y) for x, y, _ in corners])
    nearest = floor[corners[:, 2].argmin() if project.away[2] <= 0 else corners[:, 2].argmax()]
    for axis in (0, 1):
        painter.setPen(theme.colour("grey", 0.28))
        for at, _ in edges[axis].ticks:
            ends = _moved(_moved(nearest, axis, [at])[0], 1 - axis, edges[1 - axis].limits)
            painter.drawLine(_line(project(ends)))
        inward = project(_moved(nearest, 1 - axis, [sum(edges[1 - axis].limits) / 2])[0])
        _paint_axis(edges[axis], axis, nearest, project(nearest) - inward, project, lettering)
    _paint_axis(edges[2], 2, floor[corners[:, 0].argmin()], np.array([-1, 0]), project, lettering)


def _paint_axis(
    edge: Edge, axis: int, corner: Floats, out: Floats, project: Projection, lettering: Lettering
) -> None:
    line = _line(project(_moved(corner, axis, edge.limits)))
    if line.length() < _SHORTEST_AXIS:
        return
    normal = line.normalVector().unitVector()
    # Seen edge on, the floor has no outside, so the ticks go under it.
    sign = 1 if normal.dx() * out[0] + normal.dy() * (out[1] + 1e-6) > 0 else -1
    outward = sign * normal.dx(), sign * normal.dy()
    lettering.painter.setPen(lettering.theme.pen("grey", 1.2))
    lettering.painter.drawLine(line)
    for at, name in edge.ticks:
        spot = QPointF(*project(_moved(corner, axis, [at]))[0, :2])
        lettering.painter.setPen(lettering.theme.pen("grey", 1.2))
        lettering.painter.drawLine(spot, spot + QPointF(*outward) * 4)
        lettering.tick(spot, name, outward)
    if axis < 2:
        lettering.caption(line.center(), edge.label, outward)
        return
    inner = [name for at, name in edge.ticks if at not in edge.limits]
    gap = 16 + max(map(lettering.tick_width, inner), default=0)
    lettering.upright_caption(line.center() - QPointF(gap, 0), edge.label)


def _moved(position: Floats, axis: int, values: Iterable[float]) -> Floats:
    """Copies of a position, with one coordinate set to each value in turn."""
    return np.array([[*position[:axis], value, *position[axis + 1 :]] for value in values])


def _line(ends: Floats) -> QLineF:
    return QLineF(*ends[:, :2].ravel())
