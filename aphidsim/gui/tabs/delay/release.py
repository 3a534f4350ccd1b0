"""The Controller tab's pages for release at a threshold."""

from collections.abc import Iterator

from aphidsim.figures.delay import release as pictures
from aphidsim.gui.session import Session
from aphidsim.gui.tabs.delay.model_page import ModelPage
from aphidsim.gui.widgets.basic import Group, above, beside
from aphidsim.gui.widgets.figure_view import FigureView
from aphidsim.gui.widgets.form import SettingsForm
from aphidsim.gui.widgets.table_view import TableView
from aphidsim.gui.widgets.verdict import HandOver, Verdict
from aphidsim.i18n import msg, tr
from aphidsim.models.delay.costs import LeastCost
from aphidsim.models.delay.parameters import Start
from aphidsim.study.delay import ReleaseSettings, release
from aphidsim.study.delay.field import started_from
from aphidsim.study.delay.periodic_orbits import Periodic, periodic
from aphidsim.study.delay.simulator import THRESHOLD_RELEASE


class _ReleasePage(ModelPage):
    manual_page = "delay"
    simulator = THRESHOLD_RELEASE
    also_shows = (ReleaseSettings,)

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.hand_over = HandOver(self, started_from)

        def form(part: str = "", *names: str) -> SettingsForm:
            return SettingsForm(session, ReleaseSettings, part, names)

        self.arrange(
            Group(tr("Release"), form("trigger"), form("", "alpha", "kappa")),
            Group(tr("Start"), form("start"), form("", "from_above", "days", "log_scale")),
            Group(tr("Costs"), form("costs"), form("", "priced_by"), folded=True),
            Group(tr("Model"), self.model_form, folded=True),
            first=[self.hand_over],
        )

    @property
    def release(self) -> ReleaseSettings:
        return self.session.setting(ReleaseSettings)


class SchedulePage(_ReleasePage):
    title = msg("Release at a threshold")

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.comparison, self.schedule = FigureView(), TableView()
        self.verdict = Verdict(self.schedule)
        below = beside(self.schedule, self.verdict, shares=(7, 3))
        self.content.addWidget(above(self.comparison, below, shares=(5, 4)))

    def draw(self) -> None:
        delay, settings = self.delay, self.release
        # The schedule on show is about to be out of date.
        self.verdict.clear()
        self.run(lambda: release.plan(delay, settings), self._show)

    def clear(self) -> None:
        super().clear()
        self.verdict.clear()

    def _show(self, result: release.Plan) -> None:
        self.say(*result.words)
        self.comparison.show_figure(pictures.comparison(result))
        self.schedule.show_table(pictures.schedule(result))
        self.verdict.wait(can_save=bool(result.run.firings))
        self.afterwards(lambda: release.check_sentences(release.check(result)), self.verdict.tell)


class DesignPage(_ReleasePage):
    title = msg("Threshold orbits and costs")

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.plane, self.successor, self.costs = FigureView(), FigureView(), FigureView()
        self.orbits, self.sizes = TableView(), TableView()
        self._sizes: list[float] = []
        self.plane.clicked.connect(self._start_at)
        self.costs.clicked.connect(self._choose_size)
        self.sizes.row_chosen.connect(lambda row: self._choose_size(self._sizes[row]))
        top = beside(self.plane, self.successor, self.costs, shares=(5, 4, 4))
        self.content.addWidget(
            above(top, beside(self.orbits, self.sizes, shares=(9, 10)), shares=(2, 1))
        )

    def draw(self) -> None:
        delay, settings = self.delay, self.release

        def work() -> Iterator[tuple[Periodic, LeastCost | None]]:
            result = periodic(release.plan(delay, settings))
            yield result, None
            yield result, release.design(delay, settings)

        self.run(work, lambda outcome: self._show(*outcome))

    def _show(self, result: Periodic, design: LeastCost | None) -> None:
        plan = result.plan
        if design is None:
            words = result.words
            self.say(words.headline, plan.words.warnings, [*plan.notes, *words.notes])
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
