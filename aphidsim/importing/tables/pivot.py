"""A row per species or trait turned into a column for each."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

from aphidsim.importing.parsing.dates import readings
from aphidsim.importing.parsing.vocabulary import (
    CHOSEN,
    EXACT,
    WEAK,
    WHEN_ROLES,
    Meaning,
    header_words,
    recognise,
    role_of,
)
from aphidsim.importing.sheets.cells import Cell, as_name
from aphidsim.importing.tables.roles import COUNTED, Assigner, names_quantities
from aphidsim.importing.tables.table import Column, Roles, SheetTable, kinds_of_row
from aphidsim.messages import message
from aphidsim.records.problems import Mark, Note, quoted

_KEYS = ("site", "series", "season", "replicate", *WHEN_ROLES)
_MOST_LABELS = 300
_LONGEST_CODE = 6
_OF_INSECTS = "species|tax|pest|insect|organism|name|[种虫]"


def _unheaded_kinds(table: SheetTable, roles: Roles, keys: list[Sequence[Cell]]) -> list[Column]:
    """Columns such as "Type", whose words tell what each of a sample's rows counts."""
    used = {column for columns in roles.values() for column in columns}
    found = [
        column
        for column in table.columns
        if column not in used and not column.is_numeric and "" not in column.cells
        if names_quantities(column) and (_is_bare(roles) or _all_aphids(column))
    ]
    # Traits that were measured on different days share no sample, and are no less different.
    if _is_bare(roles) and any(len(set(column.sample())) > 1 for column in found):
        return found
    return found if found and len(set(zip(*keys, strict=True))) <= 0.75 * len(table) else []


def _is_bare(roles: Roles) -> bool:
    """Whether the numbers' header, such as "Value", leaves open what they are of."""
    meanings = (column.meaning or recognise(column.header) for column in roles.get("aphids", ()))
    return all(
        m is None or m.rank == WEAK or (m == Meaning("aphids", EXACT) and c.meaning)
        for m, c in zip(meanings, roles.get("aphids", ()), strict=True)
    )


def _all_aphids(column: Column) -> bool:
    """Under "Aphids", a label such as "aphids + ladybirds" names a treatment, not a kind."""
    return all((m := recognise(as_name(cell))) and m.part for cell in set(column.sample()))


def _are_species(kinds: list[str], named: Column, roles: Roles) -> bool:
    """Whether there is evidence that kinds whose names are not known may be summed as aphids."""
    meanings = [recognise(kind) for kind in kinds]
    if all(meanings) or not _is_bare(roles) or any(m and not m.part for m in meanings):
        return True
    of_species = re.search("species|tax|morph|form|stage|aphid|种|态", header_words(named.header))
    plausible = 2 * sum(map(bool, meanings)) >= len(kinds) or max(map(len, kinds)) <= _LONGEST_CODE
    return bool(plausible and (of_species or named.meaning))


def _key(role: str, column: Column) -> Sequence[Cell]:
    """A sample's traits are stamped seconds apart, so only the day counts."""
    if role != "date":
        return column.cells
    days = {cell: tuple(readings(cell).values()) or cell for cell in set(column.cells)}
    return [days[cell] for cell in column.cells]


