"""Field counts as the rest of the program sees them."""

import dataclasses
import datetime
import functools
import hashlib
import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from aphidsim import text
from aphidsim.arrays import Flags, Floats, Ints
from aphidsim.cache import Remembering
from aphidsim.i18n import msg, tr
from aphidsim.messages import Argument, message
from aphidsim.records.problems import Doubt, Note, Place

WEATHER_ROLES = ("temperature", "humidity", "rainfall", "wind", "sunshine")
HECTARES = {"ha": 1.0, "acres": 0.40468564, "mu": 1 / 15, "m²": 1e-4}
# Days without a count, beyond which a season is over.
NEW_SEASON_GAP = 60
EVENT_ROLES = ("sprayed", "cut")
# Unlike those, a release removes no aphids at once, so the analyses do not take it for a break.
RELEASED = "released"
Position = tuple[float, float]
UNITS = {
    "per-100-stems": msg("Aphids per 100 stems"),
    "per-stem": msg("Aphids per stem"),
    "per-plant": msg("Aphids per plant"),
    "per-leaf": msg("Aphids per leaf"),
    "per-tip": msg("Aphids per stem tip"),
    "per-sweep": msg("Aphids per sweep"),
    "percent-infested": msg("Per cent infested"),
    "percent-marked": msg("Per cent marked in a tally"),
    "other": msg("Aphids (own unit)"),
}


_PER_SO_MANY = {
    "per-stem": msg("Aphids per {n} stems"),
    "per-plant": msg("Aphids per {n} plants"),
    "per-leaf": msg("Aphids per {n} leaves"),
    "per-tip": msg("Aphids per {n} stem tips"),
    "per-sweep": msg("Aphids per {n} sweeps"),
}
STEMS = ("per-stem", "per-100-stems")
SHARES = ("percent-infested", "percent-marked")
# How many stems, plants or leaves a count in each unit stands for.
ITEMS = {"per-stem": 1.0, "per-100-stems": 100.0, "per-plant": 1.0, "per-leaf": 1.0}
ITEMS["per-tip"] = 1.0
# These say nothing of how many aphids a plant has.
CATCHES = ("per-sweep", "other")
# A Season's evidence, with what each entry says of a visit.
EVIDENCE = {
    "unreadable_cell": "the cell for want of which a count that was made is missing",
    "unreadable_share_cell": "the same, of a share that is recorded beside the count",
    "unreadable_spray_cell": "a cell about spraying that was skipped",
    "share_factor": "a share's factor if it was typed as a fraction, and 1 if it surely was not",
    "enemies_known": "1 if the enemies are known to be on the basis of the aphids",
    "stage_low": "the earliest stage that a range or broad name allows",
    "stage_high": "the latest such stage",
    "stage_text": "the stage as typed",
    "spray_note": "the product, or other words beside a spray",
    "per": "10, of a count per 10 plants",
    "per_unit": "per-plant, of a count per 10 plants",
    "tally_from": "the aphids that it takes to mark a plant or leaf",
    "infested_by": "the species that the share infested is of",
    "species_seen": "the species that were noted, in words, beside a count of them all",
    "infested:SPECIES": "a further share, of one species",
    "species:HEADER": "the count of one of the species or forms that make up the whole",
    "enemies:spiders": "the enemy units that are spiders",
    "enemies:variance": "the sum of the other enemies, each at the square of its weight",
    "enemies:mummies": "the mummies, on the basis of the aphids",
    **{
        f"{role}_cell": "its cell, packed"
        for role in ("aphids", "date", "crop_stage", "effort", "enemies", "latitude")
    },
}
TEXT_COLUMNS = (*EVENT_ROLES, "stage_text", "spray_note", "per_unit", "infested_by", "species_seen")
_ROW, _SHEET = 2.0**16, 2.0**41


def packed(sheet: int, rows: Ints | int, columns: Ints | int) -> Floats:
    """Cells as numbers, so that a million of them cost little. `Season.cell` unpacks one."""
    return sheet * _SHEET + rows * _ROW + np.minimum(columns, _ROW - 1)


