"""Four visits of three known series, and what a user is shown of them."""

from aphidsim.importing.choices import column_uses, with_role
from aphidsim.importing.confirmation import confirmation_of
from aphidsim.importing.intake import try_import
from aphidsim.records.records import Records
from aphidsim.records.sources import Draft, ReadOptions, Source
from aphidsim.records.view import survey_of
from tests.support.sheets import as_file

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


def guess_at(content, **options):
    """The confirmation of a table that is not plain."""
    reading = reading_of(content, **options)
    assert reading.error, "it opened without being shown"
    assert reading.error.marks, reading.error
    return confirmation_of(Records(), reading)


def assert_read(content, *series, **options):
    reading = reading_of(content, **options)
    assert reading.records, reading.error
    assert series_of(survey_of(reading.records)) == rounded(*series)


def assert_guessed(content, *series, **options):
    """It is shown first, and the guess gives these series."""
    guess = guess_at(content, **options)
    assert guess.result.records, guess.obstacle
    assert series_of(survey_of(guess.result.records)) == rounded(*series)


def assert_reached(content, choices, *series):
    """It is shown first, and these roles, chosen over the guess, give these series."""
    result = guess_at(content).result
    for header, role in choices.items():
        uses = column_uses(result.reading)
        use = next(use for use in uses if use.header == header)
        assert use.can_serve(role)
        draft = with_role(result.draft, uses, use, role)
        result = confirmation_of(Records(), try_import(Records(), draft)).result
    assert result.records, result.error
    assert series_of(survey_of(result.records)) == rounded(*series)
