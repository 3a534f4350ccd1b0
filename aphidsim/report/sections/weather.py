"""The report's account of the season's weather, and of the weather factor."""

from contextlib import suppress

from aphidsim import citations
from aphidsim.figures import weather as figures
from aphidsim.figures import weather_course
from aphidsim.i18n import msg, tr
from aphidsim.records.season import Season
from aphidsim.report.document import Block, Section
from aphidsim.report.sections.common import (
    About,
    opening,
    remarks,
    subsection,
)
from aphidsim.study.fit import FitSettings, NotFitted
from aphidsim.study.fit.comparison import compare_weather
from aphidsim.study.fit.weather_influence import influence_sentence
from aphidsim.study.study import Study
from aphidsim.study.weather import course_wording, site_weather, wording
from aphidsim.study.weather.course import Course, season_course

ABOUT = About(
    question=msg("How did the weather vary, and did it matter to the aphids?"),
    method=msg(
        "The weather factor sums up the weather between two counts in one number, by factor "
        "analysis of the variables that were recorded."
    ),
    limits=(msg("A link between weather and counts does not show that one caused the other."),),
    papers=(citations.WEATHER,),
)


def section(study: Study, season: Season | None) -> Section | None:
    if season is None:
        return None
    weather = site_weather(study, season.field_id)
    words = wording.weather_words(weather, season)
    course = season_course(study, season, study.setting(FitSettings).base_temperature)
    details: list[Block] = []
    if course.has_weather:
        blocks, details = _course(study, course), subsection(tr("Weather factor"), words)
    else:
        blocks = opening(words)
    if (
        course.has_weather
        and (by_heat := weather_course.counts_by_degree_days_figure(course)).layers
    ):
        details.insert(0, by_heat)
    if (factors := weather.factors) is not None:
        details += [
            figures.correlation_table(weather, factors),
            figures.loadings_table(weather, factors),
            figures.scree_figure(factors),
        ]
    effect = figures.effect_figure(weather, season)
    if effect.layers:
        details.append(effect)
        with suppress(NotFitted):
            details.append(figures.comparison_table(compare_weather(study, season), season))
    if factors is not None or effect.layers:
        details += remarks(notes=wording.method())
    if course.has_weather:
        details += remarks(notes=course_wording.method())
    return Section(tr("Weather"), blocks, details)


def _course(study: Study, course: Course) -> list[Block]:
    words = course_wording.course_words(course, influence_sentence(study, course.season))
    pictures = (
        weather_course.temperature_figure(course),
        weather_course.rain_figure(course),
    )
    shown = [picture for picture in pictures if picture.layers]
    return [*opening(words), *shown]
