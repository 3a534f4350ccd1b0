"""The paper's parameter analysis (its Figures 2, 4, 6 and 11), and the Hopf curve."""

import math

import numpy as np

from aphidsim.figures.common import classed_image
from aphidsim.figures.spec import Area, Axis, Colour, Figure, Layer, Line, Points, Rule, Span, Text
from aphidsim.i18n import tr
from aphidsim.models.delay.parameters import DelayModel
from aphidsim.models.rounding import round_up
from aphidsim.parameters import declared
from aphidsim.study.delay.cases import KINDS, Cases
from aphidsim.study.delay.paper import CASE_FIGURES
from aphidsim.study.delay.wording import TYPES

_COLOURS: dict[str, Colour] = dict(zip(KINDS, ("blue", "green", "yellow", "red"), strict=True))
_STABLE_NODE, _STABLE_FOCUS, _UNSTABLE_FOCUS, _UNSTABLE_NODE = KINDS
# A name needs this share of the picture's width.
_ROOM_FOR_NAME = 0.07


def _star(x: float, y: float, label: str = "") -> Points:
    return Points([x], [y], "star", 14, label=label, colour="ink")


def hopf_map(cases: Cases) -> Figure:
    model, fields = cases.settings.model, declared(DelayModel)
    classes = {at: (tr(TYPES[kind]), _COLOURS[kind]) for at, kind in enumerate(KINDS)}
    layers: list[Layer] = [classed_image(cases.kinds, cases.delays, cases.strengths, classes)]
    if len(cases.curve[0]):
        layers.append(Line(*cases.curve, width=2, label=tr("Hopf curve"), colour="ink"))
    layers.append(_star(model.gamma1, model.gamma2, tr("These values")))
    return Figure(
        tr("The balance over delay and enemy strength"),
        Axis(fields["gamma1"].about.caption, "log", cases.delays),
        Axis(
            fields["gamma2"].about.caption,
            "log" if cases.strengths[0] > 0 else "linear",
            cases.strengths,
        ),
        layers,
        tr("Within the Hopf curve the balance is unstable, and aphids cycle."),
    )


def _reach(cases: Cases) -> float:
    return round_up(max(1.6, 1.15 * abs(cases.rest.T), 1.4 * 2 * math.sqrt(cases.rest.D)))


def _stretches(root: float, reach: float) -> list[tuple[float, float, str, str]]:
    """Each case's range of T where 2√D is `root`, with the type of the balance."""
    if root < 1:
        edges = [-reach, -1, -root, 0, root, reach]
        names = ["3.1(2)", "3.2(2)(i)", "3.2(2)(ii)", "3.2(2)(iii)", "3.2(2)(iv)"]
        kinds = [_STABLE_NODE, *KINDS]
    else:
        edges = [-reach, -root, -1, 0, root, reach]
        names = ["3.2(1)(ii)", "3.2(1)(i)", "3.2(3)(i)", "3.2(3)(ii)", "3.2(3)(iii)"]
        kinds = [_STABLE_NODE, _STABLE_FOCUS, *KINDS[1:]]
    return list(zip(edges, edges[1:], names, kinds, strict=False))


def discriminant(cases: Cases) -> Figure:
    """The proof's Y = T² − 4D at the present D, with the present case's range of T shaded."""
    rest, reach = cases.rest, _reach(cases)
    root, trace = 2 * math.sqrt(rest.D), np.linspace(-reach, reach, 121)
    layers: list[Layer] = [
        Span(low, high, opacity=0.3, colour=_COLOURS[kind])
        for low, high, name, kind in _stretches(root, reach)
        if name == rest.case
    ]
    layers += [
        Rule(0, dash="solid", colour="grey"),
        Rule(-1, True, "dot", label="T = −1", colour="ink"),
        Line(trace, trace**2 - 4 * rest.D, colour="ink"),
        Points([-root, root], [0, 0], filled=False, label="T = ±2√D", colour="ink"),
        _star(rest.T, rest.T**2 - 4 * rest.D),
    ]
    title = tr("Parameter analysis")
    if rest.case:
        title = tr("Parameter analysis, as Figure {figure}", figure=CASE_FIGURES[rest.case])
    caption = tr(
        "The balance is a node where Y is above 0 and a focus where it is below. It is stable "
        "where T is below 0. The shaded range of T is the present case."
    )
    return Figure(
        title, Axis(tr("Trace T"), limits=(-reach, reach)), Axis("Y = T² − 4D"), layers, caption
    )


def case_plane(cases: Cases) -> Figure:
    """Every case at once. Against 2√D, all their borders are straight."""
    reach, areas, names = _reach(cases), list[Layer](), list[Layer]()
    for bottom, top in ((0.0, 1 - 1e-12), (1.0, reach)):
        for below, above in zip(_stretches(bottom, reach), _stretches(top, reach), strict=True):
            x, y = np.array([below[0], below[1], above[1], above[0]]), [bottom, bottom, top, top]
            areas.append(Area(x, y, 0.3, colour=_COLOURS[below[3]]))
            # A triangle has more room at its wide end.
            widths = np.array([below[1] - below[0], above[1] - above[0]])
            weights = np.repeat(widths + widths.mean() / 2, 2)
            if min(widths.max() / 2, top - bottom) > _ROOM_FOR_NAME * reach:
                place = (float(np.average(each, weights=weights)) for each in (x, y))
                names.append(Text(next(place), next(place), CASE_FIGURES[below[2]]))
    nan = math.nan
    borders = Line(
        [-reach, 0, reach, nan, -1, -1, nan, 0, 0, nan, -reach, reach],
        [reach, 0, reach, nan, 0, reach, nan, 0, reach, nan, 1, 1],
        width=0.8,
        colour="grey",
    )
    return Figure(
        tr("All cases, by the paper's figure numbers"),
        Axis(tr("Trace T"), limits=(-reach, reach)),
        Axis("2√D", limits=(0, reach)),
        [*areas, borders, *names, _star(cases.rest.T, 2 * math.sqrt(cases.rest.D))],
        tr("The colours are the types of the balance, as in the map over delay and strength."),
    )
