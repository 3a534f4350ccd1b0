"""Whether a field needs a release, how large, and what it would cost."""

import math
from dataclasses import dataclass, replace
from typing import Literal

from aphidsim.arrays import Floats
from aphidsim.models import plan as model
from aphidsim.models.advice.rule import Reason, reaches, trend
from aphidsim.models.plan import WEEK, Feeding, Predation
from aphidsim.records.season import SHARES, Season
from aphidsim.study import advice
from aphidsim.study.advice import Outlook
from aphidsim.study.advice.advice import Depth
from aphidsim.study.fit.units import stems_per_count
from aphidsim.study.plan.follow_up import FollowUp, follow_ups, predation_at, recorded, share_eaten
from aphidsim.study.plan.settings import CropSettings, PlanSettings
from aphidsim.study.study import Study

# Why a field can have no plan, and why one that has a plan needs no release.
Obstacle = Literal["no-advice", "no-threshold", "old", "share", "aphid-days", "refuge"]
Respite = Literal[
    "none", "disturbed", "falling", "held", "wait", "released", "season-ends", "under"
]
_M2_PER_HECTARE = 10_000
_RESPITES: dict[Reason, Respite] = {
    Reason.DISTURBED: "disturbed",
    Reason.FALLING: "falling",
    Reason.GONE: "falling",
    Reason.HELD: "held",
}
_DAYS_TO_TAKE_HOLD = 3


@dataclass(frozen=True, eq=False)
class Plan:
    """It starts from the `count` on `day`, and its other days run from there.

    `releases` are those to make, or with the respite "released" those on record. `end` is the
    season's. `treated` holds the days and the aphids on them, if there are releases.
    These aphids decide the advice, and make up this `share` of what the enemies eat.
    """

    season: Season
    settings: PlanSettings
    crop: CropSettings
    day: float
    count: float
    threshold: float
    predation: Predation
    lead: int
    end: float | None
    share: float = 1.0
    respite: Respite | None = None
    releases: tuple[Feeding, ...] = ()
    treated: tuple[Floats, Floats] | None = None

    @property
    def needed(self) -> bool:
        return self.respite is None

    @property
    def batches(self) -> list[tuple[float, float]]:
        """The day of the season of each release to come, and its enemies in the counts' unit."""
        coming = () if self.respite == "released" else self.releases
        return [
            (self.day + day, feeding / self.share / self.settings.appetite)
            for day, feeding in coming
        ]

    @property
    def enemies(self) -> float:
        return self.batches[0][1] if self.needed else 0.0

    @property
    def peak(self) -> float | None:
        return float(self.treated[1].max()) if self.treated else None

    @property
    def recount_day(self) -> float | None:
        """A week after the count, in time for the next order, unless the season is over by then."""
        days = max(WEEK, self.releases[0][0] + _DAYS_TO_TAKE_HOLD)
        return None if self.end is not None and days > self.end else self.day + days

    @property
    def back_under(self) -> float | None:
        """The days from the count until aphids are down to the threshold, after the release."""
        assert self.treated
        days, counts = self.treated
        under = days[(days > self.releases[0][0]) & (counts <= self.threshold * (1 + 1e-4))]
        return float(under[0]) if len(under) else None

    def per_m2(self, enemies: float) -> float | None:
        return per_m2(self.season, self.crop, enemies)

    def per_hectare(self, enemies: float) -> float | None:
        return self.per_m2(enemies * _M2_PER_HECTARE)

    def cost(self, enemies: float) -> float | None:
        """Per hectare."""
        number, price = self.per_hectare(enemies), self.settings.price
        return None if number is None or price is None else number * price

    def enemies_if(self, appetite: float = 1, stay: float = 1) -> float:
        """The first batch, if those are so many times what is assumed."""
        predation = replace(self.predation, stay=stay * self.predation.stay)
        end = min(self.lead + WEEK, self.end or math.inf)
        releases = model.weekly_releases(predation, self.count, self.threshold, self.lead, end)
        return releases[0][1] / (appetite * self.share * self.settings.appetite)


