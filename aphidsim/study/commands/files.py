"""The files that a command names, brought into one study as its options say."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from aphidsim.i18n import tr
from aphidsim.importing.confirmation import confirmation_of
from aphidsim.importing.intake import try_import
from aphidsim.importing.previews import with_previews
from aphidsim.importing.refresh import (
    changed_on_disk,
    draft_of,
    is_missing,
    likeliest_import,
    with_outdated_marked,
)
from aphidsim.importing.sheets.cells import plain_text
from aphidsim.importing.sheets.formats import load_book
from aphidsim.records import units
from aphidsim.records.matching import name_key
from aphidsim.records.problems import DOUBT_KINDS, InputError, quoted
from aphidsim.records.records import Import, Records
from aphidsim.records.season import UNITS
from aphidsim.records.sources import PAIRED, Draft, Source, SourceFile
from aphidsim.records.view import labels_of
from aphidsim.study.commands.guess_text import unconfirmed
from aphidsim.study.storage.archive import is_study, open_study
from aphidsim.study.study import Study

_OF_COUNTS = (
    *("sheet", "dates", "columns", "unit", "skip_bad", "decimal", "year", "encoding", "units"),
    *("enemy_weights", "blank_parts", "keep", "stages", "repeats", "summary_rows"),
)
_OF_STATIONS_TOO = ("skip_bad", "year")
_ROWS_WITH_HEADERS = 50


def with_files(path: Path, given: dict[str, Any]) -> Study:
    """Options of reading are for the files that are new or, failing any, for a study's own."""
    study = open_study(path) if is_study(path) else Study()
    reading = {name: given[name] for name in _OF_COUNTS if name in given}
    more: Any = given.get("add", ())
    paths = [more] if isinstance(more, str | os.PathLike) else list(more)
    files = [SourceFile.open(Path(each)) for each in (paths if is_study(path) else [path, *paths])]
    intake = _Intake(study, given)
    intake.revise({} if files else reading, moves_on=bool(files) or "as_of" in given)
    for file in files:
        if all(file.content != each.source.file.content for each in intake.records.imports):
            intake.take(_serving(_with_options(Draft(Source(file)), reading), files))
    intake.take_weather()
    confirmed = intake.records.confirmed | _kinds(given.get("confirm", ()))
    records = replace(intake.records, confirmed=confirmed)
    if is_study(path):
        records = with_outdated_marked(records, study.ids_in_settings)
    as_of = None if intake.has_read else study.as_of
    return replace(study, as_of=as_of, draft=intake.draft).with_records(records)


class _Intake:
    def __init__(self, study: Study, given: dict[str, Any]) -> None:
        self._in_settings, self._given = study.ids_in_settings, given
        self._reload = bool(given.get("reload")) or "relink" in given
        self.records, self.draft, self.has_read = study.records, study.draft, self._reload

    def take(self, draft: Draft) -> None:
        result = try_import(self.records, draft, self._in_settings)
        error = result.error
        if (error and error.marks) or draft.chosen_by == "guess":
            confirmation = confirmation_of(self.records, result, self._in_settings)
            result, error = confirmation.result, confirmation.result.error
            is_open = not self._given.get("accept_guess") or (error and error.marks)
            if is_open and not (error and error.question):
                result.error = unconfirmed(confirmation, draft.source.options)
        if error := with_previews(self.records, result):
            others = (file for file in self.records.imports if file.id != draft.replaces)
            if any(others) and not draft.is_weather:
                error.args = (tr("{name}: {text}", name=draft.source.file.name, text=error),)
            raise error
        assert result.records
        self.records, self.has_read = result.records, self.has_read or not draft.is_weather

    def revise(self, reading: dict[str, Any], moves_on: bool) -> None:
        """A saved study's own files: read another way, or as they now are.

        If it `moves_on` from the day that an older study was saved as of, later rows are needed.
        """
        relinked = _opened(self._given["relink"]) if "relink" in self._given else None
        if relinked:
            main = likeliest_import(self.records, relinked)
        else:
            linked = (file for file in self.records.imports if file.source.file.path)
            main = next(linked, next(iter(self.records.imports), None))
        if relinked and not (main or self.draft):
            raise InputError(tr("The study has no file to find again."), options=["add"])
        if self.draft and (self._reload or not self.records.fields):
            is_main = not self.draft.is_weather and self.draft.replaces == (main and main.id)
            self._finish_draft(self.draft, relinked if is_main else None, reading)
        for file in self.records.imports:
            is_main = main is not None and file.id == main.id
            if is_main and self._reload and not relinked and is_missing(file):
                _opened(file.source.file.path)
            draft = self._draft(file, relinked if is_main else None, reading if is_main else {})
            but_for_unit = draft.with_options(unit=file.source.options.unit).source
            is_stale = (file.has_means and self._reload) or (file.is_cut and moves_on)
            if is_stale or but_for_unit != file.source:
                self.take(draft)
        if unit := reading.get("unit"):
            _require_among(unit, tuple(UNITS), "unit")
            every = [file.id for file in self.records.imports]
            self.records = units.with_unit(
                units.with_unit_of_files(self.records, unit, every), unit
            )

    def _draft(self, file: Import, relinked: SourceFile | None, options: dict[str, Any]) -> Draft:
        newer = relinked or (changed_on_disk(file) if self._reload else None)
        return _with_options(draft_of(self.records, file, newer), options)

    def _finish_draft(
        self, draft: Draft, relinked: SourceFile | None, options: dict[str, Any]
    ) -> None:
        as_saved = Import(draft.replaces or 0, draft.source)
        source = self._draft(as_saved, relinked, {} if draft.is_weather else options).source
        self.draft = None
        self.take(replace(draft, source=source))

    def take_weather(self) -> None:
        given = self._given
        files = given.get("weather", {})
        files = files if isinstance(files, Mapping) else {None: files}
        for_weather = {
            n.removeprefix("weather_"): v for n, v in given.items() if n.startswith("weather_")
        }
        for_weather.pop("url", None)
        for_weather |= {name: given[name] for name in _OF_STATIONS_TOO if name in given}
        new = {_field_named(self.records, site, Path(file)): file for site, file in files.items()}
        for station in (each for each in self.records.stations if each.serves not in new):
            if (draft := self._draft(station, None, for_weather)).source != station.source:
                self.take(draft)
        for serves, file in new.items():
            draft = Draft(Source(SourceFile.open(Path(file))), is_weather=True, serves=serves)
            self.take(_with_options(draft, for_weather))


