"""The Weather tab's first page, and getting weather through it."""

import datetime
import threading

import numpy as np
import pytest
from PySide6.QtTest import QTest

from aphidsim.gui import dialogs
from aphidsim.gui.preferences import user_folder
from aphidsim.gui.session import Session
from aphidsim.gui.tabs.fields import HistoryPage
from aphidsim.gui.tabs.weather import PAGES, SeasonWeatherPage
from aphidsim.gui.tabs.weather.consent import ConsentDialog
from aphidsim.study.examples import EXAMPLES
from aphidsim.study.study import Study
from scripts.driver import pump
from tests.support.controls import at, layer, pick, press, settle, type_into, type_keys
from tests.support.sheets import records_of
from tests.support.weather_server import POWER, hang, refusal

TODAY = datetime.date.today()


def district():
    rows = (
        f"¶{field},{TODAY - datetime.timedelta(days)},{100 - days}"
        for field in ("Ashby,52.21,0.09", "Brook,50.73,-3.53", "Croft,,")
        for days in (22, 15, 8)
    )
    sheet = "field,lat,lon,date,aphids per 100 stems" + "".join(rows)
    return Study().with_records(records_of(sheet))


@pytest.fixture
def page(open_page, weather_server):
    return open_page(SeasonWeatherPage, district())


def asked(page, control=None):
    (control or page.fetching.get).click()
    return next((d for d in page.findChildren(ConsentDialog) if d.isVisible()), None)


def get(page):
    asked(page).send.click()
    return settle(page)


def served(page):
    return [bool(season.daily) for season in page.session.study.survey.seasons]


def test_it_opens_on_temperature_rain_and_degree_days_under_a_verdict(open_page):
    page = open_page(PAGES[0], EXAMPLES["yangling"].study())
    season = page.session.season
    assert page.headline.text().startswith("Weather")
    assert page.temperature.figure.layers[0].y == pytest.approx(season.columns["temperature"])
    assert page.rain.figure.layers[0].y == pytest.approx(season.columns["rainfall"])
    type_into(page, "base_temperature", 0)
    total = (5 * season.columns["temperature"][1:]).sum()
    assert page.by_degree_days.figure.layers[-1].x[-1] == pytest.approx(total)
    assert not page.fetching.get.isEnabled()
    assert "without dates" in page.fetching.left_out.text()


def test_it_asks_first_and_then_one_click_updates(page, weather_server):
    assert "Get weather" in page.headline.text()
    assert "Croft" in page.fetching.left_out.text()
    dialog = asked(page)
    assert all(words in dialog.said.text() for words in ("rounded", "127.0.0.1", "non-commercial"))
    dialog.reject()
    assert not settle(page).session.modified
    assert not weather_server.requests
    assert served(get(page)) == [True, True, False]
    assert page.session.modified
    coming = layer(page.temperature, "Weather forecast")
    assert (coming.start + 0.5, coming.end - coming.start) == (
        page.session.season.day_of(TODAY),
        16,
    )
    assert "Forecast for 7 days" in page.notes.text()
    assert "Open-Meteo.com" in page.notes.text()
    press(page, "Update weather")
    assert len(weather_server.requests) == 8


def test_another_service_or_server_needs_a_new_agreement(page, weather_server, monkeypatch):
    dialog = asked(get(page), page.fetching.choose)
    pick(page, dialog.service, "nasa-power")
    assert "free to all" in dialog.said.text()
    assert not dialog.key.isVisible()
    QTest.keyClicks(dialog.server, "nowhere")
    assert not dialog.send.isEnabled()
    dialog.server.clear()
    dialog.send.click()
    assert "NASA POWER" in settle(page).fetching.state.text()
    assert len(weather_server.asked(POWER)) == 2
    monkeypatch.setenv("APHIDSIM_WEATHER_URL", weather_server.url.replace("http", "https"))
    asked(page).reject()


@pytest.mark.parametrize("remembered", [True, False])
def test_the_key_is_remembered_only_in_its_own_file(page, weather_server, open_page, remembered):
    dialog = asked(page)
    QTest.keyClicks(dialog.key, "s3cret")
    dialog.keep_key.setChecked(remembered)
    dialog.send.click()
    press(settle(page), "Update weather")
    assert [query["apikey"] for _, query in weather_server.requests] == ["s3cret"] * 8
    holding = [f.name for f in user_folder().iterdir() if b"s3cret" in f.read_bytes()]
    assert holding == ["open-meteo.key"] * remembered
    later = open_page(SeasonWeatherPage, page.session.study)
    assert later.fetching.get.text().endswith("…") != remembered


def test_a_failure_is_told_and_the_weather_stays(page, weather_server):
    study = get(page).session.study
    weather_server.always = refusal(429, "<b>Daily</b> limit")
    press(page, "Update weather")
    assert "<b>Daily</b> limit" in page.fetching.outcome.text()
    assert page.session.study is study
    assert page.temperature.figure.layers


def test_cancel_keeps_what_has_arrived(page, weather_server, qtbot):
    weather_server.faults, weather_server.always = [None, None], hang
    asked(page).send.click()
    qtbot.waitUntil(
        lambda: len(weather_server.requests) == 3 and page.fetching.progress.isVisible()
    )
    pump()
    assert not page.fetching.get.isEnabled()
    page.fetching.progress.cancel_button.click()
    assert served(settle(page)) == [True, False, False]
    assert "Cancelled" in page.fetching.outcome.text()
    assert page.fetching.get.isEnabled()


def test_weather_for_a_closed_study_does_not_reach_the_next(page, weather_server, qtbot):
    weather_server.faults, weather_server.always = [None, None], hang
    asked(page).send.click()
    qtbot.waitUntil(lambda: len(weather_server.requests) == 3)
    page.session.open_study(district())
    assert served(settle(page)) == [False] * 3


def test_edits_and_undo_lose_no_weather(show, weather_server):
    session = Session(district())
    page, data = settle(show(SeasonWeatherPage(session))), settle(show(HistoryPage(session)))
    edited = threading.Event()
    weather_server.faults = [lambda handler, body: edited.wait(30) and handler.answer(body)]
    asked(page).send.click()
    at(data.grid, 0, 1)
    type_keys(data.grid, "5\n")
    edited.set()
    assert served(settle(page)) == [True, True, False]
    assert session.season.aphids[0] == 5
    session.history.undo()
    assert (served(settle(data)), session.season.aphids[0]) == ([True, True, False], 78)
    at(data.grid, -1, 0)
    type_keys(data.grid, f"{TODAY - datetime.timedelta(1)}\t9\n")
    assert np.isfinite(settle(data).session.season.columns["temperature"]).tolist() == [True] * 4


def test_it_can_be_removed(page, monkeypatch):
    monkeypatch.setattr(dialogs, "ask", lambda *_: "remove")
    press(get(page), "Remove")
    assert served(page) == [False] * 3
    assert not page.temperature.isVisible()
