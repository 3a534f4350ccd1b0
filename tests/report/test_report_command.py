"""`aphidsim analyse --report`, with no display, read back from the files."""

import datetime
import hashlib
import io
import json
import os
import subprocess
import sys

import openpyxl
import pypdf
import pytest

from aphidsim import __version__
from aphidsim.cli import main
from aphidsim.paths import RESOURCES
from aphidsim.study.storage.archive import open_study
from tests.support.reports import ENDINGS, Html, pdf_pages, squeezed, text_of, word_file, workbook

SOURCE = RESOURCES / "examples" / "simulated-season.csv"
SECTIONS = [
    *("Advice and forecast", "Control space", "Fit", "Weather", "Backtest", "Data"),
    *("Method", "Limits", "References", "To repeat this analysis"),
]


@pytest.fixture(scope="module")
def made(tmp_path_factory):
    folder = tmp_path_factory.mktemp("reports")
    hidden = ("DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM")
    environment = {name: value for name, value in os.environ.items() if name not in hidden}
    command = [sys.executable, "-m", "aphidsim", "analyse", SOURCE, "--as-of", "2024-04-12"]
    command += [word for ending in ENDINGS for word in ("--report", folder / f"out{ending}")]
    command += ["--threshold", "750", "--save", folder / "out.aphidsim", "--json"]
    run = subprocess.run(command, env=environment, capture_output=True, text=True)
    assert (run.returncode, run.stderr) == (0, "")
    files = {ending: (folder / f"out{ending}").read_bytes() for ending in ENDINGS}
    return {**files, "folder": folder, "season": json.loads(run.stdout)["seasons"][0]}


@pytest.mark.parametrize("ending", ENDINGS)
def test_each_format_gives_the_advice_and_what_is_needed_to_repeat_it(made, ending):
    text = text_of(made[ending], ending)
    checksum = hashlib.sha256(SOURCE.read_bytes()).hexdigest()
    wanted = [made["season"]["advice"]["headline"], f"APHIDSim {__version__}", "Random seed"]
    wanted.append("Import notes")
    for words in [*wanted, *SECTIONS, SOURCE.name, checksum, "750", "Piyaratne"]:
        assert squeezed(words) in text


def test_the_pdf_opens_with_the_advice_and_has_numbered_a4_pages_of_vectors(made):
    pages = pdf_pages(made[".pdf"])
    assert squeezed(made["season"]["advice"]["headline"]) in pages[0]
    assert "Countsandforecast" in pages[0]
    for number, page in enumerate(pages, 1):
        assert f"Page{number}of{len(pages)}" in page
    for page in pypdf.PdfReader(io.BytesIO(made[".pdf"])).pages:
        assert (round(page.mediabox.width), round(page.mediabox.height)) == (595, 842)
        assert not page.images


def test_the_word_file_has_real_headings_tables_and_described_pictures(made):
    file = word_file(made[".docx"])
    headings = [p.text for p in file.paragraphs if p.style.name == "Heading 2"]
    assert [heading for heading in dict.fromkeys(headings) if heading in SECTIONS] == SECTIONS
    rows = [[cell.text for cell in row.cells] for table in file.tables for row in table.rows]
    assert ["Source file", SOURCE.name] in rows
    assert len(file.inline_shapes) > 5
    assert all(shape._inline.docPr.get("descr") for shape in file.inline_shapes)


def test_the_web_page_needs_no_other_file(made):
    tags = Html(made[".html"]).tags
    sources = [found[key] for _, found in tags for key in ("src", "href") if key in found]
    assert len(sources) > 5
    assert all(source.startswith(("data:", "#")) for source in sources)
    assert not {"script", "link"} & {tag for tag, _ in tags}


def test_the_workbook_holds_the_results_as_numbers_and_dates(made):
    book, season = workbook(made[".xlsx"]), made["season"]

    def columns(sheet):
        return {header: cells for header, *cells in zip(*book[sheet].values, strict=True)}

    visits, forecast = columns("Results by visit"), columns("Forecast by day")
    assert visits["Date"] == [datetime.datetime.fromisoformat(day) for day in season["date"]]
    assert visits["Aphids per 100 stems"] == season["aphids"]
    assert visits["Fitted (Aphids per 100 stems)"] == pytest.approx(season["fit"]["fitted"])
    for header, name in [
        ("50% quantile (Aphids per 100 stems)", "q50"),
        ("Chance of passing", "p_threshold"),
    ]:
        assert forecast[header] == pytest.approx(season["forecast"][name])
    assert columns("All fields")["Threshold (Aphids per 100 stems)"] == [750]
    assert columns("Control space")["u"] == pytest.approx([c["u"] for c in season["controls"]])


def test_the_saved_study_gives_a_one_page_bulletin_on_letter(made, capsys):
    study, out = made["folder"] / "out.aphidsim", made["folder"] / "bulletin.pdf"
    assert open_study(study).as_of == datetime.date(2024, 4, 12)
    options = ["--report", str(out), "--kind", "bulletin", "--paper", "Letter"]
    assert main(["analyse", str(study), *options]) == 0
    (page,) = pypdf.PdfReader(out).pages
    assert (page.mediabox.width, page.mediabox.height) == (612, 792)
    assert squeezed(made["season"]["advice"]["next_visit"]) in squeezed(page.extract_text())


@pytest.mark.parametrize(
    ("option", "name", "words"),
    [
        ("--report", "out.rtf", "must end in one of .pdf, .docx, .html, .xlsx"),
        ("--save", "out.csv", "must end in .aphidsim"),
        ("--report", "none/out.xlsx", "folder does not exist"),
    ],
)
def test_a_bad_target_exits_2_and_says_why(tmp_path, capsys, option, name, words):
    arguments = ["analyse", str(SOURCE), "--as-of", "2024-03-15", option, str(tmp_path / name)]
    assert main(arguments) == 2
    assert words in capsys.readouterr().err
    assert not list(tmp_path.iterdir())


def test_a_report_never_replaces_the_workbook_that_it_is_about(tmp_path, capsys):
    book, path = openpyxl.Workbook(), tmp_path / "counts.xlsx"
    for row in (["day", "aphids"], [0, 3], [7, 9]):
        book.active.append(row)
    book.save(path)
    before = path.read_bytes()
    assert main(["analyse", str(path), "--report", str(path)]) == 2
    assert "holds the data" in capsys.readouterr().err
    assert path.read_bytes() == before
