"""What the collective targets build, what they skip for want of data, and what their scorecards cover."""

import hashlib
import json
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from macrorisk.code_hash import PACKAGE
from macrorisk.pipeline.plan import Plan
from macrorisk.pipeline.steps import Step


class Targets:
    """Answers input functions. They run once Snakemake's ``workflow`` knows what was asked of it."""

    def __init__(self, plan: Plan, workflow: Any) -> None:
        self._plan = plan
        self._workflow = workflow
        self._skipped: dict[Step, list[str]] = {}
        self._shortfalls: dict[str, str | None] = {}

    def files(self, papers: Sequence[str]) -> list[str]:
        """Every file of the exhibits that this run builds for ``papers``."""
        return [file for step in self._built(papers) for file in self._plan.outputs(step).values()]

    def data_files(self, step: Step) -> list[str]:
        """The files that a step reads, fetched first if need be so that the set stays the same next time."""
        for name in step.data:
            self._shortfall(name)
        return sorted({str(path) for name in step.data for path in self._plan.store.files(name)})

    def summary_inputs(self, papers: Sequence[str]) -> list[str]:
        return self.files(papers) + [file for paper in papers for file in self._plan.published(paper)]

    def contents(self, papers: Sequence[str]) -> str:
        """What the scorecard and report of ``papers`` hold, as JSON. A change rebuilds them.

        An estimation exhibit that this run does not ask for is shown if an earlier run left it.
        """
        plan, built = self._plan, self._built(papers)
        absences: dict[str, int] = {}

        def listed(step: Step) -> dict[str, Any]:
            outputs = plan.outputs(step)
            record, absence = Path(outputs["record"]), ""
            if step in self._skipped:
                absence = f"Skipped for want of data: {', '.join(self._skipped[step])}."
            elif step not in built and not all(Path(file).exists() for file in outputs.values()):
                absence = f"Needs an estimation run: build the target {step.paper}_estimation or everything."
            return {
                "name": step.name,
                "title": step.title,
                "image": outputs.get("png"),
                "record": str(record),
                "code": plan.code(step),
                "absence": absence and absences.setdefault(absence, len(absences) + 1),
                "left_at": None if absence or step in built else record.stat().st_mtime,
            }

        template = (PACKAGE / "reporting" / "templates" / "report.html").read_bytes()
        return json.dumps(
            {
                "scale": plan.scale,
                "papers": [
                    plan.described(paper)
                    | {
                        "published": plan.published(paper),
                        "exhibits": list(map(listed, plan.exhibits(paper))),
                    }
                    for paper in papers
                ],
                "absences": list(absences),
                "skipped": self.skipped(papers),
                "code": [
                    plan.sources.digest("macrorisk.pipeline.summary"),
                    hashlib.sha256(template).hexdigest(),
                ],
            }
        )

    def skipped(self, papers: Sequence[str]) -> dict[str, list[str]]:
        """The exhibits left out, a line for each paper, and the remedy for each missing source."""
        steps = [step for step in self._skipped if step.paper in papers]
        by_paper = {paper: [step.name for step in steps if step.paper == paper] for paper in papers}
        remedies = {str(self._shortfalls[name]) for step in steps for name in self._skipped[step]}
        return {
            "exhibits": [f"{paper}: {', '.join(names)}" for paper, names in by_paper.items() if names],
            "remedies": sorted(remedies),
        }

    def notice(self) -> str:
        """The closing words of a run that skipped exhibits; otherwise empty."""
        skipped = self.skipped(self._plan.papers)
        if not skipped["exhibits"]:
            return ""
        # The remedies can fill a screen, so the summary comes last.
        remedies = "".join(f"- {line}\n" for line in skipped["remedies"])
        exhibits = "".join(f"\n  {line}" for line in skipped["exhibits"])
        return f"{remedies}Skipped for want of data (see above; the next run tries again):{exhibits}"

    def _built(self, papers: Sequence[str]) -> list[Step]:
        requested = set(self._workflow.dag_settings.targets) if self._workflow.dag_settings else set()
        wanted = [
            step
            for paper in papers
            for step in self._plan.exhibits(paper)
            if requested & {"everything", f"{paper}_estimation"} or not self._plan.needs_estimation(step)
        ]
        for step in wanted:
            if missing := [name for name in self._plan.data_needs(step) if self._shortfall(name)]:
                self._skipped[step] = missing
        return [step for step in wanted if step not in self._skipped]

    def _shortfall(self, name: str) -> str | None:
        if name not in self._shortfalls:
            executing = self._workflow.executor_plugin is not None and not self._workflow.dryrun
            self._shortfalls[name] = self._plan.store.shortfall(name, download=executing)
        return self._shortfalls[name]
