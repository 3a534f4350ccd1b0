"""Equilibria of dN/dt = r·N·(1 − e·N²/K) − P·k·(N − Nm)/(N − Nm + d) (Piyaratne et al. 2014).

With A = K/e and the enemy pressure p = P·k/r, those above Nm lie on

    p(N) = N·(1 − N²/A)·(N − Nm + d)/(N − Nm)

which has either no extremum, or a minimum p_lo and then a maximum p_hi.
"""

import functools
import math
import sys
from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from typing import Literal, NamedTuple, TypeVar

from aphidsim.arrays import Floats

Regime = Literal["outbreak", "bistable", "refuge", "single"]
Number = TypeVar("Number", float, Fraction)
Density = TypeVar("Density", float, Floats)


def controls(a: Number, nm: Number, d: Number, pressure: Number) -> tuple[Number, Number, Number]:
    """(u, v, w), for A of either sign. They follow from putting N = x + m/4 in the quartic."""
    b, m = pressure * a, nm - d
    u = -5 * (a + 3 * m**2 / 8) / 3
    v = 5 * (b + a * m / 2 - m**3 / 8) / 2
    w = 5 * (b * (m / 4 - nm) + 3 * a * m**2 / 16 - 3 * m**4 / 256)
    return u, v, w


def exact_controls(a: float, nm: float, d: float, p: float) -> tuple[Fraction, Fraction, Fraction]:
    return controls(Fraction(a), Fraction(nm), Fraction(d), Fraction(p))


class Fold(NamedTuple):
    density: float
    pressure: float


class Equilibrium(NamedTuple):
    density: float
    stable: bool


@dataclass(frozen=True)
class Habitat:
    """What fixes the equilibria, but for the enemy pressure. All three are positive."""

    A: float
    Nm: float
    d: float

    @property
    def ceiling(self) -> float:
        return math.sqrt(self.A)

    @property
    def u(self) -> float:
        """The one control that does not depend on enemies."""
        return -5 * (self.A + 3 * (self.Nm - self.d) ** 2 / 8) / 3

    def controls(self, pressure: float) -> tuple[Fraction, Fraction, Fraction]:
        """(u, v, w), exactly."""
        return exact_controls(self.A, self.Nm, self.d, pressure)

    def balancing_pressure(self, excess: Density) -> Density:
        """p(N) at N = Nm + `excess`. The excess keeps its digits where N is all but Nm."""
        density = self.Nm + excess
        return density * (1 - density * density / self.A) * (1 + self.d / excess)

    def pressure_to_stop(self, density: float) -> float | None:
        """The least pressure at which this density does not grow; None if enemies ignore it."""
        if not density > self.Nm:
            return None
        return max(0.0, self.balancing_pressure(density - self.Nm))

    @functools.cached_property
    def folds(self) -> tuple[Fold, Fold] | None:
        """Where a refuge appears (p_lo) and where the outbreak collapses (p_hi)."""
        if self._fold_excesses is None:
            return None
        low, high = (Fold(self.Nm + y, self.balancing_pressure(y)) for y in self._fold_excesses)
        return low, high

    def regime(self, pressure: float) -> Regime:
        if self.folds is None:
            return "single"
        low, high = self.folds
        if pressure < low.pressure:
            return "outbreak"
        return "refuge" if pressure > high.pressure else "bistable"

    def equilibria(self, pressure: float) -> list[Equilibrium]:
        """Those above Nm, rising. At a fold, the two that meet are both listed."""
        top = self.ceiling - self.Nm
        if top <= 0:
            return []

        if self._fold_excesses is None:
            return [self._on_branch(pressure, 0, top, True)]
        low, high = self._fold_excesses
        refuge, tipping, outbreak = (0, low, True), (low, high, False), (high, top, True)
        branches: dict[Regime, list[tuple[float, float, bool]]] = {
            "outbreak": [outbreak],
            "bistable": [refuge, tipping, outbreak],
            "refuge": [refuge],
        }
        return [self._on_branch(pressure, *branch) for branch in branches[self.regime(pressure)]]

    def tipping_density(self, pressure: float) -> float | None:
        if self._fold_excesses is None or self.regime(pressure) != "bistable":
            return None
        return self._on_branch(pressure, *self._fold_excesses, False).density

    def _on_branch(self, pressure: float, start: float, end: float, stable: bool) -> Equilibrium:
        excess = _bisect(lambda y: (self.balancing_pressure(y) > pressure) == stable, start, end)
        return Equilibrium(self.Nm + excess, stable)

    @functools.cached_property
    def _fold_excesses(self) -> tuple[float, float] | None:
        """p(N) rises where `gain` exceeds 1. Its log is concave, so it has a single peak."""
        top = math.sqrt(self.A / 3) - self.Nm
        if top <= 0:
            return None

        def gain(y: float) -> float:
            n = self.Nm + y
            crowding = n * n / self.A
            return (1 - 3 * crowding) / (1 - crowding) * (y / n) * (1 + y / self.d)

        def gain_rises(y: float) -> bool:
            n = self.Nm + y
            crowding = n * n / self.A
            easing = self.Nm / y + n / (y + self.d)
            return easing * (1 - 3 * crowding) * (1 - crowding) > 4 * crowding

        peak = _bisect(gain_rises, 0, top)
        if gain(peak) <= 1:
            return None
        return _bisect(lambda y: gain(y) < 1, 0, peak), _bisect(lambda y: gain(y) > 1, peak, top)


def _bisect(is_below: Callable[[float], bool], low: float, high: float) -> float:
    """Halve on a log scale, so that a root of any magnitude gets all its digits."""
    low = max(low, sys.float_info.min)
    while low < (middle := math.sqrt(low) * math.sqrt(high)) < high:
        low, high = (middle, high) if is_below(middle) else (low, middle)
    return high
