"""Taking in a file's rows: a three-way merge of the rows as last read, as they are now, and edits.

A first import is a merge with nothing. What cannot be settled stays in the records as it is, and
`conflicts` finds it there.
"""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from aphidsim import progress
from aphidsim.messages import message
from aphidsim.records.counts import without_repeats, without_samples
from aphidsim.records.forms import Form
from aphidsim.records.in_use import edited
from aphidsim.records.matching import by_name, fields_for, have_same_counts, matched_rows, name_key
from aphidsim.records.placing import joined_to, placed
from aphidsim.records.records import Field, Import, Owner, Records, SeasonRecord
from aphidsim.records.samples import (
    FORM,
    ID,
    IMPORT,
    NO_SAMPLES,
    STATE,
    TYPED,
    Samples,
    State,
    unequal,
)
from aphidsim.records.season import moved_to_sheets
from aphidsim.records.season_merge import SeasonMerge

_EXCHANGED = message(
    "In the file, counts have moved between this field and another. Check that its threshold, "
    "details and typed counts are still its own."
)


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
    earlier = records.file(file.id)
    is_newer = earlier is not None and earlier.source.file.content != file.source.file.content
    records, samples = _adopted(records.with_file(file), file, rows)
    merge = _Merge(records, file.id, in_settings, is_newer)
    fields = []
    for host, field_rows in merge.with_their_rows(samples):
        progress.checkpoint()
        fields.append(merge.into(host, field_rows))
    return replace(records, fields=tuple(filter(None, fields))).after(merge.ids), merge.changes


def _adopted(records: Records, file: Import, rows: Rows) -> tuple[Records, Samples]:
    """With forms and sheets numbered as the records number them."""
    name = "" if records.imports[0].id == file.id else f"[{file.source.file.name}]"
    named = [name + sheet for sheet in rows.sheets]
    forms = {form: at for at, form in enumerate(dict.fromkeys((*records.forms, *rows.forms)))}
    sheets = {sheet: at for at, sheet in enumerate(dict.fromkeys((*records.sheets, *named)))}
    places, size = [sheets[sheet] for sheet in named], len(rows.samples)
    columns = {
        column: moved_to_sheets(values, places) if column.endswith("_cell") else values
        for column, values in rows.samples.columns.items()
    }
    columns[FORM] = np.array([forms[form] for form in rows.forms], float)[columns[FORM].astype(int)]
    columns |= {IMPORT: np.full(size, float(file.id)), STATE: np.zeros(size), ID: np.zeros(size)}
    return replace(records, forms=tuple(forms), sheets=tuple(sheets)), Samples(columns)


class _Merge:
    def __init__(
        self, records: Records, origin: int, in_settings: Collection[int], is_newer: bool
    ) -> None:
        self._records, self._origin, self._is_newer = records, origin, is_newer
        self._in_settings = {*in_settings, *(station.serves for station in records.stations)}
        self._in_settings |= {sent.field_id for sent in records.sent}
        self.ids, self.changes = records.new_ids(), Changes()

    def with_their_rows(self, samples: Samples) -> list[tuple[Field, Samples]]:
        """Every field, new ones too, under the name that it will have."""
        incoming = by_name(samples)
        matches = fields_for(self._records, self._origin, incoming)
        hosts = {host.id: host for host in self._records.fields}
        rows: dict[int, list[Samples]] = {}
        for key, field_rows in incoming.items():
            name = field_rows["site"][0]
            host = hosts[matches.ids[key]] if key in matches.ids else Field(next(self.ids), name)
            # A name that the user gave stands.
            if key in matches.renamed and name_key(host.name) == matches.renamed[key][0] != key[0]:
                self.changes.renamed.append((host.name or "", name or ""))
                host = replace(host, name=name)
            hosts[host.id], matches.ids[key] = host, host.id
            rows.setdefault(host.id, []).append(field_rows)
        for giver, key in matches.exchanged:
            if giver != matches.ids[key] and self._owns_anything(self._records.field(giver)):
                for host in (hosts[each] for each in (giver, matches.ids[key]) if each in rows):
                    hosts[host.id] = replace(host, lost=(*dict.fromkeys((*host.lost, _EXCHANGED)),))
        return [(host, Samples.joined(rows.get(host.id, []))) for host in hosts.values()]

    def into(self, host: Field, rows: Samples) -> Field | None:
        """None for a field that has gone from the file, and owns nothing."""
        old = host.rows_from(self._origin)
        if _are_identical(old, rows):
            return host
        seasons, fresh = self._updated(host, old, rows) if len(old) else (list(host.seasons), rows)
        if len(fresh):
            self.changes.added += len(fresh)
            self.changes.fields.add(host.id)
            numbers = np.fromiter(self.ids, float, len(fresh))
            seasons = placed(seasons, Samples(fresh.columns | {ID: numbers}), self.ids)
        if not host.seasons:
            return replace(host, seasons=tuple(seasons))
        seasons = self._rejoined(host, _refilled(host, list(map(_without_removed, seasons))))
        seasons = [without_repeats(season, self._records.forms) for season in seasons]
        seasons = [season for season in seasons if len(season.samples) or self._is_kept(season)]
        return _without_needless_details(replace(host, seasons=tuple(seasons))) if seasons else None

    def _is_kept(self, season: SeasonRecord) -> bool:
        typed = season.edits or season.events or season.unfinished or season.start
        is_set_for = season.recommendations or season.id in self._in_settings
        return bool(typed or is_set_for or TYPED in season.imports)

    def _owns_anything(self, host: Field) -> bool:
        set_for_it = host.edits or host.lost or host.id in self._in_settings
        return bool(set_for_it) or any(map(self._is_kept, host.seasons))

    def _updated(
        self, host: Field, old: Samples, rows: Samples
    ) -> tuple[list[SeasonRecord], Samples]:
        """The seasons with their rows as they now are, and the rows that none of them had."""
        forms = self._records.forms
        laid_over = Samples.joined([edited(s, forms).of_import(self._origin) for s in host.seasons])
        with_edits = {edit.sample for season in host.seasons for edit in season.edits}
        ids = old[ID].tolist()
        matches = matched_rows(old, laid_over, [each in with_edits for each in ids], rows)
        places = dict(zip(ids, matches.tolist(), strict=True))
        all_stay = not len(rows) and self._owns_anything(host)
        merge = SeasonMerge(self._origin, forms, rows, places, all_stay, self._is_newer)
        seasons = [merge.updated(season) for season in host.seasons]
        self.changes.changed += merge.changed
        self.changes.removed += merge.removed
        self.changes.fields |= {host.id} if merge.changed or merge.removed else set()
        return seasons, rows.taken(~np.isin(np.arange(len(rows)), list(places.values())))

    def _rejoined(self, host: Field, seasons: list[SeasonRecord]) -> list[SeasonRecord]:
        """Rows that a slip in their label, crop or unit had set apart go back once it is mended."""

        def kind(season: SeasonRecord) -> tuple[object, ...]:
            return season.unit, season.stated.get("season"), season.stated.get("crop")

        by_id = {season.id: season for season in seasons}
        for old in host.seasons if len(seasons) > 1 else ():
            season, others = by_id[old.id], [s for s in by_id.values() if s.id != old.id]
            is_free = (
                old.id not in self._in_settings and not old.start and kind(old) != kind(season)
            )
            if is_free and (joined := joined_to(others, season, self._records.forms)):
                by_id[joined.id] = joined
                del by_id[old.id]
        return list(by_id.values())


