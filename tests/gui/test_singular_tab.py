"""The Singular tab and continuous release, through their controls."""

import csv

import pytest

from aphidsim.gui.tabs.singular import OrbitPage, OutcomePage, ReleasePage
from aphidsim.study.singular import ModelSettings, OrbitSettings
from aphidsim.study.singular.presets import PRESETS
from aphidsim.study.study import Study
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
from tests.support.singular_peer import FAST_ENEMIES


def on_figure(number):
    return Study().with_settings(*PRESETS[f"figure-{number}"].applied(Study()))


def tick(page, name):
    field(page, name).editor.click()
    settle(page)


def test_a_preset_shows_its_cycle_under_either_rule_and_without_jumps(open_page):
    page = open_page(OrbitPage)
    assert "ε\xa0=\xa00.1" in page.scaling.text()
    pick(page, page.preset, "figure-12")
    assert page.headline.text() == "Outbreaks recur every 1.21 time units, peaking at 4 aphids."
    pick(page, "exit", "delayed")
    tick(page, "both_rules")
    tick(page, "overlay")
    assert "every 5.44 time units" in page.headline.text()
    assert "At ε = 0.01, outbreaks recur every 5.55" in page.notes.text()
    assert max(layer(page.aphids, "Return at once").y[-100:]) == pytest.approx(4)
    assert max(layer(page.plane, "ε = 0.01").x) > 9


def test_a_click_starts_an_orbit_on_its_side_of_the_repelling_branch(open_page):
    page = open_page(OrbitPage, on_figure(1))
    click_at(page, page.plane, 8, 0.6)
    assert layer(page.plane, "Orbit").y[1:].max() == 0
    assert "enemies settle at 5.5" in page.headline.text()
    click_at(page, page.plane, 8, 1.4)
    assert page.headline.text() == "Aphids settle at 2.82, with 8.32 enemies."
    assert page.session.setting(OrbitSettings).x0 == pytest.approx(8, abs=0.05)


def test_a_slider_redraws_and_leaves_the_preset(open_page):
    page = open_page(OrbitPage, on_figure(1))
    field(page, "a").slider.setValue(200)
    assert "collapse" in settle(page).headline.text()
    assert page.preset.currentText() == "Your own values"
    assert [row[0] for row in page.table.table.rows] == ["M1", "M2", "M3"]


def test_a_bad_value_is_refused_beside_its_field_with_the_range(open_page):
    page = open_page(OrbitPage, on_figure(1))
    type_into(page, "b", -2)
    assert "Other food b must be at least" in field(page, "b").problem.text()
    assert page.session.setting(ModelSettings).model.b == 5.5


def test_too_long_a_run_leaves_no_curve(open_page):
    page = open_page(OrbitPage, on_figure(12))
    type_into(page, "duration", 1e6)
    assert "too many outbreaks" in page.headline.text()
    assert not page.plane.figure.layers
    assert not page.table.table.rows


def test_changing_units_drops_a_start_that_was_in_the_old_ones(open_page):
    page = open_page(OrbitPage, on_figure(17))
    pick(page, "units", "field")
    assert page.session.setting(OrbitSettings) == OrbitSettings()
    assert page.aphids.figure.x.label == "Days"


def test_a_click_in_the_map_sets_both_parameters(open_page):
    page = open_page(OutcomePage, on_figure(1))
    click_at(page, page.map, 6, 0.3)
    model = page.session.setting(ModelSettings).model
    assert (model.a, model.b) == pytest.approx((6, 0.3), rel=0.03)
    assert page.headline.text().startswith("Outbreaks recur")
    pick(page, "up", "l")
    assert page.map.figure.y.label == "Aphid ceiling l"


def test_the_target_decides_the_plan_and_the_schedule_can_be_saved(open_page, save_to):
    page = open_page(ReleasePage, on_figure(1))
    for target, sentence in [
        (3.5, "Release nothing"),
        (2.3, "Release 1.64 enemies over 1.32 days, then 1.27 a day"),
        (1, "Release 0.939 enemies over 0.337 days to collapse the outbreak, then stop."),
    ]:
        type_into(page, "target", target)
        assert page.headline.text().startswith(f"In the model: {sentence}")
    assert "c1 = 0.32" in page.gains.text()
    assert "of 200 trials" in page.verdict.robustness.text()
    assert layer(page.aphids, "Without release").y[-1] == pytest.approx(2.822875656)
    path = save_to("schedule.csv")
    press(page, "Save schedule…")
    rows = list(csv.DictReader(path.read_text("utf-8-sig").splitlines()))
    assert sum(float(row["Enemies to release"]) for row in rows) == pytest.approx(0.939222)
    assert {row["Basis"] for row in rows} == {"illustrative"}


def test_the_papers_controllers_run_with_gains_set_by_hand(open_page):
    page = open_page(ReleasePage)
    pick(page, page.preset, "figure-19")
    assert layer(page.aphids, "With release").y[-1] == pytest.approx(0.9187, abs=0.02)
    assert "Do not aim for this low state" in page.warnings.text()
    pick(page, "start", "upper")
    type_into(page, "c2", 0.65)
    assert layer(page.enemies, "With release").y[-1] == pytest.approx(8.25, abs=0.05)


def test_a_start_outside_the_outbreak_is_refused_and_no_plan_stays(open_page):
    page = open_page(ReleasePage, on_figure(1))
    type_into(page, "aphids_now", 1)
    assert "at least 2 aphids and below 5" in field(page, "aphids_now").problem.text()
    assert not page.schedule.table.rows
    assert not page.verdict.save.isEnabled()
    type_into(page, "aphids_now", 4)
    assert not field(page, "aphids_now").problem.text()
    assert page.verdict.save.isEnabled()


def test_typed_field_values_get_the_full_equations_answer_on_every_page(open_page):
    page = open_page(OrbitPage)
    for name, value in vars(FAST_ENEMIES).items():
        type_into(page, name, value)
    assert "collapse once" in page.headline.text() and "settle at 8.58" in page.headline.text()
    assert "differs here: Outbreaks recur every 4.75 days" in page.notes.text()
    assert layer(page.aphids, "Full equations").y[-1] == pytest.approx(8.58, rel=0.02)
    assert "misprint" not in page.scaling.text()
    assert "the misprint would give 30.6, not 735" in corrections(page)
    outcomes = open_page(OutcomePage, page.session.study)
    assert outcomes.headline.text().startswith("Enemies hold aphids steady")
    assert len(layer(outcomes.map, "The limit differs").x) > 100
    assert outcomes.map.figure.layers[0].values.shape == (300, 300)
    release = open_page(ReleasePage, page.session.study)
    assert release.headline.text().startswith("In the model: Release nothing")
    assert "in 200 of 200 trials" in release.verdict.robustness.text()
