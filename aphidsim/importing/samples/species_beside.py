"""Species that stand beside a table's whole count or share, and so add nothing to it."""

import re

import numpy as np

from aphidsim.arrays import Floats
from aphidsim.importing.parsing.numbers import as_float
from aphidsim.importing.parsing.species import UNNAMED, is_named, species_named
from aphidsim.importing.parsing.units import count_unit
from aphidsim.importing.parsing.vocabulary import role_of
from aphidsim.importing.sheets.cells import Cell, as_name, plain_text
from aphidsim.importing.tables.parts import Part
from aphidsim.importing.tables.summing import without_subdivisions
from aphidsim.importing.tables.table import Column
from aphidsim.importing.tables.values import mapped
from aphidsim.records.samples import Columns
from aphidsim.records.season import ITEMS, SHARES, STEMS

# Species that were rounded one by one may miss their total by this share of it.
_ROUNDING = 0.02
_OF_SPECIES = re.compile(
    r"^(?:(?:dominant|main|aphid) )*(?:species|spp)\b|^(?:蚜虫)?(?:优势种|种类)"
)


def species_beside(
    part: Part, total: Floats, unit: str | None, divisor: Floats | None, ignored: set[str]
) -> Columns:
    """Their evidence. `total` is the count, in `unit`, after it was divided by `divisor`."""
    used = {c for role, own in part.roles.items() for c in own[: 1 if role == "infested" else None]}
    columns = [
        column
        for column in part.table.columns
        if column not in used and column.name not in ignored and is_named(column.header)
        if role_of(column.header) in (None, "aphids", "infested") and column.is_numeric
    ]
    shares = [c for c in columns if unit not in SHARES and count_unit(c.header) == SHARES[0]]
    evidence = {f"infested:{species_named(c.header) or c.name}": _numbers(c) for c in shares}
    for column in (c for c in part.table.columns if c not in used and c.name not in ignored):
        if _OF_SPECIES.search(plain_text(column.header)) and not column.is_numeric:
            evidence["species_seen"] = mapped(column.cells, lambda c: as_name(c) or None, object)
    counts = without_subdivisions([column for column in columns if column not in shares])
    if not counts or any(is_named(column.header) for column in part.counts):
        return evidence

    def converted(column: Column) -> Floats:
        own = count_unit(column.header)
        if own is None and divisor is not None:
            return _numbers(column) / divisor * (100 if unit in SHARES else 1)
        return _numbers(column) * (
            ITEMS[unit] / ITEMS[own] if own in STEMS and unit in STEMS else 1
        )

    parts = np.array([converted(column) for column in counts])
    named = np.nansum(parts, axis=0)
    if unit not in SHARES:
        # Species in another unit than their total still tell how it divides.
        parts *= np.divide(total, named, out=np.ones(len(total)), where=named > total + 1e-9)
    parts[:, np.isnan(total)] = np.nan
    evidence |= {f"species:{column.name}": own for column, own in zip(counts, parts, strict=True)}
    rest = np.where(named < (1 - _ROUNDING) * total, total - named, 0 * total)
    return evidence | ({f"species:{UNNAMED}": rest} if (rest > 0).any() else {})


def _numbers(column: Column) -> Floats:
    """The total does not rest on these, so a cell that cannot be read is only unknown."""

    def number(cell: Cell) -> float:
        value = as_float(cell.removesuffix("%") if isinstance(cell, str) else cell)
        return np.nan if value is None or value < 0 else value

    return mapped(column.cells, number)
