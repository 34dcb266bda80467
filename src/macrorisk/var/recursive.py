"""A linear VAR with an intercept, identified by the order of its variables.

    y_t = b + B_1 y_(t-1) + ... + B_p y_(t-p) + P u_t,    u_t ~ N(0, I),    P lower triangular

A variable does not respond on impact to the shocks of those ordered after it.
"""

import numpy as np
import pandas as pd
from statsmodels.tsa.vector_ar.var_model import VAR

from macrorisk.errors import InputError


def bic_by_lag(data: pd.DataFrame, max_lags: int) -> pd.Series:
    """The Bayesian information criterion for 1 to ``max_lags`` lags, each fitted to the same quarters."""
    criteria = _model(data, max_lags).select_order(max_lags).ics["bic"][1:]
    return pd.Series(criteria, index=pd.RangeIndex(1, max_lags + 1, name="lags"), name="bic")


def recursive_responses(data: pd.DataFrame, lags: int, horizon: int) -> pd.DataFrame:
    """Responses to shocks of one standard deviation, with the variables in the order of the columns.

    The first ``lags`` rows of ``data`` are initial conditions. The result has a row for each horizon from 0
    (impact) to ``horizon``, and columns ``(shock, variable)``.
    """
    responses = _model(data, lags).fit(lags).orth_ma_rep(horizon)
    return pd.DataFrame(
        responses.transpose(0, 2, 1).reshape(horizon + 1, -1),
        index=pd.RangeIndex(horizon + 1, name="horizon"),
        columns=pd.MultiIndex.from_product([data.columns, data.columns], names=["shock", "variable"]),
    )


def _model(data: pd.DataFrame, lags: int) -> VAR:
    values = data.to_numpy(dtype=float)
    quarters, variables = values.shape
    if lags < 1:
        raise InputError(f"a VAR needs at least one lag, not {lags}.")
    for row, column in np.argwhere(~np.isfinite(values)):
        raise InputError(f"the VAR's variable {data.columns[column]} has no value in {data.index[row]}.")
    needed = (variables + 1) * (lags + 1)
    if quarters < needed:
        raise InputError(
            f"a VAR with {variables} variables and {lags} lags needs {needed} observations, not {quarters}."
        )
    if np.linalg.matrix_rank(values - values.mean(axis=0)) < variables:
        raise InputError("one of the VAR's variables is constant, or a combination of the others.")
    return VAR(values)
