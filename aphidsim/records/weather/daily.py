"""A station's or a service's weather, a value for each day."""

from dataclasses import dataclass

from aphidsim.arrays import Flags, Floats

SUMMED = ("rainfall", "sunshine")
# The share of a period's records without which it has no value.
ENOUGH = 0.75


@dataclass(frozen=True, eq=False)
class Daily:
    """Each role's value on every day from the ordinal `first`, with NaN for gaps.

    A web service's has `forecast`, which marks the days that were not yet observed.
    """

    name: str
    first: int
    values: dict[str, Floats]
    forecast: Flags | None = None

    def __len__(self) -> int:
        return len(next(iter(self.values.values())))
