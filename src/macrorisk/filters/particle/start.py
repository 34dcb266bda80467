"""How long particles must run from the steady state, without data, to reach the ergodic distribution.

That is until the slowest root of the step has reached 99% of its variance, every state 95%, and any Markov
chain its long-run law, and at least 25 quarters.
"""

import functools
import math
from collections.abc import Sequence

import numpy as np

from macrorisk.errors import FilterError, NoEquilibriumError
from macrorisk.kernels.draws import antithetic
from macrorisk.solvers.first_order import trends_of, unit_root_variables
from macrorisk.solvers.solution import Solution

# The floor allows for states that persist more away from the steady state.
SHORTEST_BURN_IN = 25
_USUAL_BURN_IN = 400  # Differences of a nonlinear step are too rough to tell a root that needs longer.
_LONGEST_BURN_IN = 50_000  # Enough for a root of 0.99995. It bounds the cost.
_VARIANCE_LEFT = 0.01  # By the slowest root.
_VARIANCE_MISSING = 0.05  # In any state. Slow roots in a chain fill it up later than each alone.
# An ergodic sample costs about as much as one filter. Few paths waste least on their burn-in, but a state so
# slow that it hardly moves along a path needs many.
_SAMPLED_QUARTERS, _FEW_PATHS, _MANY_PATHS = 131_072, 256, 1024
_MOST_LOST = 0.1  # Of its quarters. That is one failure in about 3,000, since a path does not come back.


def enough_burn_in(solution: Solution, steps: np.ndarray, moving: np.ndarray) -> int:
    """The quarters that the observables need. Each state has a step for differences, and may be ``moving``.

    Raises:
        FilterError: An observable has a unit root, or the burn-in would be too long.
    """
    transition, impact = _slopes(solution, steps)
    quarters = _quarters_for(np.abs(np.linalg.eigvals(transition)).max(initial=0))
    if quarters > _USUAL_BURN_IN:
        trending = [name for name in unit_root_variables(solution) if name in solution.model.observables]
        if trending:
            raise FilterError(
                "the particle filter has no distribution to start from: a unit root moves the observed "
                f"{', '.join(trending)}. Observe growth rates, use the Kalman filter, or give burn_in to "
                "start at the steady state that many quarters before the data."
            )
        quarters = max(_USUAL_BURN_IN, _quarters_for(trends_of(solution).slowest))
    if _has_state_of_higher_order(transition, impact, moving):
        quarters *= 2  # Its mean settles at the pace of the root, and a variance at that of the square.
    quarters = max(quarters, _quarters_for(math.sqrt(solution.jump_persistence)))
    while quarters <= _LONGEST_BURN_IN and _is_still_spreading(transition, impact, quarters):
        quarters += quarters // 2
    if quarters > _LONGEST_BURN_IN:
        raise FilterError(
            f"model {solution.model.name!r} is too persistent for the particle filter to reach its ergodic "
            f"distribution in {_LONGEST_BURN_IN:,} quarters. Use the Kalman filter, or give burn_in to start "
            "at the steady state that many quarters before the data."
        )
    return quarters


@functools.lru_cache(maxsize=4)
def fixed_shocks(quarters: int, count: int, paths: int) -> np.ndarray:
    """Antithetic draws (quarters, count, paths) that are always the same."""
    return antithetic(np.random.default_rng(0), quarters, count, paths)


def ergodic_sample(solution: Solution, burn_in: int, variables: Sequence[str]) -> np.ndarray:
    """Values (quarters, variables, paths) after at least ``burn_in`` quarters, from fixed draws.

    A path that leaves the region where the solution is defined is NaN from there, as a particle is dropped.
    """
    paths, n_shock = _FEW_PATHS if burn_in <= _USUAL_BURN_IN else _MANY_PATHS, len(solution.shock_names)
    rng, states = np.random.default_rng(1), solution.steady_state
    for _ in range((burn_in - 1) // _USUAL_BURN_IN):
        states = solution.paths(states, antithetic(rng, _USUAL_BURN_IN, n_shock, paths), (), strict=False)[1]
    shocks = fixed_shocks(_USUAL_BURN_IN + _SAMPLED_QUARTERS // paths, n_shock, paths)
    states = solution.paths(
        states, shocks[max(_USUAL_BURN_IN - burn_in, 0) : _USUAL_BURN_IN], (), strict=False
    )[1]
    values = solution.paths(states, shocks[_USUAL_BURN_IN:], variables, strict=False)[0]
    defined = np.isfinite(values).all(axis=1, keepdims=True)
    if 1 - defined.mean() > _MOST_LOST:
        raise NoEquilibriumError(
            f"model {solution.model.name!r} has no ergodic distribution: in {1 - defined.mean():.0%} of "
            "simulated quarters its paths have left the region where the solution is defined."
        )
    return np.where(defined, values, np.nan)


def _quarters_for(root: float) -> int:
    root = min(max(root, 0.1), 1 - 1e-9)
    return max(SHORTEST_BURN_IN, int(math.log(_VARIANCE_LEFT) / (2 * math.log(root))))


def _slopes(solution: Solution, steps: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The next state's derivatives by the state and by the shocks, with each state measured in its step."""
    n_state = len(steps)
    moves = np.diag(np.concatenate([steps, np.full(len(solution.shock_names), 0.1)]))
    up, down = (
        solution.step(solution.steady_state[:, None] + sign * moves[:n_state], sign * moves[n_state:])[0]
        for sign in (1, -1)
    )
    slopes = (up - down) / (2 * steps[:, None])
    return slopes[:, :n_state], slopes[:, n_state:]


def _has_state_of_higher_order(transition: np.ndarray, impact: np.ndarray, moving: np.ndarray) -> bool:
    """Whether slopes explain little of some state's s.d. of ten steps, as with price dispersion."""
    variances = np.zeros(len(transition))
    for _ in range(SHORTEST_BURN_IN):
        variances, impact = variances + (impact**2).sum(axis=1), transition @ impact
    return bool((variances[moving] < 3**2).any())


def _is_still_spreading(transition: np.ndarray, impact: np.ndarray, quarters: int) -> bool:
    """Whether a stationary linear system lacks much of some state's variance after these quarters."""
    if np.abs(np.linalg.eigvals(transition)).max(initial=0) > 1 - 1e-5:
        return False  # A trend that no observable inherits never stops.
    power, covariance = transition, impact @ impact.T
    for _ in range(quarters.bit_length() + 4):
        power, covariance = power @ power, covariance + power @ covariance @ power.T
    power = np.linalg.matrix_power(transition, quarters)
    missing, whole = ((power @ covariance) * power).sum(axis=1), covariance.diagonal()
    return bool((missing > _VARIANCE_MISSING * whole + 1e-6).any())  # A step is a tenth of an s.d.
