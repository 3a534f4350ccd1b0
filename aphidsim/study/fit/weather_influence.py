"""Whether weather explains a season's counts at all."""

import math
from dataclasses import dataclass, replace

from aphidsim import text
from aphidsim.i18n import msg, tr
from aphidsim.records.season import Season
from aphidsim.study.fit import FitSettings, NotFitted
from aphidsim.study.fit.comparison import compare_weather
from aphidsim.study.fit.fitting import fit_season
from aphidsim.study.fit.wording import CLEAR_AICC_GAP, STRONG_AICC_GAP
from aphidsim.study.study import Study
from aphidsim.study.weather.settings import VARIABLES, WeatherSettings

_THROUGH = {
    "degree-days": msg("degree-days"),
    "standardised": msg("all variables together"),
    "published": msg("all variables together"),
    "supplied": msg("the supplied weather factor"),
}


@dataclass(frozen=True)
class Influence:
    """The `best` way to use weather gains `gap` in AICc, and removes a `share` of the misfit."""

    best: str
    gap: float
    share: float


def influence(study: Study, season: Season) -> Influence | None:
    """None if the counts or the weather are too few to tell. It may raise NotFitted."""
    fit = study.setting(FitSettings)
    in_days = study.with_settings(replace(fit, growth="days"))
    *tried, without = compare_weather(in_days, season)
    supplied = season.values("weather_factor") is not None
    fits = {"supplied" if supplied else each.name: (each.aicc, each.fit.squares) for each in tried}
    if season.values("temperature") is not None:
        alone = replace(study.setting(WeatherSettings), method="none")
        warm = fit_season(study.with_settings(replace(fit, growth="degree-days"), alone), season)
        fits["degree-days"] = warm.aicc, warm.squares
    best = min(fits, key=fits.__getitem__, default=None)
    if best is None or not math.isfinite(without.aicc - fits[best][0]):
        return None
    aicc, squares = fits[best]
    return Influence(best, without.aicc - aicc, 1 - squares / (without.fit.squares or math.inf))


def influence_sentence(study: Study, season: Season) -> str:
    if all(season.values(role) is None for role in (*VARIABLES, "weather_factor")):
        return tr("No count has weather, so it cannot be said whether weather explains them.")
    try:
        found = influence(study, season)
    except NotFitted as reason:
        opening = tr("It cannot be said whether weather explains these counts.")
        return text.paragraph([opening, str(reason)])
    if found is None:
        return tr("There are too few counts with weather to say whether it explains them.")
    if found.gap <= CLEAR_AICC_GAP:
        return tr("Weather does not explain these counts: the model does about as well without it.")
    through = tr(_THROUGH[found.best]) if found.best in _THROUGH else tr(VARIABLES[found.best])
    said = (
        tr(
            "Weather helps to explain these counts, best through {what}. It accounts for {share} "
            "of what the model misses without it."
        )
        if found.gap > STRONG_AICC_GAP
        else tr(
            "Weather may explain some of these counts, best through {what}, but that could be "
            "chance."
        )
    )
    return said.format(what=through.lower(), share=text.percent(found.share))
