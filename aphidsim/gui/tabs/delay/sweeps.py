"""How the delay model's outcome depends on the delay γ1 and the enemy strength γ2."""

from aphidsim.figures.delay import bifurcation as pictures
from aphidsim.figures.delay import cases as case_pictures
from aphidsim.figures.extents import Range
from aphidsim.figures.spec import Figure
from aphidsim.gui.session import Session
from aphidsim.gui.tabs.delay.model_page import ModelPage
from aphidsim.gui.widgets.basic import Group, Label, above, beside
from aphidsim.gui.widgets.figure_view import FigureView
from aphidsim.gui.widgets.form import SettingsForm
from aphidsim.gui.widgets.table_view import TableView
from aphidsim.i18n import msg, tr
from aphidsim.models.delay.presets import CASES
from aphidsim.models.grids import Pixels
from aphidsim.study.delay import DelaySettings, SweepSettings, paper
from aphidsim.study.delay.bifurcation import Bifurcation, bifurcation
from aphidsim.study.delay.cases import Cases, cases


class BifurcationPage(ModelPage):
    title = msg("Bifurcation")

    def __init__(self, session: Session) -> None:
        super().__init__(session, CASES)
        self._span: Range | None = None
        self._chosen = self._choice()
        self.diagram, self.periods, self.hopf = FigureView(), FigureView(), TableView()
        self.diagram.clicked.connect(self._choose)
        self.periods.clicked.connect(self._choose)
        self.diagram.zoomed.connect(lambda across, _: self._zoom(across))
        self.diagram.view_reset.connect(lambda: self._zoom(None))
        session.replaced.connect(self.diagram.reset_view)
        session.changed.connect(self._keep_in_view)
        view = SettingsForm(session, DelaySettings, only=("log_scale", "model_time"))
        hint = Label(tr("Click to choose a value. Zoom in to recompute in more detail."), "note")
        self.fill_sidebar(
            SettingsForm(session, SweepSettings),
            Group(tr("Model"), self.model_form),
            Group(tr("View"), view, hint),
        )
        self.content.addWidget(above(self.diagram, beside(self.periods, self.hopf), shares=(3, 2)))
        self.explain(paper.explanation())

    def _choice(self) -> tuple[str, float]:
        varied = self.session.setting(SweepSettings).varied
        return varied, getattr(self.delay.model, varied)

    def depends_on(self) -> object:
        return self.delay, self._choice()

    def refresh(self) -> None:
        inputs = self.delay, self._span, self._choice()[0]

        def show(result: Bifurcation) -> None:
            self.say(*result.words)
            self.diagram.show_figure(pictures.diagram(result), keep_view=True)
            self.periods.show_figure(pictures.periods(result))
            self.hopf.show_table(pictures.hopf_table(result))
            if result.draft:
                self.afterwards(lambda: bifurcation(*inputs), show)

        self.run(lambda: bifurcation(*inputs, quickly=True), show)

    def _keep_in_view(self) -> None:
        """A zoom ends with its axis, or once the value is moved out of it."""
        before, self._chosen = self._chosen, self._choice()
        if self._span and self._chosen != before:
            varied, value = self._chosen
            if varied != before[0] or not self._span[0] <= value <= self._span[1]:
                self.diagram.reset_view()

    def _zoom(self, span: Range | None) -> None:
        self._span = span
        self.invalidate()

    def _choose(self, value: float, _: float) -> None:
        self.session.set(self.delay.moved(**{self._choice()[0]: value}))


class CasesPage(ModelPage):
    title = msg("Parameter analysis")

    def __init__(self, session: Session) -> None:
        super().__init__(session, CASES)
        self.map, self.parabola, self.plane = FigureView(), FigureView(), FigureView()
        self.map.clicked.connect(lambda x, y: session.set(self.delay.moved(gamma1=x, gamma2=y)))
        hint = Label(tr("Click in the map to use those values."), "note")
        self.fill_sidebar(Group(tr("Model"), self.model_form, hint))
        self.content.addWidget(beside(self.map, above(self.parabola, self.plane)))
        self.explain(paper.explanation(tr(paper.ANALYSIS)))

    def refresh(self) -> None:
        settings = self.delay
        self.run(lambda: cases(settings), self._show)

    def _show(self, found: Cases) -> None:
        def sharper(cells: Pixels, view: tuple[Range, Range]) -> Figure:
            return case_pictures.hopf_map(cases(found.settings, cells, view))

        self.say(*found.words)
        self.map.show_figure(case_pictures.hopf_map(found), keep_view=True, sharper=sharper)
        self.parabola.show_figure(case_pictures.discriminant(found))
        self.plane.show_figure(case_pictures.case_plane(found))
