"""What the user chooses. The Singular tab and the continuous release share one model."""

from dataclasses import dataclass, replace
from typing import Any

from aphidsim.i18n import msg
from aphidsim.models.rounding import significant
from aphidsim.models.singular.parameters import (
    BRANCHES,
    DEFAULT_MARGIN,
    EXIT_RULES,
    NO_RELEASE,
    Controller,
    FieldModel,
    Model,
    Units,
)
from aphidsim.parameters import declared, param
from aphidsim.study.simulator import ON_THE_FIELD, FieldUse, off_the_field
from aphidsim.study.study import Settings, without

EXAMPLE_FIELD = FieldModel(r_N=0.5, k_N=8000, m=20, d=800, r_P=0.02, c=0.01, k_P=5)
_FIGURE_1 = Model(1, 5.5, 5, 1)
_AS_THEY_ARE = Units()
_MOST_ANIMALS = 1e12
_AUTOMATIC = msg("automatic")


@dataclass(frozen=True)
class ModelSettings(Settings, key="singular-model", version=2):
    """`scale` turns the dimensionless model's plans into days, enemies and aphids."""

    units: str = param(
        "field",
        msg("Parameters"),
        choices={"field": msg("Field units"), "paper": msg("Dimensionless, as in the paper")},
    )
    exit: str = param(
        "immediate",
        msg("In the singular limit, outbreaks return"),
        choices=EXIT_RULES,
        hint=msg("Without immigrants, aphids must first win back all they lost in the collapse."),
    )
    model: Model = _FIGURE_1
    field: FieldModel = EXAMPLE_FIELD
    scale: Units = _AS_THEY_ARE
    field_use: FieldUse = ON_THE_FIELD

    @classmethod
    def migrated(cls, saved: dict[str, Any], version: int) -> dict[str, Any]:
        of_a_fit = "fitted", "fitted_to", "count_unit", "poor_fit", "placeholders"
        return off_the_field(without(saved, *of_a_fit))

    @property
    def in_field_units(self) -> bool:
        return self.units == "field"

    @property
    def values(self) -> FieldModel | Model:
        """The parameters as the user gives them."""
        return self.field if self.in_field_units else self.model


@dataclass(frozen=True)
class OrbitSettings(Settings, key="singular-orbit"):
    """The start and the time are in the units of the parameters."""

    start: str = param(
        "upper",
        msg("Start from"),
        choices={"point": msg("Any point"), **BRANCHES},
        hint=msg("The paper starts some orbits on the lower branch, which no field stays on."),
    )
    x0: float | None = param(
        None, msg("Enemies at the start"), at_least=0, at_most=_MOST_ANIMALS, blank=_AUTOMATIC
    )
    y0: float | None = param(
        None, msg("Aphids at the start"), at_least=0, at_most=_MOST_ANIMALS, blank=_AUTOMATIC
    )
    duration: float | None = param(
        None, msg("Time shown"), at_least=1e-9, at_most=1e9, blank=_AUTOMATIC
    )
    both_rules: bool = param(False, msg("Show both rules for the return"))
    overlay: bool = param(
        False,
        msg("Lay the ε > 0 system over it"),
        hint=msg("There aphids change fast, but not at once."),
    )
    eps: float = param(
        0.01,
        msg("Time-scale ratio"),
        symbol="ε",
        at_least=1e-8,
        at_most=1e3,
        slider=(1e-5, 1),
        log=True,
    )
    delta: float | None = param(
        None,
        msg("Immigration"),
        symbol="δ",
        at_least=0,
        at_most=1e6,
        blank=_AUTOMATIC,
        hint=msg(
            "With field values, the aphids that fly in each day; blank means none. With the "
            "paper's, blank means a trickle if outbreaks return at once."
        ),
    )
    gains: Controller = NO_RELEASE

    def started_at(self, x: float, y: float) -> "OrbitSettings":
        """From a click, which is moved into range if it lies beyond."""
        x0, y0 = (significant(min(max(value, 0), _MOST_ANIMALS)) for value in (x, y))
        return replace(self, start="point", x0=x0, y0=y0)


def _axis(default: str, label: str, owner: type) -> str:
    names = {name: field.about.label for name, field in declared(owner).items()}
    return param(default, label, choices=names)


@dataclass(frozen=True)
class MapSettings(Settings, key="singular-map"):
    across: str = _axis("a", msg("Across"), Model)
    up: str = _axis("b", msg("Up"), Model)
    field_across: str = _axis("c", msg("Across"), FieldModel)
    field_up: str = _axis("k_P", msg("Up"), FieldModel)


@dataclass(frozen=True)
class ReleaseSettings(Settings, key="continuous-release"):
    """Gains set by hand, and their start, are those of `OrbitSettings`."""

    mode: str = param(
        "design",
        msg("Release rate"),
        choices={"design": msg("Designed for the target"), "gains": msg("Gains set by hand")},
    )
    target: float | None = param(
        None,
        msg("Most aphids to accept"),
        at_least=0,
        at_most=_MOST_ANIMALS,
        blank=_AUTOMATIC,
        hint=msg("The target density. Blank means half the untreated outbreak."),
    )
    margin: float = param(
        DEFAULT_MARGIN,
        msg("Safety margin"),
        symbol="μ",
        above=0,
        at_most=100,
        slider=(0.01, 2),
        hint=msg("0.1 makes the enemies 10% stronger than a collapse needs."),
    )
    speed_up: float = param(
        0.0,
        msg("Speed-up"),
        symbol="c3",
        at_least=0,
        at_most=1e6,
        slider=(0, 5),
        hint=msg("Release more at first, to arrive 1 + c3 times sooner."),
    )
    aphids_now: float | None = param(
        None,
        msg("Aphids at the start"),
        above=0,
        at_most=_MOST_ANIMALS,
        blank=_AUTOMATIC,
        hint=msg("Blank means the untreated outbreak."),
    )
    days: float | None = param(
        None, msg("Days to plan"), at_least=1e-6, at_most=1e9, blank=_AUTOMATIC
    )
    interval: float | None = param(
        None, msg("Days per row of the schedule"), at_least=1e-6, at_most=1e9, blank=_AUTOMATIC
    )
