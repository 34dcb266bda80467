"""The wedges of a spell that begins today, without an elimination for each guess of its length.

A spell of m quarters solves the leading m by m block of one matrix, I + N'. So one LU factorization without
pivoting serves every length, and is extended by a row and a column whenever a longer spell turns up.
"""

import numpy as np

from macrorisk.kernels.cache import kernel

_LONGEST = 64  # Quarters. A longer spell is left to the general elimination,
_SMALLEST_PIVOT = 1e-2  # and so is one with a smaller pivot, which without row exchanges would cost digits.


@kernel
def no_factors() -> np.ndarray:
    """Room for L below the diagonal and U from it on. A NaN on the diagonal marks where they end."""
    factors = np.empty((_LONGEST, _LONGEST))
    for k in range(_LONGEST):
        factors[k, k] = np.nan
    return factors


@kernel(fastmath={"contract"}, _nrt=False)
def extend(factors: np.ndarray, feedback: np.ndarray, count: int) -> bool:
    """Make the ``factors`` cover a spell of ``count`` quarters, and say whether they can."""
    if count > _LONGEST:
        return False
    for k in range(count):
        if np.isnan(factors[k, k]):
            for j in range(k + 1):
                lower, upper = feedback[j, k], feedback[k, j] + (j == k)
                for i in range(j):
                    lower -= factors[k, i] * factors[i, j]
                    upper -= factors[j, i] * factors[i, k]
                if j < k:
                    factors[k, j] = lower / factors[j, j]
                factors[j, k] = upper
        if not abs(factors[k, k]) > _SMALLEST_PIVOT:
            return False
    return True


@kernel(fastmath={"contract", "reassoc"}, _nrt=False)
def substitute(factors: np.ndarray, count: int, vector: np.ndarray) -> None:
    """Solve L U x = b in place, for the first ``count`` entries of ``vector``."""
    for row in range(count):
        total = vector[row]
        for k in range(row):
            total -= factors[row, k] * vector[k]
        vector[row] = total
    for row in range(count - 1, -1, -1):
        total = vector[row]
        for k in range(np.uint64(row + 1), np.uint64(count)):
            total -= factors[row, k] * vector[k]
        vector[row] = total / factors[row, row]
