"""The fields by position, and the tables of a district's summary."""

import math
from collections.abc import Sequence

import numpy as np

from aphidsim import text
from aphidsim.arrays import Floats
from aphidsim.figures.common import count_axis, time_axis
from aphidsim.figures.spec import (
    Axis,
    Cell,
    Colour,
    Dash,
    Figure,
    Layer,
    Line,
    Percent,
    Points,
    Sparkline,
    Symbol,
    Table,
    Text,
)
from aphidsim.i18n import msg, tr, trn
from aphidsim.records.recommendations import sent_about, visit_of
from aphidsim.records.records import Field, Records
from aphidsim.records.season import Season
from aphidsim.study.advice import Outlook
from aphidsim.study.advice.wording import ACTION_NAMES
from aphidsim.study.fields import district
from aphidsim.study.fields.client_advice import ClientAdvice
from aphidsim.study.fields.county import GroupTotals
from aphidsim.study.fields.details import AREA_UNITS
from aphidsim.study.fields.district import Change, Density, Grades, Periods
from aphidsim.study.fields.geojson import trusted_position
from aphidsim.study.fields.recommending import details_text
from aphidsim.study.fields.rows import action_text, field_name
from aphidsim.study.fields.week import time_text

# By `Advice.standing`. The shape says the same as the colour.
STANDINGS: dict[str, tuple[str, Colour, Symbol]] = {
    "treat": (ACTION_NAMES["treat"], "red", "triangle"),
    "watch": (ACTION_NAMES["watch"], "orange", "diamond"),
    "none": (ACTION_NAMES["none"], "green", "circle"),
    "unknown": (ACTION_NAMES["unknown"], "purple", "cross"),
    "old": (msg("Old count"), "grey", "square"),
}
_KM_PER_DEGREE = 111.195
_MOST_NAMED = 20
_LEAST_KM = 0.5
Row = list[Cell | Percent]


def map_places(fields: Sequence[Outlook]) -> tuple[list[Outlook], Floats]:
    """Those that have a position, and their kilometres east and north of their middle."""
    placed = [found for found in fields if trusted_position(found)]
    degrees = np.array([trusted_position(found) for found in placed]).reshape(-1, 2)
    if not placed:
        return placed, degrees
    north, east = degrees[:, 0], (degrees[:, 1] - degrees[0, 1] + 180) % 360 - 180
    places = np.column_stack([east * math.cos(math.radians(north.mean())), north])
    return placed, _KM_PER_DEGREE * (places - places.mean(axis=0))


def position_map(fields: Sequence[Outlook], chosen: Season | None = None) -> Figure:
    placed, places = map_places(fields)
    title = tr("Fields by position")
    if not placed:
        how = tr("No field has a position. Give latitude and longitude on the Field list.")
        return Figure(title, Axis(""), Axis(""), caption=how)
    low, high = places.min(axis=0), places.max(axis=0)
    span = max(float((high - low).max()), _LEAST_KM)
    low, high = low - [0.14 * span, 0.2 * span], high + 0.14 * span
    layers = _scale_bar(low + 0.04 * span, span)
    size = 12 if len(placed) <= 5 * _MOST_NAMED else 6
    for standing, (name, colour, symbol) in reversed(STANDINGS.items()):
        if own := [at for at, found in enumerate(placed) if found.advice.standing == standing]:
            notes = [f"{field_name(placed[at].source)}\n{action_text(placed[at])}" for at in own]
            x, y = places[own].T
            layers.append(Points(x, y, symbol, size, notes=notes, label=tr(name), colour=colour))
    for found, (x, y) in zip(placed, places.tolist(), strict=True):
        if found.source is chosen:
            layers.insert(0, Points([x], [y], size=24, filled=False, colour="ink"))
        if found.source is chosen or (chosen is None and len(placed) <= _MOST_NAMED):
            rise = 1.35 if found.source is chosen else 1.1
            layers.append(Text(x, y, field_name(found.source), anchor=(0.5, rise), gives_way=True))
    said = [tr("North is up.")]
    if left_off := len(fields) - len(placed):
        said.append(
            trn(
                "{n} field has no position, or a doubtful one, and is not shown.",
                "{n} fields have no position, or a doubtful one, and are not shown.",
                left_off,
            )
        )
    across, up = (Axis("", limits=(low[at], high[at]), ticks=()) for at in (0, 1))
    return Figure(title, across, up, layers, text.paragraph(said), to_scale=True)


