"""The posterior of Table 1. Kept apart from the exhibits, so that editing those does not repeat the run."""

import hashlib
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from scipy.optimize import minimize

from macrorisk.code_hash import SourceTree
from macrorisk.errors import FilterError, NoEquilibriumError
from macrorisk.estimation.checkpoint import Checkpoint
from macrorisk.estimation.joint_prior import JointPrior
from macrorisk.estimation.posterior import Posterior
from macrorisk.estimation.priors import MomentPrior, Prior
from macrorisk.estimation.sampling import sample_posterior
from macrorisk.filters.kim import KimFilter
from macrorisk.papers.bkt2023.model import MODEL
from macrorisk.seeds import seed_for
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


def local_mode(data: pd.DataFrame, start: str, iterations: int, seed: int) -> dict[str, Any]:
    """Climb by BFGS from the published means, or from the best of some draws from the prior.

    The posterior has several modes, since the data can be read with different histories of regimes.
    """
    prior, likelihood = JointPrior(PARAMETER_PRIORS), penalized_likelihood(data)
    candidates = prior.to_coordinates(prior.draw(np.random.default_rng(seed_for(seed, start)), _PRIOR_DRAWS))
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

    options = {"maxiter": iterations, "gtol": 1e-2, "eps": 1e-5}
    result = minimize(loss, min(candidates / unit, key=loss), method="BFGS", options=options)
    point = prior.from_coordinates(unit * result.x[None])[0][0]
    return {
        "start": start,
        "log_posterior": -result.fun,
        "converged": bool(result.success),
        "evaluations": result.nfev,
        "parameters": dict(zip(prior.names, point, strict=True)),
    }


def posterior(
    data: pd.DataFrame,
    settings: Mapping[str, int],
    checkpoint: Path,
    seed: int,
    cores: int = 1,
) -> Posterior:
    """SMC from the priors alone, with the ``settings`` under ``posterior``. Each run is one of the chains."""
    key = hashlib.sha256(SourceTree().digest(__name__).encode() + data.to_numpy().tobytes()).hexdigest()
    return sample_posterior(
        penalized_likelihood(data),
        PARAMETER_PRIORS,
        sampler="smc",
        runs=max(settings["chains"], 2),
        population=settings["population"],
        effective_draws=settings["effective_draws"],
        max_evaluations=settings["max_evaluations"],
        checkpoint=Checkpoint(checkpoint, key),
        seed=seed_for(seed, "posterior"),
        cores=cores,
        progress=True,
    )
