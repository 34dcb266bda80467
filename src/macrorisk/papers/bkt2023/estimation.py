"""The posterior of Table 1. Kept apart from the exhibits, so that editing those does not repeat the run."""

from collections.abc import Callable

import numpy as np
import pandas as pd

from macrorisk.estimation.priors import MomentPrior, Prior
from macrorisk.filters.kim import KimFilter
from macrorisk.papers.bkt2023.model import MODEL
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
