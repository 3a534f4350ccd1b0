"""Columns brought in from another sheet by a key: a form's visits, or a list of fields."""

import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

from aphidsim.importing.parsing.vocabulary import header_words, role_of
from aphidsim.importing.sheets.cells import Cell, plain_text
from aphidsim.importing.tables.parts import CALENDAR, Part
from aphidsim.importing.tables.roles import Assigner
from aphidsim.importing.tables.table import Column
from aphidsim.importing.tables.values import mapped
from aphidsim.messages import message
from aphidsim.records.problems import Note
from aphidsim.records.roles import FIELD_ROLES, NAMING_ROLES

_KEY_WORDS = re.compile(r"(?<![a-z])(?:id|key|index|uuid|code|no|nr|number|visit)\b|编号|序号")
_SHARE_FOUND = 0.5
_SHARE_OF_VISITS = 0.8
_LONG_ENOUGH_TO_BE_UNIQUE = 8


def with_keys_joined(parts: Sequence[Part], assigner: Assigner) -> list[Part]:
    """A table of counts takes columns from any table without counts that lists its keys."""
    lists = [part for part in parts if not part.counts and len(part.table)]
    joined = []
    for part in parts:
        # Twice, as the sheet of visits may bring the key to a sheet of fields.
        for other in 2 * lists if part.counts and len(part.table) else ():
            if other.sheet is not part.sheet and other not in part.joined:
                part = _joined(part, other, assigner)
        joined.append(part)
    return joined


def _joined(part: Part, other: Part, assigner: Assigner) -> Part:
    pairs = sorted(_key_pairs(part, other), key=lambda pair: pair[0])
    keys = dict(pair[1:] for pair in pairs[-1:]) or _plot_keys(part, other)
    if not keys:
        return part
    own = next(iter(keys))
    places = {key: at for at, key in enumerate(_keys_of(keys.values()))}
    rows = [places.get(key) for key in _keys_of(keys)]
    # A list of what are fields already may describe them, and must not regroup them.
    describes = own in part.columns("site") and len(part.columns("site")) == 1
    describes &= not (own in part.columns("plot") and "treatment" in other.roles)
    describes &= bool(pairs)
    wanted = other.columns(*FIELD_ROLES) if describes else other.table.columns
    wanted = wanted if pairs else other.columns("treatment", "yield")
    present = {header_words(column.header) for column in part.table.columns}
    columns = [
        _looked_up(column, rows, other)
        for column in dict.fromkeys(wanted)
        if column not in keys.values()
        if column.header and header_words(column.header) not in present
    ]
    if not columns:
        return part
    note = message(
        "The sheet “{sheet}” was joined to the counts by “{column}”.",
        sheet=other.sheet.name,
        column=" + ".join(column.name for column in keys),
    )
    table = replace(
        part.table,
        columns=[*part.table.columns, *columns],
        notes=[*part.table.notes, Note("guess", note)],
        spent=part.table.spent | {column.at[1] for column in keys},
    )
    roles = assigner.assign(table)
    if describes:
        roles = part.roles | {role: roles[role] for role in FIELD_ROLES if role in roles}
    elif "date" not in roles and part.is_timed:
        roles |= {role: part.roles[role] for role in CALENDAR if role in part.roles}
    return Part(table, roles, part.typed, (*part.joined, other))


def _keys_of(columns: Iterable[Column]) -> list[tuple[str, ...]]:
    return list(zip(*(mapped(c.cells, plain_text, object) for c in columns), strict=True))


def _plot_keys(part: Part, other: Part) -> dict[Column, Column]:
    """The shared columns that together name a plot, as treatment and block do."""
    theirs = {header_words(column.header): column for column in other.table.columns}
    labels = part.columns("site", "season", "series", "treatment", "block", "plot", "replicate")
    keys = {c: theirs[words] for c in labels if (words := header_words(c.header)) in theirs}
    if len(keys) < 2 or keys.keys().isdisjoint(part.columns("block", "plot", "replicate")):
        return {}
    listed, used = _keys_of(keys.values()), set(_keys_of(keys))
    every_field = len(used) == len(set(_keys_of([*keys, *part.columns("site", "season")])))
    return keys if every_field and len(set(listed)) == len(listed) and used & {*listed} else {}


def _looked_up(column: Column, rows: list[int | None], other: Part) -> Column:
    taken = column.taken([row or 0 for row in rows])
    cells: list[Cell] = ["" if row is None else c for row, c in zip(rows, taken.cells, strict=True)]
    return replace(taken, cells=cells, sheet=other.sheet)


def _key_pairs(part: Part, other: Part) -> Iterator[tuple[int, Column, Column]]:
    """A column of the counts and one of the other table, with how surely they are one key."""
    measures = set(part.columns(*CALENDAR, "time", "effort")) | set(part.counts)
    # "Visit 3" passes for a day number only if no sheet gives that visit's date.
    if "date" in other.roles and "date" not in part.roles:
        measures -= {c for c in part.columns("day") if _KEY_WORDS.search(header_words(c.header))}
    for key in other.table.columns:
        listed = {plain_text(cell) for cell in key.cells}
        if len(listed) < len(key.cells) or key.holds_dates or _tells_time(key, other):
            continue
        for own in part.table.columns:
            if own not in measures and (sureness := _sureness(own, key, part, other)):
                used = {plain_text(cell) for cell in set(own.cells)} - {""}
                needed = _SHARE_FOUND if own in part.columns("site") else 1
                if used and len(used & listed) >= needed * len(used):
                    yield sureness, own, key


def _tells_time(column: Column, part: Part) -> bool:
    numbers_visits = "date" in part.roles and _KEY_WORDS.search(header_words(column.header))
    return column in part.columns(*CALENDAR) and not numbers_visits


def _sureness(own: Column, key: Column, part: Part, other: Part) -> int:
    words, key_words = header_words(own.header), header_words(key.header)
    if "parent" in words and _KEY_WORDS.search(key_words):
        return 4 + words.endswith(key_words)
    if own in part.columns("site") and key in other.columns("site"):
        # A weather sheet may have one row for each field too.
        naming = own in part.columns(*NAMING_ROLES) or key in other.columns(*NAMING_ROLES)
        return 0 if other.is_timed and part.is_timed else (words == key_words) + 2 * (not naming)
    if not own.is_numeric and all(len(str(c)) >= _LONG_ENOUGH_TO_BE_UNIQUE for c in own.sample(5)):
        return 3 * (role_of(own.header) is None and not own.holds_dates)
    related = bool(key_words) and words.endswith(key_words)
    used = len(set(own.cells))
    if role_of(own.header) == "replicate":
        # A trial's plan tells what was done to each replicate.
        return int(words == key_words and not other.is_timed and used < len(own.cells))
    if "date" in other.roles and (not part.is_timed or own in part.columns("day")):
        # Counts with no date need one, and numbers that are just the visits' are the way to it.
        every_visit = used >= _SHARE_OF_VISITS * len(key.cells) and role_of(key.header) != "site"
        return (related or every_visit) + (related and used < len(own.cells))
    # Two sheets may each number their own rows.
    repeats = used < len(own.cells) or not part.is_timed
    return int(related and repeats and (bool(_KEY_WORDS.search(words)) or role_of(words) is None))
