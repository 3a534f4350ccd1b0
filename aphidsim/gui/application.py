"""The Qt application: its language, its one window, and what it opens first."""

import os
import sys
from pathlib import Path
from typing import Any

from PySide6.QtCore import QEvent, QLibraryInfo, QLocale, QObject, QProcess, QTimer, QTranslator
from PySide6.QtGui import QFileOpenEvent
from PySide6.QtWidgets import QApplication

from aphidsim import __version__
from aphidsim.gui import appearance
from aphidsim.gui.faults import FaultReporter
from aphidsim.gui.preferences import recall
from aphidsim.gui.window import MainWindow
from aphidsim.i18n import LANGUAGES, set_language


def preferred_language() -> str:
    """APHIDSIM_LANGUAGE, else the user's choice, else the first of the system's that we speak."""
    for code in (os.environ.get("APHIDSIM_LANGUAGE"), recall("language", "system")):
        if code in LANGUAGES:
            return code
    spoken = {code[:2]: code for code in LANGUAGES}
    wanted = [name[:2] for name in QLocale.system().uiLanguages()]
    return next((spoken[name] for name in wanted if name in spoken), "en")


def speak(code: str) -> None:
    """Our own text, and that of Qt's standard buttons and dialogs."""
    set_language(code)
    translator = QTranslator(QApplication.instance())
    folder = QLibraryInfo.path(QLibraryInfo.LibraryPath.TranslationsPath)
    if code != "en" and translator.load(f"qtbase_{code}", folder):
        QApplication.installTranslator(translator)


def qt_arguments() -> list[str]:
    """macOS also sends each argument as a file to open, and Qt drops those that it was given."""
    return (sys.orig_argv or sys.argv) if sys.platform == "darwin" else ["aphidsim"]


class Application(QObject):
    def __init__(self, language: str | None) -> None:
        qt = QApplication.instance() or QApplication(qt_arguments())
        super().__init__(qt)
        if sys.platform == "darwin":
            qt.installEventFilter(self)
        QApplication.setApplicationName("APHIDSim")
        QApplication.setApplicationVersion(__version__)
        QApplication.setDesktopFileName("aphidsim")
        speak(language or preferred_language())
        appearance.set_up(recall("theme", "system"))
        QApplication.styleHints().colorSchemeChanged.connect(self._follow_system_theme)
        self.window = MainWindow()
        faults = FaultReporter(self.window)
        faults.faulted.connect(self.window.recovery.keep_now)
        faults.install()

    def run(self, file: Path | None, example: str | None, options: Any) -> int:
        window = self.window

        def begin() -> None:
            if window.offer_recovery():
                return
            if file:
                window.files.open_path(file, options)
            elif example:
                window.files.open_example(example)

        window.restore_size()
        window.show()
        QTimer.singleShot(0, window, begin)
        status = QApplication.exec()
        if window.restarting:
            self._start_again()
        return status

    def _follow_system_theme(self) -> None:
        if recall("theme", "system") == "system":
            appearance.apply_theme("system")

    def _start_again(self) -> None:
        file = self.window.session.file_to_reopen
        module = [] if getattr(sys, "frozen", False) else ["-P", "-m", "aphidsim"]
        os.environ.pop("APHIDSIM_LANGUAGE", None)
        QProcess.startDetached(sys.executable, [*module, *([str(file)] if file else [])])

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        # This is how macOS passes a file that was double-clicked.
        if isinstance(event, QFileOpenEvent):
            self.window.open_path(Path(event.file()))
        return False
