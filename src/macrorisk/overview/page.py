"""The page: sections of words, tables and figures, each also written as a file beside it."""

import base64
import re
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import pandas as pd
from matplotlib.figure import Figure

from macrorisk.errors import MacroriskError
from macrorisk.plots import save
from macrorisk.reporting.html import write_page
from macrorisk.reporting.tables import Layout, csv_text
from macrorisk.storage import atomic_write


@dataclass
class Section:
    """``blocks`` are (kind, content). The kinds are words, code, table, figure, warning and failure."""

    title: str
    blocks: list[tuple[str, Any]] = field(default_factory=list)


class Page:
    """Blocks go to the last section that was opened."""

    def __init__(self, title: str, subtitle: str, folder: Path) -> None:
        self.title, self.subtitle, self.folder = title, subtitle, folder
        self.sections: list[Section] = []
        self._failure: MacroriskError | None = None
        self._said: set[str] = set()
        self._files: set[str] = set()

    def section(self, title: str) -> None:
        self.sections.append(Section(title))

    @contextmanager
    def attempt(self, what: str, essential: bool = False) -> Iterator[None]:
        """Put the block's warnings and its failure on the page. `finish` raises an essential one's."""
        failure = None
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always", UserWarning)
            try:
                yield
            except MacroriskError as error:
                failure = error
        for warning in caught:
            if (words := str(warning.message)) not in self._said:
                self._said.add(words)
                self._add("warning", words)
                warnings.warn(warning.message, stacklevel=1)
        if failure and (words := str(failure)) not in self._said:
            self._said.add(words)
            self._add("failure", f"{what} failed: {words}")
            if not essential:
                warnings.warn(f"{what} failed: {words}", stacklevel=1)
        elif failure:
            self._add("failure", f"{what} failed, for the reason above.")
        if essential:
            self._failure = self._failure or failure

    def words(self, text: str) -> None:
        self._add("words", text)

    def code(self, lines: Sequence[tuple[str, str]]) -> None:
        """Labelled lines of the user's own text."""
        self._add("code", lines)

    def table(
        self, name: str, data: pd.DataFrame, shown: pd.DataFrame | None, digits: int | None = None
    ) -> None:
        """Write ``data`` as CSV, and link it under its arrangement for reading, if it has one."""
        path = self._path(name, ".csv")
        with atomic_write(path) as temporary:
            temporary.write_text(csv_text(data, digits=12), encoding="utf-8")
        self._add("table", (None if shown is None else Layout.of(shown, digits), path.name))

    def figure(self, name: str, caption: str, figure: Figure) -> None:
        save(figure, path := self._path(name, ".png"))
        self._add("figure", (caption, base64.b64encode(path.read_bytes()).decode()))

    def write(self) -> Path:
        path = self.folder / "report.html"
        write_page(Path(__file__).with_name("page.html"), path, page=self)
        return path

    def finish(self) -> Path:
        path = self.write()
        if self._failure:
            raise type(self._failure)(f"{self._failure} The rest is in {path}.") from self._failure
        return path

    def _add(self, kind: str, content: Any) -> None:
        self.sections[-1].blocks.append((kind, content))

    def _path(self, name: str, suffix: str) -> Path:
        """A file of its own in the folder, whatever the characters or the letter case of a shock's name."""
        stem = re.sub(r"[^a-z0-9_]+", "-", name.lower()).strip("-")[:80]
        while stem + suffix in self._files:
            stem += "_"
        self._files.add(stem + suffix)
        return self.folder / (stem + suffix)
