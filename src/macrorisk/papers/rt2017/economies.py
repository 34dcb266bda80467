"""The three economies behind the exhibits: the baseline, its twin without a ZLB, and the one with capital."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from macrorisk.analysis.simulation import after_burn_in
from macrorisk.papers.rt2017.model import BASELINE, CAPITAL
from macrorisk.solvers import solve
from macrorisk.solvers.global_solver.solution import GlobalSolution, load_solution

_MODELS = {"baseline": BASELINE, "no-zlb": BASELINE, "capital": CAPITAL}
_BURN_IN = 200


def solve_economy(
    economy: str, changes: Mapping[str, float], grid: Mapping[str, int], **options: Any
) -> GlobalSolution:
    """Solve with ``changes`` to the published parameters. ``grid`` has points by axis, and a degree."""
    model, points = _MODELS[economy], dict(grid)
    degree = points.pop("degree", None)
    parameters = {**changes, "lower_bound": 0.0} if economy == "no-zlb" else changes
    return solve(model, "global", parameters, points=points, degree=degree, **options)


def load_economy(path: Path, economy: str = "baseline") -> GlobalSolution:
    """Open a stored solution."""
    return load_solution(path, _MODELS[economy])


def ergodic_samples(
    economy: GlobalSolution, variables: list[str], quarters: int, count: int, seed: int
) -> np.ndarray:
    """Independent samples (quarter, variable, sample), each after a burn-in."""
    random = np.random.default_rng(seed)
    start = after_burn_in(economy, economy.steady_state, count, _BURN_IN, random)
    return economy.paths(
        start, random.standard_normal((quarters, len(economy.shock_names), count)), variables
    )[0]
