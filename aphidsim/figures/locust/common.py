"""Axes and marks that the locust pictures share."""

from collections.abc import Sequence

from aphidsim.figures.spec import Axis, Layer, Points, Rule, Symbol
from aphidsim.i18n import msg, tr
from aphidsim.models.locust.equilibria import Equilibrium
from aphidsim.models.locust.parameters import Locust
from aphidsim.study.locust.equilibria import state_name
from aphidsim.study.locust.viewport import Range
from aphidsim.study.locust.wording import caption
from aphidsim.text import number

# By (real, stable).
_KINDS = {
    (True, True): msg("Real, stable"),
    (True, False): msg("Real, unstable"),
    (False, True): msg("Virtual, stable"),
    (False, False): msg("Virtual, unstable"),
}


def parameter_axis(name: str, limits: Range | None = None) -> Axis:
    return Axis(caption(name), limits=limits)


def density_axis(log: bool = False, limits: Range | None = None) -> Axis:
    return Axis(tr("Density H"), "log" if log else "linear", limits)


def threshold_rule(model: Locust, vertical: bool = False) -> Rule:
    return Rule(model.DT, vertical, label=tr("Threshold DT"), colour="red")


def chosen_rule(value: float) -> Rule:
    return Rule(value, vertical=True, dash="dot", label=tr("Your value"), colour="purple")


def chosen_point(x: float, y: float) -> Points:
    return Points([x], [y], "star", 15, filled=False, label=tr("Your values"), colour="ink")


def equilibrium_points(
    found: Sequence[Equilibrium], xs: Sequence[float], ys: Sequence[float]
) -> list[Layer]:
    """Circles are real and diamonds virtual; the stable ones are filled."""
    layers: list[Layer] = []
    for point, x, y in zip(found, xs, ys, strict=True):
        kind = tr(_KINDS[point.real, point.stable])
        note = f"{state_name(point)}\n{kind}\nH = {number(point.H, 5)}"
        symbol: Symbol = "circle" if point.real else "diamond"
        layers.append(Points([x], [y], symbol, 10, point.stable, [note], label=kind, colour="ink"))
    return layers
