"""OpenDocument spreadsheets.

They are parsed here because one element may stand for a million repeats, which must be counted
before they are made, and because calamine hides their error cells and merged cells.
"""

import datetime
import zipfile
from xml.parsers import expat

from aphidsim import progress
from aphidsim.importing.sheets.cells import Cell, Merge, Sheet
from aphidsim.importing.sheets.xlsx import percent_text
from aphidsim.records.sources import MAX_CELLS, MAX_ROWS, too_large

_CELLS = ("table:table-cell", "table:covered-table-cell")
_MOST_ROWS = 20 * MAX_ROWS


def read_ods(name: str, archive: zipfile.ZipFile) -> list[Sheet]:
    reader = _Reader(name)
    parser = expat.ParserCreate()
    parser.buffer_text = True
    parser.StartElementHandler = reader.start
    parser.EndElementHandler = reader.end
    parser.CharacterDataHandler = reader.characters
    with archive.open("content.xml") as stream:
        parser.ParseFile(stream)
    return reader.sheets


class _Reader:
    def __init__(self, name: str) -> None:
        self.name = name
        self.sheets: list[Sheet] = []
        self.epoch_1904 = False
        self.style = ""
        self.hidden_styles: set[str] = set()
        self.table: dict[str, str] = {}
        self.rows: list[list[Cell]] = []
        self.merges: list[Merge] = []
        self.cells: list[Cell] = []
        self.about: dict[str, str] = {}
        self.words: list[str] = []
        self.in_text = self.in_comment = False
        self.row = self.column = self.repeats = self.size = self.filled_rows = 0

    def start(self, tag: str, about: dict[str, str]) -> None:
        if tag in _CELLS:
            self.about, self.words = about, []
        elif tag == "text:p":
            self.in_text = not self.in_comment
            self.words.append("\n" if self.words and self.in_text else "")
        elif tag == "text:s":
            self.characters(" ")
        elif tag == "office:annotation":
            self.in_comment = True
        elif tag == "table:table-row":
            self.cells, self.column = [], 0
            self.repeats = int(about.get("table:number-rows-repeated", 1))
        elif tag == "table:table":
            self.table, self.rows, self.merges, self.row, self.filled_rows = about, [], [], 0, 0
        elif tag == "table:null-date":
            self.epoch_1904 = about.get("table:date-value", "").startswith("1904")
        elif tag == "style:style":
            self.style = about.get("style:name", "")
        elif about.get("table:display") == "false":
            self.hidden_styles.add(self.style)

    def characters(self, text: str) -> None:
        if self.in_text:
            self.words.append(text)

    def end(self, tag: str) -> None:
        if tag in _CELLS:
            self._end_cell()
        elif tag == "text:p":
            self.in_text = False
        elif tag == "office:annotation":
            self.in_comment = False
        elif tag == "table:table-row":
            self._end_row()
        elif tag == "table:table":
            hidden = self.table.get("table:style-name") in self.hidden_styles
            title = self.table.get("table:name", "")
            self.sheets.append(Sheet(title, self.rows, self.merges, hidden, self.epoch_1904))

    def _end_cell(self) -> None:
        repeats = int(self.about.get("table:number-columns-repeated", 1))
        down = int(self.about.get("table:number-rows-spanned", 1))
        across = int(self.about.get("table:number-columns-spanned", 1))
        if down > 1 or across > 1:
            self.merges.append(
                (self.row, self.column, self.row + down - 1, self.column + across - 1)
            )
        if (value := _value(self.about, "".join(self.words).strip())) != "":
            if self.column + repeats > MAX_CELLS:
                raise too_large(self.name)
            self.cells += [""] * (self.column - len(self.cells)) + [value] * repeats
        self.column += repeats

    def _end_row(self) -> None:
        if self.cells:
            self.size += len(self.cells) * self.repeats
            self.filled_rows += self.repeats
            if self.size > MAX_CELLS or self.filled_rows > MAX_ROWS + 100 or self.row > _MOST_ROWS:
                raise too_large(self.name)
            self.rows += [[]] * (self.row - len(self.rows)) + [self.cells] * self.repeats
        self.row += self.repeats
        progress.checkpoint()


def _value(about: dict[str, str], shown: str) -> Cell:
    kind = about.get("office:value-type")
    if about.get("calcext:value-type") == "error":
        return shown or "#VALUE!"
    if kind in ("float", "currency"):
        return float(about["office:value"])
    if kind == "percentage":
        return percent_text(float(about["office:value"]))
    if kind == "boolean":
        return about.get("office:boolean-value") == "true"
    if kind == "date":
        try:
            return datetime.datetime.fromisoformat(about["office:date-value"])
        except ValueError:
            return shown
    if kind is None and not shown and "table:formula" in about and len(about) < 3:
        return about["table:formula"].removeprefix("of:")
    return shown or about.get("office:string-value", "")
