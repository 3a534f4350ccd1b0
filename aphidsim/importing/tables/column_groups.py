"""The same columns repeated under each field, replicate or year, stacked into one set."""

import re
from collections.abc import Sequence
from dataclasses import replace

from aphidsim.importing.parsing import terms
from aphidsim.importing.parsing.dates import date_in_header, month_number, year_in
from aphidsim.importing.parsing.units import count_unit
from aphidsim.importing.parsing.vocabulary import (
    CHOSEN,
    EXACT,
    Meaning,
    header_words,
    recognise,
    role_of,
)
from aphidsim.importing.sheets.cells import as_name
from aphidsim.importing.tables.roles import Assigner
from aphidsim.importing.tables.table import Column, SheetTable, repeated, stacked
from aphidsim.messages import message
from aphidsim.records.problems import Mark, Note, quoted

Groups = dict[str, list[Column]]

_SUMMARY = re.compile(r"(?i)totals?|sum|all(?: \w+)?|mean|average|合计|总计|平均")


def with_groups_stacked(table: SheetTable, assigner: Assigner) -> SheetTable:
    meanings = assigner.meanings(table)
    for level in range(len(table.header_rows) - 1):
        groups = _groups(table.columns, level)
        grouped = [column for columns in groups.values() for column in columns]
        groups = {name: own for name, own in groups.items() if not _SUMMARY.fullmatch(name)}
        roles = set(map(_role_of_group, groups))
        chosen = any(meaning.rank == CHOSEN for c in grouped for meaning in meanings[c])
        if len(groups) > 1 and len(roles) == 1 and not chosen and (role := roles.pop()):
            others = [column for column in table.columns if column not in grouped]
            return _stacked(replace(table, columns=others), groups, level, role)
    return table


def _below(column: Column, level: int) -> str:
    return " ".join(filter(None, map(as_name, column.heads[level + 1 :])))


def _groups(columns: Sequence[Column], level: int) -> Groups:
    """The names in this row of the header that stand over one and the same set of counts."""
    named: Groups = {}
    for column in columns:
        if column.heads and column.heads[level] != "" and _below(column, level):
            named.setdefault(as_name(column.heads[level]), []).append(column)
    alike: dict[tuple[str, ...], Groups] = {}
    for name, members in named.items():
        alike.setdefault(tuple(header_words(_below(c, level)) for c in members), {})[name] = members
    found = (groups for below, groups in alike.items() if len(below) > 1 and _has_counts(below))
    return max(found, key=len, default={})


def _has_counts(headers: Sequence[str]) -> bool:
    """Forms alone do not tell, since the names over them may be species."""
    if all(re.search(f"{terms.FORM}|{terms.TOTAL}", header) for header in headers):
        return False
    return any(
        role_of(header) == "aphids" or re.fullmatch(rf"\d|{terms.NUMBERED_REPLICATE}", header)
        for header in headers
    )


def _role_of_group(name: str) -> str | None:
    words = header_words(name)
    if re.fullmatch(terms.NUMBERED_REPLICATE, words):
        return "replicate"
    if year_in(name) and re.fullmatch(r"[\d/ -]{4,9}年?", name) and not date_in_header(name):
        return "season"
    timed = date_in_header(name) or month_number(name) or re.search(terms.NUMBERED_VISIT, words)
    meaning = recognise(name)
    unknown = meaning is None or role_of(name) == "site" or words == "n"
    return "site" if unknown and not (timed or count_unit(name) or words.isdecimal()) else None


def _stacked(table: SheetTable, groups: Groups, level: int, role: str) -> SheetTable:
    """`table` has the columns that belong to no group."""
    size, row = len(next(iter(groups.values()))[0].cells), table.header_rows[level]
    rows = list(range(size)) * len(groups)
    columns = [column.taken(rows) for column in table.columns]
    names = []
    for name, (first, *_) in groups.items():
        place = repeated(row, size), repeated(first.at[1], size)
        names.append(Column((), first.at, [name] * size, *place, Meaning(role, EXACT)))
    columns.append(stacked(names))
    for column in map(stacked, zip(*groups.values(), strict=True)):
        columns.append(replace(column, heads=column.heads[:level] + column.heads[level + 1 :]))
    table.notes.append(
        Note(
            "guess",
            message(
                "The columns under {names} were read as rows of one table.", names=quoted(groups)
            ),
        )
    )
    if role == "site" and not all(role_of(name) == "site" for name in groups):
        table.marks.append(Mark("groups", table.notes[-1].text, "layout"))
    return replace(table, columns=columns)
