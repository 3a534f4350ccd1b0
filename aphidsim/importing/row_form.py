"""A new row under the user's own headers, read just as the rows of their sheet are."""

import datetime
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from aphidsim.i18n import msg, tr
from aphidsim.importing.parsing.numbers import is_missing
from aphidsim.importing.parsing.vocabulary import ENEMY_WEIGHTS, ROLES
from aphidsim.importing.read import FileReading
from aphidsim.importing.samples.samples import NUMERIC_ROLES, PART, ROW, read_samples
from aphidsim.importing.samples.timeline import Timeline
from aphidsim.importing.sheets.cells import Cell
from aphidsim.importing.tables.context import ReadContext
from aphidsim.importing.tables.parts import Part, placed
from aphidsim.importing.tables.table import Column, repeated
from aphidsim.importing.tables.values import Numbers
from aphidsim.records.problems import InputError
from aphidsim.records.season import EVENT_ROLES, WEATHER_ROLES, Season
from aphidsim.records.sources import AddedCount

_ENEMIES = ("enemies", *ENEMY_WEIGHTS)
_TYPED_ROLES = (*NUMERIC_ROLES, "crop_stage", *EVENT_ROLES)
# Offered though the sheet has no such column.
_EXTRA = {"crop_stage": msg("Crop stage"), "sprayed": msg("Sprayed")}
_MEASURED = (
    *("aphids", "infested", "tally", "sample_size", "enemies", "crop_stage", *WEATHER_ROLES),
    *("enemy_pressure", "weather_factor", "crop_condition"),
)
_EVIDENCE = ("enemies_known", "stage_low", "stage_high")
# A column's unit or scale may show only in its values, so the new row is read among some of them.
_ROWS_FOR_COMPANY = 30


@dataclass(frozen=True)
class Box:
    """A column to type in. `header` is the sheet's, or empty where it has none to go by."""

    role: str
    header: str

    @property
    def key(self) -> str:
        return f"{self.role}:{self.header}"

    def label(self, season: Season) -> str:
        if self.header:
            return self.header
        return season.unit_label if self.role == "aphids" else tr(ROLES[self.role])


