"""A weather station's table as one value per day."""

import re
from collections.abc import Mapping, Sequence

import numpy as np

from aphidsim.arrays import Floats, Ints
from aphidsim.importing.parsing.dates import readings
from aphidsim.importing.parsing.vocabulary import header_words
from aphidsim.importing.samples.labels import names_in, site_and_season
from aphidsim.importing.samples.timeline import Timeline
from aphidsim.importing.sheets.cells import plain_text
from aphidsim.importing.tables.context import ReadContext
from aphidsim.importing.tables.parts import CALENDAR, Part, note_roles, placed
from aphidsim.importing.tables.roles import MEASURES
from aphidsim.importing.tables.values import Numbers, numbered
from aphidsim.importing.weather import toa5
from aphidsim.importing.weather.columns import read_weather
from aphidsim.importing.weather.points import nearest_points, note_points, points_of
from aphidsim.messages import message, plural_message
from aphidsim.records.problems import Answer, InputError, quoted
from aphidsim.records.season import WEATHER_ROLES, Position, Season
from aphidsim.records.weather.daily import ENOUGH, SUMMED, Daily

_RUNNING_TOTAL = re.compile(r"\b(?:accum|cum|event|storm|season|(?:week|month|year)ly)|累计")
_TOTAL_OF_THE_DAY = re.compile(r"\b(?:daily|today|since)\b")
# "Accumulated" over the row's own day.
_OVER_ONE_DAY = re.compile(r"(?:20|8)[时 ]*(?:20|0?8) ?时|24 ?(?:小时|h)|日累计|当日")
_Records = dict[str, Floats]


def has_weather(part: Part) -> bool:
    return any(column.sample(1) for column in part.columns(*MEASURES))


def weather_parts(parts: Sequence[Part], context: ReadContext) -> list[Part]:
    found = [part for part in parts if has_weather(part) and part.is_timed]
    if found:
        return found
    if not parts:
        raise InputError(message("No table of weather was found."))
    best = max(parts, key=lambda part: (has_weather(part), len(part.table)))
    if has_weather(best):
        question = message(
            "No column of dates or day numbers was found among {columns}. Which tells the date or "
            "day?",
            columns=quoted(column.name for column in best.table.columns),
        )
        dated = (column.name for column in best.table.columns if column.mostly(readings))
        raise context.ask(question, "columns", [Answer(name, (("date", name),)) for name in dated])
    question = message(
        "No column of weather was found among {columns}. Which holds the temperature?",
        columns=quoted(column.name for column in best.table.columns),
    )
    choices = [
        Answer(c.name, (("temperature", c.name),)) for c in best.table.columns if c.is_numeric
    ]
    raise context.ask(question, "columns", choices)


def read_stations(
    name: str, parts: Sequence[Part], seasons: Sequence[Season], context: ReadContext
) -> dict[str | None, Daily]:
    """The weather by site if the file names or maps the fields' sites, else under None."""
    numbers = Numbers(context, placed(parts, *MEASURES))
    timeline = Timeline(context, parts)
    several = len({part.sheet.name for part in parts}) > 1
    stations: dict[str | None, list[_Records]] = {}
    points: dict[str, Position] = {}
    for part in parts:
        note_roles(part, context)
        records = _records(part, numbers, timeline, context)
        names = names_in(part.roles.get("site", ())[:1], len(part.table), context)
        if several and "site" not in part.roles:
            names[:] = site_and_season(part.sheet.name)[0]
        if len(set(names)) == 1 and (grid := points_of(part, records["date"])):
            names = grid[0]
            points |= grid[1]
        for station in dict.fromkeys(names):
            rows = np.flatnonzero((names == station) & np.isfinite(records["date"]))
            if len(rows):
                own = {role: values[rows] for role, values in records.items()}
                stations.setdefault(station, []).append(_by_day(part, own, context))
    if not stations:
        context.raise_if_bad_cells()
        raise InputError(
            message("The weather has no dates. If only the year is missing, state it."),
            options=["year"],
        )
    points = {point: position for point, position in points.items() if point in stations}
    if points:
        serving = _serving_points(points, seasons, context)
    else:
        serving = _serving(list(stations), seasons, context)
    used = {station: _daily(name, stations[station]) for station in set(serving.values())}
    return {site: used[station] for site, station in serving.items()}


def _serving(
    stations: list[str | None], seasons: Sequence[Season], context: ReadContext
) -> dict[str | None, str | None]:
    by_words = {plain_text(station or ""): station for station in stations}
    wanted, sites = context.options.station, (season.site for season in seasons)
    if wanted is not None and plain_text(wanted) in by_words:
        return {None: by_words[plain_text(wanted)]}
    matched = {s: by_words[plain_text(s)] for s in sites if s and plain_text(s) in by_words}
    if wanted is None and (len(stations) == 1 or matched):
        return {None: stations[0]} if len(stations) == 1 else dict(matched.items())
    names = [station or "" for station in stations]
    question = message(
        "The weather is from these stations: {names}. Which should be used?", names=quoted(names)
    )
    raise context.ask(question, "station", [Answer(name, name) for name in names])


