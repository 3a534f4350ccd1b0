"""Mending a table's rows: totals and footnotes out, labels that were typed once carried down."""

import itertools
import math
import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from aphidsim.messages import message
from aphidsim.survey.parsing.dates import readings
from aphidsim.survey.parsing.numbers import as_float, is_missing, looks_numeric
from aphidsim.survey.parsing.vocabulary import WHEN_ROLES, role_of
from aphidsim.survey.problems import Note, some
from aphidsim.survey.sheets.cells import Cell, plain_text
from aphidsim.survey.tables.context import ReadContext
from aphidsim.survey.tables.table import Column, Roles, SheetTable

_TOTAL = re.compile(
    r"(?:grand |sub ?-?|overall |season(?:al)? )?(?:totals?|sum|summe|gesamt|means?|average|avg)"
    r"|median|std ?dev|standard (?:deviation|error)|合 ?计|总 ?计|小 ?计|总和|平 ?均值?|均值|标准差"
    r"|(?:general|grand|trial) mean|mittel(?:wert)?|moyenne|promedio|m[eé]dia|suma|soma|итого"
    r"|среднее"
    r"|(?:s\.? ?e\.? ?[md]|l\.?s\.?d|h\.?s\.?d)\b\.? ?(?:[(±+].*|(?:at|p|\d).*)?"
    r"|(?:c\.? ?[dv]|s\.? ?e|gd|dms|ppds)\b\.? ?(?:[(±%].*|(?:at|p) ?[=<≤\d].*|[15] ?%|0[.,]0.*)"
    r"|[fp][- ](?:test|value|ratio|prob\w*)|significance|[fp]值"
)
_MAYBE_TOTAL = re.compile(
    rf"(?:{_TOTAL.pattern})\b.*|.*\b(?:total|mean|average)|.*(?:合计|小计|平均)"
    r"|sd|se|sem|s\.[de]|c\.?[dv]|[fpn]|df|max(?:imum)?|min(?:imum)?|peak|all|count|最大值?|最小值?"
)
_DITTO = ('"', "''", "〃", "”", "同上", "ditto", "do.")
_SHARE_BLANK = 0.4
_MOST_STATISTICS = 8
_MOST_ROWS_SUMMED = 2000


def tidied(table: SheetTable, roles: Roles, context: ReadContext) -> SheetTable:
    when = [column for role in WHEN_ROLES for column in roles.get(role, ())]
    months = roles.get("month", [])
    when = [c for c in when if c in months or any(map(_has_digit, c.sample()))]
    labels = [
        c
        for role in ("site", "series", "season", "replicate", "species")
        for c in roles.get(role, ())
    ]
    labels += [c for c in table.columns[:2] if c not in labels + when and not c.is_numeric]
    dropped = _summaries(table, when, labels)
    dropped |= _statistics_below(table, when, labels, dropped)
    if named := sorted(int(table.columns[0].rows[index]) + 1 for index in dropped):
        table.notes.append(
            Note(
                "left-out",
                message("Rows of totals or notes were left out: {rows}.", rows=some(named)),
            )
        )
    context.leave_out(table.sheet, (row - 1 for row in named))
    shifted = _overlong(table, context, dropped)
    _note_short_rows(table, dropped)
    used = {c for role, columns in roles.items() if role != "ignore" for c in columns}
    lines = zip(
        *(c.cells for c in table.columns if c.header or c in used or c in labels), strict=True
    )
    dropped |= {index for index, line in enumerate(lines) if line.count("") == len(line)}
    keys = {*when, *labels}
    if "date" in roles and "day" in roles:
        when = []  # where one is blank, the other tells
    carried = [
        c in when
        or any(c in roles.get(r, ()) for r in ("site", "season"))
        or _is_typed_once(c, roles)
        for c in table.columns
    ]
    # A shifted row keeps only where and when, so that its field is known to have lost a count.
    columns = [
        c
        if c in keys or not shifted
        else replace(c, cells=["" if at in shifted else cell for at, cell in enumerate(c.cells)])
        for c in table.columns
    ]
    table = replace(table, columns=columns)
    if dropped:
        table = table.taken([index for index in range(len(table)) if index not in dropped])
    columns = [
        _carried_down(column, table, context) if carry else column
        for column, carry in zip(table.columns, carried, strict=True)
    ]
    return replace(table, columns=columns)


def _is_typed_once(column: Column, roles: Roles) -> bool:
    """Blanks under a lone name are a series of their own, such as the untreated one."""
    return column in roles.get("series", ()) and len(set(column.sample())) > 1


def _has_digit(cell: Cell) -> bool:
    return not isinstance(cell, str) or any(map(str.isdigit, cell)) or bool(readings(cell))


def _matching(column: Column, pattern: re.Pattern[str]) -> set[int]:
    texts = (cell for cell in set(column.cells) if isinstance(cell, str))
    hits = {text for text in texts if pattern.fullmatch(plain_text(text).strip(":.*() "))}
    return {index for index, cell in enumerate(column.cells) if cell in hits} if hits else set()


def _summaries(table: SheetTable, when: list[Column], labels: list[Column]) -> set[int]:
    """Rows called a total, and rows after the last date. A field may well be called "SE"."""

    def undated(index: int) -> bool:
        return not any(_has_digit(column.cells[index]) for column in when)

    found = set().union(*(_matching(column, _TOTAL) for column in when + labels))
    maybe = set().union(*(_matching(column, _MAYBE_TOTAL) for column in when + labels))
    found |= set().union(*(_matching(column, _MAYBE_TOTAL) for column in when))
    for index in sorted(maybe):
        ends_so = any(re.search(r"total|合计|小计", plain_text(c.cells[index])) for c in labels)
        if (
            undated(index)
            if when
            else index - 1 in found
            or (ends_so and "aphid" not in plain_text(labels[0].cells[index]))
        ):
            found.add(index)
    if not when:
        return found
    rows = table.columns[0].rows
    tail = list(itertools.takewhile(undated, range(len(table) - 1, 0, -1)))[::-1]
    for position, index in enumerate(tail):
        apart = rows[index] > rows[index - 1] + 1 or index in found or _adds_up(table, index, when)
        if apart and (position == 0 or index not in found):
            return found | set(tail[position:])
    return found


