"""The `singular.*` cases of `aphidsim run`."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from aphidsim.i18n import msg
from aphidsim.models.cases import TRAJECTORY_STEPS, Inputs, Output
from aphidsim.models.singular import analysis, course, design
from aphidsim.models.singular.parameters import (
    BRANCHES,
    DEFAULT_MARGIN,
    EXIT_RULES,
    Controller,
    FieldModel,
    Model,
)
from aphidsim.parameters import REQUIRED, Parameters, param


@dataclass(frozen=True)
class _Exit(Parameters):
    exit: str = param("immediate", msg("Outbreaks return"), symbol="exit", choices=EXIT_RULES)


@dataclass(frozen=True)
class _Regularisation(Parameters):
    eps: float = param(REQUIRED, msg("Time-scale ratio"), symbol="eps", at_least=1e-8, at_most=1e3)
    delta: float = param(0.0, msg("Immigration"), symbol="delta", at_least=0, at_most=1e6)


@dataclass(frozen=True)
class _Goal(Parameters):
    target: float = param(REQUIRED, msg("Target density"), symbol="target", at_least=0)
    margin: float = param(DEFAULT_MARGIN, msg("Safety margin"), above=0, at_most=100)
    y0: float | None = param(None, msg("Aphids at the start"), symbol="y0", above=0)


@dataclass(frozen=True)
class _Run(Parameters):
    x0: float = param(REQUIRED, msg("Enemies at the start"), symbol="x0", at_least=0)
    t_end: float = param(REQUIRED, msg("Time shown"), symbol="t_end", at_least=0, at_most=1e12)
    branch: str | None = param(None, msg("Starting branch"), choices=BRANCHES)
    y0: float | None = param(None, msg("Aphids at the start"), symbol="y0", at_least=0)


def _analysis(inputs: Inputs) -> Output:
    model = Model.from_inputs(inputs)
    return {
        "a_t": model.a_t,
        "a_c": model.a_c,
        "a_sn": model.a_sn,
        "impasse": analysis.impasse(model),
        "interior": [
            {**vars(point), "type": point.stability}
            for point in analysis.interior_equilibria(model)
        ],
        "M3_fast": analysis.boundary_equilibria(model)[-1].fast,
        "outcome": analysis.outcome(model).name.lower(),
    }


def _scaling(inputs: Inputs) -> Output:
    field = FieldModel.from_inputs(inputs)
    return {**vars(field.model), "q": field.units.q, "eps": field.eps}


def _cycle(inputs: Inputs) -> Output:
    """Every value is None where the model has no cycle."""
    model, rule = Model.from_inputs(inputs), _Exit.from_inputs(inputs).exit
    orbit = course.follow(model, design.infested(model), rule)
    if not orbit.cycle:
        return dict.fromkeys(("period", "t_axis", "t_upper", "x_exit", "y_peak"))
    steps = {step.start.branch: step for step in orbit.cycle}
    return {
        "period": orbit.period,
        "t_axis": steps["axis"].leg.duration,
        "t_upper": steps["upper"].leg.duration,
        "x_exit": steps["upper"].start.x,
        "y_peak": steps["upper"].start.y,
    }


def _regularised_cycle(inputs: Inputs) -> Output:
    # Only ε > 0 needs the compiler, which is slow to load.
    from aphidsim.models.singular.regularised import long_run_period

    values = _Regularisation.from_inputs(inputs)
    return {"period": long_run_period(Model.from_inputs(inputs), values.eps, values.delta)}


def _design(inputs: Inputs) -> Output:
    model, goal = Model.from_inputs(inputs), _Goal.from_inputs(inputs)
    start = None if goal.y0 is None else design.at_density(model, goal.y0)
    c3, rule = Controller.from_inputs(inputs).c3, _Exit.from_inputs(inputs).exit
    plan = design.design(model, goal.target, c3, goal.margin, start, rule)
    if plan.plan == "none":
        return {"plan": plan.plan}
    return {
        "plan": plan.plan,
        "A": plan.strength,
        "c2": plan.policy.controller.c2,
        "time": plan.time,
        "release": plan.release,
        "steady_rate": plan.steady_rate,
    }


def _started(inputs: Inputs) -> tuple[_Run, Controller, course.Course]:
    """Without a `branch`, the start is the point (x0, y0), or else on the upper branch."""
    model, run = Model.from_inputs(inputs), _Run.from_inputs(inputs)
    controller = Controller.from_inputs({"c2": inputs.get("c1", 0.0), **inputs})
    if run.branch is None and run.y0 is not None:
        start = course.settled(model, run.x0, run.y0)
    else:
        start = course.on_branch(model, run.x0, run.branch or "upper")
    return run, controller, course.follow(model, start, _Exit.from_inputs(inputs).exit, controller)


def _trajectory(inputs: Inputs) -> Output:
    """A jump is two points at one time. With `eps` above 0 there are none."""
    run, controller, orbit = _started(inputs)
    even = np.unique(np.linspace(0, run.t_end, TRAJECTORY_STEPS + 1))
    if inputs.get("eps") not in (None, 0):
        from aphidsim.models.singular import regularised

        values, first = _Regularisation.from_inputs(inputs), orbit.steps[0].start
        start = (
            (run.x0, run.y0) if run.branch is None and run.y0 is not None else (first.x, first.y)
        )
        system = orbit.model, values.eps, values.delta
        trace = regularised.trace(*system, start, run.t_end, design.Policy(controller), even)
        return {"t": trace.t, "x": trace.x, "y": trace.y}
    legs = orbit.drawn(run.t_end)
    steps = orbit.at(np.setdiff1d(even, legs.t))
    points = np.hstack([[each.t, each.x, each.y] for each in (legs, steps)])
    points = points[:, np.argsort(points[0], kind="stable")]
    t, x, y = points[:, np.r_[True, np.diff(points).any(axis=0)]]
    return {"t": t, "x": x, "y": y}


def _run(inputs: Inputs) -> Output:
    run, _, orbit = _started(inputs)
    end, jump = orbit.at(np.array([run.t_end])), orbit.first_jump()
    return {
        "x": end.x[0],
        "y": end.y[0],
        "release": end.released[0],
        "first_jump": jump if jump is not None and jump <= run.t_end else None,
    }


SCENARIOS: dict[str, Callable[[Inputs], Output]] = {
    "analysis": _analysis,
    "scaling": _scaling,
    "cycle": _cycle,
    "regularised_cycle": _regularised_cycle,
    "design": _design,
    "run": _run,
    "trajectory": _trajectory,
}
