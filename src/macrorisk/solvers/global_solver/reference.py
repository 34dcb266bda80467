"""Time iteration in plain NumPy, to read and to change. The tests hold the compiled solver to it.

The grid has one Markov chain z and one endogenous state k, and the unknowns u on each node solve

    residuals(z, k, u, W(z, k')) = 0,        W(z, k') = E[integrands(z', k', u(z', k')) | z],

where k' = next_state(z, k, u). W is a table on the grid, interpolated linearly in k'. The compiled solver
derives these three functions from a model's equations, takes any number of axes and higher degrees, and
accelerates the same iteration.
"""

from collections.abc import Callable

import numpy as np

from macrorisk.errors import NoEquilibriumError

_DIFFERENCE = 1e-7  # Step of a forward difference: near the square root of the rounding error.
_NEWTON_STEPS = 3  # In each sweep. The last sweep's policies are a close start, and later sweeps go on.
_MAX_SWEEPS = 5000  # Enough for twelve digits when a sweep shrinks the error by only 1%.
OnNodes = Callable[[np.ndarray, np.ndarray, np.ndarray], np.ndarray]


def time_iteration(
    residuals: Callable[[np.ndarray, np.ndarray, np.ndarray, np.ndarray], np.ndarray],
    integrands: OnNodes,
    next_state: OnNodes,
    chain: np.ndarray,
    transition: np.ndarray,
    axis: np.ndarray,
    guess: np.ndarray,
    tolerance: float = 1e-10,
) -> np.ndarray:
    """The policies (unknowns, len(chain), len(axis)), once a sweep moves none by more than ``tolerance``.

    Args:
        residuals, integrands, next_state: As above, on all nodes at once. Several unknowns, residuals,
            integrands or expectations run along the first axis of their array.
        chain, transition: The values of z, and the probabilities of moving between them.
        axis: The evenly spaced values of k.
        guess: A first value of each unknown, such as its steady state.
    """
    z, k = np.meshgrid(chain, axis, indexing="ij")
    rows = np.arange(len(chain))[:, None]

    def misses(policies: np.ndarray, table: np.ndarray) -> np.ndarray:
        """The residuals against the interpolated table. Beyond the grid the last cell's line goes on."""
        position = (next_state(z, k, policies) - axis[0]) / (axis[1] - axis[0])
        cell = np.clip(np.floor(position), 0, len(axis) - 2).astype(int)
        low, high = table[:, rows, cell], table[:, rows, cell + 1]
        return residuals(z, k, policies, low + (position - cell) * (high - low))

    policies = guess[:, None, None] * np.ones_like(z)
    nudges = _DIFFERENCE * np.eye(len(guess))[:, :, None, None]
    for _ in range(_MAX_SWEEPS):
        # Take the expectation of next quarter's integrands under the last policies.
        previous, table = policies, transition @ integrands(z, k, policies)

        # Solve today's equations on every node, by Newton's method.
        for _ in range(_NEWTON_STEPS):
            here = misses(policies, table)
            slopes = np.array([misses(policies + nudge, table) - here for nudge in nudges]) / _DIFFERENCE
            policies = policies - np.linalg.solve(slopes.T, here.T[..., None])[..., 0].T

        if np.abs(policies - previous).max() < tolerance:
            return policies
    raise NoEquilibriumError(f"time iteration did not converge in {_MAX_SWEEPS} sweeps.")
