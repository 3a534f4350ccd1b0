"""Which of the rows of words above a table are its header, and what each column is called."""

import datetime
import itertools
import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace

from aphidsim.importing.parsing.dates import date_in_header, is_serial, readings
from aphidsim.importing.parsing.numbers import is_missing, looks_numeric
from aphidsim.importing.parsing.units import WEATHER_UNITS, count_unit, named_unit
from aphidsim.importing.parsing.vocabulary import WHEN_ROLES, header_words, role_of
from aphidsim.importing.sheets.cells import Cell, Sheet, as_name

_HEADER_DEPTH = 4
_DATE_SERIALS_FROM = 29_000
_RULE_OR_COMMENT = re.compile(r"[-=_:+*~` ]{3,}\w*|#(?![A-Z/0]+[!?]?$).*")
_LOGGER_STATISTICS = {"Avg", "Smp", "Tot", "Max", "Min", "Std", "WVc", "TMx", "TMn", "SMM"}
Heads = dict[int, tuple[Cell, ...]]


@dataclass(frozen=True)
class Header:
    rows: Sequence[int]
    heads: Heads
    score: float
    convincing: bool


def is_remark(cells: Sequence[Cell]) -> bool:
    filled = [cell for cell in cells if cell != ""]
    if isinstance(filled[0], str) and re.match(r"#\s*\D", filled[0]):
        return bool(_RULE_OR_COMMENT.fullmatch(filled[0]))
    return all(isinstance(cell, str) and _RULE_OR_COMMENT.fullmatch(cell) for cell in filled)


def is_date(cell: Cell) -> bool:
    if is_serial(cell):
        return float(str(cell).replace(",", ".")) > _DATE_SERIALS_FROM
    short_number = looks_numeric(cell) and len(as_name(cell)) != len("yyyymmdd")
    return not short_number and bool(readings(cell))


def best_header(sheet: Sheet, words: list[int], named: Collection[str]) -> Header:
    """Of the last few rows above the data, those that together name the most."""
    rows = [row for row in words[-50:] if _may_head(sheet.rows[row])][-_HEADER_DEPTH - 2 :]
    if len(rows) > 1 and _is_heading(sheet.rows[rows[-1]], sheet.rows[rows[-2]]):
        rows.pop()
    tied = {at for at in range(1, len(rows)) if _is_merged_with(sheet, rows[at], rows[at - 1])}
    tied = tied if len(tied) < _HEADER_DEPTH else set()
    best = Header((), {}, 0, False)
    for end in range(len(rows), 0, -1):
        for start in range(end - 1, max(end - _HEADER_DEPTH, 0) - 1, -1):
            if start < end - 1 and _is_title(sheet, rows[start], rows[start + 1]):
                break
            if tied.isdisjoint((start, end)):
                header = _judged(sheet, rows[start:end], named)
                best = header if header.score > best.score else best
    if best.rows:
        units = itertools.takewhile(
            lambda row: _is_unit_row(sheet.rows[row]), [r for r in rows if r > best.rows[-1]]
        )
        best = replace(_judged(sheet, [*best.rows, *units], named), convincing=best.convincing)
    return best


def _is_merged_with(sheet: Sheet, row: int, above: int) -> bool:
    return not _is_title(sheet, above, row) and any(
        top <= above and row <= bottom for top, _, bottom, _ in sheet.merges
    )


def _is_heading(cells: Sequence[Cell], above: Sequence[Cell]) -> bool:
    """A lone word under the first header names the rows that follow."""
    filled, headed = ([at for at, cell in enumerate(row) if cell != ""] for row in (cells, above))
    return len(headed) > 1 and filled == headed[:1] and not role_of(as_name(cells[filled[0]]))


def _may_head(cells: Sequence[Cell]) -> bool:
    """A header may be written as a comment: "# date, aphids"."""
    roles = {role_of(cell) for cell in cells if isinstance(cell, str)} - {None}
    return cells[0] != "TOA5" and (len(roles) > 1 or not is_remark(cells))


