"""A study that is begun in the window: its fields, seasons and units, and saving it."""

import pytest
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest

from aphidsim.gui.menus import COUNTS, FIELD_LIST
from aphidsim.gui.window import MainWindow
from aphidsim.study.storage.archive import open_study
from tests.gui.advising import (
    DISTRICT,
    TODAY,
    advice_page,
    ago,
    comment,
    counts_in,
    opened,
    reload,
    standings,
    type_count,
    with_chosen,
)
from tests.support.controls import (
    at,
    dialog_of,
    history,
    message,
    page_of,
    paste,
    pick,
    press,
    set_date,
    settle,
    shortcut,
    tab,
    type_into,
    type_keys,
    use,
    words_in,
)

FIELDS = "Home\tAnn\twheat\nHome\tBob\twheat\nMill\tBob\tbarley\n"
NAMES = ["Ann · Home", "Bob · Home", "Mill"]


def ok(dialog):
    window = dialog.parent().window()
    press(dialog.parent(), "OK")
    return settle(window)


@pytest.fixture
def begun(window):
    use(window, "Start a new study")
    type_keys((dialog := dialog_of(window)).grid, FIELDS)
    return ok(dialog)


@pytest.fixture
def counted(begun):
    """On two visits, the last of them today."""
    page = page_of(begun, COUNTS)
    type_keys(page.grid, "0.2\n0.4\n2\n")
    at(history(begun, "Mill").grid, -1, 0)
    type_keys(history(begun).grid, f"{ago(7)}\t1\n")
    return settle(begun)


def own_threshold(window, name, value):
    page = advice_page(window, name)
    scope = page.threshold.scope
    scope.setCurrentIndex(scope.count() - 1)
    scope.activated.emit(scope.count() - 1)
    pick(page, page.threshold.preset, "custom")
    type_into(page, "per-stem", value)


def test_a_new_study_leads_from_its_fields_to_the_grid_and_to_advice(begun):
    page = begun.current_host.page
    assert page.grid.names == NAMES
    press(page, "Type this week's counts")
    page = settle(begun).current_host.page
    assert (page.when.text(), page.grid.headers[1]) == (str(TODAY), "Aphids per stem")
    assert "file" not in words_in(page)
    type_keys(page.grid, "0.1\t50\n12\t50\n")
    assert settle(page).grid.rows[1][-1].text == "Treat · 12 per stem"
    assert standings(begun) == {"Ann · Home": "No action", "Bob · Home": "Treat"}
    assert "No count yet: Mill." in begun.current_host.page.notes.text()
    assert tab(begun, "data").table.table.rows


def test_every_page_opens_on_a_study_with_no_count(begun):
    for name, host in begun.hosts.items():
        tab(begun, name)
        for _ in host.pages:
            begun.turn_page()
            assert "an example first" not in settle(begun).current_host.page.headline.text()


@pytest.mark.parametrize(
    ("keys", "said"), [("", "needs a name"), ("\tAnn", "needs a name"), ("mill\tbob", "already")]
)
def test_a_field_that_cannot_be_added_says_why(begun, keys, said):
    press(begun.current_host.page, "Add fields…")
    type_keys((dialog := dialog_of(begun)).grid, keys)
    assert said in (ok(dialog) and dialog.problem.text())
    assert len(begun.session.study.records.fields) == 3


def test_fields_are_pasted_and_not_lost_to_escape(begun, answer):
    press(page := begun.current_host.page, "Add fields…")
    paste((dialog := dialog_of(begun)).grid, "Crop\tField\noats\t<b>Top</b>\nwheat\tLow\n")
    asked = answer(None)
    QTest.keyClick(dialog.grid, Qt.Key.Key_Escape)
    assert asked == ["What you typed here would be lost."]
    pick(page, dialog.unit, "per-100-stems")
    ok(dialog)
    assert page.grid.names[3:] == ["<b>Top</b>", "Low"]
    assert [page.grid.rows[3][at].text for at in (1, -1)] == ["oats", "Aphids per 100 stems"]
    grid = page_of(begun, COUNTS).grid
    at(grid, "Low", "Aphids per 100 stems")
    assert not grid.rows[4][grid.headers.index("Aphids per stem")].editable
    type_keys(grid, "600\n")
    assert standings(begun) == {"Low": "Treat"}


