"""Ergodic moments by simulation."""

import warnings
from collections.abc import Sequence

import numpy as np
import pandas as pd

from macrorisk import limits
from macrorisk.analysis.simulation import after_burn_in, jackknife, require_room
from macrorisk.kernels.draws import generators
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
        A constant has autocorrelation 0.
    """
    for name, count, least in (
        ("quarters", quarters, 2),
        ("paths", paths, _BATCHES),
        ("burn_in", burn_in, 0),
    ):
        limits.require_count(name, count, least)
    names, n_shock, each = solution.reported(variables), len(solution.shock_names), -(-paths // _BATCHES)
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
        moving = variance > 1e-26
        autocorrelation = np.where(moving, 1 - raw[2] / np.where(moving, 2 * variance, 1), 0)
        return np.array([raw[0] + centre[0, :, 0], np.sqrt(variance), autocorrelation])

    values, errors = jackknife(np.array(batches), statistics)
    drift, noise = jackknife(np.array(growth), np.asarray)
    unsettled = np.array(names)[
        np.abs(drift) > np.maximum(_SIGNIFICANT * noise, _MATERIAL * values[1] ** 2 + 1e-20)
    ]
    if len(unsettled):
        warnings.warn(
            f"the variance of {', '.join(unsettled)} was still changing after {burn_in} quarters of "
            "burn-in, so these moments are not ergodic. Raise burn_in, or check for a unit root.",
            stacklevel=2,
        )
    columns = ["mean", "sd", "autocorr", "mean_se", "sd_se", "autocorr_se"]
    return pd.DataFrame({"variable": names, **dict(zip(columns, [*values, *errors], strict=True))})
