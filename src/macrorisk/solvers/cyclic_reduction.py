"""First-order solution by cyclic reduction: the fast path of the Kalman and inversion likelihoods.

The linearized model, in deviations from the steady state, is

    A x(-1) + B x + C E[x(+1)] + D e = 0.

Only the states s appear lagged and only the forward variables f appear led, so one elimination gives

    s = G s(-1) + Y f(+1),    f = X s(-1) + F f(+1).

Eliminating every other quarter gives a system of the same form across two quarters, then four, and so on
(the doubling form of cyclic reduction). G vanishes if the solution
is stable and F vanishes if it is unique, and then f = X s(-1). Both conditions are checked, so success here
is the Blanchard-Kahn condition. Anything else goes to the QZ solver, which solves the model or says why not.
"""

import numpy as np

from macrorisk.errors import NoEquilibriumError
from macrorisk.kernels.cache import kernel
from macrorisk.kernels.dense import eliminate, product
from macrorisk.model.declaration import Model

_MAX_DOUBLINGS = 20
_VANISHED = 1e-9
_AT_REST = 1e-9


def in_levels(model: Model, parameters: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """A checked steady-state point, and the Jacobian of ``model.local`` there, by levels even for logs."""
    local, n = model.local, len(model.variables)
    point = np.zeros(len(model.point_names))
    point[: len(model.parameters)] = parameters
    local.fill_point(point)
    jacobian = local.jacobian(point)
    if model.guess or model.logs or not _is_at_rest(jacobian, n):
        point = local.steady_point(parameters)
        jacobian = local.jacobian(point)
        for name in model.logs:
            column = model.variables.index(name)
            jacobian[:, column : 3 * n : n] /= point[column - n]
    return point, jacobian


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
        from macrorisk.solvers.linear import first_order

        n = len(jacobian)
        lag, current, lead, shock = np.split(jacobian[:, :-1], [n, 2 * n, 3 * n], axis=1)
        transition, _ = first_order(lag, current, lead, shock, f"model {name!r}")
        found, policy = _policy_given(jacobian, states, forward, transition[np.ix_(forward, states)].copy())
        if not found:
            raise NoEquilibriumError(f"model {name!r} is singular: it does not pin down every variable.")
    return policy


@kernel
def _is_at_rest(jacobian: np.ndarray, n: int) -> bool:
    """Whether the derivatives are finite, the n equations hold and every bound is slack."""
    total = 0.0
    for row in range(len(jacobian)):
        value = jacobian[row, -1]
        if not (abs(value) < _AT_REST if row < n else value > 0.0):
            return False
        for column in range(jacobian.shape[1]):
            total += jacobian[row, column]
    return bool(abs(total) < np.inf)


@kernel
def _policy_given(
    jacobian: np.ndarray, states: np.ndarray, forward: np.ndarray, expectations: np.ndarray
) -> tuple[bool, np.ndarray]:
    """Whether it exists, and P when E[f(+1)] = expectations @ s + u(+1)."""
    n, n_states = len(jacobian), len(states)
    n_shocks = jacobian.shape[1] - 3 * n - 1
    width = n_states + n_shocks + len(forward)
    system = np.empty((n, n + width))
    for i in range(n):
        for j in range(n):
            system[i, j] = jacobian[i, n + j]
        for j in range(n_states):
            system[i, n + j] = -jacobian[i, states[j]]
            for k in range(len(forward)):
                system[i, states[j]] += jacobian[i, 2 * n + forward[k]] * expectations[k, j]
        for j in range(n_shocks):
            system[i, n + n_states + j] = -jacobian[i, 3 * n + j]
        for j in range(len(forward)):
            system[i, n + n_states + n_shocks + j] = -jacobian[i, 2 * n + forward[j]]
    regular = eliminate(system, n, n + width) != 0.0
    return regular, _block(system, np.arange(n), n, width)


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
def reduce_cyclically(
    jacobian: np.ndarray, states: np.ndarray, forward: np.ndarray
) -> tuple[bool, np.ndarray]:
    """Whether a unique stable solution was found, and the P of `first_order_policy`."""
    expectations = np.zeros((len(forward), len(states)))
    found, reduced = _policy_given(jacobian, states, forward, expectations)
    if found:
        found, expectations = _doubling(reduced, states, forward)
    if not found:
        return False, reduced
    return _policy_given(jacobian, states, forward, expectations)
