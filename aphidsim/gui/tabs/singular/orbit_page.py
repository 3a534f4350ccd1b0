"""A field's season; or the phase plane, with one orbit in it and against time."""

from aphidsim.figures.singular import plane
from aphidsim.gui.session import Session
from aphidsim.gui.tabs.singular.model_page import ModelPage
from aphidsim.gui.widgets.basic import Group, Label, above, beside
from aphidsim.gui.widgets.figure_view import FigureView
from aphidsim.gui.widgets.season_view import SeasonView
from aphidsim.gui.widgets.table_view import TableView
from aphidsim.i18n import msg, tr
from aphidsim.study.fit import FitView
from aphidsim.study.singular import ModelSettings, OrbitSettings
from aphidsim.study.singular.field import season_run
from aphidsim.study.singular.orbit import Orbit, orbit
from aphidsim.study.singular.wording import orbit_words


class OrbitPage(ModelPage):
    title = msg("Orbits")
    also_shows = (FitView,)

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.plane, self.aphids, self.enemies = FigureView(), FigureView(), FigureView()
        self.table = TableView()
        self.plane.clicked.connect(self._start_at)
        pictures = beside(self.plane, above(self.aphids, self.enemies), shares=(6, 5))
        self._start = self.form(OrbitSettings, "", "start", "x0", "y0", "duration")
        self._overlay = self.form(OrbitSettings, "", "overlay", "eps", "delta")
        rule, both = (
            self.form(ModelSettings, "", "exit"),
            self.form(OrbitSettings, "", "both_rules"),
        )
        hint = Label(tr("Or click in the phase plane."), "note")
        jumps = Group(tr("Jumps"), rule, both, self._overlay)
        release = Group(tr("Release of enemies"), self.form(OrbitSettings, "gains"))
        unused = (hint, jumps, release, self._start.fields["start"], self._start.fields["duration"])
        self.season = SeasonView(self, above(pictures, self.table, shares=(5, 2)), *unused)
        start = Group(tr("Start"), self._start, hint)
        self.arrange(
            Group(tr("Model"), self.model_form), jumps, start, release, self.season.options
        )

    def follow(self) -> None:
        super().follow()
        self.season.follow()
        chosen = self.values.setting(OrbitSettings)
        self._start.fields["y0"].setVisible(chosen.start == "point" or self.setup.fit is not None)
        self._overlay.fields["overlay"].setVisible(not self.in_field_units)
        self._overlay.fields["eps"].setVisible(chosen.overlay and not self.in_field_units)
        self._overlay.fields["delta"].setVisible(chosen.overlay or self.in_field_units)

    def draw(self) -> None:
        setup = self.setup
        if setup.fit:
            self.run(lambda: season_run(setup), self.season.show_run)
        else:
            self.run(lambda: orbit(setup.study), self._show)

    def _show(self, orbit: Orbit) -> None:
        self.tell(orbit_words(orbit))
        self.plane.show_figure(plane.phase_plane(orbit), keep_view=True)
        for view, figure in zip((self.aphids, self.enemies), plane.time_series(orbit), strict=True):
            view.show_figure(figure)
        self.table.show_table(plane.equilibrium_table(orbit))

    def _start_at(self, x: float, y: float) -> None:
        self.values.set(self.values.setting(OrbitSettings).started_at(x, y))
