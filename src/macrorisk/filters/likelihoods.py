"""The one place that joins "solve, then filter" into a function of the parameters.

Filters and solvers are imported when they are chosen, so that the command line starts quickly.
"""

from __future__ import annotations

from collections.abc import Callable
from functools import lru_cache, partial
from typing import TYPE_CHECKING, Any, TypeVar, Unpack

from macrorisk.errors import InputError, unknown_name
from macrorisk.filters.options import PARTICLES, InversionOptions, LikelihoodOptions, Method, ParticleOptions
from macrorisk.solvers import method_of, options_of, solve
from macrorisk.solvers.ignored_bounds import warn_if_ignored
from macrorisk.solvers.options import NoOptions, check_names

if TYPE_CHECKING:
    import numpy as np
    import pandas as pd

    from macrorisk.filters.measurement import MeasurementError
    from macrorisk.model.declaration import Model

Likelihood = Callable[["np.ndarray", int], float]
_Solved = TypeVar("_Solved")
_Measured = TypeVar("_Measured")

FILTER_OPTIONS: dict[str, type] = {
    "kalman": NoOptions,
    "inversion": InversionOptions,
    "particle": ParticleOptions,
    "kim": NoOptions,
}
FILTERS = tuple(FILTER_OPTIONS)
SOLVER_OF_FILTER = {"kalman": "linear", "inversion": "occbin", "kim": "risk-adjusted"}
_FILTER_OF_SOLVER = {solver: name for name, solver in SOLVER_OF_FILTER.items()}


def default_filter(model: Model, solver: str | None = None) -> str:
    """The filter made for the solver, or else the particle filter, which takes any solution."""
    return _FILTER_OF_SOLVER.get(solver or model.solver, "particle")


def check_pair(name: str, solver: str | None) -> None:
    """Refuse a filter that is unknown, or that does not take this solver's solutions."""
    if name not in FILTERS:
        raise InputError(unknown_name("filter", name, FILTERS))
    if solver and solver != SOLVER_OF_FILTER.get(name, solver):
        raise InputError(f"the {name} filter uses the {SOLVER_OF_FILTER[name]} solver, not {solver!r}.")


def likelihood(
    model: Model,
    data: pd.DataFrame,
    filter: str | None = None,
    *,
    measurement_error: MeasurementError = None,
    solver: str | None = None,
    **options: Unpack[LikelihoodOptions],
) -> Callable[[np.ndarray, int], float]:
    """The log likelihood of ``data``, as a function that solves the model and filters.

    Args:
        model: The model.
        data: A row for each quarter and a column for each observable. NaN marks a missing value.
        filter: ``kalman``, ``inversion``, ``kim`` or ``particle``. By default the one made for the solver.
        measurement_error: None for the model's default, a share of each series' sample variance, or a
            mapping of standard deviations.
        solver: As for `macrorisk.solve`. The first three filters use ``linear``, ``occbin`` and
            ``risk-adjusted``. The particle filter takes any, and by default the model's own.
        options: The solver's, as for `macrorisk.solve`, and the filter's, which `macrorisk.filters.options`
            describes: ``dropped_shock`` for the inversion filter, and ``method``, ``particles`` and
            ``burn_in`` for the particle filter.

    Returns:
        A function of ``model.parameter_vector(changes)`` and a seed, which only the particle filter uses.
        It raises `NoEquilibriumError` or `FilterError` at parameters that have no likelihood.

    Raises:
        InputError: The filter, the solver or an option is unknown, or they do not go together.
        DataError: The data lack an observable, or hold something other than numbers.
    """
    name = filter or default_filter(model, solver)
    check_pair(name, solver)
    chosen = method_of(model, SOLVER_OF_FILTER.get(name, solver or model.solver))
    check_names(
        f"the {name} filter on the {chosen} solver", options, FILTER_OPTIONS[name], options_of(chosen)
    )
    given: dict[str, Any] = dict(options)
    joins: dict[str, Callable[..., Likelihood]] = {"kalman": _kalman, "inversion": _inversion, "kim": _kim}
    function = joins.get(name, partial(_particle, solver=chosen))(model, data, measurement_error, **given)
    warn_if_ignored(model, chosen)
    return function


def _solve_then_filter(
    solve: Callable[[np.ndarray], _Solved],
    log_likelihood: Callable[[_Solved, _Measured], float],
    measured: _Measured,
    parameters: np.ndarray,
    seed: int = 0,
) -> float:
    """``solve`` gives a solution's matrices alone. Packing its step too would cost more than the filter."""
    return log_likelihood(solve(parameters), measured)


def _kalman(model: Model, data: pd.DataFrame, error: MeasurementError) -> Likelihood:
    from macrorisk.filters.kalman import log_likelihood
    from macrorisk.filters.linear_measurement import LinearMeasurement
    from macrorisk.solvers.first_order import linear_state_space

    measured = LinearMeasurement(model, data, error)
    return partial(_solve_then_filter, partial(linear_state_space, model), log_likelihood, measured)


def _inversion(model: Model, data: pd.DataFrame, error: MeasurementError, **options: Any) -> Likelihood:
    from macrorisk.filters.inversion import InversionFilter

    return InversionFilter(model, data, measurement_error=error, **options)


def _kim(model: Model, data: pd.DataFrame, error: MeasurementError, **solving: Any) -> Likelihood:
    from macrorisk.filters.kim import log_likelihood
    from macrorisk.filters.linear_measurement import LinearMeasurement
    from macrorisk.solvers.risk_adjusted import Equilibrium

    measured = LinearMeasurement(model, data, error)
    return partial(_solve_then_filter, partial(Equilibrium, model, **solving), log_likelihood, measured)


def _particle(
    model: Model,
    data: pd.DataFrame,
    error: MeasurementError,
    solver: str,
    method: Method = "guided",
    particles: int = PARTICLES,
    burn_in: int | None = None,
    **solving: Any,
) -> Likelihood:
    import numpy as np

    from macrorisk.filters.measurement import Measurement
    from macrorisk.filters.particle import ParticleFilter, check_options

    check_options(method, particles, burn_in)
    measured = Measurement(model, data, error)
    if solver == "cloud":  # Every draw starts from one solution, never from the last draw's.
        solving = {"reference": {}, "check": False} | solving

    @lru_cache(maxsize=1)  # Calls that change only the seed share one solution.
    def prepared(parameters: tuple[float, ...]) -> ParticleFilter:
        return ParticleFilter(solve(model, solver, np.array(parameters), **solving), measured, burn_in)

    return lambda parameters, seed: prepared(tuple(parameters.tolist())).log_likelihood(
        method, particles, seed
    )
