"""The weather paper's two figures, reconstructed in kind for any season.

Both take the grey estimate. One has the signed overall effect as e, and the other the temperature.
"""

from dataclasses import replace

import numpy as np

from aphidsim.arrays import Floats
from aphidsim.i18n import tr
from aphidsim.models.swallowtail.equilibria import exact_controls
from aphidsim.models.swallowtail.grey import grey_estimate
from aphidsim.models.swallowtail.regions import locate
from aphidsim.records.season import Season
from aphidsim.study.fit import FitSettings, NotFitted
from aphidsim.study.fit.drivers import counts_alone, filled
from aphidsim.study.fit.fitting import require_counts
from aphidsim.study.study import Study
from aphidsim.study.swallowtail.path import Path, Visit
from aphidsim.study.swallowtail.settings import SpaceSettings
from aphidsim.study.weather import WeatherSettings, site_weather

_FEWEST_COUNTS = 4


def overall_effect_path(study: Study, season: Season) -> Path:
    """Raises NotFitted without weather. The effect is standardised, so that it has both signs."""
    e = season.values("weather_factor")
    if e is None:
        signed = replace(study.setting(WeatherSettings), method="standardised")
        e = site_weather(study.with_settings(signed), season.field_id).overall_effect(season)
    if not np.isfinite(e).any():
        raise NotFitted(tr("The original's path needs weather."))
    return _path(study, season, e, tr("With the overall weather effect"))


def temperature_path(study: Study, season: Season) -> Path:
    if (temperature := season.values("temperature")) is None:
        raise NotFitted(tr("This season has no temperatures for the second figure."))
    return _path(study, season, temperature, tr("With temperature alone"))


def _path(study: Study, season: Season, e: Floats, name: str) -> Path:
    require_counts(season, _FEWEST_COUNTS)
    settings, drivers = study.setting(FitSettings), counts_alone(season)
    refuge, half = (settings.held(season)[each] for each in ("Nm", "d"))
    if (enemies := filled(season, "enemies")) is not None:
        drivers = replace(drivers, enemies=enemies)
    estimate = grey_estimate(drivers, e, refuge, half)
    if estimate is None or not estimate.K:
        raise NotFitted(tr("These counts give no grey estimate."))
    values = {each: value for each, value in vars(estimate).items() if value is not None}
    if enemies is None:
        # A supplied pressure belongs with its author's K, not with this estimate's.
        values["p"] = study.setting(SpaceSettings).assumed_pressure
        pressures = np.full(len(season), values["p"])
    else:
        pressures = enemies * (estimate.k or 0.0) / estimate.r
    visits = []
    rows = np.column_stack([season.day, season.aphids, e, pressures])
    for day, count, weather, p in rows.tolist():
        # Where e is all but zero, K/e has no meaning.
        if abs(weather) > 1e-9 * np.nanmax(abs(e)):
            u, v, w = exact_controls(estimate.K / weather, refuge, half, p)
            visits.append(Visit(day, count, (float(u), float(v), float(w)), locate(u, v, w)))
        else:
            visits.append(Visit(day, count, None, None))
    assumed = settings.assumed(season)
    # These points cross the surface when e changes sign, which is no fall of the counts.
    return Path(name, season, tuple(visits), "original", assumed=assumed, values=values, falls=())
