"""The compiled Kalman filter. ``reference.py`` has the same filter in matrix form.

It follows some *rows* of x = policy @ [s(-1), e]: the states, the observables, then any others. The first
two kinds are the *joint* rows, whose covariances with all rows are needed. Observables enter one at a time
(Koopman and Durbin, 2000), so that nothing is inverted and a missing one is simply passed over.
"""

import numpy as np

from macrorisk.filters.singularity import CANCELLED, SINGULAR
from macrorisk.kernels.cache import kernel
from macrorisk.kernels.dense import multiply

UNIT_ROOT = -1
_SETTLED = 1e-14  # A relative change in the covariance that is only rounding, so that the gains are reused.
_MAX_DOUBLINGS = 37  # 1e11 quarters: only a root within 1e-9 of the unit circle outlasts them.
_VANISHED = 1e-9  # What remains of the covariance is of the order of its square.


@kernel
def _system(
    policy: np.ndarray, rows: np.ndarray, n_states: int, n_joint: int
) -> tuple[np.ndarray, np.ndarray]:
    """The loadings on s(-1), (rows, states), and the covariance due to the shocks, (joint, rows)."""
    loadings, innovation = np.empty((len(rows), n_states)), np.zeros((n_joint, len(rows)))
    for i in range(len(rows)):
        for k in range(n_states):
            loadings[i, k] = policy[rows[i], k]
        for j in range(n_joint):
            for k in range(n_states, policy.shape[1]):
                innovation[j, i] += policy[rows[i], k] * policy[rows[j], k]
    return loadings, innovation


@kernel
def stationary_covariance(loadings: np.ndarray, innovation: np.ndarray) -> tuple[bool, np.ndarray]:
    """Solve P = T P T' + Q by doubling, for T and Q the leading square blocks of the arguments."""
    size = loadings.shape[1]
    power, covariance = np.empty((size, size)), np.empty((size, size))
    squared, half = np.empty((size, size)), np.empty((size, size))
    for i in range(size):
        for j in range(size):
            power[i, j], covariance[i, j] = loadings[i, j], innovation[i, j]
    for doubling in range(_MAX_DOUBLINGS):
        multiply(power, covariance, half)
        multiply(power, power, squared)
        remaining = 0.0
        for i in range(size):
            for j in range(size):
                addend = 0.0
                for k in range(size):
                    addend += half[i, k] * power[j, k]
                covariance[i, j] += addend
                remaining += abs(squared[i, j])
        power, squared = squared, power
        # Until every chain of lags has run its course, the power may be small through its units alone.
        if remaining < _VANISHED and 1 << doubling >= size:
            return True, covariance
    return False, covariance


@kernel
def _forecast_variance(responses: np.ndarray, covariance: np.ndarray) -> float:
    """The variance of responses @ [s(-1), e], when s(-1) has this covariance."""
    total = 0.0
    for j in range(len(covariance)):
        for k in range(len(covariance)):
            total += responses[j] * covariance[j, k] * responses[k]
    for k in range(len(covariance), len(responses)):
        total += responses[k] ** 2
    return total


@kernel
def _predict_covariance(
    loadings: np.ndarray, innovation: np.ndarray, covariance: np.ndarray, half: np.ndarray, joint: np.ndarray
) -> None:
    """joint = L P L' + Q, for the loadings L, the covariance P of s(-1) and the innovation Q."""
    n_rows, n_states = loadings.shape
    for j in range(len(joint)):
        for k in range(n_states):
            total = 0.0
            for other in range(n_states):
                total += loadings[j, other] * covariance[k, other]
            half[k] = total
        for i in range(n_rows):
            total = innovation[j, i]
            for k in range(n_states):
                total += half[k] * loadings[i, k]
            joint[j, i] = total


@kernel
def _condition(joint: np.ndarray, n_states: int, m: int, precision: float, gains: np.ndarray) -> None:
    """Fill the gains of observable m, and take what it tells out of the joint rows that are still needed."""
    own, n_rows = n_states + m, joint.shape[1]
    for i in range(n_rows):
        gains[m, i] = joint[own, i] * precision
    for j in range(len(joint)):
        if j < n_states or j > own:
            shared = joint[own, j]
            for i in range(n_rows):
                joint[j, i] -= shared * gains[m, i]


@kernel
def _carry_over(joint: np.ndarray, scales: np.ndarray, covariance: np.ndarray) -> bool:
    """Copy the states' block of ``joint`` to ``covariance``, and say whether that changed nothing."""
    settled = True
    for j in range(len(covariance)):
        for k in range(j + 1):
            if (joint[j, k] - covariance[j, k]) ** 2 > _SETTLED**2 * scales[j] * scales[k]:
                settled = False
            covariance[j, k] = covariance[k, j] = joint[j, k]
    return settled


