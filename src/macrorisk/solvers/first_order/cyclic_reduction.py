"""First-order solution by cyclic reduction, which takes microseconds for a small model.

The linearized model, in deviations from the steady state, is

    A x(-1) + B x + C E[x(+1)] + D e = 0.

Only the states s appear lagged and only the forward variables f appear led, so one elimination gives

    s = G s(-1) + Y f(+1),    f = X s(-1) + F f(+1).

Eliminating every other quarter gives a system of the same form across two quarters, then four, and so on
(the doubling form of cyclic reduction). G vanishes if the solution is stable and F vanishes if it is unique,
and then f = X s(-1). Both conditions are checked, so success here is the Blanchard-Kahn condition. Anything
else goes to the QZ solver, which solves the model or says why not.
"""

import numpy as np

from macrorisk.errors import NoEquilibriumError
from macrorisk.kernels.cache import kernel
from macrorisk.kernels.dense import eliminate, product
from macrorisk.solvers.first_order.qz import solve_by_qz

_MAX_DOUBLINGS = 20  # A million quarters, in which any root further than 1e-4 from the unit circle dies out.
_VANISHED = 1e-9  # The error in X is of the order of G times F, and so below rounding.
_SMALLEST_PIVOT = 1e-9  # As a share of the largest. A smaller one leaves under seven digits, so QZ decides.


def first_order_policy(
    jacobian: np.ndarray, states: np.ndarray, forward: np.ndarray, name: str
) -> np.ndarray:
    """P in x = P [s(-1), e, u(+1)], where u(+1) is the part of E[f(+1)] that s does not predict.

    ``jacobian`` is [A B C D value] with a row for each variable, and ``states`` and ``forward`` index the
    variables. P is (variables, states + shocks + forward).

    Raises:
        NoEquilibriumError: Model ``name`` has many stable solutions, or none.
    """
    found, policy = reduce_cyclically(jacobian, states, forward)
    if not found:
        transition, _ = solve_by_qz(jacobian, f"model {name!r}")
        expectations = transition[np.ix_(forward, states)].copy()
        ratio, policy = _solved(_system_given(jacobian, states, forward, expectations))
        if not ratio > 0:
            raise NoEquilibriumError(f"model {name!r} is singular: it does not pin down every variable.")
    return policy


def reduce_cyclically(
    jacobian: np.ndarray, states: np.ndarray, forward: np.ndarray
) -> tuple[bool, np.ndarray]:
    """Whether a unique stable solution was found, and the P of `first_order_policy`."""
    ratio, expectations, policy = _reduce(jacobian, states, forward)
    if 0 < ratio <= _SMALLEST_PIVOT:  # Units alone may be the cause.
        both = (np.zeros_like(expectations), expectations)
        ratio = min(_unit_free_pivot_ratio(_system_given(jacobian, states, forward, x)) for x in both)
    return ratio > _SMALLEST_PIVOT, policy


def _unit_free_pivot_ratio(system: np.ndarray) -> float:
    """The ratio of the pivots of M in [M N], once each row and then each column is scaled to size one."""
    square = system[:, : len(system)]
    square = square / np.abs(square).max(axis=1, keepdims=True)
    return float(_solved(square / np.abs(square).max(axis=0))[0])


@kernel
def _system_given(
    jacobian: np.ndarray, states: np.ndarray, forward: np.ndarray, expectations: np.ndarray
) -> np.ndarray:
    """[M N] in M x = N [s(-1), e, u(+1)], when E[f(+1)] = expectations @ s + u(+1)."""
    n, n_states = len(jacobian), len(states)
    current, lead, shock = n, 2 * n, 3 * n  # Where B, C and D start in the Jacobian.
    n_shocks = jacobian.shape[1] - shock - 1
    system = np.empty((n, n + n_states + n_shocks + len(forward)))
    for i in range(n):
        for j in range(n):
            system[i, j] = jacobian[i, current + j]
        for j in range(n_states):
            system[i, n + j] = -jacobian[i, states[j]]
            for k in range(len(forward)):
                system[i, states[j]] += jacobian[i, lead + forward[k]] * expectations[k, j]
        for j in range(n_shocks):
            system[i, n + n_states + j] = -jacobian[i, shock + j]
        for j in range(len(forward)):
            system[i, n + n_states + n_shocks + j] = -jacobian[i, lead + forward[j]]
    return system


