"""The phase plane, with one orbit in it and against time."""

from aphidsim.figures.singular import plane
from aphidsim.gui.session import Session
from aphidsim.gui.tabs.singular.model_page import ModelPage
from aphidsim.gui.widgets.basic import Group, Label, above, beside
from aphidsim.gui.widgets.figure_view import FigureView
from aphidsim.gui.widgets.form import SettingsForm
from aphidsim.gui.widgets.table_view import TableView
from aphidsim.i18n import msg, tr
from aphidsim.study.singular import ModelSettings, OrbitSettings
from aphidsim.study.singular.orbit import Orbit, orbit
from aphidsim.study.singular.wording import orbit_words


class OrbitPage(ModelPage):
    title = msg("Orbits")

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.plane, self.aphids, self.enemies = FigureView(), FigureView(), FigureView()
        self.table = TableView()
        self.plane.clicked.connect(self._start_at)
        pictures = beside(self.plane, above(self.aphids, self.enemies), shares=(6, 5))
        self.content.addWidget(above(pictures, self.table, shares=(5, 2)))
        self._start = SettingsForm(session, OrbitSettings, only=["start", "x0", "y0", "duration"])
        self._overlay = SettingsForm(session, OrbitSettings, only=["overlay", "eps", "delta"])
        rule = SettingsForm(session, ModelSettings, only=["exit"])
        both = SettingsForm(session, OrbitSettings, only=["both_rules"])
        gains = SettingsForm(session, OrbitSettings, "gains")
        self.chooser.preset.activated.connect(self.plane.reset_view)
        hint = Label(tr("Or click in the phase plane."), "note")
        self.arrange(
            Group(tr("Model"), self.model_form),
            Group(tr("Jumps"), rule, both, self._overlay),
            Group(tr("Start"), self._start, hint),
            Group(tr("Release of enemies"), gains),
        )

    def follow(self) -> None:
        super().follow()
        chosen = self.session.setting(OrbitSettings)
        self._start.fields["y0"].setVisible(chosen.start == "point")
        self._overlay.fields["overlay"].setVisible(not self.in_field_units)
        self._overlay.fields["eps"].setVisible(chosen.overlay and not self.in_field_units)
        self._overlay.fields["delta"].setVisible(chosen.overlay or self.in_field_units)

    def refresh(self) -> None:
        study = self.session.study
        self.run(lambda: orbit(study), self._show)

    def _show(self, found: Orbit) -> None:
        self.tell(orbit_words(found), found.frame)
        self.plane.show_figure(plane.phase_plane(found), keep_view=True)
        for view, figure in zip((self.aphids, self.enemies), plane.time_series(found), strict=True):
            view.show_figure(figure)
        self.table.show_table(plane.equilibrium_table(found))

    def _start_at(self, x: float, y: float) -> None:
        self.session.set(self.session.setting(OrbitSettings).started_at(x, y))
