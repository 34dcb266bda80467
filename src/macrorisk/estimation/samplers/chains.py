"""Markov chains for posteriors that no single proposal fits: curved, rough or in many dimensions.

The move is the t-preconditioned Crank-Nicolson step. In whitened coordinates,

    z' = sqrt(1 - b^2) z + b sqrt((v + |z|^2) / chi2(v + d)) N(0, I),

which leaves the Student t proposal invariant, so acceptance depends only on the ratio of posterior to
proposal. A small stride b is a random walk and b = 1 jumps anywhere. The current state keeps its likelihood
estimate until it is replaced, which makes the chain exact with a noisy likelihood.
"""

import math

import numpy as np

from macrorisk.estimation.diagnostics import bulk_effective_draws, effective_draws
from macrorisk.estimation.marginal_likelihood import Estimate, estimate_from_chains
from macrorisk.estimation.samplers.proposal import Proposal
from macrorisk.estimation.target import Target

# These constants are rules of thumb. They set the cost of a run; its final move is exact whatever they are.
_STRIDES = 2.0 ** (-0.5 * np.arange(15))  # From an independent jump down to 1/128, in steps of sqrt(2).
_EXPLORATION = 0.1  # The share of steps with any stride, so that one which was tuned away can come back.
_CANDIDATES_PER_CHAIN = 8  # Starting points to choose from, since some have no equilibrium.
_IMAGINED_REJECTIONS = 5  # Added to each stride's tries, so that one lucky jump is not a rate of 100%.
_LOW_ACCEPTANCE = 0.15  # Below this a random walk loses efficiency quickly (Roberts and Rosenthal, 2001).
_SELECTIVITY = 3  # Odds go with this power of merit, so that the best two or three strides get most steps.
_LEAST_LEARNING = 0.3  # A window's least weight in the proposal, or slow chains would never improve it.
_WARM_UP_SHARE = 0.4  # Of the budget at most, which leaves the larger part for draws that are kept.
_GROWTH = 0.2  # Of each window and each extension: a run overshoots what it needs by no more than this share.
# The shortest run and window whose halves still have autocorrelations to measure.
_FEWEST_STEPS, _SHORTEST_WINDOW = 40, 8


class _Chains:
    """Chains that move in lockstep, so that one step is one parallel batch."""

    def __init__(self, target: Target, proposal: Proposal, rng: np.random.Generator, count: int) -> None:
        self.target, self.proposal, self.rng = target, proposal, rng
        self.stride_odds = np.full(len(_STRIDES), 1 / len(_STRIDES))
        candidates = proposal.draw(rng, _CANDIDATES_PER_CHAIN * count)
        # The first are as scattered as R-hat needs. The rest, nearer the centre, replace any that fail.
        spare = slice(len(candidates) // 2, None)
        candidates[spare] = proposal.centre + (candidates[spare] - proposal.centre) / 2
        values = target.at_coordinates(candidates, rng)
        solved = np.flatnonzero(np.isfinite(values))
        if not len(solved):
            raise target.failure(f"none of {len(values)} starting points for the chains has a likelihood")
        chosen = np.resize(solved, count)
        self.coordinates, self.values = candidates[chosen], values[chosen]

    def advance(self, steps: int, tune: bool = False) -> tuple[np.ndarray, np.ndarray]:
        """The next states (chains, steps, d) and their values. Tuning favours strides that travel far."""
        proposal, rng = self.proposal, self.rng
        count, size = self.coordinates.shape
        path, path_values = np.empty((count, steps, size)), np.empty((count, steps))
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
            path[:, step], path_values[:, step] = self.coordinates, self.values
        if tune:
            tries = np.bincount(choices.ravel(), minlength=len(_STRIDES))
            rate = np.bincount(choices[accepted], minlength=len(_STRIDES)) / (tries + _IMAGINED_REJECTIONS)
            # Rare long jumps flatter the average: chains that sit in the tails never make them.
            travel = rate * np.minimum(1, rate / _LOW_ACCEPTANCE) * (1 - np.sqrt(1 - _STRIDES**2))
            merit = travel**_SELECTIVITY
            merit[-1] += 1e-300  # If nothing was accepted, the shortest stride wins.
            self.stride_odds = (1 - _EXPLORATION) * merit / merit.sum() + _EXPLORATION / len(_STRIDES)
        return path, path_values

    def learn(self, path: np.ndarray) -> None:
        """Move the proposal towards the mean and covariance of ``path``, as far as it is informative."""
        size = self.proposal.size
        effective = float(np.median(effective_draws(path)))
        share = max(_LEAST_LEARNING, effective / (effective + size))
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
) -> tuple[np.ndarray, Estimate]:
    """Parameter draws (chains, n, d) worth ``wanted`` independent ones, or as many as ``budget`` buys.

    The warm-up adapts in growing windows until a window holds enough effective draws to fit a covariance,
    and takes at most 40% of the budget. It is discarded, and the move is fixed afterwards. The chains stop
    when two extensions running have the effective draws. The log marginal likelihood is returned too.
    """
    count, length = shape
    size = proposal.size
    target.progress.begin("warm-up")
    chains = _Chains(target, proposal, rng, count)
    steps_left = max(budget // count - _CANDIDATES_PER_CHAIN, _FEWEST_STEPS)
    # A random walk needs about 3d steps for an effective draw, so the first window holds a dozen or more.
    warm_up, window = int(_WARM_UP_SHARE * steps_left), math.ceil((40 * size + 200) / count)
    earlier = np.empty((count, 0, size))
    while warm_up >= _SHORTEST_WINDOW:
        steps = min(window, warm_up)
        latest = chains.advance(steps, tune=True)[0]
        warm_up, steps_left = warm_up - steps, steps_left - steps
        path = np.concatenate([earlier, latest], axis=1)
        chains.learn(path)
        effective = effective_draws(path)
        target.progress.expect(warm_up * count, f"{effective.min():.0f} effective")
        # A covariance of d parameters needs d independent draws to have full rank, and a few d to be good.
        if earlier.size and np.median(effective) > 4 * size + 20 and effective.min() > size + 20:
            break
        # The oldest third is forgotten, and with it the approach to the posterior.
        earlier, window = path[:, path.shape[1] // 3 :], math.ceil((1 + _GROWTH) * window)

    target.progress.begin("Markov chains", steps_left * count)
    path, values, passed_before = np.empty((count, 0, size)), np.empty((count, 0)), False
    while True:
        steps = min(steps_left, max(window, int(_GROWTH * path.shape[1])))
        latest, latest_values = chains.advance(steps)
        path, values = np.concatenate([path, latest], axis=1), np.hstack([values, latest_values])
        steps_left -= steps
        kept = np.arange(length) * path.shape[1] // length
        draws = target.prior.from_coordinates(path[:, kept].reshape(-1, size))[0].reshape(count, length, size)
        worst = float(min(effective_draws(draws).min(), bulk_effective_draws(draws).min()))
        needed = min(steps_left, math.ceil(path.shape[1] * (wanted / worst - 1)))
        target.progress.expect(max(needed, 0) * count, f"{worst:.0f} effective")
        if (worst >= wanted and passed_before) or steps_left == 0:
            return draws, estimate_from_chains(target, path, values, rng)
        passed_before = worst >= wanted
