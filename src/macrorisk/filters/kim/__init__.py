"""Kim's filter and smoother for a model with Markov-switching volatility, under the risk-adjusted solver.

The filter starts from the long-run distribution of regimes, and from the long-run mean and covariance of the
state in each regime. The recursions are in ``recursions.py``.
"""

from macrorisk.filters.kim.filter import KimFilter, Smoothed, kim_filter, log_likelihood

__all__ = ["KimFilter", "Smoothed", "kim_filter", "log_likelihood"]
