"""Forecasts from the end of a data set."""

from collections.abc import Sequence
from typing import NamedTuple, Unpack

import numpy as np
import pandas as pd

from macrorisk import limits
from macrorisk.analysis.parameter_draws import POSTERIOR_DRAWS, tidy
from macrorisk.analysis.simulation import require_room, spread_states
from macrorisk.analysis.smoothed_sample import (
    SmoothedSample,
    SmoothingOptions,
    defined_paths,
    unrevealed_among,
)
from macrorisk.filters.trajectories import Trajectories
from macrorisk.kernels.draws import antithetic
from macrorisk.model.declaration import AT_BOUND, Model
from macrorisk.solvers.solution import Solution

_QUANTILES = {"q05": 0.05, "q50": 0.5, "q95": 0.95}
_INNER_FAN = (0.15, 0.25, 0.35, 0.65, 0.75, 0.85)
_PAST = 20  # Quarters that lead up to a fan chart.


class _Found(NamedTuple):
    names: list[str]
    past: np.ndarray  # (quarters, names): smoothed means.
    future: np.ndarray  # (horizon, names, paths)
    unrevealed: np.ndarray  # (names,)


def forecast(
    model: Model | Solution,
    data: pd.DataFrame,
    *,
    horizon: int = 12,
    variables: Sequence[str] | None = None,
    paths: int = 32_768,
    **options: Unpack[SmoothingOptions],
) -> pd.DataFrame:
    """The distribution of the quarters after the data, with uncertainty about the state and about shocks.

    Args:
        model: A model, or a solution from `macrorisk.solve`.
        data: As for `macrorisk.likelihood`.
        horizon: The number of quarters.
        variables: Those to report; by default the model's ``reported``.
        paths: Simulated in all, in mirrored pairs, so that a linear model's means are exact.
        options: As for `macrorisk.smooth`.

    Returns:
        Columns ``quarter, variable, mean, q05, q50, q95``, without measurement error. If the solution
        respects a bound, ``at_bound`` is a variable too, whose mean is the probability of being there.
    """
    limits.require_count("horizon", horizon)
    limits.require_count("paths", paths)
    sample = SmoothedSample(model, data, **options)
    require_room(
        horizon * paths, horizon * paths * (len(sample.model.shocks) + 3 * len(sample.model.variables))
    )
    each = paths if sample.posterior is None else -(-paths // options.get("posterior_draws", POSTERIOR_DRAWS))

    def simulate(trajectories: Trajectories, rng: np.random.Generator) -> _Found:
        solution = trajectories.solution
        names = solution.reported(variables)
        names = list(dict.fromkeys([*names, *[AT_BOUND] * (AT_BOUND in solution.variable_names)]))
        final = trajectories.replay(())[1]
        count = -(-each // (2 * final.shape[1])) * 2 * final.shape[1]  # Every state is used equally often.
        shocks = antithetic(rng, horizon, len(solution.shock_names), count)
        future = solution.paths(spread_states(final, count), shocks, names, strict=False)[0]
        past = trajectories.means(names)[-_PAST:, : len(names)]
        future = trajectories.with_offsets(future, names)[..., defined_paths(future, "of the forecast")]
        return _Found(names, past, future, unrevealed_among(trajectories, names))

    found = list(sample.each(simulate))
    names, unrevealed = found[0].names, found[0].unrevealed
    future = np.concatenate([one.future for one in found], axis=2)
    probabilities = sorted([*_QUANTILES.values(), *_INNER_FAN])
    fan = np.quantile(future, probabilities, axis=2, method="inverted_cdf")
    middle = len(fan) // 2
    fan[:middle, :, unrevealed], fan[middle + 1 :, :, unrevealed] = -np.inf, np.inf
    columns = {label: fan[probabilities.index(probability)] for label, probability in _QUANTILES.items()}
    quarters = [sample.quarters[-1] + step for step in range(1, horizon + 1)]
    table = tidy({"mean": future.mean(axis=2), **columns}, quarter=quarters, variable=names)
    past = np.mean([one.past for one in found], axis=0)
    # For `macrorisk.plot`, as plain lists, which pandas can copy and compare.
    table.attrs["fan"] = {
        name: {"past": past[:, k].tolist(), "quantiles": fan[:, :, k].tolist()}
        for k, name in enumerate(names)
    }
    return table
