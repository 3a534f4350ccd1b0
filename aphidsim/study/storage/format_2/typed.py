"""What was typed into an older study: counts, sprays, details, unfinished rows, confirmations."""

from dataclasses import replace

import numpy as np

from aphidsim.importing.samples.fields import area_unit, field_value
from aphidsim.messages import Message, message
from aphidsim.records.forms import plain_form
from aphidsim.records.records import Edit, EventRecord, Owner, SeasonRecord, UnfinishedRow
from aphidsim.records.roles import LAND_ROLES
from aphidsim.records.samples import FORM, ID, IMPORT, STATE, TYPED, Samples, State, is_same
from aphidsim.records.season import EVENT_ROLES
from aphidsim.study.storage.format_2.seasons import Migration, Saved, ordinal

TYPING = ("added", "confirmed", "lost", "fields", "unfinished")


def take_typing(migration: Migration) -> None:
    """Counts that were typed while a draft did not read wait for the user's word."""
    options, draft = migration.options, migration.manifest["draft"]
    _take(migration, options, in_use=True)
    if draft:
        later = {name: draft["options"].get(name, ()) for name in TYPING}
        _take(migration, {n: [x for x in later[n] if x not in options.get(n, ())] for n in later})
    confirmed = [(str(kind), str(subject)) for kind, subject in options.get("confirmed", ())]
    for site, field in migration.fields.items():
        own = (each for pair in confirmed if (each := _confirmed(migration, site, *pair)))
        migration.fields[site] = replace(field, confirmed=frozenset(own))


def unplaced_text(typed: str) -> Message:
    return message(
        "You typed “{text}” for a field or season that the file no longer has.", text=str(typed)
    )


def _take(migration: Migration, options: Saved, in_use: bool = False) -> None:
    # Release 1.0 could average a typed count with its own correction, which is the one meant.
    latest = {
        (a["site"], a["date"] or (a["season"], a["day"]), a.get("unit"), bool(a["values"])): a
        for a in options.get("added", ())
    }
    for added in latest.values():
        _take_count(migration, added, in_use)
    for edit in options.get("fields", ()):
        _take_detail(migration, edit["site"], edit["season"], edit["role"], edit["text"])
    for lost in options.get("lost", ()):
        said = message(
            "Your correction of “{was}” to “{typed}” is not in use: the row “{row}” has "
            "changed in the file.",
            was=str(lost["was"]),
            typed=str(lost["correction"]["text"]),
            row=str(lost["row"]),
        )
        # One whose field was not known could be any field's.
        for site in [lost["site"]] if lost["site"] else migration.counted_sites:
            nameless = message("One of your corrections is not in use, as its row has changed.")
            migration.field(site, said if lost["site"] or len(migration.fields) == 1 else nameless)
    for row in options.get("unfinished", ()):
        cells = tuple((str(key).partition(":")[0], str(typed)) for key, typed in row["cells"])
        if each := migration.season_id(row["site"], row["season"]):
            unfinished = UnfinishedRow(str(row["when"]), cells)
            migration.seasons[each] = replace(migration.seasons[each], unfinished=unfinished)
        else:
            migration.field(row["site"], unplaced_text(" ".join(typed for _, typed in cells)))


def _take_count(migration: Migration, added: Saved, in_use: bool) -> None:
    dated = added["date"] is not None
    time = ordinal(added["date"]) if dated else float(added["day"])
    values = {str(name): float(value) for name, value in added["values"]}
    words = {str(name): str(value) for name, value in (*added["events"], *added.get("texts", ()))}
    season = _season_of(migration, added, time)
    samples, in_the_file = season.samples, season.samples[IMPORT] == migration.origin
    row = next(iter(np.flatnonzero(in_the_file & (samples.time == time) & in_use).tolist()), None)
    # A study that was saved as of one day has no row for a later count, though it was in use.
    is_later = migration.manifest["as_of"] is not None and all(samples.time[in_the_file] < time)
    in_use &= row is not None or is_later
    whose = _whose(samples, row, values) if row is not None and values else None
    if whose == "file":
        # The file had caught up with the count, but a spray that came with it is in no file.
        values, words = {}, {n: v for n, v in words.items() if n in (*EVENT_ROLES, "spray_note")}
    # A bare "yes" is for the time since the count before, and so stays with its visit.
    is_dated = "yes" not in words.values() if dated else row is not None and whose is None
    if whose == "typed":
        samples = samples.with_values(row, {IMPORT: TYPED, "unit": season.unit})
    elif in_use and is_dated and not values:
        season = _with_events(migration, season, time, words)
        # They leave their row, which a refresh will replace.
        gone = [n for n, v in words.items() if row is not None and samples.value(n, row) == v]
        samples = samples.with_values(row, dict.fromkeys(gone))
    else:
        about = {
            "date" if dated else "day": time,
            "unit": added.get("unit") or season.unit,
            ID: next(migration.ids),
            IMPORT: TYPED,
            FORM: migration.form_number(plain_form([*values, *words])),
            STATE: State.USUAL if in_use else State.WAITING,
        }
        samples = Samples.joined([samples, Samples.one(values | words | about)])
    migration.seasons[season.id] = replace(season, samples=samples)


