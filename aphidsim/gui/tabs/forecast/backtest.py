"""How the forecast would have done, and what the program would have said on each date."""

import numpy as np
from PySide6.QtWidgets import QWidget

from aphidsim.figures.forecast import backtest as figures
from aphidsim.gui.page import Page
from aphidsim.gui.session import Session
from aphidsim.gui.tabs.forecast.card import AdviceCard, fit_to_rows
from aphidsim.gui.widgets.basic import Group, Label, Slider, above, beside, column
from aphidsim.gui.widgets.figure_view import FigureView
from aphidsim.gui.widgets.form import SettingsForm
from aphidsim.gui.widgets.table_view import TableView
from aphidsim.i18n import msg, tr
from aphidsim.records.season import Season
from aphidsim.study.advice import (
    AdviceView,
    Backtest,
    BacktestSettings,
    Outlook,
    backtest,
    findings,
    replayed,
)
from aphidsim.study.advice.backtesting import backtest_key
from aphidsim.text import paragraph


class BacktestPage(Page):
    title = msg("Backtest")
    needs_data = True
    manual_page = "tutorials/forecast"

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self._tested: object = None
        self._days: list[float] = []
        self.slider = Slider(tr("Replay: the date to look from"), 0)
        self.slider.setPageStep(1)
        self.slider.setTickPosition(Slider.TickPosition.TicksBelow)
        self.slider.valueChanged.connect(self._slid)
        self.date, self.outcome = Label(), Label()
        self.card = AdviceCard(Label(tone="heading"))
        limit = SettingsForm(session, BacktestSettings)
        self.sidebar.addWidget(Group(tr("Replay"), self.slider, self.date, self.card, self.outcome))
        self.sidebar.addWidget(Group(tr("Large files"), limit, folded=True))
        self.replay, self.calibration = FigureView(), FigureView()
        self.crossings, self.skill = TableView(), TableView(sortable=True)
        tables = QWidget()
        column(tables, self.crossings).addWidget(self.skill, 1)
        self._scores = beside(self.calibration, tables, shares=(2, 4))
        self.content.addWidget(above(self.replay, self._scores, shares=(1, 1)))
        self.explain(findings.method())

    def refresh(self) -> None:
        study, season = self.session.study, self.session.season
        assert season
        if (wanted := (study.survey, backtest_key(study))) != self._tested:
            self.wait(tr("Testing the forecast on every past count…"))
            self._tested = wanted
            self.run(lambda: backtest(study), self._show_scores, "scores")
        self._days = season.day[season.counted].tolist()
        self.slider.setEnabled(len(self._days) > 1)
        if not self._days:
            return
        day = self._place_slider(study.setting(BacktestSettings).replay_day)
        self.run(lambda: replayed(study, season, day), lambda then: self._show_replay(season, then))

    def clear(self) -> None:
        super().clear()
        self._tested = None
        self.card.show_outlook(None)
        for label in (self.date, self.outcome):
            label.tell("")

    def _place_slider(self, wanted: float | None) -> float:
        """On the count nearest the day wanted; at first, in the middle of the season."""
        days = np.array(self._days)
        place = len(days) // 2 if wanted is None else int(abs(days - wanted).argmin())
        self.slider.blockSignals(True)
        self.slider.setMaximum(len(days) - 1)
        if not self.slider.isSliderDown():
            self.slider.setValue(place)
        self.slider.blockSignals(False)
        return self._days[place]

    def _slid(self, place: int) -> None:
        self.session.edit(BacktestSettings, replay_day=self._days[place])

    def _show_replay(self, season: Season, then: Outlook) -> None:
        assert then.facts
        date = season.when(then.facts.day)
        self.date.tell(tr("On {date} the program would have said:", date=date))
        self.card.show_outlook(then, with_button=False)
        self.outcome.tell(findings.what_followed(season, then))
        scale = self.session.setting(AdviceView).scale
        self.replay.show_figure(figures.replay_chart(season, then, scale), keep_view=True)

    def _show_scores(self, result: Backtest) -> None:
        notes = [*findings.findings(result), *findings.remarks(result)]
        self.say(findings.verdict(result), notes=[paragraph(notes)])
        self._scores.setVisible(result.skill is not None)
        if result.skill is None:
            return
        self.calibration.show_figure(figures.calibration_chart(result.skill))
        self.skill.show_table(figures.skill_table(result))
        warnings = figures.warnings_table(result)
        self.crossings.setVisible(warnings is not None)
        if warnings:
            self.crossings.show_table(warnings)
            fit_to_rows(self.crossings)
