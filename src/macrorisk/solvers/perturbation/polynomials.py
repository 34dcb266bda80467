"""Truncated polynomials in several variables, held as one coefficient for each monomial.

A monomial is the sorted tuple of its factors: ``(0, 0, 2)`` is ``x0^2 x2``. Holding each monomial once makes
use of the symmetry of higher derivatives: third order in 11 variables has 286 coefficients, not 1,331.
"""

from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple

import numpy as np

from macrorisk.kernels.cache import kernel

Monomial = tuple[int, ...]


class Products(NamedTuple):
    """A multiplication table: monomial ``i`` times ``right[p]`` is ``result[p]``.

    ``p`` runs from ``first[i]`` to ``first[i + 1]``, and starts with the constant.
    """

    first: np.ndarray
    right: np.ndarray
    result: np.ndarray
    degrees: np.ndarray


class Basis:
    """The monomials up to the degree ``order``, where variable ``v`` counts for ``weights[v]`` degrees.

    They are sorted by degree and then lexicographically. ``keep`` may drop more of them, provided that it
    drops every multiple of a monomial that it drops.
    """

    def __init__(
        self, weights: Sequence[int], order: int, keep: Callable[[Monomial], bool] = lambda monomial: True
    ) -> None:
        found: list[tuple[int, Monomial]] = [(0, ())]
        for degree, monomial in found:
            for variable in range(monomial[-1] if monomial else 0, len(weights)):
                if degree + weights[variable] <= order and keep((*monomial, variable)):
                    found.append((degree + weights[variable], (*monomial, variable)))
        found.sort()
        self.order = order
        self.monomials = [monomial for _, monomial in found]
        self.degrees = np.array([degree for degree, _ in found])
        self._counts = self.degrees.searchsorted(range(order + 2)).tolist()
        self.index = {monomial: position for position, monomial in enumerate(self.monomials)}
        #: Each monomial but the constant is ``parents[i]`` times the variable ``factors[i]``.
        self.parents = self.positions(monomial[:-1] for monomial in self.monomials)
        self.factors = np.array([monomial[-1] if monomial else 0 for monomial in self.monomials])
        self.products = self._multiplication_table()

    def __len__(self) -> int:
        return len(self.monomials)

    def positions(self, monomials: Iterable[Monomial]) -> np.ndarray:
        return np.array([self.index[monomial] for monomial in monomials], dtype=np.int64)

    def count(self, degree: int) -> int:
        """The number of monomials up to ``degree``."""
        return int(self._counts[degree + 1])

    def span(self, degree: int) -> slice:
        """The monomials of exactly ``degree``."""
        return slice(self._counts[degree], self._counts[degree + 1])

    def variables(self, variables: Sequence[int]) -> np.ndarray:
        """The polynomials that are these variables themselves; zero for one that the basis drops."""
        polynomials = np.zeros((len(variables), len(self)))
        for row, variable in enumerate(variables):
            if (variable,) in self.index:
                polynomials[row, self.index[variable,]] = 1.0
        return polynomials

    def evaluate(self, points: np.ndarray) -> np.ndarray:
        """The value of each monomial at ``points``, which is (variables, ...)."""
        values = np.ones((len(self), *points.shape[1:]))
        for i in range(1, len(self)):
            values[i] = values[self.parents[i]] * points[self.factors[i]]
        return values

    def substitute(self, arguments: np.ndarray, target: "Basis", degree: int | None = None) -> np.ndarray:
        """Each monomial up to ``degree``, with polynomials of ``target`` in place of its variables.

        ``arguments`` is (variables, len(target)), and the result is (monomials, len(target)).
        """
        count = len(self) if degree is None else self.count(degree)
        powers = np.zeros((count, len(target)), dtype=arguments.dtype)
        _fill_powers(self.parents, self.factors, arguments, target.products, powers)
        return powers

    def _multiplication_table(self) -> Products:
        first, right, result = [0], [], []
        for degree, left in zip(self.degrees, self.monomials, strict=True):
            for position in range(self.count(self.order - degree)):
                product = self.index.get(tuple(sorted(left + self.monomials[position])))
                if product is not None:
                    right.append(position)
                    result.append(product)
            first.append(len(right))
        indices = (np.array(values, dtype=np.uint32) for values in (first, right, result))
        return Products(next(indices), next(indices), next(indices), self.degrees.astype(float))


@kernel
def add_product(left: np.ndarray, right: np.ndarray, products: Products, out: np.ndarray) -> None:
    """``out += left * right``. Zeros of ``left`` cost nothing, so it should be the sparser of the two."""
    first, columns, result, _ = products
    for i in range(len(left)):
        coefficient = left[i]
        if coefficient != 0:
            for p in range(first[i], first[i + 1]):
                out[result[p]] += coefficient * right[columns[p]]


@kernel
def _fill_powers(
    parents: np.ndarray, factors: np.ndarray, arguments: np.ndarray, products: Products, powers: np.ndarray
) -> None:
    powers[0, 0] = 1.0
    for i in range(1, len(powers)):
        add_product(powers[parents[i]], arguments[factors[i]], products, powers[i])
