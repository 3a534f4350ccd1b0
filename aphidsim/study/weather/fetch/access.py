"""Whom a request goes to, with which key, and what the user is told before the first."""

import os
import re
from dataclasses import dataclass, field
from urllib.parse import urlsplit

from aphidsim import text
from aphidsim.errors import AphidSimError
from aphidsim.i18n import tr
from aphidsim.records.services import SERVICES

KEY_VARIABLE, URL_VARIABLE = "APHIDSIM_OPEN_METEO_KEY", "APHIDSIM_WEATHER_URL"
ARCHIVE, FORECAST, POWER = "/v1/archive", "/v1/forecast", "/api/temporal/daily/point"
_HOSTS = {
    "open-meteo": {ARCHIVE: "archive-api.open-meteo.com", FORECAST: "api.open-meteo.com"},
    "nasa-power": {POWER: "power.larc.nasa.gov"},
}


@dataclass(frozen=True)
class Access:
    """`server` stands in for the service's scheme and host. No part of this is ever saved."""

    service: str
    server: str = field(default="", repr=False)
    key: str = field(default="", repr=False)

    @classmethod
    def of(cls, service: str, server: str | None = None, key: str | None = None) -> "Access":
        """What is not given is taken from the environment."""
        if service not in SERVICES:
            problem = tr(
                "“{value}” is not one of: {values}.", value=service, values=", ".join(SERVICES)
            )
            raise AphidSimError(problem, options=["fetch_weather"])
        server = (server or os.environ.get(URL_VARIABLE, "")).strip().rstrip("/")
        if server and not _is_address(server):
            # It is not repeated, since it may hold a password.
            problem = tr("Give the server's address in a form such as http://localhost:8080.")
            raise AphidSimError(problem, options=["weather_url"])
        key = (key or os.environ.get(KEY_VARIABLE, "")).strip() if service == "open-meteo" else ""
        if not re.fullmatch(r"[!-~]*", key):
            raise AphidSimError(tr("The key has a space or a letter in it that no key has."))
        return cls(service, server, key)

    @property
    def title(self) -> str:
        return SERVICES[self.service].title

    @property
    def recipients(self) -> list[str]:
        """The hosts that get a request."""
        urls = map(self.url, _HOSTS[self.service])
        return list(dict.fromkeys(urlsplit(url).netloc.rpartition("@")[2] for url in urls))

    def url(self, path: str) -> str:
        host = "customer-" * bool(self.key) + _HOSTS[self.service][path]
        return (self.server or f"https://{host}") + path


def _is_address(server: str) -> bool:
    try:
        parts = urlsplit(server)
        _ = parts.port
    except ValueError:
        return False
    whole = parts.scheme in ("http", "https") and bool(parts.hostname)
    return whole and not re.search(r"[\s?#\x00-\x1f]", server)


def disclosure(access: Access) -> list[str]:
    """What is sent, to whom, and on what terms."""
    sent = tr(
        "Sent: each field's position, rounded to about {km} km, and the dates. No name and no "
        "count is sent.",
        km=10 if access.service == "open-meteo" else 50,
    )
    to = tr(
        "To: {service}, at {hosts}. Like any website, it also sees your IP address.",
        service=tr("your own server") if access.server else access.title,
        hosts=text.listed(access.recipients),
    )
    if access.service == "nasa-power":
        terms = tr("Terms: free to all. Reports credit the POWER Project.")
    elif access.key:
        terms = tr(
            "Terms: those of your Open-Meteo subscription, whose key is sent too. The data are "
            "under CC BY 4.0, and reports credit them."
        )
    else:
        terms = tr(
            "Terms: free for non-commercial use only. Commercial use needs a key from Open-Meteo. "
            "The data are under CC BY 4.0, and reports credit them."
        )
    return [sent, to, terms]
