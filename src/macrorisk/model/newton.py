"""Newton's method for a whole steady state, with exact derivatives, from rough starting values.

A step is shortened until the next one would be shorter (Deuflhard's natural monotonicity test), which does
not depend on the equations' units. With a unit root the steady state is not unique, and the shortest step is
taken. These functions only propose candidates; the caller checks them.
"""

from collections.abc import Callable, Iterator
from contextlib import suppress

import numpy as np

#: From all variables (n,) to the residuals (n,) and their derivatives (n, n).
Static = Callable[[np.ndarray], tuple[np.ndarray, np.ndarray]]

_MOST_STEPS, _MOST_HALVINGS = 100, 25
_CONVERGED = 1e-11  # After a step of this relative size, the error is rounding.
_STALLED = 1e-7  # A step that cannot be improved on and is this small is rounding in a hard system.
_QUADRATIC = 0.1  # Near a solution, a step leaves far less than this share of itself for the next.
_SMALL = 1e-2  # Steps of a variable that is nearer to zero are measured against this, or its starting value.
_SINGULAR = 1e-12  # A singular value of the balanced derivatives, as a share of the largest.
_ZEROS = (1e-12, 0.0, 1e-9)  # Shares of the largest variable below which another is tried as an exact zero.
_UNDEFINED = 1e6  # Stands for a residual that is not finite, so that the step to it is taken back.
_STAND_INS = (0.5, 1.0)  # For a variable that starts at zero, often only because it was given no value.


def solutions(system: Static, start: np.ndarray) -> Iterator[np.ndarray]:
    """Where Newton's method converges from ``start``: at once, or after a sturdier method has led the way."""
    starts = [start, *(np.where(start == 0, value, start) for value in _STAND_INS if not start.all())]
    yield from polished(system, start)
    if np.array_equal(system(start)[1], system(_nudged(start))[1]):
        return  # The equations are linear, so no other start can do better.
    for values in starts[1:]:
        yield from polished(system, values)
    for approach in (_by_blocks, _by_least_squares, _in_logs):
        for values in starts:
            yield from polished(system, approach(system, values))


def _nudged(values: np.ndarray) -> np.ndarray:
    """A nearby point at which no derivative is zero by chance."""
    return np.asarray(values + _SMALL * np.cos(np.arange(len(values))) ** 2)


def polished(system: Static, start: np.ndarray) -> Iterator[np.ndarray]:
    """The end of Newton's method, if it converges, with several readings of which entries are zeros."""
    converged, values = _newton(system, start)
    for share in _ZEROS if converged else ():
        yield np.where(np.abs(values) < share * max(np.abs(values).max(), _SMALL), 0.0, values)


def step(residuals: np.ndarray, slopes: np.ndarray, values: np.ndarray) -> np.ndarray:
    """What one more iteration would take away from ``values``."""
    units = np.maximum(np.abs(values), _SMALL)
    return np.asarray(units * (_inverse(slopes * units) @ residuals))


def _newton(system: Static, values: np.ndarray) -> tuple[bool, np.ndarray]:
    sizes = np.abs(values)  # A guess that was copied from a solver's output has rounding errors for zeros.
    floors = np.where(sizes > _ZEROS[0] * max(sizes.max(), 1.0), np.minimum(sizes, _SMALL), _SMALL)
    (residuals, slopes), inverted = system(values), np.zeros(0)
    for _ in range(_MOST_STEPS):
        if not residuals.any():
            return True, values
        if not (np.isfinite(residuals).all() and np.isfinite(slopes).all()):
            break
        if not np.array_equal(slopes, inverted):
            units, inverted = np.maximum(np.abs(values), floors), slopes
            inverse = _inverse(slopes * units)
        step = inverse @ residuals
        length, share = np.linalg.norm(step), 1.0
        progress = np.linalg.norm(step * units / np.maximum(units, np.abs(values)))
        if progress < _CONVERGED:
            return True, values - units * step
        for _ in range(_MOST_HALVINGS):
            moved = values - share * units * step
            residuals, slopes = system(moved)
            left = np.linalg.norm(inverse @ residuals) / length
            if progress < _STALLED and not left < _QUADRATIC:
                return True, values
            if left < 1 - share / 4 and np.isfinite(slopes).all():
                break
            share /= 2
        else:
            return bool(np.linalg.norm(step * units / np.maximum(np.abs(values), _SMALL)) < _STALLED), values
        values = moved
    return False, values


