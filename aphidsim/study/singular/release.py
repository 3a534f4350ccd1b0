"""A plan of continuous release, and how well it bears wrong parameters."""

import math
from dataclasses import dataclass, replace

import numpy as np

from aphidsim.arrays import Floats
from aphidsim.errors import ComputationError, ParameterError
from aphidsim.i18n import tr
from aphidsim.models.robustness import Robustness, robustness
from aphidsim.models.singular.course import Course, Trace, follow, settled
from aphidsim.models.singular.design import Design, Policy, at_density, design, infested
from aphidsim.models.singular.parameters import FieldModel, Model, compare
from aphidsim.study.singular.frame import Frame, round_up
from aphidsim.study.singular.orbit import Start, start_of, time_to_show, usual_immigration
from aphidsim.study.singular.settings import ModelSettings, OrbitSettings, ReleaseSettings
from aphidsim.study.study import Study
from aphidsim.text import number

_LONGEST_WAIT_DAYS = 10_000
_USUAL_ROWS = 20
_MOST_ROWS = 2000
_SAFE_SHARE = 0.9
_WIDER_MARGINS = (0.2, 0.3, 0.5, 0.75, 1.0, 1.5, 2.0)


@dataclass(frozen=True, eq=False)
class RealSpeed:
    """The plan in the field's own equations, where aphids cannot jump.

    `totals` are the time and the release until a design has done its work, or None if it never
    does. It `relapses` if aphids rise again afterwards.
    """

    treated: Trace
    untreated: Trace
    totals: tuple[float, float] | None
    relapses: bool


@dataclass(frozen=True, eq=False)
class Plan:
    """In the model's units, but for `days`, the bounds of the schedule's rows.

    `design` is None for gains set by hand. Field parameters give ε, and with it `real`, unless
    `problem` says why not. Near the fold real aphids lag far behind the singular model's, so
    `real` is then what the user is told to follow.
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
        return compare(self.course.long_run_peak, self.target) <= 0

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
            return _at_real_speed(found, frame.field.eps)
        except ComputationError as error:
            found = replace(found, problem=str(error))
    return _with_rows(found, designed.time if designed else 0.0)


def _at_real_speed(plan: Plan, eps: float) -> Plan:
    # The compiler is slow to load, and dimensionless plans are made without it.
    from aphidsim.models.singular import regularised

    frame, designed = plan.frame, plan.design
    system = frame.model, eps, usual_immigration(frame, eps), plan.start.point
    totals, level = None, math.inf
    if designed and designed.plan != "none":
        level = designed.goal if designed.plan == "hold" else regularised.collapsed(frame.model)
        longest = _LONGEST_WAIT_DAYS * frame.units.q
        totals = regularised.arrival(*system, plan.policy.controller, level, longest)
    plan = _with_rows(plan, totals[0] if totals else None)
    until = float(plan.times[-1])
    treated = regularised.trace(*system, until, plan.policy, plan.times)
    untreated = regularised.trace(*system, until, Policy(), plan.times)
    later = treated.y[treated.t > (totals[0] if totals else math.inf)]
    relapses = bool((later > 1.01 * max(level, plan.target)).any())
    return replace(plan, real=RealSpeed(treated, untreated, totals, relapses))


def _with_rows(plan: Plan, arrival: float | None) -> Plan:
    """Unless the user says how long, show as much after the target is reached as before."""
    untreated = plan.untreated_course
    span = max(2 * (arrival or 0), 1.5 * (untreated.period or 0))
    if not arrival:
        span = max(time_to_show(plan.course), time_to_show(untreated))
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
    found = _tried(plan, plan.policy)
    suppresses = plan.design is not None and plan.design.plan == "suppress"
    if suppresses and (found.share or 0) < _SAFE_SHARE:
        frame, settings = plan.frame, plan.settings
        for margin in (m for m in _WIDER_MARGINS if m > settings.margin):
            wider = design(
                frame.model,
                plan.target,
                settings.speed_up,
                margin,
                plan.start.state,
                frame.settings.exit,
            )
            if (share := _tried(plan, wider.policy).share or 0) >= _SAFE_SHARE:
                return Check(found, (margin, share))
    return Check(found)


def _tried(plan: Plan, policy: Policy) -> Robustness:
    """The gains stay as planned. The target is met if aphids end up never rising above it."""
    planned, rule = plan.frame.units, plan.frame.settings.exit

    def meets_target(values: FieldModel | Model) -> bool:
        model, units = (
            (values.model, values.units) if isinstance(values, FieldModel) else (values, planned)
        )
        aphid, enemy = units.g / planned.g, units.m / planned.m
        x, y = plan.start.point
        start = infested(model, rule) if plan.design else settled(model, x * enemy, y * aphid)
        course = policy.converted(planned, units).follow(model, start, rule)
        return compare(course.long_run_peak, plan.target * aphid) <= 0

    values = plan.frame.settings.values
    return robustness(values, list(vars(values)), meets_target)
