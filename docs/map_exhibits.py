"""Rewrite docs/exhibits.md from the rules. `make docs` runs it."""

from pathlib import Path
from typing import Any

from macrorisk.cli.workflow_graph import read_workflow
from macrorisk.pipeline.graph import Graph
from macrorisk.reporting.report import reading_order
from macrorisk.reporting.tables import markdown_text

ROOT = Path(__file__).resolve().parents[1]
OPENING = """# Exhibits

Each exhibit's target and script. `make docs` writes this page; `snakemake --rulegraph` draws the rules.

Build one with `snakemake --cores 2 TARGET`. Those marked *estimation* belong to `everything`, and the rest to
`all`. Those marked *data* read US series ([data.md](data.md)). One without a number is not in the paper.
"""


def row(graph: Graph, exhibit: Any) -> str:
    made = graph.provenance(exhibit)
    script = f"[{Path(made['function']).name}](../{made['function']})"
    needs = ["data"] * bool(graph.sources(exhibit)) + ["estimation"] * graph.needs_estimation(exhibit)
    target = exhibit.output.get("pdf") or exhibit.output.csv
    code = f"`{made['function']}`" if made["declared"] else script
    return f"| `{target}` | {markdown_text(made['title'])} | {code} | {', '.join(needs)} |"


def main() -> None:
    workflow, lines = read_workflow(ROOT / "Snakefile"), [OPENING]
    for paper, described in workflow["PAPERS"].items():
        exhibits = sorted(
            workflow["exhibits_of"](paper), key=lambda e: reading_order(Path(e.output.csv).stem)
        )
        lines += [f"## {described['citation']}: target `{paper}`\n", "| Target | Content | Script | Needs |"]
        lines += ["|---|---|---|---|", *(row(workflow["GRAPH"], exhibit) for exhibit in exhibits), ""]
    (ROOT / "docs/exhibits.md").write_text("\n".join(lines), encoding="utf-8")


if __name__ == "__main__":
    main()
