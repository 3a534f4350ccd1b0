"""A workbook: the report's words on one sheet, and each kind of table on its own."""

import datetime
import io
import math
import re
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any

import openpyxl
from openpyxl.cell import WriteOnlyCell
from openpyxl.cell.rich_text import CellRichText, TextBlock
from openpyxl.cell.text import InlineFont
from openpyxl.styles import Alignment, Font, PatternFill
from openpyxl.utils import get_column_letter

from aphidsim import text
from aphidsim.figures.common import cell_text
from aphidsim.figures.csv_export import figure_table
from aphidsim.figures.scene import Scene
from aphidsim.figures.spec import Cell, Figure, Image, Percent, Table
from aphidsim.i18n import tr
from aphidsim.progress import checkpoint
from aphidsim.report import document as model
from aphidsim.report.formats import style
from aphidsim.subscripts import runs, spans_of

_LONGEST_TEXT = 32_767
_LONGEST_NAME = 31
_MOST_ROWS = 1_048_575
_WIDEST, _TALLEST = 100, 409
_ROWS_MEASURED = 2000
_PAPER_CODES = {"Letter": 1, "A4": 9}
_HEADER = (
    Font("Calibri", 11, bold=True, color="FFFFFF"),
    PatternFill("solid", fgColor=style.ACCENT[1:]),
    Alignment("center", "center", wrap_text=True),
)
_WRAPPED = Alignment(wrap_text=True, vertical="top")
_SUBSCRIPT = InlineFont(rFont="Calibri", sz=11, vertAlign="subscript")
Row = Sequence[Cell | Percent]


@dataclass
class Sheet:
    title: str
    headers: Sequence[str]
    section: str = ""
    rows: list[Row] = field(default_factory=list)

    def add(self, headers: Sequence[str], rows: Iterable[Row]) -> None:
        """Each value goes under its own header, which is added if the sheet lacks it."""
        places: list[int] = []
        for header in headers:
            free = (at for at, own in enumerate(self.headers) if own == header and at not in places)
            if (place := next(free, len(self.headers))) == len(self.headers):
                self.headers = [*self.headers, header]
                self.rows = [[*row, None] for row in self.rows]
            places.append(place)
        for row in rows:
            cells = dict(zip(places, row, strict=True))
            self.rows.append([cells.get(at) for at in range(len(self.headers))])


def render(document: model.Document) -> bytes:
    words, *tables = _sheets(document)
    contents = Sheet(tr("Contents"), [tr("Sheet"), tr("Section"), tr("Table")])
    sheets = [words, contents, *tables]
    names = _names(sheets)[2:]
    contents.rows = [[name, t.section, t.title] for name, t in zip(names, tables, strict=True)]
    return workbook(sheets, document)


def _names(sheets: Sequence[Sheet]) -> list[str]:
    names: list[str] = []
    for sheet in sheets:
        names.append(_free_name(sheet.title, names))
    return names


def workbook(sheets: Sequence[Sheet], document: model.Document) -> bytes:
    """`document` gives only the title, author, credit and paper."""
    book, names = openpyxl.Workbook(write_only=True), _names(sheets)
    book.properties.title = style.xml_safe(document.title)
    book.properties.creator = style.xml_safe(document.author)
    for index, (name, sheet) in enumerate(zip(names, sheets, strict=True)):
        checkpoint(index / len(sheets))
        for start in range(0, max(len(sheet.rows), 1), _MOST_ROWS):
            if start:
                names = [*names, name := _free_name(sheet.title, names)]
            rows = sheet.rows[start : start + _MOST_ROWS]
            _write(book.create_sheet(name), sheet, rows, document)
    stream = io.BytesIO()
    book.save(stream)
    return stream.getvalue()


def _sheets(document: model.Document) -> list[Sheet]:
    """Like tables of several fields share a sheet, with the field's name in the first column."""
    words = Sheet(tr("Report"), [tr("Part"), tr("Section"), tr("Text")])
    words.rows.append([document.title, None, document.byline])
    if document.credits:
        words.rows.append([document.title, None, document.credits])
    sheets: dict[object, Sheet] = {}
    for chapter in document.chapters:
        for section in chapter.sections:
            lines = (line for block in section.blocks for line in _lines(block) if line)
            words.rows += ([chapter.title, section.title, line] for line in lines)
        titles = Counter[tuple[str, str]]()
        for section in (model.Section("", chapter.numbers), *chapter.sections):
            for block in section.blocks:
                if table := _table_of(block, chapter):
                    own_title = "" if table.title in (chapter.title, chapter.field) else table.title
                    title, headers = own_title or section.title or chapter.title, _headers(table)
                    named = chapter.field and headers[0] != tr("Field")
                    label, name = ([tr("Field")], [chapter.field]) if named else ([], [])
                    titles[section.title, title] += 1
                    alike = titles[section.title, title] if chapter.field else tuple(headers)
                    sheet = sheets.setdefault(
                        (section.title, title, alike), Sheet(title, [], section.title)
                    )
                    sheet.add([*label, *headers], ([*name, *row] for row in table.rows))
    return [words, *sheets.values()]


def _headers(table: Table) -> list[str]:
    return [
        tr("{name} ({unit})", name=name, unit=table.units[name]) if name in table.units else name
        for name in table.headers
    ]


