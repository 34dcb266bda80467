"""The last job of a target: ``python -m macrorisk.pipeline.summary CONTENTS SCORECARD REPORT``."""

import json
import sys
from collections import Counter
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from macrorisk.errors import MacroriskError
from macrorisk.reporting.records import read_record
from macrorisk.reporting.report import Exhibit, PaperReport, write_report
from macrorisk.reporting.scorecard import STATUSES, read_published, scorecard_row, write_scorecard


def summarise(contents: Mapping[str, Any], scorecard: Path, report: Path) -> None:
    """Score the exhibits that `Targets.contents` lists, and write the scorecard and the report."""
    papers = [_scored(paper, contents) for paper in contents["papers"]]
    write_scorecard([row for paper in papers for row in paper.rows], scorecard)
    write_report(papers, contents["scale"], contents["skipped"], report)
    for paper in papers:
        counts = Counter(row.status for row in paper.rows)
        print(f"{paper.name}: " + ", ".join(f"{counts[status]} {status}" for status in STATUSES))


def _scored(paper: Mapping[str, Any], contents: Mapping[str, Any]) -> PaperReport:
    exhibits = {}
    for listed in paper["exhibits"]:
        exhibit = exhibits[listed["name"]] = Exhibit(listed["name"], listed["title"], listed["image"])
        if listed["absence"]:
            exhibit.absence = contents["absences"][listed["absence"] - 1]
        else:
            exhibit.record = read_record(Path(listed["record"]))
            exhibit.outdated = exhibit.record["provenance"]["code"] != listed["code"]
    scores = {
        (name, score["item"]): score
        for name, shown in exhibits.items()
        for score in shown.record.get("scores", ())
    }
    for entry in read_published(paper["published"]):
        unknown = Exhibit(entry.exhibit, "", None, absence="No rule builds this exhibit.")
        exhibit = exhibits.setdefault(entry.exhibit, unknown)
        score = scores.get((entry.exhibit, entry.item))
        if score and contents["scale"] == "smoke":
            score = score | {"uninformative": "smoke scale only exercises the rules. Run the default scale."}
        if score is None and not exhibit.absence and entry.kind != "input":
            print(f"warning: {paper['name']} {entry.exhibit} does not score {entry.item!r}", file=sys.stderr)
        exhibit.rows.append(scorecard_row(paper["name"], entry, score, exhibit.absence))
    return PaperReport(paper["name"], paper["citation"], paper["title"], list(exhibits.values()))


if __name__ == "__main__":
    try:
        summarise(json.loads(sys.argv[1]), Path(sys.argv[2]), Path(sys.argv[3]))
    except MacroriskError as error:
        sys.exit(f"error: {error}")
