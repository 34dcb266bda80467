"""The declared steps of all papers, turned into the paths, parameters and targets of Snakemake rules."""

import json
import os
import re
import sys
from collections.abc import Iterator, Mapping, Sequence
from functools import cache
from pathlib import Path
from typing import Any

from macrorisk.code_hash import SourceTree
from macrorisk.data.store import DataStore
from macrorisk.errors import InputError, unknown_name
from macrorisk.pipeline.settings import read_yaml, section_settings, validate
from macrorisk.pipeline.steps import Files, Paper, Step

_SHARED_RULES = {"common", "data", "steps", "report"}
_SHORT_JOB_MINUTES = 10


class Plan:
    """Everything the Snakefile needs to know. ``root`` is the folder that holds it."""

    def __init__(self, root: str | Path, config: Mapping[str, Any]) -> None:
        self.root = Path(root)
        self.config = config
        sections = sorted(
            path.stem
            for path in (self.root / "workflow/rules").glob("*.smk")
            if path.stem not in _SHARED_RULES
        )
        self._validate_config(sections)
        self.sections = _selected(sections, config["papers"])
        self.scale: str = config["scale"]
        self._settings = {
            name: section_settings(self.root, name, self.scale, config.get(name, {}))
            for name in self.sections
        }
        subfolder = "" if self.scale == "laptop" else f"/{self.scale}"
        self.results, self.figures, self.logs = (
            f"{top}{subfolder}" for top in ("results", "figures", "logs")
        )
        self.store = DataStore.from_config(config["data"])
        self.sources = SourceTree()
        self._handles: list[Paper] = []
        self._lineages: dict[tuple[Step, bool], set[Step]] = {}

    def paper(self, section: str, citation: str = "", title: str = "") -> Paper:
        """The handle for ``workflow/rules/<section>.smk``, where a section is ``<paper>[_<part>]``."""
        self._handles.append(Paper(_paper_of(section), self._settings[section], citation, title))
        return self._handles[-1]

    @property
    def papers(self) -> list[str]:
        return list(dict.fromkeys(handle.name for handle in self._handles))

    @property
    def steps(self) -> list[Step]:
        return [step for handle in self._handles for step in handle.steps]

    def described(self, paper: str) -> dict[str, str]:
        """A paper's citation and title, from its first rules file."""
        handle = next(handle for handle in self._handles if handle.name == paper)
        return {"name": paper, "citation": handle.citation or paper, "title": handle.title}

    def published(self, paper: str) -> list[str]:
        """The files that hold a paper's published numbers."""
        folder = self.root / "data" / "published"
        return sorted(str(path) for name in (paper, f"{paper}_*") for path in folder.glob(f"{name}.csv"))

    # The directives of one rule

    def outputs(self, step: Step) -> dict[str, str]:
        files = {name: f"{self.results}/{step.paper}/{file}" for name, file in step.results.items()}
        if step.kind == "figure":
            files |= {
                suffix: f"{self.figures}/{step.paper}/{step.name}.{suffix}" for suffix in ("pdf", "png")
            }
        return files | {"record": f"{self.results}/{step.paper}/records/{step.stem}.json"}

    def inputs(self, step: Step) -> list[str]:
        """Other steps' products, in the order declared."""
        return [f"{self.results}/{step.paper}/{file}" for file in _flattened(self._named_inputs(step))]

    def log(self, step: Step) -> str:
        return f"{self.logs}/{step.paper}/{step.stem}.log"

    def resources(self, step: Step) -> dict[str, Any]:
        if step.ranks == 1:
            return {"runtime": step.minutes, "mem_mb": step.memory_mb}
        return {
            "runtime": step.minutes,
            "mem_mb_per_cpu": -(-step.memory_mb // step.threads),
            "mpi": _mpi_launcher(),
            "tasks": step.ranks,
        }

    def group(self, step: Step) -> str | None:
        """Short exhibits share cluster jobs."""
        short = step.is_exhibit and not step.estimation and step.minutes <= _SHORT_JOB_MINUTES
        return "exhibits" if short and step.ranks == 1 else None

    def job(self, step: Step, wildcards: Mapping[str, str]) -> str:
        """All that decides a job's result apart from its input files, as JSON. A change reruns the job."""
        uses_estimates = any(earlier.estimates for earlier in self._lineage(step))
        return json.dumps(
            {
                "paper": step.paper,
                "name": step.name,
                "title": step.title,
                "function": step.function,
                "arguments": step.arguments,
                "wildcards": dict(wildcards.items()),
                "inputs": {
                    name: None if isinstance(files, str) else len(files)
                    for name, files in self._named_inputs(step).items()
                },
                "outputs": list(self.outputs(step)),
                "settings": step.settings,
                "scale": self.scale,
                "seed": self.config["seed"],
                "parameters": self.config["parameters"] if uses_estimates else "published",
                "data": self.data_needs(step),
                "code": self.code(step),
                "runner": self.sources.digest("macrorisk.pipeline.products") if step.is_exhibit else None,
            },
            default=str,
        )

    # What a step needs

    def data_needs(self, step: Step) -> list[str]:
        """The data behind a step, directly or through its inputs."""
        return sorted({name for earlier in self._lineage(step) for name in earlier.data})

    def needs_estimation(self, step: Step) -> bool:
        return any(earlier.estimation for earlier in self._lineage(step, through_estimates=False))

    def producers(self, step: Step, through_estimates: bool = True) -> list[Step]:
        """The steps that make this one's inputs."""
        files = list(_flattened(self._named_inputs(step, through_estimates)))
        return [
            other
            for other in self.steps
            if other.paper == step.paper and any(map(_product_pattern(other).fullmatch, files))
        ]

    def exhibits(self, paper: str) -> list[Step]:
        return [step for step in self.steps if step.is_exhibit and step.paper == paper]

    def code(self, step: Step) -> str:
        return self.sources.digest(step.function.partition(":")[0])

    def _named_inputs(self, step: Step, through_estimates: bool = True) -> dict[str, Files]:
        estimated = through_estimates and self.config["parameters"] == "estimated"
        return {**step.inputs, **(step.estimates if estimated else {})}

    def _lineage(self, step: Step, through_estimates: bool = True) -> set[Step]:
        """``step`` and every step whose product it needs."""
        key = step, through_estimates
        if key not in self._lineages:
            lineage = self._lineages[key] = {step}
            for producer in self.producers(step, through_estimates):
                lineage |= self._lineage(producer, through_estimates)
        return self._lineages[key]

    def _validate_config(self, sections: Sequence[str]) -> None:
        schemas = self.root / "workflow" / "schemas"
        schema = read_yaml(schemas / "config.schema.yaml")
        schema["properties"] |= {name: {"type": "object"} for name in ("data", *sections)}
        validate(self.config, schema)
        validate(self.config["data"], read_yaml(schemas / "data.schema.yaml"), "data")


def prefer_this_python() -> None:
    """Make ``python`` and ``mpiexec`` in a rule those of Snakemake's environment, activated or not."""
    os.environ["PATH"] = os.pathsep.join([str(Path(sys.executable).parent), os.environ.get("PATH", "")])


def _mpi_launcher() -> str:
    """The SLURM executor hides the list of nodes from a job, so only ``srun`` can reach them all."""
    default = "srun --mpi=pmi2" if "SLURM_JOB_ID" in os.environ else "mpiexec"
    return os.environ.get("MACRORISK_MPI_LAUNCHER") or default


def _paper_of(section: str) -> str:
    return section.partition("_")[0]


def _selected(sections: Sequence[str], papers: str | Sequence[str]) -> list[str]:
    if papers == "all":
        return list(sections)
    chosen = papers.split(",") if isinstance(papers, str) else papers
    known = dict.fromkeys(map(_paper_of, sections))
    for paper in chosen:
        if paper not in known:
            raise InputError(f"config at papers: {unknown_name('paper', paper, known)}")
    return [section for section in sections if _paper_of(section) in chosen]


def _flattened(inputs: Mapping[str, Files]) -> Iterator[str]:
    for files in inputs.values():
        yield from [files] if isinstance(files, str) else files


@cache
def _product_pattern(step: Step) -> re.Pattern[str]:
    """Matches the names of a step's products, whether their wildcards are filled in or not."""

    def translated(file: str) -> str:
        parts = re.split(r"\{(\w+)\}", file)
        parts[::2] = map(re.escape, parts[::2])
        parts[1::2] = (rf"(?:\{{\w+\}}|{step.constraints.get(name, '.+')})" for name in parts[1::2])
        return "".join(parts)

    return re.compile("|".join(map(translated, step.results.values())))
