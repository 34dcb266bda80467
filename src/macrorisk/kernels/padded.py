"""Dense linear algebra on matrices whose rows are padded with zeros to a whole number of lanes.

It is some ten times as fast as plain loops from about ten rows on. Unlike BLAS it has no cost per call and no
threads, so results do not depend on the number of cores.
"""

import numpy as np

from macrorisk.kernels.cache import kernel
from macrorisk.kernels.simd import LANES, load, store

# A smaller entry is dropped, since its products would be subnormal numbers, which take 100 times as long.
_NEGLIGIBLE = 1e-140
_inner = kernel(no_cpython_wrapper=True)


@_inner
def zeros(rows: int, columns: int) -> np.ndarray:
    """A padded matrix of zeros."""
    return np.zeros((rows, (columns + LANES - 1) // LANES * LANES))


@_inner
def block(matrix: np.ndarray, rows: np.ndarray, first: int, count: int) -> np.ndarray:
    """``matrix[rows, first : first + count]``, padded."""
    part = zeros(len(rows), count)
    for i in range(len(rows)):
        for j in range(count):
            part[i, j] = matrix[rows[i], first + j]
    return part


@_inner
def transposed(matrix: np.ndarray, columns: int) -> np.ndarray:
    """The transpose of the first ``columns`` columns, padded."""
    result = zeros(columns, len(matrix))
    for i in range(len(matrix)):
        for j in range(columns):
            result[j, i] = matrix[i, j]
    return result


@_inner
def add_product(left: np.ndarray, right: np.ndarray, out: np.ndarray) -> None:
    """out += left @ right, for the rows that ``out`` has. It and ``right`` have one padded width."""
    rows, width = out.shape
    for first in range(0, width, LANES):
        for i in range(0, rows - 3, 4):  # Four rows side by side, for throughput.
            at = i * width + first
            a, b, c, d = (
                load(out, at),
                load(out, at + width),
                load(out, at + 2 * width),
                load(out, at + 3 * width),
            )
            one, two, three, four = left[i], left[i + 1], left[i + 2], left[i + 3]
            for k in range(len(right)):
                row = load(right, k * width + first)
                a, b, c, d = a + one[k] * row, b + two[k] * row, c + three[k] * row, d + four[k] * row
            store(out, at, a)
            store(out, at + width, b)
            store(out, at + 2 * width, c)
            store(out, at + 3 * width, d)
        for i in range(rows - rows % 4, rows):
            a, one = load(out, i * width + first), left[i]
            for k in range(len(right)):
                a = a + one[k] * load(right, k * width + first)
            store(out, i * width + first, a)


@_inner
def product(left: np.ndarray, right: np.ndarray) -> np.ndarray:
    """left @ right, for a padded ``right``."""
    out = np.zeros((len(left), right.shape[1]))
    add_product(left, right, out)
    return out


@kernel(inline="always")
def add_row(weight: float, source: np.ndarray, row: int, target: np.ndarray, own: int) -> None:
    """target[own] += weight * source[row], for two matrices of one padded width."""
    width = source.shape[1]
    for first in range(0, width, LANES):
        store(
            target,
            own * width + first,
            load(target, own * width + first) + weight * load(source, row * width + first),
        )


@_inner
def pruned_size(matrix: np.ndarray) -> float:
    """The sum of the entries' absolute values, after making zeros of the negligible ones."""
    total = 0.0
    for i in range(matrix.shape[0]):
        for j in range(matrix.shape[1]):
            if abs(matrix[i, j]) < _NEGLIGIBLE:
                matrix[i, j] = 0.0
            total += abs(matrix[i, j])
    return total


@_inner
def eliminate(system: np.ndarray) -> float:
    """Turn the padded [M N] into [pivots, inverse of M times N] by Gauss-Jordan elimination.

    Returns M's smallest pivot as a share of its column's largest entry, which is zero if M is singular.
    """
    n, width = system.shape
    largest, pivots, smallest = np.zeros(n), np.empty(n), 1.0
    for i in range(n):
        for j in range(n):
            largest[j] = max(largest[j], abs(system[i, j]))
    for column in range(n):
        best = column
        for row in range(column + 1, n):
            if abs(system[row, column]) > abs(system[best, column]):
                best = row
        pivot = pivots[column] = system[best, column]
        if not 0.0 < abs(pivot) < np.inf:
            return 0.0
        smallest, start = min(smallest, abs(pivot) / largest[column]), column // LANES * LANES
        inverse = 1.0 / pivot
        for first in range(start, width, LANES):
            scaled = load(system, best * width + first) * inverse
            store(system, best * width + first, load(system, column * width + first))
            store(system, column * width + first, scaled)
        for row in range(n):
            factor = system[row, column]
            if row != column and factor != 0.0:
                for first in range(start, width, LANES):
                    at = row * width + first
                    store(system, at, load(system, at) - factor * load(system, column * width + first))
    for column in range(n):
        system[column, column] = pivots[column]
    return smallest
