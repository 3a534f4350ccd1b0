"""Adding fields, starting their seasons, and saying in which unit a field is counted."""

import datetime
from collections.abc import Sequence

from PySide6.QtCore import Qt
from PySide6.QtWidgets import (
    QDialog,
    QDialogButtonBox,
    QFormLayout,
    QHeaderView,
    QTableWidget,
    QTableWidgetItem,
    QWidget,
)

from aphidsim.errors import AphidSimError
from aphidsim.gui.session import Session
from aphidsim.gui.widgets.basic import Choice, Label, line_editor
from aphidsim.gui.widgets.typing_grid import GridCell, TypingGrid
from aphidsim.i18n import language, tr
from aphidsim.records import fields, units
from aphidsim.records.records import Field, Records, SeasonRecord
from aphidsim.records.season import UNITS, unit_label
from aphidsim.records.view import labels_of
from aphidsim.study.fields import week

_ROWS_TO_ADD = 200
_State = Qt.CheckState


class RecordsDialog(QDialog):
    """OK makes one step of `changed`. If that is refused, the dialog stays, with the reason."""

    kind = ""

    def __init__(self, parent: QWidget, session: Session, title: str) -> None:
        super().__init__(parent)
        self.session = session
        self.setWindowTitle(title)
        self.problem, self.form = Label(tone="error"), QFormLayout(self)
        self.problem.hide()
        self.finished.connect(self.deleteLater)

    def finish_form(self) -> None:
        kinds = QDialogButtonBox.StandardButton
        buttons = QDialogButtonBox(kinds.Ok | kinds.Cancel)
        buttons.accepted.connect(self.accept)
        buttons.rejected.connect(self.reject)
        self.form.addRow(self.problem)
        self.form.addRow(buttons)
        buttons.button(kinds.Ok).setDefault(True)

    def changed(self, records: Records) -> Records:
        raise NotImplementedError

    def accept(self) -> None:
        try:
            self.session.apply(self.windowTitle(), self.changed, self.kind)
        except AphidSimError as problem:
            self.problem.tell(str(problem))
        else:
            super().accept()


def unit_choice(unit: str | None) -> Choice:
    choice = Choice(
        tr("The unit of the counts"), ((own, tr(label)) for own, label in UNITS.items())
    )
    choice.setMinimumContentsLength(20)
    choice.select(unit or ("per-100-stems" if language() == "zh_CN" else "per-stem"))
    return choice


def _last_season(field: Field) -> SeasonRecord:
    return next(reversed(field.in_order), SeasonRecord(0))


class AddFieldsDialog(RecordsDialog):
    def __init__(self, parent: QWidget, session: Session) -> None:
        super().__init__(parent, session, tr("Add fields"))
        self.grid = TypingGrid(tr("The new fields"))
        headers, blank = [tr("Field"), tr("Grower"), tr("Crop")], [GridCell("", True)] * 3
        self.grid.show_rows(
            headers, [str(n + 1) for n in range(_ROWS_TO_ADD)], [blank] * _ROWS_TO_ADD
        )
        for at in (0, 1):
            self.grid.setColumnWidth(at, 180)
        self.grid.typed.connect(self._typed)
        self.grid.refused.connect(self.problem.tell)
        known = session.study.records.fields
        self.unit = unit_choice(_last_season(known[-1]).unit if known else None)
        self.form.addRow(
            Label(tr("Type a row for each field, or paste them from a spreadsheet."), "note")
        )
        self.form.addRow(self.grid)
        self.form.addRow(tr("Counted as"), self.unit)
        self.finish_form()
        self.resize(600, 440)
        self.grid.setFocus()

    def _typed(self, cells: Sequence[tuple[int, int, str]]) -> None:
        for row, column, words in cells:
            shown = list(self.grid.rows[row])
            shown[column] = GridCell(words, True)
            self.grid.show_row(row, shown)

    def changed(self, records: Records) -> Records:
        self.grid.finish_typing()
        rows = [[cell.text for cell in row] for row in self.grid.rows]
        for name, grower, crop in filter(any, rows) if any(map(any, rows)) else rows[:1]:
            field_id, records = records.next_id, fields.add_field(records, name, grower or None)
            today = week.today_of(self.session.study)
            records = fields.start_season(
                records, field_id, today, self.unit.currentData(), crop or None
            )
        return records


