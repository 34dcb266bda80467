"""The compiled inversion filter."""

import numpy as np

from macrorisk.kernels.cache import kernel
from macrorisk.kernels.dense import eliminate
from macrorisk.solvers.occbin.regime_search import deviation, search, workspace

SINGULAR, NO_SHOCKS, MISSING, UNKNOWN_SHOCK = -3, -4, -5, -6  # Failures, after those of the regime search.
_TOLERANCE = 1e-9  # On the misses, in s.d. of each observable's surprise: just above rounding.
_SHORTENING = 0.6  # Of a step that fails to lower the misses, as one may that crosses into other regimes.
_MAX_TRIALS = 60  # Enough to shorten a step to 1e-13 of its length.
_COLLINEAR = 1.0 - 1e-12  # A squared cosine that is one but for rounding.
_DISTANCE = -1  # The last row of the regimes' matrices is the distance from the bound.


@kernel
def _bounded_observable(policy: np.ndarray, news: np.ndarray, rows: np.ndarray) -> tuple[int, float]:
    """The observable that is a multiple of distance plus wedge (-1 if none is), and the multiple."""
    for m in range(len(rows)):
        own, distance = news[0, rows[m]], news[0, _DISTANCE] + 1.0
        cross, own_square, distance_square = own * distance, own**2, distance**2
        for i in range(policy.shape[1]):
            own, distance = policy[rows[m], i], policy[_DISTANCE, i]
            cross += own * distance
            own_square += own**2
            distance_square += distance**2
        if cross**2 > _COLLINEAR * own_square * distance_square:
            return m, cross / distance_square
    return -1, 1.0


@kernel
def invert(
    levels: np.ndarray,
    policy: np.ndarray,
    news: np.ndarray,
    distances: np.ndarray,
    feedback: np.ndarray,
    states: np.ndarray,
    rows: np.ndarray,
    wanted: np.ndarray,
    data: np.ndarray,
    dropped: int,
) -> tuple[int, int, float, np.ndarray, np.ndarray]:
    """The failure, its quarter, the log likelihood, the ``wanted`` variables with the regime, and shocks.

    The observables are continuous and piecewise linear in the shocks, so Newton's method from zero ends once
    a step stays within one sequence of regimes. A step that fails to lower the misses is shortened.
    """
    n_quarters, size = data.shape
    n_states, distance = len(states), levels[_DISTANCE]
    variables, shocks = np.zeros((n_quarters, len(wanted) + 1)), np.zeros((n_quarters, size))
    paths, binding, wedges = workspace(len(feedback), size)
    inputs, following = np.zeros(n_states + size), np.empty(n_states)
    # ``system`` is [dy/de, misses]: its column ``size`` becomes the Newton step.
    system, accepted, scales = np.empty((size, size + 1)), np.empty(size), np.zeros(size)
    step = np.zeros(size)
    for m in range(size):
        for k in range(size):
            scales[m] += policy[rows[m], n_states + k] ** 2
        if not scales[m] > 0.0:
            return SINGULAR, 0, 0.0, variables, shocks
    bounded, slope = _bounded_observable(policy, news, rows)

    log_likelihood = 0.0
    for t in range(n_quarters):
        # A bounded observable that is seen off its bound tells that this quarter is slack.
        first, skipped = np.int64(0), -1
        if bounded >= 0:
            if distance + (data[t, bounded] - levels[rows[bounded]]) / slope > _TOLERANCE * distance:
                first = np.int64(1)
            elif dropped < 0:
                return UNKNOWN_SHOCK, t, 0.0, variables, shocks
            else:
                skipped = bounded
        for m in range(size):
            if m != skipped and np.isnan(data[t, m]):
                return MISSING, t, 0.0, variables, shocks
            inputs[n_states + m] = accepted[m] = step[m] = 0.0

        best, miss, determinant, count = np.inf, np.inf, 0.0, 0
        for trial in range(_MAX_TRIALS):
            count = search(distance, distances, feedback, inputs, first, size, paths, binding, wedges)
            if count < 0 and trial == 0:
                return count, t, 0.0, variables, shocks
            miss = np.inf if count < 0 else 0.0
            for m in range(size if count >= 0 else 0):
                row = rows[m]
                if m == skipped:
                    for k in range(size + 1):
                        system[m, k] = k == dropped
                    continue
                system[m, size] = (
                    data[t, m] - levels[row] - deviation(row, policy, news, inputs, count, binding, wedges)
                )
                miss += system[m, size] ** 2 / scales[m]
                for k in range(size):
                    total = policy[row, n_states + k]
                    for j in range(count):
                        total += news[binding[j], row] * wedges[j, count + 1 + k]
                    system[m, k] = total
            if miss < best:
                best, determinant = miss, eliminate(system, size, size + 1)
                if not abs(determinant) > 0.0:
                    return SINGULAR, t, 0.0, variables, shocks
                if miss < _TOLERANCE**2:
                    break
                for k in range(size):
                    accepted[k], step[k] = inputs[n_states + k], system[k, size]
            else:
                for k in range(size):
                    step[k] *= _SHORTENING
            for k in range(size):
                inputs[n_states + k] = accepted[k] + step[k]
        if not miss < _TOLERANCE**2:
            return count if count < 0 else NO_SHOCKS, t, 0.0, variables, shocks

        log_likelihood -= np.log(abs(determinant)) + 0.5 * (size - (skipped >= 0)) * np.log(2.0 * np.pi)
        for k in range(size):
            shocks[t, k] = inputs[n_states + k]
            log_likelihood -= 0.5 * shocks[t, k] ** 2
        for i in range(len(wanted)):
            variables[t, i] = levels[wanted[i]] + deviation(
                wanted[i], policy, news, inputs, count, binding, wedges
            )
        variables[t, -1] = count > 0 and binding[0] == 0
        for i in range(n_states):
            following[i] = deviation(states[i], policy, news, inputs, count, binding, wedges)
        for i in range(n_states):
            inputs[i] = following[i]
    return 0, 0, log_likelihood, variables, shocks
