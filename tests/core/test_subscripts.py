"""Our own symbols get subscripts wherever they go. What a user types never does."""

import io
import json
import pickle
import zipfile

import numpy as np
import openpyxl
import pypdf
import pytest
from PySide6.QtCore import Qt
from PySide6.QtGui import QImage, QTextDocumentFragment
from PySide6.QtWidgets import QLabel

from aphidsim.errors import ParameterError
from aphidsim.figures.spec import Axis, Figure, Image, Line, Table, Text
from aphidsim.gui.widgets.basic import Choice, Label
from aphidsim.gui.widgets.figure_view import FigureView
from aphidsim.gui.widgets.table_view import TableView
from aphidsim.i18n import set_language, tr
from aphidsim.models.singular.parameters import FieldModel
from aphidsim.registry import module_of
from aphidsim.report import document
from aphidsim.report.drawing import Jobs
from aphidsim.study.locust import EnsembleSettings
from aphidsim.study.study import Study
from aphidsim.subscripts import as_html, reworded, spans_of, symbols
from aphidsim.text import listed, paragraph
from scripts.driver import pump

SITE = "K1 r_N <sub>x</sub> {n} 🌾"
SHOWN = "K1 r_N &lt;sub&gt;x&lt;/sub&gt; {n} 🌾"


def sentence():
    return tr("At {site}, p_lo is over γ2.", site=SITE)


def test_only_our_own_wording_is_searched_for_symbols():
    assert sentence() == f"At {SITE}, p_lo is over γ2."
    expected = f"At {SHOWN}, p<sub>lo</sub> is over γ<sub>2</sub>."
    assert as_html(sentence()) == as_html(pickle.loads(pickle.dumps(sentence()))) == expected
    nested = paragraph(
        [SITE, tr("{said} And {names}", said=sentence(), names=listed([symbols("r_N"), SITE]))]
    )
    assert as_html(nested) == f"{SHOWN} {expected} And r<sub>N</sub> and {SHOWN}"
    assert json.loads(json.dumps(nested)) == nested


def test_cells_stages_paper_sizes_and_keys_are_no_symbols():
    assert not spans_of(tr("Cell B5, stage R5, paper A4, t_end, p_threshold and log10"))


def test_a_refusal_keeps_its_symbol_in_chinese_too():
    set_language("zh_CN")
    with pytest.raises(ParameterError) as refusal:
        FieldModel(-1, 1, 1, 1, 1, 1, 1)
    assert "r<sub>N</sub>" in as_html(str(refusal.value))


def test_an_edited_label_keeps_its_own_symbols_and_gains_none():
    assert (
        as_html(reworded(symbols("Delay γ1"), "<b>γ1</b> of K1"))
        == "&lt;b&gt;γ<sub>1</sub>&lt;/b&gt; of K1"
    )


def test_a_label_shows_a_users_text_as_typed_beside_a_subscript(show):
    label = show(Label(sentence()))
    shown = QTextDocumentFragment.fromHtml(QLabel.text(label)).toPlainText()
    assert (label.text(), shown) == (sentence(), f"At {SITE}, plo is over γ2.")
    label.setText(SITE)
    assert (label.textFormat(), QLabel.text(label)) == (Qt.TextFormat.PlainText, SITE)
    choice = show(Choice("", [(0, tr("Delay γ1")), (1, "K1")]))
    assert [choice.itemText(at) for at in (0, 1)] == ["Delay γ₁", "K1"]


def figure(place, text):
    def at(name):
        return text if name == place else "H"

    layers = [Line([0, 1], [0, 1], label=at("legend")), Text(0.3, 0.7, at("text"))]
    return Figure(at("title"), Axis(at("x")), Axis(at("y")), layers)


