"""What Snakemake's rules imply: the exhibits, what each needs through its inputs, and what reruns it."""

import json
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cache, partial
from pathlib import Path
from typing import Any, NamedTuple

from macrorisk.code_hash import SourceTree


class Without(NamedTuple):
    """A source that a rule can do without, the sentence that its exhibits then carry, and the stand-ins."""

    name: str
    sentence: str
    instead: Sequence[str] = ()


@dataclass(eq=False)
class Sources:
    """An input function: the data that a rule reads, over the quarters ``sample``."""

    required: tuple[str, ...]
    optional: tuple[Without, ...]
    sample: tuple[str, str] | None
    files: Callable[["Sources"], list[str]]

    def __call__(self, wildcards: Any) -> list[str]:
        return self.files(self)

    @property
    def names(self) -> dict[str, str]:
        """Every source that may be read, with its sentence if it is optional."""
        plain = [*self.required, *(name for each in self.optional for name in each.instead)]
        return dict.fromkeys(plain, "") | {each.name: each.sentence for each in self.optional}

    def needed(self, missing: Collection[str]) -> list[str]:
        """What is read if these are ``missing``. A rule left with nothing to read needs all that it names."""
        chosen = (each.instead if each.name in missing else [each.name] for each in self.optional)
        return [*self.required, *(name for names in chosen for name in names)] or list(self.names)


@dataclass(eq=False)
class Estimate:
    """An input function: files that are read only under ``parameters: estimated``."""

    files: str | list[str]

    def __call__(self, wildcards: Any) -> str | list[str]:
        return self.files


class Node(NamedTuple):
    """A rule with values for its wildcards."""

    rule: Any
    wildcards: tuple[tuple[str, str], ...] = ()


def own_sources(rule: Any) -> Sources | None:
    return next((item for item in rule.input if isinstance(item, Sources)), None)


def kind_of(rule: Any) -> str:
    """What an exhibit's function returns; empty for any other rule."""
    return "Table" if rule.output.get("tex") else "Figure" if rule.output.get("pdf") else ""


class Graph:
    """The rules that write a record, once all are declared."""

    def __init__(self, rules: Iterator[Any], config: Mapping[str, Any], results: str) -> None:
        self.rules = [rule for rule in rules if rule.output.get("record")]
        self.exhibits = [rule for rule in self.rules if kind_of(rule)]
        self.tree, self._config, self._results = SourceTree(), config, results
        self._makers = cache(self._find_makers)
        self._lineages: dict[tuple[Node, bool], set[Node]] = {}

    def lineage(self, node: Node, through_estimates: bool = True) -> set[Node]:
        """``node`` and every job whose product it needs."""
        if (node, through_estimates) not in self._lineages:
            lineage = self._lineages[node, through_estimates] = {node}
            for producer in self.producers(node, through_estimates):
                lineage |= self.lineage(producer, through_estimates)
        return self._lineages[node, through_estimates]

    def producers(self, node: Node, through_estimates: bool = True) -> Iterator[Node]:
        """The jobs that make the inputs of ``node``. Only file names are followed, not input functions."""
        for item in node.rule.input:
            files = item.files if isinstance(item, Estimate) and through_estimates else item
            for pattern in [] if callable(files) else [files] if isinstance(files, str) else files:
                file = str(pattern).replace("<results>", self._results).format_map(dict(node.wildcards))
                yield from self._makers(file)

    def _find_makers(self, file: str) -> list[Node]:
        return [_node(rule, rule.get_wildcards(file)) for rule in self.rules if rule.is_producer(file)]

    def sources(self, rule: Any) -> list[Sources]:
        """The data behind an exhibit, directly or through its inputs."""
        return list(filter(None, {own_sources(node.rule) for node in self.lineage(Node(rule))}))

    def needs_estimation(self, rule: Any) -> bool:
        return any(node.rule.params.get("estimation") for node in self.lineage(Node(rule), False))

    def track(self) -> None:
        """Give each rule the param ``provenance``, so that new code or a new seed reruns it.

        Its input ``upstream`` holds the records of the data behind it, and a rule with ``shell:`` gets
        ``job``, which stands in for a script's ``snakemake`` object.
        """
        for rule in self.rules:
            given = dict(rule.params.items())
            rule.set_input(upstream=partial(self._upstream, rule))
            rule.set_params(provenance=partial(self.provenance, rule))
            if rule.shellcmd:
                rule.set_params(job=partial(self._as_json, rule, given))

    def provenance(self, rule: Any, wildcards: Any = None) -> dict[str, Any]:
        function, own = rule.params.get("function"), own_sources(rule)
        script = Path(rule.params.get("script") or Path(str(rule.basedir), rule.script or "")).resolve()
        inputs = [item for node in self.lineage(_node(rule, wildcards)) for item in node.rule.input]
        return {
            "rule": rule.name,
            "kind": kind_of(rule),
            "title": (rule.docstring or "").strip().partition("\n")[0].removesuffix("."),
            "function": function or "/".join(script.parts[-4:]),
            "declared": bool(function),
            "code": self.tree.digest(function.partition(":")[0] if function else script),
            **{key: self._config[key] for key in ("seed", "scale")},
            "parameters": "estimated" if any(isinstance(item, Estimate) for item in inputs) else "published",
            "sources": own.names if own else {},
            "sample": own and own.sample,
        }

    def _upstream(self, rule: Any, wildcards: Any) -> list[str]:
        node = _node(rule, wildcards)
        readers = [other for other in self.lineage(node) - {node} if own_sources(other.rule)]
        return sorted(other.rule.output.record.apply_wildcards(dict(other.wildcards)) for other in readers)

    def _as_json(self, rule: Any, given: Any, wildcards: Any, input: Any, output: Any, threads: int) -> str:
        params = {name: value for name, value in given.items() if not callable(value) and name != "script"}
        params["provenance"] = self.provenance(rule, wildcards)
        parts = {"input": input, "output": output, "params": params, "wildcards": wildcards}
        job = {name: dict(part.items()) for name, part in parts.items()}
        return json.dumps(job | {"threads": threads, "config": {"data": self._config["data"]}}, default=str)


def _node(rule: Any, wildcards: Any) -> Node:
    return Node(rule, tuple(sorted(wildcards.items())) if wildcards else ())
