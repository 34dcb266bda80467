"""Ergodic moments by simulation."""

import math
import warnings
from collections.abc import Sequence
from functools import partial

import numpy as np
import pandas as pd

from macrorisk import limits
from macrorisk.analysis.linear_moments import is_linear, linear_moments
from macrorisk.analysis.parameter_draws import PATH_SAVING, POSTERIOR_DRAWS, ParameterDraws, with_bands
from macrorisk.analysis.rounding import rounding_of
from macrorisk.analysis.simulation import after_burn_in, jackknife, require_room
from macrorisk.kernels.draws import generators
from macrorisk.solvers.first_order import trends_of, unit_root_variables
from macrorisk.solvers.roots import warn_of_unit_roots
from macrorisk.solvers.solution import Solution

_BATCHES = 16  # Independent runs, whose spread gives the Monte Carlo error to within a fifth.
_SIGNIFICANT, _MATERIAL = 5, 0.03  # A change between the halves: in errors, and as a share of the spread.
_USUAL_BURN_IN, _LONGEST_BURN_IN = 500, 100_000
_START_LEFT = 0.01  # The share of the start that the slowest root may keep. Roots up to 0.99 need no more.


def moments(
    solution: Solution,
    *,
    variables: Sequence[str] | None = None,
    quarters: int = 1000,
    paths: int = 1024,
    burn_in: int | None = None,
    seed: int = 0,
    posterior: ParameterDraws | None = None,
    posterior_draws: int = POSTERIOR_DRAWS,
) -> pd.DataFrame:
    """Ergodic moments, by simulation. They pool all paths, so they carry no short-sample bias.

    Args:
        solution: From `macrorisk.solve`.
        variables: Those to report; by default the model's ``reported``.
        quarters: The length of each path.
        paths: Their number, at least 16.
        burn_in: Quarters from the steady state to the first one that counts: by default 500, or as many as
            the slowest root needs. A warning says if they are too few.
        seed: The same seed gives the same numbers.
        posterior: Gives the mean over its draws, with ``mean_q05`` and so on.
        posterior_draws: How many of them are used. Each has a sixteenth of the paths.

    Returns:
        Columns ``variable, mean, sd, autocorr``, and the Monte Carlo error of each in ``mean_se`` and so on.
        A constant has autocorrelation 0. A variable with a unit root has no moments: it gets NaN, and a
        warning.
    """
    for name, count, least in (
        ("quarters", quarters, 2),
        ("paths", paths, _BATCHES),
        ("burn_in", burn_in or 0, 0),
    ):
        limits.require_count(name, count, least)
    if posterior is not None:
        fewer = max(_BATCHES, paths // PATH_SAVING)
        each_draw = partial(
            moments, variables=variables, quarters=quarters, paths=fewer, burn_in=burn_in, seed=seed
        )
        if is_linear(solution):  # Its moments have a closed form, so no simulation blurs the bands.
            each_draw = partial(linear_moments, names=solution.reported(variables))
        estimates = {name: f"{name}_se" for name in ("mean", "sd", "autocorr")}
        return with_bands(each_draw, solution, posterior, posterior_draws, estimates)
    burn_in = _enough_burn_in(solution) if burn_in is None else burn_in
    wanted, trending = solution.reported(variables), unit_root_variables(solution)
    warn_of_unit_roots([name for name in wanted if name in trending], "unconditional moments")
    names = [name for name in dict.fromkeys(wanted) if name not in trending]
    n_shock, each, rounding = len(solution.shock_names), -(-paths // _BATCHES), rounding_of(solution, names)
    require_room((quarters + burn_in) * paths, quarters * each * (n_shock + 3 * len(names)))
    centre = solution.paths(solution.steady_state, np.zeros((1, n_shock, 1)), names)[0]
    batches, growth = [], []
    for rng in generators(seed, _BATCHES):
        start = after_burn_in(solution, solution.steady_state, each, burn_in, rng)
        x = solution.paths(start, rng.standard_normal((quarters, n_shock, each)), names)[0] - centre
        batches.append([part.mean(axis=(0, 2)) for part in (x, x**2, np.diff(x, axis=0) ** 2)])
        halves = [[half.var(axis=2), half.mean(axis=2)] for half in (x[: quarters // 2], x[quarters // 2 :])]
        growth.append(np.mean(halves[1], axis=1) - np.mean(halves[0], axis=1))

    def statistics(raw: np.ndarray) -> np.ndarray:
        variance = np.maximum(raw[1] - raw[0] ** 2, 0)
        moving = variance > rounding**2
        autocorrelation = np.where(moving, 1 - raw[2] / np.where(moving, 2 * variance, 1), 0)
        return np.array([raw[0] + centre[0, :, 0], np.sqrt(variance), autocorrelation])

    values, errors = jackknife(np.array(batches), statistics)
    drift, noise = jackknife(np.array(growth), np.asarray)
    material = _MATERIAL * values[1] ** [[2], [1]] + (1e3 * rounding) ** [[2], [1]]
    unsettled = np.array(names)[(np.abs(drift) > np.maximum(_SIGNIFICANT * noise, material)).any(axis=0)]
    if len(unsettled):
        warnings.warn(
            f"the mean or variance of {', '.join(unsettled)} was still changing after {burn_in} quarters of "
            "burn-in, so these moments are not ergodic. Raise burn_in, or check for a unit root.",
            stacklevel=2,
        )
    columns = ["mean", "sd", "autocorr", "mean_se", "sd_se", "autocorr_se"]
    table = pd.DataFrame(dict(zip(columns, [*values, *errors], strict=True)), index=names)
    return table.reindex(wanted).rename_axis("variable").reset_index()


def _enough_burn_in(solution: Solution) -> int:
    slowest = max(trends_of(solution).slowest, solution.jump_persistence, 0.5)
    needed = math.log(_START_LEFT) / math.log(slowest)
    if needed > _LONGEST_BURN_IN:
        warnings.warn(
            f"a root of {slowest:.7f} needs {needed:,.0f} quarters of burn-in and gets {_LONGEST_BURN_IN:,}. "
            "The moments of variables that it moves are not ergodic.",
            stacklevel=3,
        )
    return int(min(max(needed, _USUAL_BURN_IN), _LONGEST_BURN_IN))