def test_a_renamed_field_keeps_its_threshold_comment_and_counts(counted):
    own_threshold(counted, "Mill", 1.5)
    comment(counted, "Mill", "By the gate")
    dialog = dialog_of(with_chosen(counted, "Rename…", "Mill"))
    QTest.keyClicks(dialog.name, "home")
    assert "already" in (ok(dialog) and dialog.problem.text())
    dialog.name.setText("Old mill")
    ok(dialog)
    assert standings(counted)["Old mill"] == "Treat"
    assert (comment(counted, "Old mill"), counts_in(counted)["Old mill"]) == ("By the gate", [1, 2])
    shortcut(counted, "Ctrl+Z")
    assert standings(counted)["Mill"] == "Treat"


def test_a_merge_keeps_both_fields_counts_and_undoing_it_keeps_later_work(counted, answer):
    own_threshold(counted, "Mill", 0.3)
    comment(counted, "Mill", "By the gate")
    at(grid := page_of(counted, FIELD_LIST).grid, "Mill", "Crop")
    type_keys(grid, "wheat\n")
    answer(str(counted.session.study.select("Bob · Home", None)[0].field_id))
    page = with_chosen(counted, "Merge…", "Bob · Home", "Mill")
    assert page.grid.names == NAMES[:2]
    assert counts_in(counted)["Bob · Home"][0] == 1
    assert counted.session.study.select("Bob · Home", None)[0].doubts
    assert comment(counted, "Bob · Home") == "By the gate"
    own_threshold(counted, "Ann · Home", 0.1)
    shortcut(counted, "Ctrl+Z")
    assert [comment(counted, name) for name in NAMES] == ["", "", "By the gate"]
    assert standings(counted)["Ann · Home"] == "Treat"
    assert standings(counted)["Mill"] == "Treat"
    assert counts_in(counted) == {"Ann · Home": [0.2], "Bob · Home": [0.4], "Mill": [1, 2]}


def test_an_archived_field_leaves_the_week_and_comes_back_whole(counted, save_to):
    with_chosen(counted, "Archive", "Mill")
    assert page_of(counted, COUNTS).grid.names == list(standings(counted))[::-1] == NAMES[:2]
    path = save_to("week.txt")
    use(counted, "Save bulletins for all fields…")
    message(settle(counted))
    assert "Mill" not in path.read_text("utf-8")
    with_chosen(counted, "Restore", "Mill")
    assert page_of(counted, COUNTS).grid.rows[2][1].text == "2"


def test_new_counts_of_an_archived_field_do_not_pass_unseen(window, tmp_path):
    old = DISTRICT
    for days in (16, 9, 2):
        old = old.replace(f"Bob,wheat,{ago(days)}", f"Bob,wheat,{ago(days + 280)}")
    with_chosen(opened(window, path := tmp_path / "a.csv", old), "Archive", "Mill")
    assert "Mill" not in words_in(page_of(window, 0))
    reload(window, path, f"{old}Mill,Bob,wheat,{ago(1)},9\n")
    assert "archived and so left out: Mill." in words_in(page_of(window, 0))


def test_in_a_new_year_the_grid_offers_a_season_with_its_own_crop_and_unit(window, tmp_path):
    last_year = DISTRICT
    for days in (16, 9, 2):
        last_year = last_year.replace(str(ago(days)), str(ago(days + 280)))
    page = page_of(opened(window, tmp_path / "a.csv", last_year), COUNTS)
    assert page.headline.text() == f"2 fields have no season under way on {TODAY}."
    press(page, "Start a season…")
    dialog = dialog_of(page)
    assert "at least one" in (ok(dialog) and dialog.problem.text())
    pick(page, dialog.unit, "per-plant")
    type_keys(dialog.grid, "soybean")
    ok(dialog)
    assert (page.grid.names, page.grid.headers[1]) == (["North"], "Aphids per plant")
    assert page.start.isVisible()
    press(page, "Record a spray…")
    (dialog := dialog_of(page)).when.setText(str(ago(20)))
    ok(dialog)
    type_count(window, "North", "300")
    before, now = window.session.study.select("North", None)
    assert (before.field.crop, before.unit, before.events) == ("wheat", "per-stem", ())
    assert (now.field.crop, now.unit, len(now.events)) == ("soybean", "per-plant", 1)
    assert page.grid.rows[0][-1].text.endswith("Choose a threshold on the Forecast tab")


