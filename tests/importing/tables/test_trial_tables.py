"""Visits across a row, and the summaries that stand below or beside the counts."""

import itertools

import pytest

from tests.importing.answering import (
    A_AND_B,
    DATES,
    A,
    B,
    C,
    assert_guessed,
    assert_read,
    labelled,
    table,
)

DAYS = "1 DAS;3 DAS;7 DAS;10 DAS"
MEANS = "6.7;18.7;54.7;70"
COUNTS = [["Date", "Field", "Aphids"]]
COUNTS += [
    [d, name, n] for name, own in (("N", A), ("S", B)) for d, n in zip(DATES, own, strict=True)
]


def trial(headers, *below):
    return table(f"Treatment;{headers}", ("Oil", *A), ("Neem", *B), ("Soap", *C), *below)


@pytest.mark.parametrize("marks", [["", ".1", ".2", ".3"], [" A", " B", " C", " D"]])
def test_pairs_of_date_and_count(marks):
    headers = ["Field", *(f"Date{mark};Aphids{mark}" for mark in marks)]
    rows = [(n, *itertools.chain(*zip(DATES, own, strict=True))) for n, own in (("N", A), ("S", B))]
    assert_read(table(headers, *rows), A, B)


@pytest.mark.parametrize(
    "headers",
    [
        "Pre-count;3 DAT;7 DAT;14 DAT",
        "Day 0 count;Day 3 count;Day 7 count;Day 14 count",
        "药前;药后1天虫量;药后3天虫量;药后7天虫量",
    ],
)
def test_days_in_headers(headers):
    assert_read(trial(headers), A, B, C)


@pytest.mark.parametrize(
    "headers", ["Count 0;3 DAT;7 DAT;14 DAT", "J+0;J+3;J+7;J+14", "Voortelling;Dag 1;Dag 3;Dag 7"]
)
def test_days_in_unknown_headers(headers):
    assert_guessed(trial(headers), A, B, C)


def test_per_cent_control_is_no_count():
    assert_guessed("Treatment;3 DAT;7 DAT;% reduction 7 DAT¶a;6;20;0¶b;4;2;90", A[:2], B[:2])


def test_columns_of_one_date_are_not_averaged_unasked():
    headers = [f"{date} {side}" for date in DATES for side in ("sprayed", "unsprayed")]
    content = table(["Field", *headers], ["N", *itertools.chain(*zip(B, A, strict=True))])
    assert_guessed(content, A, B)


@pytest.mark.parametrize(
    "below",
    [
        [f"Moyenne;{MEANS}", "ETR;3.06;16.04;40.81;70.68"],
        [f"Ortalama;{MEANS}", "AÖF;1.1;2.3;3.3;4.1"],
        ["НСР05;1.1;2.3;4.5;6.1"],
        ["Tukey HSD;1.5;1.8;2.2;4.1", "Prob(F);0.5;0.01;0.01;0.001"],
    ],
)
def test_a_table_ends_at_its_statistics(below):
    assert_guessed(trial(DAYS, *below), A, B, C)


def test_a_control_may_follow_the_mean():
    content = trial(DAYS, f"Mean;{MEANS}", "Control;9.5;40;80;200")
    assert_read(content, A, B, C, [9.5, 40, 80, 200])


@pytest.mark.parametrize(
    ("header", "labels", "series"),
    [
        ("Field", ["N", "S", "Razem"], [A, B]),
        ("Rep", [1, 2, "Yhteensä"], [[5, 11, 37, 83]]),
        ("Morph", ["alate", "apterous", "Összesen"], [A_AND_B]),
    ],
)
def test_totals_are_known_by_their_values(header, labels, series):
    assert_read(labelled(f"{header};Aphids", labels, [A, B, A_AND_B]), *series)


def test_a_field_that_keeps_in_step_is_no_total():
    series = [[count * times for count in A] for times in (1, 2, 3)]
    assert_read(labelled("Field;Aphids", ["North", "South", "Mill"], series), *series)


def beside(left, right):
    width = len(left[0]) + 1
    pairs = itertools.zip_longest(left, right, fillvalue=[])
    return {"S": [(first + [None] * width)[:width] + second for first, second in pairs]}


def test_sums_beside_the_counts():
    sums = [["Date", "Aphids"], *map(list, zip(DATES, A_AND_B, strict=True))]
    assert_read(beside(COUNTS, sums), A, B)


def test_a_summary_to_the_left():
    assert_read(beside([["Field", "Peak aphids"], ["N", 150], ["S", 16]], COUNTS), A, B)


@pytest.mark.parametrize("gap", [1, 4, 9])
@pytest.mark.parametrize("headers", [["Where", "Mean aphids"], ["Date", "Total aphids"]])
def test_a_summary_to_the_right_stays_apart_however_far(gap, headers):
    summary = [headers, *([date, n] for date, n in zip(DATES, A_AND_B, strict=True))]
    assert_read(beside(COUNTS, [[None] * (gap - 1) + row for row in summary]), A, B)


@pytest.mark.parametrize("level", ["media", "Average", "Promedio"])
def test_a_level_named_like_a_mean_keeps_its_rows(level):
    assert_guessed(labelled("Treatment;Aphids", ["baja", level, "alta"]), A, B, C)


def test_a_level_keeps_its_rows_where_the_date_is_typed_once():
    rows = labelled("Treatment;Aphids", ["baja", "media", "alta"]).split("¶")
    rows = [row if "media" not in row and "alta" not in row else row[10:] for row in rows]
    assert_guessed(table(*rows), A, B, C)


def test_rows_that_are_the_mean_of_others_need_no_confirming():
    means = [5, 11, 37, 83]
    assert_read(labelled("Treatment;Aphids", ["Oil", "Soap", "Media"], [A, B, means]), A, B)


def test_a_field_may_be_named_like_a_statistic():
    content = trial(DAYS, "LSD;9;8;7;6")
    assert_guessed(content, A, B, C)
    assert_read(content, A, B, C, [9, 8, 7, 6], summary_rows="keep")