@kernel
def _solved(system: np.ndarray) -> tuple[float, np.ndarray]:
    """The smallest pivot of M over the largest, and the inverse of M times N, from [M N], which is lost."""
    n, width = system.shape
    eliminate(system, n, width)
    smallest, largest, solution = np.inf, 0.0, np.empty((n, width - n))
    for i in range(n):
        size = abs(system[i, i])
        if not size > 0.0:
            return 0.0, solution
        smallest, largest = min(smallest, size), max(largest, size)
        for j in range(width - n):
            solution[i, j] = system[i, n + j]
    return smallest / largest if n else 1.0, solution


@kernel
def _block(matrix: np.ndarray, rows: np.ndarray, first: int, count: int) -> np.ndarray:
    block = np.empty((len(rows), count))
    for i in range(len(rows)):
        for j in range(count):
            block[i, j] = matrix[rows[i], first + j]
    return block


@kernel
def _accumulate(total: np.ndarray, addend: np.ndarray) -> None:
    for i in range(total.shape[0]):
        for j in range(total.shape[1]):
            total[i, j] += addend[i, j]


@kernel
def _has_vanished(matrix: np.ndarray) -> bool:
    total = 0.0
    for value in matrix.flat:
        total += abs(value)
    return total < _VANISHED


@kernel
def _doubling(reduced: np.ndarray, states: np.ndarray, forward: np.ndarray) -> tuple[bool, np.ndarray]:
    """Return whether a unique stable solution was found, and its X."""
    n_states, n_forward = len(states), len(forward)
    first_forward = reduced.shape[1] - n_forward
    g, y = _block(reduced, states, 0, n_states), _block(reduced, states, first_forward, n_forward)
    x, f = _block(reduced, forward, 0, n_states), _block(reduced, forward, first_forward, n_forward)
    system = np.empty((n_states, 2 * n_states + n_forward))
    rows = np.arange(n_states)
    for _ in range(_MAX_DOUBLINGS):
        if _has_vanished(g) and _has_vanished(f):
            return True, x
        yx, yf = product(y, x), product(y, f)
        for i in range(n_states):
            for j in range(n_states):
                system[i, j] = (i == j) - yx[i, j]
                system[i, n_states + j] = g[i, j]
            for j in range(n_forward):
                system[i, 2 * n_states + j] = yf[i, j]
        if eliminate(system, n_states, system.shape[1]) == 0.0:
            break
        from_past = _block(system, rows, n_states, n_states)
        from_future = _block(system, rows, 2 * n_states, n_forward)
        fx = product(f, x)
        _accumulate(x, product(fx, from_past))
        _accumulate(y, product(g, from_future))
        g, f = product(g, from_past), product(f, f)
        _accumulate(f, product(fx, from_future))
    return False, x


@kernel
def _reduce(
    jacobian: np.ndarray, states: np.ndarray, forward: np.ndarray
) -> tuple[float, np.ndarray, np.ndarray]:
    """The worse ratio of pivots in the two eliminations, which is zero on any failure, then X and P."""
    expectations = np.zeros((len(forward), len(states)))
    first, reduced = _solved(_system_given(jacobian, states, forward, expectations))
    if first > 0.0:
        found, expectations = _doubling(reduced, states, forward)
        if found:
            second, policy = _solved(_system_given(jacobian, states, forward, expectations))
            return min(first, second), expectations, policy
    return 0.0, expectations, reduced
