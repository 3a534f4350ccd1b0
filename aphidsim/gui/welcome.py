"""What a first start offers, in front of the Data tab."""

import re
from collections.abc import Callable, Sequence
from pathlib import Path

from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QAction, QIcon, QPainter, QPaintEvent, QShowEvent
from PySide6.QtWidgets import (
    QCommandLinkButton,
    QHBoxLayout,
    QLabel,
    QPushButton,
    QVBoxLayout,
    QWidget,
)

from aphidsim.gui.study_files import recent_files
from aphidsim.gui.widgets.basic import Label, button, column, literal
from aphidsim.i18n import tr
from aphidsim.paths import ICON

_RECENT_SHOWN = 3
_COLUMN_WIDTH = 440


class Welcome(QWidget):
    def __init__(
        self,
        own: Sequence[QAction],
        examples: Sequence[QAction],
        open_path: Callable[[Path], None],
    ) -> None:
        super().__init__()
        self._open_path = open_path
        title = Label("APHIDSim", "heading")
        font = title.font()
        font.setPointSizeF(font.pointSizeF() * 2.4)
        title.setFont(font)
        motto = Label(tr("Will the aphids pass the threshold, when, and what should be done?"))
        logo = QLabel()
        logo.setPixmap(QIcon(str(ICON)).pixmap(72))
        for label in (logo, title, motto):
            label.setAlignment(Qt.AlignmentFlag.AlignCenter)
        choices = QHBoxLayout()
        choices.setSpacing(24)
        choices.addStretch()
        choices.addWidget(_offers(tr("Your counts"), own))
        choices.addWidget(_offers(tr("Examples"), examples))
        choices.addStretch()
        self._recent = QHBoxLayout()
        layout = QVBoxLayout(self)
        layout.addStretch(2)
        layout.addWidget(logo)
        layout.addWidget(title)
        layout.addWidget(motto)
        layout.addSpacing(16)
        layout.addLayout(choices)
        layout.addSpacing(16)
        layout.addLayout(self._recent)
        layout.addStretch(3)

    def showEvent(self, event: QShowEvent) -> None:
        super().showEvent(event)
        while item := self._recent.takeAt(0):
            if widget := item.widget():
                widget.deleteLater()
        if files := recent_files()[:_RECENT_SHOWN]:
            self._recent.addStretch()
            self._recent.addWidget(Label(tr("Recent files"), "heading"))
            for file in files:
                self._recent.addWidget(self._recent_button(file))
            self._recent.addStretch()

    def _recent_button(self, file: Path) -> QPushButton:
        name = self.fontMetrics().elidedText(file.name, Qt.TextElideMode.ElideMiddle, 240)
        return button(literal(name), str(file), lambda: self._open_path(file))


class _Card(QCommandLinkButton):
    """With a frame at rest too, so that it looks like something to press."""

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.setPen(self.palette().mid().color())
            painter.setBrush(self.palette().window())
            painter.drawRoundedRect(QRectF(self.rect()).adjusted(1.5, 1.5, -1.5, -1.5), 3, 3)
        super().paintEvent(event)


def _offers(heading: str, actions: Sequence[QAction]) -> QWidget:
    panel = QWidget()
    panel.setFixedWidth(_COLUMN_WIDTH)
    layout = column(panel, Label(heading, "headline"))
    layout.setSpacing(8)
    for action in actions:
        # A menu marks its key as "&Open" or, in Chinese, with "(&O)" after the word.
        title = re.sub(r"\(&\w\)|&", "", action.text())
        offer = _Card(title, literal(action.statusTip()))
        offer.setIcon(QIcon())
        offer.setToolTip(action.toolTip())
        offer.setMinimumHeight(round(4 * offer.fontMetrics().height()))
        offer.clicked.connect(action.trigger)
        layout.addWidget(offer)
    layout.addStretch()
    return panel
