"""Ergodic moments by simulation."""

import warnings
from collections.abc import Sequence

import numpy as np
import pandas as pd

from macrorisk import limits
from macrorisk.analysis.simulation import after_burn_in, jackknife, require_room
from macrorisk.kernels.draws import generators
from macrorisk.solvers.first_order import unit_root_variables
from macrorisk.solvers.roots import warn_of_unit_roots
from macrorisk.solvers.solution import Solution

_BATCHES = 16  # Independent runs, whose spread gives the Monte Carlo error to within a fifth.
_SIGNIFICANT, _MATERIAL = 5, 0.03  # A change of variance between the halves: in errors, and as a share.


def moments(
    solution: Solution,
    *,
    variables: Sequence[str] | None = None,
    quarters: int = 1000,
    paths: int = 1024,
    burn_in: int = 500,
    seed: int = 0,
) -> pd.DataFrame:
    """Ergodic moments, by simulation. They pool all paths, so they carry no short-sample bias.

    Args:
        solution: From `macrorisk.solve`.
        variables: Those to report; by default the model's ``reported``.
        quarters: The length of each path.
        paths: Their number, at least 16.
        burn_in: Quarters from the steady state to the first one that counts. A warning says if it is too few.
        seed: The same seed gives the same numbers.

    Returns:
        Columns ``variable, mean, sd, autocorr``, and the Monte Carlo error of each in ``mean_se`` and so on.
        A constant has autocorrelation 0. A variable with a unit root has no moments: it gets NaN, and a
        warning.
    """
    for name, count, least in (
        ("quarters", quarters, 2),
        ("paths", paths, _BATCHES),
        ("burn_in", burn_in, 0),
    ):
        limits.require_count(name, count, least)
    wanted, trending = solution.reported(variables), unit_root_variables(solution)
    warn_of_unit_roots([name for name in wanted if name in trending], "unconditional moments")
    names = [name for name in dict.fromkeys(wanted) if name not in trending]
    n_shock, each, rounding = len(solution.shock_names), -(-paths // _BATCHES), solution.rounding(names)
    require_room((quarters + burn_in) * paths, quarters * each * (n_shock + 3 * len(names)))
    centre = solution.paths(solution.steady_state, np.zeros((1, n_shock, 1)), names)[0]
    batches, growth = [], []
    for rng in generators(seed, _BATCHES):
        start = after_burn_in(solution, solution.steady_state, each, burn_in, rng)
        x = solution.paths(start, rng.standard_normal((quarters, n_shock, each)), names)[0] - centre
        batches.append([part.mean(axis=(0, 2)) for part in (x, x**2, np.diff(x, axis=0) ** 2)])
        growth.append(
            x[quarters // 2 :].var(axis=2).mean(axis=0) - x[: quarters // 2].var(axis=2).mean(axis=0)
        )

    def statistics(raw: np.ndarray) -> np.ndarray:
        variance = np.maximum(raw[1] - raw[0] ** 2, 0)
        moving = variance > rounding**2
        autocorrelation = np.where(moving, 1 - raw[2] / np.where(moving, 2 * variance, 1), 0)
        return np.array([raw[0] + centre[0, :, 0], np.sqrt(variance), autocorrelation])

    values, errors = jackknife(np.array(batches), statistics)
    drift, noise = jackknife(np.array(growth), np.asarray)
    unsettled = np.array(names)[
        np.abs(drift) > np.maximum(_SIGNIFICANT * noise, _MATERIAL * values[1] ** 2 + (1e3 * rounding) ** 2)
    ]
    if len(unsettled):
        warnings.warn(
            f"the variance of {', '.join(unsettled)} was still changing after {burn_in} quarters of "
            "burn-in, so these moments are not ergodic. Raise burn_in, or check for a unit root.",
            stacklevel=2,
        )
    columns = ["mean", "sd", "autocorr", "mean_se", "sd_se", "autocorr_se"]
    table = pd.DataFrame(dict(zip(columns, [*values, *errors], strict=True)), index=names)
    return table.reindex(wanted).rename_axis("variable").reset_index()
