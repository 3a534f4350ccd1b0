"""What is to come, where a season's weather is from, and whom to credit for it."""

import datetime
from collections.abc import Iterable

import numpy as np

from aphidsim import text
from aphidsim.arrays import Floats
from aphidsim.i18n import tr, trn
from aphidsim.importing.weather.points import position_text
from aphidsim.records.season import Season
from aphidsim.records.services import SERVICES
from aphidsim.study.weather.course import Course, Series
from aphidsim.study.words import Words

_WEEK = 7
_STALE_AFTER = 2


def course_words(course: Course, headline: str) -> Words:
    warnings = [_stale(course), _short_sum(course)]
    return Words.of(headline, warnings, [_coming(course), source_sentence(course.season)])


def no_weather(season: Season) -> str:
    if season.day_zero is None:
        return tr(
            "This season has no temperature or rain. With dates in place of day numbers, weather "
            "can be fetched or joined from a station's file."
        )
    if season.sure_position:
        return tr("This season has no temperature or rain yet. Get weather for its position.")
    return tr(
        "This season has no temperature or rain. To get weather, give or check the field's "
        "position on the Fields tab, under Field details. Or add a station's file on the Data tab."
    )


def weather_credit(seasons: Iterable[Season]) -> str:
    """What the services' terms ask of anything that shows or rests on their data."""
    services = dict.fromkeys(season.fetched.service for season in seasons if season.fetched)
    return text.paragraph(tr(SERVICES[service].credit) for service in services)


def source_sentence(season: Season) -> str:
    if (source := season.fetched) is None:
        return ""
    said = tr(
        "Modelled for the grid cell at {position}, not measured in the field; fetched on {date}.",
        position=position_text((source.latitude, source.longitude)),
        date=text.date(datetime.date.fromisoformat(source.on)),
    )
    own = tr("Your own records come first.") if source.station or source.typed else ""
    return text.paragraph([weather_credit([season]), said, own])


def _ahead(series: Series | None, today: float | None) -> Floats:
    """The forecast values of the week that begins today."""
    if series is None or today is None:
        return np.zeros(0)
    week = series.forecast & (series.day >= today) & (series.day < today + _WEEK)
    return series.values[week & np.isfinite(series.values)]


def _coming(course: Course) -> str:
    heat, rain = (_ahead(series, course.today) for series in (course.temperature, course.rain))
    if not len(heat):
        return ""
    parts = [
        tr("{degrees} °C on average", degrees=text.number(round(heat.mean()))),
        tr("{mm} mm of rain", mm=text.number(round(rain.sum()))) * (len(rain) == len(heat)),
        tr("{n} degree-days", n=text.number(round(np.maximum(heat - course.base, 0).sum()))),
    ]
    return trn(
        "Forecast for {n} day from today: {what}.",
        "Forecast for {n} days from today: {what}.",
        len(heat),
        what=text.listed(filter(None, parts)),
    )


def _stale(course: Course) -> str:
    series = course.temperature or course.rain
    if series is None or course.today is None or not series.forecast.any():
        return ""
    if course.today - (since := series.day[series.forecast][0]) < _STALE_AFTER:
        return ""
    return tr(
        "From {date} on, the weather is still an old forecast. Update it to get what was observed.",
        date=course.season.when(since, year=False),
    )


def _short_sum(course: Course) -> str:
    sums, season = course.degree_days, course.season
    if sums is None or sums.day[-1] >= np.floor(season.day[-1]):
        return ""
    return tr(
        "Degree-days stop on {date}, since temperatures are missing after it.",
        date=season.when(sums.day[-1], year=False),
    )


def method() -> list[str]:
    return [
        tr(
            "A day's degree-days are its mean temperature less the base, and never below zero. "
            "They are summed from emergence or the first count. Up to three missing days in a row "
            "are bridged. Without daily weather, a count's temperature stands for its interval."
        ),
        tr(
            "To see whether weather explains the counts, the population model is fitted without "
            "it, with each variable, with all together, and in degree-days. The best must gain "
            "over 10 in AICc to count as clear, and over 2 as possible. A link does not show "
            "that weather was the cause."
        ),
    ]
