"""Works the real window from a script, for screenshots, benchmarks and the soak run."""

import atexit
import os
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

from PySide6.QtCore import QEvent
from PySide6.QtWidgets import QApplication

from aphidsim.gui import appearance
from aphidsim.gui.application import speak
from aphidsim.gui.page import Page
from aphidsim.gui.session import Session
from aphidsim.gui.tasks import work_in_progress
from aphidsim.gui.window import MainWindow
from aphidsim.study.study import Study


def pump() -> None:
    """One turn of the event loop."""
    QApplication.processEvents()
    QApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)


def wait_while(busy: Callable[[], bool], seconds: float = 300) -> None:
    """Run the event loop until `busy` has been false for a few turns."""
    deadline, quiet = time.monotonic() + seconds, 0
    while quiet < 4:
        if time.monotonic() > deadline:
            raise TimeoutError("the window is still busy")
        pump()
        quiet = 0 if busy() or work_in_progress() else quiet + 1
        time.sleep(0.002)


class Driver:
    def __init__(
        self, study: Study | None = None, theme: str = "light", language: str = "en"
    ) -> None:
        home = tempfile.TemporaryDirectory()
        os.environ["APHIDSIM_HOME"] = home.name
        self.app = QApplication.instance() or QApplication([])
        speak(language)
        appearance.set_up(theme)
        self.session = Session(study)
        self.window = MainWindow(self.session)
        self.window.resize(1280, 720)
        atexit.register(self._remove, home)

    def _remove(self, home: tempfile.TemporaryDirectory[str]) -> None:
        # Windows cannot delete a folder in which the recovery copy is locked, or being written.
        self.window.recovery.close()
        wait_while(lambda: False)
        home.cleanup()

    def go(self, tab: str, page: int = 0) -> Page:
        self.window.show_tab(tab)
        self.window.hosts[tab].show_page(page)
        self.window.show()
        self.settle()
        return self.window.hosts[tab].pages[page]

    def visit_every_page(self, look: Callable[[str, Page], object] = lambda *_: None) -> None:
        for tab, host in self.window.hosts.items():
            self.go(tab)
            for index in range(len(host.pages)):
                look(f"{tab}-{index}", self.go(tab, index))

    def open(self, path: Path | str) -> None:
        self.window.show()
        self.window.open_path(Path(path))
        self.settle()

    def settle(self) -> None:
        wait_while(lambda: self.window.busy)

    def screenshot(self, path: Path | str) -> None:
        self.settle()
        self.window.grab().save(str(path))
