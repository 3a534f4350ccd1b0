import numpy as np
import pytest
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QAbstractButton, QComboBox, QLineEdit, QSlider

from aphidsim.figures.spec import Image
from aphidsim.gui.tabs.locust import CONTROLLER_PAGES, PAGES
from aphidsim.gui.tabs.locust.maps import BasinPage, DiagramPage, FoldPage, ThresholdPage
from aphidsim.gui.tabs.locust.runs import NoisePage, OrbitPage, SwarmingPage
from aphidsim.gui.widgets.figure_view import FigureView
from aphidsim.gui.widgets.form import Field
from aphidsim.study.locust import EnsembleSettings
from aphidsim.study.study import Study
from tests.support import plain_locust as plain
from tests.support.controls import (
    click_at,
    corrections,
    field,
    layer,
    pick,
    press,
    settle,
    type_into,
)

FEW_RUNS = Study().with_settings(EnsembleSettings(runs=4))


def image(view):
    return next(item for item in view.figure.layers if isinstance(item, Image))


def press_keys(qtbot, page, view, *keys):
    with qtbot.waitSignal(view.zoomed, timeout=60_000):
        for key in keys:
            QTest.keyClick(view, key)
    settle(page)


def zoom_in(qtbot, page, view):
    press_keys(qtbot, page, view, *[Qt.Key.Key_Plus] * 5)


@pytest.mark.parametrize("kind", [*PAGES, *CONTROLLER_PAGES])
def test_every_page_draws_names_its_controls_and_reports_overflow(open_page, kind):
    page = open_page(kind, FEW_RUNS)
    assert all(view.figure.layers for view in page.findChildren(FigureView))
    for form_field in page.findChildren(Field):
        for control in form_field.findChildren(QLineEdit) + form_field.findChildren(QSlider):
            assert control.toolTip()
            assert control.accessibleName()
    assert all(box.accessibleName() for box in page.findChildren(QComboBox))
    type_into(page, "K1", 20)
    type_into(page, "r1", 5000)
    if kind not in (FoldPage, ThresholdPage):
        assert "overflow" in page.headline.text() + page.warnings.text()
    assert "fault" not in page.headline.text()


def test_the_orbit_is_the_plain_map_coloured_by_phase(open_page):
    page = open_page(OrbitPage)
    type_into(page, "H0", 2.5)
    type_into(page, "generations", 12)
    expected = [2.5]
    for _ in range(12):
        expected.append(float(plain.step(expected[-1], page.locust.model)))
    calm, swarming = layer(page.series, "Solitary"), layer(page.series, "Gregarious")
    assert calm.y == pytest.approx([h for h in expected if h < 3.5])
    assert swarming.y == pytest.approx([h for h in expected if h >= 3.5])
    assert [row[2] for row in page.table.table.rows] == [*["real"] * 3, *["virtual"] * 2, "real"]


def test_a_click_in_the_cobweb_starts_an_orbit(open_page):
    page = open_page(OrbitPage)
    click_at(page, page.cobweb, 0.25, 5)
    assert pytest.approx(0.25, abs=0.05) == page.locust.start.H0
    assert "(attractor I)" in page.headline.text()


def test_a_bad_value_is_refused_beside_its_field(open_page):
    page = open_page(OrbitPage)
    type_into(page, "K", -4)
    assert "K must be above 0" in field(page, "K").problem.text()
    assert page.locust.model.K == 4


def test_noise_on_an_orbit_shows_its_seed(open_page):
    page = open_page(OrbitPage)
    assert not field(page, "seed").isVisible()
    field(page, "noisy").findChild(QAbstractButton).click()
    settle(page)
    type_into(page, "seed", 77)
    assert "seed 77" in page.headline.text()


def test_a_preset_gives_its_verdict_until_it_is_edited(open_page):
    page = open_page(FoldPage)
    pick(page, page.preset, "1-text")
    assert layer(page.branches, "Fold").x == pytest.approx([0.48874, 0.90417], abs=1e-5)
    assert "does not reproduce" not in page.notes.text()
    assert "α = 0.6 gives the printed folds" in corrections(page)
    type_into(page, "alpha", 0.7)
    assert page.preset.currentText() == "Your own values"
    assert "α = 0.6 gives the printed folds" not in corrections(page)


def test_clicks_choose_the_values_of_the_region_maps(open_page):
    page = open_page(FoldPage)
    pick(page, page.preset, "2")
    click_at(page, page.map, 0.2, 10)
    assert "only a refuge" in page.headline.text()
    page = open_page(ThresholdPage)
    pick(page, page.preset, "3c")
    click_at(page, page.map, 12, 8)
    assert "region IIb," in page.headline.text()
    assert "0.557 or 6.8 or 9." in page.headline.text()


