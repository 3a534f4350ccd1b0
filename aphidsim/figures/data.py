"""A season's counts as they were read: over time, and as a table."""

from collections.abc import Sequence

import numpy as np

from aphidsim.figures.common import count_axis, count_points, event_rules, time_axis, when_cell
from aphidsim.figures.spec import Cell, Colour, Figure, Layer, Line, Points, Symbol, Table
from aphidsim.i18n import msg, tr
from aphidsim.records.season import EVENT_ROLES, Season

_HEADERS = {
    "aphids_sd": msg("Spread (SD)"),
    "replicates": msg("Replicates"),
    "sample_size": msg("Sample"),
    "infested": msg("% infested"),
    "tally": msg("% marked"),
    "enemies": msg("Enemy units"),
    "enemy_pressure": msg("Enemy pressure"),
    "temperature": msg("Temp. (°C)"),
    "humidity": msg("Humidity (%)"),
    "rainfall": msg("Rain (mm)"),
    "wind": msg("Wind (m/s)"),
    "sunshine": msg("Sunshine (h)"),
    "weather_factor": msg("Weather factor"),
    "crop_stage": msg("Stage (Zadoks)"),
    "true_leaves": msg("True leaves"),
    "crop_height": msg("Crop height (cm)"),
    "crop_condition": msg("Crop condition"),
    "sprayed": msg("Sprayed"),
    "cut": msg("Cut"),
}
_SERIES_STYLES: tuple[tuple[Colour, Symbol], ...] = (
    ("blue", "circle"),
    ("orange", "square"),
    ("green", "triangle"),
    ("purple", "diamond"),
    ("red", "cross"),
    ("sky", "star"),
)
_SAME_SEASON = 180
_ANSWERS = {"yes": msg("yes"), "no": msg("no")}


def counts_figure(season: Season, log: bool = False) -> Figure:
    counted = season.counted
    points = count_points(season)
    if (spread := season.values("aphids_sd")) is not None:
        low, high = np.maximum(season.aphids - spread, 0), season.aphids + spread
        label = tr("Mean count ± SD of replicates")
        points = Points(season.day, season.aphids, low=low, high=high, label=label, colour="ink")
    layers: list[Layer] = [Line(season.day[counted], season.aphids[counted]), points]
    axes = time_axis(season), count_axis(season, log)
    return Figure(tr("Counts over time"), *axes, [*layers, *event_rules(season)])


def series_figure(seasons: Sequence[Season]) -> Figure:
    """A few of a file's series, of about the time of its first, each by its own dates."""
    layers: list[Layer] = []
    every, start = len(seasons), seasons[0].day_zero
    seasons = [
        s
        for s in seasons
        if not (start and s.day_zero) or abs((s.day_zero - start).days) < _SAME_SEASON
    ][: len(_SERIES_STYLES)]
    for season, (colour, symbol) in zip(seasons, _SERIES_STYLES, strict=False):
        zero, counted = seasons[0].day_zero, season.counted
        shift = (season.day_zero - zero).days if zero and season.day_zero else 0
        x, y = season.day[counted] + shift, season.aphids[counted]
        layers += [
            Line(x, y, colour=colour),
            Points(x, y, symbol, label=season.name, colour=colour),
        ]
    title = (
        tr("Counts over time") if len(seasons) == every else tr("{n} of the series", n=len(seasons))
    )
    return Figure(title, time_axis(seasons[0]), count_axis(seasons[0]), layers)


def table_roles(season: Season) -> list[str]:
    """The role of each of the table's columns."""

    def is_present(role: str) -> bool:
        return (
            any(season.columns.get(role, ()))
            if role in EVENT_ROLES
            else season.values(role) is not None
        )

    return ["day", "aphids", *filter(is_present, _HEADERS)]


def season_table(season: Season) -> Table:
    headers = [time_axis(season).label, season.unit_label]
    columns: list[list[Cell]] = [[when_cell(season, day) for day in season.day]]
    columns.append(season.aphids.tolist())
    for role in table_roles(season)[2:]:
        headers.append(tr(_HEADERS[role]))
        columns.append(
            [tr(_ANSWERS[v]) if v in _ANSWERS else v for v in season.columns[role].tolist()]
        )
    title = tr("As read: {name}", name=season.name)
    return Table(title, headers, list(zip(*columns, strict=True)), digits=4)
