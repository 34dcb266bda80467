"""The pruned state space of Andreasen, Fernandez-Villaverde and Rubio-Ramirez (2018), at any order.

The states are split into parts, ``s = s1 + s2 + ...``, where part k counts for k degrees, and the shocks and
``sigma`` for one. Part k of the next state takes the terms of degree k of the policy, and higher terms are
dropped. Paths are then stable whenever the first order is. The monomials of the parts and the shocks are
called features here. Variables are linear in them, and so are their own expectations for next period, which
gives means and impulse responses in closed form.
"""

from collections import Counter
from functools import cache, cached_property
from math import factorial, prod
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array

from macrorisk.kernels.cache import kernel
from macrorisk.solvers.perturbation.layout import Layout
from macrorisk.solvers.perturbation.polynomials import Basis, Monomial

#: Long paths are simulated this many periods at a time, so that their features stay in the cache.
_PERIODS_AT_ONCE = 64


class Features:
    """The monomials of ``(s1, u, s2, s3, ...)``, and how they relate to the policy and to the state."""

    def __init__(self, layout: Layout) -> None:
        states, size, order = layout.state_count, layout.size, layout.order
        weights = [1] * size + [part for part in range(2, order + 1) for _ in range(states)]
        self.basis = Basis(weights, order)
        self.of_state = Basis(weights[:states] + weights[size:], order)
        arguments = [*range(size), *list(range(states)) * (order - 1)]
        monomials = self.basis.monomials

        #: Feature f in part k has the policy's coefficient ``columns[k - 1, f]``, times ``counts[k - 1, f]``.
        self.columns = np.zeros((order, len(monomials)), dtype=np.int64)
        self.counts = np.zeros((order, len(monomials)))
        for f, (monomial, degree) in enumerate(zip(monomials, self.basis.degrees, strict=True)):
            merged = tuple(sorted(arguments[variable] for variable in monomial))
            for power, sigma in layout.sigma.items():
                if 1 <= degree + power <= order:
                    self.columns[degree + power - 1, f] = layout.policy.index[merged + sigma]
                    self.counts[degree + power - 1, f] = _repeats(merged) / _repeats(monomial)

        #: Each feature is a monomial of the state times a product of shocks.
        self.shock_parts = [tuple(v - states for v in m if states <= v < size) for m in monomials]
        self.state_parts = self.of_state.positions(
            tuple(v if v < states else v - layout.shock_count for v in m if not states <= v < size)
            for m in monomials
        )
        self.moments = np.array([layout.moment(shocks) for shocks in self.shock_parts])
        #: The feature that is each entry of the state, and then each shock.
        entries = [*range(states), *range(size, len(weights)), *range(states, size)]
        self.inputs = self.basis.positions((variable,) for variable in entries)
        self.factors = self.basis.positions(monomial[-1:] for monomial in monomials)
        self.ends = np.array([self.basis.count(part) for part in range(1, order + 1)])


class Recursion(NamedTuple):
    """What :func:`advance` needs: the tables of :class:`Features`, and the states' coefficients.

    ``transition`` is (parts, states, features).
    """

    inputs: np.ndarray
    parents: np.ndarray
    factors: np.ndarray
    ends: np.ndarray
    transition: np.ndarray


