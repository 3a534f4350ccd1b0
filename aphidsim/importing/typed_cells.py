"""What is typed into a form's boxes in the window, and how a sample's values show in them."""

import datetime
import re
from collections.abc import Mapping

import numpy as np

from aphidsim import text
from aphidsim.errors import AphidSimError
from aphidsim.i18n import tr
from aphidsim.importing.parsing.numbers import NONE_FOUND, as_float, decimal_evidence, is_missing
from aphidsim.importing.parsing.stages import parse_stage
from aphidsim.importing.parsing.units import WEATHER_UNITS
from aphidsim.importing.samples.events import typed_event
from aphidsim.importing.sheets.cells import as_name, plain_text
from aphidsim.importing.weather.columns import POSSIBLE
from aphidsim.records.forms import EFFORTS, Box, Form
from aphidsim.records.roles import ROLES
from aphidsim.records.samples import Samples, Value
from aphidsim.records.season import EVENT_ROLES, SHARES, WEATHER_ROLES, unit_label

_LARGEST = 1e9
_SHARE_ROLES = ("infested", "tally")


def box_label(box: Box, form: Form, unit: str | None) -> str:
    if box.header:
        return box.header
    if box.role == "aphids":
        known = dict(form.constants)
        many = (str(known["per_unit"]), float(known["per"] or 1)) if "per" in known else None
        return (
            tr(ROLES["aphids"]) if box.raw else unit_label(unit, many if unit == "other" else None)
        )
    if box.role in WEATHER_ROLES:
        return f"{tr(ROLES[box.role])} ({WEATHER_UNITS[box.role][0].name})"
    if box.role in _SHARE_ROLES and not box.raw:
        return unit_label(SHARES[_SHARE_ROLES.index(box.role)])
    return tr("Sample size") if box.role == "sample_size" else tr(ROLES[box.role])


def box_text(box: Box, samples: Samples, row: int) -> str:
    value = samples.value(box.column, row)
    if box.role == "crop_stage":
        value = samples.value("stage_text", row) or value
    elif box.role in EVENT_ROLES:
        note = samples.value("spray_note", row) if box.role == "sprayed" else None
        mark = {"yes": "" if note else tr("yes"), "no": tr("no")}.get(str(value), value)
        return " ".join(str(part) for part in (mark, note) if part)
    return (
        np.format_float_positional(value, 8, trim="-") if isinstance(value, float) else value or ""
    )


def box_values(
    box: Box, form: Form, unit: str | None, typed: str, date: datetime.date | None
) -> dict[str, Value]:
    """By column. `date` is the visit's. A blank clears them."""
    if box.role in EVENT_ROLES:
        mark, note = typed_event(typed, date)
        if mark == "?":
            raise _refused(typed, tr("Write yes, no, or the date."))
        return {box.role: mark, "spray_note": note} if box.role == "sprayed" else {box.role: mark}
    if box.role == "crop_stage":
        return _stage(typed, form.feekes)
    return {box.column: None if is_missing(typed.strip()) else _number(box, unit, typed)}


def _stage(typed: str, feekes: bool) -> dict[str, Value]:
    stage = parse_stage(typed, feekes) if typed.strip() else None
    if stage is None and not is_missing(typed.strip()):
        raise _refused(typed, tr("That is not a known crop stage. Use a Zadoks or BBCH number."))
    scale = "Feekes " if feekes and typed.strip()[:1].isdigit() else ""
    named = stage is not None and (feekes or as_float(typed) is None)
    return {
        "crop_stage": float(stage.code) if stage else None,
        "stage_low": float(stage.low) if stage and named else None,
        "stage_high": float(stage.high) if stage and named else None,
        "stage_text": scale + as_name(typed) if named else None,
    }


def _number(box: Box, unit: str | None, typed: str) -> float:
    words = plain_text(typed)
    if decimal_evidence([words])[1] and not re.fullmatch(r"\d+\.\d+", words):
        sentence = tr(
            "“{text}” can be read in two ways. Leave out a mark for thousands, or add a 0 to "
            "the decimals.",
            text=typed,
        )
        raise AphidSimError(sentence)
    in_per_cent = (*_SHARE_ROLES, "humidity", *["aphids"] * (unit in SHARES))
    is_share = box.role in in_per_cent and not box.per_effort
    value = NONE_FOUND.get(words, as_float(words.rstrip("% ") if is_share else words))
    low, high = POSSIBLE.get(box.role, (0, _LARGEST))
    if value is None:
        raise _refused(typed, tr("That is not a number."))
    if box.role in EFFORTS and value < 1 / _LARGEST:
        raise _refused(typed, tr("Aphids cannot be found with no sampling effort."))
    if box.role not in POSSIBLE and value < 0 and box.role != "weather_factor":
        raise _refused(typed, tr("A count cannot be negative."))
    meant = (value + box.offset) * box.factor if box.role in POSSIBLE else abs(value)
    if not low <= meant <= high:
        limits = {"field": tr(ROLES[box.role]), "low": text.number(low), "high": text.number(high)}
        raise _refused(typed, tr("{field} must be a number from {low} to {high}.", **limits))
    return value


def _refused(typed: str, cause: str) -> AphidSimError:
    return AphidSimError(tr("“{text}” cannot be used. {cause}", text=typed, cause=cause))


def row_values(
    form: Form, unit: str | None, cells: Mapping[str, str], date: datetime.date | None
) -> dict[str, Value]:
    """A whole row, from its text by each box's column. Nothing in it may go unused."""
    values: dict[str, Value] = {}
    for box in form.boxes:
        values |= box_values(box, form, unit, cells.get(box.column, ""), date)
    require_whole(form, unit, values)
    if all(value is None for value in values.values()):
        raise _refused(next(filter(None, cells.values()), ""), tr("That is not a number."))
    return values


def require_whole(form: Form, unit: str | None, values: Mapping[str, Value]) -> None:
    written = Samples.one(values)
    row = Samples(written.columns | form.derived(written))
    filled = {box.role for box in form.boxes if values.get(box.column) is not None}
    # A share alone is a visit too, where the threshold is set for it.
    if filled - {*EVENT_ROLES} and filled.isdisjoint(_SHARE_ROLES):
        filled.add("aphids")
    for role in ("aphids", "enemies", *_SHARE_ROLES):
        if role in filled and row.value(role, 0) is None:
            needed = (b for wanted in (role, *EFFORTS) for b in form.boxes if b.role == wanted)
            box = next(box for box in needed if values.get(box.column) is None)
            raise AphidSimError(tr("“{column}” needs a number.", column=box_label(box, form, unit)))
    if any(row[role][0] > 100 for role in (*_SHARE_ROLES, *(["aphids"] * (unit in SHARES)))):
        raise AphidSimError(tr("No more than 100% can be infested."))
