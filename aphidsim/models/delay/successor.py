"""Release at a threshold: the return map and its periodic orbits.

From (h − kα, y) the orbit next reaches h from below at height y⁻, so the return map is
Π(y) = y⁻ + α and the successor function is s(y) = Π(y) − y (Zhao et al. 2022, section 4).
"""

import functools
import itertools
import math
from dataclasses import dataclass

import numpy as np
from scipy.optimize import brentq

from aphidsim.arrays import Floats
from aphidsim.models import stiff
from aphidsim.models.delay.cycle import limit_cycle
from aphidsim.models.delay.orbits import FOR_EVER, X_TURN, Flow, Orbit, joined
from aphidsim.models.delay.parameters import DelayModel, Release

_SCAN = 80
_ZERO = 1e-7
_NARROWEST = 1e-9
_MOST_FLIGHTS = 3000
LONGEST_ORDER = 64


@dataclass(frozen=True)
class Flight:
    """From just after a release at height `y_plus` to the next; NaN if there is none.

    `multiplier` is Π'(y_plus). `near_misses` counts the peaks of x that fell short of h, and is
    −1 for no return; s is continuous only while that count stays the same.
    """

    y_plus: float
    y_minus: float
    period: float
    multiplier: float
    successor: float
    near_misses: int

    @property
    def returns(self) -> bool:
        return self.near_misses >= 0

    @property
    def stable(self) -> bool:
        return abs(self.multiplier) < 1


@dataclass(frozen=True)
class Scan:
    """`flights` sample s by rising y; `orbits` are its zeros, the order-1 orbits."""

    flights: tuple[Flight, ...]
    orbits: tuple[Flight, ...]

    @property
    def most_frequent_stable(self) -> Flight | None:
        return min((o for o in self.orbits if o.stable), key=lambda o: o.period, default=None)


@dataclass(frozen=True)
class LongRun:
    """`kind` is "cycle", "stops" or "irregular".

    `flights` are one turn of the cycle, all that come before the stop, or a long sample.
    """

    kind: str
    flights: tuple[Flight, ...]

    @property
    def mean_period(self) -> float:
        return sum(flight.period for flight in self.flights) / len(self.flights)


def _highest_arrival(model: DelayModel, release: Release) -> float:
    """Aphids rise through h only below this height; with γ2 = 0, all order-1 orbits do."""
    growth = model.net_growth(release.h)
    if model.gamma2:
        return growth / model.gamma2
    if growth <= 0:
        return 0.0
    # A flight lasts at least this long, and all the while y tends to an x that is under h.
    fastest = model.net_growth(min(release.h, model.b / (2 * model.c)))
    shortest = -math.log1p(-release.k * release.alpha / release.h) / (model.gamma1 * fastest)
    return release.h + release.alpha / math.expm1(min(shortest, 30))


class ReturnMap:
    def __init__(self, model: DelayModel, release: Release) -> None:
        self.model, self.release = model, release
        self._flow = Flow(model, release.h)
        self._start = math.log(release.left / release.h)
        self.highest = _highest_arrival(model, release)

    def __call__(self, y: float) -> Flight:
        runs = self._runs(y)
        if runs is None:
            return Flight(y, math.nan, math.nan, math.nan, math.nan, -1)
        model, release = self.model, self.release
        y_minus = max(float(runs[-1].v[-1]) + 1, 0.0) * release.h
        period = float(sum(run.t[-1] for run in runs))
        stretch = math.exp(min(sum(run.integral[-1] for run in runs), 600))
        arrival = model.net_growth(release.h, y_minus)
        multiplier = model.net_growth(release.left, y) * stretch / arrival if arrival else math.inf
        misses = sum(len(run.falling(X_TURN)) for run in runs)
        return Flight(y, y_minus, period, multiplier, y_minus + release.alpha - y, misses)

    def path(self, y: float) -> Orbit:
        """The orbit of a flight that returns."""
        runs = self._runs(y) or []
        starts = itertools.accumulate((run.t[-1] for run in runs), initial=0.0)
        return joined([self._flow.orbit(run, t) for run, t in zip(runs, starts, strict=False)])

    def _runs(self, y: float) -> list[stiff.Solution] | None:
        """After a peak short of h, only a limit cycle that reaches h can bring the orbit back."""
        if self.highest <= 0:
            return None
        start = (self._start, y / self.release.h - 1)
        runs = [self._fly(start, stiff.STOP_FALLING)]
        if runs[0].stopped and runs[0].u[-1] < 0:
            cycle = limit_cycle(self.model)
            if cycle is None or cycle.x_max <= self.release.h:
                return None
            runs.append(self._fly((runs[0].u[-1], runs[0].v[-1]), stiff.NOTE))
        # With h = x*, an orbit that only settles on A2 may be rounded across.
        settled = abs(runs[-1].v[-1]) < 1e-9 and abs(self.highest / self.release.h - 1) < 1e-9
        settled = settled and self.model.gamma2 > 0
        return runs if runs[-1].stopped and not settled else None

    def _fly(self, start: stiff.Pair, at_peak: int) -> stiff.Solution:
        watch = (stiff.STOP_RISING, at_peak, stiff.IGNORE)
        return self._flow.solve_from(start, FOR_EVER, watch=watch, sizes=(0.3, 0.3))


