"""From a value as read back to the cells that it came from, and the reading in one line."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from aphidsim import text
from aphidsim.i18n import tr, trn
from aphidsim.importing.parsing.vocabulary import ENEMY_WEIGHTS
from aphidsim.importing.read import FileReading
from aphidsim.importing.samples.samples import DIVISOR, PART, ROW, SAMPLE
from aphidsim.importing.tables.parts import CALENDAR, Part, unused_columns
from aphidsim.importing.tables.table import Column
from aphidsim.records.matching import name_key
from aphidsim.records.problems import Place
from aphidsim.records.records import SeasonRecord
from aphidsim.records.samples import ID, Samples
from aphidsim.records.season import SHARES, Season, unit_label


@dataclass(frozen=True)
class Trace:
    """`how` is as in "mean of 4 rows, ÷ 50 tillers"."""

    cells: tuple[Place, ...]
    how: str


def trace(source: FileReading, record: SeasonRecord, season: Season, row: int, role: str) -> Trace:
    """For a role of the season's visit `row`; `day` stands for its time."""
    if source.samples is None:
        return Trace((), "")
    if role in season.joined_roles:
        return Trace((), tr("from the daily weather, over the days since the count before"))
    samples = _of_visit(source.samples, record, season.day[row] + season.origin)
    role = "aphids" if role in ("aphids_sd", "replicates") else role
    places = np.column_stack([samples[PART], samples[ROW]])
    rows = [(source.used[int(p)], int(r)) for p, r in places[np.isfinite(places[:, 0])].tolist()]
    if not rows:
        return Trace((), tr("typed into the program, or from another file"))
    cells = [column.place(part.sheet, at) for part, at in rows for column in _columns(part, role)]
    steps = _steps(samples, rows[0][0], role, season.unit)
    steps += [tr("changed in the program")] * any(
        e.sample in record.samples[ID][record.samples.time == samples.time[0]] for e in record.edits
    )
    return Trace(tuple(dict.fromkeys(cells)), tr(", ").join(steps) or tr("as typed"))


def _of_visit(samples: Samples, season: SeasonRecord, time: float) -> Samples:
    def keys(rows: Samples) -> list[tuple[str, ...]]:
        columns = (rows[name] for name in ("site", "grower", "season", "unit"))
        return [tuple(map(name_key, row)) for row in zip(*columns, strict=True)]

    own, stored = (each.taken(each.time == time) for each in (samples, season.samples))
    return own.taken(np.array([key in keys(stored) for key in keys(own)], dtype=bool))


def _columns(part: Part, role: str) -> list[Column]:
    if role == "aphids":
        return [*part.counts, *part.columns("effort")]
    roles = {
        "day": CALENDAR,
        "enemies": ("enemies", *ENEMY_WEIGHTS),
        "sample_size": ("effort", "sample_size"),
    }
    return part.columns(*roles.get(role, (role, f"{role}_max", f"{role}_min")))


def _steps(samples: Samples, part: Part, role: str, unit: str | None) -> list[str]:
    if role not in samples.columns or role == "day" or samples[role].dtype == object:
        return []
    filled = np.isfinite(samples[role])
    rows, steps = int(filled.sum()), []
    summed = part.counts if role == "aphids" else _columns(part, role) if role == "enemies" else []
    if len(summed) > 1:
        steps.append(tr("sum of {n} columns", n=len(summed)))
    if role == "enemies" and "enemies" not in part.roles:
        steps.append(tr("weighted as enemy units"))
    if role == "aphids" and SAMPLE in samples.columns:
        rows, parts = len(np.unique(samples[SAMPLE][filled])), rows
        steps.append(trn("sum of {n} row", "sum of {n} rows", round(parts / max(rows, 1))))
    if rows > 1:
        steps.append(
            trn("sum of {n} row", "sum of {n} rows", rows)
            if role == "sample_size"
            else tr("mean of {n} rows", n=rows)
        )
    divisors = np.unique(samples[DIVISOR][filled]) if DIVISOR in samples.columns else np.zeros(0)
    if role == "aphids" and len(divisors) and np.isfinite(divisors).all():
        effort = part.first("effort")
        shown = "–".join(dict.fromkeys(map(text.number, (divisors[0], divisors[-1]))))
        steps.append(f"÷ {shown} ({(effort or part.counts[0]).name})")
        steps += ["× 100"] * (unit in SHARES)
    return steps


def summary(source: FileReading, seasons: Sequence[Season]) -> str:
    """Fields, visits, unit, and what was left out."""
    assert source.samples
    counted = source.samples.taken(np.isfinite(source.samples["aphids"]))
    fields = len(set(counted.tuples("site", "grower")))
    kinds = counted.tuples("site", "grower", "season", "unit")
    visits = len(set(zip(kinds, counted.time.tolist(), strict=True)))
    # A season that had counts before keeps its own unit, which need not be this file's.
    stated = set(counted["unit"].tolist())
    as_written = stated.isdisjoint((None, "other")) and not source.context.options.unit
    labels = map(unit_label, sorted(stated)) if as_written else (s.unit_label for s in seasons)
    units = text.listed(dict.fromkeys(labels))
    read = [trn("{n} field", "{n} fields", fields), trn("{n} visit", "{n} visits", visits)]
    if len(seasons) > fields:
        read.insert(1, trn("{n} season", "{n} seasons", len(seasons)))
    used = {table.sheet.name for part in source.used for table in (part, *part.joined)}
    columns = len({column.name for part in source.used for column in unused_columns(part)})
    rows = sum(len(rows) for sheet, rows in source.context.rows_left_out.items() if sheet in used)
    marked = (
        (s, np.flatnonzero(np.isfinite(s.evidence.get("unreadable_cell", ())))) for s in seasons
    )
    unusable = (
        cell for s, rows in marked for row in rows.tolist() for cell in s.cell("unreadable", row)
    )
    cells = len({*source.context.problems, *source.context.skipped, *unusable})
    sheets = sum(bool(sheet.filled) and sheet.name not in used for sheet in source.sheets)
    left = [
        trn("{n} sheet", "{n} sheets", sheets) * bool(sheets),
        trn("{n} column", "{n} columns", columns) * bool(columns),
        trn("{n} row", "{n} rows", rows) * bool(rows),
        trn("{n} cell", "{n} cells", cells) * bool(cells),
    ]
    said = tr("Read: {what}. Unit: {unit}.", what=text.listed(read), unit=units)
    rest = (
        tr("Left out: {what}.", what=text.listed(filter(None, left)))
        if any(left)
        else tr("Nothing was left out.")
    )
    return text.paragraph([said, rest])
