"""The posterior of Table 1. Kept apart from the exhibits, so that editing those does not repeat the run."""

import hashlib
import math
from collections.abc import Callable
from dataclasses import asdict
from typing import Any

import numpy as np
import pandas as pd
from scipy.optimize import minimize
from threadpoolctl import threadpool_limits

from macrorisk.errors import FilterError, NoEquilibriumError
from macrorisk.estimation.chains import sample_by_chains
from macrorisk.estimation.checkpoint import Checkpoint
from macrorisk.estimation.joint_prior import JointPrior
from macrorisk.estimation.posterior import Posterior
from macrorisk.estimation.priors import MomentPrior, Prior
from macrorisk.estimation.progress import Progress
from macrorisk.estimation.proposal import Proposal
from macrorisk.estimation.target import Target
from macrorisk.estimation.workers import Workers, run_on_cores
from macrorisk.filters.kim import KimFilter
from macrorisk.papers.bkt2023.model import MODEL
from macrorisk.papers.bkt2023.observables import stored
from macrorisk.pipeline.job import Job
from macrorisk.solvers.risk_adjusted import Equilibrium

PARAMETER_PRIORS = {name: prior for name, prior in MODEL.priors.items() if isinstance(prior, Prior)}
MOMENT_PRIORS = {name: prior for name, prior in MODEL.priors.items() if isinstance(prior, MomentPrior)}

_PRIOR_DRAWS = 200
_REJECTED = 1e10
_DIFFERENCE = 1e-3


def penalized_likelihood(data: pd.DataFrame) -> Callable[[np.ndarray, int], float]:
    """The log likelihood plus the log priors on unconditional means, from one solution of the model."""
    kim, defaults = KimFilter(MODEL, data), MODEL.parameter_vector()
    positions = np.array([list(MODEL.parameters).index(name) for name in PARAMETER_PRIORS])

    def evaluate(estimated: np.ndarray, seed: int) -> float:
        parameters = defaults.copy()
        parameters[positions] = estimated
        equilibrium = Equilibrium(MODEL, parameters)
        return kim.log_likelihood(equilibrium) + sum(
            p.log_density(equilibrium) for p in MOMENT_PRIORS.values()
        )

    return evaluate


def local_mode(job: Job) -> dict[str, Any]:
    """Climb by BFGS from the published means, or from the best of some draws from the prior.

    The posterior has several modes, since the data can be read with different histories of regimes.
    """
    prior, likelihood = JointPrior(PARAMETER_PRIORS), penalized_likelihood(stored(job))
    start = job.wildcards["start"]
    candidates = prior.to_coordinates(prior.draw(np.random.default_rng(job.seed_for(start)), _PRIOR_DRAWS))
    unit = 0.05 * candidates.std(axis=0)  # about a posterior s.d., which makes the first steps sensible
    if start == "published":
        candidates = prior.to_coordinates(np.array([[MODEL.parameters[name] for name in prior.names]]))

    def loss(position: np.ndarray) -> float:
        point = prior.from_coordinates(unit * position[None])[0]
        density = prior.log_density(point)[0]
        try:
            return -float(density + likelihood(point[0], 0)) if np.isfinite(density) else _REJECTED
        except (NoEquilibriumError, FilterError):
            return _REJECTED

    options = {"maxiter": job.settings["mode"]["iterations"], "gtol": 1e-2, "eps": 1e-5}
    result = minimize(loss, min(candidates / unit, key=loss), method="BFGS", options=options)
    point = prior.from_coordinates(unit * result.x[None])[0][0]
    return {
        "start": start,
        "log_posterior": -result.fun,
        "converged": bool(result.success),
        "evaluations": result.nfev,
        "parameters": dict(zip(prior.names, point, strict=True)),
    }


def posterior(job: Job) -> None:
    """Run Markov chains from the highest local mode, with a first proposal from the curvature there.

    The library's own mode search learns the posterior's shape on its way uphill, so it learns nothing from a
    start at the top; hence the chains are called directly.
    """
    data, settings, prior = stored(job), job.settings["posterior"], JointPrior(PARAMETER_PRIORS)
    mode = max(job.load("modes"), key=lambda each: each["log_posterior"])["parameters"]
    key = hashlib.sha256(job.code.encode() + data.to_numpy().tobytes()).hexdigest()
    # Not an output: Snakemake deletes those when a job fails or starts again.
    checkpoint = Checkpoint(job.output.with_name("posterior.checkpoint.npz"), key)
    chains, wanted = settings["chains"], settings["effective_draws"]

    def sample(workers: Workers) -> Posterior:
        target = Target(prior, workers, 0, Progress(True), checkpoint)
        rng = np.random.default_rng(job.seed_for("posterior"))
        checkpoint.open()
        try:
            proposal = laplace_proposal(target, np.array([mode[name] for name in prior.names]), rng)
            shape = (chains, math.ceil(10 * wanted / chains))
            draws = sample_by_chains(target, proposal, rng, wanted, settings["max_evaluations"], shape)
        finally:
            target.progress.close()
            checkpoint.save()
        details = {"method": "Crank-Nicolson chains", "settings": settings, "surrogate_evaluations": 0}
        return Posterior(prior.names, draws, {**details, **asdict(target.counts)})

    with threadpool_limits(1, "blas"):  # threaded sums round differently, and the draws would follow
        run_on_cores(sample, [penalized_likelihood(data)], job.threads).save(job.output)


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
