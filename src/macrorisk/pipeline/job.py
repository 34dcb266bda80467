"""What a rule's function is given."""

import csv
import hashlib
import json
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any

from macrorisk.errors import InputError

if TYPE_CHECKING:
    from macrorisk.data.store import DataStore

_ARRAYS_KIND, _ARRAYS_VERSION = "workflow product", 1


@dataclass(frozen=True)
class Job:
    """One run of one step. Every field has a default, so a test can call a step's function directly."""

    settings: dict[str, Any] = field(default_factory=dict)
    inputs: dict[str, Any] = field(default_factory=dict)
    """A path, or a list of paths, under each name that the rule declares."""
    outputs: dict[str, Path] = field(default_factory=dict)
    wildcards: dict[str, str] = field(default_factory=dict)
    seed: int = 0
    scale: str = "laptop"
    threads: int = 1
    code: str = ""
    """The hash of the step's module and its imports, fit to key a checkpoint."""
    store: "DataStore | None" = None

    @property
    def output(self) -> Path:
        """The first output file."""
        return next(iter(self.outputs.values()))

    @property
    def data(self) -> "DataStore":
        if self.store is None:
            raise InputError("this step reads data, so its rule must name them in data=[...].")
        return self.store

    @property
    def parameters(self) -> dict[str, float]:
        """Changes to the published parameters: none, unless the config says ``parameters: estimated``.

        They come from the columns ``parameter`` and ``mean`` of the input named ``estimates``.
        """
        if "estimates" not in self.inputs:
            return {}
        with self.inputs["estimates"].open(encoding="utf-8", newline="") as file:
            return {row["parameter"]: float(row["mean"]) for row in csv.DictReader(file)}

    def seed_for(self, *labels: object) -> int:
        """A 31-bit seed that depends only on the run's seed and ``labels``, for independent streams."""
        digest = hashlib.sha256(json.dumps([self.seed, *map(str, labels)]).encode()).digest()
        return int.from_bytes(digest[:4], "big") >> 1

    def load(self, name: str) -> Any:
        """Read an input as the runner saved it; a list of files gives a list."""
        paths = self.inputs[name]
        return [load_value(path) for path in paths] if isinstance(paths, list) else load_value(paths)


def save_value(value: Any, path: Path) -> None:
    """Save a DataFrame as ``.csv``, a mapping of arrays as ``.npz``, or plain values as ``.json``.

    A DataFrame's index is kept, as columns, only if it is named.
    """
    from macrorisk.storage import atomic_write, save_arrays

    if path.suffix == ".npz":
        save_arrays(path, _ARRAYS_KIND, _ARRAYS_VERSION, value)
        return
    with atomic_write(path) as temporary:
        if path.suffix == ".csv":
            value.to_csv(temporary, index=any(value.index.names))
        elif path.suffix == ".json":
            text = json.dumps(value, indent=1, ensure_ascii=False, default=lambda array: array.tolist())
            temporary.write_text(text + "\n", encoding="utf-8")
        else:
            raise InputError(f"{path}: a step that returns its result writes .csv, .npz or .json.")


def load_value(path: Path) -> Any:
    """The inverse of `save_value`."""
    if path.suffix == ".npz":
        from macrorisk.storage import load_arrays

        return load_arrays(path, _ARRAYS_KIND, _ARRAYS_VERSION)[0]
    if path.suffix == ".csv":
        import pandas as pd

        return pd.read_csv(path)
    return json.loads(path.read_text(encoding="utf-8"))
