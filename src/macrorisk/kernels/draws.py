"""Seeded random draws, which filters and analyses share."""

import numpy as np

from macrorisk import limits


def generators(seed: int, count: int) -> list[np.random.Generator]:
    """Independent streams, one for each batch of a Monte Carlo run."""
    limits.require_count("seed", seed, 0)
    return np.random.default_rng(seed).spawn(count)


def antithetic(rng: np.random.Generator, quarters: int, shocks: int, paths: int) -> np.ndarray:
    """N(0, 1) draws (quarters, shocks, paths rounded up to even); each odd path mirrors the one before."""
    half = rng.standard_normal((quarters, shocks, (paths + 1) // 2))
    return np.stack([half, -half], axis=-1).reshape(quarters, shocks, -1)
