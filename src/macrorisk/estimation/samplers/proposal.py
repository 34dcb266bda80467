"""A multivariate Student t approximation to the posterior in unbounded coordinates, and how to fit it."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import ClassVar

import numpy as np

# These constants are rules of thumb for how fast a proposal learns. Samplers correct for any proposal.
_FREEDOM = 7.0  # Tails heavier than a normal posterior's keep weights bounded; much heavier ones waste draws.
_HIGHEST_POWER, _COOLING = 0.5, 0.8  # Of the weights in the regression, which should see the flanks too.
_PENALTIES = np.geomspace(1e-4, 1e2, 19)  # From next to no shrinkage to next to all, three to a decade.
#: The trust region, in precisions relative to the present ones: a refit widens an axis by at most 1.6 times
#: and narrows it by 2.8. The centre's move assumes more curvature, so a flat direction cannot throw it.
_PRECISIONS, _LEAST_PRECISION_FOR_SHIFT = (0.4, 8.0), 0.6
#: As the share of draws without a likelihood crosses this range, the regression loses its say, up to a limit.
_FAILURES, _MOST_RETREAT = (0.1, 0.4), 0.8


@dataclass(frozen=True)
class Proposal:
    """Student t about ``centre`` (d,), with scale matrix ``factor @ factor.T`` (d, d)."""

    centre: np.ndarray
    factor: np.ndarray
    freedom: ClassVar[float] = _FREEDOM

    @property
    def size(self) -> int:
        """The dimension."""
        return len(self.centre)

    @cached_property
    def _inverse(self) -> np.ndarray:
        return np.linalg.inv(self.factor)

    @cached_property
    def _log_volume(self) -> float:
        return float(np.linalg.slogdet(self.factor)[1])

    def whiten(self, coordinates: np.ndarray) -> np.ndarray:
        """Positions (n, d) relative to the centre, in units of the scale."""
        return np.asarray((coordinates - self.centre) @ self._inverse.T)

    def colour(self, whitened: np.ndarray) -> np.ndarray:
        """The inverse of :meth:`whiten`."""
        return np.asarray(self.centre + whitened @ self.factor.T)

    def draw(self, rng: np.random.Generator, count: int) -> np.ndarray:
        """``count`` independent draws."""
        radius = np.sqrt(self.freedom / rng.chisquare(self.freedom, (count, 1)))
        return self.colour(radius * rng.standard_normal((count, self.size)))

    def log_density(self, coordinates: np.ndarray) -> np.ndarray:
        """The normalized log density (n,)."""
        gammas = math.lgamma((self.freedom + self.size) / 2) - math.lgamma(self.freedom / 2)
        constant = gammas - self.size / 2 * math.log(math.pi * self.freedom) - self._log_volume
        return self.log_kernel(self.whiten(coordinates)) + constant

    def log_kernel(self, whitened: np.ndarray) -> np.ndarray:
        """Log density of whitened positions, up to a constant."""
        squared = np.einsum("ij,ij->i", whitened, whitened)
        return np.asarray(-0.5 * (self.freedom + self.size) * np.log1p(squared / self.freedom))

    def moved(self, shift: np.ndarray, covariance: np.ndarray) -> "Proposal":
        """The proposal with this centre and scale matrix, both given in whitened units."""
        return Proposal(self.colour(shift), self.factor @ np.linalg.cholesky(covariance))

    def distance(self, other: "Proposal") -> float:
        """Kullback-Leibler divergence of ``other`` from this one, were both normal."""
        spread = np.sum((self._inverse @ other.factor) ** 2) + np.sum(self.whiten(other.centre) ** 2)
        return float(0.5 * (spread - self.size) + self._log_volume - other._log_volume)


def quadratic_terms(size: int) -> int:
    """The number of coefficients of a quadratic in ``size`` variables."""
    return (size + 1) * (size + 2) // 2


def normalized(log_weights: np.ndarray) -> np.ndarray:
    """Weights that sum to one. At least one log weight must be finite."""
    weights = np.exp(log_weights - log_weights.max())
    return np.asarray(weights / weights.sum())


def effective_count(log_weights: np.ndarray) -> float:
    """Kish's effective sample size, ``(sum w)^2 / sum w^2``."""
    return float(1 / np.sum(normalized(log_weights) ** 2)) if np.isfinite(log_weights).any() else 0.0


