"""The preset that applies to a field, and its threshold in the field's own unit."""

from dataclasses import dataclass, replace

from aphidsim import text
from aphidsim.i18n import msg, tr
from aphidsim.models.advice.rule import Limit
from aphidsim.models.advice.tally import treat_line
from aphidsim.records.crops import closeness, crop_named, is_small_grain
from aphidsim.records.season import ITEMS, SHARES, STEMS, FieldFacts, Season
from aphidsim.records.units import plant_may_be_stem
from aphidsim.study.thresholds.presets import (
    APHID_DAYS,
    CUSTOM,
    DEFAULT_FOR_STEMS,
    UNSTATED,
    Preset,
)
from aphidsim.study.thresholds.settings import AdviceSettings, Choice, Scope

# The shares that may be recorded beside a count, with their units.
SHARE_ROLES = {"infested": "percent-infested", "tally": "percent-marked"}
_AMOUNTS = {
    "per-100-stems": msg("{n} per 100 stems"),
    "per-stem": msg("{n} per stem"),
    "per-plant": msg("{n} per plant"),
    "per-leaf": msg("{n} per leaf"),
    "percent-infested": msg("{n}% infested"),
    "percent-marked": msg("{n}% marked"),
}


@dataclass(frozen=True)
class Applied:
    """A field's preset, with the user's edits. `scope` is where it was chosen.

    `assumed`: the user chose none. `own` is a threshold that the user typed for these counts.
    """

    name: str
    preset: Preset
    scope: Scope
    assumed: bool = False
    edited: bool = False
    own: float | None = None


@dataclass(frozen=True)
class Threshold:
    limit: Limit
    applied: Applied

    @property
    def value(self) -> float:
        return self.limit.count


def amount(value: float, unit: str | None, digits: int = 3) -> str:
    """As in "500 per 100 stems"."""
    number = text.number(value, digits)
    return tr(_AMOUNTS[unit], n=number) if unit in _AMOUNTS else number


def basis(season: Season) -> tuple[str | None, float]:
    """The counts' unit, and how many times the numbers of that unit they are."""
    return season.multiple or (season.unit, 1.0)


def items_counted(season: Season) -> float | None:
    """How many stems, plants or leaves a count stands for."""
    unit, times = basis(season)
    return ITEMS[unit] * times if unit in ITEMS else None


def covers(preset: Preset, crop: str | None) -> bool:
    return (
        not preset.crops
        or crop_named(crop) is None
        or any(closeness(c, crop) for c in preset.crops)
    )


def shares_tested(preset: Preset) -> list[str]:
    """The roles beside a count that it has a limit for."""
    units = {limit.unit for limit in preset.limits}
    units |= {"percent-marked"} if preset.speed_scouting else set()
    return [role for role, unit in SHARE_ROLES.items() if unit in units]


def choices_for(settings: AdviceSettings, season: Season) -> list[Choice]:
    """Those that bear on the field, the narrowest first."""

    def fit(choice: Choice) -> int:
        if choice.scope.field_id is not None:
            return 9 * (choice.scope.field_id == season.field_id)
        return 2 * closeness(choice.scope.crop, season.field.crop) if choice.scope.crop else 1

    return sorted(filter(fit, settings.choices), key=fit, reverse=True)


def applied_to(settings: AdviceSettings, season: Season) -> Applied | None:
    crop, own, scope = season.field.crop, None, None
    assumes = basis(season)[0] in STEMS and (crop_named(crop) is None or is_small_grain(crop))
    wider = (
        Applied(
            DEFAULT_FOR_STEMS,
            settings.preset(DEFAULT_FOR_STEMS),
            Scope(),
            True,
            bool(settings.edits_of(DEFAULT_FOR_STEMS)),
        )
        if assumes
        else None
    )
    is_custom = False
    for choice in choices_for(settings, season):
        if own is None and not is_custom and (own := choice.own_in(season.unit or UNSTATED)):
            scope = choice.scope
        if choice.preset == CUSTOM:
            is_custom, scope = True, scope or choice.scope
        elif choice.preset:
            preset = settings.preset(choice.preset)
            if choice.scope != Scope() or covers(preset, crop):
                edited = bool(settings.edits_of(choice.preset)) or own is not None
                wider = Applied(choice.preset, preset, scope or choice.scope, False, edited, own)
                break
    if not is_custom and (own is None or (wider and not wider.assumed)):
        return wider
    # A typed threshold still ends where the preset that it stands in for does.
    inherited = {"last_stage": wider.preset.last_stage if wider else None} | settings.edits_of(
        CUSTOM
    )
    return Applied(
        CUSTOM, settings.presets[CUSTOM].edited(inherited.items()), scope or Scope(), own=own
    )


