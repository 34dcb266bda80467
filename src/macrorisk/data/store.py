"""Sources by name, from the cache, a mirror folder, their publisher, or last the bundled snapshot.

    store = DataStore()
    rate = store.quarterly("FEDFUNDS", start="1986Q1", end="2016Q2")
    output = store.quarterly("fred-qd-2018", "GDPC1")
    store.vintage("fred-qd-2018")

The workflow splits that in three. One job downloads and surveys, with ``settle`` or ``settle_all``. The graph
asks ``settled``, ``shortfall``, ``files``, ``available`` and ``remedies``, which never download or write, and
need no pandas once the files are surveyed. Jobs read the same copies from a store with ``download=False``.
"""

from __future__ import annotations

import os
import warnings
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

from macrorisk.data import choice, vintages
from macrorisk.data.catalogue import Edition, Source, load_catalogue
from macrorisk.data.copies import Copy, Shelf, TooShortError
from macrorisk.data.index import Failure, Index
from macrorisk.data.remedies import Absence, by_cause
from macrorisk.data.spans import Span, read_span
from macrorisk.errors import DataError, InputError, unknown_name

if TYPE_CHECKING:
    import pandas as pd

    from macrorisk.data.download import Downloader
    from macrorisk.data.quarterly import Aggregation, Quarter
    from macrorisk.data.supply import Supplier


@dataclass(frozen=True)
class Status:
    """Where a source stands. A missing one has only a ``note``, which then says why and what to do.

    Attributes:
        place: ``cache``, ``mirror``, ``snapshot``, ``own file``, or empty.
        origin: The address of a download, else the file's path.
        stand_in: How the copy differs from the source's series, if it does.
        note: Why no better copy serves.
    """

    place: str = ""
    origin: str = ""
    vintage: str = ""
    span: str = ""
    stand_in: str = ""
    note: str = ""


