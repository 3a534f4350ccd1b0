"""Getting weather for fields, from a local server that stands for the services."""

import datetime
import json
import logging
import ssl
import subprocess
import sys
import threading
import time
import traceback
import zipfile

import numpy as np
import pytest

from aphidsim import api, text
from aphidsim.cli import main
from aphidsim.errors import AphidSimError
from aphidsim.progress import Cancelled, Monitor, monitored
from aphidsim.study.advice.assessment import assess
from aphidsim.study.commands.opening import study_from
from aphidsim.study.storage.archive import open_study, save_study
from aphidsim.study.weather.fetch import connection, updating
from aphidsim.study.weather.fetch.access import Access, disclosure
from aphidsim.study.weather.fetch.asking import Pace
from tests.support import weather_server as service
from tests.support.sheets import noted, same
from tests.support.weather_server import ARCHIVE, FORECAST, POWER, altered, between, refusal

TODAY = datetime.date.today()
KEY = "s3cret+Key/9"
NORTH, BESIDE, SOUTH = "52.2143,0.0931", "52.1877,0.1412", "50.7311,-3.5372"
VISITS = (36, 29, 22, 15, 8, 1)


def ago(days):
    return TODAY - datetime.timedelta(days)


@pytest.fixture
def counts(tmp_path, weather_server):
    """Writes a file of fields by position. `extra` is a header and a cell for each visit."""

    def counts(*positions, visits=VISITS, extra=("", lambda _: "")):
        lines = [f"field,latitude,longitude,date,aphids per 100 stems{extra[0]}"]
        for name, position in zip(("Ashby", "Brook", "Croft", "Dale"), positions, strict=False):
            lines += (
                f"{name},{position},{ago(days)},{7013 + 1009 * at}{extra[1](at)}"
                for at, days in enumerate(visits)
            )
        path = tmp_path / "counts.csv"
        path.write_text("\n".join(lines))
        return path

    return counts


def fetched(path, name="open-meteo", **options):
    return study_from(path, {"fetch_weather": name, **options})


def saved(study, path):
    save_study(study, path := path.with_suffix(".aphidsim"))
    return path


def weeks(value, visits=VISITS):
    return [[value(day) for day in between(ago(days + 6), ago(days))] for days in visits]


def heat(latitude, visits=VISITS):
    return np.mean(weeks(lambda day: service.temperature(day, latitude), visits), axis=1)


def on(season, role, date):
    (value,) = season.daily[role][season.daily["day"] == season.day_of(date)]
    return value


def days_pass(monkeypatch, server, today):
    server.today = today
    noon = datetime.datetime.combine(today, datetime.time(12)).astimezone()
    monkeypatch.setattr(updating, "now", lambda: noon)


def test_each_count_gets_its_weeks_weather_and_a_cell_shares_its_requests(counts, weather_server):
    north, beside, south = api.read(counts(NORTH, BESIDE, SOUTH), fetch_weather="open-meteo")[
        "seasons"
    ]
    same(north["temperature"], heat(52.2))
    same(south["temperature"], heat(50.7))
    same(north["rainfall"], np.sum(weeks(service.rain), axis=1))
    same(north["wind"] + north["sunshine"], [2.5] * 6 + [35] * 6)
    assert beside["temperature"] == north["temperature"]
    assert [path for path, _ in weather_server.requests] == [ARCHIVE, FORECAST] * 2


def test_power_lacks_its_last_days_and_has_no_forecast(counts, weather_server):
    survey = fetched(counts(NORTH, "52.1,-0.2"), "nasa-power").survey
    ((path, query),) = weather_server.requests
    assert (path, query["latitude"], query["longitude"]) == (POWER, "52.0", "0.0")
    same(survey.seasons[1].columns["temperature"], [*heat(52)[:-1], None])
    assert "forecast" not in survey.seasons[0].daily
    assert noted(survey, "NASA POWER", "has a gap")
    assert noted(survey, "(POWER) Project")


