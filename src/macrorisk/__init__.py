"""Uncertainty and the zero lower bound: models, solvers, filters and estimation.

The names in ``__all__`` are the public API. Each is imported on first use, so start-up stays fast.
"""

import importlib
from typing import Any

_PUBLIC = {
    "Model": "model.declaration",
    "Grid": "model.grid",
    "Rouwenhorst": "model.grid",
    "Uniform": "model.grid",
    "load_model": "papers",
    "solve": "solvers",
    "Solution": "solvers.solution",
    "MacroriskError": "errors",
    "NoEquilibriumError": "errors",
}
__all__ = list(_PUBLIC)


def __getattr__(name: str) -> Any:
    if name not in _PUBLIC:
        raise AttributeError(f"module 'macrorisk' has no attribute {name!r}")
    return getattr(importlib.import_module(f"macrorisk.{_PUBLIC[name]}"), name)


def __dir__() -> list[str]:
    return __all__
