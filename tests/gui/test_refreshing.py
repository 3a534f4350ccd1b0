"""A workbook that changes, moves or is joined by another, and studies of earlier releases."""

import zipfile

import pytest
from PySide6.QtGui import QGuiApplication
from PySide6.QtWidgets import QApplication

from aphidsim.gui.menus import COUNTS, FIELD_LIST
from aphidsim.gui.window import MainWindow
from aphidsim.study.advice.advice import outlook
from tests.gui.advising import (
    DISTRICT,
    HEADERS,
    TODAY,
    advice_page,
    ago,
    counts_in,
    north,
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
    mend,
    message,
    page_of,
    press,
    settle,
    shortcut,
    tab,
    type_keys,
    type_over,
    use,
    words_in,
)
from tests.support.studies import sample_path

NORTH, MILL = [0.1, 0.2, 0.3], [0.4, 0.5, 0.6]
NORTH_IN_DOUBT = {"North": "Check the data", "Mill": "No action"}
COLLEAGUE = (
    f"Site;Farmer;Date;Aphids;Tillers\nnorth;Ann;{ago(2)};450;50\nMill;Bob;{ago(2)};30;50\n"
    f"Mill;Bob;{TODAY};35;50\nFen;Cai;{TODAY};5;50\n"
)


@pytest.fixture
def book(window, tmp_path):
    opened(window, path := tmp_path / "counts.csv", DISTRICT)
    return path


@pytest.fixture
def study(window, book, save_to):
    """Saved and closed."""
    path = save_to("district.aphidsim")
    use(window, "Save study")
    use(window, "Close study")
    return path


def ever_said(window, name):
    """Every action that the field has from now on, however briefly."""
    actions, session = [], window.session

    def note():
        seasons = (season for season in session.study.survey.seasons if season.site == name)
        actions.extend(outlook(session.study, season, "forecast").action for season in seasons)

    session.changed.connect(note)
    return actions


def bulletin(window, save_to):
    path = save_to("week.txt")
    use(window, "Save bulletins for all fields…")
    message(settle(window))
    return path.read_text("utf-8")


def add_file(window, open_from, path, text):
    path.write_text(text)
    open_from(path)
    use(window, "Add counts from a file…")
    return window.current_host.page


def over_a_changed_cell(window, book, _):
    mend(window, 2, 1, "9", "North")
    reload(window, book, DISTRICT.replace(",0.3", ",0.35"))


def over_a_row_that_went(window, book, _):
    mend(window, 2, 1, "9", "North")
    reload(window, book, DISTRICT.replace(north(2, 0.3), ""))


def removed_and_changed(window, book, _):
    at((page := history(window, "North")).grid, 2, 1)
    press(page, "Remove rows")
    reload(window, book, DISTRICT.replace(",0.3", ",9"))


def typed_and_in_the_file(window, book, _):
    type_count(window, "North", "9")
    reload(window, book, DISTRICT + north(0, 0.4))


def in_two_files(window, book, open_from):
    page = add_file(window, open_from, book.with_stem("other"), HEADERS + north(2, 9))
    press(page, "Add these counts")


def in_an_unknown_unit(window, book, open_from):
    page = add_file(window, open_from, book.with_stem("b"), f"Field,Date,Aphids\nNorth,{TODAY},9\n")
    press(page, "Add these counts")


def of_a_field_that_went(window, book, _):
    type_count(window, "North", "9")
    reload(window, book, "".join(r for r in DISTRICT.splitlines(True) if "North" not in r))


@pytest.mark.parametrize(
    ("conflict", "button", "counts"),
    [
        (over_a_changed_cell, "Use mine", [0.1, 0.2, 9]),
        (over_a_changed_cell, "Use the file's", [0.1, 0.2, 0.35]),
        (over_a_row_that_went, "Keep", [0.1, 0.2, 9]),
        (over_a_row_that_went, "Remove", [0.1, 0.2]),
        (removed_and_changed, "Use mine", [0.1, 0.2]),
        (removed_and_changed, "Use the file's", [0.1, 0.2, 9]),
        (typed_and_in_the_file, "Use mine", [*NORTH, 9]),
        (typed_and_in_the_file, "Use the file's", [*NORTH, 0.4]),
        (in_two_files, "Use the later file's", [0.1, 0.2, 9]),
        (in_two_files, "Use the earlier file's", NORTH),
        (in_an_unknown_unit, "Use as it is", [*NORTH, 9]),
        (in_an_unknown_unit, "Forget it", NORTH),
        (of_a_field_that_went, "Keep", [*NORTH, 9]),
        (of_a_field_that_went, "Remove", [9]),
    ],
)
def test_a_conflict_holds_its_own_field_until_it_is_settled(
    window, book, open_from, conflict, button, counts
):
    conflict(window, book, open_from)
    is_over = counts_in(window)["North"][-1] == 9
    assert standings(window) == NORTH_IN_DOUBT | ({"North": "Treat"} if is_over else {})
    advice_page(window, "North").card.check.click()
    press(settle(window).current_host.page, button)
    assert counts_in(window) == {"North": counts, "Mill": MILL}
    assert (standings(window)["North"] == "Treat") == (counts[-1] == 9)
    # The answer holds when the file is next saved.
    reload(window, book, f"{book.read_text()}Mill,Bob,wheat,{TODAY},0.7\n")
    assert counts_in(window)["North"] == counts
    assert "Check the data" not in standings(window).values()


