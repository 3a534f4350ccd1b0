"""What every page of every tab is: settings on the left, a sentence, and pictures under it."""

from collections.abc import Callable, Iterable
from typing import Any, ClassVar

from PySide6.QtCore import QSize, Qt, QTimer, Signal
from PySide6.QtGui import QResizeEvent, QShowEvent
from PySide6.QtWidgets import QFrame, QHBoxLayout, QMessageBox, QScrollArea, QWidget

from aphidsim.errors import AphidSimError
from aphidsim.gui import dialogs
from aphidsim.gui.session import Session
from aphidsim.gui.tasks import TaskRunner
from aphidsim.gui.widgets.basic import Label, ResultView, button, column
from aphidsim.gui.widgets.progress_bar import ProgressBar
from aphidsim.i18n import tr
from aphidsim.subscripts import joined, symbols

_SIDEBAR_WIDTH = 290
_MESSAGE_LINES = 4


class Page(QWidget):
    """Add controls to `sidebar` and views to `content`, and write `refresh`.

    `refresh` is called while the page is visible, whenever `depends_on` changes. With
    `needs_data`, it is called only when a season is chosen.
    """

    page_requested = Signal(str)  # by its title

    title: ClassVar[str] = ""
    needs_data: ClassVar[bool] = False
    has_sidebar: ClassVar[bool] = True  # a page of many columns may need all the width
    manual_page: ClassVar[str] = ""  # where Help goes, if not to the tab's page

    def __init__(self, session: Session) -> None:
        super().__init__()
        self.session = session
        self._runners: dict[str, TaskRunner] = {}
        self._drawn_for: object = self
        self._subject = self.subject()
        self._due = QTimer(self, singleShot=True, interval=0)
        self._due.timeout.connect(self.refresh_if_stale)
        self.progress = ProgressBar()
        self.progress.cancelled.connect(self._cancelled)
        self._again = button(tr("Run again"), tr("Start the work again"), self.invalidate)
        self._again.hide()
        # The page itself has no layout, so a new sentence stops here. Passed upwards, it makes
        # each enclosing tab widget paint the whole window again.
        self._body = QWidget(self)
        layout = QHBoxLayout(self._body)
        layout.setContentsMargins(6, 6, 6, 4)
        if self.has_sidebar:
            layout.addWidget(self._build_sidebar())
        layout.addWidget(self._build_results(), 1)
        if not self.has_sidebar:
            self.results.addWidget(self.progress)
            self.results.addWidget(self._again)
        session.changed.connect(self._session_changed)

    def _build_sidebar(self) -> QWidget:
        controls, filler, side = QWidget(), QWidget(), QWidget()
        self.sidebar = column(controls)
        self.sidebar.setContentsMargins(0, 0, 6, 0)
        self.sidebar.setSpacing(6)
        column(filler, controls).addStretch()
        self._foot = column(side, scrolling(filler), self.progress, self._again)
        side.setFixedWidth(round(_SIDEBAR_WIDTH * max(1, self.fontMetrics().height() / 17)))
        return side

    def _build_results(self) -> QWidget:
        self.headline = Label(tone="headline")
        self.warnings, self.notes = Label(tone="warning"), Label(tone="note")
        for label in (self.headline, self.warnings, self.notes):
            label.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        messages, self._views, results = QWidget(), QWidget(), QWidget()
        column(messages, self.warnings, self.notes).addStretch()
        self._messages = scrolling(messages)
        self._messages.setAccessibleName(tr("Messages"))
        self._messages.hide()
        self.content = column(self._views)
        self.results = column(results, self.headline, self._messages)
        self.results.addWidget(self._views, 1)
        return results

    def refresh(self) -> None:
        """Bring the page up to date, usually by one call of `run`."""
        raise NotImplementedError

    def depends_on(self) -> object:
        """By default any change at all. Name less where a refresh is costly and not cached."""
        return self.session.study, self.session.season

    def subject(self) -> object:
        """The results go as soon as this changes, so that none stand under the wrong name."""
        return self.session.season if self.needs_data else None

    def run(
        self,
        work: Callable[[], Any],
        done: Callable[[Any], None],
        name: str = "main",
        failed: Callable[[AphidSimError], None] | None = None,
    ) -> None:
        """Do `work` off the UI thread, in place of any earlier work of the same `name`."""
        if name not in self._runners:
            self._runners[name] = TaskRunner(self)
            self.progress.watch(self._runners[name])
        self._runners[name].start(work, done, failed or self.fail)

    def is_running(self, name: str) -> bool:
        return name in self._runners and self._runners[name].busy

    def cancel(self, name: str = "main") -> None:
        if name in self._runners:
            self._runners[name].cancel()

    @property
    def busy(self) -> bool:
        return self._due.isActive() or self.progress.busy

    @property
    def awaits_user(self) -> bool:
        """Whether the page shows no result because of a Cancel, or of a question of its own."""
        return not self._again.isHidden()

    def say(self, headline: str, warnings: Iterable[str] = (), notes: Iterable[str] = ()) -> None:
        """The sentence that says what the result means, and every message about it."""
        self.headline.setText(headline)
        self.warnings.tell(joined((joined(["⚠ ", each]) for each in warnings if each), "\n"))
        self.notes.tell(joined(filter(None, notes), "\n"))
        self._fit_messages()

    def wait(self, doing: str = "") -> None:
        """Take away results that no longer hold, while the new ones are worked out."""
        self.clear()
        self.say(doing or tr("Working…"))

    def fail(self, problem: object) -> None:
        """Give the reason in place of the results, so that no stale picture stays."""
        self.clear()
        self.say(str(problem))

    def clear(self) -> None:
        """Empty the views. Extend this if the page keeps results of its own."""
        for view in self._views.findChildren(QWidget):
            if isinstance(view, ResultView):
                view.clear()

    def explain(self, text: str, more: Callable[[], str] = str) -> None:
        """Put the equations and the citation one click away.

        `text` is our own wording, and `more` gives what comes before it for the result on show.
        """

        def show() -> None:
            dialogs.message_box(
                self, QMessageBox.Icon.NoIcon, joined(filter(None, [more(), symbols(text)]), "\n\n")
            ).open()

        hint = tr("The equations behind this page, and where they come from")
        self._foot.addWidget(button(tr("Equations and source"), hint, show))

    def invalidate(self) -> None:
        """Refresh soon, although nothing in the session has changed."""
        self._drawn_for = self
        self._due.start()

    def _session_changed(self) -> None:
        if (subject := self.subject()) != self._subject:
            self._subject, self._drawn_for = subject, self
            self.cancel()
            self.wait()
        if self.isVisible():
            self._due.start()

    def refresh_if_stale(self) -> None:
        now = self.depends_on(), self.session.today
        if not self.isVisible() or now == self._drawn_for:
            return
        self._drawn_for = now
        self._again.hide()
        if self.needs_data and self.session.season is None:
            self.fail(no_counts_yet(self.session))
            return
        if not self.headline.text():
            self.say(tr("Working…"))
        self.refresh()

    def _cancelled(self) -> None:
        self.fail(tr("Cancelled."))
        self._again.show()

    def _fit_messages(self) -> None:
        shown = [label for label in (self.warnings, self.notes) if label.text()]
        width = self.headline.width() - 20
        needed = sum(label.heightForWidth(width) + 4 for label in shown)
        most = (_MESSAGE_LINES + 0.5) * self.fontMetrics().lineSpacing()
        self._messages.setFixedHeight(int(min(max(needed, 0), most)))
        self._messages.setVisible(bool(shown))

    def minimumSizeHint(self) -> QSize:
        return self._body.minimumSizeHint()

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._body.resize(self.size())
        self._fit_messages()

    def showEvent(self, event: QShowEvent) -> None:
        super().showEvent(event)
        self._due.start()


def no_counts_yet(session: Session, with_no_fields: str = "") -> str:
    if session.study.records.fields:
        return tr("No field has a count yet. Type some on the Fields tab.")
    return with_no_fields or tr("Open a workbook or an example first, from the File menu.")


def scrolling(inside: QWidget) -> QScrollArea:
    area = QScrollArea(widgetResizable=True)
    area.setFrameShape(QFrame.Shape.NoFrame)
    area.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
    area.setFocusPolicy(Qt.FocusPolicy.NoFocus)
    area.setWidget(inside)
    inside.setAutoFillBackground(False)
    area.viewport().setAutoFillBackground(False)
    return area
