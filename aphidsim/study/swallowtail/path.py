"""A season's path through the control space, whether fitted or printed."""

import functools
import itertools
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

import numpy as np

from aphidsim.models.swallowtail.equilibria import Equilibrium, Habitat, Regime
from aphidsim.models.swallowtail.regions import Location, is_catastrophe, locate
from aphidsim.models.swallowtail.surface import Triple
from aphidsim.records.season import Season

# Where the enemy pressure comes from. The last two have controls alone, and no state.
Basis = Literal["counted", "supplied", "inferred", "appetite", "assumed", "original", "printed"]


class Needs(NamedTuple):
    """What it takes for a refuge to exist, to stop growth today, and to collapse an outbreak."""

    refuge: float | None
    stop: float | None
    collapse: float | None


@dataclass(frozen=True, eq=False)
class State:
    """The model on one date. `enemies_per_pressure` is r/k, where the data identify k."""

    habitat: Habitat
    pressure: float | None
    enemies_per_pressure: float | None = None

    @property
    def regime(self) -> Regime | None:
        return None if self.pressure is None else self.habitat.regime(self.pressure)

    @functools.cached_property
    def equilibria(self) -> list[Equilibrium]:
        return [] if self.pressure is None else self.habitat.equilibria(self.pressure)

    @functools.cached_property
    def tipping_density(self) -> float | None:
        return None if self.pressure is None else self.habitat.tipping_density(self.pressure)

    def pressures_needed(self, density: float) -> Needs:
        low, high = [fold.pressure for fold in self.habitat.folds or ()] or (None, None)
        return Needs(low, self.habitat.pressure_to_stop(density), high)

    def enemies_needed(self, density: float) -> Needs | None:
        if (factor := self.enemies_per_pressure) is None:
            return None
        return Needs(*(None if p is None else p * factor for p in self.pressures_needed(density)))


@dataclass(frozen=True, eq=False)
class Visit:
    """One row of a season. Without an enemy pressure it has no controls and no location.

    `error_range` is where counting error could put an inferred pressure.
    """

    day: float
    aphids: float
    controls: Triple | None
    location: Location | None
    state: State | None = None
    printed_region: str = ""
    error_range: tuple[float, float] | None = None

    @property
    def pressure(self) -> float | None:
        return self.state.pressure if self.state else None

    @property
    def regime(self) -> Regime | None:
        return self.state.regime if self.state else None

    @classmethod
    def in_state(cls, day: float, aphids: float, state: State) -> "Visit":
        if state.pressure is None:
            return cls(day, aphids, None, None, state)
        u, v, w = state.habitat.controls(state.pressure)
        return cls(day, aphids, (float(u), float(v), float(w)), locate(u, v, w), state)


@dataclass(frozen=True, eq=False)
class Path:
    """Of the parameters behind it, the data do not settle `uncertain`, nor the unit `assumed`.

    `values` are those that a reader must be told of, by name, and the user has `held` some.
    """

    name: str
    season: Season
    visits: tuple[Visit, ...]
    basis: Basis
    uncertain: tuple[str, ...] = ()
    assumed: tuple[str, ...] = ()
    poor_fit: bool = False
    credit: str = ""
    values: Mapping[str, float] = field(default_factory=dict)
    held: tuple[str, ...] = ()

    @property
    def doubtful(self) -> bool:
        return self.poor_fit or bool(self.uncertain)

    @functools.cached_property
    def placed(self) -> dict[int, tuple[Triple, Location]]:
        """The controls and location of each row that has them."""
        return {
            row: (visit.controls, visit.location)
            for row, visit in enumerate(self.visits)
            if visit.controls and visit.location
        }

    @functools.cached_property
    def jumps(self) -> dict[int, int]:
        """For each row reached by a move that the papers flag, the row that it came from."""
        regions = [(row, location.region) for row, (_, location) in self.placed.items()]
        return {
            row: earlier
            for (earlier, before), (row, after) in itertools.pairwise(regions)
            if is_catastrophe(before, after)
        }

    def row_near(self, day: float) -> int:
        return int(abs(self.season.day - day).argmin())

    @property
    def latest_row(self) -> int:
        return max(self.placed, default=len(self.visits) - 1)

    @property
    def telling_row(self) -> int:
        """The greatest fall in the count, by a jump or in the refuge; else the most pressure."""
        counts = np.nan_to_num(self.season.aphids)
        falls = {
            row: before.aphids - counts[row]
            for row in self.placed
            if (row in self.jumps or self.visits[row].regime == "refuge")
            and self.season.counted[row]
            and (before := self.count_before(row))
        }
        if falls and (max(falls.values()) > 0 or self.visits[0].state is None):
            return max(falls, key=falls.__getitem__)
        return max(
            self.placed,
            key=lambda row: (self.visits[row].pressure or 0, counts[row]),
            default=self.latest_row,
        )

    def count_before(self, row: int) -> Visit | None:
        """Where the interval that ends at this row begins."""
        earlier = np.flatnonzero(self.season.counted[:row])
        return self.visits[earlier[-1]] if len(earlier) else None
