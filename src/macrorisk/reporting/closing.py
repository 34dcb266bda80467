"""The last lines of a run: the counts, what was skipped or failed, and where the report is."""

import textwrap
from collections.abc import Mapping, Sequence
from pathlib import Path

from macrorisk.reporting.scorecard import STATUSES, UNEXPLAINED, counts, read_scorecard

_WIDTH = 110


def closing_words(scorecards: Sequence[Path], gaps: Mapping[str, Sequence[str]]) -> str:
    """``gaps`` has the lines ``remedies``, ``skipped``, ``degraded`` and ``failed``. Remedies can fill a
    screen, so they come first."""
    lines = _listed("How to get the missing data (the next run tries again):", gaps["remedies"])
    written = [path for path in scorecards if path.exists()]
    for path in written:
        lines += _counts(path)
    lines += _listed("Built without some of their series, and marked so:", gaps["degraded"])
    lines += _listed("Skipped for want of data:", gaps["skipped"])
    lines += _listed("FAILED:", gaps["failed"])
    return "\n".join([*lines, *(f"Report: {path.with_name('report.html')}" for path in written)])


def _counts(scorecard: Path) -> list[str]:
    rows, lines = read_scorecard(scorecard), []
    for paper in dict.fromkeys(row.paper for row in rows):
        found = counts(row for row in rows if row.paper == paper)
        details = {"match": f" ({found['exact']} exact)", "differs": f" ({found[UNEXPLAINED]} unexplained)"}
        lines.append(
            f"{paper}: " + ", ".join(f"{found[name]} {name}{details.get(name, '')}" for name in STATUSES)
        )
    return lines


def _listed(heading: str, items: Sequence[str]) -> list[str]:
    wrapper = textwrap.TextWrapper(_WIDTH, "  ", "    ", break_long_words=False, break_on_hyphens=False)
    lines = [wrapper.fill(line) for item in items for line in item.splitlines()]
    return [heading, *lines] if items else []