class PrunedPolicy:
    """A pruned policy. Its variables are in the units of the expansion, logs or levels."""

    def __init__(self, layout: Layout, policy: np.ndarray, states: np.ndarray) -> None:
        self._layout = layout
        self._features = features = _features_of(layout)
        parts = policy[:, features.columns] * features.counts
        #: The variables' coefficients on the features, (variables, features).
        self.loadings: np.ndarray = parts.sum(axis=1)
        self.loadings[:, 0] += policy[:, 0]
        transition = np.ascontiguousarray(parts[states].transpose(1, 0, 2))
        parents = features.basis.parents
        self.recursion = Recursion(features.inputs, parents, features.factors, features.ends, transition)

    def path(
        self, start: np.ndarray, shocks: np.ndarray, variables: np.ndarray | slice = slice(None)
    ) -> tuple[np.ndarray, np.ndarray]:
        """One path from the state ``start`` under ``shocks``, (periods, shocks).

        Returns the state at the end of each period and the chosen variables, with a row for each period.
        """
        shocks = np.ascontiguousarray(shocks, dtype=float)
        return _path(self.recursion, self.loadings[variables], np.array(start, dtype=float), shocks)

    def means(self) -> np.ndarray:
        """The unconditional means of the variables."""
        features = self._features
        rows = np.arange(len(features.basis))
        averaging = csr_array((features.moments, (rows, features.state_parts)))
        transition = self._next_monomials @ averaging
        monomials = np.linalg.solve(np.eye(len(transition) - 1) - transition[1:, 1:], transition[1:, 0])
        return np.asarray(self.loadings @ (averaging @ np.r_[1.0, monomials]))

    def responses(
        self, states: np.ndarray, shock: int, size: float, horizon: int, weights: np.ndarray | None = None
    ) -> np.ndarray:
        """``E[y | state, shock = size] - E[y | state]`` from the impact on, (horizon, variables).

        The response is averaged over the rows of ``states``, with optional ``weights``. All the other shocks,
        in the period of the impact and later, are integrated out.
        """
        features = self._features
        monomials = features.of_state.evaluate(np.ascontiguousarray(np.atleast_2d(states).T))
        start = monomials.mean(axis=1) if weights is None else monomials @ (weights / weights.sum())
        gap = (_given_shock(self._layout, shock, size) - features.moments) * start[features.state_parts]
        gaps = np.empty((horizon, len(gap)))
        for period in range(horizon):
            gaps[period] = gap
            gap = features.moments * (self._next_monomials @ gap)[features.state_parts]
        return np.asarray(gaps @ self.loadings.T)

    @cached_property
    def _next_monomials(self) -> np.ndarray:
        """Next period's monomials of the state in terms of this period's features."""
        features = self._features
        parts = self.recursion.transition.reshape(-1, len(features.basis))
        return features.of_state.substitute(parts, features.basis)


@cache
def _features_of(layout: Layout) -> Features:
    return Features(layout)


def _given_shock(layout: Layout, shock: int, size: float) -> np.ndarray:
    """The expectation of each feature's shocks when one of them is known to equal ``size``."""
    parts = _features_of(layout).shock_parts
    moments = {
        part: size ** part.count(shock) * layout.moment(tuple(other for other in part if other != shock))
        for part in set(parts)
    }
    return np.array([moments[part] for part in parts])


def _repeats(monomial: Monomial) -> int:
    return prod(factorial(power) for power in Counter(monomial).values())


@kernel(fastmath={"contract"})
def advance(recursion: Recursion, features: np.ndarray, next_states: np.ndarray, chained: bool) -> None:
    """Complete ``features``, (features, columns), whose states and shocks are set, and fill ``next_states``.

    The columns are separate paths or, if ``chained``, consecutive periods of which only the first has its
    state set. The products in part k hold lower parts only, so each part is formed for all periods at once and
    only its linear recursion goes period by period.
    """
    inputs, parents, factors, ends, transition = recursion
    count, columns = transition.shape[1], features.shape[1]
    first = 1
    for part in range(len(ends)):
        for f in range(first, ends[part]):
            if parents[f] > 0:
                out, parent, factor = features[f], features[parents[f]], features[factors[f]]
                for column in range(columns):
                    out[column] = parent[column] * factor[column]
        first = ends[part]
        own, following = (
            inputs[part * count : (part + 1) * count],
            next_states[part * count : (part + 1) * count],
        )
        if chained:
            for f in own:
                features[f, 1:] = 0.0
        np.dot(np.ascontiguousarray(transition[part, :, :first]), features[:first], following)
        if chained:
            for column in range(1, columns):
                for j in range(count):
                    lagged = following[j, column - 1]
                    features[own[j], column] = lagged
                    for i in range(count):
                        following[i, column] += transition[part, i, own[j]] * lagged


@kernel
def _path(
    recursion: Recursion, loadings: np.ndarray, start: np.ndarray, shocks: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    inputs, size, width = recursion.inputs, len(start), _PERIODS_AT_ONCE
    states, variables = np.empty((len(shocks), size)), np.empty((len(shocks), len(loadings)))
    features = np.ones((loadings.shape[1], width))
    following, values = np.empty((size, width)), np.empty((len(loadings), width))
    for first in range(0, len(shocks), width):
        periods = min(width, len(shocks) - first)
        for i in range(size):
            features[inputs[i], 0] = states[first - 1, i] if first else start[i]
        for i in range(shocks.shape[1]):
            for t in range(periods):
                features[inputs[size + i], t] = shocks[first + t, i]
        advance(recursion, features, following, True)
        np.dot(loadings, features, values)
        for t in range(periods):
            for i in range(size):
                states[first + t, i] = following[i, t]
            for i in range(len(loadings)):
                variables[first + t, i] = values[i, t]
    return states, variables
