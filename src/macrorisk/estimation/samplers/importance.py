"""Adaptive importance sampling: learn a proposal in rounds, then weight independent draws from it.

Weights use an unbiased estimate of the likelihood, so a noisy particle filter leaves the target exact. The
proposal goes on learning, and each draw is weighted against the mixture of all proposals (adaptive multiple
importance sampling), so that one early draw in a neglected tail does not dominate for ever.
"""

import math
from collections import deque

import numpy as np

from macrorisk.estimation.diagnostics import UNRELIABLE_TAIL, bulk_effective_draws, effective_draws, pareto_k
from macrorisk.estimation.marginal_likelihood import Estimate
from macrorisk.estimation.samplers.proposal import (
    Proposal,
    effective_count,
    normalized,
    quadratic_terms,
    refit,
)
from macrorisk.estimation.target import Target

# These constants are rules of thumb for the cost of a run. The weights are right for any proposal.
MOST_ROUNDS = 10  # A proposal that still moves after these will not fit, and goes on learning anyway.
_REMEMBERED_ROUNDS = 6  # Older ones came from a poorer proposal, and would only slow the regression.
_SPARE_POINTS = 20  # In a batch, beyond the quadratic's coefficients: for noise and for rejected draws.
_MOST_BATCHES_A_ROUND = 8  # A refit reads no more of a round, which bounds its cost.
#: The divergence, plus this much a parameter, that sampling error alone puts between two fits.
_SETTLED, _SETTLED_PER_PARAMETER = 0.3, 0.03
_ROUND_DIVISOR = 6  # A round adds a sixth of the pool, so a run overshoots what it needs by no more.
_TRIAL_BATCHES = 4  # Efficiency is not judged on fewer, where one large weight would decide.


class Pool:
    """Evaluated draws from several proposals, weighted as draws from the mixture of them all."""

    def __init__(self, size: int) -> None:
        self.coordinates, self.values = np.empty((0, size)), np.empty(0)
        self.unpooled_log_weights = np.empty(0)  # each draw against its own proposal alone
        self._sources: list[tuple[Proposal, int]] = []
        self._log_mixture = np.empty(0)

    def add(self, source: Proposal, coordinates: np.ndarray, values: np.ndarray) -> None:
        """Include draws (n, d) from ``source``, with their log posterior ``values`` (n,)."""
        self._sources.append((source, len(values)))
        old = np.logaddexp(self._log_mixture, source.log_density(self.coordinates) + math.log(len(values)))
        new = np.logaddexp.reduce([q.log_density(coordinates) + math.log(n) for q, n in self._sources])
        self._log_mixture = np.concatenate([old, new])
        own = values - source.log_density(coordinates)
        self.unpooled_log_weights = np.concatenate([self.unpooled_log_weights, own])
        self.coordinates = np.concatenate([self.coordinates, coordinates])
        self.values = np.concatenate([self.values, values])

    @property
    def log_weights(self) -> np.ndarray:
        """Log importance weights, whose exponentials sum to an estimate of the marginal likelihood."""
        return np.asarray(self.values - self._log_mixture)

    def log_marginal_likelihood(self) -> Estimate:
        """That sum, with the error that independent draws would leave."""
        variance = 1 / effective_count(self.log_weights) - 1 / len(self.values)
        return Estimate(float(np.logaddexp.reduce(self.log_weights)), math.sqrt(max(variance, 0.0)))


