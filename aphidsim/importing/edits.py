"""The changes that a user makes to how files are read. Each gives new Inputs."""

import hashlib
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Any

from aphidsim.importing.read import FileReading
from aphidsim.importing.sheets.cells import as_text
from aphidsim.importing.sheets.formats import load_book
from aphidsim.importing.tables.roles import SUMMED
from aphidsim.records.problems import Doubt
from aphidsim.records.season import Season
from aphidsim.records.sources import (
    PAIRED,
    AddedCount,
    Correction,
    FieldEdit,
    Inputs,
    LostCorrection,
    ReadOptions,
    Station,
    UnfinishedRow,
)


@dataclass(frozen=True)
class ColumnUse:
    """`key` names the column in ReadOptions. One that is `spread` was reshaped by its header."""

    sheet: str
    index: int
    letter: str
    header: str
    key: str
    role: str
    spread: bool


def column_uses(file: FileReading) -> list[ColumnUse]:
    """Every column of the tables that were read or, before that is known, of all tables."""
    uses: dict[tuple[str, int], ColumnUse] = {}
    for part in file.used or file.parts:
        roles = part.roles_by_column()
        kept = {column.at[1] for column in part.table.columns if column.meaning is None}
        for column in part.typed.columns:
            index, name = column.at[1], part.sheet.name
            key = part.typed.key_of(column)
            role = roles.get(index, "ignore")
            use = ColumnUse(name, index, column.letter, column.header, key, role, index not in kept)
            uses.setdefault((name, index), use)
        for other in part.joined:
            name, roles = other.sheet.name, part.roles_by_column(other.sheet)
            for c in other.typed.columns:
                role, key = roles.get(c.at[1], "ignore"), other.typed.key_of(c)
                uses.setdefault(
                    (name, c.at[1]), ColumnUse(name, c.at[1], c.letter, c.header, key, role, False)
                )
    return list(uses.values())


def headers_signature(uses: Iterable[ColumnUse]) -> str:
    """The same for two files with the same headers, in any order."""
    headers = sorted({use.header.casefold() for use in uses if not use.spread})
    return hashlib.sha256("\n".join(headers).encode()).hexdigest()[:16] if any(headers) else ""


def options_of(inputs: Inputs, file: int) -> ReadOptions:
    """File 0 holds the counts, and the stations follow."""
    return inputs.stations[file - 1].options if file else inputs.options


def with_options(inputs: Inputs, file: int, **changes: Any) -> Inputs:
    options = replace(options_of(inputs, file), **changes)
    return with_station(inputs, file, options=options) if file else replace(inputs, options=options)


def with_station(inputs: Inputs, file: int, **changes: Any) -> Inputs:
    stations = list(inputs.stations)
    stations[file - 1] = replace(stations[file - 1], **changes)
    return replace(inputs, stations=tuple(stations))


def with_new_station(inputs: Inputs, station: Station) -> Inputs:
    """It takes the place of any that served the same site."""
    others = [other for other in inputs.stations if other.site != station.site]
    return replace(inputs, stations=(*others, station))


def without_station(inputs: Inputs, file: int) -> Inputs:
    return replace(inputs, stations=inputs.stations[: file - 1] + inputs.stations[file:])


def answered(inputs: Inputs, file: int, option: str, value: Any) -> Inputs:
    """Pairs replace those of their own name. A pair whose value is None only removes."""
    if option in PAIRED:
        kept = [p for p in getattr(options_of(inputs, file), option) if p[0] not in dict(value)]
        value = (*kept, *(pair for pair in value if pair[1] is not None))
    return with_options(inputs, file, **{option: value})


def with_role(
    inputs: Inputs, file: int, uses: Sequence[ColumnUse], use: ColumnUse, role: str
) -> Inputs:
    """A further column of counts joins the sum. In any other role it replaces the present one."""
    pairs = [pair for pair in options_of(inputs, file).columns if pair[1] != use.key]
    if role not in (*SUMMED, "site", "series", "replicate", "part"):
        pairs = [pair for pair in pairs if pair[0] != role]
    elif role != "ignore":
        pairs += [(role, o.key) for o in uses if o.role == role and not o.spread]
    return with_options(inputs, file, columns=tuple(dict.fromkeys([*pairs, (role, use.key)])))


