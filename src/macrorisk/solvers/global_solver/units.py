"""The units in which the solver measures unknowns and equations, taken from the model itself.

An unknown's unit is its range: how far it moves over the grid. That caps a Newton step and, with its steady
state, scales the test of convergence. So no result depends on the units in which the model is written.
The range is the linear solution's, and is widened for a variable that outgrows it, such as a quadratic loss.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from macrorisk.solvers.global_solver.layout import NEWTON_FIELDS

_ROUNDING = 1e-9  # A range below this share of a variable's natural size is a rounded zero.
_FIRST_RANGE = 0.01  # The share of that size which then stands in for the range.
_OUTGROWN = 4.0  # A policy this many ranges from its steady state shows that the range is not its scale.
_COMPARABLE = 1e6  # Sizes within this ratio of one another cost no accuracy that matters.
# The error that is left at the end, as a share of an unknown's range, is at most this many tolerances. Where
# the linear solution says nothing of an unknown, as of welfare, its small shift through risk is what matters.
_ERROR_LEFT, _ERROR_LEFT_IF_NONLINEAR = 1000.0, 10.0
_SMALLEST_CHANGE = 1e-13  # Rounding moves a policy by nearly this share of its level in every sweep.


def balancing(sizes: np.ndarray) -> np.ndarray:
    """Factors that bring ``sizes`` to one, or ones if they are comparable already. A zero gets one."""
    known = sizes[sizes > 0]
    if not len(known) or known.max() <= _COMPARABLE * known.min():
        return np.ones(len(sizes))
    return 1 / np.where(sizes > 0, sizes, 1.0)


def usable_ranges(
    slopes: np.ndarray, shocked: np.ndarray, steady: np.ndarray, linear: np.ndarray, on_axis: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Each variable's range (n,), and whether the linear solution leaves it still (n,).

    ``slopes`` (n, n) are the equations' absolute derivatives by the variables, ``shocked`` (n,) the sum of
    those by the shocks, and ``linear`` the variables' ranges in the linear solution. A variable's natural
    size is its steady state, or else the least move that matches the other terms of an equation. One that no
    equation ties to the axes at first order has the range zero.
    """
    natural = np.abs(steady)
    sized = (natural > _ROUNDING * linear) | (on_axis & (linear > 0))
    while not sized.all():
        terms = shocked + slopes[:, sized] @ np.maximum(natural, linear)[sized]
        ties = (slopes > 0) & (terms > 0)[:, None] & ~sized
        if not ties.any():
            break
        moves = np.divide(terms[:, None], slopes, out=np.full(slopes.shape, np.inf), where=ties).min(axis=0)
        natural = np.where(ties.any(axis=0), moves, natural)
        sized |= ties.any(axis=0)
    still = ~sized | (linear <= _ROUNDING * natural)
    return np.where(still, _FIRST_RANGE * natural * sized, linear), still


@dataclass(frozen=True)
class Units:
    """The scales of n unknowns, and of the n equations that are left for them.

    Attributes:
        steady, ranges: Of each unknown. A range of zero is not known yet, and caps nothing.
        nonlinear: Whether the linear solution may say nothing of how far the unknown moves.
        weights: Of the equations, in the choice of pivots.
        contraction: The share of an error that outlasts a sweep, in the slowest direction.
    """

    steady: np.ndarray
    ranges: np.ndarray
    nonlinear: np.ndarray
    weights: np.ndarray
    contraction: float

    @property
    def levels(self) -> np.ndarray:
        """The size of each unknown."""
        return np.maximum(np.abs(self.steady), self.ranges)

    def yardsticks(self, tolerance: float) -> np.ndarray:
        """What a sweep's change of each policy is compared with: its level, or less if convergence is slow.

        The changes that are still to come sum to the last one over 1 - contraction.
        """
        allowed = np.where(self.nonlinear, _ERROR_LEFT_IF_NONLINEAR, _ERROR_LEFT) * self.ranges
        least = self.levels * _SMALLEST_CHANGE / tolerance
        return np.minimum(self.levels, np.maximum(allowed * (1 - self.contraction), least))

    def for_newton(self, tolerance: float) -> np.ndarray:
        """The kernel's ``scales``: a row of NEWTON_FIELDS for each unknown."""
        yardsticks = self.yardsticks(tolerance)
        fields = {
            "steady": self.steady,
            "inverse_range": 1 / np.where(self.ranges > 0, self.ranges, np.inf),
            "inverse_level": 1 / np.where(yardsticks > 0, yardsticks, np.inf),
            "weight": self.weights,
        }
        return np.column_stack([fields[name] for name in NEWTON_FIELDS])

    def widened(self, policies: np.ndarray, watched: Sequence[int]) -> "Units | None":
        """Wider units, if a ``watched`` column of ``policies`` (nodes, n) has outgrown its range."""
        reaches = {k: np.abs(policies[:, k] - self.steady[k]).max() for k in watched}
        wider = {k: reach for k, reach in reaches.items() if _OUTGROWN * self.ranges[k] < reach < np.inf}
        if not wider:
            return None
        return replace(self, ranges=np.array([wider.get(k, old) for k, old in enumerate(self.ranges)]))
