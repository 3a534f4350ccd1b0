"""The contract of every simulator: its presets, its corrections, and its fit to a field.

On a field, a simulator's values are not saved. They are the chosen season's fit, with the user's
changes laid over it, so they follow the counts and leave a preset or typed values as they were.
"""

import functools
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any, Literal, Self

from aphidsim import text
from aphidsim.errors import AphidSimError, ParameterError
from aphidsim.i18n import msg, tr
from aphidsim.models.rounding import significant
from aphidsim.parameters import Declared, declared
from aphidsim.records.season import Season
from aphidsim.study.origins import NOTHING_FITTED
from aphidsim.study.study import Settings, Study
from aphidsim.study.words import Words

Status = Literal["fitted", "open", "held", "assumed", "counted", "changed"]
STATUSES: dict[Status, str] = {
    "fitted": msg("fitted"),
    "open": msg("not identified"),
    "held": msg("held"),
    "assumed": msg("assumed"),
    "counted": msg("counted"),
    "changed": msg("changed by you"),
}


@dataclass(frozen=True)
class FieldUse:
    """Whether a simulator follows the chosen field. `changes` are (season_id, name, value)."""

    on: bool = True
    changes: tuple[tuple[int, str, float], ...] = ()


ON_THE_FIELD = FieldUse()


def off_the_field(saved: dict[str, Any]) -> dict[str, Any]:
    """For `Settings.migrated`: what an earlier release saved reopens on its own values."""
    return saved | {"field_use": {"on": False}}


@dataclass(frozen=True)
class Estimate:
    """An end of the 95% `interval` is None where the counts set no limit."""

    value: float
    status: Status
    interval: tuple[float | None, float | None] | None = None


@dataclass(frozen=True, eq=False)
class FieldFit:
    """A simulator's values for one field. Each simulator adds what its own page shows.

    `also` are values that go with them and are no estimates, such as the choice of field units.
    `rival` names a model without enemies that follows the aphids about as well, if one does.
    """

    name: str
    season_id: int
    estimates: Mapping[str, Estimate]
    also: Mapping[str, Any] = field(default_factory=dict)
    rival: str = ""


@dataclass(frozen=True, eq=False)
class Simulator:
    """`homes` say where its values live: a group of settings, and the part of it or "".

    The first home's group has a `field_use`, if there is a `fit`. That raises an AphidSimError to
    say why a season cannot be fitted, and depends on no groups but `fit_settings`.
    """

    homes: tuple[tuple[type[Settings], str], ...]
    presets: Callable[[], Mapping[str, str]]  # titles, by key
    with_preset: Callable[[Study, str], Iterable[Settings]]
    current_preset: Callable[[Study], str | None]
    explanation: Callable[[], str]
    corrections: Callable[[Study], list[str]]
    fit: Callable[[Study, Season], FieldFit] | None = None
    fit_settings: tuple[type[Settings], ...] = ()

    def field_use(self, study: Study) -> FieldUse:
        return getattr(study.setting(self.homes[0][0]), "field_use", FieldUse(on=False))

    def with_field_use(self, study: Study, use: FieldUse) -> Study:
        if use == self.field_use(study):
            return study
        changes: dict[str, Any] = {"field_use": use}
        return study.with_settings(replace(study.setting(self.homes[0][0]), **changes))

    def follows(self, study: Study, season: Season | None) -> bool:
        return bool(self.fit and season is not None and self.field_use(study).on)

    def setup(self, study: Study, season: Season | None) -> "Setup":
        """The values to run with. This is slow where it fits the season."""
        if not (self.fit and season and self.follows(study, season)):
            return Setup(self, study, season)
        try:
            setup = Setup(self, study, season, self.fit(study, season))
            setup.study  # noqa: B018, since the simulator may refuse the fitted values
        except ParameterError:
            refusal = tr("The counts are outside the range that the model can follow.")
            return Setup(self, study, season, refusal=refusal)
        except AphidSimError as reason:
            return Setup(self, study, season, refusal=str(reason))
        return setup

    def _holders(self, study: Study) -> list[Any]:
        groups = ((study.setting(kind), part) for kind, part in self.homes)
        return [getattr(group, part) if part else group for group, part in groups]

    def values(self, study: Study) -> dict[str, Any]:
        return {name: v for holder in self._holders(study) for name, v in vars(holder).items()}

    def declarations(self) -> dict[str, Declared]:
        return {n: d for each in self._holders(Study()) for n, d in declared(type(each)).items()}

    def with_values(self, study: Study, values: Mapping[str, Any]) -> Study:
        for kind, part in self.homes:
            group: Any = study.setting(kind)
            holder = getattr(group, part) if part else group
            holder = replace(holder, **{n: v for n, v in values.items() if n in vars(holder)})
            study = study.with_settings(replace(group, **{part: holder}) if part else holder)
        return study


