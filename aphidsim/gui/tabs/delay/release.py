"""The Controller tab's design study of release at a threshold."""

from collections.abc import Iterator

from PySide6.QtWidgets import QTabWidget, QWidget

from aphidsim.figures.delay import release as pictures
from aphidsim.gui.session import Session
from aphidsim.gui.tabs.delay.model_page import ModelPage
from aphidsim.gui.widgets.basic import Group, above, beside
from aphidsim.gui.widgets.figure_view import FigureView
from aphidsim.gui.widgets.form import SettingsForm
from aphidsim.gui.widgets.table_view import TableView
from aphidsim.gui.widgets.verdict import Verdict
from aphidsim.i18n import msg, tr
from aphidsim.models.delay.costs import LeastCost
from aphidsim.models.delay.parameters import Start
from aphidsim.study.delay import ReleaseSettings, release
from aphidsim.study.delay.periodic_orbits import Periodic, periodic
from aphidsim.study.delay.release import Plan
from aphidsim.study.delay.simulator import THRESHOLD_RELEASE
from aphidsim.study.origins import design_study
from aphidsim.study.words import Words


class ThresholdPage(ModelPage):
    """Only the one of its two `views` that is on show is worked out."""

    title = msg("Release at a threshold")
    manual_page = "tutorials/delay#try-releases-at-a-threshold"
    simulator = THRESHOLD_RELEASE
    also_shows = (ReleaseSettings,)

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.views = QTabWidget(tabPosition=QTabWidget.TabPosition.South)
        self.views.setAccessibleName(tr(self.title))
        self.views.addTab(self._build_run(), tr("With and without releases"))
        self.views.addTab(self._build_orbits(), tr("Threshold orbits and costs"))
        self.views.currentChanged.connect(self.invalidate)
        self.content.addWidget(self.views)

        def form(part: str = "", *names: str) -> SettingsForm:
            return SettingsForm(session, ReleaseSettings, part, names)

        self.arrange(
            Group(tr("Release"), form("trigger"), form("", "alpha", "kappa")),
            Group(tr("Start"), form("start"), form("", "from_above", "days", "log_scale")),
            Group(tr("Costs"), form("costs"), form("", "priced_by"), folded=True),
            Group(tr("Model"), self.model_form, folded=True),
        )

    def _build_run(self) -> QWidget:
        self.comparison, self.schedule = FigureView(), TableView()
        self.verdict = Verdict(self.schedule)
        below = beside(self.schedule, self.verdict, shares=(7, 3))
        return above(self.comparison, below, shares=(5, 4))

    def _build_orbits(self) -> QWidget:
        self.plane, self.successor, self.costs = FigureView(), FigureView(), FigureView()
        self.orbits, self.sizes = TableView(), TableView()
        self._sizes: list[float] = []
        self.plane.clicked.connect(self._start_at)
        self.costs.clicked.connect(self._choose_size)
        self.sizes.row_chosen.connect(lambda row: self._choose_size(self._sizes[row]))
        top = beside(self.plane, self.successor, self.costs, shares=(5, 4, 4))
        return above(top, beside(self.orbits, self.sizes, shares=(9, 10)), shares=(2, 1))

    @property
    def release(self) -> ReleaseSettings:
        return self.session.setting(ReleaseSettings)

    def draw(self) -> None:
        delay, settings = self.delay, self.release

        def orbits() -> Iterator[tuple[Periodic, LeastCost | None]]:
            result = periodic(release.plan(delay, settings))
            yield result, None
            yield result, release.design(delay, settings)

        # The schedule on show is about to be out of date.
        self.verdict.clear()
        if self.views.currentIndex():
            self.run(orbits, lambda outcome: self._show_orbits(*outcome))
        else:
            self.run(lambda: release.plan(delay, settings), self._show_run)

    def clear(self) -> None:
        super().clear()
        self.verdict.clear()

    def _show_run(self, result: Plan) -> None:
        self.say(*design_study(result.words))
        self.comparison.show_figure(pictures.comparison(result))
        self.schedule.show_table(pictures.schedule(result))
        self.verdict.wait(can_save=bool(result.run.firings))
        self.afterwards(lambda: release.check_sentences(release.check(result)), self.verdict.tell)

    def _show_orbits(self, result: Periodic, design: LeastCost | None) -> None:
        plan = result.plan
        if design is None:
            words = result.words
            words = Words.of(words.headline, plan.words.warnings, [*plan.notes, *words.notes])
            self.say(*design_study(words))
            self.plane.show_figure(pictures.impulsive_plane(result))
            self.successor.show_figure(pictures.successor_figure(result))
            self.orbits.show_table(pictures.orbit_table(result))
            self.costs.clear()
            self.sizes.clear()
            self._sizes = []
            return
        self._sizes = [option.alpha for option in design.curve if option.orbit]
        self.costs.show_figure(pictures.cost_curve(plan, design))
        self.sizes.show_table(pictures.cost_table(plan, design))
        if plan.release.alpha in self._sizes:
            self.sizes.select_row(self._sizes.index(plan.release.alpha))

    def _start_at(self, x: float, y: float) -> None:
        self.session.edit(ReleaseSettings, start=Start.near(x, y))

    def _choose_size(self, alpha: float, _: float = 0) -> None:
        self.session.set(self.release.sized_near(alpha, self._sizes))
