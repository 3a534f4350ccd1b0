"""Finding the tables in a sheet, among its titles, notes and blank rows."""

import itertools
import re
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, field, replace
from operator import itemgetter

import numpy as np

from aphidsim.importing.parsing import terms
from aphidsim.importing.parsing.dates import date_in_header, readings
from aphidsim.importing.parsing.numbers import looks_numeric
from aphidsim.importing.parsing.vocabulary import FAIR, WHEN_ROLES, header_words, recognise, role_of
from aphidsim.importing.sheets.cells import Cell, Sheet, as_name
from aphidsim.importing.tables.headers import Header, Heads, best_header, is_date, is_remark
from aphidsim.importing.tables.table import Column, SheetTable, repeated
from aphidsim.messages import message
from aphidsim.records.problems import Note, quoted
from aphidsim.records.sources import MAX_CELLS, too_large

_ROWS_STUDIED = 150
_WIDEST_GAP = 50
_MOST_GAPS = 20


@dataclass
class _Stretch:
    """Rows of words, then the rows of data that follow them."""

    words: list[int] = field(default_factory=list)
    data: list[int] = field(default_factory=list)


def find_tables(sheet: Sheet, named: Collection[str] = ()) -> list[SheetTable]:
    """`named` are headers that the user gave roles to, as `header_words`."""
    sheet = _with_merges_filled(sheet)
    stretches = _stretches(sheet)
    headers = [best_header(sheet, stretch.words, named) for stretch in stretches]
    if stretches and not any(header.convincing for header in headers):
        best = max(
            range(len(headers)), key=lambda i: (len(stretches[i].data) > 2, headers[i].score)
        )
        headers[best] = replace(headers[best], convincing=True)
    tables: list[SheetTable] = []
    titles: list[str] = []
    header = None
    for stretch, found in zip(stretches, headers, strict=True):
        header = found if found.convincing else header
        loose = [row for row in stretch.words if header is None or row not in header.rows]
        if header is None:
            titles += [_line(sheet, row) for row in loose + stretch.data[:20]]
            continue
        above = [row for row in loose if header.rows and row < header.rows[0]]
        kept = [row for row in loose if row not in above and _is_record(sheet.rows[row])]
        asides = [row for row in loose if row not in kept]
        if not tables:
            titles += [_line(sheet, row) for row in above]
        table = _cut(sheet, header, kept + stretch.data)
        table = replace(table, titles=titles, caption=_caption(sheet, asides))
        if remarks := [_line(sheet, row) for row in asides if tables and not stretch.data]:
            tables[-1].notes.append(
                Note(
                    "left-out",
                    message("Text below the table was not used: {text}.", text=quoted(remarks, 3)),
                )
            )
        if len(table):
            tables += [own for block in _blocks(table) for own in _side_by_side(block)]
        elif not tables:
            tables.append(table)
    return tables


def _with_merges_filled(sheet: Sheet) -> Sheet:
    """A cell merged downwards belongs to every row that it covers."""
    last = len(sheet.rows) - 1
    tall = [(top, left, min(bottom, last)) for top, left, bottom, _ in sheet.merges if bottom > top]
    if sum(bottom - top for top, _, bottom in tall if bottom > top) > MAX_CELLS:
        raise too_large(sheet.name)
    filled = set(sheet.filled) if tall else set()
    changes = [
        (row, left, sheet.cell(top, left))
        for top, left, bottom in tall
        for row in range(top + 1, bottom + 1)
        if row in filled and sheet.cell(row, left) == ""
    ]
    return sheet.with_cells(changes) if changes else sheet


def _line(sheet: Sheet, row: int) -> str:
    return " ".join(dict.fromkeys(as_name(cell) for cell in sheet.rows[row] if cell != ""))


def _is_record(cells: Sequence[Cell]) -> bool:
    """A row of words may be a mistyped row of data, which must not vanish."""
    return len(cells) - cells.count("") > 1 and not is_remark(cells)


def _caption(sheet: Sheet, rows: list[int]) -> str:
    """What a heading such as "Field: North" calls the rows under it."""
    for row in reversed(rows):
        named = re.match(r"([^:：]+)[:：]\s*(.+?)(?: \S+：.*| \S+: .*)?$", _line(sheet, row))
        if named and role_of(named[1]) == "site":
            return named[2]
    lines = [_line(sheet, row) for row in rows if not is_remark(sheet.rows[row])]
    return lines[-1] if lines else ""


def _is_value(cell: Cell) -> bool:
    if not isinstance(cell, str):
        return True
    return any(map(str.isdigit, cell)) and (looks_numeric(cell) or bool(readings(cell)))


