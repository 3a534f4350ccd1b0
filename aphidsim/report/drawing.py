"""What the drawing process does. `printer.Printer` starts it and sends it jobs."""

import importlib
import re
import sys
from dataclasses import dataclass
from typing import Any

from aphidsim.errors import AphidSimError
from aphidsim.figures.publication import Picture, PrintSize
from aphidsim.files import remedy
from aphidsim.i18n import set_language, tr
from aphidsim.qt_check import FONT_PACKAGES, require_libraries
from aphidsim.report.document import Document, FieldCard, Paragraph

_CHINESE = re.compile("[\u4e00-\u9fff]")


@dataclass(frozen=True)
class Layout:
    """`size` is that of a page, in pixels."""

    pages: int
    size: tuple[float, float]
    warnings: list[str]


class Jobs:
    """Each public method is a job."""

    def __init__(self) -> None:
        self._app: Any = None
        self._pages: Any = None

    def start_qt(self) -> None:
        if self._app is not None:
            return
        require_libraries(x11=False)
        from PySide6.QtGui import QFontDatabase
        from PySide6.QtWidgets import QApplication

        from aphidsim.figures.render.fonts import use_readable_fonts

        # Offscreen needs no display and takes no Dock icon, but on Windows it finds no fonts.
        platform = "windows" if sys.platform == "win32" else "offscreen"
        app = QApplication.instance() or QApplication(["aphidsim", "-platform", platform])
        if not QFontDatabase.families():
            problem = tr("No font is installed. Install {font}.", font=FONT_PACKAGES[0])
            raise AphidSimError(problem)
        use_readable_fonts()
        importlib.import_module("aphidsim.report.formats.pdf")
        self._app = app

    def render(self, document: Document, ending: str) -> tuple[bytes, list[str]]:
        """The file's bytes, and any warning about them."""
        set_language(document.language)
        if ending != ".xlsx":
            self.start_qt()
        writer = importlib.import_module(f"aphidsim.report.formats{ending}")
        if ending == ".pdf":
            pages = writer.Pages(document)
            return writer.render(pages), _warnings(document, pages)
        try:
            return writer.render(document), []
        except OSError as error:
            # A workbook's sheets pass through temporary files.
            problem = tr("The report could not be made. {remedy}", remedy=remedy(error))
            raise AphidSimError(problem) from error

    def picture(self, picture: Picture, size: PrintSize, ending: str, language: str) -> bytes:
        set_language(language)
        self.start_qt()
        from aphidsim.figures.render.paint import published

        return published(picture, size, ending)

    def open_preview(self, document: Document) -> Layout:
        set_language(document.language)
        self.start_qt()
        from aphidsim.report.formats.pdf.pages import Pages

        self._pages = pages = Pages(document)
        return Layout(len(pages), (pages.width, pages.height), _warnings(document, pages))

    def preview_page(self, index: int, sharpness: float) -> bytes:
        from aphidsim.report.formats.pdf import page_image

        return page_image(self._pages, index, sharpness)


def _warnings(document: Document, pages: Any) -> list[str]:
    overflow = tr("A page runs on to a second one. Shorten your own words on it.")
    return [*_font_warnings(document), *([overflow] if pages.overflows else [])]


def _font_warnings(document: Document) -> list[str]:
    from PySide6.QtGui import QFontDatabase

    blocks = [
        b for chapter in document.chapters for section in chapter.sections for b in section.blocks
    ]
    texts = [document.title, document.byline, *(chapter.title for chapter in document.chapters)]
    cards = [block for block in blocks if isinstance(block, FieldCard)]
    blocks += (line for card in cards for line in (Paragraph(card.headline), *card.lines))
    texts += (block.text for block in blocks if isinstance(block, Paragraph))
    chinese_fonts = QFontDatabase.families(QFontDatabase.WritingSystem.SimplifiedChinese)
    if chinese_fonts or not any(map(_CHINESE.search, texts)):
        return []
    return [tr("The PDF cannot show Chinese until {font} is installed.", font=FONT_PACKAGES[1])]
