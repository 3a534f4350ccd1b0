"""The risk of barley yellow dwarf virus in a young crop: its T-sum, and what to say of it."""

import datetime
from dataclasses import dataclass

import numpy as np

from aphidsim import text
from aphidsim.i18n import tr
from aphidsim.models.advice import virus
from aphidsim.models.advice.rule import Virus
from aphidsim.study.advice.facts import Facts
from aphidsim.survey.season import Season

# Beyond this, today says nothing of the crop that was counted.
_LONGEST_WAIT = 120


@dataclass(frozen=True, eq=False)
class VirusRisk:
    """`lacking` says why it cannot be judged. With no stage on record, it is not `binding`."""

    t_sum: virus.TSum | None
    lacking: str
    binding: bool
    since_spray: bool = False
    days_forecast: int = 0

    @property
    def call(self) -> Virus | None:
        now = self.t_sum.now if self.t_sum else 0
        if now >= virus.LOOK:
            return "inspect" if now >= virus.INSPECT else "look"
        return "unjudged" if self.lacking else None


def virus_risk(season: Season, facts: Facts, today: float | None) -> VirusRisk | None:
    """None once the crop is old enough to be safe."""
    if facts.stage and facts.stage.low >= virus.UNTIL_STAGE:
        return None
    sprays = [event.day for event in season.events if event.role == "sprayed"]
    emerged = season.field.emergence and season.day_of(
        datetime.date.fromisoformat(season.field.emergence)
    )
    starts = [day + virus.AFTER_SPRAY for day in sprays[-1:]] + (
        [emerged] if isinstance(emerged, float) else []
    )
    missing = [] if starts else [tr("the date on which the crop emerged")]
    if not np.isfinite(season.daily.get("temperature", np.nan)).any():
        missing.append(tr("daily temperatures"))
    if missing:
        return VirusRisk(None, text.listed(missing), facts.stage is not None)
    today = facts.day if today is None or today > facts.day + _LONGEST_WAIT else today
    found = virus.t_sum(season.daily["day"], season.daily["temperature"], max(starts), today)
    lacking = "" if found.whole else tr("the temperatures of several days")
    since_spray = bool(sprays) and max(starts) == starts[0]
    unseen = (
        season.daily["day"][season.daily["forecast"] == 1] if "forecast" in season.daily else ()
    )
    days_forecast = int(np.isin(found.days[:-1], unseen).sum())
    return VirusRisk(found, lacking, facts.stage is not None, since_spray, days_forecast)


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
