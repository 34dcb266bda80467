"""A model's derivatives at its steady state, and the linear state space that solves them."""

from typing import NamedTuple

import numpy as np

from macrorisk.model.declaration import Model
from macrorisk.solvers.first_order.cyclic_reduction import first_order_policy
from macrorisk.solvers.first_order.units import natural_units
from macrorisk.solvers.roots import Trends, find_trends


class LinearStateSpace(NamedTuple):
    """x = loading @ s(-1) + impact @ e and s = x[states], for n variables, m states and k shocks.

    x is the deviation from `centre`, in logs for ``model.logs`` and in levels otherwise, and e is N(0, I).

    Attributes:
        model: The model.
        point: Its parameters, constants and steady state, as in ``model.point_names``.
        policy: [loading impact], (n, m + k).
    """

    model: Model
    point: np.ndarray
    policy: np.ndarray

    @property
    def states(self) -> np.ndarray:
        """The states' positions among the variables, (m,)."""
        return self.model.local.lagged

    @property
    def loading(self) -> np.ndarray:
        """Responses to last quarter's states, (n, m)."""
        return self.policy[:, : len(self.states)]

    @property
    def impact(self) -> np.ndarray:
        """Responses to the shocks, (n, k)."""
        return self.policy[:, len(self.states) :]

    @property
    def in_logs(self) -> np.ndarray:
        """Whether each variable is in logs, (n,)."""
        return np.array([name in self.model.logs for name in self.model.variables])

    @property
    def levels(self) -> np.ndarray:
        """The steady state, (n,)."""
        return self.point[-len(self.policy) :]

    @property
    def centre(self) -> np.ndarray:
        """The steady state in the units of x, (n,)."""
        if not self.model.logs:
            return self.levels
        return np.log(self.levels, where=self.in_logs, out=self.levels.copy())

    def trends(self) -> Trends:
        """The unit roots, and the variables that inherit one."""
        units = natural_units(self.model.local.jacobian(self.point)[: len(self.policy)])
        return find_trends(self.loading, self.states, units.variables)


def linear_state_space(model: Model, parameters: np.ndarray) -> LinearStateSpace:
    """Solve ``model`` to first order, ignoring any bound. This is all that a likelihood needs."""
    return state_space_at(model, *linearize(model, parameters))


def state_space_at(model: Model, point: np.ndarray, jacobian: np.ndarray) -> LinearStateSpace:
    """The same from a steady-state point, and the Jacobian of ``model.local`` there."""
    local = model.local
    policy = first_order_policy(jacobian[: len(model.variables)], local.lagged, local.leads, model)
    return LinearStateSpace(model, point, policy[:, : len(local.lagged) + len(model.shocks)].copy())


def linearize(model: Model, parameters: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """A checked steady-state point, and the Jacobian of ``model.local`` there."""
    local = model.local
    if not model.guess:  # This spares computing the Jacobian twice.
        point = np.zeros(len(model.point_names))
        point[: len(model.parameters)] = parameters
        local.fill_point(point)
        jacobian = local.jacobian(point)
        if local.is_at_rest(point, jacobian):
            return point, jacobian
    point = local.steady_point(parameters)
    return point, local.jacobian(point)


def in_levels(model: Model, parameters: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """As `linearize`, with derivatives by levels even for ``model.logs``."""
    point, jacobian = linearize(model, parameters)
    n = len(model.variables)
    for name in model.logs:
        column = model.variables.index(name)
        jacobian[:, column : 3 * n : n] /= point[column - n]  # Its lag, today's value and lead.
    return point, jacobian
