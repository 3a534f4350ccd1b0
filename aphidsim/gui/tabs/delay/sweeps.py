"""How the delay model's outcome depends on the delay γ1 and the enemy strength γ2."""

from aphidsim.figures.delay import bifurcation as pictures
from aphidsim.figures.delay import cases as case_pictures
from aphidsim.figures.extents import Range
from aphidsim.figures.spec import Figure
from aphidsim.gui.session import Session
from aphidsim.gui.tabs.delay.model_page import ModelPage
from aphidsim.gui.widgets.basic import Group, Label, above, beside
from aphidsim.gui.widgets.figure_view import FigureView
from aphidsim.gui.widgets.table_view import TableView
from aphidsim.i18n import msg, tr
from aphidsim.models.grids import Pixels
from aphidsim.study.delay import DelaySettings, SweepSettings
from aphidsim.study.delay.bifurcation import Bifurcation, bifurcation
from aphidsim.study.delay.cases import Cases, cases


class BifurcationPage(ModelPage):
    title = msg("Bifurcation")
    also_shows = (SweepSettings,)

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self._span: Range | None = None
        self._chosen = self._choice()
        self.diagram, self.periods, self.hopf = FigureView(), FigureView(), TableView()
        self.diagram.clicked.connect(self._choose)
        self.periods.clicked.connect(self._choose)
        self.diagram.zoomed.connect(lambda across, _: self._zoom(across))
        self.diagram.view_reset.connect(lambda: self._zoom(None))
        session.replaced.connect(self.diagram.reset_view)
        self.map, self.parabola, self.plane = FigureView(), FigureView(), FigureView()
        self.map.clicked.connect(lambda x, y: self.values.set(self.delay.moved(gamma1=x, gamma2=y)))
        hint = Label(tr("Click to choose a value. Zoom in to recompute in more detail."), "note")
        self._view = self.form(DelaySettings, "", "log_scale", "model_time")
        self._of_one = above(self.diagram, beside(self.periods, self.hopf), shares=(3, 2))
        self._of_both = beside(self.map, above(self.parabola, self.plane))
        self.content.addWidget(self._of_one)
        self.content.addWidget(self._of_both)
        model = Group(tr("Model"), self.model_form)
        self.arrange(self.form(SweepSettings), model, Group(tr("View"), self._view, hint))

    def _choice(self) -> tuple[str, float]:
        varied = self.session.setting(SweepSettings).varied
        return varied, getattr(self.delay.model, varied, 0.0)

    def follow(self) -> None:
        super().follow()
        self._keep_in_view()
        both = self._choice()[0] == "both"
        self._of_both.setVisible(both)
        self._of_one.setVisible(not both)
        self._view.setVisible(not both)

    def draw(self) -> None:
        inputs = self.delay, self._span, self._choice()[0]
        if inputs[2] == "both":
            self.run(lambda: cases(inputs[0]), self._show_cases)
            return

        def show(result: Bifurcation) -> None:
            self.tell(result.words)
            self.diagram.show_figure(pictures.diagram(result), keep_view=True)
            self.periods.show_figure(pictures.periods(result))
            self.hopf.show_table(pictures.hopf_table(result))
            if result.draft:
                self.afterwards(lambda: bifurcation(*inputs), show)

        self.run(lambda: bifurcation(*inputs, quickly=True), show)

    def _show_cases(self, found: Cases) -> None:
        def sharper(cells: Pixels, view: tuple[Range, Range]) -> Figure:
            return case_pictures.hopf_map(cases(found.settings, cells, view))

        self.tell(found.words)
        self.map.show_figure(case_pictures.hopf_map(found), keep_view=True, sharper=sharper)
        self.parabola.show_figure(case_pictures.discriminant(found))
        self.plane.show_figure(case_pictures.case_plane(found))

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
        self.values.set(self.delay.moved(**{self._choice()[0]: value}))