def _table_of(block: model.Block, chapter: model.Chapter) -> Table | None:
    # A field's or trial's numbers stand in its tables; a simulator's, only in its figures.
    curves = isinstance(block, Figure) and not any(isinstance(x, Image) for x in block.layers)
    if (
        isinstance(block, Figure)
        and curves
        and block.layers
        and not (chapter.field or chapter.numbers or block.to_scale)
    ):
        return figure_table(block)
    return block if isinstance(block, Table) else None


def _lines(block: model.Block) -> Iterator[str]:
    match block:
        case model.Heading() | model.Paragraph():
            yield block.text
        case model.Bullets():
            yield from block.items
        case model.Banner():
            yield from (block.headline, block.text)
        case model.FieldCard():
            yield from (block.headline, *(line.text for line in block.lines))
        case model.KeyFigures():
            yield from (f"{name}: {value}" for name, value in block.items)
        case Table():
            yield block.caption and f"{block.title}: {block.caption}".removeprefix(": ")
        case Figure() | Scene():
            pass


def _write(page: Any, sheet: Sheet, rows: Sequence[Row], document: model.Document) -> None:
    _set_up_printing(page, document)
    page.freeze_panes = "A2"
    page.auto_filter.ref = f"A1:{get_column_letter(len(sheet.headers))}{len(rows) + 1}"
    widths = [_width(header, [row[i] for row in rows]) for i, header in enumerate(sheet.headers)]
    for index, width in enumerate(widths, 1):
        page.column_dimensions[get_column_letter(index)].width = width
    # Scripts find a column by its header, so that stays as in a CSV file: p_lo.
    headers = [_cell(page, header[:], wrap=True) for header in sheet.headers]
    for cell in headers:
        cell.font, cell.fill, cell.alignment = _HEADER
    _append(page, 1, headers, [width - 3 for width in widths])
    for number, row in enumerate(rows, 2):
        wrap = any(isinstance(value, str) and _needs_wrapping(value) for value in row)
        cells = [_cell(page, value, wrap) for value in row]
        _append(page, number, cells, widths if wrap else [])


def _set_up_printing(page: Any, document: model.Document) -> None:
    page.page_setup.orientation, page.page_setup.fitToHeight = "landscape", 0
    page.page_setup.paperSize = _PAPER_CODES[document.paper]
    page.sheet_properties.pageSetUpPr.fitToPage = True
    page.print_title_rows = "1:1"
    # In a header or footer, & starts a code: here the sheet's name and the page's number.
    page.oddHeader.left.text, page.oddFooter.right.text = "&A", "&P"
    if credit := document.credit[:200]:
        page.oddFooter.left.text = style.xml_safe(credit).replace("&", "&&")


def _length(words: str) -> int:
    """A Chinese character is two wide."""
    return len(words.encode("gb18030", "replace"))


def _needs_wrapping(words: str) -> bool:
    return "\n" in words or _length(words) > _WIDEST - 10


def _width(header: str, cells: Sequence[Cell | Percent]) -> float:
    texts = {cell if isinstance(cell, str) else cell_text(cell) for cell in cells[:_ROWS_MEASURED]}
    needed = max(_length(header) / 2, *map(_length, [*header.split(), *texts, ""]))
    return min(max(1.1 * needed + 4, 12), _WIDEST)


def _append(page: Any, number: int, cells: list[Any], widths: Sequence[float]) -> None:
    """LibreOffice leaves a wrapped row one line tall unless it is told the height."""
    if widths:
        texts = (str(getattr(cell, "value", "")) for cell in cells)
        lines = max(
            sum(1 + int(1.15 * _length(line) / width) for line in words.split("\n"))
            for words, width in zip(texts, widths, strict=True)
        )
        page.row_dimensions[number].height = min(15 * lines + 2, _TALLEST)
    page.append(cells)


def _free_name(title: str, taken: Sequence[str]) -> str:
    base = re.sub(r"[\\/*?:\[\]]", " ", style.xml_safe(title)).strip("' ") or tr("Table")
    # Excel keeps the name History for itself.
    used = {"history", *(name.lower() for name in taken)}
    endings = ("", *(f" ({number})" for number in range(2, len(used) + 2)))
    names = (base[: _LONGEST_NAME - len(ending)].rstrip("' ") + ending for ending in endings)
    return next(name for name in names if name.lower() not in used)


def _cell(page: Any, value: Cell | Percent, wrap: bool) -> Any:
    if isinstance(value, str):
        cell = WriteOnlyCell(page, style.xml_safe(value)[:_LONGEST_TEXT])
        # openpyxl would take "=1+1" for a formula and "#N/A" for an error.
        cell.data_type = "s"
        if spans_of(value) and len(value) <= _LONGEST_TEXT:
            cell.value = CellRichText(*(_run(run, low) for run, low in runs(value)))
        if value.startswith(("=", "+", "-", "@")):
            cell.quotePrefix = True
        if wrap:
            cell.alignment = _WRAPPED
        return cell
    if value is None or isinstance(value, datetime.date | int):
        return value
    number = value.share if isinstance(value, Percent) else value
    if not math.isfinite(number):
        return None
    cell = WriteOnlyCell(page, number)
    cell.number_format = "0%" if isinstance(value, Percent) else _number_format(number)
    return cell


def _run(words: str, low: bool) -> Any:
    return TextBlock(_SUBSCRIPT, words) if low else style.xml_safe(words)


def _number_format(number: float) -> str:
    """The cell holds every digit, and shows about four."""
    if number and not 1e-4 <= abs(number) < 1e9:
        return "0.000E+00"
    decimals = len(text.number(number, 4).partition(".")[2])
    return "#,##0." + "0" * decimals if decimals else "#,##0"