@pytest.mark.parametrize(("button", "grower"), [("Use mine", "Cai"), ("Use the file's", "Dee")])
def test_a_typed_detail_that_the_file_contradicts_is_asked_about(window, book, button, grower):
    at(grid := page_of(window, FIELD_LIST).grid, "North", "Grower")
    type_keys(grid, "Cai\n")
    reload(window, book, DISTRICT.replace("Ann", "Dee"))
    assert standings(window) == NORTH_IN_DOUBT
    press(tab(window, "data"), button)
    assert page_of(window, FIELD_LIST).grid.rows[0][0].text == grower
    shortcut(window, "Ctrl+Z")
    assert standings(window) == NORTH_IN_DOUBT


def test_a_conflicts_buttons_do_not_outlive_its_study(window, book):
    other = window.session.study
    over_a_changed_cell(window, book, None)
    page = tab(window, "data")
    window.session.open_study(other)
    assert not page.doubts.isEnabled()
    settle(window)


def test_undo_in_the_grid_takes_back_typing_and_never_the_workbooks_rows(window, book):
    type_count(window, "Mill", "1")
    reload(window, book, DISTRICT + north(1, 8))
    type_count(window, "Mill", "2")
    reload(window, book, DISTRICT + north(1, 8) + north(0, 9))
    assert window.step_names() == ("Type counts", "")
    for keys, typed in [("Z", [1]), ("Z", []), ("Z", []), ("Shift+Z", [1]), ("Shift+Z", [2])] * 2:
        shortcut(window, f"Ctrl+{keys}")
        assert counts_in(window) == {"North": [*NORTH, 8, 9], "Mill": MILL + typed}
        assert window.current_host.page.grid.rows[1][1].text == "".join(map(str, typed))


def test_undo_in_the_grid_stops_at_a_step_that_the_new_rows_rest_on(window, book):
    with_chosen(window, "Archive", "Mill")
    reload(window, book, DISTRICT + north(0, 9))
    shortcut(window, "Ctrl+Z")
    assert "Data tab" in window.statusBar().currentMessage()
    assert counts_in(window)["North"] == [*NORTH, 9]


def test_undoing_a_reload_gives_no_green_light_however_far_back_it_goes(window, book):
    type_count(window, "Mill", "0.7")
    reload(window, book, DISTRICT + north(0, 9))
    said = ever_said(window, "North")
    for mill in ([*MILL, 0.7], MILL):
        press(tab(window, "data"), "Undo")
        assert counts_in(window) == {"North": NORTH, "Mill": mill}
        assert standings(window) == NORTH_IN_DOUBT
    press(history(window, "North"), "Reload")
    assert standings(window)["North"] == "Treat"
    assert "none" not in said


def test_typing_while_newer_rows_are_read_loses_neither(window, book, held):
    grid = page_of(window, COUNTS).grid
    book.write_text(DISTRICT + north(1, 9))
    with held(window.reload):
        at(grid, "Mill", 1)
        type_keys(grid, "7\n")
        at(grid, "North", 1)
        type_keys(grid, "1")
    settle(window)
    type_keys(grid, "2\n")
    assert counts_in(window) == {"North": [*NORTH, 9, 12], "Mill": [*MILL, 7]}


def test_a_number_goes_to_no_other_field_when_its_own_leaves_the_workbook(window, book):
    at((page := page_of(window, COUNTS)).grid, "Mill", 1)
    type_keys(page.grid, "1")
    book.write_text(DISTRICT[: DISTRICT.index("Mill")])
    window.reload()
    type_keys(settle(window) and page.grid, "2\n")
    assert counts_in(window) == {"North": NORTH}
    assert "“1” was not kept" in page.remark.text()


def test_a_cell_left_open_goes_into_no_other_study(window, book):
    other = window.session.study
    type_keys(page_of(window, COUNTS).grid, "9")
    window.session.replaced.connect(lambda: window.show_tab("data"))
    window.session.open_study(other)
    assert counts_in(window) == {"North": NORTH, "Mill": MILL}


