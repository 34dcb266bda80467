"""A pruned perturbation as a :class:`~macrorisk.solvers.solution.Solution`."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numba import carray

from macrorisk.errors import InputError
from macrorisk.kernels.cache import callback
from macrorisk.kernels.calling import shifted
from macrorisk.solvers.perturbation.layout import Layout
from macrorisk.solvers.perturbation.pruning import PrunedPolicy, Recursion, advance
from macrorisk.solvers.perturbation.system import System
from macrorisk.solvers.solution import BLOCK, STEP, Solution, State


class PerturbationSolution(Solution):
    """The state holds each part of the states' deviations from the point of expansion, as in ``K:1, K:2``.

    So ``steady_state`` is zero; for a risky solution it stands for the risky steady state. The step gives
    variables in levels. Everything else here is in the units of the expansion: logs for ``model.logs``.

    Attributes:
        policy: The Taylor coefficients, (variables, monomials of ``layout.policy``); column 0 is the point.
        risk: The risk terms that a risky solution offsets, and None for a standard one.
    """

    def __init__(
        self, system: System, layout: Layout, policy: np.ndarray, risk: np.ndarray | None = None
    ) -> None:
        model, count = system.model, len(system.model.variables)
        self.system, self.layout, self.policy, self.risk = system, layout, policy, risk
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

    def paths(
        self, start: np.ndarray, shocks: np.ndarray, variables: Sequence[str] | None = None
    ) -> tuple[np.ndarray, np.ndarray]:
        """As for any solution. A single path is computed many periods at a time, which is faster."""
        single = np.shape(shocks)[1:] == (len(self.shock_names), 1) and len(shocks) > 0
        if single and np.shape(start) in (self.steady_state.shape, (len(self.steady_state), 1)):
            rows = self.variable_rows(variables)
            states, values = self.pruned.path(np.ravel(start), np.asarray(shocks)[:, :, 0], rows)
            with np.errstate(over="ignore"):
                values[:, self._in_logs[rows]] = np.exp(values[:, self._in_logs[rows]])
            if np.isfinite(values).all() and np.isfinite(states[-1]).all():
                return values[:, :, None], states[-1, :, None].copy()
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
        """``E[y | state, shock = size] - E[y | state]`` in closed form, (horizon, variables), from the impact on.

        Over several states, one a column, the response is averaged, with ``weights`` if they are given.
        """
        if horizon < 1:
            raise InputError(f"a response needs a horizon of at least 1, not {horizon}.")
        responses = self.pruned.responses(self.state(state).T, self.shock_row(shock), size, horizon, weights)
        return responses[:, self.variable_rows(variables)]

    def unpruned(self, arguments: np.ndarray, variables: np.ndarray | slice = slice(None)) -> np.ndarray:
        """The Taylor polynomial at ``arguments``: the lagged states and then the shocks, one point a column."""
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
    in_logs = shifted(data, 5 + n_index + transition.size + loadings.size)

    features = np.empty((n_feature, BLOCK))
    for path in range(BLOCK):
        features[0, path] = 1.0
        for i in range(n_row):
            features[inputs[i], path] = states[i * BLOCK + path]
        for i in range(n_shock):
            features[inputs[n_row + i], path] = shocks[i * BLOCK + path]
    recursion = Recursion(
        inputs, tables[:n_feature], tables[n_feature : 2 * n_feature], tables[2 * n_feature :], transition
    )
    advance(recursion, features, carray(next_states, (n_row, BLOCK)), np.bool_(False))
    values = carray(variables, (n_variable, BLOCK))
    np.dot(loadings, features, values)
    for i in range(n_variable):
        if in_logs[i]:
            for path in range(count):
                values[i, path] = np.exp(values[i, path])
