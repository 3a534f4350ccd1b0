"""A season's counts beside its temperature, rain and degree-days, on the same dates."""

from dataclasses import replace

import numpy as np

from aphidsim import text
from aphidsim.figures.common import count_axis, event_rules, time_axis
from aphidsim.figures.spec import Axis, Bars, Colour, Figure, Layer, Line, Points, Rule, Span
from aphidsim.i18n import tr
from aphidsim.study.weather.course import Course, Series


def counts_figure(course: Course) -> Figure:
    season, counted, (first, last) = course.season, course.season.counted, course.span
    layers: list[Layer] = [
        *_days_to_come(course, course.temperature or course.rain, labelled=False),
        Line(season.day[counted], season.aphids[counted], colour="ink", width=1.2),
        Points(season.day, season.aphids, colour="ink"),
        *(r for r in event_rules(season) if isinstance(r, Rule) and first <= r.at <= last),
    ]
    # The unit is too long for the axis of so low a picture.
    return Figure(season.unit_label, _dates(course), Axis(tr("Counts")), layers)


def temperature_figure(course: Course) -> Figure:
    axes, series, season = (_dates(course), Axis("°C")), course.temperature, course.season
    if series is None:
        return Figure(tr("Temperature"), *axes, caption=tr("This season has no temperatures."))
    layers = [*_days_to_come(course, series), *_lines(series, "red")]
    if not series.daily:
        layers.append(Points(series.day, series.values, size=5, colour="red"))
    elif season.fetched and "temperature" in season.fetched.typed:
        typed = season.columns["temperature"]
        layers.append(Points(season.day, typed, size=5, colour="ink", label=tr("At each count")))
    title = tr("Daily mean temperature") if series.daily else tr("Temperature between counts")
    return Figure(title, *axes, layers)


def rain_figure(course: Course) -> Figure:
    series = course.rain
    if series is None:
        caption = tr("This season has no record of rain.")
        return Figure(tr("Rainfall"), _dates(course), Axis("mm"), caption=caption)
    width = 0.8 * (float(np.diff(series.day).min()) if len(series.day) > 1 else 1)
    known = np.isfinite(series.values)
    layers = _days_to_come(course, series, labelled=course.temperature is None)
    colours: dict[bool, Colour] = {False: "blue", True: "sky"}
    for forecast, colour in colours.items():
        if (rows := known & (series.forecast == forecast)).any():
            layers.append(Bars(series.day[rows], series.values[rows], width, colour=colour))
    if not known.all():
        gaps = series.day[~known]
        layers.append(Points(gaps, 0 * gaps, "cross", 6, colour="grey", label=tr("Missing")))
    title = tr("Daily rain") if series.daily else tr("Rain between counts")
    axis = Axis("mm", limits=(0, max(1.1 * series.values[known].max(), 1)))
    return Figure(title, _dates(course), axis, layers)


def degree_days_figure(course: Course) -> Figure:
    axes, sums = (_dates(course), _sum_axis(course)), course.degree_days
    if sums is None:
        return Figure(tr("Degree-days"), *axes, caption=_no_sums())
    layers = [*_days_to_come(course, sums), *_lines(sums, "orange")]
    return Figure(_since(course), *axes, layers)


def counts_by_degree_days_figure(course: Course) -> Figure:
    season, sums = course.season, course.degree_days
    title, axes = tr("Counts against degree-days"), (_sum_axis(course), count_axis(season))
    if sums is None:
        return Figure(title, *axes, caption=_no_sums())
    at = sums.at(np.floor(season.day) if sums.daily else season.day)
    rows = season.counted & np.isfinite(at)
    notes = [season.when(day) for day in season.day[rows]]
    layers: list[Layer] = [
        Line(at[rows], season.aphids[rows], colour="ink", width=1.2),
        Points(at[rows], season.aphids[rows], colour="ink", notes=notes),
    ]
    if sums.forecast.any():
        seen, end = max(sums.values[~sums.forecast], default=0), sums.values[-1]
        label = tr("Forecast, to {date}", date=season.when(sums.day[-1], year=False))
        layers.insert(0, Span(seen, end, colour="grey", label=label))
    reach = max(float(sums.values[-1] if sums.forecast.any() else max(at[rows], default=0)), 1)
    return Figure(title, replace(axes[0], limits=(-0.03 * reach, 1.03 * reach)), axes[1], layers)


def _dates(course: Course) -> Axis:
    first, last = course.span
    margin = 0.03 * (last - first) + 1
    return replace(time_axis(course.season), limits=(first - margin, last + margin))


def _sum_axis(course: Course) -> Axis:
    return Axis(tr("Degree-days above {base} °C", base=text.number(course.base)))


def _since(course: Course) -> str:
    if course.since_emergence:
        return tr("Degree-days since emergence")
    return tr("Degree-days since the first count")


def _no_sums() -> str:
    return tr("Degree-days need temperatures from the first count on.")


def _lines(series: Series, colour: Colour) -> list[Layer]:
    """The forecast is dashed, and starts from the last day that was observed."""
    ahead = series.forecast | np.r_[series.forecast[1:], False]
    lines: list[Layer] = [
        Line(series.day, np.where(series.forecast, np.nan, series.values), colour=colour)
    ]
    if series.forecast.any():
        lines.append(
            Line(series.day, np.where(ahead, series.values, np.nan), "dash", colour=colour)
        )
    return lines


def _days_to_come(course: Course, series: Series | None, labelled: bool = True) -> list[Layer]:
    if series is None or not series.forecast.any():
        return []
    days, today = series.day[series.forecast], course.today
    label = tr("Weather forecast") if labelled else ""
    layers: list[Layer] = [Span(days[0] - 0.5, days[-1] + 0.5, colour="grey", label=label)]
    if today is not None and course.span[0] <= today <= course.span[1]:
        label = tr("Today") if labelled else ""
        layers.append(Rule(today, vertical=True, dash="solid", colour="grey", label=label))
    return layers
