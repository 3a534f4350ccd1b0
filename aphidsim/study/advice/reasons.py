"""The figures behind the advice, and what limits it, in plain sentences."""

import math

import numpy as np

from aphidsim import text
from aphidsim.i18n import tr, trn
from aphidsim.models.advice import rule as rules
from aphidsim.models.rounding import significant
from aphidsim.study.advice.assessment import Assessment, Facts
from aphidsim.study.advice.presets import FLOWERING, PRESETS
from aphidsim.study.advice.thresholds import Threshold, amount

_NEAR_THRESHOLD = 0.5
_EVEN = 0.5
_LONG_GAP = 21
_SUSPECT_JUMP = 50
_THIN_HISTORY = 30


def whole_percent(chance: float) -> float:
    """Rounded down, so that 19.6% is not read as having reached 20%."""
    return math.floor(chance * 100 + 1e-9) / 100


def chance_text(chance: float) -> str:
    """A forecast is never certain, so the ends are left open."""
    if chance < 0.01:
        return tr("under 1%")
    return tr("over 95%") if chance > 0.95 else text.percent(whole_percent(chance))


def rough(count: float) -> float:
    """A forecast count to two figures, since more would claim too much."""
    return round(significant(count, 2), 2)


def count_digits(found: Assessment, count: float) -> int:
    """Enough to tell the count from the threshold."""
    limit = found.threshold.value if found.threshold else None
    return 7 if count != limit and text.number(count) == text.number(limit) else 3


def count_text(found: Assessment, count: float) -> str:
    return amount(count, found.season.unit, count_digits(found, count))


def reasons(found: Assessment, facts: Facts) -> list[str]:
    # After a spray or cut of unknown effect, or a likely typing slip, no forecast is worth quoting.
    unsound = facts.state.disturbed or _stands_out(found, -1)
    ahead = () if unsound else (_ahead(found, facts), _when_likely(found, facts))
    sentences = [
        _trend(found, facts),
        *ahead,
        _aphid_days(found, facts),
        _enemies(found, facts),
        _stage(found, facts),
    ]
    return [sentence for sentence in sentences if sentence]


def _trend(found: Assessment, facts: Facts) -> str:
    state = facts.state
    if state.previous is None or facts.previous_day is None:
        return ""
    trend = rules.trend(state, found.rule)
    if trend == "interrupted":
        sentence = tr("The count went from {before} on {date} to {now}, across a spray or cut.")
    elif trend == "rising":
        sentence = tr("Aphids are rising, from {before} on {date} to {now}.")
    elif trend == "falling":
        sentence = tr("Aphids are falling, from {before} on {date} to {now}.")
    elif state.count == state.previous:
        sentence = tr("The count is the same as on {date}.")
    else:
        sentence = tr("Aphids are about level: {before} on {date}, then {now}.")
    date = found.season.when(facts.previous_day, year=False)
    return sentence.format(
        before=text.number(state.previous), now=text.number(state.count), date=date
    )


def _ahead(found: Assessment, facts: Facts) -> str:
    forecast, ahead = found.forecast, found.rule.within_days
    if forecast is None:
        return "" if facts.state.previous is None else found.no_forecast
    low, middle, high = (rough(q[ahead]) for q in (forecast.q10, forecast.q50, forecast.q90))
    return tr(
        "On {date}, expect about {count}; 8 times in 10 it would be between {low} and {high}.",
        date=found.season.when(facts.day + ahead, year=False),
        count=amount(middle, found.season.unit),
        low=text.number(low),
        high=text.number(high),
    )


def _when_likely(found: Assessment, facts: Facts) -> str:
    if found.chance is None or found.over or found.ground == "past-stage":
        return ""
    first, even = rules.first_likely_day(found.chance, found.rule), found.chance > _EVEN
    if even.any() and first is not None and even.argmax() <= first:
        sentence = tr("The threshold will more likely than not be passed by {even}.")
    elif even.any():
        sentence = tr(
            "The threshold could be passed by {first}, and more likely than not by {even}."
        )
    elif first is not None:
        sentence = tr("The chance of passing the threshold reaches {chance}% on {first}.")
    else:
        sentence = tr(
            "The chance of passing the threshold stays under {chance}% for all {last} days."
        )
    days = {"first": first or 0, "even": int(even.argmax())}
    dates = {name: found.season.when(facts.day + day, year=False) for name, day in days.items()}
    return sentence.format(chance=text.number(found.rule.chance), last=len(even) - 1, **dates)


def _aphid_days(found: Assessment, facts: Facts) -> str:
    unit, since = found.season.unit, facts.state.aphid_days
    if not facts.season_aphid_days or unit == "percent-infested":
        return ""
    total = amount(facts.season_aphid_days, unit)
    if since == facts.season_aphid_days:
        return tr("Aphid-days (the counts added up day by day) come to {total}.", total=total)
    return tr(
        "Aphid-days (the counts added up day by day) come to {total}, and to {since} since the "
        "last spray or cut.",
        total=total,
        since=text.number(since),
    )


