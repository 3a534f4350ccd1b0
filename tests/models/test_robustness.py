from dataclasses import dataclass

import numpy as np
import pytest

from aphidsim.errors import ComputationError
from aphidsim.models.robustness import error_factors, robustness
from aphidsim.parameters import Parameters, param
from aphidsim.study.origins import origins, robustness_sentence


@dataclass(frozen=True)
class Pair(Parameters):
    growth: float = param(1.0, "Growth", symbol="r", above=0)
    share: float = param(0.5, "Share", symbol="p", at_most=1)


NAMES = ("growth", "share")


@pytest.mark.parametrize("dimensions", [1, 4, 7])
def test_errors_fill_the_box_evenly_and_independently(dimensions):
    factors = error_factors(200, dimensions)
    assert factors.shape == (200, dimensions)
    assert np.abs(factors - 1).max() <= 0.2
    assert factors.mean(axis=0) == pytest.approx(1)
    correlation = np.atleast_2d(np.cov(factors.T)) / (0.4**2 / 12)
    assert correlation == pytest.approx(np.eye(dimensions), abs=0.15)


def test_the_share_met_is_the_share_of_the_box():
    check = robustness(Pair(), NAMES, lambda pair: pair.growth < 1.1)
    assert check.share == pytest.approx(0.75, abs=0.02)
    assert "r is higher than thought" in robustness_sentence(check, Pair())


def test_impossible_values_are_left_out_and_failures_are_misses():
    def meets(pair):
        if pair.growth > 1:
            raise ComputationError("no answer")
        return True

    check = robustness(Pair(share=1), NAMES, meets)
    assert check.trials == 100
    assert check.met + check.failed == 100
    assert check.failed == pytest.approx(50, abs=5)


def test_a_value_is_a_presets_only_until_one_is_edited():
    assert set(origins(Pair(), presets=[Pair()]).values()) == {"preset"}
    assert set(origins(Pair(2), presets=[Pair()]).values()) == {"assumed"}
