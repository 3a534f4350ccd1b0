"""The four writers, through the drawing process."""

import base64
import csv
import io
import threading
from dataclasses import replace

import numpy as np
import pypdf
import pytest

from aphidsim.errors import AphidSimError
from aphidsim.figures.csv_export import table_csv
from aphidsim.figures.render.shading import pixels
from aphidsim.figures.render.theme import PAPER
from aphidsim.figures.scene import Curve, Edge, Scene
from aphidsim.figures.spec import Image, Table
from aphidsim.progress import Cancelled, Monitor, monitored
from aphidsim.records.season import FieldFacts
from aphidsim.report.compose import compose
from aphidsim.report.document import Chapter, Document, Paragraph, Section
from aphidsim.report.printer import Printer
from tests.support.reports import (
    AWKWARD_NAMES,
    ENDINGS,
    Html,
    field,
    fields_study,
    pdf_pages,
    squeezed,
    text_of,
    word_file,
    workbook,
)
from tests.support.studies import logo

DETAILS = {
    "title": "<h1>T</h1> &amp;",
    "author": '=HYPERLINK("a")',
    "organisation": "植保站 </w:t>",
    "comments": "@first <script>line</script>\n+second line",
}
CREDIT = "Simulated data, of no real field."


@pytest.fixture(scope="module")
def printer():
    with Printer() as printer:
        yield printer


@pytest.fixture(scope="module")
def bulletins(printer):
    seasons = [field(name, 900 - 150 * rank) for rank, name in enumerate(AWKWARD_NAMES)]
    seasons = [replace(season, field=FieldFacts(grower=season.site)) for season in seasons]
    study = replace(fields_study(*seasons, kind="bulletin", logo=logo(), **DETAILS), credit=CREDIT)
    document = compose(study, seasons)
    return {ending: printer.call("render", document, ending)[0] for ending in ENDINGS}


def plain_document(*blocks, **details):
    return Document("Title", [Chapter("Part", [Section("Section", blocks)])], **details)


@pytest.mark.parametrize("ending", ENDINGS)
def test_names_details_and_credit_show_as_typed(bulletins, ending):
    text = text_of(bulletins[ending], ending)
    for typed in (*AWKWARD_NAMES, *DETAILS.values(), CREDIT):
        assert squeezed(typed) in text


def test_typed_text_makes_no_tag_and_no_formula(bulletins):
    tags = [tag for tag, _ in Html(bulletins[".html"]).tags]
    assert (tags.count("h1"), tags.count("b"), tags.count("script")) == (1, 0, 0)
    cells = [cell for sheet in workbook(bulletins[".xlsx"]) for row in sheet.rows for cell in row]
    assert {cell.data_type for cell in cells if cell.value == "=1+1 · 2024"} == {"s"}
    assert "f" not in {cell.data_type for cell in cells}


def test_each_field_has_exactly_one_page_that_stands_alone(bulletins):
    summary, *pages = pdf_pages(bulletins[".pdf"])
    assert all(squeezed(name) in summary for name in AWKWARD_NAMES)
    for name, page in zip(AWKWARD_NAMES, pages, strict=True):
        for words in (name, DETAILS["author"], CREDIT, "Next visit"):
            assert squeezed(words) in page
    file = word_file(bulletins[".docx"])
    assert len(file.element.xpath("//w:pageBreakBefore")) == len(AWKWARD_NAMES)


def test_the_logo_is_in_the_heading(bulletins):
    assert logo() in bulletins[".html"].decode()
    assert b"/Subtype /Image" in bulletins[".pdf"]
    images = word_file(bulletins[".docx"]).part.package.image_parts
    assert base64.b64decode(logo()) in [image.blob for image in images]


@pytest.mark.parametrize("paper", ["A4", "Letter"])
def test_long_comments_shrink_a_bulletin_and_endless_ones_are_kept_with_a_warning(printer, paper):
    def printed(sentences):
        comments = "Look along the hedge before noon. " * sentences + "The end."
        study = fields_study(field("North", 450), kind="bulletin", comments=comments, paper=paper)
        content, warnings = printer.call("render", compose(study, study.survey.seasons), ".pdf")
        assert "Theend." in text_of(content, ".pdf")
        return len(pdf_pages(content)), warnings

    assert printed(40) == (1, [])
    pages, (warning,) = printed(300)
    assert pages > 1
    assert "Shorten your own words" in warning


def test_a_table_that_fits_a_page_is_not_split(printer):
    table = Table("Whole", ["Name", "Value"], [[f"row{n}x", n] for n in range(30)])
    document = plain_document(*[Paragraph("A line.")] * 25, table)
    first, second = pdf_pages(printer.call("render", document, ".pdf")[0])
    assert "Whole" not in first
    assert all(words in second for words in ("Whole", "row0x", "row29x"))


