"""The closed forms against plain numerical work that shares none of their algebra."""

import math

import numpy as np
import pytest
from scipy.integrate import quad, solve_ivp

from aphidsim.errors import ComputationError, ParameterError
from aphidsim.models.singular import analysis, regularised
from aphidsim.models.singular.analysis import Outcome
from aphidsim.models.singular.course import follow, on_branch, settled
from aphidsim.models.singular.design import Policy, design, infested
from aphidsim.models.singular.parameters import Controller, FieldModel, Model
from aphidsim.study.commands.scenarios import run_scenario
from tests.support.reference import assert_case, reference_cases

CYCLING = Model(3, 1.6, 5, 1)
BISTABLE = Model(1, 5.5, 5, 1)


@reference_cases("singular")
def test_reference_case(case):
    assert_case(case)


def random_model(rng):
    """Every outcome is common, and about a quarter have no fold."""
    l = rng.uniform(1, 9)
    n = l * rng.choice([rng.uniform(0.05, 0.6), rng.uniform(1, 2), 1], p=[0.75, 0.2, 0.05])
    model = Model(1, n * math.exp(rng.uniform(-1, 2)), l, n)
    low, high = sorted((model.a_edge, model.a_t))
    a = rng.choice([low * rng.uniform(0.3, 1), rng.uniform(0.98 * low, 1.02 * high), 1.3 * high])
    return Model(a, model.b, l, n)


def random_run(seed):
    rng = np.random.default_rng(seed)
    model = random_model(rng)
    strength = model.a * rng.choice([1, rng.uniform(0.8, 1.3)])
    model = Model(strength * rng.uniform(0.6, 1), model.b, model.l, model.n)
    c3 = rng.choice([0, rng.uniform(0, 3)])
    controller = Controller(strength * (1 + c3) * rng.choice([1, 1, 0.5]), c3)
    controller = Controller(max(0, controller.c2 - model.a), c3)
    branch = rng.choice(["upper", "axis", "lower"] if model.folded else ["upper", "axis"])
    least = model.crossing if branch == "lower" else 0
    x0 = rng.uniform(least, model.edge[0] * (2 if branch == "axis" else 1))
    rule = str(rng.choice(["immediate", "delayed"]))
    return model, controller, x0, str(branch), rule, rng.uniform(1, 15) / model.a


def stepped(model, controller, x, branch, rule, until):
    """x, y, the release and the first jump, by a general solver with events."""
    a, b, l, n = model.a, model.b, model.l, model.n
    top, t, released, jumps = (l + n) ** 2 / 4, 0.0, 0.0, []

    def height(x):
        sign = {"upper": 1, "lower": -1, "axis": 0}[branch]
        return abs(sign) * max(0, (l - n) / 2 + sign * math.sqrt(max(0, top - x)))

    def rates(_, state):
        x = state[0]
        u = max(0, x * (controller.c2 - controller.c3 * x / (height(x) + b)))
        return x * (a - x / (height(x) + b)) + u, u, l - x / n

    def event(index, level, direction):
        def signal(_, state):
            return state[index] - level

        signal.terminal, signal.direction = True, direction
        return signal

    if branch == "axis" and x < l * n:
        branch, jumps = "upper", [0.0]
    while True:
        falls = event(0, top if l > n else l * n, 1)
        rises = event(2, 0, 1) if (branch, rule) == ("axis", "delayed") else event(0, l * n, -1)
        events = {"upper": [falls], "lower": [rises, falls], "axis": [rises]}[branch]
        options = {"events": events, "rtol": 1e-11, "atol": 1e-12, "max_step": 0.1 / a}
        part = solve_ivp(rates, (t, until), [x, released, -1e-300], "DOP853", **options)
        t, (x, released, _) = part.t[-1], part.y[:, -1]
        if part.status == 0:
            return x, height(x), released, jumps[0] if jumps else -1
        before = height(x)
        branch = "upper" if branch != "upper" and len(part.t_events[0]) else "axis"
        if abs(height(x) - before) > 1e-5:
            jumps.append(t)


@pytest.mark.parametrize("seed", range(120))
def test_runs_match_a_general_solver(seed):
    model, controller, x0, branch, rule, until = random_run(seed)
    inputs = {**vars(model), **vars(controller), "x0": x0, "branch": branch}
    output = run_scenario("singular.run", {**inputs, "exit": rule, "t_end": until})
    expected = stepped(model, controller, x0, branch, rule, until)
    got = [-1 if value is None else value for value in output.values()]
    assert got == pytest.approx(expected, rel=1e-5, abs=1e-6)


