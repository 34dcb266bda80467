"""The Kalman filter, on the first-order solution, which ignores any bound.

    x = T s(-1) + R e,    y = steady state + (some rows of x) + independent normal errors.

The first quarter's s(-1) has its stationary distribution, and any unit roots a flat prior (``diffuse.py``).
Constants are included, and missing observations are skipped. Read ``reference.py`` first: it is the
stationary filter in plain NumPy.
"""

from macrorisk.filters.kalman.filter import KalmanFilter, kalman_filter, log_likelihood

__all__ = ["KalmanFilter", "kalman_filter", "log_likelihood"]
