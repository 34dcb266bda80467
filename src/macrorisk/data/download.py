"""Downloads with time-outs, bounded retries and pacing. The FRED API key never reaches a message or log.

With ``MACRORISK_DATA_SERVER=http://127.0.0.1:8000``, every ``https://HOST/PATH`` is asked of
``http://127.0.0.1:8000/HOST/PATH`` instead.
"""

import logging
import os
import re
import threading
import time
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from typing import Literal, NamedTuple
from urllib.parse import urlsplit

import requests

from macrorisk.data.background import in_background
from macrorisk.data.catalogue import ALFRED_CSV_URL, FRED_API_URL, FRED_CSV_URL
from macrorisk.data.cells import MAX_ARCHIVE_BYTES
from macrorisk.errors import DataError

Cause = Literal["unreachable", "refused", "moved", "key", "short"]

_WORTH_RETRYING = {408, 429, 500, 502, 503, 504}
_REFUSALS_BORNE = 2  # A host that fails every attempt for this many addresses in a row is left alone.


class DownloadError(DataError):
    """A failed download, with the kind of ``cause`` that decides the remedy."""

    def __init__(self, message: str, cause: Cause, host: str) -> None:
        super().__init__(redact(message))
        self.cause, self.host = cause, host


class Reply(NamedTuple):
    """A body, and the address that it came from after any redirection."""

    body: bytes
    url: str


def redact(text: str) -> str:
    """Hide the value of an ``api_key`` argument in an address."""
    return re.sub(r"(api_key=)[^&\s'\"]+", r"\1***", text)


def _redact_record(record: logging.LogRecord) -> bool:
    record.msg, record.args = redact(record.getMessage()), ()
    return True


for _logger in ("urllib3.connectionpool", "urllib3.connection"):
    logging.getLogger(_logger).addFilter(_redact_record)


@dataclass
class _Host:
    """What is known of one host. Its ``turn`` is held for a whole download, so it gets one at a time."""

    name: str
    turn: threading.Lock = field(default_factory=threading.Lock)
    next_request: float = 0.0
    waiting_since: float | None = None
    contacted: bool = False
    refusals: int = 0
    given_up: DownloadError | None = None


