"""Field counts as the rest of the program sees them."""

import datetime
import functools
import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from aphidsim import text
from aphidsim.arrays import Flags, Floats
from aphidsim.i18n import msg, tr
from aphidsim.messages import Argument, message
from aphidsim.survey.problems import Note

WEATHER_ROLES = ("temperature", "humidity", "rainfall", "wind", "sunshine")
# Days without a count, beyond which a season is over.
NEW_SEASON_GAP = 60
EVENT_ROLES = ("sprayed", "cut")
UNITS = {
    "per-100-stems": msg("Aphids per 100 stems"),
    "per-stem": msg("Aphids per stem"),
    "per-plant": msg("Aphids per plant"),
    "percent-infested": msg("Per cent infested"),
    "other": msg("Aphids (own unit)"),
}


@dataclass(frozen=True)
class Event:
    """A spray or a cut, on its own date if `dated`, else in the middle of its interval."""

    role: str
    day: float
    dated: bool


@dataclass(frozen=True, eq=False)
class Season:
    """One field in one season: a row per visit, by strictly rising day.

    `columns` maps each role present to its values, and always has `day` and `aphids`. Numbers
    are floats (°C, %, mm, m/s, hours, Zadoks) with NaN for missing, aphids included. `sprayed`
    and `cut` hold "yes", "no", an ISO date or None. Averaged replicates add `aphids_sd` and
    `replicates`. `sample_size` is the stems, plants, leaves or sweeps behind a count, with its
    replicates added up. `daily` is a station's weather by role, with its own `day`, and may run past the
    last count. `day_zero` is the date of day 0.

    Seasons compare and hash by identity, so they serve as cache keys.
    """

    site: str | None
    season: str | None
    unit: str | None
    columns: Mapping[str, NDArray[Any]]
    day_zero: datetime.date | None = None
    daily: Mapping[str, Floats] = field(default_factory=dict)

    def __len__(self) -> int:
        return len(self.day)

    @property
    def day(self) -> Floats:
        return self.columns["day"]

    @property
    def aphids(self) -> Floats:
        return self.columns["aphids"]

    @property
    def counted(self) -> Flags:
        return np.isfinite(self.aphids)

    def values(self, role: str) -> Floats | None:
        """A numeric role's values, or None if it has not a single one."""
        column = self.columns.get(role)
        return column if column is not None and np.isfinite(column).any() else None

    @property
    def name(self) -> str:
        return str(self.lasting_name)

    @property
    def lasting_name(self) -> Argument:
        """The name, for a message that is translated later."""
        return " · ".join(part for part in (self.site, self.season) if part) or message("Field")

    @property
    def unit_label(self) -> str:
        return tr(UNITS[self.unit]) if self.unit else tr("Aphids (unit not stated)")

    def date_of(self, day: float) -> datetime.date | None:
        return self.day_zero + datetime.timedelta(math.floor(day)) if self.day_zero else None

    def day_of(self, date: datetime.date) -> float | None:
        return float((date - self.day_zero).days) if self.day_zero else None

    def when(self, day: float, *, year: bool = True) -> str:
        """The date in words, or "day 16" where the file has no dates."""
        date = self.date_of(day)
        return text.date(date, year=year) if date else str(self.moment(day))

    def moment(self, day: float) -> Argument:
        """As `when`, for a message that is translated later."""
        return self.date_of(day) or message("day {day}", day=text.number(day))

    @functools.cached_property
    def events(self) -> tuple[Event, ...]:
        found = set()
        for role in EVENT_ROLES:
            for row, value in enumerate(self.columns.get(role, ())):
                if value == "yes":
                    before = self.day[row - 1] if row else self.day[0] - 1
                    found.add(Event(role, float(before + self.day[row]) / 2, dated=False))
                elif (day := self._event_day(value)) is not None:
                    found.add(Event(role, day, dated=True))
        return tuple(sorted(found, key=lambda event: (event.day, event.role)))

    def until(self, day: float) -> "Season":
        """What was known on `day`: no later row, weather, spray or cut. It may be empty."""
        columns = {role: values[self.day <= day] for role, values in self.columns.items()}
        for role in EVENT_ROLES:
            for row, value in enumerate(columns.get(role, ())):
                if (happened := self._event_day(value)) is not None and happened > day:
                    columns[role][row] = "no"
        daily = {role: values[self.daily["day"] <= day] for role, values in self.daily.items()}
        return replace(self, columns=columns, daily=daily)

    def _event_day(self, value: str | None) -> float | None:
        if value is None or value in ("yes", "no"):
            return None
        return self.day_of(datetime.date.fromisoformat(value))


@dataclass(frozen=True, eq=False)
class Survey:
    """Every season of a file, with a note for each guess and conversion made in reading it."""

    seasons: tuple[Season, ...] = ()
    notes: tuple[Note, ...] = ()

    def at_site(self, site: str | None) -> tuple[Season, ...]:
        return self._by_site.get(site, ())

    @functools.cached_property
    def _by_site(self) -> dict[str | None, tuple[Season, ...]]:
        groups: dict[str | None, list[Season]] = {}
        for season in self.seasons:
            groups.setdefault(season.site, []).append(season)
        return {site: tuple(seasons) for site, seasons in groups.items()}
