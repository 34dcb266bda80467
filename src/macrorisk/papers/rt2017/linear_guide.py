"""A Kalman likelihood that is the surrogate in the estimation with capital. It sets the cost alone.

To first order a volatility moves nothing, so each level shock keeps its root mean square size, and each
volatility is measured in its own standard deviations, as the two uncertainty series are.
"""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np
import pandas as pd

from macrorisk.errors import FilterError
from macrorisk.estimation.workers import LogLikelihood
from macrorisk.filters.likelihoods import likelihood
from macrorisk.filters.measurement import MeasurementError
from macrorisk.model.declaration import Model
from macrorisk.solvers.first_order import linear_state_space

_LEVEL_SHOCKS = {"g": "growth", "s": "risk-premium"}
_NEAR_THE_BOUND = 0.001  # In the log of the gross quarterly rate: 0.4% a year.
_EQUATIONS = {
    "growth": "g = (1 - rho_g)*g_bar + rho_g*g(-1) + sigma_g*exp(sigma_vol_g^2/(1 - rho_vol_g^2))*e_g",
    "risk premium": "s = 1 - rho_s + rho_s*s(-1) + sigma_s*exp(sigma_vol_s^2/(1 - rho_vol_s^2))*e_s",
    "growth volatility": "vol_g = rho_vol_g*vol_g(-1) + sqrt(1 - rho_vol_g^2)*e_vol_g",
    "risk premium volatility": "vol_s = rho_vol_s*vol_s(-1) + sqrt(1 - rho_vol_s^2)*e_vol_s",
    "risk premium uncertainty": "financial_uncertainty = vol_s",
    "macro uncertainty": "macro_uncertainty = loading_g*vol_g + loading_s*vol_s",
    "lower bound": "i = i_n",
}


def linear_guide(model: Model, data: pd.DataFrame, error_sd: MeasurementError) -> LogLikelihood:
    """A function of the parameters that have priors. The rate counts as missing while it is at its bound."""
    twin = replace(
        model,
        name=f"{model.name}-guide",
        variables=(*model.variables, "macro_uncertainty"),
        parameters={**model.parameters, "loading_g": 0.0, "loading_s": 0.0},
        equations={**model.equations, **_EQUATIONS},
        standardized=(),
        conditional_sd={},
        grid=None,
        solver="linear",
    )
    censored = data.assign(log_rate=data["log_rate"].where(data["log_rate"] > _NEAR_THE_BOUND))
    kalman = likelihood(twin, censored, "kalman", measurement_error=error_sd)

    def log_likelihood(estimated: np.ndarray, seed: int) -> float:
        values = dict(zip(model.priors, estimated.tolist(), strict=True))
        return kalman(twin.parameter_vector(values | _loadings(twin, values)), seed)

    return log_likelihood


def _loadings(twin: Model, values: Mapping[str, float]) -> dict[str, float]:
    """Of macro uncertainty on each volatility, with squares that sum to one.

    Each goes with the variance that its level shock gives consumption growth, times the volatility's s.d.
    """
    impacts = linear_state_space(twin, twin.parameter_vector(values)).impact
    news = dict(zip(twin.shocks, impacts[twin.variables.index("consumption_growth")], strict=True))
    with np.errstate(all="ignore"):
        sizes = {
            f"loading_{x}": news[shock] ** 2
            * (values[f"sigma_vol_{x}"] / np.sqrt(1 - values[f"rho_vol_{x}"] ** 2))
            for x, shock in _LEVEL_SHOCKS.items()
        }
    total = np.hypot(*sizes.values())
    if not 0 < total < np.inf:
        raise FilterError("the shocks are too large for the linear guide: their variances overflow.")
    return {name: size / total for name, size in sizes.items()}
