"""The `.aphidsim` file: a zip of JSON and CSV, described in docs/study-format.md."""

import datetime
import hashlib
import io
import json
import lzma
import re
import zipfile
import zlib
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from os.path import isfile
from pathlib import Path
from typing import Any

import cattrs

from aphidsim import __version__
from aphidsim.errors import AphidSimError
from aphidsim.files import replacing, same_file
from aphidsim.i18n import language, msg, tr
from aphidsim.paths import STUDY_ENDING
from aphidsim.records.season import Survey
from aphidsim.records.sources import MAX_BYTES, Inputs, SourceFile
from aphidsim.registry import ANALYSES, module_of
from aphidsim.study.examples import EXAMPLES
from aphidsim.study.storage import messages, tables
from aphidsim.study.storage.migrations import VERSION, current_manifest, current_settings
from aphidsim.study.study import Settings, Study
from aphidsim.study.thresholds.options import with_presets_kept

FORMAT = "aphidsim-study"
_MANIFEST = "study.json"
_LARGEST_MANIFEST = 100_000_000
_LARGEST_DAY = _LARGEST_TYPED = 1e6
_NEWER = msg("“{name}” was saved by a newer version of APHIDSim. Update the program to open it.")
_DAMAGED = msg(
    "“{name}” is damaged, or is not an APHIDSim study. Open an earlier copy, or start again from "
    "the workbook."
)
# What zipfile, json, csv and cattrs raise on bytes that are not what we wrote.
_SIGNS_OF_DAMAGE = (
    zipfile.BadZipFile,
    zlib.error,
    lzma.LZMAError,
    cattrs.BaseValidationError,
    ArithmeticError,
    AttributeError,
    EOFError,
    LookupError,
    OSError,
    RuntimeError,
    TypeError,
    ValueError,
)


class StudyFileError(AphidSimError):
    """A saved study that cannot be opened."""


class ChangedElsewhere(AphidSimError):
    """Saving would undo what someone else has saved."""


def is_study(path: Path | str) -> bool:
    return Path(path).suffix.lower() == STUDY_ENDING


def with_weights_kept(study: Study) -> Study:
    """Fix the weather weights, so that rows taken in later do not move them."""
    if not study.survey.seasons:
        return study
    # Reading a file need not wait for the weather's modules.
    from aphidsim.study import weather

    return weather.with_weights_kept(study)


def save_study(study: Study, path: Path | str, last_seen: str | None = None) -> str:
    """Gives the file's checksum. With the one `last_seen`, another's save since is noticed."""
    study = with_presets_kept(with_weights_kept(study))
    seasons, members = tables.encode(study.survey)
    converter = cattrs.Converter()

    def store(file: SourceFile) -> dict[str, Any]:
        member = f"sources/{file.checksum}"
        members[member] = file.content
        beside = bool(file.path) and same_file(
            Path(file.path or "").parent, Path(path).absolute().parent
        )
        return {"name": file.name, "path": file.path, "beside": beside, "member": member}

    converter.register_unstructure_hook(SourceFile, store)
    as_of = study.as_of.isoformat() if isinstance(study.as_of, datetime.date) else study.as_of
    manifest = {
        "format": FORMAT,
        "version": VERSION,
        "written_by": __version__,
        "credit": study.credit,
        "as_of": as_of,
        "chosen": study.chosen,
        "inputs": converter.unstructure(study.inputs),
        "draft": converter.unstructure(study.draft),
        "settings": {key: converter.unstructure(group) for key, group in study.settings.items()},
        "settings_versions": {key: group.version for key, group in study.settings.items()},
        "notes": [messages.converter().unstructure(note) for note in study.survey.notes],
        "sheets": next((season.sheets for season in study.survey.seasons), ()),
        "seasons": seasons,
    }
    members[_MANIFEST] = json.dumps(manifest, indent=1).encode()
    with replacing(path) as draft:
        with zipfile.ZipFile(draft, "w", zipfile.ZIP_DEFLATED) as archive:
            for name, content in sorted(members.items(), reverse=True):
                archive.writestr(name, content, compresslevel=3)
        if last_seen is not None and Path(path).is_file() and _checksum(path) != last_seen:
            problem = tr(
                "“{name}” has been changed since it was opened here, perhaps in another window.",
                name=Path(path).name,
            )
            raise ChangedElsewhere(problem)
        return _checksum(draft)


def _checksum(path: Path | str) -> str:
    with Path(path).open("rb") as stream:
        return hashlib.file_digest(stream, "sha256").hexdigest()


