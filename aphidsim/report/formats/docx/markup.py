"""Paragraphs and tables as WordprocessingML. python-docx's own calls take ten times as long."""

import html
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from aphidsim.report.formats import style
from aphidsim.report.formats.columns import PAD, ColumnLayout
from aphidsim.subscripts import runs

TWIPS_PER_PIXEL = 15
LEADING = 1.28
_ROWS_KEPT_TOGETHER = 40
_TEXT = '<w:t xml:space="preserve">'
_SUBSCRIPT = '<w:vertAlign w:val="subscript"/>'


@dataclass(frozen=True)
class Look:
    """A paragraph style, in points."""

    size: float
    colour: str = style.INK
    bold: bool = False
    before: float = 0
    after: float = 4


STYLES = {
    "Normal": Look(9.5),
    "Title": Look(18, style.ACCENT, True, 0, 0),
    "Heading 1": Look(15, style.INK, True, 6, 4),
    "Heading 2": Look(12, style.ACCENT, True, 9, 3),
    "Heading 3": Look(10.5, style.INK, True, 7, 2),
    "List Bullet": Look(9.5, after=2),
    "Caption": Look(9.5, style.INK, True, 7, 2),
    "Lead": Look(9.5, bold=True),
    "Warning": Look(9.5, style.WARNING, before=2),
    "Note": Look(8, style.QUIET, False, 2, 2),
    "Question": Look(9, style.QUIET),
    "Equation": Look(9.5, before=4),
    "Action": Look(17, style.INK, True, 4, 1),
    "Card Headline": Look(10, style.INK, True, 1, 1),
    "Table Text": Look(8.5, before=1, after=1),
    "Table Header": Look(8.5, style.INK, True, 1, 1),
}
# Word joins tables that have no paragraph between them.
GAP = '<w:p><w:pPr>{}<w:spacing w:after="0" w:line="80" w:lineRule="exact"/></w:pPr></w:p>'


def paragraph(
    text: str,
    look: str,
    scale: float = 1,
    colour: str = "",
    held: bool = False,
    new_page: bool = False,
    right: bool = False,
) -> str:
    size = STYLES[look].size * scale
    layout = f'<w:pStyle w:val="{look.replace(" ", "")}"/>'
    layout += "<w:keepNext/>" * held + "<w:pageBreakBefore/>" * new_page
    face = f'<w:color w:val="{colour[1:]}"/>' if colour else ""
    if scale != 1:
        layout += f'<w:spacing w:line="{round(20 * LEADING * size)}" w:lineRule="exact"/>'
        face += f'<w:sz w:val="{round(2 * size)}"/>'
    layout += '<w:jc w:val="right"/>' * right
    words = "".join(_run(run, face + _SUBSCRIPT * low) for run, low in runs(text))
    return f"<w:p><w:pPr>{layout}</w:pPr>{words}</w:p>"


def _run(text: str, face: str) -> str:
    words = html.escape(style.xml_safe(text), quote=False).replace("\n", f"</w:t><w:br/>{_TEXT}")
    return f"<w:r><w:rPr>{face}</w:rPr>{_TEXT}{words}</w:t></w:r>"


def edge(side: str, colour: str, points: float) -> str:
    return f'<w:{side} w:val="single" w:sz="{round(8 * points)}" w:color="{colour[1:]}"/>'


def cell(
    content: str, width: float, fill: str = "", edges: str = "", pad: float = PAD, columns: int = 1
) -> str:
    """`pad` is the space on its left."""
    span = f'<w:gridSpan w:val="{columns}"/>' * (columns > 1)
    return (
        f"<w:tc><w:tcPr><w:tcW {_width(width)}/>{span}<w:tcBorders>{edges}</w:tcBorders>"
        f'<w:shd w:val="clear" w:fill="{fill[1:] or "auto"}"/>'
        f"<w:tcMar><w:left {_width(pad)}/><w:right {_width(PAD)}/></w:tcMar>"
        f"</w:tcPr>{content}</w:tc>"
    )


def grid(widths: Sequence[float], rows: Iterable[Iterable[str]], headed: bool = False) -> str:
    columns = "".join(f'<w:gridCol w:w="{round(w * TWIPS_PER_PIXEL)}"/>' for w in widths)
    body = "".join(
        f"<w:tr><w:trPr><w:cantSplit/>{'<w:tblHeader/>' * (headed and not index)}</w:trPr>"
        f"{''.join(cells)}</w:tr>"
        for index, cells in enumerate(rows)
    )
    return (
        f"<w:tbl><w:tblPr><w:tblW {_width(sum(widths))}/>"
        f'<w:tblLayout w:type="fixed"/></w:tblPr><w:tblGrid>{columns}</w:tblGrid>{body}</w:tbl>'
    )


def data_table(columns: Sequence[ColumnLayout], scale: float) -> str:
    rows = list(zip(*([column.header, *column.cells] for column in columns), strict=True))

    def cells(index: int) -> Iterable[str]:
        held = index == 0 or index < len(rows) - 1 < _ROWS_KEPT_TOGETHER
        look = "Table Text" if index else "Table Header"
        fill = style.STRIPE if index and index % 2 == 0 else ""
        rule = "" if index else edge("bottom", style.ACCENT, 0.75)
        for text, column in zip(rows[index], columns, strict=True):
            words = paragraph(text, look, scale, held=held, right=column.right)
            yield cell(words, column.width, fill, rule, PAD + column.indent)

    return grid([column.width for column in columns], map(cells, range(len(rows))), headed=True)


def _width(pixels: float) -> str:
    return f'w:w="{round(pixels * TWIPS_PER_PIXEL)}" w:type="dxa"'