def test_a_comment_stays_in_its_own_season(counted):
    comment(counted, "Mill", "Last year's")
    dialog = dialog_of(with_chosen(counted, "Start a season…", "Mill"))
    dialog.when.setText(str(ago(-200)))
    type_keys(dialog.grid, "oats\n")
    page = page_of(ok(dialog), COUNTS)
    assert page.grid.rows[2][1].text == "2"
    at(grid := history(counted, "Mill").grid, -1, 0)
    type_keys(grid, f"{ago(-200)}\t3\n")
    assert (counts_in(counted)["Mill"], comment(counted, "Mill")) == ([3], "")


@pytest.mark.parametrize(("convert", "counts"), [(True, [100, 200]), (False, [1, 2])])
def test_one_fields_unit_changes_no_other(counted, convert, counts):
    dialog = dialog_of(page := with_chosen(counted, "Unit…", "Mill"))
    pick(page, dialog.unit, "per-leaf")
    assert "does not convert" in (ok(dialog) and dialog.problem.text())
    pick(page, dialog.unit, "per-100-stems")
    pick(page, dialog.how, convert)
    assert counts_in(ok(dialog)) == {"Ann · Home": [0.2], "Bob · Home": [0.4], "Mill": counts}
    units = [season.unit for season in counted.session.study.survey.seasons]
    assert units == ["per-stem", "per-stem", "per-100-stems"]
    grid = page_of(counted, COUNTS).grid
    shown = {h: c.text for h, c in zip(grid.headers, grid.rows[2], strict=True) if c.editable}
    per_100 = float(shown.get("Aphids per 100 stems") or 100 * float(shown["Aphids per stem"]))
    assert per_100 == counts[-1]


def test_a_spray_in_the_grid_has_the_grids_date_and_needs_no_count(begun):
    page = page_of(begun, COUNTS)
    set_date(page, ago(3))
    at(page.grid, "Mill", 1)
    press(page, "Record a spray…")
    QTest.keyClicks((dialog := dialog_of(page)).product, "Soap")
    grid = history(ok(dialog), "Mill").grid
    assert [cell.text for cell in grid.rows[0] if cell.text] == [str(ago(3)), "Soap", "Typed"]


def test_it_is_saved_and_opens_as_it_was(counted, save_to, answer):
    type_count(counted, "Ann · Home", "1x")
    asked = answer(None)
    assert not counted.close()
    assert "not saved" in asked[0]
    path = save_to("mine.aphidsim")
    use(counted, "Save study")
    assert not counted.isWindowModified()
    use(counted, "Close study")
    grid = page_of(opened(counted, path), COUNTS).grid
    assert [row[1].text for row in grid.rows] == ["1x", "0.4", "2"]
    type_count(counted, "Ann · Home", "1")
    use(counted, "Save study")
    assert [s.aphids.tolist() for s in open_study(path).survey.seasons] == [[1], [0.4], [1, 2]]


@pytest.mark.parametrize("keys", ["", "7\n"], ids=["fields alone", "with a count"])
def test_it_is_recovered_after_a_crash(begun, show, answer, keys):
    type_keys(page_of(begun, COUNTS).grid, keys)
    begun.recovery.keep_now()
    settle(begun).recovery.copy.lock.unlock()
    later = settle(show(MainWindow()))
    answer("recover")
    assert later.offer_recovery()
    grid = page_of(settle(later), COUNTS).grid
    assert (grid.names, grid.rows[0][1].text) == (NAMES, keys.strip())
    assert later.isWindowModified()


def test_a_threshold_of_fields_that_were_undone_passes_to_no_other(counted, tmp_path, answer):
    own_threshold(counted, "Ann · Home", 0.01)
    own_threshold(counted, "Bob · Home", 0.01)
    while counted.session.history.canUndo():
        shortcut(counted, "Ctrl+Z")
    answer("discard")
    opened(counted, tmp_path / "a.csv", DISTRICT)
    assert not counted.session.study.ids_in_settings
