"""The figures behind the advice, in plain sentences."""

import math

import numpy as np

from aphidsim import text
from aphidsim.i18n import tr, trn
from aphidsim.models.advice import rule as rules
from aphidsim.models.advice.rule import Reason
from aphidsim.models.rounding import significant
from aphidsim.records.season import SHARES, STEMS
from aphidsim.study.advice.assessment import Assessment
from aphidsim.study.advice.facts import Facts
from aphidsim.study.advice.virus import virus_sentence
from aphidsim.study.species import by_species, common_name
from aphidsim.study.thresholds.applying import amount, amount_in, basis
from aphidsim.study.thresholds.growth import stage_name
from aphidsim.study.thresholds.limits import Threshold

_EVEN = 0.5
_TOO_WIDE = 30
_MOST_MORE = 2000


def rough(count: float) -> float:
    """A forecast count to two figures, since more would claim too much."""
    return round(significant(count, 2), 2)


def count_digits(assessment: Assessment, count: float) -> int:
    """Enough to tell the count from the threshold."""
    limit = assessment.threshold.value if assessment.threshold else None
    return 7 if count != limit and text.number(count) == text.number(limit) else 3


def count_text(assessment: Assessment, count: float) -> str:
    return amount_in(assessment.season, count, count_digits(assessment, count))


def species_text(threshold: Threshold) -> str:
    return text.listed(dict.fromkeys(map(common_name, threshold.headers)))


def reasons(assessment: Assessment, facts: Facts) -> list[str]:
    # No forecast is worth quoting after a spray or cut, a likely slip or too small a sample.
    unsound = (
        facts.state.disturbed
        or assessment.decisive_doubt is not None
        or any(
            d.kind in ("huge-count", "small-sample") and d.day == facts.day
            for d in assessment.doubts
        )
    )
    ahead = () if unsound else (_ahead(assessment, facts), _when_likely(assessment, facts))
    sentences = [
        _species(assessment, facts),
        _sureness(assessment, facts),
        _trend(assessment, facts),
        *ahead,
        _aphid_days(assessment, facts),
        _enemies(assessment, facts),
        _stage(assessment),
        virus_sentence(assessment.virus, assessment.season)
        if assessment.virus
        and assessment.virus.binding
        and not assessment.ground.startswith("virus")
        else "",
    ]
    return [sentence for sentence in sentences if sentence]


def sample_text(assessment: Assessment, size: float) -> str:
    """As in "50 stems"."""
    unit, n = basis(assessment.source)[0], text.number(size)
    if unit in STEMS:
        return trn("{n} stem", "{n} stems", round(size))
    if unit == "per-plant":
        return trn("{n} plant", "{n} plants", round(size))
    if unit == "per-leaf":
        return trn("{n} leaf", "{n} leaves", round(size))
    if unit == "per-sweep":
        return trn("{n} sweep", "{n} sweeps", round(size))
    return n


def _sureness(assessment: Assessment, facts: Facts) -> str:
    sure, size = facts.state.interval, facts.sample_size
    if sure is None or size is None or (assessment.threshold and assessment.threshold.limit.tally):
        return ""
    said = [
        tr(
            "From a sample of {n}, the field's true figure is between {low} and {high}, 8 times in "
            "10.",
            n=sample_text(assessment, size),
            low=text.number(sure.low, 2),
            high=amount_in(assessment.season, sure.high, 2),
        )
    ]
    if sure.p_over is not None and assessment.ground != Reason.PAST_STAGE and sure.more:
        said.append(
            tr(
                "The chance that it is over the threshold now is {chance}.",
                chance=text.chance(sure.p_over),
            )
        )
        said.append(
            tr(
                "About {n} more would settle it.",
                n=text.number(math.ceil(significant(sure.more, 2))),
            )
            if sure.more <= _MOST_MORE
            else tr("It is too close for more counting to settle.")
        )
    return text.paragraph(said)


def cannot_be_told(assessment: Assessment, ahead: int) -> bool:
    """Whether the forecast's range is too wide to be worth quoting."""
    assert assessment.forecast
    low, high = assessment.forecast.q10[ahead], assessment.forecast.q90[ahead]
    # "Between 0 and 3" says a lot, far below the threshold.
    matters = high > (assessment.threshold.value / 10 if assessment.threshold else _TOO_WIDE)
    return bool(matters and high > _TOO_WIDE * low and assessment.season.unit not in SHARES)


def _trend(assessment: Assessment, facts: Facts) -> str:
    state = facts.state
    if state.previous is None or facts.previous_day is None:
        return ""
    trend = rules.trend(state, assessment.rule)
    if trend == "interrupted":
        sentence = tr("The count went from {before} on {date} to {now}, across a spray or cut.")
    elif trend == "rising":
        sentence = tr("Aphids are rising, from {before} on {date} to {now}.")
    elif trend == "falling" and assessment.ground == Reason.OVER and state.previous_doubted:
        sentence = tr("The count fell from {before} on {date} to {now}, but the first is in doubt.")
    elif (
        trend == "falling"
        and assessment.ground == Reason.OVER
        and not (assessment.threshold and assessment.threshold.limit.tally)
    ):
        sentence = tr(
            "Aphids are falling, from {before} on {date} to {now}, but are too far over the "
            "threshold to wait."
        )
    elif trend == "falling":
        sentence = tr("Aphids are falling, from {before} on {date} to {now}.")
    elif state.count == state.previous:
        sentence = tr("The count is the same as on {date}.")
    else:
        sentence = tr("Aphids are about level: {before} on {date}, then {now}.")
    date = assessment.season.when(facts.previous_day, year=False)
    return sentence.format(
        before=text.number(state.previous), now=text.number(state.count), date=date
    )


