"""A grid to type or paste into, with a row for each name, worked as a spreadsheet is."""

import csv
import io
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from PySide6.QtCore import QAbstractTableModel, QModelIndex, Qt, Signal
from PySide6.QtGui import QGuiApplication, QKeyEvent, QKeySequence
from PySide6.QtWidgets import QAbstractItemDelegate, QAbstractItemView, QTableView, QWidget

from aphidsim.figures.render.theme import theme_of
from aphidsim.figures.spec import Colour
from aphidsim.gui.widgets.basic import ResultView, tooltip
from aphidsim.gui.widgets.table_symbols import Index
from aphidsim.i18n import tr
from aphidsim.survey.problems import some
from aphidsim.survey.sheets.cells import plain_text

_Role, _Key, _Move = Qt.ItemDataRole, Qt.Key, QAbstractItemView.CursorAction
_Hint = QAbstractItemDelegate.EndEditHint
_ROOT = QModelIndex()
_NARROWEST, _WIDEST, _ROWS_MEASURED = 64, 190, 60


@dataclass(frozen=True)
class GridCell:
    """Tab and Enter pass over a cell that is `skipped`, though it can be typed in."""

    text: str = ""
    editable: bool = False
    tint: Colour | None = None
    skipped: bool = False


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
        cell, palette = self._grid.rows[index.row()][index.column()], self._grid.palette()
        if role in (_Role.DisplayRole, _Role.EditRole):
            return cell.text
        if role == _Role.BackgroundRole and cell.tint:
            return theme_of(palette).colour(cell.tint, 0.25)
        if role == _Role.BackgroundRole and not cell.editable:
            return palette.window()
        return tooltip(cell.text) if role == _Role.ToolTipRole else None

    def setData(self, index: Index, value: Any, role: int = _Role.EditRole) -> bool:
        self._grid.enter([(index.row(), index.column(), value)])
        return True

    def headerData(self, section: int, way: Qt.Orientation, role: int = _Role.DisplayRole) -> Any:
        names = self._grid.headers if way == Qt.Orientation.Horizontal else self._grid.names
        if section < len(names) and role in (_Role.DisplayRole, _Role.ToolTipRole):
            return names[section] if role == _Role.DisplayRole else tooltip(names[section])
        return None


