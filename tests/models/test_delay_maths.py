import math
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st
from scipy.integrate import solve_ivp

from aphidsim.models.delay.analysis import equilibrium, hopf_points
from aphidsim.models.delay.cycle import limit_cycle, sweep
from aphidsim.models.delay.fold import fold_states, slow_sweep
from aphidsim.models.delay.orbits import simulate, simulate_fold
from aphidsim.models.delay.parameters import DelayModel, Fold, Growth, Start
from aphidsim.models.delay.presets import CASES
from aphidsim.study.commands.scenarios import run_cases
from tests.support import delay_peer as peer

S, L = (3, 7, 1, 1), (0.005, 1, 1 / 9000, 30)


def between(low, high):
    return st.floats(math.log(low), math.log(high)).map(math.exp)


models = st.builds(
    DelayModel,
    between(0.01, 5),
    between(0.3, 10),
    between(1e-3, 3),
    between(0.3, 20),
    between(0.1, 40),
)


@given(models)
def test_the_equilibrium_matches_a_root_finder_and_the_jacobian(m):
    found, x = equilibrium(m), peer.rest(m)
    jacobian = [[m.gamma1 * x * (m.b - 2 * m.c * x), -m.gamma1 * m.gamma2 * x], [1, -1]]
    values = np.linalg.eigvals(jacobian)
    assert found.x == pytest.approx(x, rel=1e-12)
    assert np.sort_complex(found.eigenvalues) == pytest.approx(np.sort_complex(values), rel=1e-6)
    if found.type != "borderline":
        assert found.type.startswith("unstable") == (values.real.max() > 0)
        assert found.type.endswith("focus") == bool(values.imag.any())


@given(models)
def test_the_balance_repels_just_between_the_hopf_points(m):
    points = hopf_points(m)
    for point in points:
        at = equilibrium(replace(m, gamma2=point.gamma2))
        assert pytest.approx(0, abs=1e-7) == at.T
        assert point.period == pytest.approx(math.tau / math.sqrt(at.D))
    assert equilibrium(m).repels == (
        bool(points) and points[0].gamma2 < m.gamma2 < points[1].gamma2
    )


@pytest.mark.parametrize("key", CASES)
def test_each_preset_is_the_case_that_it_is_named_for(key):
    found = equilibrium(CASES[key].model)
    assert found.case == {"wide": "3.2(2)(iii)", "gap": "3.2(2)(iv)"}.get(key, key)
    assert found.in_gap == (key == "gap")


def test_an_equality_is_borderline():
    model = DelayModel(*S, hopf_points(Growth(*S))[1].gamma2)
    assert (equilibrium(model).type, equilibrium(model).case) == ("borderline", None)
    assert limit_cycle(model) is None


@settings(max_examples=12)
@given(models, st.floats(0.02, 0.98))
def test_a_cycle_closes_under_scipy(m, place):
    m = replace(m, gamma1=max(m.gamma1, 12 * m.c / m.b**2))
    low, high = (point.gamma2 for point in hopf_points(m))
    m = replace(m, gamma2=low + place * (high - low))
    cycle = limit_cycle(m)
    y = cycle.orbit.y[0]
    expected = y, cycle.period, cycle.ln_x_min, cycle.x_max
    assert peer.turn(m, y) == pytest.approx(expected, rel=1e-6, abs=1e-7)


def test_a_cycle_is_born_small_and_grows_as_a_square_root():
    point = hopf_points(Growth(*S))[1]
    near, far = (limit_cycle(DelayModel(*S, point.gamma2 - gap)) for gap in (1e-6, 1e-4))
    assert near.period == pytest.approx(point.period, rel=1e-5)
    assert far.depth / near.depth == pytest.approx(10, rel=0.01)


def test_the_stiff_cycle_is_full_grown_just_past_its_hopf_point():
    assert limit_cycle(DelayModel(*L, 1.1499)).x_max == pytest.approx(8999, abs=0.5)


