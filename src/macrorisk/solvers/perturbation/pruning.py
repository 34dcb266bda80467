"""The pruned state space of Andreasen, Fernandez-Villaverde and Rubio-Ramirez (2018), at any order.

The states are split into parts, ``s = s1 + s2 + ...``, where part k counts for k degrees, and the shocks and
``sigma`` for one. Part k of the next state takes the terms of degree k of the policy, and higher terms are
dropped. Paths are then stable whenever the first order is. The monomials of the parts and the shocks are
called features here. Variables are linear in them, and so are their own expectations for next period, which
gives means and impulse responses in closed form.
"""

from collections import Counter
from functools import cache
from math import factorial, prod

import numpy as np
from scipy.sparse import csr_array

from macrorisk.solvers.perturbation.layout import Layout
from macrorisk.solvers.perturbation.polynomials import Basis, Monomial


class Features:
    """The monomials of ``(s1, u, s2, s3, ...)``, and how they relate to the policy and to the state.

    The ``merged`` shocks appear in no product.
    """

    def __init__(self, layout: Layout, merged: tuple[int, ...]) -> None:
        states, size, order = layout.state_count, layout.size, layout.order
        weights = [1] * size + [part for part in range(2, order + 1) for _ in range(states)]
        alone = {states + shock for shock in merged}
        self.basis = Basis(weights, order, lambda monomial: len(monomial) == 1 or alone.isdisjoint(monomial))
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

    def coefficients(self, policy: np.ndarray, states: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The variables' coefficients on the features, and the next state's: (parts, states, features)."""
        parts = policy[:, self.columns] * self.counts
        loadings = np.ascontiguousarray(parts.sum(axis=1))
        loadings[:, 0] += policy[:, 0]
        return loadings, np.ascontiguousarray(parts[states].transpose(1, 0, 2))


class ClosedForms:
    """Expectations under a pruned policy, in the units of the expansion."""

    def __init__(self, layout: Layout, policy: np.ndarray, states: np.ndarray) -> None:
        self._layout = layout
        self._features = features = features_of(layout, ())
        self._loadings, transition = features.coefficients(policy, states)
        # Next period's monomials of the state, in terms of this period's features.
        self._next_monomials = features.of_state.substitute(
            transition.reshape(-1, len(features.basis)), features.basis
        )

    def means(self) -> np.ndarray:
        """The unconditional means of the variables."""
        features = self._features
        rows = np.arange(len(features.basis))
        averaging = csr_array((features.moments, (rows, features.state_parts)))
        transition = self._next_monomials @ averaging
        monomials = np.linalg.solve(np.eye(len(transition) - 1) - transition[1:, 1:], transition[1:, 0])
        return np.asarray(self._loadings @ (averaging @ np.r_[1.0, monomials]))

    def responses(
        self, states: np.ndarray, shock: int, size: float, horizon: int, weights: np.ndarray | None = None
    ) -> np.ndarray:
        """``E[y | state, shock = size] - E[y | state]`` from the impact on, (horizon, variables).

        The response is averaged over the columns of ``states``, with optional ``weights``. All other shocks,
        in the period of the impact and later, are integrated out.
        """
        moments = _given_shock(self._layout, shock, size) - self._features.moments
        return self._expected(states, moments, horizon, weights)

    def forecasts(self, states: np.ndarray, horizon: int, weights: np.ndarray | None = None) -> np.ndarray:
        """``E[y | state]`` from the next period on, (horizon, variables), averaged like the responses."""
        return self._expected(states, self._features.moments, horizon, weights)

    def _expected(
        self, states: np.ndarray, moments: np.ndarray, horizon: int, weights: np.ndarray | None
    ) -> np.ndarray:
        """The expected path when the first period's products of shocks have these ``moments``."""
        features = self._features
        monomials = features.of_state.evaluate(
            states.reshape(len(states), -1) if len(states) else np.zeros((0, 1))
        )
        start = monomials.mean(axis=1) if weights is None else monomials @ (weights / weights.sum())
        path = np.empty((horizon, len(moments)))
        path[0] = moments * start[features.state_parts]
        for period in range(1, horizon):
            path[period] = features.moments * (self._next_monomials @ path[period - 1])[features.state_parts]
        return np.asarray(path @ self._loadings.T)


@cache
def features_of(layout: Layout, merged: tuple[int, ...]) -> Features:
    """The features of ``layout``, built once."""
    return Features(layout, merged)


def _given_shock(layout: Layout, shock: int, size: float) -> np.ndarray:
    """The expectation of each feature's shocks when one of them is known to equal ``size``."""
    parts = features_of(layout, ()).shock_parts
    moments = {
        part: size ** part.count(shock) * layout.moment(tuple(other for other in part if other != shock))
        for part in set(parts)
    }
    return np.array([moments[part] for part in parts])


def _repeats(monomial: Monomial) -> int:
    return prod(factorial(power) for power in Counter(monomial).values())
