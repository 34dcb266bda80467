"""The effective sample size that samplers stop on. It equals ArviZ's for the mean, without the import."""

import numpy as np


def effective_draws(draws: np.ndarray) -> np.ndarray:
    """Effective sample size (d,) for the means of ``draws`` (chains, n, d).

    Chains are split in halves, and their pooled autocorrelations are summed over Geyer's initial monotone
    sequence. Chains that disagree therefore have few effective draws.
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
