"""From a risk-adjusted solution and data to the Kim filter's likelihood and tables."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import TypeVar

import numpy as np
import pandas as pd

from macrorisk.errors import FilterError, InputError
from macrorisk.filters.kim import recursions
from macrorisk.filters.kim.recursions import SwitchingStateSpace
from macrorisk.filters.linear_measurement import LinearMeasurement, Observations
from macrorisk.filters.measurement import MeasurementError
from macrorisk.filters.result import Filtered, tables
from macrorisk.filters.singularity import SingularQuarterError, singularity_error
from macrorisk.model.declaration import Model, Parameters
from macrorisk.model.switching import Switching
from macrorisk.solvers.risk_adjusted import Equilibrium, RiskAdjustedSolution
from macrorisk.solvers.roots import warn_of_unit_roots

_Result = TypeVar("_Result")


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


def kim_filter(
    solution: RiskAdjustedSolution,
    data: pd.DataFrame,
    *,
    measurement_error: MeasurementError = None,
    variables: Sequence[str] | None = None,
) -> Filtered:
    """Filter ``data`` under a risk-adjusted solution.

    Args:
        solution: From ``solve(model, "risk-adjusted")``.
        data, measurement_error: As for `macrorisk.likelihood`.
        variables: Those to report; by default the model's ``reported``.

    Returns:
        The log likelihood, each quarter's probabilities of the ``regimes``, and the ``"mean"`` of its
        states, variables, observables and the model's own shocks. A chain's is its expected regime number.
        No observable may have a unit root. Any other variable with one gets NaN, and a warning.
    """
    if not isinstance(solution, RiskAdjustedSolution):
        raise InputError(
            f"the Kim filter needs a risk-adjusted solution, not {solution!r}. Use the particle filter."
        )
    model, equilibrium, names = solution.model, solution.equilibrium, solution.reported(variables)
    measured, rule = LinearMeasurement(model, data, measurement_error), equilibrium.rule
    rows = solution.variable_rows([*measured.names, *names])
    system, observed = switching_system(equilibrium, measured, all_states=True)
    history = run_recursion(recursions.filter_history, system, observed, measured)
    pairs = history.pair_probabilities
    probabilities = pairs.sum(axis=1)

    def expected(by_pair: np.ndarray) -> np.ndarray:
        return np.einsum("tij,tijv->tv", pairs, by_pair)

    # The shocks join the variables, as rows that load on themselves.
    regimes, n, k = rule.impacts.shape
    loading = np.pad(rule.loading, [(0, k), (0, 0)])
    impacts = np.concatenate([rule.impacts, np.tile(np.eye(k), (regimes, 1, 1))], axis=1)
    means, variances = recursions.moments_by_pair(system, observed.values, history, loading, impacts)
    means[..., :n] += equilibrium.centre + rule.constants
    own, in_logs = expected(means), equilibrium.rows(model.logs)
    trending = np.flatnonzero(equilibrium.detrended[1]).tolist()
    warn_of_unit_roots([model.variables[row] for row in trending], "a level that the Kim filter can find")
    own[:, trending] = means[..., trending] = np.nan
    levels = own[:, :n].copy()
    levels[:, in_logs] = expected(np.exp(means[..., in_logs] + variances[..., in_logs] / 2))
    chains = probabilities @ np.array((model.switching or Switching()).regimes, dtype=float)
    values = np.hstack([own[:, rule.states], chains, np.hstack([levels, chains])[:, rows], own[:, n:]])
    groups = {
        "states": solution.state_names,
        "observables": measured.names,
        "variables": names,
        "shocks": list(model.shocks),
    }
    return Filtered(
        log_likelihood=float(history.log_densities.sum()) + observed.log_jacobian,
        regimes=pd.DataFrame(probabilities, measured.index, equilibrium.regime_names),
        **tables(values[:, None], measured.index, (), **groups),
    )


def log_likelihood(equilibrium: Equilibrium, measured: LinearMeasurement) -> float:
    """The log likelihood alone, from the solution's matrices."""
    system, observed = switching_system(equilibrium, measured)
    return run_recursion(recursions.log_likelihood, system, observed, measured) + observed.log_jacobian