def test_zooming_recomputes_the_diagram_at_screen_resolution(open_page, qtbot):
    page = open_page(DiagramPage)
    zoom_in(qtbot, page, page.map)
    drawn, (across, up) = image(page.map), page.map.visible_ranges
    assert across[1] - across[0] == pytest.approx(0.6 * 0.8**5)
    assert (*drawn.x, *drawn.y) == pytest.approx((*across, *up))
    cells_per_pixel = np.divide(drawn.values.shape, page.map.pixels)
    assert ((cells_per_pixel > 0.86) & (cells_per_pixel <= 1)).all()
    assert page.exponents.visible_ranges[0] == pytest.approx(across)
    reopened = open_page(DiagramPage, page.session.study)
    assert reopened.map.visible_ranges[0] == pytest.approx(across)
    QTest.keyClick(page.map, Qt.Key.Key_Home)
    assert settle(page).map.visible_ranges[0] == pytest.approx((2, 2.6))


def test_the_diagram_follows_the_size_of_the_window(open_page):
    page = open_page(DiagramPage)
    page.resize(900, 560)
    QTest.qWait(1)
    assert image(settle(page).map).values.shape[0] <= page.map.pixels[0] < 620


def test_another_parameter_gets_its_own_range(open_page, qtbot):
    page = open_page(DiagramPage)
    zoom_in(qtbot, page, page.exponents)
    assert page.map.visible_ranges[0] == pytest.approx(page.exponents.visible_ranges[0])
    pick(page, "varied", "DT")
    assert page.map.visible_ranges[0] == pytest.approx((0.2, 10))
    click_at(page, page.map, 6, 2)
    assert pytest.approx((6, 2), abs=0.06) == (page.locust.model.DT, page.locust.start.H0)


def test_zooming_out_stops_at_zero(open_page, qtbot):
    page = open_page(DiagramPage)
    press_keys(qtbot, page, page.map, *[Qt.Key.Key_Minus] * 10)
    assert page.map.visible_ranges[0][0] == 0 == image(page.map).x[0]


def test_a_click_on_a_basin_shows_that_orbit(open_page, qtbot):
    page = open_page(BasinPage)
    pick(page, page.preset, "7a-text")
    cells = image(page.transients).values
    click_at(page, page.transients, 2.5, 6)
    assert (page.locust.model.r, page.locust.start.H0) == pytest.approx((2.5, 6), abs=0.06)
    assert layer(page.series, "Gregarious").y[0] == page.locust.start.H0
    assert "attractor III" in page.notes.text()
    assert cells.max() == 5000
    zoom_in(qtbot, page, page.transients)
    assert image(page.map).x == pytest.approx(page.transients.visible_ranges[0])
    press(page, "Show all")
    assert image(page.map).x == (2, 2.6) == pytest.approx(page.transients.visible_ranges[0])


def test_the_seed_decides_the_ensembles(open_page):
    page = open_page(NoisePage, FEW_RUNS)
    first, said = layer(page.by_noise, "Mean").y, page.headline.text()
    assert len(first) == 41
    type_into(page, "seed", 2)
    assert "Seed 2, 4 runs" in page.notes.text()
    assert (layer(page.by_noise, "Mean").y != first).any()
    type_into(page, "seed", 1)
    assert page.headline.text() == said
    click_at(page, page.by_noise, 0.1, 50)
    assert page.locust.noise.sigma == pytest.approx(0.1, abs=0.001)


def test_advice_gives_the_margin_and_the_tolerated_noise(open_page):
    page = open_page(SwarmingPage)
    type_into(page, "r", 2.26)
    type_into(page, "sigma", 0.04)
    values = dict(page.table.table.rows)
    assert values["Margin DT − H3"] == pytest.approx(3.5 - plain.roots(2.26, 4, 0.1, 1.1)[2])
    assert values["Tolerated noise σc"] == pytest.approx(0.0408, abs=5e-5)
    assert "cannot start a swarm" in page.headline.text()
    assert not len(layer(page.trial, "Gregarious").y)


OWN = {"K": 700, "K1": 5000, "r": 1.2, "r1": 1.8, "alpha": 30, "beta": 100, "DT": 500, "H0": 0.002}


@pytest.mark.parametrize("name", OWN)
def test_a_key_press_moves_a_typed_value_a_little(open_page, name):
    page = open_page(OrbitPage)
    for key, way in (Qt.Key.Key_Left, -1), (Qt.Key.Key_Right, 1):
        type_into(page, name, OWN[name])
        QTest.keyClick(field(page, name).slider, key)
        assert 0 < way * (float(field(page, name).editor.text()) / OWN[name] - 1) < 0.015


def test_a_slider_that_is_let_go_at_its_end_makes_more_room(open_page):
    page = open_page(OrbitPage)
    slider = field(page, "K").slider
    for reached in 20, 40, 100:
        slider.setSliderDown(True)
        slider.setValue(slider.maximum())
        slider.setSliderDown(False)
        assert reached == page.locust.model.K
    settle(page)


def test_a_zoom_stays_until_the_value_is_moved_out_of_it(open_page, qtbot):
    page = open_page(DiagramPage)
    zoom_in(qtbot, page, page.map)
    zoomed = image(page.map).x
    type_into(page, "beta", 1)
    type_into(page, "r", 2.3)
    assert image(page.map).x == zoomed
    type_into(page, "r", 1.2)
    assert page.map.visible_ranges[0] == pytest.approx((0.05, 3.5))
    type_into(page, "K1", 5000)
    assert page.map.visible_ranges[1][1] > 5000
