"""A season at one of its counts: the facts, the forecast, and the line of the rule that applies."""

from dataclasses import dataclass, field, replace
from functools import partial
from typing import Self

import numpy as np

from aphidsim.arrays import Floats
from aphidsim.cache import cached
from aphidsim.errors import AphidSimError
from aphidsim.importing.doubts import other_reading
from aphidsim.models.advice import rule as rules
from aphidsim.models.advice.rule import (
    ACTIONS,
    HORIZON,
    URGENCY,
    Action,
    AdviceRule,
    FieldState,
    Limit,
    Reason,
)
from aphidsim.models.advice.sampling import Taylor
from aphidsim.models.advice.scores import LEVELS
from aphidsim.records.problems import Doubt
from aphidsim.records.season import Season, Survey
from aphidsim.study.advice.count_interval import count_interval_of
from aphidsim.study.advice.facts import Facts, facts_of, mummy_share
from aphidsim.study.advice.virus import VirusRisk, virus_risk
from aphidsim.study.doubts import doubts_on
from aphidsim.study.forecast.forecasting import Forecast, forecast_in_survey
from aphidsim.study.species import with_only
from aphidsim.study.study import Study
from aphidsim.study.thresholds.applying import Applied, applied_to
from aphidsim.study.thresholds.limits import Threshold, as_share, thresholds_of, uncovered
from aphidsim.study.thresholds.settings import AdviceSettings


@dataclass(frozen=True)
class DecisiveDoubt:
    """A doubt that could change the action: that `as_typed`, and `otherwise` if it can be told.

    `with_others` says that it does so only if the field's other doubts are slips as well.
    """

    doubt: Doubt
    as_typed: Action
    otherwise: Action | None
    with_others: bool = False


@dataclass(frozen=True, eq=False)
class Assessment:
    """Of the survey's season `source`. `facts` is None if nothing was counted.

    `season` is what was known of the series that decides: the counts, those of some species or,
    under another `role`, a share recorded beside them. `uncovered` are the headers of species that
    were found and have no limit.

    The forecast has a row for each day from the last count (0) on, or
    `no_forecast` says why there is none. `chance[d]` is that of being over the threshold by day d.
    Where a share decides, `of_counts` is what the counts alone gave.
    """

    source: Season
    season: Season
    role: str
    settings: AdviceSettings
    applied: Applied | None
    facts: Facts | None
    threshold: Threshold | None
    forecast: Forecast | None
    no_forecast: str
    chance: Floats | None
    ground: Reason
    law: Taylor | None
    virus: VirusRisk | None
    doubts: tuple[Doubt, ...]
    decisive_doubt: DecisiveDoubt | None
    of_counts: "Assessment | None" = field(default=None, kw_only=True)
    uncovered: tuple[str, ...] = field(default=(), kw_only=True)

    @property
    def action(self) -> Action:
        return ACTIONS[self.ground]

    @property
    def rule(self) -> AdviceRule:
        return self.settings.rule

    @property
    def first_doubt(self) -> Doubt | None:
        """The one most worth settling. The enemies' basis matters only over the threshold."""
        pressing = (doubt for doubt in self.doubts if doubt.kind != "enemy-basis" or self.over)
        return self.decisive_doubt.doubt if self.decisive_doubt else next(pressing, None)

    @property
    def is_of_all_counts(self) -> bool:
        return self.role == "aphids" and not (self.threshold and self.threshold.partial)

    @property
    def wait(self) -> int:
        """The days to the next visit, as far as the count and the forecast set them."""
        if self.facts is None or self.threshold is None or self.ground == Reason.PAST_STAGE:
            return self.rule.latest_visit
        count = self.facts.state.count
        return rules.scout_in_days(count, self.threshold.value, self.chance, self.rule)

    @property
    def spray_failed(self) -> bool:
        """Over the threshold and no lower, at the first count after a spray."""
        facts = self.facts
        if self.ground != Reason.OVER or facts is None or facts.previous_day is None:
            return False
        return rules.reaches(facts.state.count, facts.state.previous) and any(
            event.role == "sprayed" and facts.previous_day <= event.day < facts.day
            for event in self.season.events
        )

    def in_counts(self) -> Self:
        """For a picture of all the counts, where a share or some species have decided."""
        return (
            self
            if self.is_of_all_counts
            else replace(self, season=self.source, threshold=None, forecast=None)
        )

    @property
    def over(self) -> bool:
        if self.facts is None or self.threshold is None:
            return False
        return rules.is_over(self.facts.state, self.threshold.limit)

    @property
    def chance_soon(self) -> float | None:
        """The chance of being over now, or within the days that the rule looks ahead."""
        if self.chance is not None:
            return float(self.chance[self.rule.within_days])
        interval = self.facts.state.interval if self.facts else None
        return interval.p_over if interval else None


