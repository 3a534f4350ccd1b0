"""Recording a release as it was really made."""

from PySide6.QtWidgets import QWidget

from aphidsim.gui.session import Session
from aphidsim.gui.tabs.fields.field_dialogs import RecordsDialog
from aphidsim.gui.widgets.basic import Label, line_editor
from aphidsim.i18n import tr
from aphidsim.records.counts import add_event
from aphidsim.records.records import Records
from aphidsim.records.season import RELEASED, Batch, Season
from aphidsim.study.fields import history, week
from aphidsim.study.plan.plan import Plan, per_m2
from aphidsim.study.plan.settings import PlanSettings, enemies_heading, enemy_name


class ReleaseDialog(RecordsDialog):
    """The number is typed as it was ordered: per m², once the field's density is known."""

    kind = "typing"

    def __init__(
        self, parent: QWidget, session: Session, season: Season, plan: Plan | None
    ) -> None:
        super().__init__(parent, session, tr("Record a release"), [season.season_id])
        self._season, self._settings = season, session.setting(PlanSettings)
        scale = per_m2(season, self._settings.crop_of(season.season_id), 1)
        self._scale = scale or 1
        self.when = line_editor(tr("Date") if season.day_zero else tr("Day"))
        self.number = line_editor(tr("Per m²") if scale else enemies_heading(season.unit))
        if plan and plan.needed:
            day = plan.day + plan.lead
            self.when.setText(week.when_text(season.date_of(day) or day))
            self.number.setText(history.enemies_cell(plan.enemies * self._scale))
        self.form.addRow(tr("Enemy"), Label(enemy_name(self._settings.kind_or_name)))
        for line in (self.when, self.number):
            self.form.addRow(line.accessibleName(), line)
        self.finish_form()
        self.setMinimumWidth(360)

    def changed(self, records: Records) -> Records:
        season, settings = records.season(self._season.season_id), self._settings
        time = week.time_of(week.when_in(season, self.when.text()))
        enemies = history.enemies_typed(self.number.text()) / self._scale
        assumed = settings.appetite, settings.stay_days
        batch = Batch(settings.kind_or_name, enemies, self._season.unit, *assumed)
        return add_event(records, season.id, RELEASED, time, batch=batch)