def test_a_sweep_agrees_with_single_cycles():
    values = np.linspace(2, 30, 29)
    found = sweep(Growth(*S), values)
    cycles = [limit_cycle(DelayModel(*S, value)) for value in values]
    periods = [cycle.period if cycle else math.nan for cycle in cycles]
    assert found.period == pytest.approx(periods, rel=1e-5, nan_ok=True)
    assert np.isnan(found.x_max).tolist() == [equilibrium(DelayModel(*S, v)).T < 0 for v in values]
    assert found.failed == 0


@settings(max_examples=15)
@given(models, between(0.05, 5), between(0.05, 3))
def test_an_orbit_peaks_and_ends_as_under_scipy(m, across, up):
    assume((across, up) != (1, 1))  # scipy cannot locate the turns of an orbit at rest
    start = Start(peer.rest(m) * across, peer.rest(m) * up)
    orbit, run = simulate(m, start, 5), peer.flow(m, math.log(start.x0), start.y0, 5)
    highest = np.r_[run.y[0], run.y_events[0].reshape(-1, 2)[:, 0]].max()
    assert orbit.peak[1] == pytest.approx(math.exp(highest), rel=1e-6)
    assert (orbit.ln_x[-1], orbit.y[-1]) == pytest.approx(run.y[:, -1], rel=1e-5, abs=1e-6)


def test_without_aphids_the_pressure_fades():
    orbit = simulate(DelayModel(*S, 20), Start(0, 2), 3)
    assert not orbit.x.any()
    assert orbit.y[-1] == pytest.approx(2 * math.exp(-3))


@given(st.floats(-3, 3).filter(lambda a: abs(a) > 1e-6), between(0.1, 5), between(0.1, 5))
def test_fold_states_are_the_roots_of_the_cubic(a, b, c):
    assume(abs(b * b + 4 * a * c) > 1e-6)
    roots = np.roots([-c, b, a])
    x = sorted([0, *(root.real for root in roots if root.real > 0 and not root.imag)])
    states = fold_states(Fold(a, b, c))
    assert states.x == pytest.approx(x)
    assert list(states.stable) == [a + 2 * b * v - 3 * c * v * v < 0 for v in x]


def test_the_fold_tips_at_its_middle_state():
    fold = Fold(-0.5, 2, 1)
    for x0 in (0.28, 0.3):
        run = solve_ivp(lambda _, x: x * (-0.5 + 2 * x - x * x), (0, 30), [x0], rtol=1e-10, atol=0)
        assert simulate_fold(fold, x0, 30)[1][-1] == pytest.approx(run.y[0, -1], rel=1e-6)


def test_the_slow_sweep_breaks_out_later_than_it_collapses():
    (up_a, up_x), (down_a, down_x) = (
        slow_sweep(Fold(0, 2, 1), -2, 1, way) for way in (True, False)
    )
    assert (up_a[up_x > 0].min(), up_x[up_x > 0].min()) == (0, 2)
    assert (down_a[down_x > 0].min(), down_x[down_x > 0].min()) == (-1, 1)


@pytest.mark.parametrize(
    ("kind", "change", "words"),
    [
        ("equilibrium", {"a": -1}, "above 0"),
        ("cycle", {"gamma2": "much"}, "a number"),
        ("order1", {"alpha": 1}, "below h/k = 1"),
        ("least_cost", {"p_max": 1}, "below 1"),
        ("peak", {"x0": -1}, "at least 0"),
        ("equilibrium", {"b": 1e300}, "too extreme"),
    ],
)
def test_a_bad_case_is_refused_with_the_reason(kind, change, words):
    inputs = {"a": 3, "b": 7, "c": 1, "gamma1": 1, "gamma2": 20, "h": 1, "k": 1, "alpha": 0.3}
    inputs |= {"C0": 1, "C1": 1, "x0": 1, "y0": 1, "t_end": 1, **change}
    (result,) = run_cases({"cases": [{"kind": f"delay.{kind}", "input": inputs}]})["results"]
    assert words in result["error"]