@pytest.mark.parametrize("place", ["title", "x", "y", "legend", "text", "header", "cell"])
def test_a_symbol_is_painted_shorter_than_its_letters_and_with_all_of_them(show, place):
    view = show(TableView() if place in ("header", "cell") else FigureView())

    def painted(text):
        if isinstance(view, TableView):
            header, cell = (text if place == name else "H" for name in ("header", "cell"))
            view.show_table(Table("", [header], [[cell]]))
        else:
            view.show_figure(figure(place, text))
        pump()
        image = view.grab().toImage().convertToFormat(QImage.Format.Format_Grayscale8)
        return np.array(image.constBits(), float).reshape(image.height(), -1)[:, : image.width()]

    painted("H")  # The window gains its focus.
    blank = painted(" ")
    inks = [abs(painted(text) - blank) > 60 for text in ("H", symbols("H_NN"), "HNN")]
    lengths = [np.ptp(np.nonzero(ink)[place != "y"]) for ink in inks]
    assert lengths[0] + 5 < lengths[1] < lengths[2]


@pytest.fixture(scope="module")
def written(styled_app):
    blocks = [document.Paragraph(sentence()), Table("T", [symbols("p_hi")], [[sentence()]])]
    report = document.Document("R", [document.Chapter(SITE, [document.Section("S", blocks)])])
    return lambda ending: Jobs().render(report, ending)[0]


def test_html_and_word_have_real_subscripts(written):
    page = written(".html").decode()
    assert page.count(f"At {SHOWN}, p<sub>lo</sub> is over γ<sub>2</sub>.") == 2
    assert page.count("<sub>") == 5
    body = zipfile.ZipFile(io.BytesIO(written(".docx"))).read("word/document.xml").decode()
    assert (body.count('<w:vertAlign w:val="subscript"/>'), body.count(SHOWN)) == (5, 3)


def test_a_workbook_has_subscripts_but_for_the_headers_that_scripts_look_up(written):
    book = openpyxl.load_workbook(io.BytesIO(written(".xlsx")), rich_text=True)
    header, cell = (row[0].value for row in book["T"].rows)
    lowered = [run.text for run in cell if getattr(run, "font", None) and run.font.vertAlign]
    assert (header, lowered, str(cell)) == ("p_hi", ["lo", "2"], f"At {SITE}, plo is over γ2.")


def test_a_pdf_sets_just_the_subscripts_smaller(written):
    page = pypdf.PdfReader(io.BytesIO(written(".pdf"))).pages[0]
    sizes = {}

    def seen(text, matrix, _, font, size):
        sizes.setdefault(text.strip(), size * abs(matrix[0]))

    page.extract_text(visitor_text=seen)
    whole = next(size for text, size in sizes.items() if "over" in text)
    assert max(sizes["lo"], sizes["2"], sizes["hi"]) < 0.8 * whole


def texts_of(block):
    match block:
        case Figure():
            yield from (block.title, block.caption, block.x.label, block.y.label)
            for layer in block.layers:
                yield from (getattr(layer, name, "") for name in ("label", "text"))
                yield from getattr(layer, "notes", ())
                yield from (name for name, _ in layer.classes) if isinstance(layer, Image) else ()
        case Table():
            yield from (block.title, block.caption, *block.headers)
            yield from (cell for row in block.rows for cell in row if isinstance(cell, str))
        case document.Bullets():
            yield from block.items
        case _:
            yield block.text


@pytest.mark.parametrize("language", ["en", "zh_CN"])
@pytest.mark.parametrize(
    "name", ["singular", "delay", "locust", "continuous_release", "threshold_release"]
)
def test_no_simulator_loses_a_subscript_on_the_way(name, language):
    set_language(language)
    study = Study().with_settings(EnsembleSettings(runs=2))
    blocks = module_of("report", "sections", name).section(study, None).blocks
    texts = [text for block in blocks for text in texts_of(block)]
    assert sum(map(bool, map(spans_of, texts))) > 5
    assert [text for text in texts if spans_of(text) != spans_of(symbols(text[:]))] == []
