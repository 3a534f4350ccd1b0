"""Telling totals, means and other statistics from the counts that they were worked out from."""

import itertools
import math
import re
from collections.abc import Sequence

from aphidsim.importing.parsing import terms
from aphidsim.importing.parsing.dates import date_in_header, month_number, readings
from aphidsim.importing.parsing.numbers import as_float
from aphidsim.importing.parsing.vocabulary import header_words, role_of
from aphidsim.importing.sheets.cells import Cell, as_name, plain_text
from aphidsim.importing.tables.roles import MEASURED, names_quantities
from aphidsim.importing.tables.table import Column, Roles, SheetTable
from aphidsim.messages import message
from aphidsim.records.problems import Mark, some

# The columns that tell the visits apart, and the one of counts.
Counted = tuple[Sequence[Column], Column]

_TOTAL = re.compile(
    r"(?:grand |sub ?-?|overall |season(?:al)? )?(?:totals?|sum|summe|gesamt|means?|average|avg)"
    r"|median|std ?dev|standard (?:deviation|error)|合 ?计|总 ?计|小 ?计|总和|平 ?均值?|均值"
    r"|标准差|(?:general|grand|trial) mean|mittel(?:wert)?|moyenne|promedio|m[eé]dia|suma|soma"
    r"|итого|среднее|нср ?\d*|[ée]cart[- ]type|standardabweichung|desvio[- ]padr[ãa]o"
    r"|(?:treatment )?prob ?\(?f\)?|pr? ?> ?f|(?:tukey|fisher|duncan)\b.*\b(?:[hlm]sd|test)\b.*"
    r"|(?:s\.? ?e\.? ?[md]|l\.?s\.?d|h\.?s\.?d)\b\.? ?(?:[(±+].*|(?:at|p|\d).*)?"
    r"|(?:c\.? ?[dv]|s\.? ?e|gd|dms|ppds|nir)\b\.? ?"
    r"(?:[(±%].*|(?:at|p) ?[=<≤\d].*|[15] ?%|0[.,]0.*)"
    r"|[fp][- ](?:test|value|ratio|prob\w*)|significance|[fp]值"
)
_MAYBE_TOTAL = re.compile(
    rf"(?:{_TOTAL.pattern})\b.*|.*\b(?:total|mean|average)|.*(?:合计|小计|平均)"
    r"|sd|se|sem|s\.[de]|c\.?[dv]|[fpn]|df|max(?:imum)?|min(?:imum)?|peak|all|count|最大值?|最小值?"
)
_MOST_STATISTICS = 8
_MOST_ROWS_SUMMED = 2000
_ROUNDING = 0.051


def rows_of_statistics(
    table: SheetTable,
    roles: Roles,
    when: list[Column],
    labels: list[Column],
    summary_rows: str | None,
) -> set[int]:
    """By their names, their place below the last date, or their values.

    A dated row that its name alone would cost is marked, and stays if the user says to "keep" it.
    """
    found = _summaries(table, when, labels)
    found |= _statistics_below(table, when, labels, found)
    found |= set() if when else _other_quantities(table, labels)
    if found and (unproved := sorted(_unproved_rows(table, roles, when, labels, found))):
        words = {
            plain_text(c.cells[at]) for c in labels for at in set(unproved) & _matching(c, _TOTAL)
        }
        # "Media" or "Average" is as often a treatment's level.
        is_level = when and all(re.fullmatch(terms.MEAN_OF_COUNTS, header_words(n)) for n in words)
        rows = some(int(table.columns[0].rows[at]) + 1 for at in unproved)
        reason = message("These rows are named like statistics: {rows}.", rows=rows)
        guess = "keep" if is_level else "skip"
        table.marks.append(Mark("summary_rows", reason, "summary_rows", guess))
        found -= set(unproved) if summary_rows == "keep" else set()
    if when and not found and "aphids" in roles:
        names = list(dict.fromkeys([*labels, *roles.get("part", ())]))
        found = _totals_of_visits(roles["aphids"][0], when, names)
    return found


