"""A published action threshold, as a small TOML file. See docs/reference/presets.md."""

import functools
import math
import tomllib
from collections.abc import Iterable
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, Literal

import cattrs
import tomli_w

from aphidsim.errors import AphidSimError
from aphidsim.files import write_bytes
from aphidsim.i18n import msg, tr
from aphidsim.importing.parsing.species import SPECIES, species_named
from aphidsim.paths import RESOURCES
from aphidsim.records.season import SHARES, UNITS
from aphidsim.records.sources import SourceFile
from aphidsim.text import paragraph

CUSTOM = "custom"
APHID_DAYS, UNSTATED = "aphid-days", "unstated"
# A limit in the user's own unit also serves sweeps.
ALSO_WRITTEN = {"per-sweep": "other"}
# The numbers that a user may change, beside the limits.
OPTIONS = ("watch_from", "last_stage", "enemy_ratio")
Edits = Iterable[tuple[str, float | None]]


@dataclass(frozen=True)
class PresetLimit:
    """Aphid-days are per stem, plant or leaf.

    With no `to_stage`, it holds until the next limit of its unit and species starts. With no
    `species`, it has the preset's. Limits that name a field's crop replace those that name none.
    """

    unit: str
    value: float
    from_stage: float = 0
    to_stage: float | None = None
    species: tuple[str, ...] = ()
    crops: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        _name_species(self)
        if not 0 <= self.from_stage <= (math.inf if self.to_stage is None else self.to_stage):
            raise ValueError(tr("A limit's stages must be 0 or more, and in rising order."))
        if self.unit not in (*UNITS, APHID_DAYS, UNSTATED):
            units = ", ".join([*UNITS, APHID_DAYS])
            raise ValueError(
                tr("“{value}” is not one of: {values}.", value=self.unit, values=units)
            )
        if not 0 < self.value < math.inf or (self.unit in SHARES and self.value > 100):
            problem = tr("A limit must be above 0, and a share at most 100. {value:g} is not.")
            raise ValueError(problem.format(value=self.value))

    @property
    def key(self) -> str:
        """What names it among the user's edits."""
        start = f"{self.unit}@{self.from_stage:g}" if self.from_stage else self.unit
        return "|".join((start, *self.species, *self.crops))


@dataclass(frozen=True)
class Damage:
    """So much `loss` for so many `aphid_days` per stem, plant or leaf."""

    loss: float
    aphid_days: float
    of: Literal["percent", "bushels-an-acre"] = "percent"
    unchecked: str = ""

    def __post_init__(self) -> None:
        _require_positive(self.loss, self.aphid_days)


@dataclass(frozen=True)
class Preset:
    """docs/reference/presets.md says what each key holds."""

    title: str
    limits: tuple[PresetLimit, ...] = ()
    crops: tuple[str, ...] = ()
    source: str = ""
    year: int | None = None
    address: str = ""
    region: str = ""
    sampling: str = ""
    species: tuple[str, ...] = ()
    wingless: bool = False
    scale: Literal["stage", "leaves", "height"] = "stage"
    remarks: str = ""
    unchecked: str = ""
    first_stage: float | None = None
    last_stage: float | None = None
    watch_from: float | None = None
    enemy_ratio: float | None = None
    mummies: float | None = None
    asks_rising: bool = False
    needs_both: bool = False
    virus: bool = False
    tally_from: float | None = None
    speed_scouting: tuple[tuple[int, int, int], ...] = ()
    grades: tuple[float, ...] = ()
    damage: Damage | None = None

    def __post_init__(self) -> None:
        if not self.title.strip():
            raise ValueError(tr("It has no title."))
        _name_species(self)
        _require_positive(self.enemy_ratio, self.mummies, self.tally_from, *self.grades)
        stages = self.first_stage, self.last_stage, self.watch_from
        if not all(stage is None or 0 <= stage <= 99 for stage in stages):
            raise ValueError(tr("A stage must be from 0 to 99."))
        plants = [row[0] for row in self.speed_scouting]
        rising = all(list(each) == sorted(set(each)) for each in (self.grades, plants))
        if not rising or not all(0 <= no < yes <= n for n, no, yes in self.speed_scouting):
            raise ValueError(tr("The grades and the speed-scouting lines must be in rising order."))

    @property
    def sentences(self) -> tuple[str, ...]:
        """Those of a shipped preset are translated."""
        of_damage = self.damage.unchecked if self.damage else ""
        said = self.title, self.region, self.source, self.sampling, self.remarks, self.unchecked
        return *said, of_damage

    def number(self, key: str) -> float | None:
        if key in OPTIONS:
            return getattr(self, key)
        return next((limit.value for limit in self.limits if limit.key == key), None)

    def edited(self, edits: Edits) -> "Preset":
        """None takes a number away."""
        changes = dict(edits)
        if not changes:
            return self
        options: dict[str, Any] = {key: changes.pop(key) for key in OPTIONS if key in changes}
        limits = {limit.key: limit for limit in self.limits}
        for key, value in changes.items():
            unit, _, stage = key.partition("@")
            if value is None:
                limits.pop(key, None)
            elif key in limits:
                limits[key] = replace(limits[key], value=value)
            else:
                limits[key] = PresetLimit(unit, value, float(stage or 0))
        return replace(self, limits=tuple(limits.values()), **options)


