"""One job as its script sees it: inputs to load, settings and data to pass on, and a result to save."""

import csv
import time
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from macrorisk.data.store import DataStore
from macrorisk.errors import InputError
from macrorisk.reporting.records import DataUsed, with_upstream, write_record
from macrorisk.seeds import seed_for
from macrorisk.storage import load_value, save_value


@dataclass(frozen=True)
class Job:
    """Made by `macrorisk.pipeline.running.start`. Every field has a default, for tests."""

    settings: dict[str, Any] = field(default_factory=dict)
    """The rule's params."""
    inputs: dict[str, Any] = field(default_factory=dict)
    """A path, or a list of paths, under each name that the rule declares."""
    outputs: dict[str, Path] = field(default_factory=dict)
    wildcards: dict[str, str] = field(default_factory=dict)
    seed: int = 0
    scale: str = "laptop"
    threads: int = 1
    code: str = ""
    """The hash of the script and its imports, fit to key a checkpoint."""
    store: DataStore | None = None
    provenance: dict[str, Any] = field(default_factory=dict)
    """What the graph knows of the job; see `macrorisk.pipeline.graph.Graph.track`."""
    started: float = field(default_factory=time.perf_counter)

    @property
    def output(self) -> Path:
        """The first output file."""
        return next(iter(self.outputs.values()))

    @property
    def data(self) -> DataStore:
        if self.store is None:
            raise InputError("this step reads data, so its rule must name the sources among its inputs.")
        return self.store

    @property
    def parameters(self) -> dict[str, float]:
        """Changes to the published parameters: the input ``estimates``, under ``parameters: estimated``."""
        return self.means("estimates")

    def means(self, name: str) -> dict[str, float]:
        """The columns ``parameter`` and ``mean`` of an input; empty if the job has no such input."""
        if name not in self.inputs:
            return {}
        with self.inputs[name].open(encoding="utf-8", newline="") as file:
            return {row["parameter"]: float(row["mean"]) for row in csv.DictReader(file)}

    def seed_for(self, *labels: object) -> int:
        return seed_for(self.seed, *labels)

    def load(self, name: str) -> Any:
        """Read a ``.csv``, ``.npz`` or ``.json`` input as `save` wrote it; a list of files gives a list."""
        paths = self.inputs[name]
        return [load_value(path) for path in paths] if isinstance(paths, list) else load_value(paths)

    def save(self, result: Any) -> None:
        """Write ``result`` to the outputs, then its record. Several outputs take a dict by name."""
        made, shown = self.provenance, {}
        used = with_upstream(self._data_used(), made["upstream"])
        if made["kind"]:
            if made["kind"] not in (kind.__name__ for kind in type(result).__mro__):
                raise InputError(f"{made['function']} must return a {made['kind']}.")
            shown = result.save(self.outputs, made["title"], used)
        elif result is not None:
            for name, value in (
                result if len(self.outputs) > 1 else {next(iter(self.outputs)): result}
            ).items():
                # A solution or a posterior saves itself.
                getattr(type(value), "save", save_value)(value, self.outputs[name])
        facts = {key: made[key] for key in ("function", "scale", "parameters", "seed", "code")}
        facts |= {"settings": self.settings, "parameter_values": self.parameters, **used}
        write_record(made["record"], facts | {"seconds": round(time.perf_counter() - self.started, 2)}, shown)

    def _data_used(self) -> DataUsed:
        if self.store is None:
            return {"data": {}, "lacks": {}, "mixed": []}
        store, declared = self.store, self.provenance["sources"]
        if (unnamed := store.used().keys() - declared.keys()) and not self.provenance["declared"]:
            raise InputError(f"the rule must name {', '.join(sorted(unnamed))} among its sources.")
        lacks = {name: why for name, why in declared.items() if why and not store.available(name)}
        lacks |= {name: f"In place of {name}: {what}." for name, what in store.stand_ins().items()}
        mixed = [store.mixed_vintages()] if store.mixed_vintages() else []
        return {"data": {name: store.vintage(name) for name in store.used()}, "lacks": lacks, "mixed": mixed}
