"""Random-walk Metropolis-Hastings in three stages, as is usual for DSGE models on a cluster.

1. Draw from the prior. The best draw is the start, and the best few give a first covariance.
2. Run a preliminary chain, and take the mean and covariance of its draws after a burn-in.
3. Run the final chain from that mean with that covariance, and thin it.

A candidate with no equilibrium is rejected. Drawing another in its place would starve the neighbourhood of
the boundary of the mass that it is due.
"""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from macrorisk.errors import InputError
from macrorisk.estimation.marginal_likelihood import estimate_from_chains
from macrorisk.estimation.target import Target
from macrorisk.limits import require_count

_OPTIMAL_SCALE = 2.38  # Over sqrt(d), for a normal posterior (Gelman, Roberts and Gilks, 1996).
_DECAY = 0.6  # Of the tuning's gain. Stochastic approximation needs it in (0.5, 1], and learns faster if low.
_SMALLEST_SCALE = 1e-3  # A noisy likelihood may keep the rate below any target, and the step must not vanish.
_RIDGE = 1e-3  # The share of the first covariance that keeps the second definite if the chain hardly moved.
_FEWEST_KEPT = 8  # The diagnostics split a chain in halves, and need four draws in each.


@dataclass(frozen=True)
class RandomWalk:
    """Draw counts are per chain. Chains share the first stage and the covariance.

    The step's scale is tuned towards ``acceptance`` throughout the preliminary run and during a further
    ``burn_in`` before the final draws, for which it is fixed. The procedure follows Richter and
    Throckmorton (2017, appendix D.1).
    """

    prior_draws: int = 5_000
    top_share: float = 0.1
    preliminary_draws: int = 25_000
    burn_in: int = 5_000
    draws: int = 100_000
    thin: int = 100
    acceptance: float = 0.3
    chains: int = 1

    def __post_init__(self) -> None:
        for name in ("prior_draws", "burn_in", "thin", "chains"):
            require_count(name, getattr(self, name), 1)
        require_count("preliminary_draws", self.preliminary_draws, self.burn_in + 2)
        require_count("draws", self.draws, _FEWEST_KEPT * self.thin)
        for name in ("top_share", "acceptance"):
            share = getattr(self, name)
            if not (isinstance(share, float) and 0 < share < 1):
                raise InputError(f"{name} must lie between 0 and 1, not {share!r}.")

    def sample(
        self, exact: Target, surrogate: Target | None, rng: np.random.Generator, start: np.ndarray | None
    ) -> tuple[np.ndarray, dict[str, Any]]:
        """Draws (chains, draws / thin, d), and a description of how they were made."""
        size = exact.prior.size
        exact.require_room(self.prior_draws + self.chains * max(self.preliminary_draws, self.draws))
        kept = int(self.top_share * self.prior_draws)
        if kept <= size:
            raise InputError(
                f"the best {kept} prior draws cannot give a covariance of {size} parameters. "
                "Raise prior_draws or top_share."
            )
        exact.progress.begin("prior draws", self.prior_draws)
        points, values = (surrogate or exact).solved_prior_draws(self.prior_draws, rng)
        best = points[np.argsort(-values)[:kept]]
        first_covariance = np.atleast_2d(np.cov(best.T))

        exact.progress.begin("preliminary run", self.preliminary_draws * self.chains)
        walk = _Walk(
            exact, rng, np.tile(best[0] if start is None else start, (self.chains, 1)), first_covariance
        )
        path = walk.advance(self.preliminary_draws, self.acceptance)[0][:, self.burn_in :]

        exact.progress.begin("final run", (self.burn_in + self.draws) * self.chains)
        covariance = np.cov(path.reshape(-1, size).T) + _RIDGE * walk.scale**2 * first_covariance
        centres = path.mean(axis=1)
        stranded = ~np.isfinite(exact.at_points(centres, rng))
        centres[stranded] = walk.points[stranded]
        walk = _Walk(exact, rng, centres, covariance)
        walk.advance(self.burn_in, self.acceptance)
        path, values = walk.advance(self.draws, None)
        if not np.isfinite(values).all():
            raise exact.failure("a chain never reached a point that has a likelihood")
        method = f"random-walk Metropolis-Hastings, {walk.rate:.0%} accepted"
        estimates = []
        for points, own in zip(path, values, strict=True):
            coordinates = exact.prior.to_coordinates(points)
            kernels = own + exact.prior.from_coordinates(coordinates)[1]
            estimates.append(list(estimate_from_chains(exact, coordinates[None], kernels[None], rng)))
        return path[:, self.thin - 1 :: self.thin], {"method": method, "marginal_likelihoods": estimates}


class _Walk:
    def __init__(
        self, target: Target, rng: np.random.Generator, points: np.ndarray, covariance: np.ndarray
    ) -> None:
        self._target, self._rng = target, rng
        self._factor = np.linalg.cholesky(covariance)
        self.points, self.values = points, target.at_points(points, rng)
        self.scale = _OPTIMAL_SCALE / math.sqrt(points.shape[1])
        self.rate = 0.0

    def advance(self, steps: int, acceptance: float | None) -> tuple[np.ndarray, np.ndarray]:
        """The next states (chains, steps, d) and their values, tuning the scale to any ``acceptance``."""
        count, size = self.points.shape
        moves = self._rng.standard_normal((steps, count, size)) @ self._factor.T
        log_uniforms = -self._rng.standard_exponential((steps, count))
        path, path_values, accepted = np.empty((count, steps, size)), np.empty((count, steps)), 0.0
        for step in range(steps):
            candidates = self.points + self.scale * moves[step]
            values = self._target.at_points(candidates, self._rng)
            taken = values > self.values + log_uniforms[step]
            self.points[taken], self.values[taken] = candidates[taken], values[taken]
            path[:, step], path_values[:, step] = self.points, self.values
            share = int(taken.sum()) / count
            accepted += share
            if acceptance is not None:
                change = math.exp((share - acceptance) / (step + 1) ** _DECAY)
                self.scale = max(self.scale * change, _SMALLEST_SCALE)
        self.rate = accepted / steps
        return path, path_values
