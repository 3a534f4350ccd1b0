"""Every field at a glance, most urgent first."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

from aphidsim.figures.forecast import overview_table
from aphidsim.figures.spec import Table
from aphidsim.gui.page import Page
from aphidsim.gui.session import Session
from aphidsim.gui.tabs.forecast.advice import AdvicePage
from aphidsim.gui.widgets.basic import Label, button
from aphidsim.gui.widgets.form import SettingsForm
from aphidsim.gui.widgets.table_view import TableView
from aphidsim.i18n import msg, tr
from aphidsim.study.advice import AdviceView
from aphidsim.study.advice.advice import first_outlooks, latest_seasons, skill_warning
from aphidsim.study.advice.method import method
from aphidsim.study.advice.wording import overview_sentence
from aphidsim.study.study import Study
from aphidsim.study.thresholds import AdviceSettings
from aphidsim.survey.season import Season


@dataclass(frozen=True)
class _Shown:
    headline: str
    table: Table
    seasons: list[Season]
    warning: str = ""


def _prepare(study: Study) -> Iterator[_Shown]:
    latest = latest_seasons(study.survey, study.survey.seasons)
    listed = first_outlooks(
        study, study.survey.seasons if study.setting(AdviceView).past_seasons else latest
    )
    counted = set(latest)
    headline = overview_sentence([each.advice for each in listed if each.source in counted])
    shown = _Shown(headline, replace(overview_table(listed), title=""), [e.source for e in listed])
    yield shown
    if warning := skill_warning(study):
        yield replace(shown, warning=warning)


class FieldsPage(Page):
    title = msg("All fields")

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self._seasons: list[Season] = []
        self.table = TableView(sortable=True)
        self.table.row_chosen.connect(self._open)
        self.save = button(
            tr("Save bulletins for all fields…"),
            tr("Save a page of advice for each field"),
            session.bulletins_requested.emit,
        )
        how = tr(
            "The most urgent field comes first. Click a field to open its advice, or a heading "
            "to sort by it."
        )
        self.sidebar.addWidget(self.save)
        self.sidebar.addWidget(SettingsForm(session, AdviceView, only=["past_seasons"]))
        self.sidebar.addWidget(Label(how, "note"))
        self.content.addWidget(self.table)
        self.explain(method())

    def depends_on(self) -> object:
        study = self.session.study
        past_seasons = study.setting(AdviceView).past_seasons
        return study.survey, study.as_of, study.setting(AdviceSettings), past_seasons

    def refresh(self) -> None:
        study = self.session.study
        self.save.setEnabled(bool(study.survey.seasons))
        if study.survey.seasons:
            self.wait()
            self.run(lambda: _prepare(study), self._show)
        else:
            self.fail(tr("Open a workbook or an example first, from the File menu."))

    def _show(self, shown: _Shown) -> None:
        self.say(shown.headline, [shown.warning])
        if shown.table is not self.table.table:
            self._seasons = shown.seasons
            self.table.show_table(shown.table)
            self.table.grid.setAccessibleName(tr(self.title))

    def _open(self, row: int) -> None:
        self.session.choose(self._seasons[row])
        self.page_requested.emit(AdvicePage.title)
