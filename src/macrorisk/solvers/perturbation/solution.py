"""A pruned perturbation as a :class:`~macrorisk.solvers.solution.Solution`."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from macrorisk.limits import require_count
from macrorisk.solvers.perturbation.layout import Layout
from macrorisk.solvers.perturbation.pruning import ClosedForms
from macrorisk.solvers.perturbation.risky import RiskyExpansion
from macrorisk.solvers.perturbation.stepping import Stepper, step
from macrorisk.solvers.perturbation.system import System
from macrorisk.solvers.solution import Solution, State


class PerturbationSolution(Solution):
    """The state holds each part of the states' deviations from the point of expansion, as in ``K:1, K:2``.

    So ``steady_state`` is zero; for a risky solution it stands for the risky steady state. The step gives
    variables in levels. Everything else here is in the units of the expansion: logs for ``model.logs``.

    Attributes:
        policy: The Taylor coefficients, (variables, monomials of ``layout.policy``); column 0 is the point.
        stepper: Simulates one path in the units of the expansion, with all its states.
        risky: Where the iteration of a risky solution ended, and None for a standard one.
    """

    def __init__(
        self, system: System, layout: Layout, policy: np.ndarray, risky: RiskyExpansion | None = None
    ) -> None:
        model, count = system.model, len(system.model.variables)
        self.system, self.layout, self.policy, self.risky = system, layout, policy, risky
        self.stepper = Stepper(
            layout, policy[:count], system.states, system.in_logs[:count], system.merged_shocks()
        )
        super().__init__(
            model,
            system.point,
            state_names=[f"{model.variables[i]}:{k + 1}" for k in range(layout.order) for i in system.states],
            variable_names=model.variables,
            steady_state=np.zeros(layout.order * layout.state_count),
            compiled_step=step,
            data=self.stepper.data,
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
            final, values = self.stepper.levels(np.ravel(start), np.asarray(shocks)[:, :, 0], rows)
            if np.isfinite(values.sum() + final.sum()):
                return values.T[:, :, None], final[:, None]
        return super().paths(start, shocks, variables)

    def means(self, variables: Sequence[str] | None = None) -> np.ndarray:
        """The unconditional means, in closed form."""
        return np.asarray(self._closed_forms.means()[self.variable_rows(variables)])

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
        require_count("horizon", horizon)
        responses = self._closed_forms.responses(
            self.state(state), self.shock_row(shock), size, horizon, weights
        )
        return responses[:, self.variable_rows(variables)]

    def forecasts(
        self,
        state: State = None,
        *,
        horizon: int = 20,
        variables: Sequence[str] | None = None,
        weights: np.ndarray | None = None,
    ) -> np.ndarray:
        """``E[y | state]`` in closed form: the path from which :meth:`responses` depart."""
        require_count("horizon", horizon)
        return self._closed_forms.forecasts(self.state(state), horizon, weights)[
            :, self.variable_rows(variables)
        ]

    def unpruned(self, arguments: np.ndarray, variables: np.ndarray | slice = slice(None)) -> np.ndarray:
        """The Taylor polynomial at ``arguments``: the lagged states and the shocks, one point a column."""
        deviations = np.ones((self.layout.size + 2, arguments.shape[1]))
        deviations[: self.layout.size] = arguments
        deviations[: self.layout.state_count] -= self.policy[self.system.states, :1]
        return np.asarray(self.policy[variables] @ self.layout.policy.evaluate(deviations))

    @cached_property
    def _closed_forms(self) -> ClosedForms:
        return ClosedForms(self.layout, self.policy[: len(self.variable_names)], self.system.states)
