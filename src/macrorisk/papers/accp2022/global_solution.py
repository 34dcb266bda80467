"""The model solved globally, which no scaling of its equations can change, and two checks of that solution.

With a response of 1.04 to inflation, an error of 0.0001 in the bond condition moves mean inflation by a point
a year. So the mean is checked twice: against perturbation as the shocks grow from a size at which its series
converges, and by that condition's mean error, integrated here from its own formula.
"""

import warnings
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from macrorisk.errors import NoEquilibriumError
from macrorisk.kernels.draws import antithetic
from macrorisk.papers.accp2022.model import BENCHMARK
from macrorisk.seeds import seed_for
from macrorisk.solvers import solve
from macrorisk.solvers.global_solver.cloud.nodes import hermite
from macrorisk.solvers.global_solver.trust import AccuracyWarning
from macrorisk.solvers.solution import Solution

_EQUITY = {
    "DE": "dividends",
    "PE": "equity_euler",
    "mean_return": "mean_return",
    "square_return": "square_return",
    "return_variance": "return_variance",
}
#: The benchmark without its equity block, which feeds back into nothing, but whose price can reach zero.
CORE = replace(
    BENCHMARK,
    name="accp2022-core",
    variables=[name for name in BENCHMARK.variables if name not in _EQUITY],
    equations={label: text for label, text in BENCHMARK.equations.items() if label not in _EQUITY.values()},
    steady_state={name: text for name, text in BENCHMARK.steady_state.items() if name not in _EQUITY},
    logs=[name for name in BENCHMARK.logs if name not in _EQUITY],
)
LOCAL_SOLVERS = ("second-order", "fourth-order", "risky")
_SHOCK_SIZES = ("sigma_s", "sigma_a", "sigma_Z", "sigma_th")
_BURN_IN = 300  # Quarters, in which capital reaches the mean that risk gives it.
_HORIZON = 8  # The trough comes within a year.
_ERROR_STATES, _ERROR_NODES = 500, 5  # The second is for each shock; the solver's rule has 25 nodes in all.


def statistics(
    scales: Sequence[float], degrees: Sequence[int], points: int, paths: int, quarters: int, seed: int
) -> pd.DataFrame:
    """A row for each scale of the shocks and each method. Each global solution starts from the one before."""
    rows, start = [], None
    for scale in scales:
        parameters = {name: scale * CORE.parameters[name] for name in _SHOCK_SIZES}
        solutions: dict[str, Solution] = {name: solve(CORE, name, parameters) for name in LOCAL_SOLVERS}
        for degree in degrees if scale == scales[-1] else degrees[:1]:
            # The table shows the share of paths without a root, and checks the accuracy itself.
            with warnings.catch_warnings(action="ignore", category=AccuracyWarning):
                start = solve(CORE, "cloud", parameters, degree=degree, points=points, seed=seed, start=start)
            solutions[f"global, degree {degree}"] = start
        for method, solution in solutions.items():
            rng = np.random.default_rng(seed_for(seed, "paths"))  # Common shocks, for sharp comparisons.
            rows.append({"scale": scale, "method": method, **_measure(solution, paths, quarters, rng)})
    return pd.DataFrame(rows)


def _measure(solution: Solution, paths: int, quarters: int, rng: np.random.Generator) -> dict[str, float]:
    """Means in percent a year, and troughs in percent, over the paths that always have a root."""
    k = len(solution.shock_names)
    start = solution.stochastic_steady_state()
    states = solution.paths(start, antithetic(rng, _BURN_IN, k, paths), (), strict=False)[1]
    visited, values = [], []
    for shocks in antithetic(rng, quarters, k, paths):
        today, states = solution.paths(
            states, shocks[None], ["output", "inflation", "interest_rate"], strict=False
        )
        visited.append(states)
        values.append(today[0])
    kept = np.isfinite(states).all(axis=0)
    if kept.mean() < 0.5:
        raise NoEquilibriumError(f"most simulated paths of {solution!r} have no root.")
    output, inflation, rate = 100 * np.array(values)[:, :, kept].swapaxes(0, 1)
    states = np.hstack([each[:, kept] for each in visited])
    ranked, tenth = np.argsort(output.ravel()), output.size // 10
    found = {
        "inflation": inflation.mean(),
        "interest_rate": rate.mean(),
        "negative_rate": 100 * (rate < 0).mean(),
    }
    found["inflation_se"] = inflation.mean(axis=0).std(ddof=1) / np.sqrt(kept.sum())
    for name, members in (("recession", ranked[:tenth]), ("expansion", ranked[-tenth:])):
        found[name], found[f"{name}_se"] = _trough(solution, states[:, members], rng)
    errors = bond_errors(solution, states[:, rng.choice(output.size, _ERROR_STATES)], rng)
    per_error = -400 / (solution.parameters["zeta_Pi"] - 1)
    found |= {
        "correction": per_error * errors.mean(),
        "correction_se": -per_error * errors.std() / np.sqrt(len(errors)),
    }
    return found | {"failed": 100 * (1 - kept.mean())}


def _trough(solution: Solution, states: np.ndarray, rng: np.random.Generator) -> tuple[float, float]:
    """The lowest mean response of output to an uncertainty shock of one s.d., and its standard error."""
    starts, shocks = (
        np.repeat(states, 2, axis=1),
        antithetic(rng, _HORIZON, len(solution.shock_names), 2 * states.shape[1]),
    )
    usual = solution.paths(starts, shocks, ["output"], strict=False)[0]
    shocks[0, solution.shock_row("uncertainty")] = 1.0
    responses = 100 * (solution.paths(starts, shocks, ["output"], strict=False)[0] - usual)
    responses = responses.reshape(_HORIZON, -1, 2).mean(axis=2)
    responses = responses[:, np.isfinite(responses).all(axis=0)]
    lowest = responses[responses.mean(axis=1).argmin()]
    return float(lowest.mean()), float(lowest.std(ddof=1) / np.sqrt(len(lowest)))


def bond_errors(solution: Solution, states: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    """log(R E[M / Pi']) a quarter after ``states``, with M's certainty equivalent integrated anew too."""
    p: Mapping[str, Any] = solution.parameters
    k, count = len(solution.shock_names), states.shape[1]
    today, states = solution.paths(
        states, rng.standard_normal((1, k, count)), ["R", "lam", "Q"], strict=False
    )
    rate, marginal, value = today[0]
    nodes, weights = hermite(k, _ERROR_NODES)
    shocks = np.repeat(nodes, count, axis=1)[None]
    following = solution.paths(np.tile(states, len(weights)), shocks, ["Pi", "lam", "Q"], strict=False)[0]
    inflation, next_marginal, next_value = following.reshape(3, len(weights), count)
    growth = next_value / value
    certain = (weights @ growth ** (1 - p["alpha"])) ** (1 / (1 - p["alpha"]))
    discount = p["beta"] * next_marginal / marginal * (growth / certain) ** -p["alpha"]
    errors = np.log(rate * (weights @ (discount / inflation)))
    return np.asarray(errors[np.isfinite(errors)])