def _with_events(
    migration: Migration, season: SeasonRecord, time: float, words: Saved
) -> SeasonRecord:
    events = list(season.events)
    for role in (role for role in EVENT_ROLES if words.get(role, "no") != "no"):
        when = time if words[role] == "yes" else ordinal(words[role])
        note = words.get("spray_note", "") if role == "sprayed" else ""
        events.append(EventRecord(next(migration.ids), role, when, note))
    # One that has nothing else must show where it lies, for the file's later rows to find it.
    return replace(season, events=tuple(events), start=None if len(season.samples) else time)


def _whose(means: Samples, row: int, values: Saved) -> str | None:
    """Gives "typed" if the visit's mean is the typed count, and "file" if it only equals it."""
    has_cell = means.value("aphids_cell", row) is not None
    if is_same(means.value("aphids", row), values.get("aphids")):
        return "file" if has_cell and "aphids" in values else "typed"
    # Release 1.1 converted a typed count when the file's unit changed. 1.0 kept no cells.
    is_alone = "aphids_cell" in means.columns and not has_cell and not means["replicates"][row] > 1
    return "typed" if is_alone else None


def _season_of(migration: Migration, added: Saved, time: float) -> SeasonRecord:
    """The one that has its visit or its label, or else a new one for that label."""
    site, label, dated = added["site"], added["season"], added["date"] is not None
    named = migration.season_id(site, label)
    seasons = [migration.seasons[each] for each in migration.labels(site)]
    seasons = sorted((s for s in seasons if s.dated == dated), key=lambda s: s.id != named)
    likely = [s for s in seasons if dated and time in s.samples.time]
    if season := next(iter(likely or (s for s in seasons if s.id == named)), None):
        return season
    if (site, label, dated) not in migration.strays:
        migration.field(site)
        season = SeasonRecord(next(migration.ids), added.get("unit"))
        migration.seasons[season.id], migration.strays[site, label, dated] = season, season.id
        migration.of_site.setdefault(site, []).append(season.id)
    return migration.seasons[migration.strays[site, label, dated]]


def _take_detail(
    migration: Migration, site: str | None, label: str | None, role: str, typed: str
) -> None:
    values = {role: field_value(role, typed)}
    values |= {"area_unit": unit} if role == "area" and (unit := area_unit(typed)) else {}
    chosen, named = list(migration.labels(site)), migration.season_id(site, label)
    if not chosen or (label is not None and named is None):
        migration.field(site, unplaced_text(typed))
        return

    if role in LAND_ROLES:
        migration.fields[site] = _with_details(migration.fields[site], values)
    for each in [named] if named and label and role not in LAND_ROLES else chosen:
        season = migration.seasons[each]
        samples = season.samples.with_values(slice(None), dict.fromkeys(values))
        season = replace(season, samples=samples)
        migration.seasons[each] = season if role in LAND_ROLES else _with_details(season, values)


def _with_details(owner: Owner, values: Saved) -> Owner:
    edits: list[Edit] = [edit for edit in owner.edits if edit.column not in values]
    edits += (Edit(name, None, ((name, value),)) for name, value in values.items())
    return replace(owner, edits=tuple(edits))


def _confirmed(
    migration: Migration, site: str | None, kind: str, subject: str
) -> tuple[str, str] | None:
    """A subject began with its field's label, and had its season's label if it had no date."""
    if not subject.startswith(f"{site} "):
        return None
    for each, label in migration.labels(site).items():
        subject = subject.replace(f"({label!r}, ", f"({each}, ")
    return kind, subject.removeprefix(f"{site} ")
