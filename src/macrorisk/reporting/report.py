"""The report: one self-contained HTML page with every exhibit beside its scores."""

import base64
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from macrorisk.reporting.html import TEMPLATES, write_page
from macrorisk.reporting.scorecard import STATUSES, Row, counts
from macrorisk.reporting.tables import Layout
from macrorisk.reporting.verdicts import Opening


@dataclass
class Exhibit:
    name: str
    title: str
    image: str | None
    """The path of a figure's PNG file."""
    record: dict[str, Any] = field(default_factory=dict)
    absence: str = ""
    """Why it was not built, if it was not."""
    outdated: bool = False
    rows: list[Row] = field(default_factory=list)

    @property
    def label(self) -> str:
        """``main-table4`` reads "Main table 4"."""
        return re.sub(r"(?<=[a-z])(?=\d)|[-_]", " ", self.name).capitalize()

    @property
    def layout(self) -> Layout:
        return Layout(**self.record["layout"])

    @property
    def image_address(self) -> str:
        return "data:image/png;base64," + base64.b64encode(Path(str(self.image)).read_bytes()).decode()


@dataclass
class PaperReport:
    name: str
    citation: str
    title: str
    exhibits: list[Exhibit]
    opening: Opening = field(default_factory=Opening)

    @property
    def key_figure(self) -> Exhibit | None:
        """The opening's, or if that was not built the first figure that was."""
        built = [exhibit for exhibit in self.exhibits if exhibit.image and not exhibit.absence]
        return min(built, key=lambda exhibit: exhibit.name != self.opening.key_figure, default=None)

    @property
    def rows(self) -> list[Row]:
        return [row for exhibit in self.exhibits for row in exhibit.rows]

    def __post_init__(self) -> None:
        self.exhibits.sort(key=lambda exhibit: reading_order(exhibit.name))


def write_report(
    papers: Sequence[PaperReport], scale: str, gaps: Mapping[str, Sequence[str]], path: Path
) -> None:
    """Write the page. ``gaps`` has the lines ``skipped``, ``degraded``, ``failed`` and ``remedies``."""
    filters: dict[str, Any] = {"counts": counts, "short": _shortened}
    write_page(
        TEMPLATES / "report.html", path, filters, papers=papers, scale=scale, gaps=gaps, statuses=STATUSES
    )


def reading_order(name: str) -> tuple[bool, str, bool, int]:
    """A paper's numbered tables, then its figures, then this project's additions as declared."""
    numbered = re.fullmatch(r"(.*)(table|figure)(\d+)", name)
    return (
        (False, numbered[1], numbered[2] == "figure", int(numbered[3])) if numbered else (True, "", False, 0)
    )


def _shortened(number: str) -> str:
    try:
        return f"{float(number):.4g}" if abs(float(number)) < 1e4 else number
    except ValueError:
        return number
