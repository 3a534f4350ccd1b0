"""One table, saved in every format, gives the same cells, merges, messages and series."""

import datetime

import pytest

from aphidsim.importing.sheets.cells import as_text
from aphidsim.importing.sheets.formats import load_book
from aphidsim.records.sources import SourceFile
from tests.support.reference import DATA
from tests.support.sheets import dates, only, read, refusal, same, workbook

FIRST, SECOND = datetime.datetime(2024, 4, 2), datetime.datetime(2024, 4, 9)
ROWS = [
    ["Wheat aphids"],
    ["Field", "Date", "Aphids"],
    ["North", FIRST, 3.5],
    ["", SECOND, 7],
    ["南田", FIRST, "#DIV/0!"],
    ["", SECOND, 12],
]
TEXTS = [list(map(as_text, row)) for row in ROWS]
HTML = """<html><table><tr><td colspan=3>Wheat aphids</td></tr>
<tr><th>Field</th><th>Date</th><th>Aphids</th></tr>
<tr><td rowspan=2>North</td><td>2024-04-02</td><td>3.5</td></tr>
<tr><td>2024-04-09</td><td>7</td></tr>
<tr><td rowspan=2>南田</td><td>2024-04-02</td><td>#DIV/0!</td></tr>
<tr><td>2024-04-09</td><td>12</td></tr></table></html>"""
FILES = {
    "xlsx": lambda: workbook({"Counts": [*ROWS, "A1:C1", "A3:A4", "A5:A6"]}),
    "xls": lambda: SourceFile.open(DATA / "formats/merged.xls"),
    "ods": lambda: SourceFile.open(DATA / "formats/merged.ods"),
    "html": lambda: SourceFile("counts.html", HTML.encode()),
    "csv": lambda: SourceFile("counts.csv", "\n".join(map(",".join, TEXTS)).encode()),
}


@pytest.mark.parametrize("ending", FILES)
def test_the_contract_of_a_format(ending):
    file = FILES[ending]()
    (sheet,) = load_book(file, None).sheets
    cells = [
        [as_text(sheet.cell(row, at)) for at in range(len(own))] for row, own in enumerate(TEXTS)
    ]
    assert (cells, sheet.width, sheet.filled[-1]) == (TEXTS, 3, 5)
    merges = [] if ending == "csv" else [(0, 0, 0, 2), (2, 0, 3, 0), (4, 0, 5, 0)]
    assert sorted(sheet.merges) == merges
    (problem,) = refusal(file).problems
    assert (problem.place.address, problem.text) == ("C5", "#DIV/0!")
    north, south = read(file, skip_bad=True).seasons
    assert (north.site, south.site, dates(north)) == ("North", "南田", ["2024-04-02", "2024-04-09"])
    same([*north.aphids, *south.aphids], [3.5, 7, None, 12])


@pytest.mark.parametrize(
    ("encoding", "count", "name"),
    [
        ("gb18030", "Aphids", "杨凌"),
        ("gb18030", "Aphids", "王庄"),
        ("gb18030", "百株蚜量(头)", "北田"),
        ("cp950", "Aphids", "臺南東區"),
        ("cp1252", "Blattläuse", "Mühle"),
        ("cp1252", "Pucerons", "Château"),
        ("cp1250", "Mszyce", "Łąka Różany"),
        ("cp1251", "Тля", "Север"),
        ("cp932", "アブラムシ", "北"),
        ("utf-16", "Aphids", "Mühle"),
    ],
)
def test_a_short_table_in_a_code_page(encoding, count, name):
    rows = "".join(f"{name},2024-05-{day},{day}\n" for day in (13, 20, 27))
    assert only(SourceFile("a.csv", f"Field,Date,{count}\n{rows}".encode(encoding))).site == name