def pivoted(table: SheetTable, assigner: Assigner) -> SheetTable:
    """A row per species becomes a column per species, to be summed and not averaged."""
    roles = assigner.assign(table)
    named = [column for column in roles.get("species", ()) if not column.is_numeric]
    named += [c for c in roles.get("crop_stage", ()) if names_quantities(c)]
    keys = [_key(role, column) for role in _KEYS for column in roles.get(role, ())]
    named = named or _unheaded_kinds(table, roles, keys)
    if not named or len(roles.get("aphids", ())) > 1:
        return table
    numbers = [
        c
        for c in table.columns
        if role_of(c.header) == "aphids" or c.meaning == Meaning("aphids", EXACT)
    ]
    values = next(iter(roles.get("aphids", ())), None) or next(iter(numbers), None)
    labels = [
        " ".join(map(as_name, cells)).strip()
        for cells in zip(*(c.cells for c in named), strict=True)
    ]
    kinds = list(dict.fromkeys(labels))
    if values is None or len(kinds) > _MOST_LABELS:
        return table
    known = [kind for kind in kinds if recognise(kind)]
    if len(kinds) == 1 and not known:
        return table
    only_aphids = all(role_of(kind) == "aphids" for kind in known)
    only_aphids &= all(c.meaning is None for c in named) or bool(known)
    if only_aphids and not _are_species(kinds, named[0], roles):
        return table
    # Beside a row for all the aphids, a row of unknown name is some other trait.
    meanings = [m for kind in known if (m := recognise(kind))]
    only_aphids &= not (meanings and _is_bare(roles)) or any(m.part for m in meanings)
    seen: Counter[tuple[Cell, ...]] = Counter()
    samples: dict[tuple[Cell, ...], dict[str, int]] = {}
    for index, (label, *key) in enumerate(zip(labels, *keys, strict=True)):
        seen[label, *key] += 1
        samples.setdefault((seen[label, *key], *key), {})[label] = index
    firsts = [next(iter(sample.values())) for sample in samples.values()]
    columns = [c.taken(firsts) for c in table.columns if c not in (values, *named, *numbers)]
    # A day on which only heights were taken does not show that there were no aphids.
    of_insects = re.search(_OF_INSECTS, header_words(named[0].header)) or only_aphids
    searched = [
        bool(named[0].header and (of_insects or any(role_of(kind) in COUNTED for kind in sample)))
        for sample in samples.values()
    ]
    absent = []
    for kind in kinds:
        found = [sample.get(kind) for sample in samples.values()]
        column = values.taken(
            [first if i is None else i for i, first in zip(found, firsts, strict=True)]
        )
        meaning = recognise(kind) or (
            Meaning("aphids", part=True) if only_aphids else Meaning("ignore")
        )
        cells = list(column.cells)
        for at in (at for at, index in enumerate(found) if index is None):
            cells[at] = 0.0 if searched[at] and meaning.role in COUNTED else ""
            absent += [kind] * (cells[at] != "")
        heads = (kind or values.name,)
        columns.append(replace(column, heads=heads, cells=cells, meaning=meaning, aliases=()))
    table.notes.append(
        Note(
            "conversion",
            message(
                "The rows for {kinds} were joined into one row per sample.",
                kinds=quoted(filter(None, kinds)),
            ),
        )
    )
    if unused := [c.name for c in columns[-len(kinds) :] if c.meaning == Meaning("ignore")]:
        table.notes.append(
            Note("left-out", message("The rows for {kinds} were not used.", kinds=quoted(unused)))
        )
    if absent:
        table.notes.append(
            Note(
                "guess",
                message(
                    "Where a sample has no row for {kinds}, none were taken to be found.",
                    kinds=quoted(absent),
                ),
            )
        )
    unsure = [c for c in named if not (c.meaning or role_of(c.header) == "species") or absent]
    for column in (
        c for c in unsure if Meaning("species", CHOSEN) not in assigner.meanings(table)[c]
    ):
        # On plants of its own, a species lacks a row at every visit to the others' plants.
        plants = [c.cells for c in roles.get("replicate", ())]
        hosts = len(set(zip(labels, *plants, strict=True)))
        apart = hosts < len(kinds) * kinds_of_row(roles.get("replicate", ())) and 3 * hosts <= len(
            labels
        )
        reason = message("Its rows may be parts of one sample, or separate series.")
        guess = "" if column.meaning else "series" if apart and only_aphids else "species"
        table.marks.append(Mark(table.key_of(column), reason, "layout", guess))
    spent = table.spent | {column.at[1] for column in named if column.header}
    return replace(
        table,
        columns=columns,
        titles=[*table.titles, values.header],
        spent=spent,
        kinds=frozenset(kinds),
        pivoted=frozenset(c.at[1] for c in named if c.header),
    )
