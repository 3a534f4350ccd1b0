import math

import numpy as np
import pytest
from scipy.integrate import solve_ivp
from scipy.optimize import brentq

from aphidsim.models.plan import Predation, course, growth_from, weekly_releases

USUAL = Predation(growth=0.2, stay=7, refuge=1, half=100)


def by_scipy(model, count, feeding, days):
    """The aphids, and the feeding that is left."""

    def slopes(_, state):
        aphids, eaten = state
        exposed = max(aphids - model.refuge, 0)
        return model.growth * aphids - eaten * exposed / (exposed + model.half), -eaten / model.stay

    return solve_ivp(slopes, (0, days), [count, feeding], "LSODA", rtol=1e-9, atol=1e-9).y[:, -1]


def drawn(seed):
    random = np.random.default_rng(seed)
    model = Predation(random.uniform(0.1, 0.35), random.uniform(1, 21), 1, 100)
    threshold = 10 ** random.uniform(1, 3.5)
    return model, threshold * 10 ** random.uniform(0, 2), threshold, int(random.integers(0, 8))


def test_650_aphids_take_12_ladybirds_and_peak_at_970():
    releases = weekly_releases(USUAL, 650, 500, 2)
    assert releases == ((2, pytest.approx(30 * 12.095, rel=1e-4)),)
    counts = course(USUAL, 650, releases, 9)[1]
    assert (counts.max(), counts[-1]) == pytest.approx((650 * math.exp(0.4), 500), rel=1e-4)


@pytest.mark.parametrize("seed", range(12))
def test_the_batch_matches_scipy(seed):
    model, count, threshold, lead = drawn(seed)
    start = count * math.exp(model.growth * lead)
    least = brentq(lambda eaten: by_scipy(model, start, eaten, 7)[0] - threshold, 0, 50 * start)
    assert weekly_releases(model, count, threshold, lead)[0][1] == pytest.approx(least, rel=1e-3)


@pytest.mark.parametrize("seed", range(12))
def test_the_course_that_is_drawn_is_at_the_threshold_a_week_after_the_release(seed):
    model, count, threshold, lead = drawn(seed)
    releases = weekly_releases(model, count, threshold, lead)
    assert course(model, count, releases, lead + 7)[1][-1] == pytest.approx(threshold, rel=1e-6)


def test_each_week_ends_at_the_threshold_or_under_it_with_no_release():
    releases, (count, feeding) = weekly_releases(USUAL, 990, 500, 2, 44), by_scipy(USUAL, 990, 0, 2)
    assert [day for day, _ in releases] == [2, 9, 16, 23, 30, 37]
    assert 0 in [added for _, added in releases]
    for _, added in releases:
        count, feeding = by_scipy(USUAL, count, feeding + added, 7)
        assert count == pytest.approx(500, rel=0.01) if added else count < 500


@pytest.mark.parametrize("seed", range(20))
def test_more_aphids_never_need_fewer_enemies(seed):
    model, _, threshold, lead = drawn(seed)
    counts = [0, *threshold * np.geomspace(0.01, 1000, 16)]
    batches = [weekly_releases(model, count, threshold, lead)[0][1] for count in counts]
    assert batches == sorted(batches) and batches[0] == 0 < batches[-1]


def test_enemies_leave_the_refuge_alone():
    assert course(USUAL, 0.5, [(0, 1e6)], 3)[1][-1] == pytest.approx(0.5 * math.exp(0.6), rel=1e-4)
    assert course(USUAL, 500, [(0, 1e9)], 7)[1].min() >= 1


def test_growth_is_kept_within_its_limits():
    given = [(100, 400), (100, 0), (100, 1e6), (100, None), (0, 5)]
    expected = [math.log(4) / 7, 0.1, 0.35, 0.2, 0.2]
    assert [growth_from(*each) for each in given] == pytest.approx(expected)
