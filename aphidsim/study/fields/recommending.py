"""The adviser's own word on a field's last visit: how it is made, and how long it stands."""

import datetime
from dataclasses import replace

from aphidsim import text
from aphidsim.errors import AphidSimError
from aphidsim.i18n import tr
from aphidsim.records.recommendations import recommend, recommendation_at
from aphidsim.records.records import Recommendation, Records
from aphidsim.records.season import Season, Survey
from aphidsim.study.advice import Outlook
from aphidsim.study.fields.week import today_of, when_text
from aphidsim.study.study import Study

STANDS_FOR_DAYS = 7


def last_visit(season: Season) -> float:
    """The time of its last count, as the records have it."""
    return float(max(season.day[season.counted], default=0)) + season.origin


def counts_mark(survey: Survey) -> int:
    """A number that changes when any field is counted again, sprayed or cut."""
    return sum(round(last_visit(season)) + len(season.events) for season in survey.seasons)


def visit_text(season: Season) -> str:
    """The date or day of its last count, as the history writes it."""
    day = last_visit(season) - season.origin
    return when_text(season.date_of(day) or day)


def latest_recommendation(study: Study, season: Season) -> Recommendation | None:
    """That of the season's last visit, whether or not it still stands."""
    if season.season_id not in study.records:
        return None
    return recommendation_at(study.records.season(season.season_id), last_visit(season))


def why_lapsed(study: Study, outlook: Outlook, recommendation: Recommendation) -> str:
    """Why the last visit's recommendation must not go out again, or nothing if it may."""
    if len(outlook.season.events) > recommendation.events:
        return tr("The field has been sprayed or cut since your recommendation.")
    written = recommendation.written and datetime.date.fromisoformat(recommendation.written)
    # A comment from an older study is taken to be as old as its count.
    if (today_of(study) - written).days >= STANDS_FOR_DAYS if written else outlook.advice.old:
        return tr("Your recommendation is a week old or more.")
    if recommendation.rule and outlook.action not in (recommendation.rule, recommendation.action):
        return tr("The program's advice has changed since your recommendation.")
    return ""


def standing_recommendation(study: Study, outlook: Outlook) -> Recommendation | None:
    latest = latest_recommendation(study, outlook.source)
    return None if latest is None or why_lapsed(study, outlook, latest) else latest


def with_recommendation(study: Study, outlook: Outlook, typed: Recommendation) -> Records:
    """The records with what was `typed`, dated today and set against the rule's action."""
    recommendation = replace(
        typed,
        time=last_visit(outlook.source),
        written=today_of(study).isoformat(),
        rule=outlook.action,
        events=len(outlook.season.events),
    )
    if (
        typed.action not in (None, outlook.action)
        and outlook.action != "unknown"
        and not typed.words
    ):
        raise AphidSimError(tr("Give your reason for overruling the program's advice."))
    if not (typed.action or details_text(typed)):
        raise AphidSimError(tr("Choose an action, or write what you recommend."))
    return recommend(study.records, outlook.source.season_id, recommendation)


def details_text(recommendation: Recommendation) -> str:
    """Its words, product, rate and harvest interval, as typed."""
    details = {
        tr("Product"): recommendation.product,
        tr("Application rate"): recommendation.rate,
        tr("Harvest interval"): recommendation.harvest_interval,
    }
    named = (tr("{name}: {text}", name=name, text=own) for name, own in details.items() if own)
    return "\n".join(filter(None, [recommendation.words, " · ".join(named)]))


def signature(recommendation: Recommendation, season: Season) -> str:
    """Whose word it is, and of when. One from an older study has only its visit's date."""
    written = recommendation.written
    when = (
        text.date(datetime.date.fromisoformat(written))
        if written
        else season.when(last_visit(season) - season.origin)
    )
    if recommendation.by:
        return tr("Recommendation of {name}, {date}", name=recommendation.by, date=when)
    return tr("Your adviser's recommendation, {date}", date=when)
