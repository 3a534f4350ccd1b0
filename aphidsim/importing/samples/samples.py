"""A table's rows as samples: where, when, and every value in the program's units."""

import bisect
from collections import Counter
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from aphidsim.arrays import Flags, Floats
from aphidsim.importing.parsing.numbers import is_missing
from aphidsim.importing.parsing.units import count_unit
from aphidsim.importing.samples.counts import COUNT_ROLES, Counts
from aphidsim.importing.samples.crop_stages import read_growth, read_stages
from aphidsim.importing.samples.enemies import read_enemies
from aphidsim.importing.samples.events import read_events
from aphidsim.importing.samples.fields import read_fields
from aphidsim.importing.samples.forms import FormMaker
from aphidsim.importing.samples.labels import design_columns, names_in
from aphidsim.importing.samples.timeline import Timeline
from aphidsim.importing.sheets.cells import as_name
from aphidsim.importing.tables.context import ReadContext
from aphidsim.importing.tables.parts import CALENDAR, Part, placed
from aphidsim.importing.tables.roles import MEASURES
from aphidsim.importing.tables.values import Numbers, mapped, numbered
from aphidsim.messages import message
from aphidsim.records.forms import MODEL_ROLES, Box, Form
from aphidsim.records.problems import quoted
from aphidsim.records.samples import BLOCK, CORRECTED, PLOT, REPLICATE, TREATMENT, YIELD, Samples
from aphidsim.records.season import EVENT_ROLES, UNITS, packed

# Columns that say where a sample came from, and do not reach its season.
PART, ROW, SERIES, SAMPLE, DIVISOR = "_part", "_row", "_series", "_sample", "_divisor"
WORKING = (PART, ROW, SERIES, SAMPLE, DIVISOR)
_MOST_LOST = 200
_LABELS = {"replicate": REPLICATE, "treatment": TREATMENT, "block": BLOCK, "plot": PLOT}
NUMERIC_ROLES = (*COUNT_ROLES, *MEASURES, *MODEL_ROLES)
WeatherReader = Callable[[Part, Numbers, ReadContext, FormMaker], dict[str, Floats]]


def read_samples(
    part: Part,
    numbers: Numbers,
    timeline: Timeline,
    context: ReadContext,
    read_weather: WeatherReader,
) -> tuple[Samples, Flags, Form]:
    """A sample for every row, which of them have a place and a time, and the table's form."""
    size, form = len(part.table), FormMaker()
    dates, days = timeline.dates(part), timeline.days(part)
    counts = Counts(part, numbers, form, context)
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
        SERIES: names_in(part.roles.get("series", ()), size, context, fill=False),
        ROW: np.arange(size, dtype=float),
        "aphids_cell": context.packed(part.sheet, part.counts[0]),
        "date_cell": context.packed(part.sheet, part.columns(*CALENDAR)[0]),
        **counts.columns,
        **read_enemies(part, counts, context),
        **read_weather(part, numbers, context, form),
        **read_fields(part, timeline, context),
    }
    columns |= {r: numbers.read(part.sheet, c) for r in MODEL_ROLES if (c := part.first(r))}
    if column := part.first("crop_stage"):
        columns |= read_stages(part, column, form, context)
    columns |= read_growth(part, form)
    for role in EVENT_ROLES:
        if column := part.first(role):
            columns[role], notes = read_events(part, column, dates, timeline, context)
            if role == "sprayed" and (skipped := context.is_bad(part.sheet, column)).any():
                cells = context.packed(part.sheet, column)
                columns["unreadable_spray_cell"] = np.where(skipped, cells, np.nan)
            columns |= {"spray_note": notes} if role == "sprayed" and notes is not None else {}
    for role in (*MODEL_ROLES, *EVENT_ROLES):
        if (column := part.first(role)) and (column.sample(1) or role == "sprayed"):
            form.add(column, Box(role))
    for role, labelled in design_columns(part).items():
        if labelled:
            quiet = ReadContext(context.options)
            columns[_LABELS[role]] = names_in(labelled, size, quiet, fill=False)
    if column := part.first("yield"):
        # Outside a trial, a word among the yields is no reason to refuse the counts.
        told = context if TREATMENT in columns else ReadContext(context.options)
        reader = Numbers(told, placed([part], *NUMERIC_ROLES, "yield"))
        yields = reader.read(part.sheet, column, lambda value, unit: value)
        columns[YIELD] = np.where(yields >= 0, yields, np.nan)
    if context.options.corrections:
        columns[CORRECTED] = _corrected_rows(part, context)
    if counts.divisor is not None:
        columns[DIVISOR] = counts.divisor
    if "part" in part.roles:
        columns[SAMPLE] = _sample_numbers(part, columns, context)
    counted = np.isfinite(columns["aphids"])
    kept = _placed_in_time(part, columns, counted, context)
    for role, named in (("site", part.roles.get("site")), ("season", labels)):
        if named:
            unnamed = np.equal(columns[role], np.array(None))
            cause = message("The count in this row needs a name here.")
            context.bad(part.sheet, named[0], np.flatnonzero(unnamed & counted & kept), cause)
            kept &= ~unnamed
    if YIELD in columns and not kept.all():
        _keep_undated_yields(columns, kept)
    if (lost := counted & ~kept).any():
        _mark_lost(part, columns, lost, kept, context)
    made, written = form.form_of(columns, context.options.blank_parts == "zero")
    return Samples(columns | written), kept, made


