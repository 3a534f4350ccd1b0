"""A study that uses all of the study format.

`python -m tests.support.studies` writes it as the sample of the present format version.
Once a version is released, its sample is never written again.
"""

import base64
import dataclasses
import datetime
import importlib
import json
import pkgutil
import struct
import types
import typing
import zipfile
import zlib
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

import aphidsim.study
from aphidsim.errors import AphidSimError
from aphidsim.importing.refresh import draft_of
from aphidsim.messages import message
from aphidsim.models.advice.rule import AdviceRule
from aphidsim.parameters import declared
from aphidsim.records import fields
from aphidsim.records.recommendations import recommend, with_sent
from aphidsim.records.records import Recommendation, Sent
from aphidsim.records.sources import Correction, Draft, FetchedWeather, Source
from aphidsim.records.weather.fetched import FINAL, Day, as_table
from aphidsim.study.fields.recommending import last_visit
from aphidsim.study.report import ReportSettings
from aphidsim.study.storage import archive
from aphidsim.study.study import Settings, Study
from aphidsim.study.thresholds.presets import shipped_presets
from aphidsim.study.thresholds.settings import AdviceSettings, Choice, Scope
from tests.support.adviser import Adviser
from tests.support.sheets import as_file

COUNTS = """site,date,Blattläuse,enemies,sprayed
杨凌,2024-04-01,12,0,no
杨凌,2024-04-06,3O,0.5,no
杨凌,2024-04-11,95,1,no
杨凌,2024-04-16,260,1.5,no
杨凌,2024-04-21,40,2,2024-04-18
杨凌,2024-04-26,110,2,no
=1+1,2024-04-03,7,,no
=1+1,2024-04-10,21,,no
"""
FURTHER = """Field,Date,Tillers checked,Sitobion avenae,Rhopalosiphum padi
=1+1,2024-04-10,50,9,2
=1+1,2024-04-17,50,12,3
Old,2024-04-10,50,1,0
Old,2024-04-17,50,2,1
"""
WEATHER = "date,temperature,humidity,rainfall\n" + "".join(
    f"2024-04-{day:02},{10 + day / 4 + day % 3},{60 + day * 7 % 23},{day * 5 % 11}\n"
    for day in range(1, 31)
)
DETAILS = {
    "grower": "Grower A",
    "variety": "V1",
    "group": "East",
    "latitude": "34.28",
    "longitude": "108.07",
    "area": "12 mu",
    "emergence": "2023-10-20",
    "note": "By the road",
}


def sample_path(version):
    return Path(__file__).parents[1] / "data" / f"study-version-{version}.aphidsim"


def manifest_of(path):
    with zipfile.ZipFile(path) as members:
        return json.loads(members.read("study.json"))


def rewritten(path, target, manifest=None, **replaced):
    with zipfile.ZipFile(path) as old, zipfile.ZipFile(target, "w") as new:
        members = {name: old.read(name) for name in old.namelist()}
        members["study.json"] = json.dumps(manifest_of(path) | (manifest or {}))
        members |= {name.replace("_", "."): content for name, content in replaced.items()}
        for name, content in members.items():
            if content is not None:
                new.writestr(name, content)
    return target


def logo():
    """A green PNG, 40 by 20, in base 64."""

    def chunk(kind, data):
        return (
            struct.pack(">I", len(data)) + kind + data + struct.pack(">I", zlib.crc32(kind + data))
        )

    header = chunk(b"IHDR", struct.pack(">IIBBBBB", 40, 20, 8, 2, 0, 0, 0))
    pixels = chunk(b"IDAT", zlib.compress((b"\0" + b"\0\x9e\x73" * 40) * 20))
    return base64.b64encode(b"\x89PNG\r\n\x1a\n" + header + pixels + chunk(b"IEND", b"")).decode()


def settings_kinds():
    for module in pkgutil.walk_packages(aphidsim.study.__path__, "aphidsim.study."):
        importlib.import_module(module.name)
    return [kind for kind in Settings.kinds.values() if kind.__module__.startswith("aphidsim.")]


