"""What the reader shows of its work: a value's cells, its summary, and what answers would give."""

import pytest

from aphidsim.importing.previews import with_previews
from aphidsim.importing.tracing import summary, trace
from aphidsim.records.records import Records
from aphidsim.records.view import survey_of
from tests.importing.answering import DATES, A, B, labelled, reading_of, table, weekly


@pytest.mark.parametrize(
    ("content", "role", "cells", "how"),
    [
        (weekly("Aphids", A), "aphids", "B3", "as typed"),
        (weekly("Aphids", A), "day", "A3", "as typed"),
        (weekly("R. padi;S. avenae", A, B), "aphids", "B3 C3", "sum of 2 columns"),
        (weekly("Aphids on 50 tillers", A), "aphids", "B3", "÷ 50 (Aphids on 50 tillers)"),
        (weekly("Infested;Stems", B, 20), "aphids", "B3 C3", "÷ 20 (Stems), × 100"),
        (labelled("Stage;Aphids", ["nymph", "adult"]), "aphids", "C4 C5", "sum of 2 rows"),
        (
            labelled("Rep;Tillers;Aphids", [1, 2], replicates=[[50]]),
            "aphids",
            "C4 C5 D4 D5",
            "mean of 2 rows, ÷ 50 (Tillers)",
        ),
        (
            weekly("Aphids;Ladybirds;Spiders", A, 1, 2),
            "enemies",
            "C3 D3",
            "sum of 2 columns, weighted as enemy units",
        ),
        (table(["Field", *DATES], ["N", *A], ["S", *B]), "aphids", "C2", "as typed"),
    ],
)
def test_the_second_visit_is_traced(content, role, cells, how):
    result = reading_of(content)
    season = survey_of(result.records).seasons[0]
    found = trace(result.reading, result.records.season(season.season_id), season, 1, role)
    assert (sorted(cell.address for cell in found.cells), found.how) == (cells.split(), how)


def test_the_reading_in_one_line():
    content = labelled("Field;Soil;Aphids per stem", "NS", replicates=[["clay"]]) + "¶Total;;;272"
    result = reading_of(content)
    assert summary(result.reading, survey_of(result.records).seasons) == (
        "Read: 2 fields and 8 visits. Unit: Aphids per stem. Left out: 1 column and 1 row."
    )


def test_a_question_shows_its_rows_and_what_each_answer_gives():
    question = with_previews(Records(), reading_of("Date;Aphids¶02/04/2023;6")).question
    assert question.rows == (("Date", "Aphids"), ("02/04/2023", "6"))
    assert [str(answer.outcome) for answer in question.answers] == [
        "1 series: 6, the last on 2 Apr 2023.",
        "1 series: 6, the last on 4 Feb 2023.",
    ]


def test_an_answer_that_leads_to_another_question_says_so():
    question = with_previews(Records(), reading_of("Date;Aphids¶02/04/2023;1.460")).question
    assert {str(answer.outcome) for answer in question.answers} == {"Another question follows."}
