"""The weather factor as the `weather` command gives it."""

from dataclasses import asdict
from typing import Any

import numpy as np

from aphidsim.errors import AphidSimError
from aphidsim.i18n import tr
from aphidsim.models.weather import Factors
from aphidsim.study.jsonable import to_jsonable
from aphidsim.study.study import Study
from aphidsim.study.weather.settings import WeatherSettings
from aphidsim.study.weather.site import SiteWeather, analyse, site_weather
from aphidsim.study.weather.wording import warnings
from aphidsim.text import paragraph


def weather_json(study: Study) -> dict[str, Any]:
    """The analysis of all rows together. `sites` holds each site's own, which its fits use."""
    sites = {own[0].site: site_weather(study, at) for at, own in study.survey.by_field.items()}
    if len(sites) == 1:
        (whole,) = sites.values()
    else:
        whole = analyse(study.survey.seasons, study.setting(WeatherSettings))
    if whole.factors is None:
        problem = tr(
            "The weather factor needs two or more of temperature, humidity, rainfall, wind and "
            "sunshine, each changing over three or more rows. Name a column, or "
            "give a station's file."
        )
        raise AphidSimError(paragraph([problem, *whole.notes]), options=["columns", "weather"])
    document = _described(whole, whole.factors)
    if len(sites) > 1:
        note = tr("These figures pool all sites. Each site's fits use that site's own weights.")
        document["notes"].append(note)
    document["sites"] = [
        {"site": site, **_described(weather, weather.factors)}
        for site, weather in sites.items()
        if weather.factors is not None
    ]
    return to_jsonable(document)


def _described(weather: SiteWeather, factors: Factors) -> dict[str, Any]:
    bartlett = factors.bartlett
    return {
        "variables": weather.variables,
        "rows": factors.rows,
        "correlation": factors.correlation,
        "eigenvalues": factors.eigenvalues,
        "explained_variance": factors.explained,
        "factors_kept": factors.kept,
        "loadings": factors.loadings,
        "weights": factors.weights,
        "communalities": factors.communalities,
        "kmo": factors.kmo,
        "bartlett": asdict(bartlett) if bartlett else None,
        "method": weather.method,
        "overall_effect": np.concatenate([weather.overall_effect(s) for s in weather.seasons]),
        "notes": [*weather.notes, *warnings(weather)],
    }
