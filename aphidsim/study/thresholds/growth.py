"""How far a crop has grown, on a preset's scale, and the limits that hold there."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from aphidsim import text
from aphidsim.i18n import tr, trn
from aphidsim.importing.doubts import stage_at, stage_text
from aphidsim.importing.parsing.stages import SOYBEAN, is_soybean_stage
from aphidsim.records.crops import closeness, is_small_grain
from aphidsim.records.season import Season
from aphidsim.spelling import plain_words
from aphidsim.study.thresholds.presets import Preset, PresetLimit

_ROLES = {"leaves": "true_leaves", "height": "crop_height"}
# BBCH 11 to 18 count the leaves, and 19 is nine or more.
_NO_LEAF, _LAST_LEAF = 10, 19
_TALLEST_SEEDLING = 25
_SO_MANY_LEAVES = re.compile(r"(\d+)(?: (?:to )?(\d+))? ?(?:(?:true )?lea[fv]|片?真?叶)")


@dataclass(frozen=True)
class Growth:
    """The crop was between `low` and `high` on `day`, as `typed`. With no day, it is unknown."""

    low: float = 0
    high: float = math.inf
    day: float | None = None
    typed: str = ""


def latest_row(season: Season, role: str) -> int | None:
    """A crop only moves on, so an earlier record bounds it, unless it was cut since."""
    values = season.values(role)
    if values is None:
        return None
    row = int(np.flatnonzero(np.isfinite(values))[-1])
    cut = any(event.role == "cut" and event.day >= season.day[row] for event in season.events)
    return None if cut else row


def growth_of(season: Season, scale: str) -> Growth:
    staged = _from_stage(season, scale)
    if scale == "stage" or (row := latest_row(season, _ROLES[scale])) is None:
        return staged
    value, day = float(season.columns[_ROLES[scale]][row]), float(season.day[row])
    if staged.day is not None and staged.high < math.inf:
        seedling = scale == "height" and staged.day == day and value < _TALLEST_SEEDLING
        if seedling or staged.day > day:
            return staged
    return Growth(value, value, day, _measure(value, scale))


def _from_stage(season: Season, scale: str) -> Growth:
    """On the scale of heights, a seedling stands at 0."""
    if (row := latest_row(season, "crop_stage")) is None or not (stage := stage_at(season, row)):
        return Growth()
    low, high, typed = stage.low, stage.high, stage_text(season, row)
    if scale == "height":
        low, high = (0, 0) if high <= _LAST_LEAF else (1, math.inf)
    elif scale == "leaves" and (leaves := _SO_MANY_LEAVES.search(plain_words(typed))):
        low, high = float(leaves[1]), float(leaves[2] or leaves[1])
    elif scale == "leaves":
        low = max(min(low, _LAST_LEAF) - _NO_LEAF, 0)
        high = max(high - _NO_LEAF, 0) if high < _LAST_LEAF else math.inf
    return Growth(low, high, float(season.day[row]), typed)


def _measure(value: float, scale: str) -> str:
    if scale == "leaves":
        return trn("{n} true leaf", "{n} true leaves", round(value))
    return tr("{n} cm", n=text.number(value))


def stage_name(stage: float, preset: Preset, typed: str = "") -> str:
    """On the preset's scale, or on soybean's own unless the user `typed` another."""
    if preset.scale != "stage":
        return _measure(stage, preset.scale)
    soybean = "soybean" in preset.crops and (not typed or is_soybean_stage(typed))
    if soybean and (number := next((r for r, code in SOYBEAN.items() if code == stage), None)):
        return f"R{number}"
    if all(map(is_small_grain, preset.crops)):
        return tr("Zadoks {stage}", stage=text.number(stage))
    return f"BBCH {text.number(stage)}"


def limits_for_crop(preset: Preset, crop: str | None) -> list[PresetLimit]:
    named = [each for each in preset.limits if any(closeness(c, crop) for c in each.crops)]
    return named or [each for each in preset.limits if not each.crops]


def end_of(limits: Sequence[PresetLimit]) -> float | None:
    """The stage after which none of them holds, if there is one."""
    latest = max(limits, key=lambda each: each.from_stage, default=None)
    if latest is None or latest.to_stage is None:
        return None
    return max(each.to_stage or 0 for each in limits)


def last_stage_of(preset: Preset, crop: str | None) -> float | None:
    if preset.last_stage is not None:
        return preset.last_stage
    return end_of(limits_for_crop(preset, crop))


def limits_at(limits: Sequence[PresetLimit], growth: Growth) -> tuple[list[PresetLimit], bool]:
    """Of limits that follow each other, those that may hold; or else the nearest, and True."""
    limits = sorted(limits, key=lambda each: each.from_stage)
    before_next = [*(math.nextafter(each.from_stage, 0) for each in limits[1:]), math.inf]
    distances = {
        each: max(each.from_stage - growth.high, growth.low - end, 0)
        for each, until in zip(limits, before_next, strict=True)
        for end in [until if each.to_stage is None else each.to_stage]
    }
    if holding := [each for each in limits if not distances[each]]:
        return holding, False
    return [min(limits, key=lambda each: (distances[each], each.value))], True
