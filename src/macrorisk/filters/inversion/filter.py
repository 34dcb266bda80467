"""From an OccBin solution and data to the inversion filter's likelihood and tables."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from macrorisk.errors import FilterError, InputError, unknown_name
from macrorisk.filters.inversion import kernels
from macrorisk.filters.linear_measurement import observed_rows
from macrorisk.filters.measurement import Measurement
from macrorisk.filters.result import Filtered, Means, tables
from macrorisk.model.declaration import Model, Parameters
from macrorisk.solvers.occbin import (
    HORIZON,
    OccBinSolution,
    Regimes,
    check_options,
    regime_search,
    regimes_of,
    solve,
)

_CAUSES = {
    **{code: f"OccBin's regime search failed, as {cause}" for code, cause in regime_search.CAUSES.items()},
    kernels.SINGULAR: "the shocks do not move the observables independently",
    kernels.NO_SHOCKS: "no shocks were found that reproduce the data",
}
_NO_ROWS = np.zeros(0, dtype=np.int64)


class ExactMeasurement(Measurement):
    """Data without errors, on as many observables as there are shocks.

    Attributes:
        rows: The observables' positions among the variables.
        dropped: The position of the shock that is zero at the bound, or -1 if it is not known.
    """

    def __init__(self, model: Model, data: pd.DataFrame, dropped_shock: str | None = None) -> None:
        if len(model.shocks) != len(model.observables):
            raise InputError(
                f"the inversion filter needs as many shocks as observables, and model {model.name!r} has "
                f"{len(model.shocks)} shocks and {len(model.observables)} observables. "
                "Use the Kalman or particle filter."
            )
        if dropped_shock is not None and dropped_shock not in model.shocks:
            raise InputError(unknown_name("shock", dropped_shock, model.shocks))
        self.rows = observed_rows(model)
        super().__init__(model, data)
        shock = dropped_shock or _shock_behind_bound(model)
        self.dropped = -1 if shock is None else list(model.shocks).index(shock)


def inversion_filter(
    solution: OccBinSolution,
    data: pd.DataFrame,
    *,
    dropped_shock: str | None = None,
    variables: Sequence[str] | None = None,
) -> Filtered:
    """Find the shocks with which an OccBin solution reproduces ``data``.

    Args:
        solution: From ``solve(model, "occbin")``.
        data: As for `macrorisk.likelihood`.
        dropped_shock: The shock that is zero where the bounded observable is dropped. By default it is the
            one shock in the equation of the variable that the bound applies to, such as the notional rate.
        variables: Those to report; by default the model's ``reported``.

    Returns:
        The log likelihood, and each quarter's states, shocks, variables and observables. The data reveal
        them, so ``"mean"`` is the only statistic.
    """
    if not isinstance(solution, OccBinSolution):
        raise InputError(
            f"the inversion filter needs an OccBin solution, not {solution!r}. Use the particle filter."
        )
    measured = ExactMeasurement(solution.model, data, dropped_shock)
    return _filtered(solution, measured, solution.reported(variables))


def log_likelihood(regimes: Regimes, measured: ExactMeasurement) -> float:
    """The log likelihood alone, from the solution's matrices."""
    return _run(regimes, measured, _NO_ROWS)[0]


class InversionFilter:
    """`inversion_filter` for one model and data set. Call it with all parameters for the log likelihood."""

    def __init__(
        self, model: Model, data: pd.DataFrame, dropped_shock: str | None = None, horizon: int = HORIZON
    ) -> None:
        check_options(model, horizon)
        self.model, self._horizon = model, horizon
        self._measured = ExactMeasurement(model, data, dropped_shock)

    def __call__(self, parameters: np.ndarray, seed: int = 0) -> float:
        return log_likelihood(regimes_of(self.model, parameters, self._horizon), self._measured)

    def run(self, parameters: Parameters = None) -> Means:
        """The log likelihood, all variables with ``at_bound``, and the shocks, at changed parameters."""
        solution = solve(self.model, self.model.parameter_vector(parameters), horizon=self._horizon)
        return Means(_filtered(solution, self._measured, solution.variable_names))


def _filtered(solution: OccBinSolution, measured: ExactMeasurement, names: Sequence[str]) -> Filtered:
    rows = solution.variable_rows([*solution.state_names, *measured.names, *names])
    value, variables, shocks = _run(solution.regimes, measured, np.arange(len(solution.model.variables)))
    values = np.hstack([variables[:, rows], shocks])[:, None]
    groups = {
        "states": solution.state_names,
        "observables": measured.names,
        "variables": names,
        "shocks": solution.shock_names,
    }
    return Filtered(log_likelihood=value, **tables(values, measured.index, (), **groups))


def _run(
    regimes: Regimes, measured: ExactMeasurement, wanted: np.ndarray
) -> tuple[float, np.ndarray, np.ndarray]:
    """The log likelihood, the ``wanted`` variables followed by ``at_bound``, and the shocks."""
    failure, quarter, value, variables, shocks = kernels.invert(
        *regimes, measured.model.local.lagged, measured.rows, wanted, measured.values, measured.dropped
    )
    if not failure:
        return value, variables, shocks
    when = measured.quarter(quarter)
    if failure == kernels.MISSING:
        raise InputError(
            f"an observation is missing in {when}, and the inversion filter can drop only the "
            "bounded observable. Use the Kalman or particle filter."
        )
    if failure == kernels.UNKNOWN_SHOCK:
        raise InputError(
            f"the data are at the bound in {when}, and the equations do not say which shock is then "
            "zero. Name it with dropped_shock."
        )
    raise FilterError(f"the inversion filter failed in {when}: {_CAUSES[failure]}.")


def _shock_behind_bound(model: Model) -> str | None:
    """The first shock met on following definitions ``x = ...`` back from the bound, if it is met alone."""
    symbolic = model.symbolic
    definitions = {
        left: right.free_symbols for left, right in symbolic.sides.values() if left in symbolic.current
    }
    reached = set().union(*(constraint.free_symbols for constraint in symbolic.constraints))
    for _ in model.variables:
        found = [name for name, shock in zip(model.shocks, symbolic.shocks, strict=True) if shock in reached]
        if found:
            return found[0] if len(found) == 1 else None
        reached = reached.union(*(definitions.get(name, ()) for name in reached))
    return None
