"""Forecasts of a season: what they may know, what helps them, and awkward counts."""

import datetime

import numpy as np
import pytest

from aphidsim.progress import parallel_map
from aphidsim.records.season import Season, Survey
from aphidsim.study.forecast.forecasting import ForecastError, forecast_in_survey, forecast_season
from aphidsim.study.forecast.history import MOST_HISTORY, history_among
from tests.support.seasons import make_season

DAYS = np.arange(15.0)
VISITS = 5.0 * np.arange(12)


def april(year):
    return datetime.date(year, 4, 1)


def counted(counts, **more):
    return make_season(5.0 * np.arange(len(counts)), counts, **more)


def outbreak(rng, year, site="North", **more):
    curve = 900 * np.exp(-0.5 * ((VISITS - rng.normal(35, 3)) / 11) ** 2)
    counts = curve * rng.lognormal(0, 0.25, len(VISITS))
    return make_season(VISITS, counts, site, str(year), zero=april(year), **more)


def assert_sound(forecast):
    assert np.isfinite(forecast.quantiles).all()
    assert (forecast.quantiles >= 0).all()
    assert (np.diff(forecast.quantiles) >= 0).all()
    assert (np.diff(forecast.p_threshold, prepend=0, append=1) >= 0).all()


def test_any_counts_give_a_sound_forecast():
    rng = np.random.default_rng(0)

    def awkward(year):
        n = rng.integers(1, 12)
        day = np.cumsum(rng.choice([0.01, 1, 7, 7, 7, 400], n))
        counts = rng.choice([0, 1e-9, 0.3, 1, 50, 50, 1e9, 1e300], rng.choice([1, n])) * np.ones(n)
        roles = {role: rng.choice([np.nan, 0, 20], n) for role in ("rainfall", "enemies")}
        roles["sample_size"] = rng.choice([np.nan, 0, 0.5, 50, 1e9], rng.choice([1, n])) * np.ones(
            n
        )
        sprayed = rng.choice(["no", "no", "yes"], n)
        zero = april(year) if rng.random() < 0.7 else None
        return make_season(day, counts, season=str(year), zero=zero, sprayed=sprayed, **roles)

    for _ in range(120):
        history = [awkward(2024 - back) for back in range(rng.integers(5))]
        days = [0, 1e-6, 1, 7, 14, 1e9]
        assert_sound(forecast_season(awkward(2024), history, days, 60, fewest_counts=1))


def test_zeros_throughout_forecast_next_to_nothing():
    forecast = forecast_season(counted([0] * 8), [], DAYS, 500)
    assert not forecast.q50.any()
    assert 0 < forecast.q90[-1] < 10
    assert forecast.p_threshold[-1] < 0.01


def test_one_count_is_declined_with_the_reason():
    with pytest.raises(ForecastError, match="too few counts"):
        forecast_season(counted([40, np.nan]), [], DAYS)


def test_a_huge_outlier_in_the_past_hardly_moves_the_forecast():
    clean, slipped = (
        forecast_season(counted([3, 5, 9, count, 20, 30, 45]), [], [7]) for count in (14, 1e7)
    )
    assert slipped.quantiles == pytest.approx(clean.quantiles, rel=0.25)


def test_a_huge_last_count_is_not_extended():
    forecast = forecast_season(counted([3, 5, 9, 14, 20, 2e9]), [], DAYS)
    assert forecast.q50.max() <= 2e9


@pytest.mark.parametrize("role", ["sprayed", "cut"])
def test_the_fall_at_a_spray_or_cut_is_not_taken_for_a_decline(role):
    counts = [10, 30, 90, 260, 700, 40]
    treated = forecast_season(counted(counts, **{role: ["no"] * 5 + ["yes"]}), [], [7])
    assert treated.q50 > max(40, 1.3 * forecast_season(counted(counts), [], [7]).q50)


