"""The map's parameters, the generations that its rules look at, and the limits on size."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from aphidsim.arrays import Floats
from aphidsim.errors import ParameterError
from aphidsim.i18n import msg, tr
from aphidsim.models.grids import MOST_CELLS
from aphidsim.parameters import Parameters, declared, param
from aphidsim.text import number

# An orbit is followed to HORIZON; one that is gregarious at or after LATE has not settled.
LATE, HORIZON = 5000, 5100
# Noisy runs count calm spells of at least CALM_SPELL generations in WARM_UP + 1 … NOISE_HORIZON.
WARM_UP, NOISE_HORIZON, CALM_SPELL = 1000, 9900, 4
MERGED_WITHIN = 1e-6

MOST_ROWS = 100_000
MOST_RUNS = 100_000
_SMALLEST, _LARGEST = 1e-12, 1e12


def _positive(default: float, label: str, symbol: str, **details: Any) -> Any:
    return param(default, label, symbol=symbol, above=0, at_most=_LARGEST, **details)


@dataclass(frozen=True)
class Locust(Parameters):
    """The map without noise. Densities share one unit, which the model leaves open."""

    r: float = _positive(
        2.28,
        msg("Solitary growth rate"),
        "r",
        slider=(0.05, 3.5),
        hint=msg("Per generation, while locusts are scarce."),
    )
    K: float = _positive(
        4.0,
        msg("Solitary capacity"),
        "K",
        slider=(0.5, 20),
        hint=msg("The density that the habitat could carry with no predators."),
    )
    r1: float = _positive(
        3.5,
        msg("Gregarious growth rate"),
        "r1",
        slider=(0.05, 5),
        hint=msg("Per generation, while locusts are scarce."),
    )
    K1: float = _positive(
        5.6,
        msg("Gregarious capacity"),
        "K1",
        slider=(0.5, 20),
        hint=msg("The density that the habitat could carry with no predators."),
    )
    alpha: float = _positive(
        0.1,
        msg("Half-saturation"),
        "α",
        slider=(0.02, 2),
        hint=msg("The density at which predators eat at half their greatest rate."),
    )
    beta: float = _positive(
        1.1,
        msg("Predation"),
        "β",
        slider=(0.1, 3),
        hint=msg("The greatest rate at which predators eat, per generation."),
    )
    DT: float = param(
        3.5,
        msg("Swarming threshold"),
        symbol="DT",
        above=0,
        slider=(0.2, 10),
        hint=msg("Locusts are gregarious at this density and above."),
    )

    def check(self) -> None:
        for name, field in declared(Locust).items():
            if getattr(self, name) < _SMALLEST:
                problem = tr(
                    "{name} is too small to compute with: the least is {limit}.",
                    name=field.about.caption,
                    limit=number(_SMALLEST),
                )
                raise ParameterError(name, problem)

    def values(self, **varied: Floats) -> list[Any]:
        """r, K, r1, K1, α, β and DT, with arrays in place of those that are varied."""
        return [varied.get(name, getattr(self, name)) for name in declared(Locust)]


@dataclass(frozen=True)
class Start(Parameters):
    H0: float = param(
        5.2,
        msg("Starting density"),
        symbol="H0",
        at_least=0,
        slider=(0, 10),
        hint=msg("The density in generation 0."),
    )


@dataclass(frozen=True)
class Noise(Parameters):
    sigma: float = param(
        0.0,
        msg("Noise"),
        symbol="σ",
        at_least=0,
        at_most=_LARGEST,
        slider=(0, 0.2),
        hint=msg("Each generation, a random density between 0 and σ arrives."),
    )
    seed: int = param(
        1,
        msg("Random seed"),
        at_least=0,
        hint=msg("The same seed always gives the same random numbers."),
    )


@dataclass(frozen=True)
class Ensemble(Parameters):
    runs: int = param(
        40,
        msg("Number of runs"),
        at_least=1,
        at_most=MOST_RUNS,
        hint=msg("Each run has its own random numbers."),
    )


def spaced(group: Parameters, name: str, first: float, last: float, count: int) -> Floats:
    """Evenly spaced values of one of a group's parameters, each of which it would accept."""
    ends: list[dict[str, Any]] = [{name: first}, {name: last}]
    low, high = (getattr(replace(group, **end), name) for end in ends)
    return np.linspace(low, high, count)


def check_size(name: str, size: int, limit: int = MOST_CELLS) -> None:
    if size > limit:
        problem = tr(
            "The grid is too large: {name} asks for {size} values, and the limit is {limit}.",
            name=name,
            size=f"{size:,}",
            limit=f"{limit:,}",
        )
        raise ParameterError(name, problem)
