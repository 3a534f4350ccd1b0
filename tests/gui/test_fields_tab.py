import datetime
import json
from dataclasses import replace

import pytest
from PySide6.QtCore import Qt
from PySide6.QtGui import QAction, QKeyEvent
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QMessageBox

from aphidsim import api
from aphidsim.gui import dialogs
from aphidsim.gui.preferences import remember
from aphidsim.gui.tabs.fields.recommendation import RecommendationDialog
from aphidsim.gui.tabs.fields.spray import SprayDialog
from aphidsim.gui.window import MainWindow
from aphidsim.study.doubts import open_doubts
from aphidsim.study.examples import EXAMPLES
from aphidsim.study.fields.general_words import standing_words
from aphidsim.study.report import ReportSettings
from aphidsim.study.storage.archive import open_study, save_study
from scripts.driver import pump, wait_while
from tests.support.controls import (
    at,
    click_at,
    page_of,
    paste,
    pick,
    press,
    set_date,
    settle,
    shortcut,
    type_keys,
)
from tests.support.reports import pdf_pages, text_of
from tests.support.sheets import dates

TODAY = datetime.date.today()
FIELDS = {
    "Calm": ("Hill", "wheat", 34.30, 108.00, [5, 5, 5]),
    "<b>Over</b>": ("River", "wheat", 34.32, 108.05, [90, 230, 400]),
    "Near": ("Hill", "barley", 34.35, 108.01, [90, 150, 235]),
}


def ago(days):
    return TODAY - datetime.timedelta(days)


def sheet(fields=FIELDS):
    lines = ["Field,Grower,Crop,Latitude,Longitude,Date,Tillers checked,Aphids,Stage"]
    for name, (*about, counts) in fields.items():
        for days, count in zip((20, 13, 6), counts, strict=True):
            lines.append(",".join(map(str, [name, *about, ago(days), 50, count, 55])))
    return "\n".join(lines)


@pytest.fixture
def opened(show, tmp_path):
    def opened(text=None):
        (tmp_path / "counts.csv").write_text(text or sheet())
        remember("region", "china")
        window = show(MainWindow())
        window.activateWindow()
        window.open_path(tmp_path / "counts.csv")
        return settle(window)

    return opened


def last_counts(window):
    return {s.site: s.aphids[s.counted][-1] for s in settle(window).session.study.survey.seasons}


def unfinished(window):
    fields = settle(window).session.study.records.fields
    return [season.unfinished for each in fields for season in each.seasons if season.unfinished]


def listed(page):
    return [(row.season.site, row.action_text) for row in page.list.rows]


def dismiss(window):
    (box,) = [box for box in settle(window).findChildren(QMessageBox) if box.isVisible()]
    said = box.text()
    box.accept()
    return said


def choose_from_more(page, text):
    next(action for action in page.outputs.more.actions() if action.text() == text).trigger()


def test_a_clean_import_leads_to_the_fields_or_to_the_one_fields_advice(opened):
    assert opened().current_host.analysis.name == "fields"
    assert opened(sheet({"Calm": FIELDS["Calm"]})).current_host.analysis.name == "forecast"
    doubtful = sheet().replace(f"{ago(6)},50,400", f"{ago(6)},,400")
    assert opened(doubtful).current_host.analysis.name == "data"


def test_the_list_ranks_marks_changes_filters_and_sorts(opened):
    page = page_of(opened(), 0)
    assert listed(page)[0] == ("<b>Over</b>", "Watch → Treat")
    assert [site for site, _ in listed(page)] == ["<b>Over</b>", "Near", "Calm"]
    assert page.field.card.headline.text() == "Treat now"
    pick(page, page.filters.grower, "hill")
    assert [site for site, _ in listed(page)] == ["Near", "Calm"]
    assert "2 of 3" in page.notes.text()
    pick(page, page.filters.action, "none")
    assert listed(page) == [("Calm", "No action")]
    assert page.field.name.text() == "Calm"
    page.filters.reset()
    QTest.keyClicks(page.filters.search, "BARL")
    assert [site for site, _ in listed(page)] == ["Near"]
    page.filters.search.clear()
    page.list.horizontalHeader().setSortIndicator(3, Qt.SortOrder.AscendingOrder)
    assert [site for site, _ in listed(page)] == ["Calm", "Near", "<b>Over</b>"]


