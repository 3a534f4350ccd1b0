"""A field's crop, grower, position and so on, as text to show and to type."""

import numpy as np

from aphidsim.errors import AphidSimError
from aphidsim.i18n import msg, tr
from aphidsim.importing.samples.fields import area_unit, field_value
from aphidsim.records.samples import Value
from aphidsim.records.season import FieldFacts

DETAILS = (
    "grower",
    "crop",
    "variety",
    "group",
    "latitude",
    "longitude",
    "area",
    "emergence",
    "note",
)
AREA_UNITS = {"ha": msg("ha"), "acres": msg("acres"), "mu": msg("mu"), "m²": "m²"}
_DEGREES = msg("Give degrees, such as 34.28 or 34°17′N.")
_HOW = {
    "latitude": _DEGREES,
    "longitude": _DEGREES,
    "area": msg("Give a number above 0, and its unit if you like, such as 12 ha."),
    "emergence": msg("Give the date as year, month and day, such as 2024-05-17."),
}


def detail_text(facts: FieldFacts, role: str) -> str:
    value = getattr(facts, role)
    if not isinstance(value, float):
        return value or ""
    number = np.format_float_positional(value, 6, trim="-")
    if role == "area" and (unit := facts.area_unit):
        return tr("{number} {unit}", number=number, unit=tr(AREA_UNITS[unit]))
    return number


def detail_values(role: str, typed: str) -> dict[str, Value]:
    if typed.strip() and role in _HOW and field_value(role, typed) is None:
        raise AphidSimError(
            tr("“{text}” cannot be used. {cause}", text=typed, cause=tr(_HOW[role]))
        )
    unit = area_unit(typed) if role == "area" else None
    return {role: field_value(role, typed)} | ({"area_unit": unit} if unit else {})
