"""The advice in a grower's words."""

import datetime
import math
import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

from aphidsim import text
from aphidsim.i18n import msg, tr, trn
from aphidsim.models.advice import rule as rules
from aphidsim.models.advice.rule import ACTIONS, Action, AdviceRule, Ground
from aphidsim.study.advice.assessment import Assessment, Facts
from aphidsim.study.advice.presets import CUSTOM, PRESETS, SECOND_HAND
from aphidsim.study.advice.reasons import cautions, chance_text, count_text, reasons
from aphidsim.study.advice.thresholds import Threshold, amount, what_is_missing

ACTION_NAMES: dict[Action, str] = {
    "treat": msg("Treat"),
    "watch": msg("Watch"),
    "none": msg("No action"),
    "unknown": msg("No advice"),
}
_HEADLINES: dict[Ground, str] = {
    "no-count": msg("Count the aphids first"),
    "no-threshold": msg("Set a threshold to get advice"),
    "past-stage": msg("No treatment: the crop is past the stage"),
    "disturbed": msg("Watch: count again"),
    "over": msg("Treat now"),
    "falling": msg("Watch: aphids are falling"),
    "held": msg("Watch: enemies may hold the aphids"),
    "gone": msg("Watch: aphids are falling"),
    "likely": msg("Watch: the threshold may be near"),
    "below": msg("No treatment needed"),
}
_NOTES: dict[Ground, str] = {
    "no-count": msg("No count yet"),
    "no-threshold": msg("No threshold"),
    "past-stage": msg("Crop past the stage"),
    "disturbed": msg("Sprayed or cut since"),
    "over": msg("Threshold reached"),
    "falling": msg("Over, but falling"),
    "held": msg("Over, but many enemies"),
    "gone": msg("Aphids have gone"),
    "likely": msg("May pass soon"),
    "below": "",
}
Tone = Literal["urgent", "caution", "calm", "neutral"]
_TONES: dict[Action, Tone] = {
    "treat": "urgent",
    "watch": "caution",
    "none": "calm",
    "unknown": "neutral",
}


@dataclass(frozen=True)
class Advice:
    """`scout_in_days` run from the last count, or from a spray or cut since, to `visit_day`.

    `old` says that the count is too old to act on, or that its season is over. `note` is the
    ground in a few words, and `source` the small print on where the threshold is from.
    """

    action: Action
    headline: str
    text: str
    reasons: tuple[str, ...]
    warnings: tuple[str, ...]
    scout_in_days: int
    visit_day: float | None
    next_visit: str
    old: bool = False
    note: str = ""
    source: str = ""

    @property
    def standing(self) -> str:
        """The action, or "old" where it may no longer hold."""
        return "old" if self.old and self.action != "unknown" else self.action

    @property
    def tone(self) -> Tone:
        return "neutral" if self.old else _TONES[self.action]


def advise(found: Assessment, today: float | None, finished: bool = False) -> Advice:
    """`today` is a day of the season, or None where that cannot be known."""
    action, facts = ACTIONS[found.ground], found.facts
    headline, note = tr(_HEADLINES[found.ground]), tr(_NOTES[found.ground])
    scout = rules.scout_in_days(None if found.ground == "past-stage" else found.chance, found.rule)
    if facts is None:
        missing = tr("This season has no aphid count yet.")
        return Advice(action, headline, missing, (), (), scout, None, tr("Count now."), note=note)
    age = None if today is None else math.floor(today) - math.floor(facts.day)
    dated = _age_sentence(found, facts, age, finished)
    if dated and action != "unknown":
        headline = tr("Old count. The advice then was: {action}", action=tr(ACTION_NAMES[action]))
    visit = math.floor(max(facts.day, facts.event.day if facts.event else facts.day)) + scout
    sentences = [dated, *_verdict(found, facts, bool(dated))]
    if facts.state.previous is None:
        sentences.append(tr("With one count there is no trend or forecast yet."))
    if found.threshold:
        sentences.append(_preset_sentence(found.threshold))
    return Advice(
        action,
        headline,
        text.paragraph(sentences),
        tuple(reasons(found, facts)),
        (*([] if dated or today is not None else _past_year(found)), *cautions(found, facts)),
        scout,
        visit,
        _visit_sentence(found, visit, scout, today, finished),
        bool(dated),
        note,
        source_of(found.threshold.preset) if found.threshold else "",
    )


