"""From a linear solution and data to the Kalman filter's likelihood and tables."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
from scipy.special import ndtri

from macrorisk.errors import FilterError, InputError
from macrorisk.filters.kalman import kernels
from macrorisk.filters.linear_measurement import LinearMeasurement
from macrorisk.filters.measurement import MeasurementError
from macrorisk.filters.result import PROBABILITIES, Filtered, Means, check_probabilities, tables
from macrorisk.model.declaration import Model, Parameters
from macrorisk.solvers.first_order import LinearSolution, LinearStateSpace, linear_state_space, solve

_NO_ROWS = np.zeros(0, dtype=np.int64)


def kalman_filter(
    solution: LinearSolution,
    data: pd.DataFrame,
    *,
    measurement_error: MeasurementError = None,
    variables: Sequence[str] | None = None,
    probabilities: Sequence[float] = PROBABILITIES,
) -> Filtered:
    """Filter ``data`` under a linear solution.

    Args:
        solution: From ``solve(model, "linear")``.
        data, measurement_error: As for `macrorisk.likelihood`.
        variables: Those to report; by default the model's ``reported``.
        probabilities: Of the quantiles to report beside the means.

    Returns:
        The log likelihood, and each quarter's states, shocks, variables and observables. All are exact,
        unless an observable in ``model.logs`` has a measurement error, which draws a warning.
    """
    if not isinstance(solution, LinearSolution):
        raise InputError(
            f"the Kalman filter needs a linear solution, not {solution!r}. Use the particle filter."
        )
    check_probabilities(probabilities)
    measured = LinearMeasurement(solution.model, data, measurement_error)
    return _filtered(solution, measured, solution.reported(variables), probabilities)


def log_likelihood(space: LinearStateSpace, measured: LinearMeasurement) -> float:
    """The log likelihood alone, from the solution's matrices."""
    return _run(space, measured, space.policy, _NO_ROWS)[0]


class KalmanFilter:
    """`kalman_filter` for one model and data set. Call it with all parameters for the log likelihood."""

    def __init__(self, model: Model, data: pd.DataFrame, measurement_error: MeasurementError = None) -> None:
        self.model, self._measured = model, LinearMeasurement(model, data, measurement_error)

    def __call__(self, parameters: np.ndarray, seed: int = 0) -> float:
        return log_likelihood(linear_state_space(self.model, parameters), self._measured)

    def run(self, parameters: Parameters = None) -> Means:
        """The log likelihood, and the filtered means of all variables and shocks, at changed parameters."""
        solution = solve(self.model, self.model.parameter_vector(parameters))
        return Means(_filtered(solution, self._measured, solution.variable_names, ()))


def _filtered(
    solution: LinearSolution,
    measured: LinearMeasurement,
    names: Sequence[str],
    probabilities: Sequence[float],
) -> Filtered:
    space = solution.state_space
    n, n_states, n_shocks = len(space.policy), len(space.states), len(solution.shock_names)
    # The shocks join the variables, as rows that load on themselves.
    policy = np.vstack([space.policy, np.eye(n_shocks, n_states + n_shocks, n_states)])
    others = np.concatenate([solution.variable_rows(names), n + np.arange(n_shocks)])
    value, means, variances = _run(space, measured, policy, others)

    rows = np.concatenate([space.states, measured.rows, others])
    means += np.pad(space.centre, (0, n_shocks))[rows]
    spreads, scores = (
        np.sqrt(np.maximum(variances, 0))[:, None],
        ndtri(np.array(probabilities, float))[:, None],
    )
    quantiles = means[:, None] + spreads * np.where(spreads > 0, scores, 0)
    values = np.concatenate([means[:, None], quantiles], axis=1)
    lognormal = np.pad(space.in_logs, (0, n_shocks))[rows] & (np.arange(len(rows)) >= n_states)
    values[:, 0, lognormal] += variances[:, lognormal] / 2
    values[..., lognormal] = np.exp(values[..., lognormal])
    groups = {
        "states": solution.state_names,
        "observables": measured.names,
        "variables": names,
        "shocks": solution.shock_names,
    }
    return Filtered(log_likelihood=value, **tables(values, measured.index, probabilities, **groups))


def _run(
    space: LinearStateSpace, measured: LinearMeasurement, policy: np.ndarray, others: np.ndarray
) -> tuple[float, np.ndarray, np.ndarray]:
    """The log likelihood, and the moments of the states, the observables and the ``others`` of ``policy``."""
    states, unconditional = space.states, None
    if measured.approximate:
        unconditional = kernels.unconditional_variances(policy, states, measured.rows)
    values, error_sd, log_jacobian = measured.observations(space.point, unconditional)
    by_quarter = error_sd if error_sd.ndim == 2 else error_sd[None]
    failure, value, means, variances = kernels.run_filter(
        policy, states, measured.rows, others, space.centre, values, by_quarter
    )
    if failure == kernels.UNIT_ROOT:
        raise FilterError(
            f"model {space.model.name!r} has a unit root, so the Kalman filter has no stationary "
            "distribution to start from."
        )
    if failure:
        raise FilterError(
            f"the Kalman filter failed in {measured.quarter(failure - 1)}: the "
            "model predicts one observable exactly from the others. Add measurement error or a shock."
        )
    return value + log_jacobian, means, variances
