"""A table in the window: sort, choose a row, copy and save."""

import datetime
import math
from dataclasses import replace
from typing import Any

from PySide6.QtCore import QAbstractTableModel, QModelIndex, Qt, Signal
from PySide6.QtGui import QAction, QGuiApplication, QKeySequence
from PySide6.QtWidgets import (
    QAbstractItemView,
    QHeaderView,
    QStyledItemDelegate,
    QTableView,
    QWidget,
)

from aphidsim.figures.common import cell_text
from aphidsim.figures.csv_export import table_csv
from aphidsim.figures.spec import Cell, Percent, Table
from aphidsim.gui.widgets import export
from aphidsim.gui.widgets.basic import Label, ResultView, column, tooltip
from aphidsim.gui.widgets.table_symbols import Index, Shown, SymbolCells, SymbolHeader
from aphidsim.i18n import tr
from aphidsim.subscripts import Subscripted, joined

_EMPTY = Table("", (), ())
_ROOT = QModelIndex()
_WIDEST_COLUMN = 340
_MEASURED = 60  # rows that decide a column's width and alignment
_Role = Qt.ItemDataRole


def _sort_key(cell: Cell | Percent) -> tuple[str, Any] | None:
    value = cell.share if isinstance(cell, Percent) else cell
    if isinstance(value, str):
        return "text", value.casefold()
    if value is None or (isinstance(value, float) and math.isnan(value)):
        return None
    return ("date" if isinstance(value, datetime.date) else "number"), value


class _Model(QAbstractTableModel):
    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        self.table, self.order = _EMPTY, list[int]()
        self.holds_text: list[bool] = []
        self._sorting = -1, Qt.SortOrder.AscendingOrder

    def load(self, table: Table) -> None:
        self.beginResetModel()
        self.table, self.order = table, list(range(len(table.rows)))
        self.holds_text = [
            all(isinstance(row[at], str) for row in table.rows[:_MEASURED] if row[at] is not None)
            and any(row[at] is not None for row in table.rows[:_MEASURED])
            for at in range(len(table.headers))
        ]
        by, way = self._sorting
        if 0 <= by < len(table.headers):
            keys: list[Any] = [_sort_key(row[by]) for row in table.rows]
            known = [row for row in self.order if keys[row]]
            known.sort(key=keys.__getitem__, reverse=way == Qt.SortOrder.DescendingOrder)
            self.order = known + [row for row in self.order if not keys[row]]
        self.endResetModel()

    def sort(self, column: int, order: Qt.SortOrder = Qt.SortOrder.AscendingOrder) -> None:
        self._sorting = column, order
        self.load(self.table)

    def rowCount(self, parent: Index = _ROOT) -> int:
        return 0 if parent.isValid() else len(self.order)

    def columnCount(self, parent: Index = _ROOT) -> int:
        return 0 if parent.isValid() else len(self.table.headers)

    def data(self, index: Index, role: int = _Role.DisplayRole) -> Any:
        cell = self.table.rows[self.order[index.row()]][index.column()]
        if role == _Role.DisplayRole:
            return self.gap_before(index.column()) + cell_text(cell, self.table.digits)
        if role == _Role.ToolTipRole and isinstance(cell, str):
            return tooltip(cell)
        return self._alignment(index.column()) if role == _Role.TextAlignmentRole else None

    def shown_cell(self, index: Index) -> Shown:
        cell, at = self.table.rows[self.order[index.row()]][index.column()], index.column()
        return joined([self.gap_before(at), cell_text(cell, self.table.digits)]), self._alignment(
            at
        )

    def shown_header(self, at: int) -> Shown:
        return joined([self.gap_before(at), self.table.headers[at]]), self._alignment(at)

    def gap_before(self, column: int) -> str:
        """Keeps text from touching a number on its left."""
        follows_number = column > 0 and self.holds_text[column] and not self.holds_text[column - 1]
        return "\N{EM SPACE}" if follows_number else ""

    def _alignment(self, column: int) -> Qt.AlignmentFlag:
        flag = Qt.AlignmentFlag
        return (flag.AlignLeft if self.holds_text[column] else flag.AlignRight) | flag.AlignVCenter

    def headerData(self, section: int, way: Qt.Orientation, role: int = _Role.DisplayRole) -> Any:
        if way != Qt.Orientation.Horizontal or section >= len(self.table.headers):
            return None
        header = self.table.headers[section]
        if role == _Role.DisplayRole:
            return self.gap_before(section) + header
        if role == _Role.TextAlignmentRole:
            return self._alignment(section)
        return tooltip(header) if role == _Role.ToolTipRole else None