def test_nothing_is_sent_unless_asked_and_then_only_rounded_positions_and_dates(
    counts, weather_server, capsys
):
    path = counts(NORTH, SOUTH)
    assert main(["read", str(path), "--weather-url", weather_server.url]) == 0
    assert not weather_server.requests
    assert not capsys.readouterr().err
    assert main(["read", str(path), "--fetch-weather", "open-meteo", "--json"]) == 0
    out, said = capsys.readouterr()
    assert "CC BY 4.0" in " ".join(json.loads(out)["notes"])
    assert all(words in said for words in ("rounded", "127.0.0.1", "non-commercial"))
    sent = "".join(weather_server.raw).replace(str(weather_server.server_port), "")
    assert not any(words in sent for words in ("Ashby", "7013", "counts", "52.21", "3.53"))
    places = {(q["latitude"], q["longitude"]) for _, q in weather_server.requests}
    assert places == {("52.2", "0.1"), ("50.7", "-3.5")}


def test_the_services_own_addresses(monkeypatch):
    for name in ("APHIDSIM_WEATHER_URL", "APHIDSIM_OPEN_METEO_KEY"):
        monkeypatch.delenv(name, raising=False)
    free, paid = Access.of("open-meteo"), Access.of("open-meteo", key=KEY)
    assert free.url(ARCHIVE) == "https://archive-api.open-meteo.com/v1/archive"
    assert paid.url(FORECAST) == "https://customer-api.open-meteo.com/v1/forecast"
    assert "customer-archive-api.open-meteo.com" in disclosure(paid)[1]
    power = Access.of("nasa-power", key=KEY)
    assert (power.url(POWER), power.key) == (f"https://power.larc.nasa.gov{POWER}", "")
    assert KEY not in repr(paid) + "".join(disclosure(paid))


@pytest.mark.parametrize("url", ["localhost:80", "ftp://x", "http://", "http://x:y", "http://x?a"])
def test_a_bad_address_or_service_is_refused(counts, url):
    with pytest.raises(AphidSimError, match="--weather-url"):
        api.read(counts(NORTH), fetch_weather="open-meteo", weather_url=url)
    with pytest.raises(AphidSimError, match="nasa-power"):
        api.read(counts(NORTH), fetch_weather="bbc")


def test_fields_without_a_sure_position_are_named_and_not_sent(counts, weather_server):
    survey = fetched(counts(NORTH, ",", "108.07,34.27", "0,0")).survey
    assert [bool(season.daily) for season in survey.seasons] == [True, False, False, False]
    assert noted(survey, "in doubt", "Croft")
    assert noted(survey, "without a latitude", "Brook and Dale")
    assert {query["latitude"] for _, query in weather_server.requests} == {"52.2"}
    with pytest.raises(AphidSimError, match=r"in doubt: Ashby.*--confirm"):
        api.read(counts("80.1,20.2"), fetch_weather="open-meteo")
    assert fetched(counts("80.1,20.2"), confirm="position").survey.seasons[0].daily


def test_a_fields_earlier_season_has_the_position_of_its_later_one(counts):
    path = counts(NORTH, visits=(407, 400, 8, 1))
    path.write_text(path.read_text().replace(NORTH, ",", 2))
    earlier, _ = fetched(path).survey.seasons
    assert earlier.field.position == (52.2143, 0.0931)
    same(earlier.columns["temperature"], heat(52.2, (407, 400)))


def test_a_field_that_has_moved_lends_no_position(counts):
    path = counts(NORTH, visits=(772, 407, 8))
    path.write_text(path.read_text().replace(NORTH, ",", 1).replace(NORTH, "51.1,0.4", 1))
    first, *later = fetched(path).survey.seasons
    assert (first.field.position, first.daily) == (None, {})
    assert all(season.daily for season in later)


