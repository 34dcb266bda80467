"""The inversion filter of Guerrieri and Iacoviello (2017) on the OccBin solution.

Without measurement error, and with as many shocks as observables, each quarter's data y reveal its shocks e:

    log L = sum over quarters of  log N(e; 0, I) - log |det dy/de|.

The conventions are Dynare's. The filter starts at the steady state. Where the bounded observable is at its
bound, or missing, it is dropped and its shock is zero; the regime then follows from the filtered state alone.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from macrorisk.errors import FilterError, InputError, unknown_name
from macrorisk.filters.kalman import observed_rows
from macrorisk.filters.measurement import Measurement, MeasurementError
from macrorisk.kernels.cache import kernel
from macrorisk.kernels.dense import eliminate
from macrorisk.model.declaration import AT_BOUND, Model, Parameters
from macrorisk.solvers import occbin
from macrorisk.solvers.occbin import deviation, search, workspace

_SINGULAR, _NO_SHOCKS, _MISSING, _UNKNOWN_SHOCK = -3, -4, -5, -6
_CAUSES = {
    **{code: f"OccBin's regime search failed, as {cause}" for code, cause in occbin.CAUSES.items()},
    _SINGULAR: "the shocks do not move the observables independently",
    _NO_SHOCKS: "no shocks were found that reproduce the data",
}
_MAX_TRIALS = 60
_TOLERANCE = 1e-9


@dataclass(frozen=True)
class Inverted:
    """The log likelihood, and by quarter the variables (with ``at_bound``) and shocks that the data imply."""

    log_likelihood: float
    variables: pd.DataFrame
    shocks: pd.DataFrame


class InversionFilter:
    """The filter for one model and data set. Call it with all parameters for the log likelihood.

    ``dropped_shock`` names the shock that is zero where the bounded observable is dropped. By default it is
    the one shock in the equation of the variable that the bound applies to, such as the notional rate.
    """

    def __init__(
        self,
        model: Model,
        data: pd.DataFrame,
        dropped_shock: str | None = None,
        horizon: int = occbin.HORIZON,
    ) -> None:
        occbin.check_options(model, horizon)
        if len(model.shocks) != len(model.observables):
            raise InputError(
                f"the inversion filter needs as many shocks as observables, and model {model.name!r} has "
                f"{len(model.shocks)} shocks and {len(model.observables)} observables. "
                "Use the Kalman or particle filter."
            )
        if dropped_shock is not None and dropped_shock not in model.shocks:
            raise InputError(unknown_name("shock", dropped_shock, model.shocks))
        self.model, self._horizon, self._rows = model, horizon, observed_rows(model)
        self._measurement = Measurement(model, data)
        shock = dropped_shock or _shock_behind_bound(model)
        self._dropped = -1 if shock is None else list(model.shocks).index(shock)

    def __call__(self, parameters: np.ndarray, seed: int = 0) -> float:
        return self._run(parameters, self.model.local.lagged)[0]

    def run(self, parameters: Parameters = None) -> Inverted:
        model = self.model
        value, variables, shocks = self._run(
            model.parameter_vector(parameters), np.arange(len(model.variables))
        )
        return Inverted(
            value,
            pd.DataFrame(variables, self._measurement.index, [*model.variables, AT_BOUND]),
            pd.DataFrame(shocks, self._measurement.index, list(model.shocks)),
        )

    def _run(self, parameters: np.ndarray, wanted: np.ndarray) -> tuple[float, np.ndarray, np.ndarray]:
        regimes = occbin.regimes_of(self.model, parameters, self._horizon)
        failure, quarter, value, variables, shocks = _invert(
            *regimes, self.model.local.lagged, self._rows, wanted, self._measurement.values, self._dropped
        )
        if not failure:
            return value, variables, shocks
        when = self._measurement.quarter(quarter)
        if failure == _MISSING:
            raise InputError(
                f"an observation is missing in {when}, and the inversion filter can drop only the "
                "bounded observable. Use the Kalman or particle filter."
            )
        if failure == _UNKNOWN_SHOCK:
            raise InputError(
                f"the data are at the bound in {when}, and the equations do not say which shock is then "
                "zero. Name it with dropped_shock."
            )
        raise FilterError(f"the inversion filter failed in {when}: {_CAUSES[failure]}.")


def likelihood(
    model: Model,
    data: pd.DataFrame,
    *,
    measurement_error: MeasurementError = None,
    solver: str | None = None,
    **options: Any,
) -> Callable[[np.ndarray, int], float]:
    """The log likelihood as a function of all parameters. ``options`` are those of `InversionFilter`."""
    if solver not in (None, "occbin"):
        raise InputError(f"the inversion filter uses the occbin solver, not {solver!r}.")
    if any(measurement_error.values()) if isinstance(measurement_error, Mapping) else measurement_error:
        raise InputError(
            "the inversion filter allows no measurement error. Use the Kalman or particle filter."
        )
    return InversionFilter(model, data, **options)


def _shock_behind_bound(model: Model) -> str | None:
    """The first shock met on following definitions ``x = ...`` back from the bound, if it is met alone."""
    symbolic = model.symbolic
    definitions = {
        left: right.free_symbols for left, right in symbolic.sides.values() if left in symbolic.current
    }
    reached = set().union(*(constraint.free_symbols for constraint in symbolic.constraints))
    for _ in model.variables:
        found = [name for name, shock in zip(model.shocks, symbolic.shocks, strict=True) if shock in reached]
        if found:
            return found[0] if len(found) == 1 else None
        reached = reached.union(*(definitions.get(name, ()) for name in reached))
    return None


@kernel
def _bounded_observable(policy: np.ndarray, news: np.ndarray, rows: np.ndarray) -> tuple[int, float]:
    """The observable that is a multiple of distance plus wedge (-1 if none is), and the multiple."""
    for m in range(len(rows)):
        own, distance = news[0, rows[m]], news[0, -1] + 1.0
        cross, own_square, distance_square = own * distance, own**2, distance**2
        for i in range(policy.shape[1]):
            own, distance = policy[rows[m], i], policy[-1, i]
            cross += own * distance
            own_square += own**2
            distance_square += distance**2
        if cross**2 > (1.0 - 1e-12) * own_square * distance_square:
            return m, cross / distance_square
    return -1, 1.0


@kernel
def _invert(
    levels: np.ndarray,
    policy: np.ndarray,
    news: np.ndarray,
    distances: np.ndarray,
    feedback: np.ndarray,
    states: np.ndarray,
    rows: np.ndarray,
    wanted: np.ndarray,
    data: np.ndarray,
    dropped: int,
) -> tuple[int, int, float, np.ndarray, np.ndarray]:
    """The failure, its quarter, the log likelihood, the ``wanted`` variables with the regime, and shocks.

    The observables are continuous and piecewise linear in the shocks, so Newton's method from zero ends once
    a step stays within one sequence of regimes. A step that fails to lower the misses is shortened.
    """
    n_quarters, size = data.shape
    n_states, distance = len(states), levels[-1]
    variables, shocks = np.zeros((n_quarters, len(wanted) + 1)), np.zeros((n_quarters, size))
    paths, binding, wedges = workspace(len(feedback), size)
    inputs, following = np.zeros(n_states + size), np.empty(n_states)
    system, accepted, scales = np.empty((size, size + 1)), np.empty(size), np.zeros(size)
    step = np.zeros(size)
    for m in range(size):
        for k in range(size):
            scales[m] += policy[rows[m], n_states + k] ** 2
        if not scales[m] > 0.0:
            return _SINGULAR, 0, 0.0, variables, shocks
    bounded, slope = _bounded_observable(policy, news, rows)

    log_likelihood = 0.0
    for t in range(n_quarters):
        # A bounded observable that is seen off its bound tells that this quarter is slack.
        first, skipped = np.int64(0), -1
        if bounded >= 0:
            if distance + (data[t, bounded] - levels[rows[bounded]]) / slope > _TOLERANCE * distance:
                first = np.int64(1)
            elif dropped < 0:
                return _UNKNOWN_SHOCK, t, 0.0, variables, shocks
            else:
                skipped = bounded
        for m in range(size):
            if m != skipped and np.isnan(data[t, m]):
                return _MISSING, t, 0.0, variables, shocks
            inputs[n_states + m] = accepted[m] = step[m] = 0.0

        best, miss, determinant, count = np.inf, np.inf, 0.0, 0
        for trial in range(_MAX_TRIALS):
            count = search(distance, distances, feedback, inputs, first, size, paths, binding, wedges)
            if count < 0 and trial == 0:
                return count, t, 0.0, variables, shocks
            miss = np.inf if count < 0 else 0.0
            for m in range(size if count >= 0 else 0):
                row = rows[m]
                if m == skipped:
                    for k in range(size + 1):
                        system[m, k] = k == dropped
                    continue
                system[m, size] = (
                    data[t, m] - levels[row] - deviation(row, policy, news, inputs, count, binding, wedges)
                )
                miss += system[m, size] ** 2 / scales[m]
                for k in range(size):
                    total = policy[row, n_states + k]
                    for j in range(count):
                        total += news[binding[j], row] * wedges[j, count + 1 + k]
                    system[m, k] = total
            if miss < best:
                best, determinant = miss, eliminate(system, size, size + 1)
                if not abs(determinant) > 0.0:
                    return _SINGULAR, t, 0.0, variables, shocks
                if miss < _TOLERANCE**2:
                    break
                for k in range(size):
                    accepted[k], step[k] = inputs[n_states + k], system[k, size]
            else:
                for k in range(size):
                    step[k] *= 0.6
            for k in range(size):
                inputs[n_states + k] = accepted[k] + step[k]
        if not miss < _TOLERANCE**2:
            return count if count < 0 else _NO_SHOCKS, t, 0.0, variables, shocks

        log_likelihood -= np.log(abs(determinant)) + 0.5 * (size - (skipped >= 0)) * np.log(2.0 * np.pi)
        for k in range(size):
            shocks[t, k] = inputs[n_states + k]
            log_likelihood -= 0.5 * shocks[t, k] ** 2
        for i in range(len(wanted)):
            variables[t, i] = levels[wanted[i]] + deviation(
                wanted[i], policy, news, inputs, count, binding, wedges
            )
        variables[t, -1] = count > 0 and binding[0] == 0
        for i in range(n_states):
            following[i] = deviation(states[i], policy, news, inputs, count, binding, wedges)
        for i in range(n_states):
            inputs[i] = following[i]
    return 0, 0, log_likelihood, variables, shocks
