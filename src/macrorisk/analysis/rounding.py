"""When a variable moves by no more than rounding errors."""

from collections.abc import Sequence

import numpy as np

from macrorisk.solvers.first_order import trends_of
from macrorisk.solvers.solution import Solution

_OWN_UNITS = 1e-5  # A variable whose natural unit is below this share of the others' is small by its units.


def rounding_of(solution: Solution, variables: Sequence[str]) -> np.ndarray:
    """`Solution.rounding`, but finer for a variable that rests at zero and has tiny units."""
    model, units = solution.model, trends_of(solution).units
    point = model.local.steady_point(model.parameter_vector(solution.parameters), ties=True)
    shares = units[: len(model.variables)] / np.quantile(units, 0.75)
    tiny = (point[-len(shares) :] == 0) & (shares < _OWN_UNITS)
    factors = dict(zip(model.variables, np.where(tiny, shares, 1.0), strict=True))
    return np.asarray(solution.rounding(variables) * [factors.get(name, 1.0) for name in variables])
