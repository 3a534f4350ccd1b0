"""A scene as depth-sorted flat shapes, which blend correctly and print as vectors."""

import functools
import itertools
import math
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QBrush, QColor, QPainter, QPen, QPolygonF

from aphidsim.arrays import Floats
from aphidsim.figures.projection import Projection
from aphidsim.figures.render.heading import FigureHeading
from aphidsim.figures.render.layers import paint_symbol
from aphidsim.figures.render.scene_text import Lettering, paint_box
from aphidsim.figures.render.theme import Theme
from aphidsim.figures.scene import Curve, Edge, Marker, Scene, Surface
from aphidsim.figures.spec import Colour, Dash

# A depth, a function that paints, and its arguments after the painter.
_Shape = tuple[float, Callable[..., None], tuple[Any, ...]]

_MARKER_SIZE = 11
# In a picture narrower than this, as in one column of a journal, markers shrink to show the path.
_FULL_WIDTH = 560
_SHADES = 24
_LIGHT = np.array([-0.35, -0.75, -0.56])
_POINTS_PER_PIECE = 5
_SHORTEST_ARROW = 34
# Pixels. Of markers closer than this, a reader could not tell which one a label names.
_CROWDED = 20
_NO_PEN = QPen(Qt.PenStyle.NoPen)
# The same view gives the same object, by which `_surface` knows it.
_projection = functools.lru_cache(maxsize=2)(Projection)
_SMOOTH = QPainter.RenderHint.Antialiasing


def paint_scene(scene: Scene, painter: QPainter, rect: QRectF, theme: Theme) -> Floats:
    """Draw all but the caption, and give the (x, y, depth) of each marker."""
    painter.save()
    painter.setRenderHint(_SMOOTH)
    heading = FigureHeading(scene.title, scene.legend, theme, rect.width())
    heading.paint(painter, rect)
    area = rect.adjusted(0, heading.height + 2, 0, 0)
    painter.setClipRect(area, Qt.ClipOperation.IntersectClip)
    room = area.adjusted(74, 2, -16, -14)
    box = tuple(Edge("", edge.limits, (), edge.length) for edge in scene.edges)
    project = _projection(box, scene.camera, (room.left(), room.top(), room.width(), room.height()))
    places = project(np.reshape([marker.position for marker in scene.markers], (-1, 3)))
    lettering = Lettering(painter, theme, area)
    paint_box(scene.edges, project, lettering)
    shapes = list(_surface(tuple(scene.sheets), tuple(scene.outline), project, theme))
    shapes += [shape for curve in scene.curves for shape in _pieces(curve, project, theme)]
    size = _MARKER_SIZE * min(max(rect.width() / _FULL_WIDTH, 0.65), 1)
    for marker, (x, y, depth) in zip(scene.markers, places.tolist(), strict=True):
        shapes.append((depth - _MARKER_SIZE, _paint_marker, (marker, x, y, theme, size)))
    shapes.sort(key=lambda shape: -shape[0])
    for paint, alike in itertools.groupby(shapes, key=lambda shape: shape[1]):
        # Smoothed edges would leave a seam between neighbouring cells.
        painter.setRenderHint(_SMOOTH, paint is not _paint_cell)
        painter.setPen(_NO_PEN)
        for _, _, arguments in alike:
            paint(painter, *arguments)
    _paint_foreground(scene, places, project, lettering, size)
    painter.restore()
    return places


@functools.lru_cache(maxsize=2)
def _surface(
    sheets: tuple[Surface, ...], outline: tuple[Curve, ...], project: Projection, theme: Theme
) -> list[_Shape]:
    """Kept, since a slider or a date moves the path alone."""
    shapes = [shape for sheet in sheets for shape in _cells(sheet, project, theme)]
    return shapes + [shape for curve in outline for shape in _pieces(curve, project, theme)]


def _cells(sheet: Surface, project: Projection, theme: Theme) -> Iterator[_Shape]:
    grid = project(sheet.grid)
    corners = np.stack([grid[:-1, :-1], grid[1:, :-1], grid[1:, 1:], grid[:-1, 1:]], axis=2)
    corners = corners.reshape(-1, 4, 3)
    normals = np.cross(corners[:, 2] - corners[:, 0], corners[:, 3] - corners[:, 1])
    normals /= np.linalg.norm(normals, axis=1, keepdims=True) + 1e-300
    # Glass looks denser edge on, and thinner where it faces the light.
    density = 0.6 * (1 - np.abs(normals[:, 2])) + 0.4 * (1 - np.abs(normals @ _LIGHT))
    shades = np.clip(density * _SHADES, 0, _SHADES - 1).astype(int).tolist()
    brushes = _brushes(sheet.colour, sheet.opacity, theme)
    points = [QPointF(x, y) for x, y, _ in grid.reshape(-1, 3).tolist()]
    columns = grid.shape[1]
    for cell, depth in enumerate(corners[:, :, 2].mean(axis=1).tolist()):
        first = cell + cell // (columns - 1)
        below = first + columns
        outline = [points[first], points[below], points[below + 1], points[first + 1]]
        yield depth, _paint_cell, (outline, brushes[shades[cell]])


@functools.lru_cache(maxsize=256)
def _brushes(colour: Colour, opacity: float, theme: Theme) -> list[QBrush]:
    opacities = np.linspace(0.45, 1.55, _SHADES) * opacity * (0.8 if theme.dark else 1)
    return [QBrush(theme.colour(colour, min(share, 1))) for share in opacities.tolist()]


