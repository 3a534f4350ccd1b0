import numpy as np
import pytest
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest

from aphidsim.gui.tabs.delay.release import ThresholdPage
from aphidsim.gui.tabs.delay.simulator import FoldPage, OrbitPage
from aphidsim.gui.tabs.delay.sweeps import BifurcationPage
from aphidsim.models.delay.presets import CASES, CONTROLS
from aphidsim.study.delay import DelaySettings, ReleaseSettings, SweepSettings
from aphidsim.study.delay.settings import with_preset
from aphidsim.study.study import Study
from tests.support import delay_peer as peer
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
from tests.support.seasons import make_season, make_study


def study_of(preset):
    return Study().with_settings(*with_preset(DelaySettings(), ReleaseSettings(), preset))


def rising_season():
    return make_study(make_season(range(0, 42, 7), [4, 10, 26, 70, 220, 640]))


def test_every_preset_is_drawn_with_its_equilibrium(open_page):
    page = open_page(OrbitPage)
    for key, preset in CASES.items():
        pick(page, page.preset, key)
        assert layer(page.series, "Balance x*").at == pytest.approx(peer.rest(preset.model))
        assert np.isfinite(layer(page.plane, "Orbit").x).all()
        assert page.preset.currentData() == key


def test_a_click_starts_an_orbit_and_keeps_the_one_before(open_page):
    page = open_page(OrbitPage, study_of(CASES["3.2(3)(ii)"]))
    layers = len(page.plane.figure.layers)
    click_at(page, page.plane, 2, 0.6)
    orbit = layer(page.plane, "Orbit")
    assert (orbit.x[0], orbit.y[0]) == pytest.approx((2, 0.6), abs=0.02)
    assert len(page.plane.figure.layers) == layers + 1
    press(page, "Clear earlier orbits")
    assert len(page.plane.figure.layers) == layers


def test_a_slider_moves_about_the_preset_and_redraws(open_page):
    page = open_page(OrbitPage)
    pick(page, page.preset, "3.2(3)(ii)")
    slider = field(page, "gamma2").slider
    slider.setValue(slider.value() + 1)
    assert page.delay.model.gamma2 == pytest.approx(20.2, abs=0.05)
    slider.setSliderDown(True)
    slider.setValue(slider.maximum())
    slider.setSliderDown(False)
    assert page.delay.model.gamma2 == 160
    assert "Aphids settle" in settle(page).headline.text()
    assert page.preset.currentText() == "Your own values"
    assert slider.value() == slider.maximum() // 2


def test_a_bad_value_is_refused_beside_its_field(open_page):
    page = open_page(OrbitPage)
    type_into(page, "c", -1)
    assert "above 0" in field(page, "c").problem.text()
    assert "every 420 days" in page.headline.text()


def test_a_failure_leaves_no_curve(open_page):
    page = open_page(OrbitPage)
    type_into(page, "b", 1e300)
    assert "too extreme" in page.headline.text()
    assert not page.plane.figure.layers and not page.facts.table.rows


@pytest.mark.parametrize("kind", [OrbitPage, FoldPage])
def test_the_corrections_are_a_click_away(open_page, kind):
    page = open_page(kind)
    assert "T > 2√D" in corrections(page)
    assert "paper" not in page.notes.text()


@pytest.mark.parametrize(
    ("kind", "varied"),
    [(OrbitPage, "gamma2"), (BifurcationPage, "gamma2"), (BifurcationPage, "both")],
)
def test_b_and_gamma2_may_be_zero(open_page, kind, varied):
    page = open_page(kind, study_of(CASES["3.2(3)(ii)"]).with_settings(SweepSettings(varied)))
    for name in ("gamma2", "b"):
        type_into(page, name, 0)
        assert getattr(page.delay.model, name) == 0
        assert "settle" in page.headline.text()
    QTest.keyClick(field(page, "b").slider, Qt.Key.Key_Right)
    assert settle(page).delay.model.b == pytest.approx(7 / 8, rel=0.02)


