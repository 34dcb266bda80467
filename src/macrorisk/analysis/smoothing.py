"""Variables and shocks given all the data."""

from collections.abc import Sequence
from typing import NamedTuple, Unpack

import numpy as np
import pandas as pd

from macrorisk.analysis.parameter_draws import BAND, tidy
from macrorisk.analysis.smoothed_sample import SmoothedSample, SmoothingOptions, unrevealed_among
from macrorisk.filters.trajectories import Trajectories
from macrorisk.model.declaration import Model
from macrorisk.solvers.solution import Solution


class _Found(NamedTuple):
    """At one parameter vector, for T quarters and the variables followed by the shocks."""

    names: list[str]
    shocks: Sequence[str]
    means: np.ndarray  # (T, names + shocks)
    spread: np.ndarray  # The band, with a first axis of two. With a posterior the draws, on a last axis.
    unrevealed: np.ndarray  # (names,)


def smooth(
    model: Model | Solution,
    data: pd.DataFrame,
    *,
    variables: Sequence[str] | None = None,
    **options: Unpack[SmoothingOptions],
) -> pd.DataFrame:
    """Each quarter's variables and shocks given all the data, with 90% bands.

    Args:
        model: A model, or a solution from `macrorisk.solve`.
        data: As for `macrorisk.likelihood`.
        variables: Those to report; by default the model's ``reported``.
        options: ``solver``, ``parameters``, ``filter``, ``measurement_error``, ``posterior``, ``seed`` and
            the rest of `macrorisk.analysis.smoothed_sample.SmoothingOptions`.

    Returns:
        Columns ``quarter, kind, name, mean, q05, q95``, where ``kind`` is ``variable`` or ``shock``.
        Variables are in levels, and shocks as the equations have them: in standard deviations, unless the
        model gives them a size.
    """
    sample, probabilities = SmoothedSample(model, data, **options), list(BAND.values())
    pooled = sample.posterior is not None

    def summarize(trajectories: Trajectories, _: np.random.Generator) -> _Found:
        names = trajectories.solution.reported(variables)
        spread = trajectories.draws(names) if pooled else trajectories.quantiles(names, probabilities)
        hidden = unrevealed_among(trajectories, names)
        return _Found(names, trajectories.solution.shock_names, trajectories.means(names), spread, hidden)

    found = list(sample.each(summarize, exact_means=not pooled))
    names, shocks, _, band, unrevealed = found[0]
    if pooled:
        band = np.quantile(np.concatenate([one.spread for one in found], axis=2), probabilities, axis=2)
    band[:, :, np.flatnonzero(unrevealed)] = np.array([-np.inf, np.inf])[:, None, None]
    columns = {"mean": np.mean([one.means for one in found], axis=0), **dict(zip(BAND, band, strict=True))}
    table = tidy(columns, quarter=sample.quarters, name=range(len(names) + len(shocks)))
    table.insert(1, "kind", np.where(table["name"] < len(names), "variable", "shock"))
    return table.assign(name=np.array([*names, *shocks])[table["name"]])