def test_a_spray_after_the_last_count_widens_the_range_downwards_from_its_day():
    def forecast(last):
        season = counted([10, 30, 90, 260], zero=april(2024), sprayed=["no"] * 3 + [last])
        return forecast_season(season, [], DAYS)

    sprayed, left = forecast("2024-04-19"), forecast("no")
    assert sprayed.disturbed and not left.disturbed
    assert (sprayed.quantiles[:4] == left.quantiles[:4]).all()
    assert (sprayed.q10[4:] < left.q10[4:] / 8).all()
    assert (sprayed.q90[4:] > left.q90[4:] * 0.7).all()


def test_a_long_gap_leaves_the_forecast_near_the_recent_counts():
    season = make_season([0, 5, 10, 300, 305], [900, 3000, 8000, 4, 9])
    assert 4 < forecast_season(season, [], [7]).q50 < 40


def test_per_cent_infested_stays_within_100():
    season = counted([5, 20, 55, 90, 100], unit="percent-infested")
    forecast = forecast_season(season, [], DAYS, 101)
    assert_sound(forecast)
    assert forecast.q90.max() <= 100
    assert not forecast.p_threshold.any()


def test_the_chance_agrees_with_the_quantiles_and_remembers_earlier_days():
    season = counted([4.5, 12, 30, 85])
    median = forecast_season(season, [], [4]).q50.item()
    assert forecast_season(season, [], [4], median).p_threshold == pytest.approx(0.5)
    assert forecast_season(season, [], [0, 4], 85).p_threshold.tolist() == [1, 1]
    daily = forecast_season(season, [], DAYS, 200)
    assert forecast_season(season, [], [14], 200).p_threshold == pytest.approx(
        daily.p_threshold[-1]
    )


def test_a_horizon_does_not_depend_on_the_others_asked_for():
    rng = np.random.default_rng(0)
    season, history = outbreak(rng, 2024).until(25), [outbreak(rng, 2020 + k) for k in range(4)]
    fan = forecast_season(season, history, DAYS).quantiles
    assert forecast_season(season, history, [9, 2]).quantiles == pytest.approx(fan[[9, 2]])
    assert forecast_season(season, history, []).quantiles.shape == (0, 5)
    assert (fan[0] == season.aphids[-1]).all()


def test_units_that_convert_forecast_alike_and_others_are_left_out():
    rng = np.random.default_rng(0)
    season, history = outbreak(rng, 2024).until(25), [outbreak(rng, 2020 + k) for k in range(4)]
    per_stem = make_season(season.day, season.aphids / 100, unit="per-stem", zero=april(2024))
    traps = outbreak(rng, 2019, unit="other")
    hundred = forecast_season(season, history, DAYS, 500)
    one = forecast_season(per_stem, [*history, traps], DAYS, 5)
    assert one.history_seasons == 4
    assert 100 * one.quantiles == pytest.approx(hundred.quantiles, rel=0.02)
    assert one.p_threshold == pytest.approx(hundred.p_threshold, abs=0.01)


@pytest.mark.parametrize("factor", [0.001, 1 / 3, 250])
@pytest.mark.parametrize("years", [0, 4])
@pytest.mark.parametrize("counts", [[4, 11, 35, 80], [0, 1, 0, 3, 2, 7], [0, 0.7, 5.3], [30, 30]])
def test_the_forecast_is_the_same_in_any_unit(counts, years, factor):
    rng = np.random.default_rng(0)
    history = [outbreak(rng, 2020 + k).aphids for k in range(years)]

    def forecast(times):
        own, *others = (
            counted(times * np.array(each), season=str(2024 - k), unit="other")
            for k, each in enumerate([counts, *history])
        )
        return forecast_season(own, others, DAYS, times * (max(counts) + 2))

    assert forecast(factor).quantiles == pytest.approx(factor * forecast(1).quantiles)
    assert forecast(factor).p_threshold == pytest.approx(forecast(1).p_threshold)