def test_the_diagram_sweeps_the_delay_too(open_page):
    page = open_page(BifurcationPage, study_of(CASES["3.2(3)(ii)"]))
    page.diagram.zoomed.emit((26, 27), (0, 1))
    pick(page, "varied", "gamma1")
    assert page.headline.text().startswith("Outbreaks recur at any delay above 0.6735 days")
    assert len(layer(page.diagram, "Cycle: peak").x) >= 200
    click_at(page, page.diagram, 0.4, 2)
    assert (page.delay.model.gamma1, page.delay.model.gamma2) == pytest.approx((0.4, 20), abs=0.01)
    assert "aphids settle" in page.headline.text()


def test_a_click_in_the_hopf_map_changes_the_case(open_page):
    page = open_page(BifurcationPage, study_of(CASES["3.2(3)(ii)"]))
    pick(page, "varied", "both")
    assert page.parabola.figure.title.endswith("Figure 11(b)")
    click_at(page, page.map, 1, 8)
    assert (page.delay.model.gamma1, page.delay.model.gamma2) == pytest.approx((1, 8), rel=0.03)
    assert page.parabola.figure.title.endswith("Figure 11(c)")


def test_the_diagram_takes_a_click_and_recomputes_on_zoom(open_page):
    page = open_page(BifurcationPage, study_of(CASES["3.2(3)(ii)"]))
    click_at(page, page.diagram, 30, 3)
    assert page.delay.model.gamma2 == pytest.approx(30, abs=0.1)
    assert "aphids settle" in page.headline.text()
    page.diagram.zoomed.emit((26, 27), (0, 1))
    shown = layer(settle(page).diagram, "Cycle: peak").x
    assert (shown[0], shown[-1]) == (26, 27) and len(shown) >= 200
    pick(page, page.preset, "wide")
    assert np.nanmax(layer(page.diagram, "Cycle: peak").y) > 9000


def test_the_fold_tips_with_the_start(open_page):
    page = open_page(FoldPage)
    assert layer(page.series, "Aphids x").y[-1] == pytest.approx(1 + 0.5**0.5, rel=1e-4)
    click_at(page, page.loop, -0.5, 0.15)
    assert layer(page.series, "Aphids x").y[-1] < 1e-3
    pick(page, page.preset, "collapse")
    assert page.headline.text() == "Aphids die out from any start."


def orbits_of(open_page, key):
    page = open_page(ThresholdPage, study_of(CONTROLS[key]))
    page.views.setCurrentIndex(1)
    return settle(page)


def test_the_controller_is_a_design_study_whatever_field_is_open(open_page, save_to):
    page = open_page(ThresholdPage, rising_season())
    assert page.headline.text() == open_page(ThresholdPage).headline.text()
    assert page.headline.text().startswith("In the model: Release 199 enemies whenever")
    assert "For a field, use the release plan" in page.warnings.text()
    assert max(layer(page.comparison, "Controlled").y) == pytest.approx(800)
    assert "of 200 trials" in page.verdict.robustness.text()
    path = save_to("schedule.csv")
    press(page, "Save schedule…")
    assert "illustrative" in path.read_text("utf-8-sig")


def test_a_release_cannot_kill_more_than_there_are(open_page):
    page = orbits_of(open_page, "order-1")
    type_into(page, "alpha", 1.5)
    assert "below h/k = 1" in field(page, "alpha").problem.text()
    assert page.release.alpha == 0.3


def test_a_size_is_chosen_on_the_cost_curve(open_page):
    page = orbits_of(open_page, "cheap-visits")
    assert layer(page.costs, "Cheapest").x == [0.15]
    click_at(page, page.costs, 0.31, 0.1)
    assert layer(page.successor, "Stable orbit").x == pytest.approx([0.535176], abs=1e-6)
    pick(page, page.preset, "order-3")
    assert len(page.orbits.table.rows) == 3 and "can jump over zero" in page.notes.text()
