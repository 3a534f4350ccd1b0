"""The values that the delay model and its controller take."""

from dataclasses import dataclass
from typing import Any

from aphidsim.errors import ParameterError
from aphidsim.i18n import msg, tr
from aphidsim.models.rounding import significant
from aphidsim.parameters import REQUIRED, Parameters, param
from aphidsim.text import number

_GROWTH = msg("Growth rate")
_PER_DAY = msg("per day")
_GROWTH_HINT = msg("Births minus deaths per aphid, while aphids are few.")
_BENEFIT = msg("Group benefit")
_BENEFIT_HINT = msg("How much faster aphids multiply in company.")
_CROWDING = msg("Crowding")
_CROWDING_HINT = msg("How strongly crowding slows growth.")


def _positive(label: str, symbol: str, hint: str, unit: str = "", *, or_zero: bool = False) -> Any:
    """Presets and fits differ by many decades, so the slider spans a factor of 8 either way."""
    slider = {"slider": (1 / 8, 8), "log": True, "roams": True}
    limit = {"at_least" if or_zero else "above": 0}
    return param(REQUIRED, label, symbol=symbol, unit=unit, hint=hint, **limit, **slider)


@dataclass(frozen=True)
class Fold(Parameters):
    """x' = x(a + bx − cx²), in which a may have either sign."""

    a: float = param(
        REQUIRED, _GROWTH, symbol="a", unit=_PER_DAY, slider=(-2, 2), hint=_GROWTH_HINT
    )
    b: float = param(
        REQUIRED, _BENEFIT, symbol="b", at_least=0, slider=(0.1, 5), hint=_BENEFIT_HINT
    )
    c: float = param(REQUIRED, _CROWDING, symbol="c", above=0, slider=(0.1, 5), hint=_CROWDING_HINT)


@dataclass(frozen=True)
class Growth(Parameters):
    """The delay model but for γ2, which a bifurcation diagram varies."""

    a: float = _positive(_GROWTH, "a", _GROWTH_HINT, _PER_DAY)
    b: float = _positive(_BENEFIT, "b", _BENEFIT_HINT, or_zero=True)
    c: float = _positive(_CROWDING, "c", _CROWDING_HINT)
    gamma1: float = _positive(
        msg("Mean delay"),
        "γ1",
        msg("How long enemies take to follow the aphids: 1/a0 in the paper."),
        msg("days"),
    )


@dataclass(frozen=True)
class DelayModel(Growth):
    gamma2: float = _positive(
        msg("Enemy strength"),
        "γ2",
        msg("Growth lost per unit of enemy pressure: ω/a0, or ω for a unit-mass kernel."),
        or_zero=True,
    )

    def net_growth(self, x: float, y: float = 0.0) -> float:
        """G, the growth per aphid and day."""
        return self.a + x * (self.b - self.c * x) - self.gamma2 * y


@dataclass(frozen=True)
class Start(Parameters):
    x0: float = param(REQUIRED, msg("Aphids at the start"), symbol="x0", at_least=0)
    y0: float = param(REQUIRED, msg("Enemy pressure at the start"), symbol="y0", at_least=0)

    @classmethod
    def near(cls, x: float, y: float) -> "Start":
        """Rounded to be read in a form, and moved onto an axis if beyond it."""
        return cls(*(significant(max(value, 0)) for value in (x, y)))


@dataclass(frozen=True)
class Trigger(Parameters):
    h: float = param(
        REQUIRED,
        msg("Threshold"),
        symbol="h",
        above=0,
        hint=msg("Enemies are released whenever the aphids rise to this density."),
    )
    k: float = param(
        REQUIRED,
        msg("Kill per unit released"),
        symbol="k",
        above=0,
        hint=msg("A release of size α removes k·α aphids at once."),
    )


@dataclass(frozen=True)
class Release(Trigger):
    """On reaching h from below, (h, y) jumps to (h − kα, y + α)."""

    alpha: float = param(REQUIRED, msg("Release size"), symbol="α", above=0)

    def check(self) -> None:
        if self.k * self.alpha >= self.h:
            problem = tr(
                "Release size α must be above 0 and below h/k = {limit}: "
                "a release cannot kill more aphids than there are.",
                limit=number(self.h / self.k, 6),
            )
            raise ParameterError("alpha", problem)

    @property
    def left(self) -> float:
        """The aphids that a release leaves."""
        return self.h - self.k * self.alpha


@dataclass(frozen=True)
class Costs(Parameters):
    C0: float = param(REQUIRED, msg("Cost per visit"), symbol="C0", at_least=0)
    C1: float = param(REQUIRED, msg("Cost per unit released"), symbol="C1", at_least=0)
    p_max: float = param(
        0.9,
        msg("Largest share killed"),
        above=0,
        below=1,
        hint=msg("Without a cap, wiping the aphids out would always look cheapest."),
    )
    p_step: float = param(0.05, msg("Step in share killed"), at_least=0.001, below=1)

    def check(self) -> None:
        if self.p_step > self.p_max:
            problem = tr("The step must be at most the largest share, {limit}.", limit=self.p_max)
            raise ParameterError("p_step", problem)
