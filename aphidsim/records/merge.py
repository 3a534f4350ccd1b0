"""Taking in a file's rows: a three-way merge of the rows as last read, as they are now, and edits.

A first import is a merge with nothing. What cannot be settled stays in the records as it is, and
`conflicts` finds it there.
"""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from aphidsim import progress
from aphidsim.records.counts import without_repeats, without_samples
from aphidsim.records.crops import same_crop
from aphidsim.records.forms import Form
from aphidsim.records.in_use import clashes, edited
from aphidsim.records.matching import by_name, fields_for, matched_rows, name_key, rows_from
from aphidsim.records.placing import placed
from aphidsim.records.records import Edit, Field, Import, Records, SeasonRecord
from aphidsim.records.samples import (
    CORRECTED,
    FORM,
    ID,
    IMPORT,
    REPLICATE,
    STATE,
    TYPED,
    Samples,
    State,
    is_same,
)
from aphidsim.records.season import moved_to_sheets
from aphidsim.records.units import conversion, unit_meant
from aphidsim.records.visits import SPREAD

# These say nothing of what was counted.
_NOT_COMPARED = ("site", ID, IMPORT, FORM, STATE, CORRECTED, REPLICATE, *SPREAD)
_ELSEWHERE = -2


@dataclass(frozen=True)
class Rows:
    """A file as read. Its samples index its own `forms` and `sheets`."""

    samples: Samples
    forms: tuple[Form, ...]
    sheets: tuple[str, ...]


@dataclass
class Changes:
    """What a merge did. `fields` are the ids of those whose rows differ, new ones included."""

    fields: set[int] = field(default_factory=set)
    renamed: list[tuple[str, str]] = field(default_factory=list)
    added: int = 0
    changed: int = 0
    removed: int = 0


def merged(
    records: Records, file: Import, rows: Rows, in_settings: Collection[int] = ()
) -> tuple[Records, Changes]:
    """`in_settings` are the fields and seasons that something is set for, which must not vanish."""
    records, samples = _adopted(records.with_file(file), file, rows)
    incoming = by_name(samples)
    fields, renamed = fields_for(records, file.id, incoming)
    merge = _Merge(file.id, records.forms, records.new_ids(), in_settings)
    of_field: dict[int, list[Samples]] = {}
    by_id = {each.id: each for each in records.fields}
    for key, own in incoming.items():
        host = fields.get(key) or Field(next(merge.ids), own["site"][0])
        was = renamed[key]["site"][0] if key in renamed else own["site"][0]
        if name_key(was) != name_key(own["site"][0]) and name_key(host.name) == name_key(was):
            merge.changes.renamed.append((host.name or "", own["site"][0] or ""))
            host = replace(host, name=own["site"][0])
        by_id[host.id] = host
        of_field.setdefault(host.id, []).append(own)
    kept = []
    for each in by_id.values():
        progress.checkpoint()
        kept.append(merge.into(each, Samples.joined(of_field.get(each.id, []))))
    records = replace(records, fields=tuple(filter(None, kept)))
    return records.after(merge.ids), merge.changes


def _adopted(records: Records, file: Import, rows: Rows) -> tuple[Records, Samples]:
    """With forms and sheets numbered as the records number them."""
    forms = tuple(dict.fromkeys((*records.forms, *rows.forms)))
    name = "" if records.imports[0].id == file.id else f"[{file.source.file.name}]"
    named = [name + sheet for sheet in rows.sheets]
    sheets = tuple(dict.fromkeys((*records.sheets, *named)))
    places, size = [sheets.index(sheet) for sheet in named], len(rows.samples)
    columns = {
        column: moved_to_sheets(values, places) if column.endswith("_cell") else values
        for column, values in rows.samples.columns.items()
    }
    columns[FORM] = np.array([forms.index(form) for form in rows.forms], float)[
        columns[FORM].astype(int)
    ]
    columns |= {IMPORT: np.full(size, float(file.id)), STATE: np.zeros(size), ID: np.zeros(size)}
    return replace(records, forms=forms, sheets=sheets), Samples(columns)