def open_study(path: Path | str) -> Study:
    file, newer = SourceFile.open(path), False
    try:
        with zipfile.ZipFile(io.BytesIO(file.content)) as archive:
            unpacked = sum(member.file_size for member in archive.infolist())
            if unpacked > 3 * MAX_BYTES or archive.getinfo(_MANIFEST).file_size > _LARGEST_MANIFEST:
                raise tables.TooLarge
            manifest = json.loads(archive.read(_MANIFEST))
            if manifest["format"] != FORMAT or manifest["version"] < 1:
                raise ValueError("another kind of file")
            # A later release may add settings to the same format, and then says so here.
            newer = manifest["version"] > VERSION or _is_later(manifest["written_by"])
            if manifest["version"] > VERSION:
                raise ValueError("a later format")
            study = _decode(current_manifest(manifest), archive.read, Path(path).absolute().parent)
    except tables.TooLarge:
        raise StudyFileError(tr("“{name}” is too large to be a study.", name=file.name)) from None
    except _SIGNS_OF_DAMAGE as error:
        raise StudyFileError(tr(_NEWER if newer else _DAMAGED, name=file.name)) from error
    study = _with_credit_translated(replace(study, checksum=file.checksum))
    return study if manifest.get("language", language()) == language() else _with_notes_anew(study)


def _with_credit_translated(study: Study) -> Study:
    name = study.inputs.source.name if study.inputs and study.credit else None
    credits = (tr(example.credit) for example in EXAMPLES.values() if example.file == name)
    return replace(study, credit=next(credits, study.credit))


def _with_notes_anew(study: Study) -> Study:
    """Version 1 saved its notes in one language. Files that still read alike give new ones."""
    from aphidsim.importing.read import read_survey

    if (inputs := study.inputs) is None:
        return study
    with suppress(AphidSimError):
        again = Study(read_survey(inputs))
        again = again if study.as_of is None else again.until(study.as_of)
        if _counts(again.survey) == _counts(study.survey):
            return replace(study, survey=replace(study.survey, notes=again.survey.notes))
    return study


def _counts(survey: Survey) -> list[tuple[object, ...]]:
    return [(s.site, s.season, s.unit, s.day.tobytes(), s.aphids.tobytes()) for s in survey.seasons]


def _is_later(release: str) -> bool:
    theirs, ours = ([int(n) for n in re.findall(r"\d+", r)[:3]] for r in (release, __version__))
    return theirs > ours


def _decode(manifest: dict[str, Any], read: Callable[[str], bytes], folder: Path) -> Study:
    converter = cattrs.Converter(forbid_extra_keys=True)

    def fetch(entry: dict[str, Any], _: type) -> SourceFile:
        return _found_again(
            SourceFile(entry["name"], read(entry["member"]), entry["path"]),
            folder,
            entry.get("beside"),
        )

    converter.register_structure_hook(SourceFile, fetch)
    versions = manifest["settings_versions"]
    settings = {
        key: converter.structure(current_settings(kind, values, versions.get(key, 1)), kind)
        for key, values in manifest["settings"].items()
        for kind in [_settings_kind(key)]
    }
    as_of, chosen = manifest["as_of"], manifest["chosen"]
    if not isinstance(as_of, str | None) and not abs(as_of) <= _LARGEST_DAY:
        raise ValueError("neither a date nor a day")
    inputs, draft = (
        _checked(converter.structure(each, Inputs)) if each else None
        for each in (manifest["inputs"], manifest["draft"])
    )
    confirmed = frozenset(inputs.options.confirmed if inputs else ())
    return Study(
        survey=tables.decode(manifest, confirmed, read),
        inputs=inputs,
        draft=draft,
        settings=settings,
        credit=str(manifest["credit"]),
        as_of=datetime.date.fromisoformat(as_of) if isinstance(as_of, str) else as_of,
        chosen=None if chosen is None else int(chosen),
    )


def _checked(inputs: Inputs) -> Inputs:
    """Typed values were checked when they were typed, and the reader relies on that."""
    for options in (inputs.options, *(station.options for station in inputs.stations)):
        for each in (*options.corrections, *(lost.correction for lost in options.lost)):
            tables.require_in_a_sheet(each.place)
        for added in options.added:
            dated = (when for _, when in added.events if when not in ("yes", "no"))
            for date in (*dated, *([] if added.date is None else [added.date])):
                datetime.date.fromisoformat(date)
            numbers = [0 if added.date else added.day, *dict(added.values).values()]
            if dict(added.values).get("aphids", 0) < 0 or not all(
                number is not None and abs(number) <= _LARGEST_TYPED for number in numbers
            ):
                raise ValueError("not a count that could have been typed")
    return inputs


def _settings_kind(key: str) -> type[Settings]:
    # A group is defined by importing its analysis, which is slow, so stop once it is found.
    names = [name for analysis in ANALYSES for name in analysis.settings_modules]
    for name in sorted(names, key=lambda name: not key.startswith(name)):
        if key not in Settings.kinds:
            module_of("study", name)
    return Settings.kinds[key]


def _found_again(file: SourceFile, folder: Path, was_beside: bool | None) -> SourceFile:
    """A study that was moved or copied with its workbook looks for it in its own folder."""
    beside = folder / Path(file.name).name
    # Unlike pathlib's, these take a folder that may not be entered for one that is not there.
    moved = file.path and (was_beside or not isfile(file.path)) and isfile(beside)  # noqa: PTH113
    return replace(file, path=str(beside)) if moved else file