@dataclass(frozen=True, eq=False)
class Setup:
    """A simulator's values, and where they come from. `refusal` says why a season has no `fit`."""

    simulator: Simulator
    saved: Study
    season: Season | None = None
    fit: FieldFit | None = None
    refusal: str = ""

    @functools.cached_property
    def fitted(self) -> dict[str, float]:
        """To the digits that a form shows."""
        estimates = self.fit.estimates if self.fit else {}
        return {name: significant(each.value, 5) for name, each in estimates.items()}

    @functools.cached_property
    def changes(self) -> dict[str, float]:
        season_id = self.fit.season_id if self.fit else None
        changes = self.simulator.field_use(self.saved).changes
        return {name: v for at, name, v in changes if at == season_id and name in self.fitted}

    @functools.cached_property
    def study(self) -> Study:
        """With the values in use, in the settings from which every result is worked out."""
        if self.fit is None:
            return self.saved
        return self.simulator.with_values(
            self.saved, {**self.fit.also, **self.fitted, **self.changes}
        )

    @property
    def statuses(self) -> dict[str, Status]:
        estimates = self.fit.estimates if self.fit else {}
        return {n: "changed" if n in self.changes else e.status for n, e in estimates.items()}

    def of(self, saved: Study) -> Self:
        """The same fit, under settings that have changed since."""
        return replace(self, saved=saved)

    def edited(self, *groups: Settings) -> Study:
        """The study to save, once the user has changed these groups of `study`."""
        simulator, new = self.simulator, self.study.with_settings(*groups)
        if self.fit is None:
            return new
        now, before = simulator.values(new), simulator.values(self.saved)
        changes = {n: now[n] for n, v in self.fitted.items() if now.get(n) not in (v, None)}
        replaced = (*self.fitted, *self.fit.also)
        new = simulator.with_values(new, {n: before[n] for n in replaced if n in before})
        return self.of(new).with_changes(changes)

    def with_changes(self, changes: Mapping[str, float]) -> Study:
        """Other seasons keep theirs."""
        assert self.fit
        use, season_id = self.simulator.field_use(self.saved), self.fit.season_id
        others = (change for change in use.changes if change[0] != season_id)
        use = replace(use, changes=(*others, *((season_id, *each) for each in changes.items())))
        return self.simulator.with_field_use(self.saved, use)

    def following(self, on: bool) -> Study:
        use = replace(self.simulator.field_use(self.saved), on=on)
        return self.simulator.with_field_use(self.saved, use)

    def with_preset(self, key: str) -> Study:
        """It takes a field's place only if one is on show, so a field opened later still opens."""
        simulator = self.simulator
        leaves = simulator.follows(self.saved, self.season) and not self.refusal
        use = simulator.field_use(self.following(False) if leaves else self.saved)
        chosen = self.saved.with_settings(*simulator.with_preset(self.saved, key))
        return simulator.with_field_use(chosen, use)

    def symbols(self, *statuses: Status, but: Iterable[str] = ()) -> str:
        """The simulator's values that have one of these statuses, as a list in words."""
        known, left_out = self.simulator.declarations(), set(but)
        names = [n for n, s in self.statuses.items() if s in statuses and n not in left_out]
        return text.listed(known[n].symbol for n in names if n in known)

    def framed(self, words: Words) -> Words:
        """What a page about the model's long run may say, given where its values come from."""
        in_the_model = tr("In the model: {sentence}", sentence=words.headline)
        if self.refusal:
            # Nobody asked for these values, so their result must not lead under the field's name.
            headline = text.paragraph([self.refusal, self._elsewhere()])
            return Words.of(headline, words.warnings, [in_the_model, *words.notes])
        if self.fit is None:
            return Words.of(words.headline, [self._elsewhere(), *words.warnings], words.notes)
        headline = tr(
            "This is the model's long run, from the values fitted to {name}. It is no forecast "
            "for that field.",
            name=self.fit.name,
        )
        changed = self.symbols("changed")
        changed = changed and tr("You have changed {names}.", names=changed)
        if unsettled := self.symbols("open", "assumed", but=("x0", "y0", "sigma")):
            warning = tr(
                "The counts do not settle {names}, so draw no conclusion from these pictures.",
                names=unsettled,
            )
            return Words.of(headline, [warning], [changed])
        warnings = (each for each in words.warnings if each != tr(NOTHING_FITTED))
        return Words.of(headline, warnings, [changed, in_the_model, *words.notes])

    def _elsewhere(self) -> str:
        if self.season is None:
            return ""
        return (
            tr("These are a preset's values. They say nothing about {name}.", name=self.season.name)
            if self.simulator.current_preset(self.saved)
            else tr("These values do not follow the counts of {name}.", name=self.season.name)
        )