def _age_sentence(found: Assessment, facts: Facts, age: int | None, finished: bool) -> str:
    if age is not None and age > found.rule.old_after:
        sentence = (
            tr("The last count is {n} days old, and its season is over.")
            if finished
            else tr("The last count is {n} days old: count again before you act.")
        )
        return sentence.format(n=text.number(age))
    return tr("This season is over, so its last count is old.") if finished else ""


def _past_year(found: Assessment) -> list[str]:
    """Without dates, only the season's name can hint that its counts are old."""
    years = re.findall(r"(?<!\d)(?:19|20)\d\d(?!\d)", found.season.season or "")
    if not years or int(max(years)) >= datetime.date.today().year:
        return []
    sentence = tr("The counts have no dates. If they are from {year}, do not act on this today.")
    return [sentence.format(year=max(years))]


def _verdict(found: Assessment, facts: Facts, old: bool) -> list[str]:
    season, state = found.season, facts.state
    values = {"date": season.when(facts.day), "count": count_text(found, state.count)}
    if found.threshold is None:
        counted = tr("On {date} the count was {count}.", **values)
        return [counted, what_is_missing(found.settings, season.unit)]
    limit = found.threshold.limit
    values["threshold"] = amount(limit.count, season.unit, 6)
    if state.count > limit.count:
        where = tr("On {date} the count was {count}, over the threshold of {threshold}.", **values)
    elif rules.reaches(state.count, limit.count):
        where = tr("On {date} the count was {count}, just at the threshold.", **values)
    elif found.over:
        where = tr(
            "On {date} the count was {count}, and aphid-days had reached {load}, against a "
            "threshold of {limit}.",
            **values,
            load=text.number(state.aphid_days),
            limit=text.number(limit.aphid_days, 6),
        )
    else:
        where = tr("On {date} the count was {count}, under the threshold of {threshold}.", **values)
    return [where, _what_to_do(found, facts, old)]


def _what_to_do(found: Assessment, facts: Facts, old: bool) -> str:
    ground = found.ground
    if ground == "past-stage":
        return tr("The crop is past the last stage at which this threshold calls for treatment.")
    if ground == "disturbed":
        return _after_event(found, facts)
    if ground == "over":
        return tr("That called for treatment.") if old else tr("Treat the field.")
    if ground == "falling":
        return tr("Numbers are falling by themselves, so hold off and count again.")
    if ground == "gone":
        return tr("No aphids were found, so hold off and count again.")
    if ground == "held":
        return tr("There are enough natural enemies to hold them, so hold off and count again.")
    if found.chance_soon is None:
        return tr("No treatment is needed on this count.")
    sentence = (
        tr("The chance of passing it by {date} is {chance}: do not treat yet, but be ready.")
        if ground == "likely"
        else tr("The chance of passing it by {date} is {chance}, so no treatment is needed.")
    )
    date = found.season.when(facts.day + found.rule.within_days, year=False)
    return sentence.format(date=date, chance=chance_text(found.chance_soon))


def _after_event(found: Assessment, facts: Facts) -> str:
    assert facts.event
    sprayed = facts.event.role == "sprayed"
    if not facts.event.dated:
        if sprayed:
            return tr("The field has been sprayed since, so count again before you decide.")
        return tr("The field has been cut since, so count again before you decide.")
    date = found.season.when(facts.event.day)
    if sprayed:
        return tr("A spray is dated {date}, so count again before you decide.", date=date)
    return tr("A cut is dated {date}, so count again before you decide.", date=date)


