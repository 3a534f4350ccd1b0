"""The manual, shown from the program's own copy, and the About box."""

import html
import re
from pathlib import Path

from PySide6.QtCore import Qt, QUrl
from PySide6.QtGui import (
    QDesktopServices,
    QImage,
    QTextBlockFormat,
    QTextCursor,
    QTextDocument,
    QTextFormat,
    QTextTable,
)
from PySide6.QtWidgets import QDialog, QHBoxLayout, QMessageBox, QTextBrowser, QWidget

from aphidsim import __version__
from aphidsim.citations import CITATIONS
from aphidsim.gui import dialogs
from aphidsim.gui.widgets.basic import Label, button, column
from aphidsim.i18n import language, tr
from aphidsim.paths import DOCS

CONTENTS = "README"
FIRST_STEPS = "guide/first-bulletin"
_PICTURE_WIDTH = 900


def page_file(name: str) -> Path:
    """The page in the window's language where there is one, else in English."""
    translated = DOCS / language() / f"{name}.md"
    return translated if translated.is_file() else DOCS / f"{name}.md"


class _Browser(QTextBrowser):
    def loadResource(self, kind: int, name: QUrl | str) -> object:
        """Shrink pictures to the page. Qt's own scaling makes their text unreadable."""
        content = super().loadResource(kind, name)
        if kind != QTextDocument.ResourceType.ImageResource or not content:
            return content
        ratio, smoothly = self.devicePixelRatioF(), Qt.TransformationMode.SmoothTransformation
        picture = QImage.fromData(content).scaledToWidth(round(_PICTURE_WIDTH * ratio), smoothly)
        picture.setDevicePixelRatio(ratio)
        return picture


class Manual(QDialog):
    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        self.setWindowTitle(tr("APHIDSim manual"))
        self.resize(980, 640)
        self.browser = _Browser(openLinks=False)
        self.browser.setAccessibleName(tr("APHIDSim manual"))
        self.browser.anchorClicked.connect(self._follow)
        self.browser.sourceChanged.connect(self._typeset)
        back = button(tr("Back"), tr("Return to the page before"), self.browser.backward)
        back.setEnabled(False)
        self.browser.backwardAvailable.connect(back.setEnabled)
        contents = button(tr("Contents"), tr("List all pages"), lambda: self.show_page(CONTENTS))
        self._note = Label(tone="note")
        bar = QHBoxLayout()
        bar.addWidget(back)
        bar.addWidget(contents)
        bar.addWidget(self._note, 1)
        layout = column(self, self.browser)
        layout.insertLayout(0, bar)
        layout.setContentsMargins(6, 6, 6, 6)

    def show_page(self, name: str) -> None:
        """`name` is a path under docs/ with no ending, and may name a heading after a #."""
        page, _, heading = name.partition("#")
        self.browser.setSource(QUrl.fromLocalFile(str(page_file(page))))
        self.show()
        self._scroll_to(heading)
        self.raise_()
        self.browser.setFocus()

    def _follow(self, link: QUrl) -> None:
        target = self.browser.source().resolved(link)
        if not target.isLocalFile():
            QDesktopServices.openUrl(target)
        elif target.path().endswith(".md") and Path(target.toLocalFile()).is_file():
            self.browser.setSource(target)
            self._scroll_to(target.fragment())

    def _scroll_to(self, fragment: str) -> None:
        # Qt gives Markdown headings no anchors.
        document = self.browser.document()
        for block in map(document.findBlockByNumber, range(document.blockCount())):
            slug = re.sub(r"[^\w\- ]", "", block.text().lower()).replace(" ", "-")
            if block.blockFormat().headingLevel() and slug == fragment:
                top = document.documentLayout().blockBoundingRect(block).top()
                self.browser.verticalScrollBar().setValue(round(top))

    def _typeset(self, source: QUrl) -> None:
        """Give the page some space, since Qt sets Markdown tight."""
        is_ours = language() == "en" or Path(source.toLocalFile()).is_relative_to(DOCS / language())
        self._note.setText("" if is_ours else tr("This page is in English."))
        document = self.browser.document()
        document.setDocumentMargin(18)
        for block in map(document.findBlockByNumber, range(document.blockCount())):
            QTextCursor(block).mergeBlockFormat(self._look_of(block.blockFormat()))
        for frame in document.rootFrame().childFrames():
            if isinstance(frame, QTextTable):
                style = frame.format()
                style.setCellPadding(4)
                style.setTopMargin(8)
                style.setBottomMargin(10)
                frame.setFormat(style)

    def _look_of(self, kind: QTextBlockFormat) -> QTextBlockFormat:
        look = QTextBlockFormat()
        if kind.headingLevel():
            look.setTopMargin(16)
            look.setBottomMargin(6)
        elif kind.hasProperty(QTextFormat.Property.BlockCodeFence):
            look.setBackground(self.palette().window())
            look.setNonBreakableLines(False)
        return look


def about_box(parent: QWidget) -> QMessageBox:
    paragraphs = [
        tr("Aphid outbreak forecasts, advice and catastrophe models from field counts."),
        tr("Its advice supports a decision. It does not replace scouting or the product label."),
        tr(
            "Free software under the MIT licence. It uses Qt under the LGPL, and other "
            "libraries under their own licences."
        ),
        tr("The Chinese translation is model-made, and no translator has checked it."),
        tr("The models come from these papers:"),
    ]
    text = "".join(f"<p>{html.escape(paragraph)}</p>" for paragraph in paragraphs)
    papers = "".join(f"<li>{html.escape(citation)}</li>" for citation in CITATIONS)
    box = dialogs.message_box(parent, QMessageBox.Icon.NoIcon, "")
    box.setTextFormat(Qt.TextFormat.RichText)
    box.setText(f"<h3>APHIDSim {__version__}</h3>{text}<ul>{papers}</ul>")
    box.setIconPixmap(parent.windowIcon().pixmap(64))
    return box
