"""Solvers, chosen by name. Each returns a :class:`~macrorisk.solvers.solution.Solution`.

To add one, write a package with a function ``solve(model, parameters, *, ...)``, declare its keywords in
``options.py``, and give it a row in `SOLVERS` and an overload of `solve`.
"""

from __future__ import annotations

import importlib
from typing import TYPE_CHECKING, Any, Literal, Unpack, overload

from macrorisk.errors import InputError, unknown_name
from macrorisk.solvers.ignored_bounds import warn_if_ignored
from macrorisk.solvers.options import (
    GlobalOptions,
    NoOptions,
    OccBinOptions,
    PerturbationOptions,
    RiskAdjustedOptions,
    RiskyOptions,
    SolverOptions,
    check_names,
)

if TYPE_CHECKING:
    from macrorisk.model.declaration import Model, Parameters
    from macrorisk.solvers.first_order import LinearSolution
    from macrorisk.solvers.global_solver import GlobalSolution
    from macrorisk.solvers.occbin import OccBinSolution
    from macrorisk.solvers.perturbation import PerturbationSolution
    from macrorisk.solvers.risk_adjusted import RiskAdjustedSolution
    from macrorisk.solvers.solution import Solution

# Name -> the package, which is imported on first use; its options; and the arguments that the name implies.
SOLVERS: dict[str, tuple[str, type, dict[str, int | bool]]] = {
    "linear": ("macrorisk.solvers.first_order", NoOptions, {}),
    "occbin": ("macrorisk.solvers.occbin", OccBinOptions, {}),
    "global": ("macrorisk.solvers.global_solver", GlobalOptions, {}),
    "second-order": ("macrorisk.solvers.perturbation", PerturbationOptions, {"order": 2}),
    "third-order": ("macrorisk.solvers.perturbation", PerturbationOptions, {"order": 3}),
    "fourth-order": ("macrorisk.solvers.perturbation", PerturbationOptions, {"order": 4}),
    "risky": ("macrorisk.solvers.perturbation", RiskyOptions, {"order": 3, "risky": True}),
    "risk-adjusted": ("macrorisk.solvers.risk_adjusted", RiskAdjustedOptions, {}),
}


def options_of(solver: str) -> type:
    """The class in `macrorisk.solvers.options` that declares the options of the named solver."""
    if solver not in SOLVERS:
        raise InputError(unknown_name("solver", solver, SOLVERS))
    return SOLVERS[solver][1]


@overload
def solve(model: Model, solver: Literal["linear"], parameters: Parameters = None) -> LinearSolution: ...
@overload
def solve(
    model: Model, solver: Literal["occbin"], parameters: Parameters = None, **options: Unpack[OccBinOptions]
) -> OccBinSolution: ...
@overload
def solve(
    model: Model, solver: Literal["global"], parameters: Parameters = None, **options: Unpack[GlobalOptions]
) -> GlobalSolution: ...
@overload
def solve(
    model: Model,
    solver: Literal["second-order", "third-order", "fourth-order"],
    parameters: Parameters = None,
    **options: Unpack[PerturbationOptions],
) -> PerturbationSolution: ...
@overload
def solve(
    model: Model, solver: Literal["risky"], parameters: Parameters = None, **options: Unpack[RiskyOptions]
) -> PerturbationSolution: ...
@overload
def solve(
    model: Model,
    solver: Literal["risk-adjusted"],
    parameters: Parameters = None,
    **options: Unpack[RiskAdjustedOptions],
) -> RiskAdjustedSolution: ...
@overload
def solve(
    model: Model, solver: str | None = None, parameters: Parameters = None, **options: Unpack[SolverOptions]
) -> Solution: ...
def solve(model: Model, solver: str | None = None, parameters: Parameters = None, **options: Any) -> Solution:
    """Solve a model.

    Args:
        model: The model.
        solver: ``linear``, ``occbin``, ``global``, ``second-order``, ``third-order``, ``fourth-order``,
            ``risky`` or ``risk-adjusted``. By default the model's own.
        parameters: The values to change, by name, or a vector of all of them.
        options: The solver's own, which `macrorisk.solvers.options` describes. ``occbin`` takes ``horizon``.
            ``global`` takes ``points``, ``degree``, ``tolerance``, ``max_sweeps``, ``memory``, ``start`` and
            ``algorithm``. Perturbation takes ``skewness``, ``linearized`` and ``multipliers``, and if risky
            ``tolerance``, ``max_iterations`` and ``start``. ``risk-adjusted`` takes ``without``.

    Returns:
        The solver's kind of `Solution`, which every analysis and the particle filter take. All but
        ``occbin`` and ``global`` ignore bounds, and each warns of that the first time it solves the model.

    Raises:
        InputError: The solver, an option or a parameter is unknown.
        NoEquilibriumError: There is no usable solution at these parameter values.
    """
    name = solver or model.solver
    check_names(f"the {name} solver", options, options_of(name))
    package, _, implied = SOLVERS[name]
    vector = model.parameter_vector(parameters)
    solution: Solution = importlib.import_module(package).solve(model, vector, **implied, **options)
    options.pop("start", None)  # Or each warm start would keep all earlier solutions in memory.
    solution.solver, solution.options = name, options
    warn_if_ignored(model, name)
    return solution
