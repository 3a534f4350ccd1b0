"""Noticing that another program has saved, moved or deleted a file."""

from collections.abc import Iterable
from pathlib import Path
from typing import cast

from PySide6.QtCore import QFileSystemWatcher, QObject, QTimer, Signal
from PySide6.QtGui import QGuiApplication

_SETTLING_MS = 800


class FileWatch(QObject):
    changed = Signal()

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self._stamps: dict[Path, tuple[int, int] | None] = {}
        self._watcher = QFileSystemWatcher(self)
        self._settling = QTimer(self, singleShot=True, interval=_SETTLING_MS)
        self._settling.timeout.connect(self.look)
        self._watcher.fileChanged.connect(lambda: self._settling.start())
        self._watcher.directoryChanged.connect(lambda: self._settling.start())
        # A network drive may send no word, so look too when the user comes back.
        application = cast(QGuiApplication, QGuiApplication.instance())
        application.applicationStateChanged.connect(self.look)

    def follow(self, paths: Iterable[Path]) -> None:
        """Spreadsheets save by replacing the file, which only its folder's watch sees."""
        self._stamps = {path: self._stamps.get(path, _stamp(path)) for path in paths}
        if watched := self._watcher.files() + self._watcher.directories():
            self._watcher.removePaths(watched)
        places = {place for path in self._stamps for place in (path, path.parent)}
        if existing := [str(place) for place in places if _stamp(place)]:
            self._watcher.addPaths(existing)

    def mark_seen(self) -> None:
        paths, self._stamps = self._stamps, {}
        self.follow(paths)

    def look(self) -> None:
        before = self._stamps
        self.mark_seen()
        if self._stamps != before:
            self.changed.emit()


def _stamp(path: Path) -> tuple[int, int] | None:
    try:
        status = path.stat()
    except OSError:
        return None
    return status.st_mtime_ns, status.st_size