def test_nothing_can_be_typed_into_a_study_that_a_new_file_is_about_to_replace(window, book):
    opened(window, book.with_stem("next"), HEADERS + north(0, "9O"))
    assert not page_of(window, COUNTS).grid.isEnabled()
    press(tab(window, "data"), "Discard")
    assert page_of(window, COUNTS).grid.isEnabled()


def test_a_dialog_outlives_its_field(window, book):
    dialog = dialog_of(with_chosen(window, "Rename…", "Mill"))
    book.write_text(DISTRICT[: DISTRICT.index("Mill")])
    window.reload()
    settle(window)
    dialog.accept()
    assert "no longer has that field" in dialog.problem.text()
    dialog.reject()


def test_a_bad_cell_in_a_file_saved_meanwhile_takes_no_keys_from_the_grid(window, book):
    window.activateWindow()
    at(grid := page_of(window, COUNTS).grid, "Mill", 1)
    grid.setFocus()
    book.write_text(DISTRICT + north(0, "9O"))
    window.hosts["data"].pages[0].importer.watch.look()
    assert "not in use yet" in settle(window).current_host.page.warnings.text()
    assert QApplication.focusWidget() is grid
    type_keys(grid, "0.7\n")
    shortcut(window, "Ctrl+Z")
    assert standings(window) == NORTH_IN_DOUBT
    press(history(window, "North"), "Reload")
    assert "“9O”" in settle(window).current_host.page.headline.text()


def test_a_study_whose_workbook_has_changed_takes_in_its_rows(window, book, study, save_to):
    book.write_text(DISTRICT + north(0, 9))
    said = ever_said(window, "North")
    assert standings(opened(window, study)) == {"North": "Treat", "Mill": "No action"}
    assert "none" not in said
    assert "North (wheat): Treat now" in bulletin(window, save_to)
    assert window.isWindowModified()


@pytest.mark.parametrize(
    ("content", "mill"), [(DISTRICT + north(0, "9O"), "No action"), ("%PDF-1.4", "Check the data")]
)
def test_a_workbook_that_cannot_be_read_gives_no_green_light(
    window, book, study, save_to, answer, content, mill
):
    book.write_text(content)
    said = ever_said(window, "North")
    press(opened(window, study).current_host.page, "Discard")
    assert standings(window) == {"North": "Check the data", "Mill": mill}
    asked = answer("yes")
    assert "North (wheat): No advice yet" in bulletin(window, save_to)
    assert "North (Check the data)" in asked[-1]
    assert "none" not in said
    reload(window, book, DISTRICT)
    assert set(standings(window).values()) == {"No action"}


def test_recovered_work_gives_no_green_light_from_old_rows(window, book, show, answer):
    type_count(window, "Mill", "0.7")
    window.recovery.keep_now()
    settle(window).recovery.copy.lock.unlock()
    book.write_text(DISTRICT + north(0, 9))
    later = settle(show(MainWindow()))
    said = ever_said(later, "North")
    answer("recover")
    assert later.offer_recovery()
    assert counts_in(later) == {"North": [*NORTH, 9], "Mill": [*MILL, 0.7]}
    assert "none" not in said


def test_a_moved_workbook_is_told_of_and_relinked(window, book, study, open_from, answer):
    moved = book.rename(book.with_stem("moved"))
    moved.write_text(DISTRICT + north(0, 9))
    assert "cannot find “counts.csv”" in page_of(opened(window, study), 0).warnings.text()
    asked = answer(None)
    use(window, "Save bulletins for all fields…")
    assert "cannot find" in asked[0]
    use(window, "Reload the workbook")
    open_from(moved)
    press(window.current_host.page, "Find the file…")
    assert standings(window) == {"North": "Treat", "Mill": "No action"}
    assert "cannot find" not in window.current_host.page.warnings.text()
    reload(window, moved, DISTRICT + north(0, 8))
    assert counts_in(window)["North"] == [*NORTH, 8]


def test_a_study_can_go_on_without_its_workbook(window, book, study):
    book.unlink()
    press(tab(opened(window, study), "data"), "Go on without it")
    assert not page_of(window, 0).warnings.text()
    assert counts_in(window) == {"North": NORTH, "Mill": MILL}


