import datetime

import pytest

from aphidsim.gui.tabs.controller import PAGES
from aphidsim.gui.tabs.controller.plan import PlanPage
from aphidsim.gui.tabs.report.page import ReportPage
from aphidsim.study.report import ReportSettings
from tests.support.adviser import Adviser, sheet
from tests.support.controls import dialog_of, field, layer, pick, press, settle, type_into


@pytest.fixture
def page(open_page):
    user = Adviser(sheet("A,2024-05-15,650", "B,2024-05-15,2", "Old,2024-05-01,900"))
    for name in ("A", "B", "Old"):
        user.set_threshold(name, 500)
    return choose(open_page(PlanPage, user.study.until(datetime.date(2024, 5, 15))), 0)


def choose(page, index):
    page.session.choose(page.session.study.survey.seasons[index])
    return settle(page)


def test_the_tab_opens_on_an_order_that_follows_its_controls(page):
    assert PAGES[0] is PlanPage
    assert page.headline.text().startswith("Release 12.1 ladybirds per 100 stems on 17 May 2024.")
    assert layer(page.chart, "With release").y[-1] == pytest.approx(500, rel=1e-3)
    assert layer(page.chart, "Without release").y[-1] == pytest.approx(3932, rel=1e-3)
    for name, value in {"density": 500, "price": 0.02, "spray_cost": 30}.items():
        type_into(page, name, value)
    assert "60.5 ladybirds per m² on 17 May 2024, or 605,000 per hectare" in page.headline.text()
    assert "400 times as much as a spray" in page.warnings.text()
    pick(page, "enemy", "hoverfly_larvae")
    assert "121 hoverfly larvae per m²" in page.headline.text()
    assert field(page, "price").editor.text() == ""
    slider, before = field(page, "stay_days").slider, page.assumed.table.rows[0][1]
    slider.setValue(slider.minimum())
    assert settle(page).assumed.table.rows[0][1] > 2 * before


def test_the_density_and_the_seasons_end_are_each_fields_own(page):
    type_into(page, "density", 500)
    type_into(page, "until", "2042-06-20")
    assert "within a year" in field(page, "until").problem.text()
    type_into(page, "until", "20 June 2024")
    assert [row[0] for row in page.weeks.table.rows] == [
        "17 May",
        "24 May",
        "Weekly, 31 May to 7 Jun",
        "14 Jun",
    ]
    assert choose(page, 1).headline.text().startswith("No release is needed")
    assert [field(page, name).editor.text() for name in ("density", "until")] == ["", ""]
    assert not page.assumed.isVisible()
    assert "too old" in choose(page, 2).headline.text()
    assert field(choose(page, 0), "until").editor.text() == "2024-06-20"


def test_a_release_is_recorded_as_it_was_ordered_and_can_be_undone(page):
    type_into(page, "density", 500)
    press(page, "Record a release…")
    dialog = dialog_of(page)
    assert (dialog.when.text(), dialog.number.text()) == ("2024-05-17", "60.48")
    dialog.number.setText("-3")
    dialog.accept()
    assert "above zero" in dialog.problem.text()
    dialog.number.setText("50")
    dialog.accept()
    assert settle(page).headline.text().startswith("A release is on record for 17 May 2024.")
    assert page.session.season.releases[0][1].enemies == pytest.approx(10)
    assert layer(page.chart, "With release").y[-1] > 500
    page.session.history.undo()
    assert settle(page).headline.text().startswith("Release 60.5 ladybirds")


def test_a_field_with_no_threshold_is_sent_to_set_one(open_page, qtbot):
    user = Adviser(sheet("A,2024-05-15,9", headers="Field,Date,Aphids per leaf"))
    page = open_page(PlanPage, user.study.until(datetime.date(2024, 5, 15)))
    assert "has no threshold" in page.headline.text()
    with qtbot.waitSignal(page.session.page_requested):
        press(page, "Set a threshold…")


def test_the_plan_is_added_to_a_bulletin_by_its_own_tick(open_page):
    page = open_page(ReportPage)
    pick(page, "kind", "full")
    assert not field(page, "plan_in_bulletin").isVisible()
    pick(page, "kind", "bulletin")
    field(page, "plan_in_bulletin").editor.click()
    assert settle(page).session.setting(ReportSettings).plan_in_bulletin
