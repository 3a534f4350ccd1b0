"""Any model's fitted curve. What takes time (intervals, draws) waits until it is asked for."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from aphidsim.arrays import Floats
from aphidsim.models.swallowtail import dynamics as dyn
from aphidsim.models.swallowtail import uncertainty
from aphidsim.models.swallowtail.course import Drivers, solve
from aphidsim.models.swallowtail.problem import Solution
from aphidsim.models.swallowtail.search import aicc_of
from aphidsim.records.season import Season

POOR_R2 = 0.6
TAILS = ((1 - uncertainty.LEVEL) / 2, (1 + uncertainty.LEVEL) / 2)


def explained(seen: Floats, squares: float) -> float | None:
    """R², of a curve that misses `seen` by this sum of squares. None if they do not vary."""
    total = float(((seen - seen.mean()) ** 2).sum())
    return 1 - squares / total if np.ptp(seen) and total else None


@dataclass(frozen=True)
class Interval:
    """A 95% interval. An end is None where the counts set no limit."""

    low: float | None
    high: float | None


@dataclass(frozen=True, eq=False)
class CurveFit:
    """Arrays have a value per row of the season.

    `sharing` holds the seasons that one growth rate was fitted to, if there are several.
    """

    season: Season
    solution: Solution
    scatter: uncertainty.Scatter
    sharing: tuple[Season, ...] = ()
    _later: dict[str, Any] = field(default_factory=dict, init=False, repr=False)

    @property
    def name(self) -> str:
        """A key of `MODELS`."""
        raise NotImplementedError

    @property
    def places(self) -> Mapping[str, int]:
        """Where theta keeps each of the model's parameters."""
        raise NotImplementedError

    @property
    def held(self) -> Mapping[str, float]:
        """The values that the user holds."""
        raise NotImplementedError

    @property
    def values(self) -> dict[str, float]:
        """Every parameter that plays a part, fitted or not."""
        raise NotImplementedError

    @property
    def drivers(self) -> Drivers:
        return self.solution.problem.given

    @property
    def shared_by(self) -> int:
        return len(self.sharing) or 1

    @property
    def free(self) -> tuple[str, ...]:
        """The names of the fitted parameters."""
        return tuple(name for name, at in self.places.items() if at in self.solution.problem.free)

    @property
    def rate_name(self) -> str:
        """What the model calls the growth rate of few aphids."""
        return next(name for name, place in self.places.items() if place == dyn.RATE)

    @property
    def r(self) -> float:
        """Per day; with growth in degree-days, at 10 °C above the base."""
        return self.values[self.rate_name]

    @property
    def fitted(self) -> Floats:
        return self._once("fitted", lambda: self.curve(self.season.day))

    @property
    def solved(self) -> bool:
        return self._once(
            "solved", lambda: bool(np.isfinite(self.fitted[self.season.counted]).all())
        )

    @property
    def residuals(self) -> Floats:
        """ln(count + c) − ln(fitted + c). NaN where there is no count."""
        logged = self.drivers.logged
        return self._once("residuals", lambda: logged(self.season.aphids) - logged(self.fitted))

    @property
    def squares(self) -> float:
        return float((self.residuals[self.season.counted] ** 2).sum()) if self.solved else math.inf

    @property
    def r2_log(self) -> float | None:
        """On ln(N + c). None if every count is the same."""
        return explained(self.drivers.logged(self.drivers.counts), self.squares)

    @property
    def poor(self) -> bool:
        """The curve misses so much of the season that its values mean little."""
        return self.r2_log is not None and self.r2_log < POOR_R2

    @property
    def aicc(self) -> float:
        """Of this season alone. Infinite where the counts are too few for it."""
        return aicc_of(self.squares, self.solution.problem.counts, len(self.free))

    @property
    def intervals(self) -> dict[str, Interval]:
        """Profile intervals."""
        shift = self.solution.problem.shift
        return {
            name: Interval(
                None if found.open_low else self._value(name, found.low + shift[self.places[name]]),
                None
                if found.open_high
                else self._value(name, found.high + shift[self.places[name]]),
            )
            for name, found in self._profiles.items()
        }

    @property
    def unidentified(self) -> tuple[str, ...]:
        """Parameters that the data do not settle. No advice may rest on them."""
        return tuple(name for name, found in self._profiles.items() if not found.identified)

    @property
    def draws(self) -> Floats:
        """Seeded parameter sets, a row each, that carry the fit's uncertainty."""
        draws = self._once("draws", lambda: uncertainty.draws(self.solution, self.scatter))
        return draws + self.solution.problem.shift

    def curve(self, days: Floats) -> Floats:
        """The fitted N. NaN before the first count."""
        return self._curves(self.solution.in_unit[None], days)[0]

    def drawn_curves(self, days: Floats) -> Floats:
        """A row for each of `draws`."""
        return self._curves(self.draws, days)

    def band(self, days: Floats) -> Floats:
        """The low and high rows of a 95% band for the curve itself, not for single counts."""
        return np.quantile(self.drawn_curves(days), TAILS, axis=0)

    @property
    def fine_days(self) -> Floats:
        return self.drivers.fine_days()

    def _curves(self, thetas: Floats, days: Floats) -> Floats:
        course = self.drivers.course(self.drivers.counted_days[0], days)
        model = self.solution.problem.model
        if model == dyn.DELAY:
            # The limit is tried at the solver's steps, and these finer ones may fall on the peak.
            thetas = thetas + np.eye(dyn.PARAMETERS)[dyn.ROOT_K]
        return np.array([solve(theta, course, days, model) for theta in thetas])

    def _value(self, name: str, held: float) -> float:
        return math.exp(held)

    @property
    def _profiles(self) -> dict[str, uncertainty.Profile]:
        def by_name() -> dict[str, uncertainty.Profile]:
            names = {place: name for name, place in self.places.items()}
            found = uncertainty.profiles(self.solution, self.scatter)
            return {names[place]: profile for place, profile in found.items()}

        return self._once("profiles", by_name)

    def _once(self, name: str, compute: Callable[[], Any]) -> Any:
        # Before Python 3.12, cached_property makes every thread wait on one lock for the class.
        if name not in self._later:
            self._later[name] = compute()
        return self._later[name]
