"""The files that a command names, brought into one study as its options say."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from aphidsim.i18n import tr
from aphidsim.importing.corrections import with_file
from aphidsim.importing.intake import try_import
from aphidsim.importing.previews import with_previews
from aphidsim.importing.refresh import changed_on_disk, draft_of, is_missing, with_outdated_marked
from aphidsim.importing.sheets.cells import plain_text
from aphidsim.importing.sheets.formats import load_book
from aphidsim.records import units
from aphidsim.records.matching import name_key
from aphidsim.records.problems import DOUBT_KINDS, InputError, quoted
from aphidsim.records.records import Records
from aphidsim.records.season import UNITS
from aphidsim.records.sources import PAIRED, Draft, ReadOptions, Source, SourceFile
from aphidsim.records.view import labels_of
from aphidsim.study.storage.archive import is_study, open_study
from aphidsim.study.study import Study

_OF_COUNTS = (
    *("sheet", "dates", "columns", "unit", "skip_bad", "decimal", "year", "encoding", "units"),
    *("enemy_weights", "blank_parts", "keep", "stages"),
)
_OF_STATIONS_TOO = ("skip_bad", "year")
_ROWS_WITH_HEADERS = 50


def with_files(path: Path, given: dict[str, Any]) -> Study:
    """Options of reading are for the files that are new or, failing any, for a study's own."""
    study = open_study(path) if is_study(path) else Study()
    reading = {name: given[name] for name in _OF_COUNTS if name in given}
    more = given.get("add", ())
    paths = [
        *([] if is_study(path) else [path]),
        *([more] if isinstance(more, str | os.PathLike) else more),
    ]
    files = [SourceFile.open(each) for each in paths]
    intake = _Intake(study)
    intake.revise({} if files else reading, given)
    for file in files:
        if all(file.content != each.source.file.content for each in intake.records.imports):
            intake.take(Draft(Source(file, _serving(file, files, _merged(ReadOptions(), reading)))))
    intake.take_weather(given)
    records = replace(
        intake.records, confirmed=intake.records.confirmed | _kinds(given.get("confirm", ()))
    )
    if is_study(path):
        records = with_outdated_marked(records, study.ids_in_settings)
    as_of = None if intake.has_read else study.as_of
    return replace(study, as_of=as_of, draft=intake.draft).with_records(records)


class _Intake:
    def __init__(self, study: Study) -> None:
        self._study, self.records, self.draft = study, study.records, study.draft
        self.has_read = False

    def take(self, draft: Draft) -> None:
        result = try_import(self.records, draft, self._study.ids_in_settings)
        if error := with_previews(self.records, result):
            raise error
        assert result.records
        self.records, self.has_read = result.records, self.has_read or not draft.is_weather

    def revise(self, reading: dict[str, Any], given: dict[str, Any]) -> None:
        """A saved study's own files: read another way, or as they now are."""
        reload, relink = given.get("reload") or "relink" in given, given.get("relink")
        unit = reading.get("unit")
        if self.draft and (reload or not self.records.fields):
            draft, self.draft = self.draft, None
            source = draft.source
            if reload and (relink or Path(source.file.path or "").is_file()):
                source = with_file(
                    source, SourceFile.open(relink) if relink else source.file.reopened()
                )
            options = _merged(source.options, {} if draft.is_weather else reading)
            self.take(replace(draft, source=replace(source, options=options)))
            relink = None
        linked = [file for file in self.records.imports if file.source.file.path]
        main = next(filter(is_missing, linked), None) if relink else None
        main = main or next(iter((*linked, *self.records.imports)), None)
        for file in self.records.imports:
            fresh = changed_on_disk(file) if reload else None
            if file is main and reload and (relink or is_missing(file)):
                fresh = _opened(relink or file.source.file.path)
            draft = draft_of(self.records, file, fresh)
            options = _merged(draft.source.options, reading if file is main else {})
            # An older study that was saved as of one day lacks the rows that another may need.
            lacking = file.has_means and (
                reload or ("as_of" in given and self._study.as_of is not None)
            )
            if (
                fresh
                or lacking
                or replace(options, unit=draft.source.options.unit) != draft.source.options
            ):
                self.take(replace(draft, source=replace(draft.source, options=options)))
        self.has_read |= bool(reload)
        if unit:
            _require_among(unit, tuple(UNITS), "unit")
            every = [file.id for file in self.records.imports]
            self.records = units.with_unit(
                units.with_unit_of_files(self.records, unit, every), unit
            )

    def take_weather(self, given: dict[str, Any]) -> None:
        files = given.get("weather", {})
        files = files if isinstance(files, Mapping) else {None: files}
        own = {n.removeprefix("weather_"): v for n, v in given.items() if n.startswith("weather_")}
        own.pop("url", None)
        own |= {name: given[name] for name in _OF_STATIONS_TOO if name in given}
        new = {_field_named(self.records, site, Path(file)): file for site, file in files.items()}
        for station in (each for each in self.records.stations if each.serves not in new):
            fresh = changed_on_disk(station) if given.get("reload") else None
            draft = draft_of(self.records, station, fresh)
            source = replace(draft.source, options=_merged(draft.source.options, own))
            if source != station.source:
                self.take(replace(draft, source=source))
        for serves, file in new.items():
            source = Source(SourceFile.open(Path(file)), _merged(ReadOptions(), own))
            self.take(Draft(source, is_weather=True, serves=serves))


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


def _serving(file: SourceFile, files: Sequence[SourceFile], options: ReadOptions) -> ReadOptions:
    """Without the headers and the sheet that only another of the files has."""
    if len(files) < 2:
        return options
    names = {each: _names_in(each, options.encoding) for each in files}

    def serves(name: str) -> bool:
        return plain_text(name) in names[file] or all(
            plain_text(name) not in own for own in names.values()
        )

    return replace(
        options,
        sheet=options.sheet if options.sheet and serves(options.sheet) else None,
        columns=tuple(pair for pair in options.columns if serves(pair[1])),
        keep=tuple(pair for pair in options.keep if serves(pair[0])),
    )


def _names_in(file: SourceFile, encoding: str | None) -> set[str]:
    sheets = load_book(file, encoding).sheets
    cells = (cell for sheet in sheets for row in sheet.rows[:_ROWS_WITH_HEADERS] for cell in row)
    return set(map(plain_text, (*cells, *(sheet.name for sheet in sheets))))


def _merged(options: ReadOptions, changes: dict[str, Any]) -> ReadOptions:
    """A pair replaces the saved pairs of its own name, and leaves the others."""
    changes = dict(changes)
    for name in set(PAIRED) & set(changes):
        pairs = changes[name].items() if isinstance(changes[name], Mapping) else changes[name]
        new = tuple(
            (key, one)
            for key, value in pairs
            for one in (value if isinstance(value, list | tuple) else [value])
        )
        changes[name] = (*(p for p in getattr(options, name) if p[0] not in dict(new)), *new)
    return replace(options, **changes)
