"""Units for equations and variables in which a linearized model's coefficients are near one (Ward, 1981).

A test such as "this number is only rounding" has a meaning in these units, whatever the author chose.
Rescaling an equation or a variable changes its unit by about the same factor, and so changes no verdict.
"""

from typing import NamedTuple

import numpy as np

# A coefficient that is this small beside its row and its column may be a rounded zero. It gets so little
# weight that it sets a unit only where nothing else does.
_SUSPECT, _SUSPECTS_WEIGHT = 1e-12, 1e-5
_RIDGE = 1e-11  # Settles the one free factor between all equations and all variables.
_MODERATE = 2.0**16  # Units that differ by less leave eleven digits.


class Units(NamedTuple):
    """One unit of each equation and of each variable, (n,). All are powers of two, so scaling is exact."""

    equations: np.ndarray
    variables: np.ndarray

    def of_jacobian(self, jacobian: np.ndarray) -> np.ndarray:
        """[A B C D value] in these units."""
        scaled = jacobian / self.equations[:, None]
        scaled[:, : 3 * len(scaled)] *= np.tile(self.variables, 3)
        return scaled

    def unless_moderate(self) -> "Units":
        """These units, or the author's own if those are near enough to them."""
        if all(units.max() <= _MODERATE * units.min() for units in self):
            return Units(np.ones(len(self.equations)), np.ones(len(self.variables)))
        return self


def natural_units(jacobian: np.ndarray) -> Units:
    """The units of the Jacobian [A B C D value]. A variable counts with its largest coefficient of three."""
    n = len(jacobian)
    sizes = np.abs(jacobian[:, : 3 * n]).reshape(n, 3, n).max(axis=1)
    bits = np.log2(sizes, where=sizes > 0, out=np.full((n, n), -np.inf))
    largest = np.minimum(sizes.max(axis=1, keepdims=True), sizes.max(axis=0))
    weights = np.where(sizes > _SUSPECT * largest, 1.0, _SUSPECTS_WEIGHT * (sizes > 0))
    columns = _fitted(np.where(sizes > 0, bits, 0.0), weights)
    scaled = sizes * np.exp2(columns)
    if ((weights == 1) & (_MODERATE * scaled < scaled.max(axis=1, keepdims=True))).any():
        columns = _below_the_matched(bits, columns)
    columns = np.rint(columns - columns.mean())
    rows = np.rint((bits + columns).max(axis=1))
    return Units(np.exp2(np.where(np.isfinite(rows), rows, 0.0)), np.exp2(columns))


def _fitted(bits: np.ndarray, weights: np.ndarray) -> np.ndarray:
    """The variables' log units c, from least squares on bits[i, j] = r[i] - c[j] (Ward, 1981)."""
    shares = weights / np.maximum(weights.sum(axis=1, keepdims=True), _RIDGE)
    centred = bits - (shares * bits).sum(axis=1, keepdims=True)
    normal = np.diag(weights.sum(axis=0) + _RIDGE) - weights.T @ shares
    return np.linalg.solve(normal, -(weights * centred).sum(axis=0))


def _below_the_matched(bits: np.ndarray, columns: np.ndarray) -> np.ndarray:
    """Lower the log units ``columns`` until each equation has its largest coefficient on another variable.

    Equations are matched to variables so that the product of their coefficients is greatest (Olschowka and
    Neumaier, 1996). That does not depend on units, and keeps one variable from dwarfing several equations.
    """
    from scipy.optimize import linear_sum_assignment  # Here, since it is slow to load and seldom needed.

    try:
        rows, matched = linear_sum_assignment(bits, maximize=True)
    except ValueError:  # There is no such match, so the model is singular in any units.
        return columns
    for _ in rows:
        ceilings = ((bits[rows, matched] + columns[matched])[:, None] - bits).min(axis=0)
        if (ceilings > columns - 0.5).all():
            break
        columns = np.minimum(columns, ceilings)
    return columns
