"""A file's cells as typed. Editing one makes a correction, and never changes the file."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any

from PySide6.QtCore import QAbstractTableModel, QModelIndex, Qt, QTimer, Signal
from PySide6.QtGui import QColor, QFont, QGuiApplication, QKeyEvent, QKeySequence
from PySide6.QtWidgets import QAbstractItemDelegate, QAbstractItemView, QTabBar, QTableView, QWidget

from aphidsim.gui.widgets.basic import Label, column, literal, tooltip
from aphidsim.gui.widgets.table_view import Index
from aphidsim.i18n import tr
from aphidsim.importing.choices import ColumnUse
from aphidsim.importing.read import FileReading
from aphidsim.importing.sheets.cells import Sheet, as_text
from aphidsim.records.problems import Place, Problem, column_letter
from aphidsim.records.roles import ROLES
from aphidsim.records.sources import Correction

_Role = Qt.ItemDataRole
_ROOT = QModelIndex()
_PROBLEM, _CORRECTED, _UNUSED = QColor(230, 60, 40, 110), QColor(0, 140, 220, 80), QColor("#808890")
_MARKED = QColor(250, 200, 40, 130)
_WIDEST_COLUMN = 170
_COLUMNS_FITTED = 60
_MOST_CELLS_AT_ONCE = 20_000


@dataclass
class _Shown:
    sheet: Sheet = field(default_factory=lambda: Sheet("", ()))
    roles: dict[int, str] = field(default_factory=dict)
    header_rows: set[int] = field(default_factory=set)
    problems: dict[tuple[int, int], str] = field(default_factory=dict)
    corrected: set[tuple[int, int]] = field(default_factory=set)


class _Model(QAbstractTableModel):
    typed = Signal(object)

    def __init__(self, parent: QWidget, is_typed_in: Callable[[], bool]) -> None:
        super().__init__(parent)
        self.is_typed_in = is_typed_in
        self.shown = _Shown()
        self.marked: set[Place] = set()
        self.editable = False
        # What is typed in a run of Tabs waits for its end, since a new reading moves the cursor.
        self.waiting: dict[Place, str] = {}
        self._bold = QFont(parent.font())
        self._bold.setWeight(QFont.Weight.DemiBold)
        self._underlined = QFont(parent.font())
        self._underlined.setUnderline(True)

    def load(self, shown: _Shown) -> None:
        """A sheet of the same shape keeps the cursor, and any cell that is being typed in."""
        old, new = self.shown.sheet, shown.sheet
        if (old.name, len(old.rows), old.width) != (new.name, len(new.rows), new.width):
            self.send_typing()
            self.beginResetModel()
            self.shown = shown
            self.endResetModel()
        else:
            self.shown = shown
            self.headerDataChanged.emit(Qt.Orientation.Horizontal, 0, max(new.width - 1, 0))

    def rowCount(self, parent: Index = _ROOT) -> int:
        rows = len(self.shown.sheet.rows)
        return 0 if parent.isValid() or not rows else rows + 1

    def columnCount(self, parent: Index = _ROOT) -> int:
        return 0 if parent.isValid() else self.shown.sheet.width

    def flags(self, index: Index) -> Qt.ItemFlag:
        return super().flags(index) | (
            Qt.ItemFlag.ItemIsEditable if self.editable else Qt.ItemFlag(0)
        )

    def data(self, index: Index, role: int = _Role.DisplayRole) -> Any:
        shown, place = self.shown, (index.row(), index.column())
        if role in (_Role.DisplayRole, _Role.EditRole):
            in_file = as_text(shown.sheet.cell(*place))
            typed = self.waiting.get(Place(shown.sheet.name, *place), in_file)
            return f"⚠ {typed}" if role == _Role.DisplayRole and place in shown.problems else typed
        of_marked = {
            _Role.BackgroundRole: _MARKED,
            _Role.FontRole: self._underlined,
            _Role.ForegroundRole: None,
        }
        if role in of_marked and (shown.sheet.name, *place) in self.marked:
            return of_marked[_Role(role)]
        if role == _Role.BackgroundRole:
            return (
                _PROBLEM
                if place in shown.problems
                else _CORRECTED
                if place in shown.corrected
                else None
            )
        if role == _Role.ToolTipRole:
            changed = tr("Changed here. The file is as it was.") if place in shown.corrected else ""
            return tooltip(
                shown.problems.get(place) or changed or as_text(shown.sheet.cell(*place))
            )
        if role == _Role.ForegroundRole and shown.roles.get(place[1], "ignore") == "ignore":
            return _UNUSED
        return self._bold if role == _Role.FontRole and place[0] in shown.header_rows else None

    def setData(self, index: Index, value: Any, role: int = _Role.EditRole) -> bool:
        if value != self.data(index, _Role.EditRole):
            self.waiting[Place(self.shown.sheet.name, index.row(), index.column())] = value
        if not self.is_typed_in():
            self.send_typing()
        return True

    def send_typing(self) -> None:
        waiting, self.waiting = self.waiting, {}
        if waiting:
            self.typed.emit([Correction(*place, words) for place, words in waiting.items()])

    def headerData(self, section: int, way: Qt.Orientation, role: int = _Role.DisplayRole) -> Any:
        if role != _Role.DisplayRole:
            return None
        if way == Qt.Orientation.Vertical:
            return str(section + 1)
        used = self.shown.roles.get(section, "ignore")
        return f"{column_letter(section)}\n{'' if used == 'ignore' else tr(ROLES[used])}"


class _Grid(QTableView):
    cleared = Signal(list)
    typing_ended = Signal()

    @property
    def is_typed_in(self) -> bool:
        return self.state() == QAbstractItemView.State.EditingState

    def closeEditor(self, editor: QWidget, hint: QAbstractItemDelegate.EndEditHint) -> None:
        super().closeEditor(editor, hint)
        if not self.is_typed_in:
            self.typing_ended.emit()

    def keyPressEvent(self, event: QKeyEvent) -> None:
        clears = event.key() in (Qt.Key.Key_Delete, Qt.Key.Key_Backspace)
        if not (clears or event.matches(QKeySequence.StandardKey.Copy)):
            super().keyPressEvent(event)
            return
        ranges: Any = self.selectionModel().selection()
        if sum(area.width() * area.height() for area in ranges) > _MOST_CELLS_AT_ONCE:
            return
        chosen = sorted(self.selectedIndexes(), key=lambda index: (index.row(), index.column()))
        if clears:
            self.cleared.emit([(index.row(), index.column()) for index in chosen])
            return
        rows: dict[int, list[str]] = {}
        for index in chosen:
            rows.setdefault(index.row(), []).append(index.data(_Role.EditRole))
        QGuiApplication.clipboard().setText("\n".join(map("\t".join, rows.values())))


class SheetView(QWidget):
    """`edited` gives a list of Corrections, and `sheet_shown` the name of the sheet on show."""

    edited = Signal(object)
    sheet_shown = Signal(str)

    def __init__(self) -> None:
        super().__init__()
        self._file: FileReading | None = None
        self._uses: Sequence[ColumnUse] = ()
        self._problems: Sequence[Problem] = ()
        self._title = Label(tone="heading")
        self._model = _Model(self, lambda: self.grid.is_typed_in)
        self._model.typed.connect(self.edited)
        self.grid = grid = _Grid(wordWrap=False)
        grid.setTabKeyNavigation(False)
        grid.setModel(self._model)
        grid.setAccessibleName(tr("The file as typed"))
        grid.setHorizontalScrollMode(QAbstractItemView.ScrollMode.ScrollPerPixel)
        grid.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 7)
        grid.horizontalHeader().setResizeContentsPrecision(30)
        grid.horizontalHeader().setHighlightSections(False)
        grid.typing_ended.connect(self._model.send_typing)
        grid.cleared.connect(self._clear_cells)
        self._centring = QTimer(self, singleShot=True, interval=0)
        self._centring.timeout.connect(self._centre)
        self._model.modelReset.connect(self._centring.stop)
        self.tabs = QTabBar(autoHide=True, expanding=False, documentMode=True)
        self.tabs.setShape(QTabBar.Shape.RoundedSouth)
        self.tabs.setAccessibleName(tr("Sheets"))
        self.tabs.setToolTip(tooltip(tr("Look at another sheet of the workbook")))
        self.tabs.currentChanged.connect(self._turned)
        column(self, self._title, grid, self.tabs)

    @property
    def sheet(self) -> Sheet:
        return self._model.shown.sheet

    def show_file(self, file: FileReading, uses: Sequence[ColumnUse]) -> None:
        same = self._file is not None and self._file.file.name == file.file.name
        read = [use.sheet for use in uses]
        wanted = self.sheet.name if same and (self.sheet.name in read or not read) else None
        self._model.marked = set()
        self._file, self._uses, self._problems = file, uses, file.problems
        self._title.setText(tr("As typed: {name}", name=file.file.name))
        self.tabs.blockSignals(True)
        while self.tabs.count():
            self.tabs.removeTab(0)
        for sheet in file.sheets:
            self.tabs.addTab(literal(sheet.name))
        self.tabs.blockSignals(False)
        self._turn_to(next(iter(read), "") if wanted is None else wanted)
        if wanted is None:
            self.grid.scrollToTop()
            self.grid.horizontalScrollBar().setValue(0)

    def allow_typing(self, allowed: bool) -> None:
        self._model.editable = allowed
        self.grid.setTabKeyNavigation(allowed)
        said = (
            tr("Type over a cell to correct it. The file is never changed.")
            if allowed
            else tr("To mend a count, go to its field's history on the Fields tab.")
        )
        self.grid.setToolTip(tooltip(said))

    def mark(self, cells: Sequence[Place]) -> None:
        """Tint these cells, and bring the first into view."""
        self._model.marked = set(cells)
        self.grid.viewport().update()
        if cells:
            self.point_at(cells[0])

    def point_at(self, place: Place) -> None:
        if self.grid.is_typed_in:
            return
        self._turn_to(place.sheet)
        index = self._model.index(place.row, place.column)
        self.grid.setCurrentIndex(index)
        self._centring.start()

    def _centre(self) -> None:
        """Only once the page is laid out does the grid know its height."""
        self.grid.scrollTo(self.grid.currentIndex(), QAbstractItemView.ScrollHint.PositionAtCenter)
        self.grid.horizontalScrollBar().setValue(0)
        self.grid.scrollTo(self.grid.currentIndex())

    def _turn_to(self, name: str) -> None:
        names = [sheet.name for sheet in self._file.sheets] if self._file else []
        self.tabs.blockSignals(True)
        self.tabs.setCurrentIndex(names.index(name) if name in names else 0)
        self.tabs.blockSignals(False)
        self._turned()

    def _turned(self) -> None:
        file, before = self._file, self._model.shown
        shown = (
            self._described(file, file.sheets[self.tabs.currentIndex()])
            if file and file.sheets
            else _Shown()
        )
        self._model.load(shown)
        self.grid.viewport().update()
        if (before.sheet.name, before.sheet.rows[:3], before.roles) != (
            shown.sheet.name,
            shown.sheet.rows[:3],
            shown.roles,
        ):
            for index in range(min(shown.sheet.width, _COLUMNS_FITTED)):
                self.grid.resizeColumnToContents(index)
                # A header is shown whole, since it decides the column's role.
                heads = (
                    as_text(shown.sheet.cell(row, index)) for row in sorted(shown.header_rows)[-1:]
                )
                widest = max(
                    [
                        _WIDEST_COLUMN,
                        *(
                            int(1.15 * self.fontMetrics().horizontalAdvance(head)) + 16
                            for head in heads
                        ),
                    ]
                )
                self.grid.setColumnWidth(index, min(self.grid.columnWidth(index) + 8, widest))
        self.sheet_shown.emit(shown.sheet.name)

    def _described(self, file: FileReading, sheet: Sheet) -> _Shown:
        name = sheet.name
        return _Shown(
            sheet,
            {use.index: use.role for use in self._uses if use.sheet == name},
            {
                row
                for part in file.parts
                if part.sheet.name == name
                for row in part.typed.header_rows
            },
            {p.place[1:]: str(p.cause) for p in self._problems if p.place.sheet == name},
            {(c.row, c.column) for c in file.context.options.corrections if c.sheet == name},
        )

    def _clear_cells(self, places: list[tuple[int, int]]) -> None:
        filled = [place for place in places if self.sheet.cell(*place) != ""]
        if filled and self._model.editable:
            self.edited.emit([Correction(self.sheet.name, *place, "") for place in filled])
