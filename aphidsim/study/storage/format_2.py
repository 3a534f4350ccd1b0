"""Records from a study of format 2, which held each visit's mean and knew fields by their labels.

They come from its own tables, and never from its files, so that it opens to the counts that it had.
"""

import datetime
import re
from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from aphidsim.importing.samples.fields import area_unit, field_value
from aphidsim.messages import Message, message
from aphidsim.records.counts import set_unfinished
from aphidsim.records.forms import plain_form
from aphidsim.records.problems import Note
from aphidsim.records.records import (
    DETAILS,
    Edit,
    EventRecord,
    Field,
    Import,
    Records,
    SeasonRecord,
    UnfinishedRow,
)
from aphidsim.records.roles import LAND_ROLES
from aphidsim.records.samples import (
    FORM,
    ID,
    IMPORT,
    STATE,
    TYPED,
    Samples,
    State,
    is_same,
    is_stated,
)
from aphidsim.records.season import EVENT_ROLES, STEMS, TEXT_COLUMNS, WEATHER_ROLES
from aphidsim.records.sources import Draft, FetchedWeather, Source
from aphidsim.records.view import season_labels, survey_of
from aphidsim.records.weather.daily import Daily
from aphidsim.study.storage import tables

Saved = dict[str, Any]
_TYPING = ("added", "confirmed", "lost", "fields", "unfinished")
_CONSTANTS = ("per", "per_unit", "tally_from")
# Notes on typing, which the records now show in their own way.
_TYPING_NOTES = (
    "The count for {name}",
    "The count added",
    "The count of {count} typed",
    "Your correction of",
    "What was recorded",
)


def from_format_2(
    manifest: Saved, read: Callable[[str], bytes], structure: Callable[[Any, Any], Any]
) -> tuple[Records, Draft | None]:
    """Also puts ids in place of the labels in the manifest's settings and its chosen season."""
    migration = _Migration(manifest, read, structure)
    draft = migration.draft()
    migration.rekey_settings()
    return migration.finished(), draft


