"""Solvers, chosen by name. Each returns a :class:`~macrorisk.solvers.solution.Solution`."""

from __future__ import annotations

import importlib
from typing import TYPE_CHECKING, Any

from macrorisk.errors import InputError, unknown_name

if TYPE_CHECKING:
    from macrorisk.model.declaration import Model, Parameters
    from macrorisk.solvers.solution import Solution

# Name -> module, and the options that the name implies. Modules are imported on first use.
SOLVERS: dict[str, tuple[str, dict[str, Any]]] = {
    "linear": ("macrorisk.solvers.linear", {}),
    "occbin": ("macrorisk.solvers.occbin", {}),
    "global": ("macrorisk.solvers.global_solver.solver", {}),
    "second-order": ("macrorisk.solvers.perturbation.solver", {"order": 2}),
    "third-order": ("macrorisk.solvers.perturbation.solver", {"order": 3}),
    "fourth-order": ("macrorisk.solvers.perturbation.solver", {"order": 4}),
    "risky": ("macrorisk.solvers.perturbation.solver", {"order": 3, "risky": True}),
    "risk-adjusted": ("macrorisk.solvers.risk_adjusted", {}),
}


def solve(model: Model, solver: str | None = None, parameters: Parameters = None, **options: Any) -> Solution:
    """Solve ``model`` with the named solver (by default its own), after changing some ``parameters``.

    Raises:
        NoEquilibriumError: There is no usable solution at these parameter values.
    """
    name = solver or model.solver
    if name not in SOLVERS:
        raise InputError(unknown_name("solver", name, SOLVERS))
    module, implied = SOLVERS[name]
    solution: Solution = importlib.import_module(module).solve(
        model, model.parameter_vector(parameters), **implied, **options
    )
    return solution