def _preset_sentence(threshold: Threshold) -> str:
    if threshold.preset == CUSTOM:
        return tr("The threshold is your own.")
    if threshold.edited:
        sentence = tr("The threshold is from the preset “{name}”, with your changes.")
    elif threshold.assumed:
        sentence = tr("The preset “{name}” is assumed, as none was chosen.")
    else:
        sentence = tr("The threshold is from the preset “{name}”.")
    return sentence.format(name=tr(PRESETS[threshold.preset].title))


def source_of(preset: str) -> str:
    if preset == CUSTOM:
        return ""
    about = PRESETS[preset]
    origin = tr("Source of the preset: {source}.", source=tr(about.source))
    return text.paragraph([origin, tr(about.stages), tr(SECOND_HAND)])


def method() -> str:
    """The rule at its defaults, and where the forecast and the what-if runs come from."""
    forecast = tr(
        "The forecast is statistical. It learns from this season's counts and from the other "
        "seasons in the file, as far as they were known on the day. The Backtest page shows how "
        "well it does on them."
    )
    scenarios = tr(
        "What-if runs use the swallowtail model of Piyaratne et al. (2014), fitted to this season "
        "and started from the last count. Enemies, crop and weather otherwise stay as they were. "
        "They compare choices, and play no part in the advice."
    )
    defaults = tr("These numbers are our defaults. You can change them under Rule.")
    return "\n\n".join(
        [text.paragraph([rule_in_words(AdviceRule()), defaults]), forecast, scenarios]
    )


def rule_in_words(rule: AdviceRule) -> str:
    return tr(
        "How the advice is reached. No action once the crop is past the threshold's last stage. "
        "Watch after a spray or cut, until the next count. Treat at or over the threshold, unless "
        "the count has fallen by {falling}% or more, or is under {times} times the threshold with "
        "enough natural enemies: then watch. Under the threshold, watch if the chance of passing "
        "it within {days} is {chance}% or more. The next visit is on the first day with that "
        "chance, but in {soonest} to {latest} days.",
        falling=text.number(rule.falling),
        times=text.number(rule.held_under),
        days=_days(rule.within_days),
        chance=text.number(rule.chance),
        soonest=rule.soonest_visit,
        latest=rule.latest_visit,
    )


def _visit_sentence(
    found: Assessment, visit: float, scout: int, today: float | None, finished: bool
) -> str:
    if finished:
        return tr("No visit is due: the season is over.")
    date = found.season.when(visit)
    if found.ground == "past-stage":
        return tr("Another count is optional, on {date}.", date=date)
    if today is not None and visit < math.floor(today):
        return tr("Count again now: a visit was due on {date}.", date=date)
    event = found.facts.event if found.facts and found.facts.state.disturbed else None
    if event and event.role == "cut":
        return tr("Count again on {date}.", date=date)
    if event:
        return tr("Count again on {date}, or as soon after as it is safe to enter.", date=date)
    if found.ground == "over":
        return tr("Count again on {date}. If you spray, wait until it is safe to enter.", date=date)
    return tr("Count again on {date}, {days} after the last count.", date=date, days=_days(scout))


def _days(n: int) -> str:
    return trn("{n} day", "{n} days", n)


def overview_sentence(advice: Sequence[Advice]) -> str:
    """How many fields need what. An old count calls for a new one, whatever it showed."""
    tally = Counter(each.standing for each in advice)
    parts = {
        "treat": trn("{n} field needs treatment.", "{n} fields need treatment.", tally["treat"]),
        "watch": trn("{n} field needs watching.", "{n} fields need watching.", tally["watch"]),
        "none": trn("{n} field needs no action.", "{n} fields need no action.", tally["none"]),
        "old": trn(
            "{n} field has only an old count.", "{n} fields have only old counts.", tally["old"]
        ),
        "unknown": trn(
            "{n} field has no advice: open it to see why.",
            "{n} fields have no advice: open one to see why.",
            tally["unknown"],
        ),
    }
    return text.paragraph(sentence for kind, sentence in parts.items() if tally[kind])
