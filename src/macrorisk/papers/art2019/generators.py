"""The globally solved models that make the data."""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from macrorisk.model.declaration import Model
from macrorisk.papers.art2019.designs import GENERATORS
from macrorisk.papers.art2019.model import CALMER_SHOCKS, MODELS, centred_priors
from macrorisk.solvers import solve
from macrorisk.solvers.global_solver.solution import GlobalSolution, load_solution
from macrorisk.solvers.solution import Solution

_BURN_IN = 200


def under_generator(name: str, generator: str) -> Model:
    """The model ``name`` with the true shock sizes of this ``generator``, and priors centred on them."""
    model = MODELS[name]
    if not GENERATORS[generator][1]:
        return model
    truth = {**model.parameters, **CALMER_SHOCKS}
    return replace(model, parameters=truth, priors={**model.priors, **centred_priors(truth)})


def solve_generator(generator: str, options: Mapping[str, Any]) -> Solution:
    """Solve globally, with these ``options`` of the solver."""
    return solve(under_generator(GENERATORS[generator][0], generator), "global", **options)


def load_generator(path: Path, generator: str) -> GlobalSolution:
    """Open a stored solution."""
    return load_solution(path, under_generator(GENERATORS[generator][0], generator))


def ergodic_states(solution: Solution, count: int, rng: np.random.Generator) -> np.ndarray:
    """Independent draws (states, count), each the end of a simulation from the steady state."""
    shocks = rng.standard_normal((_BURN_IN, len(solution.shock_names), count))
    return solution.paths(solution.steady_state, shocks, ())[1]
