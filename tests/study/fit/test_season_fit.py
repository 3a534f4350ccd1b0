import json

import numpy as np
import pytest
from scipy.integrate import solve_ivp
from scipy.optimize import least_squares
from scipy.stats import t as student

from aphidsim.errors import ParameterError
from aphidsim.study.commands.opening import study_from
from aphidsim.study.examples import EXAMPLES
from aphidsim.study.fit import (
    Change,
    FitSettings,
    NotFitted,
    Spray,
    fit_json,
    fit_season,
    project,
    with_fixed,
    wording,
)
from aphidsim.study.fit.comparison import compare_models, grey
from aphidsim.study.swallowtail import controls_json
from scripts import simulated_season
from tests.support.reference import real_file
from tests.support.seasons import make_season, make_study
from tests.support.simulated import random_season, simulate

DAY = np.arange(16) * 5.0


def fitted(aphids, day=DAY, settings=None, **columns):
    season = make_season(day, aphids, **columns)
    return fit_season(make_study(season).with_settings(settings or FitSettings()), season)


def words_of(fit):
    models = compare_models(make_study(fit.season), fit.season)
    return wording.fit_words(next(model.fit for model in models if model.in_use), models)


def noisy(counts, seed=0, scatter=0.15):
    return counts * np.random.default_rng(seed).lognormal(0, scatter, len(counts))


@pytest.mark.parametrize("seed", range(12))
def test_r_K_and_k_are_recovered_from_a_noise_free_season(seed):
    truth, columns = random_season(np.random.default_rng(seed))
    fit = fitted(**columns)
    assert {"r": fit.r, "K": fit.K, "k": fit.k} == pytest.approx(truth, rel=0.01)


def test_weather_crop_and_a_spray_are_recovered():
    temperature, crop = 15 + 5 * np.sin(DAY / 6), np.linspace(0.4, 1, len(DAY))
    e = np.exp(0.6 * (temperature - temperature.mean()) / temperature.std(ddof=1))
    counts = simulate(DAY, 30, 0.25, 1e6, e=e, crop=crop, kills=[(42.5, 0.1)])
    sprayed = ["yes" if day == 45 else "no" for day in DAY]
    fit = fitted(counts, temperature=temperature, crop_condition=crop, sprayed=sprayed)
    truth = {"N0": 30, "r": 0.25, "K": 1e6, "beta": 0.6, "spray_survival": 0.1, "Nm": 1, "d": 100}
    assert fit.values == pytest.approx(truth, rel=1e-3)


def test_a_late_decline_is_recovered_but_not_with_K_held():
    counts = simulate(DAY, 5, 0.2, 1e6, crop=lambda day: np.exp(-0.12 * max(day - 52, 0)))
    fit = fitted(counts)
    assert (fit.values["decline_start"], fit.values["decline_rate"]) == pytest.approx(
        (52, 0.12), rel=1e-3
    )
    assert fitted(counts, settings=FitSettings(K=1e6)).crop_source == "none"
    assert fitted(noisy(simulate(DAY, 5, 0.2, 1e6))).crop_source == "none"


def test_degree_days_win_where_growth_follows_temperature():
    temperature = np.linspace(5, 24, len(DAY))
    counts = noisy(simulate(DAY, 5, 0.2, 1e7, warmth=(temperature - 4) / 10), scatter=0.05)
    season = make_season(DAY, counts, temperature=temperature)
    scores = fit_json(make_study(season), season)["aicc"]
    assert min(scores, key=scores.get) == "swallowtail-degree-days"


def test_the_interval_ends_where_an_independent_refit_is_worse_by_the_t_allowance():
    counts = noisy(simulate(DAY, 5, 0.2, 1e6))
    fit = fitted(counts)

    def least_cost(r):
        def misses(logs):
            start, capacity = np.exp(logs)
            curve = (1 / capacity + (start**-2 - 1 / capacity) * np.exp(-2 * r * DAY)) ** -0.5
            return np.log1p(curve) - np.log1p(counts)

        return 2 * least_squares(misses, np.log([5, 1e6])).cost

    best = least_cost(fit.r)
    assert fit.aicc == pytest.approx(16 * np.log(best / 16) + 6 + 24 / 12, abs=1e-3)
    for end in (fit.intervals["r"].low, fit.intervals["r"].high):
        excess = (least_cost(end) - best) / (best / 13)
        assert excess == pytest.approx(student.ppf(0.975, 13) ** 2, rel=0.03)


