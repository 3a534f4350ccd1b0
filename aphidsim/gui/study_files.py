"""Opening and saving what the window shows, without ever dropping unsaved work."""

import itertools
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtCore import QObject, QTimer, Signal
from PySide6.QtWidgets import QAbstractSpinBox, QLineEdit, QWidget

from aphidsim.errors import AphidSimError
from aphidsim.files import same_file, write_bytes
from aphidsim.gui import dialogs
from aphidsim.gui.preferences import recall, remember
from aphidsim.gui.session import Session
from aphidsim.gui.tab_host import TabHost
from aphidsim.gui.tasks import TaskRunner
from aphidsim.i18n import tr
from aphidsim.paths import STUDY_ENDING
from aphidsim.records.sources import ENDINGS, Draft, Source, SourceFile
from aphidsim.study.examples import EXAMPLES
from aphidsim.study.study import Study
from aphidsim.text import paragraph

if TYPE_CHECKING:
    from aphidsim.study.commands.opening import Options

_RECENT_MOST = 8
_RETRY_MS = 20


def recent_files() -> list[Path]:
    return [Path(name) for name in recall("recent", list[str]()) if isinstance(name, str)]


def _note_recent(path: Path) -> None:
    others = [other for other in recent_files() if other != path.absolute()]
    remember("recent", [str(file) for file in (path.absolute(), *others)][:_RECENT_MOST])


def checked(study: Study) -> Study:
    """With a doubt on each field whose rows have changed on disk, before any page shows it."""
    from aphidsim.importing.refresh import with_outdated_marked

    return study.with_records(with_outdated_marked(study.records, study.ids_in_settings))


