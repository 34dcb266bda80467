"""Markov chains from a known mode, with a first proposal from the curvature there.

The adaptive sampler learns the posterior's shape on its way uphill, so it learns nothing from a start at the
top. This is for a posterior whose highest mode has been found by other means.
"""

import math
from collections.abc import Mapping
from contextlib import closing
from dataclasses import asdict

import numpy as np
from threadpoolctl import threadpool_limits

from macrorisk.estimation.checkpoint import Checkpoint
from macrorisk.estimation.diagnostics import STORED_PER_EFFECTIVE_DRAW
from macrorisk.estimation.joint_prior import JointPrior
from macrorisk.estimation.posterior import Posterior
from macrorisk.estimation.priors import Prior
from macrorisk.estimation.progress import Progress
from macrorisk.estimation.samplers.chains import sample_by_chains
from macrorisk.estimation.samplers.proposal import Proposal
from macrorisk.estimation.target import Target
from macrorisk.estimation.workers import LogLikelihood, Workers, run_on_cores

_PRIOR_DRAWS = 200  # Enough for the prior's spread, which only sets units.
_DIFFERENCE = 1e-3  # The step of the second differences, as a share of that spread.


def sample_from_mode(
    log_likelihood: LogLikelihood,
    priors: Mapping[str, Prior],
    mode: Mapping[str, float],
    *,
    effective_draws: int,
    chains: int,
    max_evaluations: int,
    checkpoint: Checkpoint,
    seed: int = 0,
    cores: int = 1,
) -> Posterior:
    """Run ``chains`` until each parameter has ``effective_draws``, or ``max_evaluations`` are spent."""
    prior = JointPrior(priors)
    settings = {"effective_draws": effective_draws, "chains": chains, "max_evaluations": max_evaluations}

    def sample(workers: Workers) -> Posterior:
        target = Target(prior, workers, 0, Progress(True), checkpoint)
        rng = np.random.default_rng(seed)
        with checkpoint, closing(target.progress):
            proposal = laplace_proposal(target, np.array([mode[name] for name in prior.names]), rng)
            shape = (chains, math.ceil(STORED_PER_EFFECTIVE_DRAW * effective_draws / chains))
            draws = sample_by_chains(target, proposal, rng, effective_draws, max_evaluations, shape)
        details = {"method": "Crank-Nicolson chains", "settings": settings, "surrogate_evaluations": 0}
        return Posterior(prior.names, draws, {**details, **asdict(target.counts)})

    with threadpool_limits(1, "blas"):  # threaded sums round differently, and the draws would follow
        return run_on_cores(sample, [log_likelihood], cores)


def laplace_proposal(target: Target, mode: np.ndarray, rng: np.random.Generator) -> Proposal:
    """A proposal at `mode` whose scale is the inverse Hessian, but nowhere wider than the prior."""
    prior = target.prior
    centre = prior.to_coordinates(mode[None])[0]
    spread = prior.to_coordinates(prior.draw(rng, _PRIOR_DRAWS)).std(axis=0)
    target.progress.begin("curvature")
    peak = target.at_coordinates(centre[None], rng)[0]

    def bend(moves: np.ndarray) -> np.ndarray:
        """Minus the second derivative along each move, in units of the prior's spread."""
        sides = target.at_coordinates(centre + _DIFFERENCE * spread * np.vstack([moves, -moves]), rng)
        if not np.isfinite(sides).all():
            raise target.failure("the highest mode lies on the edge of the region with an equilibrium")
        return np.asarray(2 * peak - sides[: len(moves)] - sides[len(moves) :]) / _DIFFERENCE**2

    axes, (first, second) = np.eye(prior.size), np.triu_indices(prior.size, 1)
    own = bend(axes)
    hessian = np.diag(own)
    hessian[second, first] = (bend(axes[first] + axes[second]) - own[first] - own[second]) / 2
    precisions, directions = np.linalg.eigh(hessian)  # reads the lower triangle
    return Proposal(centre, spread[:, None] * directions / np.sqrt(np.maximum(np.abs(precisions), 1.0)))
