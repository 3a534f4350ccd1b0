import csv
import itertools
import math
import typing
from fractions import Fraction

import numpy as np
import pytest

from aphidsim.models.swallowtail.regions import Location, Region, is_catastrophe, locate
from aphidsim.paths import RESOURCES
from aphidsim.study.commands.scenarios import run_cases
from tests.support.reference import assert_case, reference_cases

REGIONS = typing.get_args(Region)


@reference_cases("swallowtail")
def test_reference_case(case):
    assert_case(case)


def test_all_printed_points_get_their_exact_region():
    with (RESOURCES / "examples" / "control-points.csv").open(encoding="utf-8") as file:
        rows = list(csv.DictReader(file))
    found = [locate(*(float(row[name]) for name in "uvw")).region for row in rows]
    assert len(rows) == 83
    assert found == [row["exact_region"] for row in rows]


def region_by_eigenvalues(u, v, w):
    quartic = [5, 0, 3 * u, 2 * v, w]
    real = np.isreal(np.roots(quartic)).sum()
    if real != 2:
        return "II" if real else "I"
    turns = np.roots(np.polyder(quartic))
    if np.isreal(turns).all() and np.polyval(quartic, np.sort(turns)[1]) < 0:
        return "III"
    return "IV" if v >= 0 else "V"


def test_regions_agree_with_numerical_roots_at_any_magnitude():
    random = np.random.default_rng(1)
    seen = set()
    for u, v, w in random.uniform((-1.5, -1, -0.6), (0.7, 1, 0.9), (1500, 3)):
        expected = region_by_eigenvalues(u, v, w)
        s = 2.0 ** random.integers(-240, 240)
        assert locate(u * s**2, v * s**3, w * s**4) == Location(expected, on_boundary=False)
        seen.add(expected)
    assert seen == set(REGIONS)


@pytest.mark.parametrize(
    ("u", "x", "on", "above", "below"),
    [
        (-10, 0, "II", "II", "III"),
        (-10, 0.5, "II", "II", "III"),
        (-10, 1.5, "II", "IV", "II"),
        (-10, -1.5, "II", "V", "II"),
        (-10, 1, "II", "IV", "IV"),
        (-10, 2, "V", "I", "V"),
        (-30, 3, "II", "I", "II"),
        (0, 0, "II", "I", "IV"),
        (0, -1, "IV", "I", "IV"),
        (10, 0, "IV", "I", "IV"),
        (10, 1, "V", "I", "V"),
    ],
)
def test_a_point_on_the_surface_joins_the_side_with_more_roots(u, x, on, above, below):
    v, w = -10 * x**3 - 3 * u * x, Fraction(15 * x**4 + 3 * u * x**2)
    hair = Fraction(1, 10**60)
    assert locate(u, v, w) == Location(on, on_boundary=True)
    assert locate(u, v, w + hair) == Location(above, on_boundary=False)
    assert locate(u, v, w - hair) == Location(below, on_boundary=False)


def test_a_double_complex_pair_is_not_on_the_surface():
    assert locate(10, 0, 45) == Location("I", on_boundary=False)


def test_the_smallest_and_largest_floats_are_told_apart():
    tiny, huge = math.ulp(0), 1.7e308
    assert [locate(-huge, 0, w).region for w in (-tiny, tiny, huge)] == ["III", "II", "II"]


def test_only_moves_that_lose_equilibria_are_flagged():
    flagged = {move for move in itertools.product(REGIONS, REGIONS) if is_catastrophe(*move)}
    leaving_pocket = {("II", after) for after in ("I", "III", "IV", "V")}
    assert flagged == leaving_pocket | {("IV", "I"), ("V", "I")}


@pytest.mark.parametrize(
    ("kind", "inputs", "word"),
    [
        ("region", {"u": 1, "v": 2}, "w is missing"),
        ("region", {"u": math.inf, "v": 2, "w": 3}, "finite"),
        ("controls", {"r": 0, "K": 1, "k": 1, "P": 1}, "above 0"),
        ("controls", {"r": 1, "K": 1e308, "e": 1e-9, "k": 1, "P": 1}, "too extreme"),
    ],
)
def test_a_bad_case_is_refused_with_its_reason(kind, inputs, word):
    case = {"id": 1, "kind": f"swallowtail.{kind}", "input": inputs}
    assert word in run_cases({"cases": [case]})["results"][0]["error"]
