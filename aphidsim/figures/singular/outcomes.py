"""How the outcome depends on the parameters."""

import itertools
import math

import numpy as np

from aphidsim.figures.common import classed_image
from aphidsim.figures.spec import (
    Axis,
    Colour,
    Dash,
    Figure,
    Layer,
    Line,
    Points,
    Rule,
    Span,
    Text,
)
from aphidsim.i18n import tr
from aphidsim.models.rounding import round_up
from aphidsim.models.singular.analysis import Outcome
from aphidsim.study.singular.frame import Frame
from aphidsim.study.singular.outcome_map import OutcomeMap
from aphidsim.study.singular.wording import OUTCOMES
from aphidsim.subscripts import symbols

_COLOURS: dict[Outcome, Colour] = {
    Outcome.PERSIST: "red",
    Outcome.BISTABLE: "yellow",
    Outcome.CYCLE: "purple",
    Outcome.COLLAPSE: "sky",
    Outcome.HELD_LOW: "green",
    Outcome.STEADY_OR_CYCLE: "orange",
    Outcome.CYCLE_OR_COLLAPSE: "blue",
}


def map_figure(outcome_map: OutcomeMap) -> Figure:
    across, up = outcome_map.across, outcome_map.up
    classes = {int(kind): (tr(OUTCOMES[kind]), _COLOURS[kind]) for kind in Outcome}
    layers: list[Layer] = [classed_image(outcome_map.outcomes, across.ends, up.ends, classes)]
    if outcome_map.differs.any():
        i, j = np.nonzero(outcome_map.differs)
        x, y = (
            across.centres(outcome_map.differs.shape[0])[i],
            up.centres(outcome_map.differs.shape[1])[j],
        )
        layers.append(Points(x, y, size=2.5, label=tr("The limit differs"), colour="ink"))
    layers.append(
        Points([across.value], [up.value], "star", 14, label=tr("These values"), colour="ink")
    )
    return Figure(
        tr("Long-run outcome"),
        Axis(across.field.about.caption, "log", across.ends),
        Axis(up.field.about.caption, "log", up.ends),
        layers,
        tr(
            "The other parameters keep their values. No enemies are released, and no aphids fly in."
        ),
    )


def _repelling(frame: Frame, merged: float) -> list[tuple[float, float]]:
    """The heights at which M2* repels: where its fast eigenvalue exceeds a·ε.

    In a field, only m changes a alone, and it leaves a·ε as it is.
    """
    model = frame.model
    pull = model.a * frame.field.eps if frame.field else 0.0
    # y·φ'(y) > pull·(y + n) between the roots of a quadratic.
    middle = (model.l - model.n - pull) / 4
    half = math.sqrt(max(middle**2 - pull * model.n / 2, 0))
    low, high = max(middle - half, merged), middle + half
    return [(low, high)] if low < high else []


def branches_figure(frame: Frame) -> Figure:
    """Each y of the parabola is an equilibrium for a = φ(y)/(y+b), which gives the curve."""
    model, g = frame.model, frame.units.g
    fold = model.edge[1]
    merged = max(0.0, (model.l - model.n - model.a_sn) / 2) if model.a_sn else 0.0
    thresholds = {"a_c": model.a_c, "a_t": model.a_t, "a_sn": model.a_sn}
    right = round_up(1.15 * max(model.a, *filter(None, thresholds.values())))
    layers: list[Layer] = []
    repelling = _repelling(frame, merged)
    for low, high in repelling:
        if (first := model.ratio(high)) < (last := min(model.ratio(low), model.a_t)):
            layers.append(Span(first, last, label=tr(OUTCOMES[Outcome.CYCLE]), colour="purple"))
    stable: tuple[str, Colour, Dash] = tr("Stable"), "green", "solid"
    saddle: tuple[str, Colour, Dash] = tr("Saddle"), "red", "dash"
    unstable: tuple[str, Colour, Dash] = tr("Unstable"), "orange", "dashdot"
    cuts = [merged, *itertools.chain(*repelling), model.l]
    arcs = [
        (*ends, style)
        for ends, style in zip(itertools.pairwise(cuts), itertools.cycle([stable, unstable]))
    ]
    arcs.append((0.0, merged, saddle))
    for low, high, (label, colour, dash) in arcs:
        if high > low:
            # Where b is small, the lowest few aphids span most of a.
            near_axis = np.geomspace(low + model.b, high + model.b, 60)[1:-1] - model.b
            arc = np.union1d(np.linspace(low, high, 60), near_axis)
            layers.append(Line(model.ratio(arc), arc / g, dash, 2.2, label=label, colour=colour))
    for ends, (label, colour, dash) in (((0, model.a_t), saddle), ((model.a_t, right), stable)):
        layers.append(Line(ends, (0, 0), dash, 2.2, label=label, colour=colour))
    for (name, a), y in zip(thresholds.items(), (fold, 0.0, merged), strict=True):
        if a and not (name == "a_sn" and math.isclose(y, 0, abs_tol=0.05 * model.l)):
            layers.append(Points([a], [y / g], size=6, colour="ink"))
            layers.append(Text(a, y / g, symbols(name), anchor=(0, 1)))
    layers.append(Rule(model.a, True, "dot", label=tr("These values"), colour="ink"))
    return Figure(
        tr("Equilibria against a"),
        Axis(tr("Enemy strength a"), limits=(0, right)),
        Axis(frame.aphid_label),
        layers,
        tr("Here a changes with m, the aphids that an enemy eats.")
        if frame.field
        else tr("Releasing enemies acts like raising a."),
    )