def refit(
    proposal: Proposal, coordinates: np.ndarray, values: np.ndarray, log_weights: np.ndarray
) -> Proposal:
    """Improve ``proposal`` from log posterior ``values`` at ``coordinates``, with their importance weights.

    A quadratic regression on the values learns from every evaluation, also when one weight dominates, and
    averages a particle filter's noise away. Weighted moments learn slowly but cover skewed tails. Their
    share in the result grows with the effective sample.

    Where the posterior is cut off while still rising, the quadratic peaks beyond the edge. So if many draws
    fail, the fit retreats towards the moments of those that did not.
    """
    solved = np.isfinite(values)
    size, terms = proposal.size, quadratic_terms(proposal.size)
    if solved.sum() < 2 * size + 4:  # Too few for slopes and curvatures, so halve the scale and try again.
        return proposal.moved(np.zeros(size), np.eye(size) / 4)
    whitened, values, log_weights = proposal.whiten(coordinates[solved]), values[solved], log_weights[solved]
    # Three effective points for each coefficient, but never so many that the weights must be flat.
    tempered = _temper(log_weights, min(0.6 * len(values), 3 * terms + 30))
    fit = _regress(whitened, values, tempered)
    if retreat := float(np.interp(1 - solved.mean(), _FAILURES, (0, _MOST_RETREAT))):
        fit = _blend(fit, retreat, whitened, _temper(log_weights, 0.4 * len(values)))
    effective = effective_count(log_weights)
    share = effective / (effective + 2 * terms)  # A half at two effective points a coefficient.
    return proposal.moved(*_blend(fit, share, whitened, normalized(log_weights)))


def _blend(
    fit: tuple[np.ndarray, np.ndarray], share: float, points: np.ndarray, weights: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """A mean (d,) and covariance (d, d), moved by ``share`` of the way to those of weighted ``points``."""
    mean = weights @ points
    deviations = (points - mean) * np.sqrt(weights)[:, None]
    return (1 - share) * fit[0] + share * mean, (1 - share) * fit[1] + share * deviations.T @ deviations


def _temper(log_weights: np.ndarray, wanted: float) -> np.ndarray:
    """Weights raised to the highest power up to a half that leaves ``wanted`` effective points."""
    power = _HIGHEST_POWER
    while effective_count(power * log_weights) < wanted and power > 1e-12:
        power *= _COOLING
    return normalized(power * log_weights)


def _regress(whitened: np.ndarray, values: np.ndarray, weights: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Mean and covariance of the normal whose log density fits ``values``, within a trust region.

    The curvature is shrunk towards the present one by ridge regression, with the penalty chosen by
    leave-one-out error, so the fit is usable with fewer points than coefficients.
    """
    size = whitened.shape[1]
    rows, columns = np.triu_indices(size)
    unit = np.where(rows == columns, math.sqrt(0.5), 1.0)
    root = np.sqrt(weights)[:, None]
    linear = root * np.column_stack([np.ones(len(values)), whitened])
    quadratic = root * whitened[:, rows] * whitened[:, columns] * unit
    response = root[:, 0] * (values - values.max() + 0.5 * np.sum(whitened**2, axis=1))

    basis = np.linalg.qr(linear)[0]
    features = quadratic - basis @ (basis.T @ quadratic)
    remainder = response - basis @ (basis.T @ response)
    strengths, directions = np.linalg.eigh(features.T @ features)
    scores = features @ directions
    gains = 1 / (np.maximum(strengths, 0)[:, None] + _PENALTIES)
    candidates = gains * (scores.T @ remainder)[:, None]
    leverage = np.sum(basis**2, axis=1)[:, None] + scores**2 @ gains
    errors = (remainder[:, None] - scores @ candidates) / np.maximum(1 - leverage, 1e-6)
    curvature = directions @ candidates[:, np.argmin(np.sum(errors**2, axis=0))]
    gradient = np.linalg.lstsq(linear, response - quadratic @ curvature)[0][1:]

    upper = np.zeros((size, size))
    upper[rows, columns] = curvature * unit
    precisions, axes = np.linalg.eigh(np.eye(size) - upper - upper.T)
    covariance = (axes / np.clip(precisions, *_PRECISIONS)) @ axes.T
    shift = (axes / np.maximum(precisions, _LEAST_PRECISION_FOR_SHIFT)) @ (axes.T @ gradient)
    # The centre moves no further than a typical draw lies from it.
    return shift * min(1.0, (1 + math.sqrt(size)) / max(float(np.linalg.norm(shift)), 1e-300)), covariance
