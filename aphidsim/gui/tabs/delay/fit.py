"""The delay model fitted to a season."""

from dataclasses import replace
from typing import Any

from aphidsim.figures.delay import field
from aphidsim.gui.page import Page
from aphidsim.gui.session import Session
from aphidsim.gui.widgets.basic import Group, Label, above, button
from aphidsim.gui.widgets.figure_view import FigureView
from aphidsim.gui.widgets.form import SettingsForm
from aphidsim.gui.widgets.table_view import TableView
from aphidsim.i18n import msg, tr
from aphidsim.study.delay import DelaySettings, ReleaseSettings, paper
from aphidsim.study.delay.field import FieldFit, fit_season, started_from
from aphidsim.study.fit.delay_settings import HOLDABLE, DelayFitSettings, delay_choices

_FREED = ("free_b", "free_c", "free_gamma1", "free_y0", "search")


def _one_or_other(settings: DelayFitSettings, edited: str) -> DelayFitSettings:
    """A parameter that is freed is no longer held, and the other way round."""
    name = edited.removeprefix("free_")
    if f"free_{name}" not in _FREED or getattr(settings, edited) is None:
        return settings
    other: dict[str, Any] = {f"free_{name}": False} if edited == name else {name: None}
    return replace(settings, **other)


class FitPage(Page):
    title = msg("Fit to the counts")
    needs_data = True

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.curve, self.values = FigureView(), TableView()
        hint = tr("Start the simulator at the first count, and the controller at the last")
        self._use = button(tr("Use these values"), hint, self._use_fit)
        self._use.setEnabled(False)
        self.in_use = Label(tone="note")
        view = SettingsForm(session, DelaySettings, only=("log_scale",))
        freed = SettingsForm(session, DelayFitSettings, only=_FREED, adjust=_one_or_other)
        held = SettingsForm(session, DelayFitSettings, only=HOLDABLE, adjust=_one_or_other)
        always = Label(tr("a, γ2 and x0 are fitted unless you hold them."), "note")
        groups = Group(tr("Free parameters"), always, freed), Group(tr("Hold parameters"), held)
        for control in (self._use, self.in_use, view, *groups):
            self.sidebar.addWidget(control)
        self.content.addWidget(above(self.curve, self.values, shares=(1, 1)))
        self.explain("\n\n".join([paper.DELAY_EQUATION, tr(paper.SYMBOLS), tr(paper.CITATION)]))

    def depends_on(self) -> object:
        session = self.session
        return session.season, session.setting(DelaySettings), delay_choices(session.study)

    def refresh(self) -> None:
        study = self.session.study
        if season := self.session.season:
            self.run(lambda: fit_season(study, season), self._show)

    def clear(self) -> None:
        super().clear()
        self._use.setEnabled(False)
        self.in_use.tell("")

    def _show(self, result: FieldFit) -> None:
        settings = self.session.setting(DelaySettings)
        self.say(*result.words)
        self.curve.show_figure(field.fit_figure(result, settings.log_scale))
        self.values.show_table(field.fit_table(result))
        self._use.setEnabled(True)
        used = tr("The Delay and Controller tabs now use these values.")
        self.in_use.tell(used if settings.model == result.fit.model else "")

    def _use_fit(self) -> None:
        study, season = self.session.study, self.session.season

        def use(groups: tuple[DelaySettings, ReleaseSettings]) -> None:
            if self.session.season is season:
                self.session.set(*groups)

        if season:
            self.run(lambda: started_from(study, season), use, "use")