def _other_quantities(table: SheetTable, labels: list[Column]) -> set[int]:
    """Among fields with a column per date, a row such as "Threshold" or "Rainfall" is no field."""
    dated = sum(any(map(date_in_header, column.heads)) for column in table.columns[:50])
    if dated < 2 or not labels or any(map(names_quantities, labels)):
        return set()
    others = {
        cell
        for cell in set(labels[0].cells)
        if role_of(as_name(cell)) in MEASURED - {"aphids"}
        or re.search(terms.THRESHOLD, header_words(as_name(cell)))
        if len(as_name(cell)) > 1 and not has_digit(cell)
    }
    return set(labels[0].places_of(others))


def _unproved_rows(
    table: SheetTable, roles: Roles, when: list[Column], labels: list[Column], rows: set[int]
) -> set[int]:
    """Of rows that are named like statistics, the dated ones that are no sum or mean of others."""
    others = [at for at in range(len(table)) if at not in rows]
    # Where a date is typed once for several rows, a blank is one too.
    once = [c for c in when if 0.4 * len(others) <= sum(c.cells[at] == "" for at in others)]
    dated = {
        at
        for at in rows
        if all(
            has_digit(c.cells[at]) or month_number(c.cells[at]) or (c in once and c.cells[at] == "")
            for c in when[:1]
        )
    }
    numbers = roles.get("aphids") if when else None
    numbers = numbers or [c for c in table.columns if c.is_numeric and c not in (*when, *labels)]
    keys: list[list[Cell]] = [
        list(itertools.accumulate(c.cells, lambda above, cell: cell or above)) for c in when
    ]
    keys += [list(column.cells) for column in labels]
    usual = [{key[at] for at in others} - {""} for key in keys]
    groups: dict[tuple[int, ...], dict[tuple[Cell, ...], list[int]]] = {}

    def sharing(row: int, first: int) -> list[int]:
        stated = tuple(n for n in range(first, len(keys)) if keys[n][row] in usual[n])
        if stated not in groups:
            groups[stated] = {}
            for at in others:
                groups[stated].setdefault(tuple(keys[n][at] for n in stated), []).append(at)
        return groups[stated].get(tuple(keys[n][row] for n in stated), [])

    def is_proved(row: int) -> bool:
        own = [column for column in numbers if as_float(column.cells[row]) is not None]
        above = list(itertools.takewhile(lambda at: at not in rows, range(row - 1, -1, -1)))
        return not own or any(
            all(_is_sum_or_mean(column, row, peers) for column in own)
            for peers in itertools.chain((sharing(row, first) for first in (0, len(when))), [above])
        )

    # One name must hold for all its rows, since a few may agree by chance.
    def name(row: int) -> tuple[Cell, ...]:
        return tuple(key[row] for key, own in zip(keys, usual, strict=True) if key[row] not in own)

    failed = {name(row) for row in dated if not is_proved(row)}
    return {row for row in dated if name(row) in failed}


def _is_sum_or_mean(column: Column, row: int, peers: list[int]) -> bool:
    own = as_float(column.cells[row]) or 0.0
    rest = [value for at in peers if (value := as_float(column.cells[at])) is not None]
    rounding = _ROUNDING if own % 1 else 0.5
    return bool(rest) and (
        math.isclose(own, sum(rest)) or abs(own - sum(rest) / len(rest)) <= rounding
    )


def summarises(short: Counted, long: Counted) -> bool:
    """Whether each of one table's counts is the total or the mean of the other's for that time."""
    if len(long[1].cells) > _MOST_ROWS_SUMMED:
        return False
    rows = _by_key(*long, range(len(long[1].cells)))
    own = _by_key(*short, range(len(short[1].cells)))
    pairs = [(value, rows.get(key, [])) for key, values in own.items() for value in values]
    return _are_worked_out(pairs)