@dataclass
class Downloader:
    """Asks each host at most every ``pause`` seconds, and for each address once. Threads may share it."""

    timeout: float = 25.0
    attempts: int = 3
    pause: float = 0.6  # FRED allows 120 requests a minute.
    fred_csv_url: str = FRED_CSV_URL
    fred_api_url: str = FRED_API_URL
    alfred_csv_url: str = ALFRED_CSV_URL
    on_bytes: Callable[[str, int], None] | None = field(default=None, init=False)
    _hosts: dict[str, _Host] = field(default_factory=dict, init=False, repr=False)
    _outcomes: dict[str, Reply | DownloadError] = field(default_factory=dict, init=False, repr=False)

    def get(self, url: str) -> bytes:
        """Return the body at ``url``, or raise ``DownloadError`` with the last failure."""
        return self.reply(url).body

    def reply(self, url: str) -> Reply:
        host = self._host(url)
        with host.turn:
            if url not in self._outcomes:
                self._outcomes[url] = host.given_up or self._with_retries(url, host)
            outcome = self._outcomes[url]
        if isinstance(outcome, DownloadError):
            raise outcome
        return outcome

    def forget(self) -> None:
        """Drop the replies and the failures, so that everything is asked afresh."""
        self._hosts, self._outcomes = {}, {}

    def stalled(self) -> bool:
        """Whether some host has kept a request waiting for a tenth of the time-out."""
        since = [host.waiting_since for host in list(self._hosts.values())]
        return any(time.monotonic() - moment > self.timeout / 10 for moment in since if moment is not None)

    def sound_out(self, urls: Iterable[str]) -> None:
        """Find out, side by side, which of the hosts not yet contacted are silent. No body is read."""
        for url in urls:
            host = self._host(url)
            if not host.contacted and host.turn.acquire(blocking=False):
                host.contacted = True
                in_background(self._sound_out, url, host)

    def _sound_out(self, url: str, host: _Host) -> None:
        try:
            self._open(url, host).close()
        except (requests.Timeout, TimeoutError):
            host.given_up = self._silence(host)
        finally:
            host.turn.release()

    def _host(self, url: str) -> _Host:
        name = urlsplit(url).netloc
        return self._hosts.setdefault(name, _Host(name))

    def _silence(self, host: _Host) -> DownloadError:
        return DownloadError(f"{host.name} was silent for {self.timeout:g} s", "unreachable", host.name)

    def _with_retries(self, url: str, host: _Host) -> Reply | DownloadError:
        for attempt in range(1, self.attempts + 1):
            time.sleep(max(0.0, host.next_request - time.monotonic()))
            host.next_request = time.monotonic() + self.pause
            wait = self.pause * 2**attempt
            try:
                with self._open(url, host) as response:
                    body = self._read(url, response)
            except DownloadError as error:
                return error
            except (requests.Timeout, TimeoutError):
                host.given_up = self._silence(host)
                return host.given_up
            except requests.ConnectionError as error:
                message = f"{host.name} cannot be reached ({type(error).__name__})"
                failure = DownloadError(message, "unreachable", host.name)
                if attempt >= min(2, self.attempts):  # One more try only, since there may be no network.
                    host.given_up = failure
                    return failure
                continue
            except (requests.RequestException, ValueError) as error:
                message = (
                    f"{host.name} gave no complete answer in {attempt} attempts ({type(error).__name__})"
                )
                failure = DownloadError(message, "refused", host.name)
            else:
                if response.ok or response.status_code not in _WORTH_RETRYING:
                    host.refusals = 0
                    return (
                        Reply(body, _as_published(response.url))
                        if response.ok
                        else _refusal(response, body, host)
                    )
                failure = _refusal(response, body, host)
                if (asked := response.headers.get("Retry-After", "")).isdecimal():
                    wait = max(wait, float(asked))
            if attempt < self.attempts:
                host.next_request = time.monotonic() + min(wait, self.timeout)
        host.refusals += 1
        if host.refusals >= _REFUSALS_BORNE:
            host.given_up = failure
        return failure

    def _open(self, url: str, host: _Host) -> requests.Response:
        """Wait for the headers. The library's own time-out leaves out the name's look-up, and starts afresh
        for each of a host's addresses, so the wait is bounded here."""
        # FRED is reported never to answer an agent that it does not know, so it gets the library's own.
        headers = {} if host.name.endswith(".stlouisfed.org") else {"User-Agent": "macrorisk"}
        address = _as_served(url)
        host.contacted, host.waiting_since = True, time.monotonic()
        try:
            request = in_background(
                lambda: requests.get(address, timeout=self.timeout, stream=True, headers=headers)
            )
            return request.result(self.timeout)
        finally:
            host.waiting_since = None

    def _read(self, url: str, response: requests.Response) -> bytes:
        deadline = time.monotonic() + 40 * self.timeout
        body = bytearray()
        try:
            for block in response.iter_content(1 << 16):
                body += block
                if len(body) > MAX_ARCHIVE_BYTES:
                    message = f"the download exceeds {MAX_ARCHIVE_BYTES / 1e6:.0f} MB"
                    raise DownloadError(message, "moved", urlsplit(url).netloc)
                if time.monotonic() > deadline:
                    raise requests.Timeout
                if self.on_bytes:
                    self.on_bytes(urlsplit(url).netloc, len(block))
        except requests.ConnectionError:  # What the library raises when a body stops coming.
            raise requests.Timeout from None
        return bytes(body)


def _server() -> str:
    return os.environ.get("MACRORISK_DATA_SERVER", "").strip().rstrip("/")


def _as_served(url: str) -> str:
    if not _server() or url.startswith(f"{_server()}/"):
        return url
    return f"{_server()}/{url.partition('://')[2]}"


def _as_published(url: str) -> str:
    return (
        "https://" + url.removeprefix(f"{_server()}/")
        if _server() and url.startswith(f"{_server()}/")
        else url
    )


def _refusal(response: requests.Response, body: bytes, host: _Host) -> DownloadError:
    """An error with FRED's own explanation if the body has one, else the meaning of the status."""
    explained = re.search(rb'<error [^>]*message="([^"]*)"', body)
    reason = str(explained[1].decode(errors="replace") if explained else response.reason).rstrip(".")
    cause: Cause = "key" if "api_key" in reason else "refused"
    if response.status_code in (404, 410) or "does not exist" in reason:
        reason, cause = f"{reason}; it may have been withdrawn or moved", "moved"
    return DownloadError(f"{host.name} answered HTTP {response.status_code}: {reason}", cause, host.name)
