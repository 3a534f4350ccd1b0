"""`api.forecast`: the tables that it takes, and its skill."""

import numpy as np
import pandas as pd
import pytest

from aphidsim import api
from aphidsim.study.forecast.forecasting import QUANTILES, forecast_season
from benchmarks.forecast_cases import MOST_CASES, cases_of, same_as_last, score
from benchmarks.forecast_chance import brier, chances
from benchmarks.forecast_skill import forecasts, ours, scores, with_and_without_sample_size
from tests.support import outbreaks
from tests.support.reference import real_file
from tests.support.seasons import make_season

COUNTS = pd.DataFrame({"day": [0, 5, 10, 15], "aphids": [4, 11, 35, 80]})
DATES = ["2024-04-01", "2024-04-06", "2024-04-11", "2024-04-16"]


def skill(table, history):
    cases = cases_of(table)
    found = forecasts(cases, lambda case: ours(case, case.history if history else None))
    return score(cases, found, 1, forecasts(cases, same_as_last))


def test_first_seasons_that_rise_and_crash_are_forecast_with_skill_and_honest_ranges():
    found = [
        skill(outbreaks.simulate(mechanism, seasons=15, seed=seed), history=False)
        for seed, mechanism in enumerate(outbreaks.MECHANISMS, start=500)
    ]
    assert max(each.ratio for each in found) < 1
    assert 0.75 <= np.mean([each.held for each in found]) <= 0.9


@pytest.mark.parametrize("shape", outbreaks.SHAPES)
def test_the_range_suits_a_first_season_whether_smooth_or_sharp(shape):
    found = skill(outbreaks.sample_shape(shape, 30, noise=0.3, seed=600), history=False)
    assert found.ratio < 1
    assert 0.75 <= found.held <= 0.9


@pytest.mark.parametrize("scale", [{"sample": 100}, {"peak": 1e6}])
def test_skill_holds_for_very_small_and_very_large_counts(scale):
    assert skill(outbreaks.simulate(outbreaks.ripening, 15, **scale), history=False).ratio < 1


@pytest.mark.parametrize("scale", [1e-300, 1e-30, 1e-6])
def test_vanishing_counts_have_an_ordered_forecast(scale):
    found = api.forecast(COUNTS.assign(aphids=COUNTS.aphids * scale), [7]).to_numpy()[0, 1:]
    assert np.isfinite(found).all()
    assert (np.diff([0, *found]) >= 0).all()


def test_history_sharpens_the_forecast():
    table = outbreaks.simulate(outbreaks.cumulative_density, seasons=10)
    assert skill(table, history=True).ratio < 0.8 * skill(table, history=False).ratio


@pytest.mark.parametrize(("history", "most"), [(True, 0.87), (False, 1)])
def test_skill_on_real_wheat(history, most):
    found = skill(pd.read_csv(real_file("seasons/yangling-wheat.csv")), history)
    assert found.ratio <= most
    assert 0.75 <= found.held <= 0.9


def test_first_seasons_on_all_real_sets():
    files = [*real_file("seasons").glob("*.csv"), *real_file("more-seasons").glob("*.csv")]
    found = [scores(cases_of(pd.read_csv(file), "none", MOST_CASES))[0] for file in files]
    assert np.mean([each.ratio for each in found]) <= 0.97
    assert max(each.ratio for each in found) <= 1.03
    assert all(0.7 <= each.held <= 0.9 for each in found if each.forecasts >= 50)


def test_counts_that_only_wander_or_scatter_are_forecast_about_as_well_as_by_the_last():
    tables = [outbreaks.wander(30, *sizes) for sizes in outbreaks.WANDERS]
    ratios = [scores(cases_of(table, "none"))[0].ratio for table in tables]
    assert ratios[0] < 1
    assert np.mean(ratios) <= 1.03


def test_the_chance_of_passing_the_threshold_is_better_than_the_last_counts():
    found = chances(outbreaks.simulate(outbreaks.epidemic, 30), "none")
    assert brier(found, "ours") < brier(found, "naive")
    assert found.ours.mean() == pytest.approx(found.passed.mean(), abs=0.07)


def test_the_sample_size_sharpens_the_forecast_and_keeps_its_range_honest():
    found = with_and_without_sample_size(outbreaks.sample_stems([3, 20, 200], seasons=4))
    assert found["given"].ratio < found["not given"].ratio - 0.03
    assert 0.75 <= found["given"].held <= 0.9


