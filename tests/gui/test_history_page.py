"""A field's history, worked through its controls."""

import datetime

import pytest

from aphidsim.gui.session import Session
from aphidsim.gui.tabs.fields import HistoryPage
from aphidsim.study.examples import EXAMPLES
from tests.gui.advising import (
    DISTRICT,
    HEADERS,
    TODAY,
    advice_page,
    ago,
    counts_in,
    north,
    opened,
    standings,
)
from tests.support.controls import (
    at,
    dialog_of,
    history,
    mend,
    page_of,
    paste,
    press,
    settle,
    shortcut,
    type_keys,
)
from tests.support.sheets import dates


@pytest.fixture
def window(window, tmp_path):
    return opened(window, tmp_path / "a.csv", DISTRICT)


def shown(page, column):
    return [row[page.grid.headers.index(column)].text for row in page.grid.rows]


def test_a_mended_count_changes_the_advice_and_can_go_back_to_the_files(window, tmp_path):
    page = mend(window, 2, 1, "9", "North")
    assert (page.advice.text(), shown(page, "From")[2]) == ("Advice: Treat", "a.csv, changed here")
    assert page.grid.rows[2][1].hint == "The file has “0.3”."
    assert (tmp_path / "a.csv").read_text() == DISTRICT
    page.grid.selectAll()
    press(page, "Back to the file's")
    assert counts_in(window) == {"North": [0.1, 0.2, 0.3], "Mill": [0.4, 0.5, 0.6]}
    assert page.advice.text() == "Advice: No action"


@pytest.mark.parametrize(
    ("column", "text", "said"),
    [(1, "-4", "negative"), (1, "4o", "not a number"), (0, "3/4", "year")],
)
def test_a_cell_that_cannot_be_read_changes_nothing(window, column, text, said):
    assert said in mend(window, 2, column, text, "North").remark.text()
    assert not window.session.modified


def test_a_count_is_added_checked_and_removed(window):
    page = mend(window, -1, 0, f"{ago(2)}\t-4", "North")
    assert "negative" in shown(page, "From")[-1]
    assert standings(window)["North"] == "Check the data"
    assert "already" in shown(mend(window, -1, 1, "40", "North"), "From")[-1]
    mend(window, -1, 0, TODAY)
    mend(window, 3, "Crop stage", "booting")
    assert counts_in(window)["North"] == [0.1, 0.2, 0.3, 40]
    assert window.session.season.columns["crop_stage"][-1] == 45
    at(page.grid, 3, 0)
    press(page, "Remove rows")
    assert counts_in(window)["North"] == [0.1, 0.2, 0.3]
    shortcut(window, "Ctrl+Z")
    assert counts_in(window)["North"][-1] == 40


def test_earlier_counts_typed_one_after_another_overwrite_none(window):
    page = mend(window, -1, 0, f"{ago(30)}\t1\t21\n{ago(23)}\t2\t22\n{ago(12)}\t3", "North")
    assert counts_in(window)["North"] == [1, 2, 0.1, 3, 0.2, 0.3]
    assert window.session.season.columns["crop_stage"][:2].tolist() == [21, 22]
    assert shown(page, "Aphids per stem") == ["0.1", "0.2", "0.3", "1", "2", "3", ""]
    page_of(window, 0)
    assert shown(history(window), "Aphids per stem") == ["1", "2", "0.1", "3", "0.2", "0.3", ""]


def test_a_count_is_pasted_under_the_last(window):
    at((page := history(window, "North")).grid, -1, 0)
    paste(page.grid, f"{ago(30)}\t1\n")
    assert counts_in(window)["North"] == [1, 0.1, 0.2, 0.3]


def test_a_files_row_is_removed_and_comes_back(window):
    at((page := history(window, "Mill")).grid, 1, 0)
    press(page, "Remove rows")
    assert (counts_in(window)["Mill"], shown(page, "From")[1]) == ([0.4, 0.6], "a.csv, removed")
    press(page, "Back to the file's")
    assert counts_in(window)["Mill"] == [0.4, 0.5, 0.6]


def test_the_page_stays_on_a_field_that_has_lost_its_last_count(window):
    (page := history(window, "Mill")).grid.selectAll()
    press(page, "Remove rows")
    mend(window, -1, 0, f"{TODAY}\t7")
    assert counts_in(window) == {"North": [0.1, 0.2, 0.3], "Mill": [7]}


def test_a_spray_is_recorded_moved_and_removed(window):
    press(page := history(window, "North"), "Record a spray…")
    (dialog := dialog_of(page)).product.setText("Soap")
    dialog.accept()
    assert standings(window)["North"] == "Watch"
    mend(window, 3, 0, ago(12), "North")
    assert standings(window)["North"] == "No action"
    assert shown(history(window, "North"), "Sprayed") == ["", "Soap", "", "", ""]
    at(page.grid, 1, 0)
    press(page, "Remove rows")
    assert not window.session.season.events


def test_the_doubt_of_a_mistyped_year_leads_to_its_date(window, tmp_path):
    wrong = ago(2) - datetime.timedelta(365)
    opened(window, tmp_path / "b.csv", HEADERS + north(16, 1) + north(9, 2) + north(367, 9))
    page = advice_page(window, "North")
    assert page.headline.text() == "Check the data before you act"
    page.card.check.click()
    grid = settle(window).current_host.page.grid
    assert grid.currentIndex().data() == str(wrong)
    type_keys(grid, f"{ago(2)}\n")
    (season,) = settle(window).session.study.survey.seasons
    assert (season.aphids.tolist(), standings(window)) == ([1, 2, 9], {"North": "Treat"})
    at(history(window).grid, 2, 0)
    press(history(window), "Back to the file's")
    assert [dates(s)[0] for s in window.session.study.survey.seasons] == [str(wrong), str(ago(16))]


def test_a_count_for_an_earlier_season_is_typed_in_that_seasons_unit(window, tmp_path):
    rows = f"A,{ago(370)},300,per 100 stems\nA,{ago(2)},4,per plant\n"
    opened(window, tmp_path / "b.csv", f"Field,Date,Aphids,Unit\n{rows}")
    mend(window, -1, 0, f"{ago(363)}\t500")
    seasons = window.session.study.survey.seasons
    assert [(s.unit, s.aphids.tolist()) for s in seasons] == [
        ("per-100-stems", [300, 500]),
        ("per-plant", [4]),
    ]


def test_a_count_added_to_an_example_keeps_its_name_and_credit(show):
    page = settle(show(HistoryPage(Session(EXAMPLES["yangling"].study()))))
    type_keys(page.grid, "76\t9000\n")
    season = settle(page).session.season
    assert (season.name, season.day[-1], season.aphids[-1]) == ("Yangling · 1987", 76, 9000)
    assert "Piyaratne" in page.session.study.credit
