"""Forecast error variance decompositions of a nonlinear model (Ngo, Isakin and Gourio, 2018).

Each method gives, for one batch of draws, the contribution of every shock as a (shock, horizon, variable)
array. Shares are contributions over their sum, and standard errors come from leaving out one batch at a time.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np
import pandas as pd

from macrorisk import limits
from macrorisk.analysis.parameter_draws import PATH_SAVING, POSTERIOR_DRAWS, ParameterDraws, with_bands
from macrorisk.analysis.rounding import rounding_of
from macrorisk.analysis.simulation import jackknife, require_room
from macrorisk.errors import InputError, unknown_name
from macrorisk.kernels.draws import antithetic, generators
from macrorisk.solvers.solution import Solution, State

# Enough batches for a standard error, each small enough for its paths to stay in memory.
_FEWEST_BATCHES, _LARGEST_BATCH = 16, 4096
_NUDGE = 1e-3  # Of a shock, in standard deviations, for the Delta method's derivatives.


@dataclass(frozen=True)
class _Batch:
    solution: Solution
    start: np.ndarray
    names: list[str]
    negligible: np.ndarray  # For each variable, a variance that is only rounding: no shock moves it.
    horizon: int
    paths: int
    inner_paths: int
    rng: np.random.Generator

    @property
    def n_shock(self) -> int:
        return len(self.solution.shock_names)

    def outcomes(self, shocks: np.ndarray) -> np.ndarray:
        return self.solution.paths(self.start, shocks, self.names)[0]


def _pick_and_freeze(batch: _Batch) -> np.ndarray:
    """E[Var(y | other shocks)] = E[(y - y')^2] / 2, where y' redraws this shock's path alone (Jansen, 1999).

    The gap between the two draws is whitened over the batch, which removes the sampling error of the linear
    part of the model, at a bias of order horizon / paths in the rest. Each gap serves two mirrored midpoints.
    """
    horizon, pairs = batch.horizon, max(batch.paths // 2, 8 * batch.horizon)
    middle, gap = batch.rng.standard_normal((2, batch.n_shock, horizon, pairs))
    middle *= math.sqrt(0.5)
    gap = np.linalg.inv(np.linalg.cholesky(gap @ gap.transpose(0, 2, 1) * (2 / pairs))) @ gap
    shocks = np.empty((horizon, batch.n_shock, 2 * pairs))

    def place(shock: int, offset: np.ndarray) -> None:
        np.add(offset, middle[shock], out=shocks[:, shock, :pairs])
        np.subtract(offset, middle[shock], out=shocks[:, shock, pairs:])

    for shock in range(batch.n_shock):
        place(shock, gap[shock])
    before, contributions = batch.outcomes(shocks), []
    for shock in range(
        batch.n_shock
    ):  # The redraws accumulate, so each run differs from the last in one shock.
        place(shock, -gap[shock])
        after = batch.outcomes(shocks)
        before -= after
        contributions.append(np.einsum("hvp,hvp->hv", before, before) / (4 * pairs))
        before = after
    return np.array(contributions)


def _nested(batch: _Batch) -> np.ndarray:
    """Algorithm 1 of the paper: for each path of the other shocks, the variance over new paths of this."""
    contributions = np.zeros((batch.n_shock, batch.horizon, len(batch.names)))
    shocks = np.empty((batch.horizon, batch.n_shock, batch.inner_paths))
    for shock in range(batch.n_shock):
        for _ in range(batch.paths):
            shocks[:] = batch.rng.standard_normal((batch.horizon, batch.n_shock, 1))
            shocks[:, shock] = batch.rng.standard_normal((batch.horizon, batch.inner_paths))
            contributions[shock] += batch.outcomes(shocks).var(axis=2, ddof=1)
    return contributions / batch.paths


def _delta(batch: _Batch) -> np.ndarray:
    """Linearize the step along the expected path of the state, and carry each innovation's effect through it.

    This keeps the covariance between endogenous and exogenous states that the paper's eq. (8) drops.
    """
    solution, horizon, n_shock = batch.solution, batch.horizon, batch.n_shock
    rows = solution.variable_rows(batch.names)
    cloud, expected = batch.start, batch.start
    effects = np.zeros((len(expected), horizon * n_shock))  # A column for each date and shock.
    contributions = np.empty((n_shock, horizon, len(rows)))
    for quarter, draws in enumerate(antithetic(batch.rng, horizon, n_shock, batch.paths)):
        impulses = _NUDGE * np.eye(n_shock, horizon * n_shock, quarter * n_shock)
        up, down = (solution.step(expected[:, None] + sign * effects, sign * impulses) for sign in (1, -1))
        effects = (up[0] - down[0]) / 2
        slopes = (up[1] - down[1])[rows].reshape(len(rows), horizon, n_shock) / (2 * _NUDGE)
        contributions[:, quarter] = (slopes**2).sum(axis=1).T
        cloud = solution.paths(cloud, draws[None], ())[1]
        expected = cloud.mean(axis=1)
    return contributions


def _squared_responses(batch: _Batch, sizes: np.ndarray, paths: int) -> np.ndarray:
    """Cumulated squared GIRFs (draw, shock, horizon, variable), for shock sizes (draw, shock)."""
    shocks = antithetic(batch.rng, batch.horizon, batch.n_shock, paths)
    base = batch.outcomes(shocks).mean(axis=2)
    responses = np.empty((*sizes.shape, *base.shape))
    for shock in range(batch.n_shock):
        shocked = shocks.copy()
        for draw, size in enumerate(sizes[:, shock]):
            shocked[0, shock] = size
            responses[draw, shock] = batch.outcomes(shocked).mean(axis=2) - base
    return np.cumsum(responses**2, axis=2)


def _lanne_nyberg(batch: _Batch) -> np.ndarray:
    """Shares of squared responses, averaged over independent N(0, 1) shock sizes: the paper's Algorithm 3."""
    sizes = batch.rng.standard_normal((batch.paths, batch.n_shock))
    draws = _squared_responses(batch, sizes, batch.inner_paths)
    return np.mean([_shares(draw, batch.negligible) for draw in draws], axis=0)


def _lanne_nyberg_one_sd(batch: _Batch) -> np.ndarray:
    return _squared_responses(batch, np.ones((1, batch.n_shock)), batch.paths)[0]


def _shares(contributions: np.ndarray, negligible: np.ndarray | float) -> np.ndarray:
    total = contributions.sum(axis=0)
    return np.divide(contributions, total, out=np.zeros_like(contributions), where=total > negligible)


# Name -> function, default paths, default inner paths.
METHODS: dict[str, tuple[Callable[[_Batch], np.ndarray], int, int]] = {
    "total-variance": (_pick_and_freeze, 65_536, 1),
    "total-variance-nested": (_nested, 2000, 512),
    "delta": (_delta, 65_536, 1),
    "lanne-nyberg": (_lanne_nyberg, 4096, 256),
    "lanne-nyberg-one-sd": (_lanne_nyberg_one_sd, 65_536, 1),
}


def fevd(
    solution: Solution,
    method: str = "total-variance",
    *,
    horizons: Sequence[int] = (1, 4, 20),
    state: State = None,
    variables: Sequence[str] | None = None,
    paths: int | None = None,
    inner_paths: int | None = None,
    seed: int = 0,
    posterior: ParameterDraws | None = None,
    posterior_draws: int = POSTERIOR_DRAWS,
) -> pd.DataFrame:
    """Each shock's share of the forecast error variance from ``state``; horizon 1 is the quarter of impact.

    Args:
        solution: From `macrorisk.solve`.
        method: ``total-variance``, ``total-variance-nested``, ``delta``, ``lanne-nyberg`` or
            ``lanne-nyberg-one-sd``.
        horizons: Those to report, in quarters.
        state: The one state from which the forecast is made, as for `Solution.state`.
        variables: Those to report; by default the model's ``reported``.
        paths: Simulated paths; for the two nested methods, outer paths or shock sizes.
        inner_paths: Paths for each of those, in ``total-variance-nested`` and ``lanne-nyberg``.
        seed: The same seed gives the same numbers.
        posterior: Gives the mean over its draws, with the band ``q05, q95``.
        posterior_draws: How many of them are used. Each has a sixteenth of the paths.

    Returns:
        Columns ``variable, shock, horizon, share, se``. Where no shock moves a variable, its shares are 0.
    """
    if method not in METHODS:
        raise InputError(unknown_name("method", method, METHODS))
    contribute, default_paths, default_inner = METHODS[method]
    paths = default_paths if paths is None else paths
    inner_paths = max(2, default_inner) if inner_paths is None else inner_paths
    limits.require_count("paths", paths)
    limits.require_count("inner_paths", inner_paths, 2)
    for horizon in list(horizons) or [0]:
        limits.require_count("each horizon", horizon)
    if posterior is not None:
        each_draw = partial(
            fevd,
            method=method,
            horizons=horizons,
            state=state,
            variables=variables,
            paths=-(-paths // PATH_SAVING),
            inner_paths=inner_paths,
            seed=seed,
        )
        return with_bands(each_draw, solution, posterior, posterior_draws, {"share": "se"})
    start, names, longest = solution.state(state), solution.reported(variables), max(horizons)
    if start.ndim == 2:
        if start.shape[1] > 1:
            raise InputError(
                f"a variance decomposition starts from one state, not {start.shape[1]}; give one of them."
            )
        start = start[:, 0]
    count, n_shock = max(_FEWEST_BATCHES, -(-paths // _LARGEST_BATCH)), len(solution.shock_names)
    each, inner = -(-paths // count), inner_paths if default_inner > 1 else 1
    widest = max(each, inner, 16 * longest)
    require_room(paths * inner * longest * n_shock, widest * longest * 4 * (n_shock + len(names)))
    negligible = (10 * rounding_of(solution, names)) ** 2
    batches = [
        _Batch(solution, start, names, negligible, longest, each, inner_paths, rng)
        for rng in generators(seed, count)
    ]
    chosen = np.array(horizons) - 1
    floor = 0.0 if contribute is _lanne_nyberg else negligible  # Its contributions are shares already.
    contributions = np.array([contribute(batch)[:, chosen] for batch in batches])
    shares, errors = jackknife(contributions, lambda mean: _shares(mean, floor))
    index = pd.MultiIndex.from_product(
        [names, solution.shock_names, horizons], names=["variable", "shock", "horizon"]
    )
    columns = {"share": shares.transpose(2, 0, 1).ravel(), "se": errors.transpose(2, 0, 1).ravel()}
    return pd.DataFrame(columns, index=index).reset_index()
