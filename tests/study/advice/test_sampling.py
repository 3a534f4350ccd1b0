"""How sure a count is, and speed scouting, against independent calculation."""

import math

import numpy as np
import pytest
from scipy import optimize, stats

from aphidsim.figures.forecast import fan_chart
from aphidsim.models.advice.sampling import Taylor, count_interval
from tests.support.scouting import PER_100, advised, weekly

Z = stats.norm.ppf(0.9)
TALLY = "Plants checked,Plants with 40+ aphids"
LINES = [(11, 6, 11), (16, 10, 15), (21, 14, 19), (26, 18, 23), (31, 22, 27)]


@pytest.mark.parametrize(("infested", "stems"), [(0, 5), (3, 5), (9, 20), (25, 50), (50, 50)])
def test_a_share_has_wilson_s_interval(infested, stems):
    sheet = weekly("Tillers checked,Tillers infested", f"{stems},{infested}")
    sure = advised(sheet, "cereals-uk").facts.state.interval
    low, high = stats.binomtest(infested, stems).proportion_ci(0.8, "wilson")
    assert (sure.low, sure.high) == pytest.approx((100 * low, 100 * high), abs=1e-6)
    assert sure.p_over == pytest.approx(
        stats.beta.sf(0.5, infested + 0.5, stems - infested + 0.5), abs=0.01
    )


def test_a_count_s_interval_chance_and_further_stems():
    def error(mean, stems=50):
        return math.sqrt(6.6 * mean**1.48 / stems)

    assert error(5) / 5 == pytest.approx(0.24, abs=0.005)
    found = advised(weekly("Tillers checked,Aphids", "50,200"), unit="per-100-stems")
    sure = found.facts.state.interval
    ends = [optimize.brentq(lambda m, z=z: (m - 4) / error(m) - z, 1, 20) for z in (-Z, Z)]
    assert [sure.low, sure.high] == pytest.approx([100 * end for end in ends])
    assert sure.p_over == pytest.approx(stats.norm.cdf(4, 5, error(5)))
    assert stats.norm.cdf(4, 5, error(5, 50 + sure.more)) == pytest.approx(0.1)
    assert "sample of 50 stems" in found.advice.reasons[0]
    assert "About 67 more" in found.advice.reasons[0]
    assert "assumes" in found.advice.small_print
    (bar,) = [each for each in fan_chart(found).layers if getattr(each, "low", None) is not None]
    assert (*bar.low, *bar.high) == (sure.low, sure.high)


def patchy(random, mean, shape, a=6.6, b=1.48):
    variance = a * mean**b
    return random.negative_binomial(mean**2 / (variance - mean), mean / variance, shape)


@pytest.mark.parametrize(("mean", "stems"), [(0.5, 100), (5, 20), (5, 50), (250, 20)])
def test_the_interval_holds_the_true_mean_eight_times_in_ten(mean, stems):
    counts = patchy(np.random.default_rng(1), mean, (1000, stems)).mean(axis=1)
    intervals = (count_interval(count, stems, None, Taylor()) for count in counts.tolist())
    assert np.mean([each.low <= mean <= each.high for each in intervals]) == pytest.approx(
        0.8, abs=0.04
    )


def test_taylor_s_law_is_fitted_to_the_file_s_own_replicates():
    random, rows = np.random.default_rng(2), ["Date,Rep,Tillers checked,Aphids"]
    for day, mean in enumerate(np.geomspace(0.5, 60, 24), 1):
        totals = patchy(random, mean, (20, 10), a=3, b=1.3).sum(axis=1)
        rows += (f"2024-05-{day:02},{rep},10,{total}" for rep, total in enumerate(totals, 1))
    found = advised("\n".join(rows))
    assert (found.law.a, found.law.b) == pytest.approx((3, 1.3), rel=0.15)
    assert found.facts.sample_size == 200
    assert "replicates of 24 visits" in found.advice.small_print


def test_no_interval_without_a_sample_size_or_for_sweeps():
    assert advised(weekly(PER_100, 400)).facts.state.interval is None
    assert advised(weekly("Sweeps,Aphids", "20,400"), threshold=30).facts.state.interval is None


def test_no_forecast_is_quoted_from_a_sample_that_is_too_small():
    reasons = advised(weekly("Tillers checked,Aphids", "50,20", "50,30", "4,9")).advice.reasons
    assert not [reason for reason in reasons if "expect" in reason or "passed" in reason]


def tallied(*rows, step=4):
    return advised(weekly(TALLY, *rows, step=step), "soybean")


@pytest.mark.parametrize(("plants", "spare", "treat"), LINES)
def test_each_column_of_the_speed_scouting_table(plants, spare, treat):
    marked = [spare, spare + 1, treat - 1, treat]
    grounds = [tallied(f"{plants},{treat}", f"{plants},{n}").ground for n in marked]
    assert grounds == ["below", "tally-between", "tally-between", "over"]
    assert tallied(f"{plants},{treat}").ground == "tally-once"


def test_a_second_result_must_come_within_a_week_and_with_no_spray_between():
    assert [tallied("11,11", "11,11", step=days).action for days in (7, 8)] == ["treat", "watch"]
    assert tallied("11,11", "31,25", "11,11", step=3).action == "treat"
    sprayed = weekly(f"{TALLY},Sprayed", "11,11,no", "11,11,yes", step=4)
    assert advised(sprayed, "soybean").ground == "tally-once"


def test_an_undecided_tally_asks_for_five_more_plants_until_31():
    assert tallied("21,17").advice.next_visit.startswith("Examine 5 more plants now")
    assert "again in 3 to 4 days" in tallied("31,25").advice.verdict
    assert "not checked" in tallied("21,17").advice.source


def test_a_tally_is_never_forecast_above_all_plants():
    found = tallied("11,0", "11,2", "16,9", "21,17", step=7)
    assert found.forecast.q90.max() <= 100
    assert found.threshold.value == 90


def test_a_tally_of_another_mark_or_of_unknown_size_decides_nothing():
    other = weekly("Plants checked,Plants with 10+ aphids", "11,11", "11,11", step=3)
    assert advised(other, "soybean").action == "unknown"
    found = advised(weekly("% plants with 40+ aphids", 100, 100, step=3), "soybean")
    assert found.action == "watch"
    assert "Record how many plants" in found.advice.verdict