def _scale_bar(start: Floats, span: float) -> list[Layer]:
    power = 10 ** math.floor(math.log10(span / 3))
    km = max(step * power for step in (1, 2, 5) if step * power <= span / 3 * (1 + 1e-9))
    (x, y), tick = start.tolist(), span / 70
    name = f"{text.number(km)} km" if km >= 1 else f"{text.number(1000 * km)} m"
    return [
        Line([x, x, x + km, x + km], [y + tick, y, y, y + tick], colour="ink", width=1.4),
        Text(x + km / 2, y, name, anchor=(0.5, 1)),
    ]


def actions_table(fields: Sequence[ClientAdvice]) -> Table:
    seasons = [advice.season for advice in fields]
    unit = district.usual_area_unit(seasons)
    groups = {
        tr(name): [advice.season for advice in fields if advice.standing == standing]
        for standing, (name, *_) in STANDINGS.items()
    }
    groups = {name: own for name, own in groups.items() if own} | {tr("All fields"): seasons}
    headers, caption = [tr("Action"), tr("Fields")], ""
    rows: list[Row] = [[name, len(own)] for name, own in groups.items()]
    if whole := district.total_area(seasons, unit):
        headers += [_in_area_unit(tr("Area"), unit), tr("Share of the area")]
        for row, own in zip(rows, groups.values(), strict=True):
            part = district.total_area(own, unit)
            row += [part, None if part is None else Percent(part / whole)]
        if lacking := sum(season.field.area is None for season in seasons):
            caption = trn(
                "The area of {n} field is not known.",
                "The area of {n} fields is not known.",
                lacking,
            )
    return Table(tr("Fields and area by action"), headers, rows, caption, digits=4)


def _in_area_unit(name: str, unit: str | None) -> str:
    return tr("{name} ({unit})", name=name, unit=tr(AREA_UNITS[unit])) if unit else name


def groups_table(
    totals: Sequence[GroupTotals], title: str, unit: str | None, heading: str = ""
) -> Table:
    """A row for each township or other group. A column that is empty throughout is left out."""
    columns: dict[str, Row] = {
        heading or tr("District"): [each.name for each in totals],
        tr("Fields"): [each.fields for each in totals],
        tr("Over threshold"): [each.over for each in totals],
        _in_area_unit(tr("Area"), unit): [each.area for each in totals],
        _in_area_unit(tr("To treat"), unit): [each.area_to_treat for each in totals],
        tr("Mean"): [each.mean for each in totals],
        tr("Highest"): [each.highest for each in totals],
        tr("Infested"): [None if e.infested is None else Percent(e.infested / 100) for e in totals],
        tr("Crop stage"): [each.stage for each in totals],
        tr("Natural enemies"): [each.enemies for each in totals],
    }
    columns = {name: own for name, own in columns.items() if any(c is not None for c in own)}
    caption = tr("Enemies are counted as ladybirds, on the same basis as the aphids.")
    rows = list(zip(*columns.values(), strict=True))
    return Table(title, list(columns), rows, caption * (tr("Natural enemies") in columns))


def seasons_figure(density: Density, seasons: Sequence[Season]) -> Figure:
    """The crop's mean, week by week, against last year's."""
    first, layers = density.seasons[0], list[Layer]()
    looks: list[tuple[str, Colour, Dash, Symbol]] = [
        (tr("This season"), "blue", "solid", "circle"),
        (tr("Last year"), "grey", "dash", "square"),
    ]
    compared = district.seasons_compared(density, seasons)
    for (moments, means), (label, colour, dash, symbol) in zip(compared, looks, strict=False):
        days = moments - first.origin
        layers[:0] = [
            Line(days, means, dash, label=label, colour=colour),
            Points(days, means, symbol, 5, label=label, colour=colour),
        ]
    title = tr("Mean count through the season")
    title = tr("{name}: {text}", name=density.crop, text=title) if density.crop else title
    return Figure(title, time_axis(first), count_axis(first), layers)


def season_sparkline(season: Season, outlook: Outlook | None) -> Sparkline:
    days, threshold = season.day[season.counted], outlook and outlook.threshold
    first, last = (season.when(day, year=False) for day in (days[[0, -1]] if len(days) else (0, 0)))
    value = threshold.value if threshold else None
    counts, title = season.aphids[season.counted], tr("Season so far")
    label = tr("Threshold: {value}", value=text.number(value, 6))
    return Sparkline(title, days, counts, (first, last), value, label)


