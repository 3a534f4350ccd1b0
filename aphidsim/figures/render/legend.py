"""A legend that wraps above the plot. pyqtgraph's own lies over the data."""

from collections.abc import Iterable
from dataclasses import dataclass

from PySide6.QtCore import QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QPainter

from aphidsim import text
from aphidsim.figures import spec
from aphidsim.figures.render import shading
from aphidsim.figures.render.layers import paint_symbol, point_style
from aphidsim.figures.render.theme import Theme
from aphidsim.figures.render.typeset import draw_text, elided, text_width
from aphidsim.subscripts import joined

_ROW = 17
_SAMPLE = 20
_COLOUR_BAR = 70
_GAP = 5
_SPACING = 12
_LEFT = Qt.AlignmentFlag.AlignLeft | Qt.AlignmentFlag.AlignVCenter


@dataclass(frozen=True)
class _Entry:
    layer: spec.Mark | spec.Image
    label: str
    before: str = ""


class Legend:
    """The labelled layers, once each, laid out in rows of a given width."""

    def __init__(self, layers: Iterable[object], theme: Theme, width: float) -> None:
        self._theme, self._font = theme, theme.font()
        self._placed: list[tuple[_Entry, QRectF]] = []
        x = y = 0.0
        for entry in _entries(layers, theme):
            wide = self._label_start(entry) + text_width(entry.label, self._font) + 1
            if x and x + wide > width:
                x, y = 0.0, y + _ROW
            self._placed.append((entry, QRectF(x, y, min(wide, width), _ROW)))
            x += wide + _SPACING
        self.height = y + _ROW if self._placed else 0.0

    def _label_start(self, entry: _Entry) -> float:
        if isinstance(entry.layer, spec.Image):
            return text_width(entry.before, self._font) + _COLOUR_BAR + 2 * _GAP
        return _SAMPLE + _GAP

    def paint(self, painter: QPainter, corner: QPointF) -> None:
        painter.setFont(self._font)
        for entry, place in self._placed:
            box = place.translated(corner)
            words = box.adjusted(self._label_start(entry), 0, 0, 0)
            painter.setPen(self._theme.colour("ink"))
            draw_text(painter, box, _LEFT, entry.before)
            draw_text(painter, words, _LEFT, elided(entry.label, self._font, words.width()))
            wide = _COLOUR_BAR if isinstance(entry.layer, spec.Image) else _SAMPLE
            painter.save()
            sample = QRectF(words.left() - _GAP - wide, box.top() + 3.5, wide, _ROW - 7)
            self._paint_sample(painter, entry.layer, sample)
            painter.restore()

    def _paint_sample(self, painter: QPainter, layer: spec.Mark | spec.Image, box: QRectF) -> None:
        theme, middle = self._theme, box.center()
        if isinstance(layer, spec.Image):
            colours = shading.colour_map(layer, theme)
            painter.fillRect(box, colours.getGradient(box.topLeft(), box.topRight()))
        elif isinstance(layer, spec.Points):
            painter.translate(middle)
            size = min(max(layer.size, 5), 11)
            paint_symbol(painter, layer.symbol, size, *point_style(layer, theme))
        elif isinstance(layer, spec.Line | spec.Rule):
            painter.setPen(theme.pen(layer.colour, getattr(layer, "width", 1.4), layer.dash))
            painter.drawLine(QLineF(box.left(), middle.y(), box.right(), middle.y()))
        else:
            painter.fillRect(box, theme.colour(layer.colour, getattr(layer, "opacity", 1.0)))


def _entries(layers: Iterable[object], theme: Theme) -> list[_Entry]:
    entries: dict[str, _Entry] = {}
    for layer in layers:
        if isinstance(layer, spec.Image) and layer.classes:
            opacities = shading.class_opacities(layer, theme)
            for (name, colour), opacity in zip(layer.classes, opacities, strict=True):
                swatch = spec.Area([], [], opacity, colour=colour)
                entries.setdefault(name, _Entry(swatch, name))
        elif isinstance(layer, spec.Image):
            low, high = map(text.number, shading.levels(layer))
            entries.setdefault(layer.label, _Entry(layer, high, joined([layer.label, low], ": ")))
        elif isinstance(layer, spec.Mark):
            entries.setdefault(layer.label, _Entry(layer, layer.label))
    return [entry for name, entry in entries.items() if name]
