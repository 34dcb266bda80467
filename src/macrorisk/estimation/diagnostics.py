"""The diagnostics that samplers stop on. They agree with ArviZ's, and spare its import."""

import math

import numpy as np

HEAVY_TAIL, UNRELIABLE_TAIL = 0.5, 0.7  # Pareto k: infinite variance; no useful rate of convergence
#: Samplers store this many draws for each effective one, so that thinning or resampling loses little.
STORED_PER_EFFECTIVE_DRAW = 10
_TIED = 1e-9  # Log weights this near differ by rounding alone.


def pareto_k(log_weights: np.ndarray) -> float:
    """The shape of a generalized Pareto distribution fitted to the largest importance weights.

    The estimate is the likelihood-weighted average over a grid of scales, shrunk towards a half, as in
    Pareto-smoothed importance sampling. It is infinite if too few weights are positive to tell. The tail's
    length and the shrinkage are those of Vehtari et al. (2024), and the grid is Zhang and Stephens' (2009).
    """
    ordered = np.sort(log_weights)
    count = math.ceil(min(len(ordered) / 5, 3 * math.sqrt(len(ordered))))
    if count < 5 or ordered[-count] == -np.inf:
        return math.inf
    if ordered[-1] - ordered[-count // 2] < _TIED:
        return 0.0  # Weights that pile up at a ceiling have no tail to fit.
    excess = np.exp(ordered[-count:] - ordered[-1]) - math.exp(ordered[-count - 1] - ordered[-1])
    quartile = excess[int(count / 4 + 0.5) - 1]
    if quartile < 1e-100:
        return math.inf
    points = 30 + math.isqrt(count)
    rates = 1 / excess[-1] + (1 - np.sqrt(points / (np.arange(points) + 0.5))) / (3 * quartile)
    shapes = np.log1p(-rates[:, None] * excess).mean(axis=1)
    fits = count * (np.log(-rates / shapes) - shapes - 1)
    rate = np.average(rates, weights=np.exp(fits - fits.max()))
    return float((np.log1p(-rate * excess).sum() + 10 * 0.5) / (count + 10))


def effective_draws(draws: np.ndarray) -> np.ndarray:
    """Effective sample size (d,) for the means of ``draws`` (chains, n, d).

    Chains are split in halves, and their pooled autocorrelations are summed over Geyer's initial monotone
    sequence. Chains that disagree therefore have few effective draws. As in ArviZ, the result is capped at
    N log10(N) for N draws.
    """
    length = draws.shape[1] // 2
    halves = np.concatenate([draws[:, :length], draws[:, -length:]])
    means = halves.mean(axis=1, keepdims=True)
    power = np.abs(np.fft.rfft(halves - means, 2 * length, axis=1)) ** 2
    autocovariance = np.fft.irfft(power.mean(axis=0), axis=0)[:length] / length
    variance = autocovariance[0] + means[:, 0].var(axis=0, ddof=1)
    moving = np.ptp(halves, axis=(0, 1)) > 0
    within = autocovariance[0] * length / (length - 1)
    correlation = 1 - (within - autocovariance) / np.where(moving, variance, 1.0)
    correlation[0] = 1.0
    pairs = correlation[: length // 2 * 2].reshape(length // 2, 2, -1).sum(axis=1)
    time = 2 * np.minimum.accumulate(np.maximum(pairs, 0), axis=0).sum(axis=0) - 1
    total = len(halves) * length
    return np.where(moving, total / np.maximum(time, 1 / np.log10(total)), 1.0)


def bulk_effective_draws(draws: np.ndarray) -> np.ndarray:
    """The effective sample size (d,) of the normal scores of the ranks of ``draws`` (chains, n, d)."""
    return effective_draws(_normal_scores(draws))


def rhat(draws: np.ndarray) -> np.ndarray:
    """The split R-hat (d,) of Vehtari et al. (2021), which is infinite for chains that never move.

    It is the larger of those of the draws' ranks and of the ranks of their distances from the median.
    """
    length = draws.shape[1] // 2
    halves = np.concatenate([draws[:, :length], draws[:, -length:]])
    ratios = []
    for values in (halves, np.abs(halves - np.median(halves, axis=(0, 1)))):
        scores = _normal_scores(values)
        within, between = scores.var(axis=1, ddof=1).mean(axis=0), scores.mean(axis=1).var(axis=0, ddof=1)
        ratios.append(np.divide(between, within, out=np.full(len(within), np.inf), where=within > 1e-20))
    return np.asarray(np.sqrt((length - 1) / length + np.maximum(*ratios)))


def _normal_scores(draws: np.ndarray) -> np.ndarray:
    """Each draw's rank among all of its parameter's, with ties averaged, as a normal quantile."""
    from scipy.special import ndtri

    scores = []
    for values in draws.reshape(-1, draws.shape[2]).T:
        _, places, counts = np.unique(values, return_inverse=True, return_counts=True)
        ranks = np.cumsum(counts) - (counts - 1) / 2
        scores.append(ndtri((ranks - 3 / 8) / (len(values) + 1 / 4))[places])
    return np.column_stack(scores).reshape(draws.shape)
