"""Four visits of three known series, and a user who tries every answer to every question."""

import pytest

from aphidsim.importing.choices import answered
from aphidsim.importing.intake import try_import
from aphidsim.records.records import Records
from aphidsim.records.sources import Draft, ReadOptions, Source
from aphidsim.records.view import survey_of
from tests.sheets import as_file

DATES = ["2023-05-09", "2023-05-16", "2023-05-23", "2023-05-30"]
A, B, C = [6, 20, 64, 150], [4, 2, 10, 16], [10, 34, 90, 44]
A_AND_B = [10, 22, 74, 166]


def table(*rows):
    return "¶".join(row if isinstance(row, str) else ";".join(map(str, row)) for row in rows)


def weekly(headers, *columns):
    """A row per visit. A column that is no list has one value throughout."""
    filled = [column if isinstance(column, list) else [column] * len(DATES) for column in columns]
    return table(f"Date;{headers}", *zip(DATES, *filled, strict=True))


def labelled(headers, labels, series=(A, B, C), replicates=((),)):
    """A row per visit, label and replicate."""
    rows = [
        (date, label, *replicate, own[at])
        for at, date in enumerate(DATES)
        for label, own in zip(labels, series, strict=False)
        for replicate in replicates
    ]
    return table(f"Date;{headers}", *rows)


def series_of(survey):
    return sorted([round(n, 6) for n in s.aphids[s.counted].tolist()] for s in survey.seasons)


def rounded(*series):
    return sorted([round(count, 6) for count in own] for own in series)


def reading_of(content, **options):
    return try_import(Records(), Draft(Source(as_file(content), ReadOptions(**options))))


def endings(reading, asked=()):
    """The series that each way of answering gives. None may be refused, or be asked again."""
    if reading.records:
        return [series_of(survey_of(reading.records))]
    question = reading.error.question
    if not question or not question.answers or str(question.text) in asked:
        pytest.fail(f"after {reading.draft.source.options}: {reading.error}")
    found = []
    for answer in question.answers:
        draft = answered(reading.draft, answer.option or question.option, answer.value)
        found += endings(try_import(Records(), draft), (*asked, str(question.text)))
    return found


def assert_read(content, *series, **options):
    reading = reading_of(content, **options)
    assert reading.records, reading.error
    assert series_of(survey_of(reading.records)) == rounded(*series)


def assert_asked(content, about, *series):
    """It asks `about` something, and one way of answering gives these series."""
    reading = reading_of(content)
    assert about in str(reading.error)
    assert rounded(*series) in endings(reading)
