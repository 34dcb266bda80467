"""Why the shocks cannot be recovered from the observables, in words. No test here depends on units."""

import numpy as np

from macrorisk.filters.inversion.bounded import find_bounded
from macrorisk.model.declaration import Model
from macrorisk.solvers.first_order import in_levels
from macrorisk.solvers.occbin import Regimes

_CAUSE = "the shocks do not move the observables independently"
_ROUNDING = 1e-12  # A response below this share of the terms that make it up is a rounded zero.
_NULL = 1e-7  # A singular value of dy/de, in s.d. of the surprises, that is too small to invert.
_INVOLVED = 1e-4  # The least weight in a null vector for which an observable or a shock is named.


def unmoved(model: Model, parameters: np.ndarray, regimes: Regimes, rows: np.ndarray) -> str:
    """The observables, at these ``rows``, whose surprise is zero or mere rounding; empty if there are none.

    The responses R to shocks solve (B + C T) R = -D, so their rounding error is of the order of the machine's
    precision times |inverse(B + C T)| ((|B| + |C| |T|) |R| + |D|).
    """
    n, states = len(model.variables), model.local.lagged
    _, current, lead, shock = np.split(in_levels(model, parameters)[1][:n, :-1], [n, 2 * n, 3 * n], axis=1)
    loading, impact = np.split(regimes.policy[:n], [len(states)], axis=1)
    transition = loading @ np.eye(n)[states]
    terms = (np.abs(current) + np.abs(lead) @ np.abs(transition)) @ np.abs(impact) + np.abs(shock)
    sizes = (np.abs(np.linalg.inv(current + lead @ transition)) @ terms).max(axis=1)
    bounded = find_bounded(
        regimes.levels, regimes.policy, regimes.news, regimes.conditions, len(states), rows
    )
    names = [model.variables[row] for row in rows[np.sqrt(bounded.variances) <= _ROUNDING * sizes[rows]]]
    return f"{_CAUSE}: no shock moves {', '.join(names)} within the quarter" if names else ""


def collinear(model: Model, slopes: np.ndarray) -> str:
    """The observables and shocks in the null vectors of a singular dy/de, as `kernels.invert` leaves it."""
    rows, columns = ~np.isnan(slopes).any(axis=1), ~np.isnan(slopes).any(axis=0)
    left, values, right = np.linalg.svd(slopes[np.ix_(rows, columns)])
    null, shocks = values <= max(_NULL, values[-1]), np.array([repr(name) for name in model.shocks])
    known = np.array(model.observables)[rows][np.abs(left[:, null]).max(axis=1) > _INVOLVED]
    alike = shocks[columns][np.abs(right[null]).max(axis=0) > _INVOLVED]
    which = "a combination of " * (len(known) > 1) + ", ".join(known)
    fault = "cannot be told apart" if len(alike) > 1 else "moves no observable"
    words = f"{_CAUSE}: {which} is known a quarter ahead, and {', '.join(alike)} {fault}"
    if not rows.all():
        words += (
            f", with {', '.join(shocks[~columns])} set to zero at the bound. Another dropped_shock may do"
        )
    return words
