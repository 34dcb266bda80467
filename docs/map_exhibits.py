"""Rewrite docs/exhibits.md from the rules files. `make docs` runs it."""

from pathlib import Path

from macrorisk.pipeline.plan import Plan
from macrorisk.pipeline.settings import read_yaml
from macrorisk.reporting.report import reading_order
from macrorisk.reporting.tables import markdown_text

ROOT = Path(__file__).resolve().parents[1]
OPENING = """# Exhibits

Each exhibit's target, code and needs, and each paper's rule graph. `make docs` writes this page.

Build one with `snakemake --cores 2 TARGET`. Those marked *estimation* belong to `everything`, and the rest to
`all`. Those marked *data* read US series ([data.md](data.md)). One without a number is not in the paper.
"""


def exhibit_lines(plan: Plan, paper: str) -> list[str]:
    lines = ["| Target | Content | Code | Needs |", "|---|---|---|---|"]
    for step in sorted(plan.exhibits(paper), key=lambda step: reading_order(step.name)):
        files = plan.outputs(step)
        module, _, function = step.function.partition(":")
        code = f"[{module.rpartition('.')[2]}.{function}](../src/{module.replace('.', '/')}.py)"
        needs = ["data"] * bool(plan.data_needs(step)) + ["estimation"] * plan.needs_estimation(step)
        target = files.get("pdf", files["csv"])
        lines.append(f"| `{target}` | {markdown_text(step.title)} | {code} | {', '.join(needs)} |")
    return lines


def graph_lines(plan: Plan, paper: str) -> list[str]:
    lines = ["```mermaid", "flowchart LR"]
    for step in plan.steps:
        if step.paper == paper:
            node = f"{step.rule}({step.name})" if step.is_exhibit else f"{step.rule}[{step.name}]"
            sources = ["data[(data)]"] * bool(step.data) + [other.rule for other in plan.producers(step)]
            lines.append(f"  {' & '.join(sources)} --> {node}" if sources else f"  {node}")
    return [*lines, "```"]


def main() -> None:
    plan = Plan(ROOT, read_yaml(ROOT / "config/config.yaml") | read_yaml(ROOT / "config/data.yaml"))
    shared = {"Paper": plan.paper, "config": plan.config}
    for section in plan.sections:
        exec((ROOT / "workflow/rules" / f"{section}.smk").read_text(encoding="utf-8"), shared)
    parts = [OPENING]
    for paper in plan.papers:
        parts.append(f"## {plan.described(paper)['citation']}: target `{paper}`\n")
        parts += ["\n".join(lines(plan, paper)) + "\n" for lines in (exhibit_lines, graph_lines)]
    (ROOT / "docs/exhibits.md").write_text("\n".join(parts), encoding="utf-8")


if __name__ == "__main__":
    main()
