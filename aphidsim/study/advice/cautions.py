"""What limits the advice, for the grower and for the adviser."""

import math

from aphidsim import text
from aphidsim.i18n import msg, tr, trn
from aphidsim.importing.parsing.species import is_winged
from aphidsim.models.advice import rule as rules
from aphidsim.models.advice.rule import Reason
from aphidsim.records.crops import crop_named, is_small_grain
from aphidsim.study.advice.assessment import Assessment
from aphidsim.study.advice.facts import Facts
from aphidsim.study.advice.virus import virus_sentence
from aphidsim.study.species import common_name
from aphidsim.study.thresholds.applying import amount_in
from aphidsim.study.thresholds.growth import stage_name
from aphidsim.study.thresholds.limits import Threshold
from aphidsim.study.thresholds.presets import CUSTOM, Preset

_LONG_GAP = 21
_THIN_HISTORY = 30
_FLOWERING, _NEAR_HARVEST = (60, 69), 75
# Grasses, and beet, which is lifted before it flowers.
_NOT_FOR_BEES = ("sorghum", "maize", "rice", "beet")
_TO_RECORD = {
    "species": msg("the species"),
    "stage": msg("the exact growth stage"),
    "leaves": msg("the number of true leaves"),
    "height": msg("the crop's height in cm"),
}


def cautions(assessment: Assessment, facts: Facts) -> list[str]:
    """What a grower should know before acting."""
    said = _about_counts(assessment, facts)
    if assessment.threshold and assessment.ground != Reason.PAST_STAGE:
        said += _about_threshold(assessment, facts, assessment.threshold)
    if assessment.uncovered and assessment.ground != Reason.OTHER_SPECIES:
        said.append(uncovered_sentence(assessment))
    if assessment.virus and not assessment.virus.binding:
        young = tr(
            "No growth stage is recorded. If the crop is before Zadoks 31, it is at risk of virus."
        )
        said.append(text.paragraph([young, virus_sentence(assessment.virus, assessment.season)]))
    if assessment.forecast and assessment.forecast.disturbed:
        said.append(tr("The forecast cannot know how many aphids the spray or cut removed."))
    return said


def remarks(assessment: Assessment, facts: Facts) -> list[str]:
    """What only the adviser needs to know."""
    said, crop = list[str](), assessment.source.field.crop
    if assessment.applied is None:
        chosen = (choice.scope.crop for choice in assessment.settings.choices if choice.preset)
        said += (
            tr(
                "The preset chosen for “{crop}” is not used: this field is not known to be of "
                "that crop.",
                crop=other,
            )
            for other in chosen
            if other and not (crop_named(other) and crop_named(crop))
        )
    if assessment.threshold and assessment.threshold.applied.name != CUSTOM:
        applied = assessment.threshold.applied
        if applied.name in assessment.settings.corrected:
            said.append(
                tr(
                    "This preset has been corrected since the study was made, so its advice may "
                    "have changed. Your own changes to it are kept."
                )
            )
        if assessment.settings.is_outdated(applied.name):
            said.append(
                tr("This study keeps the preset's earlier numbers. The program now has newer ones.")
            )
    if (
        assessment.forecast
        and assessment.forecast.history_counts < _THIN_HISTORY
        and not assessment.forecast.disturbed
    ):
        said.append(
            tr("With few past counts the forecast is rough. Earlier seasons would sharpen it.")
        )
    return said


def sampling_note(assessment: Assessment) -> str:
    """What the count's interval rests on."""
    if assessment.law is None:
        return ""
    values = {"a": text.number(assessment.law.a), "b": text.number(assessment.law.b)}
    if assessment.law.visits:
        return tr(
            "The count's interval uses Taylor's law, fitted to the replicates of {n} visits (a = "
            "{a}, b = {b}).",
            n=assessment.law.visits,
            **values,
        )
    return tr(
        "The count's interval assumes that aphids are as patchy as on wheat ears in one study "
        "(Taylor's law, a = {a}, b = {b}).",
        **values,
    )


def uncovered_sentence(assessment: Assessment) -> str:
    # The header tells a winged form from the wingless one that has a limit.
    names = dict.fromkeys(h if is_winged(h) else common_name(h) for h in assessment.uncovered)
    return tr(
        "The field has {species}, for which no threshold is set. Seek local guidance on it.",
        species=text.listed(names),
    )


