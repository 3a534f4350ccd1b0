"""What the pages share on which the study's records are typed."""

from collections.abc import Sequence

from PySide6.QtWidgets import QHBoxLayout, QWidget

from aphidsim.gui.page import Page
from aphidsim.gui.session import Session
from aphidsim.gui.widgets.basic import Label
from aphidsim.gui.widgets.typing_grid import TypingGrid
from aphidsim.i18n import tr

Cells = Sequence[tuple[int, int, str]]


class GridPage(Page):
    """A `bar` of controls, a `grid`, and a `remark` under it. Write `lay_out` and `typed`."""

    has_sidebar = False

    def __init__(self, session: Session, name: str) -> None:
        super().__init__(session)
        self.bar, self.grid, self.remark = QHBoxLayout(), TypingGrid(name), Label(tone="warning")
        self.remark.setMinimumHeight(2 * self.fontMetrics().lineSpacing())
        self.content.addLayout(self.bar)
        self.content.addWidget(self.grid, 1)
        self.content.addWidget(self.remark)
        self.grid.typed.connect(self._take)
        self.grid.refused.connect(self.refused)
        # At once, so that no key goes to a row that the study no longer has.
        session.changed.connect(self.refresh_if_stale)

    def fill_bar(self, *controls: QWidget) -> None:
        for control in controls:
            self.bar.addWidget(control)
        self.bar.addStretch()

    def subject(self) -> object:
        return self.session.opening

    def refresh(self) -> None:
        if self.session.study.records.fields:
            self.lay_out()
        else:
            self.fail(tr("The study has no fields yet. Press “Add fields…” on the Field list."))

    def clear(self) -> None:
        super().clear()
        self.remark.clear()

    def _take(self, cells: Cells) -> None:
        """A cell that was left open in one study must not go into the next."""
        if self._subject == self.subject():
            self.typed(cells)

    def lay_out(self) -> None:
        raise NotImplementedError

    def typed(self, cells: Cells) -> None:
        raise NotImplementedError

    def refused(self, reason: str) -> None:
        self.remark.setText(reason)

    @property
    def file_is_safe(self) -> str:
        said = tr("What you type is kept in the study; your file is not changed.")
        return said if any(file.path for file in self.session.study.sources) else ""
