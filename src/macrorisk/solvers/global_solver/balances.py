"""Factors that make the two arguments of a complementarity condition comparable.

In min(a, b) = 0 the arguments may have any units, such as dollars and utils. Which is the smaller would then
be decided by the rounding or interpolation error of the larger. So the argument that does not hold at rest is
multiplied by a *balance*, which changes no root.
"""

import numpy as np

from macrorisk.model.declaration import Model
from macrorisk.solvers.first_order.units import natural_units

_ROUNDING = 1e-9  # In natural units, a smaller response is a rounded zero.


def with_balances(model: Model, point: np.ndarray, positions: list[int]) -> np.ndarray:
    """``point``, and then a balance for each of ``model.branches``: one, but at these ``positions``."""
    balances = np.ones(len(model.branches))
    for position in positions:
        balance = _balance(model, point, position)
        balances[position] = balance if 0 < balance < np.inf else 1.0
    return np.concatenate([point, balances])


def _balance(model: Model, point: np.ndarray, position: int) -> float:
    """How far the resting argument moves for each unit of the other, as the condition is relaxed today.

    Newton's method then meets no change of slope at the kink. Where today's equations alone do not tell,
    the arguments' sizes in the model's natural units do.
    """
    n, row = len(model.variables), model.local.constrained[position]
    jacobians = [model.local.jacobian(point, regime)[:n] for regime in (0, 1 << position)]
    units = natural_units(jacobians[0])
    resting, other = (units.of_jacobian(jacobian)[:, : 3 * n] for jacobian in jacobians)
    moves = np.linalg.lstsq(resting[:, n : 2 * n], np.eye(n)[row])[0]
    own, response = (abs(each[row, n : 2 * n] @ moves) for each in (resting, other))
    own_size, other_size = (np.abs(each[row]).sum() for each in (resting, other))
    if own > _ROUNDING * own_size and response > _ROUNDING * other_size:
        return float(own / response)
    return float(own_size / other_size) if other_size else 1.0
