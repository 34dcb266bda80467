"""A pruned perturbation as a :class:`~macrorisk.solvers.solution.Solution`."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numba import carray

from macrorisk.errors import InputError
from macrorisk.kernels.cache import callback
from macrorisk.kernels.calling import shifted
from macrorisk.kernels.lanes import load, store
from macrorisk.kernels.vector_math import LANES
from macrorisk.solvers.perturbation.layout import Layout
from macrorisk.solvers.perturbation.pruning import PrunedPolicy, Recursion, advance, aligned_rows
from macrorisk.solvers.perturbation.risky import RiskyExpansion
from macrorisk.solvers.perturbation.system import System
from macrorisk.solvers.solution import BLOCK, STEP, Solution, State


class PerturbationSolution(Solution):
    """The state holds each part of the states' deviations from the point of expansion, as in ``K:1, K:2``.

    So ``steady_state`` is zero; for a risky solution it stands for the risky steady state. The step gives
    variables in levels. Everything else here is in the units of the expansion: logs for ``model.logs``.

    Attributes:
        policy: The Taylor coefficients, (variables, monomials of ``layout.policy``); column 0 is the point.
        risky: Where the iteration of a risky solution ended, and None for a standard one.
    """

    def __init__(
        self, system: System, layout: Layout, policy: np.ndarray, risky: RiskyExpansion | None = None
    ) -> None:
        model, count = system.model, len(system.model.variables)
        self.system, self.layout, self.policy, self.risky = system, layout, policy, risky
        self.pruned = PrunedPolicy(layout, policy[:count], system.states)
        self._in_logs = system.in_logs[:count]
        recursion, loadings = self.pruned.recursion, self.pruned.loadings
        sizes = np.array([*recursion.transition.shape, layout.shock_count, count])
        super().__init__(
            model,
            system.point,
            state_names=[f"{model.variables[i]}:{k + 1}" for k in range(layout.order) for i in system.states],
            variable_names=model.variables,
            steady_state=np.zeros(layout.order * layout.state_count),
            compiled_step=_step,
            data=np.concatenate([array.ravel() for array in (sizes, *recursion, loadings, self._in_logs)]),
        )
        if risky:
            self.diagnostics["iterations"] = risky.iterations

    def paths(
        self, start: np.ndarray, shocks: np.ndarray, variables: Sequence[str] | None = None
    ) -> tuple[np.ndarray, np.ndarray]:
        """As for any solution. A single path is computed many periods at a time, which is faster."""
        single = np.shape(shocks)[1:] == (len(self.shock_names), 1) and len(shocks) > 0
        if single and np.shape(start) in (self.steady_state.shape, (len(self.steady_state), 1)):
            rows = self.variable_rows(variables)
            states, values = self.pruned.path(
                np.ravel(start), np.asarray(shocks)[:, :, 0], rows, self._in_logs[rows]
            )
            if np.isfinite(values.sum() + states[:, -1].sum()):
                return values.T[:, :, None], states[:, -1:].copy()
        return super().paths(start, shocks, variables)

    def means(self, variables: Sequence[str] | None = None) -> np.ndarray:
        """The unconditional means, in closed form."""
        return np.asarray(self.pruned.means()[self.variable_rows(variables)])

    def responses(
        self,
        shock: str,
        state: State = None,
        *,
        size: float = 1.0,
        horizon: int = 20,
        variables: Sequence[str] | None = None,
        weights: np.ndarray | None = None,
    ) -> np.ndarray:
        """``E[y | state, shock = size] - E[y | state]`` in closed form: (horizon, variables).

        Row 0 is the impact. Several states, one a column, are averaged over, with ``weights`` if given.
        """
        if horizon < 1:
            raise InputError(f"a response needs a horizon of at least 1, not {horizon}.")
        responses = self.pruned.responses(self.state(state), self.shock_row(shock), size, horizon, weights)
        return responses[:, self.variable_rows(variables)]

    def unpruned(self, arguments: np.ndarray, variables: np.ndarray | slice = slice(None)) -> np.ndarray:
        """The Taylor polynomial at ``arguments``: the lagged states and the shocks, one point a column."""
        deviations = np.ones((self.layout.size + 2, arguments.shape[1]))
        deviations[: self.layout.size] = arguments
        deviations[: self.layout.state_count] -= self.policy[self.system.states, :1]
        return np.asarray(self.policy[variables] @ self.layout.policy.evaluate(deviations))


@callback(STEP)
def _step(data: Any, count: int, states: Any, shocks: Any, next_states: Any, variables: Any) -> None:
    """``data``: five sizes, the fields of ``Recursion``, the loadings, and which variables are in logs."""
    parts, n_state, n_feature = int(data[0]), int(data[1]), int(data[2])
    n_shock, n_variable, n_row = int(data[3]), int(data[4]), parts * n_state
    n_index = n_row + n_shock + 2 * n_feature + parts
    indices = np.empty(n_index, dtype=np.int64)
    for i in range(n_index):
        indices[i] = data[5 + i]
    inputs, tables = indices[: n_row + n_shock], indices[n_row + n_shock :]
    transition = carray(shifted(data, 5 + n_index), (parts, n_state, n_feature))
    loadings = carray(shifted(data, 5 + n_index + transition.size), (n_variable, n_feature))
    in_logs = carray(shifted(data, 5 + n_index + transition.size + loadings.size), n_variable)
    recursion = Recursion(
        inputs, tables[:n_feature], tables[n_feature : 2 * n_feature], tables[2 * n_feature :], transition
    )
    features, following, values = aligned_rows(n_feature), aligned_rows(n_row), aligned_rows(n_variable)
    for path in range(0, count, LANES):
        for i in range(n_row):
            store(features, inputs[i] * LANES, load(states, i * BLOCK + path))
        for i in range(n_shock):
            store(features, inputs[n_row + i] * LANES, load(shocks, i * BLOCK + path))
        advance(recursion, loadings, in_logs, np.bool_(False), features, following, values)
        for i in range(n_row):
            store(next_states, i * BLOCK + path, load(following, i * LANES))
        for i in range(n_variable):
            store(variables, i * BLOCK + path, load(values, i * LANES))
