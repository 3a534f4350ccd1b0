"""The fan chart, and the tables behind the advice."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from aphidsim import text
from aphidsim.arrays import Floats
from aphidsim.figures.common import count_axis, count_points, event_rules, time_axis, when_cell
from aphidsim.figures.spec import (
    Axis,
    Band,
    Cell,
    Colour,
    Dash,
    Figure,
    Layer,
    Line,
    Percent,
    Points,
    Rule,
    Table,
)
from aphidsim.i18n import msg, tr
from aphidsim.models.advice.rule import Reason, Trend, trend
from aphidsim.records.season import SHARES, Season
from aphidsim.study.advice import Outlook
from aphidsim.study.advice.reasons import cannot_be_told, count_digits, rough, species_text
from aphidsim.study.fields.rows import action_text
from aphidsim.study.species import by_species, common_name
from aphidsim.study.thresholds.applying import amount_in
from aphidsim.text import paragraph

_TRENDS: dict[Trend | None, str] = {
    "rising": msg("Rising"),
    "level": msg("Level"),
    "falling": msg("Falling"),
    "interrupted": msg("Sprayed or cut"),
    None: msg("One count"),
}
# A count this many times the threshold, or the latest counts, would flatten them on a plain axis.
_FLATTENS = 15
_HEADROOM = 2.5
_SPECIES_STYLES: tuple[tuple[Colour, Dash], ...] = (
    *(("green", "dash"), ("purple", "dot"), ("yellow", "dashdot")),
    *(("grey", "dash"), ("sky", "dot")),
)


def fan_chart(outlook: Outlook, scale: str = "auto") -> Figure:
    """The counts, the forecast's ranges and the threshold. `scale` is auto, linear or log."""
    season, forecast = outlook.season, outlook.forecast
    title = tr("Counts and forecast") if forecast else tr("Counts")
    if outlook.threshold and outlook.threshold.partial:
        title = tr("{name}: {text}", name=title, text=species_text(outlook.threshold))
    if outlook.facts is None:
        return Figure(title, time_axis(season), count_axis(season), caption=outlook.advice.text)
    day, counts = season.day[season.counted], season.aphids[season.counted]
    layers: list[Layer] = [Line(day, counts, colour="ink", width=1), count_points(season)]
    species = _species_lines(outlook)
    layers[:0] = species
    shown = highest = np.r_[counts, *(np.nan_to_num(line.y) for line in species)]
    if forecast:
        ahead = forecast.day + forecast.days_ahead
        layers[:0] = [
            Band(ahead, forecast.q10, forecast.q90, 0.16, label=tr("Range, 8 times in 10")),
            Band(ahead, forecast.q25, forecast.q75, 0.3, label=tr("Range, 5 times in 10")),
            Line(ahead, forecast.q50, width=2.2, label=tr("Forecast")),
        ]
        shown, highest = np.r_[shown, forecast.q50], forecast.q90
    if sure := outlook.facts.state.interval:
        label = tr("Last count, 8 times in 10")
        layers.append(
            Points(
                day[-1:],
                counts[-1:],
                low=[sure.low],
                high=[sure.high],
                label=label,
                colour="orange",
            )
        )
        shown = np.r_[shown, min(sure.high, _HEADROOM * max(shown.max(), 1))]
    layers += [*event_rules(season), *threshold_rule(outlook)]
    across = time_axis(season)
    if not forecast:
        across = replace(across, limits=(day[0] - 2, day[-1] + outlook.rule.latest_visit))
    return Figure(title, across, counts_axis(outlook, shown, highest.max(), scale), layers)


def _species_lines(outlook: Outlook) -> list[Line]:
    """The most numerous species, beside the sum that the threshold is tested on."""
    counts = by_species(outlook.season) if outlook.role == "aphids" else {}
    names = sorted(counts, key=lambda name: -np.nansum(counts[name]))
    day, lines = outlook.season.day, []
    for name, (colour, dash) in zip(names if len(names) > 1 else (), _SPECIES_STYLES, strict=False):
        rows, label = np.isfinite(counts[name]), common_name(name)
        lines.append(Line(day[rows], counts[name][rows], dash, label=label, colour=colour))
    return lines


def threshold_rule(outlook: Outlook) -> list[Layer]:
    if outlook.threshold is None:
        return []
    value = amount_in(outlook.season, outlook.threshold.value, 6)
    label = tr("Threshold: {value}", value=value)
    if outlook.threshold.partial:
        label = tr(
            "Threshold for {species}: {value}", species=species_text(outlook.threshold), value=value
        )
    return [Rule(outlook.threshold.value, label=label, colour="red")]


