"""Kim's filter and smoother for a model with Markov-switching volatility, under the risk-adjusted solver.

The filter starts from the long-run distribution of regimes, and from the long-run mean and covariance of the
state in each regime. The recursions are in `kim_recursions`.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import pandas as pd

from macrorisk.errors import InputError
from macrorisk.filters import kim_recursions
from macrorisk.filters.kim_recursions import SwitchingStateSpace
from macrorisk.filters.measurement import Measurement, MeasurementError
from macrorisk.model.declaration import Model, Parameters
from macrorisk.model.switching import Switching
from macrorisk.solvers.risk_adjusted import Equilibrium


@dataclass(frozen=True)
class Smoothed:
    """Expectations given the whole sample, by quarter."""

    regimes: pd.DataFrame
    """The probability of each joint regime."""
    chains: pd.DataFrame
    """The probability of each regime of each chain; columns are (chain, regime)."""
    fitted: pd.DataFrame
    """The observables without their measurement errors."""
    shocks: pd.DataFrame


class KimFilter:
    """The filter for one model and data set. Call it with all parameters for the log likelihood."""

    def __init__(self, model: Model, data: pd.DataFrame, measurement_error: MeasurementError = None) -> None:
        if model.standardized or not set(model.observables) <= set(model.variables):
            raise InputError("the Kim filter needs observables that are ordinary, unstandardized variables.")
        self.model, self.measurement = model, Measurement(model, data, measurement_error)
        self._rows = [list(model.variables).index(name) for name in model.observables]
        self._in_logs = np.flatnonzero([name in model.logs for name in model.observables])

    def __call__(self, parameters: np.ndarray, seed: int = 0) -> float:
        return self.log_likelihood(Equilibrium(self.model, parameters))

    def log_likelihood(self, equilibrium: Equilibrium) -> float:
        """The log likelihood of a model that is already solved."""
        return kim_recursions.log_likelihood(self.state_space(equilibrium), self.measurement.values)

    def state_space(self, equilibrium: Equilibrium) -> SwitchingStateSpace:
        """The observables, linear in levels, and the states that matter for them."""
        rule = equilibrium.rule.restricted_to(self._rows)
        centre, scale = np.zeros(len(rule.loading)), np.ones(len(rule.loading))
        centre[: len(self._rows)] = equilibrium.centre[self._rows]
        centre[self._in_logs] = scale[self._in_logs] = np.exp(centre[self._in_logs])
        return SwitchingStateSpace(
            scale[:, None] * rule.loading,
            centre + scale * rule.constants,
            scale[:, None] * rule.impacts,
            self.measurement.sd(equilibrium.point),
            rule.transition,
            rule.ergodic_probabilities,
            *rule.state_moments(),
        )

    def smooth(self, parameters: Parameters = None) -> Smoothed:
        model, switching = self.model, self.model.switching or Switching()
        system = self.state_space(Equilibrium(model, model.parameter_vector(parameters)))
        smoothed = kim_recursions.kim_smoother(system, self.measurement.values)
        marginals = {
            (name, regime): smoothed.probabilities @ [joint[chain] == index for joint in switching.regimes]
            for chain, name in enumerate(switching.chains)
            for index, regime in enumerate(switching.chains[name].regimes)
        }
        return Smoothed(
            pd.DataFrame(smoothed.probabilities, self.measurement.index, switching.regime_names),
            pd.DataFrame(marginals, self.measurement.index),
            pd.DataFrame(smoothed.fitted, self.measurement.index, list(model.observables)),
            pd.DataFrame(smoothed.shocks, self.measurement.index, list(model.shocks)),
        )


def likelihood(
    model: Model, data: pd.DataFrame, *, measurement_error: MeasurementError = None, solver: str | None = None
) -> Callable[[np.ndarray, int], float]:
    """The log likelihood as a function of all parameters."""
    if solver not in (None, "risk-adjusted"):
        raise InputError(f"the Kim filter uses the risk-adjusted solver, not {solver!r}.")
    return KimFilter(model, data, measurement_error)
