"""Samples: the rows behind the visits, as imported or typed, held a column at a time."""

import functools
import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from enum import IntEnum
from typing import Any

import numpy as np
from numpy.typing import NDArray

from aphidsim.arrays import Floats
from aphidsim.records.roles import NAMING_ROLES
from aphidsim.records.season import TEXT_COLUMNS

Value = float | str | None
Columns = dict[str, NDArray[Any]]

# Columns that begin with _ do not reach a season. A typed sample's IMPORT is TYPED.
ID, IMPORT, FORM, STATE = "_id", "_import", "_form", "_state"
TYPED = 0
# The replicate's label, and how many cells of the row were corrected while importing.
REPLICATE, CORRECTED = "_replicate", "_corrected"
# A trial's design and harvest.
TREATMENT, BLOCK, PLOT, YIELD = "_treatment", "_block", "_plot", "_yield"
# The enemies' own unit, where the aphids state none to convert them to.
ENEMY_UNIT = "_enemy_unit"
TEXTS = frozenset(
    (
        *("site", "season", "unit", "_series", REPLICATE, ENEMY_UNIT, *TEXT_COLUMNS),
        *(TREATMENT, BLOCK, PLOT),
        *(*NAMING_ROLES, "group", "emergence", "note", "area_unit"),
    )
)


class State(IntEnum):
    USUAL = 0
    GONE = 1  # from its file, and in use until the user settles that
    OVERRULED = 2  # by another source's count of the visit, which it only fills in
    REMOVED = 3
    WAITING = 4  # typed, and not in use until the user settles that


@dataclass(frozen=True, eq=False)
class Samples:
    """Arrays of one length. Those in TEXTS hold text or None, and the rest floats or NaN.

    A row has a `date`, as an ordinal, or else a `day`. `site` is the field's name in the file.
    """

    columns: Columns

    def __len__(self) -> int:
        return len(self.columns["aphids"])

    def __getitem__(self, name: str) -> NDArray[Any]:
        """A column that it lacks is blank."""
        values = self.columns.get(name)
        return blank(name, len(self)) if values is None else values

    @functools.cached_property
    def time(self) -> Floats:
        date = self["date"]
        return np.where(np.isnan(date), self["day"], date) if math.isnan(date.sum()) else date

    def value(self, name: str, row: int) -> Value:
        if name not in self.columns:
            return None
        value = self.columns[name][row]
        return value if name in TEXTS else None if value != value else float(value)

    def row_of(self, sample_id: int) -> int:
        return int(np.flatnonzero(self[ID] == sample_id)[0])

    def tuples(self, *names: str) -> Iterator[tuple[Any, ...]]:
        """Each row's values in these columns."""
        return zip(*(self[name].tolist() for name in names), strict=True)

    def distinct(self, name: str) -> set[Any]:
        """The values that a column states."""
        return set(self[name][is_stated(self[name])].tolist())

    def of_import(self, import_id: float) -> "Samples":
        rows = self[IMPORT] == import_id
        return self if rows.all() else self.taken(rows)

    def taken(self, rows: NDArray[Any] | Sequence[int] | slice) -> "Samples":
        return Samples({name: values[rows] for name, values in self.columns.items()})

    def with_values(self, rows: Any, values: Mapping[str, Any]) -> "Samples":
        """With these values in those rows. None is a blank."""
        changed = {name: self[name].copy() for name in values}
        for name, value in values.items():
            changed[name][rows] = np.nan if value is None and name not in TEXTS else value
        return Samples(self.columns | changed)

    @classmethod
    def one(cls, values: Mapping[str, Value]) -> "Samples":
        stated = {name: value for name, value in values.items() if value is not None}
        return cls({"aphids": blank("aphids", 1)}).with_values(0, stated)

    @classmethod
    def joined(cls, all_samples: Sequence["Samples"]) -> "Samples":
        filled = [samples for samples in all_samples if len(samples)]
        if len(filled) < 2:
            return next(iter((*filled, *all_samples)), NO_SAMPLES)
        names = dict.fromkeys(name for samples in filled for name in samples.columns)
        return cls({name: np.concatenate([each[name] for each in filled]) for name in names})


def blank(name: str, size: int) -> NDArray[Any]:
    return np.full(size, None, dtype=object) if name in TEXTS else np.full(size, np.nan)


def is_stated(values: NDArray[Any]) -> NDArray[np.bool_]:
    return np.not_equal(values, np.array(None)) if values.dtype == object else ~np.isnan(values)


def unequal(one: NDArray[Any], other: NDArray[Any]) -> NDArray[np.bool_]:
    """A blank equals a blank."""
    return (one != other) & ((one == one) | (other == other))


def is_same(first: Value, second: Value) -> bool:
    """Numbers may differ by what a spreadsheet or a conversion rounds away."""
    if isinstance(first, float) and isinstance(second, float):
        return abs(first - second) <= max(1e-9 * max(abs(first), abs(second)), 1e-10)
    return first == second


NO_SAMPLES = Samples({"aphids": blank("aphids", 0)})
