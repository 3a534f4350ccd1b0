"""Which preset the user chose for which fields, with their own numbers and their rule."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any, Self

from aphidsim.errors import ParameterError
from aphidsim.i18n import tr
from aphidsim.models.advice.rule import AdviceRule
from aphidsim.records.units import conversion
from aphidsim.study.study import Settings
from aphidsim.study.thresholds.presets import (
    ALSO_WRITTEN,
    CUSTOM,
    OWN_THRESHOLD,
    Preset,
    shipped_presets,
)
from aphidsim.study.thresholds.regions import REGIONS, presets_of

# Version 1 saved every preset's numbers, edited or not. These were its own.
_VERSION_1: dict[str, dict[str, float]] = {
    "wheat-china": {"per_100_stems": 500, "last_stage": 82, "enemy_ratio": 150},
    "wheat-north-dakota": {
        "per_stem": 12,
        "percent_infested": 85,
        "aphid_days": 100,
        "last_stage": 58,
    },
    "cereals-uk": {"percent_infested": 50, "percent_from_flowering": 66, "last_stage": 71},
    "soybean": {"per_plant": 250, "last_stage": 75},
    CUSTOM: {},
}
_CORRECTED = ("cereals-uk", "sorghum", "soybean", "wheat-china", "wheat-north-dakota")
_KEYS_FROM_VERSION_1 = {
    "percent_from_flowering": "percent-infested@60",
    "last_stage": "last_stage",
    "enemy_ratio": "enemy_ratio",
}


@dataclass(frozen=True)
class Scope:
    """The fields of one crop, or one field, or with neither all of them."""

    crop: str | None = None
    field_id: int | None = None


@dataclass(frozen=True)
class Choice:
    """With no `preset`, that of a wider scope serves. `own` has a typed threshold, by unit."""

    scope: Scope = Scope()
    preset: str | None = None
    own: tuple[tuple[str, float], ...] = ()

    def own_in(self, unit: str) -> float | None:
        """One that was typed per stem still holds once the counts are per 100 stems, and back."""
        converted = (round(v * by, 10) for u, v in self.own if (by := conversion(u, unit)))
        own = dict(self.own)
        return own.get(unit) or own.get(ALSO_WRITTEN.get(unit, unit)) or next(converted, None)


@dataclass(frozen=True)
class AdviceSettings(Settings, key="advice", version=3):
    """`kept` are the user's own presets, and the shipped ones as they were when this was saved.

    `edits` are the user's changes to them: the preset's name, the number's key, and its value.
    `region` is where the user advises, and serves the crops that have no choice of their own.
    An older study's presets were `corrected` as it was opened, and it may have `assumed` one.
    """

    choices: tuple[Choice, ...] = ()
    kept: tuple[tuple[str, Preset], ...] = ()
    edits: tuple[tuple[str, str, float | None], ...] = ()
    rule: AdviceRule = field(default_factory=AdviceRule)
    region: str | None = None
    corrected: tuple[str, ...] = ()
    assumed: str | None = None

    def check(self) -> None:
        if self.region not in (None, *REGIONS) or self.assumed not in (None, *_CORRECTED):
            raise ParameterError("region", tr("It is not a value of the right kind."))
        try:
            for name in {name for name, _, _ in self.edits} | {
                c.preset for c in self.choices if c.preset
            }:
                self.preset(name)
            for choice in self.choices:
                OWN_THRESHOLD.edited(choice.own)
        except ValueError as error:
            raise ParameterError("threshold", str(error), options=["threshold"]) from None
        except KeyError as error:
            problem = tr(
                "“{name}” is not a preset. The presets are {names}.",
                name=error.args[0],
                names=", ".join(self.presets),
            )
            raise ParameterError("preset", problem, options=["preset"]) from None

    @property
    def presets(self) -> dict[str, Preset]:
        """All that can be chosen, without the user's edits."""
        return {**shipped_presets(), **dict(self.kept), CUSTOM: OWN_THRESHOLD}

    @property
    def familiar(self) -> list[str]:
        """The presets that the study once assumed, has chosen or keeps, and its region's."""
        chosen = (choice.preset for choice in self.choices)
        return list(
            filter(None, [self.assumed, *chosen, *presets_of(self.region), *dict(self.kept)])
        )

    def preset(self, name: str) -> Preset:
        return self.presets[name].edited(self.edits_of(name).items())

    def edits_of(self, name: str) -> dict[str, float | None]:
        return {key: value for own, key, value in self.edits if own == name}

    def is_outdated(self, name: str) -> bool:
        return shipped_presets().get(name, self.presets[name]) != self.presets[name]

    def choice(self, scope: Scope) -> Choice:
        return next((choice for choice in self.choices if choice.scope == scope), Choice(scope))

    def with_choice(self, choice: Choice) -> Self:
        others = [other for other in self.choices if other.scope != choice.scope]
        return replace(self, choices=(*others, *([choice] if choice.preset or choice.own else [])))

    def with_own(self, scope: Scope, unit: str, value: float | None) -> Self:
        choice = self.choice(scope)
        own = {u: v for u, v in choice.own if value is not None or not conversion(u, unit)}
        own |= {} if value is None else {unit: value}
        return self.with_choice(replace(choice, own=tuple(own.items())))

    def with_edit(self, name: str, key: str, value: float | None) -> Self:
        others = tuple(edit for edit in self.edits if edit[:2] != (name, key))
        unchanged = value == self.presets[name].number(key) and name != CUSTOM
        return replace(self, edits=others if unchanged else (*others, (name, key, value)))

    @property
    def ids(self) -> set[int]:
        return {choice.scope.field_id for choice in self.choices if choice.scope.field_id}

    def with_ids_moved(self, moved: Mapping[int, int]) -> Self:
        settings = self
        for old in self.ids & moved.keys():
            choice, scope = self.choice(Scope(field_id=old)), Scope(field_id=moved[old])
            settings = settings.with_choice(Choice(choice.scope))
            if moved[old] not in self.ids:
                settings = settings.with_choice(replace(choice, scope=scope))
        return settings

    def restored(self, name: str) -> Self:
        return replace(self, edits=tuple(edit for edit in self.edits if edit[0] != name))

    def with_kept(self, name: str, preset: Preset) -> Self:
        return replace(self, kept=tuple({**dict(self.kept), name: preset}.items()))

    def with_file(self, stem: str, preset: Preset) -> tuple[Self, str]:
        """With a user's own preset, and the name that it goes by."""
        name = f"{stem}.toml"
        return self.with_kept(name, preset), name

    @classmethod
    def migrated(cls, saved: dict[str, Any], version: int) -> dict[str, Any]:
        return _from_version_1(saved) if version == 1 else _from_version_2(saved)


