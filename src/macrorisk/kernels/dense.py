"""Dense linear algebra for matrices of a few rows, where a call to LAPACK costs more than the arithmetic."""

import numpy as np

from macrorisk.kernels.cache import kernel


@kernel
def eliminate(augmented: np.ndarray, size: int, columns: int) -> float:
    """Solve A X = B in place by Gauss-Jordan elimination with partial pivoting, and return det A.

    ``augmented[:size, :columns]`` holds [A B] on entry and X in its columns ``size:columns`` on exit,
    with the pivots on its diagonal. A pivot of zero means that A is singular, and leaves X undefined.
    """
    determinant = 1.0
    for column in range(size):
        pivot_row = column
        for row in range(column + 1, size):
            if abs(augmented[row, column]) > abs(augmented[pivot_row, column]):
                pivot_row = row
        pivot = augmented[pivot_row, column]
        if not abs(pivot) > 0.0:
            return 0.0
        determinant *= pivot if pivot_row == column else -pivot
        inverse = 1.0 / pivot
        # Unsigned indices spare numba's test for a negative one in these innermost loops.
        for j in range(np.uint64(column), np.uint64(columns)):
            scaled = augmented[pivot_row, j] * inverse
            augmented[pivot_row, j] = augmented[column, j]
            augmented[column, j] = scaled
        augmented[column, column] = pivot
        for row in range(size):
            factor = augmented[row, column]
            if row != column and factor != 0.0:
                for j in range(np.uint64(column + 1), np.uint64(columns)):
                    augmented[row, j] -= factor * augmented[column, j]
    return determinant
