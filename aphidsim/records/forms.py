"""The columns under which a sheet's counts were written, so that more can be typed alike."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from aphidsim.arrays import Floats
from aphidsim.records.samples import Columns, Samples, Value
from aphidsim.records.season import EVENT_ROLES, SHARES, WEATHER_ROLES

EFFORTS = ("effort", "sample_size")
MODEL_ROLES = ("enemy_pressure", "weather_factor", "crop_condition")
# How far the crop has grown, where a threshold goes by that and not by its stage.
GROWTH_ROLES = ("true_leaves", "crop_height")
_PLAIN_ROLES = (
    *("aphids", "sample_size", "infested", "tally", "enemies", "crop_stage"),
    *(*GROWTH_ROLES, *EVENT_ROLES, *WEATHER_ROLES, *MODEL_ROLES),
)


@dataclass(frozen=True)
class Box:
    """A column to type in, under the sheet's `header` if it has one.

    Its `role` is the sum over its boxes of (value + offset) × factor, divided by the sample's
    effort if `per_effort`. Unless that is the value itself, samples keep the `raw` value too.
    An `enemy` of that kind has its `weight` in enemy units, which is part of the factor.
    """

    role: str
    header: str = ""
    factor: float = 1.0
    offset: float = 0.0
    per_effort: bool = False
    raw: bool = False
    species: bool = False
    enemy: str = ""
    weight: float = 1.0

    def evidence(self, units: Floats) -> Columns:
        """What so many enemy units of its kind add to the evidence on the enemies."""
        spiders = self.enemy == "spiders"
        shares = {"spiders": spiders, "variance": self.weight * (not spiders)}
        shares |= {"mummies": 1 / self.weight} if self.enemy == "mummies" else {}
        return {f"enemies:{name}": units * share for name, share in shares.items()}

    @property
    def column(self) -> str:
        """Where samples hold what was typed in it."""
        return f"_{self.role}:{self.header}" if self.raw else self.role


@dataclass(frozen=True)
class Form:
    """`constants` are what the headers say of every row, such as the size of its sample."""

    boxes: tuple[Box, ...]
    constants: tuple[tuple[str, Value], ...] = ()
    feekes: bool = False
    blank_is_zero: bool = False

    @property
    def is_plain(self) -> bool:
        """Whether it takes a count in any unit, having no header or divisor of a sheet's."""
        return not any(box.header or box.raw for box in self.boxes)

    @property
    def count_box(self) -> Box:
        """The first, if there are several."""
        return next((box for box in self.boxes if box.role == "aphids"), Box("aphids"))

    def derived(self, samples: Samples) -> Columns:
        """The roles that follow from the raw values."""
        effort = next((samples[box.column] for box in self.boxes if box.role in EFFORTS), np.nan)
        effort = np.where(effort > 0, effort, np.nan)
        terms: dict[str, list[np.ndarray]] = {}
        for role in dict.fromkeys(box.role for box in self.boxes if box.raw):
            boxes = [box for box in self.boxes if box.role == role]
            values = np.array([samples[box.column] for box in boxes])
            if self.blank_is_zero:
                values = np.where(np.isnan(values) & np.isfinite(values).any(axis=0), 0, values)
            for box, value in zip(boxes, values, strict=True):
                term = (value + box.offset) * box.factor / (effort if box.per_effort else 1)
                terms.setdefault(role, []).append(term)
                if box.species:
                    terms[f"species:{box.header}"] = [term]
                for name, part in box.evidence(term).items() if box.enemy else ():
                    terms.setdefault(name, []).append(part)
        terms.pop("effort", None)
        # A count that is on its threshold must not fall a rounding error short of it.
        return {name: np.round(np.sum(each, axis=0), 10) for name, each in terms.items()}


def plain_form(roles: Iterable[str], constants: tuple[tuple[str, Value], ...] = ()) -> Form:
    """In the program's own units, for counts that have no sheet to go by."""
    wanted = {"aphids", "crop_stage", "sprayed", *roles}
    return Form(tuple(Box(role) for role in _PLAIN_ROLES if role in wanted), constants)


def form_for(unit: str | None) -> Form:
    """For a season that was started in the program."""
    beside_a_count = () if unit in SHARES else ("infested", "enemies")
    return plain_form(("sample_size", *beside_a_count), (("enemies_known", 1.0),))