@dataclass(frozen=True, eq=False)
class Planning:
    """A field's `plan`, or else the `obstacle` to one, and how its earlier releases turned out."""

    outlook: Outlook
    follow_ups: list[FollowUp]
    plan: Plan | None = None
    obstacle: Obstacle | None = None


def per_m2(season: Season, crop: CropSettings, enemies: float) -> float | None:
    stems = stems_per_count(season)
    return enemies / stems * crop.density if stems and crop.density else None


def planning(study: Study, season: Season, depth: Depth = "forecast") -> Planning:
    outlook, settings = advice.outlook(study, season, depth), study.setting(PlanSettings)
    earlier, crop = follow_ups(study, outlook), settings.crop_of(season.season_id)
    # One end may be given for a whole file, and lie years after its earlier seasons.
    last_day = None if outlook.advice.old else crop.last_day(season)
    if obstacle := _obstacle(outlook):
        return Planning(outlook, earlier, obstacle=obstacle)
    facts, threshold, today = outlook.facts, outlook.threshold, study.today_in(season)
    assert facts and threshold
    count, age = (
        facts.state.count,
        0 if today is None else math.floor(today) - math.floor(facts.day),
    )
    plan = Plan(
        *(season, settings, crop, facts.day, count, threshold.value),
        predation_at(study, outlook, settings.stay_days),
        lead=max(settings.lead_days, age),
        end=None if last_day is None else last_day - facts.day,
        share=share_eaten(outlook),
    )
    if respite := _respite(outlook, plan):
        plan = _as_recorded(plan) if respite == "released" else plan
        return Planning(outlook, earlier, replace(plan, respite=respite))
    if outlook.action == "treat" and not reaches(count, plan.threshold):
        return Planning(outlook, earlier, obstacle="aphid-days")
    if plan.threshold <= plan.predation.refuge:
        return Planning(outlook, earlier, obstacle="refuge")
    return Planning(outlook, earlier, _with_batches(plan))


def _obstacle(outlook: Outlook) -> Obstacle | None:
    if outlook.facts and outlook.threshold is None:
        return "no-threshold"
    if outlook.advice.old and outlook.ground != Reason.PAST_STAGE:
        return "old"
    if outlook.action == "unknown":
        return "no-advice"
    return "share" if outlook.season.unit in SHARES else None


def _respite(outlook: Outlook, plan: Plan) -> Respite | None:
    assert outlook.facts
    if outlook.ground != Reason.DISTURBED and any(
        day >= plan.day for day, _ in plan.season.releases
    ):
        return "released"
    if outlook.action == "none":
        return "none"
    if outlook.ground in _RESPITES:
        return _RESPITES[outlook.ground]
    state = outlook.facts.state
    is_falling = trend(state, outlook.rule) == "falling" and not state.previous_doubted
    if is_falling and outlook.action != "treat":
        return "falling"
    if outlook.over and outlook.action != "treat":
        return "wait"
    return "season-ends" if plan.end is not None and plan.end <= plan.lead else None


def _as_recorded(plan: Plan) -> Plan:
    releases, stay = recorded(plan.season, plan.day, math.inf, plan.share)
    predation = replace(plan.predation, stay=stay)
    end = min(releases[-1][0] + WEEK, math.inf if plan.end is None else max(plan.end, 0))
    treated = model.course(predation, plan.count, releases, end)
    return replace(plan, predation=predation, releases=releases, treated=treated)


def _with_batches(plan: Plan) -> Plan:
    weeks = model.weekly_releases(plan.predation, plan.count, plan.threshold, plan.lead, plan.end)
    releases = tuple(week for week in weeks if week[1])
    treated = model.course(plan.predation, plan.count, releases, plan.end or plan.lead + WEEK)
    respite: Respite | None = None if weeks[0][1] else "under"
    return replace(plan, respite=respite, releases=releases, treated=treated if releases else None)
