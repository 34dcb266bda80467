"""Unit roots: recognizing them, and parting what they move from what is stationary."""

import warnings
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

_NEAR = 0.02  # Rounding scatters a root that is repeated k times by 1e-16^(1/k): under this, up to k = 8.
_MOST_REPEATS = 8
_SAME_POLYNOMIAL = 1e-13  # It moves the coefficients of their polynomial by less than this times 10^k.
_UNIT = 1e-9  # A root this close to the unit circle has a half-life of 170 million years.
_ROUNDING = 1e-7  # A smaller loading on a trend, in natural units, may come from such a root's gap to one.


class UnitRootWarning(UserWarning):
    """A result is left out, because it does not exist for a variable with a unit root."""


def warn_of_unit_roots(variables: Sequence[str], lacking: str) -> None:
    """Say that ``variables``, if there are any, have no such thing as ``lacking``."""
    if len(variables):
        warnings.warn(
            f"a unit root leaves {', '.join(variables)} without {lacking}, so NaN is given. Use a growth "
            "rate, or a ratio to the trend.",
            UnitRootWarning,
            stacklevel=3,
        )


def moduli(roots: np.ndarray) -> np.ndarray:
    """The roots' distances from zero. Those of a repeated unit root are one, however it was scattered."""
    result = np.abs(roots)
    near = np.flatnonzero(np.abs(result - 1) < _NEAR)
    for position in near:
        nearest = roots[near[np.argsort(np.abs(roots[near] - roots[position]))]]
        for count in range(min(len(near), _MOST_REPEATS), 1, -1):
            centre = nearest[:count].mean()
            gaps = nearest[:count] - centre
            # These sums of powers all vanish just if the roots' polynomial is (z - centre)^count.
            sums = (abs((gaps**power).sum()) for power in range(2, count + 1))
            if abs(abs(centre) - 1) < _UNIT and max(sums) < _SAME_POLYNOMIAL * 10**count:
                result[position] = 1.0
                break
    return result


class Trends(NamedTuple):
    """The d unit roots of x = loading @ s(-1) + ..., s = x[states], for n variables and m states.

    Attributes:
        directions: The span of the states' moves that never die out, (m, d).
        detrend: A projection that removes those, (m, m). ``detrend @ s`` is stationary and has its own law.
        units: The natural units of the variables, (n,).
        inherited: Whether each variable has a unit root, (n,). Others depend on ``detrend @ s`` alone.
        slowest: The largest modulus among the other roots.
    """

    directions: np.ndarray
    detrend: np.ndarray
    units: np.ndarray
    inherited: np.ndarray
    slowest: float


def find_trends(loading: np.ndarray, states: np.ndarray, units: np.ndarray) -> Trends:
    """By a Schur decomposition that puts the unit roots first. ``units`` (n,) are natural ones."""
    from scipy.linalg import lapack  # Here, so that a solution can be loaded without SciPy.

    own = units[states]
    scaled = loading * own / units[:, None]
    basis, slowest = np.zeros((len(states), 0)), 0.0
    if len(states):
        triangle, _, real, imaginary, vectors, _, _ = lapack.dgees(lambda *_: 0, scaled[states])
        sizes = moduli(real + 1j * imaginary)
        is_unit = sizes > 1 - _UNIT
        slowest = sizes[~is_unit].max(initial=0)
        if is_unit.any():
            basis = lapack.dtrsen(is_unit, triangle, vectors, job="N")[1][:, : is_unit.sum()]
    detrend = np.eye(len(states)) - basis @ basis.T
    detrend[np.abs(detrend) < 1e-14] = 0.0  # So that a state that is all trend is removed exactly.
    inherited = loads_on(scaled, basis)
    return Trends(own[:, None] * basis, own[:, None] * detrend / own, units, inherited, float(slowest))


def loads_on(loading: np.ndarray, basis: np.ndarray) -> np.ndarray:
    """Whether each row of ``loading`` (n, m), in natural units, loads on the orthonormal ``basis`` (m, d)."""
    sizes = np.maximum(np.linalg.norm(loading, axis=1), 1.0)
    return np.asarray(np.linalg.norm(loading @ basis, axis=1) > _ROUNDING * sizes)
