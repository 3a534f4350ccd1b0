"""The `.aphidsim` file: a zip of JSON and CSV, described in docs/reference/study-format.md."""

import datetime
import functools
import hashlib
import io
import json
import lzma
import re
import zipfile
import zlib
from collections import Counter
from collections.abc import Callable
from dataclasses import replace
from os.path import isfile
from pathlib import Path
from typing import Any

import cattrs
from cattrs.gen import make_dict_unstructure_fn, override

from aphidsim import __version__
from aphidsim.errors import AphidSimError
from aphidsim.files import replacing, same_file
from aphidsim.i18n import msg, tr
from aphidsim.messages import Message
from aphidsim.paths import STUDY_ENDING
from aphidsim.records.records import Records, SeasonRecord
from aphidsim.records.samples import NO_SAMPLES, Samples, Value
from aphidsim.records.sources import MAX_BYTES, Draft, SourceFile
from aphidsim.records.weather.daily import Daily
from aphidsim.registry import ANALYSES, module_of
from aphidsim.study.examples import EXAMPLES
from aphidsim.study.storage import checks, messages, tables
from aphidsim.study.storage.format_2 import from_format_2
from aphidsim.study.storage.migrations import VERSION, as_format_2, current_settings
from aphidsim.study.study import Settings, Study
from aphidsim.study.thresholds.options import with_presets_kept

FORMAT = "aphidsim-study"
_MANIFEST, _SAMPLES = "study.json", "samples.csv"
_LARGEST_MANIFEST = 100_000_000
_LARGEST_DAY = 1e6
_NOT_IN_THE_MANIFEST: dict[type, str] = {SeasonRecord: "samples", Records: "outdated"}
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
    seasons = {s.id: s.samples for f in study.records.fields for s in f.seasons if len(s.samples)}
    members = {_SAMPLES: tables.samples_table(seasons)}
    layouts: dict[tuple[str, ...], list[int]] = {}
    for season_id, samples in seasons.items():
        layouts.setdefault(tuple(samples.columns), []).append(season_id)
    folder = Path(path).absolute().parent
    converter = cattrs.Converter(unstruct_collection_overrides={frozenset: sorted})

    @functools.cache
    def store_weather(daily: Daily) -> dict[str, str]:
        member = f"weather/{sum(name.startswith('weather/') for name in members)}.csv"
        members[member] = tables.weather_table(daily)
        return {"name": daily.name, "member": member}

    def store(file: SourceFile) -> dict[str, Any]:
        member = f"sources/{file.checksum}"
        members[member] = file.content
        beside = file.path is not None and same_file(Path(file.path).parent, folder)
        return {"name": file.name, "path": file.path, "beside": beside, "member": member}

    converter.register_unstructure_hook(SourceFile, store)
    converter.register_unstructure_hook(Daily, store_weather)
    converter.register_unstructure_hook(Message, messages.encoded)
    for kind, left_out in _NOT_IN_THE_MANIFEST.items():
        omitted: dict[str, Any] = {left_out: override(omit=True)}
        converter.register_unstructure_hook(
            kind, make_dict_unstructure_fn(kind, converter, **omitted)
        )
    as_of = study.as_of.isoformat() if isinstance(study.as_of, datetime.date) else study.as_of
    manifest = {
        "format": FORMAT,
        "version": VERSION,
        "written_by": __version__,
        "credit": study.credit,
        "as_of": as_of,
        "chosen": study.chosen,
        "records": converter.unstructure(study.records),
        "columns": [{"names": names, "seasons": own} for names, own in layouts.items()],
        "draft": converter.unstructure(study.draft),
        "settings": {key: converter.unstructure(group) for key, group in study.settings.items()},
        "settings_versions": {key: group.version for key, group in study.settings.items()},
    }
    members[_MANIFEST] = json.dumps(manifest).encode()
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
            study = _decode(manifest, archive.read, Path(path).absolute().parent)
    except tables.TooLarge:
        raise StudyFileError(tr("“{name}” is too large to be a study.", name=file.name)) from None
    except _SIGNS_OF_DAMAGE as error:
        raise StudyFileError(tr(_NEWER if newer else _DAMAGED, name=file.name)) from error
    return _with_credit_translated(replace(study, checksum=file.checksum))


