"""Excel's zipped workbooks.

calamine reads the values. It hides error cells and uncalculated formulas, and it allocates the
whole rectangle out to the farthest cell, so each sheet's XML is scanned first.
"""

import functools
import html
import io
import posixpath
import re
import zipfile
from collections.abc import Iterator
from dataclasses import dataclass, field
from string import ascii_uppercase, digits
from xml.etree import ElementTree

from python_calamine import CalamineWorkbook

from aphidsim import progress
from aphidsim.importing.sheets.cells import Cell, Merge, Sheet, column_number
from aphidsim.records.problems import column_letter
from aphidsim.records.sources import MAX_CELLS, MAX_ROWS, too_large

_CHUNK = 1 << 18
_LONGEST_ROW = 1 << 26
_HEADER_ALLOWANCE = 100
_LARGEST_INDEX_PART = 50_000_000
_PERCENT_FORMATS = {"9", "10"}
_BOOK = "xl/workbook.xml"
# calamine refuses a whole workbook for one such sheet.
_UNLINKED = re.compile(rb'<(?:\w+:)?sheet [^>]*:id=""[^>]*/>')
_NO_CELLS = re.compile("(?i)chartsheet|dialogsheet|macrosheet")
_ROW_OR_CELL = re.compile(rb"<(row|c)( [^>]*)?>")
_ADDRESS = re.compile(rb' r="(\w+)"')
_UNADDRESSED = re.compile(rb'<c(?: (?!r=")(?![^>]* r=")|>)')
_PREFIX = re.compile(rb"(</?)\w+:(?=(?:c|v|f|row|is|mergeCell)\b)")
_FILLED = re.compile(rb'<c (?:r=|[^>]*? r=)"([A-Z]++\d++)"[^>]*+(?<!/)>(?!</c>)')
_WHOLE_CELL = re.compile(rb"<c( [^>]*)?(?<!/)>(.*?)</c>", re.DOTALL)
_ATTRIBUTE = re.compile(rb'(\w+)="([^"]*)"')
_VALUE = re.compile(rb"<v[^>/]*>([^<]+)<")
_FORMULA = re.compile(rb"<f\b[^>]*>([^<]*)")
_MERGE = re.compile(rb'<mergeCell [^>]*?ref="([A-Z]+)(\d+):([A-Z]+)(\d+)"')


@dataclass
class _Scan:
    """Where a sheet's values are, and the text of the cells that calamine would misreport."""

    part: str
    rows: set[bytes] = field(default_factory=set)
    columns: set[bytes] = field(default_factory=set)
    cells: int = 0
    merges: list[Merge] = field(default_factory=list)
    texts: list[tuple[int, int, Cell]] = field(default_factory=list)
    zero_formulas: list[tuple[int, int, Cell]] = field(default_factory=list)
    calculated: bool = False
    addressed: bool = True
    last_row: int = -1

    def places(self) -> tuple[list[int], list[int]]:
        rows = sorted(int(row) - 1 for row in self.rows)
        return rows, sorted(column_number(letters.decode()) for letters in self.columns)

    @functools.cached_property
    def area(self) -> int:
        rows = max(self.last_row + 1, max(map(int, self.rows), default=0))
        return rows * (max((column_number(c.decode()) for c in self.columns), default=0) + 1)

    def is_sparse(self) -> bool:
        return self.addressed and self.area > 3 * self.cells + 200_000


def read_xlsx(name: str, content: bytes, archive: zipfile.ZipFile) -> list[Sheet]:
    book = _tree(name, archive, _BOOK)
    links = _tree(name, archive, "xl/_rels/workbook.xml.rels")
    targets = {link.get("Id"): link.get("Target", "") for link in links}
    percent = _percent_styles(name, archive)
    scans, hidden = {}, set()
    for entry in book.iterfind(".//{*}sheet"):
        link = next((value for key, value in entry.items() if key.endswith("}id")), "")
        # A sheet of old macros links to nothing.
        target = targets[link].replace("\\", "/") if link else ""
        if target and not _NO_CELLS.search(target):
            part = part_names(archive)[
                posixpath.normpath(posixpath.join("/xl", target))[1:].lower()
            ]
            scans[entry.attrib["name"]] = _scan(name, archive, part, percent)
            if entry.get("state", "visible") != "visible":
                hidden.add(entry.attrib["name"])
    if any(not scan.addressed and scan.area > MAX_CELLS for scan in scans.values()):
        raise too_large(name)
    if sum(len(scan.rows) * len(scan.columns) for scan in scans.values()) > MAX_CELLS:
        raise too_large(name)
    sparse = {scan.part: scan for scan in scans.values() if scan.is_sparse()}
    as_it_is = not sparse and not _UNLINKED.search(archive.read(part_names(archive)[_BOOK]))
    workbook = CalamineWorkbook.from_filelike(
        io.BytesIO(content) if as_it_is else _packed(name, archive, sparse)
    )
    sheets = []
    for title, scan in scans.items():
        progress.checkpoint()
        # The scan has the merged ranges already.
        loaded = workbook.get_sheet_by_name(title, load_merged_cells=False)
        rows = loaded.to_python(skip_empty_area=False)
        values = _unpacked(name, rows, scan) if scan.part in sparse else rows
        sheet = Sheet(title, values, scan.merges, title in hidden, _flag(book, "date1904"))
        # Some programs store 0 for every formula, and ask Excel to calculate on opening.
        if _flag(book, "fullCalcOnLoad") and not scan.calculated:
            scan.texts += scan.zero_formulas
        sheets.append(sheet.with_cells(scan.texts) if scan.texts else sheet)
    return sheets


