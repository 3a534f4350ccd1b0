"""Saving a report from the window, whether or not the Report tab is on show."""

import datetime
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from PySide6.QtCore import Qt, QTimer, QUrl
from PySide6.QtGui import QDesktopServices
from PySide6.QtWidgets import QMessageBox, QWidget

from aphidsim.errors import AphidSimError
from aphidsim.files import require_not_a_source
from aphidsim.gui import dialogs
from aphidsim.gui.session import Session
from aphidsim.gui.tabs.report.details import adopt_remembered
from aphidsim.gui.tabs.report.window_watch import WindowWatch
from aphidsim.gui.tasks import TaskRunner
from aphidsim.gui.widgets.basic import Label, tooltip
from aphidsim.i18n import tr
from aphidsim.progress import stage
from aphidsim.report.compose import compose
from aphidsim.report.formats import FORMATS
from aphidsim.report.outputs import write_report
from aphidsim.report.printer import Printer
from aphidsim.study.report import ReportSettings
from aphidsim.study.study import Study
from aphidsim.survey.season import Season

_STEPS = 1000


def seasons_in(session: Session, scope: str) -> Sequence[Season]:
    if scope == "all" or session.season is None:
        return session.study.survey.seasons
    return [session.season]


def save_report(parent: QWidget, session: Session, kind: str, scope: str) -> None:
    """Ask for a file name, write the report there in the background, and say where it went."""
    adopt_remembered(session)
    settings = replace(session.setting(ReportSettings), kind=kind)
    study, seasons = session.study.with_settings(settings), seasons_in(session, scope)
    try:
        settings.require_content(bool(seasons))
    except AphidSimError as problem:
        dialogs.show_problem(parent, problem)
        return
    kinds = {ending: tr(name) for ending, name in FORMATS.items()}
    if path := dialogs.ask_save_path(parent, tr("Save report"), _name(settings, seasons), kinds):
        Saving(parent, study, seasons, path)


def _name(settings: ReportSettings, seasons: Sequence[Season]) -> str:
    subject = seasons[0].name.replace(" · ", " ") if len(seasons) == 1 else tr("All fields")
    parts = [settings.shown_title, *([subject] if seasons else []), str(datetime.date.today())]
    return " - ".join(parts)


class Saving(dialogs.WritingDialog):
    """It blocks nothing: the user may work on, since the study that it holds cannot change."""

    def __init__(
        self, parent: QWidget, study: Study, seasons: Sequence[Season], path: Path
    ) -> None:
        super().__init__(parent, autoClose=False, autoReset=False, minimumDuration=0)
        self._parent, self._path = parent, path
        self.setWindowTitle(tr("Save report"))
        self.setLabel(Label(tr("Saving “{name}”…", name=path.name)))
        self.setCancelButtonText(tr("Cancel"))
        self.setAccessibleName(tr("Progress"))
        self.setRange(0, _STEPS)
        self.setMinimumWidth(380)
        self._printer, self._runner = Printer(), TaskRunner(self)
        self.destroyed.connect(lambda _=None, printer=self._printer: printer.close())
        self.canceled.connect(self._end)
        self.rejected.connect(self._end)
        WindowWatch(self, parent.window(), self._end)
        self._clock = QTimer(self, interval=100)
        self._clock.timeout.connect(self._tick)
        self._clock.start()
        printer = self._printer
        self._runner.start(lambda: _write(printer, study, seasons, path), self._done, self._failed)
        self.show()

    def _tick(self) -> None:
        self.setValue(max(self.value(), int(_STEPS * (self._runner.share_done or 0))))

    def _end(self) -> None:
        self._runner.cancel()
        self._printer.close()
        self._clock.stop()
        self.hide()
        self.deleteLater()

    def _failed(self, problem: AphidSimError) -> None:
        self._end()
        dialogs.show_problem(self._parent, problem)

    def _done(self, warnings: list[str]) -> None:
        self._end()
        said = "\n\n".join([tr("The report is saved as “{path}”.", path=self._path), *warnings])
        icon = QMessageBox.Icon.Warning if warnings else QMessageBox.Icon.Information
        box = dialogs.message_box(self._parent, icon, said)
        box.setDefaultButton(box.addButton(QMessageBox.StandardButton.Ok))
        box.setEscapeButton(QMessageBox.StandardButton.Ok)
        view = box.addButton(tr("Open it"), QMessageBox.ButtonRole.ActionRole)
        view.setToolTip(tooltip(tr("Open the report in its usual program")))
        address = QUrl.fromLocalFile(self._path)
        view.clicked.connect(lambda: QDesktopServices.openUrl(address))
        # It must not block work that went on meanwhile.
        box.setWindowModality(Qt.WindowModality.NonModal)
        box.show()


def _write(printer: Printer, study: Study, seasons: Sequence[Season], path: Path) -> list[str]:
    require_not_a_source(path)
    printer.warm_up()
    with stage(0, 0.6):
        document = compose(study, seasons)
    with stage(0.6, 1):
        return write_report(printer, document, path)
