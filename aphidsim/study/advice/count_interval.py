"""How sure a field's last count is, in its own unit."""

import numpy as np

from aphidsim.arrays import Floats
from aphidsim.cache import cached
from aphidsim.models.advice.sampling import CountInterval, Taylor, count_interval
from aphidsim.records.season import SHARES, Season, Survey
from aphidsim.study.advice.facts import Facts
from aphidsim.study.thresholds.applying import basis, items_counted


def law_for(survey: Survey, season: Season, day: float) -> Taylor:
    """From the replicates of all seasons in this unit, as far as they were known on the day."""
    unit, dated = basis(season), season.day_zero is not None
    when, *visits = cached(survey, law_for, (unit, dated), lambda: _replicated(survey, unit, dated))
    known = when <= day + season.origin
    return Taylor.fitted(*(values[known] for values in visits))


def _replicated(survey: Survey, unit: tuple[str | None, float], dated: bool) -> Floats:
    """A row each for the day, and the mean, variance and degrees of freedom per stem."""
    found = [np.zeros((4, 0))]
    for season in survey.seasons:
        columns, per = season.columns, items_counted(season) or 1
        if (
            basis(season) == unit
            and (season.day_zero is not None) == dated
            and {"aphids_sd", "sample_size"} <= columns.keys()
        ):
            stems = columns["sample_size"] / np.maximum(columns["replicates"], 1)
            variance = (columns["aphids_sd"] / per) ** 2 * stems
            found.append(
                np.array(
                    [
                        season.day + season.origin,
                        season.aphids / per,
                        variance,
                        columns["replicates"] - 1,
                    ]
                )
            )
    return np.concatenate(found, axis=1)


def count_interval_of(
    survey: Survey, season: Season, facts: Facts, limit: float | None
) -> tuple[CountInterval | None, Taylor | None]:
    """With the law that was used, which a share does not need."""
    if facts.sample_size is None:
        return None, None
    law = None if season.unit in SHARES else law_for(survey, season, facts.day)
    per = 100 if law is None else items_counted(season)
    # The assumed law is of stems, and says nothing of sweeps or traps.
    if per is None and law and not law.visits and season.unit is not None:
        return None, None
    per = per or 1
    each = count_interval(facts.state.count / per, facts.sample_size, limit and limit / per, law)
    return CountInterval(each.low * per, each.high * per, each.p_over, each.more), law
