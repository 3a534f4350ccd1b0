"""The pages whose pictures are computed afresh for the window that the user zooms to."""

import functools
from dataclasses import replace

from aphidsim.figures.locust import basins as basin_figures
from aphidsim.figures.locust import diagram as diagram_figures
from aphidsim.figures.locust import equilibria as equilibrium_figures
from aphidsim.figures.locust.orbit import equilibrium_table, time_series
from aphidsim.gui.session import Session
from aphidsim.gui.tabs.locust.map_page import MapPage
from aphidsim.gui.widgets.basic import Group, above, beside
from aphidsim.gui.widgets.figure_view import FigureView
from aphidsim.gui.widgets.form import SettingsForm
from aphidsim.gui.widgets.table_view import TableView
from aphidsim.i18n import tr
from aphidsim.study.locust import (
    BasinSettings,
    DiagramSettings,
    FoldSettings,
    ThresholdSettings,
    presets,
)
from aphidsim.study.locust.basins import Basins, basins
from aphidsim.study.locust.diagram import Sweep, sweeps
from aphidsim.study.locust.equilibria import Folds, Regions, folds, regions
from aphidsim.study.locust.viewport import Window


class FoldPage(MapPage):
    title = presets.FOLDS
    kind = FoldSettings

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.branches, self.balance = FigureView(), FigureView()
        self.choose_by_click(self.map, "r", "K")
        self.choose_by_click(self.branches, "r")
        self.arrange(
            *self.window_controls(tr("Click in the map to choose r and K.")),
            Group(tr("Model"), self.part("model", "r", "K", "alpha", "beta", "r1", "K1")),
        )
        self.content.addWidget(beside(above(self.branches, self.balance), self.map))

    def draw(self) -> None:
        self.compute(functools.partial(folds, self.locust.model, self.view.window), self._show)

    def _show(self, folds: Folds) -> None:
        self.tell(folds.words)
        self.show_map(self.map, equilibrium_figures.regime_map, folds)
        self.branches.show_figure(equilibrium_figures.fold_diagram(folds), keep_view=True)
        self.balance.show_figure(equilibrium_figures.balance(folds), keep_view=True)


class ThresholdPage(MapPage):
    title = presets.THRESHOLD
    kind = ThresholdSettings

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.table = TableView()
        self.choose_by_click(self.map, "K1", "DT")
        self.arrange(
            *self.window_controls(tr("Click in the map to choose K1 and DT.")),
            Group(tr("Model"), self.part("model")),
        )
        self.content.addWidget(beside(self.map, self.table, shares=(11, 10)))

    def draw(self) -> None:
        self.compute(functools.partial(regions, self.locust.model, self.view.window), self._show)

    def _show(self, regions: Regions) -> None:
        self.tell(regions.words)
        self.show_map(self.map, equilibrium_figures.region_map, regions)
        self.table.show_table(equilibrium_table(regions.equilibria))


class DiagramPage(MapPage):
    title = presets.DIAGRAM
    kind = DiagramSettings

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.exponents = FigureView()
        self.zoom_with(self.exponents, sideways=True)
        self.map.clicked.connect(lambda x, y: self.choose(self.map, {self.view.varied: x, "H0": y}))
        self.exponents.clicked.connect(
            lambda x, _: self.choose(self.exponents, {self.view.varied: x})
        )
        self.arrange(
            SettingsForm(session, DiagramSettings, adjust=self._new_axis),
            self.part("", "log_scale"),
            *self.window_controls(
                tr("Scroll to zoom, and it is computed afresh. Click to choose an orbit.")
            ),
            Group(tr("Model"), self.part("model")),
        )
        self.content.addWidget(above(self.map, self.exponents, shares=(2, 1)))

    def _new_axis(self, view: DiagramSettings, _: str) -> DiagramSettings:
        return replace(view, window=Window())

    def draw(self) -> None:
        self.compute(functools.partial(sweeps, self.locust, self.view), self._show)

    def _show(self, sweep: Sweep) -> None:
        self.tell(sweep.words)
        self.show_map(self.map, diagram_figures.bifurcation_diagram, sweep)
        self.exponents.show_figure(diagram_figures.lyapunov_figure(sweep), keep_view=True)


class BasinPage(MapPage):
    title = presets.BASINS
    kind = BasinSettings

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.transients, self.section, self.series = FigureView(), FigureView(), FigureView()
        self.zoom_with(self.transients)
        for view in (self.map, self.transients):
            self.choose_by_click(view, "r", "H0")
        self.choose_by_click(self.section, "H0")
        self.arrange(
            *self.window_controls(tr("Click in a map to see that orbit. Scroll to zoom.")),
            Group(tr("Start"), self.part("start")),
            Group(tr("Model"), self.part("model")),
        )
        maps, chosen = beside(self.map, self.transients), beside(self.section, self.series)
        self.content.addWidget(above(maps, chosen, shares=(3, 2)))

    def draw(self) -> None:
        self.compute(functools.partial(basins, self.locust, self.view.window), self._show)

    def _show(self, basins: Basins) -> None:
        self.tell(basins.words)
        self.show_map(self.map, basin_figures.attractor_map, basins)
        self.show_map(self.transients, basin_figures.transient_figure, basins)
        self.section.show_figure(basin_figures.section_figure(basins))
        self.series.show_figure(time_series(basins.course))
