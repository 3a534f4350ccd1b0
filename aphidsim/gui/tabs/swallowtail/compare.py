"""Seasons, fields or treatments laid over one another."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QListWidget, QListWidgetItem

from aphidsim.figures.spec import Figure, Table
from aphidsim.figures.swallowtail.compared import comparison_table, overlay_figure
from aphidsim.gui.page import Page
from aphidsim.gui.session import Session
from aphidsim.gui.widgets.basic import Group, above, button, tooltip
from aphidsim.gui.widgets.figure_view import FigureView
from aphidsim.gui.widgets.form import SettingsForm
from aphidsim.gui.widgets.table_view import TableView
from aphidsim.i18n import msg, tr
from aphidsim.records.season import Season
from aphidsim.study.fit import CompareSettings, PeriodSettings
from aphidsim.study.fit.season_wording import comparison_method, comparison_words
from aphidsim.study.fit.seasons import compare_seasons, compared_seasons
from aphidsim.study.study import Study
from aphidsim.study.words import Words

_Shown = tuple[Words, Figure, Table]


def _prepare(study: Study, seasons: list[Season]) -> _Shown:
    comparison = compare_seasons(study, seasons)
    figure = overlay_figure(comparison, study.setting(CompareSettings))
    words = comparison_words(comparison)
    return words, figure, comparison_table(comparison)


class ComparePage(Page):
    title = msg("Compare")
    needs_data = True
    manual_page = "guide/trial#compare-curves"

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self._offered: tuple[Season, ...] = ()
        self.seasons = QListWidget()
        self.seasons.setAccessibleName(tr("Seasons to compare"))
        self.seasons.setToolTip(tooltip(tr("Tick the seasons, fields or treatments to compare.")))
        self.seasons.setMinimumHeight(13 * self.fontMetrics().height())
        self.seasons.itemChanged.connect(self._ticked)
        none = button(tr("Untick all"), tr("Start the choice again"), lambda: self._choose([]))
        self.sidebar.addWidget(Group(tr("Seasons to compare"), self.seasons, none))
        self.sidebar.addWidget(SettingsForm(session, CompareSettings))
        self.sidebar.addWidget(SettingsForm(session, PeriodSettings))
        self.curves, self.table = FigureView(), TableView(sortable=True)
        self.content.addWidget(above(self.curves, self.table, shares=(7, 3)))
        self.explain("\n\n".join(comparison_method()))

    def refresh(self) -> None:
        study, season = self.session.study, self.session.season
        if season is not None:
            chosen = compared_seasons(study, season)
            self._list(study.survey.seasons, chosen)
            self.run(lambda: _prepare(study, chosen), self._show)

    def clear(self) -> None:
        super().clear()
        if self.session.study.survey.seasons is not self._offered:
            self._list((), [])

    def _list(self, seasons: tuple[Season, ...], chosen: list[Season]) -> None:
        blocked = self.seasons.blockSignals(True)
        if seasons is not self._offered:
            self._offered = seasons
            self.seasons.clear()
            for season in seasons:
                QListWidgetItem(season.name, self.seasons)
        ticked = set(chosen)
        for row, season in enumerate(seasons):
            state = Qt.CheckState.Checked if season in ticked else Qt.CheckState.Unchecked
            self.seasons.item(row).setCheckState(state)
        self.seasons.blockSignals(blocked)

    def _ticked(self) -> None:
        states = (self.seasons.item(row).checkState() for row in range(len(self._offered)))
        pairs = zip(self._offered, states, strict=True)
        self._choose([season for season, state in pairs if state == Qt.CheckState.Checked])

    def _choose(self, seasons: list[Season]) -> None:
        self.session.set(self.session.setting(CompareSettings).choosing(seasons))

    def _show(self, shown: _Shown) -> None:
        words, figure, table = shown
        self.say(*words)
        self.curves.show_figure(figure)
        self.table.show_table(table)
