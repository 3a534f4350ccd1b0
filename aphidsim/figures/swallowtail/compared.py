"""Several seasons, fields or treatments in one picture or table."""

import datetime
from collections.abc import Sequence

from aphidsim.figures.common import series_style
from aphidsim.figures.spec import (
    Axis,
    Cell,
    Figure,
    Layer,
    Line,
    Points,
    Table,
)
from aphidsim.figures.trial import intervals
from aphidsim.i18n import tr
from aphidsim.models.rounding import significant
from aphidsim.study.fit.seasons import CompareSettings, Comparison, Series


def overlay_figure(comparison: Comparison, settings: CompareSettings) -> Figure:
    series = comparison.series
    x, shifts = _lined_up(series, settings.align == "calendar")
    layers: list[Layer] = []
    for index, (each, shift) in enumerate(zip(series, shifts, strict=True)):
        (colour, symbol, dash), season = series_style(index), each.season
        if each.fit and not each.fit.poor:
            days = each.fit.fine_days
            layers.append(Line(days + shift, each.fit.curve(days), dash, colour=colour))
        else:
            days, counts = season.day[season.counted], season.aphids[season.counted]
            layers.append(Line(days + shift, counts, dash, 0.7, colour=colour))
        layers.append(
            Points(season.day + shift, season.aphids, symbol, label=each.name, colour=colour)
        )
    unit = series[0].season.unit_label if series and comparison.one_unit else tr("Aphids")
    caption = tr("Thick lines are fitted curves. A thin line only joins the counts.")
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


def comparison_table(comparison: Comparison) -> Table:
    def rounded(value: float | None) -> float | None:
        return None if value is None else significant(value, 2)

    headers = [tr("Series"), tr("Growth a day"), tr("Fitted peak"), tr("Highest count")]
    headers += [tr("Days"), tr("Aphid-days")]
    rows: list[list[Cell]] = [
        [s.name, rounded(s.growth), rounded(s.peak), s.highest, s.days, s.aphid_days]
        for s in comparison.series
    ]
    if comparison.trial:
        headers += [tr("Letters"), tr("Aphid-days, 95%")]
        result = comparison.trial.main
        spans = intervals(result)
        for row, at in zip(rows, comparison.treatments, strict=True):
            row += [result.letters[at], spans[at]]
    return Table(tr("Growth, peak and aphid-days"), headers, rows)
