"""Adding fields, starting their seasons, and saying in which unit a field is counted."""

import datetime
from collections.abc import Iterable, Sequence

from PySide6.QtGui import QKeySequence, QShortcut
from PySide6.QtWidgets import QDialog, QDialogButtonBox, QFormLayout, QWidget

from aphidsim.errors import AphidSimError
from aphidsim.gui import dialogs
from aphidsim.gui.session import Session
from aphidsim.gui.tabs.fields.grid_page import Cells
from aphidsim.gui.tabs.fields.in_bulk import for_each
from aphidsim.gui.undo import Kind
from aphidsim.gui.widgets.basic import Choice, Label, finish_cell, line_editor
from aphidsim.gui.widgets.typing_grid import GridCell, TypingGrid
from aphidsim.i18n import language, tr
from aphidsim.records import fields, units
from aphidsim.records.problems import some
from aphidsim.records.records import Field, Records, SeasonRecord
from aphidsim.records.season import UNITS, unit_label
from aphidsim.records.view import labels_of
from aphidsim.study.fields import week

_ROWS_TO_ADD = 200
_EMPTY = GridCell("", editable=True)


class RecordsDialog(QDialog):
    """OK makes one step of `changed`. If that is refused, the dialog stays, with the reason."""

    kind: Kind = "other"

    def __init__(
        self, parent: QWidget, session: Session, title: str, about: Iterable[int] = ()
    ) -> None:
        """It is `about` some fields or seasons, which a workbook may take away meanwhile."""
        super().__init__(parent)
        self.session, self._about = session, list(about)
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
        finish_cell(self)
        if not all(each in self.session.study.records for each in self._about):
            self.problem.tell(
                tr("The workbook no longer has that field. Close this, and try again.")
            )
            return
        try:
            self.session.apply(self.windowTitle(), self.changed, self.kind)
        except AphidSimError as problem:
            self.problem.tell(str(problem))
        else:
            super().accept()


class _GridDialog(RecordsDialog):
    def add_grid(
        self, how: str, headers: list[str], names: list[str], rows: list[list[GridCell]]
    ) -> None:
        self.grid = TypingGrid(self.windowTitle())
        self.grid.show_rows(headers, names, rows, range(len(rows)))
        for at in range(len(headers) - 1):
            self.grid.setColumnWidth(at, 180)
        self.grid.typed.connect(self._typed)
        self.grid.refused.connect(self.problem.tell)
        self.form.addRow(Label(how, "note"))
        self.form.addRow(self.grid)
        # The grid keeps Tab and Enter for itself.
        QShortcut(QKeySequence("Ctrl+Return"), self, self.accept)
        self.resize(620, 460)
        self.grid.setFocus()

    def _typed(self, cells: Cells) -> None:
        for row, column, words in cells:
            shown = list(self.grid.rows[row])
            shown[column] = GridCell(words, editable=True)
            self.grid.show_row(row, shown)

    def reject(self) -> None:
        """Escape also leaves a cell, so it is easily pressed once too often."""
        typed = any(cell.editable and cell.text for row in self.grid.rows for cell in row)
        question = tr("What you typed here would be lost.")
        if not typed or dialogs.ask(self, question, {"discard": tr("Discard")}):
            super().reject()


def _usual_unit() -> str:
    return "per-100-stems" if language() == "zh_CN" else "per-stem"


def _unit_choice(chosen: str | None) -> Choice:
    choice = Choice(
        tr("The unit of the counts"), ((unit, tr(name)) for unit, name in UNITS.items())
    )
    choice.setMinimumContentsLength(20)
    choice.select(chosen or _usual_unit())
    return choice


def _last_season(field: Field) -> SeasonRecord:
    return next(reversed(field.in_order), SeasonRecord(0))


class AddFieldsDialog(_GridDialog):
    def __init__(self, parent: QWidget, session: Session) -> None:
        super().__init__(parent, session, tr("Add fields"))
        self.add_grid(
            tr("Type a row for each field, or paste them from a spreadsheet."),
            [tr("Field"), tr("Grower"), tr("Crop")],
            [str(row + 1) for row in range(_ROWS_TO_ADD)],
            [[_EMPTY] * 3] * _ROWS_TO_ADD,
        )
        known = session.study.records.fields
        self.unit = _unit_choice(_last_season(known[-1]).unit if known else None)
        self.form.addRow(tr("Counted as"), self.unit)
        self.finish_form()

    def changed(self, records: Records) -> Records:
        rows = [[cell.text for cell in row] for row in self.grid.rows]
        today, unit = week.today_of(self.session.study), self.unit.currentData()
        for name, grower, crop in list(filter(any, rows)) or rows[:1]:
            field_id, records = records.next_id, fields.add_field(records, name, grower or None)
            records = fields.start_season(records, field_id, today, unit, crop or None)
        return records


