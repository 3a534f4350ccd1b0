"""Recording a spray on one field or many."""

from collections.abc import Sequence

from PySide6.QtCore import Qt
from PySide6.QtWidgets import (
    QLineEdit,
    QListWidget,
    QListWidgetItem,
    QWidget,
)

from aphidsim.errors import AphidSimError
from aphidsim.gui.session import Session
from aphidsim.gui.tabs.fields.field_dialogs import RecordsDialog
from aphidsim.gui.widgets.basic import Label, button, line_editor, side_by_side, tooltip
from aphidsim.i18n import tr
from aphidsim.records.counts import add_event
from aphidsim.records.records import Records
from aphidsim.records.view import labels_of
from aphidsim.study.fields.week import time_of, today_of, when_in, when_text

_State = Qt.CheckState


class SprayDialog(RecordsDialog):
    kind = "typing"

    def __init__(
        self, parent: QWidget, session: Session, seasons: Sequence[int], chosen: Sequence[int]
    ) -> None:
        """Both are ids of seasons."""
        super().__init__(parent, session, tr("Record a spray"))
        records, self._seasons = session.study.records, seasons
        first, labels = records.season(next(iter(chosen), seasons[0])), labels_of(records)
        self.when = line_editor(tr("Date") if first.dated else tr("Day"))
        self.when.setText(
            when_text(today_of(session.study) if first.dated else float(first.samples.time.max()))
        )
        self.product, self.note = line_editor(tr("Product")), line_editor(tr("Note"))
        self.fields = QListWidget()
        self.fields.setAccessibleName(tr("Fields"))
        self.fields.setToolTip(tooltip(tr("Tick each field that was sprayed")))
        for season in seasons:
            item = QListWidgetItem(labels[records.field(season).id] or tr("Field"), self.fields)
            item.setCheckState(_State.Checked if season in chosen else _State.Unchecked)
        form = self.form
        editor: QLineEdit
        for editor in (self.when, self.product, self.note):
            form.addRow(editor.accessibleName(), editor)
        form.addRow(tr("Fields"), self.fields)
        every = button(tr("All"), tr("Tick all fields"), lambda: self._tick(_State.Checked))
        none = button(tr("None"), tr("Tick no field"), lambda: self._tick(_State.Unchecked))
        form.addRow("", side_by_side(every, none))
        form.addRow(Label(tr("It is kept in the study. Your file is not changed."), "note"))
        self.finish_form()
        self.product.setFocus()

    def _tick(self, state: Qt.CheckState) -> None:
        for row in range(self.fields.count()):
            self.fields.item(row).setCheckState(state)

    def changed(self, records: Records) -> Records:
        note = "; ".join(filter(None, (line.text().strip() for line in (self.product, self.note))))
        items = [self.fields.item(row) for row in range(len(self._seasons))]
        ticked = [
            (s, item)
            for s, item in zip(self._seasons, items, strict=True)
            if item.checkState() == _State.Checked
        ]
        if not ticked:
            raise AphidSimError(tr("Tick each field that was sprayed"))
        for season, item in ticked:
            try:
                time = time_of(when_in(records.season(season), self.when.text()))
            except AphidSimError as error:
                raise AphidSimError(tr("{name}: {text}", name=item.text(), text=error)) from error
            records = add_event(records, season, "sprayed", time, note)
        return records
