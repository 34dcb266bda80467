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

from macrorisk.errors import FilterError, InputError
from macrorisk.filters.kim_tiles import WIDTH, load, load_row, load_shared, spread, store
from macrorisk.kernels.cache import kernel

Array = NDArray[np.float64]

# A prediction variance below this share of its value before conditioning on the other series is rounding.
SINGULAR = 1e-13


@dataclass(frozen=True)
class SwitchingStateSpace:
    """The system above for m observables, n states, k shocks and r regimes, and its law in period 0."""

    loading: Array  # (m + n, n)
    constants: Array  # (r, m + n)
    impacts: Array  # (r, m + n, k)
    error_sd: Array  # (m,)
    transition: Array  # (r, r), rows sum to one
    start_probabilities: Array  # (r,)
    start_means: Array  # (r, n), given the regime
    start_covariances: Array  # (r, n, n), given the regime

    @property
    def noise(self) -> Array:
        """Covariance of [y_t; s_t] given s_(t-1) and the regime, (r, m + n, m + n)."""
        noise = self.impacts @ self.impacts.transpose(0, 2, 1)
        observed = np.arange(len(self.error_sd))
        noise[:, observed, observed] += self.error_sd**2
        return noise


class Filtered(NamedTuple):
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


def kim_filter(system: SwitchingStateSpace, observations: Array) -> Filtered:
    """Filter `observations` (T, m) and keep every period's moments."""
    return _run(system, observations, keep_moments=True)


def kim_smoother(system: SwitchingStateSpace, observations: Array) -> Smoothed:
    """Smooth regimes, states and shocks.

    Going backwards, the regime of t-1 is weighted by Pr(regime of t-1 | regime of t, y_1..y_t). That uses one
    observation more than Kim's own weights, which matters when a change of regime makes observables jump.
    States follow the disturbance form E[s_t | j, all data] = mean_j + covariance_j @ score_j, which needs
    no inverse of the (often singular) state covariance.
    """
    observations = np.asarray(observations, dtype=float)
    filtered = kim_filter(system, observations)
    periods, m = observations.shape
    regimes, _, k = system.impacts.shape
    n = system.loading.shape[1]
    result = Smoothed(*(np.empty((periods, width)) for width in (regimes, n, k, m)))
    noise = system.noise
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
        seen = np.flatnonzero(np.isfinite(observations[t]))
        surprise = observations[t, seen] - mean[..., seen]
        surprise -= np.einsum("ijab,jb->ija", covariance[:, :, seen, m:], score)
        weights = np.zeros_like(mean)
        weights[..., m:] = score
        weights[..., seen] = np.linalg.solve(covariance[..., seen[:, None], seen], surprise[..., None])[
            ..., 0
        ]

        revised = mean + np.einsum("ijab,ijb->ija", covariance, weights)
        fitted = revised[..., :m] - system.error_sd**2 * weights[..., :m]
        result.fitted[t] = np.einsum("ij,ija->a", pairs, fitted)
        result.shocks[t] = np.einsum("ij,ija,jak->k", pairs, weights, system.impacts)
        score = np.einsum("ij,ija->ia", _shares(pairs, axis=1), weights) @ system.loading
        probabilities = pairs.sum(axis=1)
    return result


def _shares(weights: Array, axis: int) -> Array:
    total = weights.sum(axis=axis, keepdims=True)
    return weights / np.where(total > 0, total, 1.0)


