"""A run under release at a threshold, and how the plan fares when the parameters are wrong."""

import math
from dataclasses import asdict, dataclass

import numpy as np

from aphidsim.errors import ComputationError
from aphidsim.i18n import msg, tr
from aphidsim.models import stiff
from aphidsim.models.delay.orbits import TOLERANCE, Flow, Orbit, joined, simulate
from aphidsim.models.delay.parameters import DelayModel, Release, Start
from aphidsim.models.robustness import Robustness, robustness
from aphidsim.parameters import REQUIRED, param
from aphidsim.text import number

MOST_RELEASES = 2000
EXTRA_RELEASES = 0.25
OVERSHOOT = 1.25
_UNCERTAIN = ("a", "b", "c", "gamma1", "gamma2", "k")
_TRIAL_TOLERANCE = 1e-7


@dataclass(frozen=True)
class Firing:
    """`count` releases at one time, which take the aphids from `x_before` to `x_after`."""

    time: float
    count: int
    x_before: float
    x_after: float
    y_plus: float


@dataclass(frozen=True, eq=False)
class ControlledRun:
    orbit: Orbit
    firings: tuple[Firing, ...]

    @property
    def releases(self) -> int:
        return sum(firing.count for firing in self.firings)


@dataclass(frozen=True)
class PlanValues(DelayModel):
    """Everything about a plan that may be misjudged."""

    k: float = param(REQUIRED, msg("Kill per unit released"), symbol="k", above=0)


@dataclass(frozen=True)
class PlanCheck:
    """Two ways to follow a plan when the model is wrong.

    `scouting` releases whenever the aphids reach h, and must need at most `allowed` releases.
    `calendar` releases on the planned days, and must keep the aphids under `ceiling`.
    """

    nominal: PlanValues
    scouting: Robustness
    allowed: int
    calendar: Robustness
    ceiling: float


def controlled_run(
    model: DelayModel,
    release: Release,
    start: Start,
    duration: float,
    from_above: str,
    tolerance: float = TOLERANCE,
) -> ControlledRun:
    """`from_above` says what a start above h gets: "now" enough releases to bring it under h,
    "wait" none until it next rises to h, and "falling" one as it falls through h.
    """
    if start.x0 == 0:
        return ControlledRun(simulate(model, start, duration), ())
    flow = Flow(model, release.h)
    t, x, y = 0.0, start.x0, start.y0
    parts = [Orbit(np.zeros(1), np.log([x]), np.array([y]))]
    firings: list[Firing] = []
    count = _releases_at_start(model, release, start, from_above)
    while True:
        if count:
            after = max(x - count * release.k * release.alpha, release.left)
            firings.append(Firing(t, count, x, after, y + count * release.alpha))
            x, y = after, firings[-1].y_plus
        if len(firings) > MOST_RELEASES:
            problem = tr(
                "This plan needs over {n} releases. Try larger releases or a shorter run.",
                n=number(MOST_RELEASES),
            )
            raise ComputationError(problem)
        falling = from_above == "falling" and x >= release.h
        watch = (stiff.STOP_FALLING if falling else stiff.STOP_RISING, stiff.NOTE, stiff.NOTE)
        run = flow.solve(math.log(x), y, duration - t, watch=watch, tolerance=tolerance)
        parts.append(flow.orbit(run, t))
        if not run.stopped:
            return ControlledRun(joined(parts), tuple(firings))
        t, x, y, count = float(parts[-1].t[-1]), release.h, float(parts[-1].y[-1]), 1


def _releases_at_start(model: DelayModel, release: Release, start: Start, from_above: str) -> int:
    if start.x0 == release.h:
        return int(from_above == "falling" or model.net_growth(start.x0, start.y0) > 0)
    if start.x0 < release.h or from_above != "now":
        return 0
    return math.floor((start.x0 - release.h) / (release.k * release.alpha) + 1e-9) + 1


def check_plan(
    model: DelayModel, release: Release, start: Start, duration: float, from_above: str
) -> PlanCheck:
    plan = controlled_run(model, release, start, duration, from_above)
    nominal = PlanValues(**asdict(model), k=release.k)
    allowed = math.ceil(plan.releases * (1 + EXTRA_RELEASES))
    ceiling = OVERSHOOT * release.h

    def days_alike(trial: PlanValues) -> float:
        return model.gamma1 / trial.gamma1

    def by_scouting(trial: PlanValues) -> bool:
        # A release stronger than thought still leaves a few aphids.
        k = min(trial.k, max(release.k, 0.99 * release.h / release.alpha))
        actual, end = Release(release.h, k, release.alpha), duration * days_alike(trial)
        run = controlled_run(trial, actual, start, end, from_above, _TRIAL_TOLERANCE)
        return run.releases <= allowed and _held(run.orbit, start, ceiling)

    def by_calendar(trial: PlanValues) -> bool:
        orbit = _calendar_run(trial, release, start, plan, days_alike(trial))
        return _held(orbit, start, ceiling)

    scouting, calendar = (
        robustness(nominal, _UNCERTAIN, way) for way in (by_scouting, by_calendar)
    )
    return PlanCheck(nominal, scouting, allowed, calendar, ceiling)


def _held(orbit: Orbit, start: Start, ceiling: float) -> bool:
    """Aphids that start above h must come under the ceiling, and never outgrow their start."""
    under = orbit.ln_x <= math.log(ceiling)
    no_outbreak = orbit.peak[1] <= max(ceiling, start.x0 * (1 + 1e-9))
    return bool(no_outbreak and under[-1] and under[under.argmax() :].all())


def _calendar_run(
    trial: PlanValues, release: Release, start: Start, plan: ControlledRun, stretch: float
) -> Orbit:
    """Release on the planned days whatever the count, killing the planned share as scaled by k."""
    if not plan.firings:
        return simulate(trial, start, plan.orbit.t[-1] * stretch, _TRIAL_TOLERANCE)
    flow, watch = Flow(trial, release.h), (stiff.IGNORE, stiff.NOTE, stiff.IGNORE)
    t, ln_x, y, parts = 0.0, math.log(start.x0), start.y0, []
    for firing in (*plan.firings, None):
        until = (firing.time if firing else plan.orbit.t[-1]) * stretch
        run = flow.solve(ln_x, y, until - t, watch=watch, tolerance=_TRIAL_TOLERANCE)
        parts.append(orbit := flow.orbit(run, t))
        if firing:
            left = firing.x_after / firing.x_before
            left = max(1 - (1 - left) * trial.k / release.k, min(left, 0.01))
            t, ln_x = until, orbit.ln_x[-1] + math.log(left)
            y = orbit.y[-1] + firing.count * release.alpha
    return joined(parts)
