"""What is computed from a solution: variance shares, responses and summary statistics, state by state."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from macrorisk.analysis.fevd import fevd
from macrorisk.analysis.girf import girf
from macrorisk.analysis.moments import moments
from macrorisk.model.declaration import Model
from macrorisk.papers.nig2018.model import GREAT_RECESSION_GDP, NIG, state_with
from macrorisk.solvers import solve
from macrorisk.solvers.global_solver.solution import GlobalSolution
from macrorisk.solvers.solution import Solution

HORIZONS = (1, 2, 3, 4, 8, 12, 16, 20)
MAIN_STATES = ("steady-state", "great-recession")
GREAT_RECESSION_INFLATION = -1.2  # Percent a year, section 3.5.
# The paper describes its Great Recession state and does not give it. The exhibits use the first reading.
TARGETS = {
    "great-recession": {"gdp": GREAT_RECESSION_GDP},
    "two-shock-recession": {"gdp": GREAT_RECESSION_GDP, "inflation": GREAT_RECESSION_INFLATION},
}
_LONG_SPELL, _LONGEST_SPELL = 30, 40
Methods = Mapping[str, Mapping[str, Any]]


def responses(solution: Solution, paths: int, horizon: int, seed: int) -> pd.DataFrame:
    """Columns ``state, shock, variable, horizon, response, se``, for Figure 1."""
    variables = ("interest_rate", "gdp", "inflation")
    return pd.concat(
        girf(
            solution,
            shock,
            state=state_named(solution, state),
            horizon=horizon,
            paths=paths,
            variables=variables,
            seed=seed,
        ).assign(state=state, shock=shock)
        for state in MAIN_STATES
        for shock in solution.shock_names
    )[["state", "shock", "variable", "horizon", "response", "se"]]


def solved(points: Mapping[str, int], model: Model = NIG, **parameters: float) -> GlobalSolution:
    return solve(model, "global", parameters, points=points)


def state_named(solution: Solution, name: str) -> np.ndarray:
    return state_with(solution, TARGETS[name]) if name in TARGETS else solution.state(name)


def shares(solution: Solution, states: Sequence[str], methods: Methods, seed: int) -> pd.DataFrame:
    """Columns ``state, method, variable, shock, horizon, share, se``.

    ``methods`` holds the options of `fevd` under each method's name; the option ``method`` picks a variant.
    """
    frames = {
        (state, method): fevd(
            solution,
            **{"method": method, **options},
            horizons=HORIZONS,
            state=state_named(solution, state),
            variables=("gdp", "inflation"),
            seed=seed,
        )
        for state in states
        for method, options in methods.items()
    }
    return pd.concat(frames, names=["state", "method"]).reset_index(["state", "method"])


def statistics(solution: Solution, sizes: Mapping[str, int], seed: int) -> pd.DataFrame:
    """Columns ``statistic, value, se``: ergodic moments, then each recession's shocks and its spell."""
    variables = ["gdp_growth", "consumption_growth", "inflation"]
    ergodic = moments(
        solution,
        variables=[*variables, "at_bound"],
        paths=sizes["paths"],
        quarters=sizes["quarters"],
        seed=seed,
    ).set_index("variable")
    rows = [(f"sd of {name}", *ergodic.loc[name, ["sd", "sd_se"]]) for name in variables]
    rows.append(("percent at the bound", *(100 * ergodic.loc["at_bound", ["mean", "mean_se"]])))

    paths = sizes["spell_paths"]
    shocks = np.random.default_rng(seed).standard_normal((_LONGEST_SPELL, len(solution.shock_names), paths))
    for name in TARGETS:
        state = state_named(solution, name)
        levels = dict(zip(solution.state_names, state, strict=True))
        impulse = np.array([levels["a"], levels["b"]]) / [
            solution.parameters[p] for p in ("sigma_a", "sigma_beta")
        ]
        inflation = solution.paths(solution.steady_state, impulse[None, :, None], ["inflation"])[0].item()
        spells = solution.paths(state, shocks, ["at_bound"])[0][:, 0].cumprod(axis=0).sum(axis=0)
        long = np.mean(spells > _LONG_SPELL)
        rows += [
            (f"{name} technology", 100 * levels["a"], np.nan),
            (f"{name} preference", 100 * levels["b"], np.nan),
            (f"{name} inflation", inflation, np.nan),
            (f"{name} median spell", np.median(spells), np.nan),
            (f"{name} percent of long spells", 100 * long, 100 * np.sqrt(long * (1 - long) / paths)),
        ]
    return pd.DataFrame(rows, columns=["statistic", "value", "se"])
