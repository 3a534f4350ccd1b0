"""What a study saves of the locust model, and how a click on a map changes it."""

from dataclasses import dataclass, replace

from aphidsim.errors import ParameterError
from aphidsim.i18n import msg, tr
from aphidsim.models.locust.parameters import NOISE_HORIZON, Locust, Noise, Start
from aphidsim.parameters import param
from aphidsim.study.locust.viewport import Window
from aphidsim.study.study import Settings

_MODEL, _START, _NOISE = Locust(), Start(), Noise(sigma=0.05)
_PAPER_RATES = Window(2.0, 2.6)
AUTOMATIC = Window()
_VARIED = {
    "r": msg("Solitary growth rate r"),
    "K": msg("Solitary capacity K"),
    "r1": msg("Gregarious growth rate r1"),
    "K1": msg("Gregarious capacity K1"),
    "alpha": msg("Half-saturation α"),
    "beta": msg("Predation β"),
    "DT": msg("Swarming threshold DT"),
}


@dataclass(frozen=True)
class LocustSettings(Settings, key="locust"):
    """`preset` is the one chosen last, whether or not its values have been edited since."""

    model: Locust = _MODEL
    start: Start = _START
    noise: Noise = _NOISE
    preset: str = "8a"
    noisy: bool = param(
        False, msg("Add noise to this orbit"), hint=msg("Random arrivals in every generation.")
    )
    generations: int | None = param(
        None,
        msg("Generations shown"),
        at_least=2,
        at_most=NOISE_HORIZON,
        hint=msg("Leave it blank to see the orbit settle."),
    )
    log_scale: bool = param(
        False, msg("Log scale"), hint=msg("Spreads out the low densities of the refuge.")
    )

    def moved(self, **values: float) -> "LocustSettings":
        """With other values for the map's parameters, H0 or sigma."""
        changes = {}
        for part in ("model", "start", "noise"):
            group = getattr(self, part)
            own = {name: values[name] for name in vars(group) if name in values}
            changes[part] = replace(group, **own)
        return replace(self, **changes)


@dataclass(frozen=True)
class FoldSettings(Settings, key="locust_folds"):
    window: Window = AUTOMATIC


@dataclass(frozen=True)
class ThresholdSettings(Settings, key="locust_threshold"):
    window: Window = AUTOMATIC


@dataclass(frozen=True)
class DiagramSettings(Settings, key="locust_diagram"):
    window: Window = _PAPER_RATES
    varied: str = param("r", msg("Parameter to vary"), choices=_VARIED)


@dataclass(frozen=True)
class BasinSettings(Settings, key="locust_basins"):
    window: Window = _PAPER_RATES


MapSettings = FoldSettings | ThresholdSettings | DiagramSettings | BasinSettings


@dataclass(frozen=True)
class EnsembleSettings(Settings, key="locust_ensemble"):
    runs: int = param(
        40,
        msg("Number of runs"),
        at_least=2,
        at_most=1000,
        hint=msg("Each run has its own random numbers."),
    )
    second_start: float = param(
        7.2,
        msg("Second starting density"),
        at_least=0,
        hint=msg("It gets the same random numbers as H0, to see when the two merge."),
    )
    least_sigma: float = param(0.04, msg("Least noise"), symbol="σ", at_least=0)
    most_sigma: float = param(0.14, msg("Most noise"), symbol="σ", above=0, at_most=1e6)
    least_r: float = param(2.0, msg("Least growth rate"), symbol="r", at_least=1e-6)
    most_r: float = param(2.55, msg("Greatest growth rate"), symbol="r", above=0, at_most=1e6)

    def check(self) -> None:
        if self.least_sigma >= self.most_sigma or self.least_r >= self.most_r:
            name = "most_r" if self.least_r >= self.most_r else "most_sigma"
            raise ParameterError(name, tr("A range must end above where it starts."))
