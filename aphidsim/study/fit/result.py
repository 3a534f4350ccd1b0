"""The swallowtail model fitted to a season."""

import math
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from aphidsim.arrays import Floats
from aphidsim.models.swallowtail import dynamics as dyn
from aphidsim.models.swallowtail.course import late_decline
from aphidsim.models.swallowtail.problem import PLACES, decode
from aphidsim.study.fit.curve import CurveFit
from aphidsim.study.fit.drivers import CropSource, Prepared
from aphidsim.study.fit.settings import LABELS, FitSettings
from aphidsim.study.weather import SiteWeather


@dataclass(frozen=True, eq=False, kw_only=True)
class SeasonFit(CurveFit):
    """The swallowtail model. A parameter that plays no part is None."""

    settings: FitSettings
    weather: SiteWeather
    prepared: Prepared

    @property
    def name(self) -> str:
        return "swallowtail-degree-days" if self.in_degree_days else "swallowtail"

    @property
    def places(self) -> Mapping[str, int]:
        return {name: PLACES[name] for name in LABELS}

    @property
    def held(self) -> Mapping[str, float]:
        return self.settings.fixed

    @property
    def values(self) -> dict[str, float]:
        """Every parameter that plays a part, fitted or held, by its name in `LABELS`."""
        held = self.settings.held(self.season)
        idle = {
            "k": self.season.values("enemies") is None,
            "beta": self.prepared.weather_source in ("none", "supplied"),
        }
        theta, free = self.solution.in_unit, self.free
        return {
            name: decode(name, theta[PLACES[name]]) if name in free else held[name]
            for name in LABELS
            if name in free or (name in held and not idle.get(name))
        }

    @property
    def K(self) -> float:
        return self.values["K"]

    @property
    def k(self) -> float | None:
        return self.values.get("k")

    @property
    def beta(self) -> float | None:
        return self.values.get("beta")

    @property
    def Nm(self) -> float:
        return self.values["Nm"]

    @property
    def d(self) -> float:
        return self.values["d"]

    @property
    def assumed(self) -> tuple[str, ...]:
        return self.settings.assumed(self.season)

    @property
    def crop_source(self) -> CropSource:
        return "decline" if "decline_rate" in self.free else self.prepared.crop_source

    @property
    def in_degree_days(self) -> bool:
        return self.prepared.temperature is not None

    @property
    def growth(self) -> Floats:
        """The growth rate at each row, which is r unless growth runs in degree-days."""
        return self.r * self.drivers.warmth

    @property
    def e(self) -> Floats:
        return self.drivers.weather * np.exp((self.beta or 0.0) * self.drivers.z)

    @property
    def capacity(self) -> Floats:
        """K(t) = K·c(t)²."""
        return self.K * self._crop_on(self.season.day) ** 2

    @property
    def ceiling(self) -> Floats:
        """√(K(t)/e), where aphids would settle without enemies."""
        return self.ceiling_on(self.season.day)

    @property
    def typical_weather(self) -> float:
        """The e of average weather, which is 1 unless the data supply e itself."""
        return float(np.exp(np.log(self.drivers.weather).mean()))

    @property
    def typical_ceiling(self) -> float:
        """The ceiling in average weather, with the crop at its best."""
        return math.sqrt(self.K / self.typical_weather)

    @property
    def enemies(self) -> Floats | None:
        """With gaps interpolated; None if enemies were never counted."""
        return None if self.season.values("enemies") is None else self.drivers.enemies

    @property
    def unidentified(self) -> tuple[str, ...]:
        """Parameters that the data do not settle. No advice may rest on them."""
        vague = set(super().unidentified)
        if self.enemies is not None and self.k is None:
            vague.add("k")
        return tuple(name for name in LABELS if name in vague)

    def curve(self, days: Floats) -> Floats:
        """The fitted N. NaN before the first count, and after an event of unknown effect."""
        curve = super().curve(days)
        return np.where(days > min(self.unknown_events, default=np.inf), np.nan, curve)

    def ceiling_on(self, days: Floats) -> Floats:
        return self._crop_on(days) * np.sqrt(self.K / self.e[self.drivers.interval_of(days)])

    @property
    def unknown_events(self) -> tuple[float, ...]:
        """Days of sprays and cuts since the last count, where no earlier one shows the effect."""
        last, values = self.drivers.counted_days[-1], self.values
        events = {"spray_survival": self.drivers.sprays, "cut_survival": self.drivers.cuts}
        return tuple(
            day
            for name, days in events.items()
            if name not in values
            for day in days
            if day >= last
        )

    def _crop_on(self, days: Floats) -> Floats:
        crop = np.interp(days, self.drivers.day, self.drivers.crop)
        declines = dyn.DECLINE in self.solution.problem.free
        return crop * late_decline(self.solution.theta, days) if declines else crop

    def _value(self, name: str, held: float) -> float:
        return decode(name, held)
