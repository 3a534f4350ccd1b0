"""The two trajectory kinds of `run`, and the manual's list of kinds."""

import math

import numpy as np
import pytest
from scipy.integrate import solve_ivp

from aphidsim.models.delay.parameters import DelayModel
from aphidsim.paths import DOCS
from aphidsim.registry import ANALYSES, module_of
from aphidsim.study.commands.scenarios import run_cases, run_scenario
from tests.support import delay_peer

FIGURE_12 = {"a": 3, "b": 1.6, "l": 5, "n": 1}
SMALL = {"a": 3, "b": 7, "c": 1, "gamma1": 1, "gamma2": 20, "x0": 0.5, "y0": 0.2}


def trajectory(model, **inputs):
    found = run_scenario(f"{model}.trajectory", inputs)
    t, x, y = (np.array(found[name], float) for name in "txy")
    assert (t[0], t[-1]) == (0, pytest.approx(inputs["t_end"], rel=1e-14))
    assert (np.diff(t) >= 0).all()
    return t, x, y


@pytest.mark.parametrize("gain", [0, 0.1])
def test_a_singular_trajectory_follows_each_branch_and_jumps_between(gain):
    t, x, y = trajectory("singular", **FIGURE_12, x0=4, t_end=3, c1=gain)
    jumps = np.flatnonzero(np.diff(t) == 0)
    assert x[jumps[:3]] == pytest.approx([9, 5, 9]) == x[jumps[:3] + 1]
    for leg, part in enumerate(np.split(np.arange(len(t)), jumps + 1)):

        def height(x, leg=leg):
            return (leg % 2 == 0) * (2 + np.sqrt(np.maximum(9 - x, 0)))

        def rate(_, x):
            return x * (3 + gain - x / (height(x) + 1.6))

        span, options = t[part[[0, -1]]], {"rtol": 1e-11, "atol": 1e-12, "t_eval": t[part]}
        true = solve_ivp(rate, span, x[part[:1]], **options).y[0]
        assert x[part] == pytest.approx(true, rel=1e-7)
        assert y[part] == pytest.approx(height(x[part]), abs=1e-6)
    end = run_scenario("singular.run", {**FIGURE_12, "x0": 4, "t_end": 3, "c1": gain})
    assert (x[-1], y[-1]) == pytest.approx((end["x"], end["y"]))


def test_with_eps_it_is_the_full_equations():
    t, x, y = trajectory("singular", **FIGURE_12, x0=4, y0=1, t_end=4, eps=0.2, delta=0.01)

    def rates(_, z):
        return z[0] * (3 - z[0] / (z[1] + 1.6)), (
            z[1] * (5 - z[1] - z[0] / (z[1] + 1)) + 0.01
        ) / 0.2

    true = solve_ivp(rates, (0, 4), (4, 1), "LSODA", t, rtol=1e-11, atol=1e-13).y
    assert np.array([x, y]) == pytest.approx(true, rel=1e-5)


def test_a_delay_trajectory_is_scipys_and_holds_its_peak():
    t, x, y = trajectory("delay", **SMALL, t_end=30)
    true = delay_peer.flow(DelayModel(3, 7, 1, 1, 20), math.log(0.5), 0.2, 30, t_eval=t).y
    assert np.array([np.log(x), y]) == pytest.approx(true, abs=1e-6)
    assert np.diff(t).max() < 0.0301
    assert x.max() == pytest.approx(run_scenario("delay.peak", {**SMALL, "t_end": 30})["x_max"])


@pytest.mark.parametrize(
    ("model", "inputs"),
    [
        ("delay", SMALL),
        ("singular", {**FIGURE_12, "x0": 0.5}),
        ("singular", {**FIGURE_12, "x0": 0.5, "eps": 0.1}),
    ],
)
def test_no_time_gives_the_start_alone_and_a_negative_one_is_refused(model, inputs):
    assert trajectory(model, **inputs, t_end=0)[1] == pytest.approx([0.5])
    case = {"kind": f"{model}.trajectory", "input": {**inputs, "t_end": -1}}
    assert "t_end must be at least 0" in run_cases({"cases": [case]})["results"][0]["error"]


@pytest.mark.parametrize(
    "analysis",
    [each for each in ANALYSES if each.has_cases and each.has_controller],
    ids=lambda each: each.name,
)
def test_the_manual_lists_every_kind(analysis):
    page = (DOCS / "reference/command-line.md").read_text("utf-8")
    kinds = module_of("models", analysis.name, "scenarios").SCENARIOS
    assert [kind for kind in kinds if f"| `{analysis.name}.{kind}` |" not in page] == []
