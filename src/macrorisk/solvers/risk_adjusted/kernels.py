"""The two compiled loops of the risk-adjusted solver.

Both work on `policy`, which has a row for each variable: its loadings on the n states, then on the k shocks
in each of the r regimes, then its r constants. Derivatives come as a table of integers and a vector of
values, sorted by equation: `slopes` rows are (equation, column, timing), and `curvature` rows are (equation,
variable, variable), whose value multiplies the conditional covariance of the two variables next period.
"""

import numpy as np
from numpy.typing import NDArray

from macrorisk.kernels.cache import kernel
from macrorisk.kernels.dense import eliminate

Array = NDArray[np.float64]
Indices = NDArray[np.int64]

LAG, CURRENT, LEAD, SHOCK = range(4)
EQUATION, COLUMN, TIMING = range(3)  # Columns of `slopes`.
_FIRST, _SECOND = 1, 2  # Those of `curvature` after the equation.
MAX_ROUNDS = 500  # Enough to gain eleven digits when each round shrinks the error by only 5%.
_LEEWAY = 100.0  # Of each variable's own tolerance over that of all together.


@kernel
def _add_risk(
    policy: Array, n: int, transition: Array, first: int, second: int, weight: float, risk: Array
) -> None:
    """Add `weight` times the covariance of two variables next period to `risk`, for each current regime.

    By the law of total covariance it has a part from the shocks and a part from the switching constants.
    """
    regimes = len(transition)
    constants = policy.shape[1] - regimes
    k = (constants - n) // regimes
    for following in range(regimes):
        moment = policy[first, constants + following] * policy[second, constants + following]
        for column in range(n + following * k, n + (following + 1) * k):
            moment += policy[first, column] * policy[second, column]
        for j in range(regimes):
            risk[j] += weight * transition[j, following] * moment
    for j in range(regimes):
        first_mean = second_mean = 0.0
        for following in range(regimes):
            first_mean += transition[j, following] * policy[first, constants + following]
            second_mean += transition[j, following] * policy[second, constants + following]
        risk[j] -= weight * first_mean * second_mean


@kernel
def settle_constants(
    policy: Array,
    n: int,
    transition: Array,
    core: Indices,
    forward: Indices,
    effects: Array,
    news: Array,
    curvature: Indices,
    weights: Array,
    intercepts: Array,
    risk: Array,
    tolerance: float,
) -> int:
    """Iterate between the risk terms and the constants of the `core` variables; return the rounds, or -1.

    With `forward` the positions in `core` of the variables that are led, the constants solve

        c_j = effects @ (risk[:, j] + intercepts) + news @ sum_l transition[j, l] c_l[forward].

    `risk` (equations, r) is filled for the core's equations, which come first. The constants must settle
    together, and each beside its own variable's moves, so that one in large units hides no other.
    """
    regimes, f, equations = len(transition), len(forward), len(core)
    constants, size = policy.shape[1] - regimes, regimes * f
    system = np.zeros((size, 2 * size))
    for j in range(regimes):
        for a in range(f):
            for following in range(regimes):
                for b in range(f):
                    system[j * f + a, following * f + b] = -transition[j, following] * news[forward[a], b]
            system[j * f + a, j * f + a] += 1.0
            system[j * f + a, size + j * f + a] = 1.0
    if eliminate(system, size, 2 * size) == 0.0:
        return -1
    direct, expected = np.zeros((regimes, equations)), np.zeros(size)
    for rounds in range(1, MAX_ROUNDS + 1):
        for e in range(equations):
            for j in range(regimes):
                risk[e, j] = 0.0
        for row in range(len(curvature)):
            if curvature[row, EQUATION] < equations:
                _add_risk(
                    policy,
                    n,
                    transition,
                    curvature[row, _FIRST],
                    curvature[row, _SECOND],
                    weights[row],
                    risk[curvature[row, EQUATION]],
                )
        for j in range(regimes):
            for a in range(equations):
                total = 0.0
                for e in range(equations):
                    total += effects[a, e] * (risk[e, j] + intercepts[e])
                direct[j, a] = total
        for row in range(size):
            total = 0.0
            for j in range(regimes):
                for b in range(f):
                    total += system[row, size + j * f + b] * direct[j, forward[b]]
            expected[row] = total
        change = largest = 0.0
        each_settled = True
        for j in range(regimes):
            for b in range(f):
                total = 0.0
                for following in range(regimes):
                    total += transition[j, following] * expected[following * f + b]
                for a in range(equations):
                    direct[j, a] += news[a, b] * total
            for a in range(equations):
                moved, own_size = abs(direct[j, a] - policy[core[a], constants + j]), 0.0
                for column in range(n, policy.shape[1]):
                    own_size += abs(policy[core[a], column])
                each_settled = each_settled and moved <= _LEEWAY * tolerance * own_size
                change += moved
                largest = max(largest, abs(direct[j, a]))
                policy[core[a], constants + j] = direct[j, a]
        if not np.isfinite(change):
            return -1
        together = change <= tolerance * largest
        # Rounding can keep one of the two tests from ever passing.
        if (together and each_settled) or (rounds == MAX_ROUNDS and (together or each_settled)):
            return rounds
    return -1


@kernel
def substitute(
    policy: Array,
    states: Indices,
    transition: Array,
    recursive: Indices,
    slopes: Indices,
    values: Array,
    curvature: Indices,
    weights: Array,
    intercepts: Array,
    risk: Array,
) -> int:
    """Fill the rows of the `recursive` variables, each from its own equation; these equations come last.

    Returns the first variable that its equation leaves undetermined, or -1.
    """
    n, regimes, width = len(states), len(transition), policy.shape[1]
    constants, first = width - regimes, len(policy) - len(recursive)
    ahead = np.empty(n)
    slope = curve = 0
    for equation in range(first, len(policy)):
        own, pivot = recursive[equation - first], 0.0
        for a in range(n):
            ahead[a] = 0.0
        while slope < len(slopes) and slopes[slope, EQUATION] <= equation:
            column, timing, value = slopes[slope, COLUMN], slopes[slope, TIMING], values[slope]
            slope += 1
            if slopes[slope - 1, EQUATION] < equation:
                continue
            if timing == SHOCK:
                policy[own, n + column] += value
            elif timing == LAG:
                for a in range(n):
                    policy[own, a] += value if states[a] == column else 0.0
            elif timing == LEAD:
                for a in range(n):
                    ahead[a] += value * policy[column, a]
                for j in range(regimes):
                    for following in range(regimes):
                        expected = transition[j, following] * policy[column, constants + following]
                        policy[own, constants + j] += value * expected
            elif column == own:
                pivot = value
            else:
                for a in range(width):
                    policy[own, a] += value * policy[column, a]
        for b in range(n):
            if ahead[b] != 0.0:
                for a in range(width):
                    policy[own, a] += ahead[b] * policy[states[b], a]
        while curve < len(curvature) and curvature[curve, EQUATION] <= equation:
            if curvature[curve, EQUATION] == equation:
                _add_risk(
                    policy,
                    n,
                    transition,
                    curvature[curve, _FIRST],
                    curvature[curve, _SECOND],
                    weights[curve],
                    risk[equation],
                )
            curve += 1
        if pivot == 0.0:
            return own
        for j in range(regimes):
            policy[own, constants + j] += risk[equation, j] + intercepts[equation]
        for a in range(width):
            policy[own, a] *= -1 / pivot
    return -1
