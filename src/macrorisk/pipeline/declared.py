"""The adapter for a paper in the declared form of version 0.1: ``Paper(...).step(...)`` and ``f(job)``.

``workflow/rules/steps.smk`` makes a rule of each declaration, which runs this module.
"""

import importlib
import sys
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partialmethod
from typing import Any

from macrorisk.errors import InputError, unknown_name
from macrorisk.pipeline.running import from_shell, start

PREFIX = "declared:"  # Keeps the paper's names for its files apart from Snakemake's and ours.


@dataclass
class Step:
    """One declaration. File names are relative to the paper's results folder."""

    paper: str
    kind: str
    name: str
    function: str
    settings: dict[str, Any]
    title: str = ""
    output: str | Mapping[str, str] = ""
    inputs: Mapping[str, str | Sequence[str]] = field(default_factory=dict)
    estimates: Mapping[str, str | Sequence[str]] = field(default_factory=dict)
    data: Sequence[str] = ()
    arguments: Mapping[str, Any] = field(default_factory=dict)
    constraints: Mapping[str, str] = field(default_factory=dict)
    estimation: bool = False
    threads: int = 1
    ranks: int = 1
    memory_mb: int = 2000
    minutes: int = 10

    def paths(self, files: str | Mapping[str, str | Sequence[str]]) -> dict[str, Any]:
        """``files`` as a rule's named inputs or outputs."""
        folder = f"<results>/{self.paper}"
        return {
            PREFIX + name: f"{folder}/{each}" if isinstance(each, str) else [f"{folder}/{f}" for f in each]
            for name, each in ({"main": files} if isinstance(files, str) else files).items()
        }


@dataclass
class DeclaredPaper:
    """The handle through which one rules file adds to ``steps``."""

    name: str
    settings: dict[str, Any]
    steps: list[Step]

    def _declare(self, kind: str, name: str, function: str, settings: Any = None, **options: Any) -> None:
        keys = list(self.settings if settings is None else settings)
        for key in set(keys) - set(self.settings):
            raise InputError(f"{self.name} {name}: {unknown_name('setting', key, self.settings)}")
        if not function.startswith("macrorisk."):
            function = ".".join(("macrorisk", "papers", self.name, function))
        self.steps.append(
            Step(self.name, kind, name, function, {k: self.settings[k] for k in keys}, **options)
        )

    step = partialmethod(_declare, "step")
    table = partialmethod(_declare, "table")
    figure = partialmethod(_declare, "figure")


def main() -> None:
    job = start(from_shell())
    given = job.settings
    module, _, function = given["function"].partition(":")
    inputs = {name.removeprefix(PREFIX): path for name, path in job.inputs.items() if PREFIX in name}
    outputs = {name.removeprefix(PREFIX): path for name, path in job.outputs.items()}
    job = replace(job, settings=given["settings"], inputs=inputs, outputs=outputs)
    result = getattr(importlib.import_module(module), function)(job, **given["arguments"])
    mpi = sys.modules.get("mpi4py.MPI")
    if mpi is None or mpi.COMM_WORLD.Get_rank() == 0:
        job.save(result)


if __name__ == "__main__":
    main()