def _is_title(sheet: Sheet, row: int, under: int) -> bool:
    filled = [index for index, cell in enumerate(sheet.rows[row]) if cell != ""]
    first = next(index for index, cell in enumerate(sheet.rows[under]) if cell != "")
    labelled = any(re.search(r"\D[:：]", as_name(sheet.rows[row][index])) for index in filled)
    return labelled or under > row + 1 or (len(filled) == 1 and filled[0] <= first)


def _is_unit_row(cells: Sequence[Cell]) -> bool:
    texts = [as_name(cell) for cell in cells if not is_missing(cell)]
    if _LOGGER_STATISTICS.issuperset(texts) and {"Smp", "Tot", "WVc"} & set(texts):
        return True
    units = sum(map(_is_unit, texts))
    return (
        bool(units) and (units >= len(texts) / 2 or units > 1) and (len(texts) > 1 or not cells[0])
    )


def _is_unit(text: str) -> bool:
    bare = text.strip("()[]（）")
    if bare != text or re.fullmatch(r"[dmy]{1,4}[-/.][dmy]{1,3}[-/.][dmy]{1,4}", bare.lower()):
        return True
    return bool(count_unit(bare)) or any(named_unit(kind, bare) for kind in WEATHER_UNITS)


def _heads(sheet: Sheet, rows: Sequence[int]) -> Heads:
    grid = [list(sheet.rows[row]) for row in rows]
    width = max((index + 1 for line in grid for index, c in enumerate(line) if c != ""), default=0)
    grid = [(line + [""] * width)[:width] for line in grid]
    merged = [merge for merge in sheet.merges if merge[0] in rows and merge[3] > merge[1]]
    for top, left, _, right in merged:
        line = grid[rows.index(top)]
        for index in range(left + 1, min(right + 1, width)):
            line[index] = line[left]
    for upper, lower in itertools.pairwise(grid):
        if not merged and sheet.separator != " " and not _is_unit_row(lower):
            _spread_groups(upper, lower)
    return {
        i: heads for i, heads in enumerate(zip(*grid, strict=True)) if heads.count("") < len(rows)
    }


def _spread_groups(upper: list[Cell], lower: list[Cell]) -> None:
    """A group's name stands over its first column only, where merging was lost in a text file."""
    for index in range(1, len(upper)):
        group, own = upper[index - 1], role_of(as_name(lower[index]))
        open_above = upper[index] == "" and "" not in (group, lower[index - 1], lower[index])
        belongs = own in (None, "replicate", role_of(as_name(group)))
        if open_above and (belongs or lower.count(lower[index]) > 1):
            upper[index] = group


def _judged(sheet: Sheet, rows: Sequence[int], named: Collection[str]) -> Header:
    heads = _heads(sheet, rows)
    names = [" ".join(dict.fromkeys(filter(None, map(as_name, h)))) for h in heads.values()]
    roles = {role_of(name) for name in names if not _is_prose(name)} - {None}
    dated = sum(any(_is_header_date(head) for head in cells) for cells in heads.values())
    chosen = sum(header_words(name) in named for name in names)
    timed = dated > 1 or not roles.isdisjoint(WHEN_ROLES)
    distinct = len(set(names))
    score = 2 * timed + len(roles) + (dated > 0) + 2 * chosen + 0.3 * min(distinct, 200)
    score += 0.1 * sum(bool(count_unit(name)) for name in names)
    of_fields = sum(role_of(name) == "site" for name in names) > 1 and distinct == len(names)
    convincing = len(heads) > 1 and (timed or of_fields or len(roles) + chosen > 1)
    return Header(rows, heads, score, convincing)


def _is_header_date(head: Cell) -> bool:
    if isinstance(head, str) and not looks_numeric(head):
        return not _is_prose(head) and date_in_header(head) is not None
    return isinstance(head, datetime.date) or is_date(head)


def _is_prose(name: str) -> bool:
    return len(name.split()) > 9 or bool(re.search(r"[:：]$", name) and len(name.split()) > 3)
