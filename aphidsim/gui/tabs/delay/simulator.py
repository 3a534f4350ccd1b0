"""The Delay tab: orbits and the fold model."""

from aphidsim.figures.delay import fold, orbits
from aphidsim.gui.page import Page
from aphidsim.gui.session import Session
from aphidsim.gui.tabs.delay.model_page import ModelPage
from aphidsim.gui.widgets.basic import Group, Label, above, beside, button
from aphidsim.gui.widgets.figure_view import FigureView
from aphidsim.gui.widgets.form import SettingsForm
from aphidsim.gui.widgets.simulator import PresetList, corrections_button
from aphidsim.gui.widgets.table_view import TableView
from aphidsim.i18n import msg, tr
from aphidsim.models.delay.presets import CASES, FOLDS
from aphidsim.study.delay import DelaySettings, FoldSettings, paper, simulation
from aphidsim.study.delay.fold import FoldRun, fold_run
from aphidsim.study.delay.settings import current_fold


class OrbitPage(ModelPage):
    title = msg("Orbits")

    def __init__(self, session: Session) -> None:
        super().__init__(session, CASES)
        self.plane, self.series, self.facts = FigureView(), FigureView(), TableView()
        self.plane.clicked.connect(lambda x, y: session.set(self.delay.started_at(x, y)))
        tidy = button(
            tr("Clear earlier orbits"),
            tr("Keep only the latest orbit in the phase plane"),
            lambda: session.edit(DelaySettings, earlier=()),
        )
        start = SettingsForm(session, DelaySettings, "start")
        hint = Label(tr("Or click in the phase plane."), "note")
        self.fill_sidebar(
            Group(tr("Model"), self.model_form),
            Group(tr("View"), SettingsForm(session, DelaySettings)),
            Group(tr("Start"), start, hint, tidy),
        )
        self.content.addWidget(beside(self.plane, above(self.series, self.facts, shares=(1, 1))))
        self.explain(paper.explanation())

    def refresh(self) -> None:
        settings = self.delay
        self.run(lambda: simulation.simulation(settings), self._show)

    def _show(self, run: simulation.Simulation) -> None:
        self.say(*run.words)
        self.plane.show_figure(orbits.phase_plane(run), keep_view=True)
        self.series.show_figure(orbits.time_series(run), keep_view=True)
        self.facts.show_table(orbits.facts(run))


class FoldPage(Page):
    title = msg("Fold model")

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.loop, self.series, self.states = FigureView(), FigureView(), TableView()
        self.loop.clicked.connect(self._start_at)
        self.preset = PresetList(
            session,
            [(key, tr(name)) for key, (name, _) in FOLDS.items()],
            lambda: current_fold(session.setting(FoldSettings)),
            lambda key: session.edit(FoldSettings, fold=FOLDS[key][1]),
        )
        hint = Label(tr("Or click in the sweep, to choose a as well."), "note")
        self.sidebar.addWidget(self.preset)
        self.sidebar.addWidget(Group(tr("Model"), SettingsForm(session, FoldSettings, "fold")))
        self.sidebar.addWidget(Group(tr("Start"), SettingsForm(session, FoldSettings), hint))
        self.sidebar.addWidget(corrections_button(self, paper.corrections))
        self.content.addWidget(beside(self.loop, above(self.series, self.states), shares=(3, 2)))
        self.explain(f"{paper.FOLD_EQUATION}\n\n{tr(paper.CITATION)}")

    def depends_on(self) -> object:
        return self.session.setting(FoldSettings)

    def refresh(self) -> None:
        settings = self.session.setting(FoldSettings)
        self.run(lambda: fold_run(settings), self._show)

    def _show(self, run: FoldRun) -> None:
        self.say(*run.words)
        self.loop.show_figure(fold.hysteresis(run), keep_view=True)
        self.series.show_figure(fold.fold_series(run))
        self.states.show_table(fold.fold_table(run))

    def _start_at(self, a: float, x: float) -> None:
        self.session.set(self.session.setting(FoldSettings).started_at(a, x))
