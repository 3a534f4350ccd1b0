"""Save picture, through its dialog, with each file read back."""

import re
from xml.etree import ElementTree

import numpy as np
import pypdf
import pytest
from PySide6.QtGui import QImage
from PySide6.QtWidgets import QMessageBox

from aphidsim.figures.spec import Axis, Figure, Line
from aphidsim.gui.tabs.delay.sweeps import BifurcationPage
from aphidsim.gui.tabs.locust.maps import BasinPage, DiagramPage, FoldPage, ThresholdPage
from aphidsim.gui.tabs.singular import OutcomePage
from aphidsim.gui.tabs.swallowtail import PAGES as SWALLOWTAIL_PAGES
from aphidsim.gui.widgets.figure_view import FigureView
from aphidsim.gui.widgets.picture_dialog import PictureDialog
from aphidsim.models import grids
from aphidsim.study.delay import SweepSettings
from aphidsim.study.examples import EXAMPLES
from aphidsim.study.study import Study
from scripts.driver import wait_while
from tests.support.controls import settle

PLAIN = Figure("Counts", Axis("Day"), Axis("Aphids"), [Line([0, 9], [1, 5], label="North")])


@pytest.fixture
def view(show):
    view = show(FigureView())
    view.show_figure(PLAIN)
    return view


def dialog_of(view, **size):
    next(action for action in view.menu.actions() if action.text() == "Save picture…").trigger()
    dialog = next(each for each in view.window().findChildren(PictureDialog) if each.isVisible())
    for name, value in size.items():
        dialog.fields[name].editor.setText(str(value))
        dialog.fields[name].editor.editingFinished.emit()
    return settle(dialog)


def saved(dialog, path):
    dialog.save.click()
    wait_while(lambda: False)
    assert path.exists()
    return path


def type_sizes(page):
    """Each run of text, with its size in points on the page."""
    found = {}

    def seen(text, matrix, _, font, size):
        found[text.strip()] = size * np.hypot(*matrix[:2])

    page.extract_text(visitor_text=seen)
    return {text: size for text, size in found.items() if text}


@pytest.mark.parametrize(("width", "font"), [(85, 9), (175, 9), (120, 7)])
def test_a_pdf_has_the_size_and_the_type_asked_for(view, save_to, width, font):
    path = saved(dialog_of(view, width=width, height=60, font=font), save_to("a.pdf"))
    (page,) = pypdf.PdfReader(path).pages
    sides = [float(side) * 25.4 / 72 for side in (page.mediabox.width, page.mediabox.height)]
    assert sides == pytest.approx([width, 60], abs=0.2)
    sizes = type_sizes(page)
    assert all(word in "".join(sizes) for word in ("Counts", "Day", "Aphids", "North"))
    assert list(sizes.values()) == pytest.approx([font] * len(sizes), abs=0.03)


def test_an_svg_has_them_too_and_typed_wording_stays_text(view, save_to):
    dialog = dialog_of(view, width=85, font=8)
    before = dialog.preview.image
    dialog.title.setText("<b>K1</b> & r_N")
    dialog.labels[1].setText("Per tiller")
    dialog.legend["North"].clear()
    assert settle(dialog).preview.image != before
    root = ElementTree.parse(saved(dialog, save_to("a.svg"))).getroot()
    assert (root.get("width"), root.get("height")) == ("85mm", "110mm")
    texts = {text.text: float(text.get("font-size")) for text in root.iterfind(".//{*}text")}
    assert {"<b>K1</b> & r_N", "Day", "Per tiller"} <= set(texts) and "North" not in texts
    points_per_unit = 85 / 25.4 * 72 / float(root.get("viewBox").split()[2])
    assert {round(size * points_per_unit, 1) for size in texts.values()} == {8}


