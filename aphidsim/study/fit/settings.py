"""What the user chooses about the fit."""

import itertools
import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

from aphidsim.errors import ParameterError
from aphidsim.i18n import msg, tr
from aphidsim.parameters import param
from aphidsim.records.season import Season
from aphidsim.study.fit.units import count_offset, stems_per_count
from aphidsim.study.study import Settings, Study

CROP_CURVE = ((21.0, 0.2), (39.0, 0.5), (65.0, 1.0), (75.0, 1.0), (83.0, 0.3), (87.0, 0.02))
FIXABLE = ("r", "K", "k", "beta", "N0", "spray_survival", "cut_survival", "Nm", "d")
# Growth in degree-days gives r at this many degrees above the base.
REFERENCE_DEGREES = 10.0
LABELS = {
    "r": msg("Growth rate r"),
    "K": msg("Carrying capacity K"),
    "k": msg("Predation rate k"),
    "beta": msg("Weather effect β"),
    "N0": msg("Starting density"),
    "spray_survival": msg("Survival of a spray"),
    "cut_survival": msg("Survival of a cut"),
    "decline_start": msg("Start of late decline"),
    "decline_rate": msg("Rate of late decline"),
    "Nm": msg("Refuge density Nm"),
    "d": msg("Half-saturation d"),
}
MODELS = {
    "swallowtail": msg("Swallowtail"),
    "swallowtail-degree-days": msg("Swallowtail in degree-days"),
    "logistic": msg("Logistic"),
    "cumulative-density": msg("Cumulative density"),
    "delay": msg("Delay"),
}
# The default d, in aphids per 100 stems.
HALF_SATURATION = 100.0
_FITTED = msg("fitted")
_BLANK_TO_FIT = msg("Leave blank to fit it, or type a value to hold it there.")


@dataclass(frozen=True)
class FitSettings(Settings, key="fit"):
    """A parameter that is None is fitted; Nm and d then take the defaults for the unit."""

    growth: str = param(
        "days",
        msg("Growth runs in"),
        choices={"days": msg("Days"), "degree-days": msg("Degree-days")},
        hint=msg("In degree-days, growth follows the temperature above the base."),
    )
    base_temperature: float = param(
        4.0,
        msg("Base temperature"),
        unit="°C",
        at_least=-10,
        at_most=30,
        hint=msg("No growth below it. 4 °C suits the grain aphid, Sitobion avenae."),
    )
    late_decline: bool = param(
        True,
        msg("Allow a late decline"),
        hint=msg("Without crop data, let the ceiling fall late in the season if AICc prefers it."),
    )
    shared: bool = param(
        False,
        msg("Share r and k between seasons"),
        hint=msg("Fit each model with one growth rate, and one k, for all seasons of a site."),
    )
    r: float | None = param(
        None,
        msg("Growth rate"),
        symbol="r",
        unit=msg("per day"),
        above=0,
        at_most=10,
        blank=_FITTED,
        hint=_BLANK_TO_FIT,
    )
    K: float | None = param(
        None,
        msg("Carrying capacity"),
        symbol="K",
        at_least=1e-12,
        at_most=1e30,
        blank=_FITTED,
        hint=msg("The square of the ceiling. Leave blank to fit it."),
    )
    k: float | None = param(
        None,
        msg("Predation rate"),
        symbol="k",
        above=0,
        at_most=1e9,
        blank=_FITTED,
        hint=msg("The most aphids that one enemy eats in a day. Leave blank to fit it."),
    )
    beta: float | None = param(
        None,
        msg("Weather effect"),
        symbol="β",
        at_least=-1,
        at_most=1,
        blank=_FITTED,
        hint=_BLANK_TO_FIT,
    )
    N0: float | None = param(
        None, msg("Starting density"), above=0, at_most=1e12, blank=_FITTED, hint=_BLANK_TO_FIT
    )
    spray_survival: float | None = param(
        None, msg("Survival of a spray"), above=0, at_most=1, blank=_FITTED, hint=_BLANK_TO_FIT
    )
    cut_survival: float | None = param(
        None, msg("Survival of a cut"), above=0, at_most=1, blank=_FITTED, hint=_BLANK_TO_FIT
    )
    Nm: float | None = param(
        None,
        msg("Refuge density"),
        symbol="Nm",
        above=0,
        at_most=1e9,
        blank=msg("default"),
        hint=msg("Enemies find no aphids below it. Blank means 1 per 100 stems."),
    )
    d: float | None = param(
        None,
        msg("Half-saturation"),
        symbol="d",
        above=0,
        at_most=1e9,
        blank=msg("default"),
        hint=msg("This far above Nm, enemies eat half their fill. Blank means 100 per 100 stems."),
    )
    crop_curve: tuple[tuple[float, float], ...] = CROP_CURVE

    def check(self) -> None:
        stages = [stage for stage, _ in self.crop_curve]
        rising = all(a < b for a, b in itertools.pairwise(stages))
        if not stages or not rising or not all(0 <= stage <= 99 for stage in stages):
            problem = tr("The crop curve needs Zadoks stages from 0 to 99, in rising order.")
            raise ParameterError("crop_curve", problem)
        if not all(0 < ceiling <= 1 for _, ceiling in self.crop_curve):
            problem = tr("Each relative ceiling must be above 0 and at most 1.")
            raise ParameterError("crop_curve", problem)

    @property
    def fixed(self) -> dict[str, float]:
        """The values that the user holds."""
        return {name: getattr(self, name) for name in FIXABLE if getattr(self, name) is not None}

    def held(self, season: Season) -> dict[str, float]:
        """The fixed values, with Nm and d on the season's scale where the user gave none."""
        offset = count_offset(season)
        return {"Nm": offset, "d": HALF_SATURATION * offset, **self.fixed}

    def assumed(self, season: Season) -> tuple[str, ...]:
        """Those of Nm and d whose default does not convert to the season's unit."""
        if stems_per_count(season):
            return ()
        return tuple(name for name in ("Nm", "d") if name not in self.fixed)


