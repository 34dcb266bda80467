"""Markov chains for posteriors that no single proposal fits: curved, rough or in many dimensions.

The move is the t-preconditioned Crank-Nicolson step. In whitened coordinates,

    z' = sqrt(1 - b^2) z + b sqrt((v + |z|^2) / chi2(v + d)) N(0, I),

which leaves the Student t proposal invariant, so acceptance depends only on the ratio of posterior to
proposal. A small stride b is a random walk and b = 1 jumps anywhere. The current state keeps its likelihood
estimate until it is replaced, which makes the chain exact with a noisy likelihood.
"""

import math

import numpy as np

from macrorisk.estimation.diagnostics import effective_draws
from macrorisk.estimation.proposal import Proposal
from macrorisk.estimation.target import Target

_STRIDES = 2.0 ** (-0.5 * np.arange(15))
_EXPLORATION = 0.1


class _Chains:
    """Chains that move in lockstep, so that one step is one parallel batch."""

    def __init__(self, target: Target, proposal: Proposal, rng: np.random.Generator, count: int) -> None:
        self.target, self.proposal, self.rng = target, proposal, rng
        self.stride_odds = np.full(len(_STRIDES), 1 / len(_STRIDES))
        candidates = proposal.draw(rng, 8 * count)
        candidates[::2] = proposal.centre + (candidates[::2] - proposal.centre) / 2
        values = target.at_coordinates(candidates, rng)
        solved = np.flatnonzero(np.isfinite(values))
        if not len(solved):
            raise target.failure(f"none of {len(values)} starting points for the chains has a likelihood")
        chosen = np.resize(solved[np.argsort(-values[solved])], count)
        self.coordinates, self.values = candidates[chosen], values[chosen]

    def advance(self, steps: int, tune: bool = False) -> np.ndarray:
        """The next ``steps`` states (chains, steps, d). Tuning favours strides that travel furthest."""
        proposal, rng = self.proposal, self.rng
        count, size = self.coordinates.shape
        path = np.empty((count, steps, size))
        choices = rng.choice(len(_STRIDES), (steps, count), p=self.stride_odds)
        divisors = rng.chisquare(proposal.freedom + size, (steps, count))
        thresholds = -rng.standard_exponential((steps, count))
        accepted = np.empty((steps, count), bool)
        whitened = proposal.whiten(self.coordinates)
        excess = self.values - proposal.log_kernel(whitened)
        for step in range(steps):
            stride = _STRIDES[choices[step]]
            radius = stride * np.sqrt((proposal.freedom + np.sum(whitened**2, axis=1)) / divisors[step])
            moved = np.sqrt(1 - stride**2)[:, None] * whitened + radius[:, None] * rng.standard_normal(
                (count, size)
            )
            coordinates = proposal.colour(moved)
            values = self.target.at_coordinates(coordinates, rng)
            moved_excess = values - proposal.log_kernel(moved)
            accepted[step] = taken = moved_excess - excess > thresholds[step]
            whitened[taken], excess[taken] = moved[taken], moved_excess[taken]
            self.coordinates[taken], self.values[taken] = coordinates[taken], values[taken]
            path[:, step] = self.coordinates
        if tune:
            tries = np.bincount(choices.ravel(), minlength=len(_STRIDES))
            rate = np.bincount(choices[accepted], minlength=len(_STRIDES)) / (tries + 5)
            # Rare long jumps flatter the average: chains that sit in the tails never make them.
            merit = (rate * np.minimum(1, rate / 0.15) * (1 - np.sqrt(1 - _STRIDES**2))) ** 3
            merit[-1] += 1e-300
            self.stride_odds = (1 - _EXPLORATION) * merit / merit.sum() + _EXPLORATION / len(_STRIDES)
        return path

    def learn(self, path: np.ndarray) -> None:
        """Move the proposal towards the mean and covariance of ``path``, as far as it is informative."""
        size = self.proposal.size
        effective = float(np.median(effective_draws(path)))
        share = max(0.3, effective / (effective + size))
        whitened = self.proposal.whiten(path.reshape(-1, size))
        covariance = np.atleast_2d(np.cov(whitened.T))
        self.proposal = self.proposal.moved(
            (1 + share) / 2 * whitened.mean(axis=0), (1 - share) * np.eye(size) + share * covariance
        )


def sample_by_chains(
    target: Target,
    proposal: Proposal,
    rng: np.random.Generator,
    wanted: float,
    budget: int,
    shape: tuple[int, int],
) -> np.ndarray:
    """Parameter draws (chains, n, d) worth ``wanted`` independent ones, or as many as ``budget`` buys.

    The warm-up adapts in growing windows until a window holds enough effective draws to fit a covariance,
    and takes at most 40% of the budget. It is discarded, and the move is fixed afterwards.
    """
    count, length = shape
    size = proposal.size
    target.progress.begin("warm-up")
    chains = _Chains(target, proposal, rng, count)
    steps_left = max(budget // count - 8, 40)
    warm_up, window = int(0.4 * steps_left), math.ceil((40 * size + 200) / count)
    earlier = np.empty((count, 0, size))
    while warm_up >= 8:
        steps = min(window, warm_up)
        latest = chains.advance(steps, tune=True)
        warm_up, steps_left = warm_up - steps, steps_left - steps
        path = np.concatenate([earlier, latest], axis=1)
        chains.learn(path)
        effective = effective_draws(path)
        target.progress.expect(warm_up * count, f"{effective.min():.0f} effective")
        if earlier.size and np.median(effective) > 4 * size + 20 and effective.min() > size + 20:
            break
        earlier, window = path[:, path.shape[1] // 3 :], math.ceil(1.2 * window)

    target.progress.begin("Markov chains", steps_left * count)
    points = np.empty((count, 0, size))
    while True:
        steps = min(steps_left, max(window, points.shape[1] // 5))
        latest = target.prior.from_coordinates(chains.advance(steps).reshape(-1, size))[0]
        points = np.concatenate([points, latest.reshape(count, steps, size)], axis=1)
        steps_left -= steps
        draws = points[:, np.arange(length) * points.shape[1] // length]
        worst = float(effective_draws(draws).min())
        needed = min(steps_left, math.ceil(points.shape[1] * (wanted / worst - 1)))
        target.progress.expect(max(needed, 0) * count, f"{worst:.0f} effective")
        if worst >= wanted or steps_left == 0:
            return draws
