"""What saved records must hold to. The program relies on it, and a damaged file may not."""

import datetime
import math
from collections.abc import Iterable
from typing import Any

import numpy as np

from aphidsim.records.forms import Form
from aphidsim.records.records import DETAILS, Edit, Records, SeasonRecord
from aphidsim.records.roles import ROLES
from aphidsim.records.samples import FORM, ID, IMPORT, STATE, TEXTS, TYPED, Samples, State, Value
from aphidsim.records.season import EVENT_ROLES, ITEMS, RELEASED, UNITS, WEATHER_ROLES, packed
from aphidsim.records.services import SERVICES
from aphidsim.records.sources import MAX_CELLS, MAX_ROWS, Source
from aphidsim.study.fields.details import AREA_UNITS

_ACTIONS = ("treat", "watch", "none")
_LAST_DATE = datetime.date.max.toordinal()
_LARGEST_DAY, _LARGEST_ID = 1e7, 1e11
_AMONG = {"unit": {*UNITS}, "per_unit": {*ITEMS, "per-sweep"}, "area_unit": {*AREA_UNITS}}


def check_records(records: Records) -> None:
    """Raises ValueError."""
    seasons = [season for field in records.fields for season in field.seasons]
    samples = Samples.joined([season.samples for season in seasons])
    events = [event for season in seasons for event in season.events]
    with_ids: list[Any] = [*records.fields, *seasons, *records.files, *events]
    ids = [each.id for each in with_ids] + samples[ID].tolist()
    _require(len(set(ids)) == len(ids) and 0 < records.next_id < _LARGEST_ID)
    _require(all(0 < each < records.next_id and each % 1 == 0 for each in ids))
    _require({*samples[FORM].tolist()} <= {*range(len(records.forms))})
    _require({*samples[STATE].tolist()} <= {*State})
    _require({*samples[IMPORT].tolist()} <= {TYPED, *(file.id for file in records.imports)})
    for name in samples.columns:
        _check_values(name, samples.distinct(name), records)
    for form in records.forms:
        _check_form(form, records)
    for file in records.files:
        check_source(file.source)
        for _, daily in file.weather:
            _require(
                0 < daily.first < _LAST_DATE - len(daily) and {*daily.values} <= {*WEATHER_ROLES}
            )
    for each in records.fetched:
        _require(each.service in SERVICES and bool(datetime.date.fromisoformat(each.on)))
        _require(math.isfinite(each.latitude + each.longitude))
    for field in records.fields:
        _require(all(edit.sample is None for edit in field.edits))
        for edit in (edit for owner in field.owners for edit in owner.edits):
            _check_edit(edit, records)
    for season in seasons:
        _check_season(season, records)


def _check_season(season: SeasonRecord, records: Records) -> None:
    units = [season.unit, *(unit for _, *units in season.read_as for unit in units)]
    _check_values("unit", {*units} - {None}, records)
    _require(all(e.role in ((RELEASED,) if e.batch else EVENT_ROLES) for e in season.events))
    for batch in (event.batch for event in season.events if event.batch):
        _require(all(0 < each < 1e30 for each in (batch.enemies, batch.appetite, batch.stay_days)))
    _require(all(edit.sample in season.samples[ID] for edit in season.edits if edit.sample))
    for each in season.recommendations:
        _require(each.action in (None, *_ACTIONS) and abs(each.time) <= _LARGEST_DAY)
        datetime.date.fromisoformat(each.written or "0001-01-01")
    column = "date" if season.dated else "day"
    _require(bool(np.isfinite(season.samples[column]).all()))
    _require(season.dated or bool(np.isnan(season.samples["date"]).all()))
    _check_values(column, [*(event.time for event in season.events), *(season.span or ())], records)


def _check_form(form: Form, records: Records) -> None:
    for box in form.boxes:
        _require(box.role in ROLES and math.isfinite(box.factor + box.offset))
        _require(0 < box.weight < math.inf)
        _require(box.role not in TEXTS or (box.role in EVENT_ROLES and not box.raw))
    for name, value in form.constants:
        _check_value(name, value, records)


def _check_edit(edit: Edit, records: Records) -> None:
    _require(edit.column in DETAILS if edit.sample is None else edit.sample > 0)
    _require(bool(edit.values) and edit.values[0][0] in (edit.column, STATE))
    _require(edit.column in ROLES or edit.column.startswith("_") or edit.column in DETAILS)
    for name, value in ((edit.column, edit.was), *edit.values):
        _require(edit.sample is not None or name == edit.column)
        _require(name not in (ID, IMPORT, FORM) and (name != STATE or value in list(State)))
        _check_value(name, value, records)


def _check_value(name: str, value: Value, records: Records) -> None:
    if value is not None:
        _require(isinstance(value, str) == (name in TEXTS))
        _check_values(name, [value], records)


def _check_values(name: str, values: Iterable[Any], records: Records) -> None:
    """Those that one column states."""
    if name in _AMONG:
        _require({*values} <= _AMONG[name])
    elif name in (*EVENT_ROLES, "emergence"):
        for date in {*values} - (set() if name == "emergence" else {"yes", "no"}):
            datetime.date.fromisoformat(date)
    elif name not in TEXTS:
        low, high = {
            "date": (1, _LAST_DATE),
            "day": (-_LARGEST_DAY, _LARGEST_DAY),
            "aphids": (0, 1e300),
        }.get(name, (-1e300, 1e300))
        if name.endswith("_cell"):
            low, high = 0, float(packed(len(records.sheets), 0, 0)) - 1
        numbers = np.fromiter(values, float)
        _require(bool(((low <= numbers) & (numbers <= high)).all()))


def check_source(source: Source) -> None:
    for cell in source.options.corrections:
        _require(0 <= cell.row <= 2 * MAX_ROWS and 0 <= cell.column <= MAX_CELLS)


def _require(holds: bool) -> None:
    if not holds:
        raise ValueError("not records that the program could have made")
