"""The preset that applies to a field, and the units in which its limits are tested."""

from dataclasses import dataclass
from itertools import chain

from aphidsim import text
from aphidsim.i18n import msg, tr
from aphidsim.records.crops import closeness, crop_named
from aphidsim.records.season import ITEMS, STEMS, Season
from aphidsim.records.units import plant_may_be_stem
from aphidsim.study.thresholds.presets import (
    CUSTOM,
    UNSTATED,
    Preset,
)
from aphidsim.study.thresholds.regions import presets_of
from aphidsim.study.thresholds.settings import AdviceSettings, Choice, Scope

# The shares that may be recorded beside a count, with their units.
SHARE_ROLES = {"infested": "percent-infested", "tally": "percent-marked"}
_AMOUNTS = {
    "per-100-stems": msg("{n} per 100 stems"),
    "per-stem": msg("{n} per stem"),
    "per-plant": msg("{n} per plant"),
    "per-leaf": msg("{n} per leaf"),
    "per-tip": msg("{n} per stem tip"),
    "per-sweep": msg("{n} per sweep"),
    "percent-infested": msg("{n}% infested"),
    "percent-marked": msg("{n}% marked"),
}
_PER_SO_MANY = {
    "per-stem": msg("{n} per {many} stems"),
    "per-plant": msg("{n} per {many} plants"),
    "per-leaf": msg("{n} per {many} leaves"),
    "per-tip": msg("{n} per {many} stem tips"),
    "per-sweep": msg("{n} per {many} sweeps"),
}


@dataclass(frozen=True)
class Applied:
    """A field's preset, with the user's edits. `scope` is where it was chosen.

    `own` is a threshold that the user typed for these counts.
    """

    name: str
    preset: Preset
    scope: Scope
    edited: bool = False
    own: float | None = None


def amount(value: float, unit: str | None, digits: int = 3) -> str:
    """As in "500 per 100 stems"."""
    number = text.number(value, digits)
    return tr(_AMOUNTS[unit], n=number) if unit in _AMOUNTS else number


def amount_in(season: Season, value: float, digits: int = 3) -> str:
    """In the season's unit, which may be such as "per 10 plants"."""
    if season.multiple is None:
        return amount(value, season.unit, digits)
    unit, many = season.multiple
    return tr(_PER_SO_MANY[unit], n=text.number(value, digits), many=text.number(many))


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
    """The narrowest choice that serves the field's crop, or else the region's preset for it."""
    crop, own, scope, is_custom = season.field.crop, None, None, False
    of_region = (
        Choice(Scope(crop), name)
        for name in presets_of(settings.region)
        if crop_named(crop) and covers(settings.presets[name], crop)
    )
    wider = None
    for choice in chain(choices_for(settings, season), of_region):
        if own is None and not is_custom and (own := choice.own_in(season.unit or UNSTATED)):
            scope = choice.scope
        if choice.preset == CUSTOM:
            is_custom, scope = True, scope or choice.scope
        elif choice.preset:
            preset = settings.preset(choice.preset)
            if choice.scope != Scope() or covers(preset, crop):
                edited = bool(settings.edits_of(choice.preset)) or own is not None
                wider = Applied(choice.preset, preset, scope or choice.scope, edited, own)
                break
    if not is_custom and (own is None or wider):
        return wider
    # A typed threshold still ends where the preset that it stands in for does.
    inherited = {"last_stage": wider.preset.last_stage if wider else None}
    preset = settings.presets[CUSTOM].edited((inherited | settings.edits_of(CUSTOM)).items())
    return Applied(CUSTOM, preset, scope or Scope(), own=own)


def conversion(unit: str, season: Season) -> float | None:
    """What a limit in `unit` is multiplied by to be in the season's, if it can be."""
    own, times = basis(season)
    if unit == (season.unit or UNSTATED):
        return 1.0
    return (
        ITEMS.get(own, 1) * times / ITEMS.get(unit, 1)
        if own and (unit == own or (unit in STEMS and own in STEMS))
        else None
    )


def may_be_stems(season: Season) -> bool:
    return season.unit == "per-plant" and plant_may_be_stem(season.field.crop)
