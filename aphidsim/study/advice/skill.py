"""Past counts, each forecast from what was known before it."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from aphidsim.arrays import Flags, Floats
from aphidsim.cache import cached
from aphidsim.errors import AphidSimError
from aphidsim.models.advice import scores
from aphidsim.models.advice.rule import HORIZON
from aphidsim.records.season import Season, Survey
from aphidsim.study.advice.facts import interruptions
from aphidsim.study.forecast.forecasting import forecast_in_survey
from aphidsim.study.processes import map_in_processes
from aphidsim.study.study import Study

_FIRST_TRIALS = 60


@dataclass(frozen=True, eq=False)
class Trial:
    """The forecast made on `day` of the count on `target_day`, as quantiles at `scores.LEVELS`."""

    season: Season
    day: float
    target_day: float
    count: float
    quantiles: Floats
    baseline: Floats


def linked(season: Season) -> Flags:
    """For each count, whether a forecast at the one before can be judged by it."""
    gaps = np.diff(season.day[season.counted], prepend=-np.inf)
    return (gaps <= HORIZON) & ~interruptions(season)


def targets(seasons: Sequence[Season]) -> list[tuple[Season, int]]:
    """The counts that can be forecast, by their place among their season's counts."""
    return [(s, int(place)) for s in seasons for place in np.flatnonzero(linked(s)) if place >= 2]


def run_trial(study: Study, season: Season, place: int) -> Trial | None:
    survey = study.survey

    def compute() -> Trial | None:
        day, counts = season.day[season.counted], season.aphids[season.counted]
        today, target = float(day[place - 1]), float(day[place])
        try:
            forecast = forecast_in_survey(survey, season, [target - today], as_of=today)
        except AphidSimError:
            return None
        baseline = scores.same_as_last(counts[:place])
        return Trial(season, today, target, float(counts[place]), forecast.quantiles[0], baseline)

    return cached(survey, (run_trial, season, place), None, compute)


def skill_of(trials: Sequence[Trial]) -> scores.Skill | None:
    if not trials:
        return None
    groups: dict[Season, int] = {}
    return scores.skill(
        np.array([trial.quantiles for trial in trials]),
        np.array([trial.baseline for trial in trials]),
        np.array([trial.count for trial in trials]),
        np.array([groups.setdefault(trial.season, len(groups)) for trial in trials]),
    )


def sample(survey: Survey, most_counts: int) -> tuple[Season, ...]:
    """The seasons to test: all, or an even spread with about `most_counts` counts."""
    seasons = [season for season in survey.seasons if season.counted.any()]
    counts = sum(int(season.counted.sum()) for season in seasons)
    if counts <= most_counts:
        return tuple(seasons)
    kept = max(1, len(seasons) * most_counts // counts)
    return tuple(seasons[int(i)] for i in np.linspace(len(seasons) - 1, 0, kept).round()[::-1])


def quick_skill(survey: Survey, most_counts: int) -> scores.Skill | None:
    """The backtest's skill, from only as many of its trials as it takes to show that there is some.

    It is worked out once for all the fields of a survey.
    """

    def compute() -> scores.Skill | None:
        found = targets(sample(survey, most_counts))
        places = np.random.default_rng(0).permutation(len(found)).tolist()
        wanted, trials = _FIRST_TRIALS, dict[int, Trial | None]()
        while True:
            more = sorted(places[len(trials) : wanted])
            made = map_in_processes(run_trial, Study(survey), [found[at] for at in more])
            trials.update(zip(more, made, strict=True))
            skill = skill_of([trial for _, trial in sorted(trials.items()) if trial])
            if wanted >= len(found) or (skill and skill.interval and skill.interval[1] < 1):
                return skill
            wanted *= 2

    return cached(survey, quick_skill, most_counts, compute)
