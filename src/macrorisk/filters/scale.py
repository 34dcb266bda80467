"""A warning for data in other units than the model's, such as percent where it has gross rates."""

import warnings

import numpy as np
import pandas as pd

from macrorisk.data.quarterly import DataWarning
from macrorisk.errors import FilterError, NoEquilibriumError
from macrorisk.filters.kalman.filter import unconditional_variances
from macrorisk.model.declaration import Model
from macrorisk.solvers.first_order import linear_state_space

_FAR_MEAN = 5.0  # in standard deviations of the model
_FAR_SPREAD = 20.0  # as a ratio of standard deviations, either way


def warn_about_scale(data: pd.DataFrame, model: Model) -> None:
    """Compare each series' mean and s.d. with the model's steady state and first-order s.d."""
    for name, (level, spread) in _expected(model).items():
        if name not in data or not 0 < spread < np.inf:
            continue
        mean, sd = data[name].mean(), data[name].std()
        # A series may be flat, as a rate is at its bound, so only one that moves can move too little.
        if (
            abs(mean - level) > _FAR_MEAN * spread
            or sd > _FAR_SPREAD * spread
            or 0 < sd < spread / _FAR_SPREAD
        ):
            warnings.warn(
                f"{name} has mean {mean:.4g} and s.d. {sd:.3g} in the data, but about {level:.4g} and "
                f"{spread:.3g} in the model. Check its units: percent or fraction, gross or net, annual or "
                "quarterly, level or log.",
                DataWarning,
                stacklevel=2,
            )


def _expected(model: Model) -> dict[str, tuple[float, float]]:
    expected = {}
    try:
        space = linear_state_space(model, model.parameter_vector())
        variances = unconditional_variances(space, np.arange(len(model.variables)))
    except (NoEquilibriumError, FilterError):
        pass  # Nothing to compare with; whatever solves the model next says why.
    else:
        for name, level, variance in zip(model.variables, space.levels, variances, strict=True):
            spread = np.sqrt(max(variance, 0)) * (level if name in model.logs else 1)
            error = model.measurement_error.get(name, 0.0)
            noise = model.parameters[error] if isinstance(error, str) else error
            expected[name] = (level, float(np.hypot(spread, noise)))
    return expected | dict.fromkeys(model.standardized, (0.0, 1.0))
