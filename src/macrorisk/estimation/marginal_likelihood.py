"""The marginal likelihood Z, by bridge sampling between posterior draws and a fitted density q.

With w = prior * likelihood / q, the Z of Meng and Wong (1996) solves

    mean over posterior draws of Z / (Z + w)  =  mean over draws from q of w / (Z + w).

Both terms lie between 0 and 1, so unlike a harmonic mean it has a finite variance for any q. It stays right
for a noisy likelihood, if each posterior draw keeps the estimate with which it was accepted.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from macrorisk.estimation.approximation import approximate
from macrorisk.estimation.diagnostics import effective_draws
from macrorisk.estimation.target import Target

_HALVINGS = 60  # Of the bracket for log Z, which reach the precision of a double.
#: Draws from q for another sampler's chains: enough for an error near 0.03, at a small part of their cost.
_FRESH_DRAWS, _FRESH_SHARE = 1000, 0.1


class Estimate(NamedTuple):
    """A log marginal likelihood and its Monte Carlo standard error."""

    value: float
    se: float


def bridge_estimate(at_posterior: np.ndarray, at_proposals: np.ndarray) -> Estimate:
    """From log w along Markov chains (chains, n), and at independent draws (m,) from q.

    A draw from q without a likelihood has a log w of minus infinity.
    """
    solved = at_proposals[np.isfinite(at_proposals)]
    if not len(solved):
        return Estimate(math.nan, math.inf)

    def terms(log_z: float) -> tuple[np.ndarray, np.ndarray]:
        with np.errstate(over="ignore"):
            return 1 / (1 + np.exp(at_posterior - log_z)), 1 / (1 + np.exp(log_z - at_proposals))

    low = min(at_posterior.min(), solved.max()) - math.log(2 * len(at_proposals))
    high = max(at_posterior.max(), solved.max())
    for _ in range(_HALVINGS):
        middle = (low + high) / 2
        left, right = terms(middle)
        low, high = (middle, high) if left.mean() < right.mean() else (low, middle)
    if not left.any() or not right.any():
        return Estimate(math.nan, math.inf)
    left, right = left / left.mean(), right / right.mean()
    independent = min(effective_draws(left.reshape(1, -1, 1))[0], left.size)
    return Estimate(float(middle), math.sqrt(left.var() / independent + right.var() / len(right)))


def estimate_from_chains(
    target: Target, path: np.ndarray, values: np.ndarray, rng: np.random.Generator
) -> Estimate:
    """For chains (chains, n, d) of the sampler's coordinates, with log posterior ``values`` (chains, n).

    q is fitted to the first halves and compared with the second, since it would flatter its own draws.
    """
    prior, half = target.prior, path.shape[1] // 2
    early, late = (part.reshape(-1, prior.size) for part in np.split(path, [half], axis=1))
    fit = approximate(early, prior.rough_covariance())
    at_posterior = values[:, half:] - fit.log_density(late).reshape(len(path), -1)
    fresh = fit.draw(rng, min(_FRESH_DRAWS, math.ceil(_FRESH_SHARE * values.size)))
    target.progress.begin("marginal likelihood", len(fresh))
    return bridge_estimate(at_posterior, target.at_coordinates(fresh, rng) - fit.log_density(fresh))


def average(estimates: Sequence[Estimate], weights: Sequence[float] | None = None) -> Estimate:
    """The weighted mean of independent estimates, with the error that their own errors imply."""
    values, errors = np.array(estimates).T
    shares = np.ones(len(values)) if weights is None else np.array(weights, dtype=float)
    shares /= shares.sum()
    return Estimate(float(shares @ values), float(np.linalg.norm(shares * errors)))


def across_runs(estimates: Sequence[Estimate]) -> Estimate:
    """The mean over runs. Its error is the larger of what their own errors and what their spread imply."""
    mean = average(estimates)
    if len(estimates) == 1 or math.isnan(mean.value):
        return mean
    spread = np.std([each.value for each in estimates], ddof=1) / math.sqrt(len(estimates))
    return Estimate(mean.value, max(mean.se, float(spread)))
