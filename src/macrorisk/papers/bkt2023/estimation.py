"""The posterior of Table 1. Kept apart from the exhibits, so that editing those does not repeat the run."""

import hashlib
from collections.abc import Callable, Mapping
from pathlib import Path

import numpy as np
import pandas as pd

from macrorisk.code_hash import SourceTree
from macrorisk.estimation.checkpoint import Checkpoint
from macrorisk.estimation.posterior import Posterior
from macrorisk.estimation.priors import MomentPrior, Prior
from macrorisk.estimation.sampling import sample_posterior
from macrorisk.filters.kim import KimFilter
from macrorisk.papers.bkt2023.model import MODEL
from macrorisk.seeds import seed_for
from macrorisk.solvers.risk_adjusted import Equilibrium

PARAMETER_PRIORS = {name: prior for name, prior in MODEL.priors.items() if isinstance(prior, Prior)}
MOMENT_PRIORS = {name: prior for name, prior in MODEL.priors.items() if isinstance(prior, MomentPrior)}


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
