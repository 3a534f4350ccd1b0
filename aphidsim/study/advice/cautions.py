"""What limits the advice, for the grower and for the adviser."""

from aphidsim import text
from aphidsim.i18n import tr, trn
from aphidsim.models.advice import rule as rules
from aphidsim.records.crops import crop_named
from aphidsim.study.advice.assessment import Assessment
from aphidsim.study.advice.facts import Facts
from aphidsim.study.advice.reasons import last_stage_text
from aphidsim.study.advice.virus import virus_sentence
from aphidsim.study.thresholds.applying import Threshold, amount
from aphidsim.study.thresholds.presets import CUSTOM
from aphidsim.study.thresholds.settings import Scope

_LONG_GAP = 21
_THIN_HISTORY = 30


def cautions(found: Assessment, facts: Facts) -> list[str]:
    """What a grower should know before acting."""
    said = _about_counts(found, facts)
    if found.threshold and found.ground != "past-stage":
        said += _about_threshold(found, facts, found.threshold)
    if found.virus and not found.virus.binding:
        young = tr(
            "No growth stage is recorded. If the crop is before Zadoks 31, it is at risk of virus."
        )
        said.append(text.paragraph([young, virus_sentence(found.virus, found.season)]))
    if found.forecast and found.forecast.disturbed:
        said.append(tr("The forecast cannot know how many aphids the spray or cut removed."))
    return said


def remarks(found: Assessment, facts: Facts) -> list[str]:
    """What only the adviser needs to know."""
    said, crop = list[str](), found.source.field.crop
    if found.applied is None or found.applied.assumed:
        chosen = (choice.scope.crop for choice in found.settings.choices if choice.preset)
        said += (
            tr(
                "The preset chosen for “{crop}” is not used: this field is not known to be of "
                "that crop.",
                crop=other,
            )
            for other in chosen
            if other and not (crop_named(other) and crop_named(crop))
        )
    if found.threshold and found.threshold.applied.name != CUSTOM:
        applied = found.threshold.applied
        if crop and not crop_named(crop) and applied.scope == Scope():
            said.append(
                tr(
                    "The crop “{crop}” is not recognised. Check that the preset suits it.",
                    crop=crop,
                )
            )
        if found.settings.is_outdated(applied.name):
            said.append(
                tr("This study keeps the preset's earlier numbers. The program now has newer ones.")
            )
    if (
        found.forecast
        and found.forecast.history_counts < _THIN_HISTORY
        and not found.forecast.disturbed
    ):
        said.append(
            tr("With few past counts the forecast is rough. Earlier seasons would sharpen it.")
        )
    return said


def sampling_note(found: Assessment) -> str:
    """What the count's interval rests on."""
    if found.law is None:
        return ""
    values = {"a": text.number(found.law.a), "b": text.number(found.law.b)}
    if found.law.visits:
        return tr(
            "The count's interval uses Taylor's law, fitted to the replicates of {n} visits (a = "
            "{a}, b = {b}).",
            n=found.law.visits,
            **values,
        )
    return tr(
        "The count's interval assumes that aphids are as patchy as on wheat ears in one study "
        "(Taylor's law, a = {a}, b = {b}).",
        **values,
    )


def _about_threshold(found: Assessment, facts: Facts, threshold: Threshold) -> list[str]:
    state, preset, said = facts.state, threshold.applied.preset, []
    if threshold.limit.last_stage is not None and found.ground == "over":
        last = last_stage_text(found, facts)
        if facts.stage_day is None:
            said.append(
                tr(
                    "No growth stage is recorded. Do not treat a crop that is past {last}.",
                    last=last,
                )
            )
        elif facts.stage_day < facts.day:
            date = found.season.when(facts.stage_day, year=False)
            said.append(
                tr(
                    "The growth stage dates from {date}. Do not treat if it is now past {last}.",
                    date=date,
                    last=last,
                )
            )
        elif facts.stage and rules.is_past(facts.stage.high, threshold.limit.last_stage):
            said.append(
                tr(
                    "“{stage}” covers several stages. Do not treat if the crop is past {last}.",
                    stage=facts.stage_text,
                    last=last,
                )
            )
    sure_of_stage = facts.stage and facts.stage_day == facts.day
    for limit in preset.limits if threshold.applied.own is None else ():
        to_come = limit.unit == found.season.unit and limit.from_stage > (state.stage or 0)
        if to_come and not (sure_of_stage and facts.stage and facts.stage.high < limit.from_stage):
            said.append(
                tr(
                    "If the crop has reached Zadoks {stage}, the threshold is {value}.",
                    stage=text.number(limit.from_stage),
                    value=amount(limit.value, limit.unit),
                )
            )
    if preset.first_stage and facts.stage and facts.stage.high < preset.first_stage:
        said.append(tr("The crop is younger than the stages that this threshold was made for."))
    rising = state.previous is not None and state.count > state.previous
    if preset.asks_rising and found.ground == "over" and not rising and not threshold.limit.tally:
        said.append(tr("This threshold is meant for rising numbers, and the counts show no rise."))
    return said


def _about_counts(found: Assessment, facts: Facts) -> list[str]:
    said = []
    if found.ground == "over" and facts.event and facts.event.role == "sprayed":
        said.append(
            tr("The count is high in spite of a spray. Find out why before you spray again.")
            if facts.event.dated
            else tr("The last spray has no date, and is taken to have come before this count.")
        )
    if found.source.events != found.season.events and len(found.season) == len(found.source):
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