def test_a_click_on_the_map_chooses_a_field_and_the_map_is_to_scale(opened):
    page = page_of(opened(), 0)
    calm = next(
        each for each in page.map.figure.layers if getattr(each, "label", "") == "No action"
    )
    click_at(page, page.map, calm.x[0], calm.y[0])
    assert page.field.name.text() == "Calm"
    apart = page.map.point_of(1, 1) - page.map.point_of(0, 0)
    assert apart.x() == pytest.approx(-apart.y(), rel=0.01)


def test_counts_are_typed_by_keyboard_in_the_sheets_own_columns(opened):
    window = opened()
    page = page_of(window, 1)
    assert page.grid.headers[:4] == ["Date", "Tillers checked", "Aphids", "Stage"]
    type_keys(page.grid, "40\t10\n50\t600\t59\n5\t1\n")
    assert last_counts(window) == {"Calm": 0.25, "<b>Over</b>": 12, "Near": 0.2}
    verdicts = [row[-1].text for row in page.grid.rows]
    assert verdicts[1] == "Treat · 12 per stem"
    assert "a sample of only 5" in verdicts[2]
    assert window.session.modified
    page.grid.selectRow(1)
    page.grid.selectionModel().select(
        page.grid.model().index(1, 0), page.grid.selectionModel().SelectionFlag.Deselect
    )
    QTest.keyClick(page.grid, Qt.Key.Key_Delete)
    assert last_counts(window)["<b>Over</b>"] == 8
    undo(window)
    assert last_counts(window)["<b>Over</b>"] == 12
    assert (window.current_host.page, page.grid.rows[1][2].text) == (page, "600")


def test_an_unfinished_row_is_kept_saved_and_warned_of(opened, tmp_path):
    window = opened()
    page = page_of(window, 1)
    type_keys(page.grid, "\t900\n")
    assert "“Tillers checked” needs a number" in page.remark.text()
    assert last_counts(window)["Calm"] == 0.1
    assert "unfinished" in page_of(window, 0).warnings.text()
    save_study(window.session.study, tmp_path / "a.aphidsim")
    analysed = api.analyse(tmp_path / "a.aphidsim")["seasons"]
    actions = {season["site"]: season["advice"]["action"] for season in analysed}
    assert actions == {"Calm": "unknown", "<b>Over</b>": "treat", "Near": "watch"}
    assert any("unfinished" in note for note in api.read(tmp_path / "a.aphidsim")["notes"])
    window.session.open_study(open_study(tmp_path / "a.aphidsim"))
    page = page_of(window, 1)
    type_keys(page.grid, "50\n")
    assert last_counts(window)["Calm"] == 18
    assert not unfinished(window)


def test_an_unfinished_row_can_be_forgotten_where_its_doubt_leads(opened):
    window = opened()
    type_keys(page_of(window, 1).grid, "50\t12o0\n")
    settle(window).show_tab("data")
    press(settle(window).current_host.page, "Forget it")
    assert ("Calm", "No action") in listed(page_of(settle(window), 0))


def test_a_row_is_judged_by_its_count_once_it_is_finished(opened):
    page = page_of(opened(), 1)
    type_keys(page.grid, "50\t")
    assert "needs a number" in settle(page).grid.rows[0][-1].text
    type_keys(page.grid, "900\n")
    verdict = settle(page).grid.rows[0][-1].text
    assert verdict.startswith("Treat · 18 per stem · ⚠")
    assert [
        d.kind for d in open_doubts(page.session.study, page.session.study.survey.seasons[0])
    ] == ["huge-count"]


def test_the_down_arrow_goes_to_the_next_field_and_no_further(opened):
    window = opened()
    type_keys(page_of(window, 1).grid, "50↓40↓30\n")
    assert [row.cells[0][1] for row in unfinished(window)] == ["50", "40", "30"]


@pytest.mark.parametrize(
    ("keys", "advice"), [("50\t900\n", "Treat now"), ("\t900\n", "No advice yet")]
)
def test_what_was_typed_for_a_renamed_field_counts_in_every_file(opened, tmp_path, keys, advice):
    window = opened()
    type_keys(page_of(window, 1).grid, keys)
    (tmp_path / "counts.csv").write_text(sheet().replace("Calm", "Still"))
    settle(window).reload()
    save_study(settle(window).session.study, tmp_path / "a.aphidsim")
    api.analyse(tmp_path / "a.aphidsim", kind="bulletin", per="grower", report=tmp_path / "w.txt")
    own, other = ((tmp_path / f"w-{name}.txt").read_text("utf-8") for name in ("Hill", "River"))
    assert f"Still (wheat): {advice}" in own
    assert "Calm" not in other


