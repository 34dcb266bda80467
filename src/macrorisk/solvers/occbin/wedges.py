"""Every regime's linearized equations, as those of the steady state's regime plus wedges.

Let J be the Jacobian [A B C D value] of the equations and the bounds' distances, and J' the same with a
bound on its other branch. For ``i = max(0, x)``, J' - J is a multiple of the distance's own row, so
the wedge v = -distance turns one regime into the other. For ``tau*max(0, x)`` something remains, since the
slope by tau changes too. Each row with a remainder gets a further wedge, whose distance is that remainder. So
does a row that changes by more than the sum of the parts when two bounds switch together.
"""

import numpy as np

from macrorisk.kernels.cache import kernel

MOST_BOUNDS = 2
_ROUNDING = 1e-10  # A remainder below this share of the terms that left it is a rounded zero.
_VALUE = -1  # The last column of a Jacobian.
_TIMINGS = 3  # Lag, today and lead.
Jacobians = tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray]


@kernel
def with_wedges(jacobians: Jacobians, point: np.ndarray, n: int) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The Jacobian with K distances as further variables and K wedges as further shocks.

    ``jacobians[r]`` is that of regime r, in which bit j puts bound j on its other branch. Also returned are
    the levels of the variables and distances (n + K,), and for each wedge the two bounds, possibly one twice,
    that must have switched for it to apply (K, 2). The bounds' own wedges come first. A model without bounds
    has one that never applies.
    """
    own = jacobians[0]
    (rows, columns), m = own.shape, len(own) - n
    directions = np.empty((m, rows))
    for bound in range(m):
        for row in range(rows):
            change = own[row, _VALUE] - jacobians[1 << bound][row, _VALUE]
            directions[bound, row] = change / own[n + bound, _VALUE]
    remainders, homes, regimes = _remainders(jacobians, directions)

    count = max(m + len(homes), 1)
    size = n + count
    system, levels = np.zeros((size, columns + (_TIMINGS + 1) * count)), np.ones(size)
    conditions, first_wedge = np.zeros((count, 2), np.int64), system.shape[1] - 1 - count
    # Distances are in units of their own size, so that the wedges' system is well scaled. One needs none.
    units = np.ones(size)
    for row in range(rows + len(homes)):
        source = own[row] if row < rows else remainders[row - rows]
        if row >= n and count > 1:
            units[row] = source[_VALUE] if row < rows else _size(source, point, n)
        inverse = 1.0 / units[row]
        for timing in range(_TIMINGS):
            for column in range(n):
                system[row, timing * size + column] = source[timing * n + column] * inverse
        for column in range(_TIMINGS * n, columns - 1):
            system[row, column + _TIMINGS * count] = source[column] * inverse
        levels[row] = point[row - n] if row < n else source[_VALUE] * inverse
    for wedge in range(count):
        system[n + wedge, size + n + wedge] = -1.0  # This equation defines today's distance.
    for bound in range(m):
        conditions[bound, 0] = conditions[bound, 1] = bound
        for row in range(rows):
            system[row, first_wedge + bound] = directions[bound, row] * units[n + bound] / units[row]
    for k in range(len(homes)):
        conditions[m + k, 0], conditions[m + k, 1] = regimes[k] == 0b10, regimes[k] != 0b01
        system[homes[k], first_wedge + m + k] = -units[rows + k] / units[homes[k]]
    return system, levels, conditions


@kernel
def _remainders(jacobians: Jacobians, directions: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """What the bounds' own wedges leave of J' - J: rows, their places in J, and the least regime of each."""
    own, m = jacobians[0], len(directions)
    (rows, columns), count = own.shape, 0
    remainders = np.empty((rows << m, columns))
    homes, regimes = np.empty(rows << m, np.int64), np.empty(rows << m, np.int64)
    for regime in range(1, 1 << m):
        other = jacobians[regime]
        for row in range(rows):
            changes = 0
            for column in range(columns):
                changes += other[row, column] != own[row, column]
            if not changes and m == 1:
                continue
            remains = False
            for column in range(columns):
                left = other[row, column] - own[row, column]
                terms = abs(other[row, column]) + abs(own[row, column])
                for bound in range(m):
                    if regime >> bound & 1:
                        term = directions[bound, row] * other[rows - m + bound, column]
                        left, terms = left + term, terms + abs(term)
                for k in range(count):
                    if homes[k] == row and regimes[k] & regime == regimes[k]:
                        left, terms = left - remainders[k, column], terms + abs(remainders[k, column])
                remainders[count, column] = 0.0 if abs(left) <= _ROUNDING * terms else left
                remains |= remainders[count, column] != 0.0
            if remains:
                homes[count], regimes[count] = row, regime
                count += 1
    return remainders[:count], homes[:count], regimes[:count]


@kernel
def _size(row: np.ndarray, point: np.ndarray, n: int) -> float:
    """A positive number in the units of a Jacobian's row."""
    size = slopes = 0.0
    for column in range(len(row)):
        size += abs(row[column] * (point[column % n - n] if column < _TIMINGS * n else 1.0))
        slopes += abs(row[column])
    return size if size > 0.0 else slopes