def _without_removed(season: SeasonRecord) -> SeasonRecord:
    removed = season.samples[ID][season.samples[STATE] == State.REMOVED].tolist()
    return without_samples(season, removed) if removed else season


def _refilled(host: Field, seasons: Sequence[SeasonRecord]) -> list[SeasonRecord]:
    """A season whose label or every date was mended keeps its id, and all that is set for it."""
    by_id, known = {season.id: season for season in seasons}, {s.id for s in host.seasons}
    new = [season for season in seasons if season.id not in known]
    for old in (old for old in host.seasons if new and by_id[old.id].imports <= {TYPED}):
        rest, rows = by_id[old.id], old.samples.taken(old.samples[IMPORT] != TYPED)
        if (successor := next((s for s in new if have_same_counts(rows, s.samples)), None)) is None:
            continue
        new.remove(successor)
        del by_id[successor.id]
        if old.dated or successor.dated:
            # What was typed among the wrong dates stays behind, until the user has seen to it.
            waiting = rest.samples.with_values(slice(None), {STATE: State.WAITING})
            by_id[successor.id] = SeasonRecord(successor.id, old.unit, waiting, events=rest.events)
            rest = replace(rest, samples=NO_SAMPLES, events=(), start=None)
        samples = Samples.joined([successor.samples, rest.samples])
        moved = dict(zip(sorted(rows.time.tolist()), sorted(successor.times), strict=False))
        words = (replace(r, time=moved.get(r.time, r.time)) for r in rest.recommendations)
        by_id[old.id] = replace(
            rest, samples=samples, unit=successor.unit, recommendations=(*words,)
        )
    return list(by_id.values())


def _without_needless_details(host: Field) -> Field:
    """Without those that every row now states as the user did."""

    def pruned(owner: Owner, *seasons: SeasonRecord) -> Owner:
        edits = tuple(
            edit
            for edit in owner.edits
            if edit.sample
            or edit.was == edit.value
            or set().union(*(s.samples.distinct(edit.column) for s in seasons)) != {edit.value}
        )
        return owner if edits == owner.edits else replace(owner, edits=edits)

    seasons = tuple(pruned(season, season) for season in host.seasons)
    return replace(pruned(host, *seasons), seasons=seasons)


def _are_identical(old: Samples, rows: Samples) -> bool:
    """Even in their cells, so that the field and all results about it can stay as they are."""
    if len(old) != len(rows) or not len(old):
        return len(old) == len(rows)
    old, rows = (each.taken(np.argsort(each["aphids_cell"], kind="stable")) for each in (old, rows))
    names = {*old.columns, *rows.columns} - {ID}
    return not any(unequal(old[name], rows[name]).any() for name in names)
