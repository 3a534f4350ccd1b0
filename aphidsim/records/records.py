"""The records of a study: its fields, their seasons and samples, and the files they came from.

Nothing here changes in place. An operation gives new records that share whatever it left alone,
and what was worked out for those parts is kept with them.
"""

import functools
import itertools
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any, TypeVar

import numpy as np

from aphidsim.messages import Message
from aphidsim.records.forms import Form
from aphidsim.records.problems import Note
from aphidsim.records.roles import FIELD_ROLES
from aphidsim.records.samples import IMPORT, NO_SAMPLES, STATE, TYPED, Samples, State, Value
from aphidsim.records.season import Batch
from aphidsim.records.sources import FetchedWeather, Source
from aphidsim.records.weather.daily import Daily

DETAILS = (*FIELD_ROLES, "area_unit")
# Among ids, stands for fields that a file has and the study has not.
NEW_FIELDS = 0
_LARGEST_DAY_NUMBER = 200_000


class Keeping:
    """It never changes, so what the view builds from it can be `kept` with it."""

    @functools.cached_property
    def kept(self) -> dict[object, Any]:
        return {}


@dataclass(frozen=True)
class Edit:
    """The user's `values` for a `sample`, or with none for a detail of its season or field.

    It was made when the file had `was` under `column`.
    """

    column: str
    was: Value
    values: tuple[tuple[str, Value], ...]
    sample: int | None = None

    @property
    def value(self) -> Value:
        return dict(self.values).get(self.column)

    @property
    def state(self) -> Value:
        """REMOVED or OVERRULED, if it sets the whole sample aside."""
        return dict(self.values).get(STATE)

    @property
    def compared(self) -> list[tuple[str, Value]]:
        """What a file must have for the edit to be needless. A stage may be worded otherwise."""
        return [pair for pair in self.values if pair[0] in (self.column, "spray_note")]


@dataclass(frozen=True)
class EventRecord:
    """A spray, a cut or the release of a `batch`, apart from any count. `time` is as a sample's."""

    id: int
    role: str
    time: float
    note: str = ""
    batch: Batch | None = None


@dataclass(frozen=True)
class Recommendation:
    """The adviser's word on the visit at `time`, which `sample` is of. It was `written` on a date.

    `rule` is the action that the program gave then, and `events` the number of sprays and cuts.
    """

    time: float = 0
    action: str | None = None
    words: str = ""
    product: str = ""
    rate: str = ""
    harvest_interval: str = ""
    by: str = ""
    written: str = ""
    rule: str | None = None
    events: int = 0
    sample: int | None = None


@dataclass(frozen=True)
class Sent:
    """What a field was `told` after the `visit` of a date or day, and the `comments` for all.

    `how` is a file's name, or blank for a copied message. `on` is an ISO date and time.
    """

    field_id: int
    visit: str
    on: str
    to: str
    how: str
    action: str
    told: str
    comments: str = ""


@dataclass(frozen=True)
class UnfinishedRow:
    """A row of the weekly grid that cannot be read yet, as it was typed, by each box's column."""

    when: str
    cells: tuple[tuple[str, str], ...]


