"""Requests that answer to Cancel, are tried again a few times, and fail with a plain reason."""

import json
import logging
import ssl
import time
import urllib.request
from collections.abc import Callable, Iterator, Mapping
from concurrent.futures import wait
from contextlib import contextmanager
from typing import TypeVar
from urllib.parse import quote, quote_plus, urlsplit

import anyio
import httpx
import truststore
from anyio.from_thread import BlockingPortal, start_blocking_portal

from aphidsim import __version__
from aphidsim.errors import AphidSimError
from aphidsim.i18n import tr
from aphidsim.progress import checkpoint, remarks
from aphidsim.study.weather.fetch.access import Access
from aphidsim.text import listed, paragraph

Parsed = TypeVar("Parsed")
Query = Mapping[str, str | int | float]

# In seconds: the pause before each further try, the longest that a service may ask for, and the
# time allowed for connecting and for a whole reply.
PAUSES = (1.0, 3.0)
LONGEST_PAUSE = 65.0
CONNECTING, REPLYING = 10.0, 25.0
_LOOK_EVERY = 0.05
_LARGEST_REPLY = 20_000_000
_LONGEST_REASON = 300
# Open-Meteo sends no Retry-After, but its reason opens with the limit that was passed.
_LIMITS = {"Minutely": 61, "Hourly": 3600, "Daily": 86_400}
_ABOUT_THE_REQUEST, _BUSY = (400, 422), (408, 429, 500, 502, 503, 504)


class FetchError(AphidSimError):
    """A request failed. If it is `of_place`, one for another place may still succeed.

    `status` and `reason` are the service's own, and `pause` how long it asked to be left alone.
    """

    def __init__(
        self, said: str, *, of_place: bool = False, retries: int = 0, reason: str = ""
    ) -> None:
        super().__init__(said)
        self.of_place, self.retries, self.reason = of_place, retries, reason
        self.status, self.pause = 0, 0.0


class Malformed(Exception):
    """A reply is cut off, or is not what the service sends."""


