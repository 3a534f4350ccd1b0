import datetime

import numpy as np
import pytest
from scipy.integrate import solve_ivp
from scipy.stats import t as student

from aphidsim.figures.spec import Points, Table
from aphidsim.figures.swallowtail.compared import overlay_figure
from aphidsim.report.sections.fit import section
from aphidsim.study.fit import CompareSettings, PeriodSettings
from aphidsim.study.fit.season_wording import comparison_words
from aphidsim.study.fit.seasons import compare_seasons
from tests.seasons import make_season, make_study

DAY = np.arange(13) * 5.0
RISE = solve_ivp(
    lambda _, y: [(0.2 - 2e-5 * y[1]) * y[0], y[0]], (0, 60), [4, 0], t_eval=DAY, rtol=1e-10
).y[0]


def compared(*seasons, **settings):
    return compare_seasons(make_study(*seasons).with_settings(CompareSettings(**settings)), seasons)


def noisy(seed, scale=1.0, **details):
    counts = scale * RISE * np.random.default_rng(seed).lognormal(-0.045, 0.3, len(DAY))
    return make_season(DAY, counts, **details)


def test_the_intervals_hold_the_truth_about_as_often_as_they_say():
    truth, held = (0.2, 4 + 0.2**2 / 4e-5, np.trapezoid(RISE, DAY)), np.zeros(3)
    for seed in range(50):
        (series,) = compared(noisy(seed), model="cumulative-density").series
        spans = (each.interval for each in (series.growth, series.peak, series.aphid_days))
        held += [span.low < value < span.high for span, value in zip(spans, truth, strict=True)]
    assert (held >= 44).all()
    assert held.sum() < 150


def test_replicates_give_aphid_days_an_interval_without_a_fit():
    counts = np.array([10, 40, 20])
    season = make_season([0, 4, 10], counts, aphids_sd=0.4 * counts, replicates=[4] * 3)
    (series,) = compared(season).series
    factor = np.exp(student.ppf(0.975, 9) * 0.2 * np.linalg.norm([20, 200, 60]) / 280)
    assert (series.growth, series.aphid_days.value) == (None, 280)
    assert series.aphid_days.interval.high == pytest.approx(280 * factor)


@pytest.mark.parametrize(("scale", "verdict"), [(0.1, "wider than"), (0.9, "may be chance")])
def test_a_difference_is_claimed_only_beyond_the_intervals(scale, verdict):
    headline = comparison_words(compared(noisy(1, site="A"), noisy(1, scale, site="B"))).headline
    assert headline.startswith("A had the most aphid-days")
    assert verdict in headline


def test_unlike_things_are_not_ranked_in_silence():
    units = compared(noisy(1, site="A"), noisy(2, site="B", unit="per-stem"))
    assert "different units" in comparison_words(units).headline
    short = compared(noisy(1, site="A"), make_season(DAY[:4], RISE[:4], site="B"))
    assert " ".join(comparison_words(short).warnings).count("15 to 60 days") == 1
    assert "No model can be fitted to B." in comparison_words(short).warnings


def test_years_line_up_by_the_calendar_across_new_year():
    zeros = [datetime.date(2020, 12, 22), datetime.date(2024, 1, 6), datetime.date(2024, 2, 29)]
    seasons = [noisy(1, season=str(zero), zero=zero) for zero in zeros]
    figure = overlay_figure(compared(*seasons), CompareSettings())
    assert [layer.x[0] for layer in figure.layers if isinstance(layer, Points)] == [0, 15, 69]


def test_the_report_compares_what_was_ticked_and_a_seasons_regrowths():
    def rows(study, season):
        tables = (b for b in section(study, season).blocks if isinstance(b, Table))
        return [row[0] for table in tables if "aphid-days" in table.title for row in table.rows]

    a, b = noisy(1, site="A", cut=["no"] * 7 + ["yes"] + ["no"] * 5), noisy(2, site="B")
    study = make_study(a, b)
    assert rows(study, a) == []
    assert rows(study.with_settings(CompareSettings().choosing([a, b])), a) == ["A", "B"]
    assert rows(study.with_settings(PeriodSettings("regrowths")), a) == [
        "2024 · day 0 to day 30",
        "2024 · day 35 to day 60",
    ]


def test_a_tally_has_no_growth_rate_or_aphid_days():
    (series,) = compared(
        make_season(DAY[:6], [2, 9, 27, 64, 91, 100], unit="percent-marked")
    ).series
    assert (series.growth, series.aphid_days) == (None, None)
