"""Small layers look the same whether one item paints them or each has its own."""

import numpy as np
import pytest
from PySide6.QtGui import QImage

from aphidsim.figures.render import sketch
from aphidsim.figures.spec import Axis, Band, Figure, Line, Points, Text
from aphidsim.gui.widgets.figure_view import FigureView
from scripts.driver import pump

LAYERS = {
    "line": [Line([1, 30, np.nan, 50, 900], [1, 9, 5, 2, 7], "dash", 3, arrows=2)],
    "points": [Points([2, 40, np.nan, 5000], [3, 8, 1, 5], "diamond", 30, filled=False)],
    "order": [
        Line([1, 900], [2, 8], width=9),
        Band([10, 100], [0, 0], [10, 10], 1.0, colour="red"),
        Points([30], [5], size=40),
    ],
}


def pixels(view, layers):
    axes = Axis("x", "log", (1, 1000)), Axis("y", limits=(0, 10))
    view.show_figure(Figure("", *axes, layers))
    pump()
    image = view.grab().toImage().convertToFormat(QImage.Format.Format_Grayscale8)
    return np.array(image.constBits(), dtype=float).reshape(image.height(), -1)[:, : image.width()]


@pytest.mark.parametrize("name", LAYERS)
def test_a_sketch_puts_its_ink_where_separate_items_do(show, monkeypatch, name):
    view = show(FigureView())
    blank = pixels(view, [Line([], [])])
    quick = abs(pixels(view, LAYERS[name]) - blank)
    monkeypatch.setattr(sketch, "_is_small", lambda _: False)
    separate = abs(pixels(view, LAYERS[name]) - blank)
    assert quick.sum() == pytest.approx(separate.sum(), rel=0.05)
    for place in np.indices(blank.shape):
        centre = np.average(place, weights=separate)
        assert np.average(place, weights=quick) == pytest.approx(centre, abs=1.5)


def ink_of(view, text):
    return abs(pixels(view, [text]) - pixels(view, [Line([], [])]))


@pytest.mark.parametrize("anchor", [(0, 0), (1, 0), (1, 1)])
def test_a_text_lies_on_the_side_of_its_place_that_its_anchor_says(show, anchor):
    view = show(FigureView())
    rows, columns = np.nonzero(ink_of(view, Text(30, 5, "M1*, S2", anchor=anchor)))
    place = view.point_of(30, 5)
    for inked, at, before in zip((columns, rows), (place.x(), place.y()), anchor, strict=True):
        assert 0 < (at - inked.max() if before else inked.min() - at) < 12


def test_a_text_at_the_edge_is_not_cut_off(show):
    view = show(FigureView())
    whole, cornered = (ink_of(view, Text(x, y, "M1*, S2")).sum() for x, y in ((20, 4.5), (1, 0)))
    assert cornered == pytest.approx(whole, rel=0.1)


def test_a_name_that_gives_way_does_not_cover_another(show):
    view = show(FigureView())
    first, second = (Text(30, 5, name, anchor=(0.5, 1.1), gives_way=True) for name in ("MM", "WW"))
    both = abs(pixels(view, [first, second]) - pixels(view, [Line([], [])]))
    assert both.sum() == pytest.approx(
        ink_of(view, first).sum() + ink_of(view, second).sum(), rel=0.02
    )
