"""A copy of unsaved work, for the next start to offer after a crash."""

import secrets
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from PySide6.QtCore import QLockFile, QObject, QTimer

from aphidsim.errors import AphidSimError
from aphidsim.files import write_bytes
from aphidsim.gui.preferences import user_folder
from aphidsim.gui.session import Session
from aphidsim.gui.study_files import checked
from aphidsim.gui.tasks import TaskRunner
from aphidsim.i18n import tr
from aphidsim.paths import STUDY_ENDING
from aphidsim.study.study import Study

_EVERY_MILLISECONDS = 5000


class Copy:
    """One window's copy. Its lock is held while that window lives."""

    def __init__(self, name: str) -> None:
        self.file = user_folder() / "recovery" / f"{name}{STUDY_ENDING}"
        self._origin = self.file.with_suffix(".origin")
        self.lock = QLockFile(str(self.file.with_suffix(".lock")))
        # Only the death of its owner frees a lock, never its age.
        self.lock.setStaleLockTime(0)

    def write(self, study: Study, origin: Path | None, checksum: str) -> None:
        from aphidsim.study.storage.archive import save_study

        write_bytes(self._origin, f"{origin or ''}\0{checksum}".encode(errors="surrogateescape"))
        save_study(study, self.file)

    def read(self) -> tuple[Study, Path | None]:
        """The study, and the file that it was being saved to, whose checksum it carries."""
        from aphidsim.study.storage.archive import open_study

        origin = ""
        with suppress(OSError):
            origin = self._origin.read_bytes().decode(errors="surrogateescape")
        path, _, checksum = origin.partition("\0")
        # Version 1.0 kept the path as typed, which may mean another file from here.
        saved_to = Path(path) if Path(path).is_absolute() else None
        return replace(checked(open_study(self.file)), checksum=checksum), saved_to

    def discard(self) -> None:
        for file in (self.file, self._origin):
            with suppress(OSError):
                file.unlink()


def abandoned_copies() -> Iterator[Copy]:
    """Those whose window has died, newest first, each locked as it is given."""
    dated = []
    for file in (user_folder() / "recovery").glob(f"*{STUDY_ENDING}"):
        with suppress(OSError):
            dated.append((file.stat().st_mtime, file.stem))
    for _, name in sorted(dated, reverse=True):
        copy = Copy(name)
        if copy.lock.tryLock(0):
            yield copy


class Recovery(QObject):
    def __init__(self, session: Session, parent: QObject) -> None:
        super().__init__(parent)
        self._session = session
        self.copy = Copy(secrets.token_hex(8))
        self.runner = TaskRunner(self)
        self._due = QTimer(self, singleShot=True, interval=_EVERY_MILLISECONDS)
        self._due.timeout.connect(self.keep_now)
        self._closed = False
        session.changed.connect(self._session_changed)

    def take_over(self, copy: Copy) -> None:
        """Go on with a recovered copy, which stays on disk until its study is saved."""
        self.copy.discard()
        self.copy.lock.unlock()
        self.copy = copy

    def keep_now(self) -> None:
        if self._closed or not self._session.modified:
            return
        if self.runner.busy:
            self._due.start()
            return
        copy, study, origin = self.copy, self._session.snapshot(), self._session.save_path
        checksum = self._session.checksum
        with suppress(OSError):
            copy.file.parent.mkdir(parents=True, exist_ok=True)
        if not copy.lock.isLocked():
            copy.lock.tryLock(0)

        def write() -> None:
            copy.write(study, origin and origin.absolute(), checksum)
            if self._closed:
                copy.discard()

        self.runner.start(write, lambda _: self._drop_if_saved(), self._failed)

    def close(self) -> None:
        self._closed = True
        self.copy.discard()
        self.copy.lock.unlock()

    def _session_changed(self) -> None:
        self._drop_if_saved()
        if self._session.modified and not self._due.isActive():
            self._due.start()

    def _drop_if_saved(self) -> None:
        if self.copy.lock.isLocked() and not self._session.modified:
            self.copy.discard()

    def _failed(self, problem: AphidSimError) -> None:
        self._session.told.emit(tr("No recovery copy could be kept. {reason}", reason=problem))
