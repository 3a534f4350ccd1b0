"""The records as the analyses take them: a Season for each one that has a count.

What is built is kept with the field or the season that it came from, so an edit rebuilds only
those that it touched.
"""

import datetime
import functools
import itertools
from collections import Counter
from collections.abc import Hashable, Iterator, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from aphidsim import progress, text
from aphidsim.cache import Remembering
from aphidsim.messages import message, plural_message
from aphidsim.records.conflicts import Conflict, conflicts_of
from aphidsim.records.in_use import in_use
from aphidsim.records.matching import key_of
from aphidsim.records.placing import ALL_YEAR
from aphidsim.records.problems import Doubt, Note, some
from aphidsim.records.records import DETAILS, Field, Records, SeasonRecord
from aphidsim.records.samples import IMPORT, Columns, Samples
from aphidsim.records.season import NEW_SEASON_GAP, FieldFacts, Season, Survey, sheet_of
from aphidsim.records.strays import with_strays
from aphidsim.records.units import batch_in
from aphidsim.records.visits import own_day_zero, season_of, visits_of
from aphidsim.records.weather.daily import Daily
from aphidsim.records.weather.joining import with_weather

JOINER = " · "
# The latitudes between which crops are grown.
_SOUTH, _NORTH = -56, 71
_NO_FACTS = FieldFacts()
_OUTDATED = message(
    "This field's rows have changed in the file, and the study still has the old ones."
)


class _Setting(NamedTuple):
    """All that a field's seasons take from outside the field."""

    label: str | None
    station: Daily | None
    fetched: Hashable
    confirmed: frozenset[str]
    turned_round: bool
    outdated: bool


class _Built(NamedTuple):
    setting: _Setting
    before_weather: list[Season]
    seasons: list[Season]


def survey_of(records: Records, lineage: Remembering | None = None) -> Survey:
    stations, labels = stations_of(records), labels_of(records)
    turned = _turned_round(records.fields)
    # Hashing the tables themselves would cost more than all the rest.
    fetched = tuple(
        (each.service, each.latitude, each.longitude, each.table.checksum, each.on)
        for each in records.fetched
    )
    settings = {
        field: _Setting(
            labels[field.id],
            stations.get(field.id) or stations.get(None),
            fetched,
            records.confirmed,
            field.id in turned,
            field.id in records.outdated,
        )
        for field in records.fields
    }
    built: dict[Field, Any] = {field: field.kept.get(_Built, None) for field in records.fields}
    stale = [f for f, setting in settings.items() if not built[f] or built[f].setting != setting]
    _average([season for field in stale for season in field.seasons], records)
    plain = {field: _seasons(field, settings[field], records) for field in stale}
    joined = iter(_with_weather([s for of_field in plain.values() for s in of_field], records)[0])
    for field, of_field in plain.items():
        seasons = list(itertools.islice(joined, len(of_field)))
        built[field] = field.kept[_Built] = _Built(settings[field], of_field, seasons)
    every = [season for each in built.values() for season in each.seasons]
    before_weather = [season for each in built.values() for season in each.before_weather]
    explain = functools.partial(_notes, records, before_weather)
    return Survey(tuple(every), explain, lineage or Remembering())


def stations_of(records: Records) -> dict[int | None, Daily]:
    """By field, or under None for any. A file that is meant for one field has the last word."""
    files = sorted(records.files, key=lambda file: file.serves is not None)
    return {field_id: daily for file in files for field_id, daily in file.weather}


def _with_weather(seasons: list[Season], records: Records) -> tuple[list[Season], list[Note]]:
    stations = stations_of(records)
    if not seasons or not (stations or records.fetched):
        return seasons, []
    return with_weather(seasons, stations, records.fetched)


def labels_of(records: Records) -> dict[int, str | None]:
    """Each field's name, after its grower's where another field has the same."""
    keys = [key_of(field)[0] for field in records.fields]
    times, labels, seen = Counter(keys), {}, Counter[object]()
    for field, key in zip(records.fields, keys, strict=True):
        label = field.name
        if times[key] > 1:
            label = JOINER.join(map(str, filter(None, (field.detail("grower"), label)))) or None
            seen[label] += 1
            label = f"{label or ''} ({seen[label]})".strip() if seen[label] > 1 else label
        labels[field.id] = label
    return labels


def _kept(field: Field, work: Any, *arguments: Any) -> Any:
    if work not in field.kept:
        field.kept[work] = work(*arguments)
    return field.kept[work]


def conflicts_in(records: Records) -> list[Conflict]:
    return [c for field in records.fields for c in _kept(field, conflicts_of, field, records.forms)]