@pytest.mark.parametrize(("name", "kind"), [("r.txt", "bulletin"), ("r.html", "summary")])
def test_messages_and_summaries_credit_the_source(counts, tmp_path, name, kind):
    api.analyse(counts(NORTH), fetch_weather="open-meteo", report=tmp_path / name, kind=kind)
    written = (tmp_path / name).read_text("utf-8")
    assert "Open-Meteo.com, under CC BY 4.0" in written
    link = '<a href="{}">' if name.endswith("html") else "{}"
    for address in ("https://open-meteo.com/", "https://creativecommons.org/licenses/by/4.0/"):
        assert link.format(address) in written


def test_the_t_sum_has_its_days_from_emergence(counts):
    extra = ",emergence,crop_stage", lambda _: f",{ago(90)},13"
    study = fetched(counts(NORTH, extra=extra), preset="cereals-uk")
    t_sum = assess(study, study.survey.seasons[0]).virus.t_sum
    wanted = sum(service.temperature(day, 52.2) - 3 for day in between(ago(90), ago(1)))
    assert t_sum.whole
    assert t_sum.sums[-2] == pytest.approx(wanted)


def test_seasons_long_past_are_asked_for_once_and_without_the_years_between(counts, weather_server):
    visits = (1500, 1493, 407, 400)
    path = counts(NORTH, visits=visits)
    path = saved(fetched(path), path)
    asked = [
        between(*(datetime.date.fromisoformat(query[key]) for key in ("start_date", "end_date")))
        for _, query in weather_server.requests
    ]
    assert [len(days) for days in asked] == [50, 50]
    seasons = api.read(path, fetch_weather="open-meteo")["seasons"]
    same([t for season in seasons for t in season["temperature"]], heat(52.2, visits))
    assert len(weather_server.requests) == 2


def test_forecast_days_are_marked_and_replaced_once_observed(counts, weather_server, monkeypatch):
    days_pass(monkeypatch, weather_server, ago(7))
    path = counts(NORTH)
    study = fetched(path)
    (old,) = study.survey.seasons
    assert [on(old, "forecast", ago(n)) for n in (8, 7, -8)] == [0, 1, 1]
    assert on(old, "temperature", ago(3)) > service.FORECAST_ERROR
    same(old.columns["temperature"], [*heat(52.2)[:-1], None])
    days_pass(monkeypatch, weather_server, TODAY)
    weather_server.requests.clear()
    (new,) = fetched(saved(study, path)).survey.seasons
    same(new.columns["temperature"], heat(52.2))
    assert [on(new, "forecast", ago(n)) for n in (7, 1, 0, -15)] == [0, 0, 1, 1]
    assert weather_server.asked(ARCHIVE)[0]["start_date"] == ago(17).isoformat()
    assert len(weather_server.requests) == 2


def test_a_day_that_has_not_ended_at_the_field_is_a_forecast(counts, weather_server, monkeypatch):
    east = datetime.timezone(datetime.timedelta(hours=8))
    morning = datetime.datetime.combine(TODAY, datetime.time(8), east)
    monkeypatch.setattr(updating, "now", lambda: morning)
    weather_server.today, weather_server.offset, weather_server.lag = ago(1), -5 * 3600, -1
    (season,) = fetched(counts(NORTH)).survey.seasons
    assert [on(season, "forecast", ago(n)) for n in (2, 1)] == [0, 1]


