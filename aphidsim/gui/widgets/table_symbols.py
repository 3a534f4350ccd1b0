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
        shown = self._shown(index)
        if not spans_of(shown[0]):
            super().paint(painter, option, index)
            return
        blank = QStyleOptionViewItem(option)
        self._grid.style().drawControl(
            QStyle.ControlElement.CE_ItemViewItem, blank, painter, self._grid
        )
        role, selected = QPalette.ColorRole, blank.state & QStyle.StateFlag.State_Selected
        painter.save()
        painter.setPen(blank.palette.color(role.HighlightedText if selected else role.Text))
        _write(painter, blank.rect, 3, shown)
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