@kernel
def run_filter(
    policy: np.ndarray,
    states: np.ndarray,
    observed: np.ndarray,
    others: np.ndarray,
    centre: np.ndarray,
    data: np.ndarray,
    error_sd: np.ndarray,
    start: np.ndarray,
    presample: int,
    first_variance: float,
) -> tuple[int, float, np.ndarray, np.ndarray]:
    """Filter ``data`` (T, m), whose errors have the s.d. ``error_sd``, (1, m) for all quarters or (T, m).

    ``start`` (states + 2, states) holds the covariance of s(-1), its mean, and the variances before any data.
    Without rows it stands for the stationary distribution. A positive ``first_variance`` overrides that: the
    first quarter's rows are then independent. The first ``presample`` quarters add nothing to the likelihood.

    Returns the failure (0 for none, UNIT_ROOT, or the quarter counted from 1), the log likelihood, and the
    rows' filtered deviations and variances, (T, rows). Without ``others`` the variances are not computed.
    """
    n_quarters, n_observed = data.shape
    n_states, n_joint = len(states), len(states) + n_observed
    n_rows = n_joint + len(others)
    rows = np.empty(n_rows, dtype=np.int64)
    for i in range(n_rows):
        rows[i] = (
            states[i] if i < n_states else observed[i - n_states] if i < n_joint else others[i - n_joint]
        )
    means, variances = np.zeros((n_quarters, n_rows)), np.empty((n_quarters if len(others) else 0, n_rows))
    loadings, innovation = _system(policy, rows, n_states, n_joint)
    if len(start):
        covariance = start[:n_states].copy()
        for i in range(n_rows):
            for k in range(n_states):
                means[0, i] += loadings[i, k] * start[n_states, k]
    elif first_variance > 0:
        covariance = np.zeros((n_states, n_states))
    else:
        stationary, covariance = stationary_covariance(loadings, innovation)
        if not stationary:
            return UNIT_ROOT, 0.0, means, variances
    floors = np.empty(n_observed)  # Forecast variances that are only rounding.
    for m in range(n_observed):
        terms = CANCELLED * centre[observed[m]] ** 2
        for k in range(n_states):
            terms += loadings[n_states + m, k] ** 2 * (
                start[-1, k] if len(start) else covariance[k, k] + first_variance
            )
        floors[m] = CANCELLED * terms

    joint, half, forecast_variances = np.empty((n_joint, n_rows)), np.empty(n_states), np.empty(n_joint)
    gains, precisions = np.empty((n_observed, n_rows)), np.empty(n_observed)
    may_settle = len(error_sd) == 1 and len(variances) == 0
    settled, log_likelihood, log_scale = False, 0.0, 0.0
    for t in range(n_quarters):
        for m in range(n_observed):
            settled = settled and np.isnan(data[t, m]) == np.isnan(data[t - 1, m])
        if not settled:
            _predict_covariance(loadings, innovation, covariance, half, joint)
            wide = t == 0 and first_variance > 0
            for j in range(n_joint):
                for i in range(n_rows if wide else 0):
                    joint[j, i] = first_variance * (rows[i] == rows[j])
                forecast_variances[j] = joint[j, j]
            if len(variances):
                for i in range(n_rows):
                    variances[t, i] = (
                        first_variance if wide else _forecast_variance(policy[rows[i]], covariance)
                    )
            log_scale = 0.0
            for m in range(n_observed):
                if np.isnan(data[t, m]):
                    continue
                own = n_states + m
                variance = joint[own, own] + error_sd[min(t, len(error_sd) - 1), m] ** 2
                if not variance > SINGULAR * forecast_variances[own] + floors[m]:
                    return t + 1, 0.0, means, variances
                precisions[m] = 1.0 / variance
                log_scale += np.log(2.0 * np.pi * variance)
                _condition(joint, n_states, m, precisions[m], gains)
                if len(variances):
                    for i in range(n_rows):
                        variances[t, i] -= gains[m, i] ** 2 * variance
            settled = _carry_over(joint, forecast_variances, covariance) and may_settle and not wide

        if t > 0:
            for i in range(n_rows):
                total = 0.0
                for k in range(n_states):
                    total += loadings[i, k] * means[t - 1, k]
                means[t, i] = total
        log_likelihood -= 0.5 * log_scale
        for m in range(n_observed):
            if not np.isnan(data[t, m]):
                surprise = data[t, m] - centre[observed[m]] - means[t, n_states + m]
                log_likelihood -= 0.5 * surprise**2 * precisions[m]
                for i in range(n_rows):
                    means[t, i] += gains[m, i] * surprise
        if t < presample:
            log_likelihood = 0.0
    return 0, log_likelihood, means, variances