def _name_species(owner: Preset | PresetLimit) -> None:
    """A file may give any name that a header may. The scientific one is kept."""
    for name in (name for name in owner.species if not species_named(name)):
        names = ", ".join(SPECIES)
        raise ValueError(tr("“{value}” is not one of: {values}.", value=name, values=names))
    object.__setattr__(owner, "species", tuple(dict.fromkeys(map(species_named, owner.species))))


def _require_positive(*values: float | None) -> None:
    if not all(value is None or 0 < value < math.inf for value in values):
        raise ValueError(tr("Its numbers must be above 0."))


OWN_THRESHOLD = Preset(msg("My own threshold"))
_CONVERTER = cattrs.Converter(forbid_extra_keys=True, omit_if_default=True)


def _strict(kind: type) -> None:
    def check(value: object, _: type) -> object:
        if not isinstance(value, (int, float) if kind is float else kind) or (
            isinstance(value, bool) and kind is not bool
        ):
            raise TypeError
        return kind(value)

    _CONVERTER.register_structure_hook(kind, check)


for _kind in (bool, str, float, int):
    _strict(_kind)
# Text would otherwise pass for a list of its letters.
_CONVERTER.register_structure_hook_func(
    lambda kind: kind == tuple[str, ...],
    lambda value, _: tuple(map(str, [value] if isinstance(value, str) else value)),
)


def read_preset(path: Path | str) -> Preset:
    file = SourceFile.open(path)
    try:
        preset = _CONVERTER.structure(tomllib.loads(file.content.decode("utf-8-sig")), Preset)
        if not (preset.limits or preset.speed_scouting):
            raise ValueError(tr("It has no limits."))
        if len({limit.key for limit in preset.limits}) < len(preset.limits):
            raise ValueError(tr("It has two limits for one unit and stage."))
    except cattrs.BaseValidationError as error:
        reasons = cattrs.transform_error(error, "", _why_not)
        said = (" ".join(filter(None, _where_first(reason))) for reason in reasons)
        raise _refused(file.name, paragraph(said)) from error
    except UnicodeDecodeError as error:
        raise _refused(file.name, tr("Save it in the encoding UTF-8.")) from error
    except (ValueError, RecursionError) as error:
        raise _refused(file.name, str(error)) from error
    return preset


def _why_not(error: BaseException, _: object) -> str:
    if isinstance(error, cattrs.ForbiddenExtraKeysError):
        return tr("These keys are not known: {keys}.", keys=", ".join(sorted(error.extra_fields)))
    if isinstance(error, KeyError):
        return tr("It is missing.")
    return str(error) if type(error) is ValueError else tr("It is not a value of the right kind.")


def _where_first(reason: str) -> tuple[str, str]:
    why, _, where = reason.rpartition(" @ ")
    return where and f"{where.lstrip('.')}:", why


def _refused(name: str, reason: str) -> AphidSimError:
    return AphidSimError(
        tr("“{name}” cannot be used as a preset: {reason}", name=name, reason=reason),
        options=["preset"],
    )


def write_preset(preset: Preset, path: Path | str) -> None:
    write_bytes(path, tomli_w.dumps(_CONVERTER.unstructure(preset)).encode())


@functools.cache
def shipped_presets() -> dict[str, Preset]:
    """By region, and then by name."""
    presets = {path.stem: read_preset(path) for path in (RESOURCES / "presets").glob("*.toml")}
    return dict(sorted(presets.items(), key=lambda pair: (pair[1].region, pair[0])))
