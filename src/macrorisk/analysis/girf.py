"""Generalized impulse responses (Koop, Pesaran and Potter, 1996)."""

import math
from collections.abc import Sequence
from functools import partial
from typing import Literal

import numpy as np
import pandas as pd

from macrorisk import limits
from macrorisk.analysis.parameter_draws import PATH_SAVING, POSTERIOR_DRAWS, ParameterDraws, with_bands
from macrorisk.analysis.simulation import require_room
from macrorisk.errors import InputError
from macrorisk.kernels.draws import antithetic, generators
from macrorisk.solvers.solution import Solution, State

_BATCHES = 16  # Independent runs, whose spread gives the Monte Carlo error to within a fifth.


def girf(
    solution: Solution,
    shock: str,
    *,
    size: float = 1.0,
    state: State = None,
    horizon: int = 20,
    paths: int = 16_384,
    variables: Sequence[str] | None = None,
    baseline: Literal["unconditional", "no-shock"] = "unconditional",
    seed: int = 0,
    later_shocks: bool = True,
    posterior: ParameterDraws | None = None,
    posterior_draws: int = POSTERIOR_DRAWS,
) -> pd.DataFrame:
    """E[y(t+h) | state, shock(t+1) = size] - E[y(t+h) | state], for h = 1 (impact) to ``horizon``.

    Both expectations use the same antithetic draws, so a linear model's responses are exact.

    Args:
        solution: From `macrorisk.solve`.
        shock: Its name in words, as in ``solution.shock_names``.
        size: In standard deviations.
        state: The state before the shock, as for `Solution.state`. Several states are averaged over.
        horizon: The number of quarters.
        paths: Simulated for each expectation.
        variables: Those to report; by default the model's ``reported``.
        baseline: With ``no-shock`` the second expectation is conditional on shock(t+1) = 0.
        seed: The same seed gives the same numbers.
        later_shocks: If false, no other shock occurs on either path, as in Dynare's OccBin.
        posterior: Gives the mean over its draws, with the band ``q05, q95``.
        posterior_draws: How many of them are used. Each has a sixteenth of the paths.

    Returns:
        Columns ``variable, horizon, response, se``, in each variable's own units times the model's
        ``response_scale``, and ``baseline``, the second expectation, unscaled.
    """
    limits.require_count("horizon", horizon)
    limits.require_count("paths", paths)
    if baseline not in ("unconditional", "no-shock") or not math.isfinite(size):
        raise InputError("a response needs a finite size, and a baseline 'unconditional' or 'no-shock'.")
    if posterior is not None:
        each = partial(
            girf,
            shock=shock,
            size=size,
            state=state,
            horizon=horizon,
            paths=-(-paths // PATH_SAVING),
            variables=variables,
            baseline=baseline,
            seed=seed,
            later_shocks=later_shocks,
        )
        return with_bands(each, solution, posterior, posterior_draws, {"response": "se"})
    row, names, n_shock = solution.shock_row(shock), solution.reported(variables), len(solution.shock_names)
    pairs = -(-paths // (2 * _BATCHES))
    require_room(2 * horizon * paths, 2 * horizon * pairs * (2 * n_shock + len(names)))
    starts = solution.state(state)
    starts = starts[:, None] if starts.ndim == 1 else starts
    means = np.empty((2, _BATCHES, horizon, len(names)))
    for batch, rng in enumerate(generators(seed, _BATCHES)):
        shocks = antithetic(rng, horizon, n_shock, 2 * pairs)
        if not later_shocks:
            shocks[:] = 0
        evenly = (np.arange(pairs) * starts.shape[1] + rng.integers(starts.shape[1])) // pairs
        start = np.repeat(starts[:, evenly], 2, axis=1)
        if baseline == "no-shock":
            shocks[0, row] = 0
        means[0, batch] = solution.paths(start, shocks, names)[0].mean(axis=2)
        shocks[0, row] = size
        means[1, batch] = solution.paths(start, shocks, names)[0].mean(axis=2)
    responses = (means[1] - means[0]) * [solution.model.response_scale.get(name, 1.0) for name in names]
    columns = {
        "response": responses.mean(axis=0),
        "se": responses.std(axis=0, ddof=1) / math.sqrt(_BATCHES),
        "baseline": means[0].mean(axis=0),
    }
    index = pd.MultiIndex.from_product([names, range(1, horizon + 1)], names=["variable", "horizon"])
    return pd.DataFrame(
        {name: values.T.ravel() for name, values in columns.items()}, index=index
    ).reset_index()
