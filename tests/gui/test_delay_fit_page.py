from aphidsim.gui.tabs.delay.fit import FitPage
from aphidsim.study.swallowtail.printed import printed_path
from tests.controls import field, settle, type_into
from tests.seasons import make_study


def test_a_parameter_is_freed_or_held_but_never_both(open_page):
    page = open_page(FitPage, make_study(printed_path("2007").season))

    def benefit():
        return next(row for row in settle(page).values.table.rows if row[0].startswith("Group"))

    assert "95%" in page.headline.text()
    field(page, "search").editor.click()
    assert (benefit()[-1], "75%" in page.headline.text()) == ("assumed", True)
    field(page, "free_b").editor.click()
    assert (benefit()[-1], "95%" in page.headline.text()) == ("fitted", True)
    type_into(page, "b", 1e-4)
    assert benefit()[1::3] == [1e-4, "held"]
    assert not field(page, "free_b").editor.isChecked()
    field(page, "free_b").editor.click()
    assert (benefit()[-1], field(page, "b").editor.text()) == ("fitted", "")
