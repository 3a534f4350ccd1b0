"""The commands' presets and threshold, and the unit of the counts, applied to a study."""

import os
from collections.abc import Iterable, Mapping
from dataclasses import replace
from pathlib import Path

from aphidsim.errors import ParameterError
from aphidsim.i18n import tr
from aphidsim.importing.read import read_survey
from aphidsim.records.season import SHARES, UNITS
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


def units_to_offer(study: Study) -> list[str]:
    """The units that the user may state for the whole file; none if its headers state any."""
    seasons, stated = study.survey.seasons, study.inputs and study.inputs.options.unit
    if not stated and any(season.unit for season in seasons):
        return []
    over_100 = any((season.aphids > 100).any() for season in seasons)
    return [
        unit for unit in UNITS if unit != "percent-marked" and not (over_100 and unit in SHARES)
    ]


def with_unit(study: Study, unit: str | None) -> Study:
    """Read the file again in the unit that the user states."""
    if study.inputs is None:
        seasons = tuple(replace(season, unit=unit) for season in study.survey.seasons)
        return replace(study, survey=replace(study.survey, seasons=seasons))
    # Plants that were stems all along were so in the typed rows too.
    added = tuple(
        replace(count, unit=unit) if (count.unit, unit) == ("per-plant", "per-stem") else count
        for count in study.inputs.options.added
    )
    inputs = replace(study.inputs, options=replace(study.inputs.options, unit=unit, added=added))
    again = replace(study, inputs=inputs, survey=read_survey(inputs))
    return again if study.as_of is None else again.until(study.as_of)


def _only_unit(study: Study) -> str | None:
    units = {season.unit for season in study.survey.seasons}
    if len(units) > 1:
        problem = tr(
            "The seasons are counted in different units, so one number cannot serve them all. "
            "Choose a preset."
        )
        raise ParameterError("threshold", problem, options=["threshold", "preset"])
    return next(iter(units), None)
