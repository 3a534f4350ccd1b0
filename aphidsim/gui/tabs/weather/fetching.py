"""The controls that get weather for every field, and keep it up to date."""

import datetime
from dataclasses import replace

from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QWidget

from aphidsim import text
from aphidsim.errors import AphidSimError
from aphidsim.gui import dialogs
from aphidsim.gui.session import Session
from aphidsim.gui.tabs.weather.consent import ConsentDialog, agreed_access, last_service
from aphidsim.gui.tasks import TaskRunner
from aphidsim.gui.widgets.basic import Label, button, column, side_by_side
from aphidsim.gui.widgets.progress_bar import ProgressBar
from aphidsim.i18n import tr
from aphidsim.records.services import SERVICES
from aphidsim.records.sources import FetchedWeather
from aphidsim.study.study import Study
from aphidsim.study.weather import WeatherSettings
from aphidsim.study.weather.fetch.access import Access
from aphidsim.study.weather.fetch.plan import fields_left_out
from aphidsim.study.weather.fetch.updating import Update, updates, with_fetched


class FetchPanel(QWidget):
    """Nothing is sent but by a click here. The work goes on while another tab is on show."""

    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session, self._key, self._described = session, "", object()
        self._latest: Update | None = None
        self._fetcher, self._reader = TaskRunner(self), TaskRunner(self)
        self.progress = ProgressBar()
        self.state, self.outcome, self.left_out = Label(), Label(tone="error"), Label(tone="note")
        self.outcome.hide()
        self.get = button("", tr("For every field that has a position"), self._get)
        self.choose = button(tr("Service…"), tr("The service, its terms and your key"), self._ask)
        self.remove = button(tr("Remove"), tr("Take the fetched weather out"), self._remove)
        self._more = side_by_side(self.choose, self.remove)
        column(self, self.state, self.get, self.progress, self._more, self.outcome, self.left_out)
        for runner in (self._fetcher, self._reader):
            self.progress.watch(runner)
            runner.busy_changed.connect(self._show)
        self.progress.cancelled.connect(self._cancelled)
        session.changed.connect(self._show)
        session.replaced.connect(self._abandon)

    @property
    def _held(self) -> tuple[FetchedWeather, ...]:
        return self._session.study.records.fetched

    @property
    def _service(self) -> str:
        known = (each.service for each in reversed(self._held) if each.service in SERVICES)
        return next(known, last_service())

    def showEvent(self, event: QShowEvent) -> None:
        super().showEvent(event)
        self._show()

    def _show(self) -> None:
        if not self.isVisible():
            return
        study, idle = self._session.study, not self.progress.busy
        if study.survey != self._described:
            self._described = study.survey
            self.left_out.tell("\n".join(fields_left_out(study.survey.seasons)))
        seasons = study.survey.seasons
        able = any(s.sure_position and s.day_zero for s in seasons)
        if not idle:
            self.state.setText(tr("Getting weather…"))
        elif dates := [season.fetched.on for season in seasons if season.fetched]:
            date = text.date(datetime.date.fromisoformat(max(dates)))
            title = SERVICES[self._service].title
            self.state.setText(tr("From {service}, fetched on {date}.", service=title, date=date))
        else:
            self.state.setText(tr("Daily weather for each field, from its position."))
        agreed = able and agreed_access(self._service, self._key)
        self.get.setText(
            (tr("Update weather") if self._held else tr("Get weather")) + "…" * (not agreed)
        )
        for control, possible in ((self.get, able), (self.choose, able), (self.remove, self._held)):
            control.setEnabled(idle and bool(possible))

    def _get(self) -> None:
        if access := agreed_access(self._service, self._key):
            self._start(access)
        else:
            self._ask()

    def _ask(self) -> None:
        dialog, opening = ConsentDialog(self, self._service, self._key), self._session.opening

        def agreed() -> None:
            assert dialog.access
            self._key = dialog.key.text().strip()
            if opening == self._session.opening:
                self._start(dialog.access)

        dialog.accepted.connect(agreed)
        dialog.finished.connect(dialog.deleteLater)
        dialog.open()

    def _start(self, access: Access) -> None:
        study, self._latest = self._session.study, None
        self.outcome.tell("")
        self._fetcher.start(lambda: updates(study, access), self._arrived, self._failed)

    def _arrived(self, update: Update) -> None:
        self._latest = None if update.finished else update
        if update.finished:
            self.outcome.tell(update.failure)
            self._take(update.fetched)

    def _failed(self, problem: AphidSimError) -> None:
        self.outcome.tell(str(problem))
        latest, self._latest = self._latest, None
        if latest:
            self._take(latest.fetched)

    def _cancelled(self) -> None:
        said = tr("Cancelled. What had arrived is kept.") if self._latest else tr("Cancelled.")
        self._failed(AphidSimError(said))

    def _abandon(self) -> None:
        self._latest = None
        self.outcome.tell("")
        for runner in (self._fetcher, self._reader):
            runner.cancel()

    def _remove(self) -> None:
        question = tr("Remove the fetched weather from this study? Your own weather stays.")
        if dialogs.ask(self, question, {"remove": tr("Remove")}):
            self.outcome.tell("")
            self._take(())

    def _take(self, fetched: tuple[FetchedWeather, ...]) -> None:
        """Into the study as it is now, which the user may have edited meanwhile."""
        before = self._session.study
        if fetched == before.records.fetched:
            return

        def read(new: Study) -> None:
            now = self._session.study
            if now.survey is not before.survey:
                self._take(fetched)
                return
            kept = replace(now.setting(WeatherSettings), kept=new.setting(WeatherSettings).kept)
            self._session.update(
                replace(now.with_settings(kept), records=new.records, survey=new.survey)
            )

        self._reader.start(lambda: with_fetched(before, fetched), read, self._failed)
