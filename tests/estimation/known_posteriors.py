"""Likelihoods whose posteriors are known, and a command that samples one, for tests that need a process."""

import argparse
import math
import os
import signal

import numpy as np

from macrorisk.errors import NoEquilibriumError
from macrorisk.estimation.checkpoint import Checkpoint
from macrorisk.estimation.priors import Beta, Gamma, InverseGamma, Normal
from macrorisk.estimation.sampling import sample_posterior

# Conjugate pairs: 18 successes in 20 trials; 12 events in 4 periods; 10 normal residuals whose squares sum to
# 8; and two means, of which only the sum is observed, as 1 with s.d. 0.2.
PRIORS = {
    "share": Beta(0.5, 0.05**0.5),
    "rate": Gamma(2.0, 1.0),
    "variance": InverseGamma(1.0, 1.0),
    "left": Normal(0.0, 1.0),
    "right": Normal(0.0, 1.0),
}
# Their normalizing constants: of the beta, the gamma, the inverse gamma, and the normal sum.
LOG_Z = (
    (math.lgamma(20) + math.lgamma(4) - math.lgamma(24) + math.log(6))
    + (math.lgamma(16) - 16 * math.log(6) - math.lgamma(4) + 4 * math.log(2))
    + (math.lgamma(8) - 8 * math.log(6) - math.lgamma(3) + 3 * math.log(2))
    + (math.log(0.04 / 2.04) - 1 / 2.04) / 2
)


def exact_marginals():
    from scipy import stats

    mean = stats.norm(1 / 2.04, np.sqrt(1 - 1 / 2.04))
    return [stats.beta(20, 4), stats.gamma(16, scale=1 / 6), stats.invgamma(8, scale=6), mean, mean]


def conjugate(theta, seed):
    share, rate, variance, left, right = theta
    return (
        18 * np.log(share)
        + 2 * np.log1p(-share)
        + (12 * np.log(rate) - 4 * rate)
        - (5 * np.log(variance) + 4 / variance)
        - 0.5 * ((left + right - 1) / 0.2) ** 2
    )


def noisy(theta, seed):
    """Unbiased in levels. The noise grows with ``left``, so averaging logs would shift that parameter."""
    sd = 0.8 + 0.6 * np.tanh(theta[3] - 0.5)
    return conjugate(theta, seed) + sd * np.random.default_rng(seed).standard_normal() - sd**2 / 2


def misleading(theta, seed):
    """A surrogate whose posterior lies more than a standard deviation from the true one."""
    return conjugate(theta, seed) + 2 * theta[3] - 3 * theta[1]


class EagerCheckpoint(Checkpoint):
    """Saves after every batch, so that what a killed run keeps does not depend on the disk's speed."""

    def save(self):
        super().save()
        self._saving_took = 0.0


def main():
    parser = argparse.ArgumentParser()
    parser.add_argument("output")
    parser.add_argument("--sampler", default="adaptive")
    parser.add_argument("--checkpoint")
    parser.add_argument("--kill-after", type=int)
    parser.add_argument("--fail-on-rank", type=int)
    parser.add_argument("--mpi", action="store_true")
    arguments = parser.parse_args()
    rank, calls = 0, 0
    if arguments.mpi:
        from mpi4py import MPI

        rank = MPI.COMM_WORLD.rank

    def likelihood(theta, seed):
        nonlocal calls
        calls += 1
        if calls == arguments.kill_after:
            os.kill(os.getpid(), signal.SIGKILL)
        if rank == arguments.fail_on_rank and calls > 20:
            raise RuntimeError("the disk caught fire")
        return patchy(theta, seed)

    checkpoint = arguments.checkpoint and EagerCheckpoint(arguments.checkpoint, "patchy", interval=0)
    posterior = small_run(arguments.sampler, likelihood, checkpoint=checkpoint, mpi=arguments.mpi)
    posterior.save(f"{arguments.output}.{rank}.nc")


def patchy(theta, seed):
    if theta[1] > 3.5:
        raise NoEquilibriumError("the rate is too high.")
    return noisy(theta, seed)


def small_run(sampler, likelihood=patchy, **options):
    settings = {
        "smc": {"effective_draws": 100, "surrogate": misleading},
        "emulator": {"effective_draws": 60, "surrogate": misleading},
        "adaptive": {"effective_draws": 100},
        "random-walk": {
            **{"prior_draws": 300, "preliminary_draws": 100, "burn_in": 30, "draws": 80, "thin": 2},
            "filters": 4,
        },
    }[sampler]
    return sample_posterior(likelihood, PRIORS, sampler=sampler, seed=7, **settings | options)


if __name__ == "__main__":
    main()
