"""A grid to type or paste into, with a row for each name, worked as a spreadsheet is."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from typing import Any

from PySide6.QtCore import (
    QAbstractTableModel,
    QEvent,
    QItemSelectionModel,
    QModelIndex,
    QObject,
    Qt,
    Signal,
)
from PySide6.QtGui import QGuiApplication, QHideEvent, QKeyEvent, QKeySequence
from PySide6.QtWidgets import (
    QAbstractItemDelegate,
    QAbstractItemView,
    QLineEdit,
    QStyledItemDelegate,
    QTableView,
    QWidget,
)

from aphidsim.errors import AphidSimError
from aphidsim.figures.render.theme import theme_of
from aphidsim.figures.spec import Colour
from aphidsim.gui.widgets.basic import ResultView, tooltip
from aphidsim.gui.widgets.pasting import lines_of, placed
from aphidsim.gui.widgets.table_symbols import Index
from aphidsim.i18n import tr
from aphidsim.records.problems import some

_Role, _Key = Qt.ItemDataRole, Qt.Key
_Hint = QAbstractItemDelegate.EndEditHint
_ROOT = QModelIndex()
_ROLES = {_Role.DisplayRole, _Role.EditRole, _Role.BackgroundRole, _Role.ToolTipRole}
_ENTER = (_Key.Key_Return, _Key.Key_Enter)
_NARROWEST, _WIDEST, _ROWS_MEASURED = 64, 210, 60


@dataclass(frozen=True)
class GridCell:
    """Tab and Enter pass over a cell that is `skipped`, though it can be typed in."""

    text: str = ""
    editable: bool = False
    tint: Colour | None = None
    skipped: bool = False
    hint: str = ""


class _Model(QAbstractTableModel):
    def __init__(self, grid: "TypingGrid") -> None:
        super().__init__(grid)
        self._grid = grid

    def rowCount(self, parent: Index = _ROOT) -> int:
        return 0 if parent.isValid() else len(self._grid.rows)

    def columnCount(self, parent: Index = _ROOT) -> int:
        return 0 if parent.isValid() else len(self._grid.headers)

    def flags(self, index: Index) -> Qt.ItemFlag:
        editable = index.isValid() and self._grid.rows[index.row()][index.column()].editable
        return super().flags(index) | (Qt.ItemFlag.ItemIsEditable if editable else Qt.ItemFlag(0))

    def data(self, index: Index, role: int = _Role.DisplayRole) -> Any:
        if role not in _ROLES:
            return None
        cell = self._grid.rows[index.row()][index.column()]
        if role in (_Role.DisplayRole, _Role.EditRole):
            return cell.text
        if role == _Role.BackgroundRole and cell.tint:
            return theme_of(self._grid.palette()).colour(cell.tint, 0.25)
        if role == _Role.BackgroundRole and not cell.editable:
            return self._grid.palette().window()
        return tooltip(cell.hint or cell.text) if role == _Role.ToolTipRole else None

    def setData(self, index: Index, value: Any, role: int = _Role.EditRole) -> bool:
        self._grid.committed = [(index.row(), index.column(), value)]
        return True

    def headerData(self, section: int, way: Qt.Orientation, role: int = _Role.DisplayRole) -> Any:
        names = self._grid.headers if way == Qt.Orientation.Horizontal else self._grid.names
        if section < len(names) and role in (_Role.DisplayRole, _Role.ToolTipRole):
            return names[section] if role == _Role.DisplayRole else tooltip(names[section])
        return None


class _Editing(QStyledItemDelegate):
    entered = Signal()

    def eventFilter(self, editor: QObject, event: QEvent) -> bool:
        # Qt puts off the work of Enter, so keys that follow it closely would join this cell.
        if (
            isinstance(event, QKeyEvent)
            and event.type() == event.Type.KeyPress
            and event.key() in _ENTER
        ):
            self.commitData.emit(editor)
            self.closeEditor.emit(editor, _Hint.NoHint)
            self.entered.emit()
            return True
        return super().eventFilter(editor, event)


class TypingGrid(QTableView, ResultView):
    """`typed` gives a list of (row, column, text). `refused` says what was not pasted, and why."""

    typed = Signal(object)
    refused = Signal(str)

    def __init__(self, name: str) -> None:
        super().__init__(wordWrap=False)
        self.headers: Sequence[str] = ()
        self.names: Sequence[str] = ()
        self._keys: Sequence[Hashable] = ()
        self.rows: list[Sequence[GridCell]] = []
        # It is entered once its editor has closed, since that may change the rows.
        self.committed: list[tuple[int, int, str]] = []
        # Where a run of Tabs began, to which Enter comes back.
        self._home: int | None = None
        self._model = _Model(self)
        self.setModel(self._model)
        self.setItemDelegate(editing := _Editing(self))
        editing.entered.connect(self._go_to_next_row)
        self.selectionModel().currentChanged.connect(self._forget_home)
        self.setAccessibleName(name)
        self.setToolTip(tooltip(name))
        self.setHorizontalScrollMode(QAbstractItemView.ScrollMode.ScrollPerPixel)
        self.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 11)
        self.verticalHeader().setMaximumWidth(_WIDEST)
        self.horizontalHeader().setStretchLastSection(True)
        self.horizontalHeader().setDefaultAlignment(Qt.AlignmentFlag.AlignLeft)

    def show_rows(
        self,
        headers: Sequence[str],
        names: Sequence[str],
        rows: Sequence[Sequence[GridCell]],
        keys: Sequence[Hashable] = (),
    ) -> None:
        """The cursor, and words that are being typed, stay with their header and key, or name."""
        keys = list(keys or names)
        if (list(headers), list(names), keys) == (self.headers, self.names, self._keys):
            for at, cells in enumerate(rows):
                self.show_row(at, cells)
            return
        place, editor = self._place_among(headers, keys), self._editor()
        words, home = editor.text() if editor else None, self._home
        home = home if list(headers) == self.headers else None
        if editor:
            super().closeEditor(editor, _Hint.NoHint)
        self._model.beginResetModel()
        self.headers, self.names, self.rows = list(headers), list(names), list(rows)
        self._keys = keys
        self._model.endResetModel()
        width = self.fontMetrics().horizontalAdvance
        for at, header in enumerate(headers):
            widest = max((width(row[at].text) for row in rows[:_ROWS_MEASURED]), default=0)
            needed = max(_NARROWEST, min(widest + 16, _WIDEST), round(1.1 * width(header)) + 16)
            self.setColumnWidth(at, needed)
        if place is None and words is not None:
            # With no cursor, the rest of the number cannot go to another field.
            self.refused.emit(tr("“{text}” was not kept: its cell has gone.", text=words))
        elif place is None:
            self.go_to_start()
        else:
            self._go_to(place)
            self._home = home
            if words is not None:
                self.edit(self.currentIndex())
            if editor := self._editor():
                editor.setText(words)

    def _place_among(
        self, headers: Sequence[str], keys: Sequence[Hashable]
    ) -> tuple[int, int] | None:
        here = self.currentIndex()
        if not here.isValid():
            return None
        key, header = self._keys[here.row()], self.headers[here.column()]
        return (
            (keys.index(key), headers.index(header)) if key in keys and header in headers else None
        )

    def _editor(self) -> QLineEdit | None:
        editor = self.indexWidget(self.currentIndex())
        return editor if isinstance(editor, QLineEdit) else None

    def show_row(self, row: int, cells: Sequence[GridCell]) -> None:
        if cells == self.rows[row]:
            return
        self.rows[row], width = cells, self.fontMetrics().horizontalAdvance
        for at, cell in enumerate(cells[:-1]):
            if (needed := min(width(cell.text) + 16, _WIDEST)) > self.columnWidth(at):
                self.setColumnWidth(at, needed)
        surface = self.viewport()
        surface.update(0, self.rowViewportPosition(row), surface.width(), self.rowHeight(row))

    def clear(self) -> None:
        self.show_rows([], [], [])

    def finish_typing(self) -> None:
        if editor := self._editor():
            self.commitData(editor)
            self.closeEditor(editor, _Hint.NoHint)

    def enter(self, cells: Sequence[tuple[int, int, str]]) -> None:
        changes = [
            (row, column, text.strip())
            for row, column, text in cells
            if self.rows[row][column].editable and text.strip() != self.rows[row][column].text
        ]
        if changes:
            self.typed.emit(changes)

    def _next_stop(self, row: int, column: int, step: int) -> tuple[int, int] | None:
        width = len(self.headers)
        for place in range(
            row * width + column + step, len(self.rows) * width if step > 0 else -1, step
        ):
            cell = self.rows[place // width][place % width]
            if cell.editable and not cell.skipped:
                return divmod(place, width)
        return None

    def go_to(self, row: int, column: int) -> None:
        self._go_to((row, column))
        self.scrollTo(self.currentIndex())

    def go_to_start(self) -> None:
        self._go_to(self._next_stop(0, -1, 1))

    def _go_to(self, place: tuple[int, int] | None) -> None:
        if place:
            # Left to itself, the view would extend the selection while Shift or Ctrl is held.
            only = QItemSelectionModel.SelectionFlag.ClearAndSelect
            self.selectionModel().setCurrentIndex(self._model.index(*place), only)

    def _forget_home(self) -> None:
        self._home = None

    def _go_to_next_row(self) -> None:
        if not (here := self.currentIndex()).isValid():
            return
        row, column = here.row() + 1, here.column() if self._home is None else self._home
        below = column >= 0 and row < len(self.rows) and self.rows[row][column].editable
        self._go_to((row, column) if below else self._next_stop(row, -1, 1))

    def _tab(self, step: int) -> None:
        here = self.currentIndex()
        home = here.column() if self._home is None else self._home
        place = self._next_stop(max(here.row(), 0), here.column(), step)
        self._go_to(place)
        if place is None or place[0] == here.row():
            self._home = min(home, self.currentIndex().column())

    def focusNextPrevChild(self, forward: bool) -> bool:
        if not (self.hasFocus() and self.currentIndex().isValid()):
            return super().focusNextPrevChild(forward)
        self._tab(1 if forward else -1)
        return True

    def closeEditor(self, editor: QWidget, hint: QAbstractItemDelegate.EndEditHint) -> None:
        super().closeEditor(editor, _Hint.NoHint)
        committed, self.committed = self.committed, []
        self.enter(committed)
        if hint in (_Hint.EditNextItem, _Hint.EditPreviousItem):
            self._tab(1 if hint == _Hint.EditNextItem else -1)

    def hideEvent(self, event: QHideEvent) -> None:
        self.finish_typing()
        super().hideEvent(event)

    def event(self, event: Any) -> bool:
        # The window's own Paste would open the clipboard as a new study.
        if event.type() == event.Type.ShortcutOverride and event.matches(
            QKeySequence.StandardKey.Paste
        ):
            event.accept()
            return True
        return super().event(event)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        with_control = event.modifiers() == Qt.KeyboardModifier.ControlModifier
        if event.key() in _ENTER:
            self._go_to_next_row()
        elif event.matches(QKeySequence.StandardKey.Paste):
            self.paste(QGuiApplication.clipboard().text())
        elif event.matches(QKeySequence.StandardKey.Copy):
            self._copy()
        elif event.key() in (_Key.Key_Delete, _Key.Key_Backspace):
            self.enter([(row, column, "") for row, column in self._chosen()])
        elif event.key() == _Key.Key_D and with_control:
            self._fill_down()
        else:
            super().keyPressEvent(event)

    @property
    def chosen_rows(self) -> list[int]:
        return sorted({index.row() for index in self.selectedIndexes()})

    def _chosen(self) -> list[tuple[int, int]]:
        return sorted((index.row(), index.column()) for index in self.selectedIndexes())

    def _fill_down(self) -> None:
        """From the top of the selection or, where that is one row, from the row above."""
        chosen = self._chosen()
        if chosen and (source := chosen[0][0] - (chosen[0][0] == chosen[-1][0])) >= 0:
            self.enter([(row, column, self.rows[source][column].text) for row, column in chosen])

    def _copy(self) -> None:
        lines: dict[int, list[str]] = {}
        for row, column in self._chosen():
            lines.setdefault(row, []).append(self.rows[row][column].text)
        QGuiApplication.clipboard().setText("\n".join(map("\t".join, lines.values())))

    def paste(self, text: str) -> None:
        """Names and headers in the text say where its cells go. Without them, the cursor does."""
        here = self.currentIndex()
        if not here.isValid():
            return
        try:
            lines = lines_of(text)
            if [len(line) for line in lines] == [1]:
                self.enter([(row, column, lines[0][0]) for row, column in self._chosen()])
            elif lines:
                cells, unused = placed(lines, self.headers, self.names, here.row(), here.column())
                self.enter(self._inside(cells))
                if unused:
                    said = tr(
                        "These columns are not in the grid, and were left out: {names}.",
                        names=some(unused),
                    )
                    self.refused.emit(said)
        except AphidSimError as reason:
            self.refused.emit(tr("Nothing was pasted. {reason}", reason=reason))

    def _inside(self, cells: Sequence[tuple[int, int, str]]) -> list[tuple[int, int, str]]:
        kept = []
        for row, column, text in cells:
            if (
                row < len(self.rows)
                and column < len(self.headers)
                and self.rows[row][column].editable
            ):
                kept.append((row, column, text))
            elif text.strip():
                raise AphidSimError(
                    tr("“{text}” would fall outside the cells to type in.", text=text)
                )
        return kept
