"""The model's values, in the paper's units and in the field's, and its constraint curve."""

import math
from dataclasses import dataclass
from typing import Any, TypeVar

import numpy as np

from aphidsim.arrays import Floats
from aphidsim.errors import ParameterError
from aphidsim.i18n import msg, tr
from aphidsim.parameters import REQUIRED, Parameters, param
from aphidsim.text import number

TOLERANCE = 1e-9
# This range keeps every value well clear of the tolerance for equalities.
_LEAST, _MOST = 1e-6, 1e9
DEFAULT_MARGIN = 0.1
EXIT_RULES = {
    "immediate": msg("At once (aphids keep arriving)"),
    "delayed": msg("After a delay (none arrive)"),
}
BRANCHES = {
    "upper": msg("Upper branch"),
    "lower": msg("Lower branch (repelling)"),
    "axis": msg("No aphids"),
}

Values = TypeVar("Values", float, Floats)


def compare(value: float, other: float) -> int:
    """−1, 0 or 1 as `value` is below, equal within the tolerance to, or above `other`."""
    if math.isclose(value, other, rel_tol=TOLERANCE, abs_tol=TOLERANCE):
        return 0
    return 1 if value > other else -1


def positive(default: Any, label: str, symbol: str, **details: Any) -> Any:
    return param(default, label, symbol=symbol, at_least=_LEAST, at_most=_MOST, **details)


def _in_the_field(label: str, symbol: str, **details: Any) -> Any:
    """Counts come in any unit, so it is the a, b, l and n that they give which must be in range."""
    return param(REQUIRED, label, symbol=symbol, at_least=1e-12, at_most=1e12, **details)


@dataclass(frozen=True)
class Model(Parameters):
    a: float = positive(
        REQUIRED,
        msg("Enemy strength"),
        "a",
        slider=(0.1, 8),
        hint=msg("How many enemies an aphid supports, times how much each eats."),
    )
    b: float = positive(
        REQUIRED,
        msg("Other food"),
        "b",
        slider=(0.1, 25),
        hint=msg("What enemies live on when there are no aphids."),
    )
    l: float = positive(
        REQUIRED,
        msg("Aphid ceiling"),
        "l",
        slider=(0.5, 10),
        hint=msg("Where aphids settle without enemies."),
    )
    n: float = positive(
        REQUIRED,
        msg("Half saturation"),
        "n",
        slider=(0.1, 5),
        hint=msg("The aphid density at which an enemy eats half its fill."),
    )

    @property
    def folded(self) -> bool:
        return compare(self.l, self.n) > 0

    @property
    def crossing(self) -> float:
        """The x of S2, where the parabola meets the axis."""
        return self.l * self.n

    @property
    def edge(self) -> tuple[float, float]:
        """Where the upper branch ends: the fold S1, or S2 if there is no fold."""
        if self.folded:
            return (self.l + self.n) ** 2 / 4, (self.l - self.n) / 2
        return self.crossing, 0.0

    @property
    def a_t(self) -> float:
        """The a that puts an equilibrium on S2."""
        return self.crossing / self.b

    @property
    def a_c(self) -> float | None:
        """The a that puts an equilibrium on the fold."""
        return self.ratio(self.edge[1]) if self.folded else None

    @property
    def a_sn(self) -> float | None:
        """The a at which the two interior equilibria merge."""
        if not self.folded or compare(self.b * (self.l - self.n), self.crossing) <= 0:
            return None
        return ((self.l + self.n) / (math.sqrt(self.l + self.b) + math.sqrt(self.b - self.n))) ** 2

    @property
    def a_edge(self) -> float:
        """The a above which the upper branch holds no equilibrium."""
        return self.a_c or self.a_t

    def phi(self, y: Values) -> Values:
        return (self.l - y) * (y + self.n)

    def slope(self, y: float) -> float:
        return self.l - self.n - 2 * y

    def ratio(self, y: Values) -> Values:
        """x/(y+b) on the parabola, which is the a that puts an equilibrium at y."""
        return self.phi(y) / (y + self.b)

    def upper(self, x: float) -> float:
        return max(0.0, (self.l - self.n) / 2 + self._half_gap(x))

    def lower(self, x: float) -> float:
        return max(0.0, (self.l - self.n) / 2 - self._half_gap(x))

    def _half_gap(self, x: float) -> float:
        return math.sqrt(max(0.0, (self.l + self.n) ** 2 / 4 - x))


