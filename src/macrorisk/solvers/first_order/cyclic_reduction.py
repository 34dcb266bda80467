"""First-order solution by cyclic reduction, which takes microseconds for a small model.

The linearized model, in deviations from the steady state, is

    A x(-1) + B x + C E[x(+1)] + D e = 0.

Only the states s appear lagged and only the forward variables f appear led, so one elimination gives

    s = G s(-1) + Y f(+1),    f = X s(-1) + F f(+1).

Eliminating every other quarter gives a system of the same form across two quarters, then four, and so on
(the doubling form of cyclic reduction). G vanishes if the solution is stable and F vanishes if it is unique,
and then f = X s(-1). Both conditions are checked, so success here is the Blanchard-Kahn condition. Anything
else goes to the QZ solver, which solves the model or says why not. That is slow for a large model, so if only
G fails to vanish there, the roots of the solution decide.

The first try is in the author's units. A small pivot may be due to those alone, so whatever does not plainly
succeed is decided in the model's natural units.
"""

import numpy as np

from macrorisk.errors import NoEquilibriumError
from macrorisk.kernels.cache import kernel
from macrorisk.kernels.padded import add_product, block, eliminate, product, pruned_size, zeros
from macrorisk.solvers.first_order.diagnosis import Named, Names
from macrorisk.solvers.first_order.qz import UNIT_CIRCLE, solve_by_qz
from macrorisk.solvers.first_order.units import Units, natural_units
from macrorisk.solvers.roots import moduli

_MAX_DOUBLINGS = 20  # A million quarters, in which any root further than 1e-4 from the unit circle dies out.
_VANISHED = 1e-9  # The error in X is of the order of G times F, and so below rounding.
# Pivots, as a share of their column's largest entry: one that is beyond doubt in any units, and one that
# leaves seven digits in natural units.
_SAFE_PIVOT, _SMALLEST_PIVOT = 1e-7, 1e-9
_ROUNDING = 1e-14  # What QZ leaves of a zero, in natural units.
_GONE = 1e-20  # Once F times G is this small, X is final, and only G is still followed.
_CONFIRMED = 1e-10  # As a share of the largest entry of X. Rounding leaves about 1e-14.
_LARGE = 100  # Variables from which on QZ takes a tenth of a second.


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
    pivot, stable, policy = _eliminations(jacobian, states, forward)
    if pivot > 0 and (stable or _has_no_explosive_root(policy[states, : len(states)])):
        return pivot, policy
    return 0.0, policy


@kernel
def _eliminations(
    jacobian: np.ndarray, states: np.ndarray, forward: np.ndarray
) -> tuple[float, bool, np.ndarray]:
    """As `_reduce`, with whether G has vanished. If it has not, the roots are still to be checked."""
    first, reduced = _policy_given(jacobian, states, forward, np.zeros((len(forward), len(states))))
    if first > 0:
        second, stable, expectations = _doubling(reduced, states, forward)
        if second > 0 and (stable or len(jacobian) >= _LARGE):
            third, policy = _policy_given(jacobian, states, forward, expectations)
            if third > 0 and _confirms(policy, forward, expectations):
                return min(first, second, third), stable, policy
    return 0.0, False, reduced


def _has_no_explosive_root(transition: np.ndarray) -> bool:
    return bool(np.isfinite(transition).all() and (moduli(np.linalg.eigvals(transition)) < UNIT_CIRCLE).all())


def _in_own_units(policy: np.ndarray, units: Units, states: np.ndarray, forward: np.ndarray) -> np.ndarray:
    sizes, shocks = units.variables, np.ones(policy.shape[1] - len(states) - len(forward))
    return np.asarray(sizes[:, None] * policy / np.concatenate([sizes[states], shocks, sizes[forward]]))


@kernel
def _confirms(policy: np.ndarray, forward: np.ndarray, expectations: np.ndarray) -> bool:
    """Whether the policy under these expectations bears them out. A nearly singular doubling loses digits."""
    largest = error = 0.0
    for i in range(len(forward)):
        for j in range(expectations.shape[1]):
            largest = max(largest, abs(expectations[i, j]))
            error = max(error, abs(policy[forward[i], j] - expectations[i, j]))
    return error <= _CONFIRMED * largest + _ROUNDING


@kernel
def _policy_given(
    jacobian: np.ndarray, states: np.ndarray, forward: np.ndarray, expectations: np.ndarray
) -> tuple[float, np.ndarray]:
    """The smallest pivot and P, from M x = N [s(-1), e, u(+1)], when E[f(+1)] = expectations @ s + u(+1)."""
    n, n_states = len(jacobian), len(states)
    current, lead, shock = n, 2 * n, 3 * n  # Where B, C and D start in the Jacobian.
    n_shocks = jacobian.shape[1] - shock - 1
    policy = np.empty((n, n_states + n_shocks + len(forward)))
    system = zeros(n, n + policy.shape[1])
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
    pivot = eliminate(system)
    for i in range(n):
        for j in range(policy.shape[1]):
            policy[i, j] = system[i, n + j]
    return pivot, policy


@kernel
def _doubling(reduced: np.ndarray, states: np.ndarray, forward: np.ndarray) -> tuple[float, bool, np.ndarray]:
    """The smallest pivot, which is zero unless F has vanished; whether G has too; and X.

    With W the inverse of I - X Y, a doubling is G (G + Y W X G), Y + G Y W F, X + F W X G and F W F.
    """
    n_states, n_forward, zero = len(states), len(forward), np.int64(0)  # A literal would compile twice.
    first_forward = reduced.shape[1] - n_forward
    g, y = block(reduced, states, zero, n_states), block(reduced, states, first_forward, n_forward)
    x, f = block(reduced, forward, zero, n_states), block(reduced, forward, first_forward, n_forward)
    smallest, stable, final, rows = 1.0, False, False, np.arange(n_forward)
    for doubling in range(_MAX_DOUBLINGS):
        size_of_g, size_of_f = pruned_size(g), pruned_size(f)
        # Until every chain of lags has run its course, G and F may be small through their units alone.
        long_enough = 1 << doubling >= 2 * (n_states + n_forward)
        stable = long_enough and size_of_g < _VANISHED and (final or size_of_f < _VANISHED)
        if stable or not size_of_g + size_of_f < np.inf:
            break
        if final:
            g = product(g, g)
            continue
        xy, system = product(x, y), zeros(n_forward, 2 * n_forward)
        for i in range(n_forward):
            for j in range(n_forward):
                system[i, j] = (i == j) - xy[i, j]
            system[i, n_forward + i] = 1.0
        smallest = min(smallest, eliminate(system))
        if smallest == 0.0:
            break
        w = block(system, rows, n_forward, n_forward)
        wxg, wf, onward = product(w, product(x, g)), product(w, f), g.copy()
        add_product(y, wxg, onward)
        final = long_enough and size_of_f * (1 + size_of_g) < _GONE
        add_product(g, product(y, wf), y)
        add_product(f, wxg, x)
        g, f = onward if final else product(g, onward), product(f, wf)
    expectations = np.empty((n_forward, n_states))
    for i in range(n_forward):
        for j in range(n_states):
            expectations[i, j] = x[i, j]
    return smallest if stable or final else 0.0, stable, expectations
