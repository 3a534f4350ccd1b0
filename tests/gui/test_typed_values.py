"""Nothing that was typed into the window is lost, and the source is never written over."""

import datetime
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

from aphidsim.gui import dialogs
from aphidsim.gui.recovery import abandoned_copies
from aphidsim.gui.window import MainWindow
from aphidsim.study.report import ReportSettings
from aphidsim.study.storage.archive import open_study
from aphidsim.study.thresholds import AdviceSettings
from scripts.driver import wait_while
from tests.support.controls import (
    at,
    field,
    history,
    mend,
    message,
    pick,
    press,
    settle,
    tab,
    type_keys,
    type_over,
    use,
    words_in,
)
from tests.support.sheets import workbook

DAYS = [str(datetime.date.today() - datetime.timedelta(ago)) for ago in (15, 8, 1)]
FARM = (
    "Date,Field,Aphids per 100 stems,Notes\n"
    f"{DAYS[0]},North,60,dry\n{DAYS[1]},North,80,dry\n{DAYS[2]},North,90,dry\n"
)
SMUDGED = FARM.replace(",60,", ",6O,").replace(",80,", ",8O,").replace(",90,", ",9O,")


@pytest.fixture
def counts(tmp_path):
    (path := tmp_path / "counts.csv").write_text(FARM)
    return path


def opened(window, path):
    window.open_path(path)
    return tab(settle(window), "data")


def reloaded(window, path, text):
    path.write_text(text)
    press(page := tab(window, "data"), "Reload")
    return page


def aphids(window):
    return window.session.season.aphids.tolist()


def advice(window):
    return tab(window, "forecast").headline.text()


def saved_as(window, save_to, name="farm.aphidsim"):
    path = save_to(name)
    use(window, "Save study")
    wait_while(lambda: not path.exists())
    settle(window)
    return path


def typed_in(draft):
    return [correction.text for correction in draft.source.options.corrections]


def saved_counts(path):
    return open_study(path).survey.seasons[0].aphids.tolist()


def mended(window, path, row=2, text="900"):
    opened(window, path)
    return mend(window, row, 1, text)


def begin_mending(window, path):
    """Leave the last count's editor open, as a user does who has not pressed Enter."""
    opened(window, path)
    at(grid := history(window).grid, 2, 1)
    type_keys(grid, "900")
    return grid


def begin_typing(page, row, column, text):
    """Leave a cell's editor open, as a user does who has not pressed Enter."""
    page.window().activateWindow()
    grid = settle(page).raw.grid
    grid.setFocus()
    grid.setCurrentIndex(index := grid.model().index(row, column))
    grid.edit(index)
    QTest.keyClicks(QApplication.focusWidget(), text)


def test_a_correction_stays_when_another_cell_of_its_row_changes(window, counts):
    mended(window, counts)
    reloaded(window, counts, FARM.replace("90,dry", "90,wet"))
    assert (aphids(window), advice(window)) == ([60, 80, 900], "Treat now")


def test_a_correction_follows_its_field_to_a_new_name(window, counts):
    mended(window, counts)
    assert not reloaded(window, counts, FARM.replace("North", "North field")).doubts.isVisible()
    assert (aphids(window), advice(window)) == ([60, 80, 900], "Treat now")


def test_a_correction_whose_date_has_changed_withholds_the_advice(window, counts):
    mended(window, counts)
    reloaded(window, counts, FARM.replace(DAYS[2], str(datetime.date.today())))
    assert 900 in aphids(window)
    assert advice(window) == "Check the data before you act"


def test_a_correction_whose_cell_has_changed_withholds_the_advice(window, counts):
    mended(window, counts)
    page = reloaded(window, counts, FARM.replace(",90,", ",95,"))
    assert "You typed “900”" in words_in(page.doubts)
    assert advice(window) == "Check the data before you act"
    press(tab(window, "data"), "Use mine")
    assert (aphids(window), advice(window)) == ([60, 80, 900], "Treat now")


def test_a_correction_whose_row_has_gone_is_kept_until_it_is_removed(window, counts, save_to):
    mended(window, counts)
    reloaded(window, counts, FARM[: FARM.index(DAYS[2])])
    path = saved_as(window, save_to)
    use(window, "Close study")
    page = opened(window, path)
    assert "no longer in the file" in words_in(page.doubts)
    assert aphids(window) == [60, 80, 900]
    press(page, "Remove")
    assert not page.doubts.isVisible()
    assert aphids(window) == [60, 80]


def test_an_added_count_outlives_a_change_of_roles(window, counts):
    page = opened(window, counts)
    mend(window, -1, 0, f"{datetime.date.today()}\t700")
    pick(tab(window, "data"), page.columns.box_of("Field"), "ignore")
    assert (aphids(window), advice(window)) == ([60, 80, 90, 700], "Treat now")


