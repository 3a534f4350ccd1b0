"""A correction follows its visit through changes to the file, or is kept to be settled."""

import pytest
from aphidsim.importing.reload import followed

from aphidsim.records.sources import Correction, ReadOptions
from tests.sheets import as_file

SHEET = "Date,Field,Aphids,Notes¶2024-05-03,A,90,x¶2024-05-10,A,90,y¶2024-05-10,B,90,y¶"
REPLICATES = "Date,Aphids,Notes¶2024-05-03,5,x¶2024-05-03,90,y¶2024-05-03,90,z¶"


def after(new, old=SHEET, typed=Correction("", 2, 2, "900")):  # noqa: B008
    return followed(ReadOptions(corrections=(typed,)), as_file(old), as_file(new))


@pytest.mark.parametrize(
    ("new", "row", "column"),
    [
        (SHEET.replace("A,90,y", "A,90,wet"), 2, 2),
        (SHEET.replace("Notes¶", "Notes¶2024-04-26,A,90,y¶"), 3, 2),
        ("Survey¶¶" + SHEET, 4, 2),
        ("Aphids,Field,Date¶90,B,2024-05-10¶90,A,2024-05-03¶90,A,2024-05-10¶", 3, 0),
        (SHEET.replace("Aphids", "Aphids per stem") + "2024-05-17,A,7,z¶", 2, 2),
        (SHEET.replace("Field", "Site"), 2, 2),
    ],
)
def test_it_follows_its_visit(new, row, column):
    assert after(new) == ReadOptions(corrections=(Correction("", row, column, "900"),))


def test_it_ends_when_the_file_is_mended_alike():
    assert after(SHEET.replace("A,90,y", "A,900.0,y")) == ReadOptions()


@pytest.mark.parametrize(
    ("new", "site", "now"),
    [
        (SHEET.replace("A,90,y", "A,95,y"), "A", "95"),
        (SHEET.replace(",A,", ",North,"), "North", "90"),
        (SHEET.replace("10,A", "17,A"), "A", "90"),
        (SHEET.replace("2024-05-10,A,90,y¶", ""), "A", None),
    ],
)
def test_it_is_never_guessed_onto_another_value_or_visit(new, site, now):
    options = after(new)
    (lost,) = options.lost
    assert not options.corrections
    assert (lost.correction.text, lost.was, lost.site, lost.now) == ("900", "90", site, now)


def test_a_skipped_cell_never_comes_back_untold():
    skip = Correction("", 2, 2, "")
    assert after(SHEET.replace(",A,", ",North,"), typed=skip).lost
    assert after(SHEET.replace("2024-05-10,A,90,y¶", ""), typed=skip) == ReadOptions()
    mixed = "Date,Aphids,Notes¶2024-05-03,90,p¶2024-05-03,90,q¶2024-05-03,5,r¶"
    assert after(mixed, REPLICATES, Correction("", 2, 1, "")).lost
