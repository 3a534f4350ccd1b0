"""Where a threshold is from, and why a field has none."""

from dataclasses import replace

from aphidsim import text
from aphidsim.i18n import tr
from aphidsim.records.crops import crop_named
from aphidsim.records.season import STEMS, FieldFacts, Season
from aphidsim.study.thresholds.applying import applied_to, basis, may_be_stems
from aphidsim.study.thresholds.limits import presets_for
from aphidsim.study.thresholds.presets import CUSTOM, Preset
from aphidsim.study.thresholds.settings import AdviceSettings


def presets_to_offer(settings: AdviceSettings, season: Season) -> list[str]:
    """Those that fit, the familiar ones first."""
    fitting = presets_for(settings, season)
    return list(dict.fromkeys([*(name for name in settings.familiar if name in fitting), *fitting]))


def what_is_missing(settings: AdviceSettings, season: Season) -> str:
    """Why no threshold applies, and what would settle it."""
    if season.unit is None:
        return tr(
            "The file does not say in what unit the aphids were counted. State the unit, or give "
            "your own threshold."
        )
    applied, offered = applied_to(settings, season), presets_to_offer(settings, season)
    titles = text.listed(f"“{tr(settings.presets[name].title)}”" for name in offered)
    if applied and applied.name != CUSTOM:
        cause = tr(
            "The preset “{preset}” has no threshold for these counts, in their unit and at this "
            "stage.",
            preset=tr(applied.preset.title),
        )
    elif settings.assumed in offered and basis(season)[0] in STEMS:
        cause = tr(
            "The version that saved this study assumed “{preset}”. No threshold is assumed now.",
            preset=tr(settings.presets[offered[0]].title),
        )
    elif offered:
        cause = tr("No threshold is set for these counts, and none is assumed.")
    elif may_be_stems(season):
        cause = ""
    elif crop_named(season.field.crop) and presets_for(
        settings, replace(season, field=FieldFacts())
    ):
        cause = tr("No preset covers the crop “{crop}” in this unit.", crop=season.field.crop)
    else:
        cause = tr("No preset suits the unit of these counts.")
    stems = tr(
        "These counts are per plant, and the cereals' thresholds are per stem. If each plant "
        "counted was one stem of a cereal, state that unit."
    )
    remedy = (
        tr("Give your own threshold, or choose a preset that fits: {presets}.", presets=titles)
        if offered
        else tr("Give your own threshold.")
    )
    return text.paragraph([cause, stems * may_be_stems(season), remedy])


def source_of(preset: Preset) -> str:
    """Where its figures are from, and what was not checked."""
    unchecked = tr(preset.unchecked)
    if not preset.source:
        return unchecked
    source = f"{tr(preset.source)}, {preset.year}" if preset.year else tr(preset.source)
    source += f" ({preset.address})" if preset.address else ""
    said = [tr("Source of the preset: {source}.", source=source), unchecked]
    return text.paragraph([*said, tr("Confirm your local guidance.")])


def how_to_sample(preset: Preset) -> str:
    return tr("How to sample: {how}", how=tr(preset.sampling)) if preset.sampling else ""