def with_corrections(inputs: Inputs, file: int, corrections: Iterable[Correction]) -> Inputs:
    """Typing what the file holds takes a correction back."""
    options = options_of(inputs, file)
    source = inputs.stations[file - 1].file if file else inputs.source
    sheets = {sheet.name: sheet for sheet in load_book(source, options.encoding).sheets}
    latest = {(c.sheet, c.row, c.column): c for c in (*options.corrections, *corrections)}
    kept = (
        c
        for c in latest.values()
        if c.sheet in sheets and c.text != as_text(sheets[c.sheet].cell(c.row, c.column))
    )
    return with_options(inputs, file, corrections=tuple(kept))


def with_counts(inputs: Inputs, counts: Iterable[AddedCount]) -> Inputs:
    """Each replaces a count that was added for the same visit. Its dated spray still happened."""
    added = {count.key: count for count in inputs.options.added}
    for count in counts:
        if earlier := added.pop(count.key, None):
            dated = {role: value for role, value in earlier.events if value not in ("yes", "no")}
            notes = (dict(each.texts).get("spray_note") for each in (earlier, count))
            note = "; ".join(dict.fromkeys(filter(None, notes)))
            count = replace(
                count,
                events=tuple((dated | dict(count.events)).items()),
                texts=tuple((dict(count.texts) | ({"spray_note": note} if note else {})).items()),
            )
        added[count.key] = count
    return with_options(inputs, 0, added=tuple(added.values()))


def with_rows_retyped(
    inputs: Inputs, changes: Sequence[tuple[AddedCount | None, AddedCount | None]]
) -> Inputs:
    """Each new count in place of an old one."""
    gone = {old.key for old, _ in changes if old}
    kept = tuple(count for count in inputs.options.added if count.key not in gone)
    return with_counts(with_options(inputs, 0, added=kept), [new for _, new in changes if new])


def with_unfinished(inputs: Inputs, season: Season, row: UnfinishedRow | None) -> Inputs:
    """In place of any that the season had."""
    others = (r for r in inputs.options.unfinished if not season.is_named(r.site, r.season))
    return with_options(inputs, 0, unfinished=(*others, *([row] if row else [])))


def without_unfinished(inputs: Inputs, row: UnfinishedRow) -> Inputs:
    others = (other for other in inputs.options.unfinished if other != row)
    return with_options(inputs, 0, unfinished=tuple(others))


def without_count(inputs: Inputs, count: AddedCount) -> Inputs:
    return with_options(inputs, 0, added=tuple(a for a in inputs.options.added if a != count))


def with_count_moved(inputs: Inputs, count: AddedCount, season: Season) -> Inputs:
    """For one whose field was renamed, or whose unit has changed."""
    moved = replace(count, site=season.site, season=season.season, unit=season.unit)
    return with_counts(without_count(inputs, count), [moved])


def with_lost_settled(inputs: Inputs, file: int, lost: LostCorrection, use: bool) -> Inputs:
    rest = tuple(other for other in options_of(inputs, file).lost if other != lost)
    inputs = with_options(inputs, file, lost=rest)
    return with_corrections(inputs, file, [lost.correction]) if use else inputs


def with_confirmed(inputs: Inputs, doubt: Doubt) -> Inputs:
    return with_options(
        inputs, 0, confirmed=(*inputs.options.confirmed, (doubt.kind, doubt.subject))
    )


def with_field_edits(inputs: Inputs, edits: Iterable[FieldEdit]) -> Inputs:
    latest = {(edit.site, edit.season, edit.role): edit for edit in inputs.options.fields}
    for edit in edits:
        latest.pop(key := (edit.site, edit.season, edit.role), None)
        latest[key] = edit
    return with_options(inputs, 0, fields=tuple(latest.values()))
