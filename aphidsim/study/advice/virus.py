"""The risk of barley yellow dwarf virus in a young crop: its T-sum, and what to say of it."""

import datetime
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from aphidsim import text
from aphidsim.arrays import Floats
from aphidsim.i18n import tr
from aphidsim.models.advice import virus
from aphidsim.models.advice.rule import Virus
from aphidsim.records.season import Season
from aphidsim.study.advice.facts import Facts

# Beyond this, today says nothing of the crop that was counted.
_LONGEST_WAIT = 120
# Where the T-sum is used, no cereal is past tillering in these months.
_AUTUMN_AND_WINTER = (9, 10, 11, 12, 1, 2)


@dataclass(frozen=True, eq=False)
class VirusRisk:
    """`lacking` says why it cannot be judged. It is `binding` if the crop is surely young."""

    t_sum: virus.TSum | None
    lacking: str
    binding: bool
    since_spray: bool = False
    days_forecast: int = 0

    @property
    def call(self) -> Virus:
        now = self.t_sum.now if self.t_sum else 0
        if now >= virus.LOOK:
            return "inspect" if now >= virus.INSPECT else "look"
        return "unjudged" if self.lacking else "low"


def virus_risk(
    season: Season, facts: Facts, today: float | None, of_site: Sequence[Season] = ()
) -> VirusRisk | None:
    """None once the crop is old enough to be safe. Winter may have split it into two seasons."""
    if facts.stage and facts.stage.low >= virus.UNTIL_STAGE:
        return None
    date = season.field.emergence
    emerged = season.day_of(datetime.date.fromisoformat(date)) if date else None
    sprays = [event.day for event in season.events if event.role == "sprayed"]
    counted_on, missing = season.date_of(facts.day), []
    binding = bool(facts.stage or (counted_on and counted_on.month in _AUTUMN_AND_WINTER))
    if emerged is not None and emerged > facts.day:
        missing.append(tr("a date of emergence that is not after the last count"))
    elif emerged is not None:
        sprays += [day for day in _sprays_before(season, of_site) if day >= emerged]
    elif not sprays:
        missing.append(tr("the date on which the crop emerged"))
    if (daily := _daily_temperatures(season)) is None:
        missing.append(tr("daily temperatures"))
    if missing or daily is None:
        return VirusRisk(None, text.listed(missing), binding)
    protected_until = max(sprays, default=-np.inf) + virus.AFTER_SPRAY
    start = protected_until if emerged is None else max(emerged, protected_until)
    today = facts.day if today is None or today > facts.day + _LONGEST_WAIT else today
    found = virus.t_sum(*daily, start, today)
    lacking = "" if found.whole else tr("the temperatures of several days")
    since_spray = start == protected_until
    unseen = (
        season.daily["day"][season.daily["forecast"] == 1] if "forecast" in season.daily else ()
    )
    days_forecast = int(np.isin(found.days[:-1], unseen).sum())
    return VirusRisk(found, lacking, binding, since_spray, days_forecast)


def _sprays_before(season: Season, of_site: Sequence[Season]) -> list[float]:
    """Those of the field's earlier seasons, as days of this one."""
    dates = (s.date_of(e.day) for s in of_site for e in s.events if e.role == "sprayed")
    days = (season.day_of(date) for date in dates if date)
    return [day for day in days if day is not None and day < season.day[0]]


def _daily_temperatures(season: Season) -> tuple[Floats, Floats] | None:
    """A station's, or else those of a sheet that has a row for each day."""
    if np.isfinite(season.daily.get("temperature", np.nan)).any():
        return season.daily["day"], season.daily["temperature"]
    own = season.values("temperature")
    is_daily = len(season) > 1 and np.median(np.diff(season.day)) == 1
    return (season.day, own) if own is not None and is_daily else None


def virus_sentence(risk: VirusRisk, season: Season) -> str:
    if risk.call == "unjudged" or risk.t_sum is None:
        return tr("The risk of virus (BYDV) is not judged. Missing: {what}.", what=risk.lacking)
    total, day = text.number(round(risk.t_sum.now)), risk.t_sum.day_of_inspection
    said = [
        tr(
            "The T-sum for virus (BYDV) is {total} degree-days, counted from a week after the last "
            "spray.",
            total=total,
        )
        if risk.since_spray
        else tr("The T-sum for virus (BYDV) is {total} degree-days since emergence.", total=total)
    ]
    if risk.lacking:
        said.append(tr("Some days lack a temperature, so it may be higher."))
    if risk.days_forecast:
        said.append(tr("Its last days are from an old weather forecast. Update the weather."))
    if day is not None:
        form = (
            tr("It reached {limit} on {date}.")
            if risk.call == "inspect"
            else tr("If the weather goes on as expected, it will reach {limit} about {date}.")
        )
        said.append(
            form.format(limit=text.number(virus.INSPECT), date=season.when(day, year=False))
        )
    return text.paragraph(said)
