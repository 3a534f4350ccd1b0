"""Subscripts in a table's cells and headers, which Qt would paint as plain text."""

from collections.abc import Callable

from PySide6.QtCore import QModelIndex, QPersistentModelIndex, QRect, QRectF, Qt
from PySide6.QtGui import QPainter, QPalette
from PySide6.QtWidgets import (
    QHeaderView,
    QStyle,
    QStyledItemDelegate,
    QStyleOptionHeader,
    QStyleOptionViewItem,
    QWidget,
)

from aphidsim.figures.render.typeset import draw_text, elided
from aphidsim.subscripts import spans_of

Index = QModelIndex | QPersistentModelIndex
# The text as the table holds it, and its alignment. Qt's own strings have no symbols.
Shown = tuple[str, Qt.AlignmentFlag]


def _write(painter: QPainter, rect: QRect, margin: int, shown: Shown) -> None:
    box = QRectF(rect).adjusted(margin, 0, -margin, 0)
    draw_text(painter, box, shown[1], elided(shown[0], painter.font(), box.width()))


class SymbolCells(QStyledItemDelegate):
    def __init__(self, grid: QWidget, shown: Callable[[Index], Shown]) -> None:
        super().__init__(grid)
        self._grid, self._shown = grid, shown

    def paint(self, painter: QPainter, option: QStyleOptionViewItem, index: Index) -> None:
        # The view has painted the row's stripe. Qt's own cell would slow a slider's redraw.
        role, selected = QPalette.ColorRole, option.state & QStyle.StateFlag.State_Selected
        if selected:
            self._grid.style().drawControl(
                QStyle.ControlElement.CE_ItemViewItem, option, painter, self._grid
            )
        painter.save()
        painter.setPen(option.palette.color(role.HighlightedText if selected else role.Text))
        _write(painter, option.rect, 3, self._shown(index))
        painter.restore()


class SymbolHeader(QHeaderView):
    def __init__(self, grid: QWidget, shown: Callable[[int], Shown]) -> None:
        super().__init__(Qt.Orientation.Horizontal, grid)
        self._shown = shown

    def initStyleOptionForIndex(self, option: QStyleOptionHeader, section: int) -> None:
        super().initStyleOptionForIndex(option, section)
        if spans_of(self._shown(section)[0]):
            option.text = ""

    def paintSection(self, painter: QPainter, rect: QRect, section: int) -> None:
        painter.save()
        super().paintSection(painter, rect, section)
        painter.restore()
        if spans_of((shown := self._shown(section))[0]):
            painter.setPen(self.palette().color(QPalette.ColorRole.ButtonText))
            _write(painter, rect, 4, shown)
