"""Recording a spray on one field or many."""

from collections.abc import Callable, Collection, Mapping

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QListWidget, QListWidgetItem, QPushButton, QWidget

from aphidsim.errors import AphidSimError
from aphidsim.gui.session import Session
from aphidsim.gui.tabs.fields.field_dialogs import RecordsDialog
from aphidsim.gui.tabs.fields.in_bulk import for_each
from aphidsim.gui.widgets.basic import button, line_editor, side_by_side, tooltip
from aphidsim.i18n import tr
from aphidsim.records.counts import add_event
from aphidsim.records.records import Records, SeasonRecord
from aphidsim.study.fields import week

_State = Qt.CheckState


def spray_button(clicked: Callable[[], object]) -> QPushButton:
    hint = tr("Record a spray, with its product, on one field or many")
    return button(tr("Record a spray…"), hint, clicked)


def season_on(records: Records, season_id: int, typed: str) -> SeasonRecord:
    """That season, unless the date is of another of its field's."""
    season = records.season(season_id)
    try:
        when = week.parse_when(typed, season.dated)
    except AphidSimError:
        return season
    under_way = week.under_way(records.field(season_id), when) if season.dated else []
    return under_way[-1] if under_way and season not in under_way else season


class SprayDialog(RecordsDialog):
    kind = "typing"

    def __init__(
        self,
        parent: QWidget,
        session: Session,
        names: Mapping[int, str],
        chosen: Collection[int],
        when: str = "",
    ) -> None:
        """`names` are by the id of each field's season, and those `chosen` are ticked."""
        super().__init__(parent, session, tr("Record a spray"), names)
        first = session.study.records.season(next(iter(names)))
        usual = week.today_of(session.study) if first.dated else float(first.samples.time.max())
        self.when = line_editor(tr("Date") if first.dated else tr("Day"))
        self.when.setText(when if when and first.dated else week.when_text(usual))
        self.product, self.note = line_editor(tr("Product")), line_editor(tr("Note"))
        self.fields = QListWidget()
        self.fields.setAccessibleName(tr("Fields"))
        self.fields.setToolTip(tooltip(tr("Tick each field that was sprayed")))
        # The style's own empty box cannot be seen on a dark ground.
        self.fields.setStyleSheet("QListView::indicator:unchecked { border: 1px solid grey }")
        self._items = {season: QListWidgetItem(name, self.fields) for season, name in names.items()}
        self._tick(chosen)
        for control in (self.when, self.product, self.note, self.fields):
            self.form.addRow(control.accessibleName(), control)
        every = button(tr("All"), tr("Tick all fields"), lambda: self._tick(names))
        none = button(tr("None"), tr("Tick no field"), lambda: self._tick(()))
        self.form.addRow("", ticks := side_by_side(every, none))
        for row in (self.fields, ticks):
            self.form.setRowVisible(row, list(names) != list(chosen) or len(names) > 1)
        self.finish_form()
        self.setMinimumWidth(360)
        self.product.setFocus()

    def _tick(self, seasons: Collection[int]) -> None:
        for season, item in self._items.items():
            item.setCheckState(_State.Checked if season in seasons else _State.Unchecked)

    def changed(self, records: Records) -> Records:
        note = "; ".join(filter(None, (line.text().strip() for line in (self.product, self.note))))
        ticked = {s: item for s, item in self._items.items() if item.checkState() == _State.Checked}
        if not ticked:
            raise AphidSimError(tr("Tick each field that was sprayed"))

        def sprayed(records: Records, season_id: int, item: QListWidgetItem) -> Records:
            season = season_on(records, season_id, self.when.text())
            try:
                time = week.time_of(week.when_in(season, self.when.text()))
            except AphidSimError as error:
                raise AphidSimError(tr("{name}: {text}", name=item.text(), text=error)) from error
            return add_event(records, season.id, "sprayed", time, note)

        return for_each(sprayed, ticked, records)
