"""The search for the quarters at the bound, which the solution's step and the inversion filter share."""

import numpy as np

from macrorisk.kernels.cache import kernel
from macrorisk.kernels.dense import eliminate

NO_REGIME, ENDLESS_SPELL = -1, -2
CAUSES = {
    NO_REGIME: "no sequence of regimes confirms itself",
    ENDLESS_SPELL: "the bound is expected to bind to the end of the horizon",
}
_MAX_GUESSES = 30  # A search that ends takes a few; a longer one is going round in circles.
_ALL_SLACK, _GUESSED = range(2)  # Rows of ``paths``: the expected distance without and with the wedges.


@kernel
def workspace(horizon: int, n_shocks: int) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The ``paths``, ``binding`` and ``wedges`` arguments of `search`."""
    return np.empty((2, horizon)), np.empty(horizon, np.int64), np.empty((horizon, horizon + 1 + n_shocks))


@kernel(fastmath={"contract"}, _nrt=False)
def search(
    distance: float,
    distances: np.ndarray,
    feedback: np.ndarray,
    inputs: np.ndarray,
    first: int,
    n_slopes: int,
    paths: np.ndarray,
    binding: np.ndarray,
    wedges: np.ndarray,
) -> int:
    """Find the quarters from ``first`` on in which the bound is expected to bind, given z = ``inputs``.

    Returns their number m, or a key of CAUSES. ``binding[:m]`` then holds the quarters, ``wedges[:m, m]``
    their wedges, and the next ``n_slopes`` columns the wedges' derivatives by that many last entries of z.
    """
    horizon = len(feedback)
    for h in range(horizon):
        paths[_ALL_SLACK, h] = distance
    for i in range(len(inputs)):
        weight = inputs[i]
        for h in range(horizon):
            paths[_ALL_SLACK, h] += weight * distances[i, h]
    count, current = 0, _ALL_SLACK
    for _ in range(_MAX_GUESSES):
        remaining = 0
        for h in range(horizon):
            remaining += paths[current, h] <= 0.0
        for h in range(first):
            remaining -= paths[current, h] <= 0.0
        confirmed, count, h = remaining == count, 0, first
        while count < remaining:
            if paths[current, h] <= 0.0:
                confirmed = confirmed and binding[count] == h
                binding[count] = h
                count += 1
            h += 1
        if confirmed:
            return ENDLESS_SPELL if count and binding[count - 1] == horizon - 1 else count

        for row in range(count):
            for column in range(count):
                wedges[row, column] = feedback[binding[column], binding[row]] + (row == column)
            wedges[row, count] = -paths[_ALL_SLACK, binding[row]]
            for slope in range(n_slopes):
                wedges[row, count + 1 + slope] = -distances[len(inputs) - n_slopes + slope, binding[row]]
        if eliminate(wedges, count, count + 1 + n_slopes) == 0.0:
            break
        current = _GUESSED
        for h in range(horizon):
            paths[_GUESSED, h] = paths[_ALL_SLACK, h]
        for row in range(count):
            weight, quarter = wedges[row, count], np.uint64(binding[row])
            for h in range(horizon):
                paths[_GUESSED, h] += weight * feedback[quarter, h]
    return NO_REGIME


@kernel(inline="always")
def deviation(
    row: int,
    policy: np.ndarray,
    news: np.ndarray,
    inputs: np.ndarray,
    count: int,
    binding: np.ndarray,
    wedges: np.ndarray,
) -> float:
    """Today's deviation of variable ``row`` from its steady state, after `search` has returned ``count``."""
    total = 0.0
    for i in range(len(inputs)):
        total += policy[row, i] * inputs[i]
    for j in range(count):
        total += news[binding[j], row] * wedges[j, count]
    return total
