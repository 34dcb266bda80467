"""The copies of a source that are on disk, and whether each can serve a sample.

A file that the index does not know is read on the spot. Nothing else here needs pandas.
"""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Literal

from macrorisk.data import cache, snapshot
from macrorisk.data.catalogue import Edition, Source, fred_edition
from macrorisk.data.index import Column, Index, Survey, stamp
from macrorisk.data.spans import Span, span_name, uncovered
from macrorisk.errors import DataError

if TYPE_CHECKING:
    import pandas as pd

Place = Literal["cache", "mirror", "snapshot", "own file"]


@dataclass(frozen=True)
class Copy:
    """A file at hand. A user's replacement has no edition."""

    path: Path
    edition: Edition | None
    place: Place

    @property
    def key(self) -> str:
        """The same for all copies that read one file in one way."""
        reading = f"{self.edition.format}|{self.edition.packed or ''}" if self.edition else "own"
        return f"{self.path.absolute()}|{reading}"


class TooShortError(DataError):
    """A file has the columns, but not all of the quarters."""


def select(source: Source, edition: Edition | None, labels: list[str]) -> dict[str, str]:
    """For each column of the source, its label in a file. A user's only column may have any name."""
    if edition is not None:
        return edition.select(labels)
    expected = list(source.editions[0].columns)
    return {expected[0]: labels[0]} if len(labels) == len(expected) == 1 else {name: name for name in labels}


def require_fit(
    source: Source, edition: Edition | None, columns: dict[str, Column], sample: Span | None
) -> None:
    """Raise ``DataError`` unless a file with these ``columns`` has what the source needs over ``sample``."""
    selected = {
        name.casefold(): columns[label] for name, label in select(source, edition, list(columns)).items()
    }
    absent = [name for name in source.needs if name.casefold() not in selected]
    # Without a sample nobody has said what will be read, so the user's own file may hold only a part.
    if absent and (edition or sample or len(absent) == len(source.needs)):
        raise DataError(f"it has no column {', '.join(absent)}")
    for name in source.needs:
        if (wanted := source.clip(sample, name)) and (
            holes := uncovered(wanted, selected[name.casefold()].covered)
        ):
            subject = f"its column {name}" if len(source.needs) > 1 else "it"
            lacking = ", ".join(map(span_name, holes[:3])) + (" and more" if holes[3:] else "")
            raise TooShortError(f"{subject} is too short for {span_name(wanted)}, lacking {lacking}")


class Shelf:
    """The cache, the mirror, the snapshot and the user's own files. The arguments are ``DataStore``'s."""

    def __init__(
        self,
        catalogue: Mapping[str, Source],
        cache: Path,
        mirror: Path | None,
        replacements: Mapping[str, Path],
        fred_vintage: str | None,
        latest: bool,
        sample: Span | None,
    ) -> None:
        self.catalogue = catalogue
        self.cache = cache
        self.mirror = mirror
        self.replacements = replacements
        self.fred_vintage = fred_vintage
        self.latest = latest
        self.sample = sample
        self.index = Index(cache)
        self._tables: dict[str, tuple[list[int], pd.DataFrame]] = {}

    def editions(self, name: str) -> list[Edition]:
        """The editions that may serve a source, the best first. A pinned FRED vintage has no fallback."""
        source = self.catalogue[name]
        if name in self.replacements:
            return []
        if self.fred_vintage and (series := source.editions[-1].fred):
            columns = dict(zip(source.editions[-1].columns, series.split(","), strict=True))
            return [fred_edition(columns, self.fred_vintage)]
        return [*(reversed(source.editions) if self.latest else source.editions), *source.fallbacks]

    def copies_of(self, edition: Edition) -> list[Copy]:
        if edition.bundled:
            return [Copy(snapshot.FOLDER / edition.file, edition, "snapshot")]
        folders: dict[Place, Path | None] = {"cache": self.cache, "mirror": self.mirror}
        return [
            Copy(folder / form.file, form, place)
            for form in ([edition, edition.as_archive()] if edition.member else [edition])
            for place, folder in folders.items()
            if folder and (folder / form.file).exists()
        ]

    def copies(self, name: str) -> list[Copy]:
        """Every copy of a source, sound or not, the best first."""
        if name in self.replacements:
            return [Copy(self.replacements[name], None, "own file")]
        return [copy for edition in self.editions(name) for copy in self.copies_of(edition)]

    def surveyed(self, copy: Copy) -> bool:
        return self.index.recall(copy.key, copy.path) is not None

    def survey(self, copy: Copy) -> Survey:
        return self.index.recall(copy.key, copy.path) or self._read(copy)

    def columns(self, name: str, copy: Copy) -> dict[str, Column]:
        """The surveyed columns of a copy, under the source's names."""
        columns = self.survey(copy).columns
        selected = select(self.catalogue[name], copy.edition, list(columns))
        return {column: columns[label] for column, label in selected.items()}

    def flaw(self, name: str, copy: Copy, sample: Span | None) -> DataError | None:
        """Why ``copy`` cannot serve ``sample``, if it cannot."""
        survey = self.survey(copy)
        if survey.problem:
            return DataError(survey.problem)
        try:
            require_fit(self.catalogue[name], copy.edition, survey.columns, sample)
        except DataError as error:
            return error
        return None

    def table(self, name: str, copy: Copy) -> pd.DataFrame:
        """The source's columns of a copy."""
        if self._tables.get(copy.key, [None])[0] != stamp(copy.path) and (
            problem := self._read(copy).problem
        ):
            raise DataError(f"{name} cannot be read from {copy.path}: {problem}.")
        whole = self._tables[copy.key][1]
        selected = select(self.catalogue[name], copy.edition, list(whole.columns))
        table = whole[list(selected.values())].set_axis(list(selected), axis=1)
        return table.dropna(how="all") if copy.edition and copy.edition.columns else table

    def add(
        self, edition: Edition, content: bytes, origin: str, table: pd.DataFrame, columns: dict[str, Column]
    ) -> None:
        """Put a download in the cache, with the ``table`` and ``columns`` that were found in it."""
        copy = Copy(self.cache / edition.file, edition, "cache")
        record = cache.save(copy.path, content, origin)
        self._tables[copy.key] = stamp(copy.path), table
        self.index.remember(
            copy.key, stamp(copy.path), Survey(columns, record["sha256"], origin, record["retrieved"])
        )

    def _read(self, copy: Copy) -> Survey:
        from macrorisk.data.survey import read_and_survey

        before = stamp(copy.path)
        table, survey = read_and_survey(copy.path, copy.edition)
        self.index.remember(copy.key, before, survey)
        if table is not None:
            self._tables[copy.key] = before, table
        return survey
