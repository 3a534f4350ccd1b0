"""A table's rows as samples: where, when, and every value in the program's units."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from aphidsim.arrays import Flags, Floats
from aphidsim.messages import message
from aphidsim.survey.parsing.numbers import MISSING_CODES, is_missing, looks_numeric, parse_number
from aphidsim.survey.parsing.stages import parse_stage
from aphidsim.survey.parsing.units import count_unit
from aphidsim.survey.problems import Answer, some
from aphidsim.survey.samples.counts import COUNT_ROLES, Counts
from aphidsim.survey.samples.events import read_events
from aphidsim.survey.samples.labels import kinds_of_row, names_in
from aphidsim.survey.samples.timeline import Timeline
from aphidsim.survey.samples.weather import MEASURES, read_weather
from aphidsim.survey.season import EVENT_ROLES, UNITS
from aphidsim.survey.sheets.cells import Cell, as_name, plain_text
from aphidsim.survey.tables.context import ReadContext
from aphidsim.survey.tables.parts import CALENDAR, Part
from aphidsim.survey.tables.table import Column
from aphidsim.survey.tables.values import Numbers, mapped

NAMED = ("site", "season", "unit", *EVENT_ROLES)
_PLAIN = ("enemy_pressure", "weather_factor", "crop_condition")
NUMERIC_ROLES = (*COUNT_ROLES, *MEASURES, *_PLAIN)


@dataclass(frozen=True, eq=False)
class Samples:
    """Arrays of one length. Those in NAMED hold text or None; `date` holds ordinals."""

    columns: dict[str, NDArray[Any]]

    def __len__(self) -> int:
        return len(self.columns["aphids"])

    def __getitem__(self, role: str) -> NDArray[Any]:
        return self.columns[role]

    def taken(self, rows: NDArray[Any]) -> "Samples":
        return Samples({role: values[rows] for role, values in self.columns.items()})

    @classmethod
    def joined(cls, all_samples: Sequence["Samples"]) -> "Samples":
        roles = dict.fromkeys(role for samples in all_samples for role in samples.columns)
        return cls(
            {
                role: np.concatenate(
                    [s.columns.get(role, blank(role, len(s))) for s in all_samples]
                )
                for role in roles
            }
        )


def blank(role: str, size: int) -> NDArray[Any]:
    return np.full(size, None, dtype=object) if role in NAMED else np.full(size, np.nan)


def read_samples(part: Part, numbers: Numbers, timeline: Timeline, context: ReadContext) -> Samples:
    size = len(part.table)
    dates, days = timeline.dates(part), timeline.days(part)
    counts = Counts(part, numbers, context)
    # A year's last week may begin in January, and still belongs to that year.
    by_year = "week" in part.roles and "year" in part.roles and _has_week_54(part)
    labels = part.roles.get("season") or (
        part.roles.get("year", []) if by_year or np.isnan(dates).all() else []
    )
    labels = [column for column in labels if column.sample(1)]
    columns = {
        "site": names_in(part.roles.get("site", ()), size, context),
        "season": names_in(labels, size, context),
        "unit": _units(part, counts.unit),
        "date": dates,
        "day": days,
        **counts.columns,
        **read_weather(part, numbers, context),
    }
    for role in (*_PLAIN, "crop_stage", *EVENT_ROLES):
        if (column := part.first(role)) is None:
            continue
        if role in EVENT_ROLES:
            columns[role] = read_events(part, column, dates, timeline, context)
        else:
            columns[role] = (
                _stages(part, column, context)
                if role == "crop_stage"
                else numbers.read(part.sheet, column)
            )
    counted = np.isfinite(columns["aphids"])
    kept = _placed_in_time(part, columns, counted, context)
    for role, named in (("site", part.roles.get("site")), ("season", labels)):
        if named:
            unnamed = np.equal(columns[role], np.array(None))
            cause = message("The count in this row needs a name here.")
            context.bad(part.sheet, named[0], np.flatnonzero(unnamed & counted & kept), cause)
            kept &= ~unnamed
    _check_hidden_groups(part, context)
    return Samples(columns).taken(kept)


def _units(part: Part, stated: str | None) -> NDArray[Any]:
    column = part.first("unit")
    if stated or column is None:
        return np.full(len(part.table), stated, dtype=object)
    usual = column.typed()[:1] or [""]
    names = [as_name(usual[0] if is_missing(cell) else cell) for cell in column.cells]
    return mapped(names, lambda name: name if name in UNITS else count_unit(name), object)


def _has_week_54(part: Part) -> bool:
    return any(as_name(cell) == "54" for cell in set(part.roles["week"][0].cells))


def _placed_in_time(
    part: Part, columns: dict[str, NDArray[Any]], counted: Flags, context: ReadContext
) -> Flags:
    """Which rows have a time. Where a season has both, day numbers stand in for missing dates."""
    dates, days = columns["date"], columns["day"]
    placed = np.isfinite(dates) | np.isfinite(days)
    if np.isfinite(dates).any() and (np.isnan(dates) & placed).any():
        groups: dict[object, list[int]] = {}
        for row, key in enumerate(zip(columns["site"], columns["season"], strict=True)):
            groups.setdefault(key, []).append(row)
        for rows in map(np.array, groups.values()):
            offsets = dates[rows] - days[rows]
            offsets = np.unique(offsets[np.isfinite(offsets)])
            if len(offsets) == 1 and np.isnan(dates[rows]).any():
                dates[rows] = np.where(
                    np.isnan(dates[rows]), np.floor(days[rows] + offsets[0]), dates[rows]
                )
                context.note(
                    "conversion", message("Missing dates were worked out from the day numbers.")
                )
            if np.isfinite(dates[rows]).any():
                placed[rows] = np.isfinite(dates[rows])
    when = part.columns(*CALENDAR)
    for index in np.flatnonzero(counted & ~placed).tolist():
        places = {(part.sheet.name, int(c.rows[index]), int(c.columns[index])) for c in when}
        if places.isdisjoint(context.problems):
            column = next((c for c in when if is_missing(c.cells[index])), when[0])
            context.bad(part.sheet, column, [index], message("The count in this row needs a date."))
    return placed


def _stages(part: Part, column: Column, context: ReadContext) -> Floats:
    feekes = "feekes" in column.header.lower()
    named: dict[str, None] = {}

    def stage(cell: Cell) -> float:
        if is_missing(cell) or parse_number(plain_text(cell), "point") in MISSING_CODES:
            return np.nan
        value = parse_stage(cell, feekes)
        if value is not None and (feekes or not looks_numeric(cell)):
            named[f"“{as_name(cell)}” = {value:g}"] = None
        return np.inf if value is None else value

    values = mapped(column.cells, stage)
    cause = message("That is not a known crop stage. Use a Zadoks or BBCH number.")
    context.bad(part.sheet, column, np.flatnonzero(np.isinf(values)), cause)
    if named:
        context.note(
            "conversion",
            message("Crop stages were read as Zadoks numbers: {stages}.", stages=some(named, 20)),
        )
    return np.where(np.isinf(values), np.nan, values)


def _check_hidden_groups(part: Part, context: ReadContext) -> None:
    """Rows of one date are averaged, which is wrong if an unknown column tells them apart."""
    used = {column for columns in part.roles.values() for column in columns}
    unknown = [column for column in part.table.columns if column not in used and column.header]
    keys = part.columns("site", "season", "replicate", *CALENDAR)
    size = len(part.table)
    if not unknown or kinds_of_row(keys) > 0.75 * size:
        return
    for column in unknown:
        few = len(set(column.cells)) <= size / 3 or not column.is_numeric
        if few and kinds_of_row([*keys, column]) == size:
            if "site" not in part.roles and _holds_names(column):
                question = message(
                    "Rows of one date differ under “{column}”. What does it name?",
                    column=column.name,
                )
                choices = [
                    Answer(message("Fields, to be kept apart"), (("site", column.name),)),
                    Answer(message("Replicates, to be averaged"), (("replicate", column.name),)),
                ]
                raise context.ask(question, "columns", choices)
            note = message(
                "Rows of one date differ under “{column}”, and were averaged. If that column names "
                "fields or seasons, give it that role.",
                column=column.name,
            )
            context.note("warning", note, option="columns")
            return


def _holds_names(column: Column) -> bool:
    """Words that come back at each visit, unlike the letters and numbers of replicates."""
    names = set(map(as_name, column.cells))
    words = all(re.fullmatch(r"\D{3,}|[^\x00-\xff]{2}", name) for name in names)
    return words and len(names) <= len(column.cells) / 2