def part_names(archive: zipfile.ZipFile) -> dict[str, str]:
    """Each part by its plain name. Case does not count, and some writers use backslashes."""
    return {part.replace("\\", "/").lower(): part for part in archive.namelist()}


def _tree(name: str, archive: zipfile.ZipFile, part: str) -> ElementTree.Element:
    part = part_names(archive)[part]
    if archive.getinfo(part).file_size > _LARGEST_INDEX_PART:
        raise too_large(name)
    return ElementTree.fromstring(archive.read(part))


def _flag(book: ElementTree.Element, attribute: str) -> bool:
    return any(element.get(attribute) in ("1", "true") for element in book)


def _percent_styles(name: str, archive: zipfile.ZipFile) -> set[bytes]:
    if "xl/styles.xml" not in part_names(archive):
        return set()
    styles = _tree(name, archive, "xl/styles.xml")
    formats = _PERCENT_FORMATS | {
        entry.get("numFmtId", "")
        for entry in styles.iterfind("{*}numFmts/*")
        if is_percent_format(entry.get("formatCode", ""))
    }
    entries = enumerate(styles.iterfind("{*}cellXfs/*"))
    return {b"%d" % index for index, entry in entries if entry.get("numFmtId") in formats}


def is_percent_format(code: str) -> bool:
    return "%" in re.sub(r'"[^"]*"|\\.', "", code)


def percent_text(share: float) -> str:
    return f"{share * 100:.12g}%"


def _chunks(name: str, archive: zipfile.ZipFile, part: str) -> Iterator[bytes]:
    """The part in pieces that end with a row, so that memory stays flat."""
    rest = b""
    with archive.open(part) as stream:
        while more := stream.read(_CHUNK):
            progress.checkpoint()
            rest += more
            ends = (rest.rfind(start) for start in (b"<row ", b"<row>", b"<x:row"))
            end = next((end for end in ends if end > 0), 0)
            yield rest[:end]
            rest = rest[end:]
            if len(rest) > _LONGEST_ROW:
                raise too_large(name)
    yield rest


def _unprefixed(chunk: bytes) -> bytes:
    return _PREFIX.sub(rb"\1", chunk) if _has(chunk, b":", b":c>", b":mergeCell") else chunk


def _has(chunk: bytes, letter: bytes, *marks: bytes) -> bool:
    """Each mark has the `letter`, which is rare in a sheet, and twenty times as quick to seek."""
    return letter in chunk and any(mark in chunk for mark in marks)


def _scan(name: str, archive: zipfile.ZipFile, part: str, percent: set[bytes]) -> _Scan:
    scan = _Scan(part)
    marks = [b't="e"', *(b's="%s"' % style for style in percent)]
    for chunk in map(_unprefixed, _chunks(name, archive, part)):
        addresses = b" ".join(found := _FILLED.findall(chunk))
        scan.columns.update(addresses.translate(None, digits.encode()).split())
        scan.rows.update(addresses.translate(None, ascii_uppercase.encode()).split())
        scan.cells += len(found) or chunk.count(b"</c>")
        if len(scan.rows) > MAX_ROWS + _HEADER_ALLOWANCE or scan.cells > MAX_CELLS:
            raise too_large(name)
        if scan.addressed and len(found) < chunk.count(b"<c"):
            scan.addressed = not _UNADDRESSED.search(chunk)
        counted = {} if scan.addressed else dict(_counted_places(scan, chunk))
        if _has(chunk, b"f", b"<f>", b"<f ") or any(mark in chunk for mark in marks):
            for cell in _WHOLE_CELL.finditer(chunk):
                attributes, body = cell[1] or b"", cell[2]
                if percent or b"<f" in body or b't="e"' in attributes:
                    about = dict(_ATTRIBUTE.findall(attributes))
                    place = counted.get(cell.start()) or _place(about[b"r"])
                    _look_closer(scan, place, about, body, percent)
        for left, top, right, bottom in _MERGE.findall(chunk) if _has(chunk, b"f", b"ref=") else ():
            scan.merges.append((*_place(left + top), *_place(right + bottom)))
    return scan


