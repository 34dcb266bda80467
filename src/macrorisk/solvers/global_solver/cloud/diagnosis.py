"""Two ways in which a model can lack an equilibrium, whatever the solver: reversal, and a fold."""

import numpy as np
import scipy.linalg

from macrorisk.errors import MacroriskError
from macrorisk.solvers.global_solver.cloud.linear import Linear

_LONGEST_SPELL = 40  # Quarters. No cloud expects a longer one.
_QUARTERS = 120  # Of a perfect-foresight path, after which the linear solution takes over.
_FURTHEST, _FIRST_STRIDE, _LEAST_STRIDE = 4.0, 1.0, 0.1  # Of its start, in ergodic s.d.
_NEWTON_STEPS = 40  # Each may move the end of a spell at a bound by only a quarter.
_SOLVED, _DIFFERENCE = 1e-6, 1e-6  # In units.
_LARGEST_BAND = 20_000_000  # Numbers. A larger model is not searched for folds.


def reversal(linear: Linear) -> int | None:
    """The shortest spell at the model's one bound in which the bound's effects change sign, if there is one.

    Under perfect foresight the wedges that hold a variable at its bound for s quarters solve a linear system.
    Where its determinant is negative, a longer spell is expansionary, and equilibria multiply or vanish
    (Carlstrom, Fuerst and Paustian, 2015).
    """
    model = linear.equations.model
    if len(linear.gaps) != 1 or len(model.local.constrained) != 1:
        return None
    from macrorisk.solvers.occbin.regimes import regimes_of

    try:
        regimes = regimes_of(model, linear.equations.point[: len(model.parameters)], _LONGEST_SPELL)
    except MacroriskError:
        return None
    if len(regimes.conditions) != 1:
        return None
    system = np.eye(_LONGEST_SPELL) + regimes.feedback
    for spell in range(1, _LONGEST_SPELL + 1):  # Each pivot is the ratio of two successive determinants.
        if not system[0, 0] > 0:
            return (
                spell if spell > 1 else None
            )  # A first pivot's sign tells only how the equation is written.
        system = system[1:, 1:] - np.outer(system[1:, 0], system[0, 1:] / system[0, 0])
    return None


def nearest_fold(linear: Linear) -> tuple[str, float] | None:
    """A state, and its signed distance from rest in ergodic s.d., at which perfect-foresight paths end.

    Each exogenous state in turn is moved out in strides. None if all paths last to the edge of the ergodic
    set, or if only bounds are nonlinear: `reversal` then says more.
    """
    equations = linear.equations
    if equations.is_linear or 6 * len(equations.core) ** 2 * _QUARTERS > _LARGEST_BAND:
        return None
    paths, nearest, limit = _Paths(linear), None, _FURTHEST
    for name, row in zip(equations.arguments, equations.rows(equations.arguments), strict=True):
        for sign in () if name in equations.chosen or linear.still[row] else (1, -1):
            path, reached, stride = np.zeros((len(linear.steady), _QUARTERS + 1)), 0.0, _FIRST_STRIDE
            while reached < limit and stride >= _LEAST_STRIDE:
                trial = paths.solve(path + paths.linear_path(row, sign * stride))
                path, reached, stride = (
                    (path, reached, stride / 2) if trial is None else (trial, reached + stride, stride)
                )
            if reached < limit:
                nearest, limit = (name, sign * reached), reached
    return nearest


class _Paths:
    """Perfect-foresight paths, as coordinates (n, 1 + quarters) whose first column is given."""

    def __init__(self, linear: Linear) -> None:
        self._linear, equations = linear, linear.equations
        self._core, self._arguments = equations.rows(equations.core), equations.rows(equations.arguments)

    def linear_path(self, row: int, size: float) -> np.ndarray:
        path = np.zeros((len(self._linear.steady), _QUARTERS + 1))
        path[row, 0] = size * self._linear.units[row]
        for quarter in range(_QUARTERS):
            path[:, quarter + 1] = self._linear.loading @ path[self._arguments, quarter]
        return path

    def solve(self, path: np.ndarray) -> np.ndarray | None:
        """By Newton's method, which must soon contract, or it may land on another branch of equilibria."""
        n, limit = len(self._core), np.inf
        for _ in range(_NEWTON_STEPS):
            residuals = self._residuals(path)
            size = np.abs(residuals).max()
            if size < _SOLVED:
                return path
            band = self._band(path, residuals)
            if not size < limit or not np.isfinite(band).all():
                return None
            if (
                limit == np.inf and not self._linear.equations.bounds
            ):  # Across a kink it may rise for a while.
                limit = 2 * size
            try:
                move = scipy.linalg.solve_banded((2 * n - 1, 2 * n - 1), band, residuals.T.ravel())
            except np.linalg.LinAlgError:
                return None
            path[self._core, 1:] -= self._linear.units[self._core, None] * move.reshape(-1, n).T
        return None

    def _residuals(self, path: np.ndarray) -> np.ndarray:
        linear, equations = self._linear, self._linear.equations
        levels = linear.levels(np.column_stack([path, linear.loading @ path[self._arguments, -1]]))
        expected = equations.outcomes(levels[:, 1:-1], levels[:, 2:])[0]
        shocks = np.zeros((linear.impact.shape[1], _QUARTERS))
        residuals = equations.residuals(levels[:, :-2], shocks, levels[:, 1:-1], expected)
        return np.asarray(residuals / linear.equation_sizes[:, None])

    def _band(self, path: np.ndarray, residuals: np.ndarray) -> np.ndarray:
        """The Jacobian in banded form. Quarters three apart share no equation, so they move at once."""
        n = len(self._core)
        band = np.zeros((4 * n - 1, n * _QUARTERS))
        for k, row in enumerate(self._core):
            for phase in range(3):
                moved, quarters = path.copy(), np.arange(phase, _QUARTERS, 3)
                moved[row, 1 + quarters] += _DIFFERENCE * self._linear.units[row]
                slopes = np.pad(self._residuals(moved) - residuals, [(0, 0), (1, 1)]) / _DIFFERENCE
                for date in range(3):
                    top = (date + 1) * n - 1 - k
                    band[top : top + n, quarters * n + k] = slopes[:, quarters + date]
        return band