def test_forecast_days_never_enter_a_backtest_or_a_replay(counts, weather_server, monkeypatch):
    path = counts(NORTH, SOUTH, visits=range(71, 0, -5))
    days_pass(monkeypatch, weather_server, ago(18))
    studies = []
    for error in (20, -20):
        monkeypatch.setattr(service, "FORECAST_ERROR", error)
        studies.append(saved(fetched(path), path.with_name(f"wrong by {error}")))
    seasons = [open_study(study).survey.seasons[0] for study in studies]
    assert on(seasons[0], "temperature", ago(9)) - on(seasons[1], "temperature", ago(9)) == (
        pytest.approx(40)
    )
    first, second = (api.backtest(study, threshold=15_000) for study in studies)
    assert first == second
    first, second = (api.analyse(study, as_of=ago(8), threshold=25_000) for study in studies)
    assert first["seasons"] == second["seasons"]
    assert first["seasons"][0]["forecast"]
    replayed = seasons[0].until(seasons[0].day[-1])
    assert replayed.date_of(replayed.daily["day"][-1]) == ago(19)


def test_a_t_sum_on_an_old_forecast_says_so(counts, weather_server, monkeypatch):
    path = counts(NORTH, extra=(",emergence,crop_stage", lambda _: f",{ago(40)},13"))

    def advice():
        result = api.analyse(path, fetch_weather="open-meteo", preset="cereals-uk")
        return json.dumps(result["seasons"][0]["advice"])

    assert "old weather forecast" not in advice()
    days_pass(monkeypatch, weather_server, ago(7))
    assert "old weather forecast" in advice()


def test_a_study_reopens_offline_and_keeps_its_weather_through_reload(counts, weather_server):
    path = counts(NORTH, visits=VISITS[:-1])
    study = path.with_suffix(".aphidsim")
    results = api.analyse(path, fetch_weather="open-meteo", threshold=20_000, save=study)
    weather_server.requests.clear()
    assert api.analyse(study) == results
    counts(NORTH, BESIDE)
    for season in api.read(study, reload=True, unit="per-stem")["seasons"]:
        same(season["temperature"], heat(52.2))
    counts(SOUTH)
    moved = api.read(study, reload=True)
    assert "temperature" not in moved["seasons"][0]
    assert "no fetched weather: Ashby" in " ".join(moved["notes"])
    assert not weather_server.requests


def test_another_service_takes_over_and_leaves_nothing_of_the_first(counts):
    path = counts(NORTH)
    study = fetched(saved(fetched(path), path), "nasa-power")
    assert [each.service for each in study.records.fetched] == ["nasa-power"]
    assert study.survey.seasons[0].columns["wind"][0] == 1.25


def test_weather_typed_beside_the_counts_is_kept(counts):
    extra = ",temperature", lambda at: ",21.5" if at < 5 else ","
    survey = fetched(counts(NORTH, extra=extra)).survey
    (season,) = survey.seasons
    same(season.columns["temperature"], [21.5] * 5 + [heat(52.2)[-1]])
    assert "temperature" not in season.joined_roles
    assert "rainfall" in season.joined_roles
    assert noted(survey, "Your own temperature")


@pytest.mark.parametrize("step", [1, 7])
def test_a_stations_file_comes_first(counts, tmp_path, step):
    days = between(ago(43), ago(8))[::step]
    station = tmp_path / "mine.csv"
    station.write_text("date,temperature\n" + "".join(f"{day},-3.5\n" for day in days))
    survey = fetched(counts(NORTH), weather=station).survey
    same(survey.seasons[0].columns["temperature"], [-3.5] * 5 + [heat(52.2)[-1]])
    same(survey.seasons[0].columns["rainfall"], np.sum(weeks(service.rain), axis=1))
    assert noted(survey, "was kept", "only fills in")
    assert not noted(survey, "gap")


def test_missing_days_are_told_and_asked_for_again(counts, weather_server):
    weather_server.missing = set(between(ago(27), ago(23)))
    path = counts(NORTH)
    study = fetched(path)
    assert np.isnan(study.survey.seasons[0].columns["temperature"]).tolist() == [0, 0, 1, 0, 0, 0]
    assert noted(study.survey, "has a gap")
    weather_server.missing = set()
    path = saved(again := fetched(saved(study, path)), path)
    same(again.survey.seasons[0].columns["temperature"], heat(52.2))
    weather_server.missing = set(between(ago(100), ago(1)))
    same(fetched(path).survey.seasons[0].columns["temperature"], heat(52.2))


