"""The few facts about a steady state on which the arrangement of the equations depends.

Parameter values with one pattern share their generated code, so a sampler's draws compile nothing.
"""

from typing import NamedTuple

import numpy as np

from macrorisk.model.declaration import Model

_ROUNDING = 1e-10  # A term below this share of the largest in its equation is a rounded zero.
_EXPLOSIVE = 1 + 1e-7  # A unit root is not explosive, even if rounding has moved it outward.


class Pattern(NamedTuple):
    """For n equations, n variables and p parameters.

    Attributes:
        usable: Whether an equation has a slope in today's value of a variable, on both branches of each
            bound, (n, n). Solving it for that variable would otherwise divide by zero.
        explosive: Whether the variable would then have an explosive root of its own, as debt does, (n, n).
        positive: Whether each steady state is positive, (n,).
        special: Whether each parameter is 0, and whether it is 1, (2, p). Such values make terms vanish.
    """

    usable: np.ndarray
    explosive: np.ndarray
    positive: np.ndarray
    special: np.ndarray

    @property
    def key(self) -> str:
        return np.packbits(np.concatenate([part.ravel() for part in self])).tobytes().hex()


def pattern_at(model: Model, point: np.ndarray) -> Pattern:
    n, local = len(model.variables), model.local
    steady, parameters = point[-n:], point[: len(model.parameters)]
    in_logs = np.array([name in model.logs for name in model.variables])
    sizes = np.where(in_logs | (np.abs(steady) < _ROUNDING), 1.0, np.abs(steady))
    regimes = [0, *(1 << bit for bit in range(len(local.constrained)))]
    terms = np.abs([local.jacobian(point, regime)[:n, : 3 * n] for regime in regimes]) * np.tile(sizes, 3)
    lag, today, lead = np.split(terms, 3, axis=2)
    usable = (today > _ROUNDING * terms.max(axis=2, keepdims=True)).all(axis=0)
    backward = ~lead[0].any(axis=1, keepdims=True) & ~lead[0].any(axis=0)
    explosive = usable & backward & (lag[0] > _EXPLOSIVE * today[0])
    return Pattern(usable, explosive, steady > 0, np.array([parameters == 0, parameters == 1]))
