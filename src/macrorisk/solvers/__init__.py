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
    CloudOptions,
    GlobalOptions,
    NoOptions,
    OccBinOptions,
    PerturbationOptions,
    RiskAdjustedOptions,
    RiskyOptions,
    SolverOptions,
    TensorOptions,
    check_names,
)

if TYPE_CHECKING:
    from macrorisk.model.declaration import Model, Parameters
    from macrorisk.solvers.first_order import LinearSolution
    from macrorisk.solvers.global_solver import GlobalSolution
    from macrorisk.solvers.global_solver.cloud import CloudSolution
    from macrorisk.solvers.occbin import OccBinSolution
    from macrorisk.solvers.perturbation import PerturbationSolution
    from macrorisk.solvers.risk_adjusted import RiskAdjustedSolution
    from macrorisk.solvers.solution import Solution

# Name -> the package, which is imported on first use; its options; and the arguments that the name implies.
SOLVERS: dict[str, tuple[str, type, dict[str, int | bool]]] = {
    "linear": ("macrorisk.solvers.first_order", NoOptions, {}),
    "occbin": ("macrorisk.solvers.occbin", OccBinOptions, {}),
    "global": ("macrorisk.solvers.global_solver", GlobalOptions, {}),  # One of the next two: see `method_of`.
    "tensor": ("macrorisk.solvers.global_solver", TensorOptions, {}),
    "cloud": ("macrorisk.solvers.global_solver.cloud", CloudOptions, {}),
    "second-order": ("macrorisk.solvers.perturbation", PerturbationOptions, {"order": 2}),
    "third-order": ("macrorisk.solvers.perturbation", PerturbationOptions, {"order": 3}),
    "fourth-order": ("macrorisk.solvers.perturbation", PerturbationOptions, {"order": 4}),
    "risky": ("macrorisk.solvers.perturbation", RiskyOptions, {"order": 3, "risky": True}),
    "risk-adjusted": ("macrorisk.solvers.risk_adjusted", RiskAdjustedOptions, {}),
}


def method_of(model: Model, solver: str | None = None) -> str:
    """What a solver's name means for ``model``: ``global`` is ``tensor`` with a grid, else ``cloud``."""
    name = solver or model.solver
    return name if name != "global" else "cloud" if model.grid is None else "tensor"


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
    model: Model, solver: Literal["tensor"], parameters: Parameters = None, **options: Unpack[TensorOptions]
) -> GlobalSolution: ...
@overload
def solve(
    model: Model, solver: Literal["cloud"], parameters: Parameters = None, **options: Unpack[CloudOptions]
) -> CloudSolution: ...
@overload
def solve(
    model: Model, solver: Literal["global"], parameters: Parameters = None, **options: Unpack[GlobalOptions]
) -> GlobalSolution | Any: ...  # Any stands for a CloudSolution, so that a model with a grid needs no cast.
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
        solver: ``linear``, ``occbin``, ``tensor``, ``cloud``, ``second-order``, ``third-order``,
            ``fourth-order``, ``risky`` or ``risk-adjusted``. ``global`` is ``tensor`` if the model has a
            grid, and ``cloud`` if not. By default the model's own.
        parameters: The values to change, by name, or a vector of all of them.
        options: The solver's own, which `macrorisk.solvers.options` describes. ``occbin`` takes ``horizon``.
            Both global solvers take ``points``, ``degree``, ``tolerance``, ``max_sweeps`` and ``start``;
            ``tensor`` also ``memory`` and ``algorithm``, and ``cloud`` also ``seed``, ``reference``
            and ``check``.
            Perturbation takes ``skewness``, ``linearized`` and ``multipliers``, and if risky
            ``tolerance``, ``max_iterations`` and ``start``. ``risk-adjusted`` takes ``without``.

    Returns:
        The solver's kind of `Solution`, which every analysis and the particle filter take. All but
        ``occbin`` and the global ones ignore bounds, and warn of that the first time they solve a model.

    Raises:
        InputError: The solver, an option or a parameter is unknown.
        NoEquilibriumError: There is no usable solution at these parameter values.
    """
    name = method_of(model, solver)
    check_names(f"the {solver or model.solver} solver", options, options_of(name))
    package, _, implied = SOLVERS[name]
    vector = model.parameter_vector(parameters)
    solution: Solution = importlib.import_module(package).solve(model, vector, **implied, **options)
    options.pop("start", None)  # Or each warm start would keep all earlier solutions in memory.
    solution.solver, solution.options = name, options
    warn_if_ignored(model, name)
    return solution
