"""Forecasts by simulation from any solution: distributions, their score, and spells at a bound."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from macrorisk.errors import InputError
from macrorisk.model.declaration import AT_BOUND
from macrorisk.solvers.solution import Solution, State


def forecast(
    solution: Solution,
    state: State = None,
    *,
    horizon: int = 8,
    variables: Sequence[str] | None = None,
    draws: int = 10_000,
    seed: int = 0,
) -> np.ndarray:
    """Simulate the distribution of the quarters that follow ``state``.

    Args:
        solution: From `macrorisk.solve`.
        state: As for `Solution.state`: one state, or a column for each draw.
        horizon: The number of quarters.
        variables: Those to report; by default the model's ``reported``.
        draws: The number of paths.
        seed: The same seed gives the same draws.

    Returns:
        An array (horizon, variables, draws).
    """
    _require_positive(horizon=horizon, draws=draws)
    shocks = np.random.default_rng(seed).standard_normal((horizon, len(solution.shock_names), draws))
    return solution.paths(solution.state(state), shocks, solution.reported(variables))[0]


def crps(draws: ArrayLike, outcome: ArrayLike) -> np.ndarray:
    """The continuous ranked probability score, integral of (F(x) - 1{x >= outcome})^2 over x.

    The integral equals E|X - outcome| - E|X - X'| / 2, whose second term follows from the sorted draws.

    Args:
        draws: Its last axis holds the draws whose empirical distribution is F.
        outcome: What happened, with the shape of the other axes.

    Returns:
        The scores, with that shape and in the variable's units. Lower is better.
    """
    ordered, realized = np.sort(np.asarray(draws, dtype=float), axis=-1), np.asarray(outcome, dtype=float)
    count = ordered.shape[-1]
    if not (count and np.isfinite(ordered).all() and np.isfinite(realized).all()):
        raise InputError("a score needs at least one draw, and finite draws and outcomes.")
    half_spread = ordered @ (2 * np.arange(count) + 1 - count) / count**2
    return np.asarray(np.abs(ordered - realized[..., None]).mean(axis=-1) - half_spread)


def quarters_at_bound(
    solution: Solution,
    states: State = None,
    *,
    notional: str | None = None,
    draws: int = 10_000,
    longest: int = 200,
    seed: int = 0,
) -> np.ndarray:
    """Simulate how many quarters in a row the bound binds after each of n ``states``.

    Args:
        solution: From `macrorisk.solve`.
        states: As for `Solution.state`: one state, or n as columns.
        notional: For a solution that ignores the bound, and so has no ``at_bound``, a variable that is at
            most zero where the bound would bind.
        draws: The number of paths from each state.
        longest: The count stops here.
        seed: The same seed gives the same draws.

    Returns:
        Counts (n, draws), which are zero where the next quarter is slack.
    """
    _require_positive(draws=draws, longest=longest)
    rng = np.random.default_rng(seed)
    starts = solution.state(states)
    current = np.repeat(starts[:, None] if starts.ndim == 1 else starts, draws, axis=1)
    lengths = np.zeros(current.shape[1], dtype=np.int64)
    live = np.arange(len(lengths))
    for _ in range(longest):
        if not len(live):
            break
        shocks = rng.standard_normal((1, len(solution.shock_names), len(live)))
        values, current = solution.paths(current, shocks, [notional or AT_BOUND])
        binds = values[0, 0] <= 0 if notional else values[0, 0] > 0.5
        live, current = live[binds], current[:, binds]
        lengths[live] += 1
    return lengths.reshape(-1, draws)


def _require_positive(**counts: int) -> None:
    for name, count in counts.items():
        if not isinstance(count, int | np.integer) or count < 1:
            raise InputError(f"{name} must be a whole number of at least 1, not {count!r}.")
