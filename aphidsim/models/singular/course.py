"""Orbits of the singular model: slow legs joined by jumps.

An orbit either comes to rest or returns to a state it has been in, after a few legs. So its whole
future is a short list, and any time span costs the same.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal

import numpy as np
from scipy.optimize import brentq

from aphidsim import progress
from aphidsim.arrays import Floats
from aphidsim.errors import ComputationError, ParameterError
from aphidsim.i18n import tr
from aphidsim.models.singular.analysis import Balance
from aphidsim.models.singular.legs import AxisLeg, Drive, Leg, LegPoints, ParabolaLeg, Rest
from aphidsim.models.singular.parameters import NO_RELEASE, Controller, Model, compare
from aphidsim.text import number

Branch = Literal["upper", "lower", "axis"]

_MOST_STEPS = 64
_MOST_DRAWN = 1000
_ROUNDING = 1e-13


@dataclass(frozen=True)
class State:
    """`debt` is what ε·log y has lost on the axis, and must win back under the delayed rule."""

    x: float
    y: float
    branch: Branch
    debt: float = 0.0


def settled(model: Model, x: float, y: float) -> State:
    """Where a point off the constraint goes at once, at fixed x."""
    if x < model.crossing or (x < model.edge[0] and y > model.lower(x)):
        return State(x, model.upper(x), "upper")
    return State(x, 0.0, "axis")


def on_branch(model: Model, x: float, branch: str) -> State:
    if branch == "axis":
        return State(x, 0.0, "axis")
    if branch == "lower" and not model.folded:
        raise ParameterError("branch", tr("There is no lower branch unless l is above n."))
    least, most = model.crossing if branch == "lower" else 0.0, model.edge[0]
    if compare(x, least) < 0 or compare(x, most) > 0:
        problem = tr(
            "On this branch the start x0 must be from {least} to {most}, not {value}.",
            least=number(least, 6),
            most=number(most, 6),
            value=number(x, 6),
        )
        raise ParameterError("x0", problem)
    x = min(max(x, least), most)
    if branch == "lower":
        return State(x, model.lower(x), "lower")
    return State(x, model.upper(x), "upper")


@dataclass(frozen=True)
class Step:
    """A leg from `start`, and the state after it; `jump` says how that state is reached."""

    start: State
    controller: Controller
    leg: Leg
    then: State | None = None
    jump: Literal["collapse", "outbreak"] | None = None

    @cached_property
    def end(self) -> LegPoints:
        """The point at which the leg stops. A leg that goes on for ever has none."""
        leg = self.leg
        return leg.end if isinstance(leg, ParabolaLeg) else leg.at(np.array([leg.duration]))


@dataclass(frozen=True, eq=False)
class Trace:
    """A jump is two points at one time. `rate` is the release rate."""

    t: Floats
    x: Floats
    y: Floats
    released: Floats
    rate: Floats

    def at(self, times: Floats) -> "Trace":
        """By straight lines between the points."""
        columns = self.x, self.y, self.released, self.rate
        return Trace(times, *(np.interp(times, self.t, column) for column in columns))


@dataclass(frozen=True)
class Course:
    """`steps[loop:]` repeat for ever. Without a loop the last step never ends."""

    model: Model
    steps: tuple[Step, ...]
    loop: int | None

    @property
    def cycle(self) -> tuple[Step, ...]:
        return () if self.loop is None else self.steps[self.loop :]

    @property
    def period(self) -> float | None:
        return sum(step.leg.duration for step in self.cycle) if self.cycle else None

    @property
    def resting(self) -> tuple[float, float] | None:
        """The point (x, y) that the orbit tends to, if it does not cycle."""
        if self.cycle:
            return None
        last = self.steps[-1]
        return last.leg.limit if isinstance(last.leg, AxisLeg) else last.start.x, last.start.y

    @property
    def long_run_peak(self) -> float:
        return max(step.start.y for step in self.cycle or self.steps[-1:])

    @cached_property
    def starts(self) -> Floats:
        """When each step first begins, and when the last one ends."""
        return np.cumsum([0.0, *(step.leg.duration for step in self.steps)])

    def first_jump(self, kind: str | None = None) -> float | None:
        for step, end in zip(self.steps, self.starts[1:], strict=True):
            if step.jump and kind in (None, step.jump):
                return float(end)
        return None

    def at(self, times: Floats) -> Trace:
        """The orbit at the given times; at the moment of a jump, just after it."""
        local, released = times.astype(float), np.zeros(len(times))
        totals = np.cumsum([0.0, *(s.end.released[0] for s in self.steps if s.then)])
        if self.loop is not None and self.period:
            turns = np.floor(np.maximum(0, local - self.starts[self.loop]) / self.period)
            local -= turns * self.period
            released += turns * (totals[-1] - totals[self.loop])
        which = np.searchsorted(self.starts[1:-1], local, side="right")
        x, y, rate = (np.empty(len(times)) for _ in range(3))
        for index in np.unique(which):
            step, here = self.steps[index], which == index
            part = step.leg.at(local[here] - self.starts[index])
            x[here], y[here] = part.x, part.y
            released[here] += totals[index] + part.released
            rate[here] = step.controller.rate(self.model, part.x, part.y)
        return Trace(times, x, y, released, rate)

    def drawn(self, until: float, points: int = 60) -> Trace:
        """The orbit from 0 to `until`, with about `points` on each leg."""
        pieces, whole = [], {}
        time = released = 0.0
        for count, index in enumerate(self._order()):
            if count > _MOST_DRAWN:
                problem = tr("There are too many outbreaks to draw. Shorten the time shown.")
                raise ComputationError(problem)
            step = self.steps[index]
            cut = step.leg.duration >= until - time
            if cut or index not in whole:
                part = step.leg.drawn(min(step.leg.duration, until - time), points)
                whole[index] = np.array([*part, step.controller.rate(self.model, part.x, part.y)])
            pieces.append(whole[index] + np.array([[time], [0], [0], [released], [0]]))
            if cut:
                break
            time, released = time + step.leg.duration, pieces[-1][3, -1]
        return Trace(*np.hstack(pieces))

    def _order(self) -> Iterator[int]:
        yield from range(len(self.steps))
        while self.loop is not None:
            yield from range(self.loop, len(self.steps))


def follow(
    model: Model,
    start: State,
    exit_rule: str = "immediate",
    controller: Controller = NO_RELEASE,
    afterwards: Controller | None = None,
) -> Course:
    """The orbit from `start`. `afterwards` takes over for good once the aphids are gone."""
    steps: list[Step] = []
    seen: dict[tuple[State, Controller], int] = {}
    state: State | None = start
    while state is not None:
        progress.checkpoint()
        if state.branch == "axis":
            controller = afterwards or controller
        if (state, controller) in seen:
            return Course(model, tuple(steps), seen[state, controller])
        if len(steps) == _MOST_STEPS:
            raise ComputationError(tr("The orbit neither settles nor repeats within its budget."))
        seen[state, controller] = len(steps)
        if state.branch == "axis":
            steps.append(_on_axis(model, controller, state, exit_rule))
        elif steps and _has_arrived(steps[-1]):
            steps.append(_rest(model, controller, state))
        else:
            steps.append(_on_parabola(model, controller, state))
        state = steps[-1].then
    return Course(model, tuple(steps), None)


def travel(model: Model, controller: Controller, y0: float, y1: float) -> tuple[float, float]:
    """The time and the release that it takes to go along the upper branch from y0 to y1."""
    time = released = 0.0
    while abs(y1 - y0) > _ROUNDING * model.l:
        leg = _leg_towards(model, controller, State(model.phi(y0), y0, "upper"), y1)
        time, released, y0 = time + leg.duration, released + leg.end.released[0], leg.goal
    return time, max(0.0, float(released))


def _rest(model: Model, controller: Controller, state: State) -> Step:
    rate = float(controller.rate(model, state.x, state.y))
    return Step(state, controller, Rest(state.x, state.y, rate))


def _at_once(controller: Controller, state: State) -> Step:
    return Step(state, controller, Rest(state.x, state.y, 0.0, duration=0.0))


def _has_arrived(step: Step) -> bool:
    return isinstance(step.leg, ParabolaLeg) and step.leg.settles


def _on_parabola(model: Model, controller: Controller, state: State) -> Step:
    strength = controller.strength(model.a)
    push = Balance.of(model, strength)(state.y)
    if state.x == 0 or abs(push) <= _ROUNDING * strength * (state.y + model.b):
        return _rest(model, controller, state)
    if push > 0:
        goal, threshold = model.edge[1], model.a_edge
        beyond = State(model.edge[0], 0.0, "axis")
        jump: Literal["collapse", "outbreak"] | None = "collapse" if model.folded else None
    elif state.branch == "lower":
        goal, threshold = 0.0, model.a_t
        beyond, jump = State(model.crossing, model.l - model.n, "upper"), "outbreak"
    else:
        goal, threshold, beyond, jump = model.l, 0.0, state, None
    if compare(strength, threshold) == 0:
        beyond, jump = State(model.phi(goal), goal, state.branch), None
    if abs(goal - state.y) <= _ROUNDING * model.l:
        if beyond.branch == state.branch:
            return _rest(model, controller, state)
        return replace(_at_once(controller, state), then=beyond, jump=jump)
    leg = _leg_towards(model, controller, state, goal)
    if leg.settles:
        y = max(0.0, min(leg.balance.roots, key=lambda root: abs(root - leg.end.y[0])))
        return Step(state, controller, leg, State(strength * (y + model.b), y, state.branch))
    if leg.goal != goal:
        return Step(state, controller, leg, State(model.phi(leg.goal), leg.goal, state.branch))
    return Step(state, controller, leg, beyond, jump)


def _leg_towards(model: Model, controller: Controller, state: State, goal: float) -> ParabolaLeg:
    """It stops short of `goal` where the release starts or stops being clipped."""
    if controller.c2 and controller.c3:
        low, high = sorted((state.y, goal))
        margin = _ROUNDING * model.l
        switches = Balance.of(model, controller.c2 / controller.c3).roots
        ahead = [y for y in switches if low + margin < y < high - margin]
        goal = min([goal, *ahead], key=lambda y: abs(y - state.y))
    drive = Drive.at(model, controller, model.ratio((state.y + goal) / 2))
    return ParabolaLeg(model, drive, Balance.of(model, drive.strength), state.x, state.y, goal)


def _on_axis(model: Model, controller: Controller, state: State, exit_rule: str) -> Step:
    strength = controller.strength(model.a)
    invadable = compare(strength, model.a_t) < 0
    side = compare(state.x, model.crossing)
    if not state.debt and (side < 0 or (side == 0 and invadable)):
        return _leaving(model, _at_once(controller, state), state.x)
    goal = strength * model.b
    switch = controller.c2 / controller.c3 * model.b if controller.c3 else math.inf
    switches = min(state.x, goal) < switch < max(state.x, goal) and compare(switch, goal) != 0
    middle = (state.x + (switch if switches else goal)) / 2
    leg = AxisLeg(model, Drive.at(model, controller, middle / model.b), state.x)
    lasts = leg.time_to(switch) if switches else math.inf
    delayed = exit_rule == "delayed"
    leaves = math.inf
    if invadable:
        leaves = _repaid(leg, state.debt) if delayed else leg.time_to(model.crossing)
    step = Step(state, controller, replace(leg, duration=min(lasts, leaves)))
    if leaves < lasts:
        return _leaving(model, step, leg.state(leaves)[0] if delayed else model.crossing)
    if not switches:
        return step
    debt = state.debt - leg.state(lasts)[1] if delayed else 0.0
    return replace(step, then=State(switch, 0.0, "axis", debt))


def _leaving(model: Model, step: Step, x: float) -> Step:
    jumps = model.folded or compare(x, model.crossing) < 0
    landing = State(x, model.upper(x), "upper")
    return replace(step, then=landing, jump="outbreak" if jumps else None)


def _repaid(leg: AxisLeg, debt: float) -> float:
    """When the aphids have won back `debt` and all that they lose on this leg."""
    model = leg.model
    if leg.limit >= model.crossing:
        return math.inf

    def surplus(t: float) -> float:
        return leg.state(t)[1] - debt

    deepest = leg.time_to(model.crossing) if leg.x0 > model.crossing else 0.0
    if surplus(deepest) >= 0:
        return deepest
    # Enemies above their limit cost the aphids no more than this, however long they stay.
    excess = leg.limit * max(0.0, math.log(leg.x0 / leg.limit)) / leg.rate
    latest = 2 * (debt * model.n + excess) / (model.crossing - leg.limit)
    return brentq(surplus, deepest, latest, xtol=1e-15 * latest)
