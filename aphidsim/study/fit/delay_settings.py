"""Which of the delay model's parameters the user holds, and which are freed."""

from dataclasses import dataclass
from typing import Any

from aphidsim.i18n import msg
from aphidsim.models.delay.fit import OPTIONAL, Choices
from aphidsim.parameters import param
from aphidsim.study.fit.settings import FitSettings
from aphidsim.study.study import Settings, Study

HOLDABLE = ("a", "b", "c", "gamma1", "gamma2", "x0", "y0")


def _held(label: str, symbol: str, **limits: Any) -> Any:
    hint = msg("Type a value to hold it there, or leave it blank.")
    return param(None, label, symbol=symbol, blank=msg("not held"), hint=hint, **limits)


def _freed(label: str, symbol: str) -> Any:
    return param(False, label, symbol=symbol, hint=msg("Fit it, whether or not AICc would."))


@dataclass(frozen=True)
class DelayFitSettings(Settings, key="fit_delay"):
    a: float | None = _held(msg("Growth rate"), "a", unit=msg("per day"), above=0, at_most=10)
    b: float | None = _held(msg("Group benefit"), "b", at_least=0, at_most=1e6)
    c: float | None = _held(msg("Crowding"), "c", at_least=0, at_most=1e6)
    gamma1: float | None = _held(
        msg("Mean delay"), "γ1", unit=msg("days"), at_least=0.1, at_most=1e5
    )
    gamma2: float | None = _held(msg("Enemy strength"), "γ2", at_least=0, at_most=1e6)
    x0: float | None = _held(msg("Aphids at the start"), "x0", above=0, at_most=1e12)
    y0: float | None = _held(msg("Enemy pressure at the start"), "y0", at_least=0, at_most=1e12)
    free_b: bool = _freed(msg("Group benefit"), "b")
    free_c: bool = _freed(msg("Crowding"), "c")
    free_gamma1: bool = _freed(msg("Mean delay"), "γ1")
    free_y0: bool = _freed(msg("Enemy pressure at the start"), "y0")
    search: bool = param(
        True,
        msg("Let AICc free the others"),
        hint=msg("Try every set of the parameters that are neither ticked nor held."),
    )


def delay_choices(study: Study) -> Choices:
    """A survival that is held for the other models is held for this one too."""
    settings = study.setting(DelayFitSettings)
    held = {name: getattr(settings, name) for name in HOLDABLE} | held_survivals(study)
    return Choices(
        tuple((name, value) for name, value in held.items() if value is not None),
        tuple(name for name in OPTIONAL if getattr(settings, f"free_{name}")),
        settings.search,
    )


def held_survivals(study: Study) -> dict[str, float]:
    fixed = study.setting(FitSettings).fixed
    return {name: value for name, value in fixed.items() if name.endswith("_survival")}
