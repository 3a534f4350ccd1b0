"""The fold model x' = x(a + bx − cx²) = −cx[(x − a1)² − P] (Zhao et al. 2022, section 2)."""

import math
from dataclasses import dataclass

import numpy as np

from aphidsim.arrays import Floats
from aphidsim.models.delay.parameters import Fold


@dataclass(frozen=True)
class FoldStates:
    """The equilibria `x`, rising from zero. A double root is listed once, as not stable."""

    a1: float
    P: float
    x: tuple[float, ...]
    stable: tuple[bool, ...]


def fold_states(fold: Fold) -> FoldStates:
    a1 = fold.b / (2 * fold.c)
    p = fold.a / fold.c + a1**2
    if fold.a < 0 and abs(p) <= 1e-14 * a1**2:
        return FoldStates(a1, 0.0, (0.0, a1), (True, False))
    if p < 0 or p == a1 == 0:
        return FoldStates(a1, p, (0.0,), (True,))
    high = a1 + math.sqrt(p)
    if fold.a >= 0:
        return FoldStates(a1, p, (0.0, high), (False, True))
    return FoldStates(a1, p, (0.0, -fold.a / (fold.c * high), high), (True, False, True))


def collapse_rate(fold: Fold) -> float:
    """The a at which P = 0, below which the high state is gone. The outbreak is at a = 0."""
    return -(fold.b**2) / (4 * fold.c)


def slow_sweep(fold: Fold, low: float, high: float, rising: bool) -> tuple[Floats, Floats]:
    """(a, x) as a crosses from `low` to `high`, or back, slowly enough for x to keep up.

    A trace of aphids is taken to remain at x = 0, so that the state is left once it repels.
    """
    jump = 0.0 if rising else collapse_rate(fold)
    upper = jump + (high - jump) * np.linspace(0, 1, 120) ** 2
    x = (fold.b + np.sqrt(np.maximum(fold.b**2 + 4 * upper * fold.c, 0))) / (2 * fold.c)
    way = 1 if rising else -1
    return np.r_[low, jump, upper][::way], np.r_[0, 0, x][::way]
