"""The choices that a user makes about how a file is read. Each gives a new Draft."""

import hashlib
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

from aphidsim.importing.read import FileReading
from aphidsim.importing.sheets.cells import as_text
from aphidsim.importing.sheets.formats import load_book
from aphidsim.importing.tables.roles import SUMMED
from aphidsim.records.sources import PAIRED, Correction, Draft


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


def answered(draft: Draft, option: str, value: Any) -> Draft:
    """Pairs replace those of their own name. A pair whose value is None only removes."""
    if option in PAIRED:
        kept = [
            pair for pair in getattr(draft.source.options, option) if pair[0] not in dict(value)
        ]
        value = (*kept, *(pair for pair in value if pair[1] is not None))
    return draft.with_options(**{option: value})


def with_role(draft: Draft, uses: Sequence[ColumnUse], use: ColumnUse, role: str) -> Draft:
    """A further column of counts joins the sum. In any other role it replaces the present one."""
    pairs = [pair for pair in draft.source.options.columns if pair[1] != use.key]
    if role not in (*SUMMED, "site", "series", "replicate", "part"):
        pairs = [pair for pair in pairs if pair[0] != role]
    elif role != "ignore":
        pairs += [(role, o.key) for o in uses if o.role == role and not o.spread]
    return draft.with_options(columns=tuple(dict.fromkeys([*pairs, (role, use.key)])))


def with_corrections(draft: Draft, corrections: Iterable[Correction]) -> Draft:
    """Typing what the file holds takes a correction back."""
    options = draft.source.options
    sheets = {sheet.name: sheet for sheet in load_book(draft.source.file, options.encoding).sheets}
    latest = {c.place: c for c in (*options.corrections, *corrections)}
    kept = (
        c
        for c in latest.values()
        if c.sheet in sheets and c.text != as_text(sheets[c.sheet].cell(c.row, c.column))
    )
    return draft.with_options(corrections=tuple(kept))