def _average(seasons: Sequence[SeasonRecord], records: Records) -> None:
    used = {s: in_use(s, records.forms) for s in seasons if visits_of not in s.kept}
    counted = {s: own for s, own in used.items() if np.isfinite(own["aphids"]).any()}
    visits = dict(zip(counted, visits_of(list(counted.values())), strict=True))
    for season, own in used.items():
        season.kept[visits_of] = own, visits.get(season)


def samples_in_use(season: SeasonRecord) -> Samples:
    """Of a season of records that have a survey."""
    return season.kept[visits_of][0]


def _visits(season: SeasonRecord) -> Columns | None:
    return season.kept[visits_of][1]


def _seasons(field: Field, setting: _Setting, records: Records) -> list[Season]:
    progress.checkpoint()
    counted = [season for season in field.in_order if _visits(season)]
    conflicts = _kept(field, conflicts_of, field, records.forms)
    confirmed = field.confirmed | {(kind, "") for kind in setting.confirmed}
    seasons = []
    for season, label in zip(counted, season_labels(counted), strict=True):
        # A conflict in a season that has no count in use must still be seen somewhere.
        season_ids = (season.id, None, *(s.id for s in field.seasons if s not in counted))
        doubts = [
            Doubt("unplaced", c.text, site=setting.label, subject=str(at))
            for at, c in enumerate(conflicts)
            if c.season_id in season_ids
        ]
        if setting.outdated:
            doubts.append(Doubt("outdated", _OUTDATED, site=setting.label, subject="file"))
        view = season_of(
            _visits(season) or {},
            setting.label,
            season.unit,
            season=label,
            field=facts_of(field, season),
            sheets=records.sheets,
            doubts=tuple(doubts),
            confirmed=confirmed,
            field_id=field.id,
            season_id=season.id,
            archived=field.archived,
        )
        view = _with_releases(view, season)
        seasons.append(_with_position_doubt(view, setting.turned_round))
    if len(seasons) < 2 and all(map(_is_in_date_order, counted)):
        return seasons
    return with_strays(seasons, _dates_as_written(counted))


def _is_in_date_order(season: SeasonRecord) -> bool:
    """A quick look, which clears most fields."""
    samples = samples_in_use(season)
    return all(
        (values := samples[name].tolist()) == sorted(values) for name in ("date", "date_cell")
    )


def _with_releases(view: Season, season: SeasonRecord) -> Season:
    events = sorted(season.events, key=lambda event: event.time)
    releases = [(e.time - view.origin, batch_in(view.unit, e.batch)) for e in events if e.batch]
    return replace(view, releases=tuple(releases)) if releases else view


def _dates_as_written(seasons: Sequence[SeasonRecord]) -> list[np.ndarray]:
    """For each sheet of each file, and last for what was typed."""
    origin, cell, dates, aphids = (
        np.concatenate([samples_in_use(season)[name] for season in seasons])
        for name in (IMPORT, "date_cell", "date", "aphids")
    )
    order = np.lexsort((dates, cell, np.where(origin, origin, np.inf)))
    order = order[np.isfinite(dates + aphids)[order]]
    turns = (np.diff(origin[order]) != 0) | (np.diff(sheet_of(cell[order])) > 0)
    return np.split(dates[order], np.flatnonzero(turns) + 1)


def season_labels(seasons: Sequence[SeasonRecord]) -> list[str | None]:
    """As stated, or else by their years. Those that would share one are numbered."""

    def label_of(season: SeasonRecord) -> str | None:
        visits = season.kept.get(visits_of, (None, None))[1]
        span = (visits["date"][0], visits["date"][-1]) if visits else season.span
        if (stated := season.stated.get("season")) or not season.dated or span is None:
            return str(stated) if stated else None
        first, last = (datetime.date.fromordinal(int(end)).year for end in span)
        return str(first) if first == last else f"{first}/{last % 100:02}"

    labels = list(map(label_of, seasons))
    for shared in {label for label in labels if labels.count(label) > 1}:
        for number, at in enumerate([at for at, other in enumerate(labels) if other == shared], 1):
            labels[at] = f"{shared} ({number})" if shared else str(number)
    return labels


def facts_of(field: Field, season: SeasonRecord | None) -> FieldFacts:
    """What a season leaves unstated of the land is its field's, a position only if there is one."""
    if not (field.stated or field.edits or (season and season.edits)):
        return _NO_FACTS
    facts = {role: field.stated.get(role) for role in ("grower", "group", "area", "area_unit")}
    places = {(s.stated.get("latitude"), s.stated.get("longitude")) for s in field.seasons}
    if len(places := {place for place in places if None not in place}) == 1 or not season:
        facts["latitude"], facts["longitude"] = next(iter(places), (None, None))
    stated = season.stated if season else {}
    if "latitude" in stated or "longitude" in stated:
        facts["latitude"] = facts["longitude"] = None
    facts |= {role: stated[role] for role in DETAILS if role in stated}
    typed = (*field.edits, *(season.edits if season else ()))
    known: dict[str, Any] = facts | {edit.column: edit.value for edit in typed if not edit.sample}
    return FieldFacts(**known)


