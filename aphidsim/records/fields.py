"""Operations on fields and seasons. Each gives new records, and none reads a file."""

import datetime
from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from aphidsim.errors import AphidSimError
from aphidsim.i18n import tr
from aphidsim.records.counts import as_typed, without_repeats
from aphidsim.records.matching import key_of
from aphidsim.records.placing import joined_to
from aphidsim.records.records import Edit, Field, Records, SeasonRecord
from aphidsim.records.roles import LAND_ROLES
from aphidsim.records.samples import ID, IMPORT, STATE, TYPED, Samples, State, Value


def add_field(records: Records, name: str, grower: str | None = None) -> Records:
    """Its id is the `next_id` of the records that were given."""
    ids = records.new_ids()
    edits = (_detail("grower", None, grower),) if grower else ()
    field = Field(next(ids), _tidied(name), edits=edits)
    _require_no_namesake(records, field)
    return records.with_fields(field).after(ids)


def rename_field(records: Records, field_id: int, name: str) -> Records:
    """Its rows in any file are still known by the name that they have there."""
    field = replace(records.field(field_id), name=_tidied(name))
    _require_no_namesake(records, field)
    return records.with_fields(field)


def _tidied(name: str) -> str:
    if not name.strip():
        raise AphidSimError(tr("A field needs a name."))
    return " ".join(name.split())


def _require_no_namesake(records: Records, field: Field) -> None:
    key = key_of(field)
    for other in records.fields:
        if other.id != field.id and key_of(other) == key:
            sentence = tr(
                "There is a field “{name}” already. Give another name or grower, or merge the two.",
                name=other.name,
            )
            raise AphidSimError(sentence)


def archive_field(records: Records, field_id: int, archived: bool = True) -> Records:
    return records.with_fields(replace(records.field(field_id), archived=archived))


def merge_fields(records: Records, field_id: int, into: int) -> tuple[Records, dict[int, int]]:
    """Also gives the id that takes the place of each one that went. Nothing is overwritten."""
    field, host, moved = records.field(field_id), records.field(into), {field_id: into}
    grower = host.detail("grower") or field.detail("grower")
    for season in field.seasons:
        hosts = [each for each in host.seasons if records.field(each.id).id == into]
        if joined := joined_to(hosts, _beside(hosts, season), records.forms):
            moved[season.id] = joined.id
        host = host.with_season(joined or season)
    # Rows that went from a file under one name may be there under the other.
    seasons = (
        as_typed(s, s.samples[ID][s.samples[STATE] == State.GONE].tolist(), records.forms)
        for s in host.seasons
    )
    host = replace(
        host,
        seasons=tuple(without_repeats(season, records.forms) for season in seasons),
        archived=host.archived and field.archived,
        confirmed=host.confirmed | field.confirmed,
        lost=tuple(dict.fromkeys((*host.lost, *field.lost))),
        absorbed=(*host.absorbed, field.id, *field.absorbed),
    )
    typed = {edit.column: edit.value for edit in (*field.edits, *host.edits)}
    stated, growers = dict(host.stated), [s.samples.distinct("grower") for s in host.in_order]
    # Land that has changed hands keeps each season's grower. Within a season there is one.
    mixed = [each for each in growers if len(each) > 1] or list(filter(None, growers))[-1:]
    if others := sorted(set().union(*mixed) - {grower}):
        stated["grower"] = others[0]
    typed |= {"grower": grower} if others or "grower" in typed else {}
    host = replace(host, edits=tuple(_detail(r, stated.get(r), v) for r, v in typed.items()))
    return _without_field(records, field_id, into).with_fields(host), moved


def _beside(hosts: Sequence[SeasonRecord], season: SeasonRecord) -> SeasonRecord:
    """A visit that was typed for both fields counts once. If they differ, the second must wait."""
    theirs = Samples.joined([host.samples.of_import(TYPED) for host in hosts])
    theirs, samples = theirs.taken(np.isfinite(theirs["aphids"])), season.samples
    counts = dict(zip(theirs.time.tolist(), theirs.tuples("aphids", "unit"), strict=True))
    for row, count in enumerate(samples.tuples("aphids", "unit")):
        if samples[IMPORT][row] == TYPED and count[0] >= 0 and samples.time[row] in counts:
            state = State.OVERRULED if count == counts[samples.time[row]] else State.WAITING
            samples = samples.with_values(row, {STATE: state})
    return replace(season, samples=samples)


def _without_field(records: Records, field_id: int, heir: int) -> Records:
    """The heir gets its weather, if it has none of its own."""
    served = any(station.serves == heir for station in records.stations)
    records = replace(
        records,
        fields=tuple(field for field in records.fields if field.id != field_id),
        stations=tuple(s for s in records.stations if not (served and s.serves == field_id)),
        outdated=frozenset(heir if each == field_id else each for each in records.outdated),
    )
    for file in records.files:
        weather = dict(file.weather)
        if field_id in weather:
            weather.setdefault(heir, weather.pop(field_id))
            serves = heir if file.serves else None
            records = records.with_file(replace(file, weather=(*weather.items(),), serves=serves))
    return records


def start_season(
    records: Records, field_id: int, start: datetime.date, unit: str | None, crop: str | None = None
) -> Records:
    """Its id is the `next_id` of the records that were given. It replaces one never used."""
    field, ids = records.field(field_id), records.new_ids()
    edits = (_detail("crop", None, crop),) if crop else ()
    season = SeasonRecord(next(ids), unit, edits=edits, start=float(start.toordinal()))
    used = (
        s for s in field.seasons if len(s.samples) or s.events or s.unfinished or s.recommendations
    )
    return records.with_fields(replace(field, seasons=(*used, season))).after(ids)


def set_details(records: Records, field_or_season: int, values: Mapping[str, Value]) -> Records:
    """Those that stay with the land go to the field, and the others need a season."""
    field = records.field(field_or_season)
    for role, value in values.items():
        if role in (*LAND_ROLES, "area_unit"):
            field = replace(field, edits=_with_detail(field, role, value))
        else:
            season = next(s for s in field.seasons if s.id == field_or_season)
            field = field.with_season(replace(season, edits=_with_detail(season, role, value)))
    if "grower" in values:
        _require_no_namesake(records, field)
    return records.with_fields(field)


def _with_detail(owner: Field | SeasonRecord, role: str, value: Value) -> tuple[Edit, ...]:
    others = tuple(edit for edit in owner.edits if edit.sample or edit.column != role)
    stated = owner.stated.get(role)
    return others if value == stated else (*others, _detail(role, stated, value))


def _detail(role: str, was: Value, value: Value) -> Edit:
    return Edit(role, was, ((role, value),))


def confirm(records: Records, field_id: int, kind: str, subject: str) -> Records:
    field = records.field(field_id)
    return records.with_fields(replace(field, confirmed=field.confirmed | {(kind, subject)}))
