"""Reading a workflow's rules from outside Snakemake's own command."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any, NamedTuple

from macrorisk.errors import InputError
from macrorisk.pipeline.graph import Graph


class Needs(NamedTuple):
    """The exhibits, as ``paper/exhibit``, that are skipped without a source, and those that lose a part."""

    skips: tuple[str, ...] = ()
    degrades: tuple[str, ...] = ()


def read_workflow(snakefile: Path, configfiles: Sequence[Path] = ()) -> dict[str, Any]:
    """The names that a Snakefile defines, among them ``GRAPH`` and ``PAPERS``. Nothing is built."""
    from snakemake.api import SnakemakeApi
    from snakemake.settings.types import ConfigSettings, OutputSettings, Quietness, ResourceSettings

    try:
        with SnakemakeApi(OutputSettings(quiet={Quietness.ALL})) as api:
            settings = ResourceSettings(cores=1), ConfigSettings(configfiles=list(configfiles))
            return dict(api.workflow(*settings, snakefile=snakefile)._workflow.globals)
    except Exception as error:  # A Snakefile is a program, and can raise anything.
        raise InputError(f"{snakefile} cannot be read: {error}") from error


def needs_by_source(graph: Graph) -> dict[str, Needs]:
    """What each source holds back if it alone is missing. A stand-in holds back nothing."""
    found: dict[str, tuple[list[str], list[str]]] = {}
    for exhibit in graph.exhibits:
        label, behind = "/".join(Path(exhibit.output.csv).with_suffix("").parts[-2:]), graph.sources(exhibit)
        for name in {name for wanted in behind for name in wanted.names}:
            skips, degrades = found.setdefault(name, ([], []))
            if any(name in wanted.required for wanted in behind):
                skips.append(label)
            elif any(wanted.names.get(name) for wanted in behind):
                degrades.append(label)
    return {name: Needs(tuple(skips), tuple(degrades)) for name, (skips, degrades) in found.items()}
