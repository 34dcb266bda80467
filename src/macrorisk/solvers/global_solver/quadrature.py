"""One-dimensional rules, and the product that applies one of them along an axis of a table."""

import functools
import math

import numpy as np
from numba import prange

from macrorisk.kernels.cache import kernel
from macrorisk.kernels.calling import shifted
from macrorisk.kernels.interpolation import lagrange_basis
from macrorisk.kernels.simd import LANES, broadcast, load, store_first
from macrorisk.kernels.threads import threaded

_PIECE = 64  # Columns of LANES numbers that one thread takes at a time.
_basis = functools.cache(lagrange_basis)


def padded(size: int) -> np.ndarray:
    """A vector of ``size`` numbers that SIMD loads may overrun."""
    buffer = np.empty(size + LANES)
    buffer[size:] = 0
    return buffer[:size]


@kernel
def rouwenhorst(points: int, persistence: float) -> np.ndarray:
    """Rouwenhorst's (1995) transition matrix: ``points - 1`` two-state chains, and the count of high ones."""
    stay = (1 + persistence) / 2
    matrix = np.zeros((points, points))
    for high in range(points):
        row = matrix[high]
        row[0] = 1.0
        for chain in range(points - 1):
            ends_high = stay if chain < high else 1 - stay
            for count in range(chain + 1, 0, -1):
                row[count] = (1 - ends_high) * row[count] + ends_high * row[count - 1]
            row[0] *= 1 - ends_high
    return matrix


@functools.cache
def normal_rule(rule: str, count: int) -> tuple[np.ndarray, np.ndarray]:
    """Nodes and weights for a standard normal shock."""
    if rule == "rouwenhorst":
        return np.linspace(-1, 1, count) * math.sqrt(count - 1), rouwenhorst(count, 0.0)[0]
    nodes, weights = np.polynomial.hermite_e.hermegauss(count)
    return nodes, weights / weights.sum()


def interpolation_matrix(positions: np.ndarray, weights: np.ndarray, size: int, degree: int) -> np.ndarray:
    """The rows that give sum_q weights[q] f(positions[..., q]) from f on nodes 0 to ``size - 1``.

    The stencils are those of :func:`macrorisk.kernels.interpolation.interpolate`.
    """
    inside = np.clip(positions, 0, size - 1)
    first = np.clip(np.floor(inside) - (degree - 1) // 2, 0, size - 1 - degree)
    values = _lagrange(inside - first, degree)
    below, above = np.minimum(positions - inside, 0), np.maximum(positions - inside, 0)
    for node, extra in ((0, -below), (1, below), (degree - 1, -above), (degree, above)):
        values[..., node] += extra
    return _scatter(first, values * weights[:, None], size)


def squares_matrix(positions: np.ndarray, weights: np.ndarray, size: int) -> np.ndarray:
    """The same for a function that is quadratic in each cell, from its 2 size - 1 nodes and midpoints."""
    cell = np.clip(np.floor(positions), 0, size - 2)
    return _scatter(2 * cell, _lagrange(2 * (positions - cell), 2) * weights[:, None], 2 * size - 1)


def resampling_matrix(size: int, new_size: int) -> np.ndarray:
    """Linear interpolation from ``size`` even points to ``new_size``, as a (1, new_size, size) array."""
    return interpolation_matrix(np.linspace(0, size - 1, new_size)[None, :, None], np.ones(1), size, 1)


def _lagrange(x: np.ndarray, degree: int) -> np.ndarray:
    return (np.vander(x.ravel(), degree + 1, increasing=True) @ _basis(degree).T).reshape(
        *x.shape, degree + 1
    )


def _scatter(first: np.ndarray, values: np.ndarray, size: int) -> np.ndarray:
    rows = np.arange(math.prod(first.shape[:-1])).reshape(*first.shape[:-1], 1, 1)
    columns = first.astype(np.int64)[..., None] + np.arange(values.shape[-1])
    flat = np.bincount((rows * size + columns).ravel(), values.ravel(), rows.size * size)
    return flat.reshape(*first.shape[:-1], size)


class AxisProducts:
    """A chain of products, each of matrices along one axis of a table, with its own work space.

    A product is (axis, matrices, parent): ``matrices[p]`` (new size, size) applies where the earlier axis
    ``parent`` is at node p, or everywhere if there is only one.
    """

    def __init__(self, shape: tuple[int, ...], products: list[tuple[int, np.ndarray, int]]) -> None:
        sizes = list(shape)
        self._stages = []
        for axis, matrices, parent in products:
            geometry = (
                math.prod(sizes[:axis]),
                math.prod(sizes[axis + 1 :]),
                math.prod(sizes[parent + 1 : axis]),
            )
            sizes[axis] = matrices.shape[1]
            self._stages.append((np.ascontiguousarray(matrices), padded(math.prod(sizes)), *geometry))
        self.shape = tuple(sizes)

    def __call__(self, table: np.ndarray) -> np.ndarray:
        """Apply the chain to a flat :func:`padded` table. The next call overwrites the result."""
        for matrices, target, *geometry in self._stages:
            _multiply(table, matrices, target, *geometry)
            table = target
        return table


@kernel
def _multiply_piece(
    source: np.ndarray,
    matrices: np.ndarray,
    target: np.ndarray,
    outer: int,
    inner: int,
    parent_stride: int,
    piece: int,
) -> None:
    parents, rows, columns = matrices.shape
    across = (inner + LANES - 1) // LANES
    for item in range(piece * _PIECE, min((piece + 1) * _PIECE, outer * across)):
        slab = item // across
        offset = (item - slab * across) * LANES
        parent = slab // parent_stride % parents if parents > 1 else 0
        values = shifted(source, slab * columns * inner + offset)
        for row in range(rows):
            weights, value = shifted(matrices, (parent * rows + row) * columns), broadcast(0.0)
            for column in range(columns):
                value += weights[column] * load(values, column * inner)
            store_first(target, (slab * rows + row) * inner + offset, value, inner - offset)


@threaded
def _multiply(
    source: np.ndarray, matrices: np.ndarray, target: np.ndarray, outer: int, inner: int, parent_stride: int
) -> None:
    for piece in prange((outer * ((inner + LANES - 1) // LANES) + _PIECE - 1) // _PIECE):
        _multiply_piece(source, matrices, target, outer, inner, parent_stride, piece)
