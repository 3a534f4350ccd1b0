"""What a field's grower is told: the adviser's word where there is one, and else the rule's.

It has nothing that only the adviser could act on, such as a cell to check or a setting to choose.
"""

import datetime
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from aphidsim import text
from aphidsim.cache import cached
from aphidsim.i18n import language, msg, tr
from aphidsim.models.advice.rule import Reason
from aphidsim.records.records import Recommendation, Sent
from aphidsim.records.season import Season
from aphidsim.study.advice import Outlook
from aphidsim.study.advice.advice import outlooks, urgency
from aphidsim.study.advice.cautions import cautions, what_to_record
from aphidsim.study.advice.reasons import count_text
from aphidsim.study.advice.wording import ACTION_NAMES, Tone
from aphidsim.study.fields.recommending import (
    details_text,
    signature,
    standing_recommendation,
    visit_text,
)
from aphidsim.study.fields.rows import action_text
from aphidsim.study.study import Study
from aphidsim.study.thresholds import AdviceSettings

RECOMMENDABLE: dict[str, tuple[str, Tone]] = {
    "treat": (msg("Treat now"), "urgent"),
    "watch": (msg("Watch: do not treat yet"), "caution"),
    "none": (msg("No treatment needed"), "calm"),
}
_MOST_URGENT_FIRST = ("treat", "watch", "none", "old", "unknown")


@dataclass(frozen=True, eq=False)
class ClientAdvice:
    """`standing` is as `Advice.standing`. It is `overruled` if the action is not the rule's."""

    outlook: Outlook
    recommendation: Recommendation | None
    standing: str
    headline: str
    verdict: str
    tone: Tone
    next_visit: str
    cautions: Sequence[str] = ()
    reasons: Sequence[str] = ()
    overruled: bool = False

    @property
    def season(self) -> Season:
        return self.outlook.source

    @property
    def action_name(self) -> str:
        if self.overruled or self.standing == "unknown":
            return next(tr(name) for key, name in ACTION_NAMES.items() if key == self.standing)
        return action_text(self.outlook)

    @property
    def signature(self) -> str:
        return signature(self.recommendation, self.season) if self.recommendation else ""

    @property
    def recommended(self) -> str:
        """The adviser's word, without its signature."""
        if self.recommendation is None:
            return ""
        return details_text(self.recommendation) or self.headline

    @property
    def signed(self) -> str:
        said = tr("{name}: {text}", name=self.signature, text=self.recommended)
        return said if self.recommendation else ""


def advice_for_clients(
    study: Study, seasons: Sequence[Season], *, brief: bool = False
) -> list[ClientAdvice]:
    """Most urgent first. If `brief`, it has no more forecast than the action needs."""
    made = _brief_outlooks(study, seasons) if brief else outlooks(study, seasons, "forecast")
    advice = [client_advice(study, outlook) for outlook in made]
    return sorted(advice, key=lambda each: _MOST_URGENT_FIRST.index(each.standing))


def _brief_outlooks(study: Study, seasons: Sequence[Season]) -> list[Outlook]:
    """Kept, since the check before sending, the bulletin and its record all ask for them."""
    key = study.setting(AdviceSettings), study.as_of or datetime.date.today(), language()
    known: dict[Season, Outlook] = cached(study.survey, _brief_outlooks, key, dict)
    missing = [season for season in seasons if season not in known]
    known |= {each.source: each for each in outlooks(study, missing, "action")}
    return sorted((known[season] for season in seasons), key=urgency)


def client_advice(study: Study, outlook: Outlook) -> ClientAdvice:
    advice, recommendation = outlook.advice, standing_recommendation(study, outlook)
    action = recommendation.action if recommendation else None
    if action and action != advice.action:
        return _overruled(outlook, recommendation, action)
    if advice.standing == "unknown":
        return _without_advice(outlook, recommendation)
    verdict = advice.verdict
    if outlook.threshold:
        verdict = verdict.replace(what_to_record(outlook), _uncertain_threshold())
    return ClientAdvice(
        outlook,
        recommendation,
        advice.standing,
        advice.headline,
        verdict,
        advice.tone,
        advice.next_visit,
        list(_cautions(outlook, advice.cautions)),
        list(filter(None, _reasons(outlook))),
    )