def test_intervals_hold_the_truth_about_as_often_as_they_say():
    counts = simulate(DAY, 50, 0.15, 1e7)
    spans = [fitted(noisy(counts, seed, 0.3)).intervals["r"] for seed in range(100)]
    assert 88 <= sum(span.low < 0.15 < span.high for span in spans) <= 99


def test_the_band_is_as_wide_as_the_interval_where_the_curve_is_level():
    fit = fitted(noisy(simulate(DAY, 5, 0.2, 1e6)))
    span = fit.intervals["K"]
    assert fit.band(DAY)[:, -1] == pytest.approx(np.sqrt([span.low, span.high]), rel=0.04)


def test_before_the_peak_K_is_bounded_and_named_as_unidentified():
    counts = noisy(10 * np.exp(0.1 * DAY[:8]), scatter=0.05)
    fit = fitted(counts, DAY[:8])
    assert fit.unidentified == ("K",)
    assert fit.typical_ceiling <= 10.001 * counts.max()
    assert "do not show how high" in words_of(fit).headline


@pytest.mark.parametrize("columns", [{}, {"enemy_pressure": DAY}, {"enemies": 0 * DAY}])
def test_k_is_null_unless_enemies_were_found(columns):
    fit = fitted(simulate(DAY, 5, 0.2, 1e6), **columns)
    assert (fit.k, fit.r) == (None, pytest.approx(0.2, rel=1e-3))
    assert any("k cannot be estimated" in note for note in words_of(fit).notes)


def test_k_is_not_identified_by_a_narrow_valley_that_harmless_enemies_can_match():
    rng = np.random.default_rng(5)
    counts = rng.lognormal(5, 1.5, len(DAY)).round()
    fit = fitted(counts, enemies=rng.poisson(np.sqrt(counts) / 3))
    assert "k" in fit.unidentified
    assert fit.intervals["k"].low is None


def test_a_season_of_several_peaks_is_called_a_poor_fit():
    fit = fitted(np.exp(4 + 3 * np.sin(DAY / 4)))
    assert words_of(fit).headline.startswith("Swallowtail does not describe this season")


@pytest.mark.parametrize(
    ("unit", "half"), [("per-stem", 1), ("per-100-stems", 100), ("other", 300)]
)
def test_Nm_and_d_follow_the_unit(unit, half):
    fit = fitted(simulate(DAY, 15, 0.2, 9e6), unit=unit)
    assert (fit.Nm, fit.d) == pytest.approx((half / 100, half))
    assert bool(fit.assumed) == (unit == "other")


@pytest.mark.parametrize(
    ("counts", "unit", "reason"),
    [
        ([1, 2, np.nan, 4, 5], None, "has 4"),
        ([0] * 5, None, "zero"),
        ([1, 2, 3, 4, 5], "percent-infested", "Per cent"),
    ],
)
def test_what_cannot_be_fitted_says_why_and_is_null(counts, unit, reason):
    season = make_season(DAY[:5], counts, unit=unit)
    study = make_study(season)
    with pytest.raises(NotFitted, match=reason):
        fit_season(study, season)
    assert (fit_json(study, season), controls_json(study, season)) == (None, None)


@pytest.mark.parametrize(
    ("name", "slope"),
    [
        ("logistic", lambda _, y: [0.2 * y[0] * (1 - y[0] / 900), 0]),
        ("cumulative-density", lambda _, y: [(0.2 - 2e-5 * y[1]) * y[0], y[0]]),
    ],
)
def test_each_simpler_model_wins_on_its_own_curve(name, slope):
    counts = solve_ivp(slope, (0, 75), [4, 0], t_eval=DAY, rtol=1e-10, atol=1e-10).y[0]
    season = make_season(DAY, counts)
    best = min(compare_models(make_study(season), season), key=lambda model: model.aicc)
    assert (best.name, best.fit.curve(DAY)) == (name, pytest.approx(counts, rel=1e-4))


def test_the_grey_estimate_nears_the_truth_with_daily_counts():
    day = np.arange(60.0)
    counts = simulate(day, 80, 0.15, 1e6, k=10, enemies=day / 15)
    estimate = grey(fitted(counts, day, enemies=day / 15))
    assert (estimate.r, estimate.K, estimate.k) == pytest.approx((0.15, 1e6, 10), rel=0.02)