def smooth(equilibrium: Equilibrium, measured: LinearMeasurement) -> Smoothed:
    """Regimes, observables and shocks given all the data. An observable in logs is exp of its fitted log."""
    model, switching = measured.model, measured.model.switching or Switching()
    system, observed = switching_system(equilibrium, measured)
    smoothed = run_recursion(recursions.kim_smoother, system, observed, measured)
    smoothed.fitted[:, measured.in_logs] = np.exp(smoothed.fitted[:, measured.in_logs])
    marginals = {
        (name, regime): smoothed.probabilities @ [joint[chain] == index for joint in switching.regimes]
        for chain, name in enumerate(switching.chains)
        for index, regime in enumerate(switching.chains[name].regimes)
    }
    return Smoothed(
        pd.DataFrame(smoothed.probabilities, measured.index, switching.regime_names),
        pd.DataFrame(marginals, measured.index),
        pd.DataFrame(smoothed.fitted, measured.index, list(model.observables)),
        pd.DataFrame(smoothed.shocks, measured.index, list(model.shocks)),
    )


class KimFilter:
    """The Kim filter for one model and data set. Call it with all parameters for the log likelihood."""

    def __init__(self, model: Model, data: pd.DataFrame, measurement_error: MeasurementError = None) -> None:
        self.model, self.measurement = model, LinearMeasurement(model, data, measurement_error)

    def __call__(self, parameters: np.ndarray, seed: int = 0) -> float:
        return log_likelihood(Equilibrium(self.model, parameters), self.measurement)

    def log_likelihood(self, equilibrium: Equilibrium) -> float:
        """The log likelihood of a model that is already solved."""
        return log_likelihood(equilibrium, self.measurement)

    def state_space(self, equilibrium: Equilibrium) -> SwitchingStateSpace:
        """The observables, in the solution's units, and the states that matter for them."""
        return switching_system(equilibrium, self.measurement)[0]

    def smooth(self, parameters: Parameters = None) -> Smoothed:
        """Regimes, observables and shocks given all the data, at changed parameters."""
        return smooth(Equilibrium(self.model, self.model.parameter_vector(parameters)), self.measurement)


def run_recursion(
    recursion: Callable[[SwitchingStateSpace, np.ndarray], _Result],
    system: SwitchingStateSpace,
    observed: Observations,
    measured: LinearMeasurement,
) -> _Result:
    """The ``recursion`` on the data, with the observables' names in its error."""
    try:
        return recursion(system, observed.values)
    except SingularQuarterError as error:
        again = partial(recursions.log_likelihood, system)
        raise singularity_error("Kim", measured, observed.values, error.quarter, again) from None


def switching_system(
    equilibrium: Equilibrium, measured: LinearMeasurement, all_states: bool = False
) -> tuple[SwitchingStateSpace, Observations]:
    """The state space of the observables and the states that matter for them, and the data in its units."""
    rows, whole = measured.rows.tolist(), equilibrium.rule
    rule = whole.selected(rows, np.ones(len(whole.states), bool)) if all_states else whole.restricted_to(rows)
    if not rule.is_stationary:
        whole, trending = equilibrium.detrended
        if names := [name for name, row in zip(measured.names, rows, strict=True) if trending[row]]:
            raise FilterError(
                f"the Kim filter has no diffuse start, and model {measured.model.name!r} has a unit root in "
                f"the observed {', '.join(names)}. Observe growth rates, or use the Kalman filter."
            )
        rule = whole.selected(rows, np.ones(len(whole.states), bool))
    variances = rule.covariance().diagonal()[: len(rows)] if measured.approximate else None
    observed = measured.observations(equilibrium.point, variances)
    centre = np.zeros(len(rule.loading))
    centre[: len(rows)] = equilibrium.centre[rows]
    system = SwitchingStateSpace(
        rule.loading,
        centre + rule.constants,
        rule.impacts,
        observed.error_sd,
        rule.transition,
        rule.ergodic_probabilities,
        *rule.state_moments(),
    )
    return system, observed
