"""The trial that the chosen field is a treatment of."""

from dataclasses import dataclass

from PySide6.QtWidgets import QTabWidget, QWidget

from aphidsim.errors import AphidSimError, ParameterError
from aphidsim.figures import trial as figures
from aphidsim.figures.spec import Figure, Table
from aphidsim.gui import dialogs
from aphidsim.gui.page import Page
from aphidsim.gui.session import Session
from aphidsim.gui.tabs.report.details import adopt_remembered
from aphidsim.gui.tabs.report.saving import Saving, dated_name, may_use_counts
from aphidsim.gui.widgets.basic import Choice, Group, Label, above, button, column
from aphidsim.gui.widgets.figure_view import FigureView
from aphidsim.gui.widgets.form import SettingsForm
from aphidsim.gui.widgets.table_view import TableView
from aphidsim.i18n import msg, tr
from aphidsim.models.rounding import significant
from aphidsim.records.season import Season
from aphidsim.report.formats import FORMATS
from aphidsim.report.trial_report import write_trial
from aphidsim.study.advice.settings import CostSettings
from aphidsim.study.fields import week
from aphidsim.study.study import Study
from aphidsim.study.trial import TrialSettings
from aphidsim.study.trial.analysis import Trial, analyse_trial
from aphidsim.study.trial.designs import designs_among
from aphidsim.study.trial.export import with_control
from aphidsim.study.trial.plots import plots_of
from aphidsim.study.trial.wording import METHOD, NO_TRIAL, trial_words, yield_words
from aphidsim.study.words import Words


@dataclass(frozen=True, eq=False)
class _Shown:
    trial: Trial
    words: Words
    tables: list[Table | None]
    figures: list[Figure | None]


def _prepare(study: Study, season: Season) -> _Shown:
    designs = designs_among(study, study.survey.seasons)
    design = next((each for each in designs if season in each.seasons), None)
    if design is None or not (design.declared or plots_of(study, design).known_by):
        raise AphidSimError(tr(NO_TRIAL))
    trial = analyse_trial(study, design)
    tables = figures.summary_table, figures.dates_table, figures.efficacy_table
    pictures = figures.means_figure, figures.yield_figure, figures.residual_figure
    words = trial_words(trial)
    return _Shown(trial, words, [t(trial) for t in tables], [p(trial) for p in pictures])


class _TreatedForm(SettingsForm):
    """Takes a date however it is typed."""

    def _enter(self, name: str, value: str) -> None:
        season = self._session.season
        try:
            if value.strip() and season:
                value = week.when_text(week.parse_when(value, season.day_zero is not None))
        except AphidSimError as error:
            self.fields[name].problem.tell(str(error))
        else:
            super()._enter(name, value.strip())


class TrialPage(Page):
    title = msg("Trial")
    needs_data = True
    manual_page = "guide/trial"

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self._shown: _Shown | None = None
        self.summary, self.dates, self.efficacy = TableView(True), TableView(), TableView(True)
        self.means, self.harvest, self.residuals = FigureView(), FigureView(), FigureView()
        self.book = QTabWidget()
        self.book.setAccessibleName(tr("Trial"))
        self.book.addTab(above(self.summary, self.means, shares=(5, 6)), tr("Summary"))
        self.book.addTab(above(self.dates, self.efficacy), tr("By date"))
        self.book.addTab(self.harvest, tr("Yield"))
        self._how_to_read, with_note = Label(tone="note"), QWidget()
        column(with_note, self.residuals, self._how_to_read).setStretch(0, 1)
        self.book.addTab(with_note, tr("Residuals"))
        self.content.addWidget(self.book)
        self.control = Choice(tr("Untreated control"))
        self.control.activated.connect(self._choose_control)
        self.damage = Label(tone="note")
        hint = tr("Make it the damage rate of “Does a spray pay?” on the Forecast tab")
        self.use_rate = button(tr("Use this damage rate"), hint, self._use_rate)
        hint = tr("The trial's tables and pictures, as PDF, Word, Excel or HTML")
        self.save = button(tr("Save report or workbook…"), hint, self._save)
        self._yield = Group(tr("Yield"), self.damage, self.use_rate)
        self.sidebar.addWidget(Group(tr("Untreated control"), self.control))
        for control in (_TreatedForm(session, TrialSettings), self._yield, self.save):
            self.sidebar.addWidget(control)
        self.explain(tr(METHOD))
        self.clear()

    def refresh(self) -> None:
        study, season = self.session.study, self.session.season
        if season is not None:
            self.run(lambda: _prepare(study, season), self._show)

    def clear(self) -> None:
        super().clear()
        self._shown = None
        self.control.clear()
        self.save.setEnabled(False)
        self._yield.hide()
        self.book.hide()

    def _show(self, shown: _Shown) -> None:
        self._shown, trial, words = shown, shown.trial, shown.words
        self.say(words.headline, [self.session.unread_warning, *words.warnings], words.notes)
        grids = self.summary, self.dates, self.efficacy
        for grid, table in zip(grids, shown.tables, strict=True):
            grid.setVisible(table is not None)
            if table:
                grid.show_table(table)
        views = self.means, self.harvest, self.residuals
        for tab, view, figure in zip((0, 2, 3), views, shown.figures, strict=True):
            self.book.setTabVisible(tab, figure is not None)
            if figure:
                view.show_figure(figure)
        self._how_to_read.setText(residuals.caption if (residuals := shown.figures[2]) else "")
        unknown = [(None, tr("Choose…"))] if trial.control is None else []
        self.control.offer([*unknown, *enumerate(trial.names)])
        self.control.setCurrentIndex(trial.control or 0)
        self.damage.setText(yield_words(trial))
        self.use_rate.setVisible(trial.damage is not None)
        in_use = self._rate() == self.session.setting(CostSettings).damage
        self.use_rate.setEnabled(not in_use)
        self.use_rate.setText(tr("This rate is in use") if in_use else tr("Use this damage rate"))
        self._yield.setVisible(trial.yields is not None)
        self.save.setEnabled(True)
        self.book.show()

    def _choose_control(self) -> None:
        if self._shown and (at := self.control.currentData()) is not None:
            trial, settings = self._shown.trial, self.session.setting(TrialSettings)
            self.session.set(with_control(settings, trial.design, trial.names[at]))

    def _rate(self) -> float | None:
        damage = self._shown.trial.damage if self._shown else None
        return significant(damage[0]) if damage else None

    def _use_rate(self) -> None:
        try:
            self.session.edit(CostSettings, damage=self._rate())
        except ParameterError as problem:
            dialogs.show_problem(self, problem)

    def _save(self) -> None:
        if not (shown := self._shown) or not may_use_counts(self, self.session):
            return
        adopt_remembered(self.session)
        study, kinds = self.session.study, {end: tr(name) for end, name in FORMATS.items()}
        name = dated_name(tr("Trial report"))
        if path := dialogs.ask_save_path(self, tr("Save report"), name, kinds):
            Saving(self, path, lambda printer: write_trial(printer, study, shown.trial, [path]))
