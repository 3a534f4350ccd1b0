"""What a study saves of the delay model, and how presets and clicks change it."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Any

from aphidsim.i18n import msg
from aphidsim.models.delay.parameters import Costs, DelayModel, Fold, Release, Start, Trigger
from aphidsim.models.delay.presets import CASES, CONTROLS, FOLDS, Preset
from aphidsim.models.rounding import significant
from aphidsim.parameters import param
from aphidsim.study.origins import Origin, origins
from aphidsim.study.simulator import ON_THE_FIELD, FieldUse, off_the_field
from aphidsim.study.study import Settings, without

_FIRST = CASES["wide"]
_USUAL_COSTS = Costs(100, 1)
_KEPT_ORBITS = 4
_RUN = msg("Length of run")
_DAYS = msg("days")


@dataclass(frozen=True)
class DelaySettings(Settings, key="delay", version=2):
    """`earlier` are the starts of orbits that stay in the phase plane."""

    model: DelayModel = _FIRST.model
    start: Start = _FIRST.start
    earlier: tuple[Start, ...] = ()
    field_use: FieldUse = ON_THE_FIELD
    days: float | None = param(
        None,
        _RUN,
        unit=_DAYS,
        above=0,
        blank=msg("automatic"),
        hint=msg("Leave it blank to see the aphids settle, or go round a few times."),
    )
    log_scale: bool = param(False, msg("Log scale"))
    model_time: bool = param(
        False, msg("Time in the paper's units"), hint=msg("One unit of time is γ1 days.")
    )

    @classmethod
    def migrated(cls, saved: dict[str, Any], version: int) -> dict[str, Any]:
        return off_the_field(without(saved, "source"))

    @property
    def marks(self) -> dict[str, Origin]:
        return origins(self.model, [preset.model for preset in CASES.values()])

    def started_at(self, x: float, y: float) -> "DelaySettings":
        earlier = (*self.earlier, self.start)[-_KEPT_ORBITS:]
        return replace(self, start=Start.near(x, y), earlier=earlier)

    def moved(self, **clicked: float) -> "DelaySettings":
        """A click beyond an axis, where γ1 or γ2 has no meaning, changes nothing."""
        if min(clicked.values()) <= 0:
            return self
        values = {name: significant(value, 7) for name, value in clicked.items()}
        return replace(self, model=replace(self.model, **values))


@dataclass(frozen=True)
class SweepSettings(Settings, key="delay_sweep"):
    varied: str = param(
        "gamma2",
        msg("Parameter to vary"),
        choices={
            "gamma2": msg("Enemy strength γ2"),
            "gamma1": msg("Mean delay γ1"),
            "both": msg("Both: the paper's parameter analysis"),
        },
    )


@dataclass(frozen=True)
class FoldSettings(Settings, key="delay_fold"):
    fold: Fold = FOLDS["bistable"][1]
    x0: float = param(0.4, msg("Aphids at the start"), symbol="x0", at_least=0, slider=(0, 4))

    def started_at(self, a: float, x: float) -> "FoldSettings":
        return FoldSettings(replace(self.fold, a=significant(a)), significant(max(x, 0)))


@dataclass(frozen=True)
class ReleaseSettings(Settings, key="threshold_release", version=2):
    """The controller works on the model of `DelaySettings`, from a `start` of its own."""

    trigger: Trigger = _FIRST.control.trigger
    start: Start = _FIRST.control.start
    costs: Costs = _USUAL_COSTS
    alpha: float | None = param(
        None,
        msg("Release size"),
        symbol="α",
        above=0,
        blank=msg("cheapest"),
        hint=msg("In aphid units: it stands for γ2·α/κ enemies. Leave it blank for the cheapest."),
    )
    kappa: float = param(
        0.01,
        msg("Share of aphids one enemy eats a day"),
        symbol="κ",
        above=0,
        hint=msg(
            "Your own figure, with enemies and aphids counted on the same stems or plants. "
            "It turns a release into a number of enemies."
        ),
    )
    priced_by: str = param(
        "enemy",
        msg("The unit that C1 prices"),
        choices={"enemy": msg("One enemy"), "alpha": msg("One unit of α")},
    )
    from_above: str = param(
        "now",
        msg("If aphids start above the threshold"),
        choices={
            "now": msg("Act now"),
            "wait": msg("As in the paper: wait for the next rise"),
            "falling": msg("Eq. 4.1 as printed: release as they fall too"),
        },
    )
    days: float = param(_FIRST.control.days, _RUN, unit=_DAYS, above=0)
    log_scale: bool = param(False, msg("Log scale"))

    @classmethod
    def migrated(cls, saved: dict[str, Any], version: int) -> dict[str, Any]:
        return without(saved, "first_date")

    def check(self) -> None:
        if self.alpha is not None:
            self.release(self.alpha)

    def release(self, alpha: float) -> Release:
        return Release(self.trigger.h, self.trigger.k, alpha)

    def sized_near(self, alpha: float, sizes: Iterable[float]) -> "ReleaseSettings":
        """With the nearest of `sizes` that the trigger allows, if there is one."""
        allowed = (size for size in sizes if size * self.trigger.k < self.trigger.h)
        nearest = min(allowed, key=lambda size: abs(size - alpha), default=self.alpha)
        return replace(self, alpha=nearest)

    def at_own_prices(self) -> "ReleaseSettings":
        """The user's costs stay; those of a worked example suit no other model."""
        worked = [preset.control.costs for preset in CONTROLS.values()]
        if self.costs in worked and self.priced_by == "alpha":
            return replace(self, costs=_USUAL_COSTS, priced_by="enemy")
        return self


def with_preset(
    delay: DelaySettings, release: ReleaseSettings, preset: Preset
) -> tuple[DelaySettings, ReleaseSettings]:
    """The controller follows, since a threshold means nothing on another model's scale."""
    control = preset.control
    release = replace(
        release.at_own_prices(),
        trigger=control.trigger,
        alpha=control.alpha,
        start=control.start,
        days=control.days,
        log_scale=control.log_scale,
    )
    if control.costs:
        release = replace(release, costs=control.costs, priced_by="alpha")
    delay = replace(delay, model=preset.model, start=preset.start, days=preset.days)
    return replace(delay, earlier=()), release


def current_case(delay: DelaySettings) -> str | None:
    return next((key for key, preset in CASES.items() if preset.model == delay.model), None)


def current_fold(settings: FoldSettings) -> str | None:
    return next((key for key, (_, fold) in FOLDS.items() if fold == settings.fold), None)


def current_control(delay: DelaySettings, release: ReleaseSettings) -> str | None:
    for key, preset in CONTROLS.items():
        as_preset = replace(with_preset(delay, release, preset)[1], log_scale=release.log_scale)
        if preset.model == delay.model and as_preset == release:
            return key
    return None
