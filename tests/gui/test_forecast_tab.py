import datetime
from dataclasses import replace

import numpy as np
import pytest
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QAbstractButton, QComboBox, QLineEdit, QSlider

from aphidsim.gui.tabs.forecast import PAGES, AdvicePage, BacktestPage
from aphidsim.gui.window import MainWindow
from aphidsim.study.advice import WhatIfSettings, outlook
from aphidsim.study.commands.opening import study_from
from aphidsim.study.storage.archive import open_study, save_study
from tests.gui.advising import DISTRICT, opened, standings
from tests.support.controls import (
    field,
    layer,
    message,
    page_of,
    pick,
    press,
    settle,
    tab,
    type_into,
)
from tests.support.scouting import study_of, weekly
from tests.support.seasons import make_season, make_study
from tests.support.simulated import simulate

MAY = datetime.date(2024, 5, 1)
DAY = np.arange(0, 30, 3.0)
COUNTS = simulate(DAY, 10, r=0.25, K=900.0**2)


def one_field(**details):
    return make_study(make_season(DAY, COUNTS, **details))


def farm():
    counts = {"Calm": [1, 1, 1], "<b>Over</b>": [200, 400, 600], "Near": [200, 330, 480]}
    seasons = [make_season([0, 5, 10], each, site, zero=MAY) for site, each in counts.items()]
    past = make_season([0, 5], [90, 200], "Calm", "2023", zero=MAY.replace(year=2023))
    return replace(make_study(past, *seasons), as_of=MAY.replace(day=12))


def presets_in(page, unit):
    lists = page.question.findChildren(QComboBox)
    return next(each for each in lists if each.accessibleName() == unit and each.isVisible())


def test_the_region_is_asked_once_and_serves_the_next_study(show, tmp_path):
    window = settle(show(MainWindow()))
    opened(window, tmp_path / "a.csv", DISTRICT)
    page = page_of(window, 0)
    assert set(standings(window).values()) == {"No advice"}
    pick(page, page.region.choice, "ontario")
    assert (set(standings(window).values()), page.region.isVisible()) == ({"No action"}, False)
    later = settle(show(MainWindow()))
    opened(later, tmp_path / "b.csv", DISTRICT)
    assert (page_of(later, 0).region.isVisible(), later.session.modified) == (False, False)
    page = tab(later, "forecast")
    assert page.threshold.region.choice.currentData() == "ontario"
    assert "threshold of 12 per stem" in page.card.text.text()


def test_the_page_leads_with_one_reason_and_keeps_the_method_behind_a_button(open_page):
    page = open_page(AdvicePage, one_field(sample_size=[50] * len(DAY)))
    assert not page.reasons.isVisible()
    assert (page.notes.text(), "preset" in page.card.text.text()) == ("", False)
    press(page, "Equations and source")
    said = message(page)
    assert all(words in said for words in ("Taylor's law", "NY/T 612", "How to sample"))


def test_a_preset_that_is_picked_for_an_unknown_crop_serves_it(open_page):
    page = open_page(AdvicePage, study_of(weekly("Crop,Aphids per stem", "Emmer,9"), None))
    pick(page, presets_in(page, "Aphids per stem"), "wheat-china")
    assert page.headline.text() == "Treat now"


def test_each_species_limit_is_edited_by_itself(open_page):
    study = study_of(
        weekly("Greenbug per stem,Grain aphid per stem,GS", "1,6,65"), "wheat-nebraska"
    )
    page = open_page(AdvicePage, study)
    assert page.headline.text() == "Treat now"
    type_into(page, "per-stem@60|Sitobion avenae", 40)
    assert page.headline.text() == "No treatment needed"


def test_advice_follows_the_threshold_and_the_preset_can_be_restored(open_page):
    page = open_page(AdvicePage, one_field())
    assert (page.headline.text(), page.card.tone) == ("Treat now", "urgent")
    type_into(page, "per-100-stems", 90000)
    assert page.headline.text() == "No treatment needed"
    assert layer(page.chart, "Threshold: 90,000 per 100 stems").at == 90000
    press(page, "Equations and source")
    assert "with your changes" in message(page)
    press(page, "Restore the preset")
    assert page.headline.text() == "Treat now"


