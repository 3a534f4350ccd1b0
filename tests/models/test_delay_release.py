import math

import numpy as np
import pytest
from scipy.optimize import brentq

from aphidsim.errors import ComputationError
from aphidsim.models.delay import control
from aphidsim.models.delay.control import check_plan, controlled_run
from aphidsim.models.delay.costs import least_cost
from aphidsim.models.delay.parameters import Costs, DelayModel, Release, Start, Trigger
from aphidsim.models.delay.successor import ReturnMap, long_run, scan
from aphidsim.study.commands.scenarios import run_scenario
from tests.support import delay_peer as peer

SMALL = DelayModel(3, 7, 1, 1, 20)
USUAL = Release(1, 1, 0.3)
OTHERS = [
    (DelayModel(2, 5, 0.7, 1.5, 12), Release(0.8, 1.5, 0.25)),
    (DelayModel(3, 7, 1, 1, 8), Release(3, 1, 1.2)),
    (DelayModel(0.05, 1, 4, 1, 0.4), Release(0.15, 1, 0.05)),
    (DelayModel(0.005, 1, 1 / 9000, 30, 1.05), Release(0.2, 2, 0.06)),
]


@pytest.mark.parametrize(("model", "release"), OTHERS)
def test_the_successor_function_matches_scipy(model, release):
    fly = ReturnMap(model, release)
    for y in np.linspace(0, release.alpha + fly.highest, 7):
        assert (fly(y).successor, fly(y).period) == pytest.approx(
            peer.flight(model, release, y), rel=1e-6
        )


@pytest.mark.parametrize(("model", "release"), OTHERS)
def test_an_order_1_orbit_repeats_with_the_slope_of_the_map(model, release):
    (orbit,) = scan(model, release).orbits
    step = 1e-4 * orbit.y_plus
    below, at, above = (peer.flight(model, release, orbit.y_plus + n * step) for n in (-1, 0, 1))
    assert at == pytest.approx((0, orbit.period), rel=1e-6, abs=1e-7)
    slope = 1 + (above[0] - below[0]) / (2 * step)
    assert orbit.multiplier == pytest.approx(slope, rel=1e-3, abs=1e-5)


def test_a_jump_across_zero_is_no_orbit():
    release = Release(1, 1, 0.05)
    fly = ReturnMap(SMALL, release)
    assert fly(0.39).successor > 0.05 and fly(0.396).successor < -0.1
    assert scan(SMALL, release).orbits == ()


@pytest.mark.parametrize(
    ("alpha", "heights"),
    [(0.05, [0.287536, 0.349160, 0.417684]), (0.1, [0.3388, 0.4781]), (0.3, [0.535176])],
)
def test_the_order_of_the_cycle_is_found(alpha, heights):
    inputs = {"a": 3, "b": 7, "c": 1, "gamma1": 1, "gamma2": 20, "h": 1, "k": 1, "y": 0.2}
    found = run_scenario("delay.long_run", inputs | {"alpha": alpha})
    assert found["order"] == len(heights)
    assert found["y_plus"] == pytest.approx(heights, abs=5e-5)


@pytest.mark.parametrize(
    ("model", "release"),
    [(SMALL, Release(8, 1, 1)), (DelayModel(3, 7, 1, 1, 30), Release(3, 1, 2))],
)
def test_aphids_may_never_return(model, release):
    assert peer.flight(model, release, 2, end=60) is None
    assert not ReturnMap(model, release)(2).returns
    assert long_run(model, release, 2).kind == "stops"
    assert least_cost(model, Trigger(release.h, 1), Costs(1, 1, p_step=0.3)).best is None


def test_a_peak_that_barely_passes_the_threshold_fires():
    start = Start(0.5, 0.2)
    top = math.exp(peer.flow(SMALL, math.log(0.5), 0.2, 2).y_events[0][0, 0])
    for h, releases in ((top * (1 - 1e-7), 1), (top * (1 + 1e-7), 0)):
        assert controlled_run(SMALL, Release(h, 1, 0.3), start, 2, "now").releases == releases


def test_the_least_cost_matches_a_search_with_scipy():
    model, found = OTHERS[0][0], []
    design = least_cost(model, Trigger(0.8, 1.5), Costs(0.4, 2, p_max=0.8, p_step=0.4))
    for share in (0.4, 0.8):
        release = Release(0.8, 1.5, alpha := share * 0.8 / 1.5)
        y = brentq(lambda y, r=release: peer.flight(model, r, y)[0], alpha, alpha + 0.4, xtol=1e-9)
        found.append((0.4 + 2 * alpha) / peer.flight(model, release, y)[1])
    assert [option.cost_rate for option in design.curve] == pytest.approx(found, rel=1e-6)
    assert design.best is design.curve[np.argmin(found)]


@pytest.mark.parametrize(("visit", "bound"), [(0.1, "smallest"), (1, "cap")])
def test_a_best_size_on_a_bound_says_so(visit, bound):
    assert least_cost(SMALL, Trigger(1, 1), Costs(visit, 1)).bound == bound


def test_a_run_fires_when_scipy_does_and_never_passes_the_threshold():
    run, time, y = controlled_run(SMALL, USUAL, Start(0.7, 0.1), 15, "now"), 0, 0.1
    assert len(run.firings) == 4
    for firing in run.firings:
        change, wait = peer.flight(SMALL, USUAL, y)
        time, y = time + wait, y + change
        assert (firing.time, firing.y_plus) == pytest.approx((time, y), rel=1e-6)
    assert run.orbit.x.max() == pytest.approx(1)


@pytest.mark.parametrize(("y0", "at_once"), [(0.1, True), (0.6, False)])
def test_a_start_on_the_threshold_fires_only_if_rising(y0, at_once):
    run = controlled_run(SMALL, USUAL, Start(1, y0), 10, "now")
    assert (run.firings[0].time == 0) == at_once


def test_a_start_above_the_threshold_has_three_treatments():
    now, wait, falling = (
        controlled_run(SMALL, USUAL, Start(1.7, 0.1), 20, way) for way in ("now", "wait", "falling")
    )
    first = now.firings[0]
    assert (first.time, first.count, first.x_after, first.y_plus) == pytest.approx((0, 3, 0.8, 1))
    assert wait.orbit.x.max() == pytest.approx(falling.orbit.x.max()) and wait.orbit.x.max() > 4
    assert peer.growth(SMALL, 1, wait.firings[0].y_plus - 0.3) > 0
    assert peer.growth(SMALL, 1, falling.firings[0].y_plus - 0.3) < 0


def test_endless_releases_are_refused(monkeypatch):
    monkeypatch.setattr(control, "MOST_RELEASES", 20)
    with pytest.raises(ComputationError, match="over 20 releases"):
        controlled_run(SMALL, Release(1, 1, 1e-4), Start(0.5, 0.1), 30, "now")


def test_scouting_bears_wrong_values_better_than_a_calendar():
    result = check_plan(SMALL, Release(1, 1, 0.9), Start(0.5, 0.2), 20, "now")
    assert result.allowed == 4
    assert (result.scouting.trials, result.scouting.failed) == (200, 0)
    assert 0 < result.calendar.share < result.scouting.share
