"""The shocks at which next quarter is solved: rules for integrating over N(0, I)."""

from itertools import combinations, product
from typing import NamedTuple

import numpy as np
from scipy.linalg import hadamard
from scipy.special import ndtri

from macrorisk.solvers.global_solver.cloud.linear import Linear

_MOST_FOR_DEGREE_FIVE = 5  # Shocks. The rule's nodes grow with their square, and its weights turn negative.
_PLANNING_HORIZON = (
    4  # Quarters. What moves a bound's gap a year ahead is the next most important mix of shocks.
)
_MOST_SLOPES = (
    30_000_000  # Each node holds a slope of each integrand in each W, and a yield curve has dozens.
)


class Rule(NamedTuple):
    """q nodes for each of m points.

    Attributes:
        shocks: (k, q, m).
        weights: (q,).
        controls: Further regressors with mean zero, which take up the rule's noise, (c, m).
    """

    shocks: np.ndarray
    weights: np.ndarray
    controls: np.ndarray


def rule_for(linear: Linear, points: int, rng: np.random.Generator) -> Rule:
    """Without a bound and with few shocks, a rule that is exact to degree five at every point.

    Otherwise the shocks are rotated so that the first ones move the bounds, and those get a product rule.
    In each of its cells the others are +1 or -1, and then all reversed. Their signs are random from point to
    point, and follow a Hadamard matrix from cell to cell, so that the product of two has a mean of zero at
    every point. With more such shocks than cells some share a row, and their products are the controls.

    A control takes up only a constant effect. That of two shocks together grows with volatility and near a
    bound, so leaving it to the regression makes a solution noisy just where a crisis takes the economy.
    """
    k, bounds = linear.impact.shape[1], len(linear.gaps)
    slopes = points * (2 * k**2 + 1) * len(linear.equations.integrands) ** 2
    if not k or (not bounds and k <= _MOST_FOR_DEGREE_FIVE and slopes <= _MOST_SLOPES):
        nodes, weights = degree_five(k)
        return Rule(np.repeat(nodes[:, :, None], points, axis=2), weights, np.empty((0, points)))
    leading = min(bounds, 2, k)
    signs = rng.choice([-1.0, 1.0], (k - leading, points))
    cells = list(product(_cell_means(8 if k == 1 else 4), repeat=leading))
    rows = np.arange(len(signs)) % len(cells)
    nodes_at = [
        np.vstack([np.outer(cell, np.ones(points)), side * flips[:, None] * signs])
        for cell, flips in zip(cells, hadamard(len(cells))[rows].T, strict=True)
        for side in ((1, -1) if len(signs) else (1,))
    ]
    shocks = np.tensordot(shock_axes(linear), np.stack(nodes_at, axis=1), 1)
    curved = bounds or not linear.equations.is_linear
    pairs = [
        signs[a] * signs[b] for a, b in combinations(range(len(signs)), 2) if curved and rows[a] == rows[b]
    ]
    return Rule(shocks, np.full(len(nodes_at), 1 / len(nodes_at)), np.reshape(pairs, (len(pairs), points)))


def shock_axes(linear: Linear) -> np.ndarray:
    """An orthogonal matrix whose first columns span the mixes of shocks that move the bounds' gaps."""
    later = linear.forecast(_PLANNING_HORIZON)[0] @ linear.shock_loading
    mixes = np.vstack([linear.gap_impact, later, np.eye(linear.impact.shape[1])])
    axes, triangle = np.linalg.qr(mixes[mixes.any(axis=1)].T)
    return np.asarray(axes * np.where(triangle.diagonal() < 0, -1, 1))


def _cell_means(count: int) -> np.ndarray:
    """The means of ``count`` equally likely cells, scaled to unit variance. They suit a kinked integrand."""
    means = -np.diff(np.exp(-(ndtri(np.linspace(0, 1, count + 1)) ** 2) / 2))
    return np.asarray(means / means.std())


def hermite(k: int, count: int) -> tuple[np.ndarray, np.ndarray]:
    """The product of Gauss-Hermite rules with ``count`` nodes: nodes (k, count^k) and weights."""
    nodes, weights = np.polynomial.hermite_e.hermegauss(count)
    choices = np.array(list(product(range(count), repeat=k)), dtype=int).reshape(count**k, k).T
    return nodes[choices], (weights / weights.sum())[choices].prod(axis=0)


def degree_five(k: int) -> tuple[np.ndarray, np.ndarray]:
    """Nodes (k, q) and weights: Gauss-Hermite for few shocks, and Stroud's (1971) 2 k^2 + 1 nodes beyond."""
    if k <= 2:
        return hermite(k, 5 if k == 1 else 3)
    axes, square = np.eye(k), k + 2
    rule = [(np.zeros(k), 2 / square)]
    rule += [(sign * square**0.5 * axis, (4 - k) / (2 * square**2)) for axis in axes for sign in (1, -1)]
    rule += [
        ((square / 2) ** 0.5 * (first * a + second * b), 1 / square**2)
        for a, b in combinations(axes, 2)
        for first, second in product((1, -1), repeat=2)
    ]
    nodes, weights = zip(*(entry for entry in rule if entry[1]), strict=True)
    return np.array(nodes).T, np.array(weights)


def orthogonal_signs(k: int) -> np.ndarray:
    """Equally weighted nodes (k, q) of +1 and -1, exact to degree three: a folded Hadamard matrix."""
    signs = hadamard(1 << max(k - 1, 0).bit_length(), float)[:k]
    return np.hstack([signs, -signs])


def stratified(k: int, count: int, rng: np.random.Generator) -> np.ndarray:
    """``count`` equally weighted nodes in mirrored pairs, spread evenly on each axis, with covariance I."""
    half = ndtri((np.arange(count // 2) + count // 2 + 0.5) / count)
    nodes = np.array([rng.permutation(half) * rng.choice([-1, 1], len(half)) for _ in range(k)]).reshape(
        k, len(half)
    )
    nodes = np.hstack([nodes, -nodes])
    return np.asarray(np.linalg.solve(np.linalg.cholesky(nodes @ nodes.T / count), nodes))
