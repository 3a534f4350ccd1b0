import datetime
import itertools

import numpy as np
import pytest
from scipy.integrate import solve_ivp
from scipy.optimize import least_squares

from aphidsim.figures.fit import parameter_table
from aphidsim.models.swallowtail.dynamics import DELAY
from aphidsim.study.commands.opening import study_from
from aphidsim.study.delay import field
from aphidsim.study.fit import (
    DelayFitSettings,
    FitSettings,
    NotFitted,
    PeriodSettings,
    fit_season,
    models_json,
)
from aphidsim.study.fit.comparison import compare_models, model_named
from aphidsim.study.fit.periods import periods
from aphidsim.study.fit.rivals import fit_rival
from aphidsim.study.fit.wording import fit_words
from aphidsim.study.swallowtail.printed import printed_path
from tests.support.reference import real_file
from tests.support.seasons import make_season, make_study
from tests.support.simulated import simulate

DAY = np.arange(13) * 5.0


def delay_curve(day, a, gamma2, x0, b=0.0, c=0.0, gamma1=30.0, y0=0.0):
    def slope(_, state):
        x = np.exp(min(state[0], 15))
        return [a + b * x - c * x * x - gamma2 * state[1], (x - state[1]) / gamma1]

    run = solve_ivp(slope, day[[0, -1]], [np.log(x0), y0], "LSODA", day, rtol=1e-9, atol=1e-10)
    return np.exp(np.minimum(run.y[0], 15))


def r_squared(counts, curve):
    seen = np.log1p(counts)
    return 1 - np.mean((seen - np.log1p(curve)) ** 2) / seen.var()


def noisy(counts, seed=0, scatter=0.2):
    return counts * np.random.default_rng(seed).lognormal(0, scatter, len(counts))


def delay_fit(season, **settings):
    return fit_rival(make_study(season).with_settings(DelayFitSettings(**settings)), season, DELAY)


@pytest.fixture(scope="module")
def yangling_2007():
    return printed_path("2007").season


@pytest.mark.parametrize(("last", "peaks"), [(2400, False), (600, True)])
def test_no_peak_is_told_of_while_the_last_count_is_the_highest(last, peaks):
    counts = [3, 12, 70, 400, 1500, 2300, 1900, 1200, 900, last]
    study = make_study(season := make_season(DAY[:10], counts))
    fit = fit_rival(study, season, DELAY)
    assert fit.fitted.argmax() < 9
    assert ("They peak" in fit_words(fit, compare_models(study, season)).headline) == peaks


def test_the_delay_fit_of_2007_frees_b_alone_as_scipy_does(yangling_2007):
    day, counts = yangling_2007.day, yangling_2007.aphids

    def misses(logs):
        return np.log1p(delay_curve(day, *np.exp(logs))) - np.log1p(counts)

    best = np.exp(least_squares(misses, np.log([0.2, 1e-3, 10, 1e-4]), diff_step=1e-5).x)
    fit = delay_fit(yangling_2007)
    assert [fit.values[name] for name in ("a", "gamma2", "x0", "b")] == pytest.approx(
        best, rel=0.01
    )
    assert best[[0, 1, 3]] == pytest.approx([0.171, 0.00108, 1.6e-4], rel=0.03)
    assert fit.r2_log == pytest.approx(0.947, abs=1e-3)
    assert set(fit.free) == {"a", "gamma2", "x0", "b"}
    assert fit.fitted == pytest.approx(delay_curve(day, *best), rel=0.02)


def test_no_set_of_freed_parameters_beats_the_search(yangling_2007):
    def score(**settings):
        study = make_study(yangling_2007).with_settings(DelayFitSettings(**settings))
        return model_named(compare_models(study, yangling_2007), "delay").aicc

    names = ("free_b", "free_c", "free_gamma1", "free_y0")
    ticks = itertools.product([False, True], repeat=4)
    scores = [score(search=False, **dict(zip(names, each, strict=True))) for each in ticks]
    assert score() == pytest.approx(min(scores), abs=0.01)


@pytest.mark.parametrize(
    "extra",
    [{"b": 8e-5}, {"c": 2e-7}, {"gamma1": 8.0}, {"y0": 120.0}, {"b": 2e-4, "gamma1": 12.0}],
)
def test_the_search_finds_the_parameters_that_made_the_season(extra):
    truth = {"a": 0.2, "gamma2": 1e-3, "x0": 5.0, **extra}
    fit = delay_fit(make_season(DAY, delay_curve(DAY, **truth)))
    assert {name: fit.values[name] for name in truth} == pytest.approx(truth, rel=0.01)


def test_each_delay_parameter_can_be_held_or_freed(yangling_2007):
    assert delay_fit(yangling_2007, search=False).r2_log == pytest.approx(0.75, abs=0.01)
    assert delay_fit(yangling_2007, search=False, free_b=True).r2_log > 0.94
    held = delay_fit(yangling_2007, a=0.25, b=0, gamma1=12)
    values = held.values
    assert (values["a"], values["b"], values["gamma1"]) == (0.25, 0, 12)
    curve = delay_curve(yangling_2007.day, **values)
    assert held.r2_log == pytest.approx(r_squared(yangling_2007.aphids, curve), abs=1e-4)