def threshold_for(
    applied: Applied | None, series: Season, stage: float | None = None, *, beside: bool = False
) -> Threshold | None:
    """For a season's counts or, `beside` them, for a share that was recorded as well."""
    if applied is None:
        return None
    preset, size = applied.preset, series.at("sample_size", -1) if len(series) else None
    count = None if beside else applied.own
    if series.unit == "percent-marked" and count is None:
        marked_from = series.at("tally_from", -1) if len(series) else None
        if None not in (marked_from, preset.tally_from) and marked_from != preset.tally_from:
            return None
        if lines := preset.speed_scouting:
            share = 100 * treat_line(size or lines[0][0], lines) / max(size or 0, lines[0][0])
            return Threshold(Limit(share // 1, last_stage=preset.last_stage, tally=lines), applied)
    is_share = series.unit in SHARES
    # Where both are needed, a share alone settles nothing.
    if count is None and not (series.unit == "percent-infested" and preset.needs_both):
        count = count_limit(preset, series, stage, converts=applied.name != CUSTOM)
    if count is None:
        return None
    per, days = items_counted(series), _value(preset, APHID_DAYS, stage)
    limit = Limit(count, days * per if days and per else None, preset.last_stage)
    if not is_share:
        infested = _value(preset, "percent-infested", stage) if preset.needs_both else None
        limit = replace(limit, enemy_ratio=preset.enemy_ratio, infested=infested)
    return Threshold(limit, applied)


def roles_with_threshold(applied: Applied, season: Season) -> list[str]:
    """Of the count and the shares beside it, those that can decide alone."""
    shares = (
        role
        for role, unit in SHARE_ROLES.items()
        if role in season.columns
        and threshold_for(applied, replace(season, unit=unit), beside=True)
    )
    return [*(["aphids"] if threshold_for(applied, season) else []), *shares]


def count_limit(
    preset: Preset, season: Season, stage: float | None, converts: bool = True
) -> float | None:
    if (own := _value(preset, season.unit or UNSTATED, stage)) is not None or not converts:
        return own
    for limit in preset.limits:
        if (factor := conversion(limit.unit, season)) and (
            value := _value(preset, limit.unit, stage)
        ):
            return value * factor
    return None


def conversion(unit: str, season: Season) -> float | None:
    """What a limit in `unit` is multiplied by to be in the season's, if it can be."""
    own, times = basis(season)
    if unit == (season.unit or UNSTATED):
        return 1.0
    return (
        ITEMS[own] * times / ITEMS[unit]
        if own and (unit == own or (unit in STEMS and own in STEMS))
        else None
    )


def _value(preset: Preset, unit: str, stage: float | None) -> float | None:
    """The limit from the latest stage that the crop has reached, or else the earliest there is."""
    limits = sorted(
        (each for each in preset.limits if each.unit == unit), key=lambda each: each.from_stage
    )
    reached = [limit for limit in limits if limit.from_stage <= (stage or 0)]
    return next((limit.value for limit in (*reversed(reached), *limits)), None)


def presets_for(settings: AdviceSettings, season: Season) -> list[str]:
    """The presets that cover the field's crop, and have a threshold for what was recorded."""
    series = [
        season,
        *(
            replace(season, unit=unit)
            for role, unit in SHARE_ROLES.items()
            if role in season.columns
        ),
    ]
    return [
        name
        for name in settings.presets
        if name != CUSTOM and covers(preset := settings.preset(name), season.field.crop)
        if any(threshold_for(Applied(name, preset, Scope()), each) for each in series)
    ]


def may_be_stems(season: Season) -> bool:
    return season.unit == "per-plant" and plant_may_be_stem(season.field.crop)


def what_is_missing(settings: AdviceSettings, season: Season) -> str:
    """Why no threshold applies, and what would settle it."""
    if season.unit is None:
        return tr(
            "The file does not say in what unit the aphids were counted. State the unit, or give "
            "your own threshold."
        )
    applied, offered = applied_to(settings, season), presets_for(settings, season)
    if may_be_stems(season):
        return tr(
            "These counts are per plant, and the cereals' thresholds are per stem. If each plant "
            "counted was one stem of a cereal, state that unit. Otherwise choose a preset for "
            "your crop, or give your own threshold."
        )
    if applied and applied.name != CUSTOM:
        return tr(
            "The preset “{preset}” has no threshold in the unit of these counts. Choose another, "
            "or give your own threshold.",
            preset=tr(applied.preset.title),
        )
    if offered:
        return tr("No threshold is set for these counts. Choose a preset, or give your own.")
    if crop_named(season.field.crop) and presets_for(settings, replace(season, field=FieldFacts())):
        return tr(
            "No preset covers the crop “{crop}”. Give your own threshold.", crop=season.field.crop
        )
    return tr("No preset suits the unit of these counts. Give your own threshold.")


def source_of(preset: Preset, *, briefly: bool = False) -> str:
    """Where its figures are from, and what was not checked. A grower is told `briefly`."""
    unchecked = tr(preset.unchecked)
    if briefly and unchecked:
        unchecked = tr("Some of the preset's figures are unconfirmed.")
    if not preset.source:
        return unchecked
    source = f"{tr(preset.source)}, {preset.year}" if preset.year else tr(preset.source)
    said = [tr("Source of the preset: {source}.", source=source), unchecked]
    return text.paragraph([*said, tr("Confirm your local guidance.")])
