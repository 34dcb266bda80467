"""The data as linear measurements of a log-linear solution, for the Kalman and Kim filters.

Such a solution is linear in x = log Y for a variable Y in ``model.logs``, but the data are y = Y + u. Around
an anchor a, Y = exp(x) is close to a (1 + x - log a), so the filter is given

    z = log a + (y - a) / a  =  x + u / a,        and the density of y is that of z over a.

Without an error the anchor is y, z is log y, and the likelihood is exact. With an error of s.d. sigma no
linear filter is exact. The anchor is then the best linear guess of Y from y alone. It misses by about sigma
at most, and each quarter's log likelihood is off by the order of (sigma / Y)^2.
"""

import warnings
from typing import NamedTuple

import numpy as np
import pandas as pd

from macrorisk.errors import DataError, InputError
from macrorisk.filters.measurement import Measurement, MeasurementError, check_kalman_settings
from macrorisk.model.declaration import Model


class ApproximationWarning(UserWarning):
    """The filter is not exact for this solution and these observables."""


class Observations(NamedTuple):
    """What a linear filter is given for T quarters and m observables."""

    values: np.ndarray  # (T, m): z for an observable in logs, and the data for any other.
    error_sd: np.ndarray  # (m,), or (T, m) where it changes with the anchor.
    log_jacobian: float  # The log density of the data less that of the values, after any presample.


class LinearMeasurement(Measurement):
    """A `Measurement` whose observables are variables of a linear or log-linear solution.

    Attributes:
        rows: The observables' positions among the variables.
        in_logs: The positions among the observables of those in ``model.logs``.
        approximate: The names of those of them that have a measurement error.
    """

    _may_serve_kalman = True

    def __init__(self, model: Model, data: pd.DataFrame, error: MeasurementError = None) -> None:
        self.rows = observed_rows(model)
        super().__init__(model, data, error)
        self.in_logs = np.flatnonzero([name in model.logs for name in self.names])
        self.approximate = [name for name in self.noisy if name in model.logs]
        if model.presample >= len(self.values):
            raise DataError(
                f"the data have {len(self.values)} quarters, and presample leaves out {model.presample}."
            )
        if model.prefilter and len(self.in_logs):
            raise InputError(f"model {model.name!r} has prefilter, so no observable can be among its logs.")
        self._unchecked = bool(model.presample or model.prefilter or model.initial_variance)
        if model.prefilter:
            counts = np.maximum(np.isfinite(self.values).sum(axis=0), 1)
            self._deviations = self.values - np.nansum(self.values, axis=0) / counts
        fixed = not (
            len(self.in_logs) or self._estimated or model.prefilter
        )  # Then no parameter changes the measurements.
        self._constant = Observations(self.values, self._fixed, 0.0) if fixed else None
        if self.approximate:
            warnings.warn(
                f"the Kalman and Kim filters are not exact for {', '.join(self.approximate)}: model "
                f"{model.name!r} solves for the log, and the measurement error is added to the level. They "
                "are close while the error is small beside the level. For an exact likelihood, observe a "
                "variable that is the log, or use the particle filter.",
                ApproximationWarning,
                stacklevel=2,
            )

    def observations(
        self, point: np.ndarray, variances: np.ndarray | None = None, *, kalman: bool = False
    ) -> Observations:
        """The measurements at a model's ``point``: its parameters, constants and steady state.

        ``variances`` (m,) are the observables' unconditional ones in the solution's units. They are needed
        only if some observables are `approximate`. The caller is the ``kalman`` filter or smoother if it
        heeds the model's ``presample`` and ``initial_variance``; only then may the model have ``prefilter``.
        """
        if self._unchecked and not kalman:
            check_kalman_settings(self.model)
            self._unchecked = False
        if self._constant is not None:
            return self._constant
        sd, columns = self.sd(point), self.in_logs
        if self.model.prefilter:
            return Observations(self._deviations + point[self.rows - len(self.model.variables)], sd, 0.0)
        if not len(columns):
            return Observations(self.values, sd, 0.0)
        data = anchors = self.values[:, columns]
        if variances is not None:
            levels = point[self.rows[columns] - len(self.model.variables)]
            noise, signal = sd[columns] ** 2, levels**2 * variances[columns]
            doubt = np.divide(noise, noise + signal, out=np.zeros(len(columns)), where=noise > 0)
            anchors = doubt * levels + (1 - doubt) * np.maximum(data, 0)
        for quarter, column in np.argwhere(anchors <= 0)[:1]:
            raise DataError(
                f"{self.names[columns[column]]} is {data[quarter, column]:g} in {self.quarter(quarter)}, but "
                f"model {self.model.name!r} has it in logs, so it is always positive. Give the data in "
                "levels, or take it out of the model's logs."
            )
        values = self.values.copy()
        values[:, columns] = np.log(anchors) + (data - anchors) / anchors
        if self.approximate:
            sd = np.tile(sd, (len(values), 1))
            sd[:, columns] /= np.nan_to_num(anchors, nan=1.0)
        return Observations(
            values, sd, -float(np.nansum(np.log(anchors[self.model.presample if kalman else 0 :])))
        )


def observed_rows(model: Model) -> np.ndarray:
    """The observables' positions among the variables, for a filter that works on the linearized model."""
    for name in model.observables:
        if name not in model.variables or name in model.standardized:
            raise InputError(
                f"the observable {name!r} of model {model.name!r} is standardized or a conditional s.d., "
                "which a linearized model cannot measure. Use the particle filter."
            )
    return np.array([model.variables.index(name) for name in model.observables], dtype=np.int64)
