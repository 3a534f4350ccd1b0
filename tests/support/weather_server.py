"""A server on the loopback address that answers as Open-Meteo and NASA POWER do.

`python -m tests.support.weather_server COMMAND…` runs a command that gets its weather from one.
"""

import datetime
import json
import os
import subprocess
import sys
import threading
from contextlib import contextmanager, suppress
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import parse_qsl, urlsplit

ARCHIVE, FORECAST, POWER = "/v1/archive", "/v1/forecast", "/api/temporal/daily/point"
# The forecast is this much too warm, so that a test can tell which it has.
FORECAST_ERROR = 20


def temperature(date, latitude):
    return round(8 + date.toordinal() % 9 + (50 - latitude) / 4, 2)


def rain(date):
    return [0, 0, 2.5, 0, 7][date.toordinal() % 5]


def between(first, last):
    return [first + datetime.timedelta(n) for n in range((last - first).days + 1)]


def refusal(status, reason, **headers):
    body = json.dumps({"error": True, "reason": reason}).encode()
    return lambda handler, _: handler.answer(body, status, **headers)


def over_the_limit(period):
    again = {"Minutely": "in one minute", "Hourly": "in the next hour", "Daily": "tomorrow"}[period]
    return refusal(429, f"{period} API request limit exceeded. Please try again {again}.")


def altered(change):
    return lambda handler, body: handler.answer(change(body))


def hang(handler, _):
    handler.server.closing.wait(30)


