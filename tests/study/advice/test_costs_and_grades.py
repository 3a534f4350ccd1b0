"""Whether a spray pays, and grades and periods, against independent calculation."""

from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

from aphidsim.models.advice.scores import LEVELS
from aphidsim.study.advice import CostSettings, grades
from aphidsim.study.advice.costs import cost_words, payoff
from aphidsim.study.forecast.forecasting import QUANTILES
from tests.support.scouting import PER_100, advised, weekly
from tests.support.seasons import make_season

PRICES = CostSettings(price=10, harvest=50, cost=15)


def foreseen(found, quantiles):
    """With these quantiles on every day to come."""
    each = {name: np.full(15, value) for name, value in zip(QUANTILES, quantiles, strict=True)}
    return replace(found, forecast=replace(found.forecast, **each))


@pytest.mark.parametrize(
    ("preset", "unit", "count", "lost"),
    [
        ("soybean", "plant", 500, 50 * 0.0688 * 14 * 500 / 10_000),
        ("wheat-north-dakota", "stem", 20, 0.6 * 14 * 20 / 100),
        ("wheat-north-dakota", "100 stems", 2000, 0.6 * 14 * 20 / 100),
    ],
)
def test_the_loss_avoided_follows_the_preset_s_rate(preset, unit, count, lost):
    found = foreseen(advised(weekly(f"Aphids per {unit}", 9, count), preset), [float(count)] * 5)
    result = payoff(found, PRICES, found.applied.preset.damage)
    assert (result.avoided, result.chance) == pytest.approx((10 * 0.9 * lost, 1))


def test_the_chance_that_it_pays_is_that_of_the_count_that_breaks_even():
    found = foreseen(advised(weekly("Aphids per plant", 100, 300), "soybean"), 1000 * LEVELS)
    costs = replace(PRICES, cost=10 * 0.9 * 50 * 0.0688 * 14 * 750 / 10_000)
    assert payoff(found, costs, found.applied.preset.damage).chance == pytest.approx(0.25)
    assert "not checked" in cost_words(found, costs).warnings[0]


def test_no_more_than_the_whole_yield_is_lost():
    found = foreseen(advised(weekly("Aphids per plant", 100, 300), "soybean"), [1e6] * 5)
    assert payoff(found, replace(PRICES, killed=100), found.applied.preset.damage).avoided == 500


def test_it_is_told_only_when_asked_and_with_a_rate():
    found = foreseen(advised(weekly(PER_100, 300, 1000)), [1000.0] * 5)
    assert cost_words(found, CostSettings(price=10)) is None
    assert "no rate of damage" in cost_words(found, PRICES).headline
    # 140 aphid-days a stem lose 14% of 500, and a spray saves nine tenths of that.
    assert "loss of about 63," in cost_words(found, replace(PRICES, damage=100)).headline


def test_the_counts_serve_where_a_share_beside_them_decides():
    sheet = weekly("Aphids per stem,% stems infested", "2,50", "3,90")
    found = advised(sheet, "wheat-north-dakota")
    alone = advised(weekly("Aphids per stem", 2, 3), "wheat-north-dakota")
    assert found.role == "infested"
    assert cost_words(found, PRICES) == cost_words(alone, PRICES)


@pytest.mark.parametrize(("grade", "end"), [(1, 500), (2, 1500), (3, 2500), (4, 3500)])
def test_a_grade_ends_at_its_limit(grade, end):
    assert [grades.grade(advised(weekly(PER_100, n))) for n in (end, end + 1)] == [grade, grade + 1]
    assert grades.grade(advised(weekly("Aphids per stem", end / 100))) == grade


def test_no_grade_under_another_preset_or_a_doubt():
    assert grades.grade(advised(weekly(PER_100, 900), "wheat-north-dakota")) is None
    assert grades.grade(advised(weekly(f"{PER_100},GS", "300,33", "900,93"))) is None


def test_the_chance_of_each_grade_is_that_of_the_forecast():
    spread = stats.lognorm(0.7, scale=1500)
    found = foreseen(advised(weekly(PER_100, 300, 900)), spread.ppf(LEVELS))
    expected = np.diff(spread.cdf([0, 500, 1500, 2500, 3500, np.inf]))
    assert grades.grade_chances(found) == pytest.approx(expected, abs=0.03)
    assert "2 of 5" in grades.grade_sentence(found)


def test_the_periods_fall_at_shares_of_the_aphid_days():
    days = grades.periods(make_season([0, 30, 40], [0, 900, 0]))
    assert days == pytest.approx(stats.triang(0.75, scale=40).ppf([0.16, 0.5, 0.84]), abs=0.01)
    assert grades.periods(make_season([0, 7, 14], [0, 0, 0])) is None
