"""Orbits of the delay model.

They are followed in u = ln(x/level) and v = y/level − 1. The logarithm carries x far below the
smallest float, and measuring from a level keeps small swings about it clear of rounding.
"""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from aphidsim.arrays import Floats
from aphidsim.models import stiff
from aphidsim.models.delay.analysis import equilibrium
from aphidsim.models.delay.parameters import DelayModel, Fold, Start

# The signals: x passing the level, x turning, and y turning.
LEVEL, X_TURN, Y_TURN = range(3)
FOR_EVER = 1e30
TOLERANCE = 1e-10


@stiff.system
def _equations(u: float, v: float, constants: tuple[float, ...]) -> stiff.Local:
    """The integrand is the trace of the Jacobian, whose integral gives an orbit's multiplier."""
    at_level, benefit, crowding, enemies = constants[:4]
    rise = math.expm1(u) if abs(u) < 0.1 else math.exp(u) - 1
    growth = at_level + (benefit - crowding * (rise + 2)) * rise - enemies * v
    slope = (rise + 1) * (benefit - 2 * crowding * (rise + 1))
    return (growth, rise - v, slope - 1), (slope, -enemies, rise + 1, -1.0), (u, growth, rise - v)


@dataclass(frozen=True, eq=False)
class Orbit:
    """The solver's own steps, with every turning point among them. `ln_x` is −∞ for no aphids."""

    t: Floats
    ln_x: Floats
    y: Floats

    @property
    def x(self) -> Floats:
        return np.exp(self.ln_x)

    @property
    def peak(self) -> tuple[float, float]:
        """The time and height of the greatest x."""
        top = int(np.argmax(self.ln_x))
        # On an approach from below, rounding alone would decide where the greatest value lies.
        if top and self.ln_x[-1] > self.ln_x[top] - 1e-11:
            top = -1
        return float(self.t[top]), math.exp(self.ln_x[top])


class Flow:
    """The model, measured from `level`: by default x*, where the rates then vanish exactly."""

    def __init__(self, model: DelayModel, level: float | None = None) -> None:
        self.level = x = equilibrium(model).x if level is None else level
        at_level = 0.0 if level is None else model.net_growth(x, x)
        terms = (at_level, model.b * x, model.c * x * x, model.gamma2 * x)
        self._constants = [model.gamma1 * term for term in terms]

    def solve(self, ln_x: float, y: float, duration: float, **options: Any) -> stiff.Solution:
        start = (ln_x - math.log(self.level), y / self.level - 1)
        return self.solve_from(start, duration, **options)

    def solve_from(self, start: stiff.Pair, duration: float, **options: Any) -> stiff.Solution:
        return stiff.solve(_equations, self._constants, start, duration, **options)

    def orbit(self, run: stiff.Solution, since: float = 0.0) -> Orbit:
        y = np.maximum(run.v + 1, 0) * self.level
        return Orbit(run.t + since, run.u + math.log(self.level), y)


def simulate(
    model: DelayModel, start: Start, duration: float, tolerance: float = TOLERANCE, steps: int = 1
) -> Orbit:
    """The times are the solver's own, and those that divide `duration` into even `steps`."""
    even = np.linspace(0, duration, steps + 1)
    if start.x0 == 0:
        t = np.unique(np.r_[np.linspace(0, min(duration, 40), 200), even])
        return Orbit(t, np.full(len(t), -np.inf), start.y0 * np.exp(-t))
    flow = Flow(model)
    run = flow.solve(
        math.log(start.x0),
        start.y0,
        duration,
        watch=(stiff.IGNORE, stiff.NOTE, stiff.NOTE),
        tolerance=tolerance,
        sizes=(0.01, 0.01),
        visits=even[1:-1].copy(),
    )
    return flow.orbit(run)


def simulate_fold(fold: Fold, x0: float, days: float) -> tuple[Floats, Floats]:
    """Days and x of the fold model, which is the delay model without enemies."""
    if x0 == 0:
        return np.array([0, days]), np.zeros(2)
    constants = (fold.a + x0 * (fold.b - fold.c * x0), fold.b * x0, fold.c * x0 * x0)
    run = stiff.solve(_equations, constants, (0, 0), days, visits=np.linspace(0, days, 200)[1:])
    return run.t, x0 * np.exp(run.u)


def joined(parts: list[Orbit]) -> Orbit:
    t, ln_x, y = (np.concatenate([getattr(p, name) for p in parts]) for name in ("t", "ln_x", "y"))
    return Orbit(t, ln_x, y)
