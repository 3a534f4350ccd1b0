"""One orbit of the singular limit, and of the full equations where they are known or asked for."""

from dataclasses import dataclass, replace

import numpy as np

from aphidsim.errors import ComputationError
from aphidsim.i18n import tr
from aphidsim.models.rounding import round_up
from aphidsim.models.singular import analysis
from aphidsim.models.singular.course import Course, State, Trace, follow, on_branch, settled
from aphidsim.models.singular.design import Policy
from aphidsim.models.singular.parameters import Controller, Model
from aphidsim.study.singular.frame import Frame
from aphidsim.study.singular.full import FullRun, full_outcome, full_run, system_of
from aphidsim.study.singular.settings import ModelSettings, OrbitSettings
from aphidsim.study.study import Study

# Beside the full equations, the limit's far quicker cycles would fill the picture.
_MOST_CYCLES = 3


@dataclass(frozen=True)
class Start:
    """`point` is where the user put it, and `state` where it lands on the constraint."""

    point: tuple[float, float]
    state: State
    warning: str = ""


@dataclass(frozen=True, eq=False)
class Overlay:
    """The ε > 0 system. Where it could not be followed, `problem` says why.

    With the paper's values, `period` is that of its outbreaks, where the singular limit has them.
    """

    eps: float
    delta: float
    trace: Trace | None
    problem: str = ""
    period: float | None = None


@dataclass(frozen=True, eq=False)
class Orbit:
    """`closed` is the model with the release's A for a. `other` follows the other exit rule.

    With field values the full equations decide: `full` says how they end, and `overlay` draws them.
    `outcome` covers every start, and is None where it is not known.
    """

    frame: Frame
    gains: Controller
    closed: Model
    equilibria: list[analysis.Equilibrium]
    start: Start
    course: Course
    trace: Trace
    other: tuple[Course, Trace] | None
    overlay: Overlay | None
    full: FullRun | None
    outcome: analysis.Outcome | None

    @property
    def other_rule(self) -> str:
        return _other_rule(self.frame.settings.exit)


def orbit(study: Study) -> Orbit:
    frame, chosen = Frame.of(study.setting(ModelSettings)), study.setting(OrbitSettings)
    model, rule, gains = frame.model, frame.settings.exit, chosen.gains
    start = start_of(frame.settings, chosen)
    rules = [rule, _other_rule(rule)] if chosen.both_rules else [rule]
    courses = [follow(model, start.state, each, gains) for each in rules]
    closed, full, overlay, q = replace(model, a=gains.strength(model.a)), None, None, frame.units.q

    def shown(needed: float) -> float:
        return q * (chosen.duration or round_up(needed / q))

    if frame.field:
        system = system_of(frame.field, chosen.delta)
        try:
            full = full_run(system, start.point, gains)
            overlay = _traced(*system, start.point, shown(full.approach.until), gains)
        except ComputationError as error:
            problem = tr("These figures assume instant jumps. {reason}", reason=error)
            overlay = Overlay(system.eps, system.delta, None, problem)
    until = shown(full.approach.until if full else max(map(time_to_show, courses)))
    traces = [course.drawn(first_cycles(course, until) if full else until) for course in courses]
    if frame.field:
        outcome = None if gains.c2 or chosen.delta else full_outcome(frame.field)
    else:
        outcome = analysis.outcome(closed)
        overlay = (
            _overlay(frame, chosen, start.point, until, courses[0]) if chosen.overlay else None
        )
    return Orbit(
        frame,
        gains,
        closed,
        analysis.equilibria(model, gains),
        start,
        courses[0],
        traces[0],
        (courses[1], traces[1]) if chosen.both_rules else None,
        overlay,
        full,
        outcome,
    )


def first_cycles(course: Course, until: float, cycles: int = _MOST_CYCLES) -> float:
    if course.loop is None or not course.period:
        return until
    return min(until, float(course.starts[course.loop]) + cycles * course.period)


def _other_rule(rule: str) -> str:
    return "delayed" if rule == "immediate" else "immediate"


def start_of(settings: ModelSettings, chosen: OrbitSettings) -> Start:
    """A start on a branch follows the branch when a slider moves it, and says so."""
    frame = Frame.of(settings)
    model, units, branch = frame.model, frame.units, chosen.start
    edge, warning = model.edge[0], ""
    if branch == "lower" and not model.folded:
        branch, warning = "upper", tr("There is no lower branch unless l is above n.")
    least = model.crossing if branch == "lower" else 0.0
    usual = {"axis": 1.1 * edge, "lower": (least + edge) / 2}.get(branch, 0.3 * edge)
    x = usual if chosen.x0 is None else chosen.x0 * units.m
    if branch == "point":
        y = model.l / 2 if chosen.y0 is None else chosen.y0 * units.g
        return Start((x, y), settled(model, x, y))
    if branch != "axis" and not least <= x <= edge:
        x = min(max(x, least), edge)
        warning = tr(
            "This branch runs from {least} to {most} enemies, so the orbit starts at its end.",
            least=frame.enemies(least),
            most=frame.enemies(edge),
        )
    state = on_branch(model, x, branch)
    return Start((state.x, state.y), state, warning)


def time_to_show(course: Course) -> float:
    """A few cycles, or a little more than it takes to settle."""
    model = course.model
    if course.loop is not None and course.period:
        return float(course.starts[course.loop] + 2.3 * course.period)
    x, y = course.resting or (0.0, 0.0)
    jumps = [end for step, end in zip(course.steps, course.starts[1:], strict=True) if step.jump]
    unit = 1 / course.steps[0].controller.strength(model.a)
    times = max(jumps, default=0.0) + unit * np.geomspace(1.5, 40, 16)
    later = course.at(times)
    near = (np.abs(later.x - x) <= 0.005 * x) & (np.abs(later.y - y) <= 0.005 * model.l)
    return float(1.2 * times[near.argmax() if near.any() else -1])


def _traced(
    model: Model,
    eps: float,
    delta: float,
    point: tuple[float, float],
    until: float,
    gains: Controller,
) -> Overlay:
    # The compiler is slow to load, and the paper's orbits are mostly drawn without it.
    from aphidsim.models.singular import regularised

    try:
        return Overlay(
            eps, delta, regularised.trace(model, eps, delta, point, until, Policy(gains))
        )
    except ComputationError as error:
        problem = tr("The ε > 0 system is not drawn. {reason}", reason=error)
        return Overlay(eps, delta, None, problem)


def _overlay(
    frame: Frame, chosen: OrbitSettings, point: tuple[float, float], until: float, course: Course
) -> Overlay:
    """With the paper's values. The usual δ makes the system tend to the chosen exit rule."""
    from aphidsim.models.singular import regularised

    usual = 0.0 if frame.settings.exit == "delayed" else chosen.eps
    system = frame.model, chosen.eps, usual if chosen.delta is None else chosen.delta
    overlay = _traced(*system, point, until, chosen.gains)
    if overlay.problem or not course.cycle:
        return overlay
    try:
        return replace(overlay, period=regularised.long_run_period(*system, chosen.gains))
    except ComputationError as error:
        problem = tr("The period of the ε > 0 system is unknown. {reason}", reason=error)
        return replace(overlay, problem=problem)
