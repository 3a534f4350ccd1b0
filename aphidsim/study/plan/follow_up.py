"""The first count after a recorded release, beside what the plan expected of it."""

import itertools
from dataclasses import dataclass, replace

import numpy as np

from aphidsim.cache import cached
from aphidsim.models.advice.rule import HORIZON
from aphidsim.models.plan import WEEK, Feeding, Predation, course, growth_from
from aphidsim.records.season import SHARES, Season
from aphidsim.study.advice import Outlook, replayed
from aphidsim.study.fit import FitSettings
from aphidsim.study.study import Study


@dataclass(frozen=True)
class FollowUp:
    """The `count` on `day`. Nothing is `expected` after a spray or cut, or long after a release."""

    release_day: float
    day: float
    count: float
    expected: float | None = None
    untreated: float | None = None


def predation_at(study: Study, outlook: Outlook, stay: float) -> Predation:
    """The model's values at the outlook's count."""
    assert outlook.facts
    forecast, held = outlook.forecast, study.setting(FitSettings).held(outlook.season)
    in_a_week = float(np.interp(WEEK, forecast.days_ahead, forecast.q75)) if forecast else None
    return Predation(growth_from(outlook.facts.state.count, in_a_week), stay, held["Nm"], held["d"])


def share_eaten(outlook: Outlook) -> float:
    """Enemies eat every species, so those that decide the advice get only their share."""
    assert outlook.facts
    count = outlook.facts.state.count
    if outlook.is_of_all_counts or not count:
        return 1.0
    whole = outlook.source.aphids[np.searchsorted(outlook.source.day, outlook.facts.day)]
    return float(count / whole) if whole > count else 1.0


def recorded(
    season: Season, start: float, stop: float, share: float = 1
) -> tuple[tuple[Feeding, ...], float]:
    """The releases from one count until the next, and the stay that the first was recorded with.

    A field is counted before it is treated, so a release on a count's day follows that count.
    """
    made = [(day - start, batch) for day, batch in season.releases if start <= day < stop]
    feeding = tuple((day, batch.enemies * batch.appetite * share) for day, batch in made)
    return feeding, made[0][1].stay_days if made else 0.0


def follow_ups(study: Study, outlook: Outlook) -> list[FollowUp]:
    """Each expectation rests on what was known at the count before, and on no later one."""
    season = outlook.season

    def follow_up(start: float, stop: float, before: float, count: float) -> FollowUp | None:
        releases, stay = recorded(season, start, stop)
        if not releases:
            return None
        result = FollowUp(start + releases[0][0], stop, count)
        disturbed = any(start <= event.day < stop for event in season.events)
        if disturbed or stop - result.release_day > HORIZON:
            return result
        then = replayed(study, outlook.source, start)
        if then.facts is None or then.facts.state.count != before:
            # Something other than these counts decided then, such as a share of plants.
            return None
        model = predation_at(study, then, stay)
        releases, _ = recorded(season, start, stop, share_eaten(then))
        expected, untreated = (
            course(model, before, r, stop - start)[1][-1] for r in (releases, ())
        )
        return replace(result, expected=float(expected), untreated=float(untreated))

    def compute() -> list[FollowUp]:
        days, counts = season.day[season.counted].tolist(), season.aphids[season.counted].tolist()
        visits = zip(itertools.pairwise(days), itertools.pairwise(counts), strict=True)
        return list(filter(None, (follow_up(*span, *pair) for span, pair in visits)))

    if not season.releases or season.unit in SHARES:
        return []
    key = outlook.settings, study.setting(FitSettings)
    return cached(study.survey, (follow_ups, outlook.source), key, compute)
