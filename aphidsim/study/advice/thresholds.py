"""The threshold that applies to a season, in its own unit."""

from dataclasses import dataclass, replace

from aphidsim import text
from aphidsim.errors import ParameterError
from aphidsim.i18n import msg, tr
from aphidsim.models.advice.rule import Limit
from aphidsim.study.advice.presets import (
    CUSTOM,
    DEFAULT_FOR_STEMS,
    FLOWERING,
    PRESETS,
    Limits,
    field_for,
)
from aphidsim.study.advice.settings import BY_UNIT, AdviceSettings
from aphidsim.study.study import Study
from aphidsim.survey.read import read_survey
from aphidsim.survey.season import UNITS

STEMS = {"per-stem": 1.0, "per-100-stems": 100.0}
_AMOUNTS = {
    "per-100-stems": msg("{n} per 100 stems"),
    "per-stem": msg("{n} per stem"),
    "per-plant": msg("{n} per plant"),
    "percent-infested": msg("{n}% infested"),
}


@dataclass(frozen=True)
class Threshold:
    """`assumed`: the user chose no preset. `edited`: its numbers are not the published ones."""

    limit: Limit
    preset: str
    assumed: bool
    edited: bool

    @property
    def value(self) -> float:
        return self.limit.count


def amount(value: float, unit: str | None, digits: int = 3) -> str:
    """As in "500 per 100 stems"."""
    number = text.number(value, digits)
    return tr(_AMOUNTS[unit], n=number) if unit in _AMOUNTS else number


def preset_in_use(settings: AdviceSettings, unit: str | None) -> str | None:
    if settings.preset != BY_UNIT:
        return settings.preset
    return DEFAULT_FOR_STEMS if unit in STEMS else None


def threshold_for(
    settings: AdviceSettings, unit: str | None, stage: float | None = None
) -> Threshold | None:
    preset = preset_in_use(settings, unit)
    if preset is None:
        return None
    limits = settings.limits(preset)
    count = _count_limit(limits, unit, converts=preset != CUSTOM)
    share = unit == "percent-infested"
    if share and limits.percent_from_flowering and stage is not None and stage >= FLOWERING:
        count = limits.percent_from_flowering
    if count is None:
        return None
    load = limits.aphid_days * STEMS[unit] if limits.aphid_days and unit in STEMS else None
    limit = Limit(count, load, limits.last_stage, None if share else limits.enemy_ratio)
    edited = preset != CUSTOM and limits != PRESETS[preset].limits
    return Threshold(limit, preset, settings.preset == BY_UNIT, edited)


def _count_limit(limits: Limits, unit: str | None, converts: bool) -> float | None:
    own: float | None = getattr(limits, field_for(unit))
    if own is None and converts and unit in STEMS:
        for other, stems in STEMS.items():
            if (value := getattr(limits, field_for(other))) is not None:
                return float(value * STEMS[unit] / stems)
    return own


def what_is_missing(settings: AdviceSettings, unit: str | None) -> str:
    """Why `threshold_for` found none, and what would settle it."""
    if unit is None:
        return tr(
            "The file does not say in what unit the aphids were counted. State the unit, or give "
            "your own threshold."
        )
    if settings.preset not in (BY_UNIT, CUSTOM):
        return tr(
            "The preset “{preset}” has no threshold in the unit of these counts. Choose another, "
            "or give your own threshold.",
            preset=tr(PRESETS[settings.preset].title),
        )
    if presets_for(unit):
        return tr("No threshold is set for these counts. Choose a preset, or give your own.")
    return tr("No preset suits the unit of these counts. Give your own threshold.")


def presets_for(unit: str | None) -> list[str]:
    """The published presets that have a threshold in this unit."""
    return [key for key in PRESETS if threshold_for(AdviceSettings(preset=key), unit)]


def fields_in_play(settings: AdviceSettings, preset: str, unit: str | None) -> set[str]:
    """The fields of a preset's `Limits` that bear on counts in this unit."""
    counts = set(map(field_for, STEMS if unit in STEMS else [unit]))
    others = {"aphid_days"} if unit in STEMS else set()
    if unit == "percent-infested":
        others = {"percent_from_flowering"}
    versions = settings.limits(preset), PRESETS[preset].limits
    stated = {name for name in counts | others if any(getattr(each, name) for each in versions)}
    if preset == CUSTOM or not stated & counts:
        stated = (stated - counts) | {field_for(unit)}
    return {*stated, "last_stage", *(() if unit == "percent-infested" else ["enemy_ratio"])}


def with_threshold(study: Study, preset: str | None, threshold: float | None) -> Study:
    """Apply `--preset` and `--threshold`. Given both, the number replaces the preset's own."""
    if preset is None and threshold is None:
        return study
    if preset is not None and preset not in PRESETS:
        problem = tr(
            "“{name}” is not a preset. The presets are {names}.",
            name=preset,
            names=", ".join(PRESETS),
        )
        raise ParameterError("preset", problem, options=["preset"])
    preset = preset or CUSTOM
    settings = replace(study.setting(AdviceSettings), preset=preset)
    if threshold is not None:
        limits = _with_number(settings.limits(preset), _only_unit(study), threshold)
        settings = settings.with_limits(preset, limits)
    elif preset == CUSTOM and settings.custom == Limits():
        raise ParameterError(
            "threshold", tr("The preset custom needs a number."), options=["threshold"]
        )
    return study.with_settings(settings)


def with_own_threshold(settings: AdviceSettings, unit: str | None, value: float) -> AdviceSettings:
    limits = replace(settings.custom, **{field_for(unit): value})
    return replace(settings, preset=CUSTOM, custom=limits)


def units_to_offer(study: Study) -> list[str]:
    """The units that the user may state for the whole file; none if its headers state any."""
    seasons, stated = study.survey.seasons, study.inputs and study.inputs.options.unit
    if not stated and any(season.unit for season in seasons):
        return []
    over_100 = any((season.aphids > 100).any() for season in seasons)
    return [unit for unit in UNITS if not (over_100 and unit == "percent-infested")]


def with_unit(study: Study, unit: str | None) -> Study:
    """Read the file again in the unit that the user states, as `--unit` does."""
    if study.inputs is None:
        seasons = tuple(replace(season, unit=unit) for season in study.survey.seasons)
        return replace(study, survey=replace(study.survey, seasons=seasons))
    inputs = replace(study.inputs, options=replace(study.inputs.options, unit=unit))
    again = replace(study, inputs=inputs, survey=read_survey(inputs))
    return again if study.as_of is None else again.until(study.as_of)


def _only_unit(study: Study) -> str | None:
    units = {season.unit for season in study.survey.seasons}
    if len(units) > 1:
        problem = tr(
            "The seasons are counted in different units, so one number cannot "
            "serve them all. Choose a preset."
        )
        raise ParameterError("threshold", problem, options=["threshold", "preset"])
    return next(iter(units), None)


def _with_number(limits: Limits, unit: str | None, threshold: float) -> Limits:
    changes: dict[str, float | None] = {}
    if unit in STEMS:
        changes = dict.fromkeys(map(field_for, STEMS))
    elif unit == "percent-infested":
        changes = {"percent_from_flowering": None}
    try:
        return replace(limits, **{**changes, field_for(unit): threshold})
    except ParameterError as error:
        raise ParameterError("threshold", str(error), options=["threshold"]) from None