def _holds_data(cells: Sequence[Cell], below: Sequence[Cell]) -> bool:
    values = [index for index, cell in enumerate(cells) if cell != "" and _is_value(cell)]
    if not values or cells[0] == "TOA5" or is_remark(cells):
        return False
    meanings = (recognise(cell) for cell in cells if cell != "" and isinstance(cell, str))
    roles = {meaning.role for meaning in meanings if meaning and meaning.rank >= FAIR}
    dates = [index for index in values if is_date(cells[index])]
    if dates:
        dated_below = dates[0] >= len(below) or is_date(below[dates[0]])
        enough = len(dates) > 1 or ("site" in roles and dates[0] > 0)
        numbers_below = sum(index < len(below) and looks_numeric(below[index]) for index in dates)
        is_header = enough and len(dates) == len(values) and not dated_below
        over_words = dates[0] > 0 and below and not any(_is_value(cell) for cell in below)
        return not (is_header and (numbers_below or len(dates) > 2 or roles or over_words))
    first = next((cell for cell in cells if cell != ""), "")
    leads = isinstance(first, str) and role_of(first) in ("site", "season", *WHEN_ROLES)
    # "20 days after sowing" names a treatment, where "Days" would head a row.
    leads = leads and not re.match(r"\d{1,3}\D", str(first))
    return not (leads and roles & {"site", *WHEN_ROLES} and first not in below)


def _numbers_a_group(cells: Sequence[Cell], above: Sequence[Cell], below: Sequence[Cell]) -> bool:
    """Days under a month's name, or 1, 2, 3 under "Sample", are the header's second row."""
    if not above or not below or cells[0] != "" or "" in (above[0], below[0]):
        return False
    places = [at for at, cell in enumerate(cells) if re.fullmatch(r"[1-9]\d?", as_name(cell))]
    unheaded = sum(at >= len(above) or above[at] == "" for at in places)
    return len(places) > 2 and unheaded >= len(places) / 2


def _has_number(cells: Sequence[Cell]) -> bool:
    return any(not isinstance(cell, str) or cell[:1].isdigit() for cell in cells)


def _stretches(sheet: Sheet) -> list[_Stretch]:
    """Far down a long table, only rows that differ from their neighbours are studied closely."""
    stretches = [_Stretch()]
    openers: set[Cell] = set()
    rows, filled = sheet.rows, sheet.filled
    for position, row in enumerate(filled):
        cells, current = rows[row], stretches[-1]
        if (
            (data := current.data)
            and data[-1] == row - 1
            and cells[0] not in openers
            and (type(cells[-1]) is float or _has_number(cells))
            and len(data) + position > _ROWS_STUDIED
        ):
            data.append(row)
            continue
        below = rows[filled[position + 1]] if position + 1 < len(filled) else ()
        above = rows[row - 1] if not current.data and current.words[-1:] == [row - 1] else ()
        if _holds_data(cells, below) and not _numbers_a_group(cells, above, below):
            current.data.append(row)
        elif current.data:
            stretches.append(_Stretch([row]))
        else:
            current.words.append(row)
        if not stretches[-1].data and len(cells) - cells.count("") > 1:
            openers.add(cells[0])
    if len(stretches) == 1 and not stretches[0].data:
        return _list_of_fields(sheet, stretches[0].words)
    return stretches


def _list_of_fields(sheet: Sheet, rows: list[int]) -> list[_Stretch]:
    """A sheet of fields, crops and growers may hold no number to tell its rows from its header."""
    for at, row in enumerate(rows[:5], 1):
        roles = [role_of(as_name(cell)) for cell in sheet.rows[row]]
        if roles.count("site") > 1 and not {*roles} & {*WHEN_ROLES}:
            return [_Stretch(rows[:at], rows[at:])]
    return [_Stretch(rows)] if rows else []


def _cut(sheet: Sheet, header: Header, rows: list[int]) -> SheetTable:
    lines = [sheet.rows[row] for row in rows]
    heads = _shifted_for_row_names(header.heads, lines) if sheet.separator else header.heads
    width = min(max(map(len, lines), default=0), max(heads, default=0) + _WIDEST_GAP)
    width = max(width, max(heads, default=-1) + 1)
    if width * len(rows) > 2 * MAX_CELLS:
        raise too_large(sheet.name)
    places = np.array(rows, dtype=np.int64)
    columns = []
    for index, cells in zip(range(width), _columns(lines), strict=False):
        if index in heads or cells.count("") < len(cells):
            at = (header.rows[-1] if header.rows else -1, index)
            columns.append(
                Column(heads.get(index, ()), at, cells, places, repeated(index, len(rows)))
            )
    return SheetTable(sheet, columns, header.rows)