def test_a_forecast_without_means(counts, weather_server):
    weather_server.forecast_has_means = False
    season = fetched(counts(NORTH, SOUTH)).survey.seasons[0]
    assert on(season, "temperature", ago(2)) == pytest.approx(service.temperature(ago(2), 52.2) + 1)
    assert np.isnan(on(season, "humidity", ago(2)))
    assert len(weather_server.asked(FORECAST)) == 3


def test_an_archive_that_refuses_the_last_days(counts, weather_server):
    weather_server.faults = [refusal(400, "Parameter 'end_date' is out of allowed range")]
    same(fetched(counts(NORTH)).survey.seasons[0].columns["temperature"], heat(52.2))


def edited(change):
    def edit(body):
        reply = json.loads(body)
        change(reply)
        return json.dumps(reply).encode()

    return altered(edit)


def test_a_reply_is_read_in_its_own_units(counts, weather_server):
    def change(reply):
        reply["daily_units"] |= {"wind_speed_10m_mean": "km/h", "precipitation_sum": "inch"}
        reply["daily"]["temperature_2m_mean"][14] = 999
        reply["daily"]["temperature_2m_max"][14] = None

    weather_server.faults = [edited(change)]
    (season,) = fetched(counts(NORTH, visits=(400, 393))).survey.seasons
    assert on(season, "wind", ago(399)) == pytest.approx(2.5 / 3.6, abs=1e-4)
    same(season.columns["rainfall"], 25.4 * np.sum(weeks(service.rain, (400, 393)), axis=1))
    assert np.isnan(on(season, "temperature", ago(400)))


CUT = "cut off"
FAULTS = {
    "a refusal": (refusal(400, "Latitude must be in range"), "Latitude must be in range", 1),
    "the daily limit": (service.over_the_limit("Daily"), "try again tomorrow", 1),
    "the hourly limit": (service.over_the_limit("Hourly"), "in the next hour", 1),
    "another limit": (refusal(429, "Too many concurrent requests"), "Too many", 3),
    "a long wait": (refusal(429, "Slow down", Retry_After=3600), "Try again later", 1),
    "overloaded": (refusal(503, "The service is overloaded"), "overloaded", 3),
    "an error as a success": (refusal(200, "No data"), "No data", 1),
    "POWER's refusal": (lambda h, _: h.answer(b'{"messages": ["Bad start"]}', 422), "Bad start", 1),
    "a bare error": (lambda h, _: h.answer(b"<html>", 502), "HTTP 502", 3),
    "a redirect": (lambda h, _: h.answer(b"", 302, Location="/else"), "never followed", 1),
    "a time-out": (service.hang, "in time", 2),
    "no reply": (lambda *_: None, CUT, 3),
    "cut off": (service.cut_off, CUT, 3),
    "cut off unnoticed": (altered(lambda body: body[:-12]), CUT, 3),
    "empty": (altered(lambda _: b""), CUT, 3),
    "a sign-in page": (altered(lambda _: b"<html>Sign in</html>"), "sign in", 3),
    "not text": (altered(lambda _: bytes(range(256))), CUT, 3),
    "other JSON": (altered(lambda _: b"[" * 100_000), CUT, 3),
    "a false encoding": (lambda h, body: h.answer(body, Content_Encoding="gzip"), CUT, 3),
}


@pytest.mark.parametrize("name", ["open-meteo", "nasa-power"])
@pytest.mark.parametrize("fault", FAULTS)
def test_a_failure_says_why_and_leaves_the_study(
    counts, weather_server, monkeypatch, capsys, fault, name
):
    path = counts(NORTH)
    path = saved(fetched(path, name), path)
    before, (weather_server.always, words, tries) = path.read_bytes(), FAULTS[fault]
    weather_server.requests.clear()
    if fault == "a time-out":
        monkeypatch.setattr(connection, "REPLYING", 1)
    assert main(["analyse", str(path), "--fetch-weather", name, "--save", str(path)]) == 2
    out, said = capsys.readouterr()
    assert words in said
    assert "is kept" in said
    assert (out, len(weather_server.requests), path.read_bytes()) == ("", tries, before)