def sheet_of(cells: Floats) -> Ints:
    return np.nan_to_num(cells // _SHEET).astype(int)


def moved_to_sheets(cells: Floats, places: Sequence[int]) -> Floats:
    """Packed cells, with each sheet's number replaced by its entry in `places`."""
    sheets = sheet_of(cells)
    return cells + (np.array(places)[sheets] - sheets) * _SHEET


def unit_label(unit: str | None, multiple: tuple[str, float] | None = None) -> str:
    if multiple:
        return tr(_PER_SO_MANY[multiple[0]], n=text.number(multiple[1]))
    return tr(UNITS[unit]) if unit else tr("Aphids (unit not stated)")


@dataclass(frozen=True)
class FieldFacts:
    """What is known of the field itself. `area` is in `area_unit`, and `emergence` an ISO date."""

    crop: str | None = None
    grower: str | None = None
    variety: str | None = None
    latitude: float | None = None
    longitude: float | None = None
    area: float | None = None
    emergence: str | None = None
    note: str | None = None
    area_unit: str | None = None
    group: str | None = None

    @property
    def position(self) -> Position | None:
        if self.latitude is None or self.longitude is None or abs(self.latitude) > 90:
            return None
        return self.latitude, self.longitude


@dataclass(frozen=True)
class WeatherSource:
    """The web service behind a season's weather: for which point, and fetched `on` which date.

    `typed` are the roles whose values beside the counts were kept, and `station` the user's own
    file, which comes first.
    """

    service: str
    latitude: float
    longitude: float
    on: str
    typed: tuple[str, ...] = ()
    station: str | None = None


@dataclass(frozen=True)
class Event:
    """A spray or a cut, on its own date if `dated`, else in the middle of its interval."""

    role: str
    day: float
    dated: bool


@dataclass(frozen=True)
class Batch:
    """Released `enemies`, in `unit`, with what was assumed of them. `enemy` is a kind or a name."""

    enemy: str
    enemies: float
    unit: str | None
    appetite: float
    stay_days: float


@dataclass(frozen=True, eq=False)
class Season(Remembering):
    """One field in one season: a row per visit, by strictly rising day.

    `columns` maps each role present to its values, and always has `day` and `aphids`. Numbers are
    floats (°C, %, mm, m/s, hours, Zadoks) with NaN for missing, aphids included. `sprayed` and
    `cut` hold "yes", "no", an ISO date or None. Averaged replicates add `aphids_sd` and
    `replicates`. `sample_size` is the stems, plants, leaves or sweeps behind a count, with its
    replicates added up. `daily` is a station's weather by role, with its own `day`, and may run
    past the last count. Its `forecast`, if present, is 1 on days that were not yet observed; no
    column holds anything of those. `day_zero` is the date of day 0.

    `infested` and `tally` are the per cent infested or marked, beside a count. `evidence` has a
    value per visit for some of EVIDENCE, with cells in `sheets`. `doubts` are those that only the
    file could show; `study.doubts` finds the rest, and leaves out those `confirmed`.

    `releases` are the batches of enemies on record, each after its day.

    `site` and `season` are for display. `field_id` and `season_id` last as long as the study.
    Seasons compare and hash by identity, so they serve as cache keys.
    """

    site: str | None
    season: str | None
    unit: str | None
    columns: Mapping[str, NDArray[Any]]
    day_zero: datetime.date | None = None
    daily: Mapping[str, Floats] = dataclasses.field(default_factory=dict)
    evidence: Mapping[str, NDArray[Any]] = dataclasses.field(default_factory=dict)
    field: FieldFacts = FieldFacts()
    sheets: tuple[str, ...] = ()
    doubts: tuple[Doubt, ...] = ()
    confirmed: frozenset[tuple[str, str]] = frozenset()
    fetched: WeatherSource | None = None
    field_id: int = 0
    season_id: int = 0
    archived: bool = False
    releases: tuple[tuple[float, Batch], ...] = ()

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

    @functools.cached_property
    def first_count(self) -> float | None:
        """Its day."""
        return next(iter(self.day[self.counted].tolist()), None)

    @property
    def joined_roles(self) -> list[str]:
        """Those whose value at each count comes from `daily`."""
        typed = self.fetched.typed if self.fetched else ()
        return [role for role in WEATHER_ROLES if role in self.daily and role not in typed]

    @property
    def position_in_doubt(self) -> bool:
        return any(
            doubt.kind == "position"
            and self.confirmed.isdisjoint({(doubt.kind, ""), (doubt.kind, doubt.subject)})
            for doubt in self.doubts
        )

    @property
    def sure_position(self) -> Position | None:
        """0, 0 is what a phone without a fix records."""
        unsure = self.position_in_doubt or self.field.position == (0, 0)
        return None if unsure else self.field.position

    def values(self, role: str) -> Floats | None:
        """A numeric role's values, or None if it has not a single one."""
        column = self.columns.get(role)
        return column if column is not None and np.isfinite(column).any() else None

    def at(self, name: str, row: int) -> Any:
        """A visit's value of a role or of evidence, or None where it has none."""
        values = self.columns.get(name, self.evidence.get(name))
        value = None if values is None else values[row]
        return None if value is None or value != value else value

    def cell(self, role: str, row: int) -> tuple[Place, ...]:
        """Where the visit's value was typed, if that is known."""
        if (code := self.at(f"{role}_cell", row)) is None:
            return ()
        sheet, rest = divmod(code, _SHEET)
        return (Place(self.sheets[int(sheet)], int(rest // _ROW), int(rest % _ROW)),)

    def taken(self, rows: NDArray[Any]) -> "Season":
        """Only these visits, in arrays of its own."""
        columns, evidence = (
            {name: values[rows] for name, values in each.items()}
            for each in (self.columns, self.evidence)
        )
        return replace(self, columns=columns, evidence=evidence)

    @functools.cached_property
    def fingerprint(self) -> bytes:
        """The same for two seasons with the same numbers, whatever they are called."""
        # Without dates, the label says which year it is.
        about = self.unit, self.day_zero or self.season, self.events
        digest = hashlib.blake2b(repr(about).encode(), digest_size=16)
        for role, values in sorted(self.columns.items()):
            if values.dtype != object and not np.isnan(values).all():
                digest.update(role.encode() + np.nan_to_num(values, nan=-1e300).tobytes())
        return digest.digest()

    @property
    def name(self) -> str:
        return str(self.lasting_name)

    @property
    def lasting_name(self) -> Argument:
        """The name, for a message that is translated later."""
        return " · ".join(part for part in (self.site, self.season) if part) or message("Field")

    @property
    def multiple(self) -> tuple[str, float] | None:
        """("per-plant", 10), for counts per 10 plants."""
        unit = self.at("per_unit", 0) if self.unit == "other" and len(self) else None
        return (unit, float(self.at("per", 0))) if unit else None

    @property
    def unit_label(self) -> str:
        return unit_label(self.unit, self.multiple)

    @property
    def origin(self) -> int:
        """What turns a day into its date's ordinal, which stays put when day 0 moves."""
        return self.day_zero.toordinal() if self.day_zero else 0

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
        events = set()
        for role in EVENT_ROLES:
            for row, value in enumerate(self.columns.get(role, ())):
                if value == "yes":
                    before = self.day[row - 1] if row else self.day[0] - 1
                    events.add(Event(role, float(before + self.day[row]) / 2, dated=False))
                elif (day := self._event_day(value)) is not None:
                    events.add(Event(role, day, dated=True))
        return tuple(sorted(events, key=lambda event: (event.day, event.role)))

    def until(self, day: float) -> "Season":
        """What was known on `day`: no later row, weather, spray or cut, and no weather forecast.

        It may be empty.
        """
        known = self.taken(self.day <= day).without_plans(day)
        observed = (self.daily.get("day", np.zeros(0)) <= day) & (
            self.daily.get("forecast", 0) == 0
        )
        daily = {
            role: series[observed] for role, series in self.daily.items() if role != "forecast"
        }
        # A release is ordered ahead, so it is known from the count before it.
        next_count = self.day[self.counted & (self.day > day)].min(initial=math.inf)
        releases = tuple(release for release in self.releases if release[0] < next_count)
        return replace(known, daily=daily, releases=releases)

    def without_plans(self, today: float) -> "Season":
        """A spray or cut that is dated after today has not happened."""
        columns, planned = dict(self.columns), False
        for role in EVENT_ROLES:
            for row, value in enumerate(self.columns.get(role, ())):
                day = self.day[row] if value == "yes" else self._event_day(value)
                if day is not None and day > today:
                    columns[role] = columns[role].copy()
                    columns[role][row], planned = "no", True
        return replace(self, columns=columns) if planned else self

    def _event_day(self, value: str | None) -> float | None:
        if value is None or value in ("yes", "no"):
            return None
        return self.day_of(datetime.date.fromisoformat(value))


@dataclass(frozen=True, eq=False)
class Survey(Remembering):
    """Every season that has a count, as the analyses take them.

    `lineage` is shared with the surveys of the same study before and after an edit. It keeps
    results that are filed under the numbers that they came from.
    """

    seasons: tuple[Season, ...] = ()
    explain: Callable[[], tuple[Note, ...]] = tuple
    lineage: Remembering = dataclasses.field(default_factory=Remembering)

    @functools.cached_property
    def notes(self) -> tuple[Note, ...]:
        """One for each guess and conversion made on the way from the files."""
        return self.explain()

    def season(self, season_id: int) -> Season | None:
        return self._by_id.get(season_id)

    @functools.cached_property
    def _by_id(self) -> dict[int, Season]:
        return {season.season_id: season for season in self.seasons}

    def of_field(self, field_id: int) -> tuple[Season, ...]:
        return self.by_field.get(field_id, ())

    @functools.cached_property
    def by_field(self) -> dict[int, tuple[Season, ...]]:
        groups: dict[int, list[Season]] = {}
        for season in self.seasons:
            groups.setdefault(season.field_id, []).append(season)
        return {field_id: tuple(seasons) for field_id, seasons in groups.items()}
