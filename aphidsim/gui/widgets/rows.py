"""A short list of rows of widgets, which scrolls once it has too many."""

from collections.abc import Iterable, Sequence

from PySide6.QtCore import Qt
from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import QFrame, QGridLayout, QScrollArea, QWidget


class Rows(QScrollArea):
    """Column `stretching` takes the spare width. It is never taller than any `lines` of text."""

    def __init__(self, stretching: int, lines: float | None) -> None:
        super().__init__(widgetResizable=True)
        self._stretching, self._lines = stretching, lines
        self.setFrameShape(QFrame.Shape.NoFrame)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.show_rows([])

    def show_rows(self, rows: Iterable[Sequence[QWidget | None]]) -> None:
        if old := self.takeWidget():
            # One of its own buttons may have asked for this.
            old.deleteLater()
        inside = QWidget()
        grid = QGridLayout(inside)
        grid.setContentsMargins(0, 0, 4, 0)
        grid.setVerticalSpacing(3)
        grid.setColumnStretch(self._stretching, 1)
        for at, row in enumerate(rows):
            for place, widget in enumerate(row):
                if widget:
                    grid.addWidget(widget, at, place)
        grid.setRowStretch(grid.rowCount(), self._lines is None)
        self.setWidget(inside)
        for widget in (inside, self.viewport()):
            widget.setAutoFillBackground(False)
        self.setVisible(grid.count() > 0)
        self._fit()

    def _fit(self) -> None:
        if self._lines and (inside := self.widget()):
            needed = inside.heightForWidth(self.width() - 20)
            needed = needed if needed > 0 else inside.sizeHint().height()
            self.setFixedHeight(
                int(min(needed + 2, self._lines * self.fontMetrics().lineSpacing()))
            )

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        self._fit()
