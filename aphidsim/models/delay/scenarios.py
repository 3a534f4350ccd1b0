"""The "delay.*" cases of `aphidsim run`. What does not exist is None."""

from dataclasses import asdict, dataclass

from aphidsim.i18n import msg
from aphidsim.models.cases import TRAJECTORY_STEPS, Inputs, Output
from aphidsim.models.delay import analysis, successor
from aphidsim.models.delay.costs import Option, least_cost
from aphidsim.models.delay.cycle import limit_cycle
from aphidsim.models.delay.fold import fold_states
from aphidsim.models.delay.orbits import simulate
from aphidsim.models.delay.parameters import (
    Costs,
    DelayModel,
    Fold,
    Growth,
    Release,
    Start,
    Trigger,
)
from aphidsim.parameters import REQUIRED, Parameters, param


@dataclass(frozen=True)
class _End(Parameters):
    t_end: float = param(REQUIRED, msg("End time"), symbol="t_end", at_least=0)


@dataclass(frozen=True)
class _Height(Parameters):
    y: float = param(REQUIRED, msg("Enemy pressure"), symbol="y", at_least=0)


def _fold(inputs: Inputs) -> Output:
    return asdict(fold_states(Fold.from_inputs(inputs)))


def _equilibrium(inputs: Inputs) -> Output:
    return asdict(analysis.equilibrium(DelayModel.from_inputs(inputs)))


def _hopf(inputs: Inputs) -> Output:
    return {"points": [asdict(p) for p in analysis.hopf_points(Growth.from_inputs(inputs))]}


def _cycle(inputs: Inputs) -> Output:
    cycle = limit_cycle(DelayModel.from_inputs(inputs))
    names = ("period", "ln_x_min", "x_max", "y_max")
    return {name: getattr(cycle, name) if cycle else None for name in names}


def _peak(inputs: Inputs) -> Output:
    model, start = DelayModel.from_inputs(inputs), Start.from_inputs(inputs)
    time, x_max = simulate(model, start, _End.from_inputs(inputs).t_end).peak
    return {"x_max": x_max, "time": time}


def _trajectory(inputs: Inputs) -> Output:
    model, start = DelayModel.from_inputs(inputs), Start.from_inputs(inputs)
    orbit = simulate(model, start, _End.from_inputs(inputs).t_end, steps=TRAJECTORY_STEPS)
    return {"t": orbit.t, "x": orbit.x, "y": orbit.y, "ln_x": orbit.ln_x}


def _successor(inputs: Inputs) -> Output:
    fly = successor.ReturnMap(DelayModel.from_inputs(inputs), Release.from_inputs(inputs))
    flight = fly(_Height.from_inputs(inputs).y)
    return {"successor": flight.successor, "time": flight.period}


def _order1(inputs: Inputs) -> Output:
    found = successor.scan(DelayModel.from_inputs(inputs), Release.from_inputs(inputs))
    names = ("y_plus", "y_minus", "period", "multiplier", "stable")
    return {"orbits": [{name: getattr(orbit, name) for name in names} for orbit in found.orbits]}


def _long_run(inputs: Inputs) -> Output:
    model, release = DelayModel.from_inputs(inputs), Release.from_inputs(inputs)
    found = successor.long_run(model, release, _Height.from_inputs(inputs).y)
    return {
        "kind": found.kind,
        "order": len(found.flights) if found.kind == "cycle" else None,
        "y_plus": [flight.y_plus for flight in found.flights],
        "period": [flight.period for flight in found.flights],
    }


def _least_cost(inputs: Inputs) -> Output:
    model, trigger = DelayModel.from_inputs(inputs), Trigger.from_inputs(inputs)
    design = least_cost(model, trigger, Costs.from_inputs(inputs))
    curve = [_option(option) for option in design.curve]
    best = _option(design.best) if design.best else dict.fromkeys(curve[0])
    return {**best, "bound": design.bound, "curve": curve}


def _option(option: Option) -> Output:
    orbit = option.orbit
    return {
        "alpha": option.alpha,
        "period": orbit and orbit.period,
        "multiplier": orbit and orbit.multiplier,
        "cost_rate": option.cost_rate,
        "release_rate": orbit and option.alpha / orbit.period,
    }


SCENARIOS = {
    "fold": _fold,
    "equilibrium": _equilibrium,
    "hopf": _hopf,
    "cycle": _cycle,
    "peak": _peak,
    "trajectory": _trajectory,
    "successor": _successor,
    "order1": _order1,
    "long_run": _long_run,
    "least_cost": _least_cost,
}
