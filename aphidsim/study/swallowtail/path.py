"""A season's path through the control space, whether fitted or printed."""

import functools
import itertools
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

import numpy as np

from aphidsim.models.swallowtail.equilibria import Equilibrium, Habitat, Regime
from aphidsim.models.swallowtail.falls import Fall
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
    `falls` are the season's real falls. Without them, every move that the papers flag is a jump.
    `moved_by` says which of "weather" and "crop" move an assumed ceiling.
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
    falls: tuple[Fall, ...] | None = None
    moved_by: tuple[str, ...] = ()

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
    def crossings(self) -> dict[int, int]:
        """For each row reached by a move that the papers flag, the row that it came from."""
        regions = [(row, location.region) for row, (_, location) in self.placed.items()]
        return {
            row: earlier
            for (earlier, before), (row, after) in itertools.pairwise(regions)
            if is_catastrophe(before, after)
        }

    @functools.cached_property
    def jumps(self) -> dict[int, int]:
        """For each row reached by a jump, the row that it came from. A fall has one at most."""
        if self.falls is None:
            return self.crossings
        return dict(filter(None, map(self._jump_in, self.falls)))

    @property
    def jumping_rows(self) -> set[int]:
        """Those that end an interval of a jump, which may set out before its greatest drop."""
        return {row for end, start in self.jumps.items() for row in range(start + 1, end + 1)}

    def _jump_in(self, fall: Fall) -> tuple[int, int] | None:
        """The greatest drop after the model has lost its high state, and the last row with one."""
        drops, before = {}, self.visits[fall.peak]
        start = None if before.regime == "refuge" else fall.peak
        for row in range(fall.peak + 1, fall.trough + 1):
            if self.season.counted[row]:
                visit = self.visits[row]
                if not self._collapsed(visit, before):
                    start = row
                elif start is not None and visit.aphids < before.aphids:
                    drops[row, start] = before.aphids - visit.aphids
                before = visit
        return max(drops, key=drops.__getitem__, default=None)

    def _collapsed(self, visit: Visit, before: Visit) -> bool:
        habitat = visit.state.habitat if visit.state else None
        if self.basis == "inferred" and habitat and habitat.folds and visit.aphids <= habitat.Nm:
            # No finite pressure takes aphids down to Nm, so such a count has no point.
            return before.aphids > habitat.Nm
        return visit.regime == "refuge"

    @property
    def falling_rows(self) -> list[int]:
        """Those that end an interval within a real fall."""
        return [row for f in self.falls or () for row in range(f.peak + 1, f.trough + 1)]

    def row_near(self, day: float) -> int:
        return int(abs(self.season.day - day).argmin())

    @property
    def telling_row(self) -> int:
        """The greatest drop by a jump, or else in a real fall, or else the last point."""
        for rows in (self.jumps, self.falling_rows):
            drops = {
                row: before.aphids - self.visits[row].aphids
                for row in rows
                if row in self.placed
                and self.season.counted[row]
                and (before := self.count_before(row))
            }
            if drops:
                return max(drops, key=drops.__getitem__)
        return max(self.placed, default=len(self.visits) - 1)

    def count_before(self, row: int) -> Visit | None:
        """Where the interval that ends at this row begins."""
        earlier = np.flatnonzero(self.season.counted[:row])
        return self.visits[earlier[-1]] if len(earlier) else None
