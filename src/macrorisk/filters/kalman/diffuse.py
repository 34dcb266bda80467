"""The exact diffuse start of the Kalman filter for a model with unit roots (Koopman and Durbin, 2000).

Before the data, s(-1) = (a stationary part) + U d, where U spans the trends and d has a flat prior. The
filter carries the part of U that no observation has revealed yet. An observation that loads on it reveals one
direction exactly, and adds only -log(2 pi) / 2 to the log likelihood. That puts the flat prior on those
observations, so that the likelihood does not depend on the units of any state.

These first quarters are few, so they are in plain NumPy. A trend that no observable inherits is never
revealed, and has no effect on the likelihood.
"""

from typing import NamedTuple

import numpy as np

from macrorisk.errors import FilterError
from macrorisk.filters.kalman.kernels import stationary_covariance
from macrorisk.filters.singularity import CANCELLED, SINGULAR, SingularQuarterError
from macrorisk.solvers.roots import Trends, loads_on


class DiffuseStart(NamedTuple):
    """The first t quarters, after which the ordinary filter can take over, for n rows of x and m states."""

    log_likelihood: float
    means: np.ndarray  # (t, n)
    variances: np.ndarray  # (t, n), infinite where a row depends on a trend that is not yet revealed.
    state: np.ndarray  # (m + 2, m): the last quarter's states, as `kernels.run_filter` takes its start.
    unrevealed: np.ndarray  # (n,): whether a row depends on a trend that never will be.


def detrended_covariance(policy: np.ndarray, states: np.ndarray, detrend: np.ndarray) -> np.ndarray:
    """The covariance (m, m) of the stationary part of the states, detrend @ s."""
    law = detrend @ policy[states]
    impact = law[:, len(states) :]
    found, covariance = stationary_covariance(law[:, : len(states)].copy(), impact @ impact.T)
    if not found:
        raise FilterError(
            "the states have a root too near the unit circle to tell whether they are stationary."
        )
    return np.asarray(covariance)


def diffuse_start(
    policy: np.ndarray,
    states: np.ndarray,
    observed: np.ndarray,
    trends: Trends,
    data: np.ndarray,
    error_sd: np.ndarray,
    presample: int = 0,
) -> DiffuseStart:
    """Filter deviations ``data`` with errors ``error_sd``, both (T, observables), while they reveal trends.

    ``policy`` is [loading impact], and may have rows beyond the model's variables. The first ``presample``
    quarters add nothing to the likelihood.
    """
    m = len(states)
    loading, impact = policy[:, :m], policy[:, m:]
    # Whether a loading on a trend is zero is judged in natural units, on an orthonormal basis.
    units = np.pad(trends.units, (0, len(policy) - len(trends.units)), constant_values=1.0)
    scaled = loading * units[states] / units[:, None]
    hidden = trends.directions / units[states, None]
    state_mean, state_covariance = np.zeros(m), detrended_covariance(policy, states, trends.detrend)
    largest = state_covariance.diagonal()  # That each state's variance has been. Rounding errors go with it.
    log_likelihood, means, variances = 0.0, [], []
    ever_observed = observed[np.isfinite(data).any(axis=0)]
    for quarter, (values, sds) in enumerate(zip(data, error_sd, strict=True)):
        if not _ever_loads(scaled, states, hidden)[ever_observed].any():
            break
        mean, covariance = loading @ state_mean, loading @ state_covariance @ loading.T + impact @ impact.T
        before, floors = covariance.diagonal(), CANCELLED * (loading**2 @ largest)
        for row, value, sd in zip(observed, values, sds, strict=True):
            if np.isnan(value):
                continue
            surprise, shared, variance = value - mean[row], covariance[row], covariance[row, row] + sd**2
            if loads_on(scaled[[row]], hidden)[0]:
                weights = scaled[row] @ hidden
                gain = units * (scaled @ hidden @ weights) / (units[row] * weights @ weights)
                hidden = hidden @ np.linalg.svd(weights[None])[2][1:].T
                crossed = np.outer(gain, shared)
                covariance = covariance + variance * np.outer(gain, gain) - crossed - crossed.T
                log_likelihood -= np.log(2 * np.pi) / 2
                before = np.maximum(before, covariance.diagonal())
            elif variance > SINGULAR * before[row] + floors[row]:
                gain = shared / variance
                covariance = covariance - np.outer(gain, shared)
                log_likelihood -= (np.log(2 * np.pi * variance) + surprise**2 / variance) / 2
            else:
                raise SingularQuarterError(quarter)
            mean = mean + gain * surprise
        largest = np.maximum(largest, before[states])
        log_likelihood *= quarter >= presample
        means.append(mean)
        variances.append(np.where(loads_on(scaled, hidden), np.inf, covariance.diagonal()))
        state_mean, state_covariance = mean[states], covariance[np.ix_(states, states)]
        state_covariance, hidden = (
            (state_covariance + state_covariance.T) / 2,
            _moved_on(scaled[states], hidden),
        )
    shape, state = (len(means), len(policy)), np.vstack([state_covariance, state_mean, largest])
    unrevealed = _ever_loads(scaled, states, hidden)
    return DiffuseStart(
        log_likelihood, np.reshape(means, shape), np.reshape(variances, shape), state, unrevealed
    )


def _moved_on(transition: np.ndarray, basis: np.ndarray) -> np.ndarray:
    """An orthonormal basis of where the directions ``basis`` lead in one quarter."""
    return np.linalg.qr(transition @ basis)[0] if basis.size else basis


def _ever_loads(loading: np.ndarray, states: np.ndarray, basis: np.ndarray) -> np.ndarray:
    """Whether each row depends on the directions ``basis`` of today's states in some later quarter."""
    found = np.zeros(len(loading), dtype=bool)
    for _ in range(len(states) if basis.size else 0):
        found |= loads_on(loading, basis)
        basis = _moved_on(loading[states], basis)
    return found
