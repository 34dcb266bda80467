"""The Kalman filter on the first-order solution in levels, which ignores any bound.

    x = T s(-1) + R e,    y = steady state + (some rows of x) + independent normal errors.

The first quarter's s(-1) has its stationary distribution, constants are included, and missing observations
are skipped.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import pandas as pd

from macrorisk.errors import FilterError, InputError
from macrorisk.filters.measurement import Measurement, MeasurementError
from macrorisk.kernels.cache import kernel
from macrorisk.kernels.dense import product
from macrorisk.model.declaration import Model, Parameters
from macrorisk.solvers.cyclic_reduction import first_order_policy, in_levels

_SETTLED = 1e-14  # relative change in the covariance below which the gains are reused
_SINGULAR = 1e-11  # share of an observable's forecast variance that the earlier observables must leave


@dataclass(frozen=True)
class Filtered:
    """The log likelihood, and each quarter's expected variables and shocks given the data up to then."""

    log_likelihood: float
    variables: pd.DataFrame
    shocks: pd.DataFrame


class KalmanFilter:
    """The filter for one model and data set. Call it with all parameters for the log likelihood."""

    def __init__(self, model: Model, data: pd.DataFrame, measurement_error: MeasurementError = None) -> None:
        self.model = model
        self._rows = np.concatenate([model.local.lagged, observed_rows(model)])
        self._measurement = Measurement(model, data, measurement_error)

    def __call__(self, parameters: np.ndarray, seed: int = 0) -> float:
        return self._run(parameters, *self._solved(parameters), self._rows)[0]

    def run(self, parameters: Parameters = None) -> Filtered:
        model, index = self.model, self._measurement.index
        n, n_shocks, vector = len(model.variables), len(model.shocks), model.parameter_vector(parameters)
        policy, levels = self._solved(vector)
        policy = np.vstack([policy, np.eye(n_shocks, policy.shape[1], len(model.local.lagged))])
        value, means = self._run(
            vector, policy, levels, np.concatenate([self._rows, np.arange(n + n_shocks)])
        )
        return Filtered(
            value,
            pd.DataFrame(means[:, -n - n_shocks : -n_shocks] + levels, index, list(model.variables)),
            pd.DataFrame(means[:, -n_shocks:], index, list(model.shocks)),
        )

    def _solved(self, parameters: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        model, n = self.model, len(self.model.variables)
        point, jacobian = in_levels(model, parameters)
        return first_order_policy(jacobian[:n], model.local.lagged, model.local.leads, model.name), point[-n:]

    def _run(
        self, parameters: np.ndarray, policy: np.ndarray, levels: np.ndarray, rows: np.ndarray
    ) -> tuple[float, np.ndarray]:
        model, measured = self.model, self._measurement
        failure, value, means = _filter(
            policy,
            rows,
            len(model.local.lagged),
            len(model.shocks),
            levels,
            measured.values,
            measured.sd(parameters),
        )
        if failure < 0:
            raise FilterError(
                f"model {model.name!r} has a unit root, so the Kalman filter has no stationary "
                "distribution to start from."
            )
        if failure:
            raise FilterError(
                f"the Kalman filter failed in {measured.quarter(failure - 1)}: the "
                "model predicts one observable exactly from the others. Add measurement error or a shock."
            )
        return value, means


def observed_rows(model: Model) -> np.ndarray:
    """The observables' positions among the variables, for a filter that works on the linearized model."""
    for name in model.observables:
        if name not in model.variables or name in model.standardized:
            raise InputError(
                f"the observable {name!r} of model {model.name!r} is standardized or a conditional s.d., "
                "which a linearized model cannot measure. Use the particle filter."
            )
    return np.array([model.variables.index(name) for name in model.observables], dtype=np.int64)


def likelihood(
    model: Model, data: pd.DataFrame, *, measurement_error: MeasurementError = None, solver: str | None = None
) -> Callable[[np.ndarray, int], float]:
    """The log likelihood as a function of all parameters."""
    if solver not in (None, "linear"):
        raise InputError(f"the Kalman filter uses the linear solver, not {solver!r}.")
    return KalmanFilter(model, data, measurement_error)


@kernel
def _stationary_covariance(loadings: np.ndarray, innovation: np.ndarray) -> tuple[bool, np.ndarray]:
    """Solve P = T P T' + Q by doubling, for T and Q the leading square blocks of the arguments."""
    size = loadings.shape[1]
    power, covariance = loadings[:size].copy(), innovation[:size, :size].copy()
    for _ in range(40):
        addend = product(product(power, covariance), power.T.copy())
        power = product(power, power)
        remaining = 0.0
        for i in range(size):
            for j in range(size):
                covariance[i, j] += addend[i, j]
                remaining += abs(power[i, j])
        if remaining < 1e-9:
            return True, covariance
    return False, covariance


@kernel
def _filter(
    policy: np.ndarray,
    rows: np.ndarray,
    n_states: int,
    n_shocks: int,
    steady_state: np.ndarray,
    data: np.ndarray,
    error_sd: np.ndarray,
) -> tuple[int, float, np.ndarray]:
    """Filter the variables ``rows`` of x = policy @ [s(-1), e]: the states, the observables, then any others.

    Returns the failure (0 for none, -1 for no stationary distribution, else the quarter counted from 1), the
    log likelihood, and filtered deviations (quarters, rows). Observables enter one at a time, so that nothing
    is inverted and a missing one is simply passed over.
    """
    n_quarters, n_observed = data.shape
    n_rows, n_joint = len(rows), n_states + n_observed
    loadings, innovation = np.empty((n_rows, n_states)), np.zeros((n_joint, n_rows))
    for i in range(n_rows):
        for k in range(n_states):
            loadings[i, k] = policy[rows[i], k]
        for j in range(n_joint):
            for k in range(n_states, n_states + n_shocks):
                innovation[j, i] += policy[rows[i], k] * policy[rows[j], k]
    filtered = np.zeros((n_quarters, n_rows))
    stationary, covariance = _stationary_covariance(loadings, innovation)
    if not stationary:
        return -1, 0.0, filtered

    joint, spread = np.empty((n_joint, n_rows)), np.empty(n_states)
    gains, precisions = np.empty((n_observed, n_rows)), np.empty(n_observed)
    forecast_variances = np.empty(n_joint)
    settled, log_likelihood, log_scale = False, 0.0, 0.0
    for t in range(n_quarters):
        for m in range(n_observed):
            settled = settled and np.isnan(data[t, m]) == np.isnan(data[t - 1, m])
        if not settled:
            for j in range(n_joint):
                for k in range(n_states):
                    total = 0.0
                    for other in range(n_states):
                        total += loadings[j, other] * covariance[k, other]
                    spread[k] = total
                for i in range(n_rows):
                    total = innovation[j, i]
                    for k in range(n_states):
                        total += spread[k] * loadings[i, k]
                    joint[j, i] = total
                forecast_variances[j] = joint[j, j]
            log_scale = 0.0
            for m in range(n_observed):
                if np.isnan(data[t, m]):
                    continue
                own = n_states + m
                variance = joint[own, own] + error_sd[m] ** 2
                if not variance > _SINGULAR * forecast_variances[own]:
                    return t + 1, 0.0, filtered
                precisions[m] = 1.0 / variance
                log_scale += np.log(2.0 * np.pi * variance)
                for i in range(n_rows):
                    gains[m, i] = joint[own, i] * precisions[m]
                for j in range(n_joint):
                    if j < n_states or j > own:
                        shared = joint[own, j]
                        for i in range(n_rows):
                            joint[j, i] -= shared * gains[m, i]
            settled = True
            for j in range(n_states):
                for k in range(j + 1):
                    change = joint[j, k] - covariance[j, k]
                    if change**2 > _SETTLED**2 * forecast_variances[j] * forecast_variances[k]:
                        settled = False
                    covariance[j, k] = covariance[k, j] = joint[j, k]

        if t > 0:
            for i in range(n_rows):
                total = 0.0
                for k in range(n_states):
                    total += loadings[i, k] * filtered[t - 1, k]
                filtered[t, i] = total
        log_likelihood -= 0.5 * log_scale
        for m in range(n_observed):
            if not np.isnan(data[t, m]):
                surprise = data[t, m] - steady_state[rows[n_states + m]] - filtered[t, n_states + m]
                log_likelihood -= 0.5 * surprise**2 * precisions[m]
                for i in range(n_rows):
                    filtered[t, i] += gains[m, i] * surprise
    return 0, log_likelihood, filtered
