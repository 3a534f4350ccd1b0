"""The Data tab, worked through its controls."""

import pytest
from PySide6.QtCore import Qt
from PySide6.QtGui import QGuiApplication
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QLineEdit

from aphidsim.gui.tabs.data.page import DataPage
from aphidsim.records.sources import Draft, Source, SourceFile
from aphidsim.report.closing import appendix
from aphidsim.report.document import Bullets, KeyFigures
from aphidsim.report.sections.data import section
from aphidsim.study.examples import EXAMPLES
from aphidsim.study.storage.archive import open_study, save_study
from tests.support.controls import layer, pick, press, settle, type_over
from tests.support.sheets import dates, same, workbook

TIDY = "date,aphids\n2024-04-02,5\n2024-04-09,13\n"


@pytest.fixture
def page(open_page):
    return open_page(DataPage, EXAMPLES["yangling"].study())


@pytest.fixture
def offer(page, tmp_path):
    def offer(text, name="counts.csv"):
        path = tmp_path / name
        path.write_text(text, encoding="utf-8")
        page.session.offered.emit(Draft(Source(SourceFile.open(path))))
        settle(page)
        return path

    return offer


def aphids(page):
    return page.session.season.aphids.tolist()


def cell(page, row, column, role=Qt.ItemDataRole.DisplayRole):
    return page.raw.grid.model().index(row, column).data(role)


def test_a_tidy_file_opens_with_no_click(page, offer):
    offer(TIDY)
    assert aphids(page) == [5, 13]
    assert cell(page, 2, 1) == "13"
    assert [row[1] for row in page.table.table.rows] == [5, 13]
    assert list(layer(page.plot, "Counts").y) == [5, 13]
    assert not page.prompt.isVisible()
    assert not page.session.modified


def test_a_question_is_asked_and_the_open_data_stay_until_it_is_answered(page, offer):
    before = page.session.study
    offer("date,aphids\n01/04/2024,5\n08/04/2024,13\n")
    assert "Which comes first?" in page.headline.text()
    assert page.session.study is before
    assert not page.table.isVisible()
    press(page, "Day first: 1 Apr 2024")
    assert dates(page.session.season) == ["2024-04-01", "2024-04-08"]


def test_a_bad_cell_is_marked_and_mended_without_changing_the_file(page, offer):
    text = TIDY.replace("13", "13O")
    path = offer(text)
    assert "B3 holds “13O”" in page.headline.text()
    assert cell(page, 2, 1, Qt.ItemDataRole.BackgroundRole) is not None
    editor = page.prompt.findChild(QLineEdit)
    QTest.keyClicks(editor, "130")
    QTest.keyClick(editor, Qt.Key.Key_Return)
    settle(page)
    assert aphids(page) == [5, 130]
    assert "13O" in page.import_notes.toPlainText()
    assert path.read_text() == text
    assert page.session.modified


@pytest.mark.parametrize("answer", ["Skip this cell", "Skip any unreadable cell"])
def test_a_bad_date_can_be_skipped(page, offer, answer):
    offer(TIDY + "2024-04-31,7\n")
    press(page, answer)
    assert aphids(page) == [5, 13]


def test_discarding_goes_back_to_the_open_data(page, offer):
    offer("%PDF-1.4", "counts.xlsx")
    assert "PDF" in page.headline.text()
    press(page, "Discard")
    assert page.headline.text().startswith("Yangling · 1987 has 15 counts")
    assert cell(page, 1, 0) == "Yangling"


def test_corrections_can_be_undone_and_a_bad_one_changes_nothing(page, offer):
    before = aphids(page)
    offer(TIDY.replace("13", "13O"))
    type_over(page, 1, 1, "6")
    type_over(page, 2, 1, "many")
    assert aphids(page) == before
    assert page.prompt.isVisible()
    press(page, "Undo")
    press(page, "Undo")
    assert (cell(page, 1, 1), cell(page, 2, 1)) == ("5", "⚠ 13O")
    press(page, "Redo")
    type_over(page, 2, 1, "13")
    assert aphids(page) == [6, 13]
    assert not page.raw.grid.model().index(1, 1).flags() & Qt.ItemFlag.ItemIsEditable


