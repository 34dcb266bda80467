"""A cloud of points with their shocks, and the weighted regression on it."""

import numpy as np
import scipy.linalg

from macrorisk.solvers.global_solver.cloud.basis import Basis
from macrorisk.solvers.global_solver.cloud.nodes import Rule

# On all but the linear terms. Ramps at neighbouring horizons are nearly collinear, and need the larger one.
_RIDGE_WITH_RAMPS, _RIDGE = 3e-6, 1e-9


class Cloud:
    """m points, (d, m), with q nodes on each, and f features.

    Attributes:
        features: Of the points, (f, m).
        given: Each node's point and shocks, (d + k, q m).
        metric: L, such that the rows of C L have the norm that the fits of C have on the cloud, (f, f).
    """

    def __init__(
        self, points: np.ndarray, weights: np.ndarray, basis: Basis, rule: Rule, scale: float
    ) -> None:
        self.points, self.weights, self.basis, self.rule = points, weights, basis, rule
        self.features = basis.features(points)
        k, q, m = rule.shocks.shape
        self.given = np.vstack([np.tile(points, q), scale * rule.shocks.reshape(k, q * m)])
        regressors, size = np.vstack([self.features, rule.controls]), len(self.features)
        weighted = regressors * (weights / m)
        penalties = (_RIDGE_WITH_RAMPS if basis.ramps else _RIDGE) * (
            np.arange(len(regressors)) > len(points)
        )
        gram = weighted @ regressors.T + np.diag(penalties)
        root = np.linalg.cholesky(gram)
        self.metric = root[:size, :size]
        self._projection = (scipy.linalg.cho_solve((root, True), np.eye(len(gram), size)).T @ weighted).T

    def regress(self, values: np.ndarray) -> np.ndarray:
        """The coefficients (..., f) that fit ``values`` (..., m)."""
        return np.asarray(values @ self._projection)

    def average(self, values: np.ndarray) -> np.ndarray:
        """Each point's mean (..., m) of ``values`` on the nodes (..., q m)."""
        return np.asarray(self.rule.weights @ values.reshape(*values.shape[:-1], *self.rule.shocks.shape[1:]))
