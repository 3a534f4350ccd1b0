import datetime
import subprocess
import sys
from dataclasses import replace

import pytest
from pypdf import PdfReader
from PySide6.QtCore import QLocale, QMimeData, QPoint, QPointF, Qt, QUrl
from PySide6.QtGui import QDropEvent, QTextDocument
from PySide6.QtWidgets import QApplication, QCommandLinkButton, QMessageBox

from aphidsim.gui import application
from aphidsim.gui.appearance import apply_theme
from aphidsim.gui.faults import FaultReporter, log_file
from aphidsim.gui.preferences import recall, remember
from aphidsim.gui.recovery import abandoned_copies
from aphidsim.gui.study_files import recent_files
from aphidsim.paths import RESOURCES
from aphidsim.study.report import ReportSettings
from aphidsim.study.storage.archive import open_study
from tests.support.controls import message, pick, settle, use

SIMULATED = RESOURCES / "examples" / "simulated-season.csv"


def edited(window):
    use(window, "Yangling 1987")
    window.session.edit(ReportSettings, comments="mine")
    return window


def test_a_first_start_offers_open_the_examples_and_a_blank_workbook(window):
    offers = {b.text(): b for b in window.findChildren(QCommandLinkButton) if b.isVisible()}
    assert {"Open…", "Save a blank workbook…", "Yangling 1987"} <= set(offers)
    offers["A simulated season"].click()
    settle(window)
    assert "Simulated" in window.credit.text()
    assert window.current_host.page is not None
    assert not window.isWindowModified()


def test_the_printed_paths_open_with_no_data(window):
    use(window, "The papers' printed paths")
    assert window.current_host is window.hosts["swallowtail"]
    assert "region" in window.current_host.page.headline.text().lower()


def test_a_locust_figure_opens_on_the_page_that_shows_it(window):
    window.show_tab("locust")
    page = settle(window).current_host.page
    pick(window, page.preset, "3b")
    assert window.current_host.page.title == "Real and virtual"


def test_the_blank_workbook_is_saved_as_shipped(window, save_to):
    path = save_to("blank.xlsx")
    use(window, "Save a blank workbook…")
    assert path.read_bytes() == (RESOURCES / "blank-workbook.xlsx").read_bytes()


def test_a_dropped_file_opens_and_becomes_recent(window):
    dragged = QMimeData()
    dragged.setUrls([QUrl.fromLocalFile(str(SIMULATED))])
    button, keys = Qt.MouseButton.LeftButton, Qt.KeyboardModifier.NoModifier
    window.dropEvent(QDropEvent(QPointF(9, 9), Qt.DropAction.CopyAction, dragged, button, keys))
    settle(window)
    assert window.session.study.sources[0].name == SIMULATED.name
    assert recent_files() == [SIMULATED]


@pytest.mark.parametrize(("name", "said"), [("gone.xlsx", "not found"), ("x.aphidsim", "damaged")])
def test_a_file_that_cannot_be_opened_leaves_the_open_data(window, tmp_path, name, said):
    (tmp_path / "x.aphidsim").write_bytes(b"PK nonsense")
    use(window, "Yangling 1987")
    before = window.session.study
    window.open_path(tmp_path / name)
    settle(window)
    assert said in message(window)
    assert window.session.study is before


def test_a_study_reopens_on_its_chosen_field_with_its_settings(window, tmp_path, save_to):
    counts = tmp_path / "counts.csv"
    counts.write_text("site,day,aphids\nA,1,2\nA,8,5\nB,1,3\nB,8,9\n")
    window.open_path(counts)
    use(settle(window), "Next field")
    window.session.edit(ReportSettings, comments="mine")
    assert window.isWindowModified()
    path = save_to("s.aphidsim")
    use(window, "Save study")
    assert not window.isWindowModified()
    use(window, "Close study")
    assert window.session.season is None
    counts.unlink()
    window.open_path(path)
    settle(window)
    assert window.session.season.site == "B"
    assert window.session.setting(ReportSettings).comments == "mine"


def test_cancel_keeps_the_window_and_its_changes(window, answer):
    asked = answer(None)
    assert not edited(window).close()
    use(window, "A simulated season")
    assert len(asked) == 2
    assert window.session.setting(ReportSettings).comments == "mine"


def test_closing_waits_for_the_save(window, answer, save_to):
    answer("save")
    path = save_to("s.aphidsim")
    edited(window).close()
    assert not settle(window).isVisible()
    assert open_study(path).setting(ReportSettings).comments == "mine"


def test_a_failed_save_keeps_the_window_open(window, answer, save_to):
    answer("save")
    save_to("no such folder/s.aphidsim")
    edited(window).close()
    assert "does not exist" in message(settle(window))
    assert window.isVisible()
    assert window.isWindowModified()


def test_a_tidy_workbook_becomes_a_bulletin_from_the_menu(window, save_to, answer):
    asked = answer("yes")
    window.open_path(SIMULATED)
    path = save_to("bulletin.pdf")
    use(settle(window), "Save bulletin…")
    assert len(PdfReader(path).pages) == 1
    assert "have no advice" in asked[0]


