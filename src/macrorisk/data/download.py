"""Downloads with time-outs, bounded retries and pacing. The FRED API key never reaches a message or log."""

import logging
import re
import time
from dataclasses import dataclass, field
from urllib.parse import urlsplit
from xml.etree import ElementTree

import requests
from fredapi import Fred

from macrorisk.data.catalogue import FRED_CSV_URL
from macrorisk.data.cells import MAX_FILE_BYTES, decode
from macrorisk.errors import DataError

MAX_DOWNLOAD_BYTES = 4 * MAX_FILE_BYTES  # An archive of vintages holds over a hundred files.
_WORTH_RETRYING = {408, 429, 500, 502, 503, 504}
_LONGEST_WAIT = 60.0


def redact(text: str) -> str:
    """Hide the value of an ``api_key`` argument in an address."""
    return re.sub(r"(api_key=)[^&\s'\"]+", r"\1***", text)


def _redact_record(record: logging.LogRecord) -> bool:
    record.msg, record.args = redact(record.getMessage()), ()
    return True


for _logger in ("urllib3.connectionpool", "urllib3.connection"):
    logging.getLogger(_logger).addFilter(_redact_record)


@dataclass
class Downloader:
    """Fetches addresses at most every ``pause`` seconds, and gives up on a host that never answers."""

    timeout: float = 30.0
    attempts: int = 3
    pause: float = 0.6  # FRED allows 120 requests a minute.
    fred_csv_url: str = FRED_CSV_URL
    fred_api_url: str = "https://api.stlouisfed.org/fred"
    _next_request: float = field(default=0.0, init=False)
    _silent_hosts: dict[str, str] = field(default_factory=dict, init=False)

    def get(self, url: str) -> bytes:
        """Return the body at ``url``, or raise ``DataError`` with the last failure."""
        host = urlsplit(url).netloc
        if host in self._silent_hosts:
            raise DataError(self._silent_hosts[host])
        for attempt in range(1, self.attempts + 1):
            time.sleep(max(0.0, self._next_request - time.monotonic()))
            self._next_request = time.monotonic() + self.pause
            wait = self.pause * 2**attempt
            try:
                response, body = self._request(url)
            except requests.RequestException as error:
                failure = f"{host} gave no complete answer in {attempt} attempts ({type(error).__name__})"
                if attempt == self.attempts and isinstance(
                    error, requests.ConnectionError | requests.Timeout
                ):
                    self._silent_hosts[host] = failure
            else:
                if response.ok:
                    return body
                failure = f"{host} answered HTTP {response.status_code}: {_reason(response, body)}"
                if response.status_code not in _WORTH_RETRYING:
                    break
                if (asked := response.headers.get("Retry-After", "")).isdigit():
                    wait = max(wait, float(asked))
            self._next_request = time.monotonic() + min(wait, _LONGEST_WAIT)
        raise DataError(redact(failure))

    def _request(self, url: str) -> tuple[requests.Response, bytes]:
        deadline = time.monotonic() + 20 * self.timeout
        body = bytearray()
        with requests.get(
            url, timeout=self.timeout, stream=True, headers={"User-Agent": "macrorisk"}
        ) as reply:
            for block in reply.iter_content(1 << 16):
                body += block
                if len(body) > MAX_DOWNLOAD_BYTES:
                    raise DataError(f"the download exceeds {MAX_DOWNLOAD_BYTES / 1e6:.0f} MB")
                if time.monotonic() > deadline:
                    raise requests.Timeout
        return reply, bytes(body)

    def fred(self, series: str, key: str | None, as_of: str | None = None) -> bytes:
        """Return a FRED series as CSV: through the API if there is a ``key``, else from the chart service."""
        if not key:
            if as_of:
                raise DataError(f"the vintage of {as_of} needs a free FRED API key in FRED_API_KEY")
            return self.get(f"{self.fred_csv_url}?id={series}")
        window = {"realtime_start": as_of, "realtime_end": as_of} if as_of else {}
        try:
            values = _FredClient(key, self).get_series(series, **window)
        except (DataError, ValueError, TypeError) as error:
            raise DataError(str(error).replace(key, "***")) from None
        return str(values.rename(series).to_csv(index_label="observation_date")).encode()


def _reason(response: requests.Response, body: bytes) -> str:
    """FRED's own explanation if the body has one, else the meaning of the status."""
    explained = re.search(rb'<error [^>]*message="([^"]*)"', body)
    reason = explained[1].decode(errors="replace") if explained else response.reason
    if response.status_code in (404, 410) or "does not exist" in reason:
        return f"{reason.rstrip('.')}; it may have been withdrawn or moved"
    return reason


class _FredClient(Fred):
    """fredapi with its transport replaced, since its own has no time-out, retry or pacing."""

    def __init__(self, key: str, downloader: Downloader) -> None:
        # The base constructor is left out: all else it does is to install a process-wide proxy handler.
        self.api_key = key
        self.root_url = downloader.fred_api_url
        self._downloader = downloader

    def _Fred__fetch_data(self, url: str) -> ElementTree.Element:
        body = self._downloader.get(f"{url}&api_key={self.api_key}")
        try:
            root = ElementTree.fromstring(body)
        except ElementTree.ParseError:
            root = None
        if root is None or root.tag != "observations":
            decode(body)
            raise DataError("the answer of FRED's API holds no observations")
        return root
