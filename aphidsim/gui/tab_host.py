"""A tab that loads its pages when first shown, so that the window opens at once."""

import importlib
from collections.abc import Callable

from PySide6.QtCore import Qt
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QStackedWidget, QTabWidget, QWidget

from aphidsim.gui.manual import FIRST_STEPS
from aphidsim.gui.page import Page
from aphidsim.gui.session import Session
from aphidsim.gui.tasks import TaskRunner
from aphidsim.gui.widgets.basic import Label, literal
from aphidsim.i18n import tr
from aphidsim.registry import Analysis, module_of


class TabHost(QStackedWidget):
    """Shows the `PAGES` of `gui.tabs.<name>`. A `cover` stands in front until `load` is called."""

    def __init__(self, analysis: Analysis, session: Session, cover: QWidget | None = None) -> None:
        super().__init__()
        self.analysis, self._session, self._cover = analysis, session, cover
        self.pages: list[Page] = []
        self._waiting: list[Callable[[], object]] = []
        self._loader = TaskRunner(self)
        self._notice = Label(tr("Loading…"), "note")
        self._notice.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self._book = QTabWidget(documentMode=True, tabBarAutoHide=True)
        self._book.setAccessibleName(tr(analysis.title))
        for widget in filter(None, (cover, self._notice, self._book)):
            self.addWidget(widget)

    @property
    def page(self) -> Page | None:
        shown = self.currentWidget() is self._book
        return self.pages[self._book.currentIndex()] if shown else None

    @property
    def busy(self) -> bool:
        return self._loader.busy or any(page.busy for page in self.pages)

    @property
    def manual_page(self) -> str:
        if self.currentWidget() is self._cover:
            return FIRST_STEPS
        return (self.page and self.page.manual_page) or self.analysis.manual_page

    def uncover(self) -> None:
        """Have the pages stand in place of the cover, loading them once the tab is looked at."""
        if self.pages or self.isVisible():
            self.load()
        else:
            self.setCurrentWidget(self._notice)

    def show_page(self, index: int) -> None:
        self.load(lambda: self._book.setCurrentIndex(index))

    def show_cover(self) -> None:
        if self._cover:
            self.setCurrentWidget(self._cover)

    def load(self, then: Callable[[], object] = lambda: None) -> None:
        """Show the pages, and call `then` once they exist."""
        self._waiting.append(then)
        if self.pages:
            self._reveal()
        elif not self._loader.busy:
            self.setCurrentWidget(self._notice)
            # pyqtgraph must be imported on this thread; the slow libraries need not be.
            importlib.import_module("aphidsim.gui.widgets.figure_view")
            self._loader.start(
                lambda: module_of("gui", "tabs", self.analysis.name).PAGES,
                self._build,
                lambda problem: self._notice.setText(str(problem)),
            )

    def _build(self, kinds: list[type[Page]]) -> None:
        self.pages = [kind(self._session) for kind in kinds]
        for page in self.pages:
            self._book.addTab(page, literal(tr(page.title)))
            page.page_requested.connect(self._turn_to)
        self._reveal()

    def _turn_to(self, title: str) -> None:
        for page in self.pages:
            if page.title == title:
                self._book.setCurrentWidget(page)

    def _reveal(self) -> None:
        self.setCurrentWidget(self._book)
        while self._waiting:
            self._waiting.pop(0)()

    def showEvent(self, event: QShowEvent) -> None:
        super().showEvent(event)
        if self.currentWidget() is self._notice:
            self.load()
