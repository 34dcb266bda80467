"""Uncertainty and the zero lower bound: models, solvers, filters and estimation.

The names in ``__all__`` are the public API. Each is imported on first use, so start-up stays fast.
"""

import importlib
from typing import Any

_MODULES = {
    "model.declaration": "Model",
    "model.grid": "Grid Rouwenhorst Uniform",
    "model.switching": "Chain Switching",
    "papers": "load_model",
    "solvers": "solve",
    "solvers.solution": "Solution",
    "solvers.global_solver.solution": "load_solution",
    "solvers.global_solver.direct": "euler_errors",
    "analysis.simulation": "simulate",
    "analysis.moments": "moments",
    "analysis.girf": "girf",
    "analysis.fevd": "fevd",
    "analysis.euler": "EulerEquation decompose",
    "data.user_files": "read_observables",
    "filters": "likelihood",
    "filters.particle": "particle_filter",
    "estimation.priors": "Normal Beta Gamma InverseGamma InverseGammaVariance MomentPrior",
    "estimation.estimate": "estimate",
    "estimation.posterior": "Posterior",
    "errors": "MacroriskError NoEquilibriumError",
}
_PUBLIC = {name: module for module, names in _MODULES.items() for name in names.split()}
__all__ = list(_PUBLIC)


def __getattr__(name: str) -> Any:
    if name not in _PUBLIC:
        raise AttributeError(f"module 'macrorisk' has no attribute {name!r}")
    return getattr(importlib.import_module(f"macrorisk.{_PUBLIC[name]}"), name)


def __dir__() -> list[str]:
    return __all__
