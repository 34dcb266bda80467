"""The Kalman filter in plain NumPy, to read and to change. The tests hold the compiled filter to it.

    x = loading @ s(-1) + impact @ e,        s = x[states],        y = x[observed] + u.

The solution's state space has the matrices: ``space = solve(model, "linear").state_space``.
"""

import numpy as np
from scipy.linalg import solve_discrete_lyapunov


def kalman_filter(
    loading: np.ndarray,
    impact: np.ndarray,
    states: np.ndarray,
    observed: np.ndarray,
    data: np.ndarray,
    error_sd: np.ndarray,
    presample: int = 0,
    initial_variance: float | None = None,
) -> tuple[float, np.ndarray, np.ndarray]:
    """The log likelihood, and the mean (T, n) and covariance (T, n, n) of x given the data up to then.

    Args:
        loading, impact: (n, states) and (n, shocks).
        states, observed: Positions among the n variables.
        data: Deviations from the steady state, (T, m). NaN marks a missing value.
        error_sd: Of u, (m,) or (T, m).
        presample, initial_variance: As in `macrorisk.Model`.
    """
    innovation = impact @ impact.T
    state_mean = np.zeros(len(states))
    state_covariance = solve_discrete_lyapunov(loading[states], innovation[np.ix_(states, states)])
    log_likelihood, means, covariances = 0.0, [], []
    for t, (y, sd) in enumerate(zip(data, np.broadcast_to(error_sd, data.shape), strict=True)):
        # Predict x from the earlier data.
        mean = loading @ state_mean
        covariance = loading @ state_covariance @ loading.T + innovation
        if t == 0 and initial_variance:
            covariance = initial_variance * np.eye(len(loading))

        # This quarter's surprise is N(0, F).
        seen = np.isfinite(y)
        rows = observed[seen]
        surprise = y[seen] - mean[rows]
        forecast_covariance = covariance[np.ix_(rows, rows)] + np.diag(sd[seen] ** 2)
        if t >= presample:
            log_likelihood -= np.linalg.slogdet(2 * np.pi * forecast_covariance)[1] / 2
            log_likelihood -= surprise @ np.linalg.solve(forecast_covariance, surprise) / 2

        # Regress x on the surprise, with the gain Cov(x, y) F^-1.
        gain = np.linalg.solve(forecast_covariance, covariance[rows]).T
        mean = mean + gain @ surprise
        covariance = covariance - gain @ covariance[rows]
        covariance = (covariance + covariance.T) / 2  # Or an asymmetry from rounding could grow.

        state_mean, state_covariance = mean[states], covariance[np.ix_(states, states)]
        means.append(mean)
        covariances.append(covariance)
    return float(log_likelihood), np.array(means), np.array(covariances)
