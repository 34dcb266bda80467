"""The filtered history of the sample, and the Euler decomposition along it.

Both are repeated in independent runs, so that a standard error covers the noise of the filter as well as that
of the simulated moments.
"""

import numpy as np
import pandas as pd

from macrorisk.analysis.euler import EulerEquation, decompose
from macrorisk.errors import FilterError, InputError
from macrorisk.filters.particle import particle_filter
from macrorisk.papers.rt2017.data import measurement_errors
from macrorisk.papers.rt2017.terms import HORIZON, TERM_NAMES, by_run
from macrorisk.seeds import seed_for
from macrorisk.solvers.solution import Solution

_DISCUSSED = ("1998Q1", "2011Q4")
_TRACKED = ("g", "s", "vol_g", "vol_s", "mp")
_NEWTON_STEPS, _DIFFERENCE, _TOLERANCE = 30, 1e-4, 1e-8


def filter_runs(
    solution: Solution, data: pd.DataFrame, method: str, particles: int, runs: int, seed: int
) -> pd.DataFrame:
    """A row for each run and quarter: the median states, shocks and observables, and the filter's health."""
    model = solution.model
    if str(data.index[0]) > _DISCUSSED[0] or str(data.index[-1]) < _DISCUSSED[1]:
        raise InputError(f"rt2017.sample must include {' to '.join(_DISCUSSED)}, which the exhibits discuss.")
    errors = {**measurement_errors(data), **model.measurement_error}
    tables = []
    for run in range(runs):
        result = particle_filter(
            solution,
            data,
            measurement_error=errors,
            method=method,
            particles=particles,
            variables=(),
            probabilities=[0.5],
            seed=seed_for(seed, "filter", run),
        )
        medians = [result.states[0.5], result.shocks[0.5], result.observables[0.5], result.effective_sizes]
        tables.append(pd.concat(medians, axis=1).assign(log_likelihood=result.log_likelihood))
    return pd.concat(tables, keys=range(runs), names=["run", "quarter"]).reset_index()


def retrace(solution: Solution, medians: pd.DataFrame) -> tuple[np.ndarray, np.ndarray]:
    """Each quarter's opening state (n_state, T), and the shocks (n_shock, T) that lead to its medians.

    Filtered medians do not obey the laws of motion, because each quarter's data also revise the past. These
    shocks carry last quarter's medians exactly to this quarter's, for the four exogenous states and the
    policy state. The first quarter opens at its own medians.
    """
    closing = medians[list(solution.state_names)].to_numpy().T
    opening = np.column_stack([closing[:, :1], closing[:, :-1]])
    rows = [solution.state_names.index(name) for name in _TRACKED]
    shocks = np.zeros((len(rows), len(medians)))
    for _ in range(_NEWTON_STEPS):
        reached = solution.step(opening, shocks)[0][rows]
        nudged = [
            solution.step(opening, shocks + nudge[:, None])[0][rows]
            for nudge in _DIFFERENCE * np.eye(len(rows))
        ]
        slopes = (np.array(nudged) - reached).T / _DIFFERENCE
        move = np.linalg.solve(slopes, (closing[rows] - reached).T[..., None])[..., 0].T
        shocks += move
        if np.abs(move).max() < _TOLERANCE:
            return opening, shocks
    quarter = medians.index[np.abs(move).max(axis=0).argmax()]
    raise FilterError(f"no shocks lead to the filtered state of {quarter}.")


def decompose_runs(
    solution: Solution,
    medians: pd.DataFrame,
    paths: int,
    seed: int,
    iterated: bool = False,
    filtered_by: Solution | None = None,
) -> pd.DataFrame:
    """A row for each run, form, horizon and quarter, with the terms in percent.

    With ``filtered_by``, ``solution`` is put in the states of that economy, reached by its shocks.
    """
    loadings = {"c_hat": solution.parameters["gamma"], "pi_hat": 1.0, "g_hat": 1.0}
    equation = EulerEquation("c_hat", "rate_hat", loadings)
    runs = {}
    for run, history in enumerate(by_run(medians)):
        terms = decompose(
            solution,
            equation,
            *retrace(filtered_by or solution, history),
            horizon=HORIZON,
            paths=paths,
            seed=seed_for(seed, "decomposition", run),
            iterated=iterated,
        )
        runs[run] = terms.rename(index=dict(enumerate(history.index.astype(str))), level="origin")
    percent = 100 * pd.concat(runs, names=["run"]).rename(columns=TERM_NAMES)
    return percent.round(8).rename_axis(index={"origin": "quarter"}).reset_index()