def _overruled(
    outlook: Outlook, recommendation: Recommendation | None, action: str
) -> ClientAdvice:
    (headline, tone), facts = RECOMMENDABLE[action], outlook.facts
    said = [tr("This is your adviser's decision."), _counted(outlook)]
    if outlook.action != "unknown":
        by_rule = tr(ACTION_NAMES[outlook.action])
        said.append(tr("By the counts alone, the action would be “{action}”.", action=by_rule))
    # The cautions about spraying go with the action that the grower is given.
    as_given = replace(outlook, ground=Reason.OVER if action == "treat" else Reason.NEAR)
    return ClientAdvice(
        outlook,
        recommendation,
        action,
        tr(headline),
        text.paragraph(said),
        tone,
        _next_visit(outlook),
        list(_cautions(outlook, cautions(as_given, facts) if facts else ())),
        overruled=True,
    )


def _without_advice(outlook: Outlook, recommendation: Recommendation | None) -> ClientAdvice:
    checking = (
        tr("This field's figures are being checked.")
        if outlook.decisive_doubt
        else _counted(outlook)
    )
    asking = "" if recommendation else tr("Ask your adviser before you decide whether to treat.")
    headline = tr("See your adviser's recommendation") if recommendation else tr("No advice yet")
    said = text.paragraph([checking, asking])
    return ClientAdvice(
        outlook, recommendation, "unknown", headline, said, "neutral", _next_visit(outlook)
    )


def _counted(outlook: Outlook) -> str:
    if outlook.facts is None or outlook.decisive_doubt:
        return ""
    count, date = outlook.facts.state.count, outlook.season.when(outlook.facts.day)
    return tr("On {date} the count was {count}.", date=date, count=count_text(outlook, count))


def _next_visit(outlook: Outlook) -> str:
    advice = outlook.advice
    if outlook.decisive_doubt:
        return tr("The field should be counted again soon.")
    if advice.visit_day is None or advice.overdue or outlook.finished:
        return advice.next_visit
    return tr("Count again on {date}.", date=outlook.season.when(advice.visit_day))


def _uncertain_threshold() -> str:
    return tr("It is not certain which threshold applies, so the field needs another look.")


def _cautions(outlook: Outlook, said: Sequence[str]) -> Iterator[str]:
    doubts = tuple(map(str, outlook.doubts))
    for_adviser = (
        tr("The preset has no limit for this stage, so the nearest one is used."),
        tr("A spray or cut is dated after today, so it is taken as a plan."),
    )
    if (
        any(caution.startswith(doubts) for caution in outlook.advice.cautions)
        or outlook.decisive_doubt
    ):
        yield tr("Some of this field's figures are still being checked.")
    for caution in said:
        if outlook.threshold and caution == what_to_record(outlook):
            yield _uncertain_threshold()
        elif not caution.startswith((*doubts, *for_adviser)):
            yield caution


def _reasons(outlook: Outlook) -> Iterator[str]:
    """Without those that say only what could not be worked out."""
    ahead = (outlook.facts.day if outlook.facts else 0) + outlook.rule.within_days
    date = outlook.season.when(ahead, year=False)
    unknown = tr("How many there will be on {date} cannot be told.", date=date)
    for reason in outlook.advice.reasons:
        yield "" if reason == outlook.no_forecast else reason.replace(unknown, "").strip()


def as_sent(advice: ClientAdvice, how: str, comments: str) -> Sent:
    """The record of it, as it goes out now in the file or message that `how` names."""
    said = [advice.headline, advice.verdict, advice.signed, advice.next_visit]
    return Sent(
        advice.season.field_id,
        visit_text(advice.season),
        datetime.datetime.now().isoformat(" ", "minutes"),
        advice.season.field.grower or "",
        how,
        advice.standing,
        "\n".join(filter(None, said)),
        comments.strip(),
    )