def _counted_places(scan: _Scan, chunk: bytes) -> Iterator[tuple[int, tuple[int, int]]]:
    """Where each cell's tag starts, and its place. One with no address follows the one before."""
    column = -1
    for tag in _ROW_OR_CELL.finditer(chunk):
        address = _ADDRESS.search(tag[2] or b"")
        if tag[1] == b"row":
            scan.last_row, column = int(address[1]) - 1 if address else scan.last_row + 1, -1
        else:
            scan.last_row, column = _place(address[1]) if address else (scan.last_row, column + 1)
            scan.columns.add(column_letter(column).encode())
            yield tag.start(), (scan.last_row, column)


def _look_closer(
    scan: _Scan, place: tuple[int, int], about: dict[bytes, bytes], body: bytes, percent: set[bytes]
) -> None:
    kind, value, formula = about.get(b"t", b"n"), _VALUE.search(body), _FORMULA.search(body)
    if formula:
        typed = "=" + html.unescape(formula[1].decode(errors="replace"))
        if value and value[1] == b"0":
            scan.zero_formulas.append((*place, typed))
        elif value:
            scan.calculated = True
        elif kind != b"str" or b"<v" not in body:
            scan.texts.append((*place, typed))
    if value and kind == b"e":
        scan.texts.append((*place, value[1].decode(errors="replace")))
    elif value and kind == b"n" and about.get(b"s") in percent:
        scan.texts.append((*place, percent_text(float(value[1]))))


def _place(reference: bytes) -> tuple[int, int]:
    letters = reference.rstrip(b"0123456789")
    row, column = int(reference[len(letters) :]) - 1, column_number(letters.decode())
    if not (0 <= row < 2 * MAX_ROWS and 0 <= column < 20_000):
        raise ValueError(reference)
    return row, column


def _packed(name: str, archive: zipfile.ZipFile, sparse: dict[str, _Scan]) -> io.BytesIO:
    """A copy of the workbook with the empty rows and columns of these sheets closed up."""
    copy = io.BytesIO()
    with zipfile.ZipFile(copy, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as target:
        for part in archive.namelist():
            if part in sparse:
                with target.open(part, "w") as stream:
                    stream.writelines(_closed_up(_chunks(name, archive, part), sparse[part]))
            elif part.lower().endswith((".xml", ".rels")):
                target.writestr(part, _UNLINKED.sub(b"", archive.read(part)))
    copy.seek(0)
    return copy


def _closed_up(chunks: Iterator[bytes], scan: _Scan) -> Iterator[bytes]:
    rows, columns = scan.places()
    _place(b"%s%d" % (column_letter(columns[-1]).encode(), rows[-1] + 1))
    new_row = {b"%d" % (old + 1): b"%d" % (new + 1) for new, old in enumerate(rows)}
    new_column = {
        column_letter(old).encode(): column_letter(new).encode() for new, old in enumerate(columns)
    }

    def moved(cell: re.Match[bytes]) -> bytes:
        return b' r="%s%s"' % (new_column.get(cell[1], b"A"), new_row.get(cell[2], b"1"))

    for chunk in chunks:
        yield re.sub(rb' r="([A-Z]+)(\d+)"', moved, re.sub(rb"<dimension [^>]*/>", b"", chunk))


def _unpacked(name: str, packed: list[list[Cell]], scan: _Scan) -> list[list[Cell]]:
    rows, columns = scan.places()
    spread: list[list[Cell]] = [[]] * (rows[-1] + 1)
    size = 0
    for row, values in zip(rows, packed, strict=False):
        cells: list[Cell] = []
        for column, value in zip(columns, values, strict=False):
            if value != "":
                cells += [""] * (column - len(cells)) + [value]
        spread[row] = cells
        size += len(cells)
        if size > MAX_CELLS:
            raise too_large(name)
    return spread
