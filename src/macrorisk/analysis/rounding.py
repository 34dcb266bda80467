"""When a variable moves by no more than rounding errors."""

from collections.abc import Sequence

import numpy as np

from macrorisk.solvers.first_order import trends_of
from macrorisk.solvers.solution import Solution

_ROUNDING = 1e-13  # Some hundreds of rounding errors.
_SMALLEST_RATE = 1e-5  # A steady state below this is small through its units.
_OWN_UNITS = 1e-5  # A variable whose natural unit is below this share of the others' is small by its units.


def rounding_of(solution: Solution, variables: Sequence[str]) -> np.ndarray:
    """For each variable, a standard deviation so small beside its steady state that it is only rounding.

    One that rests at a net rate's size is taken to be computed from numbers near one. So is one that rests
    at zero, unless its units are tiny.
    """
    model, units = solution.model, trends_of(solution).units
    point = model.local.steady_point(model.parameter_vector(solution.parameters), ties=True)
    levels, shares = (
        np.abs(point[-len(model.variables) :]),
        units[: len(model.variables)] / np.quantile(units, 0.75),
    )
    at_zero = np.where(shares < _OWN_UNITS, shares, 1.0)
    sizes = np.where(levels > _SMALLEST_RATE, np.maximum(levels, 1.0), np.where(levels > 0, levels, at_zero))
    by_name = dict(zip(model.variables, sizes, strict=True))
    return _ROUNDING * np.array([by_name.get(name, 1.0) for name in variables])