@pytest.mark.parametrize("seed", range(40))
def test_the_drawn_orbit_lies_on_the_exact_one_and_has_no_gaps(seed):
    model, controller, x0, branch, rule, until = random_run(seed)
    orbit = follow(model, on_branch(model, x0, branch), rule, controller)
    drawn = orbit.drawn(until)
    assert drawn.t[0] == 0
    assert drawn.t[-1] == pytest.approx(until)
    times = np.linspace(0, until, 101)[1:]
    exact = orbit.at(times)
    assert np.interp(times, drawn.t, drawn.x) == pytest.approx(exact.x, abs=0.01 * drawn.x.max())
    assert np.interp(times, drawn.t, drawn.y) == pytest.approx(exact.y, abs=0.01 * model.l)
    assert drawn.released[-1] == pytest.approx(exact.released[-1])


@pytest.mark.parametrize("seed", range(30))
def test_eigenvalues_are_those_of_the_full_system(seed):
    model, eps = random_model(np.random.default_rng(seed)), 1e-7

    def rates(x, y):
        aphids = y * (model.l - y - x / (y + model.n)) / eps
        return np.array([x * (model.a - x / (y + model.b)), aphids])

    for point in analysis.boundary_equilibria(model) + analysis.interior_equilibria(model):
        assert rates(point.x, point.y) * [1, eps] == pytest.approx([0, 0], abs=1e-9)
        columns = rates(point.x + 1e-20j, point.y), rates(point.x, point.y + 1e-20j)
        values = np.linalg.eigvals(np.imag(columns).T * 1e20)
        slow, fast = sorted(values, key=abs)
        assert (point.slow, point.fast) == pytest.approx((slow, fast * eps), rel=1e-3)


@pytest.mark.parametrize("seed", range(60))
def test_the_outcome_is_where_orbits_go(seed):
    model = random_model(np.random.default_rng(seed))
    high = follow(model, settled(model, 0.1, 1))
    low = follow(model, settled(model, 3 * model.edge[0], 0))
    if high.cycle:
        seen = Outcome.CYCLE
    elif high.long_run_peak == 0:
        seen = Outcome.COLLAPSE
    else:
        seen = Outcome.BISTABLE if low.long_run_peak == 0 else Outcome.PERSIST
    assert analysis.outcome(model) == seen


@pytest.mark.parametrize("seed", range(60))
def test_a_design_meets_its_target_at_the_cost_that_quadrature_gives(seed):
    rng = np.random.default_rng(seed)
    model = random_model(rng)
    target, c3 = rng.uniform(0, 1.2) * infested(model).y, rng.choice([0, 0.7])
    plan = design(model, target, c3)
    assert plan.policy.follow(model, plan.start, "immediate").long_run_peak <= target + 1e-9
    if plan.plan == "none":
        return
    y0, gains = plan.start.y, plan.policy.controller
    y1 = target + 0.05 * (y0 - target) if plan.plan == "hold" else model.edge[1]

    def release(y):
        return model.phi(y) * (gains.c2 - c3 * model.ratio(y))

    def delay(y):
        return model.slope(y) / (model.phi(y) * (model.a - model.ratio(y)) + release(y))

    assert plan.time == pytest.approx(quad(delay, y0, y1)[0], rel=1e-6)
    assert plan.release == pytest.approx(quad(lambda y: release(y) * delay(y), y0, y1)[0], rel=1e-6)


@pytest.mark.parametrize("seed", range(30))
def test_orbits_are_the_limit_of_the_full_system(seed):
    model, controller, x0, _, rule, until = random_run(seed)
    eps = 1e-9
    start = settled(model, min(x0, 0.9 * model.crossing), 1)
    delta = eps if rule == "immediate" else 0
    full = regularised.trace(model, eps, delta, (start.x, start.y), until, Policy(controller))
    orbit = follow(model, start, rule, controller)
    times = np.linspace(0, until, 200)[1:]
    gap = np.abs(np.interp(times, full.t, full.x) / orbit.at(times).x - 1)
    assert gap.max() < 0.02


@pytest.mark.parametrize(
    ("eps", "alone", "with_arrivals"),
    [
        (1e-2, 5.5459, 1.1117),
        (1e-3, 5.4969, 1.1360),
        (1e-4, 5.4582, 1.1789),
        (1e-5, 5.4465, 1.2008),
    ],
)
def test_periods_tend_to_those_of_the_two_exit_rules(eps, alone, with_arrivals):
    assert regularised.long_run_period(CYCLING, eps, 0) == pytest.approx(alone, abs=1e-4)
    assert regularised.long_run_period(CYCLING, eps, eps) == pytest.approx(with_arrivals, abs=1e-4)