class DataStore:
    """Serves the sources of a catalogue. Most arguments are the settings under ``data`` in the config.

    Args:
        cache: Folder for downloaded files.
        mirror: Folder laid out like the cache, and read in place. ``MACRORISK_MIRROR`` takes precedence.
        offline: Forbid downloads, as ``MACRORISK_OFFLINE=1`` does.
        fred_vintage: Take every FRED series as it stood on this date.
        latest: Take each source's newest edition, not the one nearest its paper.
        replace: Source name: a CSV or Excel file of the user's, to be read in its place.
        urls: Source name: a new address for its latest edition, or for its archive.
        catalogue: Folder of the catalogue's YAML files.
        sample: The first and last quarter that will be read. A copy serves only if it covers them, as far
            as the source does by nature. Without a sample, only a copy's columns are checked.
        download: If false, read what is at hand. Unlike ``offline``, it does not change the remedies.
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
        sample: Sequence[Quarter] | None = None,
        download: bool = True,
    ) -> None:
        mirror = os.environ.get("MACRORISK_MIRROR") or mirror
        forbidden = os.environ.get("MACRORISK_OFFLINE", "").strip().lower() not in ("", "0", "false", "no")
        self.catalogue = load_catalogue(catalogue)
        self.cache = Path(cache)
        self._shelf = Shelf(
            self.catalogue,
            self.cache,
            Path(mirror).expanduser() if mirror else None,
            {name: Path(path).expanduser() for name, path in (replace or {}).items()},
            fred_vintage,
            latest,
            None if sample is None else read_span(sample),
        )
        self._offline = offline or forbidden
        self._may_download = download and not self._offline
        self._warns = download
        self._urls = dict(urls or {})
        self._downloader = downloader
        self._supplier: Supplier | None = None
        self._failures: dict[str, list[Failure]] = {}
        self._in_use: dict[str, Copy] = {}
        self._tables: dict[str, pd.DataFrame] = {}
        self._columns_read: dict[str, set[str]] = {}
        for name in (*self._shelf.replacements, *self._urls):
            self._source(name)

    @classmethod
    def from_config(
        cls, settings: Mapping[str, Any], sample: Sequence[Quarter] | None = None, download: bool = True
    ) -> DataStore:
        return cls(**settings, sample=sample, download=download)

    def table(self, name: str) -> pd.DataFrame:
        """All columns of a source at its own frequency. ``DataError`` says how to supply a missing one."""
        table = self._table(name)
        self._note_reading(name, table.columns)
        return table.copy()

    def series(self, name: str, column: str | None = None) -> pd.Series:
        """One column, in any letter case, at its own frequency. The only column needs no naming."""
        table, needs = self._table(name), self._source(name).needs
        only = table.columns[0] if table.shape[1] == 1 else needs[0] if len(needs) == 1 else ""
        found = [label for label in table.columns if label.casefold() == (column or only).casefold()]
        if not found:
            complaint = unknown_name("column", column or "", table.columns)
            raise DataError(f"{name}, read from {self._obtain(name).path}: {complaint}")
        self._note_reading(name, found[:1])
        return table[found[0]].copy().rename(column or name)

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
        copy = self._obtain(name)
        refresh = (
            "allow a download"
            if copy.place == "snapshot"
            else "remove that copy so that a newer one is fetched"
        )
        remedy = (
            f"The copy in use is {copy.path}. Shorten the sample, set data.latest, {refresh}, "
            f"or name a file of your own under data.replace.{name}."
        )
        sample = require_sample(to_quarterly(series, how, start, end), start, end, remedy)
        return sample.rename(column or name)

    def vintage(self, name: str) -> str:
        """One line that identifies the copy in use."""
        if self._source(name).optional and not self.available(name):
            return "not at hand, so not used"
        copy = self._obtain(name)
        return f"{vintages.label(self._shelf, name, copy)} (SHA-256 {self._shelf.survey(copy).sha256[:12]})"

    def used(self) -> dict[str, str]:
        """Each source that this store has read, with a short label of its vintage."""
        return {name: vintages.dated_label(self._shelf, name, copy) for name, copy in self._read().items()}

    def mixed_vintages(self) -> str:
        """Which came from where, if sources that were read should share a vintage and may not; else empty."""
        return vintages.mixture(self._shelf, self._read())

    def stand_ins(self) -> dict[str, str]:
        """The sources that were read from a route that is not the same series, and how each differs."""
        return {
            name: phrase
            for name, copy in self._read().items()
            if (phrase := vintages.stand_in(self._shelf, name, copy, self._columns_read[name]))
        }

    def settled(self, name: str) -> bool:
        """Whether ``settle`` has nothing to do. It is false for as long as a download keeps failing."""
        shelf = self._shelf
        if self._source(name).family and name not in shelf.index.attempts:
            return False
        names = choice.bearing_on(shelf, name)
        if not all(shelf.surveyed(copy) for each in names for copy in shelf.copies(each)):
            return False
        return not (self._may_download and choice.improvable(shelf, name))

    def settle(self, names: Iterable[str]) -> None:
        """Download the best editions that can be had, survey every copy, and write the index.

        A source that cannot be had is no error: ``shortfall`` says why, in later processes too.
        """
        self._settle([(self._shelf.sample, list(names))])

    @classmethod
    def settle_all(
        cls, settings: Mapping[str, Any], wanted: Iterable[tuple[Sequence[Quarter] | None, Iterable[str]]]
    ) -> None:
        """``settle`` for several pairs of a sample and its sources, with one wait for silent hosts."""
        groups = [(None if sample is None else read_span(sample), list(names)) for sample, names in wanted]
        cls.from_config(settings)._settle(groups)

    def available(self, name: str) -> bool:
        """Whether a copy at hand serves. Without a sample, a file named by the user always counts."""
        named = name in self._shelf.replacements and self._shelf.sample is None
        return named or self._at_hand(name) is not None

    def can_supply(self, name: str) -> bool:
        """The same, after a download if this store makes them. Ask it before doing without a source."""
        self._download_on_demand(name)
        return self.available(name)

    def files(self, name: str) -> list[Path]:
        """The file that serves a source, if one does."""
        return [copy.path] if (copy := self._at_hand(name)) else []

    def shortfall(self, name: str) -> str | None:
        """``None`` if a copy at hand serves, or the source is optional; else why not, and the remedy."""
        return self._absence(name).message() if self._missing(name) else None

    def remedies(self, names: Iterable[str]) -> list[str]:
        """A few paragraphs on how to get those of ``names`` that are missing, grouped by cause."""
        return remedies((self, name) for name in names)

    def status(self, name: str) -> Status:
        """The origin, vintage and span of the copy at hand. It does not count as reading the source."""
        shelf, copy = self._shelf, self._at_hand(name)
        if copy is None:
            return Status(note=self.shortfall(name) or "optional, and not at hand")
        return Status(
            copy.place,
            shelf.survey(copy).origin or str(copy.path),
            vintages.dated_label(shelf, name, copy),
            vintages.span(shelf, name, copy),
            vintages.stand_in(shelf, name, copy, None) or "",
            "; ".join(self._passed_over(name, copy)),
        )

    def _source(self, name: str) -> Source:
        if name not in self.catalogue:
            raise InputError(unknown_name("source", name, self.catalogue))
        return self.catalogue[name]

    def _at_hand(self, name: str) -> Copy | None:
        return self._in_use.get(name) or choice.choose(self._shelf, self._source(name).name)

    def _wanted(self, name: str) -> list[Edition]:
        return choice.improvements(self._shelf, name, self._shelf.sample)

    def _missing(self, name: str) -> bool:
        optional = self._source(name).optional and name not in self._shelf.replacements
        return not optional and self._at_hand(name) is None

    def _read(self) -> dict[str, Copy]:
        return {name: self._in_use[name] for name in self._columns_read}

    def _note_reading(self, name: str, columns: Iterable[str]) -> None:
        self._columns_read.setdefault(name, set()).update(column.casefold() for column in columns)
        if self._warns and (phrase := self.stand_ins().get(name)):
            _warn(f"{name} is read from a stand-in: {phrase}.")

    def _table(self, name: str) -> pd.DataFrame:
        if name not in self._tables:
            self._tables[name] = self._shelf.table(name, self._obtain(name))
        return self._tables[name]

    def _obtain(self, name: str) -> Copy:
        """The copy that this store reads from now on."""
        if name not in self._in_use:
            self._download_on_demand(name)
            if (copy := self._at_hand(name)) is None:
                raise DataError(self._absence(name).message())
            if self._warns and (reasons := self._passed_over(name, copy)):
                _warn(f"{name} is read from {vintages.label(self._shelf, name, copy)}, since {reasons[0]}.")
            self._in_use[name] = copy
        return self._in_use[name]

    def _download_on_demand(self, name: str) -> None:
        for each in choice.with_partners(self._shelf, self._source(name).name):
            untried = self._may_download and each not in self._failures and each not in self._in_use
            if untried and self._wanted(each):
                self._failures |= self._supply().supply([each])

    def _settle(self, groups: Sequence[tuple[Span | None, Sequence[str]]]) -> None:
        """Download for all sources at once, then what else each sample needs. The store keeps the last."""
        shelf = self._shelf
        shelf.index = Index(self.cache)
        asked = [self._source(name).name for _, names in groups for name in names]
        for name in asked:
            shelf.index.attempts.setdefault(name, [])
        settled = choice.bearing_on(shelf, *asked)
        self._supplier, self._failures, self._in_use, self._tables, self._columns_read = None, {}, {}, {}, {}
        if self._downloader:
            self._downloader.forget()
        for sample, names in [(None, settled), *groups] if self._may_download else ():
            shelf.sample = sample
            self._download_for(choice.with_partners(shelf, *names))
        for name in settled:
            shelf.index.attempts[name] = list(dict.fromkeys(self._failures.get(name, [])))
            for copy in shelf.copies(name):
                shelf.survey(copy)
        shelf.index.save(settled)

    def _download_for(self, names: Sequence[str]) -> None:
        def untried(name: str) -> bool:
            failed = {failure.file for failure in self._failures.get(name, []) if failure.cause != "short"}
            return any(edition.file not in failed for edition in self._wanted(name))

        if wanting := list(filter(untried, names)):
            for name, failures in self._supply().supply(wanting).items():
                self._failures.setdefault(name, []).extend(failures)
        for name in names:
            for edition in choice.family_editions(self._shelf, name):
                self._supply().first_of(name, [edition])

    def _supply(self) -> Supplier:
        from macrorisk.data.download import Downloader
        from macrorisk.data.supply import Supplier

        self._downloader = self._downloader or Downloader()
        self._supplier = self._supplier or Supplier(self._shelf, self._downloader, self._urls, _fred_key())
        return self._supplier

    def _failed(self, name: str) -> list[Failure]:
        """The last failures to download editions that are still wanted."""
        wanted = set() if self._offline else {edition.file for edition in self._wanted(name)}
        failures = self._failures.get(name, self._shelf.index.attempts.get(name, []))
        return [failure for failure in failures if failure.file in wanted]

    def _passed_over(self, name: str, chosen: Copy) -> list[str]:
        """Why the editions and copies above the ``chosen`` one do not serve."""
        copies = self._shelf.copies(name)
        better = copies[: copies.index(chosen)] if chosen in copies else []
        reasons = [
            f"{copy.path} is passed over, as "
            f"{choice.objection(self._shelf, name, copy) or 'the rest of its family is not of its vintage'}"
            for copy in better
        ]
        return list(dict.fromkeys([*reasons, *(failure.message for failure in self._failed(name))]))

    def _absence(self, name: str) -> Absence:
        shelf = self._shelf
        objections = [(copy, choice.objection(shelf, name, copy)) for copy in shelf.copies(name)]
        return Absence(
            source=self._source(name),
            cache=self.cache,
            wanted=self._wanted(name),
            flaws=[f"{copy.path} cannot be used, as {error}" for copy, error in objections],
            too_short=any(isinstance(error, TooShortError) for _, error in objections),
            failures=self._failed(name),
            replaced=name in shelf.replacements,
            offline=self._offline,
            has_key=_fred_key() is not None,
        )


def remedies(sources: Iterable[tuple[DataStore, str]]) -> list[str]:
    """``DataStore.remedies`` for sources of several stores, each with its own sample."""
    return by_cause(
        list({name: store._absence(name) for store, name in sources if store._missing(name)}.values())
    )


def _fred_key() -> str | None:
    return os.environ.get("FRED_API_KEY", "").strip() or None


def _warn(message: str) -> None:
    from macrorisk.data.quarterly import DataWarning

    warnings.warn(message, DataWarning, stacklevel=2)