def _opened(path: Any) -> SourceFile:
    try:
        return SourceFile.open(path)
    except InputError as error:
        raise InputError(str(error), options=["relink"]) from error


def _field_named(records: Records, site: str | None, file: Path) -> int | None:
    labels = labels_of(records)
    named = [each for each, label in labels.items() if site and name_key(label) == name_key(site)]
    if site is not None and not named:
        problem = tr(
            "It is meant for “{site}”, but the counts have no such site. They have: {sites}.",
            site=site,
            sites=quoted(filter(None, labels.values())) or tr("no named site"),
        )
        said = tr("Weather file “{name}”: {text}", name=file.name, text=problem)
        raise InputError(said, options=["weather"])
    return next(iter(named), None)


def _kinds(given: str | Sequence[str]) -> set[str]:
    kinds = [given] if isinstance(given, str) else list(given)
    for kind in kinds:
        _require_among(kind, DOUBT_KINDS, "confirm")
    return set(kinds)


def _require_among(value: str, allowed: Sequence[str], option: str) -> None:
    if value not in allowed:
        problem = tr("“{value}” is not one of: {values}.", value=value, values=", ".join(allowed))
        raise InputError(problem, options=[option])


def _serving(draft: Draft, files: Sequence[SourceFile]) -> Draft:
    """Without the headers and the sheet that only another of the files has."""
    file, options = draft.source.file, draft.source.options
    if len(files) < 2 or not (options.sheet or options.columns or options.keep):
        return draft
    names = {each: _names_in(each, options.encoding) for each in files}

    def serves(name: str) -> bool:
        return plain_text(name) in names[file] or all(
            plain_text(name) not in known_as for known_as in names.values()
        )

    return draft.with_options(
        sheet=options.sheet if options.sheet and serves(options.sheet) else None,
        columns=tuple(pair for pair in options.columns if serves(pair[1])),
        keep=tuple(pair for pair in options.keep if serves(pair[0])),
    )


def _names_in(file: SourceFile, encoding: str | None) -> set[str]:
    sheets = load_book(file, encoding).sheets
    cells = (cell for sheet in sheets for row in sheet.rows[:_ROWS_WITH_HEADERS] for cell in row)
    return set(map(plain_text, (*cells, *(sheet.name for sheet in sheets))))


def _with_options(draft: Draft, changes: dict[str, Any]) -> Draft:
    """A pair replaces the saved pairs of its own name, and leaves the others."""
    options, changes = draft.source.options, dict(changes)
    for name in set(PAIRED) & set(changes):
        pairs = changes[name].items() if isinstance(changes[name], Mapping) else changes[name]
        new = tuple(
            (key, one)
            for key, value in pairs
            for one in (value if isinstance(value, list | tuple) else [value])
        )
        changes[name] = (*(p for p in getattr(options, name) if p[0] not in dict(new)), *new)
    return draft.with_options(**changes)
