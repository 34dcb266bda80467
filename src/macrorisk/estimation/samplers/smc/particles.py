"""Particles that move together, by Metropolis-Hastings steps around a fitted density.

They aim at  base^(1 - power) * posterior^power,  where the *base* is the prior or a cheap model's posterior.
A particle's *gain* is the log of posterior over base. It holds the particle's own estimate of a noisy
likelihood, which is replaced only with the particle; that makes the moves exact (Andrieu and Roberts, 2009).
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from macrorisk.estimation.approximation import Approximation, approximate
from macrorisk.estimation.target import Target

# These constants set the cost of a run. Its moves are exact whatever they are.
_STRIDES = np.array([1.0, 0.85, 0.7, 0.5, 0.35, 0.25, 0.18, 0.12, 0.06, 0.03, 0.01])
_JUMPS = 0.15  # The least share of independent draws, which cross between modes and give Z.
_EXPLORATION = 0.05  # The share of steps with any stride, so that one which was tuned away can come back.
#: Of each fit, over sqrt(d), which costs 0.16 in log density for any d. Particles stick where a fit is too
#: thin, and in the tempering they fall behind.
_WIDENING = 0.4
_MEMORY = 4000  # Steps of single particles over which the strides' records fade.
_IMAGINED_REJECTIONS = 3  # Added to each stride's tries, so that one lucky jump is not a rate of 100%.
_LOW_ACCEPTANCE = 0.2  # Below this, long strides flatter the average: particles in the tails never make them.
_SELECTIVITY = 3  # Odds go with this power of merit, so that the best two or three strides get most steps.


class Particles(NamedTuple):
    """Coordinates (n, d), with the log density of the base (n,) and the gain (n,) at each."""

    coordinates: np.ndarray
    bases: np.ndarray
    gains: np.ndarray

    def take(self, rows: np.ndarray) -> "Particles":
        """The particles at these positions, or where this mask is true."""
        return Particles(*(values[rows] for values in self))


def chain_by_chain(path: Sequence[Particles]) -> Particles:
    """All states of some steps, with those of each particle side by side."""
    stacked = (np.stack(values, axis=1) for values in zip(*path, strict=True))
    return Particles(*(values.reshape(-1, *values.shape[2:]) for values in stacked))


class Step(NamedTuple):
    """The particles after a move, and log(aim / fit) at them and at the independent draws tried."""

    particles: Particles
    excess: np.ndarray
    excess_of_jumps: np.ndarray


class Mover:
    """One run's target, random numbers and base, with what it has learnt about moving.

    Attributes:
        base: A density in the coordinates, or None for the prior.
    """

    def __init__(self, target: Target, rng: np.random.Generator) -> None:
        self.target, self.rng = target, rng
        self.base: Approximation | None = None
        self._fit: Approximation | None = None
        self._tries, self._accepted = np.zeros(len(_STRIDES)), np.zeros(len(_STRIDES))
        self._odds = np.where(_STRIDES > 0.2, 1.0, 0.0)

    def learn(self, coordinates: np.ndarray) -> Approximation:
        """Fit the density around which particles move, to draws (n, d) in the order of their chains."""
        fit = approximate(coordinates, self._fit or self.target.prior.rough_covariance())
        self._fit = fit.widened(1 + _WIDENING / math.sqrt(coordinates.shape[1]))
        return self._fit

    def evaluate(self, coordinates: np.ndarray) -> Particles:
        """Particles at these coordinates. The gain is minus infinity where there is no likelihood."""
        log_prior, log_likelihood = self.target.in_parts(coordinates, self.rng)
        if self.base is None:
            return Particles(coordinates, log_prior, log_likelihood)
        bases = self.base.log_density(coordinates)
        return Particles(coordinates, bases, log_prior + log_likelihood - bases)

    def step(self, particles: Particles, power: float) -> Step:
        """Offer each particle one move, for a ``power`` above zero."""
        assert self._fit is not None, "learn comes first"
        count = len(particles.gains)
        choices = self.rng.choice(len(_STRIDES), count, p=self._stride_probabilities())
        coordinates, log_fit, offered_log_fit = self._fit.step(
            self.rng, particles.coordinates, _STRIDES[choices]
        )
        offered = self.evaluate(coordinates)
        excess = particles.bases + power * particles.gains - log_fit
        offered_excess = offered.bases + power * offered.gains - offered_log_fit
        taken = offered_excess > excess - self.rng.standard_exponential(count)
        fading = _MEMORY / (_MEMORY + count)
        self._tries = fading * self._tries + np.bincount(choices, minlength=len(_STRIDES))
        self._accepted = fading * self._accepted + np.bincount(choices[taken], minlength=len(_STRIDES))
        moved = Particles(
            np.where(taken[:, None], coordinates, particles.coordinates),
            np.where(taken, offered.bases, particles.bases),
            np.where(taken, offered.gains, particles.gains),
        )
        return Step(moved, np.where(taken, offered_excess, excess), offered_excess[choices == 0])

    def tune(self) -> None:
        """Favour the strides that have lately carried particles furthest."""
        if not self._tries.any():
            return
        rates = self._accepted / (self._tries + _IMAGINED_REJECTIONS)
        travel = rates * np.minimum(1, rates / _LOW_ACCEPTANCE) * (1 - np.sqrt(1 - _STRIDES**2))
        self._odds = travel**_SELECTIVITY
        self._odds[-1] += 1e-300  # If nothing was accepted, the shortest stride wins.

    def _stride_probabilities(self) -> np.ndarray:
        probabilities = (1 - _JUMPS - _EXPLORATION) * self._odds / self._odds.sum()
        probabilities[0] += _JUMPS
        return np.asarray(probabilities + _EXPLORATION / len(_STRIDES))


def resample(log_weights: np.ndarray, count: int, rng: np.random.Generator) -> np.ndarray:
    """``count`` positions by systematic resampling, in order, so that relatives stay side by side."""
    cumulative = np.cumsum(np.exp(log_weights - log_weights.max()))
    return np.searchsorted(cumulative, cumulative[-1] * (np.arange(count) + rng.random()) / count, "right")
