"""A county's forecast: the totals of each township or other group, and the week to come."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.special import bdtr

from aphidsim.i18n import tr
from aphidsim.models.advice.rule import Reason
from aphidsim.records.season import Season
from aphidsim.study.advice.grades import DAYS_AHEAD
from aphidsim.study.fields import district
from aphidsim.study.fields.client_advice import ClientAdvice


@dataclass(frozen=True)
class GroupTotals:
    """Means are weighted by area. `over` is None where no field has a threshold."""

    name: str
    fields: int
    over: int | None
    area: float | None
    area_to_treat: float | None
    mean: float | None
    highest: float | None
    infested: float | None
    stage: str | None
    enemies: float | None


@dataclass(frozen=True)
class WeekAhead:
    """Of `fields` that are under their threshold, `likely` will reach it, and `low` to `high`."""

    fields: int
    likely: int
    low: int
    high: int


def totals(
    name: str, fields: Sequence[ClientAdvice], counted: set[Season], unit: str | None
) -> GroupTotals:
    """Areas are of all the fields, in `unit`, and the rest of those `counted` in this round."""
    area = district.total_area((each.season for each in fields), unit)
    to_treat = [each.season for each in fields if each.standing == "treat"]
    outlooks = [each.outlook for each in fields if each.season in counted]
    counts = {each.source: district.last_count(each.source) for each in outlooks}
    facts = {each.source: each.facts for each in outlooks if each.facts}
    stages = Counter[str]()
    for season, weight in zip(facts, district.weights(list(facts)).tolist(), strict=True):
        stages.update({facts[season].stage_text: weight} if facts[season].stage_text else {})
    return GroupTotals(
        name,
        len(fields),
        sum(each.over for each in outlooks) if any(each.threshold for each in outlooks) else None,
        area,
        district.total_area(to_treat, unit) if to_treat or area is None else 0.0,
        district.mean_by_area(counts),
        max(counts.values(), default=None),
        district.mean_by_area({season: _infested(season) for season in counts}),
        stages.most_common(1)[0][0] if stages else None,
        district.mean_by_area({season: own.state.enemies for season, own in facts.items()}),
    )


def _infested(season: Season) -> float | None:
    role = "aphids" if season.unit == "percent-infested" else "infested"
    return season.at(role, int(np.flatnonzero(season.counted)[-1]))


def by_group(
    fields: Sequence[ClientAdvice], counted: set[Season], unit: str | None
) -> list[GroupTotals]:
    """The worst first, and then all together."""
    groups: dict[str | None, list[ClientAdvice]] = {}
    for advice in fields:
        groups.setdefault(advice.season.field.group, []).append(advice)
    rows = [totals(name or tr("Not stated"), own, counted, unit) for name, own in groups.items()]
    rows.sort(key=lambda row: -(row.mean or 0))
    return [*(rows if any(groups) else []), totals(tr("All fields"), fields, counted, unit)]


def week_ahead(fields: Sequence[ClientAdvice]) -> WeekAhead | None:
    """How many more fields will reach their threshold within a week of their last counts."""
    chances = [
        float(outlook.chance[DAYS_AHEAD])
        for outlook in (advice.outlook for advice in fields)
        if outlook.chance is not None and not outlook.over
        if outlook.ground not in (Reason.PAST_STAGE, Reason.OLD, Reason.DOUBT, Reason.DISTURBED)
    ]
    if not chances:
        return None
    # A binomial is at least as wide as the sum of unequal chances. Shared weather widens it more.
    at_most = bdtr(np.arange(len(chances) + 1), len(chances), np.mean(chances))
    low, high = np.searchsorted(at_most, [0.1, 0.9]).tolist()
    likely = round(sum(chances))
    return WeekAhead(len(chances), likely, min(low, likely), max(high, likely))