def test_a_row_moved_onto_another_typed_visit_replaces_nothing(opened, monkeypatch):
    monkeypatch.setattr(dialogs, "ask", lambda *_: "leave")
    window = opened()
    page = page_of(window, 1)
    type_keys(page.grid, "50\t900\n")
    settle(window)
    set_date(page, ago(3))
    at(page.grid, 0, 1)
    type_keys(page.grid, "50\t10\n")
    settle(window)
    assert "not the latest count" in page.grid.rows[0][-1].text
    at(page.grid, 0, 0)
    type_keys(page.grid, f"{TODAY}\n")
    assert last_counts(window)["Calm"] == 18
    assert "There is a count for" in page.grid.rows[0][-1].text


def test_stating_the_unit_keeps_typed_counts_and_is_undone_by_itself(opened):
    window = opened(sheet().replace("Tillers", "Plants"))
    type_keys(page_of(window, 1).grid, "50\t900\n")
    settle(window).show_page("forecast", 0)
    press(settle(window).current_host.page, "Wheat, China: 5 per stem")
    for unit in ("per-stem", "per-plant"):
        assert last_counts(window)["Calm"] == 18
        assert {season.unit for season in window.session.study.survey.seasons} == {unit}
        undo(window)
    assert last_counts(window)["Calm"] == 0.1


def test_progress_does_not_move_the_buttons(opened):
    page = page_of(opened(), 1)
    place = page.outputs.more.mapTo(page, page.outputs.more.rect().center())
    page.progress.show()
    pump()
    assert page.outputs.more.mapTo(page, page.outputs.more.rect().center()) == place


def test_pasted_rows_go_by_their_names_and_headers_or_not_at_all(opened):
    window = opened()
    page = page_of(window, 1)
    paste(page.grid, "Near\t50\t100\nNowhere\t50\t1\n")
    assert "Nowhere" in page.remark.text()
    paste(page.grid, "50\t1\n" * 4)
    assert "outside" in page.remark.text()
    assert not settle(window).session.modified
    paste(page.grid, "Aphids\tField\tTillers checked\r\n100\tnear\t50\r\n30\tCalm\t10\r\n")
    assert last_counts(window) == {"Calm": 3, "<b>Over</b>": 8, "Near": 2}


def test_bulletins_hold_a_count_that_is_still_being_typed(opened, save_to):
    window, path = opened(), save_to("week.pdf")
    page = page_of(window, 1)
    type_keys(page.grid, "50\t1700")
    press(page, "Bulletins for each grower…")
    assert "2 files" in dismiss(window)
    hill, river = (path.with_name(f"week-{name}.pdf").read_bytes() for name in ("Hill", "River"))
    assert "34perstem" in pdf_pages(hill)[0]
    assert "<b>" not in text_of(hill, ".pdf")
    assert "Calm" not in text_of(river, ".pdf")


def test_a_spray_is_recorded_on_several_fields_with_its_product(opened):
    window = opened()
    page = page_of(window, 0)
    press(page, "Record a spray…")
    dialog = page.findChild(SprayDialog)
    dialog.fields.item(1).setCheckState(Qt.CheckState.Checked)
    QTest.keyClicks(dialog.product, "Soap")
    dialog.when.setText("3/4")
    dialog.accept()
    assert "year, month and day" in dialog.problem.text()
    dialog.when.setText(str(ago(1)))
    dialog.accept()
    settle(window)
    assert [row.outlook.ground for row in page.list.rows] == ["disturbed", "disturbed", "below"]
    cell = page.list.model().index(0, 6).data(Qt.ItemDataRole.AccessibleTextRole)
    assert cell.endswith("\nSoap")


def test_a_recommendation_goes_into_the_message_and_what_was_sent_into_the_history(opened):
    window = opened()
    page = page_of(window, 0)
    press(page, "Your recommendation…")
    dialog = page.findChild(RecommendationDialog)
    dialog.action.select("watch")
    dialog.accept()
    assert "Give your reason" in dialog.problem.text()
    QTest.keyClicks(dialog.words, "Ring me first")
    dialog.accept()
    settle(window)
    assert page.list.rows[0].recommended == "Watch"
    press(page, "Copy as message")
    said = QApplication.clipboard().text()
    assert said.startswith("<b>Over</b> (wheat): Watch: do not treat yet")
    assert "Ring me first" in said
    assert "Near" not in said
    QTest.keyClick(page.list, Qt.Key.Key_Down)
    assert (page.field.name.text(), page.field.recommendation.text()) == ("Near", "")
    QTest.keyClick(page.list, Qt.Key.Key_Up)
    window.session.history.undo()
    (sent,) = window.session.study.records.sent
    shown = page_of(window, 3).sent.grid.model()
    assert (shown.rowCount(), sent.action) == (1, "watch")
    assert "Ring me first" in shown.index(0, 4).data()