def _statistics_below(
    table: SheetTable, when: list[Column], labels: list[Column], dropped: set[int]
) -> set[int]:
    """Beside a column per visit, no missing date shows that the last rows are of statistics."""
    if when or not labels:
        return set()
    numbers = [column for column in table.columns if column.is_numeric and column not in labels]
    hinted = set().union(*(_matching(column, _MAYBE_TOTAL) for column in labels))
    for start in range(max(len(table) - _MOST_STATISTICS, 2), len(table)):
        rest = set(range(start, len(table)))
        if _sums_up(numbers, start) or (
            rest <= hinted | dropped and (rest & dropped or _turns_fractional(numbers, start))
        ):
            return {at for at in rest if at == start or at in hinted}
    return set()


def _sums_up(numbers: list[Column], index: int) -> bool:
    """Whether the row is the total of those above it, or their mean, in whatever language."""
    proofs = 0
    for column in numbers if index < _MOST_ROWS_SUMMED else ():
        *above, own = (as_float(cell) or 0.0 for cell in column.cells[: index + 1])
        is_mean = abs(own - sum(above) / index) <= 0.051
        if not (is_mean or math.isclose(own, sum(above))):
            return False
        # One field may well lie halfway between two others.
        proofs += len(set(above)) > 1 and (
            not is_mean or (bool(own % 1) and not any(a % 1 for a in above))
        )
    return proofs > 1 and index > 2


def _turns_fractional(numbers: list[Column], index: int) -> bool:
    def fractional(rows: slice) -> bool:
        return any((as_float(cell) or 0) % 1 for c in numbers for cell in c.cells[rows])

    return fractional(slice(index, index + 1)) and not fractional(slice(index))


def _adds_up(table: SheetTable, index: int, when: list[Column]) -> bool:
    """Whether the row is an unlabelled total of those above it."""

    def number(cell: Cell) -> float:
        return as_float(cell) or 0

    return index > 2 and any(
        math.isclose(sum(map(number, column.cells[:index])), number(column.cells[index]))
        for column in table.columns
        if column not in when and number(column.cells[index]) > 0
    )


def _overlong(table: SheetTable, context: ReadContext, dropped: set[int]) -> set[int]:
    """In a text file, a bare 1,460 is two cells, and shifts the rest of its row."""
    sheet = table.sheet
    if sheet.separator not in (",", " ") or not table.header_rows or not table.columns:
        return set()
    headed = max((column.at[1] + 1 for column in table.columns if column.header), default=0)
    width = max(headed, *(len(sheet.rows[row]) for row in table.header_rows))
    found = set()
    for index, row in enumerate(table.columns[0].rows.tolist()):
        cells = sheet.rows[row]
        if len(cells) > width and index not in dropped and _is_shifted(cells, headed):
            cause = message(
                "Its row has more cells than the header, perhaps because a separator stands "
                "inside a number or a name."
            )
            context.bad_cell(sheet, row, headed, cause)
            context.leave_out(sheet, [row])
            found.add(index)
    return found


def _note_short_rows(table: SheetTable, dropped: set[int]) -> None:
    """Programs write every separator, so a rare short row has lost a cell or was cut off."""
    sheet = table.sheet
    if sheet.separator in (None, " ") or not table.header_rows:
        return
    width = max((column.at[1] + 1 for column in table.columns if column.header), default=0)
    rows = enumerate(table.columns[0].rows.tolist())
    short = [row + 1 for at, row in rows if len(sheet.rows[row]) < width and at not in dropped]
    if 0 < len(short) <= len(table) / 3:
        note = message(
            "These rows have fewer cells than the header: {rows}. Check that no value slipped to "
            "the left, and that the file was not cut short.",
            rows=some(short),
        )
        table.notes.append(Note("warning", note))


def _is_shifted(cells: Sequence[Cell], headed: int) -> bool:
    """A remark after the last column is harmless, unless a number before it looks cut in two."""
    cut = any(
        re.fullmatch(r"\d{3}(\.\d+)?", b) and a.isdigit()
        for a, b in itertools.pairwise(cells[: headed + 1])
    )
    return cells[headed] != "" and (
        cut or looks_numeric(cells[headed]) or is_missing(cells[headed])
    )


def _carried_down(column: Column, table: SheetTable, context: ReadContext) -> Column:
    """One blank is an oversight. Many, after a filled first row, mean "as above"."""
    cells, blanks = column.cells, column.cells.count("")
    fewest = 1 if role_of(column.header) in ("month", "year") else 2
    habit = blanks >= fewest and cells[0] != "" and blanks >= _SHARE_BLANK * len(cells)
    marks = {*(mark for mark in _DITTO if mark in cells), *([""] if habit else [])}
    if not marks:
        return column
    skipped = {
        row for sheet, row, at in context.skipped if (sheet, at) == (table.sheet.name, column.at[1])
    }
    repeats = [
        cell in marks and row not in skipped
        for cell, row in zip(cells, column.rows.tolist(), strict=True)
    ]
    sources = np.maximum.accumulate(np.where(repeats, 0, np.arange(len(cells)))).tolist()
    note = message(
        "Blank cells under “{column}” were taken to repeat the one above.", column=column.name
    )
    table.notes.append(Note("guess", note))
    return column.taken(sources)
