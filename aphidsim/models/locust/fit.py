"""Fitting the map to a count per generation, one step ahead and on the log scale.

Given α and DT, the growth ln(H(t+1)/H(t)) is linear in r, r/K, r1, r1/K1 and β. So those two are
searched, and the rest are found by least squares, with none below zero.
"""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from operator import attrgetter

import numpy as np
from scipy.optimize import least_squares, minimize, minimize_scalar, nnls
from scipy.special import stdtrit

from aphidsim.arrays import Floats
from aphidsim.models.jit import kernel
from aphidsim.models.swallowtail.search import LEAST_SCATTER, aicc_of
from aphidsim.progress import checkpoint

FEWEST_GENERATIONS = 15
# The best of many thresholds always gains a little by chance, which AICc does not charge for.
NEEDED_GAIN = 10.0
_FEWEST_IN_A_PHASE = 4
_MOST_THRESHOLDS = 120
_ALPHAS = 12
# The 95% point of the likelihood ratio for a threshold (Hansen 2000).
_THRESHOLD_POINT = 7.35
_LEAST_RATE, _HIGHEST_CAPACITY = 1e-3, 100.0

Span = tuple[float, float]
_aicc = attrgetter("aicc")


@dataclass(frozen=True, eq=False)
class MapFit:
    """One map. A value with no interval is one that the counts set no limit to."""

    squares: float
    pairs: int
    values: dict[str, float]
    intervals: dict[str, Span] = field(default_factory=dict)

    @property
    def aicc(self) -> float:
        return aicc_of(self.squares, self.pairs, len(self.values))


@dataclass(frozen=True, eq=False)
class LocustFit:
    """`solitary` is Ricker's map, with predation if AICc prefers that. `switching` is None if no
    threshold has counts enough on both sides.

    Two more maps that do not switch keep a threshold from being credited with something else.
    `smooth` is for mere scatter, and for arrivals. Counting error makes a cycle look like two
    phases, and `miscounted` is the Ricker map that allows for it. Two lines fit any sharp bend
    better than one, so growth must also be seen to step up at DT, as it does when locusts swarm.
    """

    ricker: MapFit
    solitary: MapFit
    smooth: MapFit
    miscounted: MapFit
    switching: MapFit | None
    steps_up: bool

    @property
    def rival(self) -> MapFit:
        """The best map that does not switch."""
        return min(self.solitary, self.smooth, self.miscounted, key=_aicc)

    @property
    def switches(self) -> bool:
        if self.switching is None or self.rival.squares < self.rival.pairs * LEAST_SCATTER**2:
            return False
        return self.steps_up and self.rival.aicc - self.switching.aicc > NEEDED_GAIN

    @property
    def best(self) -> MapFit:
        return self.switching if self.switching and self.switches else self.solitary


def fit_map(now: Floats, following: Floats) -> LocustFit:
    """From pairs of successive densities, all above zero."""
    # In units of the highest density, so that nothing depends on the unit of the counts.
    unit = float(now.max())
    steps = _Steps(now / unit, np.log(following / now), unit)
    levels = np.unique(steps.h)
    below = np.searchsorted(np.sort(steps.h), levels)
    # Each gap between two densities is one threshold, known by the density above it.
    tops = levels[(below >= _FEWEST_IN_A_PHASE) & (below <= len(now) - _FEWEST_IN_A_PHASE)]
    tops = tops[:: math.ceil(len(tops) / _MOST_THRESHOLDS) or 1]
    switching = min(steps.fits(tops), key=_aicc) if len(tops) else None
    plain = steps.fits(np.array([math.inf]))
    smooth, miscounted = (fit(steps.h, following / unit) for fit in (_smooth, _miscounted))
    rises = switching is not None and steps.rise_at(switching.values["DT"] / unit) > 0
    return LocustFit(plain[0], min(plain, key=_aicc), smooth, miscounted, switching, rises)


def _smooth(h: Floats, following: Floats) -> MapFit:
    """The best of Gompertz's map, and Ricker's with or without the paper's random arrivals.

    Scatter may be wider among few locusts, as rounding, sampling and arrivals all make it.
    """
    logs, seen = np.log(h), np.log(following)
    curves: list[tuple[Callable[[Floats], Floats], list[float]]] = [
        (lambda p: p[0] + p[1] * logs, [0, 0]),
        (lambda p: logs + p[0] - p[1] * h, [1, 1]),
        (lambda p: np.logaddexp(logs + p[0] - p[1] * h, p[2]), [2, 5, seen.min()]),
    ]
    fewest = np.minimum(h, following)

    def fit(curve: Callable[[Floats], Floats], start: list[float], few: float) -> MapFit:
        errors = np.hypot(1, few / fewest)
        errors /= np.exp(np.log(errors).mean())

        def misses(values: Floats) -> Floats:
            return (curve(values) - seen) / errors

        best = least_squares(misses, start, method="lm")
        values = dict(zip("abc", best.x, strict=False)) | ({"few": few} if few else {})
        return MapFit(2 * best.cost, len(h), values)

    fews = (0, *np.geomspace(fewest.min(), fewest.max(), 5))
    return min((fit(*curve, few) for curve in curves for few in fews), key=_aicc)


def _miscounted(now: Floats, following: Floats) -> MapFit:
    """Its values are the logarithms of r, of K and of the ratio of the two variances."""
    logs = np.log(now), np.log(following)
    searches = (
        minimize(
            _filtered_squares, [math.log(rate), math.log(now.mean()), 1.0], logs, "Nelder-Mead"
        )
        for rate in (1.0, 2.3, 3.0)
    )
    best = min(searches, key=lambda search: search.fun)
    return MapFit(float(best.fun), len(now), dict(zip(("r", "K", "ratio"), best.x, strict=True)))


