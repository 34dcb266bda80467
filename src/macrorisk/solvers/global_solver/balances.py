"""Factors that make the two arguments of a complementarity condition comparable.

In min(a, b) = 0 the arguments may have any units, such as dollars and utils. Which is the smaller would then
be decided by the rounding or interpolation error of the larger. So the argument that does not hold at rest is
multiplied by a *balance*, which changes no root.
"""

import numpy as np

from macrorisk.model.declaration import Model
from macrorisk.solvers.first_order.units import natural_units


def with_balances(model: Model, point: np.ndarray, positions: list[int]) -> np.ndarray:
    """``point``, and then a balance for each of ``model.branches``: one, but at these ``positions``."""
    local, n, balances = model.local, len(model.variables), np.ones(len(model.branches))
    for position in positions:
        jacobians = [local.jacobian(point, regime)[:n] for regime in (0, 1 << position)]
        units = np.tile(natural_units(jacobians[0]).variables, 3)
        resting, other = (
            np.abs(jacobian[local.constrained[position], : 3 * n]) @ units for jacobian in jacobians
        )
        if 0 < resting < np.inf and 0 < other < np.inf:
            balances[position] = resting / other
    return np.concatenate([point, balances])
