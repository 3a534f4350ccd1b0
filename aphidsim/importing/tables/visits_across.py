"""Several visits in one row, each with its own date: Date1, Aphids1, Date2, Aphids2."""

import re
from collections import Counter
from dataclasses import replace

from aphidsim.importing.parsing.dates import is_serial
from aphidsim.importing.parsing.vocabulary import CHOSEN, EXACT, Meaning, header_words, role_of
from aphidsim.importing.tables.roles import Assigner
from aphidsim.importing.tables.table import Column, SheetTable, stacked
from aphidsim.messages import message
from aphidsim.records.problems import Note, quoted

# By visit, its columns under their headers without the visit's number.
Visits = dict[str, dict[str, Column]]

_NUMBER = re.compile(
    r"(?i)第[\d一二三四五六七八九十]+[次回]|(?:\b(?:visit|count"
    r"|round)[ _]?)?(?<!\d)\d\d?(?!\d)(?:st|nd|rd|th)?"
    r"(?![ _]?(?:stems|tillers|plants|leaves|sweeps|m\b|cm))|\b(?:first|second|third|fourth|last)\b"
)


def with_visits_stacked(table: SheetTable, assigner: Assigner) -> SheetTable:
    if sum(map(_is_dated, table.columns)) < 2:
        return table
    visits = max((_alike(way(table)) for way in (_by_number, _by_repeat, _by_place)), key=len)
    if not visits:
        return table
    grouped = {column for own in visits.values() for column in own.values()}
    meanings = assigner.meanings(table)
    named = {
        number: own
        for number, own in visits.items()
        if any(Meaning("aphids", CHOSEN) in meanings[column] for column in own.values())
    }
    visits = named or visits
    rows = list(range(len(table))) * len(visits)
    columns = [column.taken(rows) for column in table.columns if column not in grouped]
    stems = list(next(iter(visits.values())))
    dates = [
        stem
        for stem in stems
        if all(_is_dated(own[stem]) or own[stem].is_empty for own in visits.values())
    ]
    for stem in stems:
        members = [own[stem] for own in visits.values()]
        meaning = Meaning("date", EXACT) if dates == [stem] else None
        aliases = tuple(member.header for member in members)
        columns.append(replace(stacked(members), heads=(stem,), meaning=meaning, aliases=aliases))
    names = quoted(own[dates[0]].name for own in visits.values()) if dates else quoted(visits)
    note = message("Each row holds several visits, dated by {columns}.", columns=names)
    table.notes.append(Note("guess", note))
    return replace(table, columns=columns)


def _is_dated(column: Column) -> bool:
    return column.holds_dates or (role_of(column.header) == "date" and column.mostly(is_serial))


def _by_number(table: SheetTable) -> Visits:
    visits: Visits = {}
    for column in table.columns:
        if match := _NUMBER.search(column.header):
            stem = f"{column.header[: match.start()]} {column.header[match.end() :]}"
            number = re.sub(r"\D", "", match[0]) or match[0].lower()
            # "Count 2" has no other word than the one that goes with its number.
            stem = stem.strip(" _-.#") or re.sub(r"[\d_ ]", "", match[0])
            visits.setdefault(number, {})[" ".join(stem.split())] = column
    return visits


def _by_repeat(table: SheetTable) -> Visits:
    """The same headers over again, with or without the .1 and .2 that some programs add."""
    stems = [re.sub(r"[._]\d\d?$", "", column.header) for column in table.columns]
    totals, seen = Counter(stems), Counter[str]()
    visits: Visits = {}
    for stem, column in zip(stems, table.columns, strict=True):
        if stem and totals[stem] > 1:
            seen[stem] += 1
            visits.setdefault(str(seen[stem]), {})[stem] = column
    return visits


def _by_place(table: SheetTable) -> Visits:
    """Dates at even steps, each with columns of the same roles, however their headers differ."""
    columns = table.columns
    dated = [at for at, column in enumerate(columns) if _is_dated(column)]
    step = dated[1] - dated[0]
    for start in range(dated[0], max(dated[0] - step, -1), -1):
        groups = [columns[at : at + step] for at in range(start, start + step * len(dated), step)]
        roles = {tuple((role_of(c.header), _is_dated(c)) for c in group) for group in groups}
        if len(roles) == 1 and ("aphids", False) in roles.pop():
            stems = [column.header for column in groups[0]]
            return {str(n): dict(zip(stems, own, strict=True)) for n, own in enumerate(groups, 1)}
    return {}


def _alike(visits: Visits) -> Visits:
    """Those with the columns that all visits share, if these are a date and some numbers."""
    whole = {
        number: {header_words(stem): (stem, column) for stem, column in own.items()}
        for number, own in visits.items()
        if len(own) > 1
    }
    if len(whole) < 2:
        return {}
    first = next(iter(whole.values()))
    shared = [words for words in first if all(words in own for own in whole.values())]
    columns = [first[words][1] for words in shared]
    if not (
        any(map(_is_dated, columns)) and any(c.is_numeric and not _is_dated(c) for c in columns)
    ):
        return {}
    return {n: {first[words][0]: own[words][1] for words in shared} for n, own in whole.items()}
