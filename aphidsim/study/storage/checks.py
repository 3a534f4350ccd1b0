"""What saved records must hold to. The program relies on it, and a damaged file may not."""

import datetime

import numpy as np

from aphidsim.records.problems import Place
from aphidsim.records.records import DETAILS, Records, SeasonRecord
from aphidsim.records.roles import ROLES
from aphidsim.records.samples import FORM, ID, IMPORT, STATE, TEXTS, TYPED, State
from aphidsim.records.season import EVENT_ROLES, UNITS, Season, packed
from aphidsim.records.services import SERVICES
from aphidsim.records.sources import MAX_CELLS, MAX_ROWS, Source

_LARGEST_TIME = datetime.date.max.toordinal()


def check_records(records: Records) -> None:
    """Raises ValueError."""
    seasons = [season for field in records.fields for season in field.seasons]
    owners = [owner for field in records.fields for owner in field.owners]
    ids = [each.id for each in owners] + [file.id for file in records.files]
    ids += [each for season in seasons for each in season.samples[ID].tolist()]
    _require(len(set(ids)) == len(ids) and all(0 < each < records.next_id for each in ids))
    _require(all(box.role in ROLES for form in records.forms for box in form.boxes))
    for file in records.files:
        check_source(file.source)
    for each in records.fetched:
        _require(each.service in SERVICES and bool(datetime.date.fromisoformat(each.on)))
    for owner in owners:
        for edit in owner.edits:
            _require(
                edit.column in DETAILS if edit.sample is None else isinstance(owner, SeasonRecord)
            )
            _require(all(v is None or isinstance(v, str) == (c in TEXTS) for c, v in edit.values))
    for season in seasons:
        _check_season(season, records)


def _check_season(season: SeasonRecord, records: Records) -> None:
    samples = season.samples
    _require({season.unit, *samples["unit"], *(u for *_, u in season.read_as)} <= {None, *UNITS})
    times = [*samples.time.tolist(), *(event.time for event in season.events), season.start or 1]
    _require(
        all(
            (season.dated <= time or not season.dated) and abs(time) <= _LARGEST_TIME
            for time in times
        )
    )
    _require(all(event.role in EVENT_ROLES for event in season.events))
    _require({*samples[FORM].tolist()} <= {*range(len(records.forms))})
    _require({*samples[STATE].tolist()} <= {*State})
    _require({*samples[IMPORT].tolist()} <= {TYPED, *(file.id for file in records.imports)})


def check_view(season: Season) -> None:
    _require(not (season.aphids < 0).any() and not np.isinf(season.aphids).any())
    _ = season.events, season.date_of(season.day[-1])  # Each raises on a date that is none.
    if season.field.emergence:
        datetime.date.fromisoformat(season.field.emergence)
    end = packed(len(season.sheets), 0, 0)
    for name, cells in season.evidence.items():
        _require(not name.endswith("_cell") or not ((cells < 0) | (cells >= end)).any())


def check_source(source: Source) -> None:
    for correction in source.options.corrections:
        check_place(correction.place)


def check_place(place: Place) -> None:
    _require(0 <= place.row <= 2 * MAX_ROWS and 0 <= place.column <= MAX_CELLS)


def _require(holds: bool) -> None:
    if not holds:
        raise ValueError("not records that the program could have made")
