"""The outcome over two parameters, and the equilibria against a."""

from aphidsim.errors import ParameterError
from aphidsim.figures.extents import Range
from aphidsim.figures.singular import outcomes
from aphidsim.figures.spec import Figure
from aphidsim.gui.session import Session
from aphidsim.gui.tabs.singular.model_page import ModelPage
from aphidsim.gui.widgets.basic import Group, Label, beside
from aphidsim.gui.widgets.figure_view import FigureView
from aphidsim.i18n import msg, tr
from aphidsim.models.grids import Pixels
from aphidsim.study.singular import MapSettings
from aphidsim.study.singular.outcome_map import OutcomeMap, moved_to, outcome_map
from aphidsim.study.singular.wording import map_words
from aphidsim.study.study import Study


class OutcomePage(ModelPage):
    title = msg("Outcomes")
    also_shows = (MapSettings,)

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.map, self.branches = FigureView(), FigureView()
        self.map.clicked.connect(self._move_to)
        self.content.addWidget(beside(self.map, self.branches))
        self._axes = {
            True: self.form(MapSettings, "", "field_across", "field_up"),
            False: self.form(MapSettings, "", "across", "up"),
        }
        hint = Label(tr("Click in the map to use those values."), "note")
        self.arrange(
            Group(tr("Map"), *self._axes.values(), hint), Group(tr("Model"), self.model_form)
        )

    def follow(self) -> None:
        super().follow()
        for in_field_units, form in self._axes.items():
            form.setVisible(in_field_units == self.in_field_units)

    def draw(self) -> None:
        study = self.setup.study
        self.run(lambda: outcome_map(study, quickly=True), lambda found: self._show(study, found))

    def _show(self, study: Study, found: OutcomeMap) -> None:
        def sharper(cells: Pixels, view: tuple[Range, Range]) -> Figure:
            return outcomes.map_figure(outcome_map(study, cells, view))

        self.tell(map_words(found))
        self.map.show_figure(outcomes.map_figure(found), keep_view=True, sharper=sharper)
        self.branches.show_figure(outcomes.branches_figure(found.frame))
        if found.draft:
            self.afterwards(lambda: outcome_map(study), lambda whole: self._show(study, whole))

    def _move_to(self, across: float, up: float) -> None:
        try:
            self.values.set(moved_to(self.setup.study, across, up))
        except ParameterError as refusal:
            self.say(self.headline.text(), [str(refusal)])
