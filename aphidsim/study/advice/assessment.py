"""A season at one of its counts: the facts, the forecast, and the line of the rule that applies."""

from dataclasses import dataclass

import numpy as np

from aphidsim.arrays import Flags, Floats
from aphidsim.errors import AphidSimError
from aphidsim.models.advice import rule as rules
from aphidsim.models.advice.rule import HORIZON, AdviceRule, FieldState, Ground, Limit
from aphidsim.models.advice.scores import LEVELS
from aphidsim.study.advice.settings import AdviceSettings
from aphidsim.study.advice.thresholds import Threshold, threshold_for
from aphidsim.study.cache import cached
from aphidsim.study.forecast.forecasting import Forecast, forecast_in_survey
from aphidsim.study.study import Study
from aphidsim.survey.season import Event, Season


@dataclass(frozen=True, eq=False)
class Facts:
    """The last count, on `day`. `event` is the latest spray or cut since the count before it."""

    state: FieldState
    day: float
    previous_day: float | None
    stage_day: float | None
    event: Event | None
    season_aphid_days: float


@dataclass(frozen=True, eq=False)
class Assessment:
    """`season` holds what was known. `facts` is None if nothing was counted.

    The forecast has a row for each day from the last count (0) on, or `no_forecast` says why
    there is none. `chance[d]` is that of having passed the threshold by day d.
    """

    season: Season
    settings: AdviceSettings
    facts: Facts | None
    threshold: Threshold | None
    forecast: Forecast | None
    no_forecast: str
    chance: Floats | None
    ground: Ground

    @property
    def rule(self) -> AdviceRule:
        return self.settings.rule

    @property
    def over(self) -> bool:
        if self.facts is None or self.threshold is None:
            return False
        return rules.is_over(self.facts.state, self.threshold.limit)

    @property
    def chance_soon(self) -> float | None:
        """The chance within the days that the rule looks ahead."""
        return None if self.chance is None else float(self.chance[self.rule.within_days])


def assess(
    study: Study, season: Season, day: float | None = None, horizon: int = HORIZON
) -> Assessment:
    """Judge a season of the study from what was known on its `day`, or from all of it."""
    settings = study.setting(AdviceSettings)
    known = season if day is None else season.until(day)
    facts = facts_of(known)
    state = facts.state if facts else None
    threshold = threshold_for(settings, season.unit, state.stage if state else None)
    limit = threshold.limit if threshold else None
    value = limit.count if limit else None
    try:
        forecast, no_forecast = _forecast(study, season, day, value, horizon), ""
    except AphidSimError as error:
        forecast, no_forecast = None, str(error)
    chance = _chance(state, limit, forecast, horizon) if state and limit else None
    ground = rules.decide(state, limit, chance, settings.rule)
    return Assessment(known, settings, facts, threshold, forecast, no_forecast, chance, ground)


def _forecast(
    study: Study, season: Season, day: float | None, threshold: float | None, horizon: int
) -> Forecast:
    def compute() -> Forecast:
        days = np.arange(horizon + 1.0)
        return forecast_in_survey(study.survey, season, days, threshold, as_of=day)

    return cached(study.survey, (_forecast, season, day), (threshold, horizon), compute)


def _chance(
    state: FieldState, limit: Limit, forecast: Forecast | None, horizon: int
) -> Floats | None:
    if rules.is_over(state, limit):
        return np.ones(horizon + 1)
    if forecast is None or forecast.p_threshold is None:
        return None
    if limit.aphid_days is None:
        return forecast.p_threshold
    by_load = rules.chance_of_load(forecast.quantiles, LEVELS, limit.aphid_days - state.aphid_days)
    return np.maximum(forecast.p_threshold, by_load)


def interruptions(season: Season) -> Flags:
    """For each count, whether a spray or cut came since the one before.

    A field is counted before it is treated, so an event on a count's day follows that count.
    """
    before = np.searchsorted([event.day for event in season.events], season.day[season.counted])
    return np.diff(before, prepend=before[:1]) > 0


def facts_of(season: Season) -> Facts | None:
    day, counts = season.day[season.counted], season.aphids[season.counted]
    if not len(day):
        return None
    interrupted = interruptions(season)
    load = rules.aphid_days(day, counts)
    restart = max(np.flatnonzero(interrupted), default=0)
    enemies = season.columns.get("enemies", np.full(len(season), np.nan))[season.counted][-1]
    stage, stage_day = _latest_stage(season)
    recent = [event for event in season.events if event.day >= day[-2:][0]]
    state = FieldState(
        count=float(counts[-1]),
        previous=float(counts[-2]) if len(day) > 1 else None,
        aphid_days=float(load[-1] - load[restart]),
        enemies=float(enemies) if np.isfinite(enemies) else None,
        stage=stage,
        interrupted=bool(interrupted[-1]),
        disturbed=any(event.day >= day[-1] for event in recent),
    )
    previous_day = float(day[-2]) if len(day) > 1 else None
    event = recent[-1] if recent else None
    return Facts(state, float(day[-1]), previous_day, stage_day, event, float(load[-1]))


def _latest_stage(season: Season) -> tuple[float, float] | tuple[None, None]:
    """A crop only moves on, so an earlier stage still bounds it, unless it was cut since."""
    stages = season.values("crop_stage")
    if stages is None:
        return None, None
    row = np.flatnonzero(np.isfinite(stages))[-1]
    if any(event.role == "cut" and event.day >= season.day[row] for event in season.events):
        return None, None
    return float(stages[row]), float(season.day[row])
