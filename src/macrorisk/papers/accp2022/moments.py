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


def stack_moments(means: np.ndarray, series: np.ndarray) -> np.ndarray:
    """Two ``means``; the variances, covariances with output and autocovariances of ``series``, (6, T)."""
    gaps = series - series.mean(axis=1, keepdims=True)
    products = (gaps**2, gaps[1:] * gaps[0], gaps[:, 1:] * gaps[:, :-1])
    return np.concatenate([means, *(product.mean(axis=1) for product in products)])


def sample_moments(values: np.ndarray) -> np.ndarray:
    """The moments of a data set of the VAR, (periods, 7). Second moments use the filtered quarters."""
    cycles = [hamilton_cycle(values[:, column] / 100) for column in range(1, 5)]
    rates = [4 * np.diff(values[:, 5]) / 100, np.log1p(values[:, 6] / 100)]
    common = [series[-len(cycles[0]) :] for series in (*cycles, *rates)]
    return stack_moments(np.array([rate.mean() for rate in rates]), np.array(common))


def scaled(moments: np.ndarray) -> np.ndarray:
    """Means, standard deviations and correlations, as in ``LABELS``, along the last axis."""
    means, variances, covariances, autocovariances = np.split(moments, [2, 8, 13], axis=-1)
    sd = np.sqrt(variances)
    return np.concatenate(
        [means, sd, covariances / (sd[..., :1] * sd[..., 1:]), autocovariances / variances], -1
    )