def test_fields_with_no_advice_are_listed_before_bulletins_are_saved(
    window, tmp_path, answer, monkeypatch
):
    path = tmp_path / "week.txt"
    text = f"Field,Crop,Date,Aphids per stem\nA,wheat,{ago(1)},1\nB,rice,{ago(1)},2\n"
    (tmp_path / "c.csv").write_text(text)
    window.open_path(tmp_path / "c.csv")
    monkeypatch.setattr("aphidsim.gui.dialogs.ask_save_path", lambda *_: path)
    assert page_of(settle(window), 0).map.isHidden()
    for key, sent in ((None, 0), ("yes", 2)):
        asked = answer(key)
        window.save_report("bulletin", "all")
        settle(window)
        assert "told so: B (No threshold)." in asked[0]
        assert (path.exists(), len(window.session.study.records.sent)) == (bool(sent), sent)


def test_a_filter_narrows_the_tidy_workbook(opened, tmp_path, monkeypatch):
    window, path = opened(), tmp_path / "tidy.xlsx"
    page = page_of(window, 0)
    monkeypatch.setattr("aphidsim.gui.dialogs.ask_save_path", lambda *_: path)
    QTest.keyClicks(page.filters.search, "Near")
    next(action for action in page.outputs.more.actions() if "tidy" in action.text()).trigger()
    settle(window)
    assert {season["site"] for season in api.read(path)["seasons"]} == {"Near"}


def test_tab_in_a_sheet_loses_no_typing(window, tmp_path):
    (tmp_path / "c.csv").write_text("Date,Aphids per stem,Stage\n2024-05-01,x,30\n2024-05-08,y,31")
    window.open_path(tmp_path / "c.csv")
    grid = settle(window).current_host.page.raw.grid
    grid.setCurrentIndex(grid.model().index(1, 1))
    for keys in ("1\t", "32\t", "\t", "2\t", "33\t", "2024-05-15\t", "3\t", "34\n"):
        type_keys(grid, keys)
        settle(window)
    (season,) = window.session.study.survey.seasons
    assert season.aphids.tolist() == [1, 2, 3]
    assert season.columns["crop_stage"].tolist() == [32, 33, 34]


def test_comments_of_an_earlier_study_come_back_only_when_asked_for(opened):
    remember("report/comments", "Spray the barn side")
    window = opened()
    window.show_tab("report")
    page = settle(window).current_host.page
    assert window.session.setting(ReportSettings).comments == ""
    press(page, "Use my last comments")
    assert window.session.setting(ReportSettings).comments == "Spray the barn side"


def test_last_weeks_comments_are_left_out_until_they_are_kept(opened):
    window = opened()
    session = window.session
    session.open_study(replace(EXAMPLES["simulated"].study(), as_of=datetime.date(2030, 5, 1)))
    window.show_tab("report")
    page = settle(window).current_host.page
    QTest.keyClicks(page.details.comments, "Spray today")
    assert standing_words(session.study, "comments") == "Spray today"
    session.update(replace(session.study, as_of=datetime.date(2030, 5, 8)))
    assert standing_words(session.study, "comments") == ""
    press(page, "Out of date: keep it for this week")
    assert standing_words(session.study, "comments") == "Spray today"


def test_details_are_typed_swapped_and_saved(opened, tmp_path):
    window = opened()
    page = page_of(window, 2)
    paste(
        page.grid,
        "Field\tLatitude\tLongitude\tArea\nCalm\t108°03'\t34°18'\t30 mu\nNear\t34.35\tfar\t",
    )
    assert "“far” cannot be used" in page.remark.text()
    assert "wrong way round" in settle(window).current_host.page.warnings.text()
    press(page, "Swap them")
    save_study(settle(window).session.study, tmp_path / "a.aphidsim")
    read = api.read(tmp_path / "a.aphidsim")
    about = read["seasons"][0]["field"]
    assert (about["latitude"], about["longitude"], about["area"]) == (34.3, 108.05, 30)
    assert read["doubts"] == []


