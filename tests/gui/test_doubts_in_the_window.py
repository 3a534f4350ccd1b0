"""Doubts, questions, the trace and presets, through the window's controls."""

import datetime

import pytest
from PySide6.QtCore import Qt

from aphidsim.gui.tabs.forecast import AdvicePage
from aphidsim.records.sources import Draft, Source
from aphidsim.study.advice import CostSettings
from aphidsim.study.thresholds import AdviceSettings
from aphidsim.study.thresholds.presets import read_preset
from tests.support.controls import (
    layer,
    mend,
    pick,
    press,
    settle,
    tab,
    type_into,
    type_keys,
    words_in,
)
from tests.support.scouting import study_of, weekly
from tests.support.sheets import as_file, counts

HEADERS = "Field,Crop,Tillers checked,Aphids,GS"
RECENT = {"end": datetime.date.today(), "step": 5}
NORTH = weekly(HEADERS, "North,Wheat,50,110,33", "North,Wheat,50,450,93", **RECENT)
FARM = (
    NORTH
    + weekly(HEADERS, "Mill,Barley,50,5,33", "Mill,Barley,50,300,37", **RECENT).split("\n", 1)[1]
)
GROUPS = "Date,Gruppe,Aphids\n" + "".join(
    f"2024-05-{day},{group},{n * day}\n"
    for day in (10, 20)
    for group, n in (("Öl", 1), ("Seife", 3))
)


def offered(window, sheet):
    window.files.workbook_loaded.emit(Draft(Source(as_file(sheet))))
    return tab(settle(window), "data")


def current_cell(page):
    index = page.grid.currentIndex()
    return page.title, index.row(), page.grid.headers[index.column()]


def test_the_card_leads_to_the_cell_and_mending_it_gives_the_advice(window):
    offered(window, NORTH)
    page = tab(window, "forecast")
    assert (page.headline.text(), page.card.tone) == ("Check the data before you act", "caution")
    assert "“No action”. At the stage before, it is “Treat”." in page.card.text.text()
    press(page, "Check cell F3")
    history = settle(window).current_host.page
    assert current_cell(history) == ("History", 1, "GS")
    type_keys(history.grid, "39\n")
    assert not history.doubts.isVisible()
    assert tab(window, "forecast").headline.text() == "Treat now"
    assert not page.card.check.isVisible()


def test_confirming_clears_that_doubt_and_no_later_one(window):
    page = offered(window, NORTH)
    assert "from “33”" in words_in(page.doubts)
    assert "F3" in words_in(page.doubts)
    press(page, "Show it")
    page = settle(window).current_host.page
    assert current_cell(page) == ("History", 1, "GS")
    press(page, "It is right")
    assert not page.doubts.isVisible()
    assert "past the stage" in tab(window, "forecast").headline.text()
    mend(window, 1, "GS", "92")
    assert "to “92”" in words_in(page.doubts)


def test_confirming_the_enemies_basis_lets_them_hold(window):
    page = offered(window, weekly("Aphids per 100 stems,Ladybirds", "600,9", **RECENT))
    assert "might change the advice" in tab(window, "forecast").warnings.text()
    press(tab(window, "data"), "They were")
    assert not page.doubts.isVisible()
    assert "enemies may hold" in tab(window, "forecast").headline.text()


def test_the_summary_owns_up_to_a_count_that_could_not_be_used(window):
    page = offered(window, NORTH.replace("50,450", ",450"))
    assert "Left out: 1 cell." in page.notes.text()


def test_a_value_is_traced_to_its_cells(window):
    page = offered(window, NORTH)
    page.table.grid.setCurrentIndex(page.table.grid.model().index(1, 1))
    assert page.how.text() == "From E3 and D3: ÷ 50 (Tillers checked)"
    cells = (page.raw.grid.model().index(2, column) for column in range(6))
    assert [c.column() for c in cells if c.data(Qt.ItemDataRole.BackgroundRole)] == [3, 4]


@pytest.mark.parametrize(
    ("role", "outcome", "series"),
    [
        ("series", "2 series", [[10, 20], [30, 60]]),
        ("replicate", "20, 40, the last on 20 May", [[20, 40]]),
        ("part", "40, 80", [[40, 80]]),
    ],
)
def test_each_choice_gives_what_the_confirmation_showed(window, role, outcome, series):
    page = offered(window, GROUPS)
    pick(page, page.confirmation.boxes["Gruppe"], role)
    assert outcome in words_in(page.confirmation)
    press(page, "Use this reading")
    assert list(counts(window.session.study.survey).values()) == series
    assert not page.confirmation.isVisible()
    assert "you last chose" in offered(window, GROUPS).notes.text()


def test_a_role_is_given_from_its_menu(window):
    page = offered(window, "date,aphids,probe\n2024-04-02,5,11\n")
    menu = page.columns.box_of("probe").role_menu()
    weather = next(action for action in menu.actions() if action.text() == "Weather")
    weather.menu().actions()[0].trigger()
    assert settle(page).session.season.columns["temperature"].tolist() == [11]


def test_many_unused_values_are_forgotten_at_once(window, tmp_path):
    (path := tmp_path / "a.csv").write_text(weekly("Aphids", 1, 2, 3))
    window.open_path(path)
    for row in range(3):
        mend(settle(window), row, 1, "9")
    path.write_text("Date,Aphids\n2024-05-01,7\n")
    press(page := tab(window, "data"), "Reload")
    press(page, "Remove")
    assert window.session.season.aphids.tolist() == [7]
    assert not page.doubts.isVisible()


def test_a_preset_chosen_for_one_crop_leaves_the_other(open_page, save_to):
    study = study_of(FARM, None, today=None).with_settings(AdviceSettings(region="china"))
    page = open_page(AdvicePage, study)
    session, (mill, north) = (
        page.session,
        sorted(page.session.study.survey.seasons, key=lambda s: s.site),
    )
    session.choose(mill)
    assert settle(page).threshold.scope.currentText() == "For the crop “Barley”"
    pick(page, page.threshold.preset, "wheat-north-dakota")
    type_into(page, "per-stem", 10)
    assert layer(page.chart, "Threshold: 10 per stem")
    path = save_to("mine.toml")
    press(page, "Save as…")
    assert (read_preset(path).number("per-stem"), read_preset(path).last_stage) == (10, 82)
    session.choose(north)
    assert layer(settle(page).chart, "Threshold: 5 per stem")


def test_whether_a_spray_pays_stands_beside_the_action_once_asked_for(open_page):
    sheet = weekly("Aphids per plant", 100, 300, **RECENT)
    page = open_page(AdvicePage, study_of(sheet, "soybean", today=None))
    assert not page.payoff.isVisible()
    press(page, "Does a spray pay?")
    for name, value in {"price": 10, "harvest": 50, "cost": 1e6}.items():
        type_into(page, name, value)
    assert page.session.setting(CostSettings).cost == 1e6
    assert "The chance that it pays is under 1%" in words_in(page.card)
    assert page.headline.text() == "Treat now"
