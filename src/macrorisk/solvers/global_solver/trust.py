"""The warning that a global solution, or a use of it, deserves less trust."""

import warnings
from collections.abc import Mapping

import numpy as np

from macrorisk.solvers.solution import Solution

# As shares of a range. Policies are nearly straight in exogenous variables, whose grids are narrow too.
_MARGIN, _EXOGENOUS_MARGIN = 0.1, 0.5


class AccuracyWarning(UserWarning):
    """A global solution is no more accurate than a local one, or is used where it was not solved."""


def warn_if_beyond(
    solution: Solution,
    states: np.ndarray,
    ranges: Mapping[str, np.ndarray],
    endogenous: list[str],
    region: str,
) -> None:
    """Warn if most of the ``states``, a vector or columns, lie well outside one of the ``ranges``."""
    for name, values in zip(solution.state_names, states, strict=True):
        if name in ranges:
            low, high = ranges[name]
            margin = (high - low) * (_MARGIN if name in endogenous else _EXOGENOUS_MARGIN)
            if np.mean((values < low - margin) | (values > high + margin)) > 0.5:
                warnings.warn(
                    f"{name} = {np.median(values):.4g} is well outside the {region} on which model "
                    f"{solution.model.name!r} was solved, from {low:.4g} to {high:.4g}. Results from "
                    "there are extrapolated, and may be far off.",
                    AccuracyWarning,
                    stacklevel=3,
                )