def test_the_scouting_sheet_the_workbook_and_the_positions_are_saved(opened, save_to):
    window = opened()
    page = page_of(window, 1)
    type_keys(page.grid, "50\t7\n")
    saved = {}
    for name, action in {
        "sheet.pdf": "Scouting sheet to print…",
        "tidy.xlsx": "The counts as a tidy workbook…",
        "map.geojson": "Positions as GeoJSON…",
    }.items():
        saved[name] = save_to(name)
        choose_from_more(page, action)
        assert name in dismiss(window)
    printed = text_of(saved["sheet.pdf"].read_bytes(), ".pdf")
    assert printed.index("Tillerschecked") < printed.index("Over") < printed.index("Calm")
    assert api.read(saved["tidy.xlsx"])["seasons"][0]["aphids"][-1] == 0.14
    first = json.loads(saved["map.geojson"].read_bytes())["features"][0]
    assert first["geometry"]["coordinates"] == [108.05, 34.32]
    assert first["properties"]["action"] == "treat"


def test_the_example_district_moves_on_with_its_typed_counts(show):
    window = show(MainWindow())
    window.files.open_example("district")
    page = settle(window).current_host.page
    assert len(page.list.rows) == 12
    assert "Simulated" in window.credit.text()
    type_keys(page_of(window, 1).grid, "100\t900\t100\n")
    assert settle(window).session.study.as_of == datetime.date(2024, 5, 13)
    assert ("Top field", "No action → Treat") in listed(page_of(window, 0))


def undo(window):
    shortcut(window, "Ctrl+Z")


def typed(page):
    return [[cell.text for cell in row[:3]] for row in page.grid.rows]


def test_keys_that_follow_enter_at_once_go_to_the_next_field(opened):
    window = opened()
    grid = page_of(window, 1).grid
    grid.setFocus()
    for key in "50\t10\r50\t600\r50\t100\r":
        # No turn of the event loop between keys, as when typing runs ahead of a busy window.
        code = {"\t": Qt.Key.Key_Tab, "\r": Qt.Key.Key_Return}.get(key, Qt.Key.Key_unknown)
        event = QKeyEvent(QKeyEvent.Type.KeyPress, code, Qt.KeyboardModifier.NoModifier, key)
        QApplication.sendEvent(grid.indexWidget(grid.currentIndex()) or grid, event)
    assert last_counts(window) == {"Calm": 0.2, "<b>Over</b>": 12, "Near": 2}


def test_enter_goes_down_the_column_where_the_row_was_begun(opened):
    window = opened()
    grid = page_of(window, 1).grid
    type_keys(grid, "50\n50\n50\n")
    at(grid, 0, 2)
    type_keys(grid, "10\n600\t59\n100\n")
    assert last_counts(window) == {"Calm": 0.2, "<b>Over</b>": 12, "Near": 2}


def test_undo_takes_back_the_last_cell_whether_or_not_its_row_can_be_read(opened):
    window = opened()
    page = page_of(window, 1)
    type_keys(page.grid, "50\t100\n40\t")
    undo(window)
    assert [row[1:] for row in typed(page)[:2]] == [["50", "100"], ["", ""]]
    for column, slip in ((2, "1o0"), (0, str(ago(2)))):
        at(page.grid, 0, column)
        type_keys(page.grid, f"{slip}\n")
        settle(window)
        undo(window)
        assert typed(page)[0] == [str(TODAY), "50", "100"]
    assert last_counts(window)["Calm"] == 2
    assert not unfinished(window)


@pytest.mark.parametrize(("answer", "days"), [("leave", [2, 0]), ("move", [0])])
def test_a_new_date_is_another_visit_or_the_right_date(opened, monkeypatch, answer, days):
    monkeypatch.setattr(dialogs, "ask", lambda *_: answer)
    window = opened()
    page = page_of(window, 1)
    set_date(page, ago(2))
    type_keys(page.grid, "50\t100\n")
    set_date(page, TODAY)
    assert typed(page)[0] == [str(TODAY), *(["50", "100"] if answer == "move" else ["", ""])]
    at(page.grid, 0, 1)
    type_keys(page.grid, "50\t200\n")
    assert dates(settle(window).session.study.survey.seasons[0])[3:] == [str(ago(n)) for n in days]


def test_a_window_left_open_does_not_offer_the_last_round_to_type_over(opened):
    window = opened()
    window.session.today = ago(3)
    page = page_of(window, 1)
    set_date(page, ago(3))
    type_keys(page.grid, "50\t100\n")
    settle(window).session.notice_the_date()
    assert typed(settle(page))[0] == [str(TODAY), "", ""]
    assert page.grid.rows[0][-2].text.startswith("2 per stem")


