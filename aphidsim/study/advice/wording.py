"""The advice in a grower's words."""

import datetime
import math
import re
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Literal

from aphidsim import text
from aphidsim.i18n import msg, tr, trn
from aphidsim.models.advice import rule as rules
from aphidsim.models.advice.rule import Action, Reason
from aphidsim.models.advice.tally import treat_line
from aphidsim.study.advice.assessment import Assessment, DecisiveDoubt
from aphidsim.study.advice.cautions import (
    cautions,
    remarks,
    sampling_note,
    uncovered_sentence,
    what_to_record,
)
from aphidsim.study.advice.facts import SOONEST_TALLY, Facts
from aphidsim.study.advice.reasons import count_text, reasons, species_text
from aphidsim.study.advice.virus import virus_sentence
from aphidsim.study.doubts import doubt_text
from aphidsim.study.thresholds.applying import Applied, amount_in
from aphidsim.study.thresholds.presets import CUSTOM
from aphidsim.study.thresholds.wording import how_to_sample, source_of, what_is_missing

ACTION_NAMES: dict[Action, str] = {
    "treat": msg("Treat"),
    "watch": msg("Watch"),
    "none": msg("No action"),
    "unknown": msg("No advice"),
}
# For each line of the rule, its headline, and the few words that a list of fields has room for.
_GROUNDS: dict[Reason, tuple[str, str]] = {
    Reason.NO_COUNT: (msg("Count the aphids first"), msg("No count yet")),
    Reason.NO_THRESHOLD: (msg("Set a threshold to get advice"), msg("No threshold")),
    Reason.DOUBT: (msg("Check the data before you act"), msg("Check the data")),
    Reason.PAST_STAGE: (
        msg("No treatment: the crop is past the stage"),
        msg("Crop past the stage"),
    ),
    Reason.DISTURBED: (msg("Watch: count again"), msg("Sprayed or cut since")),
    Reason.SMALL_SAMPLE: (msg("Watch: count a larger sample"), msg("Sample too small")),
    Reason.OVER: (msg("Treat now"), msg("Threshold reached")),
    Reason.FALLING: (msg("Watch: aphids are falling"), msg("Over, but falling")),
    Reason.HELD: (msg("Watch: enemies may hold the aphids"), msg("Over, but many enemies")),
    Reason.GONE: (msg("Watch: aphids are falling"), msg("Aphids have gone")),
    Reason.MUMMIES: (msg("Watch: many aphids are parasitised"), msg("Over, but many mummies")),
    Reason.LATE: (msg("Watch: a spray this late may not pay"), msg("Over, but late")),
    Reason.WHICH_LIMIT: (msg("Watch: it depends on what was not recorded"), msg("Record more")),
    Reason.OTHER_SPECIES: (
        msg("Watch: a species has no threshold"),
        msg("Species with no threshold"),
    ),
    Reason.YOUNG: (msg("Watch: aphids on a young crop"), msg("Young crop")),
    Reason.VIRUS_LOW: (msg("No treatment needed"), ""),
    Reason.ONE_OF_TWO: (msg("Watch: one of two limits is reached"), msg("One limit of two")),
    Reason.TALLY_ONCE: (msg("Watch: confirm the tally"), msg("Tally to be confirmed")),
    Reason.TALLY_BETWEEN: (msg("Watch: the tally is undecided"), msg("Tally undecided")),
    Reason.LIKELY: (msg("Watch: the threshold may be near"), msg("May pass soon")),
    Reason.NEAR: (msg("Watch: the threshold may be near"), msg("A third of the threshold")),
    Reason.VIRUS_INSPECT: (
        msg("Inspect now, and consider treating against virus"),
        msg("Virus: inspect now"),
    ),
    Reason.VIRUS_LOOK: (msg("Watch: the risk of virus is rising"), msg("Virus risk rising")),
    Reason.VIRUS_UNJUDGED: (
        msg("Watch: the risk of virus is not known"),
        msg("Virus risk not judged"),
    ),
    Reason.BELOW: (msg("No treatment needed"), ""),
}
# What to do, where that needs no figures.
_TO_DO: dict[Reason, str] = {
    Reason.PAST_STAGE: msg(
        "The crop is past the last stage at which this threshold calls for treatment."
    ),
    Reason.LATE: msg("The source advises no spray at this stage, but later guidance scouts on."),
    Reason.YOUNG: msg(
        "That threshold is for feeding damage to an older crop. A young crop can be harmed by "
        "fewer aphids, or by the viruses that they carry, so seek local guidance."
    ),
    Reason.FALLING: msg("Numbers are falling by themselves, so hold off and count again."),
    Reason.GONE: msg("No aphids were found, so hold off and count again."),
    Reason.HELD: msg("There are enough natural enemies to hold them, so hold off and count again."),
    Reason.SMALL_SAMPLE: msg(
        "The sample is too small to decide on, so count more stems or plants."
    ),
    Reason.TALLY_ONCE: msg("Tally again in 3 to 4 days, and treat if it is on that line again."),
    Reason.NEAR: msg("That is a third of the threshold or more, so count again soon."),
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

    `old` says that the count is too old to act on, or that its season is over. It then
    gives no action, unless the crop was past its last stage. `note` is the
    ground in a few words, and `source` the small print on where the threshold is from. `origin`,
    `remarks` and `small_print` are for the adviser, and stay out of a grower's bulletin.
    It is `withheld` while a doubt could change it.
    """

    action: Action
    headline: str
    verdict: str
    reasons: tuple[str, ...]
    cautions: tuple[str, ...]
    scout_in_days: int
    visit_day: float | None
    next_visit: str
    old: bool = False
    note: str = ""
    source: str = ""
    origin: str = ""
    remarks: tuple[str, ...] = ()
    small_print: str = ""
    doubts: tuple[str, ...] = ()
    withheld: bool = False
    action_at_count: Action = "unknown"
    overdue: bool = False

    @property
    def text(self) -> str:
        return text.paragraph([self.verdict, self.origin])

    @property
    def warnings(self) -> tuple[str, ...]:
        return *self.cautions, *self.remarks

    @property
    def standing(self) -> str:
        """The action, or "old" where it may no longer hold."""
        return "old" if self.old and self.action_at_count != "unknown" else self.action

    @property
    def tone(self) -> Tone:
        return "neutral" if self.old else "caution" if self.withheld else _TONES[self.action]


def advise(assessment: Assessment, today: float | None, finished: bool = False) -> Advice:
    """`today` is a day of the season, or None where that cannot be known."""
    action, facts = assessment.action, assessment.facts
    headline, note = map(tr, _GROUNDS[assessment.ground])
    scout, doubts = _scout_in_days(assessment), tuple(map(doubt_text, assessment.doubts))
    if (
        assessment.doubts
        and not assessment.decisive_doubt
        and assessment.ground != Reason.SMALL_SAMPLE
    ):
        note = tr(", ").join(filter(None, [note, trn("{n} doubt", "{n} doubts", len(doubts))]))
    if facts is None:
        missing = tr("This season has no aphid count yet.")
        return Advice(action, headline, missing, (), (), scout, None, tr("Count now."), note=note)
    age = None if today is None else math.floor(today) - math.floor(facts.day)
    # A crop that was past its last stage still is, however old the count.
    past = assessment.ground == Reason.PAST_STAGE
    dated = "" if past and not finished else _age_sentence(assessment, age, finished)
    if assessment.spray_failed:
        headline, note = tr("Treat, but first find out why the spray failed"), tr("Spray failed")
    if dated and action != "unknown" and not past:
        then = tr(ACTION_NAMES[action])
        headline = tr("Old count. The advice then was: {action}", action=then)
        action, note = "unknown", tr("Then: {action}", action=then)
    visit = _last_day_in_field(facts) + scout
    overdue = today is not None and visit < math.floor(today) and not (finished or past)
    sentences = [dated, *_verdict(assessment, facts, bool(dated))]
    if facts.state.previous is None and not assessment.decisive_doubt:
        sentences.append(tr("With one count there is no trend or forecast yet."))
    preset = assessment.threshold.applied.preset if assessment.threshold else None
    return Advice(
        action,
        headline,
        text.paragraph(sentences),
        tuple(reasons(assessment, facts)),
        (
            *_doubt_warnings(assessment, facts),
            *([] if dated or today is not None else _past_year(assessment)),
            *cautions(assessment, facts),
        ),
        scout,
        visit,
        _visit_sentence(assessment, visit, scout, today, finished),
        bool(dated),
        note,
        source_of(preset) if preset else "",
        _preset_sentence(assessment.threshold.applied) if assessment.threshold else "",
        tuple(remarks(assessment, facts)),
        text.paragraph(
            [
                *([tr(preset.remarks), how_to_sample(preset)] if preset else []),
                sampling_note(assessment),
            ]
        ),
        doubts,
        assessment.decisive_doubt is not None,
        assessment.action,
        overdue,
    )


def _scout_in_days(assessment: Assessment) -> int:
    rule = assessment.rule
    if assessment.ground in (Reason.DOUBT, Reason.SMALL_SAMPLE, Reason.VIRUS_INSPECT):
        return rule.soonest_visit
    if assessment.ground.startswith("tally"):
        return SOONEST_TALLY
    days = assessment.wait
    t_sum = assessment.virus.t_sum if assessment.virus and assessment.virus.binding else None
    if t_sum and assessment.facts and (due := t_sum.day_of_inspection) is not None:
        return min(days, max(int(due - _last_day_in_field(assessment.facts)), rule.soonest_visit))
    return days


def _last_day_in_field(facts: Facts) -> int:
    """That of the last count, or of a spray or cut since."""
    return math.floor(max(facts.day, facts.event.day if facts.event else facts.day))


def _doubt_warnings(assessment: Assessment, facts: Facts) -> Iterator[str]:
    """The doubts that did not decide the advice."""
    for doubt in assessment.doubts:
        if assessment.decisive_doubt and doubt is assessment.decisive_doubt.doubt:
            continue
        limit = assessment.threshold.limit if assessment.threshold else None
        if doubt.kind != "enemy-basis":
            yield doubt_text(doubt)
        elif limit and limit.enemy_ratio and facts.enemies and assessment.ground == Reason.OVER:
            yield text.paragraph(
                [str(doubt), tr("Confirming that they were might change the advice.")]
            )


def _doubt_sentences(decisive: DecisiveDoubt) -> list[str]:
    doubt, as_typed = decisive.doubt, tr(ACTION_NAMES[decisive.as_typed])
    if doubt.kind == "crop":
        return [doubt_text(doubt)]
    if decisive.otherwise is None:
        return [
            doubt_text(doubt),
            tr(
                "Without it the advice is “{action}”, but its true value could change that.",
                action=as_typed,
            ),
        ]
    if decisive.with_others:
        form = tr("As typed, the advice is “{first}”. If all doubts are slips, it is “{second}”.")
    elif doubt.kind == "stage":
        form = tr("As typed, the advice is “{first}”. At the stage before, it is “{second}”.")
    elif doubt.stray:
        form = tr("As typed, the advice is “{first}”. With the other date, it is “{second}”.")
    elif doubt.kind == "share":
        form = tr("As typed, the advice is “{first}”. As fractions, it is “{second}”.")
    elif doubt.kind == "drop":
        form = tr("As typed, the advice is “{first}”. At the count before, it is “{second}”.")
    elif doubt.kind == "spray":
        form = tr("Without a spray, the advice is “{first}”. With one, it is “{second}”.")
    else:
        form = tr("As typed, the advice is “{first}”. Without that count, it is “{second}”.")
    return [
        doubt_text(doubt),
        form.format(first=as_typed, second=tr(ACTION_NAMES[decisive.otherwise])),
    ]


def _age_sentence(assessment: Assessment, age: int | None, finished: bool) -> str:
    if age is not None and age > (assessment.rule.old_after or assessment.rule.latest_visit):
        sentence = (
            tr("The last count is {n} days old, and its season is over.")
            if finished
            else tr("The last count is {n} days old: count again before you act.")
        )
        return sentence.format(n=text.number(age))
    return tr("This season is over, so its last count is old.") if finished else ""


def _past_year(assessment: Assessment) -> list[str]:
    """Without dates, only the season's name can hint that its counts are old."""
    years = re.findall(r"(?<!\d)(?:19|20)\d\d(?!\d)", assessment.season.season or "")
    if not years or int(max(years)) >= datetime.date.today().year:
        return []
    sentence = tr("The counts have no dates. If they are from {year}, do not act on this today.")
    return [sentence.format(year=max(years))]


def _verdict(assessment: Assessment, facts: Facts, old: bool) -> list[str]:
    season, state = assessment.season, facts.state
    if assessment.decisive_doubt:
        return _doubt_sentences(assessment.decisive_doubt)
    values = {"date": season.when(facts.day), "count": count_text(assessment, state.count)}
    if assessment.threshold is None:
        counted = tr("On {date} the count was {count}.", **values)
        if assessment.ground == Reason.NO_THRESHOLD:
            return [counted, what_is_missing(assessment.settings, season)]
        return [counted, _what_to_do(assessment, facts, old)]
    limit = assessment.threshold.limit
    values["threshold"] = amount_in(season, limit.count, 6)
    if limit.tally and state.marked:
        marked, plants = state.marked[0]
        where = tr(
            "On {date}, {marked} of {plants} plants were marked. The line for treating is {line}.",
            date=values["date"],
            marked=text.number(marked),
            plants=text.number(plants),
            line=treat_line(plants, limit.tally),
        )
    elif limit.tally:
        where = tr("On {date} the count was {count}.", **values)
    elif limit.unsure and assessment.over:
        where = tr(
            "On {date} the count was {count}, and the lowest threshold that may apply is "
            "{threshold}.",
            **values,
        )
    elif state.count > limit.count:
        where = tr("On {date} the count was {count}, over the threshold of {threshold}.", **values)
    elif rules.reaches(state.count, limit.count):
        where = tr("On {date} the count was {count}, just at the threshold.", **values)
    elif assessment.over:
        where = tr(
            "On {date} the count was {count}, and aphid-days had reached {load}, against a "
            "threshold of {limit}.",
            **values,
            load=text.number(state.aphid_days),
            limit=text.number(limit.aphid_days, 6),
        )
    elif limit.aphid_days:
        where = tr(
            "On {date} the count was {count}, with {load} aphid-days so far. The threshold is "
            "{threshold}, or {limit} aphid-days.",
            **values,
            load=text.number(state.aphid_days),
            limit=text.number(limit.aphid_days, 6),
        )
    else:
        where = tr("On {date} the count was {count}, under the threshold of {threshold}.", **values)
    if assessment.threshold.partial:
        names = species_text(assessment.threshold)
        where = tr("For {species}: {text}", species=names, text=where[0].lower() + where[1:])
    return [where, _what_to_do(assessment, facts, old)]


def _what_to_do(assessment: Assessment, facts: Facts, old: bool) -> str:
    ground = assessment.ground
    if ground in _TO_DO:
        return tr(_TO_DO[ground])
    if ground == Reason.DISTURBED:
        return _after_event(assessment, facts)
    if assessment.spray_failed and not old:
        return tr(
            "It is no lower than before the spray, so the spray has failed. Check its timing and "
            "cover, and whether the aphids resist it. Do not repeat the same product."
        )
    if ground == Reason.OVER:
        return tr("That called for treatment.") if old else tr("Treat the field.")
    if ground == Reason.MUMMIES:
        return tr(
            "{share}% of the aphids are mummies, so wasps are at work. Hold off and count again.",
            share=text.number(facts.state.mummies, 2),
        )
    if ground == Reason.WHICH_LIMIT:
        return what_to_record(assessment)
    if ground == Reason.OTHER_SPECIES:
        return uncovered_sentence(assessment)
    if ground == Reason.ONE_OF_TWO:
        assert assessment.threshold
        return tr(
            "{share}% of plants were infested. Treatment needs both the count and {needed}% "
            "infested, so count again soon.",
            share=text.number(facts.state.infested),
            needed=text.number(assessment.threshold.limit.infested),
        )
    if ground == Reason.TALLY_BETWEEN:
        if facts.sample_size is None:
            return tr("Record how many plants were examined, since the lines depend on it.")
        if _plants_to_come(assessment):
            return tr("The tally is too close to it to rule out treatment.")
        return tr("The tally is still undecided, so tally again in 3 to 4 days.")
    if assessment.virus and ground.startswith("virus"):
        return virus_sentence(assessment.virus, assessment.season)
    if facts.state.none_yet:
        return tr("None have been found so far, so no treatment is needed.")
    if assessment.chance is None and ground == Reason.LIKELY:
        return tr("The field may be over it already: do not treat yet, but count again soon.")
    if assessment.chance is None or assessment.chance_soon is None:
        return tr("No treatment is needed on this count.")
    sentence = (
        tr("The chance of passing it by {date} is {chance}: do not treat yet, but be ready.")
        if ground == Reason.LIKELY
        else tr("The chance of passing it by {date} is {chance}, so no treatment is needed.")
    )
    date = assessment.season.when(facts.day + assessment.rule.within_days, year=False)
    return sentence.format(date=date, chance=text.chance(assessment.chance_soon))


def _plants_to_come(assessment: Assessment) -> int:
    """How many more an undecided tally calls for on the spot."""
    size = assessment.facts.sample_size if assessment.facts else None
    if assessment.ground != Reason.TALLY_BETWEEN or size is None or assessment.threshold is None:
        return 0
    return next(
        (math.ceil(n - size) for n, _, _ in assessment.threshold.limit.tally if n > size), 0
    )


def _after_event(assessment: Assessment, facts: Facts) -> str:
    assert facts.event
    sprayed = facts.event.role == "sprayed"
    if not facts.event.dated:
        if sprayed:
            return tr("The field has been sprayed since, so count again before you decide.")
        return tr("The field has been cut since, so count again before you decide.")
    date = assessment.season.when(facts.event.day)
    if sprayed:
        return tr("A spray is dated {date}, so count again before you decide.", date=date)
    return tr("A cut is dated {date}, so count again before you decide.", date=date)


def _preset_sentence(applied: Applied) -> str:
    if applied.name == CUSTOM:
        return tr("The threshold is your own.")
    if applied.edited:
        sentence = tr("The threshold is from the preset “{name}”, with your changes.")
    else:
        sentence = tr("The threshold is from the preset “{name}”.")
    return sentence.format(name=tr(applied.preset.title))


def _visit_sentence(
    assessment: Assessment, visit: float, scout: int, today: float | None, finished: bool
) -> str:
    if assessment.decisive_doubt:
        return tr("Settle the doubt first, or count again.")
    if finished:
        return tr("No visit is due: the season is over.")
    date = assessment.season.when(visit)
    if assessment.ground == Reason.PAST_STAGE:
        return tr("Another count is optional, on {date}.", date=date)
    if assessment.ground == Reason.VIRUS_INSPECT:
        return (
            tr("Inspect the crop for aphids now, and by {date} at the latest.", date=date)
            if today is None or visit > today
            else tr("Inspect the crop for aphids now.")
        )
    if today is not None and visit < math.floor(today):
        return tr("Count again now: a visit was due on {date}.", date=date)
    if more := _plants_to_come(assessment):
        return trn(
            "Examine {n} more plant now, or else tally again on {date}.",
            "Examine {n} more plants now, or else tally again on {date}.",
            more,
            date=date,
        )
    event = (
        assessment.facts.event if assessment.facts and assessment.facts.state.disturbed else None
    )
    if event and event.role == "cut":
        return tr("Count again on {date}.", date=date)
    if event:
        return tr("Count again on {date}, or as soon after as it is safe to enter.", date=date)
    if assessment.ground == Reason.OVER:
        return tr("Count again on {date}. If you spray, wait until it is safe to enter.", date=date)
    return tr("Count again on {date}, {days} after the last count.", date=date, days=_days(scout))


def _days(n: int) -> str:
    return trn("{n} day", "{n} days", n)


def overview_sentence(standings: Iterable[str]) -> str:
    """How many fields need what. An old count calls for a new one, whatever it showed."""
    tally = Counter(standings)
    parts = {
        "treat": trn("{n} field needs treatment.", "{n} fields need treatment.", tally["treat"]),
        "watch": trn("{n} field needs watching.", "{n} fields need watching.", tally["watch"]),
        "none": trn("{n} field needs no action.", "{n} fields need no action.", tally["none"]),
        "old": trn(
            "{n} field has only an old count.", "{n} fields have only old counts.", tally["old"]
        ),
        "unknown": trn(
            "{n} field has no advice.",
            "{n} fields have no advice.",
            tally["unknown"],
        ),
    }
    return text.paragraph(sentence for kind, sentence in parts.items() if tally[kind])
