"""Euler-equation errors of a perturbation: what its Taylor polynomial leaves of the exact equations."""

from itertools import combinations, product

import numpy as np

from macrorisk.solvers.perturbation.solution import PerturbationSolution

_POINTS_AT_ONCE = 1000  # Bounds the memory, since the tape keeps all its registers for each point.


def visited_arguments(solution: PerturbationSolution, shocks: np.ndarray) -> np.ndarray:
    """The lagged states and shocks, (x, periods), along the pruned path under ``shocks``, (periods, k)."""
    states = solution.system.states
    values = solution.stepper.path(solution.steady_state, shocks, states)[1]
    return np.vstack([np.hstack([solution.policy[states, :1], values[:, :-1]]), shocks.T])


def euler_errors(solution: PerturbationSolution, arguments: np.ndarray) -> dict[str, np.ndarray]:
    """Each equation's expected residual at ``arguments``, (x, points), relative to the equation's size.

    The size is the left side at the deterministic steady state, or one where that is zero. Expectations are
    over normal shocks, by a rule that is exact up to degree five. An undefined residual is NaN.
    """
    system, count = solution.system, solution.layout.state_count
    nodes, weights = _degree_five_rule(solution.layout.shock_count)
    errors = np.zeros((len(system.labels), arguments.shape[1]))
    for first in range(0, arguments.shape[1], _POINTS_AT_ONCE):
        chunk = slice(first, first + _POINTS_AT_ONCE)
        given = arguments[:, chunk]
        today = solution.unpruned(given)
        for node, weight in zip(nodes, weights, strict=True):
            ahead = np.vstack([today[system.states], np.tile(node[:, None], given.shape[1])])
            inputs = np.vstack(
                [given[:count], today, solution.unpruned(ahead, system.forward), given[count:]]
            )
            errors[:, chunk] += weight * system.tape.evaluate(system.scalars, inputs)
    return dict(zip(system.labels, errors / system.sizes()[:, None], strict=True))


def _degree_five_rule(count: int) -> tuple[np.ndarray, np.ndarray]:
    """Stroud's (1971) rule with ``2 count^2 + 1`` nodes for independent standard normal variables."""
    axes, radius = np.eye(count), np.sqrt(count + 2)
    rule = [(np.zeros(count), 2 / radius**2)]
    if count != 4:
        rule += [(sign * radius * axis, (4 - count) / (2 * radius**4)) for axis in axes for sign in (1, -1)]
    for (one, other), (first, second) in product(combinations(axes, 2), product((1, -1), repeat=2)):
        rule.append((radius / np.sqrt(2) * (first * one + second * other), 1 / radius**4))
    return np.array([node for node, _ in rule]), np.array([weight for _, weight in rule])
