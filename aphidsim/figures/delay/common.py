"""What the delay model's pictures share."""

from collections.abc import Iterable

import numpy as np

from aphidsim.arrays import Floats
from aphidsim.figures.spec import Axis, Layer, Line, Rule
from aphidsim.i18n import tr
from aphidsim.models.delay.analysis import equilibrium
from aphidsim.models.delay.parameters import DelayModel
from aphidsim.study.delay.settings import DelaySettings
from aphidsim.study.delay.wording import MOST_DAYS, YEAR

_DECADES = 9


def density_axis(label: str, series: Iterable[Floats], log: bool) -> Axis:
    """An axis that holds `series`; on a log scale, their top nine decades at most."""
    values = np.concatenate([np.ravel(part) for part in series])
    top = float(values.max()) or 1.0
    if not log:
        return Axis(label, limits=(-0.03 * top, 1.08 * top))
    bottom = float(values[values > 0].min(initial=top))
    return Axis(label, "log", (max(bottom, top * 10.0**-_DECADES) / 2, top * 2))


def clock(settings: DelaySettings, longest: float) -> tuple[Axis, float]:
    """An axis for times up to `longest` in the model's units, and the factor that converts them."""
    gamma1 = settings.model.gamma1
    if settings.model_time:
        return Axis(tr("Time t, in units of γ1 days")), 1.0
    if longest * gamma1 > MOST_DAYS:
        return Axis(tr("Years")), gamma1 / YEAR
    return Axis(tr("Days")), gamma1


def visible(values: Floats, axis: Axis) -> Floats:
    """On a log scale, let a line run off the bottom and not break where its values underflow."""
    return np.maximum(values, 1e-300) if axis.scale == "log" else values


def nullclines(model: DelayModel, x_axis: Axis, y_axis: Axis) -> list[Layer]:
    low, high = x_axis.limits or (0, 1)
    x = np.geomspace(low, high, 150) if x_axis.scale == "log" else np.linspace(0, high, 150)
    top = (y_axis.limits or (0, 1))[1]

    def near(y: Floats) -> Floats:
        # Qt dashes the whole of a line, however far outside the picture it runs.
        return np.where((y > -top) & (y < 4 * top), y, np.nan)

    name = tr("Aphid nullcline")
    if model.gamma2:
        with np.errstate(over="ignore"):
            level = near((model.a + x * (model.b - model.c * x)) / model.gamma2)
        aphids: Layer = Line(x, level, "dash", 1.0, label=name, colour="green")
    else:
        aphids = Rule(equilibrium(model).x, True, label=name, colour="green")
    return [aphids, Line(x, near(x), "dashdot", 1.0, label=tr("Enemy nullcline"), colour="purple")]
