"""A Word document with real headings and tables."""

import io
import itertools
from typing import Any

from docx.opc.constants import CONTENT_TYPE, RELATIONSHIP_TYPE
from docx.opc.packuri import PackURI
from docx.oxml.shape import CT_Inline
from docx.parts.image import ImagePart
from docx.shared import Pt
from PySide6.QtCore import QSize
from PySide6.QtGui import QImage

from aphidsim.figures.render import paint
from aphidsim.figures.spec import Table
from aphidsim.report import document as model
from aphidsim.report.formats import style
from aphidsim.report.formats.columns import fit_columns
from aphidsim.report.formats.docx import markup
from aphidsim.report.formats.docx.template import elements, empty_file
from aphidsim.report.formats.pdf.pages import Paper

_POINTS_PER_PIXEL = 0.75
# Word sets the text itself, so a bulletin is scaled until it would fit with room to spare.
_SAFE_SHARE_OF_PAGE = 0.98
# Word's type comes in half points, and so may be a little larger than that which was measured.
_LARGER_IN_WORD = 1.07
_PICTURE_LINE = (
    '<w:p><w:pPr>{}<w:spacing w:before="60" w:after="0" w:line="240" w:lineRule="auto"/>'
    '<w:jc w:val="{}"/></w:pPr></w:p>'
)


def render(document: model.Document) -> bytes:
    writer = _Writer(document)
    for index, chapter in enumerate(style.chapters_with_progress(document)):
        writer.add_chapter(chapter, first=index == 0)
    stream = io.BytesIO()
    writer.file.save(stream)
    return stream.getvalue()