class TableView(QWidget, ResultView):
    """`row_chosen` (click or Enter) and `row_moved` (arrow keys too) index the table's own rows."""

    row_chosen = Signal(int)
    row_moved = Signal(int)

    def __init__(self, sortable: bool = False) -> None:
        super().__init__()
        self._title, self._caption = Label(tone="heading"), Label(tone="note")
        self._model = _Model(self)
        self.grid = grid = QTableView(showGrid=False, wordWrap=False)
        grid.setAlternatingRowColors(True)
        grid.setHorizontalHeader(SymbolHeader(grid, self._model.shown_header))
        self._symbols = SymbolCells(grid, self._model.shown_cell)
        self._plain = QStyledItemDelegate(grid)
        grid.setModel(self._model)
        grid.setTabKeyNavigation(False)
        grid.setSelectionBehavior(QAbstractItemView.SelectionBehavior.SelectRows)
        grid.setHorizontalScrollMode(QAbstractItemView.ScrollMode.ScrollPerPixel)
        grid.verticalHeader().hide()
        grid.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 7)
        self._set_up_header(grid.horizontalHeader(), sortable)
        grid.clicked.connect(self._chosen)
        grid.activated.connect(self._chosen)
        grid.selectionModel().currentRowChanged.connect(self._moved)
        self._add_actions()
        column(self, self._title, grid, self._caption)
        self.clear()

    def _set_up_header(self, header: QHeaderView, sortable: bool) -> None:
        header.setSectionsClickable(True)
        header.setHighlightSections(False)
        header.setSortIndicatorClearable(True)
        header.setSortIndicator(-1, Qt.SortOrder.AscendingOrder)
        self.grid.setSortingEnabled(sortable)

    def _add_actions(self) -> None:
        copy, save = QAction(tr("Copy"), self), QAction(tr("Save data as CSV…"), self)
        copy.setShortcut(QKeySequence.StandardKey.Copy)
        copy.setShortcutContext(Qt.ShortcutContext.WidgetShortcut)
        copy.triggered.connect(self.copy)
        save.triggered.connect(self.save)
        self.grid.addActions([copy, save])
        self.grid.setContextMenuPolicy(Qt.ContextMenuPolicy.ActionsContextMenu)

    @property
    def table(self) -> Table:
        return self._model.table

    def show_table(self, table: Table) -> None:
        self._model.load(table)
        self._title.tell(table.title)
        self._caption.tell(table.caption)
        self.grid.setAccessibleName(table.title or tr("Table"))
        ends_in_text = any(isinstance(row[-1], str) for row in table.rows[:1])
        self.grid.horizontalHeader().setStretchLastSection(False)
        for index in range(len(table.headers)):
            self.grid.setColumnWidth(index, min(self._width_of(index), _WIDEST_COLUMN))
            has_symbols = any(isinstance(row[index], Subscripted) for row in table.rows)
            self.grid.setItemDelegateForColumn(index, self._symbols if has_symbols else self._plain)
        self.grid.horizontalHeader().setStretchLastSection(ends_in_text)

    def _width_of(self, column: int) -> int:
        # Qt's own measuring asks the model seven things per cell, which slows a slider's redraw.
        table, width = self.table, self.grid.fontMetrics().horizontalAdvance
        sample = table.rows[:: max(1, len(table.rows) // _MEASURED)]
        cells = max((width(cell_text(row[column], table.digits)) for row in sample), default=0)
        arrow = 4 if self.grid.isSortingEnabled() else 0
        gap = width(self._model.gap_before(column))
        return max(cells, width(table.headers[column]) + arrow) + gap + 14

    def clear(self) -> None:
        self.show_table(_EMPTY)

    def select_row(self, row: int) -> None:
        """Highlight one of the table's rows, without a signal."""
        if 0 <= row < len(self._model.order):
            blocked = self.blockSignals(True)
            self.grid.selectRow(self._model.order.index(row))
            self.blockSignals(blocked)

    def copy(self) -> None:
        """Copy the selected rows if there are several, else all."""
        order = self._model.order
        chosen = sorted(index.row() for index in self.grid.selectionModel().selectedRows())
        rows = [order[row] for row in chosen] if len(chosen) > 1 else order
        table = replace(self.table, rows=[self.table.rows[row] for row in rows])
        QGuiApplication.clipboard().setText(table_csv(table, "\t"))

    def save(self) -> None:
        table = self.table
        export.save_table(self, table.title, lambda: table)

    def _chosen(self, index: QModelIndex) -> None:
        self.row_chosen.emit(self._model.order[index.row()])

    def _moved(self, index: QModelIndex) -> None:
        if index.isValid():
            self.row_moved.emit(self._model.order[index.row()])