@kernel()
def _filtered_squares(logs: Floats, now: Floats, following: Floats) -> float:
    """The sum of squares that is as likely as an extended Kalman filter's steps, in ln H."""
    rate, capacity, counting = math.exp(logs[0]), math.exp(logs[1]), math.exp(logs[2])
    squares = spread = level = doubt = 0.0
    for t in range(len(now)):
        if t == 0 or now[t] != following[t - 1]:
            level, doubt = now[t], counting
        crowding = rate * math.exp(level) / capacity
        level, doubt = level + rate - crowding, (1 - crowding) ** 2 * doubt + 1
        miss, variance = following[t] - level, doubt + counting
        squares, spread = squares + miss * miss / variance, spread + math.log(variance)
        level, doubt = level + miss * doubt / variance, doubt * counting / variance
    total = squares * math.exp(spread / len(now))
    return total if total < 1e300 else 1e300


@dataclass(frozen=True, eq=False)
class _Steps:
    h: Floats
    growth: Floats
    unit: float

    def terms(self, threshold: float, alpha: float | None) -> Floats:
        phases = [self.h < threshold, self.h >= threshold][: 1 + math.isfinite(threshold)]
        columns = [column for phase in phases for column in (phase * 1.0, phase * -self.h)]
        eaten = [] if alpha is None else [-self.h / (alpha**2 + self.h**2)]
        return np.column_stack([*columns, *eaten])

    def rise_at(self, threshold: float) -> float:
        """Growth from the two densities just above it, less that from the two just below."""
        growth, first = self.growth[np.argsort(self.h)], int((self.h < threshold).sum())
        return float(growth[first : first + 2].mean() - growth[first - 2 : first].mean())

    def squares(self, threshold: float, alpha: float | None) -> float:
        return float(nnls(self.terms(threshold, alpha), self.growth)[1] ** 2)

    def fits(self, thresholds: Floats) -> tuple[MapFit, MapFit]:
        """At the best of these thresholds, without predation and with it."""
        plain = np.array([self.squares(threshold, None) for threshold in thresholds])
        alphas, grid = np.geomspace(self.h.min() / 2, 1, _ALPHAS), []
        for alpha in alphas.tolist():
            checkpoint()
            grid.append([self.squares(threshold, alpha) for threshold in thresholds])
        row, column = divmod(int(np.argmin(grid)), len(thresholds))
        near = np.log(alphas[[max(row - 1, 0), min(row + 1, _ALPHAS - 1)]])
        alpha = math.exp(
            minimize_scalar(
                lambda log: self.squares(thresholds[column], math.exp(log)),
                bounds=(near[0], near[1]),
                method="bounded",
            ).x
        )
        eaten = np.minimum(np.min(grid, axis=0), [self.squares(t, alpha) for t in thresholds])
        return self._fit(thresholds, plain, None), self._fit(thresholds, eaten, alpha)

    def _fit(self, thresholds: Floats, profile: Floats, alpha: float | None) -> MapFit:
        threshold, count = float(thresholds[profile.argmin()]), len(self.h)
        terms = self.terms(threshold, alpha)
        weights, miss = nnls(terms, self.growth)
        if alpha is not None:
            # The slope in ln α, so that the other intervals allow for it.
            slope = weights[-1] * 2 * alpha**2 * self.h / (alpha**2 + self.h**2) ** 2
            terms = np.column_stack([terms, slope])
        freedom = max(count - terms.shape[1] - math.isfinite(threshold), 1)
        variance = miss**2 / freedom
        covariance = variance * np.linalg.inv(terms.T @ terms + 1e-12 * np.eye(terms.shape[1]))
        reach, fit = float(stdtrit(freedom, 0.975)), MapFit(float(miss**2), count, {})
        for name, value, slopes in self._estimates(weights, alpha, terms.shape[1]):
            fit.values[name] = value
            width = math.inf if slopes is None else reach * math.sqrt(slopes @ covariance @ slopes)
            if width < 10:
                fit.intervals[name] = value * math.exp(-width), value * math.exp(width)
        if math.isfinite(threshold):
            allowed = thresholds[profile <= profile.min() + _THRESHOLD_POINT * variance]
            fit.values["DT"] = self.unit * math.sqrt(threshold * self._under(threshold))
            fit.intervals["DT"] = (
                self.unit * self._under(allowed[0]),
                self.unit * float(allowed[-1]),
            )
        return fit

    def _under(self, threshold: float) -> float:
        return float(self.h[self.h < threshold].max())

    def _estimates(
        self, weights: Floats, alpha: float | None, size: int
    ) -> Iterator[tuple[str, float, Floats | None]]:
        """Each value, with the slopes of its logarithm in the weights. None at a bound."""
        each = np.eye(size)
        for phase in range(len(weights) // 2):
            (rate, crowding), ending = weights[2 * phase : 2 * phase + 2], "1" * phase
            free = rate > _LEAST_RATE
            rate = max(rate, _LEAST_RATE)
            yield f"r{ending}", float(rate), each[2 * phase] / rate if free else None
            if free and crowding > rate / _HIGHEST_CAPACITY:
                slopes = each[2 * phase] / rate - each[2 * phase + 1] / crowding
                yield f"K{ending}", float(self.unit * rate / crowding), slopes
            else:
                crowding = max(crowding, rate / _HIGHEST_CAPACITY)
                yield f"K{ending}", float(self.unit * rate / crowding), None
        if alpha is not None:
            beta = max(float(weights[-1]), _LEAST_RATE * alpha)
            yield "alpha", self.unit * alpha, each[-1] if weights[-1] else None
            yield "beta", self.unit * beta, each[-2] / beta if weights[-1] else None
