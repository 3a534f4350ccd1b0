"""Tables in HTML or in Excel 2003's XML, which many systems export under the ending .xls."""

from html.parser import HTMLParser

from aphidsim.importing.sheets.cells import Cell, Merge, Sheet
from aphidsim.records.sources import MAX_CELLS, MAX_ROWS, too_large

_WIDEST = 16_384


def read_markup(name: str, text: str) -> list[Sheet]:
    reader = _Reader(name)
    reader.feed(text)
    return reader.sheets


class _Reader(HTMLParser):
    def __init__(self, name: str) -> None:
        super().__init__()
        self.name = name
        self.sheets: list[Sheet] = []
        self.title = ""
        self.rows: list[list[Cell]] = []
        self.merges: list[Merge] = []
        self.taken_until: dict[int, int] = {}
        self.column = self.size = 0
        self.in_cell = False

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        about = {key: value or "" for key, value in attrs}
        numbers = {k: min(int(v), _WIDEST) for k, v in about.items() if v.isdecimal()}
        if tag == "worksheet":
            self.title = about.get("ss:name", "")
        elif tag == "table":
            self.rows, self.merges, self.taken_until = [], [], {}
            self.sheets.append(
                Sheet(self.title or str(len(self.sheets) + 1), self.rows, self.merges)
            )
        elif tag in ("tr", "row"):
            self.rows.extend([] for _ in range(max(1, numbers.get("ss:index", 0) - len(self.rows))))
            self.column, self.in_cell = 0, False
        elif tag in ("td", "th", "cell") and self.rows:
            self._start_cell(numbers)
        elif tag == "br":
            self.handle_data(" ")
        elif tag == "comment":
            self.in_cell = False
        if self.size > MAX_CELLS or len(self.rows) > 2 * MAX_ROWS:
            raise too_large(self.name)

    def _start_cell(self, numbers: dict[str, int]) -> None:
        row, column = len(self.rows) - 1, max(self.column, numbers.get("ss:index", 0) - 1)
        while self.taken_until.get(column, -1) >= row:
            column += 1
        bottom = row + numbers.get("ss:mergedown", numbers.get("rowspan", 1) - 1)
        right = column + numbers.get("ss:mergeacross", numbers.get("colspan", 1) - 1)
        if bottom > row or right > column:
            self.merges.append((row, column, bottom, right))
            self.taken_until.update(dict.fromkeys(range(column, right + 1), bottom))
        self.size += right + 1 - len(self.rows[-1])
        self.rows[-1] += [""] * (column + 1 - len(self.rows[-1]))
        self.column, self.in_cell = max(column, right) + 1, True

    def handle_endtag(self, tag: str) -> None:
        if tag in ("td", "th", "cell", "table") and self.in_cell:
            self.rows[-1][-1] = self.rows[-1][-1].strip()
            self.in_cell = False

    def handle_data(self, data: str) -> None:
        if self.in_cell:
            self.rows[-1][-1] += data