@pytest.mark.parametrize(
    ("name", "start"), [("fit.tif", b"II*"), ("a.TIFF", b"II*"), ("a.png", b"\x89PN")]
)
def test_an_image_has_its_pixels_and_its_resolution(view, save_to, name, start):
    dialog = dialog_of(view, dpi=300)
    dialog.columns.select(85.0)
    dialog.columns.activated.emit(dialog.columns.currentIndex())
    path = saved(dialog, save_to(name))
    image = QImage(str(path))
    assert (path.read_bytes()[:3], list(path.parent.iterdir())) == (start, [path])
    assert (image.width(), image.height()) == (1004, 886)
    assert image.dotsPerMeterX() * 0.0254 == pytest.approx(300, abs=0.1)
    again = dialog_of(view)
    assert (again.print_size.width, again.print_size.dpi) == (85, 300)
    again.reject()


def map_in(path):
    """The map's filter, and its cells to the inch as the page draws it."""
    (page,) = pypdf.PdfReader(path).pages
    image = max(
        (each.get_object() for each in page["/Resources"]["/XObject"].values()),
        key=lambda each: each["/Width"],
    )
    drawn = []
    page.extract_text(visitor_operand_before=lambda op, _, cm, tm: op == b"Do" and drawn.append(cm))
    return image["/Filter"], [
        72 * image[side] / abs(drawn[0][at]) for side, at in (("/Width", 0), ("/Height", 3))
    ]


HOPF_MAP = Study().with_settings(SweepSettings("both"))


@pytest.mark.parametrize(
    "kind", [OutcomePage, BifurcationPage, FoldPage, ThresholdPage, DiagramPage, BasinPage]
)
def test_a_map_is_computed_again_at_the_resolution_and_stored_without_loss(
    open_page, save_to, kind
):
    page = open_page(kind, HOPF_MAP)
    path = saved(dialog_of(page.map, width=85, height=70, font=6, dpi=350), save_to("map.pdf"))
    stored, cells_per_inch = map_in(path)
    assert stored == "/FlateDecode"
    assert cells_per_inch == pytest.approx([350, 350], rel=0.1)


def test_a_map_too_large_to_compute_says_what_it_has(open_page, save_to, monkeypatch):
    monkeypatch.setattr(grids, "MOST_PRINTED", 90_000)
    page = open_page(BifurcationPage, HOPF_MAP)
    path = saved(dialog_of(page.map), save_to("map.pdf"))
    (box,) = page.findChildren(QMessageBox)
    said = int(re.search(r"has (\d+) cells", box.text())[1])
    assert said == pytest.approx(map_in(path)[1][0], abs=1)
    box.close()


def test_the_3d_scene_is_saved_too(open_page, save_to):
    page = open_page(SWALLOWTAIL_PAGES[0], EXAMPLES["simulated"].study())
    dialog = dialog_of(page.view)
    dialog.labels[2].setText("Upward")
    sizes = type_sizes(pypdf.PdfReader(saved(dialog, save_to("space.pdf"))).pages[0])
    assert next(size for text, size in sizes.items() if "Upward" in text) == pytest.approx(9)


@pytest.mark.parametrize(
    ("size", "said"),
    [
        ({"width": "wide"}, "must be a number"),
        ({"width": 600, "dpi": 2400}, "80 million pixels"),
        ({"height": 35, "font": 24}, "needs a picture of at least 119 × 85 mm"),
    ],
)
def test_a_size_that_cannot_be_is_refused_and_nothing_is_saved(view, save_to, size, said):
    path, dialog = save_to("a.png"), dialog_of(view, **size)
    assert said in dialog.fields[list(size)[-1]].problem.text()
    dialog.save.click()
    assert settle(dialog).problem.text() and not path.exists()
    dialog.reject()


def test_a_folder_that_is_gone_is_told_and_the_dialog_stays(view, save_to):
    dialog = dialog_of(view, dpi=100)
    save_to("gone/a.png")
    dialog.save.click()
    assert "a.png" in settle(dialog).problem.text()
    assert dialog.save.isEnabled()
    dialog.reject()


def test_cancel_writes_no_file(open_page, save_to):
    path, dialog = save_to("map.png"), dialog_of(open_page(BasinPage).map)
    dialog.save.click()
    dialog.progress.cancel_button.click()
    assert settle(dialog).save.isEnabled() and not path.exists()
    dialog.reject()
