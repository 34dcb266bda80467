"""The unconditional moments that the estimator targets, and the scaled ones that Table 4 prints.

Quantities are log deviations from trend, and the two rates are annualized; all are decimals.
"""

import numpy as np

from macrorisk.analysis.hamilton import hamilton_cycle

SERIES = ["output", "consumption", "investment", "hours", "inflation", "interest_rate"]
#: The statistic and series of each moment, in order.
LABELS = [
    *(("mean", name) for name in SERIES[4:]),
    *(("sd", name) for name in SERIES),
    *(("correlation with output", name) for name in SERIES[1:]),
    *(("autocorrelation", name) for name in SERIES),
]
#: The data as the paper's text describes them, with Hamilton's own horizon. The settings depart from this.
PLAIN_READING = {"filter_horizon": 8, "inflation_quarters": 1}


def stack_moments(means: np.ndarray, series: np.ndarray) -> np.ndarray:
    """Two ``means``; the variances, covariances with output and autocovariances of ``series``, (6, T)."""
    gaps = series - series.mean(axis=1, keepdims=True)
    products = (gaps**2, gaps[1:] * gaps[0], gaps[:, 1:] * gaps[:, :-1])
    return np.concatenate([means, *(product.mean(axis=1) for product in products)])


def sample_moments(values: np.ndarray, filter_horizon: int, inflation_quarters: int) -> np.ndarray:
    """The moments of a data set of the VAR, (periods, 7), over the quarters that Hamilton's filter keeps.

    Inflation is the annual rate over the last ``inflation_quarters``, whereas the model's is over one.
    """
    cycles = [hamilton_cycle(values[:, column] / 100, filter_horizon) for column in range(1, 5)]
    prices = values[:, 5] / 100
    inflation = 4 / inflation_quarters * (prices[inflation_quarters:] - prices[:-inflation_quarters])
    common = np.array([series[-len(cycles[0]) :] for series in (*cycles, inflation, values[:, 6] / 100)])
    return stack_moments(common[4:].mean(axis=1), common)


def quarterly_factors() -> np.ndarray:
    """What multiplies each moment if the two rates are per quarter."""
    units = np.array([1, 1, 1, 1, 1 / 4, 1 / 4])
    return np.concatenate([units[4:], units**2, units[1:] * units[0], units**2])


def scaled(moments: np.ndarray) -> np.ndarray:
    """Means, standard deviations and correlations, as in ``LABELS``, along the last axis."""
    means, variances, covariances, autocovariances = np.split(moments, [2, 8, 13], axis=-1)
    sd = np.sqrt(variances)
    return np.concatenate(
        [means, sd, covariances / (sd[..., :1] * sd[..., 1:]), autocovariances / variances], -1
    )