def test_typing_goes_on_in_its_own_field_when_the_workbook_gains_another(opened, tmp_path):
    window = opened()
    page = page_of(window, 1)
    at(page.grid, 1, 1)
    type_keys(page.grid, "50\t12")
    (tmp_path / "counts.csv").write_text(sheet({"New": FIELDS["Calm"], **FIELDS}))
    settle(window).reload()
    settle(window)
    assert page.grid.names[-1] == "New"
    type_keys(page.grid, "5\n50\t5\n")
    assert last_counts(window) == {"New": 0.1, "Calm": 0.1, "<b>Over</b>": 2.5, "Near": 0.1}


def test_a_reloaded_workbook_that_cannot_be_read_is_not_passed_over(
    opened, tmp_path, save_to, monkeypatch
):
    window, path, asked = opened(), save_to("week.txt"), []
    (tmp_path / "counts.csv").write_text(f"{sheet()}\nCalm,Hill,wheat,34.3,108,{TODAY},50,9OO,55")
    window.reload()
    page = page_of(settle(window), 0)
    assert "not in use yet" in page.warnings.text()
    monkeypatch.setattr(dialogs, "ask", lambda _, question, *rest: asked.append(question))
    window.save_report("bulletin", "all")
    wait_while(lambda: not asked, 60)
    page.outputs.copy_message([window.session.season])
    assert ["not in use yet" in question for question in asked] == [True, True]
    assert not settle(window).findChildren(dialogs.WritingDialog)
    assert not path.exists()


def test_a_menu_or_another_tab_takes_in_the_cell_being_typed(opened, save_to):
    window, path = opened(), save_to("week.txt")
    page = page_of(window, 1)
    type_keys(page.grid, "50\t1700")
    actions = window.findChildren(QAction)
    next(a for a in actions if a.text() == "Save bulletins for all &fields…").trigger()
    wait_while(lambda: not path.exists(), 60)
    dismiss(window)
    assert "34 per stem" in path.read_text("utf-8")
    type_keys(page.grid, "\n50\t50")
    window.show_tab("forecast")
    assert last_counts(window)["<b>Over</b>"] == 1
    assert window.current_host.analysis.name == "forecast"


def test_closing_asks_about_a_cell_being_typed(opened, monkeypatch):
    window, asked = opened(), []
    type_keys(page_of(window, 1).grid, "50")
    with monkeypatch.context() as patch:
        patch.setattr(dialogs, "ask", lambda _, question, *rest: asked.append(question))
        assert not window.close()
    assert "not saved" in asked[0]
    assert unfinished(window)[0].cells[0][1] == "50"


def test_rows_pasted_under_a_header_of_fields_never_go_by_their_place(opened):
    window = opened(sheet(dict(zip(("1", "2", "3"), FIELDS.values(), strict=True))))
    page = page_of(window, 1)
    for names in (("3", "9"), ("East", "West")):
        paste(page.grid, "Field\tTillers checked\tAphids\n{}\t50\t9\n{}\t50\t9".format(*names))
        assert "Nothing was pasted" in page.remark.text()
    assert not settle(window).session.modified
    paste(page.grid, "Rep\tField\tTillers checked\tAphids\tStaeg\n1\t3\t50\t100\t61")
    assert last_counts(window) == {"1": 0.1, "2": 8, "3": 2}
    assert "left out: Rep and Staeg" in page.remark.text()


def test_a_field_that_was_last_counted_a_year_ago_has_no_row_to_type(opened):
    window = opened(sheet() + f"\nOld,Hill,wheat,34,108,{ago(370)},50,9,55")
    assert page_of(window, 1).grid.names == list(FIELDS)


def test_rows_stay_in_sight_when_a_count_in_the_new_year_is_spoilt(opened):
    window = opened("Field,Date,Aphids per stem\nA,2024-12-13,1\nB,2024-12-13,2")
    page = page_of(window, 1)
    for when, keys in (("2025-01-03", "4\n"), ("2024-12-27", "3\n"), ("2025-01-03", "4x\n")):
        with pytest.MonkeyPatch.context() as patch:
            patch.setattr(dialogs, "ask", lambda *_: "leave")
            set_date(page, when)
        at(page.grid, 0, 1)
        type_keys(page.grid, keys)
        settle(window)
    assert typed(page)[0][:2] == ["2025-01-03", "4x"]
    press(page, "Clear unfinished rows")
    set_date(page, "2024-12-27")
    assert typed(page)[0][:2] == ["2024-12-27", "3"]
