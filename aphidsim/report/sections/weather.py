"""The report's account of the weather factor."""

from contextlib import suppress

from aphidsim import citations
from aphidsim.figures import weather as figures
from aphidsim.i18n import msg, tr
from aphidsim.report.document import Section
from aphidsim.report.sections.common import (
    About,
    opening,
    remarks,
)
from aphidsim.study.fit import NotFitted
from aphidsim.study.fit.comparison import compare_weather
from aphidsim.study.study import Study
from aphidsim.study.weather import site_weather, wording
from aphidsim.survey.season import Season

ABOUT = About(
    question=msg("How did the weather vary, and did it matter to the aphids?"),
    method=msg(
        "The weather factor sums up the weather between two counts in one number, by factor "
        "analysis of the variables that were recorded."
    ),
    limits=(msg("A link between weather and counts does not show that one caused the other."),),
    terms=(
        msg("Loading: how closely a weather variable follows a factor, from −1 to 1."),
        msg("KMO: how well the variables suit a factor analysis. Under 0.5 is poor."),
    ),
    papers=(citations.WEATHER,),
)


def section(study: Study, season: Season | None) -> Section | None:
    if season is None:
        return None
    weather = site_weather(study, season.site)
    blocks = opening(wording.weather_words(weather, season))
    if (factors := weather.factors) is not None:
        blocks += [
            figures.correlation_table(weather, factors),
            figures.loadings_table(weather, factors),
            figures.scree_figure(factors),
        ]
    effect = figures.effect_figure(weather, season)
    if effect.layers:
        blocks.append(effect)
        with suppress(NotFitted):
            blocks.append(figures.comparison_table(compare_weather(study, season), season))
    if factors is not None or effect.layers:
        blocks += remarks(notes=wording.method())
    return Section(tr("Weather factor"), blocks)
