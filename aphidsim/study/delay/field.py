"""The delay model fitted to a season, and the simulator and controller started from that fit."""

import math
from dataclasses import asdict, dataclass, replace

from aphidsim.cache import cached
from aphidsim.i18n import tr
from aphidsim.models.delay.fit import DelayFit, fit_counts
from aphidsim.models.delay.parameters import Start, Trigger
from aphidsim.models.rounding import significant
from aphidsim.records.season import Season
from aphidsim.study.delay.settings import DelaySettings, ReleaseSettings, Source
from aphidsim.study.delay.wording import fit_doubts
from aphidsim.study.fit.delay_settings import delay_choices
from aphidsim.study.fit.drivers import counts_alone
from aphidsim.study.origins import Origin
from aphidsim.study.releases import action_threshold
from aphidsim.study.study import Study
from aphidsim.study.words import Words
from aphidsim.text import number, paragraph, percent

_PLAN_DAYS = 60


@dataclass(frozen=True, eq=False)
class FieldFit:
    season: Season
    fit: DelayFit
    held: tuple[str, ...] = ()

    @property
    def first_day(self) -> float:
        return float(self.season.day[self.season.counted][0])

    @property
    def last_day(self) -> float:
        return float(self.season.day[self.season.counted][-1])

    @property
    def marks(self) -> dict[str, Origin]:
        return {
            name: "fitted" if name in self.fit.intervals else "assumed" for name in self.fit.values
        }

    @property
    def source(self) -> Source:
        season, fit = self.season, self.fit
        fitted = tuple(item for item in asdict(fit.model).items() if item[0] in fit.intervals)
        disturbed = any(event.day >= self.last_day for event in season.events)
        return Source(season.name, season.unit, fitted, fit.r2_log, disturbed=disturbed)

    @property
    def words(self) -> Words:
        note = tr(
            "The model puts every decline down to enemy pressure, which it infers from past "
            "aphids. It uses no enemy counts, weather or crop stage."
        )
        return Words.of(self._headline(), fit_doubts(self.source), [note])

    def _headline(self) -> str:
        explained = tr(
            "The model explains {share} of the variation in log counts.",
            share=percent(max(self.fit.r2_log, 0)),
        )
        if "a" not in self.fit.intervals:
            return explained
        doubling = number(math.log(2) / self.fit.model.a, 2)
        return paragraph([explained, tr("While few, aphids double in {days} days.", days=doubling)])


def fit_season(study: Study, season: Season) -> FieldFit:
    choices = delay_choices(study)

    def compute() -> FieldFit:
        fit = fit_counts(counts_alone(season), choices)
        return FieldFit(season, fit, tuple(name for name, _ in choices.held))

    return cached(season, fit_counts, choices, compute)


def started_from(study: Study, season: Season) -> tuple[DelaySettings, ReleaseSettings]:
    """The simulator starts at the first count, and the controller at the last."""
    field = fit_season(study, season)
    fit, last_date = field.fit, season.date_of(field.last_day)
    counts, action = season.aphids[season.counted], action_threshold(study, season)
    h = action or significant(counts.max() / 2, 2)
    delay = replace(
        study.setting(DelaySettings),
        model=fit.model,
        start=fit.start,
        earlier=(),
        days=float(math.ceil(field.last_day - field.first_day + _PLAN_DAYS)),
        source=replace(field.source, threshold=h, guessed=action is None),
    )
    # A count of zero only says that aphids are too few to find.
    now = float(counts[-1]) or float(fit.orbit.x[-1])
    # With k = γ2·h, an enemy kills on release what it eats in a day. A fixed k would make the
    # number of enemies proportional to γ2, which a season that is still rising does not reveal.
    release = replace(
        study.setting(ReleaseSettings).at_own_prices(),
        trigger=Trigger(h, significant(fit.model.gamma2 * h)),
        alpha=None,
        start=Start.near(now, fit.orbit.y[-1]),
        days=_PLAN_DAYS,
        first_date=last_date.isoformat() if last_date else None,
    )
    return delay, release
