"""Formats, files that cannot be read, the limits, and the files that come with the program."""

import datetime
import errno
import io
import json
import tracemalloc
import zipfile
from pathlib import Path

import openpyxl
import pytest
from openpyxl.styles import PatternFill

from aphidsim.paths import RESOURCES
from aphidsim.records.problems import InputError
from aphidsim.records.sources import MAX_ROWS, SourceFile
from aphidsim.study.examples import EXAMPLES
from tests.support.adviser import Adviser
from tests.support.sheets import counts, dates, noted, only, read, refusal, same, workbook

DATA = Path(__file__).parents[2] / "data"
AWKWARD = json.loads((DATA / "awkward" / "expected.json").read_text())
ROWS = [["Date", "Aphids"], ["2024-04-02", 1], ["2024-04-09", 2]]


@pytest.mark.parametrize("name", AWKWARD)
def test_awkward_files(name):
    file, expected = SourceFile.open(DATA / "awkward" / name), dict(AWKWARD[name])
    if "refused" in expected:
        assert all(word in str(refusal(file)) for word in expected["refused"])
        return
    season = only(file)
    assert dates(season) == expected.pop("date")
    for role, values in expected.items():
        same(season.columns[role], values)


def test_a_table_in_html_that_calls_itself_xls():
    html = "<html><table>" + "".join(f"<tr><td>{a}</td><td>{b}</td></tr>" for a, b in ROWS)
    survey = read(SourceFile("export.xls", html.encode()))
    assert counts(survey) == {"2024": [1, 2]}
    assert noted(survey, "ending")


@pytest.mark.parametrize(
    ("name", "content", "words"),
    [
        ("a.xlsx", workbook({"S": ROWS}).content[:3000], "truncated"),
        ("a.xlsx", b"\xd0\xcf\x11\xe0" + "EncryptedPackage".encode("utf-16-le"), "password"),
        ("a.xlsx", b"%PDF-1.7", "really a PDF"),
        ("~$a.xlsx", b"\x05owner", "lock file"),
        ("a.csv", b"", "empty"),
        ("a.csv", bytes(range(256)) * 9, "neither a workbook"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_each_unreadable_file_has_its_own_message(name, content, words):
    assert words in str(refusal(SourceFile(name, content)))


def test_a_locked_or_absent_file(tmp_path, monkeypatch):
    with pytest.raises(InputError, match="not found"):
        SourceFile.open(tmp_path / "gone.csv")
    (tmp_path / "busy.csv").touch()

    def locked(*_):
        raise PermissionError(errno.EACCES, "in use")

    monkeypatch.setattr(Path, "open", locked)
    with pytest.raises(InputError, match="locked"):
        SourceFile.open(tmp_path / "busy.csv")


def test_a_stray_cell_and_formatted_empty_rows_do_not_count():
    def litter(book):
        book["S"]["XFD1048576"] = "x"
        book["S"]["A900000"].fill = PatternFill("solid", fgColor="FFFF00")

    assert counts(read(workbook({"S": ROWS}, litter))) == {"2024": [1, 2]}


def test_too_many_rows_are_refused():
    assert "too large" in str(refusal("day,aphids" + "¶1,2" * (MAX_ROWS + 200)))


def test_a_workbook_that_unpacks_too_large_is_refused_in_little_memory(monkeypatch):
    monkeypatch.setattr("aphidsim.importing.sheets.formats.MAX_BYTES", 20_000_000)
    stream = io.BytesIO(workbook({"S": ROWS}).content)
    with zipfile.ZipFile(stream, "a", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/worksheets/sheet2.xml", b" " * 21_000_000)
    file = SourceFile("big.xlsx", stream.getvalue())
    tracemalloc.start()
    message = str(refusal(file))
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert "too large" in message
    assert peak < 5_000_000


@pytest.mark.parametrize("name", ["blank-workbook.xlsx", "blank-workbook.zh_CN.xlsx"])
@pytest.mark.parametrize("full", [True, False])
def test_a_blank_workbook_reads_once_filled_in(name, full):
    assert "no rows" in str(refusal(SourceFile.open(RESOURCES / name)))
    book = openpyxl.load_workbook(RESOURCES / name)
    for day in (2, 9):
        visit = [datetime.date(2024, 4, day), day]
        more = [day - 1, 1, 0, 100, 1, 2, 2, 4, 120, 31, "no", 12, 70, 3]
        book.active.append(["North", "Ann", "wheat", *visit, *more] if full else [None] * 3 + visit)
    stream = io.BytesIO()
    book.save(stream)
    season = only(SourceFile(name, stream.getvalue()))
    assert (season.unit, season.aphids.tolist()) == ("per-100-stems", [2, 9])
    roles = ("enemies", "crop_stage", "temperature", "humidity", "rainfall")
    found = [values[0] for role in roles if (values := season.values(role)) is not None]
    same(found, [5, 31, 12, 70, 3] if full else [])
    about = season.field.grower, season.field.crop, season.at("sample_size", 0)
    assert about == (("Ann", "wheat", 100) if full else (None, None, None))


@pytest.mark.parametrize(
    ("key", "name"), [("yangling", "Yangling · 1987"), ("simulated", "Simulated field · 2024")]
)
def test_an_example_keeps_its_name_when_read_again(key, name):
    user = Adviser(study=EXAMPLES[key].study())
    user.reload()
    assert list(user.counts) == [name]