@dataclass(frozen=True, eq=False)
class SeasonRecord(Keeping):
    """One crop on one field. Imported `samples` are as last read, and `edits` lie over them.

    `read_as` gives, for an import and the unit that it states, the unit that the user says it
    means. `start` is the date, as an ordinal, of a season that was started in the program.
    """

    id: int
    unit: str | None = None
    samples: Samples = NO_SAMPLES
    edits: tuple[Edit, ...] = ()
    events: tuple[EventRecord, ...] = ()
    read_as: tuple[tuple[int, str | None, str], ...] = ()
    start: float | None = None
    unfinished: UnfinishedRow | None = None
    recommendations: tuple[Recommendation, ...] = ()

    @property
    def imports(self) -> set[float]:
        """The ids of those that it has rows of, and TYPED if any was typed."""
        return set(self.samples[IMPORT].tolist())

    @property
    def dated(self) -> bool:
        if not len(self.samples):
            return all(event.time > _LARGEST_DAY_NUMBER for event in self.events)
        return self.samples.value("date", 0) is not None

    @functools.cached_property
    def times(self) -> list[float]:
        """Each sample's, with any date that the user has mended."""
        times = self.samples.time.tolist()
        for edit in self.edits:
            if edit.sample and edit.column in ("date", "day"):
                times[self.samples.row_of(edit.sample)] = edit.value
        return times

    @functools.cached_property
    def span(self) -> tuple[float, float] | None:
        """Its first and last time."""
        times = self.times + ([] if self.start is None else [self.start])
        return (min(times), max(times)) if times else None

    @functools.cached_property
    def stated(self) -> dict[str, Value]:
        """Its label and each detail, from the latest row that has one. A file's rows come first."""
        samples, stated = self.samples, {}
        for name in filter(samples.columns.__contains__, ("season", *DETAILS)):
            values = samples[name].tolist()
            if values[:1] * len(values) != values:
                in_a_file = (samples[IMPORT] != TYPED) & (samples[STATE] != State.GONE)
                values = samples[name][np.lexsort((samples.time, in_a_file))].tolist()
            stated[name] = next((v for v in reversed(values) if v is not None and v == v), None)
        return {name: value for name, value in stated.items() if value is not None}

    def detail(self, role: str) -> Value:
        typed = (edit.value for edit in self.edits if (edit.sample, edit.column) == (None, role))
        return next(typed, self.stated.get(role))


@dataclass(frozen=True, eq=False)
class Field(Keeping):
    """`confirmed` pairs a kind of doubt with its subject, or with "" for all of that kind.

    `lost` tells of typing that may not be in its place, until the user has seen it. `absorbed`
    are the ids of the fields that were merged into it.
    """

    id: int
    name: str | None
    seasons: tuple[SeasonRecord, ...] = ()
    edits: tuple[Edit, ...] = ()
    archived: bool = False
    confirmed: frozenset[tuple[str, str]] = frozenset()
    lost: tuple[Message, ...] = ()
    absorbed: tuple[int, ...] = ()

    @functools.cached_property
    def in_order(self) -> list[SeasonRecord]:
        """Its seasons, from the earliest."""

        def key(season: SeasonRecord) -> float:
            if season.dated:
                return season.span[0] if season.span else 0
            year = str(season.stated.get("season"))[:4]
            return 365.2425 * (int(year) - 1) if year.isdecimal() else 0

        return sorted(self.seasons, key=key) if len(self.seasons) > 1 else list(self.seasons)

    @functools.cached_property
    def stated(self) -> dict[str, Value]:
        return {name: value for season in self.in_order for name, value in season.stated.items()}

    def detail(self, role: str) -> Value:
        typed = (edit.value for edit in self.edits if edit.column == role)
        return next(typed, self.stated.get(role))

    @property
    def owners(self) -> "list[Field | SeasonRecord]":
        """All that can have edits: the field itself, and its seasons."""
        return [self, *self.seasons]

    def rows_from(self, import_id: int) -> Samples:
        return Samples.joined([season.samples.of_import(import_id) for season in self.seasons])

    def with_season(self, season: SeasonRecord) -> "Field":
        """In place of the one with its id, or else after the others."""
        by_id = {each.id: each for each in (*self.seasons, season)}
        return replace(self, seasons=tuple(by_id.values()))


Owner = TypeVar("Owner", Field, SeasonRecord)


@dataclass(frozen=True, eq=False)
class Import:
    """A file of counts or of weather, with how it was read, and by which release.

    `weather` is by field, or under None for any field. A weather file is meant for the field that
    it `serves`, or for all. With `has_means`, each sample is a visit's mean from an older study.
    If that was saved as of one day, it `is_cut` there and lacks the file's later rows.
    """

    id: int
    source: Source
    read_by: str = ""
    notes: tuple[Note, ...] = ()
    weather: tuple[tuple[int | None, Daily], ...] = ()
    serves: int | None = None
    has_means: bool = False
    is_cut: bool = False


