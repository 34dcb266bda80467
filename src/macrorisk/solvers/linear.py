"""First-order solution by the generalized Schur decomposition (Klein, 2000), ignoring any bound.

    A x(-1) + B x + C E[x(+1)] + D e = 0    is solved by    x = T x(-1) + R e,

where x is the deviation from the steady state, in logs for ``model.logs`` and in levels otherwise.
"""

from typing import Any

import numpy as np
import scipy.linalg

from macrorisk.errors import NoEquilibriumError
from macrorisk.kernels.cache import callback
from macrorisk.kernels.calling import shifted
from macrorisk.kernels.lanes import broadcast, exp, load, store
from macrorisk.kernels.vector_math import LANES
from macrorisk.model.declaration import Model
from macrorisk.solvers.solution import BLOCK, STEP, Solution

_UNIT_CIRCLE = 1 + 1e-9
_SINGULAR = 1e-11


def first_order(
    lag: np.ndarray, current: np.ndarray, lead: np.ndarray, shock: np.ndarray, name: str = "the model"
) -> tuple[np.ndarray, np.ndarray]:
    """T (n, n) and R (n, k) from A, B, C (n, n) and D (n, k).

    Raises:
        NoEquilibriumError: With the Blanchard-Kahn count, if there are many stable solutions or none.
    """
    n = len(current)
    scale = np.abs(np.hstack([lag, current, lead])).max(axis=1, keepdims=True)
    scale[scale == 0] = 1
    lag, current, lead, shock = lag / scale, current / scale, lead / scale, shock / scale
    states = np.flatnonzero(lag.any(axis=0))
    m = len(states)
    # With z = (states(-1), x), the system is  left z(+1) = right z.
    left, right = np.zeros((m + n, m + n)), np.zeros((m + n, m + n))
    left[:m, :m], left[m:, m:] = np.eye(m), lead
    right[np.arange(m), m + states] = 1
    right[m:, :m], right[m:, m:] = -lag[:, states], -current

    def is_stable(alpha: np.ndarray, beta: np.ndarray) -> np.ndarray:
        return np.abs(alpha) < _UNIT_CIRCLE * np.abs(beta)

    singular = f"{name} is singular: its linearized equations do not pin down every variable."
    try:
        _, _, alpha, beta, _, z = scipy.linalg.ordqz(right, left, sort=is_stable, check_finite=False)
    except (ValueError, np.linalg.LinAlgError) as error:
        raise NoEquilibriumError(singular) from error
    if ((np.abs(alpha) < _SINGULAR) & (np.abs(beta) < _SINGULAR)).any():
        raise NoEquilibriumError(singular)
    stable = int(is_stable(alpha, beta).sum())
    if stable != m:
        verdict = "is indeterminate (many stable solutions)" if stable > m else "has no stable solution"
        raise NoEquilibriumError(
            f"no unique equilibrium was found: {name} {verdict}. The Blanchard-Kahn condition needs {m} "
            f"stable roots, one for each state, and there are {stable}."
        )
    transition = np.zeros((n, n))
    if m:
        if np.linalg.svd(z[:m, :m], compute_uv=False)[-1] < _SINGULAR:
            raise NoEquilibriumError(
                f"no equilibrium was found: {name} fails the Blanchard-Kahn rank condition."
            )
        transition[:, states] = np.linalg.solve(z[:m, :m].T, z[m:, :m].T).T
    return transition, -np.linalg.solve(current + lead @ transition, shock)


def linearized(model: Model, point: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """T and R of ``model`` around a checked steady-state point."""
    n = len(model.variables)
    lag, current, lead, shock = np.split(model.local.jacobian(point)[:n, :-1], [n, 2 * n, 3 * n], axis=1)
    return first_order(lag, current, lead, shock, f"model {model.name!r}")


@callback(STEP)
def _step(data: Any, count: int, states: Any, shocks: Any, next_states: Any, variables: Any) -> None:
    """``data``: the three sizes; for each variable its intercept, log flag, state row and coefficients."""
    n_state, n_shock, n_variable = int(data[0]), int(data[1]), int(data[2])
    for variable in range(n_variable):
        row = shifted(data, 3 + variable * (3 + n_state + n_shock))
        a = b = c = d = broadcast(row[0])  # The four lane groups of a block, side by side for throughput.
        for k in range(n_state + n_shock):
            weight = row[3 + k]
            if weight != 0:
                source = shifted(states, k * BLOCK) if k < n_state else shifted(shocks, (k - n_state) * BLOCK)
                a, b = a + weight * load(source, 0), b + weight * load(source, LANES)
                c, d = c + weight * load(source, 2 * LANES), d + weight * load(source, 3 * LANES)
        for group, value in enumerate((a, b, c, d)):
            if row[2] >= 0:
                store(next_states, int(row[2]) * BLOCK + group * LANES, value)
            store(variables, variable * BLOCK + group * LANES, exp(value) if row[1] else value)


class LinearSolution(Solution):
    """x = T x(-1) + R e. Variables come out in levels; a state in ``model.logs`` is held as its log.

    Attributes:
        transition: T, (n, n).
        impact: R, (n, k).
        levels: The steady state of the variables, (n,).
    """

    def __init__(self, model: Model, point: np.ndarray, transition: np.ndarray, impact: np.ndarray) -> None:
        n, lagged = len(model.variables), model.local.lagged
        self.transition, self.impact, self.levels = transition, impact, point[-n:]
        in_logs = np.array([name in model.logs for name in model.variables])
        centre = np.log(self.levels, where=in_logs, out=self.levels.copy())
        state_rows = np.full(n, -1.0)
        state_rows[lagged] = np.arange(len(lagged))
        rows = np.column_stack(
            [centre - transition @ centre, in_logs, state_rows, transition[:, lagged], impact]
        )
        super().__init__(
            model,
            point,
            state_names=[f"log({model.variables[k]})" if in_logs[k] else model.variables[k] for k in lagged],
            variable_names=model.variables,
            steady_state=centre[lagged],
            compiled_step=_step,
            data=np.concatenate([[len(lagged), impact.shape[1], n], rows.ravel()]),
        )
        roots = np.abs(np.linalg.eigvals(transition[np.ix_(lagged, lagged)]))
        self.diagnostics["largest_root"] = float(roots.max(initial=0))


def solve(model: Model, parameters: np.ndarray) -> LinearSolution:
    point = model.local.steady_point(parameters)
    return LinearSolution(model, point, *linearized(model, point))
