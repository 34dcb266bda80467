"""What an exhibit's function returns: a `Table` or a `Figure`, with the `Score` of each published item."""

import textwrap
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import asdict, dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from macrorisk.errors import InputError
from macrorisk.reporting.tables import Layout, csv_text
from macrorisk.storage import atomic_write

if TYPE_CHECKING:
    import matplotlib.figure
    import pandas as pd

    from macrorisk.reporting.records import DataUsed

_CHARACTERS_PER_INCH, _INCHES_PER_LINE = 20, 0.14  # Of 8-point text.


@dataclass(frozen=True)
class Score:
    """This project's value for one ``item`` of the published numbers."""

    item: str
    value: float | bool
    """A number in the paper's units, or whether a qualitative finding holds."""
    se: float | None = None
    """The Monte Carlo standard error, if the value is simulated."""
    note: str = ""
    uninformative: str = ""
    """Why this run cannot settle the item, such as an unconverged chain. It then counts as not run."""
    ignores: Sequence[str] = ()
    """Sources that it does not depend on, or ``["*"]``. If any other is lacking, the item is not scored."""


@dataclass
class Table:
    data: "pd.DataFrame"
    """Tidy: one row for each number or record. Written as CSV."""
    display: "pd.DataFrame | None" = None
    """The table as printed, by default ``data``. See `Layout.of` for what its labels become."""
    digits: int = 3
    notes: str = ""
    scores: Iterable[Score] = ()

    def save(self, paths: Mapping[str, Path], title: str, used: "DataUsed | None" = None) -> dict[str, Any]:
        """Write the ``csv``, ``tex`` and ``md`` files, and return what the report needs."""
        notes = " ".join([*_caveats(used), self.notes]).strip()
        layout = Layout.of(self.data if self.display is None else self.display, self.digits)
        _write_data(self.data, paths["csv"])
        for suffix, render in (("tex", layout.latex), ("md", layout.markdown)):
            with atomic_write(paths[suffix]) as temporary:
                temporary.write_text(render(title, notes), encoding="utf-8")
        return {"notes": self.notes, "scores": _listed(self.scores, used), "layout": asdict(layout)}


@dataclass
class Figure:
    figure: "matplotlib.figure.Figure"
    """Made with ``macrorisk.reporting.style.panels``."""
    data: "pd.DataFrame"
    """The plotted numbers. Written as CSV."""
    notes: str = ""
    scores: Iterable[Score] = ()

    def save(self, paths: Mapping[str, Path], title: str, used: "DataUsed | None" = None) -> dict[str, Any]:
        """Write the ``csv``, ``pdf`` and ``png`` files, and return what the report needs."""
        _write_data(self.data, paths["csv"])
        if caveats := _caveats(used):
            self._say_on_top(" ".join(caveats))
        with atomic_write(paths["pdf"]) as temporary:
            self.figure.savefig(temporary, metadata={"Title": title, "CreationDate": None})
        self.figure.set_layout_engine("none")
        with atomic_write(paths["png"]) as temporary:
            self.figure.savefig(temporary, dpi=150)
        return {"notes": self.notes, "scores": _listed(self.scores, used)}

    def _say_on_top(self, text: str) -> None:
        """Add ``text`` above the panels, which keep their size."""
        width, height = self.figure.get_size_inches()
        lines = textwrap.wrap(text, int(_CHARACTERS_PER_INCH * width), break_on_hyphens=False)
        self.figure.set_size_inches(width, height + _INCHES_PER_LINE * len(lines))
        self.figure.suptitle("\n".join(lines), x=0.01, ha="left", size=8, color="#8a1f11", parse_math=False)


def _caveats(used: "DataUsed | None") -> list[str]:
    return [*dict.fromkeys(used["lacks"].values()), *used["mixed"]] if used else []


def _write_data(data: "pd.DataFrame", path: Path) -> None:
    with atomic_write(path) as temporary:
        temporary.write_text(csv_text(data), encoding="utf-8")


def _listed(scores: Iterable[Score], used: "DataUsed | None") -> list[dict[str, Any]]:
    listed: dict[str, dict[str, Any]] = {}
    for score in scores:
        if score.item in listed:
            raise InputError(f"the item {score.item!r} is scored twice.")
        lacking = [name for name in (used["lacks"] if used else ()) if not {name, "*"} & set(score.ignores)]
        if lacking:
            reason = f"it depends on {', '.join(lacking)}, which this run lacks or replaced."
            score = replace(score, uninformative=reason)
        listed[score.item] = asdict(score)
    return list(listed.values())
