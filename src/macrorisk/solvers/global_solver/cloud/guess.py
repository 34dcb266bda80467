"""The first policy: linear expectations, and what a nearby solution adds to its own."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from macrorisk.solvers.global_solver.cloud.basis import Basis
from macrorisk.solvers.global_solver.cloud.linear import Linear
from macrorisk.solvers.global_solver.cloud.policy import Policy

_DRAWS = 256  # Enough to tell a convex integrand from a straight one.
_DIFFERENCE = 1e-4  # Of a central difference, in units.
_LEAST_NEWS = 0.01  # The share of its s.d. that stands for the news in an integrand that is known in advance.
_ROUNDING = 1e-6  # An integrand that moves by less than this share of its level is measured in that.


class Guess(NamedTuple):
    """The first-order ``policy``, and the typical quarterly move of each of its fits, ``scales`` (w,)."""

    policy: Policy
    scales: np.ndarray


def linear_guess(linear: Linear, links: np.ndarray | None = None) -> Guess:
    """Without ``links``, W is fitted in logs if its integrand keeps its sign and is then straighter."""
    equations = linear.equations
    d, k = linear.shock_loading.shape

    def integrands(lags: np.ndarray, shocks: np.ndarray) -> np.ndarray:
        today = linear.levels(linear.loading @ lags + linear.impact @ shocks)
        return equations.outcomes(linear.holding(lags), today)[0]

    steps = _DIFFERENCE * linear.units[equations.rows(equations.arguments)]
    nudged = integrands(
        np.hstack([np.zeros((d, 1)), np.diag(steps), -np.diag(steps)]), np.zeros((k, 2 * d + 1))
    )
    levels, slopes = nudged[:, 0], (nudged[:, 1 : d + 1] - nudged[:, d + 1 :]) / (2 * steps)

    normals = np.random.default_rng(0).standard_normal((d + k, _DRAWS))
    for size in (1.0, 0.1, 0.01):  # Large shocks take the linear solution to where the model is undefined.
        values = integrands(size * linear.draws(normals[:d]), size * normals[d:])
        defined = np.isfinite(values).all(axis=0)
        if defined.mean() > 0.5:
            break
    values, regressors = values[:, defined], np.vstack([np.ones(_DRAWS), normals])[:, defined]
    logs = np.log(values / levels[:, None])
    if links is None:
        links = _misfit(logs, regressors) < _misfit(values, regressors)
    fits = np.where(links[:, None], logs, values)
    # A quarter's news, not the ergodic s.d., in which slow trends would hide what bounds and risk do.
    news = _residuals(fits, regressors[: 1 + d]).std(axis=1)
    spreads = np.nan_to_num(np.maximum(news, _LEAST_NEWS * fits.std(axis=1))) / size
    scales = np.maximum(spreads, _ROUNDING * np.where(links, 1.0, np.abs(levels)))

    unknowns = equations.rows(equations.unknowns)
    policy = Policy(
        equations,
        Basis(np.eye(d, d + 1, 1), 1),
        np.column_stack([np.zeros(len(levels)), slopes / np.where(links, levels, 1.0)[:, None]]),
        levels,
        links,
        np.column_stack([np.zeros(len(unknowns)), linear.loading[unknowns], linear.impact[unknowns]]),
        linear.units[unknowns],
    )
    return Guess(policy, np.where(scales > 0, scales, 1.0))


def _residuals(values: np.ndarray, regressors: np.ndarray) -> np.ndarray:
    basis = np.linalg.qr(regressors.T)[0]
    return np.asarray(values - values @ basis @ basis.T)


def _misfit(values: np.ndarray, regressors: np.ndarray) -> np.ndarray:
    """The share of each row's s.d. that a linear regression leaves. NaN if the row has one."""
    return np.asarray(_residuals(values, regressors).std(axis=1) / values.std(axis=1))


def shifted_to(first_order: Policy, start: Policy, its_first_order: Policy) -> Policy:
    """``first_order`` plus the gap between a solution at other parameters and ``its_first_order``."""
    d, width = start.basis.arguments, len(first_order.levels)
    change = first_order.coefficients - its_first_order.coefficients
    to_z = np.vstack([np.eye(1, d + 1), start.basis.affine[:d]])
    coefficients = start.coefficients[:width].copy()
    coefficients[:, : d + 1] += np.linalg.solve(to_z.T, change.T).T
    guess = first_order.guess + start.guess - its_first_order.guess
    return replace(first_order, basis=start.basis, coefficients=coefficients, guess=guess)
