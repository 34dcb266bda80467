"""First-order solution by cyclic reduction, which takes microseconds for a small model.

The linearized model, in deviations from the steady state, is

    A x(-1) + B x + C E[x(+1)] + D e = 0.

Only the states s appear lagged and only the forward variables f appear led, so one elimination gives

    s = G s(-1) + Y f(+1),    f = X s(-1) + F f(+1).

Eliminating every other quarter gives a system of the same form across two quarters, then four, and so on
(the doubling form of cyclic reduction). G vanishes if the solution is stable and F vanishes if it is unique,
and then f = X s(-1). Both conditions are checked, so success here is the Blanchard-Kahn condition. Anything
else goes to the QZ solver, which solves the model or says why not.

The first try is in the author's units. A small pivot may be due to those alone, so whatever does not plainly
succeed is decided in the model's natural units.
"""

import numpy as np

from macrorisk.errors import NoEquilibriumError
from macrorisk.kernels.cache import kernel
from macrorisk.kernels.dense import eliminate, multiply
from macrorisk.solvers.first_order.diagnosis import Named, Names
from macrorisk.solvers.first_order.qz import solve_by_qz
from macrorisk.solvers.first_order.units import Units, natural_units

_MAX_DOUBLINGS = 20  # A million quarters, in which any root further than 1e-4 from the unit circle dies out.
_VANISHED = 1e-9  # The error in X is of the order of G times F, and so below rounding.
# Pivots, as a share of their column's largest entry: one that is beyond doubt in any units, and one that
# leaves seven digits in natural units.
_SAFE_PIVOT, _SMALLEST_PIVOT = 1e-7, 1e-9
_ROUNDING = 1e-14  # What QZ leaves of a zero, in natural units.

# Kernels that only other kernels call compile faster without an entry from Python.
_inner = kernel(no_cpython_wrapper=True)


def first_order_policy(
    jacobian: np.ndarray, states: np.ndarray, forward: np.ndarray, model: Named | str
) -> np.ndarray:
    """P in x = P [s(-1), e, u(+1)], where u(+1) is the part of E[f(+1)] that s does not predict.

    ``jacobian`` is [A B C D value] with a row for each variable, and ``states`` and ``forward`` index the
    variables. P is (variables, states + shocks + forward). ``model`` names the equations in messages; given
    only its name, they are numbered.

    Raises:
        NoEquilibriumError: The model has a redundant equation, many stable solutions, or none.
    """
    found, policy = reduce_cyclically(jacobian, states, forward)
    if found:
        return policy
    names = Names(model) if isinstance(model, str) else model
    units = natural_units(jacobian)
    scaled = units.of_jacobian(jacobian)
    expectations = solve_by_qz(scaled, names)[0][np.ix_(forward, states)].copy()
    expectations[np.abs(expectations) < _ROUNDING] = 0.0
    pivot, policy = _policy_given(scaled, states, forward, expectations)
    if not pivot > 0:
        raise NoEquilibriumError(f"model {names.name!r} is singular: it does not pin down every variable.")
    return _in_own_units(policy, units, states, forward)


def reduce_cyclically(
    jacobian: np.ndarray, states: np.ndarray, forward: np.ndarray
) -> tuple[bool, np.ndarray]:
    """Whether a unique stable solution was found, and the P of `first_order_policy`."""
    pivot, policy = _reduce(jacobian, states, forward)
    if pivot > _SAFE_PIVOT or pivot == 0:
        return pivot > 0, policy
    units = natural_units(jacobian)
    pivot, policy = _reduce(units.of_jacobian(jacobian), states, forward)
    return pivot > _SMALLEST_PIVOT, _in_own_units(policy, units, states, forward)


def _reduce(jacobian: np.ndarray, states: np.ndarray, forward: np.ndarray) -> tuple[float, np.ndarray]:
    """The smallest pivot of all the eliminations, which is zero on any failure, and P."""
    first, reduced = _policy_given(jacobian, states, forward, np.zeros((len(forward), len(states))))
    if first > 0:
        second, expectations = _doubling(reduced, states, forward)
        if second > 0:
            third, policy = _policy_given(jacobian, states, forward, expectations)
            return min(first, second, third), policy
    return 0.0, reduced


def _in_own_units(policy: np.ndarray, units: Units, states: np.ndarray, forward: np.ndarray) -> np.ndarray:
    sizes, shocks = units.variables, np.ones(policy.shape[1] - len(states) - len(forward))
    return np.asarray(sizes[:, None] * policy / np.concatenate([sizes[states], shocks, sizes[forward]]))


