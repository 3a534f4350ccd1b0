from dataclasses import replace

import numpy as np
import pytest

from aphidsim.models.locust import bifurcation, equilibria, noise, orbit, transients
from aphidsim.models.locust.outcomes import Fate
from aphidsim.models.locust.parameters import Locust, Noise
from aphidsim.models.locust.safety import Standing, safety
from aphidsim.models.locust.scenarios import FATE_NAMES
from aphidsim.progress import Cancelled, Monitor, monitored
from tests.support import plain_locust as plain

PAPER = Locust(r=2.28, K=4, r1=3.5, K1=5.6, alpha=0.1, beta=1.1, DT=3.5)
ERRATIC = replace(PAPER, K1=5, beta=1)


def random_model(seed):
    """Near the paper's values for even seeds, and far from them for odd ones."""
    spread = 1.0 if seed % 2 else 0.12
    factors = np.exp(np.random.default_rng(seed).normal(0, spread, 7))
    return Locust(*(np.array(PAPER.values()) * factors))


@pytest.mark.parametrize("seed", range(60))
def test_equilibria_are_the_roots_of_the_cubic(seed):
    m = random_model(seed)
    found = equilibria.equilibria(m)
    h = np.array([point.H for point in found])
    assert h == pytest.approx(plain.roots(m.r, m.K, m.alpha, m.beta), rel=1e-9)
    never = replace(m, DT=1e9)
    slope = (plain.step(h * (1 + 1e-6), never) - plain.step(h * (1 - 1e-6), never)) / (2e-6 * h)
    assert [point.multiplier for point in found] == pytest.approx(slope, rel=1e-5, abs=1e-6)
    ceiling = equilibria.refuge_ceiling(equilibria.solitary(m), m.DT)
    assert ceiling == pytest.approx(plain.separator(m, m.r))


@pytest.mark.parametrize("seed", range(30))
def test_turning_points_are_all_found(seed):
    phase = equilibria.solitary(random_model(seed))
    h = np.geomspace(1e-6, 1e4, 200_000)
    rising = np.diff(np.log(h) + phase.growth(h)) > 0
    turns = phase.turning_points()
    assert turns[~np.isnan(turns)] == pytest.approx(h[1:-1][np.diff(rising)], rel=1e-3)


def test_a_double_root_is_listed_once():
    m = Locust(K=8, alpha=0.6, beta=1)
    for rate, h in equilibria.fold_points(equilibria.solitary(m)):
        found = equilibria.equilibria(replace(m, r=rate))
        assert len(found) == 2
        assert [point.H for point in found if point.multiplier == 1] == [h]


def test_regimes_agree_with_the_number_of_roots():
    rates, capacities = np.linspace(0.05, 1, 23), np.linspace(2, 20, 19)
    m = Locust(alpha=1, beta=1)
    regimes = equilibria.regimes(equilibria.solitary(m, r=rates[:, None], K=capacities))
    for (i, j), regime in np.ndenumerate(regimes):
        h = plain.roots(rates[i], capacities[j], 1, 1)
        assert regime == (1 if len(h) == 3 else 0 if h[0] < capacities[j] / 3 else 2)


def test_threshold_regions_count_states_at_or_above_the_threshold():
    m = Locust(r=0.45, K=10, r1=0.5, alpha=1, beta=1)
    regions = equilibria.threshold_regions(m, np.array([12.0]), np.array([0.2, 0.6, 4, 8, 10]))
    # The states are 0.557 and 6.80 when solitary, 0.704 and 9.50 when gregarious.
    assert regions.tolist() == [[5, 4, 3, 2, 1]]


@pytest.mark.parametrize("seed", range(30))
def test_every_step_agrees_with_the_plain_map(seed):
    m = random_model(seed)
    h = orbit.follow(m, 1.7).living
    assert h[1:] == pytest.approx(plain.step(h[:-1], m), rel=1e-11, abs=1e-300)


@pytest.mark.parametrize("model", [PAPER, ERRATIC, replace(ERRATIC, DT=4), *range(12)])
def test_stopping_early_changes_no_cell(model):
    m = random_model(model) if isinstance(model, int) else model
    rates, starts = m.r * np.linspace(0.88, 1.2, 7), np.linspace(0, 3 * m.DT, 150)
    result = transients.transient_map(m, rates, starts)
    for i, j in np.random.default_rng(0).integers((7, 150), size=(40, 2)):
        fate, point = orbit.follow(replace(m, r=rates[i]), starts[j]).outcome()
        np.testing.assert_equal((result.fate[i, j], result.point[i, j]), (fate, point))


@pytest.mark.parametrize("seed", range(8))
def test_map_agrees_with_the_plain_map_where_rounding_does_not_decide(seed):
    m = random_model(seed)
    rates, starts = m.r * np.linspace(0.8, 1.2, 5), np.linspace(0, 3 * m.DT, 41)
    result = transients.transient_map(m, rates, starts)
    names, points = plain.transient_map(m, rates, starts)
    brief = points < 25
    assert (result.point[brief] == points[brief]).all()
    assert np.mean(np.array(FATE_NAMES)[result.fate] == names) > 0.95


def test_a_wide_row_is_split_without_loss():
    starts = np.linspace(1, 8, 9000)
    whole = transients.transient_map(PAPER, np.array([2.28]), starts, threads=3)
    end = transients.transient_map(PAPER, np.array([2.28]), starts[-1000:], threads=1)
    assert (whole.point[:, -1000:] == end.point).all()


def test_a_map_can_be_cancelled():
    monitor = Monitor()
    monitor.stop.set()
    with monitored(monitor), pytest.raises(Cancelled):
        transients.transient_map(PAPER, np.linspace(2, 3, 200), np.linspace(1, 8, 200))


