"""The release plan for the chosen field."""

from dataclasses import dataclass, replace

from aphidsim.errors import AphidSimError, ParameterError
from aphidsim.figures import plan as pictures
from aphidsim.figures.spec import Figure, Table
from aphidsim.gui.page import Page
from aphidsim.gui.session import Session
from aphidsim.gui.tabs.controller.release_dialog import ReleaseDialog
from aphidsim.gui.widgets.basic import Group, Label, beside, button
from aphidsim.gui.widgets.figure_view import FigureView
from aphidsim.gui.widgets.form import SettingsForm
from aphidsim.gui.widgets.table_view import TableView
from aphidsim.i18n import msg, tr
from aphidsim.records.season import SHARES, Season
from aphidsim.study.fields import week
from aphidsim.study.plan.plan import Plan, Planning, planning
from aphidsim.study.plan.settings import OWN, CropSettings, PlanSettings
from aphidsim.study.plan.wording import assumptions, explanation, plan_words
from aphidsim.study.study import Study
from aphidsim.study.words import Words


@dataclass(frozen=True, eq=False)
class _Shown:
    planning: Planning
    words: Words
    chart: Figure
    tables: tuple[Table | None, Table | None]


def _prepare(study: Study, season: Season) -> _Shown:
    result = planning(study, season)
    plan = result.plan
    tables = (
        (pictures.assumption_table(plan), pictures.weekly_table(plan)) if plan else (None, None)
    )
    return _Shown(result, plan_words(result), pictures.plan_chart(result), tables)


class _CropForm(SettingsForm):
    """Of the chosen season alone."""

    def __init__(self, session: Session) -> None:
        super().__init__(session, PlanSettings, adjust=self._among_the_others)

    def _values(self) -> CropSettings:
        season = self._session.season
        return self._session.setting(PlanSettings).crop_of(season.season_id if season else 0)

    def _among_the_others(self, crop: CropSettings, name: str) -> PlanSettings:
        season = self._session.season
        if season and crop.until and name == "until":
            try:
                when = week.parse_when(crop.until, season.day_zero is not None)
            except AphidSimError as error:
                raise ParameterError(name, str(error)) from error
            crop = replace(crop, until=week.when_text(when))
            crop.last_day(season)
        return self._session.setting(PlanSettings).with_crops(crop)


class PlanPage(Page):
    title = msg("Release plan")
    needs_data = True

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self._plan: Plan | None = None
        self.chart, self.assumed, self.weeks = FigureView(), TableView(), TableView()
        self._tables = beside(self.assumed, self.weeks, shares=(6, 5))
        self.content.addWidget(self.chart, 1)
        for view in (self.assumed, self.weeks):
            # A title, a header and five rows. More weeks scroll.
            view.setFixedHeight(7 * (self.fontMetrics().height() + 7) + 4)
        self.small_print = Label(tone="note")
        self.content.addWidget(self._tables)
        self.content.addWidget(self.small_print)
        self._build_controls()
        self.explain(explanation())
        session.changed.connect(self._follow)
        self._follow()
        self.clear()

    def _build_controls(self) -> None:
        def form(*names: str) -> SettingsForm:
            return SettingsForm(self.session, PlanSettings, only=names, adjust=self._adjusted)

        self._enemy, self._crop = form("enemy", "name"), _CropForm(self.session)
        hint = tr("Put it in the field's history, to be compared with the next count")
        self.record = button(tr("Record a release…"), hint, self._record)
        self.to_threshold = button(
            tr("Set a threshold…"),
            tr("Go to the Forecast tab"),
            lambda: self.session.page_requested.emit("forecast", 0),
        )
        for control in (
            self._enemy,
            Group(tr("This field"), self._crop),
            Group(tr("Prices"), form("price", "spray_cost")),
            Group(tr("Assumptions"), form("appetite", "stay_days", "lead_days")),
            self.record,
            self.to_threshold,
        ):
            self.sidebar.addWidget(control)

    def _adjusted(self, settings: PlanSettings, name: str) -> PlanSettings:
        records = self.session.study.records
        return settings.with_enemy(settings.enemy, records) if name == "enemy" else settings

    def _follow(self) -> None:
        self._enemy.fields["name"].setVisible(self.session.setting(PlanSettings).enemy == OWN)
        self._crop.setEnabled(self.session.season is not None)

    def refresh(self) -> None:
        study, season = self.session.study, self.session.season
        if season is not None:
            self.run(lambda: _prepare(study, season), self._show)

    def clear(self) -> None:
        super().clear()
        self._plan = None
        self.record.setEnabled(False)
        self.to_threshold.hide()
        self._tables.hide()
        self.small_print.tell("")

    def _show(self, shown: _Shown) -> None:
        self._plan, words = shown.planning.plan, shown.words
        self.say(words.headline, [self.session.unread_warning, *words.warnings], words.notes)
        self.chart.show_figure(shown.chart)
        for view, table in zip((self.assumed, self.weeks), shown.tables, strict=True):
            if table:
                view.show_table(table)
            view.setVisible(table is not None)
        self._tables.setVisible(any(shown.tables))
        self.small_print.tell(assumptions(self._plan) if self._plan else "")
        self.record.setEnabled(shown.planning.outlook.source.unit not in SHARES)
        self.to_threshold.setVisible(shown.planning.obstacle == "no-threshold")

    def _record(self) -> None:
        if season := self.session.season:
            ReleaseDialog(self, self.session, season, self._plan).open()