class _Merge:
    def __init__(
        self, origin: int, forms: Sequence[Form], ids: Iterator[int], in_settings: Collection[int]
    ) -> None:
        self._origin, self._forms, self.ids, self._in_settings = origin, forms, ids, in_settings
        self.changes = Changes()

    def into(self, host: Field, rows: Samples) -> Field | None:
        """None for a field that has gone from the file, and owns nothing."""
        old = rows_from(host, self._origin)
        if _are_identical(old, rows):
            return host
        counted = self.changes.added + self.changes.changed + self.changes.removed
        seasons, fresh = self._matched(host, old, rows) if len(old) else (list(host.seasons), rows)
        self.changes.added += len(fresh)
        if len(fresh):
            numbers = np.fromiter(self.ids, float, len(fresh))
            seasons = placed(seasons, Samples(fresh.columns | {ID: numbers}), self.ids)
        if counted < self.changes.added + self.changes.changed + self.changes.removed:
            self.changes.fields.add(host.id)
        if not host.seasons:
            return replace(host, seasons=tuple(seasons))
        seasons = [_without_removed(season) for season in seasons]
        seasons = [without_repeats(s, self._forms) for s in self._refilled(host, seasons)]
        seasons = [s for s in seasons if len(s.samples) or self._owns(s)]
        merged_field = replace(host, seasons=tuple(seasons))
        return _without_needless_details(merged_field) if seasons else None

    def _owns(self, season: SeasonRecord) -> bool:
        typed = season.edits or season.events or season.unfinished or season.start
        return bool(typed or season.id in self._in_settings or TYPED in season.samples[IMPORT])

    def _matched(
        self, host: Field, old: Samples, rows: Samples
    ) -> tuple[list[SeasonRecord], Samples]:
        """The seasons with their rows as they now are, and the rows that none of them had."""
        with_edits = {edit.sample for season in host.seasons for edit in season.edits}
        is_edited = [sample in with_edits for sample in old[ID].tolist()]
        laid_over = replace(
            host, seasons=tuple(replace(s, samples=edited(s, self._forms)) for s in host.seasons)
        )
        matches = matched_rows(old, rows_from(laid_over, self._origin), is_edited, rows)
        places = dict(zip(old[ID].tolist(), matches.tolist(), strict=True))
        owns = host.edits or host.id in self._in_settings or any(map(self._owns, host.seasons))
        all_stay = bool(owns) and not len(rows)
        seasons = [self._updated(season, rows, places, all_stay) for season in host.seasons]
        return seasons, rows.taken(np.setdiff1d(np.arange(len(rows)), list(places.values())))

    def _updated(
        self, season: SeasonRecord, rows: Samples, places: dict[float, int], all_stay: bool
    ) -> SeasonRecord:
        """A row that it lets go of gets a place below 0."""
        is_own = season.samples[IMPORT] == self._origin
        if not is_own.any():
            return season
        own, edits = season.samples.taken(is_own), self._followed(season, rows, places)
        _let_strangers_go(season, own, rows, places)
        at = np.array([places[sample] for sample in own[ID].tolist()])
        before, now = own.taken(at >= 0), rows.taken(at[at >= 0])
        now = Samples(now.columns | {ID: before[ID]})
        differing = _differing(before, now)
        self.changes.changed += int(differing.sum())
        for row in np.flatnonzero(differing & (before[CORRECTED] == 1) & (now[CORRECTED] != 1)):
            edits += self._overwritten_corrections(before, now, int(row))
        gone = own.taken(at < 0)
        self.changes.removed += int((gone[STATE] != State.GONE).sum())
        typed_over = [edit.sample or 0 for edit in edits if edit.values[0][0] != STATE]
        stays = np.isin(gone[ID], typed_over) | ((gone[CORRECTED] == 1) & (gone["aphids"] >= 0))
        # The others show where their season is until the new rows have been placed.
        gone = gone.with_values(
            slice(None), {STATE: np.where(stays | all_stay, State.GONE, State.REMOVED)}
        )
        gone = gone.taken(stays | (at[at < 0] != _ELSEWHERE))
        samples = Samples.joined([now, gone, season.samples.taken(~is_own)])
        edits = [edit for edit in edits if _is_needed(edit, samples)]
        season = replace(season, samples=samples, edits=tuple(edits))
        if len(now) and not conversion(
            unit := unit_meant(season, self._origin, now["unit"][0]), season.unit
        ):
            # The header was mended, and the season follows it unless another source leads.
            led_here = self._origin == min(set(samples[IMPORT].tolist()) - {TYPED})
            season = replace(season, unit=unit) if led_here else season
        return season

    def _followed(
        self, season: SeasonRecord, rows: Samples, places: dict[float, int]
    ) -> list[Edit]:
        """Each edit under its column's new header. One whose column has gone loses its row."""
        edits = []
        for edit in season.edits:
            place = places.get(edit.sample or 0, -1)
            if place >= 0 and edit.sample and edit.values[0][0] != STATE:
                old_form = season.samples[FORM][season.samples.row_of(edit.sample)]
                moves = _columns_moved(
                    self._forms[int(old_form)], self._forms[int(rows[FORM][place])]
                )
                if (column := moves.get(edit.column, edit.column)) is None:
                    places[edit.sample] = -1
                else:
                    values = tuple((column if c == edit.column else c, v) for c, v in edit.values)
                    edit = replace(edit, column=column, values=values)
            edits.append(edit)
        return edits

    def _overwritten_corrections(self, before: Samples, now: Samples, row: int) -> Iterator[Edit]:
        """A cell that was corrected while importing now has a third value, which is a conflict."""
        for box in self._forms[int(now[FORM][row])].boxes:
            mine, theirs = (each.value(box.column, row) for each in (before, now))
            if mine is not None and not is_same(mine, theirs):
                yield Edit(box.column, mine, ((box.column, mine),), int(now[ID][row]))

    def _refilled(self, host: Field, seasons: list[SeasonRecord]) -> list[SeasonRecord]:
        """A season whose every date was mended keeps its id, and all that is set for it."""
        by_id, known = {s.id: s for s in seasons}, {s.id: s for s in host.seasons}
        new = {_counts(s.samples): s for s in seasons if s.id not in known}
        for old in known.values():
            emptied = len(old.samples) and not len(by_id[old.id].samples)
            if emptied and (successor := new.pop(_counts(old.samples), None)):
                del by_id[successor.id]
                by_id[old.id] = replace(
                    by_id[old.id], samples=successor.samples, unit=successor.unit
                )
        return list(by_id.values())


