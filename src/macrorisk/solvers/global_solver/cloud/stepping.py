"""One quarter of any solution, as a map between the levels of all variables. A path that fails is NaN."""

import numpy as np

from macrorisk.solvers.solution import Solution


def next_quarter(solution: Solution, lags: np.ndarray, shocks: np.ndarray) -> np.ndarray:
    """``solution.variable_names`` at m columns of last quarter's ``model.variables`` and of the shocks."""
    place = solution.model.variables.index
    states = [
        np.log(lags[place(name[4:-1])]) if name.startswith("log(") else lags[place(name)]
        for name in solution.state_names
    ]
    start = np.reshape(states, (len(states), lags.shape[1]))
    return np.asarray(solution.paths(start, shocks[None], strict=False)[0][0])
