"""The cheap likelihood from which NL-PF's samplers start. It sets their cost, and not their target."""

import math
from collections.abc import Mapping

import numpy as np
import pandas as pd

from macrorisk.filters.kalman.kernels import stationary_covariance
from macrorisk.filters.likelihoods import Likelihood, likelihood
from macrorisk.model.declaration import Model
from macrorisk.solvers.first_order import linear_state_space

# In 440 global solutions near the posteriors of six designs, the equilibrium vanished at a `margin` between
# 2.1 and 2.4, and the exact likelihood fell away just before. Below this the guide falls like a normal.
_FRONTIER, _FRONTIER_WIDTH = 2.45, 0.06


def margin(model: Model, parameters: np.ndarray) -> float:
    """How safely the nonlinear model has an equilibrium: (i - bound) / sd(i_n) * sqrt(phi_pi).

    The mean and the s.d. of the notional rate are the linear model's.
    """
    linear, row = linear_state_space(model, parameters), model.variables.index("i_n")
    impact, named = linear.impact[linear.states], dict(zip(model.parameters, parameters, strict=True))
    stationary, covariance = stationary_covariance(linear.loading[linear.states], impact @ impact.T)
    if not stationary:
        return 0.0
    variance = (
        linear.loading[row] @ covariance @ linear.loading[row] + linear.impact[row] @ linear.impact[row]
    )
    return float(linear.levels[row] - named["lower_bound"]) * math.sqrt(max(named["phi_pi"], 0) / variance)


def linear_guide(model: Model, data: pd.DataFrame, error_sd: Mapping[str, float]) -> Likelihood:
    """The Kalman likelihood with the rate missing at the bound, damped where an equilibrium is unlikely.

    After a long spell the linear model alone favours shocks too large for the nonlinear one to have any.
    """
    censored = data.assign(i=data["i"].where(data["i"] > model.parameters["lower_bound"]))
    linear = likelihood(model, censored, "kalman", measurement_error=error_sd)

    def damped(parameters: np.ndarray, seed: int) -> float:
        shortfall = max(_FRONTIER - margin(model, parameters), 0) / _FRONTIER_WIDTH
        return linear(parameters, seed) - shortfall**2 / 2

    return damped