class Connection:
    def __init__(self, access: Access, portal: BlockingPortal) -> None:
        self.access, self._portal = access, portal
        # The system knows a company's own authority, which Python's strict checking may reject.
        self._trust = truststore.SSLContext(ssl.PROTOCOL_TLS_CLIENT)

    def get(self, path: str, query: Query, parse: Callable[[bytes], Parsed]) -> Parsed:
        tries = 0
        while True:
            try:
                return self._once(path, query, parse)
            except FetchError as error:
                if tries >= error.retries or error.pause > LONGEST_PAUSE:
                    raise
                # One long wait is worth it, but not one after another.
                if tries and error.pause > LONGEST_PAUSE / 4:
                    raise
                pause(max(PAUSES[tries], error.pause))
            tries += 1

    def _once(self, path: str, query: Query, parse: Callable[[bytes], Parsed]) -> Parsed:
        checkpoint()
        query = {**query, "apikey": self.access.key} if self.access.key else query
        reply = self._portal.start_task_soon(self._reply, self.access.url(path), query)
        try:
            while not wait([reply], _LOOK_EVERY).done:
                checkpoint()
        finally:
            reply.cancel()
        # Errors come as values, so that no traceback holds the address with its key.
        if isinstance(outcome := reply.result(), FetchError):
            raise outcome
        try:
            return parse(outcome)
        except Malformed:
            pass
        reason = self._reason(outcome)
        raise self._refusal(200, reason) if reason else self._unreadable()

    async def _reply(self, url: str, query: Query) -> bytes | FetchError:
        proxy, title = _proxy_for(url), self.access.title
        try:
            transport = httpx.AsyncHTTPTransport(verify=self._trust, proxy=proxy)
        except (ImportError, ValueError, httpx.InvalidURL):
            return FetchError(
                tr("The proxy that this computer is set to use is not an HTTP proxy.")
            )
        client = httpx.AsyncClient(
            transport=transport,
            timeout=httpx.Timeout(None, connect=CONNECTING),
            headers={"User-Agent": f"APHIDSim/{__version__}"},
        )
        try:
            with anyio.fail_after(REPLYING):
                async with client, client.stream("GET", url, params=query) as response:
                    return await self._content(response)
        except (TimeoutError, httpx.TimeoutException):
            said = tr("{service} did not answer in time. Try again later.", service=title)
            return FetchError(said, retries=1)
        except (httpx.RemoteProtocolError, httpx.ReadError, httpx.DecodingError):
            return self._unreadable()
        except (httpx.HTTPError, httpx.InvalidURL, OSError, UnicodeError) as error:
            return self._unreachable(error, bool(proxy))

    async def _content(self, response: httpx.Response) -> bytes | FetchError:
        content = bytearray()
        async for piece in response.aiter_bytes():
            content += piece
            if len(content) > _LARGEST_REPLY:
                return self._unreadable()
        if response.status_code == httpx.codes.OK:
            return bytes(content)
        plain = response.headers.get("content-type", "").startswith("text/plain")
        error = self._refusal(response.status_code, self._reason(bytes(content), plain))
        asked, error.status = response.headers.get("retry-after", ""), response.status_code
        limit = error.reason.partition(" ")[0]
        error.pause = float(asked) if asked.isdecimal() else _LIMITS.get(limit, 0)
        return error

    def _reason(self, content: bytes, plain: bool = False) -> str:
        """Open-Meteo gives a `reason`, and NASA POWER `messages` or a `detail`."""
        try:
            reply = json.loads(content)
            found = reply.get("reason") or reply.get("messages") or reply.get("detail") or ""
        except (ValueError, AttributeError, RecursionError):
            found = content.decode(errors="replace") if plain else ""
        parts = found if isinstance(found, list) else [found]
        said = " ".join(str(p.get("msg", "") if isinstance(p, dict) else p) for p in parts)
        words = without_key(said, self.access.key).split()
        return "".join(filter(str.isprintable, " ".join(words)))[:_LONGEST_REASON]

    def _refusal(self, status: int, reason: str) -> FetchError:
        if status == httpx.codes.PROXY_AUTHENTICATION_REQUIRED:
            return self._proxy_sign_in()
        said = [
            tr("{service} refused the request (HTTP {status}).").format(
                service=self.access.title, status=status
            ),
            reason and tr("Its reason: “{reason}”.", reason=reason.rstrip(".")),
            tr("Try again later.") if status in _BUSY else "",
            tr("It points to another address, which is never followed.")
            if httpx.codes.is_redirect(status)
            else "",
        ]
        return FetchError(
            paragraph(said),
            of_place=status in _ABOUT_THE_REQUEST,
            retries=len(PAUSES) * (status in _BUSY),
            reason=reason,
        )

    def _unreadable(self) -> FetchError:
        said = tr(
            "The reply from {service} was cut off, or was not weather. If this network has a "
            "sign-in page, sign in first.",
            service=self.access.title,
        )
        return FetchError(said, of_place=True, retries=len(PAUSES))

    def _unreachable(self, error: Exception, by_proxy: bool) -> FetchError:
        if isinstance(error, httpx.ProxyError) and str(error).startswith("407"):
            return self._proxy_sign_in()
        cause: BaseException | None = error
        while cause and not isinstance(cause, ssl.SSLCertVerificationError):
            cause = cause.__cause__ or cause.__context__
        if cause:
            said = tr(
                "This computer does not trust the certificate that came for {service} "
                "(“{reason}”), so nothing was sent. Ask whoever runs the network."
            )
        elif by_proxy:
            said = tr(
                "{service} could not be reached through the proxy. Check the computer's proxy "
                "settings."
            )
        else:
            said = tr("{service} could not be reached. Check the network connection.")
        reason = getattr(cause, "verify_message", cause)
        return FetchError(said.format(service=self.access.title, reason=reason), retries=1)

    def _proxy_sign_in(self) -> FetchError:
        """httpx does not say which kind of sign-in a tunnel wants, so this covers both."""
        said = tr(
            "The proxy asks for a sign-in. The program can give a name and password from the "
            "proxy's address, but cannot use your Windows sign-in (NTLM or Negotiate). If the "
            "proxy needs that, ask whoever runs the network to let {hosts} through, or download "
            "a weather file in your browser and open it here.",
            hosts=listed(self.access.recipients),
        )
        return FetchError(said)


@contextmanager
def connected(access: Access) -> Iterator[Connection]:
    def hide_key(record: logging.LogRecord) -> bool:
        record.msg, record.args = without_key(record.getMessage(), access.key), ()
        return True

    # Both write to the log of any script that calls us, and httpx writes whole addresses.
    logs = [logging.getLogger(name) for name in ("httpx", "httpcore.http11", "httpcore.proxy")]
    for log in logs:
        log.addFilter(hide_key)
    try:
        # Only a request on an event loop can be stopped while it waits.
        with start_blocking_portal() as portal:
            yield Connection(access, portal)
    finally:
        for log in logs:
            log.removeFilter(hide_key)


def without_key(words: str, key: str) -> str:
    for form in (quote_plus(key), quote(key), key) if key else ():
        words = words.replace(form, "•••")
    return words


def pause(seconds: float) -> None:
    end = time.monotonic() + seconds
    remarks().append(why := tr("Waiting up to a minute, as the weather service asks."))
    try:
        while (left := end - time.monotonic()) > 0:
            checkpoint()
            time.sleep(min(left, _LOOK_EVERY))
    finally:
        remarks().remove(why)


def _proxy_for(url: str) -> str | None:
    """That of the environment or the system. httpx would fail on any that it cannot use."""
    parts, proxies = urlsplit(url), urllib.request.getproxies()
    proxy = proxies.get(parts.scheme) or proxies.get("all")
    if not proxy or urllib.request.proxy_bypass(parts.netloc.rpartition("@")[2]):
        return None
    return proxy if "://" in proxy else f"http://{proxy}"
