"""Where each coefficient of an expansion lives. It depends on a model's dimensions, not on its equations.

The policy is a polynomial in ``x = (s(-1), u)``, the lagged states and the current shocks, and in the scale
``sigma`` of future shocks. No term is linear in ``sigma``, so its square and its cube serve as two variables
of degrees 2 and 3. The residuals also depend on next period's shocks ``e``, and the expectation replaces
each product of those by its moment times the matching power of ``sigma``.
"""

from collections import Counter
from functools import lru_cache
from math import comb, prod
from typing import NamedTuple

import numpy as np

from macrorisk import limits
from macrorisk.solvers.perturbation.polynomials import Basis, Monomial

HIGHEST_ORDER = 4
MAX_MONOMIALS = 50_000  # Bounds the memory: the transition's Kronecker powers grow with its square.


class Block(NamedTuple):
    """The policy's coefficients on the monomials of ``degree`` in ``x``, times one power of ``sigma``.

    ``columns`` are their places in the policy, and ``of_states`` picks those without a shock from among them.
    ``averaging`` takes a policy to the expectation of its terms in shocks that has this power of ``sigma``.
    """

    degree: int
    sigma_power: int
    columns: np.ndarray
    of_states: np.ndarray
    averaging: np.ndarray


class Stage(NamedTuple):
    """What finding the terms of one order needs.

    The residuals are polynomials of ``basis``, in which the policy's monomials lie at ``embedding``.
    ``expectation`` takes their terms at ``random``, which hold future shocks, to terms of the policy.
    """

    basis: Basis
    embedding: np.ndarray
    current: np.ndarray
    future: np.ndarray
    random: np.ndarray
    expectation: np.ndarray
    blocks: list[Block]


class Layout:
    """The bases and index tables for ``states`` states and one shock for each entry of ``skewness``."""

    def __init__(self, states: int, skewness: tuple[float, ...], order: int) -> None:
        self.state_count, self.shock_count, self.order = states, len(skewness), order
        self.size = states + len(skewness)
        self._moments = [(1.0, 0.0, 1.0, third, 3.0) for third in skewness]
        self._weights = [1] * self.size + [2, 3]
        #: The monomials that stand for the powers of sigma.
        self.sigma: dict[int, Monomial] = {0: (), 2: (self.size,), 3: (self.size + 1,), 4: (self.size,) * 2}
        self._powers = [power for power in self.sigma if power != 3 or any(skewness)]
        self.states = Basis([1] * states, order)
        self.arguments = Basis([1] * self.size, order)
        self.policy = Basis(self._weights, order)
        self.stages = [self._stage(degree) for degree in range(2, order + 1)]

    def moment(self, shocks: Monomial) -> float:
        """The expectation of a product of shocks, numbered from zero."""
        return prod(self._moments[shock][power] for shock, power in Counter(shocks).items())

    def _expected(self, monomial: Monomial, first_shock: int) -> tuple[float, int]:
        """The moment of the shocks in ``monomial``, and the policy's monomial that its expectation has."""
        numbers = range(first_shock, first_shock + self.shock_count)
        shocks = tuple(variable - first_shock for variable in monomial if variable in numbers)
        moment = self.moment(shocks) if shocks else 0.0
        if not moment:
            return 0.0, 0
        others = tuple(variable for variable in monomial if variable not in numbers)
        return moment, self.policy.index[tuple(sorted(others + self.sigma[len(shocks)]))]

    def _stage(self, order: int) -> Stage:
        first_shock = len(self._weights)
        weights = self._weights + [1] * self.shock_count

        def can_have_a_moment(monomial: Monomial) -> bool:
            lone = sum(variable >= first_shock and monomial.count(variable) == 1 for variable in monomial)
            return sum(weights[variable] for variable in monomial) + lone <= order

        basis = Basis(weights, order, can_have_a_moment)
        terms = {
            i: self._expected(basis.monomials[i], first_shock) for i in range(len(basis))[basis.span(order)]
        }
        random = [i for i, (moment, _) in terms.items() if moment]
        expectation = np.zeros((len(random), self.policy.count(order)))
        for row, i in enumerate(random):
            expectation[row, terms[i][1]] = terms[i][0]
        return Stage(
            basis,
            embedding=basis.positions(self.policy.monomials[: self.policy.count(order)]),
            current=basis.variables(range(self.size)),
            future=basis.variables([*range(first_shock, len(weights)), self.size, self.size + 1]),
            random=np.array(random, dtype=np.int64),
            expectation=expectation,
            blocks=[self._block(order - power, power) for power in self._powers if power <= order],
        )

    def _block(self, degree: int, sigma_power: int) -> Block:
        span = self.arguments.span(degree)
        columns = self.policy.positions(m + self.sigma[sigma_power] for m in self.arguments.monomials[span])
        of_states = self.arguments.positions(self.states.monomials[self.states.span(degree)]) - span.start
        targets = {column: position for position, column in enumerate(columns[of_states])}
        averaging = np.zeros((len(self.policy), len(targets) if sigma_power else 0))
        for row, monomial in enumerate(self.policy.monomials):
            moment, target = self._expected(monomial, self.state_count)
            if moment and target in targets:
                averaging[row, targets[target]] = moment
        return Block(degree, sigma_power, columns, of_states, averaging)


@lru_cache(maxsize=16)
def layout_for(states: int, skewness: tuple[float, ...], order: int) -> Layout:
    """The layout of these dimensions, built once."""
    count = comb(states + len(skewness) + order, order)
    # The Kronecker powers of the transition take most of the memory.
    limits.require(
        "Taylor terms a variable", count, MAX_MONOMIALS, 64.0 * count * comb(states + order, order)
    )
    return Layout(states, skewness, order)