def test_held_values_that_leave_no_curve_are_refused_and_stop_no_other_model(yangling_2007):
    wild = {"a": 2, "gamma2": 0, "c": 0}
    with pytest.raises(NotFitted, match="far above every count"):
        field.fit_field(
            make_study(yangling_2007).with_settings(DelayFitSettings(**wild)), yangling_2007
        )
    models = models_json(
        make_study(yangling_2007).with_settings(DelayFitSettings(**wild)), yangling_2007
    )
    assert [(m["name"], m["aicc"], m["r2_log"]) for m in models][-1] == ("delay", None, None)
    assert models[0]["r2_log"] > 0.8


def curve_of(model, day):
    p = model["parameters"]
    if model["name"] == "delay":
        return delay_curve(day, **p)

    def slope(_, y):
        loss = p["r"] * y[0] / p["ceiling"] if model["name"] == "logistic" else p["mu"] * y[1]
        return [(p["r"] - loss) * y[0], y[0]]

    return solve_ivp(slope, day[[0, -1]], [p["N0"], 0], t_eval=day, rtol=1e-10, atol=1e-12).y[0]


@pytest.mark.parametrize("year", ["1984", "1985", "1986", "2007"])
def test_every_models_parameters_give_its_scores_under_scipy(year):
    season = printed_path(year).season
    models, n = models_json(make_study(season), season), len(season)
    assert {m["name"] for m in models} == {"swallowtail", "logistic", "cumulative-density", "delay"}
    assert [m["aicc"] for m in models] == sorted(m["aicc"] for m in models)
    for model in (m for m in models if m["name"] != "swallowtail"):
        curve, p = curve_of(model, season.day), len(model["free"])
        misses = np.log1p(season.aphids) - np.log1p(curve)
        assert model["residuals"] == pytest.approx(misses, abs=1e-3)
        assert model["r2_log"] == pytest.approx(r_squared(season.aphids, curve), abs=1e-4)
        aicc = n * np.log(np.mean(misses**2)) + 2 * p * n / (n - p - 1)
        assert model["aicc"] == pytest.approx(aicc, abs=0.01)


def test_the_delay_fit_of_every_yangling_season_is_no_worse_than_its_plainest_form():
    study = study_from(real_file("seasons/yangling-wheat.csv"), {})
    plain = study.with_settings(DelayFitSettings(search=False))
    for season in study.survey.seasons:
        searched, least = (model_named(compare_models(s, season), "delay") for s in (study, plain))
        assert searched.aicc <= least.aicc + 1e-3


def test_with_r_shared_every_model_shares_it_and_is_scored_on_all_seasons():
    seasons = [
        make_season(DAY, noisy(900 / (1 + 200 * np.exp(-r * DAY)), seed), season=str(seed))
        for seed, r in enumerate((0.15, 0.3))
    ]
    study = make_study(*seasons).with_settings(FitSettings(shared=True))
    first, second = ({m.name: m for m in compare_models(study, s)} for s in seasons)
    for name, model in first.items():
        assert (model.fit.r, model.aicc) == (second[name].fit.r, second[name].aicc)

    def misses(logs):
        r, *own = np.exp(logs)
        curves = [k / (1 + (k / n - 1) * np.exp(-r * DAY)) for k, n in (own[:2], own[2:])]
        return np.log1p(np.ravel(curves)) - np.log1p(np.ravel([s.aphids for s in seasons]))

    joint = least_squares(misses, np.log([0.2, 900, 4, 900, 4]))
    assert first["logistic"].fit.r == pytest.approx(np.exp(joint.x[0]), rel=1e-3)
    aicc = 26 * np.log(2 * joint.cost / 26) + 2 * 5 * 26 / 20
    assert first["logistic"].aicc == pytest.approx(aicc, abs=0.01)


def test_a_value_that_is_not_identified_has_one_figure():
    season = make_season(DAY[:8], noisy(10 * np.exp(0.16 * DAY[:8]), scatter=0.05))
    rows = parameter_table(fit_season(make_study(season), season)).rows
    vague = [row[1] for row in rows if row[-1] == "not identified"]
    assert len(vague) == 2
    assert [float(f"{value:.0e}") for value in vague] == vague


def test_a_range_leaves_the_whole_seasons_fit_alone_and_outlasts_an_earlier_count():
    zero, counts = datetime.date(2024, 4, 6), noisy(simulate(DAY, 5, 0.2, 1e6))
    season = make_season(DAY, counts, zero=zero)
    chosen = PeriodSettings("range").with_range(season, 10, 40)
    study = make_study(season)
    assert fit_season(study.with_settings(chosen), season) is fit_season(study, season)
    longer = make_season([0, *(DAY + 5)], [1, *counts], zero=zero - datetime.timedelta(5))
    (part,) = periods(make_study(longer).with_settings(chosen), longer)
    assert list(part.aphids) == list(counts[2:9])


def test_a_regrowth_keeps_its_sprays_and_a_cut_follows_the_count_of_its_day():
    cut, sprayed = ["no"] * 13, ["no"] * 13
    cut[6], sprayed[7], sprayed[10] = "2024-05-01", "2024-04-13", "yes"
    season = make_season(DAY, DAY + 1, zero=datetime.date(2024, 4, 1), cut=cut, sprayed=sprayed)
    parts = periods(make_study(season).with_settings(PeriodSettings("regrowths")), season)
    assert [list(part.day[[0, -1]]) for part in parts] == [[0, 30], [35, 60]]
    assert [[event.day for event in part.events] for part in parts] == [[12], [47.5]]
