"""Continuous release designed from a target density."""

from dataclasses import dataclass, replace
from typing import Literal

from aphidsim.errors import ParameterError
from aphidsim.i18n import tr
from aphidsim.models.singular.analysis import Balance, high_state
from aphidsim.models.singular.course import Course, State, follow, travel
from aphidsim.models.singular.parameters import (
    DEFAULT_MARGIN,
    NO_RELEASE,
    Controller,
    Model,
    Units,
    compare,
)
from aphidsim.text import number

# A held density is only approached, so totals run until this share of the gap is left.
_GAP_LEFT = 0.05
# A collapse is over at this share of the ceiling l.
COLLAPSED = 1e-2


@dataclass(frozen=True)
class Policy:
    """`afterwards` replaces `controller` once the aphids have collapsed.

    In the singular limit that is on the axis, and in the full equations at y = `over_at`.
    """

    controller: Controller = NO_RELEASE
    afterwards: Controller | None = None
    over_at: float = 0.0

    def follow(self, model: Model, start: State, exit_rule: str) -> Course:
        return follow(model, start, exit_rule, self.controller, self.afterwards)

    def converted(self, old: Units, new: Units) -> "Policy":
        """The same release per enemy and day, where a day is another length of model time."""

        def same(controller: Controller) -> Controller:
            return replace(controller, c2=controller.c2 * old.q / new.q)

        afterwards = self.afterwards and same(self.afterwards)
        return Policy(same(self.controller), afterwards, self.over_at * new.g / old.g)


@dataclass(frozen=True)
class Design:
    """`time` and `release` run until aphids are down to `goal`; `steady_rate` keeps the result."""

    plan: Literal["none", "hold", "suppress"]
    start: State
    strength: float
    policy: Policy = Policy()
    time: float = 0.0
    release: float = 0.0
    steady_rate: float = 0.0
    goal: float = 0.0


def infested(model: Model, exit_rule: str = "immediate") -> State:
    """An untreated outbreak: the upper equilibrium, or else the peak of the cycle.

    Where aphids die out unaided there is neither, and the middle of the upper branch stands in.
    """
    if high := high_state(model):
        return State(high.x, high.y, "upper")
    y = (model.l + model.edge[1]) / 2
    middle = State(model.phi(y), y, "upper")
    cycle = follow(model, middle, exit_rule).cycle
    return max((step.start for step in cycle), key=lambda state: state.y, default=middle)


def at_density(model: Model, y: float, unit: float = 1.0) -> State:
    """The point of the upper branch with y aphids; a refusal counts them in `unit`s."""
    if not model.edge[1] <= y < model.l:
        problem = tr(
            "A design starts from an outbreak: at least {least} aphids and below {most}, "
            "not {value}.",
            least=number(model.edge[1] / unit, 6),
            most=number(model.l / unit, 6),
            value=number(y / unit, 6),
        )
        raise ParameterError("y0", problem)
    return State(model.phi(y), y, "upper")


def design(
    model: Model,
    target: float,
    c3: float = 0.0,
    margin: float = DEFAULT_MARGIN,
    start: State | None = None,
    exit_rule: str = "immediate",
) -> Design:
    """Only attracting states are aimed at: never the low equilibrium M1*, which is a saddle."""
    start = start or infested(model, exit_rule)
    if compare(follow(model, start, exit_rule).long_run_peak, target) <= 0:
        return Design("none", start, model.a)
    if high_state(model) and compare(target, model.edge[1]) > 0:
        return hold(model, start, target, c3)
    return _suppress(model, start, c3, margin)


def hold(model: Model, start: State, target: float, c3: float, delta: float = 0.0) -> Design:
    """With immigrants δ, it takes more enemies to hold the same density."""
    enemies = model.phi(target) + delta * (target + model.n) / target
    strength = enemies / (target + model.b)
    controller = Controller.reaching(strength, model.a, c3)
    goal = target + _GAP_LEFT * (start.y - target)
    totals = travel(model, controller, start.y, goal)
    steady_rate = (strength - model.a) * enemies
    return Design("hold", start, strength, Policy(controller), *totals, steady_rate, goal)


def sure_collapse(model: Model, start: State, c3: float, margin: float) -> Design:
    """Suppression that holds at any ε: above a_sn, aphids have no equilibrium left to stay near."""
    return _suppress(model, start, c3, margin, model.a_sn or 0.0)


def _suppress(model: Model, start: State, c3: float, margin: float, least: float = 0.0) -> Design:
    strength = max(model.a, (1 + margin) * max(model.a_edge, model.a_t, least))
    controller = Controller.reaching(strength, model.a, c3)
    afterwards, steady_rate = NO_RELEASE, 0.0
    if compare(model.a, model.a_t) <= 0:
        upkeep = (1 + margin) * model.a_t
        afterwards = Controller.reaching(upkeep, model.a, c3)
        steady_rate = (upkeep - model.a) * upkeep * model.b
    # From above the saddle M1*, aphids could climb back once the release is eased.
    later = Balance.of(model, afterwards.strength(model.a)).roots
    over_at = min([COLLAPSED * model.l, *(y / 2 for y in later if y > 0)])
    policy, goal = Policy(controller, afterwards, over_at), model.edge[1]
    totals = travel(model, controller, start.y, goal)
    return Design("suppress", start, strength, policy, *totals, steady_rate, goal)