def test_a_choice_in_reading_can_be_undone(page, offer):
    offer("date,S. avenae,R. padi\n2024-04-02,5,11\n")
    pick(page, page.columns.box_of("R. padi"), "ignore")
    press(page, "Undo")
    assert (aphids(page), page.columns.box_of("R. padi").currentData()) == ([16], "aphids")
    press(page, "Redo")
    assert aphids(page) == [5]


def test_a_column_choice_is_remembered_for_the_same_headers(page, offer):
    offer("date,aphids,probe\n2024-04-02,5,11\n")
    pick(page, page.columns.box_of("probe"), "temperature")
    pick(page, page.unit, "per-stem")
    assert (page.session.season.columns["temperature"][0], page.session.season.unit) == (
        11,
        "per-stem",
    )
    offer("probe,date,aphids\n14,2025-04-02,5\n", "next.csv")
    assert page.session.season.columns["temperature"][0] == 14


def test_one_species_can_be_left_out_of_the_sum(page, offer):
    offer("date,S. avenae,R. padi\n2024-04-02,5,11\n")
    pick(page, page.columns.box_of("R. padi"), "ignore")
    assert aphids(page) == [5]
    pick(page, page.columns.box_of("R. padi"), "aphids")
    assert aphids(page) == [16]


def test_a_sheet_is_chosen(page):
    sheets = {
        name: [["site", "date", "aphids"], ["A", "2024-04-02", len(name)]]
        for name in ("Traps", "Nets")
    }
    page.session.offered.emit(Draft(Source(workbook(sheets))))
    press(settle(page), "Nets")
    assert (aphids(page), page.raw.sheet.name) == ([4], "Nets")


def test_a_weather_file_is_mended_joined_and_removed(page, offer, tmp_path, open_from):
    offer(TIDY)
    station = tmp_path / "station.csv"
    days = "".join(f"2024-04-{day:02},10\n" for day in range(1, 9))
    station.write_text(f"date,temperature\n{days}2024-04-09,l7\n")
    open_from(station)
    press(page, "Add weather…")
    assert "B10 holds “l7”" in page.headline.text()
    type_over(page, 9, 1, "17")
    same(page.session.season.columns["temperature"][1:], [11])
    press(page, "Remove this weather file")
    assert "temperature" not in page.session.season.columns


def test_a_changed_file_is_read_again(page, offer, qtbot):
    path = offer(TIDY)
    draft = path.with_suffix(".tmp")
    draft.write_text(TIDY + "2024-04-16,40\n")
    draft.replace(path)
    qtbot.waitUntil(lambda: len(page.session.season) == 3, timeout=60_000)
    assert aphids(settle(page)) == [5, 13, 40]


def test_a_reopened_study_shows_its_sheet_and_takes_in_newer_rows(page, offer, tmp_path):
    path = offer(TIDY)
    save_study(page.session.study, tmp_path / "a.aphidsim")
    offer(TIDY.replace("13", "99"), "other.csv")
    path.unlink()
    page.session.open_study(open_study(tmp_path / "a.aphidsim"))
    assert cell(settle(page), 2, 1) == "13"
    press(page, "Reload")
    assert "moved or deleted" in page.warnings.text()
    assert "has not changed" not in page.notes.text()
    page.session.open_study(EXAMPLES["yangling"].study())
    path.write_text(TIDY + "2024-04-16,40\n")
    page.session.open_study(open_study(tmp_path / "a.aphidsim"))
    assert "had changed" in settle(page).notes.text()
    assert aphids(page) == [5, 13, 40]


def test_a_table_is_pasted(page):
    QGuiApplication.clipboard().setText("日期\t百株蚜量\r\n2024/4/2\t5\r\n2024/4/9\t13\r\n")
    page.paste(as_new=True)
    assert aphids(settle(page)) == [5, 13]


def test_the_report_has_the_source_and_every_note(page, offer):
    offer("Date;Aphids;Temp (°F)\n02.04.2024;3,5;50\n19.04.2024;-999;59\n")
    study = page.session.study
    blocks = {type(block): block for block in section(study, page.session.season).blocks}
    assert ("Source", "counts.csv") in blocks[KeyFigures].items
    assert len(study.survey.notes) >= 4
    (closing,) = appendix(study, [], study.survey.seasons, ["data"], private=False)
    assert closing.sections[0].blocks == [Bullets(list(map(str, study.survey.notes)))]
