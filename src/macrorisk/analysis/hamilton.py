"""Hamilton's (2018) regression filter."""

import numpy as np

from macrorisk.errors import InputError


def hamilton_cycle(series: np.ndarray, horizon: int = 8, lags: int = 4) -> np.ndarray:
    """The residual of ``y_{t+horizon}`` on a constant and ``y_t, ..., y_{t-lags+1}``.

    The result lacks the first ``horizon + lags - 1`` periods. The defaults suit quarterly data.
    """
    if horizon < 1 or lags < 1 or len(series) <= horizon + 2 * lags or not np.isfinite(series).all():
        raise InputError(f"Hamilton's filter needs more than {horizon + 2 * lags} observations and no gap.")
    past = np.lib.stride_tricks.sliding_window_view(series[:-horizon], lags)
    regressors, future = np.column_stack([np.ones(len(past)), past]), series[horizon + lags - 1 :]
    return np.asarray(future - regressors @ np.linalg.lstsq(regressors, future)[0])
