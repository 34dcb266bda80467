"""The OccBin solution's compiled step."""

from typing import Any

import numpy as np
from numba import carray

from macrorisk.kernels.cache import callback
from macrorisk.model.declaration import AT_BOUND, Model
from macrorisk.solvers.occbin.regime_search import CAUSES, deviation, search, workspace
from macrorisk.solvers.occbin.regimes import HORIZON, Regimes, check_options, regimes_of
from macrorisk.solvers.solution import BLOCK, STEP, Solution

_LENGTH, _N_VARIABLE, _N_STATE, _N_SHOCK, _HORIZON, _HEADER = range(6)  # The start of the step's data.


@callback(STEP)
def _step(data: Any, count: int, states: Any, shocks: Any, next_states: Any, variables: Any) -> None:
    """``data``: its own length and four sizes, the states' rows, and the fields of `Regimes`."""
    n, n_states = int(data[_N_VARIABLE]), int(data[_N_STATE])
    n_shocks, horizon = int(data[_N_SHOCK]), int(data[_HORIZON])
    n_inputs, rest = n_states + n_shocks, carray(data, int(data[_LENGTH]))[_HEADER:]
    state_rows, levels, rest = rest[:n_states], rest[n_states : n_states + n + 1], rest[n_states + n + 1 :]
    policy, rest = rest[: (n + 1) * n_inputs].reshape(n + 1, n_inputs), rest[(n + 1) * n_inputs :]
    news, rest = rest[: horizon * (n + 1)].reshape(horizon, n + 1), rest[horizon * (n + 1) :]
    distances = rest[: n_inputs * horizon].reshape(n_inputs, horizon)
    feedback = rest[n_inputs * horizon :].reshape(horizon, horizon)
    paths, binding, wedges = workspace(horizon, n_shocks)
    inputs, none = np.empty(n_inputs), np.int64(0)
    for path in range(count):
        for i in range(n_states):
            inputs[i] = states[i * BLOCK + path] - levels[int(state_rows[i])]
        for i in range(n_shocks):
            inputs[n_states + i] = shocks[i * BLOCK + path]
        found = search(levels[n], distances, feedback, inputs, none, none, paths, binding, wedges)
        for row in range(n):
            value = levels[row] + deviation(row, policy, news, inputs, found, binding, wedges)
            variables[row * BLOCK + path] = value if found >= 0 else np.nan
        variables[n * BLOCK + path] = np.nan if found < 0 else 1.0 if found and binding[0] == 0 else 0.0
        for i in range(n_states):
            next_states[i * BLOCK + path] = variables[int(state_rows[i]) * BLOCK + path]


class OccBinSolution(Solution):
    """Each step meets a surprise and plans anew. States and variables are in levels.

    Attributes:
        regimes: The same solution as matrices, for the inversion filter.
    """

    def __init__(self, model: Model, parameters: np.ndarray, regimes: Regimes) -> None:
        self.regimes, lagged = regimes, model.local.lagged
        body = np.concatenate([lagged, *(matrix.ravel() for matrix in regimes)])
        sizes = [_HEADER + len(body), len(model.variables), len(lagged), len(model.shocks), len(regimes.news)]
        super().__init__(
            model,
            parameters,
            state_names=[model.variables[row] for row in lagged],
            variable_names=(*model.variables, AT_BOUND),
            steady_state=regimes.levels[lagged],
            compiled_step=_step,
            data=np.concatenate([sizes, body]),
        )
        self.diagnostics["horizon"] = len(regimes.news)

    def _breakdown(self, out: np.ndarray, rows: np.ndarray) -> str:
        failed = np.flatnonzero(~np.isfinite(out).all(axis=(1, 2)))
        when = f" in quarter {failed[0] + 1}" if len(failed) else ""
        return (
            f"model {self.model.name!r}: OccBin's regime search failed{when}: "
            f"{' or '.join(CAUSES.values())} ({self.diagnostics['horizon']} quarters)."
        )


def solve(model: Model, parameters: np.ndarray, *, horizon: int = HORIZON) -> OccBinSolution:
    """Solve ``model`` in levels. `macrorisk.solvers.options.OccBinOptions` describes the option."""
    check_options(model, horizon)
    return OccBinSolution(model, parameters, regimes_of(model, parameters, horizon))
