"""Downloading the best editions that can be had. Only a file that has been read and found fit is cached."""

import threading
from collections.abc import Callable, Iterator, Mapping, Sequence
from concurrent.futures import wait
from contextlib import closing
from functools import partial
from urllib.parse import urlsplit

from macrorisk.data import choice
from macrorisk.data.background import in_background
from macrorisk.data.catalogue import Edition
from macrorisk.data.copies import Shelf, TooShortError, require_fit
from macrorisk.data.download import Downloader, DownloadError
from macrorisk.data.formats import read_file, unpack
from macrorisk.data.fred import FredServices
from macrorisk.data.index import Failure
from macrorisk.data.links import find_links
from macrorisk.data.progress import Progress
from macrorisk.data.survey import describe
from macrorisk.errors import DataError

_LINKS_TRIED = 3

Route = tuple[str, Callable[[], bytes]]  # An address, and the function that gets the file from it.


class Supplier:
    """Fills the cache of a shelf.

    Args:
        urls: Source name: the new address of its latest edition or of its archive.
        key: The FRED API key.
    """

    def __init__(
        self, shelf: Shelf, downloader: Downloader, urls: Mapping[str, str], key: str | None
    ) -> None:
        self._shelf = shelf
        self._downloader = downloader
        self._key = key
        self._fred = FredServices(downloader, key)
        self._disk = threading.RLock()  # Held while files are read or written; downloads run outside it.
        # By the old address, so that one entry mends every source that comes in the same file.
        self._moved: dict[str, list[str]] = {}
        for name, url in urls.items():
            editions = shelf.catalogue[name].editions
            for edition in editions:
                if edition.member or edition is editions[-1]:
                    self._moved.setdefault(edition.url or edition.file, []).append(url)

    def supply(self, names: Sequence[str]) -> dict[str, list[Failure]]:
        """Download for all sources side by side, and return what failed for each."""
        wanted = {name: choice.improvements(self._shelf, name, self._shelf.sample) for name in names}
        with closing(Progress(len(names))) as progress:
            self._downloader.on_bytes = progress.received
            tasks = {name: in_background(self._report, name, wanted[name], progress) for name in names}
            while wait(tasks.values(), self._downloader.timeout / 50).not_done:
                # Second routes may be silent as well, and one time-out after another would add up.
                if self._downloader.stalled():
                    editions = [each for name in names if not tasks[name].done() for each in wanted[name]]
                    self._downloader.sound_out(
                        url for edition in editions for url in self._addresses(edition)
                    )
            self._downloader.on_bytes = None
            if self._fred.rejection:
                progress.say("FRED rejected FRED_API_KEY, so its keyless service was asked instead.")
        return {name: task.result() for name, task in tasks.items()}

    def first_of(self, name: str, editions: Sequence[Edition]) -> list[Failure]:
        """Download editions in turn until one fits the sample, and return the failures on the way."""
        failures: list[Failure] = []
        for edition in editions:
            failures += self._fetch(name, edition)
            if self._holds(name, edition):
                break
        return failures

    def _holds(self, name: str, edition: Edition) -> bool:
        with self._disk:
            return choice.holds(self._shelf, name, edition, self._shelf.sample)

    def _report(self, name: str, editions: Sequence[Edition], progress: Progress) -> list[Failure]:
        failures = self.first_of(name, editions)
        had = next((edition for edition in editions if self._holds(name, edition)), None)
        reason = failures[0].message if failures else "too short for the sample"
        if had is None:
            progress.finished(name, f"not downloaded ({reason})")
        else:
            progress.finished(
                name, had.file if had is editions[0] else f"{had.file}, as a fallback ({reason})"
            )
        return failures

    def _fetch(self, name: str, edition: Edition) -> list[Failure]:
        """Try the routes to an edition until one gives a sound file. Return the failures if none does."""
        failures = []
        for address, get in self._routes(edition):
            try:
                content = get()
                with self._disk:
                    if not self._holds(name, edition):  # Another source may share the file.
                        self._accept(name, edition, content, address)
                    if edition.member:
                        self._unpack_others(edition, content, address)
                return []
            except DownloadError as error:
                failures.append(Failure(error.cause, error.host, str(error), edition.file))
            except DataError as error:
                cause = "short" if isinstance(error, TooShortError) else "moved"
                failures.append(Failure(cause, urlsplit(address).netloc, f"{address}: {error}", edition.file))
        return failures

    def _routes(self, edition: Edition) -> Iterator[Route]:
        """The user's address, FRED, and then the known addresses and the links on the publisher's page."""
        for url in self._moved.get(edition.url or edition.file, ()):
            yield url, partial(self._downloader.get, url)
        if edition.fred:
            if self._key:
                origin = f"{self._downloader.fred_api_url}/series/observations?series_id={edition.fred}"
                yield origin, partial(self._fred.from_api, edition.fred, edition.as_of)
            origin = self._fred.keyless_address(edition.fred, edition.as_of)
            yield origin, partial(self._fred.without_key, edition.fred, edition.as_of)
        known = [(url, partial(self._downloader.get, url)) for url in (edition.url, *edition.also) if url]
        # An old address may still give an old file, which is no good to someone who asks for the latest.
        for routes in (
            (self._linked(edition), known) if self._shelf.latest else (known, self._linked(edition))
        ):
            yield from routes

    def _linked(self, edition: Edition) -> Iterator[Route]:
        if not edition.link or not edition.page:
            return
        try:
            links = find_links(*self._downloader.reply(edition.page), edition.link)
            if not links:
                message = f"{edition.page} has no link like {edition.link}"
                raise DownloadError(message, "moved", urlsplit(edition.page).netloc)
        except DownloadError as error:
            yield edition.page, partial(_fail, error)
        else:
            yield from ((url, partial(self._downloader.get, url)) for url in links[:_LINKS_TRIED])

    def _addresses(self, edition: Edition) -> list[str]:
        """An address on each host that the routes to an edition are known to use."""
        fred = edition.fred and self._fred.keyless_address(edition.fred.split(",")[0], edition.as_of)
        api = self._downloader.fred_api_url if edition.fred and self._key else None
        moved = self._moved.get(edition.url or edition.file, ())
        return list(
            filter(None, (*moved, api, fred, edition.url, *edition.also, edition.link and edition.page))
        )

    def _accept(self, name: str, edition: Edition, content: bytes, origin: str) -> None:
        """Cache a download, or raise ``DataError`` if it is unfit."""
        shelf, source = self._shelf, self._shelf.catalogue[name]
        if edition.member:
            content = unpack(content, edition.member)
        table = read_file(edition, content)
        columns = describe(table)
        papers = None if shelf.fred_vintage and edition.as_of else source.papers
        try:
            require_fit(source, edition, columns, shelf.sample or papers)
        except TooShortError:
            # A fixed vintage that is whole is kept for other samples, and so that it is not fetched again.
            if not edition.vintage:
                raise
            require_fit(source, edition, columns, papers)
        shelf.add(edition, content, origin, table, columns)

    def _unpack_others(self, fetched: Edition, archive: bytes, origin: str) -> None:
        """Keep what other sources take from the same archive, so that no later run fetches it again."""
        for name, source in self._shelf.catalogue.items():
            for edition in source.editions:
                if (
                    edition.member
                    and edition.url
                    and edition.url == fetched.url
                    and not self._shelf.copies_of(edition)
                ):
                    try:
                        self._accept(name, edition, archive, origin)
                    except DataError:
                        continue  # That source reports it, if it is ever asked for.


def _fail(error: DownloadError) -> bytes:
    raise error