def test_effort_divides_the_counts_and_is_their_sample_size():
    halves = pd.concat([COUNTS.assign(aphids=COUNTS.aphids * 10, effort=10)] * 2)
    season = make_season(COUNTS.day, COUNTS.aphids, unit=None, sample_size=[20] * 4)
    expected = forecast_season(season, [], [7]).quantiles
    for table in (halves, COUNTS.assign(aphids=COUNTS.aphids * 20, effort=20)):
        assert (api.forecast(table, [7])[list(QUANTILES)].to_numpy() == expected).all()


def test_one_count_is_enough_for_a_row_per_horizon():
    found = api.forecast(COUNTS[3:], [7, 1])
    assert list(found) == ["days_ahead", "q10", "q25", "q50", "q75", "q90"]
    assert found.days_ahead.tolist() == [7, 1]
    assert found.q10[0] < found.q10[1] < 80 < found.q90[1] < found.q90[0]


@pytest.mark.parametrize(
    "table",
    [
        COUNTS[::-1],
        COUNTS.astype(str),
        COUNTS.drop(columns="day").assign(date=DATES),
        COUNTS.assign(date=pd.to_datetime(DATES)),
        COUNTS.assign(temperature=-999, crop_stage="heading", sprayed=False, notes="windy"),
        pd.concat([COUNTS.assign(aphids=COUNTS.aphids + step) for step in (-2, 2)]),
        pd.concat([COUNTS, pd.DataFrame({"day": [7], "aphids": [np.nan]})]),
    ],
)
def test_the_same_counts_in_another_form_give_the_same_forecast(table):
    before = table.copy()
    assert api.forecast(table, [7]).equals(api.forecast(COUNTS, [7], history=pd.DataFrame()))
    assert table.equals(before)


def test_history_needs_no_season_labels():
    history = outbreaks.simulate(outbreaks.bell, seasons=6)
    labelled, bare = (
        api.forecast(COUNTS, [7], each) for each in (history, history[["day", "aphids"]])
    )
    assert bare.to_numpy() == pytest.approx(labelled.to_numpy(), rel=0.15)


def test_history_edited_in_place_is_read_again():
    history = outbreaks.simulate(outbreaks.bell, seasons=6)
    before = api.forecast(COUNTS, [7], history)
    history.loc[history.day > 17, "aphids"] = 0
    assert api.forecast(COUNTS, [7], history).q50[0] < before.q50[0] / 2


@pytest.mark.parametrize(
    ("counts", "days", "words"),
    [
        (COUNTS.to_dict(), [7], "DataFrame"),
        (COUNTS[["aphids"]], [7], "date or day"),
        (COUNTS[:0], [7], "no count"),
        (COUNTS.assign(aphids=[1, 2, "3O", 4]), [7], "3O"),
        (COUNTS.assign(aphids=[1, 2, -999, 4]), [7], "-999"),
        (COUNTS.assign(aphids=[1, 2, np.inf, 4]), [7], "inf"),
        (COUNTS.assign(day=[0, 5, None, 15]), [7], "no date or day"),
        (COUNTS.assign(date="3/4/2024"), [7], "3/4/2024"),
        (COUNTS.assign(site=list("AABB")), [7], "one field"),
        (COUNTS[["day", "aphids", "aphids"]], [7], "two columns"),
        (COUNTS, [-1], "Days ahead"),
        (COUNTS, ["soon"], "Days ahead"),
    ],
)
def test_bad_input_is_refused_with_its_cause(counts, days, words):
    with pytest.raises(api.AphidSimError, match=words):
        api.forecast(counts, days)


def test_the_benchmarks_known_history_ends_on_the_date_of_the_last_count():
    late = pd.date_range("2020-06-10", periods=4, freq="7D").strftime("%Y-%m-%d")
    early = pd.date_range("2020-06-01", periods=4, freq="7D").strftime("%Y-%m-%d")
    table = pd.DataFrame(
        {"site": [*"AAAABBBB"], "date": [*early, *late], "day": [0, 7, 14, 21] * 2}
    )
    cases = cases_of(table.assign(season=2020, aphids=5), "known")
    assert [len(case.history) for case in cases] == [0, 1, 3, 4]
