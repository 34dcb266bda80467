"""The catalogue of sources, read from the YAML files of a folder.

A source is a named table. It has one or more editions, the preferred one first and the publisher's latest
last; the first that can be had is used, and its vintage goes on record.
"""

from dataclasses import dataclass, field
from pathlib import Path

import yaml

from macrorisk.errors import InputError

FOLDER = Path("data/sources")
FRED_CSV_URL = "https://fred.stlouisfed.org/graph/fredgraph.csv"


@dataclass(frozen=True)
class Edition:
    """One file that can serve a source.

    Attributes:
        file: Its path under the cache and under a mirror.
        format: A key of ``formats.FORMATS``.
        vintage: Left out for a file that its publisher keeps updating.
        url: Its address. With neither this nor ``fred``, only a mirror can supply the file.
        fred: FRED's name of the series.
        as_of: Date of a FRED vintage, which needs an API key.
        member: Pattern for the file's name in a downloaded archive.
        packed: The same, where the archive itself is kept.
        columns: For each column of the source, a pattern for its name in the file. By default, all columns.
    """

    file: str
    format: str = "dated-csv"
    vintage: str | None = None
    url: str | None = None
    fred: str | None = None
    as_of: str | None = None
    member: str | None = None
    packed: str | None = None
    columns: dict[str, str] = field(default_factory=dict)

    @property
    def downloadable(self) -> bool:
        return bool(self.url or self.fred)


@dataclass(frozen=True)
class Source:
    """A table of series with its credit and rights. ``page`` is where to look for a file that has moved."""

    name: str
    title: str
    publisher: str
    rights: str
    editions: tuple[Edition, ...]
    page: str | None = None

    @property
    def optional(self) -> bool:
        """A source that nobody can download may refine an exhibit, but never holds one up."""
        return not any(edition.downloadable for edition in self.editions)


def fred_edition(fred: str, as_of: str | None = None) -> Edition:
    """The edition of a FRED series: today's, or as it stood on the date ``as_of``."""
    return Edition(
        file=f"fred/{fred}_{as_of}.csv" if as_of else f"fred/{fred}.csv",
        fred=fred,
        as_of=as_of,
        vintage=f"FRED as of {as_of}" if as_of else None,
        columns={fred: fred},
    )


def load_catalogue(folder: str | Path | None = None) -> dict[str, Source]:
    """Read ``folder``; by default ``data/sources`` in the working directory, else in the checkout."""
    if folder is None:
        folder = FOLDER if FOLDER.is_dir() else Path(__file__).parents[3] / FOLDER
    files = sorted(Path(folder).glob("*.yaml"))
    if not files:
        raise InputError(f"there is no source catalogue in {folder}; `macrorisk init` writes one.")
    catalogue: dict[str, Source] = {}
    for file in files:
        for name, entry in yaml.safe_load(file.read_text(encoding="utf-8")).items():
            if name in catalogue:
                raise InputError(f"{file} defines the source {name} a second time.")
            try:
                editions = tuple(
                    fred_edition(**edition) if "fred" in edition else Edition(**edition)
                    for edition in entry.get("editions") or [{"fred": name}]
                )
                catalogue[name] = Source(**{**entry, "name": name, "editions": editions})
            except TypeError as error:
                raise InputError(f"{file}, source {name}: {error}") from error
    return catalogue
