"""What the control space shows."""

from dataclasses import dataclass

from aphidsim.i18n import msg
from aphidsim.parameters import param
from aphidsim.study.study import Settings
from aphidsim.study.swallowtail.printed import PRINTED

HIGHEST_PRESSURE = 1e12
PATHS = {
    "fitted": msg("Fitted"),
    "inferred": msg("Inferred from each change"),
    "appetite": msg("Assumed appetite"),
    "assumed": msg("Assumed pressure"),
    "original": msg("As the original"),
}


@dataclass(frozen=True)
class SpaceSettings(Settings, key="space"):
    picture: str = param(
        "swallowtail",
        msg("Picture"),
        choices={
            "swallowtail": msg("The swallowtail"),
            "surface": msg("Where aphids would settle"),
        },
        hint=msg("The second is the folded surface of equilibria, with the counts on it."),
    )
    show: str = param(
        "field",
        msg("Show"),
        choices={
            "field": msg("This field"),
            "both": msg("This field and a printed path"),
            "printed": msg("A printed path"),
        },
        hint=msg("The papers' printed paths can be seen alone, or beside your own."),
    )
    path: str = param(
        "first",
        msg("Path"),
        choices={"first": msg("The first that the data support"), **PATHS},
        hint=msg("Where the enemy pressure on each date comes from."),
    )
    printed: str = param(
        "1987-overall",
        msg("Printed path"),
        choices=PRINTED,
        hint=msg("Control points as printed by Piyaratne et al."),
    )
    scale: str = param(
        "stretched",
        msg("Axes"),
        choices={"stretched": msg("Stretched, to be readable"), "linear": msg("Linear")},
        hint=msg("Either way, every point is drawn on its true side of the surface."),
    )
    assumed_pressure: float = param(
        0.0,
        msg("Assumed enemy pressure"),
        symbol="p",
        at_least=0,
        at_most=HIGHEST_PRESSURE,
        hint=msg(
            "p is the most aphids that the enemies can eat in a day, divided by the growth rate."
        ),
    )
    growth: float | None = param(
        None,
        msg("Assumed growth"),
        symbol="r",
        unit=msg("per day"),
        at_least=0.01,
        at_most=2,
        slider=(0.05, 0.6),
        hint=msg("Without enemies. Leave it blank for nearly the fastest growth between counts."),
    )
    ceiling_times: float = param(
        2.0,
        msg("Ceiling, times the highest count"),
        at_least=1,
        at_most=1000,
        slider=(1, 20),
        log=True,
        hint=msg("Where aphids would settle without enemies. The counts seldom show it."),
    )
    counting_error: float = param(
        20.0,
        msg("Counting error"),
        unit="%",
        at_least=0,
        at_most=100,
        slider=(0, 50),
        hint=msg("The standard error of a count. Where a count has replicates, they give it."),
    )
    appetite: float = param(
        50.0,
        msg("Assumed appetite"),
        symbol="k",
        above=0,
        at_most=1e6,
        slider=(1, 500),
        log=True,
        hint=msg("The most aphids that one enemy eats in a day. Try several values."),
    )
