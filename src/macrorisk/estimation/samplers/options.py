"""The options of a run and of each sampler, for editors and for the check of their names.

A sampler's options are the fields of its class, which holds the defaults.
"""

from collections.abc import Mapping
from typing import TypedDict


class AdaptiveOptions(TypedDict, total=False):
    """Of the sampler ``adaptive``."""

    effective_draws: int
    """Stop when every parameter has this many, over all runs. 400 by default."""
    max_evaluations: int
    """Or after about this many exact likelihoods, over all runs. 200,000 by default."""
    runs: int
    """Independent repeats of all stages, which can reveal a second mode. 1 by default."""
    chains: int
    """Sequences of draws in each run. 4 by default."""
    moves: str
    """``importance``, ``chains``, or by default ``auto``, which turns to chains if they promise more."""


class RandomWalkOptions(TypedDict, total=False):
    """Of the sampler ``random-walk``. Counts after the first stage are for each chain."""

    prior_draws: int
    """Of the first stage. 5,000 by default."""
    top_share: float
    """The share of them, the best, that gives a first covariance. 0.1 by default."""
    preliminary_draws: int
    """Of the second stage. 25,000 by default."""
    burn_in: int
    """Discarded from the second stage, and again before the third. 5,000 by default."""
    draws: int
    """Of the third stage. 100,000 by default."""
    thin: int
    """One final draw in this many is kept. 100 by default."""
    acceptance: float
    """The rate to which the step is tuned. 0.3 by default."""
    chains: int
    """1 by default."""


class SamplerOptions(AdaptiveOptions, RandomWalkOptions):
    """Those of every sampler."""


class RunOptions(TypedDict, total=False):
    """Of a run with any sampler. :func:`macrorisk.sample_posterior` describes them."""

    sampler: str
    seed: int
    start: Mapping[str, float] | None
    filters: int
    combine: str
    cores: int
    mpi: bool
    progress: bool


class SamplingOptions(RunOptions, SamplerOptions):
    """All that :func:`macrorisk.estimate` passes on."""
