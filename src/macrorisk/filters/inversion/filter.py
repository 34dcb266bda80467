"""From an OccBin solution and data to the inversion filter's likelihood and tables."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd

from macrorisk.errors import FilterError, InputError, unknown_name
from macrorisk.filters.bounds import warn_near_bounds
from macrorisk.filters.inversion import kernels
from macrorisk.filters.inversion.singularity import collinear, unmoved
from macrorisk.filters.linear_measurement import observed_rows
from macrorisk.filters.measurement import Measurement, MeasurementError
from macrorisk.filters.options import DroppedShock
from macrorisk.filters.result import Filtered, Means, tables
from macrorisk.model.declaration import Model, Parameters
from macrorisk.model.names import is_added
from macrorisk.solvers.occbin import (
    HORIZON,
    OccBinSolution,
    Regimes,
    check_options,
    regime_search,
    regimes_of,
    solve,
)
from macrorisk.solvers.occbin.wedges import MOST_BOUNDS

_CAUSES = {
    **{code: f"OccBin's regime search failed, as {cause}" for code, cause in regime_search.CAUSES.items()},
    kernels.NO_SHOCKS: "no shocks were found that reproduce the data",
}
_NO_ROWS = np.zeros(0, dtype=np.int64)


class ExactMeasurement(Measurement):
    """Data without errors, on as many observables as there are shocks.

    Attributes:
        rows: The observables' positions among the variables.
        dropped: For each bound and observable, the position of the shock that is zero where that bound holds
            it, or -1 if that is not known.
    """

    def __init__(
        self,
        model: Model,
        data: pd.DataFrame,
        dropped_shock: DroppedShock = None,
        error: MeasurementError = None,
    ) -> None:
        if len(model.shocks) != len(model.observables):
            raise InputError(
                f"the inversion filter needs as many shocks as observables, and model {model.name!r} has "
                f"{len(model.shocks)} shocks ({', '.join(model.shocks)}) and {len(model.observables)} "
                f"observables ({', '.join(model.observables)}). Use the Kalman or particle filter."
            )
        self.dropped = _dropped_shocks(model, dropped_shock)
        self.rows = observed_rows(model)
        super().__init__(model, data, error)
        self._refuse_errors(self.sd(np.zeros(len(model.parameters))))
        self._may_have_errors = bool(self.noisy)
        warn_near_bounds(model, self.values, self.quarter, kernels.SINGLE_PRECISION)

    def check_exact(self, parameters: np.ndarray) -> None:
        """Refuse ``parameters`` that give an observable a measurement error."""
        if self._may_have_errors:
            self._refuse_errors(self.sd(parameters))

    def _refuse_errors(self, sd: np.ndarray) -> None:
        if noisy := [name for name, size in zip(self.names, sd, strict=True) if size]:
            raise InputError(
                f"the inversion filter allows no measurement error, and there is one on {', '.join(noisy)}. "
                "Use the Kalman or particle filter, or take the data as exact with measurement_error=0 "
                "(--measurement-error 0)."
            )


def inversion_filter(
    solution: OccBinSolution,
    data: pd.DataFrame,
    *,
    dropped_shock: DroppedShock = None,
    measurement_error: MeasurementError = None,
    variables: Sequence[str] | None = None,
) -> Filtered:
    """Find the shocks with which an OccBin solution reproduces ``data``.

    Args:
        solution: From ``solve(model, "occbin")``.
        data: As for `macrorisk.likelihood`.
        dropped_shock: The shock that is zero where the bounded observable is dropped, or a mapping from each
            such observable to its shock. By default it is the one shock in the equation of the variable that
            the bound applies to, such as the notional rate.
        measurement_error: 0 takes the data as exact although the model declares errors. Any error is refused.
        variables: Those to report; by default the model's ``reported``.

    Returns:
        The log likelihood, and each quarter's states, shocks, variables and observables. The data reveal
        them, so ``"mean"`` is the only statistic.
    """
    if not isinstance(solution, OccBinSolution):
        raise InputError(
            f"the inversion filter needs an OccBin solution, not {solution!r}. Use the particle filter."
        )
    measured = ExactMeasurement(solution.model, data, dropped_shock, measurement_error)
    return filtered_history(solution, measured, solution.reported(variables))


class InversionFilter:
    """`inversion_filter` for one model and data set. Call it with all parameters for the log likelihood."""

    def __init__(
        self,
        model: Model,
        data: pd.DataFrame,
        dropped_shock: DroppedShock = None,
        horizon: int = HORIZON,
        *,
        measurement_error: MeasurementError = None,
    ) -> None:
        check_options(model, horizon)
        self.model, self._horizon = model, horizon
        self._measured = ExactMeasurement(model, data, dropped_shock, measurement_error)

    def __call__(self, parameters: np.ndarray, seed: int = 0) -> float:
        self._measured.check_exact(parameters)
        regimes = regimes_of(self.model, parameters, self._horizon)
        return _run(regimes, parameters, self._measured, _NO_ROWS)[0]

    def run(self, parameters: Parameters = None) -> Means:
        """The log likelihood, all variables with ``at_bound``, and the shocks, at changed parameters."""
        solution = solve(self.model, self.model.parameter_vector(parameters), horizon=self._horizon)
        names = [name for name in solution.variable_names if not is_added(name)]
        return Means(filtered_history(solution, self._measured, names))


def filtered_history(solution: OccBinSolution, measured: ExactMeasurement, names: Sequence[str]) -> Filtered:
    parameters = np.array(list(solution.parameters.values()))
    measured.check_exact(parameters)
    rows = solution.variable_rows([*solution.state_names, *measured.names, *names])
    value, variables, shocks = _run(
        solution.regimes, parameters, measured, np.arange(len(solution.model.variables))
    )
    values = np.hstack([variables[:, rows], shocks])[:, None]
    groups = {
        "states": solution.state_names,
        "observables": measured.names,
        "variables": names,
        "shocks": solution.shock_names,
    }
    return Filtered(log_likelihood=value, **tables(values, measured.index, (), **groups))


def _run(
    regimes: Regimes, parameters: np.ndarray, measured: ExactMeasurement, wanted: np.ndarray
) -> tuple[float, np.ndarray, np.ndarray]:
    """The log likelihood, the ``wanted`` variables followed by ``at_bound``, and the shocks."""
    slopes = np.empty((len(measured.rows), len(measured.rows)))
    failure, quarter, value, variables, shocks = kernels.invert(
        *regimes,
        measured.model.local.lagged,
        measured.rows,
        wanted,
        measured.values,
        measured.dropped,
        slopes,
    )
    if failure in (kernels.DOUBTFUL, kernels.NO_SHOCKS, kernels.SINGULAR) and (
        still := unmoved(measured.model, parameters, regimes, measured.rows)
    ):
        raise FilterError(f"the inversion filter failed in {measured.quarter(0)}: {still}.")
    if failure >= 0:
        return value, variables, shocks
    when = measured.quarter(quarter)
    if failure == kernels.MISSING:
        raise InputError(
            f"an observation is missing in {when}, and the inversion filter can drop only the "
            "bounded observables. Use the Kalman or particle filter."
        )
    if failure == kernels.UNKNOWN_SHOCK:
        raise InputError(
            f"the data are at the bound in {when}, and the equations do not say which shock is then "
            "zero. Name it with dropped_shock, or with two bounds give that a shock for each observable."
        )
    if failure == kernels.SINGULAR:
        raise FilterError(f"the inversion filter failed in {when}: {collinear(measured.model, slopes)}.")
    raise FilterError(f"the inversion filter failed in {when}: {_CAUSES[failure]}.")


def _dropped_shocks(model: Model, chosen: DroppedShock) -> np.ndarray:
    """The attribute ``dropped`` of `ExactMeasurement`."""
    if not isinstance(chosen, Mapping):
        chosen = {} if chosen is None else dict.fromkeys(model.observables, chosen)
    shocks = list(model.shocks)
    dropped = np.full((MOST_BOUNDS, len(model.observables)), -1)
    if len(chosen) < len(model.observables):
        for bound, constraint in enumerate(model.symbolic.constraints):
            dropped[bound] = _shock_behind(model, constraint.free_symbols)
    for name, shock in chosen.items():
        if name not in model.observables:
            raise InputError(unknown_name("observable in dropped_shock", name, model.observables))
        if shock not in shocks:
            raise InputError(unknown_name("shock", str(shock), shocks))
        dropped[:, list(model.observables).index(name)] = shocks.index(shock)
    return dropped


def _shock_behind(model: Model, reached: set[object]) -> int:
    """The first shock met on following definitions ``x = ...`` back from symbols, or -1 if not alone."""
    symbolic = model.symbolic
    definitions = {
        left: right.free_symbols for left, right in symbolic.sides.values() if left in symbolic.current
    }
    for _ in model.variables:
        found = [k for k, shock in enumerate(symbolic.shocks) if shock in reached]
        if found:
            return found[0] if len(found) == 1 else -1
        reached = reached.union(*(definitions.get(name, ()) for name in reached))
    return -1
