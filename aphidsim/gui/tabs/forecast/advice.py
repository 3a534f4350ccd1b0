"""What to do in the chosen field, why, and what would happen otherwise."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

from PySide6.QtCore import Qt

from aphidsim.figures.forecast import fan_chart, what_if_chart, what_if_table
from aphidsim.figures.forecast.virus import t_sum_chart
from aphidsim.gui.page import Page
from aphidsim.gui.session import Session
from aphidsim.gui.tabs.forecast.card import AdviceCard, fit_to_rows
from aphidsim.gui.tabs.forecast.threshold import ThresholdPanel, usual_scope
from aphidsim.gui.tabs.forecast.threshold_question import ThresholdQuestion
from aphidsim.gui.widgets.basic import Group, Label, beside, button
from aphidsim.gui.widgets.figure_view import FigureView
from aphidsim.gui.widgets.form import SettingsForm
from aphidsim.gui.widgets.table_view import TableView
from aphidsim.i18n import msg, tr
from aphidsim.models.advice.rule import Reason
from aphidsim.records.season import Season
from aphidsim.study.advice import AdviceView, CostSettings, Outlook, WhatIfSettings, outlook
from aphidsim.study.advice.costs import cost_words
from aphidsim.study.advice.grades import grade_sentence
from aphidsim.study.advice.method import method
from aphidsim.study.advice.settings import ASSUMED
from aphidsim.study.advice.what_if import WhatIf, what_if
from aphidsim.study.study import Study
from aphidsim.study.thresholds.options import with_unit
from aphidsim.study.thresholds.settings import AdviceSettings, Choice
from aphidsim.text import paragraph

_RUNS = ("killed", "spray_day", "warmer", "wetter")


@dataclass(frozen=True)
class _Shown:
    """With `runs_to_come`, the what-if runs are still being made."""

    outlook: Outlook
    scale: str
    runs_to_come: bool
    what_if: WhatIf | None = None


def _prepare(study: Study, season: Season) -> Iterator[_Shown]:
    """The advice at once, then what takes longer."""
    wanted = study.setting(WhatIfSettings).wanted
    shown = _Shown(outlook(study, season, "forecast"), study.setting(AdviceView).scale, wanted)
    yield shown
    if wanted:
        shown = replace(shown, runs_to_come=False, what_if=what_if(study, season))
        yield shown
    if (checked := outlook(study, season)).no_skill:
        yield replace(shown, outlook=checked)


def _small_print(outlook: Outlook) -> str:
    """Grades and speed-scouting lines are never shown without what was not checked of them."""
    advice = outlook.advice
    return paragraph([grade_sentence(outlook), advice.origin, advice.source, advice.small_print])


class AdvicePage(Page):
    title = msg("Advice")
    needs_data = True

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self._build_card()
        self._build_controls()
        self.chart, self.scenarios, self.outcomes = FigureView(), FigureView(), TableView()
        self.reasons, self.limits = Label(), Label(tone="warning")
        self.reasons.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        self.reasons.setAccessibleName(tr("Reasons"))
        self.t_sum = FigureView()
        self.content.addWidget(beside(self.chart, self.t_sum, self.scenarios), 1)
        self.why = Group(tr("The figures behind it"), self.reasons, folded=True)
        for widget in (self.why, self.limits, self.outcomes):
            self.content.addWidget(widget)
        self._small_print = ""
        self.explain(method(), lambda: self._small_print)
        self.clear()

    def _build_card(self) -> None:
        self.card, self.question = AdviceCard(self.headline), ThresholdQuestion(self.session)
        font = self.headline.font()
        font.setPointSizeF(font.pointSizeF() * 1.3)
        self.headline.setFont(font)
        hint = tr("Save this advice as one page for the grower")
        self.save = button(tr("Save bulletin…"), hint, self.session.bulletin_requested.emit)
        self.card.top.addWidget(self.save)
        self.card.cell_wanted.connect(self.session.doubt_requested)
        self.payoff = Label()
        self.card.body.addWidget(self.question)
        self.card.body.addWidget(self.payoff)
        self.question.answered.connect(self._settle)
        self.results.insertWidget(0, self.card)

    def _build_controls(self) -> None:
        session = self.session
        self.threshold = ThresholdPanel(session, self._settle)
        self._assumed = SettingsForm(session, WhatIfSettings, only=list(ASSUMED.values()))
        runs = SettingsForm(session, WhatIfSettings, only=_RUNS)
        rule, view = (
            SettingsForm(session, AdviceSettings, "rule"),
            SettingsForm(session, AdviceView, only=["scale"]),
        )
        self.sidebar.addWidget(Group(tr("Threshold"), self.threshold))
        self._payoff_notes = Label(tone="note")
        costs = SettingsForm(session, CostSettings)
        asked = session.setting(CostSettings) != CostSettings()
        self.sidebar.addWidget(
            Group(tr("Does a spray pay?"), costs, self._payoff_notes, folded=not asked)
        )
        wanted = session.setting(WhatIfSettings).wanted
        self.sidebar.addWidget(Group(tr("What if"), runs, self._assumed, folded=not wanted))
        self.sidebar.addWidget(Group(tr("Rule"), rule, folded=True))
        self.sidebar.addWidget(Group(tr("Picture"), view, folded=True))

    def depends_on(self) -> object:
        return super().depends_on(), self.session.looked_at is None

    def refresh(self) -> None:
        study, season = self.session.study, self.session.season
        self.threshold.follow()
        if season is not None:
            self.run(lambda: _prepare(study, season), self._show)

    def clear(self) -> None:
        super().clear()
        self.card.show_outlook(None)
        self.threshold.follow()
        for label in (self.reasons, self.payoff, self._payoff_notes):
            label.tell("")
        self._small_print = ""
        self.why.hide()
        self.t_sum.hide()
        self.question.hide()
        self.save.hide()
        self._show_what_if(None)

    def _show(self, shown: _Shown) -> None:
        found, advice = shown.outlook, shown.outlook.advice
        self.card.show_outlook(found)
        warnings = [self.session.unread_warning, *advice.warnings]
        self.say(advice.headline, warnings)
        self._small_print = _small_print(found)
        self.save.show()
        if found.ground == Reason.NO_THRESHOLD:
            self.question.ask(found.source)
            self.card.visit.hide()
        else:
            self.question.hide()
        self.chart.show_figure(fan_chart(found, shown.scale))
        if of_virus := t_sum_chart(found):
            self.t_sum.show_figure(of_virus)
        self.t_sum.setVisible(of_virus is not None)
        costs = cost_words(found, self.session.setting(CostSettings))
        self.payoff.tell(costs.headline if costs else "")
        self._payoff_notes.tell(
            paragraph([*costs.warnings, *costs.notes])
            if costs
            else tr("Type the price, the yield and the cost.")
        )
        self.reasons.setText("\n".join(f"•  {reason}" for reason in advice.reasons))
        if not shown.runs_to_come:
            self._show_what_if(shown)
        self.why.setVisible(bool(advice.reasons) and self.outcomes.isHidden())

    def _show_what_if(self, shown: _Shown | None) -> None:
        result = shown.what_if if shown else None
        said = (*result.declined, *result.cautions) if result else ()
        self.limits.tell("\n".join(f"⚠ {sentence}" for sentence in said))
        typed = self.session.setting(WhatIfSettings).assumed
        for name, field in ASSUMED.items():
            asked_for = result is not None and name in result.lacking
            self._assumed.fields[field].setVisible(asked_for or name in typed)
        for view in (self.scenarios, self.outcomes):
            view.setVisible(bool(result and result.runs))
        if shown and result and result.runs:
            self.scenarios.show_figure(what_if_chart(shown.outlook, result, shown.scale))
            self.outcomes.show_table(what_if_table(shown.outlook, result))
            fit_to_rows(self.outcomes)

    def _settle(self, unit: str | None, preset: str | None = None) -> None:
        """Take the user's word for the unit, and for the preset if one is given."""
        if (season := self.session.season) is not None and season.unit != unit:
            self.session.apply(
                tr("State the unit"), lambda records: with_unit(records, season, unit)
            )
        if preset:
            settings = self.session.setting(AdviceSettings)
            self.session.set(settings.with_choice(Choice(usual_scope(self.session), preset)))