def test_one_click_settles_unit_and_threshold_and_a_saved_study_keeps_them(
    open_page, qtbot, tmp_path
):
    (tmp_path / "counts.csv").write_text("day,aphids\n0,120\n5,300\n")
    page = open_page(AdvicePage, study_from(tmp_path / "counts.csv", {}))
    assert page.question.isVisible()
    assert not [b for b in page.question.findChildren(QAbstractButton) if "%" in b.text()]
    pick(page, presets_in(page, "Aphids per plant"), "soybean")
    assert (page.headline.text(), page.question.isVisible()) == ("Treat now", False)
    with qtbot.waitSignal(page.session.bulletin_requested):
        press(page, "Save bulletin…")
    save_study(page.session.study, tmp_path / "kept.aphidsim")
    study = open_study(tmp_path / "kept.aphidsim")
    assert outlook(study, study.survey.seasons[0]).advice.verdict == page.card.text.text()
    pick(page, page.threshold.unit, None)
    assert page.question.isVisible()


@pytest.mark.parametrize(("crop", "offered"), [("", True), ("冬小麦", True), ("油菜", False)])
def test_a_cereals_plants_can_be_taken_for_stems(open_page, tmp_path, crop, offered):
    rows = f"田块,作物,day,调查株数,蚜虫总数\n甲,{crop},0,50,500\n甲,{crop},7,50,900\n"
    (tmp_path / "counts.csv").write_text(rows, "utf-8")
    page = open_page(AdvicePage, study_from(tmp_path / "counts.csv", {}))
    assert ("per stem" in page.card.text.text()) == offered
    if offered:
        pick(page, page.question.region.choice, "china")
        press(page, "Wheat, China: 5 per stem")
        assert page.headline.text() == "Treat now"
        assert "18 per stem" in page.card.text.text()


def test_a_typed_threshold_settles_it_and_a_bad_one_is_refused(open_page):
    page = open_page(AdvicePage, one_field(unit="other"))
    own = page.question.own
    QTest.keyClicks(own.editor, "-5")
    press(page, "Use it")
    assert "above 0" in own.problem.text()
    own.editor.setText("40")
    press(page, "Use it")
    assert page.headline.text() == "Treat now"
    assert field(page, "other").editor.text() == "40"


def test_what_if_runs_stand_beside_doing_nothing_and_ask_for_what_they_lack(open_page):
    page = open_page(AdvicePage, one_field())
    assert not page.scenarios.isVisible()
    press(page, "What if")
    type_into(page, "killed", 80)
    sprayed, untouched = (
        layer(page.scenarios, name).y for name in ("Spray on day 28, killing 80%", "Do nothing")
    )
    assert sprayed[3] / untouched[3] == pytest.approx(0.2, rel=0.01)
    assert not field(page, "growth").isVisible()
    rough = make_study(make_season(range(0, 27, 3), [5, 900, 30] * 3))
    page = open_page(AdvicePage, rough.with_settings(WhatIfSettings(killed=80)))
    assert "is not run" in page.limits.text()
    assert field(page, "growth").isVisible()
    type_into(page, "growth", 0.2)
    assert len(page.outcomes.table.rows) == 2


def test_another_fields_advice_is_never_left_standing(open_page):
    page = open_page(AdvicePage, farm())
    page.session.choose(page.session.study.survey.seasons[2])
    assert (page.card.text.text(), page.save.isVisible()) == ("", False)
    assert settle(page).headline.text() == "Treat now"


def test_replay_shows_only_what_was_known_on_each_date(open_page):
    page = open_page(BacktestPage, one_field())
    assert "8 forecasts" in page.headline.text()
    assert sum(page.crossings.table.rows[0][1:3]) == 1
    QTest.keyClick(page.slider, Qt.Key.Key_Home)
    assert "no trend or forecast" in settle(page).card.text.text()
    for _ in range(3):
        QTest.keyClick(page.slider, Qt.Key.Key_Right)
    settle(page)
    assert list(layer(page.replay, "Counts").x) == [0, 3, 6, 9]
    assert list(layer(page.replay, "Counted later").y) == list(COUNTS[4:])
    assert "on day 12" in page.outcome.text()
    QTest.keyClick(page.slider, Qt.Key.Key_End)
    assert settle(page).card.headline.text() == "Treat now"
    assert "8 forecasts" in page.headline.text()


@pytest.mark.parametrize("kind", PAGES)
@pytest.mark.parametrize("counts", [None, [np.nan], [7], [0, 0, 0, 0]])
def test_each_page_explains_thin_data_and_labels_its_controls(open_page, kind, counts):
    study = counts and make_study(make_season(range(len(counts)), counts, unit=None))
    page = open_page(kind, study)
    assert page.headline.text().endswith((".", "advice", "first"))
    assert "fault" not in page.headline.text()
    for control_kind in (QAbstractButton, QComboBox, QLineEdit, QSlider):
        for control in page.findChildren(control_kind):
            if control.isVisible():
                assert control.toolTip()
                assert control.accessibleName() or control.text()