@pytest.mark.parametrize(
    "change",
    [
        lambda reply: reply["daily"]["precipitation_sum"].pop(),
        lambda reply: reply["daily"]["precipitation_sum"].__setitem__(0, "wet"),
        lambda reply: reply["daily"]["time"].__setitem__(0, "soon"),
        lambda reply: reply["daily"]["time"].__setitem__(0, reply["daily"]["time"][1]),
        lambda reply: reply["daily_units"].update(precipitation_sum="buckets"),
        lambda reply: reply.update(daily=[]),
        lambda reply: reply.update(utc_offset_seconds="east"),
    ],
)
def test_a_malformed_reply_gives_no_weather(counts, weather_server, change):
    weather_server.always = edited(change)
    with pytest.raises(AphidSimError, match="was not weather"):
        fetched(counts(NORTH))


def test_a_reply_of_nothing_but_missing_days(counts, weather_server):
    weather_server.lag = 1000
    with pytest.raises(AphidSimError, match="no weather for those dates"):
        fetched(counts(NORTH), "nasa-power")


def test_a_passing_fault_is_waited_out(counts, weather_server, monkeypatch):
    pauses = []
    monkeypatch.setattr(connection, "pause", pauses.append)
    weather_server.faults = [refusal(429, "Minutely limit", Retry_After=7), service.cut_off]
    same(fetched(counts(NORTH)).survey.seasons[0].columns["temperature"], heat(52.2))
    assert pauses == [7, 0]


def test_a_limit_stops_the_rest_and_keeps_what_came(counts, weather_server):
    weather_server.faults, weather_server.always = [None, None], refusal(429, "Hourly limit")
    survey = fetched(counts(NORTH, SOUTH, "51.5,-1.5")).survey
    assert [bool(season.daily) for season in survey.seasons] == [True, False, False]
    assert noted(survey, "Hourly limit", "Brook and Croft")
    assert len(weather_server.requests) == 3


def test_the_limit_for_a_minute_is_waited_out(counts, weather_server, monkeypatch):
    pauses = []

    def a_minute_passes(seconds):
        pauses.append(seconds)
        weather_server.calls = 599

    monkeypatch.setattr(connection, "pause", a_minute_passes)
    weather_server.calls = 600
    _, south = fetched(counts(NORTH, SOUTH)).survey.seasons
    same(south.columns["temperature"], heat(50.7))
    assert pauses == [61] * 4


def test_a_wait_says_why_and_can_be_cancelled():
    monitor, seen = Monitor(), []

    def cancel():
        while not monitor.remarks:
            time.sleep(0.01)
        seen.extend(monitor.remarks)
        monitor.stop.set()

    (thread := threading.Thread(target=cancel)).start()
    with monitored(monitor), pytest.raises(Cancelled):
        connection.pause(61)
    thread.join()
    assert "as the weather service asks" in seen[0]
    assert not monitor.remarks


def test_a_standard_key_gets_the_forecasts_past_days(counts, weather_server, monkeypatch):
    monkeypatch.setenv("APHIDSIM_OPEN_METEO_KEY", KEY)
    weather_server.standard_keys = {KEY}
    survey = fetched(counts(NORTH, SOUTH)).survey
    same(survey.seasons[1].columns["temperature"], heat(50.7))
    assert len(weather_server.asked(ARCHIVE)) == 1
    assert not noted(survey, "missing")
    survey = fetched(counts(NORTH, visits=(106, 99, 50, 43, 36))).survey
    # The third count's interval, too, reaches back past the 92 days.
    assert np.isnan(survey.seasons[0].columns["temperature"]).tolist() == [1, 1, 1, 0, 0]
    assert noted(survey, "missing", text.date(ago(120)), text.date(ago(93)), "Professional")
    with pytest.raises(AphidSimError, match="Professional"):
        fetched(counts(NORTH, visits=(407, 400)))


