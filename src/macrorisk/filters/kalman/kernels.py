"""The compiled Kalman filter. ``reference.py`` has the same filter in matrix form.

It follows some *rows* of x = policy @ [s(-1), e]: the states, the observables, then any others. The first
two kinds are the *joint* rows, whose covariances with all rows are needed. Observables enter one at a time
(Koopman and Durbin, 2000), so that nothing is inverted and a missing one is simply passed over. Matrices are
padded, as in ``kernels/padded.py``.
"""

import numpy as np

from macrorisk.filters.kalman.invertible import remaining_likelihood
from macrorisk.filters.singularity import CANCELLED, SINGULAR
from macrorisk.kernels.cache import kernel
from macrorisk.kernels.padded import add_product, add_row, block, product, pruned_size, transposed, zeros

UNIT_ROOT = -1
_SETTLED = 1e-14  # A relative change in the covariance that is only rounding, so that the gains are reused.
_MAX_DOUBLINGS = 37  # 1e11 quarters: only a root within 1e-9 of the unit circle outlasts them.
_VANISHED = 1e-9  # What remains of the covariance is of the order of its square.
# From this many states and quarters on, ``invertible.py`` is faster. It takes over after the first few
# quarters, which have revealed most of the start, so that little cancels.
_MANY_STATES, _MANY_QUARTERS, _FIRST_QUARTERS = 6, 20, 4


@kernel
def stationary_covariance(loadings: np.ndarray, innovation: np.ndarray) -> tuple[bool, np.ndarray]:
    """Solve P = T P T' + Q by doubling, for T and Q the leading square blocks of the arguments."""
    found, covariance = _stationary(loadings, innovation, loadings.shape[1])
    return found, covariance[:, : len(covariance)].copy()


@kernel
def _stationary(loadings: np.ndarray, innovation: np.ndarray, size: int) -> tuple[bool, np.ndarray]:
    rows, zero = np.arange(size), np.int64(0)
    power, covariance = block(loadings, rows, zero, size), block(innovation, rows, zero, size)
    for doubling in range(_MAX_DOUBLINGS):
        add_product(product(power, covariance), transposed(power, size), covariance)
        power = product(power, power)
        # Until every chain of lags has run its course, the power may be small through its units alone.
        if pruned_size(power) < _VANISHED and 1 << doubling >= size:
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
    loadings: np.ndarray,
    across: np.ndarray,
    innovation: np.ndarray,
    covariance: np.ndarray,
    half: np.ndarray,
    joint: np.ndarray,
) -> None:
    """joint = L P L' + Q, for the loadings L and L' (``across``), the covariance P of s(-1), and Q."""
    for j in range(len(joint)):
        for k in range(half.shape[1]):
            half[j, k] = 0.0
        for i in range(joint.shape[1]):
            joint[j, i] = innovation[j, i]
    add_product(loadings, covariance, half)
    add_product(half, across, joint)


@kernel
def _condition(joint: np.ndarray, n_states: int, m: int, precision: float, gains: np.ndarray) -> None:
    """Fill the gains of observable m, and take what it tells out of the joint rows that are still needed."""
    own = n_states + m
    for i in range(joint.shape[1]):
        gains[m, i] = joint[own, i] * precision
    for j in range(len(joint)):
        if j < n_states or j > own:
            add_row(-joint[own, j], gains, m, joint, j)


@kernel
def _handover(data: np.ndarray, error_sd: np.ndarray, n_states: int, presample: int) -> int:
    """The quarter from which ``invertible.py`` may give the likelihood, or -1."""
    first = max(presample, _FIRST_QUARTERS)
    for m in range(data.shape[1]):
        for t in range(len(error_sd)):
            if error_sd[t, m] != 0:
                return -1
        for t in range(first, len(data)):
            if np.isnan(data[t, m]):
                first = t + 1
    return first if n_states >= _MANY_STATES and len(data) - first >= _MANY_QUARTERS else -1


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
    rows' filtered deviations and variances, (T, rows). Without ``others`` only the likelihood is computed.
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
    zero, current, previous = (
        np.int64(0),
        zeros(np.int64(1), n_rows),
        zeros(np.int64(1), n_rows),
    )  # The rows' means.
    loadings, impact = (
        block(policy, rows, zero, n_states),
        block(policy, rows, n_states, policy.shape[1] - n_states),
    )
    across, innovation = (
        transposed(loadings, n_states),
        product(impact[:n_joint], transposed(impact, policy.shape[1] - n_states)),
    )
    if len(start):
        covariance = block(start, np.arange(n_states), zero, n_states)
        for k in range(n_states):
            current[0, k] = start[n_states, k]
    elif first_variance > 0:
        covariance = zeros(n_states, n_states)
    else:
        stationary, covariance = _stationary(loadings, innovation, n_states)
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

    joint, half, forecast_variances = zeros(n_joint, n_rows), zeros(n_joint, n_states), np.empty(n_joint)
    gains, precisions = zeros(n_observed, n_rows), np.empty(n_observed)
    may_settle = len(error_sd) == 1 and len(variances) == 0
    settled, log_likelihood, log_scale = False, 0.0, 0.0
    handover = -1 if len(others) else _handover(data, error_sd, n_states, presample)
    for t in range(n_quarters):
        if t == handover:
            deviations = data[t:].copy()
            for later in range(len(deviations)):
                for m in range(n_observed):
                    deviations[later, m] -= centre[observed[m]]
            rest = remaining_likelihood(policy, states, observed, deviations, current[0], covariance)
            if np.isfinite(rest):
                return 0, log_likelihood + rest, means, variances
        for m in range(n_observed):
            settled = settled and np.isnan(data[t, m]) == np.isnan(data[t - 1, m])
        if not settled:
            _predict_covariance(loadings, across, innovation, covariance, half, joint)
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

        for i in range(current.shape[1]):
            previous[0, i], current[0, i] = current[0, i], 0.0
        add_product(previous, across, current)
        log_likelihood -= 0.5 * log_scale
        for m in range(n_observed):
            if not np.isnan(data[t, m]):
                surprise = data[t, m] - centre[observed[m]] - current[0, n_states + m]
                log_likelihood -= 0.5 * surprise**2 * precisions[m]
                add_row(surprise, gains, m, current, zero)
        for i in range(n_rows if len(others) else 0):
            means[t, i] = current[0, i]
        if t < presample:
            log_likelihood = 0.0
    return 0, log_likelihood, means, variances
