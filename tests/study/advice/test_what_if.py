import numpy as np
import pytest

from aphidsim.study.advice import WhatIfSettings
from aphidsim.study.advice.what_if import what_if
from aphidsim.study.examples import EXAMPLES
from tests.support.seasons import make_season, make_study
from tests.support.simulated import simulate

DAY = np.arange(0, 45, 3.0)
TRUTH = {"r": 0.2, "K": 2000.0**2}
COUNTS = simulate(DAY, 10, **TRUTH)


def runs(season=None, **settings):
    season = season or make_season(DAY, COUNTS)
    return what_if(make_study(season).with_settings(WhatIfSettings(**settings)), season)


def middle(result, kind):
    run = next(run for run in result.runs if run.kind == kind)
    return run.spread[1, np.searchsorted(result.days_ahead, [7, 14])]


def test_a_spray_and_doing_nothing_match_scipy():
    result = runs(killed=90, spray_day=2)
    untouched = simulate([0, 7, 14], COUNTS[-1], **TRUTH)[1:]
    sprayed = simulate([0, 7, 14], COUNTS[-1], **TRUTH, kills=[(2, 0.1)])[1:]
    assert middle(result, "nothing") == pytest.approx(untouched, rel=0.03)
    assert middle(result, "spray") == pytest.approx(sprayed, rel=0.03)


def test_weather_is_declined_without_weather_while_the_spray_still_runs():
    result = runs(killed=50, warmer=2, wetter=10)
    assert [run.kind for run in result.runs] == ["nothing", "spray"]
    assert "Temperature plays no part" in result.declined[0]
    assert "Rainfall plays no part" in result.declined[1]


def test_warmer_and_cooler_move_the_count_opposite_ways():
    season = EXAMPLES["simulated"].study().survey.seasons[0]
    warm, cool = (runs(season, warmer=degrees) for degrees in (5, -5))
    changes = [middle(each, "warmer")[1] - middle(each, "nothing")[1] for each in (warm, cool)]
    assert changes[0] * changes[1] < 0


def test_a_typed_ceiling_is_where_the_runs_level_off():
    young = make_season(DAY[:7], COUNTS[:7] * [1, 1.1, 0.9, 1.05, 0.95, 1, 1.1])
    assert any("how high" in caution for caution in runs(young, killed=50).cautions)
    assert middle(runs(young, killed=50, ceiling=900), "nothing")[1] == pytest.approx(900, rel=0.03)


def test_no_run_rests_on_a_poor_fit():
    result = runs(make_season(DAY, np.resize([5, 900, 30], len(DAY))), killed=80)
    assert (result.runs, result.lacking) == ((), {"r"})
    assert "poorly" in result.cautions[0]


@pytest.mark.parametrize(
    ("season", "reason"),
    [
        (make_season(DAY[:3], COUNTS[:3]), "five counts"),
        (make_season(DAY, COUNTS / 25, unit="percent-infested"), "Per cent"),
        (make_season(DAY, [*COUNTS[:-1], np.nan], sprayed=[*["no"] * 14, "yes"]), "Count again"),
    ],
)
def test_a_season_that_cannot_be_run_says_why(season, reason):
    result = runs(season, killed=80)
    assert not result.runs
    assert reason in result.declined[0]
