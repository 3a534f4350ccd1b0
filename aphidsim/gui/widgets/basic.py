"""Labels, buttons and groups with the program's habits built in."""

from collections.abc import Callable, Iterable

from PySide6.QtCore import QEvent, Qt
from PySide6.QtGui import QWheelEvent
from PySide6.QtWidgets import (
    QComboBox,
    QHBoxLayout,
    QLabel,
    QLineEdit,
    QPushButton,
    QSizePolicy,
    QSlider,
    QSplitter,
    QToolButton,
    QVBoxLayout,
    QWidget,
)

from aphidsim.figures.render.theme import theme_of
from aphidsim.subscripts import as_html, as_unicode, spans_of

_TONES = {
    "note": ("#52606d", "#aab4be"),
    "warning": ("#8a4b00", "#f5b75c"),
    "error": ("#b3261e", "#ff9086"),
}


def markup(text: str) -> str:
    """Rich text that reads as `text` does, but for its symbols' subscripts."""
    return f"<p style='white-space:pre-wrap'>{as_html(text)}</p>"


def tooltip(text: str) -> str:
    """Qt guesses whether a tooltip is markup, so make it certain; this also wraps it."""
    return markup(text) if text else ""


def literal(text: str) -> str:
    """A user's text for a button, tab or menu, where & would mark a shortcut."""
    return text.replace("&", "&&")


class Label(QLabel):
    """Wrapping plain text. `tone` is "", "headline", "heading", "note", "warning" or "error"."""

    def __init__(self, text: str = "", tone: str = "") -> None:
        super().__init__()
        self._tone = tone
        self.setWordWrap(True)
        self.setText(text)
        if tone in ("headline", "heading"):
            font = self.font()
            font.setBold(True)
            font.setPointSizeF(font.pointSizeF() * (1.15 if tone == "headline" else 1))
            self.setFont(font)
        self._tint()

    def setText(self, text: str) -> None:
        self._text, rich = text, bool(spans_of(text))
        # A change of format reads the text on show again, and a user's must not be read as markup.
        if rich and self.textFormat() != Qt.TextFormat.RichText:
            super().setText("")
        self.setTextFormat(Qt.TextFormat.RichText if rich else Qt.TextFormat.PlainText)
        super().setText(markup(text) if rich else text)

    def text(self) -> str:
        return self._text

    def clear(self) -> None:
        self.setText("")

    def tell(self, text: str) -> None:
        """Show `text`, or take no room if it is empty."""
        self.setText(text)
        self.setVisible(bool(text))

    def changeEvent(self, event: QEvent) -> None:
        if event.type() == QEvent.Type.PaletteChange:
            self._tint()
        super().changeEvent(event)

    def _tint(self) -> None:
        if self._tone in _TONES:
            palette, role = self.palette(), self.foregroundRole()
            colour = _TONES[self._tone][theme_of(palette).dark]
            if palette.color(role).name() != colour:
                palette.setColor(role, colour)
                self.setPalette(palette)


def button(text: str, hint: str, clicked: Callable[[], object]) -> QPushButton:
    control = QPushButton(text)
    control.setToolTip(tooltip(hint))
    control.clicked.connect(lambda: clicked())
    return control


def line_editor(name: str, hint: str = "") -> QLineEdit:
    editor = QLineEdit()
    editor.setAccessibleName(name)
    editor.setToolTip(tooltip(hint or name))
    return editor


class Choice(QComboBox):
    """A list of (value, label) that never widens its panel. Listen to `activated`."""

    def __init__(self, name: str, items: Iterable[tuple[object, str]] = ()) -> None:
        super().__init__()
        self.setAccessibleName(name)
        self.setToolTip(tooltip(name))
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.setSizeAdjustPolicy(self.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        self.setMinimumContentsLength(8)
        self.setMaxVisibleItems(24)
        self.offer(items)

    def offer(self, items: Iterable[tuple[object, str]]) -> None:
        self.clear()
        for value, label in items:
            self.addItem(as_unicode(label), value)

    def select(self, value: object) -> None:
        self.setCurrentIndex(self.findData(value))

    def showPopup(self) -> None:
        self.view().setMinimumWidth(min(self.view().sizeHintForColumn(0) + 40, 700))
        super().showPopup()

    def wheelEvent(self, event: QWheelEvent) -> None:
        _only_when_focused(self, event, super().wheelEvent)


class Slider(QSlider):
    def __init__(self, name: str, steps: int) -> None:
        super().__init__(Qt.Orientation.Horizontal)
        self.setAccessibleName(name)
        self.setToolTip(tooltip(name))
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.setRange(0, steps)

    def wheelEvent(self, event: QWheelEvent) -> None:
        _only_when_focused(self, event, super().wheelEvent)


def _only_when_focused(
    control: QWidget, event: QWheelEvent, handle: Callable[[QWheelEvent], None]
) -> None:
    # Scrolling a panel must not change the values that pass under the pointer.
    if control.hasFocus():
        handle(event)
    else:
        event.ignore()


class Group(QWidget):
    """Controls under a heading that folds them away."""

    def __init__(self, title: str, *controls: QWidget, folded: bool = False) -> None:
        super().__init__()
        self.header = QToolButton(autoRaise=True)
        self.header.setText(literal(title))
        self.header.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
        self.header.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
        font = self.header.font()
        font.setBold(True)
        self.header.setFont(font)
        self.header.setToolTip(tooltip(title))
        self._inside = QWidget()
        self.body = column(self._inside, *controls)
        column(self, self.header, self._inside)
        self.header.clicked.connect(lambda: self.unfold(self._inside.isHidden()))
        self.unfold(not folded)

    def unfold(self, shown: bool = True) -> None:
        self.header.setArrowType(Qt.ArrowType.DownArrow if shown else Qt.ArrowType.RightArrow)
        self._inside.setVisible(shown)


def column(owner: QWidget, *widgets: QWidget) -> QVBoxLayout:
    """Give `owner` a snug vertical layout."""
    layout = QVBoxLayout(owner)
    layout.setContentsMargins(0, 0, 0, 0)
    layout.setSpacing(4)
    for widget in widgets:
        layout.addWidget(widget)
    return layout


def side_by_side(*controls: QWidget) -> QWidget:
    row = QWidget()
    layout = QHBoxLayout(row)
    layout.setContentsMargins(0, 0, 0, 0)
    layout.setSpacing(4)
    for control in controls:
        control.setMinimumWidth(40)
        layout.addWidget(control)
    return row


def beside(*widgets: QWidget, shares: Iterable[int] = ()) -> QSplitter:
    return _split(Qt.Orientation.Horizontal, widgets, list(shares))


def above(*widgets: QWidget, shares: Iterable[int] = ()) -> QSplitter:
    return _split(Qt.Orientation.Vertical, widgets, list(shares))


def _split(way: Qt.Orientation, widgets: tuple[QWidget, ...], shares: list[int]) -> QSplitter:
    splitter = QSplitter(way, childrenCollapsible=False)
    for widget in widgets:
        splitter.addWidget(widget)
    splitter.setSizes([10_000 * share for share in shares or [1] * len(widgets)])
    return splitter


class ResultView:
    """Marks a widget that shows results, so that its page empties it once they are stale."""

    def clear(self) -> None:
        raise NotImplementedError