def cut_off(handler, body):
    handler.answer(body[: len(body) // 2], length=len(body))


class Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        server, parts = self.server, urlsplit(self.path)
        query = dict(parse_qsl(parts.query))
        server.requests.append((parts.path, query))
        server.raw.append(f"{self.requestline}\n{self.headers}")
        if parts.path == ARCHIVE and query.get("apikey") in server.standard_keys:
            reason = "This API endpoint requires the API Professional or Enterprise plan"
            return refusal(403, reason)(self, None)
        if server.calls >= 600 and "apikey" not in query:
            return over_the_limit("Minutely")(self, None)
        try:
            body = server.power(query) if parts.path == POWER else server.meteo(parts.path, query)
        except (KeyError, ValueError) as error:
            return refusal(400, str(error))(self, None)
        fault = server.faults.pop(0) if server.faults else server.always
        return fault(self, body) if fault else self.answer(body)

    def do_CONNECT(self):
        self.answer(b"", 407, Proxy_Authenticate="Negotiate")

    def answer(self, body, status=200, length=None, **headers):
        with suppress(OSError):
            self.send_response(status)
            self.send_header("Content-Length", length or len(body))
            for name, value in headers.items():
                self.send_header(name.replace("_", "-"), value)
            self.end_headers()
            self.wfile.write(body)

    def log_message(self, *_):
        pass


class WeatherServer(ThreadingHTTPServer):
    """Each of `faults` spoils one reply in turn, with None for a good one; `always` the rest.

    `calls` are Open-Meteo's in this minute, which lasts until a test sets them back. A position
    is on a hilltop, `chill` colder than its cell.
    """

    daemon_threads = False

    def __init__(self, listening=True):
        super().__init__(("127.0.0.1", 0), Handler, bind_and_activate=listening)
        if not listening:
            self.server_bind()
        self.url = f"http://127.0.0.1:{self.server_port}"
        self.today, self.lag, self.offset = datetime.date.today(), 5, None
        self.requests, self.raw, self.faults, self.always = [], [], [], None
        self.missing, self.forecast_has_means = set(), True
        self.temperature, self.rain = temperature, rain
        self.standard_keys, self.calls, self.chill = set(), 0, 3
        self.closing = threading.Event()

    def asked(self, path):
        return [query for own, query in self.requests if own == path]

    def _is_known(self, date, path):
        return date not in self.missing and (
            path == FORECAST or (self.today - date).days > self.lag
        )

    def meteo(self, path, query):
        names, latitude = query["daily"].split(","), float(query["latitude"])
        if path == ARCHIVE:
            first, last = (
                datetime.date.fromisoformat(query[k]) for k in ("start_date", "end_date")
            )
            if not datetime.date(1940, 1, 1) <= first <= last <= self.today:
                raise ValueError("Parameter 'end_date' is out of allowed range")
        else:
            back, ahead = int(query.get("past_days", 0)), int(query.get("forecast_days", 7))
            if path != FORECAST or not (0 <= back <= 92 and 0 <= ahead <= 16):
                raise ValueError("Past days is invalid")
            if not self.forecast_has_means and any("_mean" in name for name in names):
                raise ValueError("Cannot initialize ForecastVariableDaily from invalid String")
            first = self.today - datetime.timedelta(back)
            last = self.today + datetime.timedelta(ahead - 1)
        in_ms = query.get("wind_speed_unit") == "ms"
        chill = self.chill * (query.get("elevation") != "nan")
        self.calls += max(1, len(names) / 10 * ((last - first).days + 1) / 14)

        def heat(date):
            return self.temperature(date, latitude) + FORECAST_ERROR * (date >= self.today) - chill

        variables = {
            "temperature_2m_mean": ("°C", heat),
            "temperature_2m_max": ("°C", lambda date: heat(date) + 6),
            "temperature_2m_min": ("°C", lambda date: heat(date) - 4),
            "relative_humidity_2m_mean": ("%", lambda date: 60 + date.toordinal() % 23),
            "precipitation_sum": ("mm", self.rain),
            "wind_speed_10m_mean": ("m/s", lambda _: 2.5) if in_ms else ("km/h", lambda _: 9),
            "sunshine_duration": ("s", lambda _: 18_000),
        }
        days, here = between(first, last), datetime.datetime.now().astimezone().utcoffset()
        offset = here.total_seconds() if self.offset is None else self.offset
        daily = {
            name: [variables[name][1](d) if self._is_known(d, path) else None for d in days]
            for name in names
        }
        reply = {
            "latitude": latitude,
            "longitude": float(query["longitude"]),
            "utc_offset_seconds": offset if query.get("timezone") == "auto" else 0,
            "daily_units": {"time": "iso8601", **{name: variables[name][0] for name in names}},
            "daily": {"time": [day.isoformat() for day in days], **daily},
        }
        return json.dumps(reply).encode()

    def power(self, query):
        if (query["community"], query["format"], query["time-standard"]) != ("ag", "csv", "LST"):
            raise ValueError("not a daily table for agriculture")
        first, last = (datetime.date.fromisoformat(query[key]) for key in ("start", "end"))
        names = query["parameters"].split(",")
        lines = ["-BEGIN HEADER-", "NASA/POWER Daily Data", "-END HEADER-"]
        lines.append(",".join(["YEAR", "DOY", *names]))
        for day in between(first, last):
            heat = self.temperature(day, float(query["latitude"]))
            values = {"T2M": heat, "T2M_MAX": heat + 6, "T2M_MIN": heat - 4, "RH2M": 70.5}
            values |= {"PRECTOTCORR": self.rain(day), "WS2M": 1.25}
            cells = (values[name] if self._is_known(day, POWER) else -999.0 for name in names)
            lines.append(",".join(map(str, [day.year, day.timetuple().tm_yday, *cells])))
        return "\r\n".join([*lines, ""]).encode()


@contextmanager
def serving(tls=None):
    with WeatherServer() as server:
        if tls:
            server.socket = tls.wrap_socket(server.socket, server_side=True)
            server.url = server.url.replace("http", "https")
        thread = threading.Thread(target=server.serve_forever, args=(0.01,))
        thread.start()
        try:
            yield server
        finally:
            server.closing.set()
            server.shutdown()
            thread.join()


if __name__ == "__main__":
    with serving() as own:
        status = subprocess.call(sys.argv[1:], env={**os.environ, "APHIDSIM_WEATHER_URL": own.url})
    sys.exit(status)