class StartSeasonDialog(RecordsDialog):
    """Crops rotate, so last season's is shown, and not filled in."""

    def __init__(
        self, parent: QWidget, session: Session, chosen: Sequence[int], start: datetime.date
    ) -> None:
        super().__init__(parent, session, tr("Start a season"))
        records = session.study.records
        self._fields, labels = [records.field(each) for each in chosen], labels_of(records)
        self.when = line_editor(
            tr("First visit"), tr("The date of the counts, as year, month and day")
        )
        self.when.setText(week.when_text(start))
        self.table = table = QTableWidget(len(chosen), 4)
        table.setAccessibleName(tr("Fields"))
        table.setHorizontalHeaderLabels(
            [tr("Field"), tr("Crop before"), tr("Crop"), tr("Counted as")]
        )
        table.verticalHeader().hide()
        table.horizontalHeader().setSectionResizeMode(QHeaderView.ResizeMode.Stretch)
        self.units: list[Choice] = []
        for row, field in enumerate(self._fields):
            last = _last_season(field)
            name, before = (
                QTableWidgetItem(labels[field.id] or tr("Field")),
                QTableWidgetItem(str(last.detail("crop") or "")),
            )
            name.setFlags(Qt.ItemFlag.ItemIsEnabled | Qt.ItemFlag.ItemIsUserCheckable)
            name.setCheckState(_State.Checked)
            before.setFlags(Qt.ItemFlag.NoItemFlags)
            for column, item in enumerate((name, before, QTableWidgetItem())):
                table.setItem(row, column, item)
            self.units.append(unit_choice(last.unit))
            table.setCellWidget(row, 3, self.units[-1])
        self.form.addRow(self.when.accessibleName(), self.when)
        self.form.addRow(
            Label(
                tr(
                    "Type each field's crop, which chooses its threshold. Untick a field to leave "
                    "it out."
                ),
                "note",
            )
        )
        self.form.addRow(table)
        self.finish_form()
        self.resize(760, 440)
        table.setCurrentCell(0, 2)
        table.setFocus()

    def changed(self, records: Records) -> Records:
        start = week.parse_when(self.when.text(), dated=True)
        assert isinstance(start, datetime.date)
        for row, field in enumerate(self._fields):
            name, crop = self.table.item(row, 0), self.table.item(row, 2)
            if name and crop and name.checkState() == _State.Checked:
                unit = self.units[row].currentData()
                records = fields.start_season(
                    records, field.id, start, unit, crop.text().strip() or None
                )
        return records


class RenameDialog(RecordsDialog):
    def __init__(self, parent: QWidget, session: Session, field: Field) -> None:
        super().__init__(parent, session, tr("Rename a field"))
        self._field_id, self.name = field.id, line_editor(tr("Name"))
        self.name.setText(field.name or "")
        self.name.selectAll()
        self.form.addRow(tr("Name"), self.name)
        self.form.addRow(Label(tr("Its counts, threshold and comment stay with it."), "note"))
        self.finish_form()

    def changed(self, records: Records) -> Records:
        return fields.rename_field(records, self._field_id, self.name.text())


class UnitDialog(RecordsDialog):
    def __init__(self, parent: QWidget, session: Session, seasons: Sequence[SeasonRecord]) -> None:
        super().__init__(parent, session, tr("Change the unit"))
        self._seasons, self.unit = seasons, unit_choice(seasons[0].unit)
        ways = [
            (True, tr("Convert them")),
            (False, tr("Keep the numbers: they were in this unit all along")),
        ]
        self.how = Choice(tr("What becomes of the counts so far"), ways)
        self.how.setMinimumContentsLength(40)
        self.form.addRow(tr("Counted as"), self.unit)
        self.form.addRow(tr("Counts so far"), self.how)
        self.finish_form()

    def changed(self, records: Records) -> Records:
        unit = self.unit.currentData()
        for season in self._seasons:
            if not (self.how.currentData() and len(season.samples) and season.unit):
                records = units.with_unit_all_along(records, season.id, unit)
            elif units.conversion(season.unit, unit):
                records = records.with_seasons(units.converted(records.season(season.id), unit))
            else:
                sentence = tr(
                    "“{old}” does not convert to “{new}”. Keep the numbers, or start a season in "
                    "the new unit.",
                    old=unit_label(season.unit),
                    new=unit_label(unit),
                )
                raise AphidSimError(sentence)
        return records
