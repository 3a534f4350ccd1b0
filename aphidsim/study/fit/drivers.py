"""From a season's columns to what drives the model, with gaps filled and said to be."""

from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from aphidsim.arrays import Floats
from aphidsim.i18n import tr, trn
from aphidsim.models.swallowtail.course import Drivers
from aphidsim.models.weather import Standardiser, varies
from aphidsim.records.season import Season
from aphidsim.study.fit.settings import REFERENCE_DEGREES, FitSettings
from aphidsim.study.fit.units import count_offset
from aphidsim.study.weather import SiteWeather

CropSource = Literal["condition", "stage", "decline", "none"]
WeatherSource = Literal["supplied", "supplied z", "variables", "none"]

# Neither may be zero: the model divides by the ceiling, and enemy pressure by the growth rate.
_LOWEST_CROP = 1e-3
_LOWEST_WARMTH = 1e-3


@dataclass(frozen=True, eq=False)
class Prepared:
    drivers: Drivers
    crop_source: CropSource
    weather_source: WeatherSource
    temperature: Floats | None  # per row, if growth runs in degree-days
    notes: tuple[str, ...]


def prepare(season: Season, weather: SiteWeather, settings: FitSettings) -> Prepared:
    notes: list[str] = []
    enemies = filled(season, "enemies")
    crop, crop_source = _crop(season, settings)
    supplied, z, weather_source = _weather(season, weather, notes)
    temperature = filled(season, "temperature") if settings.growth == "degree-days" else None
    if settings.growth == "degree-days" and temperature is None:
        notes.append(tr("This season has no temperatures, so growth runs in days."))
    drivers = replace(
        counts_alone(season),
        enemies=np.zeros(len(season)) if enemies is None else enemies,
        crop=np.clip(crop, _LOWEST_CROP, 1),
        weather=supplied,
        z=z,
        warmth=np.ones(len(season)) if temperature is None else warmth(temperature, settings),
    )
    return Prepared(drivers, crop_source, weather_source, temperature, tuple(notes))


def counts_alone(season: Season) -> Drivers:
    """The counts, with their sprays and cuts."""
    sprays = [event.day for event in season.events if event.role == "sprayed"]
    cuts = [event.day for event in season.events if event.role == "cut"]
    drivers = Drivers.of_counts(season.day, season.aphids, sprays, cuts)
    return replace(drivers, offset=count_offset(season))


def warmth(temperature: Floats, settings: FitSettings) -> Floats:
    return np.maximum((temperature - settings.base_temperature) / REFERENCE_DEGREES, _LOWEST_WARMTH)


def filled(season: Season, role: str) -> Floats | None:
    """A role's values, with gaps interpolated and the ends held."""
    values = season.values(role)
    if values is None:
        return None
    known = np.isfinite(values)
    return np.interp(season.day, season.day[known], values[known])


def _crop(season: Season, settings: FitSettings) -> tuple[Floats, CropSource]:
    if (condition := filled(season, "crop_condition")) is not None:
        return condition, "condition"
    if (stage := filled(season, "crop_stage")) is not None:
        return np.interp(stage, *np.array(settings.crop_curve).T), "stage"
    return np.ones(len(season)), "none"


def _weather(
    season: Season, weather: SiteWeather, notes: list[str]
) -> tuple[Floats, Floats, WeatherSource]:
    ones, zeros = np.ones(len(season)), np.zeros(len(season))
    supplied = filled(season, "weather_factor")
    if weather.method == "none":
        return ones, zeros, "none"
    if supplied is not None:
        if (supplied > 0).all():
            return supplied, zeros, "supplied"
        if not varies(supplied):
            return ones, zeros, "none"
        return ones, Standardiser.of(supplied).standardised(supplied), "supplied z"
    if not any(season.values(role) is not None for role in weather.summed):
        return ones, zeros, "none"
    if gaps := int(np.isnan(weather.overall_effect(season)[1:]).sum()):
        notes.append(
            trn(
                "Weather is missing for {n} interval; the site's mean stands in for it.",
                "Weather is missing for {n} intervals; the site's mean stands in for it.",
                gaps,
            )
        )
    return ones, weather.z(season), "variables"
