"""A season as a least-squares problem: which parameters are free, and within what bounds."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace

import numpy as np

from aphidsim.arrays import Floats
from aphidsim.models.swallowtail import descent
from aphidsim.models.swallowtail import dynamics as dyn
from aphidsim.models.swallowtail.course import Drivers, in_units_of
from aphidsim.models.weather import varies

FEWEST_COUNTS = 5
HIGHEST_CEILING = 10  # times the largest count
PLACES = {
    "N0": dyn.START,
    "r": dyn.RATE,
    "K": dyn.ROOT_K,
    "k": dyn.APPETITE,
    "beta": dyn.BETA,
    "decline_start": dyn.ONSET,
    "decline_rate": dyn.DECLINE,
    "spray_survival": dyn.SPRAY,
    "cut_survival": dyn.CUT,
    "Nm": dyn.REFUGE,
    "d": dyn.HALF,
}
# The power of the counts' unit that each parameter has, as theta holds it.
_POWERS = np.zeros(dyn.PARAMETERS)
_POWERS[[dyn.START, dyn.ROOT_K, dyn.REFUGE, dyn.HALF, dyn.MEMORY]] = 1
_POWERS[[dyn.BENEFIT, dyn.STRENGTH, dyn.CROWDING]] = -1, -1, -2
NAMES = {place: name for name, place in PLACES.items()}


def encode(name: str, value: float) -> float:
    """A parameter as theta holds it."""
    if name in ("beta", "decline_start"):
        return value if name == "beta" else value / dyn.ONSET_DAYS
    return math.log(value) / (2 if name == "K" else 1)


def decode(name: str, held: float) -> float:
    if name in ("beta", "decline_start"):
        return float(held if name == "beta" else held * dyn.ONSET_DAYS)
    return math.exp(held * (2 if name == "K" else 1))


def theta_of(values: Mapping[str, float], places: Mapping[str, int]) -> Floats:
    """For a model whose parameters are all held as logarithms. One that is not given is 1."""
    theta = np.zeros(dyn.PARAMETERS)
    for name in places.keys() & values.keys():
        theta[places[name]] = math.log(values[name]) if values[name] else -math.inf
    return theta


@dataclass(frozen=True, eq=False)
class FitProblem:
    """`base` holds the values that are not `free`. `bounds` has a (low, high) row per parameter.

    `prior` is what other seasons say about r and k; see `descent.residuals`.
    All is in units of the offset, so that a search is the same in any unit. Adding `shift` takes a
    theta to the unit of the counts, which `given` has.
    """

    given: Drivers
    shift: Floats
    drivers: Drivers
    course: Floats
    base: Floats
    bounds: Floats
    free: tuple[int, ...]
    model: int = dyn.SWALLOWTAIL
    prior: Floats = field(default_factory=lambda: np.empty((0, 3)))

    @property
    def counts(self) -> int:
        return int(np.isfinite(self.course[:, dyn.SEEN]).sum())

    def holding(self, *places: int) -> "FitProblem":
        return replace(self, free=tuple(place for place in self.free if place not in places))

    def start(self, values: Mapping[int, float]) -> Floats:
        """The base, with those of `values` that are free, moved within their bounds."""
        theta = self.base.copy()
        for place in self.free:
            low, high = self.bounds[place]
            theta[place] = min(max(values.get(place, theta[place]), low), high)
        return theta

    def descend(self, start: Floats, pull: float = 0.0, tolerance: float = 1e-7) -> "Solution":
        theta, free = start.copy(), np.array(self.free, dtype=np.int64)
        cost = descent.descend(
            self.model, theta, free, self.bounds, self.course, self.prior, pull, tolerance
        )
        return Solution(self, theta, cost)

    def linearised(self, theta: Floats) -> tuple[Floats, Floats]:
        """The residuals, and their slopes with a column per free parameter."""
        at, free = np.empty(len(self.course) + len(self.prior)), np.array(self.free, dtype=np.int64)
        theta = theta.copy()
        descent.residuals(self.model, theta, self.course, self.prior, 0.0, at)
        return at, descent.jacobian(self.model, theta, free, self.course, self.prior, 0.0, at).T

    def costs(self, thetas: Floats) -> Floats:
        return descent.sums_of_squares(self.model, thetas, self.course, self.prior)


@dataclass(frozen=True, eq=False)
class Solution:
    problem: FitProblem
    theta: Floats
    cost: float

    @property
    def in_unit(self) -> Floats:
        """Theta in the unit of the counts."""
        return self.theta + self.problem.shift


def in_offsets(value: float, place: int, drivers: Drivers) -> float:
    """A parameter that theta holds as its plain logarithm, as a `FitProblem` has it."""
    return in_units_of(drivers.offset ** _POWERS[place], value)


def pose(given: Drivers, fixed: Mapping[str, float], model: int = dyn.SWALLOWTAIL) -> FitProblem:
    """Free what the counts can inform, without a late decline. `fixed` must give Nm and d."""
    drivers = given.in_offsets()
    fixed = {
        name: in_units_of(given.offset**2, v) if name == "K" else in_offsets(v, PLACES[name], given)
        for name, v in fixed.items()
    }
    days, counts = drivers.counted_days, drivers.counts
    course = drivers.course(days[0], days)
    base = np.zeros(dyn.PARAMETERS)
    base[[dyn.APPETITE, dyn.DECLINE]] = -np.inf
    base[dyn.START] = math.log(max(counts[0], drivers.fewest_found / 2))
    for name, value in fixed.items():
        base[PLACES[name]] = encode(name, value)

    def unfixed(*places: int) -> list[int]:
        return [place for place in places if NAMES[place] not in fixed]

    free = unfixed(dyn.START, dyn.RATE, dyn.ROOT_K)
    free += unfixed(dyn.SPRAY) if course[:, dyn.SPRAYS].any() else []
    free += unfixed(dyn.CUT) if course[:, dyn.CUTS].any() else []
    if model == dyn.SWALLOWTAIL:
        if course[:, dyn.ENEMIES_1].any() and len(free) + 1 < len(counts):
            free += unfixed(dyn.APPETITE)
        if varies(course[1:, dyn.Z]) and len(free) + 2 < len(counts):
            free += unfixed(dyn.BETA)
    bounds, shift = _bounds(drivers, course, fixed["d"]), _POWERS * math.log(given.offset)
    return FitProblem(given, shift, drivers, course, base, bounds, tuple(free), model)


def _bounds(drivers: Drivers, course: Floats, half_saturation: float) -> Floats:
    days, counts = drivers.counted_days, drivers.counts
    smallest, largest = drivers.fewest_found, counts.max()
    weather, enemies = course[:, dyn.WEATHER], course[:, dyn.ENEMIES_1].max() or 1.0
    # A crop that is poor throughout needs room for the ceiling of a good one.
    room = HIGHEST_CEILING * max(1.0, 0.2 / course[:, dyn.CROP_1].max())
    limits = {
        "N0": (1e-4 * smallest, 10 * largest),
        "r": (1e-3, 3.0),
        "K": (weather.min() * (smallest / 100) ** 2, weather.min() * (room * largest) ** 2),
        "k": (1e-4 * half_saturation / enemies, 20 * (largest + half_saturation) / enemies),
        "beta": (-1.0, 1.0),
        # A decline that began well before the peak would only stand in for a lower K.
        "decline_start": (min(days[max(int(np.argmax(counts)) - 1, 0)], days[-3]), days[-2]),
        "decline_rate": (2e-3, 2.0),
        "spray_survival": (1e-4, 1.0),
        "cut_survival": (1e-4, 1.0),
    }
    bounds = np.zeros((dyn.PARAMETERS, 2))
    for name, pair in limits.items():
        bounds[PLACES[name]] = [encode(name, limit) for limit in pair]
    return bounds
