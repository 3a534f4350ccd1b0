import json

import pytest

from aphidsim.errors import AphidSimError
from aphidsim.study.commands.scenarios import run_scenario
from tests.support.reference import assert_case, reference_cases

PAPER = {"r": 2.28, "K": 4, "r1": 3.5, "K1": 5.6, "alpha": 0.1, "beta": 1.1, "DT": 3.5, "H0": 5.2}
GRID = {"r": [2, 2.6, 4], "H0": [0, 9.8, 5]}


def run(kind, **changes):
    output = run_scenario(f"locust.{kind}", {**PAPER, **changes})
    return json.loads(json.dumps(output, allow_nan=False))


@reference_cases("locust")
def test_reference_case(case):
    assert_case(case)


def test_transient_map_has_a_row_per_rate_and_three_shares():
    output = run("transient_map", **GRID)
    assert list(output["share"]) == ["I", "II", "III"]
    assert sum(output["share"].values()) == pytest.approx(1)
    assert [len(row) for row in output["point"]] == [5] * 4
    assert output["point"][0][2] == run("transient", r=2, H0=4.9)["point"]


def test_attractors_are_not_numbered_without_a_refuge():
    assert run("transient", r=0.3, H0=1) == {"attractor": "stays below DT", "point": 0}
    assert run("transient", r=2.9, alpha=1) == {"attractor": "keeps switching", "point": 5000}
    assert run("refuge_basin", r=0.3)["low"] is None
    assert run("transient_map", r=[0.3, 0.4, 2], H0=[1, 2, 2])["share"]["stays below DT"] == 1


def test_extinction_and_overflow_are_reported():
    crashed = run("transient", H0=1e300)
    assert (crashed["attractor"], crashed["point"]) == ("I", 0)
    assert "extinct from generation 1" in crashed["note"]
    assert run("transient", H0=1e6, alpha=1)["attractor"] == "extinct"
    lost = run("transient_map", r=[2, 2, 1], H0=[0.2, 4, 2], r1=5000)
    assert (lost["point"], lost["share"]["overflow"]) == ([[0, None]], 0.5)


def test_starts_that_never_merge_have_no_median():
    output = run("merge_time", H0=[0.2, 5.2], sigma=0, runs=3)
    assert (output["median"], output["merged"]) == (None, 0)


def test_the_seed_decides_the_result():
    first, again, other = (run("switch_count", sigma=0.07, seed=seed) for seed in (5, 5, 6))
    assert first == again
    assert first["mean"] != other["mean"]


def test_advice():
    output = run("advice", r=2.26)
    assert output["sigma_c"] == pytest.approx(0.0408, abs=5e-5)
    assert output["margin"] == pytest.approx(3.5 - output["H3"])


@pytest.mark.parametrize(
    ("kind", "changes", "cause"),
    [
        ("folds", {"K": -1}, "K must be above 0"),
        ("equilibria", {"alpha": 1e-200}, "α is too small"),
        ("transient", {"r": "fast"}, "r must be a number"),
        ("transient", {"H0": -1}, "H0 must be at least 0"),
        ("transient", {"r1": 5000, "H0": 4}, "overflows in generation 1"),
        ("transient_map", {**GRID, "r": 2.3}, r"r must be \[first, last, count\]"),
        ("transient_map", {**GRID, "H0": [1, 2, 2.5]}, "whole count"),
        ("transient_map", {**GRID, "r": [2, 0, 5]}, "r must be above 0"),
        ("transient_map", {"r": [2, 3, 10**6], "H0": [1, 2, 10**6]}, "limit is 4,000,000"),
        ("mean_transient", {"H0_linspace": [1, 8, 1e12]}, "too large"),
        ("mean_transient", {}, "H0_linspace is missing"),
        ("switch_count", {}, "sigma is missing"),
        ("switch_count", {"sigma": -0.1}, "σ must be at least 0"),
        ("switch_count", {"sigma": 0.1, "runs": 0}, "runs must be at least 1"),
        ("switch_count", {"sigma": 0.1, "r1": 5000, "H0": 4}, "40 orbits overflow"),
        ("merge_time", {"sigma": 0.1}, "two starting densities"),
    ],
)
def test_bad_input_names_its_cause(kind, changes, cause):
    with pytest.raises(AphidSimError, match=cause):
        run(kind, **changes)
