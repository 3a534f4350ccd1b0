import datetime

import numpy as np
import pytest
from scipy.integrate import solve_ivp

from aphidsim.figures.spec import Points, Table
from aphidsim.figures.swallowtail.compared import comparison_table, overlay_figure
from aphidsim.report.sections.fit import section
from aphidsim.study.fit import CompareSettings, PeriodSettings
from aphidsim.study.fit.season_wording import comparison_words
from aphidsim.study.fit.seasons import compare_seasons
from tests.support.seasons import make_season, make_study
from tests.support.trials import analysed, simulated, study_of

DAY = np.arange(13) * 5.0
RISE = solve_ivp(
    lambda _, y: [(0.2 - 2e-5 * y[1]) * y[0], y[0]], (0, 60), [4, 0], t_eval=DAY, rtol=1e-10
).y[0]


def compared(*seasons, **settings):
    return compare_seasons(make_study(*seasons).with_settings(CompareSettings(**settings)), seasons)


def noisy(seed, scale=1.0, **details):
    counts = scale * RISE * np.random.default_rng(seed).lognormal(-0.045, 0.3, len(DAY))
    return make_season(DAY, counts, **details)


def test_a_series_has_its_growth_peak_and_aphid_days():
    (series,) = compared(make_season(DAY, RISE), model="cumulative-density").series
    assert (series.growth, series.peak) == pytest.approx((0.2, 4 + 0.2**2 / 4e-5), rel=0.01)
    assert series.aphid_days == pytest.approx(np.trapezoid(RISE, DAY))


def test_without_plots_no_difference_is_claimed_however_wide_the_gap():
    spread = {"aphids_sd": 0.01 * RISE, "replicates": [4] * len(DAY)}
    comparison = compared(noisy(1, site="A", **spread), noisy(1, 0.01, site="B", **spread))
    assert "That may be chance" in comparison_words(comparison).headline
    assert not any("95%" in header for header in comparison_table(comparison).headers)


@pytest.mark.parametrize("header", ["Treatment", "Field"])
def test_ticking_a_trials_extremes_keeps_the_whole_trials_test(header):
    table = simulated(2, treatments=6).rename(columns={"Block": "Rep"})
    whole = analysed(table).aphid_days
    study = study_of(table.rename(columns={"Treatment": header}))
    ends = sorted([whole.means.argmin(), whole.means.argmax()])
    comparison = compare_seasons(study, [study.survey.seasons[at] for at in ends])
    assert [series.aphid_days for series in comparison.series] == pytest.approx(whole.means[ends])
    assert comparison.trial.main.df == (5, 18)
    assert comparison_words(comparison).headline.startswith("No two treatments")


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
