"""Published numbers, the one rule that gives each a status, and the scorecard's rows."""

import csv
import math
from collections.abc import Iterable, Mapping
from dataclasses import astuple, dataclass, fields
from decimal import Decimal, InvalidOperation
from pathlib import Path
from typing import Any

from macrorisk.errors import InputError, unknown_name
from macrorisk.reporting.tables import csv_cell
from macrorisk.storage import atomic_write

STATUSES = ("match", "differs", "input", "not-run")
_KINDS = ("number", "finding", "input")
_RELATIVE_TOLERANCE = 0.10
_STANDARD_ERRORS = 3


@dataclass(frozen=True)
class Published:
    """A row of ``data/published``. Numbers stay text, as printed, since their digits give the rounding."""

    exhibit: str
    item: str
    published: str = ""
    low: str = ""
    high: str = ""
    kind: str = "number"
    note: str = ""
    cause: str = ""


@dataclass(frozen=True)
class Row:
    """A row of the scorecard."""

    paper: str
    exhibit: str
    item: str
    published: str
    replicated: str
    mc_se: str
    status: str
    note: str
    kind: str
    low: str
    high: str


def read_published(paths: Iterable[str | Path]) -> list[Published]:
    """Read and check files of published numbers. Only the columns ``exhibit`` and ``item`` are required."""
    entries: dict[tuple[str, str], Published] = {}
    for path in paths:
        with Path(path).open(encoding="utf-8-sig", newline="") as file:
            reader = csv.DictReader(file)
            for cells in reader:
                try:
                    entry = _checked(cells)
                    if entries.setdefault((entry.exhibit, entry.item), entry) is not entry:
                        raise InputError(f"{entry.exhibit} has the item {entry.item!r} twice.")
                except InputError as error:
                    raise InputError(f"{path}, line {reader.line_num}: {error}") from None
    return list(entries.values())


def judge(entry: Published, score: Mapping[str, Any]) -> tuple[str, str]:
    """The status of ``score`` (the fields of a ``Score``), and the reason if it is ``not-run``.

    A number matches if it lies inside the paper's interval, where one is printed. Otherwise it matches
    within 10% of the published value, or within its rounding plus three Monte Carlo standard errors. If
    only that last allowance makes the match, and it exceeds the value itself, the run is too small to tell.
    """
    if entry.kind == "input":
        return "input", ""
    if score["uninformative"]:
        return "not-run", f"Not informative: {score['uninformative']}"
    value = score["value"]
    if entry.kind == "finding":
        if not isinstance(value, bool):
            raise InputError(f"the finding {entry.item!r} of {entry.exhibit} must be scored True or False.")
        return "match" if value else "differs", ""
    if entry.low or entry.high:
        low = float(entry.low) - _rounding(entry.low) if entry.low else -math.inf
        high = float(entry.high) + _rounding(entry.high) if entry.high else math.inf
        return "match" if low <= value <= high else "differs", ""
    published, rounding = float(entry.published), _rounding(entry.published)
    gap, noise = abs(value - published), _STANDARD_ERRORS * (score["se"] or 0.0)
    if gap <= max(rounding, _RELATIVE_TOLERANCE * abs(published)):
        return "match", ""
    if not gap <= rounding + noise:
        return "differs", ""
    if noise > max(abs(published), 10 * rounding):
        return "not-run", "Not informative: three standard errors exceed the value. Run at a larger scale."
    return "match", ""


def scorecard_row(paper: str, entry: Published, score: Mapping[str, Any] | None, absence: str = "") -> Row:
    """The row for one published item. ``absence`` says why its exhibit was not built, if it was not."""
    if score is not None:
        status, reason = judge(entry, score)
    elif entry.kind == "input" and not absence:
        status, reason = "input", ""
    else:
        status, reason = "not-run", absence or "The exhibit does not compute this item."
    if status == "differs":
        reason = entry.cause or "unexplained"
    value, se, note = (score["value"], score["se"], score["note"]) if score else (None, None, "")
    return Row(
        paper=paper,
        exhibit=entry.exhibit,
        item=entry.item,
        published=entry.published or ("true" if entry.kind == "finding" else ""),
        replicated=_formatted(value, 6),
        mc_se=_formatted(se and round(se, 12), 2),
        status=status,
        note=_sentences([reason, note, entry.note]),
        kind=entry.kind,
        low=entry.low,
        high=entry.high,
    )


def write_scorecard(rows: Iterable[Row], path: Path) -> None:
    with atomic_write(path) as temporary, temporary.open("w", encoding="utf-8", newline="") as file:
        writer = csv.writer(file, lineterminator="\n")
        writer.writerow(column.name for column in fields(Row))
        writer.writerows(map(csv_cell, astuple(row)) for row in rows)


def _checked(cells: Mapping[Any, Any]) -> Published:
    columns = [column.name for column in fields(Published)]
    if None in cells:
        raise InputError("more cells than columns; quote any text that holds a comma.")
    for name in cells.keys() - set(columns):
        raise InputError(unknown_name("column", name, columns))
    given = {name: text.strip() for name, text in cells.items() if text and text.strip()}
    if not {"exhibit", "item"} <= given.keys():
        raise InputError("exhibit and item must be given.")
    entry = Published(**given)
    if entry.kind not in _KINDS:
        raise InputError(unknown_name("kind", entry.kind, _KINDS))
    if entry.kind == "number":
        for text in [text for text in (entry.published, entry.low, entry.high) if text] or [""]:
            _rounding(text)
    return entry


def _rounding(printed: str) -> float:
    """Half a unit of the last digit printed, and a hair more for binary fractions."""
    try:
        return 0.500001 * 10.0 ** int(Decimal(printed).as_tuple().exponent)
    except (InvalidOperation, ValueError):
        raise InputError(f"{printed!r} is not a number.") from None


def _formatted(value: float | bool | None, digits: int) -> str:
    if isinstance(value, bool):
        return str(value).lower()
    return "" if value is None or math.isnan(value) else f"{value:.{digits}g}"


def _sentences(parts: list[str]) -> str:
    parts = [part for part in parts if part]
    return " ".join([*(part if part.endswith(".") else f"{part}." for part in parts[:-1]), *parts[-1:]])
