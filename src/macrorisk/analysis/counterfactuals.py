"""The sample as it would have been, on the same smoothed start and shocks."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Unpack

import numpy as np
import pandas as pd

from macrorisk.analysis.history import ROUNDING, only
from macrorisk.analysis.parameter_draws import BAND, solver_of, tidy
from macrorisk.analysis.smoothed_sample import SmoothedSample, SmoothingOptions, defined_paths
from macrorisk.errors import InputError
from macrorisk.filters.trajectories import Trajectories
from macrorisk.model.declaration import AT_BOUND, Model
from macrorisk.model.unbounded import without_bounds
from macrorisk.solvers import solve
from macrorisk.solvers.solution import Solution


def counterfactual(
    model: Model | Solution,
    data: pd.DataFrame,
    *,
    without_bound: bool = False,
    without_shocks: Sequence[str] = (),
    changes: Mapping[str, float] | None = None,
    variables: Sequence[str] | None = None,
    **options: Unpack[SmoothingOptions],
) -> pd.DataFrame:
    """Replay the smoothed shocks in another economy. The three kinds of change can be combined.

    Agents know of the other bound or parameters from the start, and the economy starts as far from its
    steady state as the smoothed one did. Shocks that are left out are still expected.

    Args:
        model: A model, or a solution from `macrorisk.solve`.
        data: As for `macrorisk.likelihood`.
        without_bound: Keep each ``max`` and ``min`` on the branch that holds in the steady state.
        without_shocks: The shocks that are zero throughout.
        changes: Other values of parameters. Shocks keep their size in standard deviations.
        variables: Those to report; by default the model's ``reported``.
        options: As for `macrorisk.smooth`.

    Returns:
        Columns ``quarter, variable, actual, counterfactual, difference, q05, q95``: the two mean paths, the
        second less the first, and the band of that difference.
    """
    left_out = [without_shocks] if isinstance(without_shocks, str) else list(without_shocks)
    if not (without_bound or left_out or changes):
        raise InputError("a counterfactual needs a change: to the bound, the shocks or the parameters.")
    sample = SmoothedSample(model, data, **options)
    sample.model.parameter_vector(changes)
    unbounded = without_bounds(sample.model) if without_bound else None
    in_levels = unbounded and replace(unbounded, logs=())

    def other_economy(solution: Solution) -> Solution | None:
        solver, parameters = solver_of(solution), {**solution.parameters, **(changes or {})}
        if unbounded is None or in_levels is None:
            return solve(solution.model, solver, parameters, **solution.options) if changes else None
        if AT_BOUND not in solution.variable_names:
            raise InputError(f"the {solver} solver ignores the bound already. Use occbin or global.")
        if solver == "occbin":  # Without a bound it is the linear solution in levels.
            return solve(in_levels, "linear", parameters)
        return solve(unbounded, solver, parameters, **solution.options)

    def compare(trajectories: Trajectories, _: np.random.Generator) -> tuple[list[str], np.ndarray]:
        solution = trajectories.solution
        names = [name for name in solution.reported(variables) if not (without_bound and name == AT_BOUND)]
        for name in left_out:
            solution.shock_row(name)
        shocks = only(trajectories, set(solution.shock_names) - set(left_out))
        both = np.array(
            [trajectories.replay(names)[0], trajectories.replay(names, shocks, other_economy(solution))[0]]
        )
        return names, both[..., defined_paths(both, "of the counterfactual")]

    found = list(sample.each(compare))
    actual, other = np.concatenate([paths for _, paths in found], axis=3)
    sizes = np.abs(actual).max(axis=(0, 2), keepdims=True)
    other = np.where(np.abs(other - actual) > ROUNDING * sizes, other, actual)
    columns = {"actual": actual, "counterfactual": other, "difference": other - actual}
    means = {label: values.mean(axis=2) for label, values in columns.items()}
    band = {label: np.quantile(other - actual, probability, axis=2) for label, probability in BAND.items()}
    return tidy(means | band, quarter=sample.quarters, variable=found[0][0])