def _ahead(assessment: Assessment, facts: Facts) -> str:
    forecast, ahead = assessment.forecast, assessment.rule.within_days
    if forecast is None:
        return "" if facts.state.previous is None else assessment.no_forecast
    date = assessment.season.when(facts.day + ahead, year=False)
    if cannot_be_told(assessment, ahead):
        chance = (
            None
            if assessment.over or assessment.ground == Reason.PAST_STAGE
            else assessment.chance_soon
        )
        lead = (
            ""
            if chance is None
            else tr(
                "The chance of passing the threshold by {date} is {chance}.",
                date=date,
                chance=text.chance(chance),
            )
        )
        return text.paragraph(
            [lead, tr("How many there will be on {date} cannot be told.", date=date)]
        )
    low, middle, high = (rough(q[ahead]) for q in (forecast.q10, forecast.q50, forecast.q90))
    return tr(
        "On {date}, expect about {count}; 8 times in 10 it would be between {low} and {high}.",
        date=date,
        count=amount_in(assessment.season, middle),
        low=text.number(low),
        high=text.number(high),
    )


def _when_likely(assessment: Assessment, facts: Facts) -> str:
    if (
        assessment.chance is None
        or assessment.over
        or assessment.ground == Reason.PAST_STAGE
        or facts.state.none_yet
    ):
        return ""
    first, even = (
        rules.first_likely_day(assessment.chance, assessment.rule),
        assessment.chance > _EVEN,
    )
    if first == 0 and not even.any():
        return ""
    if even.any() and first is not None and (even.argmax() <= first or first == 0):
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
    dates = {
        name: assessment.season.when(facts.day + day, year=False) for name, day in days.items()
    }
    return sentence.format(chance=text.number(assessment.rule.chance), last=len(even) - 1, **dates)


def _aphid_days(assessment: Assessment, facts: Facts) -> str:
    unit, since = assessment.season.unit, facts.state.aphid_days
    if not facts.season_aphid_days or unit in SHARES:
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


def _enemies(assessment: Assessment, facts: Facts) -> str:
    state, limit = facts.state, assessment.threshold.limit if assessment.threshold else None
    if state.enemies is None and facts.enemies is not None:
        return tr(
            "Natural enemies were counted on an unknown basis, so the advice leaves them out."
        )
    if state.enemies is None:
        could_hold = assessment.ground == Reason.OVER and limit and limit.enemy_ratio
        return (
            tr("Natural enemies were not counted, so the advice leaves them out.")
            if could_hold
            else ""
        )
    if not state.enemies and facts.enemies:
        return tr("The only natural enemies were spiders, which cannot hold aphids alone.")
    if not state.enemies:
        return tr("No natural enemies were found.")
    if assessment.season.unit in SHARES or not state.count:
        return tr(
            "Natural enemies, counted as ladybirds, came to {n}.", n=text.number(state.enemies)
        )
    ratio = tr(
        "The ratio of aphids to ladybirds, or their equal in other enemies, is {ratio} to 1.",
        ratio=text.number(state.count / state.enemies),
    )
    if limit is None or limit.enemy_ratio is None:
        return ratio
    if not rules.enough_enemies(state, limit):
        sentence = tr("Natural enemies are too few, since one can hold {most}.")
    elif not rules.surely_enough_enemies(state, limit):
        sentence = tr("Too few enemies were seen to rely on that.")
    elif rules.reaches(state.count, assessment.rule.held_under * limit.count):
        sentence = tr("But the count is too far over the threshold to rely on natural enemies.")
    elif rules.enemies_failed(state, limit):
        sentence = tr("But enemies were as plentiful at the last visit, and did not hold them.")
    else:
        sentence = tr("Natural enemies are plentiful, since one can hold {most}.")
    return text.paragraph([ratio, sentence.format(most=text.number(limit.enemy_ratio, 6))])


def _stage(assessment: Assessment) -> str:
    threshold = assessment.threshold
    if threshold is None or threshold.limit.last_stage is None or threshold.growth.day is None:
        return ""
    growth = threshold.growth
    return tr(
        "The crop was at growth stage {stage} on {date}. The threshold applies up to {last}.",
        stage=growth.typed,
        date=assessment.season.when(threshold.growth.day, year=False),
        last=stage_name(threshold.limit.last_stage, threshold.applied.preset, growth.typed),
    )


def _species(assessment: Assessment, facts: Facts) -> str:
    row = int(np.searchsorted(assessment.source.day, facts.day))
    counts = {
        name: own[row] for name, own in by_species(assessment.source).items() if own[row] >= 0
    }
    each = (f"{common_name(name)} {text.number(count)}" for name, count in counts.items())
    return tr("By species: {counts}.", counts=text.listed(each)) if len(counts) > 1 else ""
