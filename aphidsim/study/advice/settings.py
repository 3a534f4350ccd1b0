"""The user's choices for the advice's picture, a spray's costs, the backtest and what-if runs."""

from dataclasses import dataclass
from typing import Any

from aphidsim.i18n import msg
from aphidsim.models.advice.rule import HORIZON
from aphidsim.parameters import param
from aphidsim.study.study import Settings, without


@dataclass(frozen=True)
class AdviceView(Settings, key="advice_view"):
    scale: str = param(
        "auto",
        msg("Scale of the counts"),
        choices={"auto": msg("Automatic"), "linear": msg("Plain"), "log": msg("Logarithmic")},
        hint=msg("A logarithmic scale shows small and large counts together."),
    )
    past_seasons: bool = param(
        False,
        msg("List past seasons too"),
        hint=msg("A season is past once its field has a newer one, or the others have moved on."),
    )


@dataclass(frozen=True)
class CostSettings(Settings, key="costs"):
    """All are for one unit of area and in one currency, whichever the user likes."""

    price: float | None = param(
        None, msg("Price"), unit=msg("per unit of yield"), above=0, at_most=1e12
    )
    harvest: float | None = param(
        None, msg("Expected yield"), unit=msg("per unit of area"), above=0, at_most=1e12
    )
    cost: float | None = param(
        None, msg("Cost of a spray"), unit=msg("per unit of area"), above=0, at_most=1e12
    )
    killed: float = param(
        90.0,
        msg("A spray prevents"),
        unit=msg("% of the aphid-days"),
        above=0,
        at_most=100,
        hint=msg("This is an assumption. Change it to suit your product."),
    )
    damage: float | None = param(
        None,
        msg("Yield lost"),
        unit=msg("% per 1,000 aphid-days"),
        above=0,
        at_most=1e4,
        blank=msg("preset's"),
        hint=msg("Aphid-days are per stem, plant or leaf, or else in the unit of the counts."),
    )


@dataclass(frozen=True)
class BacktestSettings(Settings, key="backtest"):
    """`replay_day` is the day of the chosen season that the replay stands on."""

    replay_day: float | None = None
    most_counts: int = param(
        2000,
        msg("Most counts to replay"),
        at_least=10,
        hint=msg("A larger file is tested on an even spread of whole seasons, to save time."),
    )


_DAYS_AFTER = msg("days after the count")
_OPTIONAL = {"blank": msg("no run"), "hint": msg("Type a number to add this run.")}
_TYPED = {"hint": msg("Stands in for the fitted value, in what-if runs only.")}
ASSUMED = {"r": "growth", "K": "ceiling", "beta": "weather_effect"}


@dataclass(frozen=True)
class WhatIfSettings(Settings, key="what_if", version=2):
    """A run is made for each of `killed`, `warmer` and `wetter` that is set.

    The fields that `ASSUMED` names stand in for parameters of the fit, in these runs only.
    """

    killed: float | None = param(
        None, msg("A spray kills"), unit="%", above=0, below=100, **_OPTIONAL
    )
    spray_day: int = param(1, msg("Spray"), unit=_DAYS_AFTER, at_least=0, below=HORIZON)
    warmer: float | None = param(
        None, msg("Warmer by"), unit="°C", at_least=-15, at_most=15, **_OPTIONAL
    )
    wetter: float | None = param(
        None,
        msg("More rain between counts"),
        unit=msg("mm"),
        at_least=-500,
        at_most=500,
        **_OPTIONAL,
    )
    growth: float | None = param(
        None,
        msg("Growth rate"),
        symbol="r",
        unit=msg("per day"),
        above=0,
        at_most=10,
        hint=msg(
            "At 0.1 aphids double in a week, and at 0.23 in three days. For what-if runs only."
        ),
    )
    ceiling: float | None = param(
        None, msg("Most aphids the crop can carry"), at_least=1e-3, at_most=1e12, **_TYPED
    )
    weather_effect: float | None = param(
        None, msg("Weather effect"), symbol="β", at_least=-1, at_most=1, **_TYPED
    )

    @classmethod
    def migrated(cls, saved: dict[str, Any], version: int) -> dict[str, Any]:
        return without(saved, "released", "release_day", "predation")

    @property
    def wanted(self) -> bool:
        return any((self.killed, self.warmer, self.wetter))

    @property
    def assumed(self) -> dict[str, float]:
        values = {name: getattr(self, field) for name, field in ASSUMED.items()}
        return {name: value for name, value in values.items() if value is not None}
