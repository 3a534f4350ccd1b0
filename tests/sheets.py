"""Small files made in memory, and their reading."""

import io

import numpy as np
import openpyxl
import pytest

from aphidsim.importing.read import read_survey
from aphidsim.records.problems import InputError
from aphidsim.records.sources import Inputs, ReadOptions, SourceFile, Station
from aphidsim.study.commands.flags import flags_added, note_text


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


def read(content, weather=None, **options):
    stations = weather if isinstance(weather, dict) else {None: weather} if weather else {}
    stations = [Station(as_file(file, "station.csv"), site) for site, file in stations.items()]
    return read_survey(Inputs(as_file(content), ReadOptions(**options), tuple(stations)))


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
