"""The design study of continuous release: how many enemies, for how long, and how surely."""

from dataclasses import dataclass, replace

from aphidsim.errors import AphidSimError, ParameterError
from aphidsim.figures.singular import release as pictures
from aphidsim.figures.spec import Table
from aphidsim.gui.session import Session
from aphidsim.gui.tabs.singular.model_page import ModelPage
from aphidsim.gui.widgets.basic import Group, Label, above, beside
from aphidsim.gui.widgets.figure_view import FigureView
from aphidsim.gui.widgets.form import SettingsForm
from aphidsim.gui.widgets.table_view import TableView
from aphidsim.gui.widgets.verdict import Verdict
from aphidsim.i18n import msg, tr
from aphidsim.study.origins import design_study
from aphidsim.study.singular import ModelSettings, OrbitSettings, ReleaseSettings
from aphidsim.study.singular.release import Plan, check, plan
from aphidsim.study.singular.release_wording import (
    METHOD,
    check_sentences,
    gains_sentence,
    plan_words,
)
from aphidsim.study.singular.simulator import SINGULAR, explanation
from aphidsim.study.study import Study


@dataclass(frozen=True, eq=False)
class _Planned:
    plan: Plan
    comparison: pictures.Comparison
    schedule: Table

    @classmethod
    def of(cls, study: Study) -> "_Planned":
        found = plan(study)
        return cls(found, pictures.comparison(found), pictures.schedule(found))


class ReleasePage(ModelPage):
    title = msg("Continuous release")
    manual_page = "tutorials/singular#design-a-continuous-release"
    simulator = replace(SINGULAR, explanation=lambda: explanation(METHOD), fit=None)
    also_shows = (ReleaseSettings,)

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.aphids, self.enemies, self.schedule = FigureView(), FigureView(), TableView()
        self.verdict, self.gains = Verdict(self.schedule), Label(tone="note")
        below = beside(self.schedule, self.verdict, shares=(2, 1))
        self.content.addWidget(above(beside(self.aphids, self.enemies), below, shares=(5, 4)))

        def form(*names: str) -> SettingsForm:
            return SettingsForm(session, ReleaseSettings, only=names)

        self._design = form("aphids_now", "margin", "speed_up")
        self._by_hand = SettingsForm(session, OrbitSettings, "gains")
        self._start = SettingsForm(session, OrbitSettings, only=["start", "x0", "y0"])
        self._rows = form("days", "interval")
        self._scale = SettingsForm(session, ModelSettings, "scale")
        goal = form("mode", "target"), self._design, self._by_hand, self._start, self.gains
        rule = SettingsForm(session, ModelSettings, only=["exit"])
        self._arrivals = SettingsForm(session, OrbitSettings, only=["delta"])
        model = self.model_form, self._arrivals, rule
        self.arrange(
            Group(tr("Release"), *goal),
            Group(tr("Schedule"), self._rows, self._scale),
            Group(tr("Model"), *model, folded=True),
        )

    def follow(self) -> None:
        super().follow()
        designed = self.session.setting(ReleaseSettings).mode == "design"
        self._design.setVisible(designed)
        self._by_hand.setVisible(not designed)
        self._start.setVisible(not designed)
        self._start.fields["y0"].setVisible(self.session.setting(OrbitSettings).start == "point")
        self._arrivals.setVisible(self.in_field_units)
        self._scale.setVisible(not self.in_field_units)

    def draw(self) -> None:
        study = self.session.study
        self.verdict.wait(can_save=False)
        self.run(lambda: _Planned.of(study), self._show, failed=self._refused)

    def clear(self) -> None:
        super().clear()
        self.verdict.clear()
        self.gains.setText("")

    def _joint_problems(self, refusal: AphidSimError | None) -> None:
        """These two ranges depend on other settings, so only the plan can check them."""
        fields = {
            "y0": self._design.fields["aphids_now"],
            "interval": self._rows.fields["interval"],
        }
        for name, field in fields.items():
            refused = isinstance(refusal, ParameterError) and refusal.name == name
            field.problem.tell(str(refusal) if refused else "")

    def _refused(self, problem: AphidSimError) -> None:
        self._joint_problems(problem)
        self.fail(problem)

    def _show(self, result: _Planned) -> None:
        found = result.plan
        self._joint_problems(None)
        self.say(*design_study(plan_words(found)))
        self.gains.setText(gains_sentence(found))
        self.aphids.show_figure(result.comparison.aphids)
        self.enemies.show_figure(result.comparison.enemies)
        self.schedule.show_table(result.schedule)
        self.verdict.wait()
        self.afterwards(
            lambda: check_sentences(found, check(found)),
            self.verdict.tell,
            lambda problem: self.verdict.tell([str(problem)]),
        )
