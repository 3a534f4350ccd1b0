"""The swallowtail with the season's path, and the views linked to the chosen date."""

from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QTabWidget, QWidget

from aphidsim.figures.scene import Scene
from aphidsim.figures.swallowtail.folded import folded_scene, has_surface, surface_rows
from aphidsim.figures.swallowtail.linked import (
    counts_figure,
    equilibria_figure,
    path_table,
    pressure_figure,
)
from aphidsim.figures.swallowtail.slice import slice_figure
from aphidsim.figures.swallowtail.space import space_scene, with_row_chosen
from aphidsim.gui.page import Page
from aphidsim.gui.session import Session
from aphidsim.gui.tabs.swallowtail.assumptions import Assumptions
from aphidsim.gui.tabs.swallowtail.player import Player
from aphidsim.gui.tabs.swallowtail.pressure import PressureControl
from aphidsim.gui.widgets.basic import Group, Label, above, beside, column
from aphidsim.gui.widgets.figure_view import FigureView
from aphidsim.gui.widgets.form import SettingsForm
from aphidsim.gui.widgets.scene_view import SceneView
from aphidsim.gui.widgets.table_view import TableView
from aphidsim.i18n import msg, tr
from aphidsim.records.season import Season
from aphidsim.study.study import Study
from aphidsim.study.swallowtail import Space, SpaceSettings, control_space, wording
from aphidsim.study.swallowtail.path import Path

# The space, its scene, and the scene of its twin.
_Prepared = tuple[Space, Scene, Scene | None]