def _without_removed(season: SeasonRecord) -> SeasonRecord:
    removed = season.samples[ID][season.samples[STATE] == State.REMOVED].tolist()
    return without_samples(season, removed) if removed else season


def _counts(samples: Samples) -> bytes:
    return np.sort(samples["aphids"]).tobytes()


def _let_strangers_go(
    season: SeasonRecord, own: Samples, rows: Samples, places: dict[float, int]
) -> None:
    """Rows that now have another label, crop or unit than the first are placed anew."""
    kept = [s for s in own[ID][np.argsort(own.time, kind="stable")].tolist() if places[s] >= 0]
    now = rows.taken([places[sample] for sample in kept])
    kinds = list(
        zip(now["season"].tolist(), now["unit"].tolist(), now["crop"].tolist(), strict=True)
    )
    crop = next(filter(None, now["crop"]), None)
    origin = own[IMPORT][0]
    strangers = {
        (label, unit, own_crop)
        for label, unit, own_crop in set(kinds)
        if (label != kinds[0][0] and label and kinds[0][0])
        or not conversion(unit_meant(season, origin, unit), unit_meant(season, origin, kinds[0][1]))
        or not same_crop(own_crop, crop)
    }
    places |= {
        sample: _ELSEWHERE for sample, kind in zip(kept, kinds, strict=True) if kind in strangers
    }


def _columns_moved(old: Form, new: Form) -> dict[str, str | None]:
    """A header that was reworded is known by its role and its order."""
    gone = [box for box in old.boxes if box.column not in {each.column for each in new.boxes}]
    come = [box for box in new.boxes if box.column not in {each.column for each in old.boxes}]
    moves: dict[str, str | None] = dict.fromkeys(box.column for box in gone)
    for role in {box.role for box in gone}:
        before, after = ([box.column for box in own if box.role == role] for own in (gone, come))
        moves |= dict(zip(before, after, strict=True)) if len(before) == len(after) else {}
    return moves


def _is_needed(edit: Edit, samples: Samples) -> bool:
    if edit.sample is None:
        return True
    if edit.sample not in samples[ID]:
        return False
    if not clashes(edit, samples):
        return edit.values[0][0] == STATE or not is_same(edit.value, edit.was)
    if edit.values[0][0] == STATE:
        # A count that was overruled is weighed anew once it has changed.
        return edit.values[0][1] != State.OVERRULED
    return not is_same(samples.value(edit.column, samples.row_of(edit.sample)), edit.value)


def _without_needless_details(host: Field) -> Field:
    """Those that the file now states as the user did."""

    def needed(owner: Field | SeasonRecord) -> tuple[Edit, ...]:
        return tuple(
            edit
            for edit in owner.edits
            if edit.sample or edit.was == edit.value or owner.stated.get(edit.column) != edit.value
        )

    seasons = (s if needed(s) == s.edits else replace(s, edits=needed(s)) for s in host.seasons)
    return replace(host, seasons=tuple(seasons), edits=needed(host))


def _differing(before: Samples, now: Samples) -> np.ndarray:
    differ = before[STATE] == State.GONE
    for name in {*before.columns, *now.columns}:
        if name not in _NOT_COMPARED and not name.startswith("_") and not name.endswith("_cell"):
            differ |= _unequal(before[name], now[name])
    return differ


def _unequal(one: np.ndarray, other: np.ndarray) -> np.ndarray:
    return (one != other) & ((one == one) | (other == other))


def _are_identical(old: Samples, rows: Samples) -> bool:
    """Even in their cells, so that the field and all results about it can stay as they are."""
    if len(old) != len(rows) or not len(old):
        return len(old) == len(rows)
    old, rows = (each.taken(np.argsort(each["aphids_cell"], kind="stable")) for each in (old, rows))
    names = {*old.columns, *rows.columns} - {ID}
    return not any(_unequal(old[name], rows[name]).any() for name in names)