@dataclass(frozen=True)
class _Asked:
    """`day` is that of a replay. With `brief`, a forecast is made only if it decides."""

    study: Study
    source: Season
    day: float | None
    today: float | None
    horizon: int
    brief: bool
    may_forecast: bool


def assess(
    study: Study,
    season: Season,
    day: float | None = None,
    *,
    brief: bool = False,
    may_forecast: bool = True,
) -> Assessment:
    """Judge a season of the study from what was known on its `day`, or from all of it."""
    today = study.today_in(season) if day is None else day
    rule = study.setting(AdviceSettings).rule
    horizon = min(max(rule.within_days, rule.latest_visit), HORIZON) if brief else HORIZON
    asked = _Asked(study, season, day, today, horizon, brief, may_forecast)
    known = season if day is None else season.until(day)
    known = known if today is None else known.without_plans(today)
    assessment = _judged(asked, known)
    decisive_doubt = (
        _decisive_doubt(asked, known, assessment) if assessment.action != "unknown" else None
    )
    return (
        replace(assessment, ground=Reason.DOUBT, decisive_doubt=decisive_doubt)
        if decisive_doubt
        else assessment
    )


def _decisive_doubt(asked: _Asked, known: Season, assessment: Assessment) -> DecisiveDoubt | None:
    if crop := next((doubt for doubt in assessment.doubts if doubt.kind == "crop"), None):
        return DecisiveDoubt(crop, assessment.action, "unknown")
    unread = next((doubt for doubt in assessment.doubts if doubt.kind == "last-count"), None)
    if (
        unread
        and assessment.ground != Reason.PAST_STAGE
        and not _treats_anyway(known, assessment, unread)
    ):
        return DecisiveDoubt(unread, assessment.action, None)
    of_site = asked.study.survey.of_field(known.field_id)

    def action_on(reading: Season) -> Action:
        then = _judged(replace(asked, brief=True), reading)
        hidden = (
            unread and assessment.ground == Reason.PAST_STAGE and then.ground != Reason.PAST_STAGE
        )
        return "unknown" if hidden else then.action

    slips, all_slipped = [], known
    for doubt in _still_bearing(known, assessment.doubts):
        if (other := other_reading(known, doubt, of_site)) is None:
            continue
        if (action := action_on(other)) != assessment.action:
            return DecisiveDoubt(doubt, assessment.action, action)
        slips.append(doubt)
    if len(slips) > 1:
        # Stages go first, so that a visit that is moved keeps its own.
        for doubt in sorted(slips, key=lambda doubt: doubt.kind != "stage"):
            all_slipped = other_reading(all_slipped, doubt, ()) or all_slipped
        if (action := action_on(all_slipped)) != assessment.action:
            return DecisiveDoubt(slips[0], assessment.action, action, with_others=True)
    # A value that is not in use could be any visit's, but no replay knew of it.
    unplaced = next(
        (doubt for doubt in assessment.doubts if doubt.kind in ("unplaced", "outdated")), None
    )
    if unplaced and asked.day is None and assessment.ground != Reason.OVER:
        return DecisiveDoubt(unplaced, assessment.action, None)
    return None


def _treats_anyway(known: Season, assessment: Assessment, unread: Doubt) -> bool:
    """Whether only a share is lost, of a visit whose count calls for treatment by itself."""
    whole = known.at("unreadable_cell", int(np.searchsorted(known.day, unread.day or 0))) is None
    both = assessment.applied is not None and assessment.applied.preset.needs_both
    return whole and assessment.ground == Reason.OVER and assessment.role == "aphids" and not both


def _still_bearing(known: Season, doubts: tuple[Doubt, ...]) -> list[Doubt]:
    """A doubted stage no longer matters once a later one is sound."""
    doubted = {doubt.day for doubt in doubts if doubt.kind == "stage"}
    staged = known.day[np.isfinite(known.columns.get("crop_stage", known.day))].tolist()
    settled_until = next((day for day in reversed(staged) if day not in doubted), -np.inf)
    return [d for d in doubts if d.kind != "stage" or (d.day or 0) >= settled_until]


def _judged(asked: _Asked, known: Season) -> Assessment:
    """Every limit that the data allow is tested, and the most urgent result stands."""
    doubts = tuple(doubts_on(asked.study, known, asked.today))
    applied = applied_to(asked.study.setting(AdviceSettings), known)
    tested = _current(thresholds_of(applied, known))
    results = [_on_series(asked, known, each, applied, doubts) for each in tested]
    of_counts = next((each for each in results if each.role == "aphids"), None)
    of_counts = of_counts or _on_series(asked, known, None, applied, doubts)
    decisive = min(results, key=_urgency, default=of_counts)
    others = tuple(uncovered(applied, known, tested))
    ground = decisive.ground
    return replace(
        decisive,
        ground=Reason.OTHER_SPECIES
        if others and decisive.action in ("none", "unknown")
        else ground,
        uncovered=others,
        of_counts=None if decisive.role == "aphids" else of_counts,
    )