def test_low_whole_counts_give_whole_quantiles_and_a_chance_that_agrees():
    season = counted([0, 1, 0, 3, 2, 7], unit="other")
    found = forecast_season(season, [], [5], 8)
    assert not (found.quantiles % 1).any()
    assert forecast_season(season, [], [5], 7.1).p_threshold == found.p_threshold
    assert forecast_season(season, [], [5], found.q90.item()).p_threshold > 0.1
    assert forecast_season(season, [], [5], found.q90.item() + 1).p_threshold < 0.1


def test_a_rise_goes_on_after_steady_rises_but_not_after_ups_and_downs():
    steady, noisy = ([2, 5, 13, 30, 90], [30, 90, 25, 80, 30, 90])
    assert forecast_season(counted(steady), [], [5]).q50 > 150
    assert forecast_season(counted(noisy), [], [5]).q50 < 90


@pytest.mark.parametrize("unit", ["per-plant", "per-100-stems", "percent-infested"])
def test_a_small_sample_widens_the_range_and_its_rise_is_believed_less(unit):
    counts = np.array([0.2, 0.2, 0.2, 0.2, 0.6]) * (1 if unit == "per-plant" else 100)
    few, many = (
        forecast_season(counted(counts, unit=unit, sample_size=[size] * 5), [], [3])
        for size in (5, 500)
    )
    assert few.q50 < many.q50
    assert few.q25 * many.q75 < many.q25 * few.q75


def test_a_sample_size_means_the_same_per_stem_and_per_100_stems():
    counts, sizes = np.array([0.1, 0.5, 0.4, 2.2]), [10, np.nan, 20, 10]
    stem, plant, hundred = (
        forecast_season(counted(counts * per, unit=unit, sample_size=sizes), [], DAYS).quantiles
        / per
        for unit, per in (("per-stem", 1), ("per-plant", 1), ("per-100-stems", 100))
    )
    assert stem == pytest.approx(plant)
    assert hundred == pytest.approx(plant)


def test_winter_crops_line_up_across_the_new_year():
    season = counted([1, 2, 3], zero=datetime.date(2024, 1, 2))
    earlier = counted([1, 2, 3], season="2022", zero=datetime.date(2021, 12, 30))
    assert history_among(season, [earlier])[0].clock[0] == -1


@pytest.mark.parametrize("dated", [True, False])
def test_nothing_after_the_date_reaches_the_forecast(dated):
    def survey(later):
        rng, other = np.random.default_rng(0), np.random.default_rng(later)
        seasons = []
        for year in (2022, 2023, 2024, 2025):
            for site in "ABC":
                past = (year < 2024) | ((year == 2024) & (VISITS <= 27))
                columns = {"day": VISITS, "sprayed": np.full(12, "no", dtype=object)}
                for role in ("aphids", "temperature", "rainfall", "enemies", "crop_stage"):
                    columns[role] = np.where(past, rng.uniform(1, 90, 12), other.uniform(1, 90, 12))
                if later and year == 2024:
                    columns["sprayed"][8] = "2024-04-18" if dated else "yes"
                day = np.arange(80.0)
                daily = {"day": day, "temperature": np.where(day > 27, 10.0 + 20 * later, 15)}
                zero = april(year) if dated else None
                ids = {"field_id": ord(site), "season_id": len(seasons)}
                seasons.append(Season(site, str(year), None, columns, zero, daily, **ids))
        return Survey(tuple(seasons))

    one, other = (
        forecast_in_survey(each, each.seasons[7], DAYS, 95, as_of=27)
        for each in (survey(0), survey(1))
    )
    assert one.history_seasons == 8
    assert (one.quantiles == other.quantiles).all()
    assert (one.p_threshold == other.p_threshold).all()