def _by_key(
    keys: Sequence[Column], counts: Column, rows: Sequence[int]
) -> dict[tuple[Cell, ...], list[float]]:
    found: dict[tuple[Cell, ...], list[float]] = {}
    for row in rows:
        if (count := as_float(counts.cells[row])) is not None:
            found.setdefault(tuple(key.cells[row] for key in keys), []).append(count)
    return found


def _are_worked_out(pairs: list[tuple[float, list[float]]]) -> bool:
    """Whether each number is the sum of its list, or each the mean, too often to be chance."""
    telling = [(own, rest) for own, rest in pairs if sum(map(bool, rest)) > 1]
    if len(telling) < 3 or not all(rest for _, rest in pairs):
        return False
    if all(math.isclose(own, sum(rest)) for own, rest in pairs):
        # Of three fields that keep in step, one may well be the sum of the others.
        return len({round(rest[0] / own, 2) for own, rest in telling if own}) > 1
    means = all(abs(own - sum(rest) / len(rest)) <= _ROUNDING for own, rest in pairs)
    return means and any(own % 1 and not any(r % 1 for r in rest) for own, rest in telling)


def _totals_of_visits(counts: Column, when: list[Column], labels: list[Column]) -> set[int]:
    """The rows of a last "field" or "replicate" that only sums up the others, in any language."""
    size = len(counts.cells)
    for column in labels if 0 < size <= _MOST_ROWS_SUMMED else ():
        last = column.cells[-1]
        if has_digit(last) or len(str(last)) < 3:
            continue
        keys = [*when, *(other for other in labels if other is not column)]
        rows = [at for at in range(size) if column.cells[at] == last]
        others = _by_key(keys, counts, [at for at in range(size) if column.cells[at] != last])
        own = _by_key(keys, counts, rows)
        if _are_worked_out([(v, others.get(key, [])) for key, each in own.items() for v in each]):
            return set(rows)
    return set()


def has_digit(cell: Cell) -> bool:
    return not isinstance(cell, str) or any(map(str.isdigit, cell)) or bool(readings(cell))


def _matching(column: Column, pattern: re.Pattern[str]) -> set[int]:
    texts = column.plain_texts.items()
    return set(
        column.places_of({c for c, text in texts if pattern.fullmatch(text.strip(":.*() "))})
    )


def _summaries(table: SheetTable, when: list[Column], labels: list[Column]) -> set[int]:
    """Rows called a total, and rows after the last date. A field may well be called "SE"."""

    def undated(index: int) -> bool:
        return not any(has_digit(column.cells[index]) for column in when)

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
        if start == min(dropped, default=None) or _sums_up(numbers, start):
            # The table has ended, unless that was a subtotal and another follows.
            name = plain_text(labels[0].cells[start])
            again = any(plain_text(labels[0].cells[at]) == name for at in rest - {start})
            after = {at for at in rest if not again and _is_statistic(at, start, numbers, labels)}
            return {start} | (rest & hinted) | after
        if rest <= hinted | dropped and (rest & dropped or _turns_fractional(numbers, start)):
            return {at for at in rest if at == start or at in hinted}
    return set()


def _is_statistic(index: int, end: int, numbers: list[Column], labels: list[Column]) -> bool:
    """Whether a row past the table's `end` has decimals, and a name like none in the table."""

    def words(rows: slice) -> str:
        return " ".join(header_words(str(cell)) for column in labels for cell in column.cells[rows])

    name = words(slice(index, index + 1))
    kin = set(re.findall(r"[^\W\d]+", name)) & set(words(slice(end)).split())
    fractional = any((as_float(column.cells[index]) or 0) % 1 for column in numbers)
    return fractional and not kin and not re.search(terms.CONTROL, name)


def _sums_up(numbers: list[Column], index: int) -> bool:
    """Whether the row is the total of those above it, or their mean, in whatever language."""
    proofs = 0
    for column in numbers if index < _MOST_ROWS_SUMMED else ():
        *above, own = (as_float(cell) or 0.0 for cell in column.cells[: index + 1])
        is_mean = abs(own - sum(above) / index) <= _ROUNDING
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