def test_a_long_table_repeats_its_header_and_loses_no_row(printer):
    table = Table("Long", ["Heading", "Value"], [[f"row{n}x", n] for n in range(150)])
    pages = pdf_pages(printer.call("render", plain_document(table), ".pdf")[0])
    assert len(pages) > 2
    assert all("Heading" in page for page in pages)
    assert ["".join(pages).count(f"row{n}x") for n in range(150)] == [1] * 150


@pytest.mark.parametrize("ending", [".pdf", ".docx"])
def test_a_table_too_wide_for_the_paper_is_folded(printer, ending):
    headers = [f"Column{n}x" for n in range(30)]
    table = Table("Wide", headers, [["Name", *range(1_001, 1_030)]])
    text = text_of(printer.call("render", plain_document(table), ending)[0], ending)
    assert text.count("Column0x") > 2
    assert all(f"Column{n}x" in text and f"1,{n:03}" in text for n in range(1, 30))


def test_the_contents_give_the_page_where_each_field_starts(printer):
    parts = [
        Chapter(
            name, [Section("", [Paragraph("A line.")] * lines)], field=name * (name != "Summary")
        )
        for name, lines in [("Summary", 1), ("Ash", 60), ("Beech", 1), ("Cedar", 1)]
    ]
    pages = pdf_pages(printer.call("render", Document("Title", parts), ".pdf")[0])
    assert "Ash2Beech4Cedar5" in pages[0]
    assert [page[:3] for page in (pages[1], pages[3], pages[4])] == ["Ash", "Bee", "Ced"]


@pytest.mark.parametrize("ending", ENDINGS)
def test_control_characters_and_odd_titles_spoil_no_file(printer, ending):
    odd = "a\x00\x0b\x1f\ud800z"
    tables = [Table(title, [odd], [[odd]]) for title in ("a/b:[c]?" * 9, "History", "'", "")]
    document = plain_document(Paragraph(odd), *tables, Paragraph("Last."), author=odd, byline=odd)
    assert "Last." in text_of(printer.call("render", document, ending)[0], ending)


def test_a_path_that_stands_still_leaves_no_invalid_pdf_path(printer):
    edge = Edge("", (0, 1))
    still = Curve(np.full((9, 3), 0.5), opacity=0.5)
    content, _ = printer.call(
        "render", plain_document(Scene("", (edge,) * 3, curves=[still])), ".pdf"
    )
    words = pypdf.PdfReader(io.BytesIO(content)).pages[0].get_contents().get_data().split()
    before_closing = {words[at - 1] for at, word in enumerate(words) if word == b"h"}
    assert before_closing
    assert before_closing <= {b"m", b"l", b"c", b"h", b"re"}


def test_the_classes_of_a_map_print_as_distinct_greys():
    classes = [(colour, colour) for colour in ("orange", "sky", "green", "purple")]
    rgba = pixels(Image(np.arange(4.0)[None], (0, 1), (0, 1), classes=classes), PAPER)[0] / 255
    greys = 1 - rgba[:, 3] * (1 - rgba[:, :3] @ [0.3, 0.59, 0.11])
    assert np.diff(np.sort(greys)).min() > 0.1


def test_typed_text_is_no_formula_in_a_csv():
    names = ["=1+1", "+1", "-1", "@a", " =a"]
    _, *rows = csv.reader(io.StringIO(table_csv(Table("", ["a", "b"], [[n, -1.0] for n in names]))))
    assert rows == [[f"'{name}", "-1.0"] for name in names]


def test_a_fault_in_the_drawing_process_is_raised_with_its_traceback(printer):
    with pytest.raises(RuntimeError, match="KeyError: 'A9'"):
        printer.call("render", plain_document(paper="A9"), ".pdf")


def test_cancelling_or_a_kill_ends_the_process_and_the_next_job_starts_another():
    class Impatient(Monitor):
        def advance(self, share_done):
            self.stop.set()

    document = plain_document(Table("", ["a"], [[1]]), Table("", ["b"], [[2]]))
    with Printer() as printer:
        printer.call("render", document, ".xlsx")
        first = printer._process
        with monitored(Impatient()), pytest.raises(Cancelled):
            printer.call("render", document, ".xlsx")
        assert first.poll() is not None
        assert "Title" in text_of(printer.call("render", document, ".xlsx")[0], ".xlsx")
        printer._process.kill()
        printer._process.wait()
        with pytest.raises(AphidSimError, match="Try again"):
            printer.call("render", document, ".xlsx")


def test_closing_from_another_thread_cancels_the_job_and_starts_nothing_more():
    printer = Printer()
    closer = threading.Thread(target=printer.close)

    class Closing(Monitor):
        def advance(self, share_done):
            if closer.ident is None:
                closer.start()

    many = Table("", ["a"], [[1.5]] * 100_000)
    with monitored(Closing()), pytest.raises(Cancelled):
        printer.call("render", plain_document(many), ".xlsx")
    closer.join()
    with pytest.raises(Cancelled):
        printer.warm_up()
    assert printer._process is None
