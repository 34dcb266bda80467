"""The catalogue of sources, read from the YAML files of a folder.

A source is a named table. Its ``editions`` run from the preferred one to the publisher's latest. After them
come its ``fallbacks``, which are other routes to the same series, and last the bundled snapshot if that has
the series. An edition is written with the fields of ``Edition``, or in one of three short forms:

    {fred: GDPC1, as_of: "2016-10-31"}          a FRED series; {fred: {column: series, ...}} for several
    {via: fred-md-2020, columns: {...}}         columns of another source's editions
    {bundled: GDPC1}                            a series of the snapshot
"""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from fnmatch import fnmatchcase
from functools import lru_cache
from pathlib import Path, PurePosixPath
from typing import Any

import yaml

from macrorisk.data import snapshot
from macrorisk.data.spans import Span, quarter_number, read_span
from macrorisk.errors import DataError, InputError, unknown_name

FOLDER = Path("data/sources")
FRED_CSV_URL = "https://fred.stlouisfed.org/graph/fredgraph.csv"
ALFRED_CSV_URL = "https://alfred.stlouisfed.org/graph/alfredgraph.csv"
FRED_API_URL = "https://api.stlouisfed.org/fred"


@dataclass(frozen=True)
class Edition:
    """One file that can serve a source.

    Attributes:
        file: Its path under the cache and under a mirror.
        format: A key of ``formats.FORMATS``.
        vintage: Left out for a file that its publisher keeps updating.
        url: Its address. With none of this, ``link`` and ``fred``, only a mirror can supply the file.
        fred: FRED's name of the series, or several names with commas between.
        as_of: Date of a FRED vintage.
        member: Pattern for the file's name in a downloaded archive.
        packed: The same, where the archive itself is kept.
        columns: For each column of the source, a pattern for its name in the file. By default, all columns.
        also: Other addresses that it has had.
        link: Pattern for the address or the text of its link on ``page``, for when it has been renamed.
        page: By default the source's.
        publisher: By default the source's.
        stand_in: How it differs, if it is not quite the source's series.
        substitutes: Column: the one to read if the file lacks it. Only that column is then a stand-in.
        bundled: Whether the file is one of the package's snapshot.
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
    also: tuple[str, ...] = ()
    link: str | None = None
    page: str | None = None
    publisher: str | None = None
    stand_in: str | None = None
    substitutes: dict[str, str] = field(default_factory=dict)
    bundled: bool = False

    @property
    def downloadable(self) -> bool:
        return bool(self.url or self.fred or self.link)

    @property
    def release(self) -> str:
        """The same for editions of different sources that are published together."""
        return self.vintage or ("FRED" if self.fred else self.url or self.file)

    def as_archive(self) -> "Edition":
        """The edition inside its whole archive, as a user would save that by hand."""
        archive = PurePosixPath(self.file).with_name("archive.zip")
        return replace(self, file=str(archive), packed=self.member, member=None)

    def select(self, labels: Iterable[str]) -> dict[str, str]:
        """For each column of the source, its label among those of the file."""
        labels = list(labels)
        if not self.columns:
            lower = {label.lower(): label for label in labels}
            return {label: label for label in labels} | {
                name: lower[other.lower()]
                for name, other in self.substitutes.items()
                if name.lower() not in lower and other.lower() in lower
            }
        selected = {}
        for name, pattern in self.columns.items():
            found = [label for label in labels if fnmatchcase(label.lower(), pattern.lower())]
            if len(found) != 1:
                raise DataError(f"it has {len(found)} columns named {pattern}, not one")
            selected[name] = found[0]
        return selected


@dataclass(frozen=True)
class Source:
    """A table of series with its credit and rights.

    Attributes:
        page: Where to look for a file that has moved.
        needs: The columns without which a copy is of no use. By default, those of the first edition.
        begins: Its first quarter. The span of a source that does not give this is never checked.
        late: Column: its first quarter, where that is after ``begins``.
        ends: Its last quarter, if it is discontinued or its readers can do without later ones.
        papers: The first and last quarter that the bundled papers read; a download must cover them.
        family: Sources of one family are revised together, and should share a vintage.
        priced_like: A source whose level this one's is compared with, so that they must share a base year.
        if_rounded: How a copy differs that holds whole numbers only.
    """

    name: str
    title: str
    publisher: str
    rights: str
    editions: tuple[Edition, ...]
    page: str | None = None
    fallbacks: tuple[Edition, ...] = ()
    needs: tuple[str, ...] = ()
    begins: str | None = None
    late: dict[str, str] = field(default_factory=dict)
    ends: str | None = None
    papers: Span | None = None
    family: str | None = None
    priced_like: str | None = None
    if_rounded: str | None = None

    @property
    def optional(self) -> bool:
        """A source that nobody can download may refine an exhibit, but never holds one up."""
        return not any(edition.downloadable for edition in self.editions)

    def clip(self, sample: Span | None, column: str) -> Span | None:
        """The part of ``sample`` that a copy must cover in ``column``."""
        if sample is None or self.begins is None:
            return None
        first = max(sample[0], quarter_number(self.late.get(column, self.begins)))
        last = min(sample[1], quarter_number(self.ends)) if self.ends else sample[1]
        return (first, last) if first <= last else None


def fred_edition(fred: str | Mapping[str, str], as_of: str | None = None, **fields: Any) -> Edition:
    """The edition of one or several FRED series: today's, or as they stood on the date ``as_of``."""
    series = {fred: fred} if isinstance(fred, str) else dict(fred)
    stem = "_".join([*series.values(), *([str(as_of)] if as_of else [])])
    return Edition(
        file=f"fred/{stem}.csv",
        fred=",".join(series.values()),
        as_of=as_of and str(as_of),
        vintage=f"FRED as of {as_of}" if as_of else None,
        # ALFRED adds the date of the vintage to a column's name.
        columns={column: f"{name}*" if as_of else name for column, name in series.items()},
        **fields,
    )