@functools.lru_cache(maxsize=256)
def scan(model: DelayModel, release: Release) -> Scan:
    """Every order-1 orbit, stable or not. All lie between α and α + (a + bh − ch²)/γ2."""
    fly = ReturnMap(model, release)
    if fly.highest <= 0:
        return Scan((), ())
    flights = _refined(fly, release.alpha + np.linspace(0, fly.highest, _SCAN))
    size = release.alpha + fly.highest
    zero = max(_ZERO * min(1.0, size), 1e-11 * size)
    orbits: list[Flight] = []
    for left, right in itertools.pairwise(flights):
        if left.near_misses == right.near_misses and left.successor * right.successor <= 0:
            y = brentq(
                lambda y: np.nan_to_num(fly(y).successor),
                left.y_plus,
                right.y_plus,
                xtol=1e-14 * size,
                disp=False,
            )
            found = fly(y)
            if abs(found.successor) < zero and not (orbits and orbits[-1].y_plus == y):
                orbits.append(found)
    return Scan(tuple(flights), tuple(orbits))


def _refined(fly: ReturnMap, heights: Floats) -> list[Flight]:
    """Sample s, and halve each gap that holds a jump or may hide a pair of zeros."""
    flights = [fly(float(y)) for y in heights]
    gaps = list(itertools.pairwise(flights))
    # An orbit that winds slowly outward has a jump for every turn, but only just reaches h, and
    # so arrives near the highest height. Its jumps hold no zero unless they are near there too.
    winding = [flight.y_minus for flight in flights if flight.near_misses > 2]
    of_interest = fly.release.alpha + 2 * min(winding, default=0.0) - fly.highest
    for left, right in gaps:
        if min(left.near_misses, right.near_misses) > 2 and right.y_plus < of_interest:
            continue
        wide = right.y_plus - left.y_plus > _NARROWEST * fly.highest
        if wide and len(flights) < _MOST_FLIGHTS and _hides_something(fly, left, right):
            flights.append(middle := fly((left.y_plus + right.y_plus) / 2))
            gaps += [(left, middle), (middle, right)]
    return sorted(flights, key=lambda flight: flight.y_plus)


def _hides_something(fly: ReturnMap, left: Flight, right: Flight) -> bool:
    if left.near_misses != right.near_misses:
        return True
    if not left.returns:
        return False
    # Π turns where the orbit sets off upright, and an island of no return may lie about there.
    width = right.y_plus - left.y_plus
    if left.multiplier * right.multiplier < 0 and width > 1e-4 * fly.highest:
        return True
    heading_in = left.successor * (left.multiplier - 1) < 0
    heading_out = right.successor * (right.multiplier - 1) > 0
    return left.successor * right.successor > 0 and heading_in and heading_out


def long_run(model: DelayModel, release: Release, y: float, turns: int = 1500) -> LongRun:
    """Iterate Π from the height `y`, until it repeats itself or releases stop."""
    fly, flights = ReturnMap(model, release), list[Flight]()
    close = 1e-9 * (release.alpha + abs(fly.highest))
    for _ in range(turns):
        flights.append(flight := fly(y))
        if not flight.returns:
            return LongRun("stops", tuple(flights[:-1]))
        y = flight.y_minus + release.alpha
        back = [abs(earlier.y_plus - y) for earlier in flights[: -LONGEST_ORDER - 1 : -1]]
        if min(back) < close:
            # A slow, alternating approach repeats after two turns before it does after one.
            order = next(n for n, gap in enumerate(back, 1) if gap < 1000 * close)
            cycle = flights[-order:]
            if abs(math.prod(flight.multiplier for flight in cycle)) < 1:
                first = min(range(order), key=lambda n: cycle[n].y_plus)
                return LongRun("cycle", tuple(cycle[first:] + cycle[:first]))
    for orbit in scan(model, release).orbits:
        nearing = abs(y - orbit.y_plus) < abs(flights[-2].y_plus - orbit.y_plus)
        if orbit.stable and nearing and max(back) < 0.02 * fly.highest:
            return LongRun("cycle", (orbit,))
    return LongRun("irregular", tuple(flights[turns // 2 :]))
