import numpy as np
import pytest
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest

from aphidsim.gui.tabs.swallowtail.compare import ComparePage
from aphidsim.study.examples import EXAMPLES
from tests.support.controls import layer, pick, press, settle
from tests.support.seasons import make_season, make_study

DAY = np.arange(12) * 5.0
SITES = ("Control", "<b>Treated</b>", "C", "D", "E")


@pytest.fixture
def page(open_page):
    counts = 900 / (1 + 200 * np.exp(-0.2 * DAY))
    seasons = [make_season(DAY + 10 * n, counts / (n + 1), s) for n, s in enumerate(SITES)]
    return open_page(ComparePage, make_study(*seasons))


def names(page):
    return [row[0] for row in page.table.table.rows]


def test_ticking_a_field_adds_its_counts_and_row(page):
    assert names(page) == list(SITES[:4])
    page.seasons.setCurrentRow(4)
    QTest.keyClick(page.seasons, Qt.Key.Key_Space)
    assert names(settle(page)) == list(SITES)
    assert layer(page.curves, "E").x[0] == 40
    assert page.table.table.rows[4][1:3] == [0.2, 180]
    assert page.headline.text().startswith("Aphid-days ran from")


def test_seasons_line_up_and_take_the_chosen_model(page):
    assert layer(page.curves, "C").x[0] == 20
    pick(page, "align", "start")
    assert layer(page.curves, "C").x[0] == 0
    assert "Logistic" in page.notes.text()
    pick(page, "model", "delay")
    assert "Delay" in page.notes.text()


def test_a_trial_is_compared_by_its_plots(open_page):
    page = open_page(ComparePage, EXAMPLES["trial"].study())
    assert page.headline.text().startswith("Product A, Product B and Product C had fewer")
    assert [row[-2] for row in page.table.table.rows] == ["a", "c", "c", "b"]


def test_with_nothing_ticked_the_page_says_what_it_needs(page):
    press(page, "Untick all")
    assert "two or more" in page.headline.text()
    assert (names(page), page.curves.figure.layers) == ([], [])