@dataclass(frozen=True)
class FitView(Settings, key="fit_view"):
    """How the fit is drawn. It stands apart so that changing it refits nothing."""

    log_scale: bool = param(
        True, msg("Log scale"), hint=msg("The scale on which the curve is fitted.")
    )
    show_ceiling: bool = param(
        True, msg("Show the ceiling"), hint=msg("Where aphids would settle without enemies.")
    )
    model: str = param(
        "best",
        msg("Model on show"),
        choices={"best": msg("The best by AICc"), **MODELS},
        hint=msg("You can also click a row of the table."),
    )
    show_enemies: bool = param(
        True, msg("Show counted enemies"), hint=msg("On the same axis as the aphids.")
    )
    show_others: bool = param(
        False, msg("Show the other models"), hint=msg("The curves that AICc compares.")
    )


def with_fixed(study: Study, values: Mapping[str, float | str]) -> Study:
    """Hold parameters of the fit, as `--fix NAME=VALUE` does. `ceiling` stands for √K."""
    changes: dict[str, Any] = {}
    for given, value in values.items():
        name = {"β": "beta", "ceiling": "K"}.get(given, given)
        if name not in FIXABLE:
            problem = tr(
                "“{name}” is not a parameter of the fit. These can be held: {names}.",
                name=given,
                names=", ".join([*FIXABLE, "ceiling"]),
            )
            raise ParameterError(given, problem, options=["fix"])
        try:
            number = float(value)
        except (TypeError, ValueError, OverflowError):
            problem = tr(
                "{name} must be {allowed}, not {value}.",
                name=tr(LABELS[name]),
                allowed=tr("a number"),
                value=f"“{value}”",
            )
            raise ParameterError(name, problem) from None
        changes[name] = math.copysign(number * number, number) if given == "ceiling" else number
    return study.with_settings(replace(study.setting(FitSettings), **changes))