class SpacePage(Page):
    title = msg("Control space")

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self._shown: _Prepared | None = None
        self._tabled: Path | None = None
        self._resting = QTimer(self, singleShot=True, interval=120)
        self._resting.timeout.connect(self._show_charts)
        # A sentence that grew by a line would shake the pictures while the dates play.
        self.headline.setMinimumHeight(2 * self.headline.fontMetrics().lineSpacing() + 2)
        self._build_controls()
        self._build_views()
        self.explain(wording.equations())

    def _build_controls(self) -> None:
        self._form = SettingsForm(
            self.session, SpaceSettings, only=["picture", "path", "show", "printed"]
        )
        self.pressure, self.assumptions = PressureControl(self.session), Assumptions(self.session)
        self.meaning, self.facts, self._guide = Label(), Label(tone="note"), Label(tone="note")
        self._date_group = Group(tr("On this date"), self.meaning, self.facts)
        self.sidebar.addWidget(self._form)
        self.sidebar.addWidget(self.assumptions)
        self.sidebar.addWidget(self.pressure)
        self.sidebar.addWidget(self._date_group)
        axes = SettingsForm(self.session, SpaceSettings, only=["scale"])
        self.sidebar.addWidget(Group(tr("Reading the picture"), axes, self._guide))
        self.pressure.hide()
        self.assumptions.hide()

    def _build_views(self) -> None:
        self.view, self.player, self.table = SceneView(), Player(), TableView()
        self.counts, self.equilibria, self.slice = FigureView(), FigureView(), FigureView()
        self.details = QTabWidget(documentMode=True)
        self.details.setAccessibleName(tr("More about the chosen date"))
        self.twin, self.pressures = SceneView(), FigureView()
        self.details.addTab(self.twin, tr("Temperature alone"))
        self.details.addTab(self.pressures, tr("Pressure"))
        self.details.addTab(self.equilibria, tr("Equilibria"))
        self.details.addTab(self.slice, tr("Slice"))
        self.details.addTab(self.table, tr("Table"))
        main = QWidget()
        column(main, self.view, self.player).setStretch(0, 1)
        linked = above(self.counts, self.details, shares=(5, 7))
        self._halves = beside(main, linked, shares=(3, 2))
        self.content.addWidget(self._halves)
        self._offer_details([self.equilibria])
        self.view.turned.connect(self.twin.look)
        self.twin.turned.connect(self.view.look)
        self.twin.clicked.connect(self._twin_clicked)
        self.pressures.clicked.connect(self._pressure_clicked)
        self.player.moved.connect(self._show_date)
        self.details.currentChanged.connect(lambda: self._show_detail(keep_view=False))
        self.view.clicked.connect(self._marker_clicked)
        self.counts.clicked.connect(self._counts_clicked)
        self.table.row_moved.connect(self.player.choose)

    @property
    def path(self) -> Path | None:
        return self._shown[0].path if self._shown else None

    @property
    def _folded(self) -> bool:
        wanted = self.session.setting(SpaceSettings).picture == "surface"
        return wanted and self.path is not None and has_surface(self.path)

    @property
    def busy(self) -> bool:
        return super().busy or self._resting.isActive()

    def refresh(self) -> None:
        study, season = self.session.study, self.session.season
        show = "printed" if season is None else study.setting(SpaceSettings).show
        self._form.fields["show"].setVisible(season is not None)
        self._form.fields["path"].setVisible(show != "printed")
        self._form.fields["printed"].setVisible(show != "field")
        self.run(lambda: _prepare(study, season), self._show)

    def clear(self) -> None:
        super().clear()
        self._shown = None
        self.player.offer((), 0)
        self.pressure.hide()
        self.assumptions.hide()
        self._date_group.hide()

    def subject(self) -> object:
        return self.session.season

    def _show(self, prepared: _Prepared) -> None:
        space, scene, _ = prepared
        if (path := space.path) is None:
            self.fail(space.problem)
            self.view.show_scene(scene)
            return
        old, self._shown = self.path, None
        same = old is not None and (old.name, old.basis) == (path.name, path.basis)
        row = self.player.row if same else path.telling_row
        self.player.offer([path.season.when(visit.day) for visit in path.visits], row)
        self._arrange(space, path)
        self._shown = prepared
        self._show_point(row)
        if same and not space.twin:
            # The path follows a slider at once, and the charts beside it when the slider rests.
            self._resting.start()
        else:
            self._show_charts(keep_view=same)

    def _arrange(self, space: Space, path: Path) -> None:
        """Show the controls and the views that this kind of path has."""
        self.pressure.setVisible(path.basis == "assumed" or "p" in path.values)
        self.assumptions.setVisible(sliding := path.basis in ("inferred", "appetite"))
        if sliding:
            self.assumptions.follow(path)
        if path.basis == "original":
            self._form.fields["printed"].hide()
        self._date_group.show()
        self._form.fields["picture"].setVisible(has_surface(path))
        if self.counts.isHidden() != bool(space.twin):
            self.counts.setVisible(not space.twin)
            self._halves.setSizes([10_000, 10_000] if space.twin else [30_000, 20_000])
        wanted: dict[QWidget, object] = {
            self.twin: space.twin,
            self.pressures: path.basis == "inferred",
            self.equilibria: path.visits[0].state,
        }
        self._offer_details([view for view, shown in wanted.items() if shown])

    def _offer_details(self, views: list[QWidget]) -> None:
        """The slice and the table are always there. A new set starts from its first."""
        tabs, views = self.details, [*views, self.slice, self.table]
        wanted = [tabs.widget(index) in views for index in range(tabs.count())]
        if wanted != [tabs.isTabVisible(index) for index in range(tabs.count())]:
            for index, shown in enumerate(wanted):
                tabs.setTabVisible(index, shown)
            tabs.setCurrentWidget(views[0])

    def _show_date(self, row: int) -> None:
        self._show_point(row)
        self._show_charts()

    def _show_point(self, row: int) -> None:
        if self._shown is None or (path := self.path) is None:
            return
        space, scene, _ = self._shown
        words, meaning = wording.space_words(space, row), wording.date_sentence(path, row)
        self.say(*words)
        self.meaning.tell("" if meaning == words.headline else meaning)
        self.facts.setText(wording.facts(path, row))
        scene = folded_scene(path, row) if self._folded else with_row_chosen(scene, space, row)
        self.view.show_scene(scene)
        guide = [
            tr("Drag to turn, scroll to zoom, and click a point to choose its date."),
            *(scene.caption, wording.assumptions(path)),
            *(wording.regimes_meaning(), wording.regions_meaning()),
        ]
        self._guide.setText("\n\n".join(filter(None, guide)))
        if not self.pressure.isHidden():
            self.pressure.follow(path, row)

    def _show_charts(self, keep_view: bool = True) -> None:
        self._resting.stop()
        if self.path:
            self.counts.show_figure(counts_figure(self.path, self.player.row), keep_view)
            self._show_detail(keep_view)

    def _show_detail(self, keep_view: bool) -> None:
        """Only the one in front, so that the dates play smoothly."""
        if self._shown is None or (path := self.path) is None:
            return
        (space, _, twin), front, row = self._shown, self.details.currentWidget(), self.player.row
        if front is self.twin and twin and space.twin:
            self.twin.show_scene(with_row_chosen(twin, space.twin, row))
        elif front is self.pressures:
            self.pressures.show_figure(pressure_figure(path, row), keep_view)
        elif front is self.equilibria:
            self.equilibria.show_figure(equilibria_figure(path, row), keep_view)
        elif front is self.slice:
            self.slice.show_figure(slice_figure(path, row, space.stretched))
        elif front is self.table:
            if self._tabled is not path:
                self._tabled = path
                self.table.show_table(path_table(path))
            self.table.select_row(row)

    def _marker_clicked(self, marker: int) -> None:
        self._choose_point(self.path, marker)

    def _twin_clicked(self, marker: int) -> None:
        if self._shown and (twin := self._shown[0].twin):
            self._choose_point(twin.path, marker)

    def _choose_point(self, path: Path | None, marker: int) -> None:
        rows = [] if path is None else surface_rows(path) if self._folded else list(path.placed)
        if marker < len(rows):
            self.player.choose(rows[marker])

    def _counts_clicked(self, day: float, _: float) -> None:
        if self.path:
            self.player.choose(self.path.row_near(day))

    def _pressure_clicked(self, day: float, _: float) -> None:
        """A step belongs to the count that ends it."""
        if self.path:
            self.player.choose(int(self.path.season.day.searchsorted(day)))


def _prepare(study: Study, season: Season | None) -> _Prepared:
    space = control_space(study, season)
    return space, space_scene(space), space_scene(space.twin) if space.twin else None