def told_table(records: Records, field: Field) -> Table:
    """The field's recommendations, and what was sent about it, the latest first."""
    rows = list[tuple[str, str, str, str, str]]()
    names = {standing: tr(name) for standing, (name, *_) in STANDINGS.items()}
    for season in field.seasons:
        for each in season.recommendations:
            who = tr("Recommended by {name}", name=each.by) if each.by else tr("Recommended")
            visit, action = (
                time_text(season, visit_of(season, each)),
                names.get(each.action or "", ""),
            )
            rows.append((each.written, visit, who, action, details_text(each)))
    for sent in sent_about(records, field):
        how = sent.how or tr("a copied message")
        what = tr("Sent to {name}, in {how}") if sent.to else tr("Sent in {how}")
        told = "\n".join(filter(None, [sent.told, sent.comments]))
        rows.append(
            (
                sent.on,
                sent.visit,
                what.format(name=sent.to, how=how),
                names.get(sent.action, ""),
                told,
            )
        )
    rows = [(*row[:4], row[4].replace("\n", " · ")) for row in sorted(rows, reverse=True)]
    headers = [tr("Date"), tr("Visit"), tr("Record"), tr("Action"), tr("Words")]
    return Table(tr("Recommended and sent"), headers, rows)


def density_table(densities: Sequence[Density]) -> Table:
    headers = [
        *(tr("Crop"), tr("Unit"), tr("Fields"), tr("Mean"), tr("Highest"), tr("Highest in")),
        *(tr("A week ago"), tr("Change on last week"), tr("A year ago"), tr("Change on last year")),
    ]
    rows: list[Row] = [
        [
            *(each.crop or tr("Not stated"), each.highest.unit_label, len(each.seasons), each.mean),
            *(district.last_count(each.highest), field_name(each.highest)),
            *_change(each.last_week),
            *_change(each.last_year),
        ]
        for each in densities
    ]
    caption = tr(
        "The change on last week is of the fields counted both times, and that on last year is "
        "against the crop's fields at this date. Counts within {n} days of the date are used.",
        n=district.NEAR_DAYS,
    )
    return Table(tr("Density"), headers, rows, caption)


def _change(change: Change | None) -> Row:
    if change is None:
        return [None, None]
    return [change.then, None if change.share is None else Percent(change.share, signed=True)]


def species_table(densities: Sequence[Density]) -> Table | None:
    counted = [each for each in densities if each.species]
    names = list(dict.fromkeys(name for each in counted for name in each.species))
    rows: list[Row] = [
        [name, *(Percent(d.species[name]) if name in d.species else None for d in counted)]
        for name in names
    ]
    headers = [tr("Species"), *(each.crop or tr("Share") for each in counted)]
    return Table(tr("Shares of species"), headers, rows) if rows else None


def grades_table(grades: Grades) -> Table:
    ends = [text.number(limit) for limit in grades.limits]
    ranges = [tr("up to {n}", n=end) for end in ends] + [tr("over {n}", n=ends[-1])]
    headers = [tr("Grade"), tr("Aphids per 100 stems"), tr("Fields now")]
    rows: list[Row] = [[at + 1, ranges[at], n] for at, n in enumerate(grades.fields)]
    said = [tr("The limits are those commonly quoted from NY/T 612-2002, and were not checked.")]
    if grades.expected is not None:
        headers.append(tr("Fields expected in a week"))
        for row, expected in zip(rows, grades.expected, strict=True):
            row.append(expected)
        sentence = tr(
            "The expected numbers add up the chances of {n} fields, if none is sprayed again."
        )
        said.append(sentence.format(n=grades.forecast_fields))
    return Table(tr("Grades"), headers, rows, text.paragraph(said))


def periods_table(periods: Sequence[Periods]) -> Table:
    headers = [
        *(tr("Season"), tr("Fields")),
        *(tr("Main period began"), tr("Main period peaked"), tr("Main period ended")),
    ]
    caption = tr(
        "The days by which 16%, 50% and 84% of a season's aphid-days had passed, as the median of "
        "its fields. NY/T 3699-2020 defines them so for maize aphids."
    )
    rows: list[Row] = [[each.season, each.fields, *each.moments] for each in periods]
    return Table(tr("Past seasons"), headers, rows, caption)
