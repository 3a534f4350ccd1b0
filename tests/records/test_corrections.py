"""A cell that was typed over while importing follows its visit, or becomes a conflict."""

import pytest

from aphidsim.records.sources import Correction
from tests.support.adviser import Adviser

SHEET = "Date,Field,Aphids,Notes¶2024-05-03,A,90,x¶2024-05-10,A,90,y¶2024-05-10,B,9,y¶"
REPLICATES = "Date,Aphids,Notes¶2024-05-03,5,x¶2024-05-03,90,y¶2024-05-03,90,z¶"
TYPED, SKIPPED = Correction("", 2, 2, "900"), Correction("", 2, 2, "")


def after(new, *typed, old=SHEET):
    user = Adviser(old, corrections=typed or (TYPED,), repeats="mean")
    user.reload(new)
    return user


def corrections(user):
    return user.records.imports[0].source.options.corrections


@pytest.mark.parametrize(
    ("new", "row", "column"),
    [
        (SHEET.replace("A,90,y", "A,90,wet"), 2, 2),
        (SHEET.replace("Notes¶", "Notes¶2024-04-26,A,90,y¶"), 3, 2),
        ("Survey¶¶" + SHEET, 4, 2),
        ("Aphids,Field,Date¶9,B,2024-05-10¶90,A,2024-05-03¶90,A,2024-05-10¶", 3, 0),
        (SHEET.replace("Aphids", "Aphids per stem") + "2024-05-17,A,7,z¶", 2, 2),
        (SHEET.replace("Field", "Site"), 2, 2),
        (SHEET.replace(",A,", ",North,"), 2, 2),
    ],
)
def test_it_follows_its_visit(new, row, column):
    user = after(new)
    assert (corrections(user), user.conflicts) == ((Correction("", row, column, "900"),), [])
    season = user.study.survey.seasons[0]
    assert [str(season.date_of(day)) for day in season.day[season.aphids == 900]] == ["2024-05-10"]


def test_it_ends_when_the_file_is_mended_alike():
    user = after(SHEET.replace("A,90,y", "A,900.0,y"))
    assert (corrections(user), user.counts["A · 2024"], user.conflicts) == ((), [90, 900], [])


@pytest.mark.parametrize(
    ("new", "answer"),
    [
        (SHEET.replace("A,90,y", "A,95,y"), "Use mine"),
        (SHEET.replace("2024-05-10,A,90,y¶", ""), "Keep"),
        (SHEET.replace("10,A,90,y", "17,A,90,wet"), "Keep"),
    ],
)
def test_it_is_never_guessed_onto_another_value_or_visit(new, answer):
    user = after(new)
    assert (corrections(user), len(user.conflicts)) == ((), 1)
    user.settle(answer)
    assert user.counts["A · 2024"][:2] == [90, 900]


def test_it_is_not_guessed_onto_a_new_visit_with_the_same_count():
    user = after(SHEET.replace("10,A", "17,A"))
    assert user.season("A").aphids[-1] == 90 or user.conflicts


def test_a_cell_that_could_not_be_read_yields_to_the_file_with_a_conflict():
    old, typed = "date,aphids¶2024-04-09,13O", Correction("", 1, 1, "130")
    user = after("date,aphids¶2024-04-02,5¶2024-04-09,13O", typed, old=old)
    assert user.counts == {"2024": [5, 130]}
    user.reload("date,aphids¶2024-04-09,131")
    assert (user.counts, len(user.conflicts)) == ({"2024": [131]}, 1)


def test_one_of_two_in_a_row_that_lapses_is_a_conflict():
    old = "Date,Aphids,GS,Notes¶2024-05-03,9,31,x¶2024-05-10,9O,3Z,y"
    typed = Correction("", 2, 1, "90"), Correction("", 2, 2, "32")
    (conflict,) = after(old.replace("9O", "9"), *typed, old=old).conflicts
    assert "“90”" in conflict


def test_a_skipped_cell_never_comes_back_untold():
    assert after(SHEET.replace(",A,", ",North,"), SKIPPED).counts["North · 2024"] == [90]
    assert after(SHEET.replace("A,90,y", "A,95,y"), SKIPPED).conflicts
    assert not after(SHEET.replace("2024-05-10,A,90,y¶", ""), SKIPPED).conflicts
    mixed = "Date,Aphids,Notes¶2024-05-03,90,p¶2024-05-03,90,q¶2024-05-03,5,r¶"
    user = after(mixed, Correction("", 2, 1, ""), old=REPLICATES)
    assert user.conflicts or user.counts == {"2024": [47.5]}


@pytest.mark.parametrize("typed", [TYPED, Correction("", 2, 0, "2024-05-11")])
def test_taking_it_back_is_no_conflict(typed):
    user = Adviser(SHEET, corrections=(typed,))
    user.reload(corrections=())
    assert (user.counts["A · 2024"], user.conflicts) == ([90, 90], [])