_CRASH = """
import os
from aphidsim.study.examples import EXAMPLES
from aphidsim.study.report import ReportSettings
from scripts.driver import wait_while
from PySide6.QtWidgets import QApplication
from aphidsim.gui.session import Session
from aphidsim.gui.window import MainWindow
app = QApplication([])
window = MainWindow(Session(EXAMPLES["yangling"].study()))
window.session.edit(ReportSettings, comments="typed before the crash")
wait_while(lambda: not window.recovery.copy.file.exists())
os._exit(9)
"""


def test_work_is_recovered_after_a_crash(window, answer, save_to, pytestconfig):
    crashed = subprocess.run([sys.executable, "-c", _CRASH], cwd=pytestconfig.rootpath, check=False)
    assert crashed.returncode == 9
    answer("recover")
    assert window.offer_recovery()
    assert settle(window).session.setting(ReportSettings).comments == "typed before the crash"
    assert window.isWindowModified()
    assert window.recovery.copy.file.exists()
    save_to("s.aphidsim")
    use(window, "Save study")
    assert not window.recovery.copy.file.exists()


def test_a_living_window_keeps_its_copy_and_a_clean_close_leaves_none(window, answer):
    edited(window).recovery.keep_now()
    assert settle(window).recovery.copy.file.exists()
    assert not list(abandoned_copies())
    answer("discard")
    assert window.close()
    assert not list(abandoned_copies())
    assert recall("geometry", "")


def test_a_fault_is_logged_and_shown_once_with_details_to_copy(window):
    reporter, before = FaultReporter(window), edited(window).session.study
    for _ in range(3):
        reporter.report(KeyError, KeyError("<b>odd</b>"), None)
    settle(window)
    (box,) = window.findChildren(QMessageBox)
    next(button for button in box.buttons() if button.text() == "Copy details").click()
    assert "KeyError: '<b>odd</b>'" in QApplication.clipboard().text()
    assert log_file().read_text("utf-8").count("KeyError") == 3
    assert window.session.study is before


def test_help_opens_the_page_of_the_current_tab(window):
    window.show_tab("locust")
    use(window, "Help on this tab")
    assert window.manual.browser.source().path().endswith("tutorials/locust.md")
    assert "swarm" in window.manual.browser.toPlainText()
    window.manual.close()


def test_the_manual_s_pictures_fit_its_width(window):
    window.show_help("tutorials/forecast")
    browser = settle(window).manual.browser
    assert browser.horizontalScrollBar().maximum() == 0
    kind = QTextDocument.ResourceType.ImageResource
    picture = browser.document().resource(kind, QUrl("images/forecast-replay.png"))
    assert 0.8 < picture.deviceIndependentSize().width() / browser.width() < 1
    window.manual.close()


def test_help_can_open_at_a_heading(window):
    window.show_help("reference/advice#doubts")
    browser = settle(window).manual.browser
    assert browser.cursorForPosition(QPoint(30, 8)).block().text() == "Doubts"
    window.manual.close()


def test_about_gives_the_citations_and_the_origin_of_the_translation(window):
    use(window, "About APHIDSim")
    said = message(window)
    assert "Piyaratne" in said
    assert "model-made" in said


def test_the_theme_changes_at_once_and_is_remembered(window):
    use(window, "Dark")
    dark = window.palette().window().color().lightness() < 100
    apply_theme("light")
    assert dark
    assert recall("theme", "") == "dark"


@pytest.mark.parametrize(
    ("system", "chosen", "spoken"),
    [("zh_CN", "system", "zh_CN"), ("de_DE", "system", "en"), ("zh_CN", "en", "en")],
)
def test_the_language_follows_the_system_until_one_is_chosen(monkeypatch, system, chosen, spoken):
    monkeypatch.delenv("APHIDSIM_LANGUAGE")
    monkeypatch.setattr(application.QLocale, "system", lambda: QLocale(system))
    remember("language", chosen)
    assert application.preferred_language() == spoken


def test_a_sites_name_stays_text_in_the_chooser(window):
    use(window, "Yangling 1987")
    study = window.session.study
    named = replace(study.survey.seasons[0], site="<b>x</b> & y")
    window.session.update(replace(study, survey=replace(study.survey, seasons=(named,))))
    assert window.chooser.currentText().startswith("<b>x</b> & y")
    settle(window)


def test_a_page_is_drawn_again_on_a_new_day(window, monkeypatch):
    use(window, "A simulated season")
    window.show_tab("forecast")
    window.session.today -= datetime.timedelta(days=1)
    window.session.changed.emit()
    page, refreshed = settle(window).current_host.page, []
    monkeypatch.setattr(page, "refresh", lambda: refreshed.append(window.session.today))
    window.session.notice_the_date()
    settle(window)
    assert refreshed == [datetime.date.today()]