def test_a_negative_grey_estimate_is_said_to_be():
    assert "negative for r" in wording.grey_note(fitted(1000 * np.exp(-0.05 * DAY)))


def test_shared_seasons_get_one_growth_rate_between_their_own():
    seasons = [
        make_season(DAY, noisy(simulate(DAY, 5, r, 1e6), seed), season=str(seed))
        for seed, r in enumerate((0.15, 0.25))
    ]
    study = make_study(*seasons).with_settings(FitSettings(shared=True, late_decline=False))
    first, second = (fit_season(study, season).r for season in seasons)
    assert first == second
    assert 0.16 < first < 0.24


def test_a_projection_runs_the_equation_on_from_the_last_count():
    counts = simulate(DAY, 5, 0.2, 1e6)
    runs = project(fitted(counts), [0, 3, 10], Change(sprays=(Spray(1, 0.9),)))
    expected = simulate([0, 3, 10], counts[-1], 0.2, 1e6, kills=[(1, 0.1)])
    assert np.median(runs, axis=0) == pytest.approx(expected, rel=0.01)


@pytest.mark.parametrize("values", [{"Q": 1}, {"K": "many"}, {"r": -1}, {"K": "nan"}])
def test_a_bad_fixed_value_is_refused(values):
    with pytest.raises(ParameterError):
        with_fixed(make_study(), values)


def awkward_season(rng):
    size = rng.choice([5, 6, 9, 15])
    shapes = [np.ones(size), rng.lognormal(0, 2, size), rng.poisson(1, size), np.eye(size)[2]]

    def column(scale):
        values = shapes[rng.integers(4)] * scale
        return np.where(rng.random(size) < rng.choice([0, 0, 0.3]), np.nan, values)

    roles = {"enemies": 1, "temperature": 10, "rainfall": 5, "crop_stage": 9, "enemy_pressure": 99}
    columns = {role: column(scale) for role, scale in roles.items() if rng.random() < 0.3}
    columns["cut"] = rng.choice(["yes", *["no"] * 9], size).tolist()
    day = np.cumsum(rng.choice([1, 3, 7, 20], size))
    return make_season(day, column(10.0 ** rng.integers(-1, 5)), **columns)


def assert_sound(study, season):
    fit, controls = fit_json(study, season), controls_json(study, season)
    json.dumps([fit, controls], allow_nan=False)
    counts = season.aphids[season.counted]
    assert (fit is not None) == (controls is not None) == (len(counts) >= 5 and counts.any())
    if fit:
        assert min(fit["r"], fit["K"]) > 0
        assert len(fit["fitted"]) == len(controls) == len(season)
        assert all(point["u"] < 0 and point["region"] != "I" for point in controls)
        for name, (low, high) in fit["intervals"].items():
            assert low is None or low <= fit[name] + 1e-9 * abs(fit[name])
            assert high is None or high >= fit[name] - 1e-9 * abs(fit[name])


@pytest.mark.parametrize("seed", range(30))
def test_awkward_seasons_give_sound_results(seed):
    season = awkward_season(np.random.default_rng(seed))
    assert_sound(make_study(season), season)


@pytest.mark.parametrize("name", ["yangling-wheat", "wisconsin-alfalfa", "brazil-traps"])
def test_real_seasons_give_sound_results(name):
    study = study_from(real_file(f"seasons/{name}.csv"), {})
    for season in study.survey.seasons:
        assert_sound(study, season)


@pytest.mark.parametrize("year", ["1984", "1985", "1986", "2007"])
def test_the_yangling_seasons_are_followed_closely(year):
    study = study_from(real_file("seasons/yangling-wheat.csv"), {})
    assert fit_season(study, study.select(None, year)[0]).r2_log >= 0.9


def test_the_simulated_example_is_its_scripts_and_its_truth_is_found():
    assert simulated_season.PATH.read_text("utf-8") == simulated_season.example_text()
    study = EXAMPLES["simulated"].study()
    intervals = fit_season(study, study.survey.seasons[0]).intervals
    for name, value in simulated_season.TRUTH.items():
        assert intervals[name].low < value < intervals[name].high
