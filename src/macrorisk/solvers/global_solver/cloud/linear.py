"""The first-order solution in the solver's coordinates. It places the cloud and gives every scale."""

import numpy as np

from macrorisk.errors import NoEquilibriumError
from macrorisk.solvers.first_order.state_space import state_space_at
from macrorisk.solvers.global_solver.cloud.equations import Equations
from macrorisk.solvers.global_solver.units import usable_ranges

_UNIT_ROOT = 1 - 1e-7  # A half-life of over a million years.


class Linear:
    """x = T y(-1) + R e, for the coordinates x of all n variables, the d arguments y and k shocks e.

    Only the rows of the core have a meaning.

    Attributes:
        steady, in_logs: Of the variables, (n,).
        loading, impact: T (n, d) and R (n, k).
        transition, shock_loading: Their rows for the arguments.
        covariance: The arguments' ergodic one, (d, d).
        units: Each variable's ergodic s.d., or a small share of its size if it is ``still`` at first order,
            (n,).
        equation_sizes: The sum of each core equation's terms when all variables move by one unit.
        gaps: Each bound's distance from switching in the steady state, (b,).
        gap_loading, gap_impact: Its slopes in y(-1) and e, (b, d) and (b, k).
    """

    def __init__(self, equations: Equations) -> None:
        self.equations, model, point = equations, equations.model, equations.point
        n, arguments = len(model.variables), equations.rows(equations.arguments)
        jacobian = model.local.jacobian(point)
        space = state_space_at(model, point, jacobian)
        self.steady, self.in_logs = (
            point[-n:],
            np.array([name in equations.in_logs for name in model.variables]),
        )
        # The Jacobian is by the logs of ``model.logs``. This is a coordinate's size in those terms.
        sizes = np.where(self.in_logs, self.steady, 1.0) / np.where(space.in_logs, self.steady, 1.0)
        lag, today, lead = (jacobian[:, date * n : (date + 1) * n] * sizes for date in range(3))
        whole = np.zeros((n, n))
        whole[:, space.states] = space.loading * sizes[space.states] / sizes[:, None]
        self.loading, self.impact = whole[:, arguments], space.impact / sizes[:, None]
        self.transition, self.shock_loading = self.loading[arguments], self.impact[arguments]
        if np.abs(np.linalg.eigvals(self.transition)).max(initial=0) > _UNIT_ROOT:
            trending = [model.variables[row] for row in arguments if space.trends().inherited[row]]
            raise NoEquilibriumError(
                f"model {model.name!r} has no ergodic set on which to solve it: a unit root in "
                f"{', '.join(trending or equations.arguments)} feeds back into its other equations. "
                "Divide by the trend, or make the root a little smaller than one."
            )
        self.covariance = _ergodic_covariance(self.transition, self.shock_loading)
        variances = ((self.loading @ self.covariance) * self.loading).sum(axis=1) + (self.impact**2).sum(
            axis=1
        )

        slopes, shocked = (
            np.abs(lag) + np.abs(today) + np.abs(lead),
            np.abs(jacobian[:, 3 * n : -1]).sum(axis=1),
        )
        natural = np.where(self.in_logs, 1.0, self.steady)
        sds = np.sqrt(np.maximum(variances, 0))
        units, self.still = usable_ranges(slopes[:n], shocked[:n], natural, sds, np.zeros(n, dtype=bool))
        self.units = np.where(units > 0, units, 1.0)
        rows = [list(model.equations).index(label) for label in equations.labels]
        self.equation_sizes = (slopes @ self.units + shocked)[rows]

        bounds = n + np.array(equations.bounds, dtype=int)
        by_today = today[bounds] + lead[bounds] @ whole
        self.gaps = jacobian[bounds, -1]
        self.gap_loading = lag[bounds][:, arguments] + by_today @ self.loading
        self.gap_impact = jacobian[bounds, 3 * n : -1] + by_today @ self.impact

    def forecast(self, horizon: int) -> tuple[np.ndarray, np.ndarray]:
        """The slopes in y (b, d) of the gaps expected ``horizon`` quarters on, and the errors' s.d. (b,)."""
        slopes, variances = self.gap_loading, (self.gap_impact**2).sum(axis=1)
        for _ in range(horizon - 1):
            variances = variances + ((slopes @ self.shock_loading) ** 2).sum(axis=1)
            slopes = slopes @ self.transition
        return slopes, np.sqrt(variances)

    def draws(self, normals: np.ndarray) -> np.ndarray:
        """Arguments from their ergodic distribution, given N(0, 1) draws (d, m)."""
        units = self.units[self.equations.rows(self.equations.arguments)]
        values, vectors = np.linalg.eigh(self.covariance / np.outer(units, units))
        root = (
            vectors * np.sqrt(np.maximum(values, 0)) @ vectors.T
        )  # The one that is continuous in the parameters.
        return np.asarray(units[:, None] * root @ normals)

    def levels(self, coordinates: np.ndarray) -> np.ndarray:
        """All variables in levels, from their coordinates (n, m)."""
        levels = self.steady[:, None] + coordinates
        levels[self.in_logs] = self.steady[self.in_logs, None] * np.exp(coordinates[self.in_logs])
        return np.asarray(levels)

    def holding(self, arguments: np.ndarray) -> np.ndarray:
        """All variables in levels, (n, m): the ``arguments`` as given, and the others at rest."""
        coordinates = np.zeros((len(self.steady), arguments.shape[1]))
        coordinates[self.equations.rows(self.equations.arguments)] = arguments
        return self.levels(coordinates)


def _ergodic_covariance(transition: np.ndarray, impact: np.ndarray) -> np.ndarray:
    """By doubling the horizon, which units do not disturb. 2^30 quarters outlast any root that is allowed."""
    covariance, power = impact @ impact.T, transition
    for _ in range(30):
        covariance, power = covariance + power @ covariance @ power.T, power @ power
        if np.abs(power).max(initial=0) < 1e-100:
            break
    return np.asarray(covariance)
