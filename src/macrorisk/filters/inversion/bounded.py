"""Which observable a bound holds still, and what its data then say about the regime.

An observable is bounded if no shock moves it on one branch of a ``max`` or ``min``. That is found from the
solution's matrices, so it holds in any linear units, and for a bound that moves with last quarter's state.
"""

from typing import NamedTuple

import numpy as np

from macrorisk.kernels.cache import kernel
from macrorisk.kernels.dense import eliminate
from macrorisk.solvers.occbin.regime_search import OTHER_BRANCH, STEADY_BRANCH
from macrorisk.solvers.occbin.wedges import MOST_BOUNDS

_STILL = 1e-18  # A variance below this share of that on the other branch is a rounded zero.
_COLLINEAR = 1.0 - 1e-12  # A squared cosine that is one but for rounding.


class Bounded(NamedTuple):
    """For each of the two possible bounds, and m observables.

    Attributes:
        observables: The position of its bounded observable, or -1.
        pinned: That observable's deviation at the bound, as slopes by z and a constant, (2, inputs + 1).
        sides: 1 if the observable is above that off the bound, -1 if below, and 0 if it may be either.
        free: The branch on which it moves.
        variances: Of each observable's surprise, on a branch on which it moves, (m,).
    """

    observables: np.ndarray
    pinned: np.ndarray
    sides: np.ndarray
    free: np.ndarray
    variances: np.ndarray


@kernel
def find_bounded(
    levels: np.ndarray,
    policy: np.ndarray,
    news: np.ndarray,
    conditions: np.ndarray,
    n_states: int,
    rows: np.ndarray,
) -> Bounded:
    """The first arguments are those of `Regimes`, and ``rows`` the observables' rows in them."""
    width = policy.shape[1] + 1
    observables, pinned = np.full(MOST_BOUNDS, -1), np.zeros((MOST_BOUNDS, width))
    sides, free, variances = np.zeros(MOST_BOUNDS), np.zeros(MOST_BOUNDS), np.empty(len(rows))
    steady = _responses(levels, policy, news, conditions, rows, np.int64(-1))
    for m in range(len(rows)):
        variances[m] = _product(steady[m], steady[m], n_states, width - 1)
    for bound in range(min(MOST_BOUNDS, len(conditions))):
        if conditions[bound, 0] != bound:
            continue
        other = _responses(levels, policy, news, conditions, rows, bound)
        for m in range(len(rows)):
            at_rest = _product(steady[m], steady[m], n_states, width - 1)
            switched = _product(other[m], other[m], n_states, width - 1)
            if not min(at_rest, switched) < _STILL * max(at_rest, switched) or np.isnan(switched):
                continue
            moving, still = (steady, other) if switched < at_rest else (other, steady)
            observables[bound], variances[m] = m, max(at_rest, switched)
            free[bound] = STEADY_BRANCH if switched < at_rest else OTHER_BRANCH
            # Unless it jumps with the regime, its gap to the bound is a multiple of the bound's distance.
            gap, distance = np.empty(width), moving[len(rows) + bound]
            for i in range(width):
                pinned[bound, i], gap[i] = still[m, i], moving[m, i] - still[m, i]
            cross = _product(gap, distance, n_states, width)
            squares = _product(gap, gap, n_states, width) * _product(distance, distance, n_states, width)
            sides[bound] = np.sign(cross) * free[bound] if cross**2 > _COLLINEAR * squares else 0.0
            break
    return Bounded(observables, pinned, sides, free, variances)


@kernel
def _responses(
    levels: np.ndarray,
    policy: np.ndarray,
    news: np.ndarray,
    conditions: np.ndarray,
    rows: np.ndarray,
    bound: int,
) -> np.ndarray:
    """Slopes by z and a constant, when ``bound`` (-1 for none) is on its other branch today only.

    The rows are the observables' deviations, and then the distances.
    """
    n_wedges, n_inputs = len(conditions), policy.shape[1]
    n, horizon = len(levels) - n_wedges, len(news) // n_wedges
    system = np.zeros((n_wedges, n_wedges + n_inputs + 1))
    for wedge in range(n_wedges):
        system[wedge, wedge] = 1.0
        if conditions[wedge, 0] == conditions[wedge, 1] == bound:
            for k in range(n_wedges):
                system[wedge, k] += news[k * horizon, n + wedge]
            for i in range(n_inputs):
                system[wedge, n_wedges + i] = -policy[n + wedge, i]
            system[wedge, -1] = -levels[n + wedge]
    solved = eliminate(system, n_wedges, system.shape[1]) != 0.0
    responses = np.empty((len(rows) + n_wedges, n_inputs + 1))
    for m in range(len(responses)):
        row = rows[m] if m < len(rows) else n + m - len(rows)
        for i in range(n_inputs + 1):
            total = policy[row, i] if i < n_inputs else levels[row] if row >= n else 0.0
            for wedge in range(n_wedges):
                total += news[wedge * horizon, row] * system[wedge, n_wedges + i]
            responses[m, i] = total if solved else np.nan
    return responses


@kernel
def _product(a: np.ndarray, b: np.ndarray, start: int, end: int) -> float:
    total = 0.0
    for i in range(start, end):
        total += a[i] * b[i]
    return total
