"""Observed = model value + independent normal error: the data and the errors, checked and as arrays."""

import math
import warnings
from collections.abc import Mapping

import numpy as np
import pandas as pd

from macrorisk.data.user_tables import checked_observables
from macrorisk.errors import DataError, InputError, ModelError, unknown_name
from macrorisk.model.declaration import Model

MeasurementError = float | Mapping[str, float | str] | None
_POSITION = "position in the table"  # A label that no observable can have.


class Measurement:
    """The observables of ``model`` in ``data``.

    ``error`` is None for the model's default (none where it gives none), a number for that share of each
    series' sample variance (divisor n - 1), or a mapping of standard deviations that amends the default.

    Attributes:
        model: The model.
        names: The observables.
        values: (T, n), oldest first, with NaN where a value is missing.
        index: The data's own labels of those rows.
    """

    _may_serve_kalman = False

    def __init__(self, model: Model, data: pd.DataFrame, error: MeasurementError = None) -> None:
        self.model, self.names = model, list(model.observables)
        if not self.names:
            raise InputError(f"model {model.name!r} declares no observables.")
        if model.source and model.source.estimation and model.source.estimation.refusal:
            raise ModelError(model.source.estimation.refusal)
        if not self._may_serve_kalman:
            check_kalman_settings(model)
        if not isinstance(data, pd.DataFrame) or data.empty:
            raise DataError(
                f"the data must be a DataFrame with rows, and the columns {', '.join(self.names)}."
            )
        checked = checked_observables(data, self.names)
        self.values = np.ascontiguousarray(checked[self.names].to_numpy(copy=True))
        self._quarters, self.index = checked.index, data.index
        if not checked.index.equals(data.index):  # The rows now have dates, and may have been sorted by them.
            numbered = checked_observables(
                data.assign(**{_POSITION: np.arange(len(data))}), [*self.names, _POSITION]
            )
            self.index = data.index[numbered[_POSITION].to_numpy(dtype=int)]
        if error is None or isinstance(error, Mapping):
            for name in set(error or ()) - set(self.names):
                raise InputError(unknown_name("observable", name, self.names))
            chosen = {**model.measurement_error, **(error or {})}
            sizes = [chosen.get(name, 0.0) for name in self.names]
        else:
            _check_size("the measurement error's share of the variance", error)
            if error and (np.isfinite(self.values).sum(axis=0) < 2).any():
                raise DataError("a measurement error given as a share needs two values of every series.")
            sizes = (
                list(np.sqrt(error * np.nanvar(self.values, axis=0, ddof=1)))
                if error
                else [0.0] * len(self.names)
            )
        parameters = list(model.parameters)
        for name, size in zip(self.names, sizes, strict=True):
            if not isinstance(size, str):
                _check_size(f"the measurement error of {name}", size)
            elif size not in parameters:
                raise InputError(unknown_name("parameter", size, parameters))
        self._fixed = np.array([0.0 if isinstance(size, str) else size for size in sizes], dtype=float)
        self._estimated = [
            (k, parameters.index(size)) for k, size in enumerate(sizes) if isinstance(size, str)
        ]
        if any("max" in text or "min" in text for text in model.equations.values()):
            from macrorisk.filters.bounds import warn_beyond_bounds  # Here, since it loads SymEngine.

            warn_beyond_bounds(model, self.values, self.sd(model.parameter_vector()), self.quarter)

    def sd(self, parameters: np.ndarray) -> np.ndarray:
        """The errors' standard deviations, (n,), some of which may be among the ``parameters``."""
        sd = self._fixed.copy()
        for observable, parameter in self._estimated:
            sd[observable] = abs(parameters[parameter])
        return sd

    @property
    def noisy(self) -> list[str]:
        """The observables that have an error, at least at some parameter values."""
        estimated = dict(self._estimated)
        return [name for k, name in enumerate(self.names) if self._fixed[k] or k in estimated]

    def quarter(self, row: int) -> str:
        """A row's name for messages: its date, or its number from 1."""
        dated = isinstance(self._quarters, pd.PeriodIndex)
        return str(self._quarters[row]) if dated else f"quarter {row + 1}"


def check_kalman_settings(model: Model) -> None:
    """For any filter but Kalman's: refuse or point out the settings of ``model`` that only that one has."""
    if model.prefilter:
        raise InputError(
            f"model {model.name!r} has prefilter, which only the Kalman filter takes. Give data whose means "
            "suit the model, and turn it off with --prefilter 0."
        )
    settings = {"presample": model.presample, "lik_init=2 (initial_variance)": model.initial_variance}
    if ignored := [name for name, value in settings.items() if value]:
        warnings.warn(
            f"only the Kalman filter takes the {' and '.join(ignored)} of model {model.name!r}. This filter "
            "starts in its own way, and its likelihood counts every quarter.",
            stacklevel=4,
        )


def _check_size(what: str, size: object) -> None:
    if not isinstance(size, int | float | np.number) or not 0 <= size < math.inf:
        raise InputError(f"{what} must be a number that is not negative, not {size!r}.")
