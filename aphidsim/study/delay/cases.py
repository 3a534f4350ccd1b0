"""Which of the paper's cases the values fall in, and how that changes with γ1 and γ2."""

import math
from dataclasses import dataclass

import numpy as np

from aphidsim.arrays import Floats, Ints
from aphidsim.i18n import tr
from aphidsim.models.delay.analysis import Equilibrium, balance, equilibrium, hopf_curve
from aphidsim.models.delay.parameters import DelayModel
from aphidsim.models.rounding import round_up
from aphidsim.study.delay import paper
from aphidsim.study.delay.settings import DelaySettings
from aphidsim.study.delay.wording import TYPES, delay_sentence
from aphidsim.study.spans import Span
from aphidsim.study.words import Words
from aphidsim.text import number

KINDS = ("stable node", "stable focus", "unstable focus", "unstable node")
_CELLS = 240, 240
# A Hopf curve that starts this many times away from the present delay is left off the map.
_FAR = 1e5


@dataclass(frozen=True, eq=False)
class Cases:
    """`kinds[γ1, γ2]` indexes KINDS. Both scales are logarithmic, but for a γ2 that starts at 0."""

    settings: DelaySettings
    rest: Equilibrium
    delays: Span
    strengths: Span
    kinds: Ints
    curve: tuple[Floats, Floats]

    @property
    def words(self) -> Words:
        rest, model = self.rest, self.settings.model
        values = {"T": number(rest.T, 4), "root": number(2 * math.sqrt(rest.D), 4)}
        if rest.case:
            case = tr(
                "T = {T} and 2√D = {root}, so the balance is of the type {kind}: Theorem {case}, "
                "Figure {figure} of the paper.",
                kind=tr(TYPES[rest.type]),
                case=rest.case,
                figure=paper.CASE_FIGURES[rest.case],
                **values,
            )
        else:
            case = tr("T = {T} and 2√D = {root}, which is on the border of two cases.", **values)
        least = tr(
            "With a delay under {days} days, no enemy strength brings cycles.",
            days=number(least_delay(model), 4),
        )
        notes = [case, least if model.b else ""]
        return Words.of(delay_sentence(model), notes=notes)


def least_delay(model: DelayModel) -> float:
    """The tip of the Hopf curve."""
    return 8 * model.c / model.b / model.b if model.b else math.inf


def cases(
    settings: DelaySettings, cells: tuple[int, int] = _CELLS, view: tuple[Span, Span] | None = None
) -> Cases:
    model, rest = settings.model, equilibrium(settings.model)
    delays, strengths = view or _usual_view(model)
    spaced = np.geomspace if strengths[0] > 0 else np.linspace
    gamma2 = np.maximum(spaced(*strengths, 2 * cells[1] + 1)[1::2], 0)
    gamma1 = np.geomspace(*delays, 2 * cells[0] + 1)[1::2, None]
    _, trace, det = balance(model.a, model.b, model.c, gamma1, gamma2)
    with np.errstate(all="ignore"):
        node = trace**2 > 4 * det
    kinds = np.where(trace < 0, 1 - node, 2 + node)
    return Cases(settings, rest, delays, strengths, kinds, hopf_curve(model, delays[1]))


def _usual_view(model: DelayModel) -> tuple[Span, Span]:
    """About the present values and the tip of the Hopf curve, with round edges that hold still."""
    delays, strengths = [model.gamma1], [model.gamma2 or model.b or math.sqrt(model.a * model.c)]
    if 1 / _FAR < (tip := least_delay(model)) / model.gamma1 < _FAR:
        delays.append(tip)
        strengths += hopf_curve(model, 4 * max(delays))[1].tolist()

    def around(values: list[float], room: float) -> Span:
        return 1 / round_up(room / min(values), (1, 2, 5)), round_up(room * max(values), (1, 2, 5))

    low, high = around(strengths, 1.5 if len(strengths) > 1 else 4)
    return around(delays, 4), (low if model.gamma2 else 0.0, high)
