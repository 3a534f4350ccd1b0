"""Bringing what an earlier release saved up to date: the manifest, and each group of settings."""

from typing import Any

from aphidsim.messages import verbatim
from aphidsim.study.storage.messages import encoded
from aphidsim.study.study import Settings

Manifest = dict[str, Any]

_FLAGS_IN_VERSION_1 = {
    "--encoding": "encoding",
    "--year": "year",
    "--blank-parts": "blank_parts",
    "--enemy-weight": "enemy_weights",
    "--column": "columns",
    "--units": "units",
    "--weather-units": "weather_units",
}


def _from_version_1(manifest: Manifest) -> Manifest:
    """Its notes were finished sentences, and it kept no evidence, doubts or facts of a field."""
    notes = [_note_from_text(str(note)) for note in manifest["notes"]]
    seasons = [
        season | {"index": index, "evidence": [], "field": {}, "doubts": []}
        for index, season in enumerate(manifest["seasons"])
    ]
    units = {season["site"]: season["unit"] for season in seasons}
    for added in manifest["inputs"]["options"]["added"] if manifest["inputs"] else ():
        added["unit"] = units.get(added["site"])
    return manifest | {
        "draft": None,
        "notes": notes,
        "seasons": seasons,
        "sheets": [],
        "settings_versions": {},
    }


def _note_from_text(words: str) -> dict[str, Any]:
    option = ""
    for flag, name in _FLAGS_IN_VERSION_1.items():
        for hint in (f" ({flag})", f"（{flag}）"):
            if hint in words:
                words, option = words.replace(hint, ""), name
    return {"kind": "conversion", "text": encoded(verbatim(words)), "cells": [], "option": option}


VERSION = 3


def as_format_2(manifest: Manifest) -> Manifest:
    return _from_version_1(manifest) if manifest["version"] == 1 else manifest


def current_settings(kind: type[Settings], saved: dict[str, Any], version: int) -> dict[str, Any]:
    if not 1 <= version <= kind.version:
        raise ValueError("a version of these settings that is not known")
    for step in range(version, kind.version):
        saved = kind.migrated(saved, step)
    return saved
