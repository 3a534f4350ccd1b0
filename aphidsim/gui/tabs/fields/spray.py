"""Recording a spray on one field or many."""

from collections.abc import Sequence

from PySide6.QtCore import Qt
from PySide6.QtWidgets import (
    QDialog,
    QDialogButtonBox,
    QFormLayout,
    QLineEdit,
    QListWidget,
    QListWidgetItem,
    QWidget,
)

from aphidsim.errors import AphidSimError
from aphidsim.gui.session import Session
from aphidsim.gui.widgets.basic import Label, button, line_editor, side_by_side, tooltip
from aphidsim.i18n import tr
from aphidsim.importing import edits
from aphidsim.importing.visit import typed_spray
from aphidsim.records.season import Season
from aphidsim.study.fields.rows import field_name
from aphidsim.study.fields.week import parse_when, today_of, when_text

_State = Qt.CheckState


class SprayDialog(QDialog):
    def __init__(
        self, parent: QWidget, session: Session, seasons: Sequence[Season], chosen: Sequence[Season]
    ) -> None:
        super().__init__(parent)
        self._session, self._seasons = session, seasons
        self.setWindowTitle(tr("Record a spray"))
        dated, first = seasons[0].day_zero is not None, next(iter(chosen), seasons[0])
        self.when = line_editor(tr("Date") if dated else tr("Day"))
        self.when.setText(when_text(today_of(session.study) if dated else float(first.day[-1])))
        self.product, self.note = line_editor(tr("Product")), line_editor(tr("Note"))
        self.fields = QListWidget()
        self.fields.setAccessibleName(tr("Fields"))
        self.fields.setToolTip(tooltip(tr("Tick each field that was sprayed")))
        for season in seasons:
            item = QListWidgetItem(field_name(season), self.fields)
            item.setCheckState(_State.Checked if season in chosen else _State.Unchecked)
        self.problem, form = Label(tone="error"), QFormLayout(self)
        self.problem.hide()
        editor: QLineEdit
        for editor in (self.when, self.product, self.note):
            form.addRow(editor.accessibleName(), editor)
        form.addRow(tr("Fields"), self.fields)
        every = button(tr("All"), tr("Tick all fields"), lambda: self._tick(_State.Checked))
        none = button(tr("None"), tr("Tick no field"), lambda: self._tick(_State.Unchecked))
        form.addRow("", side_by_side(every, none))
        form.addRow(self.problem)
        form.addRow(Label(tr("It is kept in the study. Your file is not changed."), "note"))
        kinds = QDialogButtonBox.StandardButton
        buttons = QDialogButtonBox(kinds.Ok | kinds.Cancel)
        buttons.accepted.connect(self.accept)
        buttons.rejected.connect(self.reject)
        form.addRow(buttons)
        buttons.button(kinds.Ok).setDefault(True)
        self.product.setFocus()
        self.finished.connect(self.deleteLater)

    def _tick(self, state: Qt.CheckState) -> None:
        for row in range(self.fields.count()):
            self.fields.item(row).setCheckState(state)

    def accept(self) -> None:
        note = "; ".join(filter(None, (line.text().strip() for line in (self.product, self.note))))
        sprays = []
        for row, season in enumerate(self._seasons):
            if self.fields.item(row).checkState() == _State.Checked:
                try:
                    sprays.append(typed_spray(season, parse_when(season, self.when.text()), note))
                except AphidSimError as error:
                    self.problem.tell(tr("{name}: {text}", name=field_name(season), text=error))
                    return
        if not sprays:
            self.problem.tell(tr("Tick each field that was sprayed"))
            return
        self._session.edit_requested.emit(lambda inputs: edits.with_counts(inputs, sprays))
        super().accept()
