"""A value read off a chart by its labels is the value that was plotted."""

import datetime

import pytest
from PySide6.QtCore import QSize, Qt
from PySide6.QtTest import QTest

from aphidsim.figures.extents import read_out
from aphidsim.figures.publication import PrintSize
from aphidsim.figures.render import paint
from aphidsim.figures.spec import Axis, Figure, Line, Points, Rule
from aphidsim.gui.widgets.figure_view import FigureView
from aphidsim.i18n import set_language
from scripts.driver import pump
from tests.support.charts import Chart, dates_in, from_pdf, from_screen, from_svg

SIZE = QSize(700, 420)
# The same layout: type of 8.25 pt is 11 pixels at 96 to the inch.
PRINTED = PrintSize(700 * 25.4 / 96, 420 * 25.4 / 96, 8.25)
# A Wednesday, shortly before a leap day.
ZERO = datetime.date(2024, 2, 21)


@pytest.fixture(params=["screen", "svg", "pdf"])
def drawn(request, show):
    def drawn(figure):
        if request.param == "svg":
            return from_svg(paint.svg(figure, SIZE))
        if request.param == "pdf":
            return from_pdf(paint.published(figure, PRINTED, ".pdf"))
        view = show(FigureView())
        view.show_figure(figure)
        pump()
        return from_screen(view)

    return drawn


@pytest.mark.parametrize(
    ("scale", "values"),
    [
        ("linear", [0, 340, 12_500]),
        ("linear", [-0.004, 0.0007, 0.003]),
        ("linear", [100.1, 100.25, 100.6]),
        ("linear", [2e7, 5e7, 3e8]),
        ("log", [0.02, 7, 4000]),
        ("log", [1e-9, 3, 1e12]),
        ("log", [20, 33, 70]),
        ("log1p", [0, 2, 9000]),
        ("log1p", [0, 3, 40]),
        ("log1p", [0, 1, 4]),
    ],
)
def test_numbers_on_both_axes_tell_the_plotted_values(drawn, scale, values):
    first, middle, last = values
    layers = [
        Line(values, [middle, last, first]),
        Rule(middle, colour="red"),
        Rule(middle, vertical=True, colour="green"),
    ]
    chart = Chart(drawn(Figure("", Axis("x", scale), Axis("y", scale), layers)), scale, scale)
    ((x, y),), ((_, level),), ((upright, _),) = map(chart.marks, ("blue", "red", "green"))
    for ruler, read, plotted in [
        (chart.x, x, values),
        (chart.y, y, [middle, last, first]),
        (chart.x, upright, [middle, middle]),
        (chart.y, level, [middle, middle]),
    ]:
        assert ruler.place_of(read) == pytest.approx(ruler.place_of(plotted), abs=0.5)


@pytest.mark.parametrize("language", ["en", "zh_CN"])
@pytest.mark.parametrize("days", [[1, 3, 6], [-3.5, 8, 12], [0, 9, 60], [0, 90, 250], [0, 9, 1500]])
def test_dates_on_the_axis_tell_the_plotted_days(drawn, days, language):
    set_language(language)
    figure = Figure("", Axis("x", day_zero=ZERO), Axis("y"), [Line(days, [1, 3, 2])])
    ((x, _),) = Chart(drawn(figure), day_zero=ZERO).marks("blue")
    assert x == pytest.approx(days, abs=0.2)


def test_labels_follow_a_zoom_and_a_pan(show):
    view = show(FigureView())
    line = Line([0, 28, 33, 60], [0, 30, 55, 2000])
    view.show_figure(Figure("", Axis("x", day_zero=ZERO), Axis("y", "log1p"), [line]))
    pump()
    whole = Chart(from_screen(view), y="log1p", day_zero=ZERO)
    for key in (Qt.Key.Key_Plus, Qt.Key.Key_Plus, Qt.Key.Key_Plus, Qt.Key.Key_Right, Qt.Key.Key_Up):
        QTest.keyClick(view, key)
    pump()
    close = Chart(from_screen(view), y="log1p", day_zero=ZERO)
    assert close.x.labels != whole.x.labels
    ((x, y),) = close.marks("blue")
    assert x == pytest.approx(line.x, abs=0.05)
    assert y == pytest.approx(line.y, rel=0.01, abs=0.01)


def test_pointing_at_a_count_tells_its_date_and_value():
    figure = Figure("", Axis("", day_zero=ZERO), Axis("", "log1p"), [Points([2, 9], [40, 999])])
    said = read_out(figure, 9.1, 3.01, (0.1, 0.01))
    assert dates_in(said, 2024) == [datetime.date(2024, 3, 1)]
    assert said.split()[-1] == "999"
