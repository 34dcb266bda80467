"""The scorecard's rows, and their counts."""

import csv
import math
from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import astuple, dataclass, fields, replace
from pathlib import Path
from typing import Any

from macrorisk.reporting.agreement import Verdict, judge
from macrorisk.reporting.published import Published
from macrorisk.reporting.tables import csv_cell
from macrorisk.storage import atomic_write

STATUSES = ("match", "differs", "fitted", "input", "not-run")
UNEXPLAINED = "unexplained"
ScoreRecord = Mapping[str, Any]  # The fields of a ``Score``.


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
    agreement: str
    repeats: str

    @property
    def tags(self) -> list[str]:
        """Its status, and then the kind of a match, or that a difference is unexplained."""
        if self.status == "match":
            return [self.status, self.agreement or "findings"]
        return [
            self.status,
            *[UNEXPLAINED] * (self.status == "differs" and self.note.startswith(UNEXPLAINED)),
        ]


def scorecard_row(
    paper: str,
    entry: Published,
    score: ScoreRecord | None,
    absence: str = "",
    trial: ScoreRecord | None = None,
) -> Row:
    """The row for one published item.

    ``absence`` says why its exhibit was not built, if it was not. ``trial`` is the score of its experiment.
    """
    if entry.kind == "input" and (score or not absence):
        verdict = Verdict("input")
    elif score is None:
        verdict = Verdict("not-run", reason=absence or "The exhibit does not compute this item.")
    else:
        verdict = judge(entry, score)
    if verdict.status == "differs":
        verdict = verdict._replace(reason=_cause(entry, trial))
    elif verdict.status == "match" and entry.fitted:
        verdict = Verdict("fitted", verdict.agreement, f"Fitted: {entry.fitted}")
    value, se, note = (score["value"], score["se"], score["note"]) if score else (None, None, "")
    return Row(
        paper=paper,
        exhibit=entry.exhibit,
        item=entry.item,
        published=entry.published or ("true" if entry.kind == "finding" else ""),
        replicated=_formatted(value, 6),
        mc_se=_formatted(se and round(se, 12), 2),
        status=verdict.status,
        note=_sentences([verdict.reason, note, entry.note]),
        kind=entry.kind,
        low=entry.low,
        high=entry.high,
        agreement=verdict.agreement,
        repeats=entry.repeats,
    )


def counts(rows: Iterable[Row]) -> Counter[str]:
    """Of the rows' tags. One that restates another counts only among the ``repeats``."""
    return Counter(tag for row in rows for tag in (["repeats"] if row.repeats else row.tags))


def write_scorecard(rows: Iterable[Row], path: Path) -> None:
    with atomic_write(path) as temporary, temporary.open("w", encoding="utf-8", newline="") as file:
        writer = csv.writer(file, lineterminator="\n")
        writer.writerow(column.name for column in fields(Row))
        writer.writerows(map(csv_cell, astuple(row)) for row in rows)


def read_scorecard(path: Path) -> list[Row]:
    """An earlier release's file lacks the last columns, which are then empty."""
    with path.open(encoding="utf-8", newline="") as file:
        return [Row(**{"agreement": "", "repeats": "", **cells}) for cells in csv.DictReader(file)]


def _cause(entry: Published, trial: ScoreRecord | None) -> str:
    """The cause stands only while its experiment says True, or gives a number that matches the paper's."""
    if not entry.cause:
        return UNEXPLAINED
    if not entry.experiment:
        return f"{UNEXPLAINED}. Suggested, and not tested: {entry.cause}"
    exhibit = entry.evidence[0]
    if trial is None or trial["uninformative"]:
        return f"{UNEXPLAINED}. This run lacks {exhibit}, which tests a cause."
    is_claim = isinstance(trial["value"], bool)
    if judge(replace(entry, kind="finding" if is_claim else "number"), trial).status != "match":
        return f"{UNEXPLAINED}. The experiment in {exhibit} does not support its cause in this run."
    found = "" if is_claim else f", which gives {_formatted(trial['value'], 4)}"
    return f"{entry.cause.rstrip('.')} (tested in {exhibit}{found})"


def _formatted(value: float | bool | None, digits: int) -> str:
    if isinstance(value, bool):
        return str(value).lower()
    return "" if value is None or math.isnan(value) else f"{value:.{digits}g}"


def _sentences(parts: list[str]) -> str:
    parts = [part for part in parts if part]
    return " ".join([*(part if part.endswith(".") else f"{part}." for part in parts[:-1]), *parts[-1:]])
