"""The OccBin solution's compiled step."""

from typing import Any

import numpy as np
from numba import carray

from macrorisk.kernels.cache import callback
from macrorisk.model.declaration import AT_BOUND, Model
from macrorisk.solvers.kinks import warn_of_kinks
from macrorisk.solvers.occbin.regime_search import CAUSES, UNKNOWN, deviation, regime_today, search, workspace
from macrorisk.solvers.occbin.regimes import HORIZON, Regimes, check_options, regimes_of
from macrorisk.solvers.occbin.wedges import MOST_BOUNDS
from macrorisk.solvers.solution import BLOCK, STEP, Solution

# The start of the step's data.
_LENGTH, _N_VARIABLE, _N_STATE, _N_SHOCK, _N_WEDGE, _HORIZON, _BINDS_AT_REST, _HEADER = range(8)


@callback(STEP)
def _step(data: Any, count: int, states: Any, shocks: Any, next_states: Any, variables: Any) -> None:
    """``data``: the header, the states' rows, and the arrays of `Regimes`."""
    n, n_states, n_shocks = int(data[_N_VARIABLE]), int(data[_N_STATE]), int(data[_N_SHOCK])
    n_wedges, horizon, binds_at_rest = int(data[_N_WEDGE]), int(data[_HORIZON]), int(data[_BINDS_AT_REST])
    n_inputs, size, positions = n_states + n_shocks, n + n_wedges, n_wedges * horizon
    rest = carray(data, int(data[_LENGTH]))[_HEADER:]
    state_rows, levels, rest = rest[:n_states], rest[n_states : n_states + size], rest[n_states + size :]
    policy, rest = rest[: size * n_inputs].reshape(size, n_inputs), rest[size * n_inputs :]
    news, rest = rest[: positions * size].reshape(positions, size), rest[positions * size :]
    distances, rest = rest[: n_inputs * positions].reshape(n_inputs, positions), rest[n_inputs * positions :]
    feedback, rest = rest[: positions**2].reshape(positions, positions), rest[positions**2 :]
    conditions = np.empty((n_wedges, 2), np.int64)
    for wedge in range(n_wedges):
        conditions[wedge, 0], conditions[wedge, 1] = rest[2 * wedge], rest[2 * wedge + 1]
    paths, factors, binding, wedges = workspace(positions, n_shocks)
    inputs, unknown, none = np.empty(n_inputs), np.full(MOST_BOUNDS, UNKNOWN), np.int64(0)
    for path in range(count):
        for i in range(n_states):
            inputs[i] = states[i * BLOCK + path] - levels[int(state_rows[i])]
        for i in range(n_shocks):
            inputs[n_states + i] = shocks[i * BLOCK + path]
        found = search(
            levels,
            distances,
            feedback,
            conditions,
            horizon,
            inputs,
            unknown,
            none,
            paths,
            factors,
            binding,
            wedges,
        )
        for row in range(n):
            value = levels[row] + deviation(row, policy, news, inputs, found, binding, wedges)
            variables[row * BLOCK + path] = value if found >= 0 else np.nan
        at_bound = regime_today(conditions, horizon, found, binding) != binds_at_rest
        variables[n * BLOCK + path] = np.nan if found < 0 else 1.0 if at_bound else 0.0
        for i in range(n_states):
            next_states[i * BLOCK + path] = variables[int(state_rows[i]) * BLOCK + path]


class OccBinSolution(Solution):
    """Each step meets a surprise and plans anew. States and variables are in levels.

    Attributes:
        regimes: The same solution as matrices, for the inversion filter.
    """

    def __init__(self, model: Model, parameters: np.ndarray, regimes: Regimes) -> None:
        self.regimes, lagged = regimes, model.local.lagged
        *arrays, binds_at_rest = regimes
        body = np.concatenate([lagged, *map(np.ravel, arrays)])
        n_wedges = len(regimes.conditions)
        horizon = len(regimes.news) // n_wedges
        sizes = [len(model.variables), len(lagged), len(model.shocks), n_wedges, horizon]
        super().__init__(
            model,
            parameters,
            state_names=[model.variables[row] for row in lagged],
            variable_names=(*model.variables, AT_BOUND),
            steady_state=regimes.levels[lagged],
            compiled_step=_step,
            data=np.concatenate([[_HEADER + len(body), *sizes, binds_at_rest], body]),
        )
        self.diagnostics["horizon"] = horizon

    def stochastic_steady_state(self) -> np.ndarray:
        """The steady state itself, since risk has no effect."""
        return self.steady_state.copy()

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
    if model.local.kinked:
        warn_of_kinks(model, model.local.steady_point(parameters))
    return OccBinSolution(model, parameters, regimes_of(model, parameters, horizon))
