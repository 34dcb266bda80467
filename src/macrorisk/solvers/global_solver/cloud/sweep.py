"""One step of time iteration on the coefficients, and its derivative.

Both work on X = C L / scales, in which a distance is the r.m.s. gap between two fits on the cloud, as a share
of the fits' typical moves.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
import scipy.linalg
from scipy.sparse.linalg import ArpackNoConvergence, LinearOperator, eigs, gmres

from macrorisk.solvers.global_solver.cloud.policy import Nodes, Policy
from macrorisk.solvers.global_solver.cloud.regression import Cloud

_NEWTON_TOLERANCE = 0.02  # Loose, since each sweep starts from the last one's roots and so refines them.
_SLOWEST = 0.998  # The preconditioner is that of an iteration that contracts at least this fast.
_DOUBLINGS = 11  # 2,048 quarters, in which that rate leaves under 2%.
_GROWTH = 10.0  # Powers of the features' transition that grow by more are an artefact of extrapolation.
_GMRES_TOLERANCE, _GMRES_STEPS = 0.01, 40  # Rough steps will do, since the next one corrects them.
_DENSE = 40  # Up to this many coefficients all eigenvalues cost less than Arnoldi's method.


class Swept(NamedTuple):
    """A sweep from ``x`` to x + ``change``. ``kept`` (m,) is false where a node of a point has no root."""

    x: np.ndarray
    change: np.ndarray
    nodes: Nodes
    kept: np.ndarray

    @property
    def lost(self) -> float:
        return 1 - float(self.kept.mean())


class Sweep:
    """Solve today's equations on every node, given W. Regress the integrands' means, for the next W."""

    def __init__(self, policy: Policy, cloud: Cloud, scales: np.ndarray) -> None:
        self.cloud, self.scales, self._policy = cloud, scales[:, None], policy
        self.count = 0
        self.inverse_metric = scipy.linalg.solve_triangular(
            cloud.metric, np.eye(len(cloud.metric)), lower=True
        )

    def position(self, coefficients: np.ndarray) -> np.ndarray:
        return np.asarray(coefficients @ self.cloud.metric / self.scales)

    def policy(self, x: np.ndarray) -> Policy:
        return replace(
            self._policy, basis=self.cloud.basis, coefficients=x * self.scales @ self.inverse_metric
        )

    def __call__(self, x: np.ndarray, unknowns: np.ndarray | None, *, slopes: bool = False) -> Swept:
        cloud, policy = self.cloud, self.policy(x)
        self.count += 1
        nodes = policy.solve(cloud.given, _NEWTON_TOLERANCE, unknowns, slopes=slopes)
        targets = cloud.average(nodes.integrands)
        targets[policy.links] = np.log(targets[policy.links] / policy.levels[policy.links, None])
        targets[~policy.links] -= policy.levels[~policy.links, None]
        kept = np.isfinite(targets).all(axis=0) & np.isfinite(cloud.average(nodes.unknowns)).all(axis=0)
        if not kept.all():  # Such a point keeps its fit, and so pulls on nothing.
            targets = np.where(kept, targets, policy.coefficients @ cloud.features)
        return Swept(x, self.position(cloud.regress(targets)) - x, nodes, kept)


class Derivative:
    """The derivative J of the next X by X, from a sweep that has computed its slopes.

    A change in W moves today's integrands by K, at the features f' of today's arguments. If K were the same
    on all nodes, J X would be K X T, where T is the regression of f' on the cloud's own features. Then
    (I - J)^-1 R = R + K R T + K^2 R T^2 + ..., which `precondition` sums by doubling.
    """

    def __init__(self, sweep: Sweep, swept: Swept) -> None:
        self._sweep, cloud, nodes, links = sweep, sweep.cloud, swept.nodes, sweep.policy(swept.x).links
        count = len(cloud.rule.weights)
        by_mean = np.where(links[:, None], 1 / cloud.average(nodes.integrands), 1.0) / sweep.scales
        kept = np.tile(swept.kept, count)
        self._slopes = nodes.slopes * np.tile(by_mean, count)
        self._slopes *= sweep.scales[:, :, None]
        self._slopes[:, :, ~kept] = 0.0
        self._features = cloud.basis.features(np.where(kept, nodes.arguments, 0.0))

        mean = (cloud.average(self._slopes) @ cloud.weights).T / len(cloud.weights)
        left = mean * min(1.0, _SLOWEST / max(np.abs(np.linalg.eigvals(mean)).max(), 1e-300))
        right = sweep.inverse_metric @ cloud.regress(cloud.average(self._features)) @ cloud.metric
        self._powers: list[tuple[np.ndarray, np.ndarray]] = []
        limit = _GROWTH * np.linalg.norm(right)
        while len(self._powers) < _DOUBLINGS and np.linalg.norm(right) <= limit and np.abs(left).max() > 1e-3:
            self._powers.append((left, right))
            left, right = left @ left, right @ right

    def precondition(self, change: np.ndarray) -> np.ndarray:
        """Roughly (I - J)^-1 ``change``: the way to the fixed point."""
        for left, right in self._powers:
            change = change + left @ change @ right
        return change

    def __call__(self, change: np.ndarray) -> np.ndarray:
        """J ``change``, leaving out the points that keep their fit."""
        cloud = self._sweep.cloud
        fits = change @ self._sweep.inverse_metric @ self._features
        return np.asarray(
            cloud.regress(cloud.average(np.einsum("jin,jn->in", self._slopes, fits))) @ cloud.metric
        )

    def newton_step(self, change: np.ndarray) -> np.ndarray:
        """(I - J)^-1 ``change`` by GMRES, which `precondition` shortens."""

        def product(vector: np.ndarray) -> np.ndarray:
            step = self.precondition(vector.reshape(change.shape))
            return np.ravel(step - self(step))

        operator = LinearOperator((change.size, change.size), product, dtype=float)
        solved = gmres(operator, change.ravel(), rtol=_GMRES_TOLERANCE, restart=_GMRES_STEPS, maxiter=1)[0]
        return self.precondition(solved.reshape(change.shape))

    def radius(self) -> float:
        """The spectral radius of J. Above one, the fixed point is not the limit of long finite horizons."""
        shape = len(self._slopes), len(self._features)
        size = shape[0] * shape[1]
        operator = LinearOperator((size, size), lambda v: self(v.reshape(shape)).ravel(), dtype=float)
        if size <= _DENSE:
            return float(np.abs(np.linalg.eigvals(operator @ np.eye(size))).max())
        start = self.precondition(self.precondition(np.ones(shape))).ravel()  # Mostly the slowest modes.
        if not np.any(operator @ start):
            return 0.0
        try:
            return float(
                np.abs(eigs(operator, 1, v0=start, tol=1e-2, ncv=20, maxiter=20, return_eigenvectors=False))[
                    0
                ]
            )
        except ArpackNoConvergence:
            return float("nan")
