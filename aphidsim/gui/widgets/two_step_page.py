"""A page that follows a slider with what is quick, and does the rest once the slider is still."""

from collections.abc import Callable
from typing import Any

from PySide6.QtCore import QTimer

from aphidsim.errors import AphidSimError
from aphidsim.gui.page import Page
from aphidsim.gui.session import Session

_AFTERWARDS = "afterwards"


class TwoStepPage(Page):
    """Call `afterwards` on showing the main work's result. New main work drops what it began."""

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self._begin: Callable[[], None] = lambda: None
        self._resting = QTimer(self, singleShot=True, interval=150)
        self._resting.timeout.connect(lambda: self._begin())

    @property
    def busy(self) -> bool:
        return super().busy or self._resting.isActive()

    def run(
        self,
        work: Callable[[], Any],
        done: Callable[[Any], None],
        name: str = "main",
        failed: Callable[[AphidSimError], None] | None = None,
    ) -> None:
        if name == "main":
            self._drop()
        super().run(work, done, name, failed)

    def afterwards(
        self,
        work: Callable[[], Any],
        done: Callable[[Any], None],
        failed: Callable[[AphidSimError], None] | None = None,
    ) -> None:
        self._drop()
        self._begin = lambda: self.run(work, done, _AFTERWARDS, failed)
        self._resting.start()

    def clear(self) -> None:
        super().clear()
        self._drop()

    def _drop(self) -> None:
        self._resting.stop()
        self.cancel(_AFTERWARDS)