def test_a_request_is_paced_by_the_weight_that_the_service_gives_it(
    counts, weather_server, monkeypatch
):
    spent, path = [], counts(NORTH, visits=(700, 650, 600, 8, 1))
    monkeypatch.setattr(Pace, "spend", lambda _, calls: spent.append(calls))
    monkeypatch.setattr(Access, "url", lambda _, path: weather_server.url + path)
    monkeypatch.delenv("APHIDSIM_WEATHER_URL")
    fetched(path)
    assert sum(spent) == pytest.approx(weather_server.calls)


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux takes its trust from a variable")
def test_a_companys_own_authority_is_trusted_if_the_system_trusts_it(counts, tmp_path, monkeypatch):
    # With no key usage, which Python's strict checking refuses in an authority.
    root, leaf = (
        [f"-{flag}={tmp_path / f'{name}.{flag}'}" for flag in ("keyout", "out")]
        for name in ("root", "leaf")
    )
    new = ["openssl", "req", "-x509", "-nodes", "-newkey=ec", "-pkeyopt=ec_paramgen_curve:P-256"]
    signed = [f"-CA={tmp_path / 'root.out'}", f"-CAkey={tmp_path / 'root.keyout'}"]
    signed += ["-subj=/CN=server", "-addext=subjectAltName=IP:127.0.0.1"]
    for arguments in ([*root, "-subj=/CN=company"], [*leaf, *signed]):
        subprocess.run([*new, *arguments], check=True, capture_output=True)
    tls = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    tls.load_cert_chain(tmp_path / "leaf.out", tmp_path / "leaf.keyout")
    with service.serving(tls) as server:
        with pytest.raises(AphidSimError, match=r"does not trust.*issuer") as raised:
            fetched(counts(NORTH), weather_url=server.url)
        assert "clock" not in str(raised.value)
        assert not server.requests
        monkeypatch.setenv("SSL_CERT_FILE", str(tmp_path / "root.out"))
        assert fetched(counts(NORTH), weather_url=server.url).survey.seasons[0].daily
    for thread in threading.enumerate():
        if "AnyIO" in thread.name:
            thread.join(10)  # It has been told to stop, but anyio does not wait for it.


def test_one_places_refusal_does_not_stop_the_others(counts, weather_server):
    weather_server.faults = [refusal(400, "No data for this place")]
    survey = fetched(counts(NORTH, SOUTH)).survey
    assert [bool(season.daily) for season in survey.seasons] == [False, True]


def test_no_network(counts, weather_server):
    path = counts(NORTH)
    # The port stays ours, but takes no connection.
    with service.WeatherServer(listening=False) as deaf, pytest.raises(AphidSimError) as raised:
        fetched(path, weather_url=deaf.url)
    assert "could not be reached. Check the network" in str(raised.value)


def test_a_proxy_is_used_and_its_faults_are_named(counts, weather_server, monkeypatch):
    path = counts(NORTH)
    monkeypatch.delenv("no_proxy")
    with service.serving() as proxy:
        monkeypatch.setenv("http_proxy", proxy.url.replace("//", "//me:hidden@"))
        monkeypatch.setenv("all_proxy", proxy.url.replace("http", "socks4"))
        assert fetched(path).survey.seasons[0].daily
        assert (len(proxy.requests), weather_server.requests) == (2, [])
        proxy.always = lambda handler, _: handler.answer(b"", 407)
        with pytest.raises(AphidSimError, match="NTLM"):
            fetched(path)
        monkeypatch.setenv("https_proxy", proxy.url)
        with pytest.raises(AphidSimError, match=r"NTLM.*127.0.0.1"):
            fetched(path, weather_url=weather_server.url.replace("http", "https"))
        monkeypatch.delenv("http_proxy")
        with pytest.raises(AphidSimError, match="not an HTTP proxy"):
            fetched(path)
    with service.WeatherServer(listening=False) as deaf:
        monkeypatch.setenv("http_proxy", deaf.url.replace("//", "//me:hidden@"))
        with pytest.raises(AphidSimError, match="through the proxy") as raised:
            fetched(path)
    assert "hidden" not in str(raised.value)


