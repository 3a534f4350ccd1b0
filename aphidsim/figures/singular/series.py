"""Orbits against time."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

from aphidsim.figures.spec import Axis, Colour, Dash, Figure, Line, Rule
from aphidsim.i18n import tr
from aphidsim.models.singular.course import Trace
from aphidsim.study.singular.frame import Frame


@dataclass(frozen=True, eq=False)
class NamedTrace:
    trace: Trace
    label: str
    colour: Colour
    dash: Dash = "solid"


def over_time(
    frame: Frame, what: Literal["x", "y", "rate"], curves: Sequence[NamedTrace], *rules: Rule
) -> Figure:
    units = frame.units
    title, label, unit = {
        "x": (tr("Enemies over time"), frame.enemy_label, units.m),
        "y": (tr("Aphids over time"), frame.aphid_label, units.g),
        "rate": (tr("Release rate"), tr("Enemies a day"), units.m / units.q),
    }[what]
    heights = [getattr(curve.trace, what) / unit for curve in curves]
    lines = [
        Line(
            curve.trace.t / units.q,
            height,
            curve.dash,
            label=curve.label if len(curves) > 1 else "",
            colour=curve.colour,
        )
        for curve, height in zip(curves, heights, strict=True)
    ]
    top = float(max([*(height.max() for height in heights), *(rule.at for rule in rules)])) or 1.0
    up = Axis(label, limits=(-0.04 * top, 1.08 * top))
    return Figure(title, Axis(frame.time_label), up, [*lines, *rules])


def limit_name(trace: Trace, until: float) -> str:
    """For the singular limit beside the full equations, where it may be cut short."""
    return (
        tr("Singular limit, first cycles") if trace.t[-1] < 0.99 * until else tr("Singular limit")
    )
