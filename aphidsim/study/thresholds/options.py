"""The commands' presets and threshold, and the unit of the counts, applied to a study."""

import os
from collections.abc import Iterable, Mapping
from dataclasses import replace
from pathlib import Path

from aphidsim.errors import ParameterError
from aphidsim.i18n import tr
from aphidsim.records import units
from aphidsim.records.records import Records
from aphidsim.records.season import SHARES, UNITS, Season
from aphidsim.study.study import Study
from aphidsim.study.thresholds.applying import applied_to
from aphidsim.study.thresholds.presets import CUSTOM, UNSTATED, Preset, read_preset
from aphidsim.study.thresholds.settings import AdviceSettings, Choice, Scope

Named = str | os.PathLike[str]
Presets = Named | Iterable[Named] | Mapping[str | None, Named]


def with_threshold(study: Study, presets: Presets | None, threshold: float | None) -> Study:
    """Each preset is "[CROP=]NAME" or "[CROP=]FILE". A number replaces every preset's own."""
    if presets is None and threshold is None:
        return study
    settings = study.setting(AdviceSettings)
    pairs, files = list[tuple[str | None, str]](), dict[str, Preset]()
    for crop, name in _pairs(presets or ()):
        if name.lower().endswith(".toml") or (
            name not in settings.presets and Path(name).is_file()
        ):
            preset, stem = read_preset(name), Path(name).stem
            # Two folders may each have a file of one name.
            stem = stem if files.setdefault(stem, preset) == preset else f"{stem}-{len(pairs) + 1}"
            settings, name = settings.with_file(stem, preset)
        pairs.append((crop, name))
    for crop, name in [*_each_to_its_crops(settings, pairs), *pairs]:
        earlier = settings.choice(Scope(crop)).own if name == CUSTOM else ()
        settings = settings.with_choice(Choice(Scope(crop), name, earlier))
        if name == CUSTOM and threshold is None and not (earlier or settings.preset(CUSTOM).limits):
            raise ParameterError(
                "threshold", tr("The preset custom needs a number."), options=["threshold"]
            )
    if threshold is not None:
        unit = _only_unit(study) or UNSTATED
        for scope in {Scope(), *(choice.scope for choice in settings.choices)}:
            settings = settings.with_own(scope, unit, threshold)
        settings = replace(settings, choices=tuple(sorted(settings.choices, key=repr)))
    return study.with_settings(settings)


def _each_to_its_crops(
    settings: AdviceSettings, pairs: list[tuple[str | None, str]]
) -> list[tuple[str | None, str]]:
    """Of several given with no crop, the last serves all fields but the others' own crops."""
    *earlier, last = [name for crop, name in pairs if crop is None] or [CUSTOM]
    for name in (*earlier, last):
        settings.with_choice(Choice(Scope(), name))  # Refuses a name that is no preset's.
    named = [(crop, name) for name in earlier for crop in settings.presets[name].crops]
    return [pair for pair in named if pair[0] not in settings.presets[last].crops]


def _pairs(presets: Presets) -> list[tuple[str | None, str]]:
    if isinstance(presets, Mapping):
        return [(crop, os.fspath(name)) for crop, name in presets.items()]
    found: list[tuple[str | None, str]] = []
    for each in [presets] if isinstance(presets, str | os.PathLike) else presets:
        given = os.fspath(each)
        crop, equals, name = given.partition("=")
        # A path may hold = too.
        found.append(
            (crop.strip(), name) if equals and crop and not Path(given).is_file() else (None, given)
        )
    return found


def with_presets_kept(study: Study) -> Study:
    """Keep the numbers in use, so that a later release does not change the advice unasked."""
    settings = study.setting(AdviceSettings)
    for applied in {applied_to(settings, season) for season in study.survey.seasons}:
        if applied and applied.name != CUSTOM:
            settings = settings.with_kept(applied.name, settings.presets[applied.name])
    settings = replace(settings, kept=tuple(sorted(settings.kept, key=lambda pair: pair[0])))
    return study.with_settings(settings) if settings.kept else study


def units_to_offer(study: Study, season: Season) -> list[str]:
    """The units that the user may state for these counts; none if their file states one."""
    record = study.records.season(season.season_id) if season.season_id in study.records else None
    if season.unit and not (record and any(own is None for _, own, _ in record.read_as)):
        return []
    over_100 = (season.aphids > 100).any()
    return [
        unit for unit in UNITS if unit != "percent-marked" and not (over_100 and unit in SHARES)
    ]


def with_unit(records: Records, season: Season, unit: str | None) -> Records:
    """The unit of the season's column, which holds for the fields that share that column.

    Those that state another unit keep it.
    """
    record = records.season(season.season_id)
    origin, stated = next(iter(units.units_stated(record.samples)), (0, None))
    alike = {
        other.id
        for field in records.fields
        for other in field.seasons
        if other is record
        or (
            origin
            and other.unit == record.unit
            and (origin, stated) in units.units_stated(other.samples)
        )
    }
    records = units.with_unit(records, unit, alike, was=record.unit)
    if (file := records.file(int(origin))) and all(
        own in (stated, unit)
        for f in records.fields
        for s in f.seasons
        for o, own in units.units_stated(s.samples)
        if o == origin
    ):
        records = units.with_unit_of_files(records, unit, [file.id])
    return records


def _only_unit(study: Study) -> str | None:
    units = {season.unit for season in study.survey.seasons}
    if len(units) > 1:
        problem = tr(
            "The seasons are counted in different units, so one number cannot serve them all. "
            "Choose a preset."
        )
        raise ParameterError("threshold", problem, options=["threshold", "preset"])
    return next(iter(units), None)