def test_cancel_stops_a_request_that_is_waiting(counts, weather_server):
    monitor, path, answered = Monitor(), counts(NORTH), threading.Event()

    def cancel(handler, _):
        monitor.stop.set()
        # It returns as soon as the client hangs up.
        handler.connection.recv(1)
        answered.set()

    weather_server.always = cancel
    with monitored(monitor), pytest.raises(Cancelled):
        fetched(path)
    assert answered.wait(10)
    assert len(weather_server.requests) == 1


def test_the_key_is_sent_and_kept_out_of_everything_else(
    counts, weather_server, monkeypatch, caplog, capsys, tmp_path
):
    monkeypatch.setenv("APHIDSIM_OPEN_METEO_KEY", KEY)
    caplog.set_level(logging.DEBUG)
    path, study, report = counts(NORTH, SOUTH), tmp_path / "s.aphidsim", tmp_path / "r.html"

    def echo(handler, _):
        refusal(400, f"{KEY} is invalid: {handler.path}", Link=handler.path)(handler, _)

    weather_server.faults = [None, None, echo]
    outputs = ["--save", str(study), "--report", str(report), "--kind", "bulletin"]
    assert main(["analyse", str(path), "--fetch-weather", "open-meteo", *outputs]) == 0
    assert {query["apikey"] for _, query in weather_server.requests} == {KEY}
    weather_server.always = echo
    with pytest.raises(AphidSimError, match="is invalid") as raised:
        fetched(path)
    with zipfile.ZipFile(study) as archive:
        written = [archive.read(name).decode() for name in archive.namelist()]
    written += [report.read_text("utf-8"), caplog.text, *capsys.readouterr()]
    written += traceback.format_exception(raised.value)
    assert "HTTP Request" in caplog.text
    assert not any("s3cret" in each for each in written)
    assert "Open-Meteo.com, under CC BY 4.0" in report.read_text("utf-8")


def test_a_full_report_shows_and_credits_the_weather(counts, tmp_path):
    api.analyse(counts(NORTH), fetch_weather="nasa-power", report=tmp_path / "r.html")
    page = (tmp_path / "r.html").read_text("utf-8")
    assert all(words in page for words in ("(POWER) Project", "52N 0E", "Daily mean temperature"))


def test_damaged_weather_in_a_study_is_named(counts):
    path = counts(NORTH)
    path = saved(fetched(path), path)
    with zipfile.ZipFile(path) as archive:
        members = {name: archive.read(name) for name in archive.namelist()}
    with zipfile.ZipFile(path, "w") as archive:
        for name, content in members.items():
            archive.writestr(name, content.replace(b",final", b",odd"))
    with pytest.raises(AphidSimError, match="fetched weather is damaged"):
        api.read(path, reload=True)


def test_a_free_service_is_not_asked_faster_than_it_allows():
    clock, times = [0.0], []
    pace = Pace(lambda: clock[0], lambda seconds: clock.__setitem__(0, clock[0] + seconds))
    for _ in range(200):
        pace.spend(12)
        times.append(clock[0])
        clock[0] += 0.2
    assert max(sum(start <= at < start + 59.9 for at in times) for start in times) * 12 <= 600
    assert times[-1] < 60 * 200 * 12 / 590