def _serving_points(
    points: Mapping[str, Position], seasons: Sequence[Season], context: ReadContext
) -> dict[str | None, str | None]:
    """The user's choice serves the fields that no position places, or else all of them."""
    nearest, wanted = nearest_points(points, seasons), context.options.station
    placed = [point for point in nearest.values() if point]
    chosen = next((p for p in points if plain_text(p) == plain_text(wanted or "")), None)
    if chosen and len(placed) in (0, len(nearest)):
        return {None: chosen}
    if chosen or (wanted is None and len(placed) == len(nearest)):
        note_points(placed, context)
        return {site: point or chosen for site, point in nearest.items()}
    question = message(
        "The weather is for {n} points, and not every field has a sure position near one of them. "
        "Which point should be used?",
        n=len(points),
    )
    raise context.ask(question, "station", [Answer(point, point) for point in points])


def _records(part: Part, numbers: Numbers, timeline: Timeline, context: ReadContext) -> _Records:
    """`moment` numbers the distinct times, so that overlapping downloads count once."""
    when = part.columns(*CALENDAR, "time")
    stamps = list(zip(*(column.cells for column in when), strict=True))
    dates = timeline.dates(part)
    if "date" in part.roles and toa5.is_toa5(part.table):
        earlier = toa5.of_the_day_before(part.columns("date", "time")[:2], dates)
        dates = dates - earlier
        if earlier.any():
            note = message(
                "A logger's stamp ends its interval, so a row at midnight is of the day before."
            )
            context.note("conversion", note)
    return {
        "date": dates,
        "moment": numbered(stamps).astype(float),
        **read_weather(part, numbers, context),
    }


def _by_day(part: Part, records: _Records, context: ReadContext) -> _Records:
    dates, moments = records.pop("date"), records.pop("moment")
    rows = np.sort(np.unique(moments, return_index=True)[1])
    if len(rows) == len(np.unique(dates)) and len(dates) > 2 * len(rows):
        rows = np.arange(len(dates))  # many readings a day, whose times are not known
    if repeats := len(dates) - len(rows):
        context.note(
            "left-out",
            plural_message(
                "{n} repeated row was left out.", "{n} repeated rows were left out.", repeats
            ),
        )
    rows = rows[::-1] if dates[0] > dates[-1] else rows
    rows = rows[np.argsort(dates[rows], kind="stable")]
    days, day, readings = np.unique(dates[rows], return_inverse=True, return_counts=True)
    usual = int(np.quantile(readings, 0.6, method="higher"))
    if usual > 1:
        context.note(
            "conversion",
            message(
                "Readings were averaged by day, and rain and sunshine summed. A day with under "
                "{share} of its readings counts as missing.",
                share=f"{ENOUGH:.0%}",
            ),
        )
    found = {"date": days}
    for role in (role for role in WEATHER_ROLES if role in records):
        values = records[role][rows]
        if role == "rainfall":
            values = _increments(part, values, day, usual > 1, context)
        known = np.isfinite(values)
        number = np.bincount(day[known], minlength=len(days))
        total = np.bincount(day[known], values[known], len(days))
        # Rain may be reported less often than the rest.
        own_usual = np.quantile(number[number > 0], 0.6, method="higher") if known.any() else 1
        summed = role in SUMMED and usual > 1 and not _is_daily_rate(part, role, context)
        daily = total if summed else total / np.maximum(number, 1)
        found[role] = np.where(number >= ENOUGH * own_usual, daily, np.nan)
    return found


def _is_daily_rate(part: Part, role: str, context: ReadContext) -> bool:
    """NASA POWER may give each hour's rain in mm/day."""
    column = part.roles[role][0]
    if not re.search(r"(?:mm|inch(?:es)?)/day", column.header + part.table.legend(column)):
        return False
    context.note(
        "conversion",
        message("“{column}” is a rate per day, so its readings were averaged.", column=column.name),
    )
    return True


def _increments(
    part: Part, values: Floats, day: Ints, several: bool, context: ReadContext
) -> Floats:
    """Rain as it fell, where the station gives a running total."""
    column = part.roles["rainfall"][0]
    words = header_words(column.header)
    known = np.flatnonzero(np.isfinite(values))
    steps = np.diff(values[known], prepend=values[known[:1]])
    running = _RUNNING_TOTAL.search(words) or (several and _TOTAL_OF_THE_DAY.search(words))
    if not several and _OVER_ONE_DAY.search(words):
        return values
    if not running or not len(known) or (steps < 0).mean() > 0.15:
        return values
    new_day = np.diff(day[known], prepend=-1) > 0
    resets_daily = several and not (new_day[1:] & (steps[1:] == 0) & (values[known[1:]] > 0)).any()
    context.note(
        "conversion",
        message("“{column}” is a running total, so its increases were used.", column=column.name),
    )
    values = values.copy()
    values[known] = np.where((steps < 0) | (new_day & resets_daily), values[known], steps)
    return values


def _daily(name: str, pieces: list[_Records]) -> Daily:
    first = int(min(piece["date"][0] for piece in pieces))
    size = int(max(piece["date"][-1] for piece in pieces)) - first + 1
    values: dict[str, Floats] = {}
    for piece in pieces:
        for role in WEATHER_ROLES:
            known = np.isfinite(piece.get(role, np.nan))
            if known.any():
                days = piece["date"][known].astype(int) - first
                values.setdefault(role, np.full(size, np.nan))[days] = piece[role][known]
    if not values:
        raise InputError(message("The weather columns hold no values."))
    return Daily(name, first, values)
