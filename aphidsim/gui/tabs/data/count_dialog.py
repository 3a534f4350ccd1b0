"""Typing in this week's count."""

import datetime
from collections.abc import Sequence

import numpy as np
from PySide6.QtCore import QDate, Signal
from PySide6.QtWidgets import (
    QCheckBox,
    QDateEdit,
    QDialog,
    QDialogButtonBox,
    QFormLayout,
    QLineEdit,
    QWidget,
)

from aphidsim.errors import AphidSimError
from aphidsim.gui.widgets.basic import Label, tooltip
from aphidsim.i18n import msg, tr
from aphidsim.importing.visit import next_visit, typed_count
from aphidsim.records.season import Season
from aphidsim.records.sources import AddedCount

_OPTIONAL = {
    "sample_size": msg("Stems, plants or leaves examined"),
    "infested": msg("Per cent of them infested"),
    "tally": msg("Per cent of them marked"),
    "enemies": msg("Enemy units"),
    "crop_stage": msg("Crop stage (Zadoks, or its name)"),
    "temperature": msg("Mean temperature since the last count (°C)"),
    "humidity": msg("Mean humidity since the last count (%)"),
    "rainfall": msg("Rain since the last count (mm)"),
    "wind": msg("Mean wind since the last count (m/s)"),
    "sunshine": msg("Sunshine since the last count (h)"),
}
_EVENTS = {"sprayed": msg("Sprayed since the last count"), "cut": msg("Cut since the last count")}


def _enemies_label(season: Season) -> str:
    labels = {
        "per-100-stems": tr("Ladybirds or their equal, per 100 stems"),
        "per-stem": tr("Ladybirds or their equal, per stem"),
        "per-plant": tr("Ladybirds or their equal, per plant"),
        "per-leaf": tr("Ladybirds or their equal, per leaf"),
    }
    return labels.get(season.unit or "", tr("Ladybirds or their equal, on the basis of the aphids"))


class CountDialog(QDialog):
    """`added` gives the AddedCount, once every field can be read."""

    added = Signal(object)

    def __init__(self, parent: QWidget, season: Season, earlier: Sequence[AddedCount]) -> None:
        super().__init__(parent)
        self._season, self._earlier = season, earlier
        self.setWindowTitle(tr("Add a count"))
        self._form = QFormLayout(self)
        self._form.addRow(Label(season.name, "heading"))
        self.editors: dict[str, QLineEdit] = {}
        self.date = self._when(next_visit(season, datetime.date.today()))
        self._field("aphids", season.unit_label).setFocus()
        if "effort_cell" in season.evidence or "sample_size" in season.columns:
            self._form.addRow(
                "", Label(tr("Give the mean, and not the total of your sample."), "note")
            )
        for role, label in _OPTIONAL.items():
            known = season.values(role) is not None and role not in season.joined_roles
            if known or role == "crop_stage":
                shown = _enemies_label(season) if role == "enemies" else tr(label)
                self._field(role, shown).setPlaceholderText(tr("optional"))
        self.events = {role: QCheckBox(tr(label)) for role, label in _EVENTS.items()}
        for box in self.events.values():
            box.setToolTip(tooltip(tr("A fall in the count is then not taken for a natural one")))
            self._form.addRow(box)
        self.problem = Label(tone="error")
        self.problem.hide()
        self._form.addRow(self.problem)
        self._form.addRow(Label(tr("It is kept in the study. Your file is not changed."), "note"))
        kinds = QDialogButtonBox.StandardButton
        buttons = QDialogButtonBox(kinds.Ok | kinds.Cancel)
        buttons.accepted.connect(self.accept)
        buttons.rejected.connect(self.reject)
        self._form.addRow(buttons)
        self.finished.connect(self.deleteLater)

    def _when(self, day: float) -> QDateEdit | None:
        date = self._season.date_of(day)
        if date is None:
            self._field("day", tr("Day")).setText(np.format_float_positional(day, trim="-"))
            return None
        editor = QDateEdit(QDate(date.year, date.month, date.day))
        editor.setCalendarPopup(True)
        editor.setDisplayFormat("yyyy-MM-dd")
        editor.setAccessibleName(tr("Date"))
        editor.setToolTip(tooltip(tr("The date of the count, as year, month and day")))
        self._form.addRow(tr("Date"), editor)
        return editor

    def _field(self, role: str, label: str) -> QLineEdit:
        self.editors[role] = editor = QLineEdit()
        editor.setAccessibleName(label)
        editor.setToolTip(tooltip(label))
        self._form.addRow(label, editor)
        return editor

    def accept(self) -> None:
        typed = {role: editor.text() for role, editor in self.editors.items()}
        date = (
            datetime.date.fromisoformat(self.date.date().toString("yyyy-MM-dd"))
            if self.date
            else None
        )
        events = [role for role, box in self.events.items() if box.isChecked()]
        try:
            count = typed_count(self._season, date, typed, events, self._earlier)
        except AphidSimError as error:
            self.problem.tell(str(error))
            return
        self.added.emit(count)
        super().accept()