@dataclass(frozen=True)
class Units(Parameters):
    """τ = q·days, x = m·enemies and y = g·aphids."""

    q: float = param(1.0, msg("Model time in a day"), symbol="q", at_least=1e-30, at_most=1e30)
    m: float = param(1.0, msg("Model x of one enemy"), symbol="m", at_least=1e-30, at_most=1e30)
    g: float = param(1.0, msg("Model y of one aphid"), symbol="g", at_least=1e-30, at_most=1e30)


@dataclass(frozen=True)
class FieldModel(Parameters):
    """dP/dt = r_P·P(1 − P/(cN + k_P)) and dN/dt = r_N·N(1 − N/k_N) − mPN/(N + d)."""

    r_N: float = _in_the_field(msg("Aphid growth"), "r_N", unit=msg("per day"), slider=(0.05, 0.8))
    k_N: float = _in_the_field(
        msg("Aphid ceiling"),
        "k_N",
        slider=(400, 40_000),
        log=True,
        roams=True,
        hint=msg("Where aphids settle without enemies."),
    )
    m: float = _in_the_field(
        msg("Aphids an enemy eats"),
        "m",
        unit=msg("per day"),
        slider=(0.5, 200),
        log=True,
        roams=True,
    )
    d: float = _in_the_field(
        msg("Half saturation"),
        "d",
        slider=(20, 5000),
        log=True,
        roams=True,
        hint=msg("The aphid density at which an enemy eats half its fill."),
    )
    r_P: float = _in_the_field(
        msg("Enemy growth"),
        "r_P",
        unit=msg("per day"),
        slider=(0.002, 0.3),
        log=True,
        roams=True,
    )
    c: float = _in_the_field(
        msg("Enemies an aphid supports"), "c", slider=(0.001, 0.2), log=True, roams=True
    )
    k_P: float = _in_the_field(
        msg("Enemies without aphids"),
        "k_P",
        slider=(0.25, 100),
        log=True,
        roams=True,
        hint=msg("What enemies live on when there are no aphids."),
    )

    def check(self) -> None:
        for name, value in dimensionless(vars(self)).items():
            if not _LEAST <= value <= _MOST:
                problem = tr(
                    "These values give {name} = {value}, which must be from {least} to {most}.",
                    name=name,
                    value=number(value),
                    least=number(_LEAST),
                    most=number(_MOST),
                )
                raise ParameterError(name, problem)

    @property
    def eps(self) -> float:
        return time_scale_ratio(vars(self))

    @property
    def units(self) -> Units:
        g = math.sqrt(self.r_N / self.k_N)
        return Units(g * self.eps, self.m, g)

    @property
    def model(self) -> Model:
        return Model(**dimensionless(vars(self)))


def time_scale_ratio(field: dict[str, Any]) -> Any:
    """ε, from values that may be arrays."""
    return field["r_P"] / (field["c"] * field["m"])


def dimensionless(field: dict[str, Any]) -> dict[str, Any]:
    """a, b, l and n from a `Field`'s values, which may be arrays."""
    g = np.sqrt(field["r_N"] / field["k_N"])
    return {
        "a": field["c"] * field["m"] / g,
        "b": g * field["k_P"] / field["c"],
        "l": field["r_N"] / g,
        "n": g * field["d"],
    }


@dataclass(frozen=True)
class Controller(Parameters):
    """The paper's controller 12, u = max(0, x(c2 − c3·x/(y+b))); with c3 = 0, its controller 11."""

    c2: float = param(
        0.0,
        msg("Release gain"),
        symbol="c1, c2",
        at_least=0,
        at_most=1e12,
        slider=(0.01, 200),
        log=True,
        hint=msg("Enemies released for each one present, per unit of model time."),
    )
    c3: float = param(
        0.0,
        msg("Speed-up"),
        symbol="c3",
        at_least=0,
        at_most=1e6,
        slider=(0, 2),
        hint=msg("Cuts the release as enemies crowd. 0 is controller 11, above 0 controller 12."),
    )

    @classmethod
    def reaching(cls, strength: float, a: float, c3: float) -> "Controller":
        """The gains that make the model behave as if a were `strength`."""
        return cls(strength * (1 + c3) - a, c3)

    def strength(self, a: float) -> float:
        """The A that stands for a wherever the controlled model comes to rest."""
        return max(a, (a + self.c2) / (1 + self.c3))

    def rate(self, model: Model, x: Values, y: Values) -> Values:
        return np.maximum(0.0, x * (self.c2 - self.c3 * x / (y + model.b)))


NO_RELEASE = Controller()
