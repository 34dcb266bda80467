"""A mixture of Student t distributions in the sampler's coordinates, and a move that leaves it invariant."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np


@dataclass(frozen=True)
class Mixture:
    """K components in d dimensions.

    Attributes:
        shares: (K,), which sum to one.
        centres: (K, d).
        factors: (K, d, d), lower triangular. A component's scale matrix is ``factor @ factor.T``.
        freedoms: (K,), the degrees of freedom.
    """

    shares: np.ndarray
    centres: np.ndarray
    factors: np.ndarray
    freedoms: np.ndarray

    @property
    def size(self) -> int:
        """The dimension."""
        return int(self.centres.shape[1])

    @cached_property
    def _inverses(self) -> np.ndarray:
        return np.linalg.inv(self.factors)

    @cached_property
    def _constants(self) -> np.ndarray:
        gammas = [math.lgamma((each + self.size) / 2) - math.lgamma(each / 2) for each in self.freedoms]
        volumes = np.log(self.factors.diagonal(axis1=1, axis2=2)).sum(axis=1)
        return np.asarray(
            np.log(self.shares) + gammas - self.size / 2 * np.log(np.pi * self.freedoms) - volumes
        )

    def _squared_distances(self, points: np.ndarray) -> np.ndarray:
        """From each centre to each of the ``points`` (n, d), in units of that component's scale: (K, n)."""
        whitened = (points - self.centres[:, None]) @ self._inverses.mT
        return np.asarray(np.einsum("knd,knd->kn", whitened, whitened))

    def log_density(self, points: np.ndarray) -> np.ndarray:
        """The normalized log density (n,)."""
        return self._weigh(self._squared_distances(points))[1]

    def memberships(self, points: np.ndarray) -> np.ndarray:
        """The probability (K, n) that each point came from each component."""
        return self._weigh(self._squared_distances(points))[0]

    def _weigh(self, squared_distances: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The memberships and the log density."""
        freedoms = self.freedoms[:, None]
        parts = self._constants[:, None] - (freedoms + self.size) / 2 * np.log1p(squared_distances / freedoms)
        top = parts.max(axis=0)
        odds = np.exp(parts - top)
        totals = odds.sum(axis=0)
        return odds / totals, top + np.log(totals)

    def draw(self, rng: np.random.Generator, count: int) -> np.ndarray:
        """``count`` independent draws."""
        components = rng.choice(len(self.shares), count, p=self.shares)
        freedoms = self.freedoms[components]
        return self.centres[components] + self._noise(rng, components, freedoms / rng.chisquare(freedoms))

    def step(
        self, rng: np.random.Generator, points: np.ndarray, strides: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray]:
        """Where each point goes by a move that is reversible for the mixture, and the log density it leaves.

        A stride b of 1 is an independent draw, which can cross to another mode. For b < 1 a component is
        chosen by its probability given the point, and the whitened point z takes a Crank-Nicolson step:

            z' = sqrt(1 - b^2) z + b sqrt((v + |z|^2) / chi2(v + d)) N(0, I).
        """
        squares = self._squared_distances(points)
        memberships, log_density = self._weigh(squares)
        local = strides < 1
        odds = np.where(local, memberships, self.shares[:, None])
        components = (odds[:-1].cumsum(axis=0) < rng.random(len(points))).sum(axis=0)
        freedoms, centres = self.freedoms[components], self.centres[components]
        own_squares = squares[components, np.arange(len(points))]
        variances = (freedoms + local * own_squares) / rng.chisquare(freedoms + local * self.size)
        kept = np.sqrt(1 - strides**2)[:, None] * (points - centres)
        return centres + kept + self._noise(rng, components, strides**2 * variances), log_density

    def _noise(self, rng: np.random.Generator, components: np.ndarray, variances: np.ndarray) -> np.ndarray:
        """For each row, a normal draw with its component's scale matrix times its variance."""
        noise = np.sqrt(variances)[:, None] * rng.standard_normal((len(components), self.size))
        return np.asarray((noise @ self.factors.mT)[components, np.arange(len(components))])
