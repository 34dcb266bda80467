"""What the files of both global solvers have in common. Version 2 adds the cloud solver's."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from macrorisk.errors import StorageError
from macrorisk.model.declaration import Model
from macrorisk.solvers.solution import Solution

KIND, VERSION = "global solution", 2


def described(solution: Solution, equations: Mapping[str, str], point: np.ndarray) -> dict[str, Any]:
    """The metadata that say what was solved."""
    return {
        "model": solution.model.name,
        "equations": equations,
        "parameters": solution.parameters,
        "steady_state": _steady_state(solution.model, point),
        "diagnostics": {name: value for name, value in solution.diagnostics.items() if math.isfinite(value)},
    }


def require_same_steady_state(stored: Mapping[str, Any], model: Model, point: np.ndarray, path: str) -> None:
    steady = _steady_state(model, point)
    for name, value in stored["steady_state"].items():
        if not math.isclose(steady.get(name, value), value, rel_tol=1e-7, abs_tol=1e-9):
            raise StorageError(f"{path} has another steady state of {name} than model {model.name!r}.")


def _steady_state(model: Model, point: np.ndarray) -> dict[str, float]:
    values = dict(zip(model.point_names, point.tolist(), strict=True))
    return {name: values[name] for name in model.declared_names}
