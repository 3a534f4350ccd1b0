"""One season's part in a merge: its rows as the file now has them, and what becomes of edits."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from aphidsim.arrays import Flags
from aphidsim.records.crops import same_crop
from aphidsim.records.forms import Box, Form
from aphidsim.records.in_use import clashes, with_row_changed
from aphidsim.records.records import Edit, SeasonRecord
from aphidsim.records.samples import (
    CORRECTED,
    FORM,
    ID,
    IMPORT,
    STATE,
    TYPED,
    Samples,
    State,
    is_same,
    unequal,
)
from aphidsim.records.units import conversion, unit_meant
from aphidsim.records.visits import SPREAD

_GONE, _ELSEWHERE = -1, -2
_MEAN = Box("aphids")


@dataclass
class SeasonMerge:
    """`rows` are one field's in the file, and `places` gives each stored sample's among them.

    A sample that has none gets a place below 0. With `all_stay`, even those with no edit are kept
    for the user to settle. `is_newer` says that the file has changed, and not just its reading.
    """

    origin: int
    forms: Sequence[Form]
    rows: Samples
    places: dict[float, int]
    all_stay: bool
    is_newer: bool
    changed: int = 0
    removed: int = 0

    def updated(self, season: SeasonRecord) -> SeasonRecord:
        """Rows that have gone are only marked REMOVED, to show where new ones belong."""
        imported = season.samples.of_import(self.origin)
        if not len(imported):
            return season
        edits = [self._under_its_new_header(edit, season.samples) for edit in season.edits]
        self._let_strangers_go(season, imported)
        at = np.array([self.places[sample] for sample in imported[ID].tolist()])
        before, now = imported.taken(at >= 0), self.rows.taken(at[at >= 0])
        now = Samples(now.columns | {ID: before[ID]})
        differing = _differing(before, now)
        self.changed += int(differing.sum())
        self.removed += int((imported[STATE][at < 0] != State.GONE).sum())
        lapsed = differing & (before[CORRECTED] > np.nan_to_num(now[CORRECTED])) & self.is_newer
        for row in np.flatnonzero(lapsed).tolist():
            edits += self._lapsed_corrections(before, now, row, edits)
        stays = self._is_typed_over(imported, edits) | self.all_stay
        gone = imported.with_values(
            slice(None), {STATE: np.where(stays, State.GONE, State.REMOVED)}
        )
        gone = gone.taken((at == _GONE) | (at == _ELSEWHERE) & stays)
        others = season.samples.taken(season.samples[IMPORT] != self.origin)
        samples = Samples.joined([now, gone, others])
        season = replace(
            season, samples=samples, edits=tuple(e for e in edits if _is_needed(e, samples))
        )
        leads = len(now) and not ((others[IMPORT] != TYPED) & (others[IMPORT] < self.origin)).any()
        return self._with_header_followed(season, before, now) if leads else season

    def _form(self, samples: Samples, row: int) -> Form:
        return self.forms[int(samples[FORM][row])]

    def _under_its_new_header(self, edit: Edit, samples: Samples) -> Edit:
        """One whose column has gone keeps its old row, which is then a conflict."""
        if not edit.sample or edit.state or (place := self.places.get(edit.sample, _GONE)) < 0:
            return edit
        old_form = self._form(samples, samples.row_of(edit.sample))
        column = _column_now(edit.column, old_form, self._form(self.rows, place))
        if column is None:
            self.places[edit.sample] = _GONE
            return edit
        values = tuple((column if name == edit.column else name, v) for name, v in edit.values)
        return replace(edit, column=column, values=values)

    def _let_strangers_go(self, season: SeasonRecord, imported: Samples) -> None:
        """Rows that now have another label, unit or crop than most are placed anew."""
        ids = imported[ID][np.argsort(imported.time, kind="stable")].tolist()
        kept = {sample: place for sample in ids if (place := self.places[sample]) >= 0}
        columns = [self.rows[n][list(kept.values())].tolist() for n in ("season", "unit", "crop")]
        if len(kinds := set(zip(*columns, strict=True))) < 2:
            return
        labels, units, crops = columns
        label, unit, crop = (
            max(Counter(values).items(), key=lambda pair: pair[1], default=(None,))[0]
            for values in (filter(None, labels), units, filter(None, crops))
        )
        meant = unit_meant(season, self.origin, unit)
        fitting = {
            kind
            for kind in kinds
            if kind[0] in (None, label)
            and conversion(unit_meant(season, self.origin, kind[1]), meant)
            and same_crop(kind[2], crop)
        }
        for sample, *kind in zip(kept, *columns, strict=True):
            self.places[sample] = kept[sample] if tuple(kind) in fitting else _ELSEWHERE

    def _lapsed_corrections(
        self, before: Samples, now: Samples, row: int, edits: Sequence[Edit]
    ) -> list[Edit]:
        """A cell that was corrected or skipped while importing has a third value: a conflict."""
        sample, forms = int(now[ID][row]), (self._form(before, row), self._form(now, row))
        typed_over = {edit.column for edit in edits if edit.sample == sample}

        def overwritten() -> Iterator[Edit]:
            for box in forms[0].boxes:
                column, mine = _column_now(box.column, *forms), before.value(box.column, row)
                if column in (None, *typed_over) or (mine is None and box.role != "aphids"):
                    continue
                if column and not is_same(mine, now.value(column, row)):
                    yield Edit(column, mine, ((column, mine),), sample)

        return list(overwritten())

    def _is_typed_over(self, imported: Samples, edits: Sequence[Edit]) -> Flags:
        corrected = (imported[CORRECTED] > 0) & np.isfinite(imported["aphids"]) & self.is_newer
        with_edits = np.isin(imported[ID], [edit.sample or 0 for edit in edits if not edit.state])
        return corrected | with_edits | (imported[STATE] == State.GONE)

    def _with_header_followed(
        self, season: SeasonRecord, before: Samples, now: Samples
    ) -> SeasonRecord:
        """The season takes a mended unit. Counts typed under the old header may then be wrong."""
        was, unit = (unit_meant(season, self.origin, each["unit"][0]) for each in (before, now))
        old, new = (self._form(each, 0).count_box for each in (before, now))
        rescaled = (old.factor, old.per_effort) != (new.factor, new.per_effort)
        if was == unit and not rescaled:
            return season
        samples, counted = season.samples, before[old.column] > 0
        as_written = before[old.column] == now[new.column]
        as_meant = np.isclose(before["aphids"] * (conversion(was, unit) or np.nan), now["aphids"])
        # Where all are 0, the numbers cannot tell. An older study's means had no header to mend.
        if np.mean((as_written & ~as_meant)[counted]) >= 0.5 if any(counted) else old != _MEAN:
            typed = (samples[IMPORT] == TYPED) & (samples["unit"] == was)
            unsure = typed & (samples["aphids"] > 0) & (samples[STATE] == State.USUAL)
            samples = samples.with_values(unsure & bool(was or rescaled), {STATE: State.WAITING})
            if not rescaled:
                samples = samples.with_values(typed, {"unit": unit})
            elif old.per_effort == new.per_effort:
                for row in np.flatnonzero(typed & (samples[FORM] == before[FORM][0])).tolist():
                    samples = self._retyped(samples, row, now[FORM][0], unit)
        converted_here = season.unit != was and conversion(unit, season.unit)
        return replace(season, samples=samples, unit=season.unit if converted_here else unit)

    def _retyped(self, samples: Samples, row: int, form: float, unit: str | None) -> Samples:
        """With the same numbers typed under another form's headers, if it has room for them."""
        old, new = self._form(samples, row), self.forms[int(form)]
        moves = {box.column: _column_now(box.column, old, new) for box in old.boxes}
        values = {to: samples.value(column, row) for column, to in moves.items() if to}
        values |= {**dict(new.constants), FORM: form, "unit": unit}
        changed = with_row_changed(samples, row, values, self.forms)
        return changed if all(moves.values()) and changed["aphids"][row] >= 0 else samples


def _column_now(column: str, old: Form, new: Form) -> str | None:
    """A header that was reworded is known by its role and its order."""
    role = next((box.role for box in old.boxes if box.column == column), None)
    before, after = ([b.column for b in form.boxes if b.role == role] for form in (old, new))
    if role is None or column in after:
        return column
    gone, come = [c for c in before if c not in after], [c for c in after if c not in before]
    return come[gone.index(column)] if len(gone) == len(come) else None


def _is_needed(edit: Edit, samples: Samples) -> bool:
    if edit.sample is None or edit.sample not in samples[ID]:
        return edit.sample is None
    if edit.state:
        # A count that was overruled is weighed anew once it has changed.
        return edit.state != State.OVERRULED or not clashes(edit, samples)
    row = samples.row_of(edit.sample)
    return not all(is_same(samples.value(column, row), value) for column, value in edit.compared)


def _differing(before: Samples, now: Samples) -> Flags:
    """In anything that was counted or stated, and not just in where it stands in the file."""
    differ = before[STATE] == State.GONE
    for name in {*before.columns, *now.columns} - {"site", *SPREAD}:
        if not name.startswith("_") and not name.endswith("_cell"):
            differ |= unequal(before[name], now[name])
    return differ
