"""Small files made in memory, and their reading."""

import io
from dataclasses import replace

import numpy as np
import openpyxl
import pytest

from aphidsim.importing.confirmation import confirmation_of
from aphidsim.importing.intake import imported, try_import
from aphidsim.records.problems import InputError
from aphidsim.records.records import Records
from aphidsim.records.sources import Draft, ReadOptions, Source, SourceFile
from aphidsim.records.view import survey_of
from aphidsim.study.flags import flags_added, note_text


def workbook(sheets, prepare=None):
    """`sheets` maps names to rows. Text in place of a row, such as "A1:B1", merges cells."""
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.merge_cells(row) if isinstance(row, str) else sheet.append(row)
    if prepare:
        prepare(book)
    stream = io.BytesIO()
    book.save(stream)
    return SourceFile("counts.xlsx", stream.getvalue())


def as_file(content, name="counts.csv"):
    """Text has ¶ for a new line."""
    if isinstance(content, str):
        return SourceFile(name, content.replace("¶", "\n").encode())
    return workbook(content) if isinstance(content, dict) else content


def records_of(content, weather=None, confirmed=(), guess=False, **options):
    """`weather` is a station's file, or one by each field's name. `confirmed` are kinds.

    With `guess`, a table that is not plain is read as its confirmation offers.
    """
    draft = Draft(Source(as_file(content), ReadOptions(**options)))
    if guess:
        draft = confirmation_of(Records(), try_import(Records(), draft)).result.draft
    records = imported(Records(), draft)
    stations = weather if isinstance(weather, dict) else {None: weather} if weather else {}
    for site, file in stations.items():
        serves = next((field.id for field in records.fields if site and field.name == site), None)
        source = Source(as_file(file, "station.csv"))
        records = imported(records, Draft(source, is_weather=True, serves=serves))
    return replace(records, confirmed=frozenset(confirmed))


def read(content, weather=None, **options):
    return survey_of(records_of(content, weather, **options))


def only(content, weather=None, **options):
    (season,) = read(content, weather, **options).seasons
    return season


def refusal(content, weather=None, **options):
    with pytest.raises(InputError) as raised, flags_added():
        read(content, weather, **options)
    return raised.value


def counts(survey):
    return {season.name: season.aphids.tolist() for season in survey.seasons}


def dates(season):
    return [season.date_of(day).isoformat() for day in season.day]


def same(values, expected):
    np.testing.assert_allclose(values, np.array(expected, dtype=float), rtol=1e-9, atol=1e-9)


def noted(survey, *words):
    return any(all(word in note_text(note) for word in words) for note in survey.notes)
