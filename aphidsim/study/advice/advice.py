"""The outlook for a field: its forecast, its threshold and the advice."""

import datetime
import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Literal

from aphidsim import text
from aphidsim.cache import cached
from aphidsim.i18n import language, trn
from aphidsim.models.advice.rule import URGENCY, Action, Reason
from aphidsim.progress import stage
from aphidsim.records.season import NEW_SEASON_GAP, Season, Survey
from aphidsim.study.advice.assessment import Assessment, assess
from aphidsim.study.advice.settings import BacktestSettings
from aphidsim.study.advice.skill import quick_skill
from aphidsim.study.advice.wording import Advice, advise
from aphidsim.study.processes import map_in_processes
from aphidsim.study.study import Study
from aphidsim.study.thresholds import AdviceSettings

Depth = Literal["count", "action", "forecast", "skill"]


@dataclass(frozen=True, eq=False)
class Outlook(Assessment):
    """`finished` says that the season is over. `no_skill` is also among the advice's warnings."""

    advice: Advice
    finished: bool = False
    no_skill: str = ""


def outlook(study: Study, season: Season, depth: Depth = "skill") -> Outlook:
    """The outlook for any season of the study, however awkward. Any thread may call it.

    Every `depth` gives the same action, verdict and next visit. "action" makes no more forecast
    than those need, and "forecast" leaves out the slow check of skill, which only adds a warning.
    The exception is "count", which makes no forecast: it tells whether the count is too old to use.
    """
    if depth == "count":
        return _advised(study, assess(study, season, may_forecast=False))
    if depth == "action":
        brief = assess(study, season, brief=True)
        if brief.forecast or brief.ground in (Reason.OVER, Reason.PAST_STAGE):
            return _advised(study, brief)
    whole = _cached(study, season, lambda: _advised(study, assess(study, season)))
    if depth != "skill" or whole.forecast is None or not (no_skill := skill_warning(study)):
        return whole
    advice = replace(whole.advice, remarks=(no_skill, *whole.advice.remarks))
    return replace(whole, advice=advice, no_skill=no_skill)


def outlooks(
    study: Study, seasons: Sequence[Season] | None = None, depth: Depth = "skill"
) -> list[Outlook]:
    """Every season, or those given: most urgent first, and finished seasons last."""
    seasons = study.survey.seasons if seasons is None else seasons
    if depth == "skill":
        with stage(0, 0.3):
            skill_warning(study)
        with stage(0.3, 1):
            return [outlook(study, each.source) for each in outlooks(study, seasons, "forecast")]
    made = map_in_processes(outlook, study, [(season, depth) for season in seasons])

    def shared(each: Outlook) -> Outlook:
        # One that another process made serves this one's pages and reports too.
        return _cached(study, each.source, lambda: each)

    return sorted(made if depth in ("count", "action") else map(shared, made), key=urgency)


def replayed(study: Study, season: Season, day: float) -> Outlook:
    """What the program would have said on a day of the season."""
    return _advised(study, assess(study, season, day), day)


def _advised(study: Study, at_count: Assessment, day: float | None = None) -> Outlook:
    """Every outlook is made here. It speaks as of today, or as of the `day` of a replay."""
    finished = day is None and at_count.source in finished_seasons(study)
    advice = advise(at_count, study.today_in(at_count.source) if day is None else day, finished)
    ground = at_count.ground if advice.action == at_count.action else Reason.OLD
    return Outlook(**vars(replace(at_count, ground=ground)), advice=advice, finished=finished)


def _cached(study: Study, season: Season, compute: Callable[[], Outlook]) -> Outlook:
    key = study.setting(AdviceSettings), study.today_in(season), language()
    return cached(study.survey, (outlook, season), key, compute)


def latest_seasons(survey: Survey, seasons: Sequence[Season]) -> list[Season]:
    """Of these seasons, each field's latest and any that runs beside it, but no archived one's."""
    latest = {s.field_id: s for s in sorted(seasons, key=lambda season: _last_date(season) or 0)}
    finished = _finished(survey)
    current = [s for s in seasons if s is latest[s.field_id] or s not in finished]
    return [season for season in current if not season.archived] or current


def finished_seasons(study: Study) -> frozenset[Season]:
    # A day number takes every season back to that day, so that none is over.
    return frozenset() if isinstance(study.as_of, int | float) else _finished(study.survey)


def previous_action(study: Study, season: Season) -> Action | None:
    """What the advice was at the visit before the last."""
    days = season.day[season.counted]
    if len(days) < 2:
        return None

    def compute() -> Action:
        return assess(study, season, float(days[-2]), brief=True).action

    return cached(study.survey, (previous_action, season), study.setting(AdviceSettings), compute)


def skill_warning(study: Study) -> str:
    skill = quick_skill(study.survey, study.setting(BacktestSettings).most_counts)
    if skill is None or skill.ratio < 1:
        return ""
    return trn(
        "The backtest on your own counts shows no skill: in {n} try, the forecast did no better "
        "than “same as the last count”. Trust the count more than the forecast.",
        "The backtest on your own counts shows no skill: in {n} tries, the forecast did no better "
        "than “same as the last count”. Trust the count more than the forecast.",
        skill.forecasts,
    )


def _last_date(season: Season) -> int | None:
    return season.origin + math.floor(season.day[-1]) if season.day_zero and len(season) else None


def _finished(survey: Survey) -> frozenset[Season]:
    def compute() -> frozenset[Season]:
        ends = {season: _last_date(season) for season in survey.seasons}
        # One mistyped year must not put all other fields out of season.
        today = datetime.date.today().toordinal()
        newest = max((end for end in ends.values() if end and end <= today), default=0)
        # A field that has long gone uncounted, while others have not, is out of season.
        over = {season for season, end in ends.items() if end and end < newest - NEW_SEASON_GAP}
        over.update(season for season in survey.seasons if season.archived)
        for seasons in survey.by_field.values():
            if all(ends[season] for season in seasons):
                # Seasons that overlap, such as two sowings, are both current.
                begun = max((ends[s] or 0) - (s.day[-1] - s.day[0]) for s in seasons)
                over.update(season for season in seasons if (ends[season] or 0) < begun)
            else:
                over.update(seasons[:-1])
        return frozenset(over)

    return cached(survey, _finished, None, compute)


def urgency(each: Outlook) -> tuple[float, ...]:
    if each.finished:
        return 1, -(_last_date(each.source) or 0)
    count = each.facts.state.count if each.facts else 0.0
    share = count / each.threshold.value if each.threshold else math.log1p(count)
    open_to_treat = each.ground != Reason.PAST_STAGE
    chance = text.whole_percent(each.chance_soon or 0.0)
    # A doubt that hides a treatment is as urgent as one.
    hidden = (
        [each.decisive_doubt.as_typed, each.decisive_doubt.otherwise or "treat"]
        if each.decisive_doubt
        else []
    )
    rank = min(
        URGENCY.index(action) for action in (each.advice.action_at_count, *hidden)
    ) + 0.5 * bool(hidden)
    return 0, rank, each.advice.old, -open_to_treat, -chance, -share
