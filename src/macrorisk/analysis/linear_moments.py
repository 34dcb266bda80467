"""The unconditional moments of a linear solution in levels, in closed form."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from macrorisk.analysis.rounding import rounding_of
from macrorisk.filters.kalman.diffuse import detrended_covariance
from macrorisk.solvers.first_order import LinearSolution
from macrorisk.solvers.roots import warn_of_unit_roots
from macrorisk.solvers.solution import Solution


def is_linear(solution: Solution) -> bool:
    """Whether the variables, in levels, are linear in the shocks."""
    return isinstance(solution, LinearSolution) and not solution.model.logs


def linear_moments(solution: Solution, names: Sequence[str]) -> pd.DataFrame:
    """As `macrorisk.moments` gives them, with errors of zero.

    With x = A s(-1) + B e and Var s = S, Var x = A S A' + B B' and Cov(x(+1), x) = A Cov(s, x).
    """
    assert isinstance(solution, LinearSolution)
    space, rows = solution.state_space, solution.variable_rows(names)
    trends = space.trends()
    of_states = detrended_covariance(space.policy, space.states, trends.detrend)
    shared = space.loading @ of_states @ space.loading[rows].T + space.impact @ space.impact[rows].T
    variances = np.maximum(shared[rows, np.arange(len(rows))], 0)
    lagged = (space.loading[rows] * shared[space.states].T).sum(axis=1)
    moving = variances > rounding_of(solution, names) ** 2
    columns = {
        "mean": space.levels[rows],
        "sd": np.sqrt(variances) * moving,
        "autocorr": np.divide(lagged, variances, out=np.zeros(len(rows)), where=moving),
    }
    table = pd.DataFrame(columns, list(names)).assign(mean_se=0.0, sd_se=0.0, autocorr_se=0.0)
    table[trends.inherited[rows]] = np.nan
    warn_of_unit_roots(table.index[trends.inherited[rows]].tolist(), "unconditional moments")
    return table.rename_axis("variable").reset_index()
