"""A row that is typed under the sheet's own headers reads as it would in the sheet."""

import numpy as np
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

from aphidsim.errors import AphidSimError
from aphidsim.study.fields import week
from tests.support.adviser import Adviser
from tests.support.sheets import only, same

NEXT = "2024-12-27"
# Headers, and two rows' cells. The third row is the one to type.
SHEETS = [
    ("Aphids per 100 stems", "120", "340", "{a}"),
    ("Aphids on 50 tillers,Growth stage", "12,39", "34,45", "{a},heading"),
    ("Tillers checked,Sitobion avenae,Rhopalosiphum padi", "50,3,1", "50,9,2", "{n},{a},{b}"),
    ("Aphids,Plants,Ladybirds,Lacewings", "30,20,1,0", "90,20,2,3", "{a},{n},{b},2"),
    ("Aphids per plant,% infested,Temperature (F)", "30,20,68", "90,40,71", "{a},{n},50"),
    ("调查株数,蚜量,施药", "100,30,", "100,90,", "{n},{a},12月20日一喷三防"),
    ("Infested tillers,Tillers checked", "3,50", "9,50", "{n},100"),
]


def sheet(headers, *rows):
    dates = ("2024-12-06", "2024-12-13", NEXT)
    return "¶".join([f"Date,{headers}", *map("{},{}".format, dates, rows)])


def typed(text, *cells, when=NEXT):
    user = Adviser(text)
    user.type(user.records.fields[0].name, when, *cells)
    return user


def problem(user):
    return week.row_of(user.records, user.record(None), [NEXT]).problem


@settings(max_examples=40)
@given(st.sampled_from(SHEETS), st.integers(0, 5000), st.integers(0, 40), st.integers(1, 100))
@example(("Tillers checked,Sitobion avenae,R. padi", "50,3,1", "50,9,2", "{n},{a},{b}"), 0, 1, 43)
def test_a_typed_row_reads_as_it_would_in_the_file(parts, a, b, n):
    *start, row = parts
    row = row.format(a=a, b=b, n=n)
    user, expected = typed(sheet(*start), *row.split(",")), only(sheet(*start, row))
    # So does a row of the file that is typed over.
    edited = Adviser(sheet(*start, start[-1]))
    for header, words in reversed(list(zip(start[0].split(","), row.split(","), strict=True))):
        edited.correct(None, NEXT, words, header)
    for season in (user.season(None), edited.season(None)):
        assert (season.unit, season.events) == (expected.unit, expected.events)
        for role in expected.columns.keys() - {"sprayed"}:
            same(season.columns[role], expected.columns[role])
        for name in ("spray_note", "stage_text", "enemies_known", "species:Sitobion avenae"):
            assert season.at(name, -1) == pytest.approx(expected.at(name, -1))
    for each in (user, edited):
        each.reload(sheet(*start, row))
        assert (len(each.history(None)), each.record(None).edits, each.conflicts) == (3, (), [])


def test_a_date_and_words_in_a_cell_are_a_spray_with_a_note():
    season = typed(sheet(*SHEETS[5][:3]), "", "", "12月20日一喷三防").season(None)
    said = [season.at(name, -1) for name in ("aphids", "sprayed", "spray_note")]
    assert said == [None, "2024-12-20", "一喷三防"]


@pytest.mark.parametrize(
    ("index", "cells", "said"),
    [
        (2, ["", "5", "5"], "“Tillers checked” needs a number"),
        (2, ["50", "5", "NA"], "“Rhopalosiphum padi” needs a number"),
        (2, ["0", "5", "5"], "no sampling effort"),
        (3, ["5", "20", "4", ""], "“Lacewings” needs a number"),
        (0, ["-3"], "negative"),
        (0, ["many"], "“many” cannot be used"),
        (0, ["40%"], "“40%” cannot be used"),
        (0, ["1,200"], "“1,200” can be read in two ways"),
        (1, ["4", "tall"], "not a known crop stage"),
        (6, ["60", "50"], "100%"),
    ],
)
def test_a_row_that_cannot_be_used_whole_is_kept_and_not_in_use(index, cells, said):
    user = typed(sheet(*SHEETS[index][:3]), *cells)
    user.reopen()
    assert said in problem(user)
    assert (len(user.season(None)), len(user.conflicts)) == (2, 1)
    assert list(dict(user.record(None).unfinished.cells).values()) == list(filter(None, cells))


