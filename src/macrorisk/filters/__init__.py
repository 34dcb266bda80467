"""Filters, chosen by name. Each module has a ``likelihood`` that solves a model and filters the data."""

from __future__ import annotations

import importlib
from collections.abc import Callable
from typing import TYPE_CHECKING, Any

from macrorisk.errors import InputError, unknown_name

if TYPE_CHECKING:
    import numpy as np
    import pandas as pd

    from macrorisk.filters.measurement import MeasurementError
    from macrorisk.model.declaration import Model

FILTERS = ("kalman", "inversion", "particle", "kim")
SOLVER_OF_FILTER = {"kalman": "linear", "inversion": "occbin", "kim": "risk-adjusted"}
_FILTER_OF_SOLVER = {solver: name for name, solver in SOLVER_OF_FILTER.items()}


def default_filter(model: Model, solver: str | None = None) -> str:
    """The filter made for the solver, or else the particle filter, which takes any solution."""
    return _FILTER_OF_SOLVER.get(solver or model.solver, "particle")


def likelihood(
    model: Model,
    data: pd.DataFrame,
    filter: str | None = None,
    *,
    measurement_error: MeasurementError = None,
    solver: str | None = None,
    **options: Any,
) -> Callable[[np.ndarray, int], float]:
    """The function from ``model.parameter_vector(...)`` and a seed to the log-likelihood of ``data``.

    ``data`` has a row for each quarter and a column for each observable; NaN marks a missing value.
    ``measurement_error`` is the model's default (None), a share of each series' sample variance, or a mapping
    of standard deviations. ``options`` go to the filter.
    """
    name = filter or default_filter(model, solver)
    if name not in FILTERS:
        raise InputError(unknown_name("filter", name, FILTERS))
    function: Callable[[np.ndarray, int], float] = importlib.import_module(
        f"macrorisk.filters.{name}"
    ).likelihood(model, data, measurement_error=measurement_error, solver=solver, **options)
    return function
