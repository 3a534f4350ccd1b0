import datetime
import subprocess
from dataclasses import replace

import pytest
from PySide6.QtCore import Qt
from PySide6.QtGui import QImage
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QFileDialog, QMessageBox, QPushButton, QWidget

from aphidsim.gui.session import Session
from aphidsim.gui.tabs.report.page import ReportPage
from aphidsim.gui.tabs.report.saving import Saving, save_report
from aphidsim.study.report import ReportSettings
from aphidsim.study.study import Study
from scripts.driver import pump, wait_while
from tests.support.controls import pick, press, settle
from tests.support.reports import field, fields_study, pdf_pages, text_of


@pytest.fixture(autouse=True)
def processes(monkeypatch):
    """Every process that is started. None may outlive its window."""
    started, start = [], subprocess.Popen

    def recording(*arguments, **options):
        started.append(start(*arguments, **options))
        return started[-1]

    monkeypatch.setattr(subprocess, "Popen", recording)
    yield started
    assert all(process.poll() is not None for process in started)


def two_fields(**settings):
    return fields_study(field("../a", 900), field("<b>x</b>", 30), **settings)


def message_in(parent):
    wait_while(lambda: False)
    (box,) = parent.findChildren(QMessageBox)
    text = box.text()
    assert box.textFormat() == Qt.TextFormat.PlainText
    box.accept()
    pump()
    return text


def test_the_preview_follows_the_controls(open_page):
    page = open_page(ReportPage, two_fields(sections=()))
    short, first = page.preview.count, page.preview.images[0]
    assert page.headline.text() == f"The full report is {short} pages."
    QTest.keyClicks(page.details.lines["title"], "Spring round")
    assert settle(page).preview.images[0] != first
    press(page, "Fit")
    assert page.session.setting(ReportSettings).sections == ("fit",)
    assert page.preview.count > short
    QTest.keyClick(page.preview, Qt.Key.Key_End)
    assert page.preview.count - 1 in settle(page).preview.images
    pick(page, "kind", "bulletin")
    assert (page.preview.count, page.ticks["fit"].isVisible()) == (1, False)
    pick(page, "scope", "all")
    pick(page, "paper", "Letter")
    press(page, "Whole pages")
    image = page.preview.images[0]
    assert page.preview.count == 1
    assert image.width() / image.height() == pytest.approx(8.5 / 11, abs=0.01)
    assert image.height() <= page.preview.height()


def test_another_field_s_pages_are_never_shown_and_closing_ends_the_process(open_page, processes):
    page = open_page(ReportPage, two_fields(kind="bulletin"))
    first = page.preview.images[0]
    page.session.choose(page.session.study.survey.seasons[1])
    assert not page.preview.images
    second = settle(page).preview.images[0]
    assert second != first
    page.close()
    assert [process.poll() is None for process in processes] == [False]
    page.show()
    assert settle(page).preview.images[0] == second


def test_details_carry_into_a_new_study_but_never_into_one_that_has_its_own(
    open_page, tmp_path, monkeypatch
):
    page = open_page(ReportPage)
    assert "This report needs counts" in page.headline.text()
    for name, line in page.details.lines.items():
        QTest.keyClicks(line, f"my {name}")
    QTest.keyClicks(page.details.comments, "my comments")
    picture, path = QImage(3000, 300, QImage.Format.Format_RGB32), tmp_path / "logo.jpg"
    picture.fill("green")
    picture.save(str(path))
    monkeypatch.setattr(QFileDialog, "getOpenFileName", lambda *_: (str(path), ""))
    press(page, "Logo…")
    mine = page.session.setting(ReportSettings)
    assert (mine.author, mine.comments) == ("my author", "my comments")
    assert QImage.fromData(mine.logo_png).width() == 900

    path.write_text("no picture")
    press(page, "Logo…")
    assert "“logo.jpg” is not a picture" in message_in(page)

    page.session.open_study(Study().with_settings(ReportSettings(author="theirs")))
    assert [line.text() for line in settle(page).details.lines.values()] == ["", "theirs", ""]
    later = open_page(ReportPage)
    assert later.session.setting(ReportSettings) == replace(mine, comments="", written=())
    assert not later.session.modified
    press(later, "Remove")
    assert open_page(ReportPage).session.setting(ReportSettings).logo == ""


def test_saving_one_field_and_all(open_page, save_to):
    page = open_page(ReportPage, two_fields(kind="bulletin"))
    for label, name, fields in [("Save this field…", "one.pdf", 1), ("Save all fields…", "all", 2)]:
        path = save_to(name).with_suffix(".pdf")
        press(page, label)
        assert str(path) in message_in(page)
        (page_text,) = pdf_pages(path.read_bytes())
        assert page_text.count("Countagain") == fields


def test_the_window_saves_without_the_tab_and_offers_a_safe_name(show, tmp_path, monkeypatch):
    window, offered, path = show(QWidget()), [], tmp_path / "out.xlsx"

    def choose(_parent, _title, start, _filters):
        offered.append(start)
        return str(path), ""

    monkeypatch.setattr(QFileDialog, "getSaveFileName", choose)
    session = Session(two_fields())
    session.set(ReportSettings(kind="full", author="Jo"))
    save_report(window, session, "bulletin", "chosen")
    assert str(path) in message_in(window)
    assert offered[0].endswith(f"Aphid bulletin - .._a 2024 - {datetime.date.today()}.pdf")
    assert "Treatnow" in text_of(path.read_bytes(), ".xlsx")
    assert session.setting(ReportSettings).kind == "full"
    assert not window.findChildren(Saving)


@pytest.mark.parametrize("how", ["cancel", "close the window"])
def test_a_stopped_save_leaves_the_earlier_file(show, save_to, processes, qtbot, how):
    window, path = show(QWidget()), save_to("out.pdf")
    path.write_text("earlier")
    save_report(window, Session(two_fields()), "full", "all")
    qtbot.waitUntil(lambda: bool(processes), timeout=60_000)
    if how == "cancel":
        window.findChild(Saving).findChild(QPushButton).click()
    else:
        window.close()
    wait_while(lambda: False)
    assert processes[0].poll() is not None
    assert (path.read_text(), list(path.parent.iterdir())) == ("earlier", [path])
    assert not window.findChildren(Saving) + window.findChildren(QMessageBox)


def test_a_save_that_cannot_be_made_says_why(show, save_to):
    window = show(QWidget())
    save_report(window, Session(), "bulletin", "all")
    assert "This report needs counts" in message_in(window)
    save_to("none/out.xlsx")
    save_report(window, Session(two_fields()), "bulletin", "all")
    assert "folder does not exist" in message_in(window)
