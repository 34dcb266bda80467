"""What each shock contributed to each variable in the sample."""

from collections.abc import Collection, Sequence
from typing import Unpack

import numpy as np
import pandas as pd

from macrorisk.analysis.parameter_draws import BAND, tidy
from macrorisk.analysis.smoothed_sample import (
    SmoothedSample,
    SmoothingOptions,
    defined_paths,
    unrevealed_among,
)
from macrorisk.errors import InputError
from macrorisk.filters.trajectories import Trajectories, shock_loadings
from macrorisk.model.declaration import AT_BOUND, Model
from macrorisk.solvers.solution import Solution

_REMAINDERS = ("initial", "interaction")
ROUNDING = 1e-11  # A difference below this share of a variable's size is what rounding leaves of zero.


def history(
    model: Model | Solution,
    data: pd.DataFrame,
    *,
    variables: Sequence[str] | None = None,
    **options: Unpack[SmoothingOptions],
) -> pd.DataFrame:
    """The historical decomposition: each variable's smoothed deviation from the steady state, by source.

    With y(S) the path from the smoothed start on which only the shocks S take their smoothed values,

        initial = y(none) - steady state,    shock j = y(j) - y(none),    interaction = the rest,

    each averaged over the smoothed histories. The interaction is zero in a linear model.

    Args:
        model: A model, or a solution from `macrorisk.solve`.
        data: As for `macrorisk.likelihood`.
        variables: Those to report; by default the model's ``reported``.
        options: As for `macrorisk.smooth`.

    Returns:
        Columns ``quarter, variable, source, contribution``, in each variable's own units. The sources are
        the shocks, ``initial`` and ``interaction``. A posterior adds ``q05, q95`` over its draws.
    """
    sample = SmoothedSample(model, data, **options)
    for name in set(_REMAINDERS) & set(sample.model.shocks):
        raise InputError(f"a history has a source of its own called {name!r}. Rename that shock.")

    def decompose(
        trajectories: Trajectories, _: np.random.Generator
    ) -> tuple[list[str], list[str], np.ndarray]:
        solution = trajectories.solution
        names = [name for name in solution.reported(variables) if variables or name != AT_BOUND]
        return names, [*solution.shock_names, *_REMAINDERS], _contributions(trajectories, names)

    found = list(sample.each(decompose, exact_means=not sample.model.logs))
    parts = np.array([one[2] for one in found])
    columns = {"contribution": parts.mean(axis=0)}
    if sample.posterior is not None:
        columns |= {label: np.quantile(parts, probability, axis=0) for label, probability in BAND.items()}
    return tidy(columns, quarter=sample.quarters, variable=found[0][0], source=found[0][1])


def only(trajectories: Trajectories, shocks: Collection[str]) -> np.ndarray:
    """The step's draws (T, n_shock, N) with which ``shocks`` keep their values and the others are zero."""
    loadings = shock_loadings(trajectories.solution)
    sizes = np.linalg.norm(loadings, axis=1, keepdims=True)
    loadings = loadings / np.where(sizes > 0, sizes, 1.0)
    kept = np.array([[name in shocks] for name in trajectories.solution.shock_names])
    return np.asarray(np.linalg.pinv(loadings) @ (kept * loadings) @ trajectories.shocks)


def _contributions(trajectories: Trajectories, names: list[str]) -> np.ndarray:
    """(T, names, shocks + 2)."""
    solution, model = trajectories.solution, trajectories.solution.model
    unrevealed_among(trajectories, names)
    point = model.local.steady_point(model.parameter_vector(solution.parameters), ties=True)
    at_rest = dict(zip(model.point_names, point, strict=True))
    steady = np.array([at_rest.get(name, 0.0) for name in names])
    calm = trajectories.replay(names, only(trajectories, ()))[0]
    parts = []
    for shock in solution.shock_names:
        alone = trajectories.replay(names, only(trajectories, [shock]))[0] - calm
        parts.append(alone[..., defined_paths(alone, f"with the shock {shock!r} alone")].mean(axis=2))
    parts.append(calm[..., defined_paths(calm, "without shocks")].mean(axis=2) - steady)
    smoothed = trajectories.means(names)[:, : len(names)]
    rest = smoothed - steady - sum(parts)
    sizes = np.abs([smoothed, *parts]).max(axis=(0, 1))
    return np.stack([*parts, np.where(np.abs(rest) > ROUNDING * sizes, rest, 0.0)], axis=2)
