"""Species that stand beside a table's whole count or share, and so add nothing to it."""

import numpy as np

from aphidsim.arrays import Floats
from aphidsim.importing.parsing.numbers import as_float
from aphidsim.importing.parsing.species import UNNAMED, is_named, species_named
from aphidsim.importing.parsing.units import count_unit
from aphidsim.importing.sheets.cells import Cell, as_name
from aphidsim.importing.tables.parts import Part
from aphidsim.importing.tables.summing import without_subdivisions
from aphidsim.importing.tables.table import Column
from aphidsim.importing.tables.values import mapped
from aphidsim.records.samples import Columns
from aphidsim.records.season import ITEMS, SHARES, STEMS

# Species that were rounded one by one may miss their total by this share of it.
_ROUNDING = 0.02


def species_beside(part: Part, total: Floats, unit: str | None, divisor: Floats | None) -> Columns:
    """Their evidence. `total` is the count, in `unit`, after it was divided by `divisor`."""
    evidence, counts = Columns(), []
    for column in part.species_beside:
        if not is_named(column.header):
            evidence["species_seen"] = mapped(column.cells, lambda c: as_name(c) or None, object)
        elif unit not in SHARES and count_unit(column.header) == SHARES[0]:
            evidence[f"infested:{species_named(column.header) or column.name}"] = _numbers(column)
        else:
            counts.append(column)
    if not (counts := without_subdivisions(counts)):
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
    # A row with no species at all has a total alone. In the others, a blank is none.
    total = np.where(np.isnan(parts).all(axis=0), np.nan, total)
    parts = np.where(np.isnan(total), np.nan, np.nan_to_num(parts))
    evidence |= {f"species:{column.name}": own for column, own in zip(counts, parts, strict=True)}
    rest = np.where(named < (1 - _ROUNDING) * total, total - named, 0 * total)
    return evidence | ({f"species:{UNNAMED}": rest} if (rest > 0).any() else {})


def _numbers(column: Column) -> Floats:
    """The total does not rest on these, so a cell that cannot be read is only unknown."""

    def number(cell: Cell) -> float:
        value = as_float(cell.removesuffix("%") if isinstance(cell, str) else cell)
        return np.nan if value is None or value < 0 else value

    return mapped(column.cells, number)