def _turned_round(fields: Sequence[Field]) -> set[int]:
    """The fields that lie among the others only with latitude and longitude exchanged."""
    places = {field.id: _kept(field, _position, field) for field in fields}
    known = {each: place for each, place in places.items() if None not in place}
    if len(known) < 3:
        return set()
    points = np.array(list(known.values()))
    middle = np.median(points, axis=0)
    as_typed, turned = (np.hypot(*(each - middle).T) for each in (points, points[:, ::-1]))
    return set(itertools.compress(known, as_typed > np.maximum(1, 5 * turned)))


def _position(field: Field) -> tuple[Any, Any]:
    return field.detail("latitude"), field.detail("longitude")


def _with_position_doubt(season: Season, turned: bool) -> Season:
    latitude, longitude = season.field.latitude, season.field.longitude
    if latitude is None or longitude is None or (_SOUTH <= latitude <= _NORTH and not turned):
        return season
    said = message(
        "The latitude is {latitude} and the longitude {longitude}. Are they the wrong way round?",
        latitude=text.number(latitude, 6),
        longitude=text.number(longitude, 6),
    )
    doubt = Doubt(
        "position", said, season.cell("latitude", -1), season.site, f"{latitude} {longitude}"
    )
    return replace(season, doubts=(*season.doubts, doubt))


def _notes(records: Records, seasons: list[Season]) -> tuple[Note, ...]:
    of_imports, of_stations = (
        [note for file in files for note in file.notes]
        for files in (records.imports, records.stations)
    )
    # An older study brings its own notes on its seasons.
    told = any(file.has_means for file in records.imports)
    of_seasons = () if told else _season_notes(records, seasons)
    of_weather = _with_weather(seasons, records)[1]
    return tuple(dict.fromkeys([*of_imports, *of_seasons, *of_stations, *of_weather]))


def _season_notes(records: Records, seasons: list[Season]) -> Iterator[Note]:
    every = [(field, season) for field in records.fields for season in field.in_order]
    if repeated := sum(int((s.columns.get("replicates", np.ones(0)) > 1).sum()) for s in seasons):
        said = plural_message(
            "{n} visit has several counts. They were averaged, and their spread was kept.",
            "{n} visits have several counts. They were averaged, and their spread was kept.",
            repeated,
        )
        yield Note("conversion", said)
    pairs = (pair for field in records.fields for pair in itertools.pairwise(field.in_order))
    yield from filter(None, itertools.starmap(_why_apart, pairs))
    if any(_has_other_days(visits) for _, season in every if (visits := _visits(season))):
        said = message(
            "Day numbers that do not follow the dates were replaced by days since the first count."
        )
        yield Note("conversion", said)
    uncounted = [
        JOINER.join(filter(None, (field.name, *season_labels([season])))) or message("Field")
        for field, season in every
        if not _visits(season) and season.samples[IMPORT].any() and len(samples_in_use(season))
    ]
    if uncounted:
        said = message("These have no count and were left out: {names}.", names=some(uncounted))
        yield Note("left-out", said)
    per_field = Counter(season.field_id for season in seasons)
    lone = [
        message("{name} ({when})", name=s.lasting_name, when=s.moment(s.day[0]))
        for s in seasons
        if len(s) == 1 and per_field[s.field_id] > 1 and not records.season(s.season_id).start
    ]
    if lone:
        said = message(
            "These seasons have a single count, so check for a mistyped date or name: {names}.",
            names=some(lone),
        )
        yield Note("warning", said)


def _why_apart(one: SeasonRecord, two: SeasonRecord) -> Note | None:
    """For two seasons in a row that neither a label, a unit nor the user has set apart."""
    labelled = "season" in one.stated or "season" in two.stated
    if labelled or two.start or one.unit != two.unit or not (one.span and two.span):
        return None
    if two.span[0] - one.span[1] > NEW_SEASON_GAP:
        days = NEW_SEASON_GAP
        said = message("A gap of over {days} days was taken to start a new season.", days=days)
        return Note("guess", said)
    if one.stated.get("crop") != two.stated.get("crop"):
        return Note("guess", message("A change of crop was taken to start a new season."))
    said = message("Counts that run all year were split into calendar years.")
    return Note("conversion", said) if two.span[1] - one.span[0] >= ALL_YEAR else None


def _has_other_days(visits: Columns) -> bool:
    return bool(np.isfinite(visits["date"] + visits["day"]).any()) and own_day_zero(visits) is None