def full_records():
    """杨凌 has an unfinished row, and Old, which is archived, has conflicts. =1+1 has neither."""
    mended = (Correction("", 2, 2, "30"),)
    columns = (("aphids", "Blattläuse"),)
    user = Adviser(
        COUNTS, columns=columns, unit="per-100-stems", corrections=mended, stages="zadoks"
    )
    user.type("杨凌", "2024-04-30", "240")
    user.type("杨凌", "2024-05-07", "1O")
    user.correct("杨凌", "2024-04-11", "1.2", "enemies")
    user.add(FURTHER)
    user.settle("Use the earlier file's", -1)
    user.type("=1+1", "2024-05-04", "55")
    user.spray("=1+1", "2024-05-05", "一喷三防")
    word = Recommendation(last_visit(user.season("=1+1")), "treat", "=A1", "吡虫啉", "20 g", "14 d")
    user.do(recommend, user.season("=1+1").season_id, replace(word, by="Jo", written="2024-05-04"))
    about = user.field("=1+1").id, "2024-05-04", "2024-05-04 18:30", "Grower A"
    user.do(with_sent, [Sent(*about, "week.pdf", "treat", "Treat now", "Ring me")])
    user.release("=1+1", "2024-05-06", 2.5)
    user.describe("=1+1", **DETAILS)
    user.remove("=1+1", "2024-04-17")
    user.correct("Old", "2024-04-17", "4")
    user.reload(FURTHER.replace("Old,2024-04-17,50,2,1\n", ""))
    user.do(fields.archive_field, user.field("Old").id)
    user.do(fields.confirm, user.field("=1+1").id, "huge-count", "2024-05-04 55.0")
    user.do(fields.add_field, "New", "Grower B")
    user.start("New", "2024-05-01", "per-plant", "soybean")
    user.take(Draft(Source(as_file(WEATHER, "station.csv")), is_weather=True))
    start = datetime.date(2024, 3, 25).toordinal()
    days = {start + day: Day({"temperature": 8 + day / 4}, FINAL) for day in range(45)}
    fetched = FetchedWeather("open-meteo", 34.3, 108.1, "2024-05-20", as_table(days))
    lost = message("A threshold was set for this field, which the file no longer has.")
    records = user.records.with_fields(replace(user.field("Old"), lost=(lost,)))
    return replace(records, fetched=(fetched,), confirmed=frozenset({"enemy-basis"}))


def full_study():
    records = full_records()
    first, second = records.imports[0], records.fields[1]
    mistyped = (*first.source.options.corrections, Correction("", 3, 2, "9S"))
    draft = draft_of(records, first).with_options(corrections=mistyped)
    study = Study(credit="Simulated data.", chosen=second.seasons[0].id, draft=draft)
    others = (changed(kind()) for kind in settings_kinds() if kind is not AdviceSettings)
    study = study.with_records(records).with_settings(*others, advice_settings(second.id))
    report = replace(study.setting(ReportSettings), logo=logo(), sections=("fit", "delay"))
    return study.with_settings(report)


def advice_settings(field_id):
    own = shipped_presets()["soybean"].edited([("per-plant", 300)])
    return AdviceSettings(
        choices=(
            Choice(Scope(), "wheat-china"),
            Choice(Scope(crop="soy"), "mine.toml"),
            Choice(Scope(field_id=field_id), None, (("per-100-stems", 40.0),)),
        ),
        kept=(("mine.toml", own), ("wheat-china", shipped_presets()["wheat-china"])),
        edits=(("wheat-china", "last_stage", 77.0), ("wheat-china", "enemy_ratio", None)),
        rule=changed(AdviceRule()),
        region="finland",
    )


def changed(group):
    """The group with another value in every field that will take one."""
    hints = typing.get_type_hints(type(group))
    for field in dataclasses.fields(group):
        now, known = getattr(group, field.name), declared(type(group)).get(field.name)
        for value in _candidates(now, hints[field.name], known):
            with suppress(AphidSimError):
                if value != now:
                    group = replace(group, **{field.name: value})
                    break
    return group


def _candidates(now, hint, known):
    if dataclasses.is_dataclass(now):
        yield changed(now)
    elif known and known.about.choices:
        yield from known.about.choices
    elif known and known.kind in (int, float):
        yield from (now + 1, now - 1) if known.kind is int and now else ()
        yield from (now * 1.01, now / 1.01) if now else ()
        yield from (2, 0.3, 20)
    elif isinstance(now, bool):
        yield not now
    else:
        with suppress(AphidSimError):
            yield _made_up(hint)


def _made_up(hint):
    origin, parts = typing.get_origin(hint), typing.get_args(hint)
    if origin in (types.UnionType, typing.Union):
        return _made_up(parts[0])
    if origin is typing.Literal:
        return parts[-1]
    if origin is tuple:
        return tuple(_made_up(part) for part in parts if part is not ...)
    if dataclasses.is_dataclass(hint):
        hints = typing.get_type_hints(hint)
        return hint(**{f.name: _made_up(hints[f.name]) for f in dataclasses.fields(hint)})
    return {str: "“文” <b>=1</b>", int: 1, float: 1 / 3, bool: True}[hint]


if __name__ == "__main__":
    archive.save_study(full_study(), sample_path(archive.VERSION))
