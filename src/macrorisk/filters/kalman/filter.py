"""From a linear solution and data to the Kalman filter's likelihood and tables."""

from collections.abc import Sequence
from functools import partial

import numpy as np
import pandas as pd
from scipy.special import ndtri

from macrorisk.errors import InputError
from macrorisk.filters.kalman import kernels
from macrorisk.filters.kalman.diffuse import detrended_covariance, diffuse_start
from macrorisk.filters.linear_measurement import LinearMeasurement
from macrorisk.filters.measurement import MeasurementError
from macrorisk.filters.result import PROBABILITIES, Filtered, Means, check_probabilities, tables
from macrorisk.filters.singularity import SingularQuarterError, singularity_error
from macrorisk.model.declaration import Model, Parameters
from macrorisk.solvers.first_order import LinearSolution, LinearStateSpace, linear_state_space, solve

_NO_ROWS = np.zeros(0, dtype=np.int64)
_STATIONARY = np.zeros((0, 0))  # The start that the kernel finds for itself.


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
        unless an observable in ``model.logs`` has a measurement error, which draws a warning. A variable
        whose trend the data have not revealed has infinite quantiles around a mean that starts at the steady
        state.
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
        return Means(_filtered(solution, self._measured, self.model.declared_variables, ()))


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
    moves = (spreads > 0) & (scores != 0)  # Either may be infinite.
    quantiles = means[:, None] + np.multiply(spreads, scores, where=moves, out=np.zeros(moves.shape))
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
    unconditional = unconditional_variances(space, measured.rows) if measured.approximate else None
    values, error_sd, log_jacobian = measured.observations(space.point, unconditional, kalman=True)
    by_quarter = error_sd if error_sd.ndim == 2 else error_sd[None]
    try:
        value, means, variances = _recursion(space, policy, measured.rows, others, by_quarter, values)
    except SingularQuarterError as error:
        again = partial(_recursion, space, policy, measured.rows, _NO_ROWS, by_quarter)
        raise singularity_error("Kalman", measured, values, error.quarter, again) from None
    return value + log_jacobian, means, variances


def _recursion(
    space: LinearStateSpace,
    policy: np.ndarray,
    observed: np.ndarray,
    others: np.ndarray,
    error_sd: np.ndarray,
    values: np.ndarray,
) -> tuple[float, np.ndarray, np.ndarray]:
    """The filter from the stationary distribution, or from a diffuse start if there is none."""
    states, centre = space.states, space.centre
    presample, wide = int(space.model.presample), float(space.model.initial_variance or 0)
    failure, value, means, variances = kernels.run_filter(
        policy, states, observed, others, centre, values, error_sd, _STATIONARY, presample, wide
    )
    if failure == kernels.UNIT_ROOT:
        error_sd = np.broadcast_to(error_sd, values.shape)
        first = diffuse_start(
            policy, states, observed, space.trends(), values - centre[observed], error_sd, presample
        )
        done, rows = len(first.means), np.concatenate([states, observed, others])
        value, failure = first.log_likelihood, 0
        if done < len(values):
            later_sd = error_sd[done:] if (error_sd != error_sd[0]).any() else error_sd[:1]
            failure, later, means[done:], variances[done:] = kernels.run_filter(
                policy,
                states,
                observed,
                others,
                centre,
                values[done:].copy(),
                later_sd.copy(),
                first.state,
                presample - done,
                0.0,
            )
            value, failure = value + later, failure and failure + done
        means[:done] = first.means[:, rows]
        if len(others):
            variances[:done], variances[done:, first.unrevealed[rows]] = first.variances[:, rows], np.inf
    if failure:
        raise SingularQuarterError(failure - 1)
    return value, means, variances


def unconditional_variances(space: LinearStateSpace, rows: np.ndarray) -> np.ndarray:
    """Those of some variables; infinite with a unit root."""
    loading, impact, trends = space.loading[rows], space.impact[rows], space.trends()
    covariance = detrended_covariance(space.policy, space.states, trends.detrend)
    variances = ((loading @ covariance) * loading).sum(axis=1) + (impact**2).sum(axis=1)
    return np.where(trends.inherited[rows], np.inf, variances)
