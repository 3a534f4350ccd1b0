"""Stretches of an orbit between events, each solved in closed form.

While enemies are released the model is the free one with A for a, run 1 + c3 times faster. So
every leg obeys x' = speed·x(A − x/(y+b)), with one A and one speed.
"""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple, Protocol

import numpy as np

from aphidsim.arrays import Floats
from aphidsim.models.singular.analysis import Balance
from aphidsim.models.singular.parameters import Controller, Model

# A leg that only tends to an equilibrium ends when this share of the way is left.
_ARRIVED = 1e-13
_HALVINGS = 56


class LegPoints(NamedTuple):
    """`released` is the integral of the release rate since t = 0."""

    t: Floats
    x: Floats
    y: Floats
    released: Floats


class Leg(Protocol):
    @property
    def duration(self) -> float: ...

    def at(self, times: Floats) -> LegPoints: ...

    def drawn(self, until: float, points: int) -> LegPoints:
        """Points from the start to `until` that join into a smooth curve."""


@dataclass(frozen=True)
class Drive:
    """The enemies' equation on one side of the line at which the release is clipped to 0."""

    a: float
    strength: float
    speed: float

    @classmethod
    def at(cls, model: Model, controller: Controller, ratio: float) -> "Drive":
        """The one that holds where x/(y+b) is `ratio`."""
        if controller.c2 <= controller.c3 * ratio:
            return cls(model.a, model.a, 1.0)
        speed = 1 + controller.c3
        return cls(model.a, (model.a + controller.c2) / speed, speed)

    def released(self, enemy_time: Floats, growth: Floats) -> Floats:
        """∫u dt, from ∫x dt and the change in x."""
        return (self.strength - self.a) * enemy_time + (1 - 1 / self.speed) * growth


@dataclass(frozen=True)
class Rest:
    x: float
    y: float
    rate: float
    duration: float = math.inf

    def at(self, times: Floats) -> LegPoints:
        ones = np.ones_like(times)
        return LegPoints(times, self.x * ones, self.y * ones, self.rate * times)

    def drawn(self, until: float, points: int) -> LegPoints:
        return self.at(np.array([0.0, until]))


@dataclass(frozen=True)
class AxisLeg:
    """Logistic growth or decline of enemies towards A·b, with no aphids."""

    model: Model
    drive: Drive
    x0: float
    duration: float = math.inf

    @property
    def limit(self) -> float:
        return self.drive.strength * self.model.b

    @property
    def rate(self) -> float:
        return self.drive.strength * self.drive.speed

    def time_to(self, x: float) -> float:
        """Infinite unless x lies between the start and the limit."""
        if (x - self.x0) * (self.limit - x) < 0 or x == self.limit:
            return math.inf
        return math.log1p(self.limit * (x - self.x0) / (self.x0 * (self.limit - x))) / self.rate

    def state(self, t: float) -> tuple[float, float]:
        """x, and ∫(l − x/n)dτ: the growth in ε·log y of the few aphids that are left."""
        x, enemy_time = self._solution(np.float64(t))
        return float(x), float(self.model.l * t - enemy_time / self.model.n)

    def at(self, times: Floats) -> LegPoints:
        x, enemy_time = self._solution(times)
        return LegPoints(times, x, np.zeros_like(x), self.drive.released(enemy_time, x - self.x0))

    def drawn(self, until: float, points: int) -> LegPoints:
        change = abs(math.log(self.limit / self.x0))
        moving = min(until, (8 + change) / self.rate)
        return self.at(np.append(np.linspace(0, moving, points), until))

    def _solution(self, t: Floats | np.float64) -> tuple[Floats, Floats]:
        shrunk = np.exp(-self.rate * t) - self.x0 / self.limit * np.expm1(-self.rate * t)
        enemy_time = self.limit * (t + np.log(shrunk) / self.rate)
        return self.x0 / shrunk, enemy_time


