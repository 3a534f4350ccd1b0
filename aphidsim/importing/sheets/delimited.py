"""Text tables: separated by a mark, or lined up with spaces."""

import csv
import io
import itertools
import re
from collections import Counter
from collections.abc import Iterable, Iterator

from aphidsim import progress
from aphidsim.importing.sheets.cells import Sheet
from aphidsim.records.sources import MAX_CELLS, MAX_ROWS, too_large

_MARKS = ("\t", ";", "|", ",", "，", "；")
_VALUE = re.compile(r"[-+−]?\d[\d.,:/\-T年月日]*|-+|NA|\d{1,2} \w{3,9} \d{2,4}|[\d/.-]+ [\d:]+")
_SAMPLE_LINES = 400
_HEADER_ALLOWANCE = 100
_BLANKS_KEPT = 64
_Span = tuple[int, int]


def read_text(name: str, text: str) -> Sheet:
    text = text.replace("\r\n", "\n").replace("\r", "\n").replace("\x00", "").rstrip("\x1a")
    if text.count("\n") > MAX_ROWS and _filled_lines(text) > MAX_ROWS + _HEADER_ALLOWANCE:
        raise too_large(name)
    sample = [line for line in text[:400_000].split("\n") if line.strip()][:_SAMPLE_LINES]
    separator = _separator(sample)
    if separator == " ":
        return Sheet("", _within_limits(name, _spaced(text.split("\n"), sample)), separator=" ")
    if text.count(separator) > 5 * MAX_CELLS:
        raise too_large(name)
    try:
        rows = _within_limits(name, _split(io.StringIO(text), separator, strict=True))
    except csv.Error:
        # A stray quotation mark would swallow the rows after it, so keep it to its line.
        rows = _within_limits(name, (_split_line(line, separator) for line in text.split("\n")))
    return Sheet("", rows, separator=separator)


def _filled_lines(text: str) -> int:
    lines = re.finditer(r"[^\s,;|\"].*", text)
    return sum(1 for _ in itertools.islice(lines, 2 * MAX_ROWS))


def _within_limits(name: str, rows: Iterable[list[str]]) -> list[list[str]]:
    kept, cells = [], 0
    blank: list[str] = []
    for row in rows:
        while len(row) > _BLANKS_KEPT and not row[-1].strip():
            row.pop()
        kept.append([cell.strip() for cell in row] if any(row) else blank)
        cells += len(kept[-1])
        if cells > MAX_CELLS or len(kept) > 10 * MAX_ROWS:
            raise too_large(name)
        if len(kept) % 20_000 == 0:
            progress.checkpoint()
    return kept


def _split(lines: Iterable[str], separator: str, strict: bool = False) -> Iterator[list[str]]:
    return csv.reader(lines, delimiter=separator, skipinitialspace=True, strict=strict)


def _split_line(line: str, separator: str) -> list[str]:
    if line.count('"') % 2 == 0 and len(line) < csv.field_size_limit():
        return next(_split([line], separator), [])
    return line.split(separator)


def _separator(sample: list[str]) -> str:
    """The mark that cuts the lines into the most numbers and dates."""
    if sample and (declared := re.fullmatch(r'"?sep=(.)"?[,;\s]*', sample[0], re.IGNORECASE)):
        return declared[1]

    def values(rows: Iterable[list[str]]) -> int:
        cells = (cell for row in rows if len(row) > 1 for cell in row)
        return sum(bool(_VALUE.fullmatch(cell.strip())) for cell in cells)

    marks = [mark for mark in _MARKS if any(mark in line for line in sample)]
    found = {mark: values(_split_line(line, mark) for line in sample) for mark in marks}
    # One that cuts the header as it does every row outranks one that stands only inside cells.
    even = [m for m in marks if found[m] and len({line.count(m) for line in sample}) == 1]
    if (
        len(even) == 1
        and len(sample) > 1
        and not any(m in sample[0] for m in "\t;" if m != even[0])
    ):
        return even[0]
    for mark in marks:
        on_most_lines = sum(mark in line.strip() for line in sample) >= 0.7 * len(sample)
        if mark in "\t;" and on_most_lines and found[mark]:
            return mark
    best = max(marks, key=found.__getitem__, default=",")
    if all(best in line for line in sample):
        return best
    spaced = values(line.split() for line in sample)
    return " " if spaced > 1.5 * found.get(best, 0) else best


def _spaced(lines: list[str], sample: list[str]) -> Iterator[list[str]]:
    """Columns that line up are cut by position, so that blank cells and headers stay in place."""
    data = [line.expandtabs() for line in sample if _is_data(line)]
    usual = Counter(len(line.split()) for line in data).most_common(1)[0][0] if data else 0
    above = list(itertools.takewhile(lambda line: not _is_data(line), sample))
    header = next((line for line in reversed(above) if re.search(r"\w", line)), "")
    if all(len(line.split()) == usual for line in (header, *data)) and len(above) < 2:
        return (_split_line(" ".join(line.split()), " ") for line in lines)
    wide = [re.split(r"\s{2,}", line.strip()) for line in (header, *data)]
    if len(wide[0]) > 1 and all(len(cells) == len(wide[0]) for cells in wide) and len(above) < 2:
        return (re.split(r"\s{2,}", line.strip()) for line in lines)
    spans = _spans(data, header)
    if len(spans) > 1 and len(spans) >= usual - 2 and any("  " in line for line in data):
        return (_by_position(line.expandtabs(), spans) for line in lines)
    return (_split_line(" ".join(line.split()), " ") for line in lines)


def _is_data(line: str) -> bool:
    words = line.split()
    values = sum(bool(_VALUE.fullmatch(word)) and word.strip("-") != "" for word in words)
    return values >= 2 and values >= 0.4 * len(words)


def _spans(data: list[str], header: str) -> list[_Span]:
    inked = bytearray(b" " * max(map(len, data), default=0))
    for line in data:
        for word in re.finditer(r"\S+", line):
            inked[word.start() : word.end()] = b"x" * len(word[0])
    titles = [word.span() for word in re.finditer(r"\S+", header.expandtabs())]
    spans: list[_Span] = []
    for start, end in (run.span() for run in re.finditer(rb"x+", inked)):
        titled = any(left < end and right > start for left, right in titles)
        if spans and not titled and start - spans[-1][1] == 1:
            spans[-1] = (spans[-1][0], end)
        else:
            spans.append((start, end))
    return spans


def _by_position(line: str, spans: list[_Span]) -> list[str]:
    def distance(column: int, word: re.Match[str]) -> int:
        return max(spans[column][0], word.start()) - min(spans[column][1], word.end())

    cells = [""] * len(spans)
    column = 0
    for word in re.finditer(r"\S+", line):
        while column + 1 < len(spans) and distance(column + 1, word) < distance(column, word):
            column += 1
        cells[column] = f"{cells[column]} {word[0]}"
    return cells