def what_to_record(assessment: Assessment) -> str:
    """Where the limits differ by something that the counts do not say."""
    assert assessment.threshold
    scale = assessment.threshold.applied.preset.scale
    missing = (tr(_TO_RECORD[scale if m == "stage" else m]) for m in assessment.threshold.missing)
    return tr("The limits differ by {what}, so record that.", what=text.listed(missing))


def _about_threshold(assessment: Assessment, facts: Facts, threshold: Threshold) -> list[str]:
    state, preset, growth, said = facts.state, threshold.applied.preset, threshold.growth, []
    is_stale = growth.day is not None and growth.day < facts.day
    if (last_stage := threshold.limit.last_stage) is not None and assessment.ground == Reason.OVER:
        last = stage_name(last_stage, preset, growth.typed)
        if growth.day is None:
            said.append(
                tr(
                    "No growth stage is recorded. Do not treat a crop that is past {last}.",
                    last=last,
                )
            )
        elif is_stale:
            said.append(
                tr(
                    "The growth stage dates from {date}. Do not treat if it is now past {last}.",
                    date=assessment.season.when(growth.day, year=False),
                    last=last,
                )
            )
        elif rules.is_past(growth.high, last_stage):
            said.append(
                tr(
                    "“{stage}” covers several stages. Do not treat if the crop is past {last}.",
                    stage=growth.typed,
                    last=last,
                )
            )
    if threshold.later and is_stale:
        said.append(
            tr(
                "If the crop has reached {stage}, the threshold is {value}.",
                stage=stage_name(threshold.later[0], preset),
                value=amount_in(assessment.season, threshold.later[1]),
            )
        )
    if threshold.partial and threshold.role != "aphids":
        said.append(
            tr("The share was not recorded by species, so this is the most that it can be.")
        )
    if (
        threshold.limit.unsure
        and assessment.action == "watch"
        and assessment.ground != Reason.WHICH_LIMIT
    ):
        said.append(what_to_record(assessment))
    if threshold.young and assessment.ground != Reason.YOUNG:
        said.append(tr("The crop is younger than the stages that this threshold was made for."))
    elif threshold.nearest and not threshold.young:
        said.append(tr("The preset has no limit for this stage, so the nearest one is used."))
    rising = state.previous is not None and state.count > state.previous
    if (
        preset.asks_rising
        and assessment.ground == Reason.OVER
        and not rising
        and not threshold.limit.tally
    ):
        said.append(tr("This threshold is meant for rising numbers, and the counts show no rise."))
    return said + (
        _before_spraying(assessment, facts, preset) if assessment.ground == Reason.OVER else []
    )


def _before_spraying(assessment: Assessment, facts: Facts, preset: Preset) -> list[str]:
    crop, stage, said = assessment.source.field.crop, facts.stage, []
    kinds = {crop_named(name) for name in ([crop] if crop else preset.crops)}
    flowers = any(kind not in _NOT_FOR_BEES and not is_small_grain(kind) for kind in kinds)
    # A stage that is older than the count may have moved on.
    latest = stage.high if stage and facts.stage_day == facts.day else math.inf
    if flowers and (stage is None or (stage.low <= _FLOWERING[1] and latest >= _FLOWERING[0])):
        said.append(
            tr(
                "Protect bees while the crop is in flower: spray only when they are not flying, "
                "and with a product whose label allows it."
            )
        )
    if stage and stage.high >= _NEAR_HARVEST:
        said.append(tr("Harvest is near. Check the product's harvest interval before you spray."))
    return said


def _about_counts(assessment: Assessment, facts: Facts) -> list[str]:
    said = []
    sprayed = facts.event and facts.event.role == "sprayed" and not assessment.spray_failed
    if assessment.ground == Reason.OVER and sprayed and facts.event:
        said.append(
            tr("The count is high in spite of a spray. Find out why before you spray again.")
            if facts.event.dated
            else tr("The last spray has no date, and is taken to have come before this count.")
        )
    if assessment.source.events != assessment.season.events and len(assessment.season) == len(
        assessment.source
    ):
        said.append(tr("A spray or cut is dated after today, so it is taken as a plan."))
    if facts.previous_day is not None and (gap := facts.day - facts.previous_day) > _LONG_GAP:
        said.append(
            trn(
                "The last two counts are {n} day apart, so the trend says little.",
                "The last two counts are {n} days apart, so the trend says little.",
                round(gap),
            )
        )
    return said