def _inverse(matrix: np.ndarray) -> np.ndarray:
    """The inverse, or the pseudoinverse of a matrix that is singular in any units."""
    rows = np.abs(matrix).max(axis=1, keepdims=True)
    rows[rows == 0] = 1.0
    columns = np.abs(matrix / rows).max(axis=0, keepdims=True)
    columns[columns == 0] = 1.0
    balanced, inverse = matrix / rows / columns, np.full(matrix.shape, np.nan)
    with suppress(np.linalg.LinAlgError):
        inverse = np.linalg.inv(balanced)
    if not np.abs(inverse).max() * _SINGULAR < 1 and np.isfinite(balanced).all():
        with suppress(np.linalg.LinAlgError):
            inverse = np.linalg.pinv(balanced, _SINGULAR)
    return np.asarray(inverse / columns.T / rows.T)


def _in_logs(system: Static, start: np.ndarray) -> np.ndarray:
    """Least squares in which variables keep the signs that they start with, and move in proportion."""
    signed = start != 0

    def values_at(steps: np.ndarray) -> np.ndarray:
        return np.where(signed, start * np.exp(steps), steps)

    def transformed(steps: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        values = values_at(steps)
        residuals, slopes = system(values)
        return residuals, slopes * np.where(signed, values, 1.0)

    return values_at(_by_least_squares(transformed, np.zeros(len(start))))


def _by_least_squares(system: Static, start: np.ndarray) -> np.ndarray:
    """Levenberg and Marquardt's method, with each equation measured against its size at the start."""
    from scipy.optimize import leastsq  # Here, since it is slow to load and seldom needed.

    sizes = np.nan_to_num(np.abs(system(start)[1]) @ np.maximum(np.abs(start), 1.0), posinf=0.0)
    sizes[sizes == 0] = 1.0

    def residuals(values: np.ndarray) -> np.ndarray:
        found = system(values)[0] / sizes
        return np.where(np.isfinite(found), found, _UNDEFINED)

    def slopes(values: np.ndarray) -> np.ndarray:
        return np.asarray(np.nan_to_num(system(values)[1] / sizes[:, None], posinf=0.0, neginf=0.0))

    return np.asarray(leastsq(residuals, start, Dfun=slopes, maxfev=2 * _MOST_STEPS, full_output=True)[0])


def _by_blocks(system: Static, start: np.ndarray) -> np.ndarray:
    """Solve the smallest groups of equations in turn, each given the variables that it depends on."""
    values = start.copy()
    for rows, columns in _blocks(system(_nudged(start))[1] != 0):

        def block(
            own: np.ndarray, rows: np.ndarray = rows, columns: np.ndarray = columns
        ) -> tuple[np.ndarray, np.ndarray]:
            trial = values.copy()
            trial[columns] = own
            residuals, slopes = system(trial)
            return residuals[rows], slopes[np.ix_(rows, columns)]

        own = values[columns]
        for begin in (own, *(np.where(own == 0, value, own) for value in _STAND_INS if not own.all())):
            converged, found = _newton(block, begin)
            if not converged:
                converged, found = _newton(block, _by_least_squares(block, begin))
            if converged:
                values[columns] = found
                break
    return values


def _blocks(uses: np.ndarray) -> Iterator[tuple[np.ndarray, np.ndarray]]:
    """The rows and columns of the diagonal blocks of a triangular arrangement (Dulmage and Mendelsohn)."""
    from graphlib import TopologicalSorter

    from scipy.sparse import csr_array
    from scipy.sparse.csgraph import connected_components, maximum_bipartite_matching

    rows = maximum_bipartite_matching(csr_array(uses), perm_type="row")  # The equation of each variable.
    columns = np.flatnonzero(rows >= 0)
    needs = uses[np.ix_(rows[columns], columns)]
    count, labels = connected_components(csr_array(needs), connection="strong")
    earlier = {k: set(labels[needs[labels == k].any(axis=0)].tolist()) - {k} for k in range(count)}
    for k in TopologicalSorter(earlier).static_order():
        yield rows[columns[labels == k]], columns[labels == k]