def _from_version_2(saved: dict[str, Any]) -> dict[str, Any]:
    """The five presets that it could keep have been corrected since, and none is assumed now."""
    kept, edits = dict(saved.get("kept", ())), list(saved.get("edits", ()))
    choices = saved.get("choices", ())
    named = {*kept, *(choice.get("preset") for choice in choices)}
    for_all = [c.get("preset") for c in choices if not any(c.get("scope", {}).values())]
    # Whoever moved this last stage meant to treat up to it.
    if any(tuple(edit[:2]) == ("wheat-north-dakota", "last_stage") for edit in edits):
        edits.append(("wheat-north-dakota", "watch_from", None))
    rule = {k: v for k, v in saved.get("rule", {}).items() if (k, v) != ("old_after", 7)}
    return saved | {
        "kept": [pair for pair in kept.items() if pair[0] not in _CORRECTED],
        "edits": edits,
        "rule": rule,
        "corrected": [name for name in _CORRECTED if name in named],
        "assumed": None if any(for_all) else "wheat-china",
    }


def _from_version_1(saved: dict[str, Any]) -> dict[str, Any]:
    saved, edits = dict(saved), []
    for name, published in _VERSION_1.items():
        for old, value in saved.pop(name.replace("-", "_"), {}).items():
            if value != published.get(old):
                edits.append((name, _KEYS_FROM_VERSION_1.get(old, old.replace("_", "-")), value))
    chosen = saved.pop("preset", "auto")
    return saved | {"edits": edits, "choices": [] if chosen == "auto" else [{"preset": chosen}]}
