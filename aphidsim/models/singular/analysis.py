"""Equilibria, impasse points and the long-run outcome."""

import enum
import math
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from aphidsim.arrays import Ints
from aphidsim.models.singular.parameters import NO_RELEASE, TOLERANCE, Controller, Model, compare

Impasse = Literal["forward", "backward", "none", "absent"]


@dataclass(frozen=True)
class Balance:
    """Q(y) = A(y+b) − φ(y) = y² + linear·y + constant. Enemies grow where it is positive.

    `spread` is a quarter of the discriminant. An A within the tolerance of a threshold is moved
    onto it, so that rounding never decides which side of S1 or S2 a root is on.
    """

    strength: float
    linear: float
    constant: float
    spread: float

    @classmethod
    def of(cls, model: Model, strength: float) -> "Balance":
        a_c, a_sn = model.a_c, model.a_sn
        on_crossing = compare(strength, model.a_t) == 0
        merged = False
        if a_c and compare(strength, a_c) == 0:
            strength = a_c
        elif a_sn and compare(strength, a_sn) == 0:
            strength, merged = a_sn, True
        linear = strength - model.l + model.n
        constant = 0.0 if on_crossing else strength * model.b - model.crossing
        return cls(strength, linear, constant, 0.0 if merged else linear**2 / 4 - constant)

    def __call__(self, y: float) -> float:
        return y * (y + self.linear) + self.constant

    @property
    def roots(self) -> list[float]:
        if self.spread <= 0:
            return [-self.linear / 2] if self.spread == 0 else []
        far = -self.linear / 2 - math.copysign(math.sqrt(self.spread), self.linear)
        return sorted([far, self.constant / far])


@dataclass(frozen=True)
class Equilibrium:
    """`slow` acts along the constraint, and is not defined on the fold. `fast`/ε acts across it."""

    name: str
    x: float
    y: float
    branch: Literal["axis", "upper", "lower", "fold"]
    slow: float | None
    fast: float

    @property
    def stability(self) -> str:
        """The type for small ε. The paper judges by `slow` alone."""
        return type_of((self.slow or 0.0, self.fast))


def boundary_equilibria(model: Model) -> list[Equilibrium]:
    """M1, M2 and M3, at which one species or both are absent."""
    a, b, l, n = model.a, model.b, model.l, model.n
    invasion = l - a * b / n if compare(a, model.a_t) else 0.0
    return [
        Equilibrium("M1", 0.0, 0.0, "axis", a, l),
        Equilibrium("M2", 0.0, l, "upper", a, -l),
        Equilibrium("M3", a * b, 0.0, "axis", -a, invasion),
    ]


def interior_equilibria(model: Model) -> list[Equilibrium]:
    """M1* and M2*, where they have y > 0, by rising y."""
    a, roots = model.a, Balance.of(model, model.a).roots
    names = ["M1*", "M2*"] if len(roots) == 2 else ["M1* = M2*"] * len(roots)
    found = []
    for name, y in zip(names, roots, strict=True):
        slope = model.slope(y)
        if name == "M2*" and impasse(model) == "none":
            found.append(Equilibrium(name, *model.edge, "fold", None, 0.0))
        elif y > TOLERANCE * model.l:
            slow = a * (a - slope) / slope if len(roots) == 2 else 0.0
            fast = y * slope / (y + model.n)
            branch: Literal["upper", "lower"] = "upper" if slope < 0 else "lower"
            found.append(Equilibrium(name, a * (y + model.b), y, branch, slow, fast))
    return found


def equilibria(model: Model, controller: Controller = NO_RELEASE) -> list[Equilibrium]:
    """Every equilibrium of the closed loop."""
    strength = controller.strength(model.a)
    closed = replace(model, a=strength)
    speed = 1 + controller.c3 if strength > model.a else 1.0
    return [
        replace(
            point, slow=point.slow and point.slow * speed if point.x else model.a + controller.c2
        )
        for point in boundary_equilibria(closed) + interior_equilibria(closed)
    ]


def high_state(model: Model) -> Equilibrium | None:
    """The equilibrium that attracts the upper branch, if there is one."""
    return next((e for e in interior_equilibria(model) if e.branch != "lower"), None)


def impasse(model: Model) -> Impasse:
    """What the fold S1 is: both branches run into a forward impasse point, out of a backward."""
    if model.a_c is None:
        return "absent"
    kinds: tuple[Impasse, ...] = ("backward", "none", "forward")
    return kinds[compare(model.a, model.a_c) + 1]


def full_eigenvalues(
    model: Model, point: Equilibrium, eps: float, controller: Controller = NO_RELEASE
) -> tuple[complex, complex]:
    """Those of the equations with ε > 0 and no immigrants. Of real ones, the smaller is first."""
    if point.x == 0 or point.y == 0:
        return point.slow or 0.0, point.fast / eps
    strength = controller.strength(model.a)
    pull = strength * (1 + controller.c3 if strength > model.a else 1)
    steeper = 0.0 if point.slow == 0 else strength - model.slope(point.y)
    trace, det = point.fast / eps - pull, pull * point.y * steeper / (eps * (point.y + model.n))
    gap = trace**2 - 4 * det
    if gap < 0:
        return complex(trace, math.sqrt(-gap)) / 2, complex(trace, -math.sqrt(-gap)) / 2
    large = (trace + math.copysign(math.sqrt(gap), trace)) / 2
    return (det / large if large else 0.0), large


def type_of(eigenvalues: tuple[complex, complex]) -> str:
    """Such as "stable node", "unstable focus", "saddle" or "borderline"."""
    one, other = (value.real for value in eigenvalues)
    if not one or not other:
        return "borderline"
    if (one < 0) != (other < 0):
        return "saddle"
    return ("stable " if one < 0 else "unstable ") + ("focus" if eigenvalues[0].imag else "node")


class Outcome(enum.IntEnum):
    """The singular limit has the first four. The full equations have all."""

    PERSIST = 0
    BISTABLE = 1
    CYCLE = 2
    COLLAPSE = 3
    HELD_LOW = 4
    STEADY_OR_CYCLE = 5
    CYCLE_OR_COLLAPSE = 6


def outcomes(a: ArrayLike, b: ArrayLike, l: ArrayLike, n: ArrayLike) -> Ints:
    """The singular limit's long-run `Outcome` for arrays of values."""
    a, b, l, n = np.broadcast_arrays(a, b, l, n)
    fold = np.maximum(l - n, 0) / 2
    high = (fold > TOLERANCE * l) & _at_most(a, (l - fold) * (fold + n) / (fold + b))
    free = _at_most(l * n / b, a)
    return np.select(
        [high & ~_at_most(a, l * n / b), high, free, fold > TOLERANCE * l],
        [Outcome.BISTABLE, Outcome.PERSIST, Outcome.COLLAPSE, Outcome.CYCLE],
        Outcome.PERSIST,
    )


def _at_most(value: np.ndarray, limit: np.ndarray) -> np.ndarray:
    return value <= limit + TOLERANCE * np.maximum(1, limit)


def outcome(model: Model) -> Outcome:
    return Outcome(int(outcomes(model.a, model.b, model.l, model.n)))