class Learner:
    """Draws batches from a proposal and refits it to the latest ones."""

    def __init__(self, target: Target, proposal: Proposal, rng: np.random.Generator) -> None:
        self.target, self.proposal, self.rng = target, proposal, rng
        self.batch = quadratic_terms(proposal.size) + _SPARE_POINTS
        self._rounds: deque[tuple[Proposal, np.ndarray, np.ndarray]] = deque(maxlen=_REMEMBERED_ROUNDS)

    def step(self, count: int) -> tuple[Proposal, np.ndarray, np.ndarray]:
        """Draw ``count`` points and learn from them. Returns their source, coordinates and values."""
        source = self.proposal
        coordinates = source.draw(self.rng, count)
        values = self.target.at_coordinates(coordinates, self.rng)
        read = _MOST_BATCHES_A_ROUND * self.batch
        self._rounds.append((source, coordinates[:read], values[:read]))
        pool = Pool(source.size)
        for past in self._rounds:
            pool.add(*past)
        self.proposal = refit(source, pool.coordinates, pool.values, pool.log_weights)
        return source, coordinates, values

    def settle(self, budget: float, stage: str, rounds: int = MOST_ROUNDS) -> None:
        """Learn until a round hardly moves the proposal, or the ``rounds`` or the ``budget`` are spent."""
        self.target.progress.begin(stage)
        for _ in range(int(min(rounds, budget / self.batch))):
            change = self.step(self.batch)[0].distance(self.proposal)
            self.target.progress.expect(None, f"last change {change:.2f}")
            if change < _SETTLED + _SETTLED_PER_PARAMETER * self.proposal.size:
                break


def sample_by_importance(
    learner: Learner, wanted: float, budget: int, length: int, least_efficiency: float
) -> tuple[np.ndarray, Estimate, dict[str, float]] | None:
    """Parameter draws (1, length, d) worth ``wanted`` independent ones, or as many as ``budget`` buys.

    With them come the log marginal likelihood, the Pareto k of the weights, and that of the unpooled weights,
    which shows a neglected tail sooner because pooling flattens the largest ones. It stops when two rounds
    running have the effective draws and a pooled k of at most 0.7, since both look best just before a tail
    is found.

    Returns None if an evaluation yields fewer than ``least_efficiency`` effective draws while most of the
    budget is left for another method.
    """
    target, rng = learner.target, learner.rng
    target.progress.begin("importance sampling", min(budget, math.ceil(4 * wanted)))  # The bar's first guess.
    pool = Pool(learner.proposal.size)
    draws, passed_before = None, False
    # Whole batches would give a very short run several times what it wants.
    least = int(np.clip(wanted, learner.batch // 2, learner.batch))
    while len(pool.values) < budget:
        count = min(max(least, len(pool.values) // _ROUND_DIVISOR), budget - len(pool.values))
        pool.add(*learner.step(count))
        spent, effective = len(pool.values), effective_count(pool.log_weights)
        if _TRIAL_BATCHES * learner.batch <= spent < budget / 2 and effective < least_efficiency * spent:
            return None
        if effective == 0:
            continue
        # Shuffled, so that every stretch of the result draws on every proposal.
        order = rng.permutation(spent)
        chosen = order[_resample(pool.log_weights[order], length, rng.random())]
        draws = target.prior.from_coordinates(pool.coordinates[chosen])[0][None]
        if effective >= wanted:
            effective = float(min(effective_draws(draws).min(), bulk_effective_draws(draws).min()))
        needed = min(budget, math.ceil(spent * wanted / effective))
        target.progress.expect(max(needed - spent, 0), f"{effective:.0f} effective")
        passed = effective >= wanted and pareto_k(pool.log_weights) <= UNRELIABLE_TAIL
        if passed and passed_before:
            break
        passed_before = passed
    if draws is None:
        raise target.failure(f"none of {len(pool.values)} draws from the fitted proposal has a likelihood")
    tails = {"pareto_k": pool.log_weights, "unpooled_pareto_k": pool.unpooled_log_weights}
    return (
        draws,
        pool.log_marginal_likelihood(),
        {name: pareto_k(log_weights) for name, log_weights in tails.items()},
    )


def _resample(log_weights: np.ndarray, count: int, offset: float) -> np.ndarray:
    """Systematic resampling, kept in order.

    Copies of a draw stay side by side like the rejections of a Markov chain, so autocorrelation-based sample
    sizes account for them, and consecutive stretches of the result rest on separate evaluations.
    """
    cumulative = np.cumsum(normalized(log_weights))
    return np.searchsorted(cumulative, cumulative[-1] * (np.arange(count) + offset) / count, side="right")
