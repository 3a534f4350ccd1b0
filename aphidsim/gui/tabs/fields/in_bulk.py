"""Changing many fields in one step, at a cost that grows no faster than their number."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import TypeVar

from aphidsim.records.records import Field, Records

Value = TypeVar("Value")


def for_each(
    change: Callable[[Records, int, Value], Records], values: Mapping[int, Value], records: Records
) -> Records:
    """`values` are by the id of a field or season. Each change sees that field alone."""
    narrowed, changed = records, dict[int, Field]()
    for owner, value in values.items():
        field = records.field(owner)
        narrowed = change(replace(narrowed, fields=(changed.get(field.id, field),)), owner, value)
        changed[field.id] = narrowed.field(field.id)
    return replace(narrowed, fields=records.fields).with_fields(*changed.values())
