"""Saving a report from the window, whether or not the Report tab is on show."""

import datetime
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path

import shiboken6
from PySide6.QtCore import Qt, QTimer, QUrl, Signal
from PySide6.QtGui import QDesktopServices
from PySide6.QtWidgets import QMessageBox, QWidget

from aphidsim.errors import AphidSimError
from aphidsim.gui import dialogs
from aphidsim.gui.session import Session
from aphidsim.gui.tabs.report.details import adopt_remembered
from aphidsim.gui.tabs.report.window_watch import WindowWatch
from aphidsim.gui.tasks import TaskRunner
from aphidsim.gui.widgets.basic import Label, tooltip
from aphidsim.i18n import tr
from aphidsim.records.problems import some
from aphidsim.records.records import Sent
from aphidsim.records.season import Season
from aphidsim.report.formats import FORMATS, REPORT_FORMATS
from aphidsim.report.outputs import Written, write_reports
from aphidsim.report.printer import Printer
from aphidsim.report.splitting import files_per
from aphidsim.study.fields.before_sending import sending_warnings
from aphidsim.study.report import ReportSettings

_STEPS = 1000
_FILES_NAMED = 6


def seasons_in(session: Session, scope: str) -> Sequence[Season]:
    if scope == "all" or session.season is None:
        return session.study.survey.seasons
    return [session.season]


def save_report(
    parent: QWidget, session: Session, kind: str, scope: str, per: str | None = None
) -> None:
    save_report_on(parent, session, kind, seasons_in(session, scope), per)


def save_report_on(
    parent: QWidget, session: Session, kind: str, seasons: Sequence[Season], per: str | None = None
) -> None:
    """Ask for a file name, write the report there in the background, and say where it went."""
    if seasons and not may_use_counts(parent, session):
        return
    adopt_remembered(session)
    settings = replace(session.setting(ReportSettings), kind=kind)
    study = session.study.with_settings(settings)
    try:
        settings.require_content(bool(seasons))
    except AphidSimError as problem:
        dialogs.show_problem(parent, problem)
        return
    kinds = {ending: tr(name) for ending, name in (REPORT_FORMATS if seasons else FORMATS).items()}
    title = (
        tr("Save files: each gets its grower's or field's name added") if per else tr("Save report")
    )
    path = dialogs.ask_save_path(parent, title, _name(settings, [] if per else seasons), kinds)
    if not path or (per and not _may_replace(parent, files_per(study, seasons, path, per))):
        return
    sent, opening = list[Sent](), session.opening
    saving = Saving(
        parent,
        path,
        lambda printer: write_reports(printer, study, seasons, [path], per, sent),
        partial(sending_warnings, study, seasons),
    )

    def record() -> None:
        if sent and session.opening == opening:
            session.record_sent(sent[:])

    saving.ended.connect(record)


def may_use_counts(parent: QWidget, session: Session) -> bool:
    """A reloaded workbook that awaits an answer leaves last week's counts in use."""
    warning = session.unread_warning
    return not warning or bool(dialogs.ask(parent, warning, {"yes": tr("Go on without them")}))


def _name(settings: ReportSettings, seasons: Sequence[Season]) -> str:
    subject = seasons[0].name.replace(" · ", " ") if len(seasons) == 1 else tr("All fields")
    named = seasons and settings.kind != "summary"
    return dated_name(settings.shown_title, *([subject] if named else []))


def dated_name(*parts: str) -> str:
    return " - ".join([*parts, str(datetime.date.today())])


def _may_replace(parent: QWidget, paths: Iterable[Path]) -> bool:
    """The chooser asked only about the name as typed."""
    if not (names := [path.name for path in paths if path.exists()]):
        return True
    question = tr("These exist already: {names}. Replace them?", names=some(names, _FILES_NAMED))
    return bool(dialogs.ask(parent, question, {"yes": tr("Replace")}))


class Saving(dialogs.WritingDialog):
    """It blocks nothing: the user may work on, since the study that it holds cannot change.

    If there is anything to `check`, the user is asked before the work begins.
    """

    ended = Signal()

    def __init__(
        self,
        parent: QWidget,
        path: Path,
        work: Callable[[Printer], Written],
        check: Callable[[], list[str]] = list,
    ) -> None:
        super().__init__(parent, autoClose=False, autoReset=False, minimumDuration=0)
        self._parent = parent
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
        self._work = partial(_write, self._printer, work)
        self._runner.start(check, self._checked, self._failed)
        self.show()

    def _checked(self, warnings: list[str]) -> None:
        question, answers = "\n\n".join(warnings), {"yes": tr("Save anyway")}
        is_wanted = not warnings or dialogs.ask(self._parent, question, answers)
        # It may have been cancelled while the question stood.
        if is_wanted and shiboken6.isValid(self) and self._clock.isActive():
            self.setValue(0)
            self._runner.start(self._work, self._done, self._failed)
        elif shiboken6.isValid(self):
            self._end()

    def _tick(self) -> None:
        self.setValue(max(self.value(), int(_STEPS * (self._runner.share_done or 0))))

    def _end(self) -> None:
        self._runner.cancel()
        self._printer.close()
        self._clock.stop()
        self.ended.emit()
        self.hide()
        self.deleteLater()

    def _failed(self, problem: AphidSimError) -> None:
        self._end()
        dialogs.show_problem(self._parent, problem)

    def _done(self, written: Written) -> None:
        self._end()
        paths, warnings = written
        if len(paths) == 1:
            place, where = paths[0], tr("The report is saved as “{path}”.", path=paths[0])
        else:
            place, names = paths[0].parent, some((path.name for path in paths), _FILES_NAMED)
            where = tr(
                "{n} files are saved in “{path}”: {names}.", n=len(paths), path=place, names=names
            )
        said = "\n\n".join([where, *warnings])
        icon = QMessageBox.Icon.Warning if warnings else QMessageBox.Icon.Information
        box = dialogs.message_box(self._parent, icon, said)
        box.setDefaultButton(box.addButton(QMessageBox.StandardButton.Ok))
        box.setEscapeButton(QMessageBox.StandardButton.Ok)
        view = box.addButton(tr("Open it"), QMessageBox.ButtonRole.ActionRole)
        view.setToolTip(tooltip(tr("Open the report in its usual program")))
        address = QUrl.fromLocalFile(place)
        view.clicked.connect(lambda: QDesktopServices.openUrl(address))
        # It must not block work that went on meanwhile.
        box.setWindowModality(Qt.WindowModality.NonModal)
        box.show()


def _write(printer: Printer, work: Callable[[Printer], Written]) -> Written:
    printer.warm_up()
    return work(printer)