def test_the_result_is_the_same_in_any_order_and_on_any_thread():
    rng = np.random.default_rng(0)
    seasons = [outbreak(rng, 2020 + k // 40, f"Field {k % 40}") for k in range(160)]
    surveys = [Survey(tuple(seasons)), Survey(tuple(reversed(seasons)))] * 2
    found = parallel_map(
        lambda each: forecast_in_survey(each, seasons[-1], DAYS, as_of=30), surveys
    )
    assert found[0].history_seasons <= MOST_HISTORY
    assert all((each.quantiles == found[0].quantiles).all() for each in found)


def test_history_foretells_the_crash():
    rng = np.random.default_rng(0)
    season, history = outbreak(rng, 2024).until(30), [outbreak(rng, 2014 + k) for k in range(10)]
    helped, alone = (forecast_season(season, each, [21]) for each in (history, []))
    assert helped.q75 < season.aphids[-1] < alone.q75


@pytest.mark.parametrize("role", ["temperature", "enemies", "crop_stage"])
def test_a_condition_that_foretold_growth_in_the_past_moves_the_forecast(role):
    rng = np.random.default_rng(0)

    def driven(year):
        driver = rng.choice([10.0, 30.0], 12)
        counts = 200 * np.exp(np.cumsum(np.r_[0, (driver[:-1] - 20) / 20]))
        return make_season(VISITS, counts, season=str(year), **{role: driver})

    history = [driven(year) for year in range(2010, 2024)]
    low, high = (
        forecast_season(counted([200] * 4, **{role: [20, 20, 20, last]}), history, [5]).q50
        for last in (10, 30)
    )
    assert high > 1.4 * low


@pytest.mark.parametrize("role", ["temperature", "rainfall"])
def test_a_supplied_weather_forecast_moves_the_forecast(role):
    rng, per_visit = np.random.default_rng(0), 5 if role == "rainfall" else 1

    def driven(year):
        driver = rng.choice([10.0, 30.0], 12)
        counts = 200 * np.exp(np.cumsum((driver - 20) / 20))
        return make_season(VISITS, counts, season=str(year), **{role: driver * per_visit})

    def median(coming):
        daily = {"day": np.arange(40.0), role: np.full(40, coming)}
        season = Season("North", "2024", "per-100-stems", counted([200] * 4).columns, None, daily)
        return forecast_season(season, history, [5]).q50

    history = [driven(year) for year in range(2010, 2024)]
    assert 1.15 * median(10.0) < median(np.nan) < median(30.0) / 1.15


def test_neighbouring_fields_move_the_forecast():
    def median(rise):
        rng, seasons = np.random.default_rng(0), []
        for year in range(2018, 2025):
            shared = np.cumsum(rng.normal(0, 0.3, 12)) if year < 2024 else rise * (VISITS >= 50)
            for site in "ABCDE":
                counts = 100 * np.exp(shared + rng.normal(0, 0.5, 12) * (year < 2024))
                seasons.append(make_season(VISITS, counts, site, str(year), zero=april(year)))
        own = make_season(VISITS, [100] * 12, "F", "2024", zero=april(2024))
        return forecast_in_survey(Survey((*seasons, own)), own, [5]).q50

    assert median(1.0) > 1.4 * median(-1.0)


@pytest.mark.parametrize(
    ("unit", "count"), [("per-100-stems", 600), ("per-stem", 6), ("per-plant", 300)]
)
def test_one_high_count_among_zeros_is_not_taken_for_a_single_aphid(unit, count):
    forecast = forecast_season(
        counted([count, 0, 0, 0], unit=unit), [], DAYS, threshold=count * 0.8
    )
    assert forecast.q50[7] < count / 50
    assert forecast.p_threshold[7] < 0.05


def test_a_tally_is_not_forecast_to_pass_100_per_cent():
    forecast = forecast_season(counted([9, 27, 64, 91], unit="percent-marked"), [], DAYS)
    assert 91 < forecast.quantiles.max() <= 100
