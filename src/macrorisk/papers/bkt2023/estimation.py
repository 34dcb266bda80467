"""The posterior of Table 1. Kept apart from the exhibits, so that editing those does not repeat the run."""

import hashlib
from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd
from scipy.optimize import minimize

from macrorisk.errors import FilterError, NoEquilibriumError
from macrorisk.estimation.checkpoint import Checkpoint
from macrorisk.estimation.from_mode import sample_from_mode
from macrorisk.estimation.joint_prior import JointPrior
from macrorisk.estimation.priors import MomentPrior, Prior
from macrorisk.filters.kim import KimFilter
from macrorisk.papers.bkt2023.model import MODEL
from macrorisk.papers.bkt2023.observables import stored
from macrorisk.pipeline.job import Job
from macrorisk.solvers.risk_adjusted import Equilibrium

PARAMETER_PRIORS = {name: prior for name, prior in MODEL.priors.items() if isinstance(prior, Prior)}
MOMENT_PRIORS = {name: prior for name, prior in MODEL.priors.items() if isinstance(prior, MomentPrior)}

_PRIOR_DRAWS = 200
_REJECTED = 1e10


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
    """Run Markov chains from the highest local mode."""
    data = stored(job)
    mode = max(job.load("modes"), key=lambda each: each["log_posterior"])["parameters"]
    key = hashlib.sha256(job.code.encode() + data.to_numpy().tobytes()).hexdigest()
    # Not an output: Snakemake deletes those when a job fails or starts again.
    checkpoint = Checkpoint(job.output.with_name("posterior.checkpoint.npz"), key)
    sample_from_mode(
        penalized_likelihood(data),
        PARAMETER_PRIORS,
        mode,
        **job.settings["posterior"],
        checkpoint=checkpoint,
        seed=job.seed_for("posterior"),
        cores=job.threads,
    ).save(job.output)
