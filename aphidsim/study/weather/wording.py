"""What the weather factor means, and what limits it, in plain sentences."""

import numpy as np

from aphidsim import text
from aphidsim.i18n import tr, trn
from aphidsim.records.season import Season
from aphidsim.study.weather.settings import VARIABLES
from aphidsim.study.weather.site import SiteWeather
from aphidsim.study.words import Words

LOWEST_ADEQUATE_KMO = 0.5


def weather_words(weather: SiteWeather, season: Season) -> Words:
    return Words.of(_headline(weather, season), warnings(weather), _notes(weather, season))


def _headline(weather: SiteWeather, season: Season) -> str:
    if weather.method == "none":
        return tr("Weather is switched off, so it plays no part in the fit.")
    if season.values("weather_factor") is not None:
        return tr("The data supply their own weather factor, and the fit uses it.")
    if not weather.offered:
        return tr(
            "These data have no weather, so it plays no part in the fit. Get it for the field's "
            "position on the Weather tab, or add a station's file on the Data tab."
        )
    if not weather.summed:
        return tr("No chosen variable can be used here, so weather plays no part in the fit.")
    if weather.factors is None or len(weather.summed) == 1:
        name = tr(VARIABLES[weather.summed[0]])
        return tr("{variable} alone stands for the weather in the fit.", variable=name)
    factors = weather.factors
    return trn(
        "{n} factor holds {share} of the variation in the weather. {variable} counts most in the "
        "overall effect.",
        "{n} factors hold {share} of the variation in the weather. {variable} counts most in the "
        "overall effect.",
        factors.kept,
        share=text.percent(factors.explained[: factors.kept].sum()),
        variable=tr(VARIABLES[weather.summed[int(np.argmax(np.abs(weather.influence)))]]),
    )


def warnings(weather: SiteWeather) -> list[str]:
    """What limits trust in the weights."""
    factors = weather.factors
    if factors is None:
        return []
    if factors.singular:
        return [tr("Some variables follow exactly from the others, so KMO is not defined.")]
    if factors.kmo is not None and factors.kmo < LOWEST_ADEQUATE_KMO:
        warning = tr(
            "KMO is {kmo}, below 0.5: the variables have little in common, and the weights may "
            "change sign as rows are added.",
            kmo=text.number(factors.kmo, 2),
        )
        return [warning]
    return []


def _notes(weather: SiteWeather, season: Season) -> list[str]:
    found = list(weather.notes)
    if weather.summed and not any(season.values(role) is not None for role in weather.summed):
        found.append(tr("This season has no weather; the analysis is of the site's other seasons."))
    if weather.method == "published":
        found.append(tr("The raw sum depends on the units: °C, %, mm, m/s and hours."))
    return found


def origin(weather: SiteWeather) -> str:
    """Which rows the weights come from."""
    if weather.factors is None:
        return ""
    rows, now = weather.factors.rows, weather.complete_rows
    if weather.kept:
        return tr(
            "The weights are kept from {rows} rows. The site now has {now}.", rows=rows, now=now
        )
    return tr("The weights come from {rows} rows, over all seasons of the site.", rows=rows)


def adequacy(weather: SiteWeather) -> str:
    """KMO and Bartlett's test."""
    factors = weather.factors
    if factors is None or factors.bartlett is None:
        return ""
    return tr(
        "KMO {kmo}. Bartlett's test of no correlation: χ² {chi}, df {df}, p {p}.",
        kmo=text.number(factors.kmo, 2),
        chi=text.number(factors.bartlett.chi_square),
        df=factors.bartlett.degrees_of_freedom,
        p=text.number(factors.bartlett.p, 2),
    )


def method() -> list[str]:
    return [
        tr(
            "The factors are the principal components of the weather variables' correlations, "
            "after Piyaratne et al. A loading is √eigenvalue × eigenvector. A variable's weight is "
            "the sum of its loadings on the kept factors, and the overall effect is the weighted "
            "sum of the variables. The sign of a factor is arbitrary, and the sum depends on it."
        ),
        tr(
            "The model uses e = exp(β·z), where z is the standardised overall effect and β is "
            "fitted between −1 and 1. A larger e lowers the ceiling."
        ),
    ]
