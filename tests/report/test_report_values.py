"""The dates, numbers and colours that a grower acts on, read back from the written files."""

import base64
import datetime
import math
import re

import numpy as np
import pytest
from PySide6.QtGui import QColor

from aphidsim.figures.forecast import forecast_table, overview_table
from aphidsim.report.compose import compose
from aphidsim.report.document import KeyFigures
from aphidsim.report.printer import Printer
from aphidsim.study.advice import outlook
from tests.support.charts import Chart, dates_in, from_pdf, from_svg
from tests.support.reports import START, Html, field, fields_study, word_file, workbook

LAST_COUNT = datetime.date(2024, 4, 26)
THRESHOLD = 500
# Hues in degrees.
RED, AMBER, GREEN = range(30), range(30, 60), range(90, 180)


@pytest.fixture(scope="module")
def render():
    with Printer() as printer:
        yield lambda study, ending: printer.call("render", composed(study), ending)[0]


def composed(study):
    return compose(study, study.survey.seasons)


def one_field(last):
    season = field("North", last)
    study = fields_study(season, kind="bulletin")
    return study, outlook(study, season)


def column(headers, rows, word):
    (index,) = (at for at, header in enumerate(headers) if word in header.lower())
    return [row[index] for row in rows]


@pytest.mark.parametrize("ending", [".pdf", ".html"])
def test_a_bulletin_s_chart_shows_the_counts_threshold_and_ranges(render, styled_app, ending):
    study, found = one_field(300)
    content = render(study, ending)
    if ending == ".pdf":
        drawing = from_pdf(content)
    else:
        (source,) = (details["src"] for tag, details in Html(content).tags if tag == "img")
        drawing = from_svg(base64.b64decode(source.partition(",")[2]))
    chart, forecast = Chart(drawing, day_zero=START), found.forecast
    assert "100 stems" in chart.y_caption
    days, counts = chart.marks("ink")[0]
    assert days == pytest.approx([0, 5, 10, 15, 20, 25], abs=0.05)
    assert counts == pytest.approx([29, 46, 73, 117, 188, 300], abs=1)
    assert chart.marks("red")[0][1] == pytest.approx(THRESHOLD, abs=1)
    ((days, middle),) = chart.marks("blue")
    assert days == pytest.approx(25 + forecast.days_ahead, abs=0.05)
    assert middle == pytest.approx(forecast.q50, abs=1)
    ranges = (forecast.q10, forecast.q90), (forecast.q25, forecast.q75)
    for (x, y), (low, high) in zip(chart.marks("blue", filled=True), ranges, strict=True):
        edges = [y[abs(x - day) < 0.1] for day in days]
        assert [edge.min() for edge in edges] == pytest.approx(low, abs=1)
        assert [edge.max() for edge in edges] == pytest.approx(high, abs=1)


def test_a_bulletin_s_chance_is_that_of_the_date_beside_it():
    study, found = one_field(300)
    blocks = [block for section in composed(study).chapters[0].sections for block in section.blocks]
    items = [
        " ".join(item) for each in blocks if isinstance(each, KeyFigures) for item in each.items
    ]
    (said,) = (item for item in items if "%" in item)
    (date,), (percent,) = dates_in(said, 2024), re.findall(r"(\d+)%", said)
    assert (date - LAST_COUNT).days == found.rule.within_days
    assert int(percent) == math.floor(100 * found.chance[found.rule.within_days])


@pytest.mark.parametrize("ending", [".pdf", ".docx", ".html"])
@pytest.mark.parametrize(("last", "hues"), [(900, RED), (450, AMBER), (20, GREEN)])
def test_the_banner_is_red_to_treat_amber_to_watch_and_else_green(render, ending, last, hues):
    content = render(one_field(last)[0], ending)
    if ending == ".pdf":
        boxes = [shape for shape in from_pdf(content).shapes if shape.filled]
        # The first box that is taller than a rule, and the stripe on its edge.
        colours = [box.colour for box in boxes if np.ptp(box.points[:, 1]) > 30][:2]
    elif ending == ".docx":
        (cell,) = word_file(content).element.xpath("//w:tc[.//w:pStyle[@w:val='Action']]")
        colours = [f"#{c}" for c in cell.xpath(".//w:shd/@w:fill | .//w:color/@w:val")]
    else:
        (banner,) = (d for _, d in Html(content).tags if d.get("class") == "banner")
        colours = re.findall(r"#\w{6}", banner["style"])
    assert [QColor(colour).hue() in hues for colour in colours] == [True, True]


def test_the_forecast_table_has_each_value_under_its_own_heading():
    _, found = one_field(300)
    table, forecast = forecast_table(found), found.forecast
    days = [(date - LAST_COUNT).days for date in column(table.headers, table.rows, "date")]
    assert column(table.headers, table.rows, "ahead") == days
    for word, values in {"low": forecast.q10, "middle": forecast.q50, "high": forecast.q90}.items():
        # They are rounded to two figures.
        assert column(table.headers, table.rows, word) == pytest.approx(values[days], rel=0.05)
    chances = [cell.share for cell in column(table.headers, table.rows, "chance")]
    assert chances == pytest.approx(found.chance[days], abs=0.01)


def test_the_table_of_all_fields_has_each_value_under_its_own_heading():
    study = fields_study(field("Over", 900), field("Calm", 20))
    found = [outlook(study, season) for season in study.survey.seasons]
    table = overview_table(found)
    expected = {
        "field": ["Over", "Calm"],
        "counted": [LAST_COUNT] * 2,
        "last count": [900, 20],
        "threshold": [THRESHOLD] * 2,
        "visit": [START + datetime.timedelta(each.advice.visit_day) for each in found],
    }
    assert {word: column(table.headers, table.rows, word) for word in expected} == expected


def test_a_workbook_holds_the_counts_and_the_forecast_as_numbers_on_their_dates(render):
    study, found = one_field(300)
    book = workbook(render(study, ".xlsx"))
    headers, *rows = book["Results by visit"].values
    dates = [START + datetime.timedelta(day) for day in range(0, 26, 5)]
    assert [moment.date() for moment in column(headers, rows, "date")] == dates
    assert column(headers, rows, "100 stems") == [29, 46, 73, 117, 188, 300]
    headers, *rows = book["Forecast by day"].values
    days = [(moment.date() - LAST_COUNT).days for moment in column(headers, rows, "date")]
    assert days == column(headers, rows, "ahead") == list(range(1, 15))
    for level in (10, 25, 50, 75, 90):
        values = getattr(found.forecast, f"q{level}")
        assert column(headers, rows, f"{level}%") == pytest.approx(values[days])
    assert column(headers, rows, "chance") == pytest.approx(found.chance[days])