def _paint_cell(painter: QPainter, outline: list[QPointF], brush: QBrush) -> None:
    painter.setBrush(brush)
    painter.drawConvexPolygon(outline)


@functools.lru_cache(maxsize=256)
def _pen(
    theme: Theme, colour: Colour, width: float = 1, dash: Dash = "solid", opacity: float = 1
) -> QPen:
    pen = theme.pen(colour, width, dash)
    pen.setColor(theme.colour(colour, opacity))
    pen.setCapStyle(Qt.PenCapStyle.FlatCap)
    pen.setJoinStyle(Qt.PenJoinStyle.BevelJoin)
    return pen


def _pieces(curve: Curve, project: Projection, theme: Theme) -> Iterator[_Shape]:
    line = project(curve.positions)
    pen = _pen(theme, curve.colour, curve.width, curve.dash, curve.opacity)
    points, depths = [QPointF(x, y) for x, y, _ in line.tolist()], line[:, 2].tolist()
    # Cutting a dashed line would restart its pattern.
    step = _POINTS_PER_PIECE if curve.dash == "solid" else len(points)
    for start in range(0, len(points) - 1, step):
        piece = slice(start, start + step + 1)
        # Qt writes a line of no length into a PDF as an invalid path.
        if any(point != points[start] for point in points[piece]):
            yield min(depths[piece]), _paint_piece, (points[piece], pen)
    if curve.arrow and np.hypot(*(line[-1] - line[0])[:2]) > _SHORTEST_ARROW:
        before, after = line[len(line) // 2 - 1 : len(line) // 2 + 1]
        head = _arrow_head(before[:2], after[:2], 4 + 1.6 * curve.width)
        yield after[2] - _MARKER_SIZE, _paint_arrow, (head, pen.color())


def _paint_piece(painter: QPainter, points: list[QPointF], pen: QPen) -> None:
    painter.setPen(pen)
    painter.drawPolyline(points)


def _arrow_head(before: Floats, at: Floats, size: float) -> QPolygonF:
    along = (at - before) * size / (np.hypot(*(at - before)) + 1e-300)
    across = np.array([-along[1], along[0]]) * 0.6
    corners = (at + along, at - 0.6 * along + across, at - 0.2 * along, at - 0.6 * along - across)
    return QPolygonF([QPointF(*corner) for corner in corners])


def _paint_arrow(painter: QPainter, head: QPolygonF, colour: QColor) -> None:
    painter.setBrush(colour)
    painter.drawPolygon(head)


def _paint_marker(
    painter: QPainter,
    marker: Marker,
    x: float,
    y: float,
    theme: Theme,
    size: float,
    opacity: float = 1.0,
) -> None:
    pen = _pen(theme, "ink", 1) if marker.filled else _pen(theme, marker.colour, 1.5)
    fill = _pen(theme, marker.colour).color() if marker.filled else QColor(theme.background)
    size *= {"circle": 1, "square": 0.88}.get(marker.symbol, 1.25)
    painter.save()
    painter.setOpacity(opacity * marker.opacity)
    painter.translate(x, y)
    paint_symbol(painter, marker.symbol, size - 2 * (not marker.filled), pen, QBrush(fill))
    painter.restore()


def _paint_foreground(
    scene: Scene, places: Floats, project: Projection, lettering: Lettering, size: float
) -> None:
    """What no sheet may hide: a glimpse of each marker, the chosen one, and all names."""
    painter, theme = lettering.painter, lettering.theme
    painter.setRenderHint(_SMOOTH)
    spots = places[:, :2].tolist()
    for index in np.argsort(-places[:, 2], kind="stable").tolist():
        x, y = spots[index]
        _paint_marker(painter, scene.markers[index], x, y, theme, size, opacity=0.55)
        lettering.keep_clear(QPointF(x, y), _MARKER_SIZE / 2)
    for curve in scene.curves:
        if curve.arrow:
            for x, y, _ in project(curve.positions[2:-1:3]).tolist():
                lettering.keep_clear(QPointF(x, y), 1)
    if (chosen := scene.chosen) is not None:
        centre = QPointF(*spots[chosen])
        foot = QPointF(
            *project((*scene.markers[chosen].position[:2], scene.edges[2].limits[0]))[:2]
        )
        painter.setPen(theme.pen("grey", 1, "dash"))
        painter.drawLine(centre, foot)
        painter.setPen(_NO_PEN)
        painter.setBrush(theme.colour("grey", 0.7))
        painter.drawEllipse(foot, 4, 2)
        _paint_marker(painter, scene.markers[chosen], centre.x(), centre.y(), theme, size)
        painter.setPen(theme.pen("ink", 2))
        painter.setBrush(Qt.BrushStyle.NoBrush)
        painter.drawEllipse(centre, size, size)
        lettering.keep_clear(centre, _MARKER_SIZE)
        lettering.beside(centre, scene.markers[chosen].text, _MARKER_SIZE + 3, bold=True)
    for label in scene.labels:
        lettering.badge(QPointF(*project(label.position)[:2]), label.text, label.colour)
    written = {"" if chosen is None else scene.markers[chosen].text, ""}
    pairs = sorted(zip(scene.markers, spots, strict=True), key=lambda pair: not pair[0].leading)
    named = [] if chosen is None else [spots[chosen]]
    for marker, spot in pairs:
        room = _MARKER_SIZE / 2 if marker.leading else _CROWDED
        if marker.text not in written and all(math.dist(spot, other) > room for other in named):
            named.append(spot)
            written.add(marker.text)
            lettering.beside(QPointF(*spot), marker.text, _MARKER_SIZE / 2 + 3)
