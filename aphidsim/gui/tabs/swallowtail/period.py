"""Choosing the part of a season to fit."""

import numpy as np
from PySide6.QtWidgets import QFormLayout, QWidget

from aphidsim.gui.session import Session
from aphidsim.gui.widgets.basic import Choice, column
from aphidsim.gui.widgets.form import SettingsForm
from aphidsim.i18n import tr
from aphidsim.study.fit.periods import PeriodSettings, period_name, periods


class PeriodChooser(QWidget):
    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session, ends = session, QWidget()
        self.first, self.last = Choice(tr("First count")), Choice(tr("Last count"))
        self.regrowth, self._ends = Choice(tr("Regrowth on show")), ends
        rows = QFormLayout(ends)
        rows.setContentsMargins(0, 0, 0, 0)
        for choice in (self.first, self.last):
            rows.addRow(choice.accessibleName(), choice)
            choice.activated.connect(lambda _, moved=choice: self._set_range(moved))
        self.regrowth.activated.connect(lambda at: session.edit(PeriodSettings, regrowth=at))
        column(self, SettingsForm(session, PeriodSettings), ends, self.regrowth)
        session.changed.connect(self._follow)
        self._follow()

    def _follow(self) -> None:
        settings, season = self._session.setting(PeriodSettings), self._session.season
        self._ends.setVisible(season is not None and settings.period == "range")
        self.regrowth.hide()
        if season is None or settings.period == "whole":
            return
        parts = periods(self._session.study, season)
        if settings.period == "regrowths":
            self.regrowth.offer(enumerate(map(period_name, parts)))
            self.regrowth.select(settings.place_among(parts))
            self.regrowth.setVisible(len(parts) > 1)
            return
        for choice, day in zip((self.first, self.last), parts[0].day[[0, -1]], strict=True):
            choice.offer((each, season.when(each)) for each in season.day.tolist())
            choice.setCurrentIndex(int(np.searchsorted(season.day, day)))

    def _set_range(self, moved: Choice) -> None:
        """An end that passes the other takes it along."""
        first, last = self.first.currentData(), self.last.currentData()
        if first > last:
            first = last = moved.currentData()
        if season := self._session.season:
            self._session.set(self._session.setting(PeriodSettings).with_range(season, first, last))
