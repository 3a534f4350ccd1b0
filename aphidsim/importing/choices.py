"""The choices that a user makes about how a file is read. Each gives a new Draft."""

import functools
import hashlib
import itertools
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any

from aphidsim.importing.guess import count_merit
from aphidsim.importing.parsing.dates import month_number, readings
from aphidsim.importing.parsing.numbers import looks_numeric
from aphidsim.importing.parsing.vocabulary import ENEMY_WEIGHTS
from aphidsim.importing.read import FileReading
from aphidsim.importing.sheets.cells import as_name, as_text
from aphidsim.importing.sheets.formats import load_book
from aphidsim.importing.tables.headers import is_date
from aphidsim.importing.tables.reshape import HEADER
from aphidsim.importing.tables.roles import MEASURES, SPREAD, SUMMED
from aphidsim.importing.tables.table import Column
from aphidsim.importing.tables.when import holds_day_numbers
from aphidsim.records.sources import PAIRED, Correction, Draft

_NUMBERS = ("aphids", *SPREAD, "effort", "sample_size", "infested", "tally", "yield", "day")
_NUMBERS += ("enemies", *ENEMY_WEIGHTS)
_VALUES_SHOWN, _WIDEST_VALUE, _MOST_LABELS = 3, 14, 30


@dataclass(frozen=True)
class ColumnUse:
    """`key` names the column in ReadOptions. One that is `spread` was reshaped by its header.

    One that the reader made, as from the rows of a species, has no `letter`.
    """

    sheet: str
    index: int
    letter: str
    header: str
    key: str
    role: str
    spread: bool
    column: Column = field(compare=False, repr=False)

    @functools.cached_property
    def labels(self) -> list[str]:
        """Its first different values."""
        return list(
            itertools.islice(
                filter(None, map(as_name, dict.fromkeys(self.column.cells))), _MOST_LABELS
            )
        )

    @property
    def values(self) -> str:
        shown = (re.sub(r"^(-?\d+\.\d{3})\d+$", r"\1", label) for label in self.labels)
        cut = (v if len(v) <= _WIDEST_VALUE else v[:_WIDEST_VALUE] + "…" for v in shown)
        return ", ".join(
            [*itertools.islice(cut, _VALUES_SHOWN), *["…"][: len(self.labels) > _VALUES_SHOWN]]
        )

    @functools.cached_property
    def merit(self) -> float:
        """How like counts its values are."""
        return count_merit(self.column.taken(range(min(len(self.column.cells), 500))))

    def can_serve(self, role: str) -> bool:
        column = self.column
        highest = {"week": 54, "day_of_month": 31, "day_of_year": 366}
        if role == self.role or column.is_empty:
            return True
        if role in highest:
            return holds_day_numbers(column, below=highest[role] + 1)
        if role == "date":
            return column.mostly(is_date) or column.mostly(
                lambda c: not looks_numeric(c) and readings(c)
            )
        if role in ("month", "year"):
            return column.mostly(
                month_number if role == "month" else lambda c: re.search(r"\d\d", as_name(c))
            )
        has_digits = column.mostly(lambda cell: re.search(r"\d", as_name(cell)))
        return role not in (*_NUMBERS, *MEASURES) or (has_digits and not column.holds_dates)


def column_uses(file: FileReading) -> list[ColumnUse]:
    """Every column of the tables that were read or, before that is known, of all tables."""
    uses: dict[tuple[str, int | str], ColumnUse] = {}
    spread = {key: role for role, key in file.context.options.columns if role in SPREAD}
    for part in file.used or file.parts:
        kept = {column.at[1] for column in part.table.columns if column.meaning is None}
        # Columns that were stacked into one, as Date1 and Date2 are, share its role.
        stacked = {alias: c.header for c in part.table.columns for alias in c.aliases}
        for table in (part, *part.joined):
            name = table.sheet.name
            roles = part.roles_by_column(None if table is part else table.sheet)
            for c in table.typed.columns:
                index, key = c.at[1], stacked.get(c.header) or table.typed.key_of(c)
                role = (
                    "species"
                    if table is part and index in part.table.pivoted
                    else roles.get(index, "ignore")
                )
                is_spread = table is part and index not in kept
                use = ColumnUse(
                    name, index, c.letter, c.header, key, spread.get(key, role), is_spread, c
                )
                uses.setdefault((name, index), use)
        for c in part.table.columns:
            if c.header in part.table.kinds or c.heads == (HEADER,):
                role = next((role for role, own in part.roles.items() if c in own), "ignore")
                use = ColumnUse(part.sheet.name, -1, "", c.header, c.header, role, False, c)
                uses.setdefault((part.sheet.name, c.header), use)
    return list(uses.values())


def headers_signature(uses: Iterable[ColumnUse]) -> str:
    """The same for two files with the same headers, in any order."""
    headers = sorted({use.header.casefold() for use in uses if use.letter and not use.spread})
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
    if role in SPREAD:
        # The other columns of counts go along, since they cannot be read in two ways at once.
        others = [
            o.key
            for o in uses
            if o.role in ("aphids", *SPREAD) and o.letter and (o.role in SPREAD or not o.spread)
        ]
        pairs = [pair for pair in pairs if pair[1] not in others] + [(role, key) for key in others]
    elif role not in (*SUMMED, "site", "series", "treatment", "replicate", "part"):
        pairs = [pair for pair in pairs if pair[0] != role]
    elif role != "ignore":
        pairs = [
            ("aphids", key) if role == "aphids" and own in SPREAD else (own, key)
            for own, key in pairs
        ]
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
