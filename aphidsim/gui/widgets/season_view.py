"""A simulator's run through a season: aphids, enemies, the phase plane and the values."""

from PySide6.QtWidgets import QWidget

from aphidsim.figures import season_run as figures
from aphidsim.gui.widgets.basic import above, beside, column
from aphidsim.gui.widgets.figure_view import FigureView
from aphidsim.gui.widgets.simulator import SimulatorPage
from aphidsim.gui.widgets.table_view import TableView
from aphidsim.study.fit import FitView
from aphidsim.study.season_run import SeasonRun


class SeasonView(QWidget):
    """On a field it replaces a page's `long_run` views, and hides its `unused` controls."""

    def __init__(self, page: SimulatorPage, long_run: QWidget, *unused: QWidget) -> None:
        super().__init__()
        self._page, self._replaced = page, (long_run, *unused)
        self.options = page.form(FitView, "", "log_scale")
        self.aphids, self.enemies, self.plane = FigureView(), FigureView(), FigureView()
        self.table = TableView()
        series = above(self.aphids, self.enemies, shares=(3, 2))
        column(self, beside(series, above(self.plane, self.table)))
        page.content.addWidget(long_run)
        page.content.addWidget(self)

    def follow(self) -> None:
        """For the page's own `follow` to call."""
        on_field = self._page.setup.fit is not None or not self._page.values.ready
        for widget in (self, self.options, *self._replaced):
            widget.setHidden(on_field == (widget in self._replaced))

    def show_run(self, run: SeasonRun) -> None:
        self._page.say(*run.words)
        log = run.setup.saved.setting(FitView).log_scale
        self.aphids.show_figure(figures.aphids_figure(run, log), keep_view=True)
        self.table.show_table(figures.values_table(run.setup))
        self.enemies.setVisible(run.has_enemies)
        self.plane.setVisible(run.has_enemies)
        if run.has_enemies:
            self.enemies.show_figure(figures.enemies_figure(run), keep_view=True)
            self.plane.show_figure(figures.plane_figure(run), keep_view=True)