@pytest.mark.parametrize("pasted", [False, True])
def test_a_colleagues_counts_are_shown_before_they_are_added(
    window, book, open_from, answer, pasted
):
    if pasted:
        QGuiApplication.clipboard().setText(COLLEAGUE.replace(";", "\t"))
        answer("add")
        use(window, "Paste a table")
    else:
        add_file(window, open_from, book.with_stem("colleague"), COLLEAGUE)
    page = window.current_host.page
    assert "2 new, 1 in the study already, 1 in conflict" in page.headline.text()
    assert "North ⚠ 0 new, 0 equal, 1 in conflict Fen A new field." in words_in(page.prompt)
    assert counts_in(window) == {"North": NORTH, "Mill": MILL}
    press(page, "Add these counts")
    assert counts_in(window) == {"North": NORTH, "Mill": [*MILL, 0.7], "Fen": [0.1]}
    assert standings(window) == NORTH_IN_DOUBT | {"Fen": "No action"}
    assert page_of(window, COUNTS).grid.headers[1] == "Aphids per stem"
    press(tab(window, "data"), "Undo")
    assert counts_in(window) == {"North": NORTH, "Mill": MILL}


def test_what_is_typed_while_a_file_is_on_show_is_kept_and_compared(window, book, open_from):
    page = add_file(window, open_from, book.with_stem("colleague"), COLLEAGUE)
    type_count(window, "Mill", "3")
    assert "2 in conflict" in tab(window, "data").headline.text()
    model = page.raw.grid.model()
    model.setData(model.index(4, 3), "500")
    press(page, "Add these counts")
    assert counts_in(window)["Fen"] == [10]
    assert "you typed 3" in words_in(page.doubts)


def test_a_second_file_waits_for_the_first(window, book, open_from, answer):
    type_over(page := add_file(window, open_from, book.with_stem("b"), COLLEAGUE), 4, 3, "500")
    QGuiApplication.clipboard().setText(HEADERS + north(0, 1))
    answer("add")
    use(window, "Paste a table")
    assert "Finish or discard" in message(window)
    assert page.importer.at_stake == 1


def test_a_workbook_saved_while_another_file_waits_is_not_passed_over(window, book, open_from):
    page = add_file(window, open_from, book.with_stem("colleague"), COLLEAGUE)
    book.write_text(DISTRICT + north(0, 9))
    page.importer.watch.look()
    assert standings(window) == NORTH_IN_DOUBT
    press(tab(window, "data"), "Discard")
    assert counts_in(window) == {"North": [*NORTH, 9], "Mill": MILL}


def test_stating_one_fields_unit_relabels_no_other(window, book, open_from):
    sheet = f"Field,Crop,Date,Aphids\nFen,wheat,{TODAY},600\n"
    press(add_file(window, open_from, book.with_stem("b"), sheet), "Add these counts")
    press(advice_page(window, "Fen"), "Wheat, China: 500 per 100 stems")
    units = {season.site: season.unit for season in window.session.study.survey.seasons}
    assert units == {"North": "per-stem", "Mill": "per-stem", "Fen": "per-100-stems"}
    assert counts_in(window) == {"North": NORTH, "Mill": MILL, "Fen": [600]}
    assert standings(window)["Fen"] == "Treat"


OLD = [12, 30, 95, 260, 40, 110, 240]


@pytest.mark.parametrize("version", [1, 2])
def test_an_older_study_opens_to_its_counts_and_keeps_them_through_an_edit(window, version, answer):
    opened(window, sample_path(version))
    if window.session.study.draft:
        answer("discard")
        press(tab(window, "data"), "Discard")
    at(grid := page_of(window, FIELD_LIST).grid, "杨凌", "Grower")
    type_keys(grid, "Ann\n")
    mend(window, 0, 1, "13", "杨凌")
    assert counts_in(window)["杨凌"] == [13, *OLD[1:]]


@pytest.mark.parametrize(
    ("button", "third"), [("Use today's reading", 95), ("Keep the old reading", 59)]
)
def test_an_older_study_that_today_reads_otherwise_changes_only_when_told_to(
    window, tmp_path, button, third
):
    path = tmp_path / "old.aphidsim"
    with zipfile.ZipFile(sample_path(1)) as sample, zipfile.ZipFile(path, "w") as misread:
        for name in sample.namelist():
            content = sample.read(name)
            misread.writestr(name, content.replace(b"10.0,95.0", b"10.0,59.0"))
    assert counts_in(opened(window, path))["杨凌"][2] == 59
    assert not window.isWindowModified()
    assert "otherwise" in window.statusBar().currentMessage()
    use(window, "Reload the workbook")
    page = window.current_host.page
    assert all(words in page.headline.text() for words in ("otherwise", "59", "95"))
    assert counts_in(window)["杨凌"][2] == 59
    press(page, button)
    assert counts_in(window)["杨凌"] == [*OLD[:2], third, *OLD[3:]]
