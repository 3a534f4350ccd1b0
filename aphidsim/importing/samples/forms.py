"""A table's columns as a form to type in, with each row's values as they were written."""

from dataclasses import replace

import numpy as np

from aphidsim.arrays import Floats
from aphidsim.importing.tables.table import Column
from aphidsim.records.forms import Box, Form, plain_form
from aphidsim.records.samples import ENEMY_UNIT, FORM, Columns, Samples, is_stated

_OF_EVERY_ROW = ("per", "per_unit", "tally_from", "infested_by", "enemies_known", ENEMY_UNIT)
# Offered though the sheet has no such column.
_ALWAYS = ("crop_stage", "sprayed")


class FormMaker:
    """Each reader of a role says here how it got from a column's values to the role's."""

    def __init__(self) -> None:
        self._boxes: list[tuple[Column, Box, Floats | None]] = []
        self.feekes = False

    def add(self, column: Column, box: Box, written: Floats | None = None) -> None:
        # A column that the reader made, from dates or fields across the sheet, has no header.
        header = column.name if box.species or not column.meaning else ""
        if any(other.header == header and other.role == box.role for _, other, _ in self._boxes):
            header = f"{header} ({column.letter})"
        self._boxes.append((column, replace(box, header=header), written))

    def form_of(self, columns: Columns, blank_is_zero: bool) -> tuple[Form, Columns]:
        """The form, and the values as written wherever they are not the role's own."""
        boxes, raw = [], {}
        roles = [box.role for _, box, _ in self._boxes]
        for _, box, written in sorted(self._boxes, key=lambda e: (bool(e[0].sheet), e[0].at[1])):
            as_it_stands = replace(box, header="") == Box(box.role) and roles.count(box.role) == 1
            if written is not None and (not as_it_stands or box.role not in columns):
                box = replace(box, raw=True)
                raw[box.column] = written
            boxes.append(box)
        boxes += [Box(role) for role in _ALWAYS if role not in roles]
        samples = Samples(columns)
        fixed = [*_OF_EVERY_ROW, *([] if "sample_size" in roles else ["sample_size"])]
        constants = tuple(
            (n, v) for n in fixed if len(samples) and (v := samples.value(n, 0)) is not None
        )
        return Form(tuple(boxes), constants, self.feekes, blank_is_zero), raw


def with_forms_checked(samples: Samples, forms: list[Form]) -> tuple[Samples, tuple[Form, ...]]:
    """A row whose values do not follow from its form, as with coded weather, gets a plain one."""
    places = samples[FORM].copy()
    for place, form in enumerate(list(forms)):
        rows = np.flatnonzero(places == place)
        own = samples if len(rows) == len(samples) else samples.taken(rows)
        odd = np.zeros(len(rows), dtype=bool)
        for name, values in form.derived(own).items():
            odd |= np.isfinite(own[name]) & ~np.isclose(values, own[name], rtol=1e-7, atol=1e-9)
        if odd.any():
            roles = [name for name, values in own.columns.items() if is_stated(values).any()]
            places[rows[odd]] = len(forms)
            forms.append(
                plain_form(roles, tuple(c for c in form.constants if c[0] != "sample_size"))
            )
    return Samples(samples.columns | {FORM: places}), tuple(forms)
