"""Operations on fields and seasons. Each gives new records, and none reads a file."""

import datetime
from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from aphidsim.errors import AphidSimError
from aphidsim.i18n import tr
from aphidsim.records.counts import as_typed, without_repeats
from aphidsim.records.in_use import edited
from aphidsim.records.matching import name_key
from aphidsim.records.placing import fits, joined_seasons
from aphidsim.records.records import Edit, Field, Records, SeasonRecord
from aphidsim.records.roles import LAND_ROLES
from aphidsim.records.samples import ID, STATE, State, Value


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
    name, grower = name_key(field.name), name_key(field.detail("grower"))
    for other in (other for other in records.fields if other.id != field.id):
        if name_key(other.name) == name and name_key(other.detail("grower")) == grower:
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
    own_seasons = host.seasons
    for season in field.seasons:
        samples = edited(season, records.forms)
        samples = samples.taken(np.argsort(samples.time, kind="stable"))
        crop = {
            "crop": season.detail("crop"),
            "unit": season.unit,
            "season": season.stated.get("season"),
        }
        run = samples.with_values(slice(None), crop)
        hosts = [s for s in own_seasons if len(run) and fits(s, run)]
        if hosts:
            moved[season.id] = hosts[0].id
            season = joined_seasons(next(s for s in host.seasons if s.id == hosts[0].id), season)
        host = host.with_season(season)
    # Rows that went from a file under one name may be there under the other.
    seasons = (
        as_typed(s, s.samples[ID][s.samples[STATE] == State.GONE].tolist(), records.forms)
        for s in host.seasons
    )
    typed = {edit.column: edit.value for edit in (*field.edits, *host.edits)}
    host = replace(
        host,
        seasons=tuple(without_repeats(season, records.forms) for season in seasons),
        edits=(),
        confirmed=host.confirmed | field.confirmed,
        lost=(*host.lost, *field.lost),
    )
    if grower and {season.stated.get("grower", grower) for season in host.seasons} != {grower}:
        typed["grower"] = grower
    host = replace(host, edits=tuple(_detail(r, host.stated.get(r), v) for r, v in typed.items()))
    outdated = frozenset(moved.get(each, each) for each in records.outdated)
    records = replace(
        records, fields=tuple(f for f in records.fields if f is not field), outdated=outdated
    )
    for file in records.files:
        weather = {moved.get(each or 0, each): daily for each, daily in file.weather}
        weather |= {each: daily for each, daily in file.weather if each == into}
        serves = into if file.serves == field_id else file.serves
        records = records.with_file(replace(file, weather=tuple(weather.items()), serves=serves))
    return records.with_fields(host), moved


def start_season(
    records: Records, field_id: int, start: datetime.date, unit: str | None, crop: str | None = None
) -> Records:
    """Its id is the `next_id` of the records that were given. It replaces one never used."""
    field, ids = records.field(field_id), records.new_ids()
    edits = (_detail("crop", None, crop),) if crop else ()
    season = SeasonRecord(next(ids), unit, edits=edits, start=float(start.toordinal()))
    used = tuple(s for s in field.seasons if len(s.samples) or s.events or s.unfinished)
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