def _run(system: SwitchingStateSpace, observations: Array, keep_moments: bool) -> Filtered:
    observations = np.ascontiguousarray(observations, dtype=float)
    regimes, n = system.start_means.shape
    m = len(system.error_sd)
    if observations.ndim != 2 or observations.shape[1] != m or len(observations) == 0:
        raise InputError(f"The Kim filter needs observations of shape (T, {m}), not {observations.shape}.")
    shapes = (system.loading.shape, system.constants.shape, system.impacts.shape[:2], system.transition.shape)
    starts = (system.start_probabilities.shape, system.start_covariances.shape)
    wanted = ((m + n, n), (regimes, m + n), (regimes, m + n), (regimes, regimes), (regimes,), (regimes, n, n))
    if shapes + starts != wanted:
        raise InputError(f"The matrices do not fit {m} observables, {n} states and {regimes} regimes.")
    periods = len(observations)
    kept = periods + 1 if keep_moments else 0
    result = Filtered(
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
    moments = moments.reshape(len(moments) // WIDTH, WIDTH, *moments.shape[1:]).transpose(0, 2, 3, 1).copy()
    with np.errstate(divide="ignore"):
        logs = np.log(np.ascontiguousarray(system.transition, float)), np.log(system.start_probabilities)
    failed = _recursion(loading, noise, moments, *logs, observations, *result)
    if failed >= 0:
        raise FilterError(
            f"The Kim filter broke down in period {failed + 1}: the observables have no proper density. "
            "With more observables than shocks, add measurement error."
        )
    return result


def _padded(count: int) -> int:
    return -(-count // WIDTH) * WIDTH


# In the kernels a normal distribution is stored column by column: [b, a] is the covariance of elements a and
# b, and one row past the last element holds the mean. Only a >= b is used. The previous regime runs along
# the lanes, in groups of WIDTH.


@kernel(inline="always")
def _predict(loading: Array, moments: Array, half: Array, predicted: Array) -> None:
    """The law of loading @ s from that of s, for one group of regimes."""
    n, rows = loading.shape
    size = len(predicted)
    for b in range(size):
        for a in range(0, n + 1, WIDTH):
            total = spread(0.0)
            for c in range(n):
                total += spread(loading[c, b]) * load(moments, (c, a))
            store(half, (b, a), total)
    for b in range(size):
        for a in range(b - b % WIDTH, rows, WIDTH):
            total = spread(0.0)
            for c in range(n):
                total += load_shared(loading, (c, a)) * load_row(half, (b, c))
            store(predicted, (b, a), total)
        for lane in range(WIDTH):
            predicted[b, size, lane] = half[b, n, lane]


@kernel
def _recursion(
    loading: Array,
    noise: Array,
    moments: Array,
    log_transition: Array,
    log_probabilities: Array,
    observations: Array,
    log_densities: Array,
    pairs: Array,
    means: Array,
    covariances: Array,
) -> int:
    """Fill the last four arrays. Returns the period of a failure, or -1.

    A Kalman step is the first m columns of an LDL' factorization of the joint law of [y; s]: what remains of
    the state block is the updated covariance, and what remains of the mean's row is the updated mean.
    """
    n, rows = loading.shape
    regimes, size = noise.shape[:2]
    m, groups = size - n, len(moments)
    half = np.zeros((size, moments.shape[2], WIDTH))
    predicted = np.zeros((groups, size, rows, WIDTH))
    columns = np.zeros((groups, m, rows, WIDTH))  # L D
    inverses = np.zeros((groups, m, WIDTH))  # of D; zero for a missing observation
    factors = np.zeros((m + WIDTH, WIDTH))
    updated = np.zeros((groups, n, rows, WIDTH))
    deviations = np.zeros((groups, rows, WIDTH))
    weights = np.zeros((groups, 1, WIDTH))
    mixture = np.zeros((rows, WIDTH))
    log_masses = np.empty(regimes)
    for t in range(len(observations)):
        for g in range(groups):
            _predict(loading, moments[g], half, predicted[g])
        for j in range(regimes):
            top = -1e300
            for g in range(groups):
                for b in range(size):
                    done = min(b, m)
                    for c in range(done):
                        store(factors, (c,), load_row(columns, (g, c, b)) * load_row(inverses, (g, c)))
                    for a in range(b - b % WIDTH, rows, WIDTH):
                        total = load(predicted, (g, b, a)) + load_shared(noise, (j, b, a))
                        for c in range(done):
                            total -= load(columns, (g, c, a)) * load_row(factors, (c,))
                        if b < m:
                            store(columns, (g, b, a), total)
                        else:
                            store(updated, (g, b - m, a), total)
                    if b < m:
                        seen = not np.isnan(observations[t, b])
                        for lane in range(WIDTH):
                            inverses[g, b, lane] = 1 / columns[g, b, b, lane] if seen else 0.0
                            columns[g, b, size, lane] -= observations[t, b] if seen else 0.0
                for lane in range(min(WIDTH, regimes - g * WIDTH)):
                    deviance, determinant = 0.0, 1.0
                    for b in range(m):
                        if not np.isnan(observations[t, b]):
                            variance = columns[g, b, b, lane]
                            if not variance > SINGULAR * (predicted[g, b, b, lane] + noise[j, b, b]):
                                return t
                            deviance += columns[g, b, size, lane] ** 2 * inverses[g, b, lane]
                            determinant *= 2 * np.pi * variance
                            if not 1e-150 < determinant < 1e150:
                                deviance, determinant = deviance + np.log(determinant), 1.0
                    i = g * WIDTH + lane
                    log_density = -0.5 * (deviance + np.log(determinant))
                    pairs[t, i, j] = log_probabilities[i] + log_transition[i, j] + log_density
                    top = max(top, pairs[t, i, j])

            # Weights are scaled within the current regime, so that a very unlikely one keeps usable moments.
            mass = 0.0
            for i in range(regimes):
                pairs[t, i, j] = np.exp(pairs[t, i, j] - top)
                mass += pairs[t, i, j]
            log_masses[j] = top + np.log(mass)
            for i in range(regimes):
                pairs[t, i, j] = pairs[t, i, j] / mass if mass > 0 else 1 / regimes
                weights[i // WIDTH, 0, i % WIDTH] = pairs[t, i, j]

            group, own = j // WIDTH, j % WIDTH
            for b in range(n):
                mean = 0.0
                for i in range(regimes):
                    mean += pairs[t, i, j] * updated[i // WIDTH, b, size, i % WIDTH]
                moments[group, b, n, own] = mean
                for g in range(groups):
                    for lane in range(WIDTH):
                        deviations[g, m + b, lane] = updated[g, b, size, lane] - mean
            for b in range(n):
                for a in range(m + b - (m + b) % WIDTH, size, WIDTH):
                    total = spread(0.0)
                    for g in range(groups):
                        between = load(deviations, (g, a)) * load_row(deviations, (g, m + b))
                        total += load_row(weights, (g, 0)) * (load(updated, (g, b, a)) + between)
                    store(mixture, (a,), total)
                for a in range(b, n):
                    covariance = 0.0
                    for lane in range(WIDTH):
                        covariance += mixture[m + a, lane]
                    moments[group, b, a, own] = moments[group, a, b, own] = covariance

        top, mass = -1e300, 0.0
        for j in range(regimes):
            top = max(top, log_masses[j])
        for j in range(regimes):
            mass += np.exp(log_masses[j] - top)
        log_densities[t] = top + np.log(mass)
        if not np.isfinite(log_densities[t]):
            return t
        for j in range(regimes):
            log_probabilities[j] = log_masses[j] - log_densities[t]
            probability = np.exp(log_probabilities[j])
            for i in range(regimes):
                pairs[t, i, j] *= probability
            for b in range(n if len(means) else 0):
                means[t + 1, j, b] = moments[j // WIDTH, b, n, j % WIDTH]
                for a in range(n):
                    covariances[t + 1, j, b, a] = moments[j // WIDTH, b, a, j % WIDTH]
    return -1