class RowForm:
    """The `boxes` of one table of the file, in its own order."""

    def __init__(self, file: FileReading, index: int) -> None:
        assert file.samples is not None
        self._part, self._context = file.used[index], file.context
        own = file.samples.taken(file.samples[PART] == index)
        self._columns = _boxes(self._part)
        self.boxes = list(self._columns)
        counted = np.flatnonzero(np.isfinite(own["aphids"]))
        spread = np.linspace(0, len(counted) - 1, _ROWS_FOR_COMPANY).astype(int)
        for rows in (counted[np.unique(spread)], counted):
            self._company = own.taken(rows)
            try:
                self._read({}, datetime.date.today())
            except InputError:
                continue
            break

    def count(
        self, season: Season, when: datetime.date | float, typed: Mapping[str, str]
    ) -> AddedCount:
        """`typed` is by each box's key. With only a spray or cut in it, so is the result."""
        cells = {box: text for box in self.boxes if (text := typed.get(box.key, "").strip())}
        date = when if isinstance(when, datetime.date) else None
        row = self._read(cells, date)
        values = {
            name: float(value)
            for name, value in row.items()
            if (name in (*_MEASURED, *_EVIDENCE) or name.startswith("species:")) and value == value
        }
        if any(box.role not in EVENT_ROLES for box in cells):
            self._require_whole(season, cells, values)
        else:
            values = {}
        return AddedCount(
            season.site,
            season.season,
            date.isoformat() if date else None,
            None if isinstance(when, datetime.date) else when,
            tuple(values.items()),
            tuple((role, row[role]) for role in EVENT_ROLES if row.get(role)),
            season.unit,
            tuple((name, row[name]) for name in ("stage_text", "spray_note") if row.get(name)),
            tuple((box.key, text) for box, text in cells.items()),
        )

    def _require_whole(
        self, season: Season, cells: Mapping[Box, str], values: Mapping[str, float]
    ) -> None:
        """Nothing that was typed may go unused for want of another cell."""
        counts = [box for box, column in self._columns.items() if column in self._part.counts]
        efforts = [box for box in self.boxes if box.role in ("effort", "sample_size")]
        enemies = [box for box in self.boxes if box.role in _ENEMIES]
        shares = [box for box in cells if box.role in ("infested", "tally") and box not in counts]
        for wanted, needed in (
            (["aphids"], counts + efforts),
            (["enemies"] * any(box in cells for box in enemies), enemies + efforts),
            ([box.role for box in shares], efforts),
        ):
            lacking = [box for box in needed if is_missing(cells.get(box, ""))]
            if set(wanted) - set(values) and (lacking or "aphids" in wanted):
                box = (lacking or needed)[0]
                raise InputError(tr("“{column}” needs a number.", column=box.label(season)))

    def _read(self, cells: Mapping[Box, str], date: datetime.date | None) -> dict[str, Any]:
        options = replace(self._context.options, corrections=(), skip_bad=False)
        context = ReadContext(options, sheets=self._context.sheets)
        part = self._with_row(cells, date)
        numbers = Numbers(context, placed([part], *NUMERIC_ROLES))
        try:
            samples, _ = read_samples(part, numbers, Timeline(context, [part]), context)
        except InputError as error:
            # The reader's question would name a cell that the sheet does not have.
            question = error.question
            if question is None or question.option != "decimal" or not cells:
                raise
            at = {place.column for place in question.cells}
            typed = [cells[box] for box in cells if self._columns[box].at[1] in at]
            sentence = tr(
                "“{text}” can be read in two ways. Leave out a mark for thousands, or add a 0 to "
                "the decimals.",
                text=next(iter(typed or cells.values())),
            )
            raise InputError(sentence) from error
        for problem in context.problems.values():
            for box, column in self._columns.items():
                if problem.place[1:] == (len(part.sheet.rows), column.at[1]):
                    values = {"text": cells.get(box, ""), "cause": problem.cause}
                    raise InputError(tr("“{text}” cannot be used. {cause}", **values))
        for name in set(_MEASURED) & set(samples.columns) & set(self._company.columns):
            if not np.allclose(samples[name][:-1], self._company[name], equal_nan=True):
                raise InputError(
                    tr("“{column}” is not typed as it is in the sheet.", column=tr(ROLES[name]))
                )
        return {name: values[-1] for name, values in samples.columns.items()}

    def _with_row(self, cells: Mapping[Box, str], date: datetime.date | None) -> Part:
        part, rows = self._part, self._company[ROW].astype(int).tolist()

        def extended(column: Column, before: Sequence[Cell], cell: Cell) -> Column:
            places = np.r_[part.counts[0].rows[rows], len(part.sheet.rows)]
            across = repeated(column.at[1], len(places))
            return replace(column, cells=[*before, cell], rows=places, columns=across, sheet=None)

        when = extended(_new_column("", part.sheet.width), [date or 0] * len(rows), date or 0)
        roles = {"date" if date else "day": [when]}
        for box, column in self._columns.items():
            keeps = len(column.cells) and box.role not in EVENT_ROLES
            before = [column.cells[row] if keeps else "" for row in rows]
            roles.setdefault(box.role, []).append(extended(column, before, cells.get(box, "")))
        table = replace(part.table, columns=[c for own in roles.values() for c in own])
        return replace(part, table=table, roles=roles)


def _new_column(header: str, place: int) -> Column:
    return Column((header,), (0, place), (), repeated(0, 0), repeated(0, 0))


def _boxes(part: Part) -> dict[Box, Column]:
    columns = [
        (role, column)
        for role in _TYPED_ROLES
        for column in part.columns(role)
        if column.sample(1) or role in _EXTRA
    ]
    found: dict[Box, Column] = {}
    for role, column in sorted(columns, key=lambda pair: (bool(pair[1].sheet), pair[1].at[1])):
        # A column that the reader made, from dates or fields across the sheet, has no header.
        box = Box(role, "" if column.meaning else column.name)
        found[Box(role, f"{column.name} ({column.letter})") if box in found else box] = column
    for place, role in enumerate(_EXTRA, part.sheet.width + 1):
        if not part.columns(role):
            found[Box(role, "")] = _new_column(role, place)
    return found


def row_forms(file: FileReading) -> dict[str | None, RowForm]:
    """For each site, that of the table which holds its latest count."""
    assert file.samples is not None
    samples = file.samples
    rows = np.flatnonzero(np.isfinite(samples[PART]) & np.isfinite(samples["aphids"]))
    rows = rows[np.argsort(np.fmax(samples["date"], samples["day"])[rows], kind="stable")]
    tables = dict(zip(samples["site"][rows], samples[PART][rows].astype(int).tolist(), strict=True))
    forms = {index: RowForm(file, index) for index in set(tables.values())}
    return {site: forms[index] for site, index in tables.items()}
