"""A published action threshold, as a small TOML file. docs/presets.md describes the format."""

import functools
import math
import tomllib
from collections.abc import Iterable
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Literal

import cattrs
import tomli_w

from aphidsim.errors import AphidSimError
from aphidsim.files import write_bytes
from aphidsim.i18n import msg, tr
from aphidsim.paths import RESOURCES
from aphidsim.records.season import SHARES, UNITS
from aphidsim.records.sources import SourceFile
from aphidsim.text import paragraph

CUSTOM = "custom"
DEFAULT_FOR_STEMS = "wheat-china"
APHID_DAYS, UNSTATED = "aphid-days", "unstated"
# The numbers that a user may change, beside the limits.
OPTIONS = ("last_stage", "enemy_ratio")
Edits = Iterable[tuple[str, float | None]]


@dataclass(frozen=True)
class PresetLimit:
    """Aphid-days are per stem, plant or leaf."""

    unit: str
    value: float
    from_stage: float = 0

    def __post_init__(self) -> None:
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
        return f"{self.unit}@{self.from_stage:g}" if self.from_stage else self.unit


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
    title: str
    limits: tuple[PresetLimit, ...] = ()
    crops: tuple[str, ...] = ()
    source: str = ""
    year: int | None = None
    remarks: str = ""
    unchecked: str = ""
    first_stage: float | None = None
    last_stage: float | None = None
    enemy_ratio: float | None = None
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
        _require_positive(self.enemy_ratio, self.tally_from, *self.grades)
        if not all(
            stage is None or 0 <= stage <= 99 for stage in (self.first_stage, self.last_stage)
        ):
            raise ValueError(tr("A stage must be from 0 to 99."))
        plants = [row[0] for row in self.speed_scouting]
        rising = all(list(each) == sorted(set(each)) for each in (self.grades, plants))
        if not rising or not all(0 <= no < yes <= n for n, no, yes in self.speed_scouting):
            raise ValueError(tr("The grades and the speed-scouting lines must be in rising order."))

    @property
    def sentences(self) -> tuple[str, ...]:
        """Those of a shipped preset are translated."""
        of_damage = self.damage.unchecked if self.damage else ""
        return self.title, self.source, self.remarks, self.unchecked, of_damage

    def number(self, key: str) -> float | None:
        if key in OPTIONS:
            return self.last_stage if key == "last_stage" else self.enemy_ratio
        return next((limit.value for limit in self.limits if limit.key == key), None)

    def edited(self, edits: Edits) -> "Preset":
        """None takes a number away."""
        changes = dict(edits)
        limits = [limit for limit in self.limits if limit.key not in changes]
        for key, value in changes.items():
            if key not in OPTIONS and value is not None:
                unit, _, stage = key.partition("@")
                limits.append(PresetLimit(unit, value, float(stage or 0)))
        return (
            replace(
                self,
                limits=tuple(limits),
                last_stage=changes.get("last_stage", self.last_stage),
                enemy_ratio=changes.get("enemy_ratio", self.enemy_ratio),
            )
            if changes
            else self
        )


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
    found = {
        path.stem: read_preset(path) for path in sorted((RESOURCES / "presets").glob("*.toml"))
    }
    return {DEFAULT_FOR_STEMS: found[DEFAULT_FOR_STEMS], **found}