def test_starts_outside_the_basin_limits_go_to_the_refuge():
    low, high = equilibria.refuge_basin(PAPER)
    starts = np.array([low, low, high, high]) * [0.999, 1.001, 0.9999, 1.0001]
    fates = transients.transient_map(PAPER, np.array([PAPER.r]), starts).fate[0]
    assert (fates == Fate.REFUGE).tolist() == [True, False, False, True]


def test_periods_and_chaos_of_the_paper():
    assert orbit.follow(PAPER, 5.2).period() == 1
    assert orbit.follow(PAPER, 0.2).period() == 2
    assert orbit.follow(replace(ERRATIC, r=2.35), 2.5).period() == 3
    chaotic = orbit.follow(replace(ERRATIC, r=2.55), 2.5)
    assert chaotic.period() is None
    assert chaotic.lyapunov() > 0.05


@pytest.mark.parametrize("name", ["r", "K", "r1", "K1", "alpha", "beta", "DT"])
@pytest.mark.parametrize("logarithmic", [False, True])
def test_diagram_counts_generations_1001_to_1100(name, logarithmic):
    values, starts = getattr(PAPER, name) * np.linspace(0.9, 1.2, 70), np.array([0.2, 5.1])
    axis = bifurcation.Densities(0.01, 7.3, 50, logarithmic)
    found = bifurcation.diagram(PAPER, name, values, starts, axis)
    edges = (np.geomspace if logarithmic else np.linspace)(0.01, 7.3, 51)
    for index in (0, 33, 69):
        m = replace(PAPER, **{name: values[index]})
        orbits = [orbit.follow(m, start).H for start in starts]
        expected = np.histogram([h[1001:1101] for h in orbits], edges)[0]
        assert (found.visits[index] == expected).all()
        h = orbits[1][1001:1513]
        slopes = (plain.step(h * (1 + 1e-7), m) - plain.step(h * (1 - 1e-7), m)) / (2e-7 * h)
        assert found.lyapunov[index, 1] == pytest.approx(np.log(abs(slopes)).mean(), abs=1e-4)


@pytest.mark.parametrize("m", [replace(PAPER, r1=60), replace(PAPER, r1=5000)])
def test_lost_orbits_are_not_drawn(m):
    axis = bifurcation.Densities(0, 10, 20)
    found = bifurcation.diagram(m, "r", np.array([2.2]), np.array([4.0]), axis)
    assert not found.visits.any()
    assert np.isnan(found.lyapunov).all()


def test_noise_is_uniform_and_independent():
    h = np.array([orbit.follow(PAPER, 5.2, Noise(0.1, 7), run).H for run in range(2)])
    u = (h[:, 1:] - plain.step(h[:, :-1], PAPER)) / 0.1
    assert np.sort(u[0]) == pytest.approx(np.linspace(0, 1, 9900), abs=0.02)
    assert abs(np.corrcoef([u[0, 1:], u[0, :-1], u[1, 1:]]) - np.eye(3)).max() < 0.04


def test_switch_counts_are_those_of_each_run_on_any_number_of_threads():
    sigmas = np.array([0.0, 0.06, 0.12])
    one, many = (
        noise.switch_counts(PAPER, 5.2, Noise(seed=3), 50, threads, sigma=sigmas).values
        for threads in (1, 5)
    )
    assert (one == many).all()
    for row, run in [(0, 0), (1, 20), (2, 49)]:
        followed = orbit.follow(PAPER, 5.2, Noise(sigmas[row], 3), run)
        spells = "".join("s" if h < 3.5 else " " for h in followed.H[1001:]).split()
        assert one[row, run] == sum(len(s) >= 4 for s in spells)
    other = noise.switch_counts(PAPER, 5.2, Noise(seed=4), 50, sigma=sigmas).values
    assert (one != other).any()


def test_merge_times_are_those_of_each_pair():
    random = Noise(0.05, 2)
    times = noise.merge_times(PAPER, (5.2, 7.2), random, 70, threads=3).values
    for run in (0, 69):
        a, b = (orbit.follow(PAPER, start, random, run).H for start in (5.2, 7.2))
        assert times[run] == np.flatnonzero(abs(a - b) >= 1e-6)[-1] + 1
    assert noise.merge_times(PAPER, (5.2, 5.2), random, 1).values == 0
    assert noise.merge_times(PAPER, (5.2, 0.2), Noise(0), 1).values == np.inf


def test_tolerated_noise_is_as_tabled_and_traps_the_orbit():
    found = safety(PAPER, r=np.array([2.1, 2.26, 2.3]))
    assert found.tolerated_noise == pytest.approx([0.0944, 0.0408, 0.0307], abs=5e-5)
    m = replace(PAPER, r=2.26)
    assert orbit.follow(m, found.H3[1], Noise(0.999 * found.tolerated_noise[1])).H.max() < m.DT
    assert orbit.follow(m, found.H3[1], Noise(1.3 * found.tolerated_noise[1])).H.max() > m.DT


@pytest.mark.parametrize(
    ("changes", "standing"),
    [
        ({"r": 0.5}, Standing.ABSENT),
        ({"r": 2.52}, Standing.VIRTUAL),
        ({"r": 2.63, "DT": 4}, Standing.UNSTABLE),
        ({"r": 1.3}, Standing.NO_BOUND),
        ({"DT": 6}, Standing.NO_BOUND),
    ],
)
def test_no_noise_bound_is_given_where_it_does_not_hold(changes, standing):
    found = safety(replace(PAPER, **changes))
    assert found.standing == standing
    assert np.isnan(found.tolerated_noise)
