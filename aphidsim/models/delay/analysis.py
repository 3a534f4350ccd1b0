"""The positive equilibrium A2 = (x*, x*), its type, and the Hopf points (Theorems 3.1 and 3.2)."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from aphidsim.arrays import Floats
from aphidsim.errors import ComputationError
from aphidsim.i18n import tr
from aphidsim.models.delay.parameters import DelayModel, Growth

_ROUNDING = 1e-12


@dataclass(frozen=True)
class Equilibrium:
    """`type` is "stable node", "unstable focus" and so on, or "borderline" on an equality.

    `case` is the paper's theorem and case, and None on a boundary that the paper leaves out.
    `in_gap` marks 2√D < T ≤ 1, which Theorem 3.2(2)(iv) as printed does not classify.
    """

    x: float
    T: float
    D: float
    type: str
    case: str | None
    in_gap: bool

    @property
    def repels(self) -> bool:
        return self.T > _ROUNDING

    @property
    def attracts(self) -> bool:
        return self.T < -_ROUNDING

    @property
    def eigenvalues(self) -> tuple[complex, complex]:
        gap = self.T**2 - 4 * self.D
        if gap < 0:
            value = complex(self.T, math.sqrt(-gap)) / 2
            return value, value.conjugate()
        large = (self.T + math.copysign(math.sqrt(gap), self.T)) / 2
        return self.D / large, large


@dataclass(frozen=True)
class HopfPoint:
    """Always supercritical; `period` is that of the cycle at its birth."""

    x: float
    gamma2: float
    period: float
    gamma1: float


def balance(a: Any, b: Any, c: Any, gamma1: Any, gamma2: Any) -> tuple[Any, Any, Any]:
    """x*, with the trace T and determinant D there, for numbers or arrays."""
    with np.errstate(all="ignore"):
        excess = np.subtract(gamma2, b)
        root = np.hypot(excess, 2 * np.sqrt(a * c))
        x = np.where(excess > 0, 2 * a / (root + excess), (root - excess) / (2 * c))
        return x, gamma1 * x * (b - 2 * c * x) - 1, gamma1 * (c * x * x + a)


def equilibrium(model: DelayModel) -> Equilibrium:
    x, trace, det = map(float, balance(model.a, model.b, model.c, model.gamma1, model.gamma2))
    if not (x > 0 and det > 0 and math.isfinite(trace * trace + det)):
        raise ComputationError(tr("These values are too extreme to compute with."))
    if abs(trace) <= _ROUNDING or _equal(trace**2, 4 * det):
        return Equilibrium(x, trace, det, "borderline", None, False)
    kind = ("stable " if trace < 0 else "unstable ") + ("node" if trace**2 > 4 * det else "focus")
    case = _paper_case(trace, det, kind)
    return Equilibrium(x, trace, det, kind, case, case == "3.2(2)(iv)" and trace <= 1)


def hopf_points(growth: Growth) -> tuple[HopfPoint, ...]:
    """By rising γ2. A2 repels between the two; there are none unless γ1·b² > 8c."""
    gap = growth.b**2 - 8 * growth.c / growth.gamma1
    if gap <= 0:
        return ()
    high = (growth.b + math.sqrt(gap)) / (4 * growth.c)
    return tuple(
        _hopf_point(growth, x, growth.gamma1)
        for x in (high, 1 / (2 * growth.c * growth.gamma1 * high))
    )


def hopf_delay(model: DelayModel) -> HopfPoint | None:
    """A2 repels at any longer delay γ1. There is none where crowding rules, at x* ≥ b/(2c)."""
    x = equilibrium(model).x
    slope = x * (model.b - 2 * model.c * x)
    return _hopf_point(model, x, 1 / slope) if slope > 1e-300 else None


def hopf_curve(growth: Growth, longest: float) -> tuple[Floats, Floats]:
    """γ1 and γ2 where T = 0, up to the delay `longest`: in along low γ2, and out along high."""
    if growth.b**2 * longest <= 8 * growth.c:
        return np.empty(0), np.empty(0)
    tip = 8 * growth.c / growth.b**2
    gamma1 = tip * (longest / tip) ** (np.linspace(0, 1, 120) ** 2)
    high = growth.b * (1 + np.sqrt(np.maximum(1 - tip / gamma1, 0))) / (4 * growth.c)
    x = np.r_[high[::-1], 1 / (2 * growth.c * gamma1 * high)]
    return np.r_[gamma1[::-1], gamma1], _strength_for(growth, x)


def _strength_for(growth: Growth, x: Any) -> Any:
    """The γ2 that puts the balance at x."""
    return growth.a / x + growth.b - growth.c * x


def _hopf_point(growth: Growth, x: float, gamma1: float) -> HopfPoint:
    period = math.tau / math.sqrt(gamma1 * (growth.c * x * x + growth.a))
    return HopfPoint(x, _strength_for(growth, x), period, gamma1)


def _equal(one: float, other: float) -> bool:
    return math.isclose(one, other, rel_tol=_ROUNDING)


def _paper_case(trace: float, det: float, kind: str) -> str | None:
    if _equal(trace, -1) or _equal(4 * det, 1):
        return None
    if trace < -1:
        if 4 * det < 1:
            return "3.1(2)"
        return "3.2(1)(i)" if kind == "stable focus" else "3.2(1)(ii)"
    order = ["stable node", "stable focus", "unstable focus", "unstable node"].index(kind)
    numerals = ("i", "ii", "iii", "iv")
    return f"3.2(2)({numerals[order]})" if 4 * det < 1 else f"3.2(3)({numerals[order - 1]})"
