"""The compiled inversion filter."""

import numpy as np

from macrorisk.filters.inversion.bounded import find_bounded
from macrorisk.kernels.cache import kernel
from macrorisk.kernels.dense import eliminate
from macrorisk.solvers.occbin.regime_search import UNKNOWN, deviation, regime_today, search, workspace
from macrorisk.solvers.occbin.wedges import MOST_BOUNDS

SINGULAR, NO_SHOCKS, MISSING, UNKNOWN_SHOCK = -3, -4, -5, -6  # Failures, after those of the regime search.
#: No failure yet, but some observable's surprise may be mere rounding. These two signs of that cost nothing:
DOUBTFUL = 1
_FAINT, _ABSURD = 1e-11, -1e10  # its s.d. as a share of the largest variable's, and the log likelihood.
_TOLERANCE = 1e-9  # On the misses, in s.d. of each observable's surprise: just above rounding.
SINGLE_PRECISION = 2e-7  # Stata stores numbers so. A value this near a bound, by its size, is at it,
_NEVER_ROUNDING = 1e-2  # unless that is more than this share of its surprise's s.d.
_SHORTENING = 0.6  # Of a step that fails to lower the misses, as one may that crosses into other regimes.
_MAX_TRIALS = 60  # Enough to shorten a step to 1e-13 of its length.
_SUSPECT = 1e-6  # A determinant below this share of the product of the surprises' s.d. is looked into.
_SMALLEST_PIVOT = 1e-9  # Of dy/de with each y in those s.d. A smaller one is within the misses' tolerance.
_WELL_SCALED = 1e4  # An s.d. within this factor of one needs no weight in the choice of pivots.
_ON_THE_KINK = 1e-6  # A distance within this share of its steady state may count for either branch.