def test_a_cell_typed_while_newer_rows_are_read_goes_to_the_visit_on_show(window, counts, held):
    counts.write_text(FARM.replace(",90,", ",9O,"))
    page = opened(window, counts)
    header, *rows = counts.read_text().splitlines(keepends=True)
    counts.write_text("".join([header, *reversed(rows)]))
    with held(window.reload):
        page.raw.grid.model().setData(page.raw.grid.model().index(3, 2), "900")
    assert aphids(settle(window)) == [60, 80, 900]


def test_a_file_that_changes_waits_for_the_cell_being_typed(window, counts, qtbot):
    counts.write_text(smudged := FARM.replace(",90,", ",9O,"))
    page = opened(window, counts)
    begin_typing(page, 3, 2, "900")
    counts.write_text(smudged.replace("Notes\n", f"Notes\n{DAYS[0]},South,1,dry\n"))
    page.importer.watch.look()
    QTest.keyClick(settle(page) and QApplication.focusWidget(), Qt.Key.Key_Return)
    qtbot.waitUntil(lambda: len(window.session.study.survey.seasons) == 2, timeout=60_000)
    assert settle(window).session.study.survey.seasons[1].aphids.tolist() == [60, 80, 900]


def test_save_takes_the_correction_that_is_still_being_typed(window, counts, save_to):
    counts.write_text(FARM.replace(",90,", ",9O,"))
    begin_typing(opened(window, counts), 3, 2, "900")
    assert saved_counts(saved_as(window, save_to)) == [60, 80, 900]


@pytest.fixture
def half_mended(window, counts):
    counts.write_text(SMUDGED)
    page = opened(window, counts)
    type_over(page, 1, 2, "60")
    type_over(page, 2, 2, "80")
    return page


def test_corrections_are_protected_while_a_bad_cell_remains(window, half_mended, answer):
    asked = answer(None)
    assert not window.close()
    assert "not saved" in asked[0]
    window.recovery.keep_now()
    assert typed_in(settle(window).recovery.copy.read()[0].draft) == ["60", "80"]


def test_half_mended_data_are_saved_and_taken_up_again(window, half_mended, save_to):
    path = saved_as(window, save_to)
    assert not window.isWindowModified()
    window.close_study()
    page = opened(window, path)
    assert "C4 holds “9O”" in page.headline.text()
    type_over(page, 3, 2, "900")
    assert aphids(window) == [60, 80, 900]
    use(window, "Save study")
    assert open_study(path).survey.seasons[0].aphids.tolist() == [60, 80, 900]


def test_a_saved_study_keeps_corrections_to_newer_rows_that_do_not_read(window, counts, save_to):
    opened(window, counts)
    path = saved_as(window, save_to)
    type_over(reloaded(window, counts, SMUDGED), 3, 2, "900")
    use(window, "Save study")
    assert typed_in(open_study(path).draft) == ["900"]


def test_the_advice_says_that_newer_data_are_not_in_use_yet(window, counts):
    opened(window, counts)
    reloaded(window, counts, FARM.replace(",90,", ",9OO,"))
    assert "not in use yet" in tab(window, "forecast").warnings.text()
    type_over(tab(window, "data"), 3, 2, "900")
    assert "not in use yet" not in tab(window, "forecast").warnings.text()


def test_discard_asks_before_it_drops_corrections(window, half_mended, answer):
    asked = answer(None)
    press(half_mended, "Discard")
    assert "2 values" in asked[0]
    assert typed_in(window.session.study.draft) == ["60", "80"]
    answer("discard")
    press(half_mended, "Discard")
    assert window.session.study.draft is None


def test_another_file_s_corrections_never_go_into_the_open_study(window, counts, save_to):
    opened(window, counts)
    first = saved_as(window, save_to)
    before = first.read_bytes()
    (other := counts.with_name("other.csv")).write_text(SMUDGED)
    type_over(opened(window, other), 1, 2, "60")
    second = saved_as(window, save_to, "other.aphidsim")
    assert first.read_bytes() == before
    assert typed_in(open_study(second).draft) == ["60"]


def test_save_takes_the_cell_that_is_still_being_typed(window, counts, save_to):
    begin_mending(window, counts)
    study = open_study(saved_as(window, save_to))
    assert study.survey.seasons[0].aphids.tolist() == [60, 80, 900]
    assert not window.isWindowModified()


def test_closing_asks_about_the_cell_that_is_still_being_typed(window, counts, answer):
    asked = answer(None)
    begin_mending(window, counts)
    assert not window.close()
    settle(window)
    assert asked
    assert aphids(window) == [60, 80, 900]


def test_save_takes_the_threshold_that_is_still_being_typed(window, counts, save_to):
    opened(window, counts)
    window.activateWindow()
    editor = field(tab(window, "forecast"), "per-100-stems").editor
    editor.setFocus()
    editor.selectAll()
    QTest.keyClicks(editor, "75")
    settings = open_study(saved_as(window, save_to)).setting(AdviceSettings)
    assert settings.edits_of("wheat-china") == {"per-100-stems": 75}