class _Writer:
    def __init__(self, document: model.Document) -> None:
        self._document, self.file = document, empty_file(document)
        self._paper = Paper(document, _SAFE_SHARE_OF_PAGE)
        self._width, self._scale = self._paper.column, 1.0
        self._numbers, self._images = itertools.count(1), dict[bytes, str]()
        self._end = self.file.element.body.sectPr

    def _insert(self, xml: str) -> Any:
        for element in elements(xml):
            self._end.addprevious(element)
        return element

    def _add(self, text: str, look: str, **details: Any) -> None:
        if text:
            self._insert(markup.paragraph(text, look, self._scale, **details))

    def add_chapter(self, chapter: model.Chapter, first: bool) -> None:
        self._scale = self._paper.lay_out(chapter)[1] if chapter.one_page else 1.0
        if headed := first or chapter.one_page:
            self._add_masthead(new_page=not first)
        self._add(chapter.title, "Heading 1", new_page=not headed)
        for index, section in enumerate(chapter.sections):
            self._add(section.title, "Heading 2")
            if index and not section.title:
                self._insert(markup.GAP.format(""))
            for block in section.blocks:
                self._add_block(block)

    def _add_masthead(self, new_page: bool) -> None:
        document = self._document
        if new_page:
            self._insert(markup.GAP.format("<w:pageBreakBefore/>"))
        words = markup.paragraph(document.title, "Title")
        words += markup.paragraph(document.byline, "Note")
        logo = QImage.fromData(document.logo)
        wide, tall = style.logo_size(logo.width(), logo.height())
        widths, rule = (
            [self._width - wide - 16, wide + 16],
            markup.edge("bottom", style.ACCENT, 1.5),
        )
        cells = [
            markup.cell(content, width, edges=rule, pad=0)
            for content, width in zip(
                (words, _PICTURE_LINE.format("", "right")), widths, strict=True
            )
        ]
        table = self._insert(markup.grid(widths, [cells]))
        if wide:
            self._put_picture(table.xpath(".//w:p")[-1], document.logo, wide, tall, "")
        self._add(document.credits, "Note", colour=style.WARNING)

    def _add_block(self, block: model.Block) -> None:
        match block:
            case model.Heading():
                self._add(block.text, "Heading 3")
            case model.Paragraph():
                self._add(block.text, "Normal" if block.style == "body" else block.style.title())
            case model.Bullets():
                for item in block.items:
                    self._add(item, "List Bullet")
            case model.Banner():
                self._add_banner(block)
            case model.FieldCard():
                self._add_card(block)
            case model.KeyFigures():
                self._add_facts(block)
            case Table():
                self._add_table(block)
            case _:
                self._add_picture(block)

    def _add_boxes(self, contents: list[str], fill: str, edges: str, pad: float) -> None:
        width = self._width / len(contents)
        cells = [markup.cell(content, width, fill, edges, pad) for content in contents]
        self._insert(markup.grid([width] * len(cells), [cells]) + markup.GAP.format(""))

    def _add_banner(self, banner: model.Banner) -> None:
        colour, fill = style.TONES[banner.tone]
        words = markup.paragraph(banner.headline, "Action", self._scale, colour)
        words += markup.paragraph(banner.text, "Normal", self._scale)
        self._add_boxes([words], fill, markup.edge("left", colour, 5), 16)

    def _add_card(self, card: model.FieldCard) -> None:
        (colour, fill), scale = style.TONES[card.tone], self._scale
        wide, tall = (round(scale * side) for side in style.CARD_CHART)
        widths, edge = [self._width - wide - 12, wide + 12], markup.edge("left", colour, 3)
        headline = markup.paragraph(card.headline, "Card Headline", scale, colour, held=True)
        lines = "".join(
            markup.paragraph(p.text, "Table Header" if p.style == "lead" else "Table Text", scale)
            for p in card.lines
        )
        rows = [
            [markup.cell(headline, self._width, fill, edge, 10, columns=2)],
            [
                markup.cell(lines, widths[0], "", edge, 10),
                markup.cell(_PICTURE_LINE.format("", "right"), widths[1]),
            ],
        ]
        table = self._insert(markup.grid(widths, rows))
        if card.chart:
            png = paint.png(card.chart, QSize(wide, tall))
            self._put_picture(table.xpath(".//w:p")[-1], png, wide, tall, card.chart.title)
        self._insert(markup.GAP.format(""))

    def _add_facts(self, facts: model.KeyFigures) -> None:
        cards = [
            markup.paragraph(name, "Note", self._scale)
            + markup.paragraph(value, "Lead", self._scale)
            for name, value in facts.items
        ]
        gaps = markup.edge("left", "#ffffff", 3) + markup.edge("right", "#ffffff", 3)
        self._add_boxes(cards, style.STRIPE, gaps, 9)

    def _add_table(self, table: Table) -> None:
        self._add(table.title, "Caption")
        size, groups = fit_columns(table, self._width / _LARGER_IN_WORD, self._scale)
        for columns in groups:
            for column in columns:
                column.width *= _LARGER_IN_WORD
            self._insert(markup.data_table(columns, size / 11) + markup.GAP.format(""))
        self._add(table.caption, "Note")

    def _add_picture(self, picture: paint.Picture) -> None:
        size = QSize(
            int(self._width), round(style.picture_height(picture, self._width) * self._scale)
        )
        caption = style.caption_of(picture)
        line = self._insert(_PICTURE_LINE.format("<w:keepNext/>" * bool(caption), "center"))
        self._put_picture(
            line, paint.png(picture, size), size.width(), size.height(), picture.title
        )
        self._add(caption, "Note")

    def _put_picture(self, line: Any, png: bytes, width: float, height: float, title: str) -> None:
        """python-docx's `add_picture` searches the whole document each time, for ids and parts."""
        number, size = next(self._numbers), (Pt(p * _POINTS_PER_PIXEL) for p in (width, height))
        relation = self._images.setdefault(png, f"rIdImage{number}")
        if relation not in (relations := self.file.part.rels):
            name = PackURI(f"/word/media/image{number}.png")
            part = ImagePart(name, CONTENT_TYPE.PNG, png)
            relations.add_relationship(RELATIONSHIP_TYPE.IMAGE, part, relation)
        inline: Any = CT_Inline.new_pic_inline(number, relation, "image.png", *size)
        line.add_r().add_drawing(inline)
        inline.docPr.set("descr", style.xml_safe(title))
        for side in ("distL", "distR"):
            inline.set(side, "0")
