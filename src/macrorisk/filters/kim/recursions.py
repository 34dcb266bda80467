"""Kim's (1994) filter and a smoother for it, on matrices.

With regime j in force in period t, standard normal shocks e and measurement errors u,

    [y_t; s_t] = loading @ s_(t-1) + constants[j] + impacts[j] @ e_t + [u_t; 0].

The exact posterior of s_t is a mixture over every history of regimes. Kim's filter keeps one normal for each
current regime: it runs a Kalman step for each pair (previous, current) and then matches the first two
moments of the mixture over the previous regime.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from macrorisk.errors import InputError
from macrorisk.filters.kim.kernels import recursion
from macrorisk.filters.singularity import CANCELLED, SingularQuarterError
from macrorisk.kernels.simd import TILE

Array = NDArray[np.float64]


@dataclass(frozen=True)
class SwitchingStateSpace:
    """The system above for m observables, n states, k shocks and r regimes, and its law in period 0."""

    loading: Array  # (m + n, n)
    constants: Array  # (r, m + n)
    impacts: Array  # (r, m + n, k)
    error_sd: Array  # (m,), or (T, m) if it changes from period to period
    transition: Array  # (r, r), rows sum to one
    start_probabilities: Array  # (r,)
    start_means: Array  # (r, n), given the regime
    start_covariances: Array  # (r, n, n), given the regime

    @property
    def noise(self) -> Array:
        """Covariance of [y_t; s_t] given s_(t-1) and the regime, (r, m + n, m + n), less changing errors."""
        noise = self.impacts @ self.impacts.transpose(0, 2, 1)
        if self.error_sd.ndim == 1:
            observed = np.arange(len(self.error_sd))
            noise[:, observed, observed] += self.error_sd**2
        return noise


class History(NamedTuple):
    """What is known after each of T periods. Row 0 of the moments is the start."""

    log_densities: Array  # (T,), of y_t given its past
    pair_probabilities: Array  # (T, r, r), of (previous, current) regime
    means: Array  # (T + 1, r, n), given the current regime
    covariances: Array  # (T + 1, r, n, n)


class Smoothed(NamedTuple):
    """Expectations given the whole sample."""

    probabilities: Array  # (T, r)
    states: Array  # (T, n)
    shocks: Array  # (T, k)
    fitted: Array  # (T, m), the observables without their measurement errors


def log_likelihood(system: SwitchingStateSpace, observations: Array) -> float:
    """Kim's approximation to the log likelihood of `observations` (T, m); NaN marks a missing value."""
    return float(_run(system, observations, keep_moments=False).log_densities.sum())


def filter_history(system: SwitchingStateSpace, observations: Array) -> History:
    """Filter `observations` (T, m) and keep every period's moments."""
    return _run(system, observations, keep_moments=True)


def moments_by_pair(
    system: SwitchingStateSpace, observations: Array, history: History, loading: Array, impacts: Array
) -> tuple[Array, Array]:
    """Mean and variance (T, r, r, v) of loading @ s_(t-1) + impacts[j] @ e_t, given y_1..y_t and the pair.

    ``loading`` is (v, n) and ``impacts`` (r, v, k). Each period takes the filter's own Kalman step again.
    """
    means, variances = np.empty((2, *history.pair_probabilities.shape, len(loading)))
    error_variances = np.broadcast_to(system.error_sd**2, observations.shape)
    for t, values in enumerate(observations):
        seen = np.flatnonzero(np.isfinite(values))
        mean, covariance = history.means[t], history.covariances[t]
        on_states, on_shocks = system.loading[seen], system.impacts[:, seen]
        surprise = values[seen] - (mean @ on_states.T)[:, None] - system.constants[:, seen]
        forecast = (on_states @ covariance @ on_states.T)[:, None] + on_shocks @ on_shocks.mT
        shared = (on_states @ covariance @ loading.T)[:, None] + on_shocks @ impacts.mT
        gain = np.linalg.solve(forecast + np.diag(error_variances[t, seen]), shared)
        means[t] = (mean @ loading.T)[:, None] + np.einsum("ijav,ija->ijv", gain, surprise)
        before = ((loading @ covariance) * loading).sum(axis=2)[:, None] + (impacts**2).sum(axis=2)
        variances[t] = before - (gain * shared).sum(axis=2)
    return means, variances


