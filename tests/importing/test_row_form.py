import datetime

import numpy as np
import pytest
from aphidsim.importing.row_form import row_forms
from aphidsim.importing.visit import typed_count, typed_spray, with_visit
from hypothesis import given, settings
from hypothesis import strategies as st

from aphidsim.importing import edits
from aphidsim.importing.read import attempt, read_survey
from aphidsim.records.problems import InputError
from aphidsim.records.sources import FieldEdit, Inputs
from tests.sheets import as_file, only, same

NEXT = datetime.date(2024, 12, 27)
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


def typed(text, cells, when=NEXT):
    inputs = Inputs(as_file(text))
    reading = attempt(inputs)
    season = reading.survey.seasons[0]
    form = row_forms(reading.files[0])[season.site]
    count = form.count(season, when, dict(zip((b.key for b in form.boxes), cells, strict=False)))
    return inputs, season, count


@settings(max_examples=40)
@given(st.sampled_from(SHEETS), st.integers(0, 5000), st.integers(0, 40), st.integers(1, 100))
def test_a_typed_row_reads_as_it_would_in_the_file(parts, a, b, n):
    *start, row = parts
    row = row.format(a=a, b=b, n=n)
    inputs, season, count = typed(sheet(*start), row.split(","))
    expected = only(sheet(*start, row))
    for found in (
        read_survey(edits.with_counts(inputs, [count])).seasons[0],
        with_visit(season, count),
    ):
        assert (found.unit, found.events) == (expected.unit, expected.events)
        for role in expected.columns.keys() - {"sprayed"}:
            same(found.columns[role], expected.columns[role])
        for name in ("spray_note", "stage_text", "enemies_known", "species:Sitobion avenae"):
            assert found.at(name, -1) == expected.at(name, -1)


def test_a_date_and_words_in_a_cell_are_a_spray_with_a_note():
    *_, count = typed(sheet(*SHEETS[5][:3]), ["", "", "12月20日一喷三防"])
    assert (count.values, count.events) == ((), (("sprayed", "2024-12-20"),))
    assert count.texts == (("spray_note", "一喷三防"),)


@pytest.mark.parametrize(
    ("index", "cells", "said"),
    [
        (2, ["", "5", "5"], "“Tillers checked” needs a number"),
        (2, ["50", "5", "NA"], "“Rhopalosiphum padi” needs a number"),
        (3, ["5", "20", "4", ""], "“Lacewings” needs a number"),
        (0, ["-3"], "negative"),
        (0, ["many"], "“many” cannot be used"),
        (1, ["4", "tall"], "not a known crop stage"),
        (6, ["60", "50"], "100%"),
    ],
)
def test_a_row_that_cannot_be_used_whole_is_refused(index, cells, said):
    with pytest.raises(InputError, match=said):
        typed(sheet(*SHEETS[index][:3]), cells)


def test_a_share_on_another_scale_than_its_column_is_refused():
    text = sheet("Aphids per plant,Proportion infested", "30,0.2", "90,0.4")
    assert dict(typed(text, ["5", "0.5"])[2].values)["infested"] == 50
    with pytest.raises(InputError):
        typed(text, ["5", "50"])


def test_dates_across_the_sheet_give_one_box_for_the_count():
    text = "Aphids per plant¶Field,2024-12-06,2024-12-13¶A,3,9¶B,1,2"
    inputs, _, count = typed(text, ["40"])
    assert read_survey(edits.with_counts(inputs, [count])).seasons[0].aphids.tolist() == [3, 9, 40]


def test_retyping_a_row_keeps_a_spray_that_was_recorded_apart():
    inputs, season, count = typed(sheet(*SHEETS[0][:3]), ["700"])
    inputs = edits.with_counts(inputs, [count, typed_spray(season, NEXT, "Soap")])
    after = read_survey(edits.with_rows_retyped(inputs, [(count, None)])).seasons[0]
    assert np.isnan(after.aphids[-1])
    assert (after.at("sprayed", -1), after.at("spray_note", -1)) == ("2024-12-27", "Soap")


def test_typed_details_outlast_a_count_in_the_new_year():
    inputs, season, count = typed(sheet(*SHEETS[0][:3]), ["700"], datetime.date(2025, 1, 3))
    inputs = edits.with_field_edits(inputs, [FieldEdit(None, season.season, "crop", "oats")])
    after = read_survey(edits.with_counts(inputs, [count])).seasons[0]
    assert (after.season, after.field.crop) == ("2024/25", "oats")


@pytest.mark.parametrize("day", [datetime.date(2024, 12, 30), datetime.date(2025, 1, 3)])
def test_a_count_typed_again_replaces_the_first_once_the_season_spans_two_years(day):
    inputs, season, january = typed(sheet(*SHEETS[0][:3]), ["500"], datetime.date(2025, 1, 3))
    inputs = edits.with_counts(inputs, [january, typed_count(season, day, {"aphids": "90"})])
    [season] = read_survey(inputs).seasons
    again = typed_count(season, day, {"aphids": "900"}, earlier=inputs.options.added)
    [after] = read_survey(edits.with_counts(inputs, [again])).seasons
    assert after.season == "2024/25"
    assert after.aphids[after.day == after.day_of(day)].tolist() == [900]


def test_a_rows_own_word_on_spraying_does_not_undo_a_spray_recorded_apart():
    text = sheet("Aphids per plant,Sprayed", "30,no", "90,no")
    inputs, season, count = typed(text, ["700", "no"])
    sprays = [typed_spray(season, NEXT, product) for product in ("Soap", "Oil")]
    inputs = edits.with_counts(inputs, [count, *sprays])
    retyped = typed(text, ["750", "no"])[2]
    after = read_survey(edits.with_rows_retyped(inputs, [(count, retyped)])).seasons[0]
    assert [after.at(name, -1) for name in ("aphids", "sprayed", "spray_note")] == [
        *(750, "2024-12-27", "Soap; Oil")
    ]


def test_a_number_that_reads_two_ways_is_refused_without_naming_a_cell():
    book = {"S": [["Date", "Aphids per plant"], ["2024-12-06", 3], ["2024-12-13", 9]]}
    with pytest.raises(InputError, match="“1,200” can be read in two ways"):
        typed(book, ["1,200"])
