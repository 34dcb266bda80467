"""The compiled recursion of Kim's filter.

A normal distribution is stored column by column: [b, a] is the covariance of elements a and b, and one row
past the last element holds the mean. Only a >= b is used. The previous regime runs along the last axis, in
groups of TILE, so that each instruction serves TILE rows of TILE regimes.
"""

import numpy as np
from numpy.typing import NDArray

from macrorisk.filters.singularity import SINGULAR
from macrorisk.kernels.cache import kernel
from macrorisk.kernels.simd import TILE, broadcast, load_tile, store_tile, tile_of_column, tile_of_row

Array = NDArray[np.float64]

_NEVER = -1e300  # The log of no weight: finite, so that it can be subtracted from minus infinity.
_FAR_FROM_OVERFLOW = 1e150  # Variances are multiplied up to this size, which spares a log for each.


@kernel(inline="always")
def _predict(loading: Array, moments: Array, half: Array, predicted: Array) -> None:
    """The law of loading @ s from that of s, for one group of regimes."""
    n, rows = loading.shape
    size = len(predicted)
    for b in range(size):
        for a in range(0, n + 1, TILE):
            total = broadcast(0.0)
            for c in range(n):
                total += broadcast(loading[c, b]) * load_tile(moments, (c, a))
            store_tile(half, (b, a), total)
    for b in range(size):
        for a in range(b - b % TILE, rows, TILE):
            total = broadcast(0.0)
            for c in range(n):
                total += tile_of_column(loading, (c, a)) * tile_of_row(half, (b, c))
            store_tile(predicted, (b, a), total)
        for lane in range(TILE):
            predicted[b, size, lane] = half[b, n, lane]


@kernel
def recursion(
    loading: Array,
    noise: Array,
    moments: Array,
    log_transition: Array,
    log_probabilities: Array,
    observations: Array,
    varying: Array,
    floors: Array,
    log_densities: Array,
    pairs: Array,
    means: Array,
    covariances: Array,
) -> int:
    """Fill the last four arrays. Returns the period of a failure, or -1.

    ``varying`` (T, m) holds error variances that ``noise`` lacks, and has no rows if there are none.
    ``floors`` (m,) are forecast variances that are only rounding.
    A Kalman step is the first m columns of an LDL' factorization of the joint law of [y; s]: what remains of
    the state block is the updated covariance, and what remains of the mean's row is the updated mean.
    """
    n, rows = loading.shape
    regimes, size = noise.shape[:2]
    m, groups, mean_row = size - n, len(moments), size
    half = np.zeros((size, moments.shape[2], TILE))
    predicted = np.zeros((groups, size, rows, TILE))
    columns = np.zeros((groups, m, rows, TILE))  # L D
    inverses = np.zeros((groups, m, TILE))  # of D; zero for a missing observation
    factors = np.zeros((m + TILE, TILE))
    updated = np.zeros((groups, n, rows, TILE))
    deviations = np.zeros((groups, rows, TILE))
    weights = np.zeros((groups, 1, TILE))
    mixture = np.zeros((rows, TILE))
    log_masses = np.empty(regimes)
    for t in range(len(observations)):
        for g in range(groups):
            _predict(loading, moments[g], half, predicted[g])
        for j in range(regimes):
            top = _NEVER
            for g in range(groups):
                for b in range(size):
                    done = min(b, m)
                    for c in range(done):
                        store_tile(
                            factors, (c,), tile_of_row(columns, (g, c, b)) * tile_of_row(inverses, (g, c))
                        )
                    for a in range(b - b % TILE, rows, TILE):
                        total = load_tile(predicted, (g, b, a)) + tile_of_column(noise, (j, b, a))
                        for c in range(done):
                            total -= load_tile(columns, (g, c, a)) * tile_of_row(factors, (c,))
                        if b < m:
                            store_tile(columns, (g, b, a), total)
                        else:
                            store_tile(updated, (g, b - m, a), total)
                    if b < m:
                        seen = not np.isnan(observations[t, b])
                        if len(varying):
                            for lane in range(TILE):
                                columns[g, b, b, lane] += varying[t, b]
                        for lane in range(TILE):
                            inverses[g, b, lane] = 1 / columns[g, b, b, lane] if seen else 0.0
                            columns[g, b, mean_row, lane] -= observations[t, b] if seen else 0.0
                for lane in range(min(TILE, regimes - g * TILE)):
                    deviance, determinant = 0.0, 1.0
                    for b in range(m):
                        if not np.isnan(observations[t, b]):
                            variance = columns[g, b, b, lane]
                            before = predicted[g, b, b, lane] + noise[j, b, b]
                            if not variance > SINGULAR * before + floors[b]:
                                return t
                            deviance += columns[g, b, mean_row, lane] ** 2 * inverses[g, b, lane]
                            determinant *= 2 * np.pi * variance
                            if not 1 / _FAR_FROM_OVERFLOW < determinant < _FAR_FROM_OVERFLOW:
                                deviance, determinant = deviance + np.log(determinant), 1.0
                    i = g * TILE + lane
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
                weights[i // TILE, 0, i % TILE] = pairs[t, i, j]

            group, own = j // TILE, j % TILE
            for b in range(n):
                mean = 0.0
                for i in range(regimes):
                    mean += pairs[t, i, j] * updated[i // TILE, b, mean_row, i % TILE]
                moments[group, b, n, own] = mean
                for g in range(groups):
                    for lane in range(TILE):
                        deviations[g, m + b, lane] = updated[g, b, mean_row, lane] - mean
            for b in range(n):
                for a in range(m + b - (m + b) % TILE, size, TILE):
                    total = broadcast(0.0)
                    for g in range(groups):
                        between = load_tile(deviations, (g, a)) * tile_of_row(deviations, (g, m + b))
                        total += tile_of_row(weights, (g, 0)) * (load_tile(updated, (g, b, a)) + between)
                    store_tile(mixture, (a,), total)
                for a in range(b, n):
                    covariance = 0.0
                    for lane in range(TILE):
                        covariance += mixture[m + a, lane]
                    moments[group, b, a, own] = moments[group, a, b, own] = covariance

        top, mass = _NEVER, 0.0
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
                means[t + 1, j, b] = moments[j // TILE, b, n, j % TILE]
                for a in range(n):
                    covariances[t + 1, j, b, a] = moments[j // TILE, b, a, j % TILE]
    return -1
