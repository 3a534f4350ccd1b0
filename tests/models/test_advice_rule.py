import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.integrate import cumulative_trapezoid
from scipy.stats import norm, poisson

from aphidsim.errors import ParameterError
from aphidsim.models.advice import rule, scores
from aphidsim.models.advice.rule import ACTIONS, AdviceRule, FieldState, Limit
from aphidsim.models.advice.sampling import fewest_share

RULE = AdviceRule()
WHEAT = Limit(500, last_stage=82, enemy_ratio=150)


def action(state, limit=WHEAT, chance=0.0):
    return ACTIONS[rule.decide(state, limit, np.full(15, chance), RULE)]


@pytest.mark.parametrize(
    ("state", "expected"),
    [
        (FieldState(499), "none"),
        (FieldState(500), "treat"),
        (FieldState(700, previous=1000), "watch"),
        (FieldState(701, previous=1000), "treat"),
        (FieldState(700, previous=5000, interrupted=True), "treat"),
        (FieldState(600, enemies=4), "watch"),
        (FieldState(601, enemies=4), "treat"),
        (FieldState(1000, enemies=50), "treat"),
        (FieldState(900, stage=82), "treat"),
        (FieldState(900, stage=83, disturbed=True), "none"),
        (FieldState(900, disturbed=True), "watch"),
        (FieldState(3, disturbed=True), "watch"),
    ],
)
def test_each_line_of_the_rule_at_its_edge(state, expected):
    assert action(state) == expected


@given(
    count=st.integers(1, 1500),
    previous=st.none() | st.integers(0, 2500),
    enemies=st.none() | st.integers(0, 12),
    stage=st.none() | st.integers(70, 90),
    interrupted=st.booleans(),
    disturbed=st.booleans(),
    chance=st.sampled_from([0, 0.199, 0.2, 0.9]),
)
def test_rule_matches_the_manuals_table(
    count, previous, enemies, stage, interrupted, disturbed, chance
):
    falling = previous is not None and not interrupted and 10 * count <= 7 * previous
    falling &= count < 1000
    held = enemies is not None and 150 * enemies >= count and count < 1000
    lines = [
        ("none", stage is not None and stage > 82),
        ("watch", disturbed),
        ("treat", count >= 500 and not falling and not held),
        ("watch", count >= 500 or chance >= 0.2),
        ("none", True),
    ]
    state = FieldState(count, previous, 0, enemies, stage, interrupted, disturbed)
    assert action(state, chance=chance) == next(name for name, applies in lines if applies)
    assert action(state, limit=None) == "unknown"


def test_aphid_days_reach_the_threshold_unless_the_aphids_have_gone():
    limit = Limit(12, aphid_days=100)
    assert action(FieldState(8, previous=8, aphid_days=100), limit) == "treat"
    assert action(FieldState(8, previous=8, aphid_days=99), limit) == "none"
    assert action(FieldState(0, previous=0, aphid_days=150), limit) == "watch"


def test_aphid_days_are_the_trapezoid_sum():
    day, counts = np.array([0, 3, 10, 11.5]), np.array([2, 40, 7, 0.0])
    assert rule.aphid_days(day, counts) == pytest.approx(
        cumulative_trapezoid(counts, day, initial=0)
    )


@pytest.mark.parametrize(
    ("count", "visit"), [(900, 2), (500, 2), (300, 3), (125, 5), (70, 6), (50, 7), (1, 7), (0, 7)]
)
def test_the_wait_grows_with_each_halving_of_the_count(count, visit):
    assert rule.scout_in_days(count, 500, None, RULE) == visit
    assert rule.scout_in_days(count, 500, np.zeros(15), RULE) == visit


@pytest.mark.parametrize(("likely_from", "visit"), [(0, 2), (4, 4), (9, 5)])
def test_the_forecast_only_brings_a_visit_forward(likely_from, visit):
    chance = np.where(np.arange(15) >= likely_from, 0.51, 0.5)
    assert rule.scout_in_days(125, 500, chance, RULE) == visit


@pytest.mark.parametrize("seen", [1, 4, 30])
def test_the_fewest_enemies_would_give_as_many_one_time_in_ten(seen):
    assert poisson.sf(seen - 1, seen * fewest_share(seen)) == pytest.approx(0.1)


def test_chance_of_aphid_days_follows_the_quantile_that_just_reaches_them():
    quantiles = np.tile([2.0, 4, 6, 8, 10], (15, 1))
    chance = rule.chance_of_load(quantiles, scores.LEVELS, 40)
    assert chance[[0, 4, 5, 10]] == pytest.approx([0, 0.1, 0.25, 0.75])


def test_soonest_visit_cannot_follow_the_latest():
    with pytest.raises(ParameterError, match="soonest"):
        AdviceRule(soonest_visit=8)


def test_skill_of_a_forecast_that_knows_the_distribution():
    logs = np.random.default_rng(1).normal(6, 1, 4000)
    right, wide = (np.tile(norm.ppf(scores.LEVELS, 6, sd), (len(logs), 1)) for sd in (1, 3))
    found = scores.skill(np.expm1(right), np.expm1(wide), np.expm1(logs), np.arange(4000) // 10)

    def loss(quantiles):
        error = logs[:, None] - quantiles
        return np.maximum(scores.LEVELS * error, (scores.LEVELS - 1) * error).sum()

    assert found.ratio == pytest.approx(loss(right) / loss(wide))
    assert found.interval[0] < found.ratio < found.interval[1] < 1
    assert (found.held_50, found.held_80) == pytest.approx((0.5, 0.8), abs=0.025)
    assert found.below == pytest.approx(scores.LEVELS, abs=0.025)


def score(over, warned, linked="-+++++"):
    flags = [np.array([mark == "+" for mark in marks]) for marks in (over, warned, linked)]
    return scores.crossings(4.0 * np.arange(6), *flags, window=7)


def test_a_warning_before_a_crossing_is_a_hit_with_its_days():
    assert score("---++-", "-++---") == scores.Crossings((8.0,), 0, 0, 1)


def test_a_crossing_without_warning_is_a_miss_and_an_early_warning_is_false():
    assert score("----++", "+-----") == scores.Crossings((), 1, 1, 1)


def test_a_warning_followed_by_a_spray_is_not_scored():
    assert score("------", "--+---", linked="-++-++") == scores.Crossings((), 0, 0, 2)