class StudyFiles(QObject):
    """`workbook_loaded` carries the Draft of a file for the Data tab to read."""

    workbook_loaded = Signal(object)
    study_opened = Signal()

    def __init__(self, window: QWidget, session: Session) -> None:
        super().__init__(window)
        self._window, self._session = window, session
        self.opener, self.saver = TaskRunner(self), TaskRunner(self)
        self._after_save: list[Callable[[], object]] = []
        session.replaced.connect(self._remember_source)

    @property
    def name(self) -> str:
        """What the open study is called."""
        file = self._session.path or self._session.workbook
        return file.name if file else ""

    def when_nothing_is_lost(self, go_on: Callable[[], object]) -> None:
        """Call `go_on` once unsaved changes are saved or given up; never, if the user cancels."""
        self._take_what_is_being_typed()
        if self.saver.busy:
            self._after_save.append(lambda: self.when_nothing_is_lost(go_on))
        elif not self._session.modified:
            go_on()
        else:
            question = tr("The study has changes that are not saved. Save them first?")
            answers = {"save": tr("Save"), "discard": tr("Don't save")}
            answer = dialogs.ask(self._window, question, answers)
            if answer == "discard":
                go_on()
            elif answer == "save" and self.save():
                self._after_save.append(go_on)

    def choose_and_open(self) -> None:
        endings = " ".join(f"*.{ending}" for ending in (*ENDINGS, STUDY_ENDING[1:]))
        patterns = f"{tr('Workbooks, tables and studies')} ({endings})"
        if path := dialogs.ask_open_path(self._window, tr("Open"), patterns):
            self.open_path(path)

    def open_path(self, path: Path, options: "Options | None" = None) -> None:
        """`options` are those of the command line."""
        path = path.absolute()
        is_study = path.suffix.lower() == STUDY_ENDING

        def load() -> Study | Draft:
            if not (is_study or options):
                return Draft(Source(SourceFile.open(path)))
            from aphidsim.study.commands.opening import study_from
            from aphidsim.study.storage.archive import open_study

            # A command refuses corrections that do not read yet. Here they can be finished.
            return study_from(path, options) if options else checked(open_study(path))

        self.when_nothing_is_lost(lambda: self.open(load, path if is_study else None))

    def open_example(self, name: str) -> None:
        def load() -> Study:
            return EXAMPLES[name].as_it_stood()

        self.when_nothing_is_lost(lambda: self.open(load))

    def open(self, load: Callable[[], Study | Draft], path: Path | None = None) -> None:
        def opened(content: Study | Draft) -> None:
            if isinstance(content, Draft):
                self.workbook_loaded.emit(content)
            else:
                self._session.open_study(content, path)
                if content.records.fields and not content.draft:
                    self.study_opened.emit()

        self.opener.start(load, opened, self._failed)

    def save(self) -> bool:
        """Whether saving has begun."""
        self._take_what_is_being_typed()
        return self._write(path) if (path := self._session.save_path) else self.save_as()

    def save_as(self) -> bool:
        self._take_what_is_being_typed()
        kinds = {STUDY_ENDING: tr("APHIDSim study")}
        name = Path(self.name).stem or tr("Study")
        path = dialogs.ask_save_path(self._window, tr("Save study"), name, kinds)
        return path is not None and self._write(path)

    def _take_what_is_being_typed(self) -> None:
        """A box gives up its text when it loses the focus, and no menu or shortcut takes that."""
        if isinstance(box := self._window.focusWidget(), QLineEdit | QAbstractSpinBox):
            box.clearFocus()
            if box.isVisible():
                box.setFocus()

    def _is_reading_corrections(self) -> bool:
        hosts = self._window.findChildren(TabHost) if self._session.study.draft else []
        return any(host.busy for host in hosts if host.analysis.name == "data")

    def _write(self, path: Path, theirs_to: Path | None = None) -> bool:
        """With `theirs_to`, what another window saved is first copied there."""
        if self.saver.busy:
            # A newer task would silence the outcome of the one under way.
            self._after_save.append(lambda: self._write(path, theirs_to))
            return True
        if self._is_reading_corrections():
            QTimer.singleShot(_RETRY_MS, self, lambda: self._write(path, theirs_to))
            return True
        study, opening = self._session.snapshot(), self._session.opening
        ours = self._session.save_path is not None and same_file(path, self._session.save_path)
        last_seen = self._session.checksum if ours and not theirs_to else None

        def write() -> str:
            from aphidsim.study.storage.archive import save_study

            if theirs_to:
                write_bytes(theirs_to, SourceFile.open(path).content)
            return save_study(study, path, last_seen)

        def written(checksum: str) -> None:
            if self._session.opening == opening:
                self._session.mark_saved(study, path, checksum)
            _note_recent(path)
            self._session.told.emit(tr("Saved {path}", path=path))

        self.saver.busy_changed.connect(self._go_on)
        self.saver.start(write, written, lambda problem: self._not_saved(problem, path))
        return True

    def _go_on(self, busy: bool) -> None:
        if not busy:
            self.saver.busy_changed.disconnect(self._go_on)
            while self._after_save and not self.saver.busy:
                self._after_save.pop(0)()

    def _not_saved(self, problem: AphidSimError, path: Path) -> None:
        from aphidsim.study.storage.archive import ChangedElsewhere

        waiting, self._after_save = self._after_save, []
        if isinstance(problem, ChangedElsewhere):
            QTimer.singleShot(0, self, lambda: self._keep_both(problem, path, waiting))
        else:
            self._failed(problem)

    def _keep_both(
        self, problem: AphidSimError, path: Path, waiting: list[Callable[[], object]]
    ) -> None:
        names = (path.with_stem(f"{path.stem} ({number})") for number in itertools.count(2))
        other = next(name for name in names if not name.exists())
        question = paragraph(
            [
                str(problem),
                tr("Both can be kept. Which should be saved as “{name}”?", name=other.name),
            ]
        )
        answer = dialogs.ask(
            self._window, question, {"mine": tr("This window's"), "theirs": tr("The other one")}
        )
        if answer and (self._write(other) if answer == "mine" else self._write(path, other)):
            self._after_save += waiting

    def _failed(self, problem: AphidSimError) -> None:
        dialogs.show_problem(self._window, problem)

    def _remember_source(self) -> None:
        if path := self._session.file_to_reopen:
            _note_recent(path)
