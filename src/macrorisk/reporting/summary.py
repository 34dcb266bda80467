"""The last job of a target: join the exhibits' records to the published numbers."""

import sys
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from macrorisk.reporting.published import read_published
from macrorisk.reporting.records import read_record
from macrorisk.reporting.report import Exhibit, PaperReport, write_report
from macrorisk.reporting.scorecard import scorecard_row, write_scorecard
from macrorisk.reporting.verdicts import read_opening


def summarise(contents: Mapping[str, Any], scorecard: Path, report: Path) -> None:
    """Write the scorecard and the report of what ``contents`` in workflow/rules/targets.smk lists."""
    papers = [_scored(paper, contents) for paper in contents["papers"]]
    write_scorecard([row for paper in papers for row in paper.rows], scorecard)
    write_report(papers, contents["scale"], contents["gaps"], report)


def _scored(paper: Mapping[str, Any], contents: Mapping[str, Any]) -> PaperReport:
    exhibits = {}
    for listed in paper["exhibits"]:
        exhibit = exhibits[listed["name"]] = Exhibit(listed["name"], listed["title"], listed["image"])
        if listed["absence"]:
            exhibit.absence = listed["absence"]
        else:
            exhibit.record = read_record(Path(listed["record"]))
            exhibit.outdated = exhibit.record["provenance"]["code"] != listed["code"]
    scores = {
        (name, score["item"]): score
        for name, shown in exhibits.items()
        for score in shown.record.get("scores", ())
    }
    if contents["scale"] == "smoke":
        reason = "smoke scale only exercises the rules. Run the default scale."
        scores = {key: score | {"uninformative": reason} for key, score in scores.items()}
    for entry in read_published(paper["published"]):
        unknown = Exhibit(entry.exhibit, "", None, absence="No rule builds this exhibit.")
        exhibit = exhibits.setdefault(entry.exhibit, unknown)
        score = scores.get((entry.exhibit, entry.item))
        if score is None and not exhibit.absence and entry.kind != "input":
            print(f"warning: {paper['name']} {entry.exhibit} does not score {entry.item!r}", file=sys.stderr)
        if entry.experiment and entry.evidence not in scores:
            tester = exhibits.get(entry.evidence[0])
            # One that is skipped, or lacks a series, has said so itself.
            if tester is None or not (tester.absence or tester.record["provenance"].get("lacks")):
                print(f"warning: {paper['name']} has no experiment {entry.evidence}", file=sys.stderr)
        trial = scores.get(entry.evidence) if entry.experiment else None
        exhibit.rows.append(scorecard_row(paper["name"], entry, score, exhibit.absence, trial))
    report = PaperReport(paper["name"], paper["citation"], paper["title"], list(exhibits.values()))
    truths = {
        ": ".join(key): score["value"]
        for key, score in scores.items()
        if isinstance(score["value"], bool) and not score["uninformative"]
    }
    for path in paper["published"][:1]:
        report.opening = read_opening(Path(path).with_name(f"{paper['name']}.yaml"), report.rows, truths)
    for claim in report.opening.claims:
        if claim.standing == "contradicts":
            print(
                f"warning: this run contradicts the verdict on {paper['name']}: {claim.text}", file=sys.stderr
            )
    return report