@pytest.mark.parametrize(
    ("index", "header", "words"),
    [(0, None, "40%"), (2, "Tillers checked", ""), (6, None, "60"), (4, "% infested", "101")],
)
def test_the_history_refuses_what_the_grid_does(index, header, words):
    with pytest.raises(AphidSimError):
        Adviser(sheet(*SHEETS[index][:3])).correct(None, "2024-12-13", words, header)


def test_a_share_on_another_scale_than_its_column_is_refused():
    text = sheet("Aphids per plant,Proportion infested", "30,0.2", "90,0.4")
    assert typed(text, "5", "0.5").season(None).at("infested", -1) == 50
    assert "100%" in problem(typed(text, "5", "50"))


def test_dates_across_the_sheet_give_one_box_for_the_count():
    text = "Aphids per plant¶Field,2024-12-06,2024-12-13¶A,3,9¶B,1,2"
    assert typed(text, "40").counts["A · 2024"] == [3, 9, 40]


@pytest.mark.parametrize(
    "text",
    [
        "Field,Aphids on 50 tillers,¶,2024-12-06,2024-12-13¶A,5,10¶B,1,2",
        "Field,Date,Aphids on 50 tillers¶A,2024-12-06,5¶A,2024-12-13,10",
    ],
)
def test_a_total_is_typed_as_in_the_sheet_whatever_unit_is_on_show(text):
    user = Adviser(text, unit="per-100-stems")
    user.type("A", NEXT, "400")
    assert user.counts["A · 2024"] == [10, 20, 800]


def test_a_visit_that_the_file_has_cannot_be_typed_again():
    user = typed(sheet(*SHEETS[0][:3]), "700", when="2024-12-13")
    assert user.counts == {"2024": [120, 340]}
    assert "There is a count for 13 Dec 2024 already" in problem(user)


def test_clearing_a_row_keeps_a_spray_that_was_recorded_apart():
    user = typed(sheet(*SHEETS[0][:3]), "700")
    user.spray(None, NEXT, "Soap")
    user.type(None, NEXT, "")
    after = user.season(None)
    assert np.isnan(after.aphids[-1])
    assert (after.at("sprayed", -1), after.at("spray_note", -1)) == (NEXT, "Soap")


@pytest.mark.parametrize("day", ["2024-12-30", "2025-01-03"])
def test_a_count_typed_again_replaces_the_first_once_the_season_spans_two_years(day):
    user = typed(sheet(*SHEETS[0][:3]), "500", when="2025-01-03")
    user.type(None, day, "90")
    user.type(None, day, "900")
    assert user.counts == {"2024/25": [120, 340, 900, *[500] * (day < "2025")]}


def test_a_rows_own_word_on_spraying_does_not_undo_a_spray_recorded_apart():
    user = typed(sheet("Aphids per plant,Sprayed", "30,no", "90,no"), "700", "no")
    for product in ("Soap", "Oil"):
        user.spray(None, NEXT, product)
    user.type(None, NEXT, "750", "no")
    said = [user.season(None).at(name, -1) for name in ("aphids", "sprayed", "spray_note")]
    assert said == [750, NEXT, "Soap; Oil"]


def test_a_spray_that_was_typed_with_a_count_outlasts_the_files_equal_count():
    user = typed(sheet("Aphids per plant,Sprayed", "30,no", "90,no"), "700", "2024-12-20 soap")
    user.reload(sheet("Aphids per plant,Sprayed", "30,no", "90,no", "700,no"))
    assert (user.season(None).at("sprayed", -1), user.conflicts) == ("2024-12-20", [])
