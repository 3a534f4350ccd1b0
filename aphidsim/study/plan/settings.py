"""What the user says of the enemy, the prices and each crop, for the release plan."""

import datetime
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Self

from aphidsim.errors import ParameterError
from aphidsim.i18n import msg, tr
from aphidsim.importing.parsing.numbers import as_float
from aphidsim.importing.parsing.vocabulary import ENEMY_WEIGHTS
from aphidsim.parameters import Parameters, param
from aphidsim.records.records import Records
from aphidsim.records.season import Season
from aphidsim.study.study import Settings

OWN = "own"
ENEMIES = {
    "ladybirds": msg("Ladybirds"),
    "lacewings": msg("Lacewing larvae"),
    "hoverfly_larvae": msg("Hoverfly larvae"),
    OWN: msg("Another enemy"),
}
_LADYBIRD_EATS = 30.0
_MOST_DAYS_TO_THE_END = 366


@dataclass(frozen=True)
class CropSettings(Parameters):
    """Of one season. `until` is an ISO date, or a day number."""

    season_id: int = 0
    density: float | None = param(
        None,
        msg("Stems or plants per m²"),
        above=0,
        at_most=1e5,
        hint=msg("Of whichever the aphids were counted on. It turns a batch into an order."),
    )
    until: str | None = param(
        None,
        msg("The season's end"),
        blank=msg("one release only"),
        hint=msg("A date such as 2024-06-20, or a day number. The plan repeats weekly until then."),
    )

    def last_day(self, season: Season) -> float | None:
        """`until` as a day of the season."""
        if self.until is None:
            return None
        try:
            day = season.day_of(datetime.date.fromisoformat(self.until))
        except ValueError:
            day = as_float(self.until)
        if day is None:
            problem = (
                tr("Give the date as year, month and day, such as 2024-05-17.")
                if season.day_zero
                else tr("{name} has no dates. Give a day number.", name=season.name)
            )
        elif not day - season.day[-1] <= _MOST_DAYS_TO_THE_END:
            problem = tr("The season's end must be within a year of the last count.")
        else:
            return day
        raise ParameterError("until", problem, options=["until"])


@dataclass(frozen=True)
class PlanSettings(Settings, key="plan"):
    """Prices are in any one currency."""

    enemy: str = param("ladybirds", msg("Enemy"), choices=ENEMIES)
    name: str = param("", msg("Its name"))
    appetite: float = param(
        _LADYBIRD_EATS,
        msg("Aphids that one eats a day"),
        above=0,
        at_most=1e6,
        slider=(2, 200),
        log=True,
        hint=msg("The most that it eats in the field, which is far less than in a dish."),
    )
    stay_days: float = param(
        7.0,
        msg("Days that one stays"),
        at_least=1,
        at_most=365,
        slider=(1, 21),
        hint=msg("On average, before it leaves, pupates or dies."),
    )
    lead_days: int = param(
        2,
        msg("Days from count to release"),
        at_least=0,
        at_most=14,
        slider=(0, 7),
        hint=msg("The time for delivery. A release is never dated before today."),
    )
    price: float | None = param(None, msg("Price of one enemy"), above=0, at_most=1e9)
    spray_cost: float | None = param(None, msg("A spray's cost per hectare"), above=0, at_most=1e12)
    crops: tuple[CropSettings, ...] = ()

    def crop_of(self, season_id: int) -> CropSettings:
        return next((c for c in self.crops if c.season_id == season_id), CropSettings(season_id))

    def with_crops(self, *crops: CropSettings) -> Self:
        by_id = {crop.season_id: crop for crop in (*self.crops, *crops)}
        return replace(self, crops=tuple(c for c in by_id.values() if c.density or c.until))

    def with_enemy(self, kind: str, records: Records) -> Self:
        """With its usual appetite, by the weight that counts of it have, and with no price yet."""
        given = (pair for file in records.imports for pair in file.source.options.enemy_weights)
        weight = dict(given).get(kind) or ENEMY_WEIGHTS.get(kind)
        appetite = _LADYBIRD_EATS * weight if weight else self.appetite
        return replace(self, enemy=kind, appetite=appetite, price=None)

    @property
    def kind_or_name(self) -> str:
        return (self.enemy == OWN and self.name.strip()) or self.enemy

    @property
    def ids(self) -> set[int]:
        return {crop.season_id for crop in self.crops}

    def with_ids_moved(self, moved: Mapping[int, int]) -> Self:
        others = (
            replace(c, season_id=moved[c.season_id]) for c in self.crops if c.season_id in moved
        )
        staying = (crop for crop in self.crops if crop.season_id not in moved)
        return replace(self, crops=()).with_crops(*others, *staying)


def enemy_name(kind_or_name: str) -> str:
    """As it stands in a sentence."""
    names = {
        "ladybirds": tr("ladybirds"),
        "lacewings": tr("lacewing larvae"),
        "hoverfly_larvae": tr("hoverfly larvae"),
        OWN: tr("enemies"),
    }
    return names.get(kind_or_name, kind_or_name)


def enemies_heading(unit: str | None) -> str:
    """Over numbers of enemies that are in the unit of the counts."""
    headings = {
        "per-100-stems": tr("Per 100 stems"),
        "per-stem": tr("Per stem"),
        "per-plant": tr("Per plant"),
        "per-leaf": tr("Per leaf"),
    }
    return headings.get(unit or "", tr("In the counts' unit"))