def _enemies(found: Assessment, facts: Facts) -> str:
    state, limit = facts.state, found.threshold.limit if found.threshold else None
    if state.enemies is None:
        could_hold = found.ground == "over" and limit and limit.enemy_ratio
        return (
            tr("Natural enemies were not counted, so the advice leaves them out.")
            if could_hold
            else ""
        )
    if not state.enemies:
        return tr("No natural enemies were found.")
    if found.season.unit == "percent-infested" or not state.count:
        return tr(
            "Natural enemies, counted as ladybirds, came to {n}.", n=text.number(state.enemies)
        )
    if limit is None or limit.enemy_ratio is None:
        sentence = tr("There are {ratio} aphids for each ladybird or its equal in other enemies.")
    elif not rules.enough_enemies(state, limit):
        sentence = tr(
            "Natural enemies are too few: {ratio} aphids for each ladybird or its equal, which "
            "can hold {most}."
        )
    elif rules.reaches(state.count, found.rule.held_under * limit.count):
        sentence = tr(
            "There are only {ratio} aphids for each ladybird or its equal, but the count is too "
            "far over the threshold to rely on natural enemies."
        )
    else:
        sentence = tr(
            "Natural enemies are plentiful: {ratio} aphids for each ladybird or its equal, which "
            "can hold {most}."
        )
    most = text.number(limit.enemy_ratio if limit else None, 6)
    return sentence.format(ratio=text.number(state.count / state.enemies), most=most)


def _stage(found: Assessment, facts: Facts) -> str:
    last = found.threshold.limit.last_stage if found.threshold else None
    if last is None or facts.stage_day is None:
        return ""
    return tr(
        "The crop was at growth stage {stage} on {date}. The threshold applies up to {last}.",
        stage=text.number(facts.state.stage),
        date=found.season.when(facts.stage_day, year=False),
        last=text.number(last),
    )


def cautions(found: Assessment, facts: Facts) -> list[str]:
    said = _about_counts(found, facts)
    if found.threshold and found.ground != "past-stage":
        said += _about_threshold(found, facts, found.threshold)
    return [*said, *_about_forecast(found)]


def _stands_out(found: Assessment, place: int) -> bool:
    counts = found.season.aphids[found.season.counted]
    return len(counts) > 2 and counts[place] > _SUSPECT_JUMP * (np.delete(counts, place).max() + 1)


def _about_threshold(found: Assessment, facts: Facts, threshold: Threshold) -> list[str]:
    state, preset, said = facts.state, PRESETS[threshold.preset], []
    last = threshold.limit.last_stage
    if last is not None and found.ground == "over":
        if facts.stage_day is None:
            sentence = tr(
                "No growth stage is recorded. Do not treat a crop that is past stage {last}."
            )
            said.append(sentence.format(last=text.number(last)))
        elif facts.stage_day < facts.day:
            sentence = tr(
                "The growth stage dates from {date}. Do not treat if it is now past {last}."
            )
            date = found.season.when(facts.stage_day, year=False)
            said.append(sentence.format(date=date, last=text.number(last)))
    later = found.settings.limits(threshold.preset).percent_from_flowering
    unsure = state.stage is None or (facts.stage_day != facts.day and state.stage < FLOWERING)
    if later and unsure and found.season.unit == "percent-infested":
        sentence = tr("If the crop has begun to flower, the threshold is {value}%.")
        said.append(sentence.format(value=text.number(later)))
    if preset.first_stage and state.stage is not None and state.stage < preset.first_stage:
        said.append(tr("The crop is younger than the stages that this preset was made for."))
    rising = state.previous is not None and state.count > state.previous
    if preset.asks_rising and found.ground == "over" and not rising:
        said.append(tr("This preset is meant for rising numbers, and the counts show no rise."))
    near = state.count >= _NEAR_THRESHOLD * threshold.value
    if near and found.ground == "below" and not found.forecast:
        said.append(tr("The count is near the threshold. Count again sooner if you can."))
    return said


def _about_counts(found: Assessment, facts: Facts) -> list[str]:
    said = []
    if found.ground == "over" and facts.event and facts.event.role == "sprayed":
        said.append(
            tr("The count is high in spite of a spray. Find out why before you spray again.")
            if facts.event.dated
            else tr("The last spray has no date, and is taken to have come before this count.")
        )
    if _stands_out(found, -1):
        said.append(tr("The last count is far above all the others. Check that it is typed right."))
    elif _stands_out(found, -2):
        said.append(
            tr("The previous count is far above all the others. Check it: it sets the trend.")
        )
    if facts.previous_day is not None and (gap := facts.day - facts.previous_day) > _LONG_GAP:
        said.append(
            trn(
                "The last two counts are {n} day apart, so the trend says little.",
                "The last two counts are {n} days apart, so the trend says little.",
                round(gap),
            )
        )
    return said


def _about_forecast(found: Assessment) -> list[str]:
    if found.forecast is None:
        return []
    if found.forecast.disturbed:
        return [tr("The forecast cannot know how many aphids the spray or cut removed.")]
    if found.forecast.history_counts < _THIN_HISTORY:
        return [tr("With few past counts the forecast is rough. Earlier seasons would sharpen it.")]
    return []
