"""A preset's numbers as declared fields, for the form that edits them and for the report."""

from dataclasses import replace

from aphidsim import text
from aphidsim.i18n import msg, tr
from aphidsim.importing.parsing.species import species_named
from aphidsim.parameters import Declaration, Declared
from aphidsim.records.season import SHARES, Season
from aphidsim.study.species import common_name, last_counts
from aphidsim.study.thresholds import AdviceSettings, applying
from aphidsim.study.thresholds.applying import Applied
from aphidsim.study.thresholds.growth import limits_for_crop, stage_name
from aphidsim.study.thresholds.presets import (
    APHID_DAYS,
    CUSTOM,
    OPTIONS,
    UNSTATED,
    Preset,
    PresetLimit,
)

_UNITS = {
    "per-100-stems": msg("per 100 stems"),
    "per-stem": msg("per stem"),
    "per-plant": msg("per plant"),
    "per-leaf": msg("per leaf"),
    "per-tip": msg("per stem tip"),
    "per-sweep": msg("per sweep"),
    "percent-infested": msg("% infested"),
    "percent-marked": msg("% marked"),
    "other": msg("in your own unit"),
    UNSTATED: msg("in the file's unit"),
}
_SCALES = {"leaves": msg("true leaves"), "height": msg("cm")}
_OTHERS = {
    "watch_from": Declaration(
        msg("Only watch from stage"),
        unit=msg("Zadoks or BBCH"),
        at_least=0,
        at_most=99,
        hint=msg("From this stage on, a limit that is reached calls for watching."),
    ),
    APHID_DAYS: Declaration(
        msg("Aphid-days"),
        unit=msg("per stem"),
        above=0,
        hint=msg("Reaching these since the last spray or cut counts as reaching the threshold."),
    ),
    "last_stage": Declaration(
        msg("Last growth stage"),
        unit=msg("Zadoks or BBCH"),
        at_least=0,
        at_most=99,
        hint=msg("No treatment is advised after it. Soybean's R5 is 75. Leave blank for none."),
    ),
    "enemy_ratio": Declaration(
        msg("Aphids that a ladybird holds"),
        above=0,
        hint=msg(
            "Or its equal in other enemies. Leave blank, and enemies never prevent a treatment."
        ),
    ),
}


def declared_number(
    key: str, shown_in: str | None = None, preset: Preset | None = None
) -> Declared:
    """The field for one of a preset's numbers. A limit may be `shown_in` another unit."""
    unit = key.partition("|")[0].partition("@")[0]
    limit = next((each for each in preset.limits if each.key == key), None) if preset else None
    about = _OTHERS.get(unit) or Declaration(
        _label(limit, preset) if limit and preset else msg("Threshold"),
        unit=_UNITS[shown_in or unit],
        above=0,
        at_most=100 if unit in SHARES else None,
        blank=msg("the lines") if unit == "percent-marked" else "",
    )
    if key == "last_stage" and preset and preset.scale != "stage":
        about = replace(about, unit=_SCALES[preset.scale])
    return Declared(key, float, True, about)


def _label(limit: PresetLimit, preset: Preset) -> str:
    whose = [*map(common_name, limit.species), *(tr(crop) for crop in limit.crops[:1])]
    name = text.listed(whose) or tr("Threshold")
    name = name[0].upper() + name[1:]
    if not limit.from_stage:
        return name
    return tr("{name}, from {stage}", name=name, stage=stage_name(limit.from_stage, preset))


def preset_fields(preset: Preset) -> list[tuple[Declared, float | None]]:
    keys = [*(limit.key for limit in preset.limits), *OPTIONS]
    return [(declared_number(key, preset=preset), preset.number(key)) for key in keys]


def is_typed(settings: AdviceSettings, season: Season, applied: Applied) -> bool:
    """Whether the field's threshold is a number of the user's, and not one of a preset's."""
    unit = season.unit or UNSTATED
    limits = [*settings.presets[applied.name].limits, *applied.preset.limits]
    return (
        applied.own is not None
        or applied.name == CUSTOM
        or not any(
            applying.conversion(limit.unit, season) or limit.unit == unit for limit in limits
        )
    )


def numbers_shown(
    settings: AdviceSettings, season: Season, applied: Applied
) -> dict[str, tuple[float, float | None]]:
    """By key, the factor that puts each in the unit of the chart, and its value in that unit."""
    preset, unit = applied.preset, season.unit or UNSTATED
    shown: dict[str, tuple[float, float | None]] = {}
    if typed := is_typed(settings, season, applied):
        shown[unit] = 1, applied.own or preset.number(unit)
    shares = [own for role, own in applying.SHARE_ROLES.items() if role in season.columns]
    published, counted = (
        settings.presets[applied.name],
        set(map(species_named, last_counts(season))),
    )
    limits = [e for each in (published, preset) for e in limits_for_crop(each, season.field.crop)]
    for limit in [e for e in limits if not e.species or counted & {*e.species}] or limits:
        factor = None if typed else applying.conversion(limit.unit, season)
        if limit.unit in shares or (limit.unit == APHID_DAYS and applying.items_counted(season)):
            factor = 1
        if factor:
            value = preset.number(limit.key)
            shown[limit.key] = factor, value and value * factor
    late = ["watch_from"] if published.watch_from is not None else []
    for key in (*late, "last_stage", *(() if season.unit in SHARES else ["enemy_ratio"])):
        shown[key] = 1, preset.number(key)
    return shown


def as_shown(applied: Applied, season: Season) -> Preset:
    """The preset with the user's own threshold in place of its limits for these counts."""
    if applied.own is None:
        return applied.preset
    replaced = [
        (limit.key, None)
        for limit in applied.preset.limits
        if applying.conversion(limit.unit, season)
    ]
    return applied.preset.edited([*replaced, (season.unit or UNSTATED, applied.own)])
