import numpy as np
import pytest
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest

from aphidsim.gui.tabs.swallowtail.fit import FitPage
from aphidsim.study.fit import FitSettings, FitView
from aphidsim.study.swallowtail.printed import printed_path
from tests.support.controls import field, layer, pick, press, settle, type_into
from tests.support.seasons import make_season, make_study
from tests.support.simulated import simulate

DAY = np.arange(16) * 5.0


@pytest.fixture
def page(open_page):
    season = make_season(DAY, simulate(DAY, 5, 0.2, 1e6), crop_stage=np.full(16, 70))
    return open_page(FitPage, make_study(season))


def row(page, start):
    return next(cells for cells in page.parameters.table.rows if cells[0].startswith(start))


def test_the_page_says_what_the_fit_means(page):
    assert "double every 3.5 days" in page.headline.text()
    assert row(page, "Ceiling")[1] == pytest.approx(1000, rel=1e-3)
    assert row(page, "Predation")[1::2] == [None, "no enemy counts"]


def test_the_scale_and_the_other_models_can_be_switched(page):
    assert page.curve.figure.y.scale == "log1p"
    for name in ("log_scale", "show_others"):
        field(page, name).editor.click()
    settle(page)
    assert page.curve.figure.y.scale == "linear"
    assert layer(page.curve, "Logistic").y[-1] == pytest.approx(1000, rel=0.15)


def test_a_typed_value_is_held(page):
    pick(page, "model", "swallowtail")
    press(page, "Hold parameters")
    type_into(page, "r", 0.3)
    assert row(page, "Growth")[1::2] == [0.3, "held"]


def test_the_crop_curve_rescales_the_ceiling_and_refuses_nonsense(page):
    editor = page.crop_curve
    for stage in (2, 3):
        editor.grid.item(stage, 1).setText("0,5")
    assert row(settle(page), "Ceiling")[1] == pytest.approx(2000, rel=1e-3)
    editor.grid.item(2, 1).setText("7")
    assert "at most 1" in editor.problem.text()
    assert page.session.setting(FitSettings).crop_curve[2] == (65, 0.5)


def test_too_few_counts_are_still_drawn(open_page):
    page = open_page(FitPage, make_study(make_season([0, 5, 9], [1, 4, 9])))
    assert "has 3" in page.headline.text()
    assert list(layer(page.curve, "Counts").y) == [1, 4, 9]
    assert not page.parameters.isVisible()


def test_a_click_on_its_caption_works_a_tick_box(page):
    QTest.mouseClick(field(page, "log_scale").caption, Qt.MouseButton.LeftButton)
    assert settle(page).curve.figure.y.scale == "linear"


def test_the_page_leads_with_the_best_model_and_a_row_shows_another(open_page):
    counts = 900 / (1 + 224 * np.exp(-0.2 * DAY))
    page = open_page(FitPage, make_study(make_season(DAY, counts)))
    names = [cells[0] for cells in page.models.table.rows]
    assert (names[0], set(names[1:])) == (
        "Logistic",
        {"Swallowtail", "Cumulative density", "Delay"},
    )
    assert page.headline.text().startswith("Best model: Logistic")
    assert row(page, "Ceiling")[1:] == [900, "890 to 910", "fitted"]
    grid = page.models.grid
    spot = grid.visualRect(grid.model().index(names.index("Swallowtail"), 0)).center()
    QTest.mouseClick(grid.viewport(), Qt.MouseButton.LeftButton, pos=spot)
    assert settle(page).session.setting(FitView).model == "swallowtail"
    assert "AICc prefers another model here: Logistic" in page.warnings.text()
    days, curve = (getattr(layer(page.curve, "Swallowtail"), axis) for axis in "xy")
    misses = np.log1p(counts) - np.log1p(np.interp(DAY, days, curve))
    assert layer(page.residuals, "Swallowtail").y == pytest.approx(misses, abs=1e-6)


def test_counted_enemies_and_the_errors_of_replicates_are_drawn(open_page):
    counts, fours = simulate(DAY, 5, 0.2, 1e6), np.full(16, 4)
    season = make_season(DAY, counts, enemies=DAY / 50, aphids_sd=counts / 5, replicates=fours)
    page = open_page(FitPage, make_study(season))
    assert layer(page.curve, "Counted enemies").y == pytest.approx(DAY / 50)
    assert layer(page.curve, "Counts ± standard error").high == pytest.approx(1.1 * counts)


def regrowing(**columns):
    counts = np.r_[4 * np.exp(0.1 * DAY[:8]), 2 * np.exp(0.15 * DAY[:8])]
    return make_study(make_season(DAY, counts, **columns))


def test_a_range_of_dates_is_fitted_by_itself(open_page):
    page = open_page(FitPage, regrowing())
    pick(page, "period", "range")
    pick(page, page.period.first, 40.0)
    assert row(page, "Growth")[1] == pytest.approx(0.15, rel=0.02)
    assert "day 40 to day 75" in page.notes.text()
    assert len(layer(page.curve, "Counts").y) == 16
    pick(page, page.period.last, 10.0)
    assert page.period.first.currentText() == "day 10"
    assert "has 1" in page.headline.text()


def test_each_regrowth_has_its_own_growth_rate(open_page):
    page = open_page(FitPage, regrowing(cut=["yes" if day == 40 else "no" for day in DAY]))
    pick(page, "period", "regrowths")
    assert row(page, "Growth")[1] == pytest.approx(0.1, rel=0.02)
    pick(page, page.period.regrowth, 1)
    assert row(page, "Growth")[1] == pytest.approx(0.15, rel=0.02)
    assert max(layer(page.curve, "Other regrowths").x) == 35


def test_a_delay_parameter_is_freed_or_held_but_never_both(open_page):
    study = make_study(printed_path("2007").season).with_settings(FitView(model="delay"))
    page = open_page(FitPage, study)

    def benefit():
        return next(row for row in settle(page).parameters.table.rows if row[0].startswith("Group"))

    assert "R² = 0.95" in page.headline.text()
    field(page, "search").editor.click()
    assert (benefit()[-1], "R² = 0.75" in page.headline.text()) == ("assumed", True)
    field(page, "free_b").editor.click()
    assert (benefit()[-1], "R² = 0.95" in page.headline.text()) == ("fitted", True)
    type_into(page, "b", 1e-4)
    assert benefit()[1::2] == [1e-4, "held"]
    assert not field(page, "free_b").editor.isChecked()
    field(page, "free_b").editor.click()
    assert (benefit()[-1], field(page, "b").editor.text()) == ("fitted", "")