def _keep_undated_yields(columns: dict[str, NDArray[Any]], kept: Flags) -> None:
    """A harvest may have a row of its own, with no date. It goes to its plot's last row."""
    plot = next((name for name in (BLOCK, PLOT, REPLICATE) if name in columns), SERIES)
    yields, last = columns[YIELD], dict[object, int]()
    for row, key in enumerate(Samples(columns).tuples("site", "season", SERIES, plot)):
        if kept[row]:
            last[key] = row
        elif key in last and np.isfinite(yields[row]):
            yields[last[key]] = yields[row]


def _corrected_rows(part: Part, context: ReadContext) -> Floats:
    corrections = (c for c in context.options.corrections if c.sheet in context.sheets)
    cells = [packed(context.sheets.index(c.sheet), c.row, c.column) for c in corrections]
    used = (column for role in part.roles if role != "ignore" for column in part.columns(role))
    corrected = [np.isin(context.packed(part.sheet, column), cells) for column in used]
    return np.sum(corrected, axis=0, dtype=float)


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


def _mark_lost(
    part: Part, columns: dict[str, NDArray[Any]], lost: Flags, kept: Flags, context: ReadContext
) -> None:
    """A count with no usable date or name may be its field's last, so its neighbours are marked."""
    size, sites = len(part.table), columns["site"]
    time = np.fmax(columns["date"], np.where(np.isnan(columns["date"]), columns["day"], np.nan))
    marks = columns.setdefault("unreadable_cell", np.full(size, np.nan))
    keys = part.columns(*CALENDAR, "site", "season")
    cells = context.packed(part.sheet, keys[0])
    for column in keys:
        cells = np.where(
            context.is_bad(part.sheet, column), context.packed(part.sheet, column), cells
        )
    rows_of: dict[object, list[int]] = {}
    for row in np.flatnonzero(kept).tolist():
        rows_of.setdefault(sites[row], []).append(row)
    for row in np.flatnonzero(lost)[-_MOST_LOST:].tolist():
        if own := rows_of.get(sites[row]):
            at = bisect.bisect(own, row)
            shares_a_visit = np.count_nonzero(time[own] == time[own[min(at, len(own) - 1)]]) > 1
            marks[own[max(at - 1, 0) : at + (at == 0 or shares_a_visit)]] = cells[row]
        elif sites[row] is None:
            latest = [max(own, key=time.__getitem__) for own in rows_of.values()]
            marks[[each for each in latest if not time[each] >= time[row]]] = cells[row]


def _sample_numbers(part: Part, columns: dict[str, NDArray[Any]], context: ReadContext) -> Floats:
    """Rows of one number are the parts of a sample. A part that comes again begins another."""
    named = part.columns("part")
    note = message(
        "The rows that differ under {columns} were summed.", columns=quoted(c.name for c in named)
    )
    context.note("conversion", note)
    where = [columns[role].astype(str) for role in ("site", SERIES, "season", "date", "day")]
    visits = list(zip(*where, strict=True))
    for column in part.columns("replicate", "plot"):
        finer = list(zip(visits, column.cells, strict=True))
        # A label that no two rows share numbers the rows, and not the samples.
        visits = finer if len(set(finer)) < len(finer) else visits
    seen: Counter[object] = Counter()
    keys = []
    for visit, *labels in zip(visits, *(column.cells for column in named), strict=True):
        seen[visit, *labels] += 1
        keys.append((visit, seen[visit, *labels]))
    return numbered(keys).astype(float)
