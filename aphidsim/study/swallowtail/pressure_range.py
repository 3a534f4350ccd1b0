"""The range over which an enemy pressure is assumed."""

import math
from dataclasses import dataclass
from typing import Self

import numpy as np

from aphidsim.models.rounding import significant
from aphidsim.study.swallowtail.path import Path
from aphidsim.study.swallowtail.settings import HIGHEST_PRESSURE


@dataclass(frozen=True)
class PressureRange:
    """From 0 to `top`: linear up to about `knee`, then logarithmic."""

    knee: float
    top: float

    @classmethod
    def of(cls, path: Path) -> Self:
        """One that passes every fold of the season, and does not depend on the pressure."""
        habitats = [visit.state.habitat for visit in path.visits if visit.state]
        folds = [fold.pressure for habitat in habitats for fold in habitat.folds or ()]
        telling = folds or [habitat.Nm + habitat.d for habitat in habitats]
        # The original's path has no equilibria to go by.
        telling = telling or [max(float(np.nanmax(path.season.aphids)), 1e-9)]
        return cls(min(telling) / 4, min(4 * max(telling), HIGHEST_PRESSURE))

    def share(self, pressure: float) -> float:
        return min(math.log1p(pressure / self.knee) / math.log1p(self.top / self.knee), 1.0)

    def pressure(self, share: float) -> float:
        """Rounded to three figures."""
        return significant(self.knee * math.expm1(share * math.log1p(self.top / self.knee)), 3)
