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
from macrorisk.kernels.lanes import broadcast, exp, load, store
from macrorisk.kernels.vector_math import LANES
from macrorisk.solvers.perturbation.layout import Layout
from macrorisk.solvers.perturbation.polynomials import Basis, Monomial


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
        self.loadings = np.ascontiguousarray(parts.sum(axis=1))
        self.loadings[:, 0] += policy[:, 0]
        transition = np.ascontiguousarray(parts[states].transpose(1, 0, 2))
        parents = features.basis.parents
        self.recursion = Recursion(features.inputs, parents, features.factors, features.ends, transition)

    def path(
        self,
        start: np.ndarray,
        shocks: np.ndarray,
        variables: np.ndarray,
        in_logs: np.ndarray | None = None,
    ) -> tuple[np.ndarray, np.ndarray]:
        """One path from the state ``start`` under ``shocks``, (periods, shocks).

        Returns the state at the end of each period and the ``variables`` of these rows, both with a column
        for each period. Those marked ``in_logs`` are turned into levels.
        """
        periods = len(shocks)
        padded = np.zeros((shocks.shape[1], -(-periods // LANES) * LANES))
        padded[:, :periods] = shocks.T
        states, values = np.empty((len(start), padded.shape[1])), np.empty((len(variables), padded.shape[1]))
        flags = np.zeros(len(variables)) if in_logs is None else in_logs.astype(float)
        _path(
            self.recursion,
            self.loadings[variables],
            flags,
            np.array(start, dtype=float),
            padded,
            states,
            values,
        )
        return states[:, :periods], values[:, :periods]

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

        The response is averaged over the columns of ``states``, with optional ``weights``. All other shocks,
        in the period of the impact and later, are integrated out.
        """
        features = self._features
        monomials = features.of_state.evaluate(
            states.reshape(len(states), -1) if len(states) else np.zeros((0, 1))
        )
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


@kernel
def _combine(coefficients: np.ndarray, count: int, features: np.ndarray, out: np.ndarray) -> None:
    """``out = coefficients[:, :count] @ features[:count]`` for ``LANES`` columns, four rows at a time."""
    last = len(coefficients) - 1
    for i in range(0, last + 1, 4):
        j, k, m = min(i + 1, last), min(i + 2, last), min(i + 3, last)
        row_i, row_j, row_k, row_m = coefficients[i], coefficients[j], coefficients[k], coefficients[m]
        sum_i = sum_j = sum_k = sum_m = broadcast(0.0)
        for f in range(count):
            feature = load(features, f * LANES)
            sum_i += row_i[f] * feature
            sum_j += row_j[f] * feature
            sum_k += row_k[f] * feature
            sum_m += row_m[f] * feature
        store(out, i * LANES, sum_i)
        store(out, j * LANES, sum_j)
        store(out, k * LANES, sum_k)
        store(out, m * LANES, sum_m)


@kernel
def aligned_rows(rows: int) -> np.ndarray:
    """Ones, (rows, LANES), that start on a cache line; loads that straddle two take twice as long."""
    memory = np.empty(rows * LANES + 8)
    first = (-(memory.ctypes.data // 8)) % 8
    for i in range(len(memory)):
        memory[i] = 1.0
    return memory[first : first + rows * LANES].reshape(rows, LANES)


@kernel
def advance(
    recursion: Recursion,
    loadings: np.ndarray,
    in_logs: np.ndarray,
    chained: bool,
    features: np.ndarray,
    next_states: np.ndarray,
    values: np.ndarray,
) -> None:
    """Complete ``features`` from its constant, states and shocks; fill ``next_states`` and ``values``.

    All three have ``LANES`` columns. These are separate paths or, if ``chained``, consecutive periods of
    which only the first has its state set. The products in part k hold lower parts only, so each part is
    formed for all periods at once and only its linear recursion goes period by period.
    """
    inputs, parents, factors, ends, transition = recursion
    count = transition.shape[1]
    first = 1
    for part in range(len(ends)):
        for f in range(first, ends[part]):
            store(
                features, f * LANES, load(features, parents[f] * LANES) * load(features, factors[f] * LANES)
            )
        first = ends[part]
        own, following = (
            inputs[part * count : (part + 1) * count],
            next_states[part * count : (part + 1) * count],
        )
        if chained:
            for f in own:
                for column in range(1, LANES):
                    features[f, column] = 0.0
        _combine(transition[part], first, features, following)
        if chained:
            for column in range(1, LANES):
                for i in range(count):
                    features[own[i], column] = following[i, column - 1]
                    value = following[i, column]
                    for j in range(count):
                        value += transition[part, i, own[j]] * following[j, column - 1]
                    following[i, column] = value
    _combine(loadings, first, features, values)
    for i in range(len(values)):
        if in_logs[i]:
            store(values, i * LANES, exp(load(values, i * LANES)))


@kernel
def _path(
    recursion: Recursion,
    loadings: np.ndarray,
    in_logs: np.ndarray,
    start: np.ndarray,
    shocks: np.ndarray,
    states: np.ndarray,
    variables: np.ndarray,
) -> None:
    inputs, size, periods = recursion.inputs, len(start), shocks.shape[1]
    features, following, values = (
        aligned_rows(loadings.shape[1]),
        aligned_rows(size),
        aligned_rows(len(loadings)),
    )
    for first in range(0, periods, LANES):
        for i in range(size):
            features[inputs[i], 0] = following[i, LANES - 1] if first else start[i]
        for i in range(len(shocks)):
            store(features, inputs[size + i] * LANES, load(shocks, i * periods + first))
        advance(recursion, loadings, in_logs, np.bool_(True), features, following, values)
        for i in range(size):
            store(states, i * periods + first, load(following, i * LANES))
        for i in range(len(values)):
            store(variables, i * periods + first, load(values, i * LANES))