@kernel
def invert(
    levels: np.ndarray,
    policy: np.ndarray,
    news: np.ndarray,
    distances: np.ndarray,
    feedback: np.ndarray,
    conditions: np.ndarray,
    binds_at_rest: int,
    states: np.ndarray,
    rows: np.ndarray,
    wanted: np.ndarray,
    data: np.ndarray,
    dropped: np.ndarray,
    slopes: np.ndarray,
) -> tuple[int, int, float, np.ndarray, np.ndarray]:
    """The failure, its quarter, the log likelihood, the ``wanted`` variables with ``at_bound``, and shocks.

    ``dropped[j, m]`` is the shock that is zero where bound j holds observable m, or -1. If the failure is
    SINGULAR, ``slopes`` gets dy/de with each y in s.d. of its surprise. A NaN there marks a dropped
    observable and its shock.

    The observables are piecewise linear in the shocks, so Newton's method from zero ends once a step stays
    within one sequence of regimes. A step that fails to lower the misses is shortened.
    """
    n_quarters, size = data.shape
    n_states, n, horizon = len(states), len(levels) - len(conditions), len(feedback) // len(conditions)
    variables, shocks = np.zeros((n_quarters, len(wanted) + 1)), np.zeros((n_quarters, size))
    paths, factors, binding, wedges = workspace(len(feedback), size)
    inputs, following = np.zeros(n_states + size), np.empty(n_states)
    # ``system`` is [dy/de, misses]: its column ``size`` becomes the Newton step.
    system, accepted, step = np.empty((size, size + 1)), np.empty(size), np.zeros(size)
    known, zeroed = np.empty(MOST_BOUNDS), np.empty(size, np.int64)  # zeroed: a dropped observable's shock.
    bounded, pinned, sides, free, variances = find_bounded(levels, policy, news, conditions, n_states, rows)
    sd, weights = np.sqrt(variances), np.ones(size)
    largest, outcome = 0.0, 0
    for row in range(n):
        for k in range(n_states, n_states + size):
            largest = max(largest, abs(policy[row, k]))
    for m in range(size):
        if not sd[m] > 0.0:
            return NO_SHOCKS, 0, 0.0, variables, shocks
        if sd[m] < _FAINT * largest:
            outcome = DOUBTFUL
        if not 1.0 / _WELL_SCALED < sd[m] < _WELL_SCALED:
            weights[m] = 1.0 / sd[m]

    log_likelihood = 0.0
    for t in range(n_quarters):
        for m in range(size):
            inputs[n_states + m] = accepted[m] = step[m] = 0.0
            zeroed[m] = -1
        # A bounded observable that is seen off its bound tells today's branch. Otherwise it is dropped.
        for bound in range(MOST_BOUNDS):
            known[bound], m = UNKNOWN, bounded[bound]
            if m < 0:
                continue
            gap = data[t, m] - levels[rows[m]] - pinned[bound, -1]
            for i in range(n_states):
                gap -= pinned[bound, i] * inputs[i]
            rounding = _TOLERANCE * max(abs(pinned[bound, -1]), sd[m]) + SINGLE_PRECISION * abs(data[t, m])
            if (gap * sides[bound] if sides[bound] else abs(gap)) > min(rounding, _NEVER_ROUNDING * sd[m]):
                known[bound] = free[bound]
            elif zeroed[m] < 0:
                for other in range(size):
                    if dropped[bound, m] < 0 or dropped[bound, m] == zeroed[other]:
                        return UNKNOWN_SHOCK, t, 0.0, variables, shocks
                zeroed[m] = dropped[bound, m]
        kept, weight, volume = 0, 1.0, 1.0
        for m in range(size):
            if zeroed[m] < 0:
                if np.isnan(data[t, m]):
                    return MISSING, t, 0.0, variables, shocks
                kept, weight, volume = kept + 1, weight * weights[m], volume * sd[m] * weights[m]

        best, miss, determinant, count = np.inf, np.inf, 0.0, 0
        for trial in range(_MAX_TRIALS):
            count = search(
                levels,
                distances,
                feedback,
                conditions,
                horizon,
                inputs,
                known,
                size,
                paths,
                factors,
                binding,
                wedges,
            )
            if count < 0 and trial == 0:
                return count, t, 0.0, variables, shocks
            miss = np.inf if count < 0 else 0.0
            for m in range(size if count >= 0 else 0):
                row = rows[m]
                if zeroed[m] >= 0:
                    for k in range(size + 1):
                        system[m, k] = k == zeroed[m]
                    continue
                gap = data[t, m] - levels[row] - deviation(row, policy, news, inputs, count, binding, wedges)
                system[m, size], miss = gap * weights[m], miss + gap**2 / variances[m]
                for k in range(size):
                    total = policy[row, n_states + k]
                    for j in range(count):
                        total += news[binding[j], row] * wedges[j, count + 1 + k]
                    system[m, k], slopes[m, k] = total * weights[m], total
            if miss < best:
                best, determinant = miss, eliminate(system, size, size + 1)
                if not abs(determinant) > _SUSPECT * volume and _is_singular(slopes, sd, zeroed):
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
        for bound in range(MOST_BOUNDS):
            if (
                known[bound] and not sides[bound]
            ):  # An observable that jumps may have misled about the branch.
                moved = deviation(n + bound, policy, news, inputs, count, binding, wedges)
                if known[bound] * (1.0 + moved / levels[n + bound]) < -_ON_THE_KINK:
                    return NO_SHOCKS, t, 0.0, variables, shocks

        log_likelihood -= np.log(abs(determinant) / weight) + 0.5 * kept * np.log(2.0 * np.pi)
        for k in range(size):
            shocks[t, k] = inputs[n_states + k]
            log_likelihood -= 0.5 * shocks[t, k] ** 2
        for i in range(len(wanted)):
            variables[t, i] = levels[wanted[i]] + deviation(
                wanted[i], policy, news, inputs, count, binding, wedges
            )
        variables[t, -1] = regime_today(conditions, horizon, count, binding) != binds_at_rest
        for i in range(n_states):
            following[i] = deviation(states[i], policy, news, inputs, count, binding, wedges)
        for i in range(n_states):
            inputs[i] = following[i]
    return DOUBTFUL if log_likelihood < _ABSURD else outcome, 0, log_likelihood, variables, shocks


@kernel
def _is_singular(slopes: np.ndarray, sd: np.ndarray, zeroed: np.ndarray) -> bool:
    """Whether dy/de is singular in units of each surprise's s.d., into which ``slopes`` is brought."""
    size = len(sd)
    square = np.empty((size, size))
    for m in range(size):
        for k in range(size):
            slopes[m, k] = slopes[m, k] / sd[m] if zeroed[m] < 0 else np.nan if k == zeroed[m] else 0.0
            square[m, k] = slopes[m, k] if zeroed[m] < 0 else k == zeroed[m]
    singular = eliminate(square, size, size) == 0.0
    for m in range(size):
        singular |= abs(square[m, m]) < _SMALLEST_PIVOT
    return singular
