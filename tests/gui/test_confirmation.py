"""The page on which a table that is not plain is confirmed, worked through its controls."""

import pytest

from aphidsim.gui.preferences import remember
from aphidsim.gui.tabs.data.page import DataPage
from aphidsim.importing.choices import column_uses, headers_signature
from aphidsim.records.sources import Draft, Source, SourceFile
from aphidsim.study.examples import EXAMPLES
from aphidsim.study.storage.archive import open_study, save_study
from tests.importing.answering import A_AND_B, A, B, C, labelled, reading_of, weekly
from tests.support.controls import layer, pick, press, settle, words_in
from tests.support.reference import OTHER_PEOPLES_DATA
from tests.support.sheets import as_file

INITIALS = weekly("Grain aphid;RGA", B, A)
USE = "Use this reading"


@pytest.fixture
def page(open_page):
    return open_page(DataPage, EXAMPLES["yangling"].study())


def offer(page, content):
    page.session.offered.emit(Draft(Source(as_file(content))))
    return settle(page).confirmation


def series(page):
    assert page.importer.draft is None
    return [season.aphids.tolist() for season in page.session.study.survey.seasons]


def test_a_right_guess_is_one_click_and_next_weeks_file_is_none(page):
    before, view = page.session.study.records, offer(page, INITIALS)
    assert "⚠ C  RGA" in words_in(view).replace("\xa0", " ")
    assert list(layer(view.plot, "2023").y) == A_AND_B
    assert page.session.study.records is before
    press(page, USE)
    assert series(page) == [A_AND_B]
    assert not offer(page, weekly("RGA;Grain aphid", C, B)).isVisible()
    assert series(page) == [[14, 36, 100, 60]]


def test_each_change_redraws_the_series_and_takes_nothing_in(page):
    before, view = page.session.study.records, offer(page, INITIALS)
    pick(page, view.boxes["RGA"], "ignore")
    assert list(layer(view.plot, "2023").y) == B
    assert "2, 10, 16" in view.sentence.text()
    press(page, "Undo")
    assert list(layer(view.plot, "2023").y) == A_AND_B
    press(page, "Discard")
    assert page.session.study.records is before
    assert offer(page, INITIALS).isVisible()


def test_repeats_are_summed_and_that_is_remembered(page):
    content = labelled("Scout;Aphids", ["Ann", "Bo"])
    pick(page, offer(page, content).lists["repeats"], "sum")
    press(page, USE)
    offer(page, content.replace(";150", ";50"))
    assert series(page) == [[*A_AND_B[:3], 66]]


def test_fields_in_columns_are_remembered_too(page):
    content = weekly("Aphids left;Aphids right", A, B)
    pick(page, offer(page, content).boxes["Aphids right"], "site_aphids")
    press(page, USE)
    offer(page, content.replace(";150", ";50"))
    assert series(page) == [[*A[:3], 50], B]


def test_the_rows_of_one_label_can_be_kept(page):
    menu = offer(page, labelled("Mittel;Aphids", ["K", "P"])).boxes["Mittel"].role_menu()
    menu.actions()[-1].menu().actions()[1].trigger()
    press(settle(page), USE)
    assert series(page) == [B]


def test_an_empty_slot_is_named_and_cannot_be_confirmed(page):
    view = offer(page, weekly("Temperature", [9, 12, 15, 14]))
    assert "No column of aphid counts" in view.sentence.text()
    assert not view.accept.isEnabled()


def test_a_bad_cell_comes_after_the_confirmation(page):
    offer(page, INITIALS.replace(";150", ";15O"))
    press(page, USE)
    assert "C5 holds “15O”" in page.headline.text()
    press(page, "Skip this cell")
    assert series(page)[0][:3] == A_AND_B[:3]


def test_a_guess_that_was_saved_unconfirmed_is_shown_again(page, tmp_path):
    page.importer.begin(Draft(Source(as_file(INITIALS))))
    pick(page, settle(page).confirmation.boxes["RGA"], "ignore")
    save_study(page.session.study, tmp_path / "a.aphidsim")
    page.session.open_study(open_study(tmp_path / "a.aphidsim"))
    assert settle(page).confirmation.isVisible()
    press(page, USE)
    press(page, "Add these counts")
    assert B in series(page)


def test_columns_that_an_earlier_release_remembered_are_filled_in_and_the_rest_is_shown(page):
    content = weekly("Xa;Zq", A, B)
    signature = headers_signature(column_uses(reading_of(content).reading))
    remember("column_choices", {signature: [["aphids", "Xa"]]})
    offer(page, content)
    assert list(page.importer.marks) == ["Zq"]
    press(page, USE)
    assert series(page) == [A]


@pytest.mark.skipif(not OTHER_PEOPLES_DATA.is_dir(), reason="the real files are not here")
@pytest.mark.parametrize(
    ("name", "clicks", "fields"),
    [
        ("clone-trays.xlsx", [USE], 11),
        ("coxilha.xlsx", [USE], 1),
        ("palouse-2008.xlsx", ["Sweeps"], 25),
        ("palouse-2011.xlsx", [USE], 6),
        ("trap-collections.csv", [USE], 3),
        ("wisconsin.csv", [USE, "Skip this cell"], None),
    ],
)
def test_real_workbooks(page, name, clicks, fields):
    offer(page, SourceFile.open(OTHER_PEOPLES_DATA / "workbooks" / name))
    for click in clicks:
        press(page, click)
    assert page.importer.draft is None
    assert page.session.study.records.imports[0].source.file.name == name
    assert fields in (None, len(page.session.study.records.fields))
