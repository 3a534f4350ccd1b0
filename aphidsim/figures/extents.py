"""What a figure's layers cover: the view that shows them all, and the values under a pointer."""

import math

import numpy as np
from numpy.typing import ArrayLike

from aphidsim import text
from aphidsim.figures import scales, spec
from aphidsim.subscripts import joined

Range = tuple[float, float]
_HOVER_PIXELS = 12


def full_view(figure: spec.Figure) -> tuple[Range, Range]:
    """The x and y ranges, as positions, that hold every layer."""
    reach = [_reach(layer) for layer in figure.layers]
    snug = any(isinstance(layer, spec.Image) for layer in figure.layers)
    return (
        _range(figure.x, [values for xs, _ in reach for values in xs], 0 if snug else 0.025),
        _range(figure.y, [values for _, ys in reach for values in ys], 0 if snug else 0.05),
    )


def _reach(layer: spec.Layer) -> tuple[list[ArrayLike], list[ArrayLike]]:
    match layer:
        case spec.Band():
            return [layer.x], [layer.low, layer.high]
        case spec.Bars():
            x = np.asarray(layer.x, dtype=float)
            return [x - layer.width / 2, x + layer.width / 2], [layer.y, 0]
        case spec.Points():
            return [layer.x], [v for v in (layer.y, layer.low, layer.high) if v is not None]
        case spec.Rule():
            return ([layer.at], []) if layer.vertical else ([], [layer.at])
        case spec.Span():
            return [], []
        case _:
            return [layer.x], [layer.y]


def _range(axis: spec.Axis, groups: list[ArrayLike], margin: float) -> Range:
    if axis.limits is not None:
        groups, margin = [axis.limits], 0
    places = np.concatenate([np.empty(0), *(scales.position(axis, v).ravel() for v in groups)])
    places = places[np.isfinite(places)]
    if not places.size:
        return 0.0, 1.0
    low, high = float(places.min()), float(places.max())
    flat = high - low <= 1e-12 * abs(high)
    pad = (3.0 if axis.day_zero else abs(high) / 10 or 1.0) if flat else margin * (high - low)
    return (low if flat and low == 0 and not axis.day_zero else low - pad), high + pad


def read_out(figure: spec.Figure, x: float, y: float, pixel: tuple[float, float]) -> str:
    """What lies at a position. `pixel` is the size of one along each axis."""
    nearest, said = float(_HOVER_PIXELS), ""
    for layer in figure.layers:
        if isinstance(layer, spec.Points) and np.size(layer.x):
            dx = (scales.position(figure.x, layer.x).ravel() - x) / pixel[0]
            dy = (scales.position(figure.y, layer.y).ravel() - y) / pixel[1]
            distance = np.nan_to_num(np.hypot(dx, dy), nan=np.inf)
            index = int(distance.argmin())
            if distance[index] <= nearest:
                nearest, said = distance[index], _point_note(figure, layer, index)
    if said:
        return said
    values = scales.value_at(figure.x, x), scales.value_at(figure.y, y)
    images = (layer for layer in figure.layers if isinstance(layer, spec.Image))
    cells = (_cell_note(figure, image, x, y) for image in images)
    return joined(filter(None, [_coordinates(figure, *values), *cells]), "\n")


def _coordinates(figure: spec.Figure, x: float, y: float) -> str:
    named = ((figure.x, x), (figure.y, y))
    lines = (joined(filter(None, [a.label, scales.describe(a, v)]), ": ") for a, v in named)
    return joined(lines, "\n")


def _point_note(figure: spec.Figure, points: spec.Points, index: int) -> str:
    if len(points.notes):
        return points.notes[index]
    x, y = (float(np.ravel(values)[index]) for values in (points.x, points.y))
    return joined(filter(None, [points.label, _coordinates(figure, x, y)]), "\n")


def _cell_note(figure: spec.Figure, image: spec.Image, x: float, y: float) -> str:
    cell = []
    for axis, edges, place, count in zip(
        (figure.x, figure.y), (image.x, image.y), (x, y), image.values.shape, strict=True
    ):
        start, end = scales.position(axis, edges)
        if not start <= place < end:
            return ""
        cell.append(min(int((place - start) / (end - start) * count), count - 1))
    value = float(image.values[tuple(cell)])
    if math.isnan(value):
        return ""
    if image.classes:
        return image.classes[int(value)][0] if 0 <= value < len(image.classes) else ""
    return f"{image.label}: {text.number(value)}" if image.label else ""
