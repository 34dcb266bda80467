"""FRED's series as CSV: from its API if there is a key that it accepts, else from its keyless services."""

import io
import re
import threading
from urllib.parse import quote, urlsplit
from xml.etree import ElementTree

import pandas as pd
from fredapi import Fred

from macrorisk.data.cells import decode
from macrorisk.data.download import Downloader, DownloadError
from macrorisk.errors import DataError


class FredServices:
    """The routes to FRED.

    Attributes:
        rejection: FRED's answer, once it has rejected the key. The key is not sent again.
    """

    def __init__(self, downloader: Downloader, key: str | None) -> None:
        self._downloader = downloader
        self._key = key
        self._turn = threading.Lock()
        self.rejection: DownloadError | None = None

    def keyless_address(self, series: str, as_of: str | None) -> str:
        if as_of:
            return f"{self._downloader.alfred_csv_url}?id={series}&vintage_date={as_of}"
        return f"{self._downloader.fred_csv_url}?id={series}"

    def from_api(self, series: str, as_of: str | None) -> bytes:
        """One series, or several with commas between their names."""
        key = str(self._key)
        window = {"realtime_start": as_of, "realtime_end": as_of} if as_of else {}
        client = _FredClient(quote(key, safe=""), self._downloader)
        with self._turn:
            if self.rejection:
                raise self.rejection
            try:
                table = pd.DataFrame({name: client.get_series(name, **window) for name in series.split(",")})
            except (DataError, ValueError, TypeError) as error:
                cause = error.cause if isinstance(error, DownloadError) else "refused"
                host = urlsplit(self._downloader.fred_api_url).netloc
                failure = DownloadError(str(error).replace(key, "***"), cause, host)
                self.rejection = failure if cause == "key" else None
                raise failure from None
        return str(table.to_csv(index_label="observation_date")).encode()

    def without_key(self, series: str, as_of: str | None) -> bytes:
        """The same from the service behind FRED's charts, or ALFRED's for a vintage."""
        files = [self._downloader.get(self.keyless_address(name, as_of)) for name in series.split(",")]
        for content in files if as_of else ():
            _require_vintage(content, str(as_of))
        if len(files) == 1:
            return files[0]
        try:
            columns = [pd.read_csv(io.StringIO(decode(content)), index_col=0, dtype=str) for content in files]
            return str(pd.concat(columns, axis=1).to_csv(index_label="observation_date")).encode()
        except (ValueError, pd.errors.InvalidIndexError) as error:
            raise DataError("it is not a table of dates and values") from error


def _require_vintage(content: bytes, as_of: str) -> None:
    """ALFRED names the vintage in its header, and may answer with a later one than was asked for."""
    named = re.search(r"_(\d{8})\b", decode(content).splitlines()[0])
    if named is None or named[1] > as_of.replace("-", ""):
        raise DataError(f"it is not the vintage of {as_of}")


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