@kernel
def _policy_given(
    jacobian: np.ndarray, states: np.ndarray, forward: np.ndarray, expectations: np.ndarray
) -> tuple[float, np.ndarray]:
    """The smallest pivot and P, from M x = N [s(-1), e, u(+1)], when E[f(+1)] = expectations @ s + u(+1)."""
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
            weight = jacobian[i, lead + forward[k]]
            system[i, n + n_states + n_shocks + k] = -weight
            for j in range(n_states if weight else 0):
                system[i, states[j]] += weight * expectations[k, j]
        for j in range(n_shocks):
            system[i, n + n_states + j] = -jacobian[i, shock + j]
    return _solved(system)


@_inner
def _solved(system: np.ndarray) -> tuple[float, np.ndarray]:
    """M's smallest pivot as a share of its column, and the inverse of M times N. [M N] is lost."""
    n, width = system.shape
    solution, largest = np.empty((n, width - n)), np.empty((1, n))
    for j in range(n):
        largest[0, j] = 0.0
    for i in range(n):
        for j in range(n):
            if abs(system[i, j]) > largest[0, j]:
                largest[0, j] = abs(system[i, j])
    eliminate(system, n, width)
    smallest = 1.0
    for i in range(n):
        share = abs(system[i, i]) / largest[0, i]
        if not share > 0.0:
            return 0.0, solution
        if share < smallest:
            smallest = share
        for j in range(width - n):
            solution[i, j] = system[i, n + j]
    return smallest, solution


@_inner
def _block(matrix: np.ndarray, rows: np.ndarray, first: int, count: int) -> np.ndarray:
    block = np.empty((len(rows), count))
    for i in range(len(rows)):
        for j in range(count):
            block[i, j] = matrix[rows[i], first + j]
    return block


@_inner
def _accumulate(total: np.ndarray, addend: np.ndarray, first: int) -> None:
    """Add to ``total`` as many columns of ``addend`` as it has, from the ``first`` on."""
    for i in range(total.shape[0]):
        for j in range(total.shape[1]):
            total[i, j] += addend[i, first + j]


@_inner
def _has_vanished(matrix: np.ndarray) -> bool:
    total = 0.0
    for i in range(matrix.shape[0]):
        for j in range(matrix.shape[1]):
            total += abs(matrix[i, j])
    return total < _VANISHED


@kernel
def _doubling(reduced: np.ndarray, states: np.ndarray, forward: np.ndarray) -> tuple[float, np.ndarray]:
    """The smallest pivot, which is zero unless a unique stable solution was found, and that solution's X."""
    n_states, n_forward, zero = len(states), len(forward), np.int64(0)  # A literal would compile twice.
    first_forward = reduced.shape[1] - n_forward
    g, y = _block(reduced, states, zero, n_states), _block(reduced, states, first_forward, n_forward)
    x, f = _block(reduced, forward, zero, n_states), _block(reduced, forward, first_forward, n_forward)
    width = n_states + n_forward
    system, smallest = np.empty((n_states, n_states + width)), 1.0
    yx, yf = np.empty(g.shape), np.empty(y.shape)
    fx, ff = np.empty(x.shape), np.empty(f.shape)
    through_f, through_g = np.empty((n_forward, width)), np.empty((n_states, width))
    for doubling in range(_MAX_DOUBLINGS):
        # Until every chain of lags has run its course, G and F may be small through their units alone.
        if 1 << doubling >= 2 * width and _has_vanished(g) and _has_vanished(f):
            return smallest, x
        multiply(y, x, yx)
        multiply(y, f, yf)
        for i in range(n_states):
            for j in range(n_states):
                system[i, j] = (i == j) - yx[i, j]
                system[i, n_states + j] = g[i, j]
            for j in range(n_forward):
                system[i, 2 * n_states + j] = yf[i, j]
        pivot, solved = _solved(system)  # [from the past, from the future]
        if pivot == 0.0:
            break
        if pivot < smallest:
            smallest = pivot
        multiply(f, x, fx)
        multiply(fx, solved, through_f)
        multiply(g, solved, through_g)
        multiply(f, f, ff)
        f, ff = ff, f
        _accumulate(x, through_f, zero)
        _accumulate(y, through_g, n_states)
        _accumulate(f, through_f, n_states)
        for i in range(n_states):
            for j in range(n_states):
                g[i, j] = through_g[i, j]
    return 0.0, x
