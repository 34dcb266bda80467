"""The features on which expectations are regressed: a polynomial, and ramps that carry the bounds.

A polynomial cannot bend sharply enough where a bound comes into sight, and one of high degree explodes beyond
the cloud. A ramp log(1 + exp(x)) bends at x = 0 and goes on as a straight line.
"""

import functools
from collections import Counter
from dataclasses import dataclass
from itertools import combinations_with_replacement

import numpy as np


@functools.cache
def _monomials(arguments: int, degree: int) -> dict[tuple[int, ...], int]:
    """The place of each monomial, which is written as the sorted tuple of its factors."""
    choices = (combinations_with_replacement(range(arguments), count) for count in range(degree + 1))
    return {factors: place for place, factors in enumerate(each for choice in choices for each in choice)}


@dataclass(frozen=True, eq=False)
class Basis:
    """The complete polynomial of ``degree`` in z, and a ramp in each x, where (z, x) = affine @ (1, y).

    Attributes:
        affine: (d + ramps, 1 + d), for d arguments y. The z have unit covariance on the cloud.
    """

    affine: np.ndarray
    degree: int

    @property
    def arguments(self) -> int:
        return int(self.affine.shape[1]) - 1

    @property
    def ramps(self) -> int:
        return len(self.affine) - self.arguments

    @property
    def monomials(self) -> int:
        return len(_monomials(self.arguments, self.degree))

    @property
    def lower(self) -> int:
        """The count of the monomials below the highest degree, which come first."""
        return len(_monomials(self.arguments, self.degree - 1))

    @functools.cached_property
    def parents(self) -> np.ndarray:
        """Each monomial but the constant is an earlier one times a z: their places, (monomials, 2)."""
        places = _monomials(self.arguments, self.degree)
        return np.array([(places[factors[1:]], factors[0]) if factors else (0, 0) for factors in places])

    def features(self, y: np.ndarray) -> np.ndarray:
        """(monomials + ramps, m) at the columns of y (d, m)."""
        mapped = self.affine[:, :1] + self.affine[:, 1:] @ y
        features = np.ones((self.monomials + self.ramps, y.shape[1]))
        for place, (parent, argument) in enumerate(self.parents.tolist()[1:], 1):
            np.multiply(features[parent], mapped[argument], out=features[place])
        x = mapped[self.arguments :]
        features[self.monomials :] = np.maximum(x, 0) + np.log(1 + np.exp(-np.abs(x)))
        return features

    @functools.cached_property
    def derivatives(self) -> np.ndarray:
        """D (features, d, ramps + lower): the slopes in y are D times (logistic(x), lower monomials)."""
        places, slopes = _monomials(self.arguments, self.degree), self.affine[:, 1:]
        table = np.zeros((self.monomials + self.ramps, self.arguments, self.ramps + self.lower))
        for factors, place in places.items():
            for factor, power in Counter(factors).items():
                at = factors.index(factor)
                table[place, :, self.ramps + places[factors[:at] + factors[at + 1 :]]] = (
                    power * slopes[factor]
                )
        for ramp in range(self.ramps):
            table[self.monomials + ramp, :, ramp] = slopes[self.arguments + ramp]
        return table


def basis_on(points: np.ndarray, degree: int, ramps: np.ndarray) -> Basis:
    """The basis for a cloud of ``points`` (d, m). ``ramps`` (r, 1 + d) are the last rows of ``affine``."""
    mean = points.mean(axis=1, keepdims=True)
    centred = points - mean
    whiten = np.linalg.inv(np.linalg.cholesky(centred @ centred.T / points.shape[1]))
    return Basis(np.vstack([np.hstack([-whiten @ mean, whiten]), ramps]), degree)
