"""A plan of continuous release, and how well it bears wrong parameters."""

import math
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np

from aphidsim.arrays import Floats
from aphidsim.errors import ComputationError, ParameterError
from aphidsim.i18n import tr
from aphidsim.models.robustness import Robustness, robustness
from aphidsim.models.rounding import round_up
from aphidsim.models.singular.course import Course, Trace, follow, settled
from aphidsim.models.singular.design import (
    Design,
    Policy,
    at_density,
    design,
    hold,
    infested,
    sure_collapse,
)
from aphidsim.models.singular.parameters import NO_RELEASE, FieldModel, Model, compare
from aphidsim.study.singular.frame import Frame
from aphidsim.study.singular.full import FullRun, full_run, system_of
from aphidsim.study.singular.orbit import Start, start_of, time_to_show
from aphidsim.study.singular.settings import ModelSettings, OrbitSettings, ReleaseSettings
from aphidsim.study.study import Study
from aphidsim.text import number

if TYPE_CHECKING:
    from aphidsim.models.singular.long_run import Ending, System

_LONGEST_WAIT_DAYS = 10_000
# With immigrants there are always some aphids. Under this share of the ceiling they count as none.
_AS_NONE = 1e-3
_SLACK = 1.001
_USUAL_ROWS = 20
_MOST_ROWS = 2000
_SAFE_SHARE = 0.9
_WIDER_MARGINS = (0.2, 0.3, 0.5, 0.75, 1.0, 1.5, 2.0)


@dataclass(frozen=True, eq=False)
class RealSpeed:
    """The plan in the field's own equations, where aphids cannot jump.

    `totals` are the time and the release until a design has done its work, or None if it never
    does. `ending` is how the plan ends, and `unaided` how doing nothing would. A plan is
    `strengthened` where the singular limit's gains would have missed the target.
    """

    treated: Trace
    untreated: Trace
    totals: tuple[float, float] | None
    ending: "Ending"
    unaided: FullRun
    strengthened: bool


@dataclass(frozen=True, eq=False)
class Plan:
    """In the model's units, but for `days`, the bounds of the schedule's rows.

    `design` is None for gains set by hand. Field parameters give ε, and with it `real`, unless
    `problem` says why not. Real aphids lag behind the singular limit's, and may end elsewhere, so
    `real` then decides whether to release, and is what the user is told to follow.
    """

    frame: Frame
    settings: ReleaseSettings
    target: float
    design: Design | None
    policy: Policy
    start: Start
    course: Course
    untreated_course: Course
    days: Floats
    real: RealSpeed | None = None
    problem: str = ""

    @property
    def meets_target(self) -> bool:
        return self.accepts(self.real.ending.peak if self.real else self.course.long_run_peak)

    @property
    def unaided_peak(self) -> float:
        """The most aphids in the long run, if nothing is released."""
        return self.real.unaided.ending.peak if self.real else self.untreated_course.long_run_peak

    def accepts(self, peak: float) -> bool:
        if self.real:
            return _within(self.real.unaided.system, peak, self.target)
        return compare(peak, self.target) <= 0

    @property
    def strength(self) -> float:
        return self.policy.controller.strength(self.frame.model.a)

    @property
    def times(self) -> Floats:
        return self.days * self.frame.units.q

    def rows(self) -> tuple[Trace, Trace]:
        """With release and without, at the bounds of the schedule's rows."""
        if self.real:
            return self.real.treated.at(self.times), self.real.untreated.at(self.times)
        return self.course.at(self.times), self.untreated_course.at(self.times)


def plan(study: Study) -> Plan:
    frame = Frame.of(study.setting(ModelSettings), planning=True)
    settings, chosen = study.setting(ReleaseSettings), study.setting(OrbitSettings)
    model, units, rule = frame.model, frame.units, frame.settings.exit
    outbreak = infested(model, rule)
    target = outbreak.y / 2 if settings.target is None else settings.target * units.g
    if settings.mode == "design":
        if settings.aphids_now is not None:
            outbreak = at_density(model, settings.aphids_now * units.g, units.g)
        designed = design(model, target, settings.speed_up, settings.margin, outbreak, rule)
        policy, start = designed.policy, Start((outbreak.x, outbreak.y), outbreak)
    else:
        designed, policy, start = None, Policy(chosen.gains), start_of(frame.settings, chosen)
    courses = policy.follow(model, start.state, rule), follow(model, start.state, rule)
    found = Plan(frame, settings, target, designed, policy, start, *courses, np.empty(0))
    if frame.field:
        try:
            return _at_real_speed(found, system_of(frame.field, chosen.delta))
        except ComputationError as error:
            found = replace(found, problem=str(error))
    arrival = designed.time if designed else 0.0
    return _with_rows(found, arrival, max(map(time_to_show, courses)), courses[1].period)


def _within(system: "System", peak: float, target: float) -> bool:
    return peak <= (_SLACK * target or (_AS_NONE * system.model.l if system.delta else 0.0))


def _redesigned(plan: Plan, designed: Design) -> Plan:
    course = designed.policy.follow(plan.frame.model, designed.start, plan.frame.settings.exit)
    return replace(plan, design=designed, policy=designed.policy, course=course)