def kim_smoother(system: SwitchingStateSpace, observations: Array) -> Smoothed:
    """Smooth regimes, states and shocks.

    Going backwards, the regime of t-1 is weighted by Pr(regime of t-1 | regime of t, y_1..y_t). That uses one
    observation more than Kim's own weights, which matters when a change of regime makes observables jump.
    States follow the disturbance form E[s_t | j, all data] = mean_j + covariance_j @ score_j, which needs
    no inverse of the (often singular) state covariance.
    """
    observations = np.asarray(observations, dtype=float)
    filtered = filter_history(system, observations)
    periods, m = observations.shape
    regimes, _, k = system.impacts.shape
    n = system.loading.shape[1]
    result = Smoothed(*(np.empty((periods, width)) for width in (regimes, n, k, m)))
    noise, error_variances = system.noise, np.broadcast_to(system.error_sd**2, observations.shape)
    probabilities = filtered.pair_probabilities[-1].sum(axis=0)
    score = np.zeros((regimes, n))
    for t in reversed(range(periods)):
        result.probabilities[t] = probabilities
        corrections = np.einsum("jab,jb->ja", filtered.covariances[t + 1], score)
        result.states[t] = probabilities @ (filtered.means[t + 1] + corrections)

        pairs = filtered.pair_probabilities[t]
        pairs = _shares(pairs, axis=0) * probabilities
        mean = (filtered.means[t] @ system.loading.T)[:, None] + system.constants
        covariance = (system.loading @ filtered.covariances[t] @ system.loading.T)[:, None] + noise
        if system.error_sd.ndim == 2:
            covariance[..., :m, :m] += np.diag(error_variances[t])
        seen = np.flatnonzero(np.isfinite(observations[t]))
        surprise = observations[t, seen] - mean[..., seen]
        surprise -= np.einsum("ijab,jb->ija", covariance[:, :, seen, m:], score)
        weights = np.zeros_like(mean)
        weights[..., m:] = score
        weights[..., seen] = np.linalg.solve(covariance[..., seen[:, None], seen], surprise[..., None])[
            ..., 0
        ]

        revised = mean + np.einsum("ijab,ijb->ija", covariance, weights)
        fitted = revised[..., :m] - error_variances[t] * weights[..., :m]
        result.fitted[t] = np.einsum("ij,ija->a", pairs, fitted)
        result.shocks[t] = np.einsum("ij,ija,jak->k", pairs, weights, system.impacts)
        score = np.einsum("ij,ija->ia", _shares(pairs, axis=1), weights) @ system.loading
        probabilities = pairs.sum(axis=1)
    return result


def _shares(weights: Array, axis: int) -> Array:
    total = weights.sum(axis=axis, keepdims=True)
    return weights / np.where(total > 0, total, 1.0)


def _run(system: SwitchingStateSpace, observations: Array, keep_moments: bool) -> History:
    observations = np.ascontiguousarray(observations, dtype=float)
    regimes, n = system.start_means.shape
    m = system.error_sd.shape[-1]
    if observations.ndim != 2 or observations.shape[1] != m or len(observations) == 0:
        raise InputError(f"The Kim filter needs observations of shape (T, {m}), not {observations.shape}.")
    shapes = (system.loading.shape, system.constants.shape, system.impacts.shape[:2], system.transition.shape)
    starts = (system.start_probabilities.shape, system.start_covariances.shape)
    wanted = ((m + n, n), (regimes, m + n), (regimes, m + n), (regimes, regimes), (regimes,), (regimes, n, n))
    if shapes + starts != wanted or system.error_sd.shape not in ((m,), observations.shape):
        raise InputError(f"The matrices do not fit {m} observables, {n} states and {regimes} regimes.")
    periods = len(observations)
    kept = periods + 1 if keep_moments else 0
    result = History(
        np.empty(periods),
        np.empty((periods, regimes, regimes)),
        np.empty((kept, regimes, n)),
        np.empty((kept, regimes, n, n)),
    )
    if keep_moments:
        result.means[0], result.covariances[0] = system.start_means, system.start_covariances
    size = m + n
    loading = np.zeros((n, _padded(size + 1)))
    loading[:, :size] = system.loading.T
    noise = np.zeros((regimes, size, _padded(size + 1)))
    noise[:, :, :size], noise[:, :, size] = system.noise, system.constants
    moments: Array = np.zeros((_padded(regimes), n, _padded(n + 1)))
    moments[:regimes, :, :n], moments[:regimes, :, n] = system.start_covariances, system.start_means
    moments[regimes:] = moments[0]  # spare lanes get no weight, but must stay finite
    moments = moments.reshape(len(moments) // TILE, TILE, *moments.shape[1:]).transpose(0, 2, 3, 1).copy()
    with np.errstate(divide="ignore"):
        logs = np.log(np.ascontiguousarray(system.transition, float)), np.log(system.start_probabilities)
    varying = system.error_sd**2 if system.error_sd.ndim == 2 else np.empty((0, m))
    state_variances = system.start_probabilities @ system.start_covariances.diagonal(axis1=1, axis2=2)
    floors = CANCELLED * (system.loading[:m] ** 2 @ state_variances)
    failed = recursion(loading, noise, moments, *logs, observations, varying, floors, *result)
    if failed >= 0:
        raise SingularQuarterError(failed)
    return result


def _padded(count: int) -> int:
    return -(-count // TILE) * TILE
