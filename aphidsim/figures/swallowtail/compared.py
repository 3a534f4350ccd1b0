"""Several seasons, fields or treatments in one picture or table."""

import datetime
import itertools
from collections.abc import Sequence
from dataclasses import replace

from aphidsim.figures.fit import counts_with_errors, interval_text
from aphidsim.figures.scene import Curve, Marker, Scene
from aphidsim.figures.spec import (
    Axis,
    Cell,
    Colour,
    Dash,
    Figure,
    Layer,
    Line,
    Mark,
    Points,
    Symbol,
    Table,
)
from aphidsim.figures.swallowtail.shape import region_labels, swallowtail
from aphidsim.figures.swallowtail.space import SHORT_BACK, box_edges, points_table, with_numbers
from aphidsim.figures.swallowtail.style import visit_note
from aphidsim.i18n import tr
from aphidsim.models.rounding import significant
from aphidsim.models.swallowtail import surface
from aphidsim.study.fit.seasons import CompareSettings, Comparison, Estimate, Series
from aphidsim.study.swallowtail.path import Visit
from aphidsim.study.swallowtail.space import Overlay

_COLOURS: tuple[Colour, ...] = ("blue", "red", "green", "purple", "ink", "orange")
_SYMBOLS: tuple[Symbol, ...] = ("circle", "square", "triangle", "diamond", "star")
_DASHES: tuple[Dash, ...] = ("solid", "dash", "dashdot", "dot")


def _style(index: int) -> tuple[Colour, Symbol, Dash]:
    """The three lists differ in length, so that no two series share all three."""
    return _COLOURS[index % 6], _SYMBOLS[index % 5], _DASHES[index % 4]


def overlay_figure(comparison: Comparison, settings: CompareSettings) -> Figure:
    series = comparison.series
    x, shifts = _lined_up(series, settings.align == "calendar")
    layers: list[Layer] = []
    for index, (each, shift) in enumerate(zip(series, shifts, strict=True)):
        (colour, symbol, dash), season = _style(index), each.season
        if each.fit and not each.fit.poor:
            days = each.fit.fine_days
            layers.append(Line(days + shift, each.fit.curve(days), dash, colour=colour))
        else:
            days, counts = season.day[season.counted], season.aphids[season.counted]
            layers.append(Line(days + shift, counts, dash, 0.7, colour=colour))
        points = replace(counts_with_errors(season), x=season.day + shift, symbol=symbol)
        layers.append(replace(points, label=each.name, colour=colour))
    unit = series[0].season.unit_label if series and comparison.one_unit else tr("Aphids")
    caption = tr(
        "Thick lines are fitted curves. A thin line only joins the counts. Bars, if any, are "
        "standard errors of replicates."
    )
    y = Axis(unit, "log1p" if settings.log_scale else "linear")
    return Figure(tr("Counts and curves"), x, y, layers, caption if layers else "")


def _lined_up(series: Sequence[Series], by_calendar: bool) -> tuple[Axis, list[float]]:
    """The time axis, and what to add to each season's days."""
    seasons = [each.season for each in series]
    starts = [date for season in seasons if (date := season.date_of(season.day[0]))]
    if by_calendar and not starts:
        return Axis(tr("Day")), [0.0] * len(seasons)
    if not by_calendar or len(starts) < len(seasons):
        firsts = [-float(season.day[season.counted][0]) for season in seasons]
        return Axis(tr("Days since the first count")), firsts
    zero = starts[0]

    def offset(start: datetime.date) -> int:
        """From `zero` to the nearest such day of the year, which may lie across New Year."""
        # 28 stands in for 29 February, which most years lack.
        day = min(start.day, 28)
        years = (zero.year - 1, zero.year, zero.year + 1)
        moved = (datetime.date(year, start.month, day) - zero for year in years)
        return min((gap.days + start.day - day for gap in moved), key=abs)

    # The parts of one season keep their order, however long it ran.
    anchors = {s.season_id: (s, d) for s, d in reversed(list(zip(seasons, starts, strict=True)))}
    firsts_of = (anchors[season.season_id] for season in seasons)
    shifts = [offset(start) - float(first.day[0] // 1) for first, start in firsts_of]
    return Axis(tr("Date"), day_zero=zero), shifts


def overlay_scene(overlay: Overlay, chosen: int | None = None) -> Scene:
    """`chosen` indexes the markers. By default it is the first path's most telling date."""
    sheets, outline = swallowtail(SHORT_BACK)
    curves, markers, points = list[Curve](), list[Marker](), list[Visit]()
    keys: list[Mark] = []
    for index, path in overlay.paths.items():
        colour, symbol, _ = _style(index)
        places = {row: overlay.scale.place(*point) for row, (point, _) in path.placed.items()}
        for start, end in itertools.pairwise(places.values()):
            curves.append(Curve(surface.join(start, end, steps=10), colour, 1.3, arrow=True))
        if chosen is None:
            chosen = list(places).index(path.telling_row)
        for row, place in places.items():
            named = len(markers) == chosen or row == path.telling_row
            when = path.season.when(path.visits[row].day, year=False)
            label = f"{path.name} · {when}" if named else ""
            markers.append(Marker(place, colour, symbol, True, label, visit_note(path, row)))
            points.append(path.visits[row])
        keys.append(Points([], [], symbol, 9, label=path.name, colour=colour))
    caption = tr(
        "Each path has its own assumed growth rate and ceiling, so it lies at its own u. Its "
        "pressures are worked out from the changes in its counts, and foresee nothing."
    )
    scene = Scene(
        tr("Inferred paths"),
        box_edges(overlay.scale),
        sheets,
        curves,
        markers,
        region_labels(overlay.paths.values()),
        keys,
        caption,
        chosen,
        data=points_table(list(overlay.paths.values())),
        outline=outline,
    )
    return scene if chosen is None else with_numbers(scene, overlay.scale, points[chosen])


def comparison_table(comparison: Comparison) -> Table:
    def cells(estimate: Estimate | None) -> list[Cell]:
        if estimate is None:
            return [None, None]
        return [significant(estimate.value, 2), interval_text(estimate.interval) or None]

    headers = [
        tr("Series"),
        *(tr("Growth a day"), tr("Growth, 95%")),
        *(tr("Fitted peak"), tr("Peak, 95%"), tr("Highest count")),
        *(tr("Aphid-days"), tr("Aphid-days, 95%"), tr("Days")),
    ]
    rows = [
        [s.name, *cells(s.growth), *cells(s.peak), s.highest, *cells(s.aphid_days), s.days]
        for s in comparison.series
    ]
    return Table(tr("Growth, peak and aphid-days"), headers, rows)
