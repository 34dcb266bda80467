"""Local modes of the posterior. There are several, since the data can be read with different regimes."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
from scipy.optimize import minimize

from macrorisk.errors import FilterError, NoEquilibriumError
from macrorisk.estimation.joint_prior import JointPrior
from macrorisk.papers.bkt2023.estimation import PARAMETER_PRIORS, penalized_likelihood
from macrorisk.papers.bkt2023.model import MODEL, OBSERVABLES
from macrorisk.seeds import seed_for
from macrorisk.solvers import solve

#: Changes to the posterior means. The second leads to a peak with hardly any error in investment's price.
POSTERIOR_STARTS: dict[str, dict[str, float]] = {
    "posterior": {},
    "exact-price": {"error_investment_price_growth": 0.2, "rho_Upsilon": 0.95, "sigma_Upsilon": 0.005},
}
_PRIOR_DRAWS = 200
_REJECTED = 1e10
_BURN_IN = 400  # Quarters. The most persistent shock keeps under a thousandth of its start.


def local_mode(
    data: pd.DataFrame, start: str, iterations: int, seed: int, means: Mapping[str, float] | None = None
) -> dict[str, Any]:
    """Climb by BFGS from the ``start`` of this name.

    It is one of `POSTERIOR_STARTS`, given the posterior ``means``; ``published``, the published means;
    ``simulated<n>``, those too, but on a sample simulated from them; or else the best of some prior draws.
    """
    rng, prior = np.random.default_rng(seed_for(seed, start)), JointPrior(PARAMETER_PRIORS)
    candidates = prior.to_coordinates(prior.draw(rng, _PRIOR_DRAWS))
    unit = 0.05 * candidates.std(axis=0)  # about a posterior s.d., which makes the first steps sensible
    if start.startswith("simulated"):
        data = simulated_samples(data.index, 1, rng)[0]
    if start.startswith(("published", "simulated", *POSTERIOR_STARTS)):
        given = {**MODEL.parameters, **(means or {}), **POSTERIOR_STARTS.get(start, {})}
        candidates = prior.to_coordinates(np.array([[given[name] for name in prior.names]]))
    likelihood = penalized_likelihood(data)

    def loss(position: np.ndarray) -> float:
        point = prior.from_coordinates(unit * position[None])[0]
        density = prior.log_density(point)[0]
        try:
            return -float(density + likelihood(point[0], 0)) if np.isfinite(density) else _REJECTED
        except (NoEquilibriumError, FilterError):
            return _REJECTED

    first = min(candidates / unit, key=loss)
    result = minimize(loss, first, method="BFGS", options={"maxiter": iterations, "gtol": 1e-2, "eps": 1e-5})
    point = prior.from_coordinates(unit * result.x[None])[0][0]
    return {
        "start": start,
        "log_posterior": -result.fun,
        "gain": loss(first) - result.fun,
        "converged": bool(result.success),
        "evaluations": result.nfev,
        "parameters": dict(zip(prior.names, point, strict=True)),
    }


def simulated_samples(quarters: pd.Index, count: int, rng: np.random.Generator) -> list[pd.DataFrame]:
    """The observables of economies at the published means, with their measurement errors."""
    solution = solve(MODEL)
    shocks = rng.standard_normal((_BURN_IN + len(quarters), len(solution.shock_names), count))
    values = solution.paths(solution.state("low-low"), shocks, OBSERVABLES)[0][_BURN_IN:]
    errors = np.array([MODEL.parameters.get(f"error_{name}", 0.0) for name in OBSERVABLES])
    values = values + errors[:, None] * rng.standard_normal(values.shape)
    return [pd.DataFrame(values[:, :, sample], quarters, OBSERVABLES) for sample in range(count)]
