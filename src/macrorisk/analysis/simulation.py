"""Simulated paths, and the burn-in and Monte Carlo errors that the other analyses share."""

from collections.abc import Callable, Sequence

import numpy as np
import pandas as pd

from macrorisk import limits
from macrorisk.kernels.draws import generators
from macrorisk.solvers.solution import Solution, State

_CHUNK = 1 << 20  # Shocks drawn at a time during a burn-in: 8 MB.


def spread_states(start: np.ndarray, paths: int) -> np.ndarray:
    """One starting state for each path, (n_state, paths), going round the columns of ``start``."""
    columns = start[:, None] if start.ndim == 1 else start
    return columns[:, np.arange(paths) % columns.shape[1]]


def after_burn_in(
    solution: Solution, start: np.ndarray, paths: int, quarters: int, rng: np.random.Generator
) -> np.ndarray:
    """The states (n_state, paths) that ``quarters`` of random shocks lead to."""
    states, shocks = spread_states(start, paths), len(solution.shock_names)
    chunk = max(1, _CHUNK // (paths * shocks))
    for done in range(0, quarters, chunk):
        states = solution.paths(
            states, rng.standard_normal((min(chunk, quarters - done), shocks, paths)), ()
        )[1]
    return states


def jackknife(
    batches: np.ndarray, statistic: Callable[[np.ndarray], np.ndarray]
) -> tuple[np.ndarray, np.ndarray]:
    """``statistic`` of the mean of independent ``batches`` (first axis), and its leave-one-out error."""
    count, mean = len(batches), batches.mean(axis=0)
    left_out = np.array([statistic(mean + (mean - batch) / (count - 1)) for batch in batches])
    return statistic(mean), np.sqrt((count - 1) * left_out.var(axis=0))


def require_room(quarters: int, numbers: int) -> None:
    """Refuse a run of this many simulated ``quarters`` that holds this many ``numbers`` at once."""
    limits.require("simulated quarters", quarters, limits.MAX_SIMULATED_QUARTERS, 8.0 * numbers)


def simulate(
    solution: Solution,
    quarters: int = 200,
    *,
    paths: int = 1,
    burn_in: int = 0,
    state: State = None,
    variables: Sequence[str] | None = None,
    seed: int = 0,
) -> pd.DataFrame:
    """Simulate a solution with random shocks.

    Args:
        solution: From `macrorisk.solve`.
        quarters: The length of each path.
        paths: Their number.
        burn_in: Quarters simulated before the first one that is kept.
        state: The start, as for `Solution.state`. Paths take several states in turn.
        variables: Those to report; by default the model's ``reported``.
        seed: The same seed gives the same paths.

    Returns:
        A column for each variable, indexed by quarter from 1, or by path and quarter if there are several.
    """
    for name, count, least in (("quarters", quarters, 1), ("paths", paths, 1), ("burn_in", burn_in, 0)):
        limits.require_count(name, count, least)
    names, n_shock = solution.reported(variables), len(solution.shock_names)
    require_room((quarters + burn_in) * paths, quarters * paths * (n_shock + 3 * len(names)))
    (rng,) = generators(seed, 1)
    start = after_burn_in(solution, solution.state(state), paths, burn_in, rng)
    values = solution.paths(start, rng.standard_normal((quarters, n_shock, paths)), names)[0]
    index = pd.MultiIndex.from_product(
        [range(1, paths + 1), range(1, quarters + 1)], names=["path", "quarter"]
    )
    frame = pd.DataFrame(values.transpose(2, 0, 1).reshape(-1, len(names)), index=index, columns=names)
    return frame.droplevel("path") if paths == 1 else frame