@pytest.mark.parametrize("model", [BISTABLE, Model(3, 3, 5, 1), Model(3, 1.5, 2, 3)])
@pytest.mark.parametrize("delta", [0, 0.01])
def test_a_model_that_settles_has_no_period(model, delta):
    assert regularised.long_run_period(model, 0.01, delta) is None
    assert run_scenario("singular.cycle", vars(model))["period"] is None


def test_a_long_wait_for_the_next_outbreak_is_not_taken_for_rest():
    model = Model(3.124, 1.6, 5, 1)
    period = follow(model, infested(model), "delayed").period
    assert period > 500
    assert regularised.long_run_period(model, 1e-5, 0) == pytest.approx(period, rel=0.005)


@pytest.mark.parametrize("error", [-5e-10, 0, 5e-10])
@pytest.mark.parametrize(
    ("values", "x0", "branch", "end"),
    [
        ((1.2, 5.5, 5, 1), 4, "upper", (9, 2)),
        ((1.2, 5.5, 5, 1), 9, "upper", (9, 2)),
        ((2.5, 1.6, 5, 1), 7, "axis", (9, 2)),
        ((2.2, 11.55, 7.7, 3.3), 28, "lower", (25.41, 0)),
        ((3.5, 7.26, 7.7, 3.3), 26, "lower", (25.41, 0)),
        ((5.5, 4.62, 7.7, 3.3), 10, "upper", (25.41, 0)),
        ((2.5, 2.4, 2, 3), 1, "upper", (6, 0)),
        ((2, 2, 2, 2), 1, "upper", (4, 0)),
        ((2, 3, 5, 1), 6, "lower", (8, 1)),
        ((4, 1, 5, 1), 0, "upper", (0, 5)),
        ((1.5, 1.6, 5, 1), 1e-30, "upper", (7.335330864, 3.290220576)),
    ],
)
def test_rounding_never_carries_an_orbit_past_an_equilibrium(values, error, x0, branch, end):
    model = Model(values[0] + error, *values[1:])
    orbit = follow(model, on_branch(model, x0, branch))
    final = orbit.at(np.array([1e7]))
    assert (final.x[0], final.y[0]) == pytest.approx(end, abs=1e-5)
    assert orbit.resting == pytest.approx(end, abs=1e-5)
    assert np.isfinite(orbit.drawn(50).y).all()


def test_a_start_off_the_constraint_moves_at_fixed_x():
    starts = [(4, 0), (8, 1.01), (8, 0.99), (9, 4)]
    assert [settled(BISTABLE, *start).branch for start in starts] == ["upper"] * 2 + ["axis"] * 2


def test_the_papers_low_state_is_never_reached_from_an_outbreak():
    orbit = follow(BISTABLE, infested(BISTABLE), controller=Controller(0.22))
    assert orbit.resting == pytest.approx((1.22 * 5.5, 0))


def test_any_number_of_cycles_is_exact_but_too_many_are_not_drawn():
    orbit = follow(CYCLING, infested(CYCLING))
    early, late = orbit.at(np.array([0.2, 0.2 + 1e6 * orbit.period])).x
    assert late == pytest.approx(early)
    with pytest.raises(ComputationError, match="too many outbreaks"):
        orbit.drawn(1e6)


def test_field_units_give_the_field_equations():
    field = FieldModel(r_N=0.4, k_N=2000, m=20, d=100, r_P=0.05, c=0.007, k_P=2.5)
    units = field.units

    def rates(_, state):
        enemies, aphids = state
        eaten = field.m * enemies * aphids / (aphids + field.d)
        return (
            field.r_P * enemies * (1 - enemies / (field.c * aphids + field.k_P)),
            field.r_N * aphids * (1 - aphids / field.k_N) - eaten,
        )

    expected = solve_ivp(rates, (0, 30), (2, 300), rtol=1e-9).y[:, -1]
    start = 2 * units.m, 300 * units.g
    got = regularised.trace(field.model, field.eps, 0, start, 30 * units.q, Policy())
    assert (got.x[-1] / units.m, got.y[-1] / units.g) == pytest.approx(expected, rel=1e-5)


@pytest.mark.parametrize(
    ("change", "name"),
    [
        ({"a": 0}, "a"),
        ({"x0": 9.5}, "x0"),
        ({"branch": "lower", "x0": 4}, "x0"),
        ({"branch": "lower", "n": 6}, "branch"),
        ({"c3": -1}, "c3"),
        ({"exit": "late"}, "exit"),
    ],
)
def test_an_impossible_run_is_refused_by_name(change, name):
    with pytest.raises(ParameterError) as refusal:
        run_scenario("singular.run", {**vars(BISTABLE), "x0": 4, "t_end": 1, **change})
    assert refusal.value.name == name
