"""A pruned perturbation as a :class:`~macrorisk.solvers.solution.Solution`."""

import math
from collections.abc import Sequence
from functools import cached_property

import numpy as np

from macrorisk.limits import require_count
from macrorisk.solvers.perturbation.layout import Layout
from macrorisk.solvers.perturbation.pruning import ClosedForms
from macrorisk.solvers.perturbation.risky import RiskyExpansion
from macrorisk.solvers.perturbation.stepping import Stepper, step
from macrorisk.solvers.perturbation.system import System
from macrorisk.solvers.roots import Trends, warn_of_unit_roots
from macrorisk.solvers.solution import Solution, State

_ROUNDING = 1e-9  # A change by this share of the terms that make up a variable is no change.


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
        self,
        start: np.ndarray,
        shocks: np.ndarray,
        variables: Sequence[str] | None = None,
        *,
        strict: bool = True,
    ) -> tuple[np.ndarray, np.ndarray]:
        """As for any solution. A single path is computed many periods at a time, which is faster."""
        single = np.shape(shocks)[1:] == (len(self.shock_names), 1) and len(shocks) > 0
        if single and np.shape(start) in (self.steady_state.shape, (len(self.steady_state), 1)):
            rows = self.variable_rows(variables)
            final, values = self.stepper.levels(np.ravel(start), np.asarray(shocks)[:, :, 0], rows)
            if np.isfinite(values.sum() + final.sum()):
                return values.T[:, :, None], final[:, None]
        return super().paths(start, shocks, variables, strict=strict)

    def means(self, variables: Sequence[str] | None = None) -> np.ndarray:
        """The unconditional means, in closed form. A variable with a unit root gets NaN, and a warning."""
        rows, trends = self.variable_rows(variables), self.trends()
        if not trends.directions.size:
            return np.asarray(self._closed_forms.means()[rows])
        # The other variables follow the detrended states just as well, and these have means.
        policy = np.vstack([self.policy, trends.detrend @ self.policy[self.system.states]])
        means = ClosedForms(self.layout, policy, np.arange(len(self.policy), len(policy))).means()[rows]
        trending = trends.inherited[rows]
        warn_of_unit_roots([self.variable_names[row] for row in rows[trending]], "a mean")
        return np.where(trending, np.nan, means)

    def trends(self) -> Trends:
        """The unit roots. A variable inherits one through terms of any order, as a level's square does."""
        states, basis = self.system.states, self.layout.policy
        trends = self.system.trends(self.policy[:, basis.span(1)])
        if not trends.directions.size:
            return trends
        # A polynomial that a move along the trends leaves alone at a random point is left alone everywhere.
        rng, units = np.random.default_rng(0), trends.units[states]
        before = np.concatenate(
            [units * rng.normal(size=len(states)), rng.normal(size=len(self.shock_names)), [1, 1]]
        )
        inherited, directions = trends.inherited, trends.directions
        for _ in range(len(states) + 1):  # A state that has inherited the root passes it on.
            move = directions @ rng.normal(size=directions.shape[1])
            move[np.abs(move) < _ROUNDING * units] = 0.0
            after = before + np.pad(move, (0, len(before) - len(states)))
            terms = basis.evaluate(np.column_stack([before, after]))
            changes = terms[:, 1] - terms[:, 0]
            sizes = np.maximum(np.abs(self.policy) @ np.abs(changes), trends.units)
            moved = np.abs(self.policy @ changes) > _ROUNDING * sizes
            heirs = (moved & ~inherited)[states]
            inherited, directions = inherited | moved, np.hstack([directions, np.diag(units)[:, heirs]])
            if not heirs.any():
                break
        return trends._replace(inherited=inherited)

    def _holding(self, variable: str, level: float) -> dict[str, float]:
        """The whole deviation from the point of expansion goes into the first-order part."""
        if f"{variable}:1" not in self.state_names:
            return {}
        row = self.variable_names.index(variable)
        return {
            f"{variable}:1": (math.log(level) if self.system.in_logs[row] else level) - self.policy[row, 0]
        }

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
