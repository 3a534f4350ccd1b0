"""The T-sum that times the spread of virus."""

import numpy as np

from aphidsim.figures.common import time_axis
from aphidsim.figures.spec import Axis, Figure, Layer, Line, Rule
from aphidsim.i18n import tr
from aphidsim.models.advice.virus import INSPECT, LOOK
from aphidsim.study.advice import Outlook


def t_sum_chart(outlook: Outlook) -> Figure | None:
    found = outlook.virus.t_sum if outlook.virus else None
    if found is None or not len(found.days):
        return None
    layers: list[Layer] = [
        Line(found.days, found.sums, width=2.2, label=tr("So far"), colour="ink")
    ]
    if found.now < INSPECT and len(found.coming):
        days = found.today + np.arange(len(found.coming) + 1)
        layers.append(Line(days, np.r_[found.now, found.coming], dash="dash", label=tr("Expected")))
    layers += [
        Rule(LOOK, dash="dot", label=tr("Watch: {n:g}", n=LOOK), colour="orange"),
        Rule(INSPECT, label=tr("Inspect: {n:g}", n=INSPECT), colour="red"),
    ]
    axis = Axis(tr("Degree-days above 3 °C"), limits=(0, 1.1 * max(found.now, INSPECT)))
    return Figure(tr("T-sum for virus (BYDV)"), time_axis(outlook.season), axis, layers)