class _Migration:
    def __init__(
        self, manifest: Saved, read: Callable[[str], bytes], structure: Callable[[Any, Any], Any]
    ) -> None:
        self._manifest, self._read, self._structure = manifest, read, structure
        self._inputs: Saved = manifest["inputs"] or {}
        self._options: Saved = self._inputs.get("options", {})
        self._records = Records(sheets=tuple(map(str, manifest["sheets"])))
        self._ids = self._records.new_ids()
        entries = manifest["seasons"]
        names = dict.fromkeys(None if e["site"] is None else str(e["site"]) for e in entries)
        self._fields = {name: Field(next(self._ids), name) for name in names}
        self._entries = {next(self._ids): entry for entry in entries}
        self._origin = next(self._ids) if self._inputs else TYPED
        self._seasons = dict(self._decoded_seasons())
        self._field_of = {each: entry["site"] for each, entry in self._entries.items()}
        self._labels: dict[str | None, list[tuple[int, str | None]]] = {}
        for each, entry in self._entries.items():
            self._labels.setdefault(entry["site"], []).append((each, entry["season"]))
        self._take_typing(self._options, in_use=True)

    def _decoded_seasons(self) -> Iterator[tuple[int, SeasonRecord]]:
        table = tables.columns_in(self._read("counts.csv"), TEXT_COLUMNS)
        indices = [entry["index"] for entry in self._entries.values()]
        if indices != np.unique(table["season"]).tolist():
            raise ValueError("the rows and the seasons disagree")
        order = np.lexsort((table["day"], table["season"])) if indices else np.zeros(0, int)
        starts = np.searchsorted(table["season"][order], [*indices, np.inf]).tolist()
        for at, (season_id, entry) in enumerate(self._entries.items()):
            rows = order[starts[at] : starts[at + 1]]
            means = Samples(
                {name: table[name][rows] for name in (*entry["roles"], *entry["evidence"])}
            )
            if not (np.diff(means["day"]) > 0).all():
                raise ValueError("two rows for one visit")
            yield season_id, self._season(season_id, entry, means)

    def _season(self, season_id: int, entry: Saved, means: Samples) -> SeasonRecord:
        zero = _ordinal(entry["day_zero"]) if entry["day_zero"] else np.nan
        constants = [(n, v) for n in _CONSTANTS if (v := means.value(n, 0)) is not None]
        roles = [name for name, values in means.columns.items() if is_stated(values).any()]
        form = plain_form([*roles, "sample_size"], (*constants, ("enemies_known", 1.0)))
        self._records, place = self._records.with_form(form)
        unit, read_as = entry["unit"], list[tuple[int, str | None, str]]()
        if unit and unit == self._options.get("unit"):
            read_as = [
                (self._origin, None, unit),
                *[(self._origin, "per-plant", STEMS[0])] * (unit in STEMS),
            ]
        about = {
            "date": means["day"] + zero,
            **{"site": entry["site"], "season": entry["season"], "unit": None if read_as else unit},
            **{role: value for role, value in entry["field"].items() if role in DETAILS},
            **{IMPORT: self._origin, FORM: place, STATE: State.USUAL},
            ID: np.fromiter(self._ids, float, len(means)),
        }
        # Day numbers that only count from the first visit were never the file's.
        about |= {"day": None} if entry["day_zero"] and means["day"][0] == 0 else {}
        season = SeasonRecord(
            season_id, unit, means.with_values(slice(None), about), read_as=tuple(read_as)
        )
        unlabelled = replace(
            season, samples=season.samples.with_values(slice(None), {"season": None})
        )
        made_up = re.sub(r" \(\d+\)$", "", entry["season"] or "") == season_labels([unlabelled])[0]
        return unlabelled if made_up else season

    def _field(self, site: str | None, lost: Message | None = None) -> Field:
        """A name that no season has gets a field of its own, to be merged into the right one."""
        field = self._fields.get(site) or Field(next(self._ids), site)
        self._fields[site] = replace(field, lost=(*field.lost, lost)) if lost else field
        return self._fields[site]

    def _season_id(
        self, site: str | None, label: str | None, time: float | None = None
    ) -> int | None:
        """A later count may have turned the label 2024 into 2024/25, or 2024 (1)."""
        own = self._labels.get(site, [])
        grown = (f"{label}/", f"{label} (1)")
        named = [each for each, now in own if now == label]
        named += [each for each, now in own if label and (now or "").startswith(grown)]
        holding = [each for each, _ in own if time in self._seasons[each].samples.time]
        return next(
            iter(
                [each for each in named if each in holding]
                or (holding if time and time > 1e5 else [])
                or named
            ),
            None,
        )

    def _take_typing(self, options: Saved, in_use: bool) -> None:
        for added in options.get("added", ()):
            self._take_count(added, in_use)
        for edit in options.get("fields", ()):
            self._take_detail(edit["site"], edit["season"], edit["role"], edit["text"])
        for lost in options.get("lost", ()):
            said = message(
                "Your correction of “{was}” to “{typed}” is not in use: the row “{row}” has "
                "changed in the file.",
                was=str(lost["was"]),
                typed=str(lost["correction"]["text"]),
                row=str(lost["row"]),
            )
            only = list(self._fields) if len(self._labels) == 1 else [None]
            self._field(lost["site"] if lost["site"] else only[0], said)

    def _take_count(self, added: Saved, in_use: bool) -> None:
        dated = added["date"] is not None
        time = _ordinal(added["date"]) if dated else float(added["day"])
        values = {str(name): float(value) for name, value in added["values"]}
        words = {
            str(name): str(value) for name, value in (*added["events"], *added.get("texts", ()))
        }
        season_id = self._season_id(added["site"], added["season"], time)
        if season_id is None or self._seasons[season_id].dated != dated:
            season_id, in_use = self._stray_season(added, dated), False
        season = self._seasons[season_id]
        samples, rows = (
            season.samples,
            np.flatnonzero(
                (season.samples.time == time) & (season.samples[IMPORT] != TYPED)
            ).tolist(),
        )
        if not values and in_use and words.keys() & {*EVENT_ROLES}:
            self._seasons[season_id] = self._with_events(season, time, words, rows)
            return
        row = rows[0] if rows and in_use else None
        from_the_file = row is not None and samples.value("aphids_cell", row) is not None
        same = row is not None and is_same(samples.value("aphids", row), values.get("aphids"))
        converted = (
            row is not None
            and self._manifest["version"] > 1
            and "aphids_cell" in samples.columns
            and not from_the_file
            and not (samples["replicates"][row] > 1)
        )
        if row is not None and from_the_file and same:
            return
        if row is not None and (same or converted):
            samples = samples.with_values(row, {IMPORT: TYPED, "unit": season.unit})
        else:
            # It has no row, or one with another count: it was not in use, or came after `as_of`.
            later = (
                self._manifest["as_of"] is not None and len(samples) and time > samples.time.max()
            )
            state = State.USUAL if in_use and (rows or later) else State.WAITING
            unit = added.get("unit") or season.unit
            self._records, form = self._records.with_form(plain_form(values))
            about = {ID: next(self._ids), IMPORT: TYPED, FORM: form, STATE: state, "unit": unit}
            typed = Samples.one({"date" if dated else "day": time, **values, **words, **about})
            samples = Samples.joined([samples, typed])
        self._seasons[season_id] = replace(season, samples=samples)

    def _with_events(
        self, season: SeasonRecord, time: float, words: Saved, rows: list[int]
    ) -> SeasonRecord:
        """What was recorded apart from a count leaves its row, which a refresh will replace."""
        roles, samples = (
            [role for role in EVENT_ROLES if words.get(role, "no") != "no"],
            season.samples,
        )
        if any(words[role] == "yes" for role in roles) and season.dated:
            self._records, form = self._records.with_form(plain_form(roles))
            about = {
                ID: next(self._ids),
                IMPORT: TYPED,
                FORM: form,
                STATE: State.USUAL,
                "unit": season.unit,
            }
            return replace(
                season,
                samples=Samples.joined([samples, Samples.one({"date": time, **words, **about})]),
            )
        events = [
            EventRecord(
                next(self._ids),
                role,
                _ordinal(words[role]) if season.dated else time,
                words.get("spray_note", "") * (role == "sprayed"),
            )
            for role in roles
        ]
        for row in rows:
            samples = samples.with_values(
                row, {n: None for n, v in words.items() if samples.value(n, row) == v}
            )
        return replace(season, samples=samples, events=(*season.events, *events))

    def _stray_season(self, added: Saved, dated: bool) -> int:
        site = added["site"]
        known = (
            each
            for each, field in self._field_of.items()
            if field == site and each not in self._entries
        )
        season_id = next((each for each in known if self._seasons[each].dated == dated), None)
        if season_id is None:
            self._field(site)
            season_id = next(self._ids)
            self._seasons[season_id] = SeasonRecord(season_id, added.get("unit"))
            self._field_of[season_id] = site
        return season_id

    def _take_detail(self, site: str | None, label: str | None, role: str, typed: str) -> None:
        values = {role: field_value(role, typed)}
        values |= {"area_unit": unit} if role == "area" and (unit := area_unit(typed)) else {}
        every = [each for each, _ in self._labels.get(site, ())]
        chosen = every if label is None else list(filter(None, [self._season_id(site, label)]))
        if not chosen:
            self._field(
                site,
                message(
                    "You typed “{text}” for a field or season that the file no longer has.",
                    text=str(typed),
                ),
            )
            return
        edits = tuple(Edit(name, None, ((name, value),)) for name, value in values.items())
        if role in LAND_ROLES:
            field = self._fields[site]
            self._fields[site] = replace(
                field, edits=(*(e for e in field.edits if e.column not in values), *edits)
            )
        for each in every if role in LAND_ROLES else chosen:
            season = self._seasons[each]
            samples = season.samples.with_values(slice(None), dict.fromkeys(values))
            own = () if role in LAND_ROLES else edits
            others = (e for e in season.edits if e.column not in values)
            self._seasons[each] = replace(season, samples=samples, edits=(*others, *own))

    def _source(self, file: Saved, options: Saved) -> Source:
        kept = {name: value for name, value in options.items() if name not in _TYPING}
        return self._structure({"file": file, "options": kept}, Source)

    def draft(self) -> Draft | None:
        """Corrections that did not read yet. What was typed meanwhile waits for the user's word."""
        if not (saved := self._manifest["draft"]):
            return None
        newer = {
            name: [
                each
                for each in saved["options"].get(name, ())
                if each not in self._options.get(name, ())
            ]
            for name in _TYPING
        }
        self._take_typing(newer, in_use=False)
        source = self._source(saved["source"], saved["options"])
        changed = [
            each for each in saved["stations"] if each not in self._inputs.get("stations", ())
        ]
        if (
            changed
            and self._inputs
            and source == self._source(self._inputs["source"], self._options)
        ):
            serves = self._fields.get(changed[-1]["site"]) if changed[-1]["site"] else None
            return Draft(
                self._source(changed[-1]["file"], changed[-1]["options"]),
                None,
                True,
                serves.id if serves else None,
            )
        return Draft(source, self._origin or None)

    def rekey_settings(self) -> None:
        settings = self._manifest["settings"]
        for choice in settings.get("advice", {}).get("choices", ()):
            if (site := choice.get("scope", {}).pop("site", None)) is not None:
                lost = message("A threshold was set for this field, which the file no longer has.")
                choice["scope"]["field_id"] = self._field(
                    site, None if site in self._labels else lost
                ).id
        for comment in settings.get("fields", {}).get("comments", ()):
            if self._season_id(comment["site"], comment["season"]) is None:
                said = message(
                    "You typed “{text}” for a field or season that the file no longer has.",
                    text=str(comment["text"]),
                )
                self._field(comment["site"], said)
        for group, name in (("fields", "comments"), ("fit_period", "ranges")):
            if name in settings.get(group, {}):
                items = (
                    {**each, "season_id": self._season_id(each.pop("site"), each.pop("season"))}
                    for each in settings[group][name]
                )
                settings[group][name] = [
                    {k: v for k, v in each.items() if k not in ("site", "season")}
                    for each in items
                    if each["season_id"]
                ]
        if chosen := settings.get("fit_compare", {}).get("chosen"):
            settings["fit_compare"]["chosen"] = (
                list(filter(None, (self._season_id(*pair) for pair in chosen))) or None
            )
        if kept := settings.get("weather", {}).get("kept"):
            settings["weather"]["kept"] = kept = [
                each for each in kept if each["site"] in self._labels
            ]
            for each in kept:
                each["sample_season"] = self._season_id(each["site"], each["sample_season"]) or 0
                each["field_id"] = self._fields[each.pop("site")].id
        chosen = self._manifest["chosen"]
        self._manifest["chosen"] = dict(enumerate(self._entries)).get(chosen)

    def finished(self) -> Records:
        confirmed = [
            (str(kind), str(subject)) for kind, subject in self._options.get("confirmed", ())
        ]
        seasons: dict[str | None, list[SeasonRecord]] = {}
        for each, season in self._seasons.items():
            seasons.setdefault(self._field_of[each], []).append(season)
        fields = [
            replace(
                field,
                seasons=tuple(seasons.get(site, ())),
                confirmed=frozenset(self._confirmed(site, confirmed)),
            )
            for site, field in self._fields.items()
        ]
        records = replace(
            self._records,
            fields=tuple(fields),
            confirmed=frozenset(kind for kind, subject in confirmed if not subject),
            fetched=self._structure(self._inputs.get("fetched", []), tuple[FetchedWeather, ...]),
        )
        records = self._with_files(records) if self._inputs else records
        for row in self._options.get("unfinished", ()):
            cells = tuple((str(key).partition(":")[0], str(typed)) for key, typed in row["cells"])
            if season_id := self._season_id(row["site"], row["season"]):
                records = set_unfinished(records, season_id, UnfinishedRow(str(row["when"]), cells))
        return _without_what_follows(records.after(self._ids))

    def _confirmed(
        self, site: str | None, confirmed: list[tuple[str, str]]
    ) -> Iterator[tuple[str, str]]:
        for kind, subject in confirmed:
            if subject.startswith(f"{site} "):
                subject = subject.removeprefix(f"{site} ")
                for each, label in self._labels.get(site, ()):
                    subject = subject.replace(f"({label!r}, ", f"({each}, ")
                yield kind, subject

    def _with_files(self, records: Records) -> Records:
        notes = self._structure(
            [
                n
                for n in self._manifest["notes"]
                if not n["text"]["wording"].startswith(_TYPING_NOTES)
            ],
            tuple[Note, ...],
        )
        source = self._source(self._inputs["source"], self._options)
        records = records.with_file(Import(self._origin, source, notes=notes, has_means=True))
        files: dict[str | None, Import] = {}
        for saved in self._inputs["stations"]:
            site = next(
                (
                    name
                    for name in self._labels
                    if saved["site"] and name and name.casefold() == saved["site"].casefold()
                ),
                None,
            )
            if site or not saved["site"]:
                files[site] = Import(
                    next(self._ids),
                    self._source(saved["file"], saved["options"]),
                    serves=self._fields[site].id if site else None,
                )
        dailies: dict[tuple[int, str], Daily] = {}
        served: dict[Import, dict[int | None, Daily]] = {
            file: {} for file in (records.imports[0], *files.values())
        }
        for entry in self._entries.values():
            fetched = entry.get("fetched")
            if entry["weather"] and (not fetched or fetched["station"]):
                file = files.get(entry["site"]) or files.get(None) or records.imports[0]
                if (key := (file.id, entry["weather"])) not in dailies:
                    dailies[key] = tables.weather_in(
                        self._read(entry["weather"]), file.source.file.name
                    )
                served[file][self._fields[entry["site"]].id] = dailies[key]
        for file, weather in served.items():
            if (
                len(weather) == len(self._labels)
                and len(set(weather.values())) == 1
                and not file.serves
            ):
                weather = {None: next(iter(weather.values()))}
            records = records.with_file(
                replace(file, weather=tuple(weather.items())), file.id != self._origin
            )
        return records


def _without_what_follows(records: Records) -> Records:
    """Joined weather, and notes that the records give by themselves, must follow later changes."""
    if any(file.weather for file in records.files) or records.fetched:
        bare = records.with_seasons(
            *(
                replace(
                    s,
                    samples=Samples(
                        {n: v for n, v in s.samples.columns.items() if n not in WEATHER_ROLES}
                    ),
                )
                for field in records.fields
                for s in field.seasons
            )
        )
        seasons = []
        for view in survey_of(bare).seasons:
            season = records.season(view.season_id)
            samples, rows = (
                season.samples,
                np.searchsorted(view.day + view.origin, season.samples.time).clip(0, len(view) - 1),
            )
            for role in view.joined_roles:
                samples = samples.with_values(
                    np.isclose(samples[role], view.columns[role][rows]), {role: None}
                )
            seasons.append(replace(season, samples=samples))
        records = records.with_seasons(*seasons)
    for file in records.imports:
        own = set(map(str, survey_of(records.with_file(replace(file, notes=()))).notes))
        records = records.with_file(
            replace(file, notes=tuple(n for n in file.notes if str(n) not in own))
        )
    return records


def _ordinal(date: str) -> float:
    return float(datetime.date.fromisoformat(date).toordinal())
