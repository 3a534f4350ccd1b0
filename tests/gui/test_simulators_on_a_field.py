import numpy as np
import pytest

from aphidsim.gui.tabs import delay, locust, singular
from aphidsim.gui.widgets.simulator import FIELD, OWN
from aphidsim.study.examples import EXAMPLES
from aphidsim.study.locust import LocustSettings
from aphidsim.study.singular import ModelSettings
from tests.support.controls import click_at, field, layer, pick, press, settle, type_into, use
from tests.support.seasons import make_season, make_study

ORBITS = [(singular.OrbitPage, "r_N", "figure-12"), (delay.OrbitPage, "a", "3.1(2)")]


def district():
    return EXAMPLES["district"].study()


@pytest.mark.parametrize(("kind", "rate", "preset"), ORBITS)
def test_it_opens_on_the_field_and_a_preset_is_a_click_away(open_page, kind, rate, preset):
    page = open_page(kind, EXAMPLES["simulated"].study())
    season, view = page.session.season, page.season.aphids
    assert page.headline.text().startswith(f"Fitted to {season.name}")
    assert layer(view, "Counts").y.tolist() == season.aphids.tolist()
    assert layer(view, "Model").x[[0, -1]].tolist() == season.day[[0, -1]].tolist()
    assert layer(view, "Spray").at == season.events[0].day
    assert view.isVisible() and not page.plane.isVisible() and not page.session.modified
    pick(page, page.preset, preset)
    assert f"a preset's values. They say nothing about {season.name}" in page.warnings.text()
    assert page.plane.isVisible() and not view.isVisible()
    type_into(page, "a", 0.77)
    pick(page, page.preset, FIELD)
    assert page.headline.text().startswith("Fitted to")
    pick(page, page.preset, OWN)
    assert field(page, "a").editor.text() == "0.77"
    assert "do not follow the counts" in page.warnings.text()


@pytest.mark.parametrize(("kind", "rate", "preset"), ORBITS)
def test_a_change_stays_with_its_field_until_it_is_undone(open_page, kind, rate, preset):
    page = open_page(kind, district())
    first, second = page.session.study.survey.seasons[:2]
    page.session.choose(first)
    fitted = layer(settle(page).season.aphids, "Model").y
    type_into(page, rate, 0.01)
    assert page.headline.text().startswith("With your changes")
    assert field(page, rate).mark.text() == "changed by you"
    assert layer(page.season.aphids, "Model").y.max() < fitted.max() / 2
    assert layer(page.season.aphids, "As fitted").y == pytest.approx(fitted)
    page.session.choose(second)
    assert second.name in settle(page).headline.text() and not page.setup.changes
    page.session.choose(first)
    assert field(settle(page), rate).editor.text() == "0.01"
    press(page, "Back to the fitted values")
    assert layer(page.season.aphids, "Model").y == pytest.approx(fitted)
    assert not page.session.modified


def test_a_preset_that_was_chosen_before_any_data_does_not_hide_the_field(open_page):
    page = open_page(delay.OrbitPage)
    pick(page, page.preset, "3.1(2)")
    study = EXAMPLES["simulated"].study()
    page.session.open_study(study.with_settings(*page.session.study.settings.values()))
    assert settle(page).headline.text().startswith("Fitted to")


@pytest.mark.parametrize("kind", [singular.OutcomePage, delay.BifurcationPage])
def test_the_long_run_makes_no_claim_that_rests_on_a_placeholder(open_page, kind):
    days = np.arange(0, 50, 5)
    page = open_page(kind, make_study(make_season(days, 900 / (1 + 80 * np.exp(-0.2 * days)))))
    assert "no forecast for that field" in page.headline.text()
    assert "do not settle" in page.warnings.text() and not page.notes.text()


def test_a_click_in_the_map_changes_the_fields_values_and_not_the_saved_ones(open_page):
    page = open_page(singular.OutcomePage, EXAMPLES["simulated"].study())
    click_at(page, page.map, 2 * page.model.field.c, 2 * page.model.field.k_P)
    assert page.setup.changes.keys() == {"c", "k_P"}
    assert page.session.setting(ModelSettings).field == ModelSettings().field


@pytest.mark.parametrize("kind", [*locust.PAGES, delay.FoldPage])
def test_a_page_that_cannot_take_the_counts_says_whose_values_it_shows(open_page, kind):
    page = open_page(kind, EXAMPLES["yangling"].study())
    said = page.warnings if kind is delay.FoldPage else page.headline
    assert "They say nothing about Yangling · 1987" in said.text()


def test_the_locust_example_opens_on_its_counts_and_every_page_takes_its_values(open_page):
    page = open_page(locust.OrbitPage, EXAMPLES["locust"].study())
    assert "the counts support switching" in page.headline.text()
    assert len(layer(page.series, "Counts").y) == 60 and layer(page.cobweb, "Ricker map")
    assert layer(page.series, "Threshold DT").at == pytest.approx(300, rel=0.1)
    type_into(page, "DT", 380)
    folds = open_page(locust.FoldPage, page.session.study)
    assert (page.setup.fitted["K"], 380) == (folds.locust.model.K, folds.locust.model.DT)
    assert "In the model: " in folds.notes.text()
    assert page.session.setting(LocustSettings).model == LocustSettings().model


@pytest.mark.parametrize("typed", [True, False])
def test_the_sliders_of_the_start_and_the_noise_follow_the_scale(open_page, typed):
    page = open_page(locust.OrbitPage, None if typed else EXAMPLES["locust"].study())
    if typed:
        type_into(page, "K", 400)
    for name in ("H0", "sigma"):
        slider = field(page, name).slider
        slider.setValue(slider.maximum() // 2)
    assert (settle(page).locust.start.H0, page.locust.noise.sigma) == pytest.approx((500, 10))


def test_the_locust_example_opens_on_its_tab(window):
    use(window, "Simulated locusts")
    assert "the counts support switching" in window.current_host.page.headline.text()
