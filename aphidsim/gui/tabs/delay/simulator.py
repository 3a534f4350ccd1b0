"""The Delay tab: orbits and the fold model."""

from aphidsim.figures.delay import fold, orbits
from aphidsim.gui.session import Session
from aphidsim.gui.tabs.delay.model_page import ModelPage
from aphidsim.gui.widgets.basic import Group, Label, above, beside, button
from aphidsim.gui.widgets.figure_view import FigureView
from aphidsim.gui.widgets.season_view import SeasonView
from aphidsim.gui.widgets.simulator import SimulatorPage
from aphidsim.gui.widgets.table_view import TableView
from aphidsim.i18n import msg, tr
from aphidsim.study.delay import DelaySettings, FoldSettings, simulation
from aphidsim.study.delay.field import season_run
from aphidsim.study.delay.fold import FoldRun, fold_run
from aphidsim.study.delay.simulator import FOLD
from aphidsim.study.fit import FitView


class OrbitPage(ModelPage):
    title = msg("Orbits")
    also_shows = (FitView,)

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.plane, self.series, self.facts = FigureView(), FigureView(), TableView()
        self.plane.clicked.connect(lambda x, y: self.values.set(self.delay.started_at(x, y)))
        tidy = button(
            tr("Clear earlier orbits"),
            tr("Keep only the latest orbit in the phase plane"),
            lambda: self.values.edit(DelaySettings, earlier=()),
        )
        hint = Label(tr("Or click in the phase plane."), "note")
        view = Group(tr("View"), self.form(DelaySettings))
        long_run = beside(self.plane, above(self.series, self.facts, shares=(1, 1)))
        self.season = SeasonView(self, long_run, view, hint, tidy)
        start = Group(tr("Start"), self.form(DelaySettings, "start"), hint, tidy)
        self.arrange(Group(tr("Model"), self.model_form), view, start, self.season.options)

    def follow(self) -> None:
        super().follow()
        self.season.follow()

    def draw(self) -> None:
        setup, settings = self.setup, self.delay
        if setup.fit:
            self.run(lambda: season_run(setup), self.season.show_run)
        else:
            self.run(lambda: simulation.simulation(settings), self._show)

    def _show(self, run: simulation.Simulation) -> None:
        self.tell(run.words)
        self.plane.show_figure(orbits.phase_plane(run), keep_view=True)
        self.series.show_figure(orbits.time_series(run), keep_view=True)
        self.facts.show_table(orbits.facts(run))


class FoldPage(SimulatorPage):
    title = msg("Fold model")
    simulator = FOLD

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.loop, self.series, self.states = FigureView(), FigureView(), TableView()
        self.loop.clicked.connect(self._start_at)
        hint = Label(tr("Or click in the sweep, to choose a as well."), "note")
        self.content.addWidget(beside(self.loop, above(self.series, self.states), shares=(3, 2)))
        self.arrange(
            Group(tr("Model"), self.form(FoldSettings, "fold")),
            Group(tr("Start"), self.form(FoldSettings), hint),
        )

    def draw(self) -> None:
        settings = self.session.setting(FoldSettings)
        self.run(lambda: fold_run(settings), self._show)

    def _show(self, run: FoldRun) -> None:
        self.tell(run.words)
        self.loop.show_figure(fold.hysteresis(run), keep_view=True)
        self.series.show_figure(fold.fold_series(run))
        self.states.show_table(fold.fold_table(run))

    def _start_at(self, a: float, x: float) -> None:
        self.session.set(self.session.setting(FoldSettings).started_at(a, x))