def _columns(lines: list[Sequence[Cell]]) -> Iterator[Sequence[Cell]]:
    shortest = min(map(len, lines), default=0)
    for index in itertools.count():
        if index < shortest:
            cells = list(map(itemgetter(index), lines))
        else:
            cells = [line[index] if index < len(line) else "" for line in lines]
        if bool in set(map(type, cells)):
            cells = [as_name(cell) if isinstance(cell, bool) else cell for cell in cells]
        yield cells


def _shifted_for_row_names(heads: Heads, lines: list[Sequence[Cell]]) -> Heads:
    """R writes row numbers in a first column that has no header, not even a blank one."""
    width = max(heads, default=0) + 2
    numbered = all(len(line) == width and line[0] == str(n) for n, line in enumerate(lines, 1))
    return {i + 1: h for i, h in heads.items()} if numbered and lines and 0 in heads else heads


def _blocks(table: SheetTable) -> list[SheetTable]:
    """A table ends at an empty column, if what stands beyond is not about the same rows."""
    columns = table.columns
    gaps = [at for at in range(1, len(columns)) if columns[at].at[1] > columns[at - 1].at[1] + 1]
    for gap in gaps[:_MOST_GAPS]:
        left, right = columns[:gap], columns[gap:]
        roles = [{role_of(column.header) for column in side} for side in (left, right)]
        whole = roles[0] & {*WHEN_ROLES} and any(
            c.is_numeric and role_of(c.header) not in WHEN_ROLES for c in left
        )
        whole = whole or any(date_in_header(c.heads[-1]) for c in left if c.heads)
        # A summary may stand to the left of the counts too.
        led = roles[1] & {*WHEN_ROLES} and "aphids" in roles[1] and any(c.is_numeric for c in left)
        if not (whole or led):
            continue
        aside = right if whole else left
        summary = any(re.search(terms.SUMMARY, header_words(c.header)) for c in aside)
        repeats = roles[0] & roles[1] & {"site", *WHEN_ROLES}
        uneven, labelled = _depth(left) != _depth(right), not all(c.is_numeric for c in aside)
        far = right[0].at[1] - left[-1].at[1] > 2
        if (uneven and (repeats or (summary and labelled))) or (
            far and (summary or (uneven and labelled and any(c.is_numeric for c in aside)))
        ):
            beside = replace(
                table, columns=right, notes=[], marks=[], caption=_above(table, right[0])
            )
            own = replace(table, columns=left, caption=_above(table, left[0]) or table.caption)
            return [own, *_blocks(beside)]
    return [table]


def _depth(columns: Sequence[Column]) -> int:
    """How far down any of them is filled."""
    ends = (
        at
        for at in reversed(range(len(columns[0].cells)))
        if any(c.cells[at] != "" for c in columns)
    )
    return next(ends, -1)


def _above(table: SheetTable, column: Column) -> str:
    top = table.header_rows[0] if table.header_rows else 0
    return as_name(table.sheet.cell(top - 1, column.at[1])) if top else ""


def _side_by_side(table: SheetTable) -> list[SheetTable]:
    """A second column of dates under the same header starts another table."""
    names = [as_name(next((h for h in reversed(c.heads) if h != ""), "")) for c in table.columns]
    key = next((name for name in names if role_of(name) in ("date", "day")), None)
    starts = [index for index, name in enumerate(names) if name == key]
    if len(starts) < 2 or starts[1] == starts[0] + 1 or starts[-1] == len(names) - 1:
        return [table]
    lead = starts[0]
    if (
        lead
        and names[starts[1] - lead] != names[0]
        and _depth(table.columns[:lead]) >= 0
        and role_of(names[0]) == "site"
    ):
        return [table]  # Several visits across one field's row.
    starts = [at - lead if names[at - lead] == names[0] else at for at in starts]
    parts = []
    for start, end in itertools.pairwise([*starts, len(names)]):
        columns = table.columns[start:end]
        group = columns[0].heads[:1] if len(table.header_rows) > 1 else ()
        above = table.sheet.cell(max(table.header_rows[0] - 1, 0), columns[0].at[1])
        caption = as_name(group[0] if group else above)
        if group and caption != names[start]:
            columns = [replace(column, heads=column.heads[1:]) for column in columns]
        caption = "" if caption == names[start] else caption
        parts.append(replace(table, columns=columns, caption=caption, notes=[], marks=[]))
    return parts
