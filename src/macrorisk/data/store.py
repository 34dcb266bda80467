"""Sources by name, from the cache, else a mirror folder, else their publisher.

    store = DataStore()
    rate = store.quarterly("FEDFUNDS", start="1986Q1", end="2016Q2")
    output = store.quarterly("fred-qd-2018", "GDPC1")
    store.vintage("fred-qd-2018")

The workflow asks this module what is at hand while it builds its graph, so pandas and the download libraries
are imported only by the methods that need them.
"""

from __future__ import annotations

import os
from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from macrorisk.data import cache
from macrorisk.data.catalogue import FRED_CSV_URL, Edition, Source, fred_edition, load_catalogue
from macrorisk.data.cells import decode, is_workbook, read_bytes
from macrorisk.errors import DataError, InputError, unknown_name

if TYPE_CHECKING:
    import pandas as pd

    from macrorisk.data.download import Downloader
    from macrorisk.data.quarterly import Aggregation, Quarter


@dataclass(frozen=True)
class _Copy:
    """A file at hand. A user's replacement has no edition."""

    path: Path
    edition: Edition | None
    sha256: str


class DataStore:
    """Serves the sources of a catalogue. Most arguments are the settings under ``data`` in the config.

    Args:
        cache: Folder for downloaded files.
        mirror: Folder laid out like the cache, and read in place. ``MACRORISK_MIRROR`` takes precedence.
        offline: Forbid downloads, as ``MACRORISK_OFFLINE=1`` does.
        fred_vintage: Take every FRED series as it stood on this date; needs ``FRED_API_KEY``.
        latest: Take each source's newest edition, not the one nearest its paper.
        replace: Source name: a CSV or Excel file of the user's, to be read in its place.
        urls: Source name: a new address for its latest edition.
        catalogue: Folder of the catalogue's YAML files.
    """

    def __init__(
        self,
        cache: str | Path = "data/raw",
        mirror: str | Path | None = None,
        *,
        offline: bool = False,
        fred_vintage: str | None = None,
        latest: bool = False,
        replace: Mapping[str, str | Path] | None = None,
        urls: Mapping[str, str] | None = None,
        catalogue: str | Path | None = None,
        downloader: Downloader | None = None,
    ) -> None:
        mirror = os.environ.get("MACRORISK_MIRROR") or mirror
        forbidden = os.environ.get("MACRORISK_OFFLINE", "").strip().lower() not in ("", "0", "false", "no")
        self.catalogue = load_catalogue(catalogue)
        self.cache = Path(cache)
        self._mirror = Path(mirror).expanduser() if mirror else None
        self._offline = offline or forbidden
        self._fred_vintage = fred_vintage
        self._latest = latest
        self._replace = {name: Path(path).expanduser() for name, path in (replace or {}).items()}
        self._urls = dict(urls or {})
        self._downloader = downloader
        self._copies: dict[str, _Copy] = {}
        self._tables: dict[str, pd.DataFrame] = {}
        self._failed_downloads: dict[str, str] = {}
        for name in (*self._replace, *self._urls):
            self._source(name)

    @classmethod
    def from_config(cls, settings: Mapping[str, Any]) -> DataStore:
        return cls(**settings)

    def table(self, name: str) -> pd.DataFrame:
        """All columns of a source at its own frequency. ``DataError`` says how to supply a missing one."""
        if name not in self._tables:
            self._tables[name] = self._parse(name, self._obtain(name))
        return self._tables[name].copy()

    def series(self, name: str, column: str | None = None) -> pd.Series:
        """One column, in any letter case, at its own frequency. The only column needs no naming."""
        table = self.table(name)
        if column is None and table.shape[1] == 1:
            return table.iloc[:, 0].rename(name)
        found = [label for label in table.columns if label.casefold() == (column or "").casefold()]
        if not found:
            complaint = unknown_name("column", column or "", table.columns)
            raise DataError(f"{name}, read from {self._obtain(name).path}: {complaint}")
        return table[found[0]].rename(column)

    def quarterly(
        self,
        name: str,
        column: str | None = None,
        *,
        start: Quarter | None = None,
        end: Quarter | None = None,
        how: Aggregation = "mean",
    ) -> pd.Series:
        """One column by quarter. Given ``start`` or ``end``, it must cover that sample without a gap."""
        from macrorisk.data.quarterly import require_sample, to_quarterly

        series = self.series(name, column).rename(f"{name} ({column})" if column else name)
        remedy = (
            f"The copy in use is {self._obtain(name).path}. Shorten the sample, set data.latest, remove that "
            f"copy so that a newer one is fetched, or name a file of your own under data.replace.{name}."
        )
        sample = require_sample(to_quarterly(series, how, start, end), start, end, remedy)
        return sample.rename(column or name)

    def available(self, name: str) -> bool:
        """Whether a copy is at hand; for a refinement that an exhibit can do without."""
        return name in self._replace or self._find(name, []) is not None

    def vintage(self, name: str) -> str:
        """One line that identifies the copy in use."""
        if self._source(name).optional and not self.available(name):
            return "not at hand, so not used"
        copy = self._obtain(name)
        if copy.edition is None:
            label = f"the user's file {copy.path.name}"
        else:
            publisher = self._source(name).publisher
            label = copy.edition.vintage or f"{publisher}, data to {self.table(name).index[-1]}"
        return f"{label} (SHA-256 {copy.sha256[:12]})"

    def files(self, name: str) -> list[Path]:
        """The file that serves a source, or else the one that a download would write. Fetches nothing."""
        if copy := self._find(name, []):
            return [copy.path]
        if self._source(name).optional and name not in self._replace:
            return []
        return [self.cache / "wanted" / f"{name}.txt"]

    def shortfall(self, name: str, download: bool = True) -> str | None:
        """``None`` if a source can be had, else why not and the remedy.

        Without ``download`` nothing is fetched, and a source counts as had if it may be downloaded.
        """
        if name not in self._replace and (
            self._source(name).optional or (not download and self._downloadable(name))
        ):
            return None
        try:
            self._obtain(name)
        except DataError as error:
            return str(error)
        return None

    def _source(self, name: str) -> Source:
        if name not in self.catalogue:
            raise InputError(unknown_name("source", name, self.catalogue))
        return self.catalogue[name]

    def _editions(self, name: str) -> list[Edition]:
        *earlier, newest = self._source(name).editions
        if self._fred_vintage and newest.fred:
            return [fred_edition(newest.fred, self._fred_vintage)]
        if name in self._urls:
            newest = replace(newest, url=self._urls[name])
        if self._latest:
            return [newest, *reversed(earlier)] if self._offline else [newest]
        return [*earlier, newest]

    def _downloadable(self, name: str) -> list[Edition]:
        """Editions worth asking for. Without a key, a FRED vintage is tried only if the user pinned it."""
        vintages = bool(_fred_key() or self._fred_vintage)
        editions = [] if self._offline or name in self._replace else self._editions(name)
        return [edition for edition in editions if edition.downloadable and (vintages or not edition.as_of)]

    def _obtain(self, name: str) -> _Copy:
        failures: list[str] = []
        copy = self._find(name, failures) or self._download(name, failures)
        if copy is None:
            raise DataError(self._how_to_get(name, failures))
        return copy

    def _find(self, name: str, failures: list[str]) -> _Copy | None:
        """The first sound copy on disk. What is wrong with the others is added to ``failures``."""
        if name in self._copies:
            return self._copies[name]
        candidates: list[tuple[Path, Edition | None]] = [
            (folder / edition.file, edition)
            for edition in self._editions(name)
            for folder in (self.cache, self._mirror)
            if folder and (folder / edition.file).exists()
        ]
        for path, edition in [(self._replace[name], None)] if name in self._replace else candidates:
            try:
                content = cache.load(path) if edition else read_bytes(path)
                if not is_workbook(content):
                    decode(content[:4096])
            except DataError as error:
                failures.append(f"{path} cannot be used, as {error}")
            else:
                return self._copies.setdefault(name, _Copy(path, edition, cache.checksum(content)))
        return None

    def _download(self, name: str, failures: list[str]) -> _Copy | None:
        for edition in self._downloadable(name):
            origin = edition.url or f"FRED series {edition.fred}"
            attempt = f"{origin} {edition.file}"
            if attempt not in self._failed_downloads:
                try:
                    content = self._fetch(edition)
                except DataError as error:
                    self._failed_downloads[attempt] = f"{origin}: {error}"
                else:
                    path = self.cache / edition.file
                    cache.save(path, content, origin)
                    return self._copies.setdefault(name, _Copy(path, edition, cache.checksum(content)))
            failures.append(self._failed_downloads[attempt])
        return None

    def _fetch(self, edition: Edition) -> bytes:
        """Download a file and check that it can be read, so that no error page enters the cache."""
        from macrorisk.data.download import Downloader
        from macrorisk.data.formats import read_edition, unpack

        self._downloader = self._downloader or Downloader()
        if edition.url is None:
            content = self._downloader.fred(str(edition.fred), _fred_key(), edition.as_of)
        else:
            content = self._downloader.get(edition.url)
        if edition.member:
            content = unpack(content, edition.member)
        read_edition(edition, content)
        return content

    def _parse(self, name: str, copy: _Copy) -> pd.DataFrame:
        from macrorisk.data.formats import read_edition
        from macrorisk.data.user_files import read_table

        if copy.edition is None:
            table = read_table(copy.path)
            expected = list(self._source(name).editions[0].columns)
            return table.set_axis(expected, axis=1) if table.shape[1] == len(expected) == 1 else table
        try:
            return read_edition(copy.edition, read_bytes(copy.path))
        except DataError as error:
            raise DataError(
                f"{name} cannot be read from {copy.path}: {error}. Remove that file so that it is fetched "
                f"again, or name a file of your own under data.replace.{name}."
            ) from error

    def _how_to_get(self, name: str, failures: list[str]) -> str:
        source, editions = self._source(name), self._editions(name)
        edition = next((each for each in editions if each.downloadable and not each.as_of), editions[0])
        if not failures:
            mirror = f"the mirror {self._mirror}" if self._mirror else "a mirror (MACRORISK_MIRROR)"
            downloads = "downloads are switched off" if edition.downloadable else "it has no open download"
            failures = [f"it is not in the cache or in {mirror}, and {downloads}"]
        remedies = []
        if name not in self._replace and edition.downloadable:
            if self._offline:
                remedies.append("allow downloads (unset MACRORISK_OFFLINE and data.offline)")
            elif source.page:
                remedies.append(f"look up its address on {source.page} and set data.urls.{name}")
            if not edition.as_of:
                address = edition.url or f"{FRED_CSV_URL}?id={edition.fred}"
                what = f"{edition.member} from {address}" if edition.member else address
                remedies.append(f"save {what} as {self.cache / edition.file}")
        remedies.append(f"name a file of your own under data.replace.{name}")
        return (
            f"{name} ({source.title}) is not available: {'; '.join(failures)}. "
            f"To get it, {', or '.join(remedies)}."
        )


def _fred_key() -> str | None:
    return os.environ.get("FRED_API_KEY", "").strip() or None