@dataclass(frozen=True, eq=False)
class Records:
    """Ids come from `next_id`, and are never used again. Samples index `forms` and `sheets`.

    `confirmed` are kinds of doubt that hold for no field. `outdated` are the fields whose rows
    have changed in a file that was not taken in; that is found anew at each opening.
    """

    fields: tuple[Field, ...] = ()
    imports: tuple[Import, ...] = ()
    stations: tuple[Import, ...] = ()
    fetched: tuple[FetchedWeather, ...] = ()
    forms: tuple[Form, ...] = ()
    sheets: tuple[str, ...] = ()
    confirmed: frozenset[str] = frozenset()
    outdated: frozenset[int] = frozenset()
    next_id: int = 1
    sent: tuple[Sent, ...] = ()

    @functools.cached_property
    def _owners(self) -> dict[int, Field]:
        of_seasons = {season.id: field for field in self.fields for season in field.seasons}
        return of_seasons | {field.id: field for field in self.fields}

    def __contains__(self, field_or_season: int) -> bool:
        return field_or_season in self._owners

    def field(self, field_or_season: int) -> Field:
        return self._owners[field_or_season]

    def season(self, season_id: int) -> SeasonRecord:
        return next(each for each in self.field(season_id).seasons if each.id == season_id)

    def file(self, import_id: int | None) -> Import | None:
        return next((each for each in self.files if each.id == import_id), None)

    @property
    def files(self) -> tuple[Import, ...]:
        return *self.imports, *self.stations

    def imports_of(self, season_id: int) -> list[Import]:
        origins = self.season(season_id).imports if season_id in self else ()
        return [file for file in self.imports if file.id in origins]

    def rows_from(self, import_id: int) -> Samples:
        return Samples.joined([field.rows_from(import_id) for field in self.fields])

    def seasons_from(self, import_id: int) -> set[int]:
        """The ids of those that have rows of that import."""
        return {s.id for f in self.fields for s in f.seasons if import_id in s.imports}

    def stations_of(self, field_id: int) -> list[Import]:
        serving = [file for file in self.stations if file.serves == field_id]
        return serving or [file for file in self.stations if file.serves is None]

    def with_fields(self, *fields: Field) -> "Records":
        """Each in place of the one with its id, or else after the others."""
        by_id = {field.id: field for field in (*self.fields, *fields)}
        return replace(self, fields=tuple(by_id.values()))

    def with_seasons(self, *seasons: SeasonRecord) -> "Records":
        fields: dict[int, Field] = {}
        for season in seasons:
            field = self.field(season.id)
            fields[field.id] = fields.get(field.id, field).with_season(season)
        return self.with_fields(*fields.values())

    def with_owner(self, owner: Field | SeasonRecord) -> "Records":
        return self.with_fields(owner) if isinstance(owner, Field) else self.with_seasons(owner)

    def with_file(self, file: Import, is_weather: bool = False) -> "Records":
        is_weather = is_weather or any(each.id == file.id for each in self.stations)
        before = self.stations if is_weather else self.imports
        files = tuple({each.id: each for each in (*before, file)}.values())
        return replace(self, stations=files) if is_weather else replace(self, imports=files)

    def with_form(self, form: Form) -> tuple["Records", int]:
        forms = tuple(dict.fromkeys((*self.forms, form)))
        return replace(self, forms=forms), forms.index(form)

    def new_ids(self) -> Iterator[int]:
        """Give it to `after` once the ids have been taken."""
        return itertools.count(self.next_id)

    def after(self, ids: Iterator[int]) -> "Records":
        return replace(self, next_id=next(ids))
