"""The first-order solution, on which every other solver and the Kalman filter build.

    space = solve(model, "linear").state_space
    space.loading, space.impact, space.states, space.centre

Cyclic reduction finds it, and the QZ decomposition takes over where that fails. Their verdicts
are reached in the natural units of ``units.py``.
"""

from macrorisk.solvers.first_order.cyclic_reduction import first_order_policy
from macrorisk.solvers.first_order.solution import LinearSolution, solve, trends_of, unit_root_variables
from macrorisk.solvers.first_order.state_space import LinearStateSpace, in_levels, linear_state_space

__all__ = [
    "LinearSolution",
    "LinearStateSpace",
    "first_order_policy",
    "in_levels",
    "linear_state_space",
    "solve",
    "trends_of",
    "unit_root_variables",
]