def _with_credit_translated(study: Study) -> Study:
    names = [file.name for file in study.sources] if study.credit else []
    credits = (tr(example.credit) for example in EXAMPLES.values() if example.file in names)
    return replace(study, credit=next(credits, study.credit))


def _is_later(release: str) -> bool:
    theirs, ours = ([int(n) for n in re.findall(r"\d+", r)[:3]] for r in (release, __version__))
    return theirs > ours


def _decode(manifest: dict[str, Any], read: Callable[[str], bytes], folder: Path) -> Study:
    converter, saved = cattrs.Converter(forbid_extra_keys=True), manifest.get("records", {})
    files = (
        each["source"]["file"] for key in ("imports", "stations") for each in saved.get(key, ())
    )
    linked = Counter(name for name, _ in {(f["name"], f["path"]) for f in files if f["path"]})

    def fetch(entry: dict[str, Any], _: type) -> SourceFile:
        return _found_again(entry, read(entry["member"]), folder, linked)

    weather = functools.cache(lambda member, name: tables.weather_in(read(member), str(name)))
    converter.register_structure_hook(SourceFile, fetch)
    converter.register_structure_hook(
        Daily, lambda entry, _: weather(entry["member"], entry["name"])
    )
    converter.register_structure_hook(Message, lambda saved, _: messages.decoded_message(saved))
    converter.register_structure_hook(
        Value, lambda v, _: v if isinstance(v, str | None) else float(v)
    )
    converter.register_structure_hook(Samples, lambda *_: NO_SAMPLES)
    if manifest["version"] < VERSION:
        manifest = as_format_2(manifest)
        records, draft = from_format_2(manifest, read, converter.structure)
    else:
        records = _with_samples(converter.structure(manifest["records"], Records), manifest, read)
        draft = converter.structure(manifest["draft"], Draft) if manifest["draft"] else None
    checks.check_records(records)
    if draft:
        checks.check_source(draft.source)
    versions = manifest["settings_versions"]
    settings = {
        key: converter.structure(current_settings(kind, values, versions.get(key, 1)), kind)
        for key, values in manifest["settings"].items()
        for kind in [_settings_kind(key)]
    }
    as_of, chosen = manifest["as_of"], manifest["chosen"]
    if not isinstance(as_of, str | None) and not abs(as_of) <= _LARGEST_DAY:
        raise ValueError("neither a date nor a day")
    return Study(
        draft=draft,
        settings=settings,
        credit=str(manifest["credit"]),
        as_of=datetime.date.fromisoformat(as_of) if isinstance(as_of, str) else as_of,
        chosen=None if chosen is None else int(chosen),
    ).with_records(records)


def _with_samples(
    records: Records, manifest: dict[str, Any], read: Callable[[str], bytes]
) -> Records:
    names = {season: each["names"] for each in manifest["columns"] for season in each["seasons"]}
    by_season = tables.samples_in(read(_SAMPLES), names)
    return records.with_seasons(
        *(replace(records.season(s), samples=own) for s, own in by_season.items())
    )


def _settings_kind(key: str) -> type[Settings]:
    # A group is defined by importing its analysis, which is slow, so stop once it is found.
    names = [name for analysis in ANALYSES for name in analysis.settings_modules]
    for name in sorted(names, key=lambda name: not key.startswith(name)):
        if key not in Settings.kinds:
            module_of("study", name)
    return Settings.kinds[key]


def _found_again(entry: Any, content: bytes, folder: Path, linked: Counter[str]) -> SourceFile:
    """A study that was moved or copied with its workbook looks for it in its own folder.

    `linked` counts the files of each name, since one must not be taken for its namesake.
    """
    name, path = entry["name"], entry["path"]
    if not isinstance(path, str | None):
        raise TypeError("not a path")
    beside = folder / Path(name).name
    # Unlike pathlib's, these take a folder that may not be entered for one that is not there.
    is_lost = path and linked[name] < 2 and not isfile(path)  # noqa: PTH113
    moved = path and (entry.get("beside") or is_lost) and isfile(beside)  # noqa: PTH113
    return SourceFile(name, content, str(beside) if moved else path)