class TypingGrid(QTableView, ResultView):
    """`typed` gives a list of (row, column, text). `refused` says why nothing was pasted."""

    typed = Signal(object)
    refused = Signal(str)

    def __init__(self, name: str) -> None:
        super().__init__(wordWrap=False)
        self.headers: Sequence[str] = ()
        self.names: Sequence[str] = ()
        self.rows: list[Sequence[GridCell]] = []
        self._model = _Model(self)
        self.setModel(self._model)
        self.setAccessibleName(name)
        self.setToolTip(tooltip(name))
        self.setHorizontalScrollMode(QAbstractItemView.ScrollMode.ScrollPerPixel)
        self.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 11)
        self.verticalHeader().setMaximumWidth(_WIDEST)
        self.horizontalHeader().setStretchLastSection(True)
        self.horizontalHeader().setDefaultAlignment(Qt.AlignmentFlag.AlignLeft)

    def show_rows(
        self, headers: Sequence[str], names: Sequence[str], rows: Sequence[Sequence[GridCell]]
    ) -> None:
        """A grid of the same shape keeps its cursor, and a cell that is being typed in."""
        if (list(headers), list(names)) == (self.headers, self.names):
            self.rows = list(rows)
            self.viewport().update()
            return
        self.finish_typing()
        self._model.beginResetModel()
        self.headers, self.names, self.rows = list(headers), list(names), list(rows)
        self._model.endResetModel()
        width = self.fontMetrics().horizontalAdvance
        for at, header in enumerate(headers):
            cells = max((width(row[at].text) for row in rows[:_ROWS_MEASURED]), default=0)
            needed = max(_NARROWEST, min(cells + 16, _WIDEST), round(1.1 * width(header)) + 16)
            self.setColumnWidth(at, needed)
        self._go_to(self._next_stop(0, -1, 1))

    def show_row(self, row: int, cells: Sequence[GridCell]) -> None:
        self.rows[row] = cells
        self.viewport().update()

    def clear(self) -> None:
        self.show_rows([], [], [])

    def finish_typing(self) -> None:
        if editor := self.indexWidget(self.currentIndex()):
            self.commitData(editor)
            super().closeEditor(editor, _Hint.NoHint)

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

    def _go_to(self, place: tuple[int, int] | None) -> None:
        if place:
            self.setCurrentIndex(self._model.index(*place))

    def _go_to_next_row(self) -> None:
        self._go_to(self._next_stop(self.currentIndex().row() + 1, -1, 1))

    def moveCursor(
        self, action: QAbstractItemView.CursorAction, keys: Qt.KeyboardModifier
    ) -> QModelIndex:
        if action not in (_Move.MoveNext, _Move.MovePrevious):
            return super().moveCursor(action, keys)
        here, step = self.currentIndex(), 1 if action == _Move.MoveNext else -1
        place = self._next_stop(max(here.row(), 0), here.column(), step)
        return self._model.index(*place) if place else here

    def closeEditor(self, editor: QWidget, hint: QAbstractItemDelegate.EndEditHint) -> None:
        super().closeEditor(editor, _Hint.NoHint)
        if hint == _Hint.SubmitModelCache:
            self._go_to_next_row()
        elif hint in (_Hint.EditNextItem, _Hint.EditPreviousItem):
            here, step = self.currentIndex(), 1 if hint == _Hint.EditNextItem else -1
            self._go_to(self._next_stop(here.row(), here.column(), step))

    def event(self, event: Any) -> bool:
        # The window's own Paste would open the clipboard as a new study.
        if event.type() == event.Type.ShortcutOverride and event.matches(
            QKeySequence.StandardKey.Paste
        ):
            event.accept()
            return True
        return super().event(event)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        is_typing = self.state() == self.State.EditingState
        with_control = event.modifiers() == Qt.KeyboardModifier.ControlModifier
        if event.key() in (_Key.Key_Return, _Key.Key_Enter):
            if not is_typing:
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
        lines = list(csv.reader(io.StringIO(text.rstrip("\r\n"), newline=""), csv.excel_tab))
        here = self.currentIndex()
        if not lines or not here.isValid():
            return
        width = max(map(len, lines))
        lines = [[*line, *[""] * (width - len(line))] for line in lines]
        if (len(lines), width) == (1, 1):
            self.enter([(row, column, lines[0][0]) for row, column in self._chosen()])
            return
        try:
            self.enter(self._placed(lines, here.row(), here.column()))
        except ValueError as reason:
            self.refused.emit(tr("Nothing was pasted. {reason}", reason=reason))

    def _placed(self, lines: list[list[str]], top: int, left: int) -> list[tuple[int, int, str]]:
        headers = {plain_text(header): at for at, header in enumerate(self.headers)}
        names = {plain_text(name): at for at, name in enumerate(self.names)}
        columns = {at: headers[h] for at, h in enumerate(map(plain_text, lines[0])) if h in headers}
        lines = lines[1:] if columns else lines
        named = self._column_of_names(lines, names, columns)
        if named is None:
            rows = list(range(top, top + len(lines)))
        else:
            lines = [line for line in lines if any(line)]
            typed = [plain_text(line[named]) for line in lines]
            if odd := [
                line[named]
                for line, name in zip(lines, typed, strict=True)
                if name not in names or typed.count(name) > 1
            ]:
                reason = tr(
                    "These are no field of the grid, or come twice: {names}.", names=some(odd)
                )
                raise ValueError(reason)
            rows = [names[name] for name in typed]
        if not columns and lines:
            values = [at for at in range(len(lines[0])) if at != named]
            columns = dict(zip(values, range(left, left + len(values)), strict=True))
        cells = [
            (row, to, line[at])
            for row, line in zip(rows, lines, strict=True)
            for at, to in columns.items()
        ]
        for row, column, text in cells:
            inside = row < len(self.rows) and column < len(self.headers)
            if text.strip() and not (inside and self.rows[row][column].editable):
                raise ValueError(tr("“{text}” would fall outside the cells to type in.", text=text))
        return [
            (row, at, text)
            for row, at, text in cells
            if row < len(self.rows) and at < len(self.headers)
        ]

    @staticmethod
    def _column_of_names(
        lines: list[list[str]], names: dict[str, int], headed: dict[int, int]
    ) -> int | None:
        """Fields may be numbered, so a number is a name only under a header of its own."""
        for at in range(len(lines[0]) if lines else 0):
            known = [name for line in lines if (name := plain_text(line[at])) in names]
            in_words = any(not name.replace(".", "").isdigit() for name in known)
            if at not in headed and known and (in_words or (headed and len(known) == len(lines))):
                return at
            if not headed:
                break
        return None