def _at_real_speed(plan: Plan, system: "System") -> Plan:
    # The compiler is slow to load, and dimensionless plans are made without it.
    from aphidsim.models.singular import long_run, regularised

    model, point, settings = plan.frame.model, plan.start.point, plan.settings
    unaided = full_run(system, point, NO_RELEASE)
    if plan.design and _within(system, unaided.ending.peak, plan.target):
        plan = _redesigned(plan, Design("none", plan.design.start, model.a))
    elif plan.design and plan.design.plan == "hold" and system.delta:
        start = plan.design.start
        plan = _redesigned(plan, hold(model, start, plan.target, settings.speed_up, system.delta))
    ending, strengthened = long_run.ending_under(system, point, plan.policy), False
    if plan.design and not _within(system, ending.peak, plan.target):
        surer = sure_collapse(model, plan.design.start, settings.speed_up, settings.margin)
        outcome = long_run.ending_under(system, point, surer.policy)
        if plan.design.plan == "none" or _within(system, outcome.peak, plan.target):
            plan, ending, strengthened = _redesigned(plan, surer), outcome, True
    totals, designed = None, plan.design
    if designed and designed.plan != "none":
        level = designed.goal if designed.plan == "hold" else plan.policy.over_at
        longest = _LONGEST_WAIT_DAYS * plan.frame.units.q
        totals = regularised.arrival(*system, point, plan.policy.controller, level, longest)
    needed = unaided.approach.until
    if designed is None:
        needed = max(needed, long_run.approach(system, point, plan.policy.controller, ending).until)
    plan = _with_rows(plan, totals[0] if totals else None, needed, unaided.ending.period)
    treated, untreated = (
        regularised.trace(*system, point, float(plan.times[-1]), policy, plan.times)
        for policy in (plan.policy, Policy())
    )
    return replace(plan, real=RealSpeed(treated, untreated, totals, ending, unaided, strengthened))


def _with_rows(plan: Plan, arrival: float | None, needed: float, period: float | None) -> Plan:
    """Unless the user says how long, show as much after the target is reached as before.

    Without an arrival, `needed` is the time to show. `period` is that of untreated outbreaks.
    """
    span = max(2 * arrival, 1.5 * (period or 0)) if arrival else needed
    days = plan.settings.days or round_up(span / plan.frame.units.q)
    return replace(plan, days=_row_bounds(days, plan.settings.interval))


def _row_bounds(days: float, interval: float | None) -> Floats:
    if interval is None:
        interval = round_up(days / _USUAL_ROWS, (1, 2, 5))
        interval = max(interval, 1.0) if days >= 5 else interval
    if days > _MOST_ROWS * interval:
        problem = tr(
            "A row of the schedule must cover at least {least} days.",
            least=number(days / _MOST_ROWS),
        )
        raise ParameterError("interval", problem)
    return np.append(interval * np.arange(math.ceil(days / interval * (1 - 1e-12))), days)


@dataclass(frozen=True)
class Check:
    """`safer` is a wider margin that would mostly work, with the share of trials that it meets."""

    robustness: Robustness
    safer: tuple[float, float] | None = None


def check(plan: Plan) -> Check:
    robustness = _tried(plan, plan.policy)
    suppresses = plan.design is not None and plan.design.plan == "suppress"
    if suppresses and (robustness.share or 0) < _SAFE_SHARE:
        frame, settings, start = plan.frame, plan.settings, plan.start.state
        for margin in (m for m in _WIDER_MARGINS if m > settings.margin):
            if plan.real and plan.real.strengthened:
                wider = sure_collapse(frame.model, start, settings.speed_up, margin)
            else:
                rule = frame.settings.exit
                wider = design(frame.model, plan.target, settings.speed_up, margin, start, rule)
            if (share := _tried(plan, wider.policy).share or 0) >= _SAFE_SHARE:
                return Check(robustness, (margin, share))
    return Check(robustness)


def _tried(plan: Plan, policy: Policy) -> Robustness:
    """The gains stay as planned. The target is met if aphids end up never rising above it."""
    planned, rule = plan.frame.units, plan.frame.settings.exit

    def meets_target(values: FieldModel | Model) -> bool:
        model, units = (
            (values.model, values.units) if isinstance(values, FieldModel) else (values, planned)
        )
        aphid, enemy = units.g / planned.g, units.m / planned.m
        x, y = plan.start.point[0] * enemy, plan.start.point[1] * aphid
        start = infested(model, rule) if plan.design else settled(model, x, y)
        converted, target = policy.converted(planned, units), plan.target * aphid
        if plan.real and isinstance(values, FieldModel):
            from aphidsim.models.singular.long_run import ending_under

            system = system_of(values, plan.real.unaided.system.delta)
            point = (start.x, start.y) if plan.design else (x, y)
            return _within(system, ending_under(system, point, converted).peak, target)
        return compare(converted.follow(model, start, rule).long_run_peak, target) <= 0

    values = plan.frame.settings.values
    return robustness(values, list(vars(values)), meets_target)