@dataclass(frozen=True)
class ParabolaLeg:
    """Motion along x = φ(y) from (x0, y0) towards `goal`, or to an equilibrium on the way.

    In the variable s with dy/ds = Q(y) the fold is an ordinary point, and the equation is
    Riccati's: y = y0 + Q(y0)·S/w, where w = C − S·Q'(y0)/2, C = cosh κs, S = sinh(κs)/κ and κ² is
    the balance's spread. Then speed·t = s + log(w²·x/x0)/A. Below, `s` stands for |s|.
    """

    model: Model
    drive: Drive
    balance: Balance
    x0: float
    y0: float
    goal: float

    @cached_property
    def _sign(self) -> float:
        """Of s as time goes on: negative on the upper branch."""
        return math.copysign(1, self.model.slope((self.y0 + self.goal) / 2))

    @cached_property
    def _kappa(self) -> float:
        return math.sqrt(abs(self.balance.spread))

    @cached_property
    def _tilt(self) -> float:
        return self._sign * (self.y0 + self.balance.linear / 2)

    @cached_property
    def _pull(self) -> float:
        """κ − tilt, without the cancellation that comes near an equilibrium."""
        if self._tilt > 0:
            return -self.balance(self.y0) / (self._kappa + self._tilt)
        return self._kappa - self._tilt

    @cached_property
    def _pace(self) -> float:
        return abs(self.balance(self.y0) / (self.goal - self.y0))

    @property
    def settles(self) -> bool:
        """Whether an equilibrium comes before the goal."""
        return self.balance.spread >= 0 and self._pace - self._pull <= _ARRIVED * self._pull

    @cached_property
    def _length(self) -> float:
        kappa = self._kappa
        if self.balance.spread < 0:
            return math.atan2(kappa, self._pace + self._tilt) / kappa
        slack = max(self._pace - self._pull, _ARRIVED * self._pull)
        return math.log1p(2 * kappa / slack) / (2 * kappa) if kappa else 1 / slack

    @cached_property
    def end(self) -> LegPoints:
        return self._samples(np.array([self._length]))

    @property
    def duration(self) -> float:
        return max(0.0, float(self.end.t[0]))

    def at(self, times: Floats) -> LegPoints:
        return self._samples(self._s_at(times))._replace(t=times)

    def drawn(self, until: float, points: int) -> LegPoints:
        last = self._length if until >= self.duration else self._s_at(np.array([until]))[0]
        # Most of the way is covered early, so the points crowd there.
        quick = min(last, 0.5 / max(self._pace, self._kappa))
        s = quick * np.expm1(np.linspace(0, np.log1p(last / quick), points)) if last else [0.0]
        # From very few enemies, time passes while s has barely moved.
        scarce = self.x0 / abs(self.balance(self.y0) * (self.model.l + self.model.n))
        if scarce < quick / 4:
            s = np.union1d(s, np.geomspace(scarce / 8, quick, points // 2))
        samples = self._samples(np.asarray(s))
        return samples._replace(t=np.clip(samples.t, 0, until))

    def _s_at(self, times: Floats) -> Floats:
        """Invert t(s) by halving on a log scale."""
        high = np.full_like(times, math.log(self._length))
        step = 200.0
        for _ in range(_HALVINGS):
            step /= 2
            high -= step * (self._time(np.exp(high - step))[0] >= times)
        return np.exp(high)

    def _time(self, s: Floats) -> tuple[Floats, Floats, Floats, Floats]:
        """t, with the changes in x and y and log w that lead to it."""
        kappa = self._kappa
        if self.balance.spread < 0:
            sine = np.sin(kappa * s) / kappa
            w = np.cos(kappa * s) - self._tilt * sine
            log_w = np.log(w)
        else:
            sine = -np.expm1(-2 * kappa * s) / (2 * kappa) if kappa else s
            w = np.exp(-2 * kappa * s) + self._pull * sine
            log_w = np.log(w) + kappa * s
        rise = self._sign * self.balance(self.y0) * sine / w
        growth = rise * (self.model.slope(self.y0) - rise)
        t = self._sign * s + (np.log1p(growth / self.x0) + 2 * log_w) / self.balance.strength
        return t / self.drive.speed, growth, rise, log_w

    def _samples(self, s: Floats) -> LegPoints:
        t, growth, rise, log_w = self._time(s)
        model, balance, signed = self.model, self.balance, self._sign * s
        # x·dt = φ'(y+b)·ds, which is −2Q plus a term linear in y.
        width = model.l - model.n
        integral_of_y = -log_w - balance.linear * signed / 2
        enemy_time = (
            (2 * balance.linear + width - 2 * model.b) * integral_of_y
            + (2 * balance.constant + width * model.b) * signed
            - 2 * rise
        ) / self.drive.speed
        released = self.drive.released(enemy_time, growth)
        return LegPoints(t, self.x0 + growth, np.maximum(self.y0 + rise, 0), released)
