"""Which grid cells and days a study needs weather for, and which fields can have none."""

import datetime
import math
from collections.abc import Sequence
from dataclasses import dataclass

from aphidsim import text
from aphidsim.errors import AphidSimError
from aphidsim.i18n import tr
from aphidsim.records.problems import some
from aphidsim.records.season import Position, Season
from aphidsim.records.services import SERVICES
from aphidsim.records.weather.joining import usual_interval
from aphidsim.study.study import Study

# In days. The T-sum looks a fortnight back, and goes on for four months after the last count.
_BEFORE, _AFTER, _STILL_OPEN = 14, 28, 120
_EARLIEST_EMERGENCE = 366


@dataclass(frozen=True)
class Plan:
    """By cell, the ordinals of the `days` that are wanted, and the names of its `fields`."""

    days: dict[Position, set[int]]
    fields: dict[Position, dict[str, None]]


def plan_for(study: Study, service: str, today: datetime.date) -> Plan:
    plan, seasons = Plan({}, {}), study.survey.seasons
    moments = [today, *([study.as_of] if isinstance(study.as_of, datetime.date) else [])]
    for season in seasons:
        if season.day_zero and (position := season.sure_position):
            cell = SERVICES[service].cell_of(position)
            plan.days.setdefault(cell, set()).update(_days_of(season, moments))
            plan.fields.setdefault(cell, {})[season.site or season.name] = None
    if not plan.days:
        options = ["confirm"] if any(s.position_in_doubt for s in seasons) else ["columns"]
        raise AphidSimError(text.paragraph(fields_left_out(seasons)), options=options)
    return plan


def fields_left_out(seasons: Sequence[Season]) -> list[str]:
    """A sentence for each reason."""
    names: dict[str, dict[str, None]] = {}
    served = {season.field_id for season in seasons if season.day_zero and season.sure_position}
    for season in seasons:
        if season.day_zero is None:
            form = tr("No weather can be fetched without dates: {names}.")
        elif season.position_in_doubt:
            form = tr("No weather is fetched while the position is in doubt: {names}.")
        elif season.sure_position is None:
            form = tr("No weather can be fetched without a latitude and longitude: {names}.")
        else:
            continue
        whole_field = season.field_id not in served and season.site
        names.setdefault(form, {})[whole_field or season.name] = None
    return [form.format(names=some(own, 6)) for form, own in names.items()]


def _days_of(season: Season, moments: list[datetime.date]) -> range:
    """From emergence or before the first count, to past the last count or past today."""
    assert season.day_zero
    zero = season.day_zero.toordinal()
    first, last = (zero + math.floor(day) for day in season.day[[0, -1]])
    starts = [zero + math.floor(event.day) for event in season.events]
    if season.field.emergence:
        starts.append(datetime.date.fromisoformat(season.field.emergence).toordinal())
    starts = [day for day in starts if first - day <= _EARLIEST_EMERGENCE]
    ends = [day for day in map(datetime.date.toordinal, moments) if day - last <= _STILL_OPEN]
    start = min([first - max(_BEFORE, usual_interval(season)), *starts])
    return range(start, max([last, *ends]) + _AFTER + 1)
