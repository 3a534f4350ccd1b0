"""The colour that the advice page shows, and the numbers that it exports."""

import csv
import datetime

import pytest

from aphidsim.gui.tabs.forecast import AdvicePage
from aphidsim.study.advice import outlook
from scripts.driver import wait_while
from tests.support.reports import START, field, fields_study


@pytest.mark.parametrize(
    ("last", "hues"), [(900, range(30)), (450, range(30, 60)), (20, range(90, 180))]
)
def test_the_card_is_red_to_treat_amber_to_watch_and_else_green(open_page, last, hues):
    card = open_page(AdvicePage, fields_study(field("North", last))).card.grab().toImage()
    assert card.pixelColor(2, card.height() // 2).hue() in hues


def test_the_chart_s_csv_holds_each_value_on_its_date(open_page, save_to):
    season = field("North", 300)
    study = fields_study(season)
    page, path = open_page(AdvicePage, study), save_to("chart.csv")
    next(action for action in page.chart.menu.actions() if "CSV" in action.text()).trigger()
    wait_while(lambda: not path.exists())
    header, *rows = csv.reader(path.read_text("utf-8-sig").splitlines())
    assert "100 stems" in header[2]
    assert [float(value) for _, date, value in rows if not date] == [500]
    series = {}
    for name, date, value in rows:
        if name and date:
            day = (datetime.date.fromisoformat(date) - START).days
            series.setdefault(name, {})[day] = float(value)
    forecast = outlook(study, season).forecast
    quantiles = forecast.q10, forecast.q90, forecast.q25, forecast.q75, forecast.q50
    expected = [dict(zip(25 + forecast.days_ahead, each, strict=True)) for each in quantiles]
    expected.append({0: 29, 5: 46, 10: 73, 15: 117, 20: 188, 25: 300})
    assert list(series.values()) == [pytest.approx(each) for each in expected]
    assert ["low" in name for name in series] == [True, False, True, False, False, False]
