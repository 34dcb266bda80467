"""The first-order solution: a linear state space, and the compiled step that simulates it."""

from typing import Any

import numpy as np

from macrorisk.kernels.cache import callback
from macrorisk.kernels.calling import shifted
from macrorisk.kernels.simd import LANES, broadcast, exp, load, store
from macrorisk.model.declaration import Model
from macrorisk.solvers.first_order.state_space import LinearStateSpace, linear_state_space, state_space_at
from macrorisk.solvers.kinks import warn_of_kinks
from macrorisk.solvers.roots import Trends
from macrorisk.solvers.solution import BLOCK, STEP, Solution

# The step's data are three sizes, then a row for each variable. A variable that is no state has the row -1.
_N_STATE, _N_SHOCK, _N_VARIABLE, _FIRST_ROW = range(4)
_INTERCEPT, _IN_LOGS, _STATE_ROW, _SLOPES = range(4)


@callback(STEP)
def _step(data: Any, count: int, states: Any, shocks: Any, next_states: Any, variables: Any) -> None:
    n_state, n_shock, n_variable = int(data[_N_STATE]), int(data[_N_SHOCK]), int(data[_N_VARIABLE])
    for variable in range(n_variable):
        row = shifted(data, _FIRST_ROW + variable * (_SLOPES + n_state + n_shock))
        # The four lane groups of a block go side by side, for throughput.
        a = b = c = d = broadcast(row[_INTERCEPT])
        for k in range(n_state + n_shock):
            weight = row[_SLOPES + k]
            if weight != 0:
                source = shifted(states, k * BLOCK) if k < n_state else shifted(shocks, (k - n_state) * BLOCK)
                a, b = a + weight * load(source, 0), b + weight * load(source, LANES)
                c, d = c + weight * load(source, 2 * LANES), d + weight * load(source, 3 * LANES)
        for group, value in enumerate((a, b, c, d)):
            if row[_STATE_ROW] >= 0:
                store(next_states, int(row[_STATE_ROW]) * BLOCK + group * LANES, value)
            store(variables, variable * BLOCK + group * LANES, exp(value) if row[_IN_LOGS] else value)


class LinearSolution(Solution):
    """x = T x(-1) + R e. Variables come out in levels; a state in ``model.logs`` is held as its log.

    Attributes:
        state_space: The same solution as matrices, for the Kalman filter.
        transition: T, (n, n).
        impact: R, (n, k).
        levels: The steady state of the variables, (n,).
    """

    def __init__(self, space: LinearStateSpace) -> None:
        model, states, centre, in_logs = space.model, space.states, space.centre, space.in_logs
        n = len(model.variables)
        self.state_space, self.impact, self.levels = space, space.impact, space.levels
        self.transition = np.zeros((n, n))
        self.transition[:, states] = space.loading
        state_rows = np.full(n, -1.0)
        state_rows[states] = np.arange(len(states))
        rows = np.column_stack([centre - self.transition @ centre, in_logs, state_rows, space.policy])
        super().__init__(
            model,
            space.point,
            state_names=[f"log({model.variables[k]})" if in_logs[k] else model.variables[k] for k in states],
            variable_names=model.variables,
            steady_state=centre[states],
            compiled_step=_step,
            data=np.concatenate([[len(states), len(model.shocks), n], rows.ravel()]),
        )
        roots = np.abs(np.linalg.eigvals(space.loading[states]))
        self.diagnostics["largest_root"] = float(roots.max(initial=0))

    def stochastic_steady_state(self) -> np.ndarray:
        """The steady state itself, since risk has no effect."""
        return self.steady_state.copy()


def trends_of(solution: Solution) -> Trends:
    """The unit roots of any solution: its own account of them, or that of its model's first order."""
    if own := solution.trends():
        return own
    # The global solver takes a steady state that is exactly at a bound. Either branch will do here.
    model = solution.model
    point = model.local.steady_point(model.parameter_vector(solution.parameters), ties=True)
    return state_space_at(model, point, model.local.jacobian(point)).trends()


def unit_root_variables(solution: Solution) -> list[str]:
    """The variables that have a unit root or inherit one, and so have no unconditional moments."""
    inherited = trends_of(solution).inherited
    return [
        name for name, trending in zip(solution.model.declared_variables, inherited, strict=False) if trending
    ]


def solve(model: Model, parameters: np.ndarray) -> LinearSolution:
    """Solve ``model`` to first order around its steady state, ignoring any bound."""
    space = linear_state_space(model, parameters)
    warn_of_kinks(model, space.point)
    return LinearSolution(space)