_CRASH = """
import os, sys
from pathlib import Path
from PySide6.QtWidgets import QApplication
from aphidsim.gui.window import MainWindow
from aphidsim.study.report import ReportSettings
from scripts.driver import wait_while
app = QApplication([])
window = MainWindow()
os.chdir(sys.argv[1])
window.open_path(Path("farm.aphidsim"))
wait_while(lambda: window.busy)
window.session.edit(ReportSettings, comments="typed before the crash")
window.recovery.keep_now()
wait_while(lambda: not window.recovery.copy.file.exists())
os._exit(9)
"""


def test_recovered_work_is_saved_where_it_came_from(
    window, counts, save_to, answer, monkeypatch, pytestconfig
):
    opened(window, counts)
    own = saved_as(window, save_to)
    use(window, "Close study")
    command = [sys.executable, "-c", _CRASH, str(own.parent)]
    assert subprocess.run(command, cwd=pytestconfig.rootpath, check=False).returncode == 9
    (elsewhere := own.parent / "elsewhere").mkdir()
    namesake = Path(shutil.copy(own, elsewhere))
    monkeypatch.chdir(elsewhere)
    answer("recover")
    assert window.offer_recovery()
    use(settle(window), "Save study")
    assert open_study(own).setting(ReportSettings).comments == "typed before the crash"
    assert open_study(namesake).setting(ReportSettings).comments == ""
    assert not list(abandoned_copies())


@pytest.fixture
def shared(window, show, counts, save_to):
    """A study that another window has saved since `window`, which has its own change, opened it."""
    opened(window, counts)
    path = saved_as(window, save_to)
    other = settle(show(MainWindow()))
    mended(other, path, 0, "61")
    use(other, "Save study")
    mend(window, 2, 1, "900")
    return path


@pytest.mark.parametrize(
    ("moved", "here", "beside"),
    [("mine", [61, 80, 90], [60, 80, 900]), ("theirs", [60, 80, 900], [61, 80, 90])],
)
def test_two_windows_on_one_study_lose_neither(window, shared, answer, moved, here, beside):
    asked = answer(moved)
    window.close()
    assert "not saved" in asked[0]
    use(window, "Save study")
    assert "has been changed since" in asked[1]
    assert saved_counts(shared) == here
    assert saved_counts(shared.with_stem("farm (2)")) == beside
    use(window, "Save study")
    assert len(asked) == 2


def test_declining_both_leaves_the_other_s_save_and_this_window_s_work(window, shared, answer):
    answer(None)
    use(window, "Save study")
    assert saved_counts(shared) == [61, 80, 90]
    assert window.isWindowModified()


def test_a_window_does_not_take_its_own_saves_for_another_s(window, counts, save_to, answer):
    opened(window, counts)
    path, asked = saved_as(window, save_to), answer(None)
    for comment in ("one", "two"):
        window.session.edit(ReportSettings, comments=comment)
        window.files.save()
    settle(window)
    assert not asked
    assert open_study(path).setting(ReportSettings).comments == "two"


@pytest.mark.parametrize("how", ["Save a blank workbook…", "Save bulletin…", "as CSV"])
def test_the_source_is_never_written_over(window, counts, save_to, answer, how):
    answer("yes")
    if how != "as CSV":
        counts = counts.with_suffix(".xlsx")
        counts.write_bytes(workbook({"A": [row.split(",") for row in FARM.splitlines()]}).content)
    before, page = counts.read_bytes(), opened(window, counts)
    save_to(counts.name)
    if how == "as CSV":
        next(action for action in page.table.grid.actions() if "CSV" in action.text()).trigger()
    else:
        use(window, how)
    assert "holds the data, and is never changed" in message(settle(window))
    assert counts.read_bytes() == before


def test_closing_asks_while_a_report_is_being_saved(window, counts, save_to, answer):
    opened(window, counts)
    tab(window, "report")
    path, asked = save_to("report.html"), answer("wait")
    window.save_report("bulletin", "chosen")
    assert window.findChild(dialogs.WritingDialog).isVisible()
    assert not window.close()
    assert "still being saved" in asked[0]
    assert "is saved as" in message(settle(window))
    assert "North" in path.read_text("utf-8")


def test_a_deleted_workbook_is_told_of(window, counts, qtbot):
    page = opened(window, counts)
    counts.unlink()
    qtbot.waitUntil(lambda: "moved or deleted" in page.warnings.text(), timeout=60_000)
    assert aphids(settle(window)) == [60, 80, 90]
    counts.write_text(FARM)
    qtbot.waitUntil(lambda: "moved or deleted" not in page.warnings.text(), timeout=60_000)
    settle(window)
