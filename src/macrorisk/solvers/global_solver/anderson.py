"""Anderson acceleration of a fixed point x = g(x) (Walker and Ni, 2011)."""

import math

import numpy as np
from numba import prange

from macrorisk.kernels.cache import kernel
from macrorisk.kernels.dense import eliminate
from macrorisk.kernels.threads import threaded

_PIECE = 2048  # Numbers that one thread takes at a time; their history stays in the processor's cache.
_RIDGE = 1e-10  # Keeps the least-squares problem solvable when steps become collinear.
_SINGLE = 1e20  # Single precision spans 1e-38 to 1e38, and the differences shrink as the iteration ends.
_F, _G = range(2)  # The first axis of ``last`` and ``differences``: the residual f, and the image g.


class Anderson:
    """Combines the last ``memory`` steps so that the weighted residual f = w (g - x) is smallest.

    x is a flat table of ``rows`` rows, with one of the ``weights`` w for each column.
    Differences are kept in single precision: they only steer, and the fixed point is not affected. Only
    numbers that are beyond its range, as the ``weights`` tell, need double precision.
    """

    def __init__(self, weights: np.ndarray, rows: int, memory: int) -> None:
        size = len(weights) * rows
        self._weights, self._memory = np.tile(weights, rows), memory
        self._last = np.zeros((2, size))
        fits = weights.min() > 1 / _SINGLE and weights.max() < _SINGLE
        self._differences = np.empty((2, max(memory, 1), size), dtype=np.float32 if fits else np.float64)
        self._products = np.empty((-(-size // _PIECE), 2 * max(memory, 1) + 1))
        self._equations = np.zeros((memory, memory + 1))  # The normal equations, with the right side last.
        self._steps = self._used = 0

    def forget(self) -> None:
        self._steps = 0

    def record(self, x: np.ndarray, g: np.ndarray) -> float:
        """Add a step, and return the root mean square of its residual."""
        self._used = used = min(self._steps, self._memory)
        slot = (self._steps - 1) % max(self._memory, 1)
        self._steps += 1
        _record(x, g, self._weights, self._last, self._differences, slot, used, self._products)
        return math.sqrt(_add_up(self._products, slot, used, self._equations) / len(x))

    def propose(self, x: np.ndarray, g: np.ndarray) -> None:
        """Overwrite ``x`` with the next iterate."""
        _combine(x, g, self._differences[_G], _mix(self._equations, self._used))


@kernel
def _add_up(products: np.ndarray, slot: int, used: int, equations: np.ndarray) -> float:
    """Bring the normal ``equations`` up to date from the pieces' ``products``, and return f'f."""
    sums = np.zeros(products.shape[1])
    for piece in range(len(products)):
        for k in range(len(sums)):
            sums[k] += products[piece, k]
    for step in range(used):
        equations[slot, step] = equations[step, slot] = sums[2 * step + 1]
        equations[step, -1] = sums[2 * step + 2]
    return float(sums[0])


@kernel
def _mix(equations: np.ndarray, used: int) -> np.ndarray:
    """The share of each of the first ``used`` differences. All are zero if rounding has ruined the system."""
    system, mix = np.empty((used, used + 1)), np.zeros(used)
    for row in range(used):
        for column in range(used):
            system[row, column] = equations[row, column]
        system[row, row] += _RIDGE * equations[row, row] + 1e-300
        system[row, used] = equations[row, -1]
    eliminate(system, used, used + 1)
    for row in range(used):
        if not abs(system[row, row]) > 0:
            return np.zeros(used)
        mix[row] = system[row, used]
    return mix


@kernel(fastmath={"reassoc", "contract"})
def _record_piece(
    x: np.ndarray,
    g: np.ndarray,
    weights: np.ndarray,
    last: np.ndarray,
    differences: np.ndarray,
    slot: int,
    used: int,
    products: np.ndarray,
    first: int,
) -> None:
    """``products`` gets f'f, then each stored difference of f times the newest one, and times f."""
    span = slice(first, first + _PIECE)
    x, g, weights, last_f, last_g = x[span], g[span], weights[span], last[_F, span], last[_G, span]
    new_f, new_g = differences[_F, slot, span], differences[_G, slot, span]
    squares = 0.0
    for k in range(len(x)):
        f = weights[k] * (g[k] - x[k])
        new_f[k], last_f[k] = f - last_f[k], f
        squares += f * f
    for k in range(len(x)):
        new_g[k], last_g[k] = g[k] - last_g[k], g[k]
    products[:] = 0
    products[0] = squares
    for step in range(used):
        old_f = differences[_F, step, span]
        with_new = with_residual = 0.0
        for k in range(len(x)):
            with_new += np.float64(old_f[k]) * np.float64(new_f[k])
            with_residual += old_f[k] * last_f[k]
        products[2 * step + 1], products[2 * step + 2] = with_new, with_residual


@threaded
def _record(
    x: np.ndarray,
    g: np.ndarray,
    weights: np.ndarray,
    last: np.ndarray,
    differences: np.ndarray,
    slot: int,
    used: int,
    products: np.ndarray,
) -> None:
    for piece in prange(len(products)):
        _record_piece(x, g, weights, last, differences, slot, used, products[piece], piece * _PIECE)


@kernel(fastmath={"contract"})
def _combine_piece(
    x: np.ndarray, g: np.ndarray, differences: np.ndarray, mix: np.ndarray, first: int
) -> None:
    span = slice(first, first + _PIECE)
    x, g = x[span], g[span]
    for k in range(len(x)):
        x[k] = g[k]
    for step in range(len(mix)):
        share, difference = mix[step], differences[step, span]
        for k in range(len(x)):
            x[k] -= share * difference[k]


@threaded
def _combine(x: np.ndarray, g: np.ndarray, differences: np.ndarray, mix: np.ndarray) -> None:
    for piece in prange((len(x) + _PIECE - 1) // _PIECE):
        _combine_piece(x, g, differences, mix, piece * _PIECE)