def _current(thresholds: list[Threshold]) -> list[Threshold]:
    """Those of the latest visit. A limit of another stage yields to one that is for this stage."""
    days = {each: each.series.day[each.series.counted][-1:].tolist() for each in thresholds}
    latest = [each for each in thresholds if days[each] and days[each] == max(days.values())]
    in_stage = {each.group for each in latest if not each.nearest}
    return [each for each in latest if not (each.nearest and each.group in in_stage)]


def _urgency(each: Assessment) -> tuple[float, ...]:
    assert each.threshold
    return URGENCY.index(each.action), each.wait, each.role != "aphids", -each.threshold.nearness


def _on_series(
    asked: _Asked,
    known: Season,
    threshold: Threshold | None,
    applied: Applied | None,
    doubts: tuple[Doubt, ...],
) -> Assessment:
    series, role = (threshold.series, threshold.role) if threshold else (known, "aphids")
    settings, facts = asked.study.setting(AdviceSettings), facts_of(series)
    limit, law, risk = threshold.limit if threshold else None, None, None
    if facts:
        tested = None if limit is None or limit.tally else limit.count
        interval, law = count_interval_of(asked.study.survey, series, facts, tested)
        if applied and applied.preset.virus:
            risk = virus_risk(
                series, facts, asked.today, asked.study.survey.of_field(series.field_id)
            )
        state = replace(
            facts.state,
            interval=interval,
            small_sample=any(d.kind == "small-sample" and d.day == facts.day for d in doubts),
            previous_doubted=any(
                d.kind == "huge-count" and d.day == facts.previous_day for d in doubts
            ),
            virus=risk.call if risk and risk.binding else None,
            mummies=mummy_share(known, facts.day),
        )
        if threshold:
            stage = None if threshold.growth.day is None else threshold.growth.low
            state = replace(state, stage=stage, young=threshold.young and risk is None)
        facts = replace(facts, state=state)
    state_now = facts.state if facts else None
    forecast, no_forecast = None, ""
    decided = rules.decide_on_the_count(state_now, limit, settings.rule)
    if asked.may_forecast and not (asked.brief and decided):
        try:
            forecast = _forecast(asked, series, threshold)
        except AphidSimError as error:
            no_forecast = str(error)
    chance = _chance(state_now, limit, forecast, asked.horizon) if state_now and limit else None
    ground = rules.decide(state_now, limit, chance, settings.rule)
    return Assessment(
        asked.source,
        series,
        role,
        settings,
        applied,
        facts,
        threshold,
        forecast,
        no_forecast,
        chance,
        ground,
        law,
        risk,
        doubts,
        None,
    )


def _survey_of(survey: Survey, threshold: Threshold | None) -> Survey:
    """A share is forecast from the other seasons' shares, and a species from their own of it."""
    if threshold is None or (threshold.role == "aphids" and not threshold.partial):
        return survey
    role, headers = threshold.role, threshold.headers
    key = headers if role == "aphids" else role

    def alike(season: Season) -> Season:
        return with_only(season, headers) if role == "aphids" else as_share(season, role)

    def derived() -> Survey:
        having = (season for season in survey.seasons if role in season.columns)
        seasons = (cached(s, (_survey_of, key), None, partial(alike, s)) for s in having)
        return replace(survey, seasons=tuple(seasons))

    return cached(survey, (_survey_of, key), None, derived)


def _forecast(asked: _Asked, series: Season, threshold: Threshold | None) -> Forecast:
    survey, days = _survey_of(asked.study.survey, threshold), np.arange(asked.horizon + 1.0)
    value = threshold.value if threshold else None
    return forecast_in_survey(survey, series, days, value, as_of=asked.day)


def _chance(
    state: FieldState, limit: Limit, forecast: Forecast | None, horizon: int
) -> Floats | None:
    if limit.tally:
        return None
    if rules.is_over(state, limit):
        return np.ones(horizon + 1)
    if forecast is None or forecast.p_threshold is None:
        return None
    chance = np.maximum(forecast.p_threshold, (state.interval and state.interval.p_over) or 0.0)
    if limit.aphid_days is None:
        return chance
    by_load = rules.chance_of_load(forecast.quantiles, LEVELS, limit.aphid_days - state.aphid_days)
    return np.maximum(chance, by_load)
