"""One run: an emulator that learns in rounds, and the weighted draws of the rounds that count."""

import math
from typing import NamedTuple

import numpy as np

from macrorisk.errors import InputError
from macrorisk.estimation.marginal_likelihood import Estimate, across_runs
from macrorisk.estimation.samplers.emulator.regression import Regression
from macrorisk.estimation.samplers.proposal import effective_count
from macrorisk.estimation.samplers.smc import SequentialMonteCarlo
from macrorisk.estimation.samplers.smc.particles import resample
from macrorisk.estimation.target import Target
from macrorisk.estimation.verdict import Checks

# These constants shape the proposal, and so set the cost of a run.
#: The emulator's likelihood is raised to the power 1 - this / sqrt(d). That covers the posterior's tails, and
#: costs about a tenth of the effective draws for any d.
_WIDENING = 0.4
#: The emulator has settled if its draws, reweighted for a refit, keep this share of their worth.
_SETTLED = 0.3
_DEEPEST_FALL = 6  # In median absolute deviations. A cliff beyond it would spoil the fit everywhere else.
#: Far from its data a regression makes up peaks, and a sampler finds them. So the gap loses ``_CAUTION`` log
#: points for each by which its s.d. exceeds ``_TRUSTED_DOUBT``, and the emulator travels only as it learns.
_CAUTION, _TRUSTED_DOUBT = 2.0, 1.5
_CHEAP_PER_DRAW = 500  # The most likelihoods of the surrogate that SMC may spend for each draw.
_PROBES = 4  # Points at which the surrogate is checked for noise.


class Round(NamedTuple):
    """Parameter values (n, d) with log weights (n,), whose mean in levels is the marginal likelihood.

    Attributes:
        constant_se: Of the log of the emulator's own marginal likelihood, which all the weights share.
        converged: Whether the SMC that made the draws did.
    """

    points: np.ndarray
    log_weights: np.ndarray
    constant_se: float
    converged: bool


class Run:
    """Learns first at ``count`` of the ``draws`` (n, d), which should lie near the posterior.

    Attributes:
        rounds: Those that count.
        settled: Whether the last refit changed the emulator little.
    """

    def __init__(
        self, exact: Target, surrogate: Target, rng: np.random.Generator, draws: np.ndarray, count: int
    ) -> None:
        self._exact, self._rng = exact, rng
        self._surrogate = surrogate.adjusted(lambda points, cheap: cheap)  # The bar counts exact ones alone.
        self._draws = draws[: len(draws) // 2 * 2].reshape(2, -1, exact.prior.size)
        self._regression = Regression(exact.prior.to_coordinates(draws))
        self._power = 1 - _WIDENING / math.sqrt(exact.prior.size)
        self.rounds: list[Round] = []
        self.settled = False
        probes = self._spread(_PROBES)
        first, second = (self._surrogate.at_coordinates(probes, rng) for _ in range(2))
        if not np.allclose(first, second, rtol=1e-10):
            raise InputError(
                "the sampler 'emulator' needs a surrogate that does not depend on its seed, such as a Kalman "
                "filter's likelihood. The sampler 'smc' takes a noisy one."
            )
        self._learn(self._spread(count))

    def extend(self, count: int, effective_draws: int) -> None:
        """Take a round of ``count`` exact likelihoods, from so many ``effective_draws`` of the emulator.

        Unless the emulator has settled, the round replaces all before it, whose proposal was poor.
        """
        prior = self._exact.prior
        emulator = self._surrogate.adjusted(
            lambda points, cheap: self._power * (cheap + self._gap(prior.to_coordinates(points)))
        )
        smc = SequentialMonteCarlo(effective_draws, max_evaluations=_CHEAP_PER_DRAW * effective_draws)
        self._draws, details = smc.sample(emulator, None, self._rng, self._draws)
        checks, coordinates = Checks(prior.names, self._draws, details), self._spread(count)
        constant = across_runs(checks.estimates)
        emulated = emulator.in_parts(coordinates, self._rng)[1]
        earlier = self.rounds if self.settled else []
        log_weights = self._learn(coordinates) - emulated + constant.value
        points = prior.from_coordinates(coordinates)[0]
        self.rounds = [*earlier, Round(points, log_weights, constant.se, checks.passed)]

    @property
    def log_weights(self) -> np.ndarray:
        """Of all the rounds that count."""
        return np.concatenate([each.log_weights for each in self.rounds])

    def draws(self, length: int) -> np.ndarray:
        """Equally weighted parameter values (length, d). Copies and relatives stay side by side."""
        if not np.isfinite(self.log_weights).any():
            raise self._exact.failure(f"none of {len(self.log_weights)} emulated draws has a likelihood")
        points = np.concatenate([each.points for each in self.rounds])
        return points[resample(self.log_weights, length, self._rng)]

    def log_marginal_likelihood(self) -> Estimate:
        """The mean weight, with the errors of independent draws and of each round's constant."""
        log_weights = self.log_weights
        count = len(log_weights)
        variance = max(1 / effective_count(log_weights) - 1 / count, 0.0)
        variance += sum((each.constant_se * len(each.points) / count) ** 2 for each in self.rounds)
        return Estimate(float(np.logaddexp.reduce(log_weights)) - math.log(count), math.sqrt(variance))

    def _gap(self, coordinates: np.ndarray) -> np.ndarray:
        """What the emulator adds (n,) to the surrogate's log likelihood."""
        excess = np.maximum(self._regression.doubt(coordinates) - _TRUSTED_DOUBT, 0)
        return np.asarray(self._regression(coordinates) - _CAUTION * excess)

    def _spread(self, count: int) -> np.ndarray:
        """The coordinates (count, d) of draws that lie evenly along the chains."""
        pooled = self._draws.reshape(-1, self._draws.shape[2])
        rows = (2 * np.arange(count) + 1) * len(pooled) // (2 * count)
        return self._exact.prior.to_coordinates(pooled[rows])

    def _learn(self, coordinates: np.ndarray) -> np.ndarray:
        """Refit the gap where both likelihoods exist. Returns the exact log likelihoods (n,)."""
        exact, cheap = (each.in_parts(coordinates, self._rng)[1] for each in (self._exact, self._surrogate))
        solved = np.isfinite(exact) & np.isfinite(cheap)
        if not solved.any():
            raise self._exact.failure(f"none of {len(exact)} draws from the surrogate has a likelihood")
        points = coordinates[solved]
        before = self._gap(points)
        surprises = exact[solved] - cheap[solved] - before
        middle = np.median(surprises)
        floor = middle - _DEEPEST_FALL * np.median(np.abs(surprises - middle))
        self._regression.learn(points, before + np.maximum(surprises, floor))
        self.settled = effective_count(self._gap(points) - before) >= _SETTLED * len(points)
        return exact