def bundled_edition(bundled: str, column: str | None = None, stand_in: str | None = None) -> Edition:
    """The snapshot's series ``bundled``, as the source's ``column``."""
    if bundled not in snapshot.files():
        raise InputError(unknown_name("bundled series", bundled, snapshot.files()))
    return Edition(
        file=snapshot.files()[bundled],
        vintage=snapshot.VINTAGE,
        columns={column or bundled: bundled},
        stand_in=stand_in,
        bundled=True,
    )


def load_catalogue(folder: str | Path | None = None) -> dict[str, Source]:
    """Read ``folder``; by default ``data/sources`` in the working directory, else the package's own.

    A series of the snapshot that the folder does not define is a source too.
    """
    if folder is None:
        package = Path(__file__).parents[1]
        known = (FOLDER, package / "_workflow" / FOLDER, package.parents[1] / FOLDER)
        folder = next(filter(Path.is_dir, known), FOLDER)
    files = sorted(Path(folder).glob("*.yaml"))
    if not files:
        raise InputError(f"there is no source catalogue in {folder}; `macrorisk init` writes one.")
    return dict(_catalogue(tuple((file, file.read_text(encoding="utf-8")) for file in files)))


@lru_cache(maxsize=4)
def _catalogue(texts: tuple[tuple[Path, str], ...]) -> dict[str, Source]:
    entries: dict[str, Any] = {}
    defined_in: dict[str, Path] = {}
    for file, text in texts:
        for name, entry in _entries(file, text).items():
            if name in entries:
                raise InputError(f"{file} defines the source {name} a second time.")
            entries[name], defined_in[name] = entry, file
    for name, entry in _entries(snapshot.SOURCES, snapshot.SOURCES.read_text(encoding="utf-8")).items():
        entries.setdefault(name, entry)
    catalogue = {}
    for name in entries:
        try:
            catalogue[name] = _source(name, entries)
        except (TypeError, AttributeError, InputError) as error:
            raise InputError(f"{defined_in.get(name, snapshot.SOURCES)}, source {name}: {error}") from error
    return catalogue


def _entries(file: Path, text: str) -> dict[str, Any]:
    try:
        entries = yaml.load(text, getattr(yaml, "CSafeLoader", yaml.SafeLoader)) or {}
    except yaml.YAMLError as error:
        raise InputError(f"{file} is not valid YAML: {error}") from error
    if not isinstance(entries, dict):
        raise InputError(f"{file} must map the names of sources to their entries.")
    return entries


def _source(name: str, entries: Mapping[str, Any]) -> Source:
    entry = entries[name]
    editions = _own_editions(name, entries)
    fallbacks = [
        each for written in entry.get("fallbacks", ()) for each in _editions(written, entry, entries)
    ]
    if (series := editions[-1].fred) and series in snapshot.files():
        fallbacks.append(bundled_edition(series, *editions[-1].columns))
    for quarter in filter(None, (entry.get("begins"), entry.get("ends"), *entry.get("late", {}).values())):
        quarter_number(quarter)
    if (other := entry.get("priced_like")) and other not in entries:
        raise InputError(unknown_name("source", other, entries))
    derived = {
        "name": name,
        "editions": tuple(editions),
        "fallbacks": tuple(fallbacks),
        "needs": tuple(entry.get("needs") or editions[0].columns),
        "papers": read_span(entry["papers"]) if "papers" in entry else None,
    }
    return Source(**{**entry, **derived})


def _own_editions(name: str, entries: Mapping[str, Any]) -> list[Edition]:
    if name not in entries:
        raise InputError(unknown_name("source", name, entries))
    listed = entries[name].get("editions") or [{"fred": name}]
    return [edition for written in listed for edition in _editions(written, entries[name], entries)]


def _editions(
    written: Mapping[str, Any], entry: Mapping[str, Any], entries: Mapping[str, Any]
) -> list[Edition]:
    """The editions that one item of a source's ``entry`` stands for."""
    fields = {"publisher": entry.get("publisher"), **written}
    if "bundled" in written:
        return [bundled_edition(**written)]
    if "fred" in written:
        return [fred_edition(**fields)]
    if "via" in written:
        changes = {key: value for key, value in written.items() if key != "via"}
        return [
            replace(edition, **{"substitutes": {}, "stand_in": None, **changes})
            for edition in _own_editions(written["via"], entries)
        ]
    edition = Edition(**{"page": entry.get("page"), **fields, "also": tuple(written.get("also", ()))})
    if edition.link and not edition.page:
        raise InputError("a link needs the page that it is on")
    return [edition]