def counts_axis(outlook: Outlook, shown: Floats, highest: float, scale: str) -> Axis:
    """Shows zero, `shown` and the threshold, and `highest` if that squeezes none of them."""
    season = outlook.season
    threshold = outlook.threshold.value if outlook.threshold else 0.0
    if season.unit in SHARES and scale != "log":
        return replace(count_axis(season), limits=(0, 102))
    needed = max(float(shown.max()), threshold) or 1.0
    of_interest = max(threshold, *season.aphids[season.counted][-1:], 1.0)
    if scale == "log" or (scale == "auto" and needed > _FLATTENS * of_interest):
        return replace(count_axis(season, log=True), limits=(0, 1.4 * max(needed, highest)))
    top = min(max(needed, highest), _HEADROOM * needed)
    return replace(count_axis(season), limits=(-0.025 * top, 1.07 * top))


def forecast_table(outlook: Outlook, days: Sequence[int] = (1, 3, 5, 7, 10, 14)) -> Table | None:
    forecast, season = outlook.forecast, outlook.season
    if forecast is None:
        return None
    headers = [time_axis(season).label, tr("Days ahead"), tr("Low"), tr("Middle"), tr("High")]
    rows: list[list[Cell | Percent]] = [
        [
            when_cell(season, forecast.day + day),
            day,
            *(rough(values[day]) for values in (forecast.q10, forecast.q50, forecast.q90)),
        ]
        for day in days
    ]
    if outlook.chance is not None and not outlook.over:
        headers.append(tr("Chance of passing"))
        for row, day in zip(rows, days, strict=True):
            row.append(Percent(text.whole_percent(outlook.chance[day]), forecast=not outlook.over))
    caption = tr(
        "{unit}. The count should lie between low and high 8 times in 10.",
        unit=season.unit_label,
    )
    if vague := [day for day in days if cannot_be_told(outlook, day)]:
        sentence = tr("From {n} days ahead, the range is too wide to tell the count.", n=vague[0])
        caption = paragraph([caption, sentence])
    units = dict.fromkeys(headers[2:5], season.unit_label)
    return Table(tr("Forecast"), headers, rows, caption, units=units)


def overview_table(outlooks: Sequence[Outlook]) -> Table:
    """A row for each outlook, in the order given."""
    headers = [
        *(tr("Field"), tr("Action"), tr("Counted"), tr("Last count"), tr("Threshold")),
        *(tr("Trend"), tr("Chance"), tr("Next visit"), tr("Note")),
    ]
    units = {each.season.unit_label for each in outlooks}
    rows = [_overview_row(each) for each in outlooks]
    said = []
    if len(rows) > 1 and len({each.season.season for each in outlooks}) == 1:
        # The same season's name on every row would only crowd the page.
        for row, each in zip(rows, outlooks, strict=True):
            row[0] = each.season.site or row[0]
    if len(units) > 1:
        headers.insert(5, tr("Unit"))
        for row, each in zip(rows, outlooks, strict=True):
            row.insert(5, each.season.unit_label)
    elif units:
        said.append(tr("{unit}.", unit=min(units)))
    if outlooks:
        sentence = tr("The chance is that of reaching the threshold by day {n} after the count.")
        said.append(sentence.format(n=outlooks[0].rule.within_days))
    in_unit = dict.fromkeys(headers[3:5], min(units)) if len(units) == 1 else {}
    digits = max((count_digits(e, e.facts.state.count) for e in outlooks if e.facts), default=3)
    return Table(tr("All fields"), headers, rows, paragraph(said), digits, units=in_unit)


def _overview_row(each: Outlook) -> list[Cell | Percent]:
    season, facts, advice, chance = each.season, each.facts, each.advice, each.chance_soon
    return [
        season.name,
        action_text(each),
        _when(season, facts.day if facts else None),
        facts.state.count if facts else None,
        each.threshold.value if each.threshold else None,
        tr(_TRENDS[trend(facts.state, each.rule)]) if facts else None,
        None
        if chance is None or each.ground in (Reason.DISTURBED, Reason.DOUBT, Reason.OLD)
        else Percent(text.whole_percent(chance), forecast=not each.over),
        _when(season, None if each.finished else advice.visit_day),
        _note(each),
    ]


def _note(each: Outlook) -> str:
    cells = each.decisive_doubt.doubt.cells if each.decisive_doubt else ()
    return tr("Check {cell}.", cell=cells[0].reference) if cells else each.advice.note


def _when(season: Season, day: float | None) -> Cell:
    return None if day is None else when_cell(season, day)
