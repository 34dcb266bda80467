"""The search for the quarters at the bound, which the solution's step and the inversion filter share."""

import numpy as np

from macrorisk.kernels.cache import kernel
from macrorisk.kernels.dense import eliminate
from macrorisk.solvers.occbin.spell_factors import extend, no_factors, substitute

NO_REGIME, ENDLESS_SPELL = -1, -2
CAUSES = {
    NO_REGIME: "no sequence of regimes confirms itself",
    ENDLESS_SPELL: "the bound is expected to bind to the end of the horizon",
}
_MAX_GUESSES = 30  # A search that ends takes a few; a longer one is going round in circles.
_SINGULAR = 1e-13  # The wedges' system has no units, so a smaller pivot is a rounded zero.
# Rows of ``paths``: the expected distances without and with the wedges, and room for one more vector.
_NO_WEDGES, _GUESSED, _SPARE = range(3)
#: What is known of today's branch of a bound. The last two have the sign of its distance.
UNKNOWN, STEADY_BRANCH, OTHER_BRANCH = 0.0, 1.0, -1.0


@kernel
def workspace(positions: int, n_shocks: int) -> tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray]:
    """The last four arguments of `search`, for K H ``positions``. They serve one set of matrices."""
    wedges = np.empty((positions, positions + 1 + n_shocks))
    return np.empty((3, positions)), no_factors(), np.empty(positions, np.int64), wedges


@kernel(fastmath={"contract"}, _nrt=False)
def search(
    levels: np.ndarray,
    distances: np.ndarray,
    feedback: np.ndarray,
    conditions: np.ndarray,
    horizon: int,
    inputs: np.ndarray,
    known: np.ndarray,
    n_slopes: int,
    paths: np.ndarray,
    factors: np.ndarray,
    binding: np.ndarray,
    wedges: np.ndarray,
) -> int:
    """Find the wedges and quarters that are expected to apply, given z = ``inputs``.

    ``known`` says for each bound what is known of today's branch. Returns a number m, or a key of CAUSES.
    ``binding[:m]`` then holds the positions that apply, ``wedges[:m, m]`` their wedges, and the next
    ``n_slopes`` columns the wedges' derivatives by that many last entries of z.
    """
    positions, n_wedges = len(feedback), len(conditions)
    for wedge in range(n_wedges):
        level, first = levels[wedge - n_wedges], np.uint64(wedge * horizon)
        for h in range(horizon):
            paths[_NO_WEDGES, first + np.uint64(h)] = level
    for i in range(len(inputs)):
        weight = inputs[i]
        for h in range(
            positions if weight else 0
        ):  # The inversion filter starts each quarter without shocks.
            paths[_NO_WEDGES, h] += weight * distances[i, h]
    count, current, factored, spare = 0, _NO_WEDGES, False, paths[_SPARE]
    for _ in range(_MAX_GUESSES):
        last_count, count, confirmed, endless = count, 0, True, False
        for wedge in range(n_wedges):
            one, other = conditions[wedge, 0], conditions[wedge, 1]
            row, first = current, np.uint64(one * horizon)
            if one != other:
                row, first = _SPARE, np.uint64(0)
                for h in range(horizon):
                    paths[row, h] = max(
                        paths[current, one * horizon + h], paths[current, other * horizon + h]
                    )
            today = max(
                known[one] or paths[current, one * horizon], known[other] or paths[current, other * horizon]
            )
            remaining = np.int64(today <= 0.0) - (paths[row, first] <= 0.0)
            for h in range(horizon):
                remaining += paths[row, first + np.uint64(h)] <= 0.0
            h = 0
            while remaining:
                if (paths[row, first + np.uint64(h)] if h else today) <= 0.0:
                    confirmed &= binding[count] == wedge * horizon + h
                    binding[count] = wedge * horizon + h
                    count, remaining = count + 1, remaining - 1
                h += 1
            endless |= h == horizon
        if confirmed and count == last_count:
            for row in range(0 if factored else count):
                if abs(wedges[row, row]) < _SINGULAR:
                    return NO_REGIME
            for slope in range(n_slopes if factored else 0):
                _solve_spell(
                    factors, count, distances[len(inputs) - n_slopes + slope], spare, wedges, 1 + slope
                )
            return ENDLESS_SPELL if endless else count

        factored = count > 0 and binding[count - 1] == count - 1 and extend(factors, feedback, count)
        if factored:
            _solve_spell(factors, count, paths[_NO_WEDGES], spare, wedges, np.int64(0))
        else:
            for row in range(count):
                for column in range(count):
                    wedges[row, column] = feedback[binding[column], binding[row]] + (row == column)
                wedges[row, count] = -paths[_NO_WEDGES, binding[row]]
                for slope in range(n_slopes):
                    wedges[row, count + 1 + slope] = -distances[len(inputs) - n_slopes + slope, binding[row]]
            if eliminate(wedges, count, count + 1 + n_slopes) == 0.0:
                break
        current = _GUESSED
        for h in range(positions):
            paths[_GUESSED, h] = paths[_NO_WEDGES, h]
        for row in range(count):
            weight, position = wedges[row, count], np.uint64(binding[row])
            for h in range(positions):
                paths[_GUESSED, h] += weight * feedback[position, h]
    return NO_REGIME


@kernel(_nrt=False)
def _solve_spell(
    factors: np.ndarray, count: int, distances: np.ndarray, spare: np.ndarray, wedges: np.ndarray, place: int
) -> None:
    """Column ``count + place`` of ``wedges`` gets those that offset the first ``count`` ``distances``."""
    for row in range(count):
        spare[row] = -distances[row]
    substitute(factors, count, spare)
    for row in range(count):
        wedges[row, count + place] = spare[row]


@kernel(_nrt=False)
def regime_today(conditions: np.ndarray, horizon: int, count: int, binding: np.ndarray) -> int:
    """A bit for each bound that is on its other branch today, after `search` has returned ``count``."""
    regime = 1 if count > 0 and binding[0] == 0 else 0
    for row in range(count if len(conditions) > 1 else 0):
        if binding[row] == horizon:
            regime |= 1 << conditions[1, 0]
    return regime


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