class StartSeasonDialog(_GridDialog):
    """Crops rotate, so last season's is shown, and not filled in."""

    def __init__(
        self, parent: QWidget, session: Session, chosen: Sequence[int], start: datetime.date
    ) -> None:
        super().__init__(parent, session, tr("Start a season"), chosen)
        records = session.study.records
        self._last = {each: _last_season(records.field(each)) for each in chosen}
        hint = tr("The date of the counts, as year, month and day")
        self.when, labels = line_editor(tr("First visit"), hint), labels_of(records)
        self.when.setText(week.when_text(start))
        self.form.addRow(tr("First visit"), self.when)
        self.add_grid(
            tr(
                "Type each field's crop, which chooses its threshold. Ctrl+D copies from above. A "
                "field that had a crop and is given none is left out."
            ),
            [tr("Crop before"), tr("Crop")],
            [labels[each] or tr("Field") for each in chosen],
            [[GridCell(str(last.detail("crop") or "")), _EMPTY] for last in self._last.values()],
        )
        before = {last.unit for last in self._last.values()}
        self.unit = _unit_choice(next(iter(before)))
        if len(before) > 1:
            self.unit.insertItem(0, tr("Each as before"))
            self.unit.setCurrentIndex(0)
        self.form.addRow(tr("Counted as"), self.unit)
        self.finish_form()

    def changed(self, records: Records) -> Records:
        start = week.parse_when(self.when.text(), dated=True)
        rows = zip(self._last, self.grid.rows, strict=True)
        if not (
            crops := {each: crop.text for each, (had, crop) in rows if crop.text or not had.text}
        ):
            raise AphidSimError(tr("Type the crop of at least one field."))

        def started(records: Records, field_id: int, crop: str) -> Records:
            assert isinstance(start, datetime.date)
            unit = self.unit.currentData() or self._last[field_id].unit
            return fields.start_season(records, field_id, start, unit, crop or None)

        return for_each(started, crops, records)


class RenameDialog(RecordsDialog):
    def __init__(self, parent: QWidget, session: Session, field: Field) -> None:
        super().__init__(parent, session, tr("Rename a field"), [field.id])
        self._field_id, self.name = field.id, line_editor(tr("Name"))
        self.name.setText(field.name or "")
        self.name.selectAll()
        self.form.addRow(tr("Name"), self.name)
        self.form.addRow(Label(tr("Its counts, threshold and history stay with it."), "note"))
        self.finish_form()
        self.setMinimumWidth(360)

    def changed(self, records: Records) -> Records:
        return fields.rename_field(records, self._field_id, self.name.text())


class UnitDialog(RecordsDialog):
    def __init__(self, parent: QWidget, session: Session, seasons: Sequence[SeasonRecord]) -> None:
        super().__init__(parent, session, tr("Change the unit"), (each.id for each in seasons))
        self.unit = _unit_choice(seasons[0].unit)
        ways = {
            True: tr("Convert them"),
            False: tr("Keep the numbers: they were in this unit all along"),
        }
        self.how = Choice(tr("What becomes of the counts so far"), ways.items())
        self.how.setMinimumContentsLength(40)
        records = session.study.records
        names = (records.field(each.id).name or tr("Field") for each in seasons)
        self.form.addRow(Label(str(some(names, 6)), "heading"))
        self.form.addRow(tr("Counted as"), self.unit)
        self.form.addRow(tr("Counts so far"), self.how)
        self.form.setRowVisible(self.how, any(each.unit and len(each.samples) for each in seasons))
        self.finish_form()

    def changed(self, records: Records) -> Records:
        unit = self.unit.currentData()
        for season in list(map(records.season, self._about)):
            if not (self.how.currentData() and len(season.samples) and season.unit):
                records = units.with_unit_all_along(records, season.id, unit)
            elif units.conversion(season.unit, unit):
                records = records.with_seasons(units.converted(season, unit))
            else:
                sentence = tr(
                    "“{old}” does not convert to “{new}”. Keep the numbers, or start a season in "
                    "the new unit.",
                    old=unit_label(season.unit),
                    new=unit_label(unit),
                )
                raise AphidSimError(sentence)
        return records
